"""Sentences whose labels are known: the grammar's own, its tests, the lines that parse, and the user's answers."""

import math
import random
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

from workbench.evaluation.examples import EditSampler
from workbench.execution.pauses import with_pauses
from workbench.grammar.grammar import Grammar
from workbench.grammar.sentences import Sentence
from workbench.notations.registry import notation_of
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse, Parser

_LEAST_DRAWN, _MOST_DRAWN = 30, 120  # for a label; each of its templates gets two
_MOST_TESTS, _MOST_SAID = 80, 200  # of a label
_SAID = 3.0  # the weight of a corpus's line beside that of a drawn sentence or a test


class Example(NamedTuple):
    text: str
    label: str
    weight: float = 1.0


_of_grammars = WeakKeyDictionary[Parser, tuple[list[Example], list[Example]]]()  # drawn, and from tests


def labels_of(parser: Parser) -> tuple[str, ...]:
    """Return the labels among which triage chooses, or none unless there are several, and most sentences have one."""
    labels, rules = parser.gold_matcher.possible_labels, parser.grammar.rules_for(parser.grammar.start)
    unlabelled = sum(all(isinstance(part, str) for part in rule.rhs) and len(rule.rhs) > 1 for rule in rules)
    return labels if len(labels) > max(unlabelled, 1) else ()


def text_of(sentence: Sentence, grammar: Grammar) -> str:
    """Return a sentence as it is compared with others: without the words that the grammar drops."""
    return grammar.matching.without_skipped(str(sentence)).casefold()


def examples_in(coverage: Coverage) -> list[Example]:
    """Collect the examples. The same coverage always gives the same ones."""
    if (parser := coverage.parser) not in _of_grammars:
        grammar = parser.grammar
        drawn = [example for label in with_pauses(labels_of(parser)) for example in _drawn(grammar, label)]
        tests = (test for test in notation_of(grammar).guide(grammar).tests() if test.label and test.is_evidence)
        _of_grammars[parser] = drawn, [Example(text_of(test, grammar), str(test.label)) for test in with_pauses(tests)]
    drawn, tested = _of_grammars[parser]
    lines = {example[:2] for example in _said(parse for parse in coverage if not parse.sentence.is_test)}
    others = (example for example in tested if example[:2] not in lines)  # making a test of a line says nothing new
    found = list(dict.fromkeys([*drawn, *_some(others, _MOST_TESTS), *_some(_said(coverage), _MOST_SAID)]))
    return found or [Example(label.casefold(), label) for label in labels_of(parser)]  # if none derives any words


def _drawn(grammar: Grammar, label: str) -> list[Example]:
    rules = [rule for name in grammar.shown_categories.get(label, (label,)) for rule in grammar.rules_for(name)]
    rules = random.Random(0).sample(rules, min(len(rules), _MOST_DRAWN // 2))
    sampler, count = EditSampler(grammar), max(2, math.ceil(_LEAST_DRAWN / (len(rules) or 1)))
    drawn = (tokens for rule in rules for tokens in sampler.phrases(rule, count))
    return [Example(" ".join(grammar.matching.leaves(tokens)).casefold(), label) for tokens in drawn if tokens]


def _said(parses: Iterable[Parse]) -> Iterator[Example]:
    for parse in (parse for parse in parses if parse.sentence.is_evidence):
        sentence = parse.sentence
        if sentence.must_fit and sentence.label:
            yield Example(text_of(sentence, parse.parser.grammar), sentence.label, _SAID)
        elif parse.parsed and (label := parse.winner if parse.labels[1:] else next(iter(parse.labels), None)):
            yield Example(text_of(sentence, parse.parser.grammar), label, _SAID)


def _some(examples: Iterable[Example], most: int) -> list[Example]:
    by_label = defaultdict[str, list[Example]](list)
    for example in dict.fromkeys(examples):
        by_label[example.label].append(example)
    return [each for own in by_label.values() for each in (random.Random(0).sample(own, most) if own[most:] else own)]
