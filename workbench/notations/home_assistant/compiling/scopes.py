"""What names mean inside one block, and what follows from that for the parts of a template.

A block has rules and lists of its own, and conditions on the values of lists. So one shared rule can stand for
different sentences in different blocks, and is then compiled to several variants of its category.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache, reduce
from itertools import compress
from typing import Any

from workbench.notations.home_assistant.compiling.edges import AFTER_WILDCARD, ENDS_WITH, Edges
from workbench.notations.home_assistant.loading.language import Block, Language
from workbench.notations.home_assistant.loading.layout import BUILT_IN
from workbench.notations.home_assistant.loading.lists import SlotList, Value
from workbench.notations.home_assistant.syntax.documents import Scalar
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
    never,
    parse_template,
    walk,
)

# An edge is tight where a character stands at it, so that a tight neighbour is glued to it. A shape is a part's two
# edges, or None where it matches no characters.
Shape = tuple[bool, bool] | None
Shapes = frozenset[Shape]
_EMPTY: Shapes = frozenset([None])
_SPACED: Shapes = frozenset([(False, False)])
_TIGHT: Shapes = frozenset([(True, True)])
_OPEN_ENDED: Shapes = frozenset([(True, False)])
_ANY_SHAPE: Shapes = frozenset([None, (False, False), (False, True), (True, False), (True, True)])
_NO_NAMES = SlotList(None, ())

GIVEN_CONTEXT = "area"  # where the speaker is


def tree_of(scalar: Scalar) -> Part:
    """Parse a template. One with a mistake, which is reported elsewhere, matches nothing."""
    try:
        return parse_template(scalar.text)
    except Mistake:
        return Choice(0, len(scalar.text), ())


class Scope:
    """The names and conditions of a block, or the shared names alone."""

    def __init__(self, language: Language, block: Block | None = None) -> None:
        self.language, self.block = language, block
        self._rules, self._lists = (block.rules, block.lists) if block else ({}, {})
        self._requires, self._excludes = (block.requires, block.excludes) if block else ({}, {})
        self._is_trigger = bool(block and block.is_trigger)
        self._bodies: dict[object, Part] = {}
        self._shapes: dict[object, Shapes] = {}
        self._giving: dict[object, tuple[bool, bool]] = {}
        self._values: dict[object, tuple[Value, ...]] = {}
        self._tags: dict[str, str] = {}
        self.edges = Edges(self)

    def rule(self, name: str) -> Scalar | None:
        return None if self._is_trigger else self._rules.get(name) or self.language.rules.get(name)

    def slot_list(self, name: str) -> SlotList | None:
        if self._lacks_names(name):
            return _NO_NAMES
        shared = None if self._is_trigger else self.language.lists.get(name)
        return self._lists.get(name) or shared or self.language.inline_range(name)

    def _lacks_names(self, name: str) -> bool:
        """Without a home's names, a user's own templates take any words for one, and the built-in ones none."""
        return name in self.language.unnamed and self.block is not None and self.block.is_built_in

    def values(self, part: ListName) -> tuple[Value, ...]:
        """Return the values of a list that meet the block's conditions."""
        if (key := (part.name, part.keys)) not in self._values:
            values = (slot_list.values if (slot_list := self.slot_list(part.name)) else None) or ()
            kinds = self.language.kinds_of(values)
            admitted = {kind for kind in set(kinds) if self._admits(kind, part.keys)}
            self._values[key] = tuple(compress(values, map(admitted.__contains__, kinds)))
        return self._values[key]

    def _admits(self, value: Value, keys: Iterable[str]) -> bool:
        context = value.context
        return (
            all(key in context or value.is_unrestricted for key in keys)
            and all(
                meets(context[key], wanted) is not False for key, wanted in self._requires.items() if key in context
            )
            and not any(meets(context[key], unwanted) for key, unwanted in self._excludes.items() if key in context)
        )

    def tag(self, part: RuleName | ListName) -> str:
        """Say what sets a rule or list apart from the shared one, here. It is empty if nothing does."""
        key = f"<{part.name}>" if isinstance(part, RuleName) else f"{part.name} {part.keys}"
        if key not in self._tags:
            self._tags[key] = ""  # for a rule that uses itself
            self._tags[key] = self._find_tag(part)
        return self._tags[key]

    def _find_tag(self, part: RuleName | ListName) -> str:
        if self.block is None:
            return ""
        local = f"{self.block.intent}.{self.block.tag}"
        if self._is_trigger or part.name in (self._rules if isinstance(part, RuleName) else self._lists):
            return local
        if isinstance(part, ListName) and self._lacks_names(part.name):
            return BUILT_IN
        if isinstance(part, RuleName):
            scalars, tags = [self.rule(part.name)], set()
        else:
            slot_list, values = self.slot_list(part.name), self.values(part)
            scalars = [v.scalar for v in values if not v.is_plain and ("<" in v.scalar.text or "{" in v.scalar.text)]
            is_narrowed = slot_list and len(values) < len(slot_list.values or ())
            tags = {f"{self._requires}{self._excludes}{part.keys}"} if is_narrowed else set()
        inner = (each for scalar in scalars if scalar for each in walk(tree_of(scalar)))
        tags |= {self.tag(each) for each in inner if isinstance(each, RuleName | ListName)}
        conditions = f"{self._requires}{self._excludes}{getattr(part, 'keys', ())}" * any(tags)
        return local if local in tags else conditions + BUILT_IN * any(each.endswith(BUILT_IN) for each in tags)

    def body(self, part: RuleName) -> Part:
        """Return what a rule stands for, after its filters. An undefined rule stands for a word."""
        if (key := (part.name, part.filters)) not in self._bodies:
            scalar = self.rule(part.name)
            self._bodies[key] = self.filtered(tree_of(scalar) if scalar else Text(0, 0, "?"), part.filters)
        return self._bodies[key]

    def filtered(self, part: Part, filters: Iterable[tuple[str, str]]) -> Part:
        for kind, argument in filters:
            if kind == "gives":
                part = self.giving(part, argument)
            elif kind == ENDS_WITH:
                part = self.edges.ending(part, frozenset(argument.split()))
            elif kind == AFTER_WILDCARD:
                part = self.edges.after_wildcard(part)
            else:
                part = self.ending(part, kind == "tight", argument == "or empty")
        return part

    def shapes(self, part: Part) -> Shapes:
        if isinstance(part, Text):
            return _OPEN_ENDED if part.text.endswith("'") else _TIGHT
        if isinstance(part, (Space, Permutation)):
            return _SPACED
        if isinstance(part, ListName):
            slot_list = self.slot_list(part.name)  # after any other list, hassil takes a space or none
            return _TIGHT if slot_list and slot_list.number else _OPEN_ENDED
        key = (part.name, part.filters) if isinstance(part, RuleName) else part
        if key not in self._shapes:
            self._shapes[key] = _ANY_SHAPE  # for a rule that uses itself
            if isinstance(part, RuleName):
                self._shapes[key] = self.shapes(self.body(part))
            elif isinstance(part, Choice):
                empty = _EMPTY if part.is_optional else frozenset()
                self._shapes[key] = empty.union(*map(self.shapes, part.options))
            else:
                self._shapes[key] = self.shapes_of_series(children(part))
        return self._shapes[key]

    def shapes_of_series(self, items: Iterable[Part]) -> Shapes:
        return reduce(_in_series, map(self.shapes, items), _EMPTY)

    def ending(self, part: Part, is_tight: bool, or_empty: bool) -> Part:
        """Narrow a part down to its matches that end tight, or to the others."""
        kept = {or_empty if shape is None else shape[1] == is_tight for shape in self.shapes(part)}
        if len(kept) < 2:
            return part if True in kept else never(part)
        if isinstance(part, RuleName):
            own = ("tight" if is_tight else "loose", "or empty" * or_empty)
            return part if own in part.filters else replace(part, filters=(*part.filters, own))
        if isinstance(part, Choice):
            options = tuple(self.ending(option, is_tight, or_empty) for option in part.options)
            return replace(part, options=options, is_optional=part.is_optional and or_empty)
        *before, last = children(part)
        options = (Series(part.start, part.end, (*before, self.ending(last, is_tight, False))),)
        if None in self.shapes(last):
            options += (self.ending(Series(part.start, last.start, tuple(before)), is_tight, or_empty),)
        return Choice(part.start, part.end, options, is_written=False)

    def template(self, scalar: Scalar) -> Part:
        """Narrow a template down to the matches that give the context that its block requires."""
        part = tree_of(scalar)
        for key in self._requires:
            part = part if key == GIVEN_CONTEXT else self.giving(part, key)
        return part

    def giving(self, part: Part, key: str) -> Part:
        """Narrow a part down to the matches in which some value's context has a key."""
        may, must = self._gives(part, key)
        if must or not may:
            return part if must else never(part)
        if isinstance(part, RuleName):
            return part if ("gives", key) in part.filters else replace(part, filters=(*part.filters, ("gives", key)))
        if isinstance(part, ListName):
            return replace(part, keys=(*part.keys, key))
        if isinstance(part, Choice):
            return replace(part, options=tuple(self.giving(each, key) for each in part.options), is_optional=False)
        assert isinstance(part, Series | Permutation)
        options = tuple(
            replace(part, items=(*part.items[:at], self.giving(item, key), *part.items[at + 1 :]))
            for at, item in enumerate(part.items)
            if self._gives(item, key)[0]
        )
        return options[0] if len(options) == 1 else Choice(part.start, part.end, options, is_written=False)

    def _gives(self, part: Part, key: str) -> tuple[bool, bool]:
        """Whether some match of a part gives a key, and whether all do."""
        if isinstance(part, (Text, Space)):
            return False, False
        if isinstance(part, ListName):
            if (of_list := (part.name, part.keys, key, "list")) not in self._giving:
                self._giving[of_list] = self._list_gives(part, key)
            return self._giving[of_list]
        if isinstance(part, RuleName):
            if (name := (part.name, part.filters, key)) not in self._giving:
                self._giving[name] = True, self.rule(part.name) is None
                if self.rule(part.name):
                    self._giving[name] = self._gives(self.body(part), key)
            return self._giving[name]
        may, some_must, all_must = False, False, True
        for child in children(part):
            child_may, child_must = self._gives(child, key)
            may, some_must, all_must = may or child_may, some_must or child_must, all_must and child_must
        return may, (may and not part.is_optional and all_must) if isinstance(part, Choice) else some_must

    def _list_gives(self, part: ListName, key: str) -> tuple[bool, bool]:
        if part.name == "name" and (part.name in self.language.unnamed or not self.values(part)):
            return True, True
        given = [key in value.context or value.is_unrestricted for value in self.values(part)]
        return any(given), bool(given) and all(given)


@cache  # there are only 32 sets of shapes
def _in_series(first: Shapes, second: Shapes) -> Shapes:
    return frozenset((a[0], b[1]) if a and b else a or b for a in first for b in second)


def meets(actual: Any, condition: Any) -> bool | None:
    """Whether a context has a value that a condition names. None if it names none."""
    actual, wanted = (each.get("value") if isinstance(each, Mapping) else each for each in (actual, condition))
    return None if wanted is None else actual in wanted if isinstance(wanted, list) else bool(actual == wanted)
