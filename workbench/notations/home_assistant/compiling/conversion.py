"""Turning the parts of a template into the right side of a rule.

Words are apart unless `GLUE` stands between them, so a template's spaces leave nothing behind. Each part is converted
knowing whether a character touches it on the left and on the right. Glued text is spelt out where it has few forms:
`light[s]` becomes `('light' | 'lights')`.
"""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

from workbench.grammar.rules import Element, Group, Repeat, Rule, Word
from workbench.notations.home_assistant.compiling.edges import GLUED
from workbench.notations.home_assistant.compiling.scopes import Scope, Shapes
from workbench.notations.home_assistant.matching.terminals import (
    GLUE,
    MAYBE_GLUE,
    MAYBE_MARK_GLUE,
    MAYBE_WILD_GLUE,
    SPACE,
    OpenWord,
)
from workbench.notations.home_assistant.syntax.templates import (
    Choice,
    ListName,
    Mistake,
    Part,
    Permutation,
    RuleName,
    Series,
    Space,
    Text,
    children,
    walk,
)

MOST_PERMUTED = 10  # items; n of them take 2 ** n helper categories
_MOST_FORMS = 32
_MOST_REPEATED = 3  # parts that may be written out twice before a helper takes them


class Placed(NamedTuple):
    """An element with its place in the template.

    For a group or an optional part that is written as one, `options` holds the alternatives.
    """

    element: Element
    start: int
    end: int
    options: "tuple[Option, ...]" = ()


class Option(NamedTuple):
    side: "Side"
    start: int
    end: int


Side = tuple[Placed, ...]


class Categories(Protocol):
    """Gives the categories that a template uses, and sees that they get their rules."""

    def of_rule(self, part: RuleName, scope: Scope, left: bool, right: bool) -> str: ...

    def of_list(self, part: ListName, scope: Scope) -> str: ...

    def helper(self, side: Side) -> str: ...


def elements_of(side: Side) -> tuple[Element, ...]:
    return tuple([placed.element for placed in side])


class Converter:
    """Converts the parts of one template. A part that can never match gives None."""

    def __init__(self, scope: Scope, categories: Categories) -> None:
        self._scope, self._categories = scope, categories
        self._is_unspaced = scope.language.is_unspaced
        self._helpers: dict[object, Side | None] = {}

    def convert(self, part: Part, left: bool = False, right: bool = False) -> Side | None:
        if part not in self._scope.edges.shared:
            return self._converted(part, left, right)
        if (key := (part, left, right)) not in self._helpers:
            self._helpers[key] = side = self._converted(part, left, right)
            if side and sum(1 for _ in Rule("", elements_of(side)).symbols()) > _MOST_FORMS:
                self._helpers[key] = self._as_one(side)
        return self._helpers[key]

    def _converted(self, part: Part, left: bool, right: bool) -> Side | None:
        if isinstance(part, Text):
            is_open = part.text.endswith("'") and not self._is_unspaced
            word = Placed(OpenWord(part.text) if is_open else Word(part.text), part.start, part.end)
            return _glued(word, left, right and not is_open)
        if isinstance(part, Space):
            return (Placed(SPACE, part.start, part.end),) if self._is_unspaced else ()
        if isinstance(part, RuleName):
            return self._rule(part, left, right)
        if isinstance(part, ListName):
            return self._list(part, left, right)
        if isinstance(part, Choice):
            return self._choice(part, left, right)
        if isinstance(part, Permutation):
            return self._permutation(part)
        if isinstance(part, Series) and (narrowed := self._scope.edges.after_wildcards(part)) is not part:
            return self.convert(narrowed, left, right)
        if self._is_unspaced:
            return _joined([self.convert(item) for item in children(part)])
        return self._series(self._spelt_out(children(part)), left, right, part.end)

    def _rule(self, part: RuleName, left: bool, right: bool) -> Side | None:
        shapes = self._scope.shapes(part) if left or right or part.filters else None
        if shapes is not None and not shapes:
            return None
        outer_left = outer_right = False
        if shapes and None not in shapes:  # where all of its matches are alike, the rule needs no variant
            if left and len(starts := _starts(shapes, False)) == 1 and not self._scope.edges.takes_space([part]):
                left, outer_left = False, True in starts
            if right and len(ends := _ends(shapes, False)) == 1:
                right, outer_right = False, True in ends
        category = self._categories.of_rule(part, self._scope, left, right)
        return _glued(Placed(category, part.start, part.end), outer_left, outer_right)

    def _list(self, part: ListName, left: bool, right: bool) -> Side:
        slot_list = self._scope.slot_list(part.name)
        if left and slot_list and slot_list.number:
            part = replace(part, keys=(*part.keys, GLUED))
        side = [Placed(self._categories.of_list(part, self._scope), part.start, part.end)]
        has_values = slot_list is None or slot_list.values is not None
        if left:  # digits and wildcards also take a space before them
            side.insert(0, Placed(GLUE if has_values else MAYBE_GLUE, part.start, part.start))
        if slot_list and not (has_values or slot_list.number or self._is_unspaced):
            if not part.is_before_space:
                side.append(Placed(MAYBE_WILD_GLUE, part.end, part.end))
            elif self._scope.language.has_marks:
                side.append(Placed(MAYBE_MARK_GLUE, part.end, part.end))
        return (*side, *_nothing(part.end, bool(slot_list and slot_list.number), right))

    def _choice(self, part: Choice, left: bool, right: bool) -> Side | None:
        sides = [(self.convert(option, left, right), option.start, option.end) for option in part.options]
        if part.is_optional:
            sides.append((_nothing(part.end, left, right), part.end, part.end))
        return _one_of([Option(side, start, end) for side, start, end in sides if side is not None], part)

    def _series(self, items: Sequence[Part], left: bool, right: bool, end: int) -> Side | None:
        """Convert each stretch between spaces by itself."""
        spaces = [at for at, item in enumerate(items) if isinstance(item, Space)]
        bounds = zip([-1, *spaces], [*spaces, len(items)], strict=True)
        return _joined(
            [self._stretch(items[a + 1 : b], left and a < 0, right and b == len(items), end) for a, b in bounds]
        )

    def _stretch(self, items: Sequence[Part], left: bool, right: bool, end: int) -> Side | None:
        """Of two neighbours, one whose edge is always the same lets the other see to the glue."""
        if len(items) < 2:
            return self.convert(items[0], left, right) if items else _nothing(end, left, right)
        scope, sides = self._scope, []
        for at, item in enumerate(items):
            starts, ends = _starts(scope.shapes_of_series(items[at + 1 :]), right), _ends(scope.shapes(item), left)
            is_firm = False not in starts and not scope.edges.takes_space(items[at + 1 :])
            if at == len(items) - 1 or True not in starts or (len(ends) > 1 and is_firm):
                sides.append(self.convert(item, left, True in starts))
                left = False
            elif len(ends) < 2:
                sides.append(self.convert(item, left))
                left = True in ends
            else:
                return _joined([*sides, self._both_ways(item, items[at + 1 :], left, right, end)])
        return _joined(sides)

    def _both_ways(self, first: Part, rest: Sequence[Part], left: bool, right: bool, end: int) -> Side | None:
        options = []
        for is_tight in (False, True):
            if (key := (*rest, is_tight, right)) not in self._helpers:
                side = self._stretch(rest, is_tight, right, end)
                self._helpers[key] = self._as_one(side) if len(rest) > _MOST_REPEATED else side
            head = self.convert(self._scope.ending(first, is_tight, left == is_tight), left)
            if (side := _joined([head, self._helpers[key]])) is not None:
                options.append(Option(side, first.start, rest[-1].end))
        return _one_of(options, Choice(first.start, rest[-1].end, (), is_written=False))

    def _as_one(self, side: Side | None) -> Side | None:
        if not side or (len(side) == 1 and isinstance(side[0].element, str | Word)):
            return side
        return (Placed(self._categories.helper(side), side[0].start, side[-1].end),)

    def _permutation(self, part: Permutation) -> Side | None:
        if len(part.items) > MOST_PERMUTED:
            cause = f"{len(part.items)} items can stand in too many orders; the most is {MOST_PERMUTED}"
            raise Mistake(cause, part.start)
        space = self.convert(Space(part.start, part.start))
        items = [_joined([space, self.convert(item), space]) if children(item) else None for item in part.items]
        if len(items) > 2 or any(isinstance(inner, Permutation) for item in part.items for inner in walk(item)):
            items = [self._as_one(item) for item in items]
        # The orders of a set are each of its items, followed by the orders of the others.
        orders: dict[tuple[int, ...], Side | None] = {(at,): item for at, item in enumerate(items)}
        for size in range(2, len(items) + 1):
            for chosen in itertools.combinations(range(len(items)), size):
                sides = [_joined([items[at], orders[tuple(i for i in chosen if i != at)]]) for at in chosen]
                options = [Option(side, part.start, part.end) for side in sides if side is not None]
                side = _one_of(options, Choice(part.start, part.end, ()))
                orders[chosen] = side if size == len(items) else self._as_one(side)
        return orders[tuple(range(len(items)))]

    def _spelt_out(self, items: Sequence[Part]) -> list[Part]:
        """Put a choice of whole words in place of each run of glued text."""
        result: list[Part] = []
        for item in items:
            if result and not isinstance(item, Space) and not isinstance(result[-1], Space):
                pair = Series(result[-1].start, item.end, (result[-1], item))
                touch = True in _ends(self._scope.shapes(result[-1]), False) & _starts(self._scope.shapes(item), False)
                if touch and (forms := _forms(pair)):
                    options = tuple(Series(pair.start, pair.end, form) for form in forms)
                    result[-1] = Choice(pair.start, pair.end, options, is_written=False)
                    continue
            result.append(item)
        return result


def _forms(part: Part) -> list[tuple[Part, ...]] | None:
    """List the series of texts and spaces that a part stands for. None if they are many, or it holds more than text."""
    if isinstance(part, Text | Space):
        return [(part,)]
    if not isinstance(part, Choice | Series):
        return None
    forms: list[tuple[Part, ...]] = [()] if isinstance(part, Series) or part.is_optional else []
    for child in children(part):
        if (inner := _forms(child)) is None:
            return None
        forms = forms + inner if isinstance(part, Choice) else [_merged(a, b) for a in forms for b in inner]
        if len(forms) > _MOST_FORMS:
            return None
    return forms


def _merged(one: tuple[Part, ...], other: tuple[Part, ...]) -> tuple[Part, ...]:
    last, first = one[-1] if one else None, other[0] if other else None
    if isinstance(last, Text) and isinstance(first, Text) and not last.text.endswith("'"):
        return (*one[:-1], Text(last.start, first.end, last.text + first.text), *other[1:])
    return one + other


def _starts(shapes: Shapes, if_empty: bool) -> set[bool]:
    return {if_empty if shape is None else shape[0] for shape in shapes}


def _ends(shapes: Shapes, if_empty: bool) -> set[bool]:
    return {if_empty if shape is None else shape[1] for shape in shapes}


def _nothing(offset: int, left: bool, right: bool) -> Side:
    return (Placed(GLUE, offset, offset),) if left and right else ()


def _glued(placed: Placed, left: bool, right: bool) -> Side:
    return (
        (*_nothing(placed.start, left, True), placed, *_nothing(placed.end, right, True))
        if left or right
        else (placed,)
    )


def _joined(sides: Sequence[Side | None]) -> Side | None:
    return None if None in sides else tuple([placed for side in sides for placed in side or ()])


def _one_of(options: Sequence[Option], part: Choice) -> Side | None:
    distinct: dict[tuple[Element, ...], Option] = {}
    for option in options:
        distinct.setdefault(elements_of(option.side), option)
    is_optional = distinct.pop((), None) is not None
    if not distinct:
        return () if is_optional else None
    (first, *others), kept = distinct, tuple(distinct.values())
    if not others and not is_optional:
        if part.is_written or len(first) > 1:
            return kept[0].side
        return (Placed(first[0], part.start, part.end),)
    body = first[0] if not others and len(first) == 1 and not isinstance(first[0], Repeat) else Group(tuple(distinct))
    return (Placed(Repeat(body, "?") if is_optional else body, part.start, part.end, kept if part.is_written else ()),)
