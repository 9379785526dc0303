"""The automatic loop: accept what is safe, parse again, and stop where the evidence thins out."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace

from workbench.acquisition.features.ranking import FeatureRanking
from workbench.acquisition.hypotheses import Hypothesis
from workbench.acquisition.impact import with_rules
from workbench.acquisition.likelihood import Likelihood
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.ranking import Ranking
from workbench.acquisition.suggestion import suggest_steps
from workbench.grammar.corpus import Corpus
from workbench.grammar.rules import Rule
from workbench.parsing.coverage import Coverage, check_steps
from workbench.parsing.parser import Parser
from workbench.steps import Progress, Steps, finish

MIN_SENTENCES = 3
_SLACK = 0.4  # uses are expected counts, so three sentences give a little under 3
_LEAST_WORD_GP = 0.4  # for a word seen once
_MOST_ROUNDS = 20


@dataclass(frozen=True)
class Acquisition:
    """`coverage` is that of the revised grammar. `curve` has pairs of hypotheses accepted and sentences parsed."""

    accepted: tuple[Hypothesis, ...]
    coverage: Coverage
    curve: tuple[tuple[int, int], ...]


def safe_hypotheses(ranking: Ranking, min_sentences: int = MIN_SENTENCES) -> list[Hypothesis]:
    """What can be accepted unseen, at most one form of each repair.

    That is a rule that several different sentences need, and the likeliest category of an unknown word that is
    no typing mistake. One sentence's lone demand for a rule is how noise looks.
    """
    held, known = _uses_of_held(ranking), ranking.coverage.parser.grammar.words
    safe: dict[object, Hypothesis] = {}
    for position in ranking.entries():
        hypothesis = ranking[position]
        word, found = hypothesis.rule.word, held.get(hypothesis._number)
        if not found and hypothesis.gp < _LEAST_WORD_GP / 2:
            break
        if hypothesis.bad_lines or hypothesis.typo_of or hypothesis._relaxes:
            continue
        if word is not None and word not in known:
            if hypothesis.gp >= _LEAST_WORD_GP or len(hypothesis.lines) > 1:
                safe.setdefault(word, hypothesis)
        elif found and found >= min_sentences - _SLACK:
            safe[hypothesis.rule] = hypothesis
    return list(safe.values())


def _uses_of_held(ranking: Ranking) -> dict[int, float]:
    if isinstance(ranking, FeatureRanking):
        return ranking.held()
    held = ranking._iteration.held if isinstance(ranking._iteration, Likelihood) else {}
    return {number: found.uses for number, found in held.items()}


def acquire(
    coverage: Coverage,
    *,
    min_sentences: int = MIN_SENTENCES,
    options: GeneratorOptions | None = None,
    rejected: Iterable[Rule] = (),
    executor: Executor | None = None,
) -> Acquisition:
    """Accept the safe hypotheses, round after round. It never lets in a sentence that is marked bad."""
    return finish(
        acquire_steps(coverage, min_sentences=min_sentences, options=options, rejected=rejected, executor=executor)
    )


def acquire_steps(
    coverage: Coverage,
    *,
    min_sentences: int = MIN_SENTENCES,
    options: GeneratorOptions | None = None,
    rejected: Iterable[Rule] = (),
    executor: Executor | None = None,
) -> Steps[Acquisition]:
    """`acquire`, as steps."""
    accepted: list[Hypothesis] = []
    curve, barred = [(0, coverage.parsed)], set(rejected)
    for _ in range(_MOST_ROUNDS):
        ranking = yield from suggest_steps(coverage, options=options, rejected=barred, executor=executor)
        safe = safe_hypotheses(ranking, min_sentences)
        harmless = yield from _harmless_together(coverage, safe)
        barred |= {hypothesis.rule for hypothesis in safe if hypothesis not in harmless}
        if not safe:
            break
        before = coverage.parser.grammar
        grammar = with_rules(before, (replace(hypothesis.rule, weight=None) for hypothesis in harmless))
        accepted += [
            replace(h, rule=rule) for h, rule in zip(harmless, grammar.rules[len(before.rules) :], strict=True)
        ]
        parser = Parser(grammar, max_length=coverage.parser.max_length)
        coverage = yield from check_steps(parser, coverage.corpus, executor=executor)
        curve.append((len(accepted), coverage.parsed))
    return Acquisition(tuple(accepted), coverage, tuple(curve))


def _harmless_together(coverage: Coverage, hypotheses: list[Hypothesis]) -> Steps[list[Hypothesis]]:
    """Two that are harmless alone can let a bad sentence in between them. Then the later one is left out."""
    bad = Corpus(tuple(p.sentence for p in coverage if p.sentence.expected is False and not p.parsed))
    taken: list[Hypothesis] = []
    pending = [hypotheses]
    while pending and len(bad):
        batch = pending.pop()
        yield Progress("Trying the bad sentences")
        grammar = with_rules(coverage.parser.grammar, (hypothesis.rule for hypothesis in taken + batch))
        if not (yield from check_steps(grammar, bad)).parsed:
            taken += batch
        elif len(batch) > 1:
            pending += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]
    return taken if len(bad) else hypotheses
