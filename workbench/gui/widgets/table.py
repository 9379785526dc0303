"""A table over any sequence. Only the rows in sight are ever read, so a million scroll as well as ten."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QPointF,
    QRect,
    Qt,
    Signal,
)
from PySide6.QtGui import (
    QContextMenuEvent,
    QFont,
    QFontMetrics,
    QKeyEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QTextCharFormat,
    QTextLayout,
    QTextOption,
)
from PySide6.QtWidgets import QHeaderView, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from workbench.gui.theme import colour
from workbench.gui.widgets.basics import Command, plain_tooltip, pop_up, utf16_length
from workbench.gui.widgets.staleness import Staleness
from workbench.parsing.parser import Parse

_Index = QModelIndex | QPersistentModelIndex
_PADDING, _LEADING = 6, 9
_CACHED_ROWS, _MEASURED_ROWS = 500, 30
_LEAST_ROWS, _MOST_WRAPPED = 5, 9  # the height of a table that wraps, in rows of one line
_READABLE = 22  # digits of a shared column
_Role, _Align, _Select = Qt.ItemDataRole, Qt.AlignmentFlag, QItemSelectionModel.SelectionFlag
_LEFT, _RIGHT = _Align.AlignLeft | _Align.AlignVCenter, _Align.AlignRight | _Align.AlignVCenter


class Cell(NamedTuple):
    """A cell's text and its look.

    `ink` names a colour of the palette, `mark` is a range of characters to highlight, `bar` a share. Words
    before the mark give way to it, except for the first `head` characters.
    """

    text: str
    ink: str = "ink"
    mark: tuple[int, int] | None = None
    bar: float | None = None
    head: int = 0


def marked_tokens(parse: Parse, start: int, end: int) -> Cell:
    """Show a sentence as the parser saw it, with some of its tokens marked."""
    text, tokens = parse.grammar.matching.text, parse.tokens
    stop = len(text(tokens[:end]))
    return Cell(text(tokens), mark=(stop - len(text(tokens[start:end])), stop))


@dataclass(frozen=True)
class Column:
    """A column's heading and contents.

    `width` is in digits, or 0 to share what is left. With a `key`, a click on the header sorts.
    One that `is_spare` is hidden, the first of them first, while the shared columns would be too narrow to read.
    One that `fits` is as wide as its first rows need, if there is room.
    `plain_title` is shown to people who keep a voice assistant's templates.
    """

    title: str
    cell: Callable[[Any], Cell | str]
    width: int = 0
    numeric: bool = False
    help: str = ""
    key: Callable[[Any], Any] | None = None
    is_spare: bool = False
    fits: bool = False
    plain_title: str = ""

    def text(self, row: Any) -> str:
        cell = self.cell(row)
        return cell if isinstance(cell, str) else cell.text


class _Model(QAbstractTableModel):
    """The Qt model of a table, which computes cells only when they are shown."""

    def __init__(self, columns: list[Column], parent: QTableView) -> None:
        super().__init__(parent)
        self.columns = columns
        self.rows: Sequence[Any] = ()
        self.cache: dict[int, list[Cell]] = {}
        self.is_plain = False

    def title(self, column: Column) -> str:
        return (self.is_plain and column.plain_title) or column.title

    def cells(self, row: int) -> list[Cell]:
        if row not in self.cache:
            if len(self.cache) > _CACHED_ROWS:
                self.cache.clear()
            value = self.rows[row]
            cells = (column.cell(value) for column in self.columns)
            self.cache[row] = [Cell(cell) if isinstance(cell, str) else cell for cell in cells]
        return self.cache[row]

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(self.columns)

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> str | None:
        if role not in (_Role.DisplayRole, _Role.AccessibleTextRole, _Role.ToolTipRole):
            return None
        text = self.cells(index.row())[index.column()].text
        return plain_tooltip(text if len(text) > 20 else "") if role == _Role.ToolTipRole else text

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> object:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        column = self.columns[section]
        if role == _Role.TextAlignmentRole:
            return _RIGHT if column.numeric else _LEFT
        return self.title(column) if role == _Role.DisplayRole else column.help if role == _Role.ToolTipRole else None


class _Painter(QStyledItemDelegate):
    """Paints cells with their marks and bars."""

    def __init__(self, model: _Model) -> None:
        super().__init__(model)
        self.model = model

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        cell, metrics = self.model.cells(index.row())[index.column()], option.fontMetrics
        area = option.rect.adjusted(_PADDING, 0, -_PADDING, 0)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, colour("accent", 0.18))
        if cell.bar is not None:
            length = round(area.width() * cell.bar)
            painter.fillRect(area.right() - length + 1, area.bottom() - 3, length, 2, colour("accent", 0.8))
        text = self._highlight(painter, option, area, cell, *cell.mark) if cell.mark else cell.text
        side = _RIGHT if self.model.columns[index.column()].numeric else _LEFT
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


class _WrappingPainter(_Painter):
    """Paints the cells of shared columns on several lines."""

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        if self.model.columns[index.column()].width:
            super().paint(painter, option, index)
            return
        cell, area = self.model.cells(index.row())[index.column()], option.rect.adjusted(_PADDING, 0, -_PADDING, 0)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, colour("accent", 0.18))
        painter.setPen(colour(cell.ink))
        _wrapped(cell, option.font, area.width()).draw(painter, QPointF(area.left(), area.top() + _LEADING / 2))


def _wrapped(cell: Cell, font: QFont, width: int) -> QTextLayout:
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


class Table(QTableView):
    """A table with a row for each value of a sequence.

    `chosen` gives the current row's value, or None; `opened` gives one on Enter or a double click.
    """

    _hidden: Sequence[Column] = ()
    is_exported = True  # unless it only serves to choose something

    chosen = Signal(object)
    opened = Signal(object)
    export_wanted = Signal()
    enlarging_wanted = Signal()

    def __init__(self, name: str, columns: list[Column], empty: str = "", wraps: bool = False) -> None:
        """A short table that `wraps` shows every cell whole, on as many lines as it takes."""
        super().__init__()
        self._wraps, self.stale = wraps, Staleness(self.viewport())
        self._model = _Model(columns, self)
        self._empty = empty
        self._sort: tuple[int, bool] | None = None
        self.setAccessibleName(name)
        self.setModel(self._model)
        self.setItemDelegate((_WrappingPainter if wraps else _Painter)(self._model))
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSectionsClickable(any(column.key for column in columns))
        self.horizontalHeader().sectionClicked.connect(self.sort_by)
        self.selectionModel().currentRowChanged.connect(lambda: self.chosen.emit(self.current))
        self.doubleClicked.connect(lambda: self.opened.emit(self.current))

    @property
    def rows(self) -> Sequence[Any]:
        return self._model.rows

    @property
    def columns(self) -> list[Column]:
        return self._model.columns

    @property
    def current(self) -> Any:
        index = self.currentIndex()
        return self.rows[index.row()] if index.isValid() else None

    @property
    def current_row(self) -> int:
        return max(self.currentIndex().row(), 0)

    def selected(self, most: int) -> list[Any]:
        spans = sorted((span.top(), span.bottom()) for span in self.selectionModel().selection().toList())
        rows = (row for top, bottom in spans for row in range(top, min(bottom + 1, top + most)))
        return [self.rows[row] for row in list(dict.fromkeys(rows))[:most]]

    def set_rows(self, rows: Sequence[Any], select: int | None = 0, empty: str | None = None) -> None:
        """Replace the rows, keeping the scroll position if the selected row is in sight there."""
        scrolled = self.verticalScrollBar().value()
        self._empty, rows = self._empty if empty is None else empty, self.in_order(rows)
        self.stale.clear()
        if len(rows) or len(self.rows):
            self._model.beginResetModel()
            self._model.rows, self._model.cache = rows, {}
            self._model.endResetModel()
            if self._wraps or any(column.fits for column in self.columns):
                self._fit_columns()
            self.updateGeometries()
            self.verticalScrollBar().setValue(scrolled)
        else:  # only the notice changes
            self._model.rows = rows
            self.viewport().update()
        if len(rows) and select is not None:
            self.select(select)
        else:
            self.chosen.emit(None)

    def in_order(self, rows: Sequence[Any]) -> Any:
        """The rows as the user has sorted the table. Any thread may ask."""
        if (sort := self._sort) and (key := self.columns[sort[0]].key):
            return sorted(rows, key=key, reverse=sort[1])
        return rows

    def use_plain_titles(self, is_plain: bool) -> None:
        if is_plain != self._model.is_plain:
            self._model.is_plain = is_plain
            self._fit_columns()
            self.horizontalHeader().viewport().update()

    def hide_columns(self, columns: Sequence[Column]) -> None:
        """Hide just these, besides any spare ones that there is no room for."""
        self._hidden = columns
        self._hide_spare_columns()

    def set_columns(self, columns: list[Column]) -> None:
        self._model.beginResetModel()
        self._model.columns, self._model.rows, self._sort = columns, (), None
        self._model.endResetModel()
        self._fit_columns()

    def sort_by(self, section: int) -> None:
        if self.columns[section].key:
            descending = not self._sort[1] if self._sort and self._sort[0] == section else self.columns[section].numeric
            self._sort = section, descending
            order = Qt.SortOrder.DescendingOrder if descending else Qt.SortOrder.AscendingOrder
            self.horizontalHeader().setSortIndicatorShown(True)
            self.horizontalHeader().setSortIndicator(section, order)
            self.set_rows(self.rows)

    def select(self, row: int) -> None:
        if len(self.rows):
            index = self._model.index(min(max(row, 0), len(self.rows) - 1), 0)
            self.selectionModel().setCurrentIndex(index, _Select.ClearAndSelect | _Select.Rows)
            self.scrollTo(self.currentIndex())

    def move_selection(self, step: int) -> None:
        self.select(self.current_row + step)

    def height_for(self, rows: int) -> int:
        """The height that shows the header and so many rows."""
        return (self.fontMetrics().height() + _LEADING) * (rows + 1) + 6

    def refresh(self) -> None:
        self._model.cache.clear()
        self.viewport().update()

    def text_at(self, row: int) -> list[str]:
        return [cell.text for cell in self._model.cells(row)]

    def keyboardSearch(self, search: str) -> None:
        """Disable Qt's type-ahead search: letters are commands here, and it would read every row."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentIndex().isValid():
            self.opened.emit(self.current)
        elif event.key() in (Qt.Key.Key_Home, Qt.Key.Key_End):
            self.select(0 if event.key() == Qt.Key.Key_Home else len(self.rows))
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if len(self.rows) and self.is_exported:
            enlarging = Command("Enlarge the Pane, or Put It Back", self.enlarging_wanted.emit)
            pop_up(self, [enlarging, Command("Export as CSV…", self.export_wanted.emit)], event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_columns()
        super().resizeEvent(event)

    def _fit_columns(self) -> None:
        metrics, header = self.fontMetrics(), self.horizontalHeader()
        self.verticalHeader().setDefaultSectionSize(metrics.height() + _LEADING)
        for section, column in enumerate(self.columns):
            header.setSectionResizeMode(
                section, QHeaderView.ResizeMode.Fixed if column.width else QHeaderView.ResizeMode.Stretch
            )
        self._hide_spare_columns()
        if self._wraps:
            self._fit_rows()

    def _hide_spare_columns(self) -> None:
        """Hide the spare columns that there is no room for, and give the room that is left to those that fit."""
        header, columns = self.horizontalHeader(), self.columns
        widths = [self._width_of(column) * (column not in self._hidden) for column in columns]
        lacking = sum(widths) - self.width() + self.verticalScrollBar().sizeHint().width()
        for section, column in enumerate(columns):
            header.setSectionHidden(section, is_hidden := column in self._hidden or (column.is_spare and lacking > 0))
            lacking -= widths[section] * is_hidden
        for section, column in enumerate(columns):
            if column.width and not header.isSectionHidden(section):
                more = max(min(self._needed_by(section) - widths[section], -lacking), 0) if column.fits else 0
                header.resizeSection(section, widths[section] + more)
                lacking += more

    def _needed_by(self, section: int) -> int:
        texts = (self._model.cells(row)[section].text for row in range(min(len(self.rows), _MEASURED_ROWS)))
        return max(map(self.fontMetrics().horizontalAdvance, texts), default=0) + 2 * _PADDING + 2

    def _fit_rows(self) -> None:
        shared = next(section for section, column in enumerate(self.columns) if not column.width)
        room = self.width() - self.verticalScrollBar().sizeHint().width() - 2 * _PADDING - 2
        room -= sum(self._width_of(column) for column in self.columns if column.width)
        for row in range(len(self.rows)):
            lines = _wrapped(self._model.cells(row)[shared], self.font(), room).lineCount()
            self.setRowHeight(row, lines * self.fontMetrics().height() + _LEADING)
        needed = self.verticalHeader().length() + self.height_for(0)
        self.setMinimumHeight(min(max(needed, self.height_for(_LEAST_ROWS)), self.height_for(_MOST_WRAPPED)))

    def _width_of(self, column: Column) -> int:
        metrics = self.fontMetrics()
        title = metrics.horizontalAdvance(self._model.title(column)) + (18 if column.key else 2)
        return max(metrics.horizontalAdvance("0" * (column.width or _READABLE)), title) + 2 * _PADDING + 2

    def paintEvent(self, event: QPaintEvent) -> None:
        # Painting from Python takes the interpreter lock once, not once for every cell.
        super().paintEvent(event)
        if not len(self.rows):
            with QPainter(self.viewport()) as painter:
                paint_notice(painter, self.viewport().rect(), self._empty)
        self.stale.paint()


def paint_notice(painter: QPainter, area: QRect, text: str) -> None:
    """Paint a message that says why a pane is empty."""
    painter.setPen(colour("muted"))
    painter.drawText(area.adjusted(16, 0, -16, 0), _Align.AlignCenter | Qt.TextFlag.TextWordWrap, text)
