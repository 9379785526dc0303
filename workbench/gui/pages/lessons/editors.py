"""The small editors for a lesson's grammar and sentences."""

from collections.abc import Sequence
from typing import TypeVar

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QPlainTextEdit

from workbench.grammar.rules import Place
from workbench.gui.pages.grammar.highlighter import Highlighter
from workbench.gui.pages.grammar.margin import blocks_in_sight
from workbench.gui.pages.grammar.shading import Shading
from workbench.gui.theme import code_font, on_new_theme
from workbench.gui.widgets.basics import named

Editor = TypeVar("Editor", bound=QPlainTextEdit)


def code_box(editor: Editor, name: str) -> Editor:
    """Name an editor, and give it the look of code."""
    editor.setFont(code_font(editor.font()))
    editor.setTabChangesFocus(True)
    return named(editor, name)


class GrammarBox(QPlainTextEdit):
    """An editor for a small grammar, which can mark rules until it is typed in."""

    def __init__(self, name: str) -> None:
        super().__init__()
        code_box(self, name)
        self._shading = Shading()
        self._colours = Highlighter(self.document())
        self._colours.visible = range(1000)
        on_new_theme(self, self._recolour)
        self.document().contentsChange.connect(lambda _at, gone, added: self.mark(()) if gone or added else None)
        self.verticalScrollBar().valueChanged.connect(self._paint_marks)

    def mark(self, places: Sequence[Place]) -> None:
        """Mark some places, and scroll to the first unless one is in sight."""
        self._shading = Shading(places, "new")
        in_sight = [block.blockNumber() + 1 for block, _ in blocks_in_sight(self)] if places else []
        if places and not any(place.line in in_sight[:-1] for place in places):
            first = self.document().findBlockByNumber(places[0].line - 1).firstLineNumber()
            self.verticalScrollBar().setValue(first - len(in_sight) // 2)
        self._paint_marks()

    def _paint_marks(self) -> None:
        self.setExtraSelections(list(self._shading.selections(self)))

    def _recolour(self) -> None:
        self._colours.rehighlight()
        self._paint_marks()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._paint_marks()
