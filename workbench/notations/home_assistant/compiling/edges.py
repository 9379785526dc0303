"""What a part of a template can start and end with, where that changes how hassil matches its neighbour.

hassil finds a wildcard's end by looking for what follows it. So a second wildcard leaves the first without text, and
a range is looked for in words only if there are no digits to be found.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from workbench.notations.home_assistant.syntax.templates import (
    Choice,
    ListName,
    Part,
    RuleName,
    Series,
    Space,
    children,
    never,
)

if TYPE_CHECKING:
    from workbench.notations.home_assistant.compiling.scopes import Scope

WILDCARD, RANGE, OTHER, NOTHING = "wildcard", "range", "other", "nothing"  # spaces are nothing
FIRST, LAST = 0, -1
ENDS_WITH, AFTER_WILDCARD = "ends with", "after wildcard"  # filters of a rule
GLUED = "glued"  # this and `AFTER_WILDCARD` also mark a range, among its keys
Kinds = frozenset[str]
_NOTHING, _WILDCARD, _OTHER = frozenset([NOTHING]), frozenset([WILDCARD]), frozenset([OTHER])
_SOMETHING = frozenset([WILDCARD, RANGE, OTHER])


class Edges:
    def __init__(self, scope: "Scope") -> None:
        self._scope = scope
        self._known: dict[object, Kinds] = {}
        # Several options can end alike. They share those parts, or else n wildcards would give 2 ** n.
        self._rests: dict[tuple[Part, ...], Series] = {}
        self._narrowed: dict[Part, Part] = {}
        self.shared: set[Part] = set()

    def kinds(self, part: Part, edge: int) -> Kinds:
        """Return what can stand at the `FIRST` or `LAST` edge of a part's matches."""
        if isinstance(part, Space):
            return _NOTHING
        if isinstance(part, ListName):
            return frozenset([self._kind_of_list(part)])
        if not isinstance(part, (RuleName, Choice, Series)):
            return _OTHER
        key = (part.name, part.filters, edge) if isinstance(part, RuleName) else (part, edge)
        if key not in self._known:
            self._known[key] = _OTHER  # for a rule that uses itself
            if isinstance(part, RuleName):
                self._known[key] = self.kinds(self._scope.body(part), edge)
            elif isinstance(part, Choice):
                found = (self.kinds(option, edge) for option in part.options)
                self._known[key] = frozenset([NOTHING] * part.is_optional).union(*found)
            else:
                self._known[key] = self.of_series(part.items, edge)
        return self._known[key]

    def _kind_of_list(self, part: ListName) -> str:
        slot_list = self._scope.slot_list(part.name)
        if not slot_list or slot_list.values is not None or part.name in self._scope.language.unnamed:
            return OTHER
        return WILDCARD if not slot_list.number else OTHER if AFTER_WILDCARD in part.keys else RANGE

    def of_series(self, items: Sequence[Part], edge: int) -> Kinds:
        found = _NOTHING
        for item in items if edge == FIRST else reversed(items):
            kinds = self.kinds(item, edge)
            found = kinds if found == _NOTHING else found - _NOTHING | kinds
            if NOTHING not in kinds:
                break
        return found

    def takes_space(self, items: Sequence[Part]) -> bool:
        """Whether a series can start with a wildcard or digits, which take a space that the template does not have."""
        return not self.of_series(items, FIRST).isdisjoint((WILDCARD, RANGE))

    def after_wildcards(self, series: Series) -> Part:
        """Narrow a series down at the first place where a wildcard or a range can follow a wildcard."""
        items = series.items
        for at, item in enumerate(items[:-1]):
            if WILDCARD in self.kinds(item, LAST) and self.takes_space(items[at + 1 :]):
                rest = self._rest(items[at + 1 :])
                tame = (*items[:at], self.ending(item, self.kinds(item, LAST) - _WILDCARD), rest)
                wild = (*items[:at], self.ending(item, _WILDCARD), self.after_wildcard(rest))
                return self._either(series, [tame, wild])
        return series

    def ending(self, part: Part, kept: Kinds) -> Part:
        """Narrow a part down to its matches that end with one of some kinds."""
        if (kinds := self.kinds(part, LAST)) <= kept or kinds.isdisjoint(kept):
            return part if kinds <= kept else never(part)
        if isinstance(part, RuleName):
            return _filtered(part, ENDS_WITH, " ".join(sorted(kinds & kept)))
        if isinstance(part, Choice):
            options = tuple(self.ending(option, kept) for option in part.options)
            return replace(part, options=options, is_optional=part.is_optional and NOTHING in kept)
        *before, last = children(part)
        earlier = self.ending(Series(part.start, last.start, tuple(before)), kept)
        return self._either(
            part, [(*before, self.ending(last, kept - _NOTHING)), (earlier, self.ending(last, _NOTHING))]
        )

    def after_wildcard(self, part: Part) -> Part:
        """Narrow a part down to what can follow a wildcard."""
        if not self.takes_space([part]):
            return part
        if isinstance(part, ListName):
            is_range = self._kind_of_list(part) == RANGE
            return replace(part, keys=(*part.keys, AFTER_WILDCARD)) if is_range else never(part)
        if isinstance(part, RuleName):
            return _filtered(part, AFTER_WILDCARD, "")
        if isinstance(part, Choice):
            return replace(part, options=tuple(map(self.after_wildcard, part.options)))
        if part not in self._narrowed:
            first, rest = children(part)[0], self._rest(children(part)[1:])
            filled = self.after_wildcard(self.ending(first, _SOMETHING)), rest
            empty = self.ending(first, _NOTHING), self.after_wildcard(rest)
            self._narrowed[part] = self._either(part, [filled, empty])
            self.shared.add(self._narrowed[part])
        return self._narrowed[part]

    def _rest(self, items: tuple[Part, ...]) -> Series:
        if items not in self._rests:
            self._rests[items] = Series(*((items[0].start, items[-1].end) if items else (0, 0)), items)
            self.shared.add(self._rests[items])
        return self._rests[items]

    def _either(self, part: Part, sides: Sequence[tuple[Part, ...]]) -> Part:
        possible = [side for side in sides if all(self.kinds(item, LAST) for item in side)]
        if len(possible) != 1:
            options = tuple(Series(part.start, part.end, side) for side in possible)
            return Choice(part.start, part.end, options, is_written=False)
        *before, last = possible[0]
        return Series(part.start, part.end, (*before, *(last.items if isinstance(last, Series) else (last,))))


def _filtered(part: RuleName, *own: str) -> RuleName:
    return part if own in part.filters else replace(part, filters=(*part.filters, (own[0], own[1])))
