"""Trying drafted edits by parsing with them: which failures each repairs, and which tests it changes."""

import copy
from collections.abc import Iterator, Mapping, Sequence, Set
from functools import cache

from workbench.acquisition.trials import accepted_with_each
from workbench.execution.pauses import with_pauses
from workbench.execution.steps import Progress, Steps
from workbench.grammar.edits import Edit
from workbench.grammar.sentences import Sentence
from workbench.notations.repairs import RepairGuide
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse, Parser
from workbench.parsing.reach import Sieve

Effects = Mapping[int, Sequence[Edit]]  # by candidate


def tried(
    coverage: Coverage, failures: Sequence[Parse], guide: RepairGuide, effects: Effects
) -> Steps[tuple[dict[int, set[Parse]], dict[int, list[Sentence]]]]:
    """Return by candidate the failures that it repairs, and the tests whose winner or slots it changes."""
    if not (coverage.parser.grammar.matching.picks_one and effects):
        rules = {number: [edit.rule for edit in edits] for number, edits in effects.items()}
        return (yield from accepted_with_each("Counting repairs", rules, failures, {})), {}
    yield Progress("Counting repairs")
    trial = Trial(coverage.parser, effects, guide.skip_category)
    repaired = {number: set[Parse]() for number in effects}
    for done, (parse, near) in enumerate(zip(failures, trial.near([p.sentence for p in failures]), strict=True)):
        yield Progress("Counting repairs", done, len(failures))
        for number in trial.repairing(parse.sentence, near):
            repaired[number].add(parse)
    return repaired, (yield from trial.changed(tests_of(coverage, failures, guide)))


def tests_of(coverage: Coverage, failures: Sequence[Parse], guide: RepairGuide) -> list[Sentence]:
    """List the sentences whose outcome no edit should change."""
    labelled = (parse.sentence for parse in coverage if parse.is_accepted and parse.sentence.must_fit)
    failing = {parse.sentence.tokens for parse in failures}
    tests = {each.tokens: each for each in (*labelled, *guide.tests()) if each.must_fit and each.tokens not in failing}
    return list(tests.values())


class Trial:
    """The grammar with all candidates' rules, compiled once. Only a sentence that they change is parsed with each."""

    def __init__(self, parser: Parser, effects: Effects, skip_category: str | None) -> None:
        self._parser, grammar = parser, parser.grammar
        known = set(grammar.categories) - {skip_category}  # a new category counts only where a new rule names it
        self._edits = {n: [edit for edit in edits if edit.rule.lhs in known] for n, edits in effects.items()}
        rules = {number: [edit.rule for edit in edits] for number, edits in effects.items()}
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

    def near(self, sentences: Sequence[Sentence]) -> list[set[int]]:
        """For each sentence, find the candidates that could give it a further match, by its words alone."""
        sieve = Sieve(self._all.grammar, self._all.compiled.tables, [each.tokens for each in sentences])
        found = [set[int]() for _ in sentences]
        for number, edits in with_pauses(self._edits.items()):
            for place in sieve.reached_by(edits):
                found[place].add(number)
        return found

    def _suspects(self, sentence: Sentence, labels: Sequence[str], near: Set[int]) -> list[int]:
        matching = (number for label in labels for number in self._under(label) if number in near)
        return list(dict.fromkeys([*matching, *self._skipping(sentence)]))

    def repairing(self, sentence: Sentence, near: Set[int]) -> Iterator[int]:
        for number in self._suspects(sentence, self._all.parse(sentence).label_categories if near else (), near):
            if self._with(number).parse(sentence).is_accepted:
                yield number

    def changed(self, tests: Sequence[Sentence]) -> Steps[dict[int, list[Sentence]]]:
        """Return by candidate the tests whose winner or slots it changes."""
        yield Progress("Trying the tests")
        changed: dict[int, list[Sentence]] = {}
        for done, (test, near) in enumerate(zip(tests, self.near(tests), strict=True)):
            yield Progress("Trying the tests", done, len(tests))
            for number in self._changing(test, near):
                changed.setdefault(number, []).append(test)
        return changed

    def _changing(self, test: Sentence, near: Set[int]) -> Iterator[int]:
        is_upset = near and not (with_all := self._all.parse(test)).is_accepted
        suspects = self._suspects(test, with_all.label_categories if is_upset else (), near)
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
