"""Colours a grammar's text, as its notation tells the pieces apart."""

from collections.abc import Callable

from PySide6.QtGui import QFont, QSyntaxHighlighter, QTextCharFormat, QTextDocument

from workbench.gui.theme import colour
from workbench.gui.widgets.basics import utf16_length
from workbench.notations.registry import DEFAULT_NOTATION

_INKS = {
    "directive": "accent",
    "mother": "ink",
    "word": "good",
    "comment": "muted",
    "weight": "new",
    "operator": "accent",
    "features": "muted",
}
_LONGEST_LINE = 3000  # only so much of a line is coloured


class Highlighter(QSyntaxHighlighter):
    """Colours only the lines in `visible`, since all of a large grammar would take seconds."""

    def __init__(self, document: QTextDocument) -> None:
        super().__init__(document)
        self.notation = DEFAULT_NOTATION
        self.visible = range(0)
        self.is_undefined: Callable[[str], bool] = lambda _: False

    def highlightBlock(self, text: str) -> None:
        if self.currentBlock().blockNumber() not in self.visible:
            return
        text = text[:_LONGEST_LINE]
        for style, start, end in self.notation.highlight(text):
            if style == "mistake" or (style == "category" and self.is_undefined(text[start:end])):
                self._paint(text, start, end, "new", underline=True)
            elif style in _INKS:
                self._paint(text, start, end, _INKS[style], bold=style in ("directive", "mother"))

    def _paint(self, text: str, start: int, end: int, ink: str, bold: bool = False, underline: bool = False) -> None:
        style = QTextCharFormat()
        style.setForeground(colour(ink))
        style.setFontWeight(QFont.Weight.Bold if bold else QFont.Weight.Normal)
        if underline:
            style.setUnderlineStyle(QTextCharFormat.UnderlineStyle.WaveUnderline)
        self.setFormat(utf16_length(text[:start]), utf16_length(text[start:end]), style)


class DiffHighlighter(QSyntaxHighlighter):
    def highlightBlock(self, text: str) -> None:
        look = QTextCharFormat()
        look.setForeground(colour("muted" if text.startswith(("@@", "+++ ", "--- ")) else "ink"))
        if not text.startswith(("+++ ", "--- ")) and (tint := {"+": "good", "-": "new"}.get(text[:1])):
            look.setBackground(colour(tint, 0.22))
        self.setFormat(0, utf16_length(text), look)
