"""A laid-out figure: boxes and lines, measured in points from the top left.

Layout is kept apart from drawing, so that it can be tested for overlaps, and clicked.
"""

import contextlib
import threading
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import mode
from typing import Any, Literal, NamedTuple

import networkx as nx
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PatchCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch
from matplotlib.text import Text

from workbench.execution.pauses import pause_if_needed
from workbench.figures.style import LIGHT, Palette, font_families, text_width
from workbench.grammar.trees import Tree

Role = Literal["text", "word", "note", "plain", "accent", "new", "faded", "more", "grid"]
Point = tuple[float, float]

FONT_SIZE, DETAIL_SIZE = 9.0, 7.5
MARGIN = 10.0
_FRAMELESS = ("text", "word", "note")
_LINE_HEIGHT = 1.3
_MATPLOTLIB = threading.RLock()


class Bounds(NamedTuple):
    """A rectangle, in points."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    def overlaps(self, other: "Bounds") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom

    def contains(self, other: "Bounds") -> bool:
        across = self.left <= other.left and other.right <= self.right
        return across and self.top <= other.top and other.bottom <= self.bottom


@dataclass
class Box:
    """A label around its centre (x, y), with smaller lines of detail under it. A click on it means `target`."""

    text: str
    role: Role = "plain"
    details: tuple[str, ...] = ()
    target: object = None
    tooltip: str = ""
    x: float = 0.0
    y: float = 0.0
    width: float = 0.0
    height: float = 0.0
    shade: float | None = None  # from 0 to 1: fills the box, whatever its role
    size: float = 0.0  # of its font
    marks: tuple[tuple[int, int], ...] = ()  # ranges of `text` to highlight, each within one of its lines

    def __post_init__(self) -> None:
        self.size = self.size or (DETAIL_SIZE if self.role == "note" else FONT_SIZE)
        padding = 3 if self.role in _FRAMELESS else 12
        widths = [text_width(line, self.size) for line in self.text.split("\n")]
        widths += [text_width(line, DETAIL_SIZE) for line in self.details]
        self.width = self.width or max(widths) * 1.03 + padding
        self.height = self.height or self.text_height + padding / 2

    @property
    def text_height(self) -> float:
        return _LINE_HEIGHT * (self.size * (self.text.count("\n") + 1) + DETAIL_SIZE * len(self.details))

    @property
    def bounds(self) -> Bounds:
        across, down = self.width / 2, self.height / 2
        return Bounds(self.x - across, self.y - down, self.x + across, self.y + down)


@dataclass
class Line:
    """A line through some points, with or without an arrowhead."""

    points: list[Point]
    role: Role = "plain"
    width: float = 1.0
    arrow: bool = False


@dataclass
class Diagram:
    """A figure's boxes and lines."""

    boxes: list[Box] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    focus: Box | None = None  # what to keep in sight when the whole does not fit
    keeps_size: bool = False  # whether it is cropped rather than shrunk, since its small print is the point
    # What it is a picture of, for the exports that are no pictures.
    trees: Sequence[Tree | str] = ()
    graph: "nx.DiGraph[Any] | None" = None
    cards: list[Box] = field(default_factory=list)  # plain backgrounds that group boxes

    @property
    def bounds(self) -> Bounds:
        corners = [corner for box in self.boxes + self.cards for corner in (box.bounds[:2], box.bounds[2:])]
        xs, ys = zip(*(corners + [point for line in self.lines for point in line.points] or [(0, 0)]), strict=True)
        return Bounds(min(xs) - MARGIN, min(ys) - MARGIN, max(xs) + MARGIN, max(ys) + MARGIN)

    @property
    def print_size(self) -> float:
        """The size of the font that most of its labels have."""
        return mode([box.size for box in self.boxes if box.text] or [FONT_SIZE])

    def box_at(self, x: float, y: float) -> Box | None:
        point = Bounds(x, y, x, y)
        return next((box for box in reversed(self.boxes) if box.bounds.overlaps(point)), None)

    def drawn_part(self, view: Bounds) -> Bounds:
        """The part of the diagram that `figure` draws for a view."""
        return view

    def figure(self, palette: Palette = LIGHT, view: Bounds | None = None, dpi: float = 100) -> Figure:
        """A matplotlib figure of the whole, or of a part, at true size."""
        view = view or self.bounds
        size = (view.right - view.left) / 72, (view.bottom - view.top) / 72
        figure = Figure(size, dpi, facecolor=palette.paper)
        self.draw(figure.add_axes((0, 0, 1, 1)), palette, view)
        return figure

    def draw(self, axes: Axes, palette: Palette, view: Bounds) -> None:
        axes.set(xlim=(view.left, view.right), ylim=(view.bottom, view.top))
        axes.set_axis_off()
        _draw_lines(axes, palette, self.lines)
        boxes = [box for box in self.boxes if box.bounds.overlaps(view)]
        frames = [_frame(box, palette) for box in boxes if box.role not in _FRAMELESS or box.shade is not None]
        axes.add_collection(PatchCollection(frames, match_original=True, zorder=2), autolim=False)
        cards = [_frame(card, palette) for card in self.cards]
        backgrounds = PatchCollection(cards, facecolors=palette.panel, edgecolors="none", zorder=0)
        axes.add_collection(backgrounds, autolim=False)
        marks = [corners for box in boxes for corners in _marked_areas(box)]
        axes.add_collection(PolyCollection(marks, facecolors=palette.tint(palette.new, 0.4), zorder=2), autolim=False)
        for box in boxes:
            pause_if_needed()
            _draw_label(axes, palette, box)


def curve(start: Point, first: Point, second: Point, end: Point) -> list[Point]:
    """Points along a cubic Bézier curve."""
    points = []
    for t in (step / 16 for step in range(17)):
        shares = (1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3
        pairs = list(zip(shares, (start, first, second, end), strict=True))
        points.append((sum(s * p[0] for s, p in pairs), sum(s * p[1] for s, p in pairs)))
    return points


def sideways(start: Point, end: Point) -> list[Point]:
    """Points along a curve that starts and ends horizontally."""
    middle = (start[0] + end[0]) / 2
    return curve(start, (middle, start[1]), (middle, end[1]), end)


@contextlib.contextmanager
def drawing(settings: dict[Any, Any] | None = None) -> Iterator[None]:
    """Hold the drawing lock, with the figures' matplotlib settings.

    matplotlib is not safe in two threads at once. Hinting would make small text wider than it was measured.
    """
    with _MATPLOTLIB, warnings.catch_warnings(), rc_context({"text.hinting": "none", **(settings or {})}):
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the figure shows it, as an empty box
        yield


def rasterise(figure: Figure) -> tuple[bytes, int, int]:
    """Draw a figure. Returns its RGBA pixels, width and height."""
    with drawing():
        pixels, (width, height) = FigureCanvasAgg(figure).print_to_buffer()  # type: ignore[no-untyped-call]
    return pixels, width, height


def release(figure: Figure) -> None:
    """Free a figure's pixels now. Its parts refer to each other, so they would wait for a full collection."""
    parts: list[Artist] = [figure]
    for part in parts:
        parts += _children(part)
    for each in [*parts, figure.canvas]:
        vars(each).clear()


def _children(part: Artist) -> list[Artist]:
    if not isinstance(part, Axis):
        return part.get_children()
    # Asked for its children, an axis would first make all its ticks, which takes a fifth of a diagram's time.
    made = vars(part)
    return [part.label, part.offsetText, *made.get("majorTicks", ()), *made.get("minorTicks", ())]


def _colour(role: Role, palette: Palette) -> str:
    return {"accent": palette.accent, "new": palette.new, "grid": palette.rule}.get(role) or palette.tint(
        palette.muted, 0.45 if role == "faded" else 0.75
    )


def _frame(box: Box, palette: Palette) -> FancyBboxPatch:
    strong = box.role in ("accent", "new")
    edge = _colour(box.role, palette)
    fill = palette.tint(edge, 0.14) if strong else palette.panel if box.role == "plain" else palette.paper
    if box.shade is not None:
        fill = palette.tint(palette.accent, 0.03 + 0.55 * box.shade)
    return FancyBboxPatch(
        box.bounds[:2],
        box.width,
        box.height,
        f"round,pad=0,rounding_size={min(4, box.height / 4)}",
        facecolor=fill,
        edgecolor="none" if box.role in _FRAMELESS else edge,
        linewidth=1.6 if box.role == "new" else 0.8,
        linestyle="--" if box.role in ("faded", "more") else "-",
    )


def _marked_areas(box: Box) -> Iterator[list[Point]]:
    for start, end in box.marks:
        before, after = box.text[:start].rpartition("\n")[2], box.text[start:].partition("\n")[0]
        left = box.x - text_width(before + after, box.size) / 2 + text_width(before, box.size) - 1
        right = left + text_width(box.text[start:end], box.size) + 2
        top = box.y - box.text_height / 2 + box.text.count("\n", 0, start) * box.size * _LINE_HEIGHT
        bottom = top + box.size * _LINE_HEIGHT
        yield [(left, top), (right, top), (right, bottom), (left, bottom)]


class _Label(Text):
    """A text that lets worker threads pause before it is drawn, since labels take most of a figure's time."""

    def draw(self, renderer: RendererBase) -> None:
        pause_if_needed()
        super().draw(renderer)


def _draw_label(axes: Axes, palette: Palette, box: Box) -> None:
    inks = {"word": palette.accent, "more": palette.accent, "note": palette.muted, "faded": palette.muted}
    detail_ink = palette.muted if box.shade is None else palette.ink
    ink = inks.get(box.role, palette.ink) if box.shade is None else palette.ink
    rows = [(line, box.size, ink) for line in box.text.split("\n")]
    top = box.y - box.text_height / 2
    for text, size, ink in rows + [(line, DETAIL_SIZE, detail_ink) for line in box.details]:
        if text:
            font: dict[str, Any] = {"size": size, "family": font_families(text), "color": ink}
            axes.add_artist(
                _Label(box.x, top + size, text, ha="center", parse_math=False, zorder=3, clip_on=False, **font)
            )
        top += size * _LINE_HEIGHT


def _draw_lines(axes: Axes, palette: Palette, lines: list[Line]) -> None:
    lines = sorted(lines, key=lambda line: line.role in ("accent", "new"))
    strokes = LineCollection(
        [line.points for line in lines],
        colors=[_colour(line.role, palette) for line in lines],
        linewidths=[line.width for line in lines],
        linestyles=["dashed" if line.role in ("faded", "more") else "solid" for line in lines] or "solid",
        zorder=1,
    )
    arrows = [line for line in lines if line.arrow]
    inks = [_colour(line.role, palette) for line in arrows]
    axes.add_collection(strokes, autolim=False)
    axes.add_collection(PolyCollection(list(map(_arrowhead, arrows)), facecolors=inks, zorder=1), autolim=False)


def _arrowhead(line: Line) -> list[Point]:
    before, tip = (complex(*point) for point in line.points[-2:])
    back = (before - tip) / (abs(before - tip) or 1)
    return [(z.real, z.imag) for z in (tip, tip + back * (5.5 + 2.4j), tip + back * (5.5 - 2.4j))]
