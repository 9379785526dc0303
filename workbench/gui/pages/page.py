"""What the window expects of a page."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from workbench.gui.session import Session
from workbench.gui.widgets.basics import Command


class Page(QWidget):
    """Its commands fill the menu named `menu`, and their keys work while the page is in sight."""

    title = ""
    menu = ""
    needs = ""  # what it does not apply without
    search: QLineEdit | None = None
    wanted = Signal()  # it has followed a link, and asks to be shown

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session

    @property
    def applies(self) -> bool:
        """Whether it has anything to show for the open grammar."""
        return True

    def commands(self) -> list[Command | None]:
        return []

    def start_search(self) -> None:
        if self.search:
            self.search.setFocus()
            self.search.selectAll()
