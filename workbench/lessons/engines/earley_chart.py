"""Earley's algorithm, one move at a time. The workbench's own parser works bottom up, and has no such edges."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import ANY_WORD, Element, Rule, Word, shown_name, shown_side

Kind = Literal["start", "predict", "scan", "complete", "miss", "repeat"]


class Edge(NamedTuple):
    """A rule whose first `dot` daughters cover the words from `start` up to `end`."""

    rule: Rule
    dot: int
    start: int
    end: int

    @property
    def wanted(self) -> Element | None:
        """The daughter after the dot. A complete edge has none."""
        return self.rule.rhs[self.dot] if self.dot < len(self.rule.rhs) else None

    def advanced(self, end: int) -> "Edge":
        return Edge(self.rule, self.dot + 1, self.start, end)

    def __str__(self) -> str:
        found, rest = shown_side(self.rule.rhs[: self.dot]), shown_side(self.rule.rhs[self.dot :])
        mother = shown_name(self.rule.lhs) or "…"
        return " ".join(filter(None, [mother, "→", found, "•", rest, f"[{self.start},{self.end}]"]))


class Move(NamedTuple):
    """What the edge in turn adds to the chart, with the help of some `partners`. The first moves have no edge."""

    kind: Kind
    edge: Edge | None
    added: tuple[Edge, ...] = ()
    partners: tuple[Edge, ...] = ()


class EarleyChart:
    """The chart of one sentence under a grammar without patterns. `columns` hold the edges by their end.

    As in the textbooks, a lexical entry is never predicted: it is scanned when its category is wanted.
    """

    def __init__(self, grammar: Grammar, tokens: Sequence[str]) -> None:
        self.grammar, self.tokens = grammar, tokens
        self.columns: list[list[Edge]] = [[] for _ in range(len(tokens) + 1)]
        self._known: set[Edge] = set()

    def moves(self) -> Iterator[Move]:
        """Fill the chart. Each move is yielded once its edges are in."""
        yield from self._expect(self.grammar.start, 0, None)
        for position, column in enumerate(self.columns):
            for row, edge in enumerate(column):  # it grows meanwhile
                if edge.wanted is None:
                    waiting = [each for each in self.columns[edge.start] if each.wanted == edge.rule.lhs]
                    yield from self._complete(edge, [(each, each.advanced(position)) for each in waiting])
                elif isinstance(edge.wanted, str):
                    yield from self._expect(edge.wanted, position, edge)
                    # An empty edge that had its turn earlier could not see this one.
                    empty = [each for each in column[:row] if each.wanted is None and each.start == position]
                    pairs = [(each, edge.advanced(position)) for each in empty if each.rule.lhs == edge.wanted]
                    yield from self._complete(edge, pairs)
                elif self._comes_next(edge.wanted, position):
                    yield Move("scan", edge, self._add([edge.advanced(position + 1)]))
                else:
                    yield Move("miss", edge)

    def _comes_next(self, word: Element, position: int) -> bool:
        return position < len(self.tokens) and word in (Word(self.tokens[position]), ANY_WORD)

    def _expect(self, category: str, position: int, edge: Edge | None) -> Iterator[Move]:
        rules = self.grammar.rules_for(category)
        predicted = [Edge(rule, 0, position, position) for rule in rules if not rule.word]
        entries = (rule for rule in rules if rule.word and self._comes_next(rule.rhs[0], position))
        scanned = [Edge(rule, 1, position, position + 1) for rule in entries]
        if edge and self._known.issuperset(predicted + scanned):
            yield Move("repeat", edge, (), (*predicted, *scanned)) if predicted + scanned else Move("miss", edge)
        elif edge is None:
            yield Move("start", None, self._add(predicted + scanned))
        else:
            if added := self._add(predicted):
                yield Move("predict", edge, added)
            if added := self._add(scanned):
                yield Move("scan", edge, added)

    def _complete(self, edge: Edge, pairs: Iterable[tuple[Edge, Edge]]) -> Iterator[Move]:
        """Add the second edge of each pair. The first is the partner that it is made with."""
        if partners := {new: partner for partner, new in pairs if new not in self._known}:
            yield Move("complete", edge, self._add(partners), tuple(partners.values()))

    def _add(self, edges: Iterable[Edge]) -> tuple[Edge, ...]:
        new = tuple(edge for edge in edges if edge not in self._known)
        for edge in new:
            self._known.add(edge)
            self.columns[edge.end].append(edge)
        return new
