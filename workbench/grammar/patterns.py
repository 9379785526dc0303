"""Addressing, replacing and comparing the parts of a rule's right side.

A *path* leads from the right side down to a part: to an element of a sequence by its index, to an alternative of a
group by its index, and to the body of a repeat by 0.
"""

import difflib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple, cast

from workbench.grammar.rules import Element, Group, Part, Path, Repeat, children_of

Side = tuple[Element, ...]


class Splice(NamedTuple):
    """Puts `new` in place of the children from `start` up to `stop` of the part at `path`."""

    path: Path
    start: int
    stop: int
    new: tuple[Part, ...]


def part_at(side: Side, path: Path) -> Part:
    part: Part = side
    for index in path:
        part = children_of(part)[index]
    return part


def spliced(side: Side, splices: Iterable[Splice]) -> Side:
    """Apply splices that do not overlap. Each speaks of `side` as it is now."""
    result: Any = side
    # From the back, so that the paths of the others stay right.
    in_order = sorted(splices, key=lambda each: ((*each.path, each.start), each.stop > each.start))
    for splice in reversed(in_order):
        result = _spliced(result, splice, 0)
    return tuple(result)


def _spliced(part: Part, splice: Splice, depth: int) -> Part:
    path, start, stop, new = splice
    old = children_of(part)
    if depth < len(path):
        start, stop, new = path[depth], path[depth] + 1, (_spliced(old[path[depth]], splice, depth + 1),)
    children: Any = (*old[:start], *new, *old[stop:])
    if isinstance(part, Repeat):
        return replace(part, body=children[0])
    if not isinstance(part, Group):
        return tuple(children)
    weights = part.weights
    if weights and len(new) != stop - start:
        weights = (*weights[:start], *[new_alternative_weight(weights)] * len(new), *weights[stop:])
    return Group(children, weights)


def new_alternative_weight(weights: Iterable[float]) -> float:
    """The weight of an alternative that joins a weighted group: that of the lightest."""
    return min(weight for weight in weights if weight > 0)


def differences(old: Part, new: Part, path: Path = ()) -> Iterator[Splice]:
    """Yield the small splices that turn one right side into another."""
    before, after = children_of(old), children_of(new)
    for kind, start, stop, first, last in difflib.SequenceMatcher(None, before, after, autojunk=False).get_opcodes():
        if kind == "equal":
            continue
        if stop - start != last - first:
            yield Splice(path, start, stop, after[first:last])
            continue
        for index, one, other in zip(range(start, stop), before[start:stop], after[first:last], strict=True):
            if _same_kind(one, other):
                yield from differences(one, other, (*path, index))
            else:
                yield Splice(path, index, index + 1, (other,))


def _same_kind(one: Part, other: Part) -> bool:
    if isinstance(one, Repeat):
        return isinstance(other, Repeat) and one.operator == other.operator
    return isinstance(one, tuple | Group) and type(one) is type(other)


def merged(base: Side, one: Side, other: Side) -> Side | None:
    """Combine two sets of changes to a right side. Returns None if they touch one part, unless both only widen it."""
    splices = list(differences(base, one))
    for splice in [each for each in differences(base, other) if each not in splices]:
        rivals = [each for each in splices if overlap(each, splice)]
        joined = _both_widenings(base, rivals[0], splice) if rivals else splice
        if joined is None or rivals[1:]:
            return None
        splices = [*(each for each in splices if each not in rivals), joined]
    return spliced(base, splices)


def _both_widenings(base: Side, one: Splice, other: Splice) -> Splice | None:
    """Join two splices that each give the same elements alternatives, or make them optional."""
    one, other = sorted((one, other), key=lambda splice: len(splice.path))
    old = children_of(part_at(base, one.path))[one.start : one.stop]
    if len(one.path) < len(other.path):  # a change inside a part that has become optional
        changed: Any = part_at(spliced(base, [other]), (*one.path, one.start))
        is_wrapped = one.new == (Repeat(cast("Element", old[0]), "?"),) and len(old) == 1
        return one._replace(new=(Repeat(changed, "?"),)) if is_wrapped else None
    if one[:3] != other[:3] or len(one.new) != 1 or len(other.new) != 1:
        return None
    sides: list[Any] = []
    is_optional = False
    for new in one.new[0], other.new[0]:
        if isinstance(new, Repeat) and new.operator == "?":
            new, is_optional = new.body, True
        own = new.alternatives if isinstance(new, Group) and (new,) != old else ((new,),)
        if old not in own:
            return None
        sides += own
    group = Group(tuple(dict.fromkeys(sides)))
    return one._replace(new=(Repeat(group, "?") if is_optional else group,))


def overlap(one: Splice, other: Splice) -> bool:
    """Whether two splices cannot both be applied. Two insertions at one place can."""
    if len(one.path) > len(other.path):
        one, other = other, one
    if one.path == other.path:
        return one.start < other.stop and other.start < one.stop
    return other.path[: len(one.path)] == one.path and one.start <= other.path[len(one.path)] < one.stop


def in_either_order(one: Side, other: Side) -> Group:
    """Make the group that has two runs in both orders."""
    return Group((one + other, other + one))


def free_order(group: Group) -> tuple[Side, Side] | None:
    """Return the two runs of a group that `in_either_order` could have made."""
    if len(group.alternatives) == 2 and len(first := group.alternatives[0]) == len(second := group.alternatives[1]):
        for middle in range(1, len(first)):
            if first[middle] == second[0] and first[middle:] + first[:middle] == second:
                return first[:middle], first[middle:]
    return None
