"""A box for typing a sentence."""

from collections.abc import Callable

from PySide6.QtWidgets import QLineEdit

from workbench.corpus.readers.assist.recognition import looks_like_assist
from workbench.gui.widgets.basics import line_edit


def sentence_box(placeholder: str, take_lines: Callable[[str], object]) -> QLineEdit:
    """Make a box that hands over several lines, or one of a log, as soon as they are pasted, and is empty again."""
    box = line_edit(placeholder)
    box.setMaxLength(2**31 - 1)

    def look(text: str) -> None:
        if len(text.strip().splitlines()) > 1 or looks_like_assist(text):
            box.clear()
            take_lines(text)

    box.textEdited.connect(look)
    return box
