"""A table over any sequence. Only the rows in sight are ever read, so a million scroll as well as ten."""

from workbench.gui.widgets.table.columns import Cell, Column, marked_tokens
from workbench.gui.widgets.table.view import Table

__all__ = ["Cell", "Column", "Table", "marked_tokens"]
