"""Colours a grammar's text, using the reader's own scanner."""

from collections.abc import Container

from PySide6.QtGui import QFont, QSyntaxHighlighter, QTextCharFormat, QTextDocument

from workbench.formats.cfg_syntax import HEAD, scan
from workbench.gui.theme import colour

_INKS = {
    "word": "good",
    "escaped": "good",
    "comment": "muted",
    "weight": "new",
    "share": "new",
    "operator": "accent",
    "arrow": "accent",
    "features": "muted",
    "bundle": "muted",
    "tag": "muted",
}
_LONGEST_LINE = 3000  # only so much of a line is coloured


def utf16_length(text: str) -> int:
    """Qt counts in UTF-16 units."""
    return len(text) if text.isascii() else len(text.encode("utf-16-le", "replace")) // 2


class Highlighter(QSyntaxHighlighter):
    """Colours only the lines in `visible`, since all of a large grammar would take seconds."""

    def __init__(self, document: QTextDocument) -> None:
        super().__init__(document)
        self.visible = range(0)
        self.undefined: Container[str] = ()

    def highlightBlock(self, text: str) -> None:
        if self.currentBlock().blockNumber() not in self.visible:
            return
        text = text[:_LONGEST_LINE]
        head = None if text.lstrip().startswith("#") else HEAD.match(text)
        if text.lstrip().startswith(("%", "#%")) and not head:
            self._paint(text, 0, len(text), "accent", bold=True)
            return
        position = head.end(1 if head[1] else 2) if head else 0
        self._paint(text, 0, position, "ink", bold=True)
        # Features are told from a weight by the name before them, so the mother is scanned with its own.
        for token in scan(text, 0, 0 if head and "[" in head[0] else position):
            end = token.start + len(token.text)
            if token.kind in ("unclosed", "unclosed_features", "stray") or (
                token.kind == "name" and token.text in self.undefined
            ):
                self._paint(text, token.start, end, "new", underline=True)
            elif token.kind in _INKS:
                self._paint(text, token.start, end, _INKS[token.kind])

    def _paint(self, text: str, start: int, end: int, ink: str, bold: bool = False, underline: bool = False) -> None:
        style = QTextCharFormat()
        style.setForeground(colour(ink))
        style.setFontWeight(QFont.Weight.Bold if bold else QFont.Weight.Normal)
        if underline:
            style.setUnderlineStyle(QTextCharFormat.UnderlineStyle.WaveUnderline)
        self.setFormat(utf16_length(text[:start]), utf16_length(text[start:end]), style)


class DiffHighlighter(QSyntaxHighlighter):
    def highlightBlock(self, text: str) -> None:
        if ink := {"+": "good", "-": "new", "@": "muted"}.get(text[:1]):
            self.setFormat(0, utf16_length(text), colour(ink))
