"""A bottom-up chart: a cell for each stretch of the sentence, with all that it holds."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from workbench.figures.diagram import Box, Diagram, Line
from workbench.figures.style import shortened
from workbench.training.trellis import Trellis

Cell = tuple[int, int]  # where its words start and end
Cells = Mapping[Cell, Sequence[str]]

_GUTTER = 9.0
_MOST_LINES, _MOST_ENTRIES, _LONGEST_ENTRY = 4, 12, 24


class Use(NamedTuple):
    """A cell that a step draws on, and which of its entries. That is None for a bare word."""

    cell: Cell
    entry: str | None = None


def chart_diagram(
    tokens: Sequence[str],
    cells: Cells,
    current: Cell | None = None,
    used: Sequence[Use] = (),
    final: Cells | None = None,
) -> Diagram:
    """Draw the cells that have been visited, with arrows from those `used` to the `current` one.

    A row is a first word, and a column a last. All cells have room for the `final` ones, so nothing moves as they fill.
    """
    samples = [_cell_box(cell, entries) for cell, entries in (final or cells).items()]
    samples += [_cell_box((10, 10), ["VP NP"]), *(Box(shortened(token, 14), "word") for token in tokens)]
    width, height = max(box.width for box in samples), max(box.height for box in samples)
    boxes = {}
    for cell in combinations(range(len(tokens) + 1), 2):
        entries = [use.entry for use in used if use.cell == cell and use.entry]
        boxes[cell] = box = _cell_box(cell, cells.get(cell, ()), entries)
        box.role = (
            "new" if cell == current else "accent" if cell in dict(used) else "plain" if cell in cells else "faded"
        )
        box.width, box.height = width, height
        box.x, box.y = cell[1] * (width + _GUTTER), cell[0] * (height + _GUTTER)
    words = [
        Box(shortened(token, 14), "word", tooltip=token, x=end * (width + _GUTTER), y=-height / 2 - _GUTTER - 7)
        for end, token in enumerate(tokens, 1)
    ]
    sources = [boxes[use.cell] for use in used if use.cell in boxes and use.cell != current]
    arrows = [arrow for source in sources if current and (arrow := _arrow(source, boxes[current]))]
    # This rule also keeps the room that an arrow into the last column needs.
    level, right = -height / 2 - _GUTTER, len(tokens) * (width + _GUTTER) + width / 2 + _GUTTER
    rule = Line([(width / 2, level), (right, level)], "grid", 0.5)
    return Diagram([*words, *boxes.values()], [rule, *arrows], boxes[current] if current else None)


def filled_chart_diagram(trellis: Trellis) -> Diagram:
    """Draw a sentence's whole chart, with the likeliest categories of each cell first."""
    cells = combinations(range(len(trellis.tokens) + 1), 2)
    names = {cell: list(dict.fromkeys(each.name for each in trellis.cell(*cell) if each.name)) for cell in cells}
    return chart_diagram(trellis.tokens, names)


def _cell_box(cell: Cell, entries: Sequence[str], marked: Sequence[str] = ()) -> Box:
    shown = list(entries if len(entries) <= _MOST_ENTRIES else entries[: _MOST_ENTRIES - 1])
    shown += [f"+ {len(entries) - len(shown)} more"] * (len(shown) < len(entries))
    abreast, text, marks = math.ceil(len(shown) / _MOST_LINES), "", []
    for number, entry in enumerate(shown):
        text += (", " if number % abreast else "\n") * bool(number)
        start, text = len(text), text + shortened(entry, _LONGEST_ENTRY)
        marks += [(start, len(text))] * (entry in marked)
    return Box(text, details=(f"{cell[0]}–{cell[1]}",), tooltip="\n".join(entries[:40]), marks=tuple(marks))


def _arrow(source: Box, target: Box) -> Line | None:
    """Lead from a cell along the gutter to another of its row or column."""
    one, other = source.bounds, target.bounds
    if source.y == target.y:
        level = one.top - _GUTTER * 0.75
        points = [(source.x, one.top), (source.x, level), (target.x, level), (target.x, other.top)]
    elif source.x == target.x:
        side = one.right + _GUTTER * 0.75
        points = [(one.right, source.y), (side, source.y), (side, target.y), (other.right, target.y)]
    else:
        return None
    return Line(points, "accent", 1.2, arrow=True)
