"""What the window expects of a page."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from workbench.gui.session import Session
from workbench.gui.widgets.basics import Command


class Page(QWidget):
    """Its commands fill the menu named `menu`, and their keys work while the page is in sight."""

    title = ""
    menu = ""
    wanted = Signal()  # it has followed a link, and asks to be shown

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session

    def commands(self) -> list[Command | None]:
        return []

    def find(self) -> None:  # type: ignore[override]
        """Put the cursor in the page's search box."""
