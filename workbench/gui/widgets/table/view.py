"""The table itself: its selection, its keys and the widths of its columns."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import (
    QItemSelectionModel,
    QMetaMethod,
    Qt,
    Signal,
)
from PySide6.QtGui import (
    QContextMenuEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QShortcut,
)
from PySide6.QtWidgets import QHeaderView, QTableView, QWidget

from workbench.gui.widgets.basics import Command, paint_notice, pop_up
from workbench.gui.widgets.staleness import Staleness
from workbench.gui.widgets.table.columns import Column
from workbench.gui.widgets.table.model import TableModel
from workbench.gui.widgets.table.painters import LEADING, PADDING, CellPainter, WrappingPainter, wrapped

_MEASURED_ROWS = 30
_LEAST_ROWS, _MOST_WRAPPED = 5, 9  # the height of a table that wraps, in rows of one line
_Select = QItemSelectionModel.SelectionFlag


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
        self._model = TableModel(columns, self)
        self.notice = empty
        self._sort: tuple[int, bool] | None = None
        self.setAccessibleName(name)
        self.setModel(self._model)
        self.setItemDelegate((WrappingPainter if wraps else CellPainter)(self._model))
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
        self.notice, rows = self.notice if empty is None else empty, self.in_order(rows)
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

    def renew_rows(self, rows: Sequence[Any]) -> None:
        """Replace the rows by newer values for the same things, and keep the selection."""
        self._model.rows = rows
        self.refresh()
        self.chosen.emit(self.current)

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
        self._share_width()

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
            index = self._model.index(min(max(row, 0), len(self.rows) - 1), self._first_shown)
            self.selectionModel().setCurrentIndex(index, _Select.ClearAndSelect | _Select.Rows)
            self.scrollTo(self.currentIndex())

    def bind(self, key: str, action: Callable[[], object]) -> None:
        """Give the table a key that works only while it has the focus."""
        QShortcut(key, self, action).setContext(Qt.ShortcutContext.WidgetShortcut)

    def steer_from(self, box: QWidget) -> None:
        """Let Up and Down move the selection while a search box has the focus."""
        for key, step in ("Up", -1), ("Down", 1):
            QShortcut(key, box, partial(self.move_selection, step)).setContext(Qt.ShortcutContext.WidgetShortcut)

    def move_selection(self, step: int) -> None:
        self.select(self.current_row + step)

    def height_for(self, rows: int) -> int:
        """The height that shows the header and so many rows."""
        return (self.fontMetrics().height() + LEADING) * (rows + 1) + 6

    def refresh(self) -> None:
        self._model.cache.clear()
        self.viewport().update()

    def text_at(self, row: int) -> list[str]:
        return [cell.text for cell in self._model.cells(row)]

    def keyboardSearch(self, search: str) -> None:
        """Disable Qt's type-ahead search: letters are commands here, and it would read every row."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if is_enter and not self.isSignalConnected(QMetaMethod.fromSignal(self.opened)):
            event.ignore()  # its rows lead nowhere, so the key is for a dialog's default button
        elif is_enter and self.currentIndex().isValid():
            self.opened.emit(self.current)
        elif event.key() in (Qt.Key.Key_Home, Qt.Key.Key_End):
            self.select(0 if event.key() == Qt.Key.Key_Home else len(self.rows))
        else:
            super().keyPressEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() in (Qt.MouseButton.BackButton, Qt.MouseButton.ForwardButton):
            event.ignore()  # they are the window's
        else:
            super().mousePressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if len(self.rows) and self.is_exported:
            enlarging = Command("Enlarge the Pane, or Put It Back", self.enlarging_wanted.emit)
            pop_up(self, [enlarging, Command("Export as CSV…", self.export_wanted.emit)], event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_columns()
        super().resizeEvent(event)

    def _fit_columns(self) -> None:
        metrics, header = self.fontMetrics(), self.horizontalHeader()
        self.verticalHeader().setDefaultSectionSize(metrics.height() + LEADING)
        for section, column in enumerate(self.columns):
            header.setSectionResizeMode(
                section, QHeaderView.ResizeMode.Fixed if column.width else QHeaderView.ResizeMode.Stretch
            )
        self._share_width()
        if self._wraps:
            self._fit_rows()

    def _share_width(self) -> None:
        """Give each column its width, and what is left over to those that fit their rows."""
        header, widths = self.horizontalHeader(), self._least_widths()
        left_over = self._room - sum(widths)
        for section, column in enumerate(self.columns):
            header.setSectionHidden(section, not widths[section])
            if column.width and widths[section]:
                more = max(min(self._needed_by(section) - widths[section], left_over), 0) if column.fits else 0
                header.resizeSection(section, widths[section] + more)
                left_over -= more
        if (current := self.currentIndex()).isValid() and self.isColumnHidden(current.column()):
            self.selectionModel().setCurrentIndex(current.siblingAtColumn(self._first_shown), _Select.NoUpdate)

    @property
    def _first_shown(self) -> int:
        """The column for the cursor. In a hidden one, Qt neither moves it nor scrolls to it."""
        return next((section for section in range(len(self.columns)) if not self.isColumnHidden(section)), 0)

    @property
    def _room(self) -> int:
        return self.width() - self.verticalScrollBar().sizeHint().width()

    def _least_widths(self) -> list[int]:
        """List the columns' widths once enough of the spare ones have given way. That of a hidden one is 0."""
        widths = [self._width_of(column) * (column not in self._hidden) for column in self.columns]
        self._model.shrunk = set()
        for _, section in sorted((column.spare, n) for n, column in enumerate(self.columns) if column.spare):
            if sum(widths) <= self._room:
                break
            if self.columns[section].has_signs and widths[section]:
                self._model.shrunk.add(section)
                widths[section] = self.fontMetrics().horizontalAdvance("000") + 2 * PADDING
            else:
                widths[section] = 0
        return widths

    def _needed_by(self, section: int) -> int:
        texts = (self._model.cells(row)[section].text for row in range(min(len(self.rows), _MEASURED_ROWS)))
        return max(map(self.fontMetrics().horizontalAdvance, texts), default=0) + 2 * PADDING + 2

    def _fit_rows(self) -> None:
        shared = next(section for section, column in enumerate(self.columns) if not column.width)
        room = self._room - 2 * PADDING - 2
        room -= sum(self._width_of(column) for column in self.columns if column.width)
        for row in range(len(self.rows)):
            lines = wrapped(self._model.cells(row)[shared], self.font(), room).lineCount()
            self.setRowHeight(row, lines * self.fontMetrics().height() + LEADING)
        needed = self.verticalHeader().length() + self.height_for(0)
        most = min(self.height_for(_MOST_WRAPPED), self.window().height() // 4)  # more would enlarge a small window
        self.setMinimumHeight(max(min(needed, most), self.height_for(_LEAST_ROWS)))

    def _width_of(self, column: Column) -> int:
        metrics = self.fontMetrics()
        title = metrics.horizontalAdvance(self._model.title(column)) + (18 if column.key else 2)
        return max(metrics.horizontalAdvance("0" * (column.width or column.readable)), title) + 2 * PADDING + 2

    def paintEvent(self, event: QPaintEvent) -> None:
        # Painting from Python takes the interpreter lock once, not once for every cell.
        super().paintEvent(event)
        if not len(self.rows):
            with QPainter(self.viewport()) as painter:
                paint_notice(painter, self.viewport().rect(), self.notice)
        self.stale.paint()
