"""Painting a table's cells, on one line or wrapped."""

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


class CellPainter(QStyledItemDelegate):
    """Paints cells with their marks and bars."""

    def __init__(self, model: TableModel) -> None:
        super().__init__(model)
        self.model = model

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        cell, metrics = self.model.shown(index), option.fontMetrics
        area = option.rect.adjusted(PADDING, 0, -PADDING, 0)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, colour("accent", 0.18))
        if cell.bar is not None:
            length = round(area.width() * cell.bar)
            painter.fillRect(area.right() - length + 1, area.bottom() - 3, length, 2, colour("accent", 0.8))
        text = self._highlight(painter, option, area, cell, *cell.mark) if cell.mark else cell.text
        side = alignment_of(self.model.columns[index.column()])
        painter.setPen(colour(cell.ink))
        painter.drawText(
            area,
            side,
            metrics.elidedText(text, Qt.TextElideMode.ElideRight, area.width()),
        )

    def _highlight(
        self, painter: QPainter, option: QStyleOptionViewItem, area: QRect, cell: Cell, start: int, end: int
    ) -> str:
        """Highlight a range. Returns the text without as many first words as would push the range out of sight."""
        advance = option.fontMetrics.horizontalAdvance
        text, head = cell.text, cell.head if advance(cell.text[: cell.head]) < 0.6 * area.width() else 0
        while advance(text[:end] + " …") > area.width() and (cut := text.find(" ", head + 2, start)) > 0:
            text, start, end = text[:head] + "…" + text[cut:], start - cut + head + 1, end - cut + head + 1
        left, width = area.left() + advance(text[:start]) - 2, advance(text[start:end]) + 4
        if text[:1] >= "\u0590" and text[:1] <= "\u08ff":  # a script that runs from the right
            left = area.left() + advance(text[end:]) - 2
        mark = QRect(left, area.top() + 2, width, area.height() - 4).intersected(option.rect)
        painter.fillRect(mark, colour("new", 0.22))
        painter.fillRect(mark.left(), mark.bottom(), mark.width(), 1, colour("new"))
        return text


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
