"""The small changes that edits are made of, and how several of them apply to one rule."""

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

from workbench.acquisition.propose.edits.nodes import Kind, Line, Node, Nodes, elements_of
from workbench.grammar.edits import Edit
from workbench.grammar.patterns import Side, Splice, in_either_order, spliced
from workbench.grammar.rules import Element, Group, Part, Path, Repeat, Rule


class Change(NamedTuple):
    """A widening of the parts from `start` up to `stop` of the sequence at `path` of a line, by some `parts`.

    `kind` names it in `Hypothesis.edit`. The kinds "add", "copy" and "order" bring in a proposed line as it is.
    """

    line: Line
    kind: str
    path: Path = ()
    start: int = 0
    stop: int = 0
    parts: tuple[Node, ...] = ()

    @property
    def is_whole(self) -> bool:
        return self.kind in ("add", "copy", "order")

    @property
    def written(self) -> tuple[Node, ...]:
        """The parts that it brings into the grammar."""
        return (self.line.side,) if self.is_whole else self.parts


def clash(one: Change, other: Change) -> bool:
    """Whether two changes cannot both be made. One may lie inside the other, unless that replaces its parts."""
    if one.line is not other.line:
        return one.line.old is not None and one.line.old is other.line.old
    if one.is_whole or other.is_whole or one == other:
        return False
    if len(one.path) > len(other.path):
        one, other = other, one
    if one.path != other.path:
        is_inside = other.path[: len(one.path)] == one.path and one.start <= other.path[len(one.path)] < one.stop
        return is_inside and one.kind == "generalisation"
    if not (one.start < other.stop and other.start < one.stop):
        return _say_the_same(one, other)
    is_nested = (one.start - other.start) * (one.stop - other.stop) <= 0
    return not is_nested or not {"generalisation", "repetition"}.isdisjoint((one.kind, other.kind))


def _say_the_same(one: Change, other: Change) -> bool:
    """Whether two insertions have a word in common, with only optional parts between them."""
    between = one.line.side.at(one.path).children[min(one.start, other.start) : max(one.start, other.start)]
    are_short = one.kind == other.kind == "insertion" and len(one.parts) == len(other.parts) == 1
    are_alike = are_short and not one.parts[0].symbols.isdisjoint(other.parts[0].symbols)
    return are_alike and all(part.is_optional for part in between)


def fit_together(old: Collection[Change], new: Iterable[Change]) -> bool:
    return not any(clash(one, other) for one in new for other in old)


def edits_of(changes: Iterable[Change], nodes: Nodes) -> list[Edit]:
    """Make one edit for each line that some changes touch, in their order."""
    by_line: dict[Line, list[Change]] = {}
    for change in changes:
        by_line.setdefault(change.line, []).extend([] if change.is_whole else [change])
    edits = []
    for line, own in by_line.items():
        rule = Rule(line.rule.lhs, cast(Side, _applied(line.rule.rhs, own, 0, nodes))) if own else line.rule
        edits.append(Edit(line.old, rule, beside=None if line.old else line.beside))
    return edits


def _applied(part: Part, changes: Sequence[Change], depth: int, nodes: Nodes) -> Part:
    kind, old = nodes.split(part)
    inner, children = defaultdict[int, list[Change]](list), list(old)
    for change in (change for change in changes if len(change.path) > depth):
        inner[change.path[depth]].append(change)
    for index, own in inner.items():
        children[index] = _applied(old[index], own, depth + 1, nodes)
    if kind is Kind.FREE_ORDER:
        return in_either_order(*cast(list[Side], children))
    if isinstance(part, Group):
        return replace(part, alternatives=cast(tuple[Side, ...], tuple(children)))
    if isinstance(part, Repeat):
        return replace(part, body=cast(Element, children[0]))
    return _widened_sequence(cast(list[Element], children), [each for each in changes if len(each.path) == depth])


def _widened_sequence(elements: Sequence[Element], changes: Sequence[Change]) -> Side:
    """Make the changes to the shortest runs first. Even cells hold what is inserted, and odd ones the old parts."""
    cells: list[Side] = [*(cell for element in elements for cell in ((), (element,))), ()]
    by_run = defaultdict[tuple[int, int], list[Change]](list)
    for change in changes:
        by_run[change.start, change.stop].append(change)
    for (start, stop), own in sorted(by_run.items(), key=lambda pair: pair[0][1] - pair[0][0]):
        run = slice(2 * start + 1, 2 * stop) if stop > start else slice(2 * start, 2 * start + 1)
        content: Side = tuple(itertools.chain(*cells[run]))
        for change in sorted(own, key=lambda each: each.kind == "optional"):
            content = _widened_run(content, change)
        cells[run] = [content] + [()] * (run.stop - run.start - 1)
    return tuple(itertools.chain(*cells))


def _widened_run(old: Side, change: Change) -> Side:
    new = elements_of(change.parts)
    if change.kind == "optional" or not old:
        return (made_optional(old or new),)
    repeat = old[0] if len(old) == 1 and isinstance(old[0], Repeat) else None
    body = (repeat.body,) if repeat else old
    if change.kind == "repetition":
        return (Repeat(body[0], "*" if repeat and repeat.operator != "+" else "+"),)
    wider = new[0] if change.kind == "generalisation" else with_alternative(body, new)
    return (replace(repeat, body=wider) if repeat else wider,)


def made_optional(elements: Sequence[Element]) -> Element:
    only = elements[0]
    if len(elements) == 1 and isinstance(only, Repeat):
        return only if only.operator != "+" else Repeat(only.body, "*")
    return Repeat(only if len(elements) == 1 else Group((tuple(elements),)), "?")


def with_alternative(old: Sequence[Element], new: Sequence[Element]) -> Group:
    """Make a group of both. A group among them gives its alternatives, and keeps its weights."""
    group = old[0] if len(old) == 1 and isinstance(old[0], Group) else Group((tuple(old),))
    others = new[0].alternatives if len(new) == 1 and isinstance(new[0], Group) else (tuple(new),)
    size, fresh = len(group.alternatives), tuple(each for each in others if each not in group.alternatives)
    return cast(Group, spliced((group,), [Splice((0,), size, size, fresh)])[0])
