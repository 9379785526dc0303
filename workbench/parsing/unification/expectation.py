"""The expected use of each rule as written, over the forests that unification allows."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.grammar.grammar import Grammar
from workbench.grammar.parameters import choices, option_probabilities
from workbench.parsing.expectation import Expected
from workbench.parsing.jit import Floats
from workbench.parsing.unification.chart import Abandoned
from workbench.parsing.unification.forest import FeatureForest, parts_of
from workbench.parsing.unification.parser import FeatureParser
from workbench.parsing.unification.productions import Production
from workbench.parsing.unification.sums import log_sum

_MOST_WAYS = 2_000_000  # that are remembered; any further sentence is parsed again in each pass
_MOST_SWEEPS = 5000  # round a cycle
_PRECISION = 1e-13

_Way = tuple[tuple[int, ...], tuple[int, ...]]  # its parameters, of which twins have several, and its parts


class _Packed(NamedTuple):
    """The nodes that some parse uses. Daughters stand before mothers, cycles apart, and the root is last."""

    nodes: list[list[_Way]]
    has_cycle: bool


class Numbering:
    """The place of each production's probability among a grammar's `Parameters`."""

    def __init__(self, grammar: Grammar) -> None:
        sizes = (sum(len(option_probabilities(choice)) for choice in choices(rule.rhs)) for rule in grammar.rules)
        firsts = itertools.accumulate(sizes, initial=len(grammar.rules))
        self._places = dict(zip(grammar.rules, enumerate(firsts), strict=False))

    def of(self, production: Production) -> int:
        assert production.rule is not None
        own, first_option = self._places[production.rule]
        return own if production.option is None else first_option + production.option


class Forests:
    """Probabilities change no forest, so a sentence is parsed once for all passes."""

    def __init__(self, grammar: Grammar) -> None:
        self._parser, self._numbering = FeatureParser(grammar), Numbering(grammar)
        self._known: dict[tuple[str, ...], _Packed] = {}
        self._room = _MOST_WAYS

    def of(self, tokens: tuple[str, ...]) -> _Packed:
        if (packed := self._known.get(tokens)) is None:
            try:
                packed = self._packed(self._parser.forest(tokens))
            except Abandoned:
                packed = _Packed([[]], False)
            if self._room > 0:
                self._known[tokens] = packed
                self._room -= len(tokens) + sum(map(len, packed.nodes))
        return packed

    def _packed(self, forest: FeatureForest) -> _Packed:
        has_cycle = forest.sums.of(forest.root).count_ == math.inf
        numbers = {node: number for number, node in enumerate(forest.sums.values)}
        nodes = [
            [
                (tuple(map(self._numbering.of, way.productions)), tuple(numbers[part] for part in parts_of(way)))
                for way in forest.ways_in_chart(node)
            ]
            for node in numbers
        ]
        return _Packed(nodes, has_cycle)


class FeatureExpectation:
    """A feature grammar under one vector of parameters, which need not be probabilities."""

    def __init__(self, forests: Forests, values: Floats) -> None:
        self._forests = forests
        self._values: list[float] = values.tolist()
        self._logs = [math.log(value) if value > 0 else -math.inf for value in self._values]

    def expect(self, sentences: Sequence[Sequence[str]], count: bool = True) -> Expected:
        """The sentences' totals and, with `count`, their expected counts added up."""
        log_totals, counts = [], [0.0] * (len(self._values) * count)
        for tokens in sentences:
            forest = self._forests.of(tuple(tokens))
            inside = self._inside(forest)
            log_totals.append(inside[-1])
            if count and inside[-1] > -math.inf:
                self._count(forest, inside, counts)
        return Expected(log_totals, np.array(counts))

    def _score(self, way: _Way, inside: list[float]) -> float:
        parameters, parts = way
        score = log_sum([self._logs[p] for p in parameters if self._values[p]]) if parameters else 0.0
        for part in parts:
            score += inside[part]
        return score

    def _inside(self, forest: _Packed) -> list[float]:
        inside = [-math.inf] * len(forest.nodes)
        for _ in range(_MOST_SWEEPS if forest.has_cycle else 1):
            before = inside.copy()
            for node, ways in enumerate(forest.nodes):
                inside[node] = log_sum([score for way in ways if (score := self._score(way, inside)) > -math.inf])
            if all(new <= old + _PRECISION for old, new in zip(before, inside, strict=True)):
                break
        return inside

    def _count(self, forest: _Packed, inside: list[float], counts: list[float]) -> None:
        """Each node shares its expected occurrences out among its ways. What a cycle hands back takes another sweep."""
        waiting = [0.0] * (len(inside) - 1) + [1.0]
        for _ in range(_MOST_SWEEPS):
            for node in reversed(range(len(inside))):
                occurrences, waiting[node] = waiting[node], 0.0
                for way in forest.nodes[node] if occurrences else ():
                    if uses := occurrences * math.exp(self._score(way, inside) - inside[node]):
                        self._credit(way, uses, waiting, counts)
            if max(waiting) < _PRECISION:
                break

    def _credit(self, way: _Way, uses: float, waiting: list[float], counts: list[float]) -> None:
        parameters, parts = way
        total = sum(self._values[parameter] for parameter in parameters)
        for parameter in parameters:
            counts[parameter] += uses * self._values[parameter] / total
        for part in parts:
            waiting[part] += uses
