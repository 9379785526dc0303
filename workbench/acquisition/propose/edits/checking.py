"""Trying drafted edits by parsing with them: which failures each repairs, and which tests it changes."""

import copy
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence, Set
from functools import cache
from typing import NamedTuple

from workbench.acquisition.propose.edits.difference import difference
from workbench.acquisition.trials import accepted_with_each
from workbench.execution.pauses import with_pauses
from workbench.execution.steps import Progress, Steps
from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.matching import key_of
from workbench.grammar.rules import Word
from workbench.grammar.sentences import Sentence
from workbench.notations.repairs import RepairGuide
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse, Parser
from workbench.parsing.reach import Sieve
from workbench.parsing.reparsing import asks_the_same

Effects = Mapping[int, Sequence[Edit]]  # by candidate


class Trials(NamedTuple):
    """Some `effects` under a grammar, with those that repair each failure, and those that change each test's outcome.

    A test's outcome is its winner and slots.
    """

    grammar: Grammar
    effects: Effects
    repairing: Mapping[Sentence, Set[int]]
    changing: Mapping[Sentence, Set[int]]

    def changed_tests(self) -> dict[int, list[Sentence]]:
        """Return by candidate the tests that it changes."""
        found: dict[int, list[Sentence]] = {}
        for test, numbers in self.changing.items():
            for number in numbers:
                found.setdefault(number, []).append(test)
        return found


def tried(
    coverage: Coverage, failures: Sequence[Parse], guide: RepairGuide, effects: Effects, earlier: Trials | None = None
) -> Steps[Trials]:
    """Try each candidate. What some `earlier` trials found is kept where it must come out the same."""
    grammar, sentences = coverage.parser.grammar, [parse.sentence for parse in failures]
    if not (grammar.matching.picks_one and effects):
        rules = {number: [edit.rule for edit in edits] for number, edits in effects.items()}
        repairing = {sentence: set[int]() for sentence in sentences}
        for number, parses in (yield from accepted_with_each("Counting repairs", rules, failures, {})).items():
            for parse in parses:
                repairing[parse.sentence].add(number)
        return Trials(grammar, effects, repairing, {})
    yield Progress("Counting repairs")
    trial = _JointGrammar(coverage.parser, effects, guide, earlier)
    repairing = yield from trial.repairing(sentences)
    return Trials(grammar, effects, repairing, (yield from trial.changing(tests_of(coverage, failures, guide))))


def tests_of(coverage: Coverage, failures: Sequence[Parse], guide: RepairGuide) -> list[Sentence]:
    """List the sentences whose outcome no edit should change."""
    labelled = (parse.sentence for parse in coverage if parse.is_accepted and parse.sentence.must_fit)
    failing = {parse.sentence.tokens for parse in failures}
    tests = {each.tokens: each for each in (*labelled, *guide.tests()) if each.must_fit and each.tokens not in failing}
    return list(tests.values())


class _JointGrammar:
    """The grammar with all candidates' rules, compiled once. Only a sentence that they change is parsed with each."""

    def __init__(self, parser: Parser, effects: Effects, guide: RepairGuide, earlier: Trials | None = None) -> None:
        self._parser, self._guide, self._earlier, grammar = parser, guide, earlier, parser.grammar
        skip_category, self._local = guide.skip_category, guide.local_labels()
        known = set(grammar.categories) - {skip_category}  # a new category counts only where a new rule names it
        self._edits = {n: [edit for edit in edits if edit.rule.lhs in known] for n, edits in effects.items()}
        rules = {number: [edit.rule for edit in edits] for number, edits in effects.items()}
        self._skipped = {n: own for n, each in rules.items() if (own := [r for r in each if r.lhs == skip_category])}
        self._rules = {n: [rule for rule in each if rule.lhs != skip_category] for n, each in rules.items()}
        self._all = Parser(grammar.with_rules([*grammar.rules, *(r for each in self._rules.values() for r in each)]))
        size = len(grammar.rules)
        self._new = {rule: number for number, rule in enumerate(self._all.grammar.rules[size:], size)}
        self._under, self._with = cache(self._candidates_under), cache(self._parser_with)
        self._files = guide.changed_files(earlier.grammar) if earlier else None
        self._change = difference(earlier.grammar, grammar) if earlier and self._files is not None else None
        self._settled = self._find_settled(effects)

    def _find_settled(self, effects: Effects) -> dict[int, int]:
        """Give the earlier number of each candidate that was tried, and shares no label with what has changed."""
        start, outcome = self._parser.grammar.start, self._parser.grammar.matching.outcome
        if not (self._earlier and self._change) or start in self._change.changed:
            return {}
        words = (each for rule in self._change.rules for each in rule.symbols() if isinstance(each, Word))
        if not all(key_of(word) in self._all.compiled.tables.lexicon.number for word in words):
            return {}  # the sieve cannot tell which sentences had a word that is gone

        def key(edits: Sequence[Edit]) -> Hashable:
            return tuple(edits), repr([outcome(edit.rule) for edit in edits])

        unsettled = {number for name in self._change.above - {start} for number in self._under(name)}
        unsettled |= {n for n, rules in self._rules.items() if any(rule.lhs == start for rule in rules)}  # a new block
        numbers = {key(edits): number for number, edits in self._earlier.effects.items()}
        pairs = (
            (number, numbers.get(key(effects[number]))) for number in effects.keys() - unsettled - self._skipped.keys()
        )
        return {number: old for number, old in pairs if old is not None}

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

    def _open_questions(
        self, sentences: Sequence[Sentence], earlier: Mapping[Sentence, Set[int]]
    ) -> Iterator[tuple[Sentence, set[int], set[int]]]:
        """Yield each sentence with the candidates that are known to do something to it, and those that may.

        A candidate may, if the sentence has the words for a further match.
        """
        sieve = Sieve(self._all.grammar, self._all.compiled.tables, [each.tokens for each in sentences])
        near = [set[int]() for _ in sentences]
        for number, edits in with_pauses(self._edits.items()):
            for place in sieve.reached_by(edits):
                near[place].add(number)
        reached = sieve.reached_by(map(Edit.add, self._change.rules)) if self._change else set()
        before, numbers = {each: each for each in earlier}, {old: new for new, old in self._settled.items()}
        for place, sentence in enumerate(sentences):
            is_same = (old := before.get(sentence)) is not None and asks_the_same(old, sentence)
            if is_same and place not in reached and self._guide.file_of_test(sentence) not in (self._files or ()):
                known = {numbers[each] for each in earlier[sentence] if each in numbers}
                yield sentence, known, near[place].difference(self._settled)
            else:
                yield sentence, set(), near[place]

    def _suspects(self, sentence: Sentence, labels: Sequence[str], near: Set[int]) -> list[int]:
        matching = (number for label in labels for number in self._under(label) if number in near)
        return list(dict.fromkeys([*matching, *self._skipping(sentence)]))

    def repairing(self, failures: Sequence[Sentence]) -> Steps[dict[Sentence, set[int]]]:
        """Return by sentence the candidates that repair it."""
        earlier = self._earlier.repairing if self._earlier else {}
        return self._answers("Counting repairs", failures, earlier, self._repairing)

    def changing(self, tests: Sequence[Sentence]) -> Steps[dict[Sentence, set[int]]]:
        """Return by test the candidates that change its winner or slots."""
        return self._answers("Trying the tests", tests, self._earlier.changing if self._earlier else {}, self._changing)

    def _answers(
        self,
        task: str,
        sentences: Sequence[Sentence],
        earlier: Mapping[Sentence, Set[int]],
        ask: Callable[[Sentence, Set[int]], Iterator[int]],
    ) -> Steps[dict[Sentence, set[int]]]:
        yield Progress(task)
        found: dict[Sentence, set[int]] = {}
        for done, (sentence, known, near) in enumerate(self._open_questions(sentences, earlier)):
            yield Progress(task, done, len(sentences))
            found[sentence] = known.union(ask(sentence, near))
        return found

    def _repairing(self, sentence: Sentence, near: Set[int]) -> Iterator[int]:
        for number in self._suspects(sentence, self._all.parse(sentence).label_categories if near else (), near):
            if self._with(number).parse(sentence).is_accepted:
                yield number

    def _changing(self, test: Sentence, near: Set[int]) -> Iterator[int]:
        labels: Sequence[str] = ()
        if near:
            with_all = self._all.parse(test)
            yield from self._rescoping(test, with_all.label_categories, near)
            labels = () if with_all.is_accepted else with_all.label_categories
        suspects = self._suspects(test, labels, near)
        failing = [number for number in suspects if not self._with(number).parse(test).is_accepted]
        if failing:
            before = _outcome(self._parser.parse(test))
            yield from (
                number
                for number in failing
                if before != (None, {}) and _outcome(self._with(number).parse(test)) != before
            )

    def _rescoping(self, test: Sentence, labels: Sequence[str], near: Set[int]) -> Iterator[int]:
        """Yield the candidates by which a test matches both for the speaker's area and for the whole home.

        Its intent and slots are the same either way, and the order of the files decides what is done.
        """
        pairs = ((label, twin) for label in labels for twin in self._local.get(label, ()) if twin in labels)
        if both := {label for pair in pairs for label in pair}:
            gained = sorted(both.difference(self._parser.parse(test).label_categories))
            for number in self._suspects(test, gained, near):
                if not set(gained).isdisjoint(self._with(number).parse(test).label_categories):
                    yield number


def _outcome(parse: Parse) -> tuple[str | None, dict[str, object]]:
    return parse.winner, parse.slots()
