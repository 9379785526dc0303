"""What a change of grammar does to a corpus."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple

from workbench.evaluation.counting import Counts, count_change
from workbench.execution.pauses import with_pauses
from workbench.execution.steps import Progress, Steps, finish
from workbench.grammar.grammar import Grammar
from workbench.grammar.sentences import Corpus
from workbench.parsing.coverage import Coverage, check_steps
from workbench.parsing.parser import Parse
from workbench.parsing.reparsing import Effect, KeptParse, effect_between


class Difference(NamedTuple):
    """One sentence under both grammars."""

    old: Parse
    new: Parse


@dataclass(frozen=True)
class Comparison:
    """Sentences that their test suite calls bad count only as `bad_let_in` or `bad_shut_out`."""

    old: Coverage
    new: Coverage
    gained: tuple[Difference, ...]
    lost: tuple[Difference, ...]
    more_ambiguous: tuple[Difference, ...]
    less_ambiguous: tuple[Difference, ...]
    best_changed: tuple[Difference, ...]
    bad_let_in: tuple[Difference, ...]
    bad_shut_out: tuple[Difference, ...]

    @property
    def counts(self) -> tuple[Counts, Counts]:
        """The derivations of the old grammar and of the new, up to the same length. They are counted on first use."""
        return count_change(self.old.parser.grammar, self.new.parser.grammar)


_SENTENCES_PER_STEP = 200
TITLES = {
    "gained": "Sentences gained",
    "lost": "Sentences lost",
    "more_ambiguous": "More ambiguous",
    "less_ambiguous": "Less ambiguous",
    "best_changed": "Best tree changed",
    "bad_let_in": "Bad sentences let in",
    "bad_shut_out": "Bad sentences shut out",
}


def compare(old: Grammar, new: Grammar, corpus: Corpus, *, executor: Executor | None = None) -> Comparison:
    """Parse a corpus with two versions of a grammar, and list the differences."""
    return finish(compare_steps(old, new, corpus, executor=executor))


def compare_steps(old: Grammar, new: Grammar, corpus: Corpus, *, executor: Executor | None = None) -> Steps[Comparison]:
    """`compare`, as steps."""
    before = yield from check_steps(old, corpus, executor=executor)
    return (yield from differences(before, (yield from check_steps(new, corpus, executor=executor, earlier=before))))


def _is_unchanged(new: Parse, effect: Effect) -> bool:
    """Whether a sentence surely has the same trees in the same order. It may have been kept over another edit."""
    is_kept = isinstance(new, KeptParse) and not effect.touches(new.tokens)
    return is_kept and (new.count <= 1 or not effect.may_reorder(new.tokens))


def changes_of_count(before: int | float, after: int | float, is_bad: bool) -> list[str]:
    """Name the change, if any, from one number of parses to another, as a key of TITLES."""
    if bool(before) != bool(after):
        return [("bad_let_in" if after else "bad_shut_out") if is_bad else ("gained" if after else "lost")]
    return [] if is_bad or before == after else ["more_ambiguous" if after > before else "less_ambiguous"]


def differences(old: Coverage, new: Coverage) -> Steps[Comparison]:
    yield Progress("Comparing")
    grammar = new.parser.grammar
    pairs = with_pauses(zip(grammar.rules, grammar.probabilities, strict=True))
    log_prob = {rule: math.log(probability) for rule, probability in pairs if probability}
    effect = effect_between(old.parser, new.parser)
    found: dict[str, list[Difference]] = {kind: [] for kind in TITLES}

    def score(parse: Parse) -> float:
        return sum(log_prob.get(rule, -1e6) for rule in parse.best_rules())

    for done, pair in enumerate(map(Difference, old, new)):
        if not done % _SENTENCES_PER_STEP:
            yield Progress("Comparing", done, new.total)
        if effect and _is_unchanged(pair.new, effect):
            continue
        before, after = (parse.count if parse.is_accepted else 0 for parse in pair)
        if pair.old.sentence.ignored or not (before or after):
            continue
        is_bad = pair.old.sentence.expected is False
        for kind in changes_of_count(before, after, is_bad):
            found[kind].append(pair)
        # An old best tree that still ties for first place has not been displaced.
        is_outdone = before and after and not is_bad and score(pair.new) > score(pair.old) + 1e-6
        if is_outdone and pair.old.best != pair.new.best:
            found["best_changed"].append(pair)
    return Comparison(old, new, **{kind: tuple(pairs) for kind, pairs in found.items()})
