"""Which words of a grammar can follow one another. Sets of words are integers, with a bit for each word's number."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from workbench.grammar.matching import Key, key_of
from workbench.grammar.rules import Element, Repeat, Rule, Word


class _Edges(NamedTuple):
    first: int = 0
    last: int = 0
    can_be_empty: bool = False


class Neighbours:
    def __init__(self, rules: Sequence[Rule], numbers: Mapping[Key, int]) -> None:
        self._numbers = numbers
        self._pairs: dict[int, int] = {}  # any word of the key can come before any word of the value
        self._following: dict[int, int] = {}
        self._edges: dict[str, _Edges] = {}
        users: dict[str, dict[Rule, None]] = {}
        for rule in rules:
            for name in rule.categories[1:]:
                users.setdefault(name, {})[rule] = None
        # A grammar lists a category's rules after those that use it, so from the back few rules are seen twice.
        pending = dict.fromkeys(rules)
        while pending:
            rule = pending.popitem()[0]
            old, new = self._edges.get(rule.lhs, _Edges()), self._of_side(rule.rhs)
            new = self._edges[rule.lhs] = _either(old, new)
            if new != old:
                pending |= users.get(rule.lhs, {})

    def following(self, word: int) -> int:
        if word not in self._following:
            found = 0
            for before, after in self._pairs.items():
                if before >> word & 1:
                    found |= after
            self._following[word] = found
        return self._following[word]

    def _of_side(self, side: Sequence[Element]) -> _Edges:
        first, last, can_be_empty = 0, 0, True
        for element in side:
            edges = self._of(element)
            self._pairs[last] = self._pairs.get(last, 0) | edges.first
            first = first | edges.first if can_be_empty else first
            last = last | edges.last if edges.can_be_empty else edges.last
            can_be_empty = can_be_empty and edges.can_be_empty
        return _Edges(first, last, can_be_empty)

    def _of(self, element: Element) -> _Edges:
        if isinstance(element, str):
            return self._edges.get(element) or _Edges()
        if isinstance(element, Word):
            bit = 1 << self._numbers[key_of(element)]
            return _Edges(bit, bit)
        if isinstance(element, Repeat):
            first, last, can_be_empty = self._of(element.body)
            return _Edges(first, last, can_be_empty or element.operator != "+")
        edges = _Edges()
        for option in element.alternatives:
            edges = _either(edges, self._of_side(option))
        return edges


def _either(one: _Edges, other: _Edges) -> _Edges:
    return _Edges(one.first | other.first, one.last | other.last, one.can_be_empty or other.can_be_empty)
