"""A figure that pans, zooms and can be clicked.

matplotlib draws on another thread, and only the part in sight. Until it is done, the last picture is moved
and scaled in its place.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QFrame, QWidget

from workbench.figures.diagram import FONT_SIZE, MARGIN, Bounds, Box, Diagram, drawing, rasterise, release
from workbench.figures.plots import Plot
from workbench.figures.style import Palette
from workbench.gui import theme
from workbench.gui.jobs import JobRunner
from workbench.gui.widgets.basics import Command, paint_notice, plain_tooltip, pop_up
from workbench.gui.widgets.staleness import Staleness

NATURAL, SMALLEST, LARGEST = 1.4, 0.12, 6.0  # in pixels per point
_LEGIBLE = 9.6  # pixels of print. A new figure is cropped around its focus rather than shrunk further
_TREE_SHARE, _WHOLE_SHARE = 0.85, 0.45  # of that: the least for a tree that is too tall, and for a figure kept whole
_FILLED, _MOST_ENLARGED = 0.9, 1.5  # a small figure grows to this share of its pane, and so many times its natural size
_ZOOM_STEP = 1.25
_PAN_STEP = 60
_ARROWS = {
    Qt.Key.Key_Left: (1, 0),
    Qt.Key.Key_Right: (-1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}


class _Picture(NamedTuple):
    image: QImage
    view: Bounds


class FigureView(QFrame):
    """A view of a diagram that pans and zooms. `clicked` gives the target of a box."""

    clicked = Signal(object)
    export_wanted = Signal()
    enlarging_wanted = Signal()
    resized = Signal()
    laid_out = Signal(object)  # a new diagram's Bounds

    def __init__(self, name: str, whole: bool = False) -> None:
        """With `whole`, a figure is shrunk or enlarged to fill the room, not cropped."""
        super().__init__()
        self._whole = whole
        self.diagram: Diagram | None = None
        self.notice = ""
        self._bounds, self._print_size = Bounds(0, 0, 1, 1), FONT_SIZE
        self._picture: _Picture | None = None
        self._zoom, self._centre = NATURAL, QPointF()
        self.is_placed_by_user = False
        self._pressed_at: QPointF | None = None
        self._dragged = False
        self.stale = Staleness(self)
        self._layout_runner, self._draw_runner = JobRunner(self), JobRunner(self)
        self._redraw = QTimer(self, singleShot=True, interval=15)
        self._redraw.timeout.connect(self._draw)
        self.setObjectName("figure")
        self.setAccessibleName(name)
        self.setMinimumSize(160, 110)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    @property
    def busy(self) -> bool:
        return self._layout_runner.busy or self._draw_runner.busy or self._redraw.isActive()

    @property
    def _natural_zoom(self) -> float:
        return NATURAL * self.font().pointSizeF() / 9.5

    @property
    def room(self) -> tuple[float, float]:
        """The width and height, in points, of a figure that fills the view at its natural size."""
        return (self.width() - 6) / self._natural_zoom, (self.height() - 6) / self._natural_zoom

    def show_diagram(self, make: Callable[[], Diagram], keep_view: bool = False) -> None:
        """Show the diagram that `make` returns. `make` runs on another thread, so it must not touch a widget."""

        def lay_out() -> tuple[Diagram, Bounds, float]:
            diagram = make()
            return diagram, diagram.bounds, diagram.print_size

        if not keep_view:
            self.stale.mark()
        self._layout_runner.call(lay_out, lambda result: self._take(*result, keep_view))

    def show_notice(self, text: str) -> None:
        self._layout_runner.cancel()
        self._draw_runner.cancel()
        self.diagram, self._picture, self.notice = None, None, text
        self.stale.clear()
        self.update()

    def _take(self, diagram: Diagram, bounds: Bounds, print_size: float, keep_view: bool) -> None:
        old = self.diagram
        self.diagram, self._bounds, self._print_size, self.notice = diagram, bounds, print_size, ""
        self.laid_out.emit(bounds)
        if keep_view and old is not None:
            if diagram.focus and diagram.focus.target != (old.focus and old.focus.target):
                self._bring_into_sight(diagram.focus)
            self._redraw.start()
        else:
            self._place()
            if self._picture:  # the old figure stays where it is until the new one is drawn
                self._picture = self._picture._replace(view=self.diagram.drawn_part(self._view()))

    def _bring_into_sight(self, box: Box) -> None:
        was_placed = self.is_placed_by_user
        if not self._view().contains(box.bounds):
            self._move(self._zoom, QPointF(box.x, box.y))
            self.is_placed_by_user = was_placed

    def _place(self) -> None:
        """Show a new figure: whole if its print stays legible, and else the part around its focus."""
        if isinstance(self.diagram, Plot):  # it takes the shape of the room
            self.diagram = self.diagram.sized(*self.room)
            self._bounds = self.diagram.bounds
        zoom = self._first_zoom()
        self._move(zoom, self._first_centre(zoom))
        self.is_placed_by_user = False

    @property
    def _fitting_zoom(self) -> float:
        return min(max(min(self.width() / self._bounds.width, self.height() / self._bounds.height), SMALLEST), LARGEST)

    def _first_zoom(self) -> float:
        diagram, natural, fitting = self.diagram, self._natural_zoom, self._fitting_zoom
        legible = _LEGIBLE / self._print_size * natural / NATURAL
        if diagram is None or isinstance(diagram, Plot):
            return fitting
        if diagram.keeps_size and fitting < legible:
            return natural
        if self._whole:
            return min(max(fitting, _WHOLE_SHARE * legible), _MOST_ENLARGED * natural)
        zoom = max(min(fitting, natural), min(_FILLED * fitting, _MOST_ENLARGED * natural), legible)
        return min(zoom, max(self.height() / self._bounds.height, _TREE_SHARE * legible)) if diagram.trees else zoom

    def _first_centre(self, zoom: float) -> QPointF:
        """Return the focus, or else the top.

        A tree says little without its words. It is shown from below, and from as far left as keeps its root in sight.
        """
        diagram, bounds = self.diagram, self._bounds
        focus = diagram and diagram.focus
        x, y = (focus.x, focus.y) if focus else ((bounds.left + bounds.right) / 2, bounds.top)
        if diagram and diagram.trees and not diagram.keeps_size:
            x = focus.x if focus else diagram.boxes[0].bounds.right + MARGIN - self.width() / zoom / 2
            y = focus.bounds.top - MARGIN + self.height() / zoom / 2 if focus else bounds.bottom
        return QPointF(x, y)

    def fit(self) -> None:
        self._place()
        self._move(self._fitting_zoom, self._centre)

    def zoom_by(self, factor: float, at: QPointF | None = None) -> None:
        zoom = min(max(self._zoom * factor, SMALLEST), LARGEST)
        anchor = self._to_figure(at) if at else self._centre
        self._move(zoom, anchor + (self._centre - anchor) * (self._zoom / zoom))

    def _move(self, zoom: float, centre: QPointF) -> None:
        """Pan the figure. It is centred where it fits, and otherwise never leaves an edge empty."""

        def held(value: float, low: float, high: float, pixels: int) -> float:
            half = pixels / zoom / 2
            return (low + high) / 2 if high - low <= 2 * half else min(max(value, low + half), high - half)

        left, top, right, bottom = self._bounds
        self._zoom, self.is_placed_by_user = zoom, True
        self._centre = QPointF(
            held(centre.x(), left, right, self.width()), held(centre.y(), top, bottom, self.height())
        )
        self._redraw.start()
        self.update()

    def _view(self, size: QSize | None = None) -> Bounds:
        """The part of the figure that is in sight, or that would be at another size."""
        size = self.size() if size is None else size
        half = QPointF(size.width(), size.height()) / 2 / self._zoom
        corner, opposite = self._centre - half, self._centre + half
        return Bounds(corner.x(), corner.y(), opposite.x(), opposite.y())

    def _to_figure(self, position: QPointF) -> QPointF:
        return self._centre + (position - QPointF(self.width(), self.height()) / 2) / self._zoom

    def to_screen(self, x: float, y: float) -> QPointF:
        return (QPointF(x, y) - self._centre) * self._zoom + QPointF(self.width(), self.height()) / 2

    def _box_at(self, position: QPointF) -> Box | None:
        point = self._to_figure(position)
        return self.diagram.box_at(point.x(), point.y()) if self.diagram else None

    def _draw(self) -> None:
        if self._draw_runner.busy:  # let it finish, or a stream of changes would never be seen
            self._redraw.start()
        elif self.diagram and self.isVisible():
            arguments = (
                self.diagram,
                theme.palette(),
                self._view(),
                72 * self._zoom * self.devicePixelRatioF(),
            )
            self._draw_runner.call(lambda: _render(*arguments), partial(self._show_picture, self.diagram))

    def _show_picture(self, diagram: Diagram, picture: _Picture) -> None:
        self._picture = picture
        if diagram is self.diagram and not self._layout_runner.busy:
            self.stale.clear()
        self.update()

    def commands(self) -> list[Command | None]:
        return [
            Command("Zoom In\t+", lambda: self.zoom_by(_ZOOM_STEP)),
            Command("Zoom Out\t-", lambda: self.zoom_by(1 / _ZOOM_STEP)),
            Command("Fit the Whole\t0", self.fit),
            None,
            Command("Enlarge the Pane, or Put It Back", self.enlarging_wanted.emit),
            Command("Export…", self.export_wanted.emit),
        ]

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setClipRect(self.rect().adjusted(2, 2, -2, -2))
            if not self._picture:
                paint_notice(painter, self.rect(), self.notice)
                return
            view = self._picture.view
            area = QRectF(self.to_screen(view.left, view.top), self.to_screen(view.right, view.bottom))
            painter.drawImage(area, self._picture.image)
            self._paint_position(painter)
        self.stale.paint()

    def _paint_position(self, painter: QPainter) -> None:
        """Paint thin scroll indicators where the figure does not fit."""
        whole, view, ink = self._bounds, self._view(), theme.colour("muted", 0.55)
        across, down = self.width() / (whole.right - whole.left), self.height() / (whole.bottom - whole.top)
        if across < self._zoom * 0.99:
            length = (view.right - view.left) * across
            painter.fillRect(QRectF((view.left - whole.left) * across, self.height() - 6, length, 3), ink)
        if down < self._zoom * 0.99:
            length = (view.bottom - view.top) * down
            painter.fillRect(QRectF(self.width() - 6, (view.top - whole.top) * down, 3, length), ink)

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Show, QEvent.Type.StyleChange, QEvent.Type.DevicePixelRatioChange):
            self._redraw.start()
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.is_placed_by_user:
            focus, before = self.diagram and self.diagram.focus, self._view(event.oldSize())
            self._move(self._zoom, self._centre)
            if focus and before.contains(focus.bounds):
                self._bring_into_sight(focus)
        else:
            self._place()
        self.resized.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.pixelDelta().isNull() or event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom_by(_ZOOM_STEP ** (event.angleDelta().y() / 120), event.position())
        else:  # a touchpad
            self._move(self._zoom, self._centre - QPointF(event.pixelDelta()) / self._zoom)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := _ARROWS.get(Qt.Key(event.key())):
            self._move(self._zoom, self._centre - QPointF(*step) * _PAN_STEP / self._zoom)
        elif event.text() in ("+", "=", "-"):
            self.zoom_by(1 / _ZOOM_STEP if event.text() == "-" else _ZOOM_STEP)
        elif event.text() == "0":
            self.fit()
        else:
            super().keyPressEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed_at, self._dragged = event.position(), False
        else:
            event.ignore()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed_at is None:
            box = self._box_at(event.position())
            is_link = box is not None and box.target is not None
            self.setCursor(Qt.CursorShape.PointingHandCursor if is_link else Qt.CursorShape.ArrowCursor)
            self.setToolTip(plain_tooltip(box.tooltip) if box else "")
        elif self._dragged or (event.position() - self._pressed_at).manhattanLength() > 4:
            self._move(self._zoom, self._centre - (event.position() - self._pressed_at) / self._zoom)
            self._pressed_at, self._dragged = event.position(), True

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        was_click = self._pressed_at is not None and not self._dragged
        self._pressed_at = None
        if was_click and (box := self._box_at(event.position())) and box.target is not None:
            self.clicked.emit(box.target)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.diagram:
            pop_up(self, self.commands(), event)


def _render(diagram: Diagram, palette: Palette, view: Bounds, dpi: float) -> _Picture:
    with drawing():
        figure = diagram.figure(palette, view, dpi)
        pixels, width, height = rasterise(figure)
        release(figure)
    return _Picture(QImage(pixels, width, height, QImage.Format.Format_RGBA8888).copy(), diagram.drawn_part(view))


def zoom_commands(window: QWidget) -> list[Command | None]:
    """Make the zoom commands. They act on the figure that has the focus, or else on the first in sight."""

    def figure() -> FigureView | None:
        views = [view for view in window.findChildren(FigureView) if view.isVisible() and view.diagram]
        return next((view for view in views if view.hasFocus()), views[0] if views else None)

    def command(text: str, keys: str, act: Callable[[FigureView], None]) -> Command:
        return Command(text, lambda: act(view) if (view := figure()) else None, (keys,), enabled=lambda: bool(figure()))

    return [
        command("Zoom &In", "Ctrl++", lambda view: view.zoom_by(_ZOOM_STEP)),
        command("Zoom &Out", "Ctrl+-", lambda view: view.zoom_by(1 / _ZOOM_STEP)),
        command("&Fit the Whole Figure", "Ctrl+0", FigureView.fit),
    ]
