"""A table's rows and columns, as Qt asks for them."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtWidgets import QTableView

from workbench.gui.widgets.basics import plain_tooltip
from workbench.gui.widgets.table.columns import Cell, Column

Index = QModelIndex | QPersistentModelIndex
_CACHED_ROWS = 500
_Role, _Align = Qt.ItemDataRole, Qt.AlignmentFlag


def alignment_of(column: Column) -> Qt.AlignmentFlag:
    return (_Align.AlignRight if column.numeric else _Align.AlignLeft) | _Align.AlignVCenter


class TableModel(QAbstractTableModel):
    """The Qt model of a table, which computes cells only when they are shown."""

    def __init__(self, columns: list[Column], parent: QTableView) -> None:
        super().__init__(parent)
        self.columns = columns
        self.rows: Sequence[Any] = ()
        self.cache: dict[int, list[Cell]] = {}
        self.is_plain = False
        self.shrunk: set[int] = set()  # the columns that show only their signs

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

    def shown(self, index: Index) -> Cell:
        """Return a cell as it is painted."""
        cell = self.cells(index.row())[index.column()]
        return Cell(cell.sign or cell.text[:1], cell.ink) if index.column() in self.shrunk else cell

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.columns)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> str | None:
        if role not in (_Role.DisplayRole, _Role.AccessibleTextRole, _Role.ToolTipRole):
            return None
        text = self.cells(index.row())[index.column()].text
        if role == _Role.ToolTipRole:
            return plain_tooltip(text if len(text) > 20 or index.column() in self.shrunk else "")
        return text

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> object:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        column = self.columns[section]
        if role == _Role.TextAlignmentRole:
            return alignment_of(column)
        if role == _Role.DisplayRole:
            return "" if section in self.shrunk else self.title(column)
        return column.help if role == _Role.ToolTipRole else None
