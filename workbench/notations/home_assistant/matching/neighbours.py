"""Which words of a grammar can follow one another. Sets of words are integers, with a bit for each word's number."""

from collections.abc import Mapping, Sequence

from workbench.grammar.matching import Key, key_of
from workbench.grammar.rules import Element, Repeat, Rule, Word

_Edges = tuple[int, int, bool]  # the words that can come first, those that can come last, and whether it can be empty
_NEVER: _Edges = 0, 0, False


class Neighbours:
    def __init__(self, rules: Sequence[Rule], numbers: Mapping[Key, int]) -> None:
        self._numbers = numbers
        self._pairs: dict[int, int] = {}  # any word of the key can come before any word of the value
        self._following: dict[int, int] = {}
        self._edges: dict[str, _Edges] = {}
        users: dict[str, dict[int, None]] = {}  # by number, since a rule's hash takes a pass over it
        for number, rule in enumerate(rules):
            for name in rule.categories[1:]:
                users.setdefault(name, {})[number] = None
        # A grammar lists a category's rules after those that use it, so from the back few rules are seen twice.
        pending = dict.fromkeys(range(len(rules)))
        while pending:
            rule = rules[pending.popitem()[0]]
            old, new = self._edges.get(rule.lhs, _NEVER), self._of_side(rule.rhs)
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
            own_first, own_last, is_optional = self._of(element)
            if last:
                self._pairs[last] = self._pairs.get(last, 0) | own_first
            first = first | own_first if can_be_empty else first
            last = last | own_last if is_optional else own_last
            can_be_empty = can_be_empty and is_optional
        return first, last, can_be_empty

    def _of(self, element: Element) -> _Edges:
        if isinstance(element, str):
            return self._edges.get(element, _NEVER)
        if isinstance(element, Word):
            bit = 1 << self._numbers[key_of(element)]
            return bit, bit, False
        if isinstance(element, Repeat):
            first, last, can_be_empty = self._of(element.body)
            return first, last, can_be_empty or element.operator != "+"
        edges = _NEVER
        for option in element.alternatives:
            edges = _either(edges, self._of_side(option))
        return edges


def _either(one: _Edges, other: _Edges) -> _Edges:
    return one[0] | other[0], one[1] | other[1], one[2] or other[2]
