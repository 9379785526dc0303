"""The ways in which the parser built each category of a chart, in terms of the rules as written."""

from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from itertools import combinations, islice, pairwise
from typing import NamedTuple

from workbench.figures.chart import Cell
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Element, Rule, Word, shown_name
from workbench.grammar.trees import Tree
from workbench.parsing.forest import Step
from workbench.parsing.parser import Parser
from workbench.parsing.productions import NONE

_MOST_WAYS = 3  # that are shown for one category in one cell
_MOST_TRIED = 200  # since patterns and long rules can have very many


class Daughter(NamedTuple):
    """A category or a bare word over a span, with the log probability of its best tree."""

    symbol: str | Word
    cell: Cell
    log_prob: float = 0.0
    item: int = NONE  # the parser's number for a category


class Way(NamedTuple):
    """One use of a rule. `weight` is the log probability of the rule, with the choices inside its pattern."""

    category: str
    cell: Cell
    rule: Rule
    daughters: tuple[Daughter, ...]
    weight: float

    @property
    def log_prob(self) -> float:
        return self.weight + sum(daughter.log_prob for daughter in self.daughters)

    @property
    def within(self) -> list[str]:
        """The categories that it takes from its own cell."""
        return [each.symbol for each in self.daughters if each.cell == self.cell and isinstance(each.symbol, str)]


_Row = tuple[tuple[Daughter, ...], float]  # with the log probability of the choices between them


class FilledChart:
    """The parser's chart of one sentence. `ways` has every cell, the short ones first."""

    def __init__(self, grammar: Grammar, tokens: Sequence[str]) -> None:
        self.grammar, self.parse = grammar, Parser(grammar).parse(tokens)
        self.tokens = self.parse.tokens
        self._forest = self.parse.compiled.forest(self.parse.readings[0], whole=False)
        self._best: dict[Hashable, float] = {}
        cells = sorted(combinations(range(len(self.tokens) + 1), 2), key=lambda cell: cell[1] - cell[0])
        self.ways = {cell: self._ways_in(cell) for cell in cells}

    def words(self, cell: Cell) -> str:
        return " ".join(self.tokens[slice(*cell)])

    def categories(self, cell: Cell) -> list[str]:
        if cell[0] == cell[1]:
            return [name for name, _ in self._nodes(cell)]
        return list(dict.fromkeys(way.category for way in self.ways[cell]))

    def holds(self, symbol: Element, cell: Cell) -> bool:
        return symbol.text == self.words(cell) if isinstance(symbol, Word) else symbol in self.categories(cell)

    def tree(self, way: Way) -> Tree:
        """Build a way's tree, over the best tree of each daughter."""
        children = (
            each.symbol.text if isinstance(each.symbol, Word) else self._forest.best_tree(each.item, *each.cell)
            for each in way.daughters
        )
        return Tree(way.category, tuple(children), *way.cell, way.rule)

    def _nodes(self, cell: Cell) -> Iterator[tuple[str, int]]:
        for item in self._forest.items_over(*cell).tolist():
            if isinstance(symbol := self._forest.compiled.tables.symbols[item], str) and shown_name(symbol):
                yield shown_name(symbol), item

    def _ways_in(self, cell: Cell) -> list[Way]:
        """List a cell's best ways by category, from left to right. None comes before what it takes from the cell."""
        pending = [self._ways_of((item, *cell)) for _, item in self._nodes(cell)]
        found: list[Way] = []
        while pending:
            done = {way.category for way in found}
            ways = min(pending, key=partial(_waiting, done))
            pending.remove(ways)
            ready = [way for way in ways if done.issuperset(way.within)] or ways[:1]
            found += sorted(ready, key=lambda way: [daughter.cell for daughter in way.daughters])
        return found

    def _ways_of(self, node: Hashable) -> list[Way]:
        """List the best few ways to build a node, the best first."""
        ways = (
            Way(step.label, (step.start, step.end), step.rule, *row)
            for _, step in self._forest.ways(node)
            if step.label and step.rule
            for row in self._rows(step, frozenset())
        )
        distinct: dict[object, Way] = {}
        for way in sorted(islice(ways, _MOST_TRIED), key=lambda way: -way.log_prob):
            distinct.setdefault((way.rule, way.daughters), way)
        return list(distinct.values())[:_MOST_WAYS]

    def _rows(self, step: Step, above: frozenset[Hashable]) -> Iterator[_Row]:
        """Yield the daughters that a step can stand for, once the parser's own states are taken out."""
        words = [Daughter(Word(" ".join(map(str, step.leaves))), (step.start, step.end))] if step.leaves else []

        def extended(row: _Row, parts: Sequence[Hashable]) -> Iterator[_Row]:
            if not parts:
                yield row
                return
            for daughters, weight in self._rows_of(parts[0], above):
                yield from extended((row[0] + daughters, row[1] + weight), parts[1:])

        return extended((tuple(words), step.log_prob), step.parts)

    def _rows_of(self, node: Hashable, above: frozenset[Hashable]) -> Iterator[_Row]:
        steps = [step for _, step in self._forest.ways(node)]
        if label := steps[0].label:
            assert isinstance(node, tuple)
            yield (Daughter(label, self._forest.span(node), self._log_prob(node), node[0]),), 0.0
        elif node not in above:  # a repeat of what can be empty leads back to itself
            for step in steps:
                yield from self._rows(step, above | {node})

    def _log_prob(self, node: Hashable) -> float:
        if node not in self._best:
            step = self._forest.ways(node)[0][1]
            self._best[node] = step.log_prob + sum(map(self._log_prob, step.parts))
        return self._best[node]


def _waiting(done: set[str], ways: Sequence[Way]) -> tuple[bool, bool]:
    """Whether a category's best way, and whether any, needs more of its cell. On a unary cycle, some always does."""
    waits = [not done.issuperset(way.within) for way in ways]
    return waits[0], any(waits)


def splits(rule: Rule, cell: Cell) -> Iterator[list[tuple[Element, Cell]]]:
    """Yield ways to share out a cell's words among the daughters of a rule without patterns, none being empty."""
    if rule.rhs and not rule.is_pattern:
        for cuts in islice(combinations(range(cell[0] + 1, cell[1]), len(rule.rhs) - 1), 10 * _MOST_TRIED):
            yield list(zip(rule.rhs, pairwise([cell[0], *cuts, cell[1]]), strict=True))
