"""The single steps that may mend what a grammar gets wrong, the likeliest first."""

import itertools
from collections.abc import Iterator, Sequence

from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.suggestion import suggest_steps
from workbench.execution.steps import Steps
from workbench.execution.time_limit import InlineExecutor
from workbench.grammar.edits import Edit
from workbench.grammar.grammar import compares_tokens
from workbench.grammar.matching import Reading
from workbench.grammar.rules import Rule, Symbol, Word, shown_name
from workbench.grammar.sentences import Corpus, Sentence
from workbench.marking.slips import slips_in
from workbench.marking.trials import Step, Tokens
from workbench.parsing.coverage import check_steps
from workbench.parsing.parser import Parser

_MOST_SUGGESTIONS, _MOST_SENTENCES = 25, 8
_ANY_SINGLE_RULE = GeneratorOptions(max_daughters=4, unary_filter=False, lexical_mother_filter=False, max_defects=1)


def candidate_steps(
    parser: Parser, first: Sequence[Step], accepted: Sequence[Tokens], rejected: Sequence[Tokens], *, mends_all: bool
) -> Steps[Iterator[Step]]:
    """Return some steps to try `first`, other start symbols, the rules that `suggest` proposes, and slips.

    Of the rest, it leaves out what can mend neither the first wrongly `accepted` sentence nor the first wrongly
    `rejected` one, or with `mends_all`, what cannot mend them all.
    """
    grammar, number = parser.grammar, _MOST_SENTENCES if mends_all else 1
    culprits = [set(parser.parse(tokens).best_rules()) for tokens in accepted[:number]]
    spans = [_Spans(parser, tokens) for tokens in rejected[:number]]
    present, trusted = set(grammar.rules), set(() if mends_all else first)

    def may_help(step: Step) -> bool:
        if isinstance(step, str):
            return step != grammar.start
        if (step.old and step.old not in present) or step.new in present or step.rule.rhs == (step.rule.lhs,):
            return False
        if step in trusted:
            return True
        losses = (step.old in rules for rules in culprits)
        gains = (step.new is not None and each.may_gain_from(step.new) for each in spans)
        return (all if mends_all else any)(itertools.chain(losses, gains))

    def suspicion(rule: Rule) -> tuple[bool, bool]:
        return any(rule in rules for rules in culprits), rule.word is None

    may_add = rejected and not (mends_all and accepted)
    added = (yield from _suggested(parser, rejected[:_MOST_SENTENCES])) if may_add else []
    starts = (name for name in grammar.categories if shown_name(name) == name and grammar.rules_for(name))
    words = list(dict.fromkeys(token for tokens in rejected[:_MOST_SENTENCES] for token in tokens))
    suspects = sorted((rule for rule in grammar.rules if spans or suspicion(rule)[0]), key=suspicion, reverse=True)
    return filter(may_help, itertools.chain(first, starts, added, slips_in(suspects, grammar, words)))


def _suggested(parser: Parser, rejected: Sequence[Tokens]) -> Steps[list[Edit]]:
    """List the likeliest single edits that would let some of the sentences in."""
    coverage = yield from check_steps(parser, Corpus(tuple(map(Sentence, rejected))), executor=InlineExecutor())
    ranking = yield from suggest_steps(coverage, options=_ANY_SINGLE_RULE, executor=InlineExecutor())
    proposed = map(ranking.edits_at, range(min(len(ranking), _MOST_SUGGESTIONS)))
    return [edits[0] for edits in proposed if len(edits) == 1]


class _Spans:
    """The phrases that a grammar finds in a sentence which it rejects. They rule most edits out without parsing."""

    def __init__(self, parser: Parser, tokens: Tokens) -> None:
        self._length = len(tokens)
        self._ends: dict[tuple[Symbol | None, int], list[int]] = {}
        if tokens and compares_tokens(parser.grammar) and not parser.grammar.has_features:
            forest, symbols = parser.compiled.forest(Reading(tokens), whole=False), parser.compiled.tables.symbols
            for start, end in itertools.combinations_with_replacement(range(len(tokens) + 1), 2):
                over = {symbols[item] for item in forest.items_over(start, end).tolist()}
                for symbol in over | {Word(" ".join(tokens[start:end]))}:
                    self._ends.setdefault((symbol, start), []).append(end)

    def may_gain_from(self, rule: Rule) -> bool:
        """False proves that a rule does not let the sentence in: it makes no new phrase of those that are there."""
        if rule.is_pattern or not self._ends:
            return True
        spans = {(at, at) for at in range(self._length + 1)}
        for symbol in rule.symbols():
            spans = {(start, end) for start, middle in spans for end in self._ends.get((symbol, middle), ())}
        return any(end not in self._ends.get((rule.lhs, start), ()) for start, end in spans)
