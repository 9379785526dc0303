"""Feature structures as numbered graphs, with unification (`merge`) and canonical copying (`extract`).

A value is an atom, in its canonical spelling, or the number of a node. A node is a variable (None), a
structure (pairs of feature and value, sorted) or a term. `merge` unifies on a list of cells, which starts
as a copy of the nodes; `extract` reads a result off it. Neither recurses, and both allow cycles.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from workbench.grammar.features.terms import Term, Value, combined, comparable

Pairs = tuple[tuple[str, Value], ...]
Node = Pairs | Term | None
# A cell is a node, or the value that it was bound to. The loops below tell them apart by exact type.
Cells = list[Any]
Path = tuple[str, "Path"] | None  # innermost feature first

# No written feature starts with a space, so these sort first. A list has LENGTH, and a feature for each place.
LENGTH, SLASH, TYPE = " length", " slash", " type"
# Unlike any other feature, these do not unify with their absence.
STRICT = (LENGTH, SLASH)
# NLTK's atoms are Python's, where True is 1.
SYNONYMS: dict[Value, str] = {"True": "1", "1": "True", "False": "0", "0": "False"}
_DEEPEST_TERM = 100


class Fault(NamedTuple):
    """Two values that did not unify. None stands for a strict feature that one side lacks."""

    path: Path
    left: Value | None
    right: Value | None


def features_on(path: Path) -> list[str]:
    """List the features on a path, outermost first."""
    features = []
    while path:
        feature, path = path
        features.append(feature)
    return features[::-1]


def dotted(features: Iterable[str]) -> str:
    """Write a path for a person. The places of a list count from 1."""
    names = []
    for feature in features:
        is_place = feature.startswith(" ") and feature not in (LENGTH, SLASH, TYPE)
        names.append(str(int(feature.split()[-1]) + 1) if is_place else feature.split()[0])
    return ".".join(names)


def mirrored(nodes: tuple[Node, ...]) -> list[Node]:
    """The nodes renumbered from n to ~n and reversed, so that they can follow any other nodes in a list."""
    return [renumbered(node, -1, -1) for node in reversed(nodes)]


def renumbered(node: Node, offset: int, sign: int = 1) -> Node:
    if node is None:
        return None
    if isinstance(node, Term):
        return Term(node.kind, tuple(v if isinstance(v, str) else offset + sign * v for v in node.parts))
    return tuple([pair if isinstance(pair[1], str) else (pair[0], offset + sign * pair[1]) for pair in node])


def strict_feature(node: Pairs) -> str | None:
    return node[0][0] if node and node[0][0] in STRICT else None


def resolved(cells: Cells, value: Value, seen: set[int] | None = None, depth: int = 0) -> Value:
    """The value after following bindings. A term whose parts are all known becomes an atom."""
    while type(value) is int:
        cell = cells[value]
        if cell is None or type(cell) is tuple:
            break
        if type(cell) is Term:
            return _settled(cells, value, seen or set(), depth)
        value = cell
    return value


def _settled(cells: Cells, place: int, seen: set[int], depth: int) -> Value:
    if place in seen or depth > _DEEPEST_TERM:  # terms can share their parts, or hold themselves
        return place
    seen.add(place)
    term = cells[place]
    parts = tuple(resolved(cells, part, seen, depth + 1) for part in term.parts)
    cells[place] = result = combined(term.kind, parts)
    return result if isinstance(result, str) else place


def merge(cells: Cells, first: Value, second: Value, faults: list[Fault] | None = None) -> bool:
    """Unify two values in place. Given `faults`, it lists each clash there, keeps the left value and goes on."""
    pending: list[tuple[Value, Value, Path]] = [(first, second, None)]
    for left, right, path in pending:
        left, right = resolved(cells, left), resolved(cells, right)
        if left == right:
            continue
        one = cells[left] if type(left) is int else left
        other = cells[right] if type(right) is int else right
        if one is None:
            cells[left] = right  # type: ignore[index]
        elif other is None:
            cells[right] = left  # type: ignore[index]
        elif type(one) is tuple and type(other) is tuple:
            if strict_feature(one) != strict_feature(other):
                if faults is None:
                    return False
                faults.append(_lacking(one, other, path))
            cells[right], cells[left] = left, _joined(one, other, path, pending)  # type: ignore[index]
        elif one != other and not are_synonyms(left, right):
            if faults is None:
                return False
            faults.append(Fault(path, left, right))
    return True


def are_synonyms(one: Value, other: Value) -> bool:
    """Whether two values are atoms that mean the same, though they are spelt differently."""
    if not (isinstance(one, str) and isinstance(other, str)):
        return False
    return comparable(one) == comparable(other) if "<" in one else SYNONYMS.get(one) == other


def _joined(one: Pairs, other: Pairs, path: Path, pending: list[tuple[Value, Value, Path]]) -> Pairs:
    values = dict(one)
    for feature, value in other:
        if (known := values.setdefault(feature, value)) != value:
            pending.append((known, value, (feature, path)))
    return one if len(values) == len(one) else tuple(sorted(values.items()))


def _lacking(one: Pairs, other: Pairs, path: Path) -> Fault:
    feature = min(filter(None, (strict_feature(one), strict_feature(other))))
    return Fault((feature, path), dict(one).get(feature), dict(other).get(feature))


def extract(cells: Cells, roots: Iterable[int]) -> tuple[tuple[int, ...], tuple[Node, ...], list[int]]:
    """Copy the nodes that the roots reach, numbered breadth first so that equal graphs are equal tuples.

    Returns the new roots, the nodes, and the cell that each node came from.
    """
    numbers: dict[Value, Value] = {}
    order: list[int] = []

    def number(value: Value) -> Value:
        found = resolved(cells, value)
        if type(found) is int:
            if found not in numbers:
                numbers[found] = len(order)
                order.append(found)
            return numbers[found]
        return found

    new_roots: Any = tuple(map(number, roots))
    nodes: list[Node] = []
    for place in order:
        cell = cells[place]
        if type(cell) is tuple:
            cell = tuple([(pair[0], number(pair[1])) if type(pair[1]) is int else pair for pair in cell])
        elif cell is not None:
            cell = Term(cell.kind, tuple(map(number, cell.parts)))
        nodes.append(cell)
    return new_roots, tuple(nodes), order


def values_of(node: Node) -> Iterable[Value]:
    return node.parts if isinstance(node, Term) else [value for _, value in node or ()]


def reached(nodes: tuple[Node, ...], root: int) -> list[int]:
    """The nodes under a root, itself first."""
    order, seen = [root], {root}
    for place in order:
        for value in values_of(nodes[place]):
            if isinstance(value, int) and value not in seen:
                seen.add(value)
                order.append(value)
    return order
