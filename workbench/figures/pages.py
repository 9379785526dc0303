"""Pages of text and figures, as one PDF file."""

import io
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from workbench.execution.steps import Progress, Steps
from workbench.figures.diagram import Bounds, Diagram, drawing
from workbench.figures.export import TEXT_AS_TEXT
from workbench.figures.plots import Plot
from workbench.figures.style import LIGHT, font_families

Ink = Literal["ink", "muted", "accent"]

LEADING = 1.35  # from line to line, in font sizes


class _Line(NamedTuple):
    text: str
    left: float
    base: float
    size: float
    ink: Ink


@dataclass
class Sheet:
    """One page, measured in points from its top left."""

    width: float
    height: float
    lines: list[_Line] = field(default_factory=list)
    figures: list[tuple[Diagram, Bounds]] = field(default_factory=list)

    def write(self, lines: Iterable[str], left: float, top: float, size: float, ink: Ink = "ink") -> float:
        """Add lines of text, and return where they end."""
        for text in lines:
            self.lines.append(_Line(text, left, top + size, size, ink))
            top += size * LEADING
        return top

    def place(self, diagram: Diagram, room: Bounds, largest: float = 1.0) -> None:
        """Add a figure in the middle of some room. It is shrunk to fit, or enlarged by up to `largest`."""
        if isinstance(diagram, Plot):
            diagram = diagram.sized(room.width, min(room.height, room.width))
        scale = min(fitting_scale(diagram, room.width, room.height), 1.0 if isinstance(diagram, Plot) else largest)
        width, height = diagram.bounds.width * scale, diagram.bounds.height * scale
        left, top = room.left + (room.width - width) / 2, room.top + (room.height - height) / 2
        self.figures.append((diagram, Bounds(left, top, left + width, top + height)))

    def figure(self) -> Figure:
        figure = Figure((self.width / 72, self.height / 72), 72)
        for diagram, room in self.figures:
            figure.add_artist(_Inset(diagram, room, self.height))
        for text, left, base, size, ink in self.lines:
            font = {"size": size, "family": font_families(text), "color": getattr(LIGHT, ink)}
            figure.text(left / self.width, 1 - base / self.height, text, font, parse_math=False)
        return figure


def fitting_scale(diagram: Diagram, width: float, height: float) -> float:
    bounds = diagram.bounds
    return min(width / bounds.width, height / bounds.height)


class _Inset(Artist):
    """A diagram's own figure, moved and scaled to its place on a page."""

    def __init__(self, diagram: Diagram, room: Bounds, page_height: float) -> None:
        super().__init__()
        self._inner = inner = diagram.figure(LIGHT, dpi=72)
        if layout := inner.get_layout_engine():
            layout.execute(inner)
            inner.set_layout_engine("none")
        corners = (room.left, page_height - room.bottom), (room.right, page_height - room.top)
        inner.bbox_inches.update_from_data_xy([(x / 72, y / 72) for x, y in corners], ignore=True)
        scale = room.width / diagram.bounds.width
        for axes in inner.axes:
            for text in axes.texts:
                text.set_fontsize(float(text.get_fontsize()) * scale)
            for strokes in axes.collections:
                strokes.set(linewidth=[width * min(scale, 1) for width in strokes.get_linewidth()] or 0)  # type: ignore[union-attr]

    def draw(self, renderer: RendererBase) -> None:
        self._inner.draw(renderer)


def pdf_steps(sheets: Iterable[Sheet], title: str, total: int = 0) -> Steps[bytes]:
    """Draw pages into a PDF file, and return its bytes. `total` is their number, if it is known."""
    data = io.BytesIO()
    file = PdfPages(data, metadata={"Title": title, "CreationDate": None})
    for number, sheet in enumerate(sheets):
        yield Progress("Drawing the pages", number, total)
        with drawing(TEXT_AS_TEXT):
            file.savefig(sheet.figure())  # type: ignore[no-untyped-call]
    with drawing(TEXT_AS_TEXT):  # the fonts are written last
        file.close()  # type: ignore[no-untyped-call]
    return data.getvalue()
