"""The panel that a user meets first: New, Open, the recent projects and the demos."""

from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from workbench import shipped
from workbench.gui.files.opening import Files, examples, opening_name
from workbench.gui.widgets.basics import STRETCH, button, column, label, row
from workbench.gui.widgets.table import Column, Table
from workbench.project.settings import Opening, paths_of

_WIDTH = 30  # in digits
_MOST_RECENT = 6


class _Entry(NamedTuple):
    title: str
    opening: Opening


class StartPanel(QWidget):
    """It stands beside the open project. A demo leaves it there, so that the next is one click away."""

    def __init__(self, files: Files) -> None:
        super().__init__()
        self._files = files
        self.recent = self._list("Recent", "What you open is listed here.")
        self.demos = self._list("Demos", "")
        self.demos.set_rows([_Entry(*pair) for pair in examples()], None)
        self.close_button = button("✕", self.hide, "Close this panel. File ▸ Start brings it back")
        self.close_button.setAccessibleName("Close the start panel")
        self.close_button.setProperty("flat", True)
        self.open_button = button("Open…", files.choose, "A project, or a grammar with or without its corpus", True)
        self.new_button = button("New…", files.new, "Grow a grammar from sentences alone")
        self.setLayout(
            column(
                row(label("Start", "title"), STRETCH, self.close_button),
                label("Open a grammar and some sentences, and see what the grammar is missing.", "muted", wrap=True),
                row(self.open_button, self.new_button),
                self.recent,
                (self.demos, 1),
                margin=10,
            )
        )
        self.setObjectName("start")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * _WIDTH) + 20)
        self.hide()
        files.session.opened.connect(self._follow_project)

    def _list(self, title: str, empty: str) -> Table:
        table = Table(title, [Column(title, lambda entry: entry.title)], empty)
        table.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        table.clicked.connect(lambda: self._files.open(table.current.opening))
        table.doubleClicked.disconnect()  # its first click has opened the entry
        table.opened.connect(lambda entry: self._files.open(entry.opening))
        return table

    def showEvent(self, event: object) -> None:
        own = [each for each in self._files.settings.recent if not shipped.is_shipped(paths_of(each)[0])]
        self.recent.set_rows([_Entry(opening_name(each), each) for each in own[:_MOST_RECENT]], None)
        self.recent.setFixedHeight(self.recent.height_for(max(len(self.recent.rows), 2)))

    def _follow_project(self) -> None:
        if not shipped.is_shipped(self._files.session.project.grammar_path):
            self.hide()
