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
from workbench.parsing.parser import Parser

_LEAST_DRAWN, _MOST_DRAWN = 30, 120  # for a label; each of its templates gets two
_MOST_TESTS, _MOST_SAID = 80, 200  # of a label
_SAID = 3.0  # the weight of a corpus's line beside that of a drawn sentence or a test


class Example(NamedTuple):
    text: str
    label: str
    weight: float = 1.0


_of_grammars = WeakKeyDictionary[Parser, list[Example]]()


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
        tests = (test for test in notation_of(grammar).guide(grammar).tests() if test.label and test.is_evidence)
        found = [example for label in with_pauses(labels_of(parser)) for example in _drawn(grammar, label)]
        _of_grammars[parser] = found + _some((Example(text_of(t, grammar), str(t.label)) for t in tests), _MOST_TESTS)
    found = list(dict.fromkeys([*_of_grammars[parser], *_some(_said(coverage), _MOST_SAID)]))
    return found or [Example(label.casefold(), label) for label in labels_of(parser)]  # if none derives any words


def _drawn(grammar: Grammar, label: str) -> list[Example]:
    rules = [rule for name in grammar.shown_categories.get(label, (label,)) for rule in grammar.rules_for(name)]
    rules = random.Random(0).sample(rules, min(len(rules), _MOST_DRAWN // 2))
    sampler, count = EditSampler(grammar), max(2, math.ceil(_LEAST_DRAWN / (len(rules) or 1)))
    drawn = (tokens for rule in rules for tokens in sampler.phrases(rule, count))
    return [Example(" ".join(grammar.matching.leaves(tokens)).casefold(), label) for tokens in drawn if tokens]


def _said(coverage: Coverage) -> Iterator[Example]:
    for parse in (parse for parse in coverage if parse.sentence.is_evidence):
        sentence = parse.sentence
        if sentence.must_fit and sentence.label:
            yield Example(text_of(sentence, coverage.parser.grammar), sentence.label, _SAID)
        elif parse.parsed and (label := parse.winner if parse.labels[1:] else next(iter(parse.labels), None)):
            yield Example(text_of(sentence, coverage.parser.grammar), label, _SAID)


def _some(examples: Iterable[Example], most: int) -> list[Example]:
    by_label = defaultdict[str, list[Example]](list)
    for example in dict.fromkeys(examples):
        by_label[example.label].append(example)
    return [each for own in by_label.values() for each in (random.Random(0).sample(own, most) if own[most:] else own)]
