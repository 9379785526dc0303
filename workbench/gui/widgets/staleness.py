"""Dimming a view while what it shows belongs to an earlier selection."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QWidget

from workbench.gui.theme import colour

_GRACE_MS = 60  # so that an answer which comes at once causes no flicker


class Staleness(QTimer):
    """Its widget calls `paint` after its own painting, and `clear` when the new contents are there."""

    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget, singleShot=True, interval=_GRACE_MS)
        self._widget, self.is_marked = widget, False
        self.timeout.connect(widget.update)

    def mark(self) -> None:
        if not self.is_marked:
            self.is_marked = True
            self.start()

    def clear(self) -> None:
        if self.is_marked:
            self.is_marked = False
            self._widget.update()

    def paint(self) -> None:
        if self.is_marked and not self.isActive():
            with QPainter(self._widget) as painter:
                painter.fillRect(self._widget.rect().adjusted(1, 1, -1, -1), colour("paper", 0.85))
