"""Painting a table's cells, on one line or wrapped."""

import re

from PySide6.QtCore import (
    QPointF,
    QRect,
    Qt,
)
from PySide6.QtGui import (
    QFont,
    QFontMetrics,
    QPainter,
    QTextCharFormat,
    QTextLayout,
    QTextOption,
)
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from workbench.gui.theme import colour
from workbench.gui.widgets.basics import utf16_length
from workbench.gui.widgets.table.columns import Cell
from workbench.gui.widgets.table.model import Index, TableModel, alignment_of

PADDING, LEADING = 6, 9  # in pixels: beside a text, and added to its height
_BETWEEN_PARTS = re.compile("[ |]")
_HEAD_SHARE = 0.5  # of a cell: the most that its head keeps while the mark lacks room


class CellPainter(QStyledItemDelegate):
    """Paints cells with their marks and bars."""

    def __init__(self, model: TableModel) -> None:
        super().__init__(model)
        self.model = model

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        area = option.rect.adjusted(PADDING, 0, -PADDING, 0)
        cell = fitted(self.model.shown(index), option.fontMetrics, area.width())
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, colour("accent", 0.18))
        if cell.bar is not None:
            length = round(area.width() * cell.bar)
            painter.fillRect(area.right() - length + 1, area.bottom() - 3, length, 2, colour("accent", 0.8))
        if cell.mark:
            _highlight(painter, option, cell.text, *cell.mark)
        painter.setPen(colour(cell.ink))
        painter.drawText(area, alignment_of(self.model.columns[index.column()]), cell.text)


def fitted(cell: Cell, metrics: QFontMetrics, width: int) -> Cell:
    """Shorten a cell to a width, with its mark in sight. A long name loses its middle, since its end tells it apart."""
    if cell.tail and metrics.horizontalAdvance(cell.text) > width:
        tail = cell.text[-cell.tail :]
        tail = tail if metrics.horizontalAdvance(tail) < width / 3 else " " + tail.split()[0]
        rest = fitted(
            cell._replace(text=cell.text[: -cell.tail], tail=0), metrics, width - metrics.horizontalAdvance(tail)
        )
        return rest._replace(text=rest.text + tail)
    if cell.mark:
        cell = _up_to_mark(cell, metrics, width, *cell.mark)
    text = metrics.elidedText(cell.text, Qt.TextElideMode.ElideRight, width)
    if text != cell.text and not cell.mark and " " not in cell.text.removeprefix("→ "):
        text = metrics.elidedText(cell.text, Qt.TextElideMode.ElideMiddle, width)
    return cell._replace(text=text)


def _up_to_mark(cell: Cell, metrics: QFontMetrics, width: int, start: int, end: int) -> Cell:
    """Leave out as many words before the mark as would push it out of sight, and shorten a long head."""
    advance, text, head = metrics.horizontalAdvance, cell.text, min(cell.head, start)
    if advance(text[:end] + " …") > width and advance(text[:head]) > _HEAD_SHARE * width:
        room = max(width - advance(text[head:end] + " …"), round(_HEAD_SHARE * width))
        short = metrics.elidedText(text[:head], Qt.TextElideMode.ElideMiddle, room)
        text, start, end, head = short + text[head:], start - head + len(short), end - head + len(short), len(short)
    while advance(text[:end] + " …") > width and (gap := _BETWEEN_PARTS.search(text, head + 2, start)):
        cut = gap.start()
        text, start, end = text[:head] + "…" + text[cut:], start - cut + head + 1, end - cut + head + 1
    return cell._replace(text=text, mark=(start, end))


def _highlight(painter: QPainter, option: QStyleOptionViewItem, text: str, start: int, end: int) -> None:
    advance, area = option.fontMetrics.horizontalAdvance, option.rect
    runs_leftward = "\u0590" <= text[:1] <= "\u08ff"
    left = area.left() + PADDING + advance(text[end:] if runs_leftward else text[:start]) - 2
    mark = QRect(left, area.top() + 2, advance(text[start:end]) + 4, area.height() - 4).intersected(area)
    if start < len(text):
        painter.fillRect(mark, colour("new", 0.22))
        painter.fillRect(mark.left(), mark.bottom(), mark.width(), 1, colour("new"))


class WrappingPainter(CellPainter):
    """Paints the cells of shared columns on several lines."""

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        if self.model.columns[index.column()].width:
            super().paint(painter, option, index)
            return
        cell, area = self.model.cells(index.row())[index.column()], option.rect.adjusted(PADDING, 0, -PADDING, 0)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, colour("accent", 0.18))
        painter.setPen(colour(cell.ink))
        wrapped(cell, option.font, area.width()).draw(painter, QPointF(area.left(), area.top() + LEADING / 2))


def wrapped(cell: Cell, font: QFont, width: int) -> QTextLayout:
    """Lay out a cell's text on as many lines as a width needs."""
    layout, options = QTextLayout(cell.text, font), QTextOption()
    options.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    layout.setTextOption(options)
    if cell.mark:
        mark = QTextLayout.FormatRange()
        mark.start, stop = (utf16_length(cell.text[:edge]) for edge in cell.mark)
        look = QTextCharFormat()
        look.setBackground(colour("new", 0.22))
        look.setFontUnderline(True)
        look.setUnderlineColor(colour("new"))
        mark.length, mark.format = stop - mark.start, look
        layout.setFormats([mark])
    layout.beginLayout()
    while (line := layout.createLine()).isValid():
        line.setLineWidth(max(width, 40))
        line.setPosition(QPointF(0, line.lineNumber() * QFontMetrics(font).height()))
    layout.endLayout()
    return layout
