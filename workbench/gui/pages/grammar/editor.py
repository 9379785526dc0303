"""The grammar's text. The project keeps the history, so the editor has no undo of its own."""

import contextlib
import functools
from collections.abc import Callable, Iterator

from PySide6.QtCore import QEvent, QStringListModel, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent, QResizeEvent, QShowEvent, QTextCursor, QTextFormat
from PySide6.QtWidgets import QCompleter, QPlainTextEdit, QTextEdit

from workbench.grammar.grammar import Grammar
from workbench.gui.pages.grammar.highlighter import Highlighter
from workbench.gui.pages.grammar.margin import Margin, blocks_in_sight
from workbench.gui.pages.grammar.shading import Shading
from workbench.gui.theme import code_font, colour
from workbench.gui.widgets.basics import utf16_length
from workbench.notations.base import Notation
from workbench.project.history import Splice, splice_between

# A large text goes in a piece at a time, so that the window keeps answering.
_LINES_AT_ONCE = 400
_PAUSE_MS = 500
_MOST_COMPLETIONS = 50
_POPUP_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab, Qt.Key.Key_Escape)
_NEW_LINE_KEYS = (QKeySequence.StandardKey.InsertParagraphSeparator, QKeySequence.StandardKey.InsertLineSeparator)
_Move = QTextCursor.MoveOperation


class GrammarEditor(QPlainTextEdit):
    """`typed` gives the whole text after a pause in typing, or when `settle` is called."""

    typed = Signal(str)
    definition_wanted = Signal()  # on a click with Ctrl

    def __init__(self) -> None:
        super().__init__()
        self._text = ""  # as the project last had it
        self._waiting: list[str] = []  # lines that have still to go in
        self._wanted: tuple[int, int, int] | None = None  # what to select once they are in
        self._quiet = False
        self._references: Callable[[], tuple[str, ...]] = tuple
        self.shading = Shading()
        self.margin, self._highlighter = Margin(self), Highlighter(self.document())
        self._is_locked = False
        self._pause = QTimer(self, interval=_PAUSE_MS)  # runs while there is typing to hand over
        self._loader = QTimer(self, interval=1)
        self._colourer = QTimer(self, singleShot=True, interval=0)
        self._completions = QStringListModel(self)
        self.completer = QCompleter(self._completions, self)
        self.completer.setWidget(self)
        self.completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self.setAccessibleName("Grammar text")
        self.setFont(code_font(self.font()))
        self.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.setUndoRedoEnabled(False)
        self.setTabChangesFocus(True)
        self.viewport().setAcceptDrops(False)  # a dropped file is for the window to open
        self.setAcceptDrops(False)

        self.document().contentsChanged.connect(self._on_change)
        self.updateRequest.connect(self._on_update)
        self.cursorPositionChanged.connect(self._mark_line)
        self.completer.activated.connect(self._complete)
        self._pause.timeout.connect(self.settle)
        self._loader.timeout.connect(self._load_more)
        self._colourer.timeout.connect(self._colour_new_lines)

    @property
    def is_loading(self) -> bool:
        return self._loader.isActive()

    @property
    def is_typing(self) -> bool:
        return self._pause.isActive()

    @property
    def line(self) -> int:
        return self.textCursor().blockNumber() + 1

    @property
    def selection(self) -> tuple[int, int, int, int]:
        """The line and column of the selection's start, and those of its end."""
        if self.is_loading and self._wanted:
            line, column, length = self._wanted
            return line, column, line, column + length
        cursor = self.textCursor()
        return *self._line_and_column(cursor.selectionStart()), *self._line_and_column(cursor.selectionEnd())

    def _line_and_column(self, position: int) -> tuple[int, int]:
        cursor = QTextCursor(self.document())
        cursor.setPosition(position)
        cursor.movePosition(_Move.StartOfBlock, QTextCursor.MoveMode.KeepAnchor)
        return cursor.blockNumber() + 1, len(cursor.selectedText())

    @contextlib.contextmanager
    def _quietly(self) -> Iterator[None]:
        """Changes made inside are not typing."""
        before, self._quiet = self._quiet, True
        try:
            yield
        finally:
            self._quiet = before

    def load(self, text: str, is_locked: bool = False) -> None:
        self._pause.stop()
        self._text, self._waiting = text, text.split("\n")
        self._is_locked = is_locked
        self.setReadOnly(True)
        self._loader.start()
        with self._quietly():
            self.setPlainText("\n".join(self._take_lines()))
        if not self._waiting:
            self._load_more()

    def _take_lines(self) -> list[str]:
        lines = self._waiting[:_LINES_AT_ONCE]
        del self._waiting[:_LINES_AT_ONCE]
        return lines

    def _load_more(self) -> None:
        if self._waiting:
            cursor = QTextCursor(self.document())
            cursor.movePosition(_Move.End)
            with self._quietly():
                cursor.insertText("\n" + "\n".join(self._take_lines()))
            return
        self._loader.stop()
        self.setReadOnly(self._is_locked)
        self.setTextInteractionFlags(self.textInteractionFlags() | Qt.TextInteractionFlag.TextSelectableByKeyboard)
        wanted, self._wanted = self._wanted, None
        if wanted:
            self.select(*wanted)

    def show_text(self, text: str) -> None:
        """Follow a change that was made elsewhere, touching only the lines that differ."""
        if text == self._text:
            return
        splice = splice_between(self._text, text)
        if self.is_loading or len(splice.old) + len(splice.new) > 2 * _LINES_AT_ONCE:
            self._wanted = self._wanted or (self.line, 0, 0)
            self.load(text)
            return
        self._text = text
        with self._quietly():
            self._apply(splice)
        self.go_to_line(splice.first + 1)

    def _apply(self, splice: Splice) -> None:
        document, cursor = self.document(), QTextCursor(self.document())
        after = document.findBlockByNumber(splice.first + len(splice.old))
        first = document.findBlockByNumber(splice.first)
        if after.isValid():
            start, end, text = first.position(), after.position(), "".join(line + "\n" for line in splice.new)
        else:  # at the end of the text, the line end that goes with a line is the one before it
            end, text = document.characterCount() - 1, "".join("\n" + line for line in splice.new)
            start = first.position() - 1 if first.isValid() else end
        cursor.setPosition(max(start, 0))
        cursor.setPosition(end, QTextCursor.MoveMode.KeepAnchor)
        cursor.insertText(text[1:] if start < 0 else text)

    def settle(self) -> None:
        if self._pause.isActive():
            self._pause.stop()
            # toPlainText would turn no-break spaces into plain ones, on lines that nobody touched.
            self._text = self.document().toRawText().replace("\u2029", "\n")
            self.typed.emit(self._text)

    def _on_change(self) -> None:
        if not self._quiet:
            self._pause.start()
            self.shading = Shading()

    def go_to_line(self, line: int) -> None:
        self.select(line, 0, 0)

    def select(self, line: int, column: int, length: int) -> None:
        if self.is_loading:
            self._wanted = line, column, length
            return
        block = self.document().findBlockByNumber(min(line, self.blockCount()) - 1)
        cursor = QTextCursor(block)
        cursor.setPosition(block.position() + utf16_length(block.text()[:column]))
        cursor.setPosition(block.position() + utf16_length(block.text()[: column + length]), cursor.MoveMode.KeepAnchor)
        self.setTextCursor(cursor)
        self.centerCursor()

    def mother_at_cursor(self) -> str | None:
        """The category that the cursor's line begins to define."""
        text = self.textCursor().block().text()
        first = next(self._highlighter.notation.highlight(text), None)
        return text[first.start : first.end] if first and first.style == "mother" else None

    def name_at_cursor(self) -> str | None:
        """The category that the cursor is in or beside, as it is written."""
        cursor = self.textCursor()
        text, column = cursor.block().text(), cursor.positionInBlock()
        for style, start, end in self._highlighter.notation.highlight(text):
            if style == "category" and utf16_length(text[:start]) <= column <= utf16_length(text[:end]):
                return text[start:end]
        return None

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier and not self.textCursor().hasSelection():
            self.definition_wanted.emit()

    def use_notation(self, notation: Notation) -> None:
        if notation is not self._highlighter.notation:
            self._highlighter.notation = notation
            self._recolour()

    def use_grammar(self, grammar: Grammar) -> None:
        """Take a grammar's names. They are looked through only when needed, since they can be thousands."""
        names, reference = grammar.shown_categories, self._highlighter.notation.reference
        self._references = functools.cache(lambda: tuple(filter(None, map(reference, names))))
        self._highlighter.is_undefined = lambda name: name in names and not any(map(grammar.rules_for, names[name]))
        self._recolour()

    def _recolour(self) -> None:
        self._highlighter.visible = range(0)
        self._colourer.start()

    def _on_update(self) -> None:
        self.margin.update()
        if not self._quiet or self.is_loading:
            self._colourer.start()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._colourer.start()

    def _colour_new_lines(self) -> None:
        if not self.isVisible():
            return
        if self.viewportMargins().left() != self.margin.wanted_width():
            self._place_margin()
        blocks, before = [block for block, _ in blocks_in_sight(self)], self._highlighter.visible
        if blocks:
            self._highlighter.visible = range(blocks[0].blockNumber(), blocks[-1].blockNumber() + 1)
        if self.shading.stretches and self._highlighter.visible != before:
            self._mark_line()
        with self._quietly():
            for block in (block for block in blocks if block.blockNumber() not in before):
                self._highlighter.rehighlightBlock(block)

    def _place_margin(self) -> None:
        area, width = self.contentsRect(), self.margin.wanted_width()
        self.setViewportMargins(width, 0, 0, 0)
        self.margin.setGeometry(area.left(), area.top(), width, self.viewport().height())

    def _mark_line(self) -> None:
        mark = QTextEdit.ExtraSelection()
        mark.format.setBackground(colour("accent", 0.09))
        mark.format.setProperty(QTextFormat.Property.FullWidthSelection, True)
        mark.cursor = QTextCursor(self.textCursor().block())
        self.setExtraSelections([mark, *self.shading.selections(self)])

    def shade(self, shading: Shading | None) -> None:
        """Shade some stretches until the text is changed."""
        self.shading = shading if shading and not self.is_typing else Shading()
        self._mark_line()

    def _name_before_cursor(self) -> str:
        cursor = self.textCursor()
        cursor.clearSelection()
        cursor.movePosition(_Move.StartOfBlock, QTextCursor.MoveMode.KeepAnchor)
        before = cursor.selectedText()
        notation = self._highlighter.notation
        name = found[0] if (found := notation.begun_reference.search(before[-200:])) else ""
        pieces = (piece for piece in notation.highlight(before) if piece.start < len(before) - len(name))
        return "" if any(piece.style in ("comment", "mistake") for piece in pieces) else name

    def offer_completions(self) -> None:
        typed, popup = self._name_before_cursor(), self.completer.popup()
        names = sorted((n for n in self._references() if n.casefold().startswith(typed.casefold())), key=len)
        assert popup is not None
        if not names or names[0] == typed:
            popup.hide()
            return
        self._completions.setStringList(names[:_MOST_COMPLETIONS])
        area = self.cursorRect().translated(self.margin.width(), 0)
        area.setWidth(popup.sizeHintForColumn(0) + 30)
        self.completer.complete(area)
        popup.setCurrentIndex(self.completer.completionModel().index(0, 0))

    def _complete(self, name: str) -> None:
        cursor = self.textCursor()
        cursor.setPosition(
            cursor.position() - utf16_length(self._name_before_cursor()), QTextCursor.MoveMode.KeepAnchor
        )
        cursor.insertText(name)

    def _break_line(self) -> None:
        """Start a line with the indentation of the one that the cursor leaves."""
        line, column, *_ = self.selection
        before = self.document().findBlockByNumber(line - 1).text()[:column]
        self.insertPlainText("\n" + before.removesuffix(before.lstrip(" \t")))
        self.ensureCursorVisible()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        popup = self.completer.popup()
        assert popup is not None
        if popup.isVisible() and event.key() in _POPUP_KEYS:
            event.ignore()
            return
        if any(map(event.matches, _NEW_LINE_KEYS)) and not self.isReadOnly():
            self._break_line()
            return
        super().keyPressEvent(event)
        if event.text().isprintable() and event.text() and len(self._name_before_cursor()) >= 2:
            self.offer_completions()
        elif event.text():
            popup.hide()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            if event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo):
                return False  # leaves them to the window's menu
        elif event.type() == QEvent.Type.StyleChange and hasattr(self, "completer"):
            self._recolour()
            self._mark_line()
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._place_margin()
