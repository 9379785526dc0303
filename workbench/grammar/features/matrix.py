"""A feature structure as the rows of an attribute-value matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress, count

from workbench.grammar.features.graph import LENGTH, SLASH, TYPE, dotted
from workbench.grammar.features.structures import Features
from workbench.grammar.features.terms import Value
from workbench.grammar.features.text import SIGNS, Writer

_DEEPEST = 8


@dataclass
class Matrix:
    """An attribute-value matrix.

    `caption` stands before the brackets: the tag of a shared value, and the name of a nested category.
    `marked` names the row whose value is to stand out.
    """

    caption: str = ""
    rows: list[tuple[str, "str | Matrix"]] = field(default_factory=list)
    marked: str | None = None

    @property
    def has_mark(self) -> bool:
        return self.marked is not None or any(isinstance(value, Matrix) and value.has_mark for _, value in self.rows)

    @property
    def size(self) -> int:
        """The number of its lines."""
        return sum(value.size if isinstance(value, Matrix) else 1 for _, value in self.rows)


def matrix_of(features: Features, mark: Sequence[str] = ()) -> Matrix:
    """The matrix of the first root, with the value at a path marked.

    A shared value is spelt out once, and is only its tag after that.
    """
    writer = Writer(features.nodes, features.roots, features.names)
    tags: dict[Value, str] = {}
    holder, marked = _last_step(features, mark)

    def shown(value: Value, depth: int) -> str | Matrix:
        node = features.nodes[value] if isinstance(value, int) else None
        if not isinstance(node, tuple):
            return SIGNS.get(value) or writer.value(value)
        if value in tags:
            return tags[value]
        if depth > _DEEPEST:
            return "[…]"
        if writer.uses[value] > 1:
            tags[value] = f"({len(tags) + 1})"
        values = dict(node)
        caption = tags.get(value, "") + (writer.value(values.pop(TYPE)) if TYPE in values else "")
        values.pop(LENGTH, None)
        rows = [(dotted([name]), shown(inner, depth + 1)) for name, inner in values.items()]
        if value != holder:
            return Matrix(caption, rows) if rows else caption or "[]"
        lacking = [] if marked in values else [(dotted([marked]), "none" if marked == SLASH else "?")]
        return Matrix(caption, rows + lacking, dotted([marked]))

    top = shown(features.roots[0], 0)
    return top if isinstance(top, Matrix) else Matrix()


def _last_step(features: Features, path: Sequence[str]) -> tuple[Value | None, str]:
    """Follow a path as far as it has rows. Returns the last structure, and the feature that was taken from it."""
    step: tuple[Value | None, str] = None, ""
    place: Value | None = features.roots[0]
    for feature in path:
        if not isinstance(place, int) or not isinstance(node := features.nodes[place], tuple):
            break
        if feature in (TYPE, LENGTH):
            break
        step, place = (place, feature), dict(node).get(feature)
    return step


def abridged(matrix: Matrix, most: int) -> Matrix:
    """Cut a matrix down to about so many lines: those that lead to its mark, and some of their neighbours."""
    if matrix.size <= most + 1:
        return matrix
    leads = (name == matrix.marked or (isinstance(value, Matrix) and value.has_mark) for name, value in matrix.rows)
    centre = next(compress(count(), leads), 0)
    name, value = matrix.rows[centre]
    kept = {centre: (name, abridged(value, max(most - 2, 1)) if isinstance(value, Matrix) else value)}
    room = most - Matrix(rows=[kept[centre]]).size
    plain = (number for number, row in enumerate(matrix.rows) if number != centre and isinstance(row[1], str))
    for number in sorted(plain, key=lambda number: abs(number - centre))[: max(room, 0)]:
        kept[number] = matrix.rows[number]
    rest = [("…", f"{len(matrix.rows) - len(kept)} more")] * (len(kept) < len(matrix.rows))
    return Matrix(matrix.caption, [kept[number] for number in sorted(kept)] + rest, matrix.marked)
