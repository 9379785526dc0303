"""Trying drafted edits by parsing with them: which failures each repairs, and which tests it changes."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from workbench.acquisition.trials import accepted_with_each
from workbench.execution.steps import Progress, Steps
from workbench.grammar.edits import Edit
from workbench.grammar.rules import Rule
from workbench.grammar.sentences import Sentence
from workbench.notations.repairs import RepairGuide
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse, Parser

Effects = Mapping[int, Sequence[Edit]]  # by candidate


def tried(
    coverage: Coverage, failures: Sequence[Parse], guide: RepairGuide, effects: Effects
) -> Steps[tuple[dict[int, set[Parse]], dict[int, list[Sentence]]]]:
    """Return by candidate the failures that it repairs, and the tests whose winner or slots it changes."""
    rules = {number: [edit.rule for edit in edits] for number, edits in effects.items()}
    if not (coverage.parser.grammar.matching.picks_one and effects):
        return (yield from accepted_with_each("Counting repairs", rules, failures, {})), {}
    yield Progress("Counting repairs")
    trial = _Trial(coverage.parser, rules, guide.skip_category)
    repaired, changed = {number: set[Parse]() for number in effects}, dict[int, list[Sentence]]()
    for done, parse in enumerate(failures):
        yield Progress("Counting repairs", done, len(failures))
        for number in trial.repairing(parse.sentence):
            repaired[number].add(parse)
    labelled = (parse.sentence for parse in coverage if parse.is_accepted and parse.sentence.must_fit)
    failing = {parse.sentence.tokens for parse in failures}
    tests = {each.tokens: each for each in (*labelled, *guide.tests()) if each.must_fit and each.tokens not in failing}
    for done, test in enumerate(tests.values()):
        yield Progress("Trying the tests", done, len(tests))
        for number in trial.changing(test):
            changed.setdefault(number, []).append(test)
    return repaired, changed


class _Trial:
    """The grammar with all candidates' rules, compiled once. Only a sentence that they change is parsed with each."""

    def __init__(self, parser: Parser, rules: Mapping[int, Sequence[Rule]], skip_category: str | None) -> None:
        self._parser, grammar = parser, parser.grammar
        self._skipped = {n: own for n, each in rules.items() if (own := [r for r in each if r.lhs == skip_category])}
        self._rules = {n: [rule for rule in each if rule.lhs != skip_category] for n, each in rules.items()}
        self._all = Parser(grammar.with_rules([*grammar.rules, *(r for each in self._rules.values() for r in each)]))
        size = len(grammar.rules)
        self._new = {rule: number for number, rule in enumerate(self._all.grammar.rules[size:], size)}
        self._under, self._with = cache(self._candidates_under), cache(self._parser_with)

    def _candidates_under(self, label: str) -> list[int]:
        """List the candidates that have a rule which a parse under a label can use."""
        reached, grammar = [label], self._all.grammar
        seen = set(reached)
        for category in reached:
            reached += (new := {name for rule in grammar.rules_for(category) for name in rule.categories} - seen)
            seen |= new
        return [number for number, rules in self._rules.items() if any(rule.lhs in seen for rule in rules)]

    def _parser_with(self, number: int) -> Parser:
        own = {self._new.get(rule) for rule in self._rules[number]}
        parser = copy.copy(self._all)
        parser.compiled = copy.copy(self._all.compiled.without(frozenset(self._new.values()) - own))
        parser.compiled.scanner = parser.compiled.scanner.with_rules(self._skipped.get(number, ()))
        parser.compiled.restricted = {}
        return parser

    def _skipping(self, sentence: Sentence) -> list[int]:
        """List the candidates that may drop words from a sentence."""
        text = str(sentence).lower()
        return [n for n, rules in self._skipped.items() if any(all(w.text in text for w in r.rhs) for r in rules)]  # type: ignore[union-attr]

    def _suspects(self, sentence: Sentence, labels: Sequence[str]) -> list[int]:
        return list(dict.fromkeys([*(n for label in labels for n in self._under(label)), *self._skipping(sentence)]))

    def repairing(self, sentence: Sentence) -> Iterator[int]:
        for number in self._suspects(sentence, self._all.parse(sentence).label_categories):
            if self._with(number).parse(sentence).is_accepted:
                yield number

    def changing(self, test: Sentence) -> Iterator[int]:
        with_all = self._all.parse(test)
        suspects = self._suspects(test, () if with_all.is_accepted else with_all.label_categories)
        failing = [number for number in suspects if not self._with(number).parse(test).is_accepted]
        if failing:
            before = _outcome(self._parser.parse(test))
            yield from (
                number
                for number in failing
                if before != (None, {}) and _outcome(self._with(number).parse(test)) != before
            )


def _outcome(parse: Parse) -> tuple[str | None, dict[str, object]]:
    return parse.winner, parse.slots()
