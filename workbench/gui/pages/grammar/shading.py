"""Shading stretches of the editor's text. Only those in sight are handed to Qt, since a lexicon can have thousands."""

from collections.abc import Iterable, Iterator

from PySide6.QtGui import QTextBlock, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit

from workbench.grammar.rules import Place
from workbench.gui.pages.grammar.margin import blocks_in_sight
from workbench.gui.theme import colour
from workbench.gui.widgets.basics import utf16_length


class Shading:
    """`stretches` has the columns that are shaded, by line. An end of None is the line's."""

    def __init__(self, places: Iterable[Place] = (), ink: str = "muted") -> None:
        self._ink = ink
        self.stretches: dict[int, list[tuple[int, int | None]]] = {}
        for _, first, start, last, end in places:
            for line in range(first, last + 1):
                self.stretches.setdefault(line, []).append((start * (line == first), end if line == last else None))

    def selections(self, editor: QPlainTextEdit) -> Iterator[QTextEdit.ExtraSelection]:
        for block, _ in blocks_in_sight(editor) if self.stretches else ():
            for start, end in self.stretches.get(block.blockNumber() + 1, ()):
                yield _selection(block, start, end, self._ink)


def _selection(block: QTextBlock, start: int, end: int | None, ink: str) -> QTextEdit.ExtraSelection:
    text, selection, cursor = block.text(), QTextEdit.ExtraSelection(), QTextCursor(block)
    start = max(start, len(text) - len(text.lstrip()))
    cursor.setPosition(block.position() + utf16_length(text[:start]))
    cursor.setPosition(block.position() + utf16_length(text[:end]), QTextCursor.MoveMode.KeepAnchor)
    selection.format.setBackground(colour(ink, 0.22))
    selection.cursor = cursor
    return selection
