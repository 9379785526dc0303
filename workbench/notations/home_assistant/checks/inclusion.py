"""Testing whether one right side says all that another does, with rules and lists left as their names."""

import random
from collections.abc import Mapping
from functools import cached_property, lru_cache

from workbench.grammar.rules import Element, Repeat, Rule, Word, shown_name
from workbench.notations.home_assistant.compiling.categories import glued_edges
from workbench.notations.home_assistant.editing.spelling import Elements, alternatives_of, is_implied
from workbench.notations.home_assistant.matching.terminals import GLUE

_RANDOM_SAMPLES, _MOST_WAYS, _MOST_ORDERS = 12, 200, 2

_State = tuple[int, bool]  # an offset in the text, and whether the next word is glued on


class Pattern:
    """A right side, with those of the `helpers` in it."""

    def __init__(self, side: Elements, helpers: Mapping[str, Elements], is_unspaced: bool) -> None:
        self._side, self._helpers, self._space = side, helpers, "" if is_unspaced else " "
        # The helpers of a permutation use each other in every order, so each is worked out once.
        self._known_ways: dict[Element, list[Elements]] = {}
        self._known_ends: dict[tuple[str, _State], set[_State]] = {}  # in the text at hand

    def includes(self, other: "Pattern") -> bool:
        """It is tried on samples that take every alternative of the other, alone and in random company."""
        return self == other or _includes(self, other)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pattern) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @cached_property
    def _key(self) -> str:
        """Equal elements may still differ in whether they are implied, which shows in their text."""
        return repr((self._side, self._helpers, self._space))

    def matches(self, text: str) -> bool:
        self._known_ends = {}
        return any(offset == len(text) for offset, _ in self._after(self._side, text, {(0, True)}))

    def samples(self) -> set[str]:
        ways, chance = self._ways(self._side), random.Random(0)
        ways += [self._random_way(self._side, chance) for _ in range(_RANDOM_SAMPLES)]
        return set(map(self._text, ways))

    def _options(self, element: Element) -> list[Elements] | None:
        if isinstance(element, str | Word):
            return [self._helpers[element]] if isinstance(element, str) and element in self._helpers else None
        return [()] if is_implied(element) else [*alternatives_of(element), *[()] * isinstance(element, Repeat)]

    def _ways(self, side: Elements) -> list[Elements]:
        columns = list(map(self._ways_through, side))
        rows = range(max(map(len, columns), default=1))
        return [tuple(each for column in columns for each in column[row % len(column)]) for row in rows]

    def _ways_through(self, element: Element) -> list[Elements]:
        if (options := self._options(element)) is None:
            return [(element,)]
        if element not in self._known_ways:
            ways = [way for option in options for way in self._ways(option)[:_MOST_WAYS]]
            # Each item of a permutation is tried in full where it comes first, so a few orders of the rest will do.
            is_orders = element in self._helpers and any(
                each in self._helpers for each in Rule("", options[0]).symbols()
            )
            self._known_ways[element] = ways[:: len(ways) // _MOST_ORDERS + 1] if is_orders else ways
        return self._known_ways[element]

    def _random_way(self, side: Elements, chance: random.Random) -> Elements:
        way: Elements = ()
        for element in side:
            options = self._options(element)
            way += (element,) if options is None else self._random_way(chance.choice(options), chance)
        return way

    def _piece(self, symbol: Element, is_glued: bool) -> tuple[str, bool]:
        """Return a symbol's text, with any space before it, and whether the next one is glued on."""
        if symbol == GLUE:
            return "", True
        if isinstance(symbol, Word):
            text, before, after = symbol.text, False, symbol.text.endswith("'")
        else:
            text, (before, after) = shown_name(str(symbol)), glued_edges(str(symbol))
        return (text if is_glued or before else self._space + text), after

    def _text(self, way: Elements) -> str:
        text, is_glued = "", True
        for symbol in way:
            piece, is_glued = self._piece(symbol, is_glued)
            text += piece
        return text

    def _after(self, side: Elements, text: str, states: set[_State]) -> set[_State]:
        for element in side:
            if not states:
                break
            if isinstance(element, str) and element in self._helpers:
                states = set().union(*(self._after_helper(element, text, state) for state in states))
                continue
            if (options := self._options(element)) is not None:
                states = set().union(*(self._after(option, text, states) for option in options))
                continue
            pieces = ((offset, *self._piece(element, is_glued)) for offset, is_glued in states)
            states = {(at + len(piece), is_glued) for at, piece, is_glued in pieces if text.startswith(piece, at)}
        return states

    def _after_helper(self, name: str, text: str, state: _State) -> set[_State]:
        if (name, state) not in self._known_ends:
            self._known_ends[name, state] = self._after(self._helpers[name], text, {state})
        return self._known_ends[name, state]


@lru_cache(maxsize=1024)  # one list drafts mostly the same edits as the one before
def _includes(wider: Pattern, other: Pattern) -> bool:
    return all(map(wider.matches, other.samples()))
