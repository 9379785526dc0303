"""A sentence in which whole words are selected, by mouse or by arrow keys."""

import bisect
import itertools
from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit

from workbench.gui.widgets.basics import named, utf16_length

_GAP = "  "
_STEPS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1, Qt.Key.Key_Home: -(10**6), Qt.Key.Key_End: 10**6}


class WordStrip(QPlainTextEdit):
    """Left and Right move from word to word. With Shift, or by dragging, several are selected."""

    span_changed = Signal()

    def __init__(self) -> None:
        super().__init__(readOnly=True, tabChangesFocus=True)
        named(self, "Words of the sentence")
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.setFixedHeight(5 * self.fontMetrics().lineSpacing())
        self._starts, self._anchor, self._current = [0], 0, 0

    @property
    def span(self) -> tuple[int, int]:
        return min(self._anchor, self._current), max(self._anchor, self._current) + 1

    def show_words(self, words: Sequence[str], start: int, end: int) -> None:
        self.setPlainText(_GAP.join(words))
        lengths = (utf16_length(word + _GAP) for word in words)
        self._starts = list(itertools.accumulate(lengths, initial=0))
        self.select(start, end)

    def select(self, start: int, end: int) -> None:
        self._anchor = start
        self._move_to(end - 1, keep_anchor=True)

    def _move_to(self, word: int, keep_anchor: bool) -> None:
        self._current = max(0, min(word, len(self._starts) - 2))
        self._anchor = self._anchor if keep_anchor else self._current
        (start, end), cursor = self.span, self.textCursor()
        cursor.setPosition(self._starts[start])
        cursor.setPosition(self._starts[end] - len(_GAP), QTextCursor.MoveMode.KeepAnchor)
        self.setTextCursor(cursor)
        self.span_changed.emit()

    def _word_at(self, event: QMouseEvent) -> int:
        return bisect.bisect(self._starts, self.cursorForPosition(event.position().toPoint()).position()) - 1

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := _STEPS.get(Qt.Key(event.key())):
            self._move_to(self._current + step, bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
        else:
            event.ignore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._move_to(self._word_at(event), bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._move_to(self._word_at(event), keep_anchor=True)
