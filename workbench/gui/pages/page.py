"""What the window expects of a page."""

from collections.abc import Callable
from typing import Any, NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from workbench.execution.steps import Steps
from workbench.gui.session import Session
from workbench.gui.widgets.basics import Command


class Export(NamedTuple):
    """A document that a page can write: its title in a menu, the file name that is offered, and the work."""

    title: str
    name: str
    suffix: str
    steps: Callable[[], Steps[bytes]]


class Page(QWidget):
    """Its commands fill the menu named `menu`, and their keys work while the page is in sight."""

    title = ""
    menu = ""
    has_grammar_text = False  # of its own, so that none is put beside it
    is_for_templates = True  # else it stands under More while the grammar is a voice assistant's
    needs = ""  # what it does not apply without
    search: QLineEdit | None = None
    wanted = Signal()  # it has followed a link, and asks to be shown
    export_wanted = Signal(object)  # one of its `exports`

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session

    @property
    def applies(self) -> bool:
        """Whether it has anything to show for the open grammar."""
        return True

    @property
    def place(self) -> object:
        """What it has in sight, for Back and Forward to give to `return_to`. None if it needs no restoring."""
        return None

    def return_to(self, place: Any) -> None:
        raise NotImplementedError

    def commands(self) -> list[Command | None]:
        return []

    def exports(self) -> list[Export]:
        """What it can write besides its figures and tables."""
        return []

    def start_search(self) -> None:
        if self.search:
            self.search.setFocus()
            self.search.selectAll()
