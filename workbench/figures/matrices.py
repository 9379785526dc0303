"""Attribute-value matrices, as parts of a figure."""

from typing import NamedTuple

from workbench.figures.diagram import DETAIL_SIZE, Box, Diagram, Line
from workbench.figures.style import shortened
from workbench.grammar.features.matrix import Matrix

ROW = 1.3 * DETAIL_SIZE + 2
_INSET = 3.0
_LONGEST = 66


class Part(NamedTuple):
    """A part of a figure, laid out from its own top left corner. Its `focus` is the marked value, if it has one."""

    diagram: Diagram
    width: float
    height: float

    def add_to(self, whole: Diagram, left: float, top: float) -> None:
        for box in self.diagram.boxes:
            box.x, box.y = box.x + left, box.y + top
        for line in self.diagram.lines:
            line.points = [(x + left, y + top) for x, y in line.points]
        whole.boxes += self.diagram.boxes
        whole.lines += self.diagram.lines


def matrix_part(matrix: Matrix, target: object) -> Part:
    """Lay a matrix out, with its marked value in a frame. A click on any of its labels means `target`."""
    diagram = Diagram()
    return Part(diagram, *_lay_out(matrix, 0, 0, target, diagram))


def _lay_out(matrix: Matrix, left: float, top: float, target: object, diagram: Diagram) -> tuple[float, float]:
    """Add a matrix's labels and brackets to a diagram, and return its width and height."""

    def label(text: str, x: float, y: float, is_marked: bool = False) -> float:
        box = _label(text, is_marked)
        box.target, box.x, box.y = target, x + box.width / 2, y + ROW / 2
        diagram.boxes.append(box)
        diagram.focus = box if is_marked else diagram.focus
        return box.width

    # A structure cannot be framed as a word can, so its feature is.
    framed = {name for name, value in matrix.rows if name == matrix.marked and isinstance(value, Matrix)}
    inner = left + (label(matrix.caption, left, top) + 1 if matrix.caption else 0)
    column = inner + 2 * _INSET + max((_label(name, name in framed).width for name, _ in matrix.rows), default=0)
    right, y = column, top + 1 + ROW * (not matrix.rows)
    for name, value in matrix.rows:
        label(name, inner + _INSET, y, name in framed)
        nested = isinstance(value, Matrix) and _lay_out(value, column, y, target, diagram)
        width, height = nested or (label(str(value), column, y, name == matrix.marked), ROW)
        right, y = max(right, column + width + _INSET), y + height
    for x, tip in ((inner, inner + _INSET), (right, right - _INSET)):
        diagram.lines.append(Line([(tip, top + 1), (x, top + 1), (x, y), (tip, y)], width=0.8))
    return right - left, y + 2 - top


def _label(text: str, is_marked: bool) -> Box:
    if is_marked:
        return Box(shortened(text, _LONGEST), "new", tooltip=text[:2000], size=DETAIL_SIZE, height=ROW - 0.5)
    return Box(shortened(text, _LONGEST), "note", tooltip=text[:2000])
