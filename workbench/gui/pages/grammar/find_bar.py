"""Finding and replacing text, across the grammar's files."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from workbench.grammar.rules import Place
from workbench.gui.jobs import JobRunner
from workbench.gui.pages.grammar.editor import GrammarEditor
from workbench.gui.pages.grammar.rewriter import Rewriter
from workbench.gui.session import Session
from workbench.gui.widgets.basics import STRETCH, button, column, label, line_edit, panel, row
from workbench.notations.search import TextSearch
from workbench.problems import InputError, counted
from workbench.project.rewriting import Replaced, apply_replacing, replacing_steps

Shown = Callable[[], tuple[Mapping[str, str], str]]  # gives the texts by source, and the source in the editor


class _Match(NamedTuple):
    place: Place | None
    number: int
    total: int


class FindBar(QWidget):
    """A box that finds as one types. The controls for replacing open under it, and Esc closes them.

    While they are closed, case counts only in a text that has a capital.
    """

    found = Signal(object)  # a Place

    def __init__(
        self, session: Session, editor: GrammarEditor, beside: QWidget, shown: Shown, rewriter: Rewriter
    ) -> None:
        super().__init__()
        self._session, self._editor, self._shown, self._rewriter = session, editor, shown, rewriter
        self._runner = JobRunner(self)
        self.search, self.replacement = line_edit("Find in the grammar"), line_edit("Replace with")
        self.tally = label(style="muted")
        self.match_case, self.whole_words = QCheckBox("Match case"), QCheckBox("Whole words")
        self.match_case.setChecked(True)
        self.one_button = button("Replace", self.replace_one, "Replace this match, and go to the next (Enter)")
        self.all_button = button("Replace All", self.replace_all, "In all files, as one step (Ctrl+Enter)")
        close = button("Close", self._close, "Esc")
        options = row(self.match_case, self.whole_words, STRETCH, close)
        self.replacing = panel(column(row((self.replacement, 1), self.one_button, self.all_button), options))
        self.replacing.hide()
        self.setLayout(column(row((beside, 1), (self.search, 1), self.tally), self.replacing))

        self.search.textEdited.connect(self._find_again)
        self.match_case.toggled.connect(self._find_again)
        self.whole_words.toggled.connect(self._find_again)
        self.search.returnPressed.connect(self.find_next)
        session.changed.connect(self.tally.clear)

    @property
    def _query(self) -> TextSearch:
        text = self.search.text()
        if self.replacing.isHidden():
            return TextSearch(text, not text.islower())
        return TextSearch(text, self.match_case.isChecked(), self.whole_words.isChecked())

    def open_replacing(self) -> None:
        self.replacing.show()
        box = self.replacement if self.search.hasFocus() and self.search.text() else self.search
        box.setFocus()
        box.selectAll()
        self._find_again()

    def _close(self) -> None:
        self.replacing.hide()
        self.tally.clear()
        self._editor.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.replacement.hasFocus()
        if event.key() == Qt.Key.Key_Escape:
            self._close()
        elif is_enter:
            (self.replace_all if event.modifiers() & Qt.KeyboardModifier.ControlModifier else self.replace_one)()
        else:
            super().keyPressEvent(event)

    def find_next(self) -> None:
        self._runner.when_idle.run(lambda: self._find(self._editor.selection[2:]))

    def find_previous(self) -> None:
        self._runner.when_idle.run(lambda: self._find(self._editor.selection[:2], is_backward=True))

    def _find_again(self) -> None:
        self._find(self._editor.selection[:2])

    def _find(self, position: tuple[int, ...], is_backward: bool = False) -> None:
        self._editor.settle()
        (texts, source), query = self._shown(), self._query
        self._runner.call(partial(_nearest, query, texts, source, position, is_backward), partial(self._show, query))

    def _show(self, query: TextSearch, match: _Match) -> None:
        self.tally.setText(f"{match.number:,} of {match.total:,}" if match.place else "No match" * bool(query.text))
        if match.place and not self._editor.is_typing:
            self.found.emit(match.place)
        elif query.text and not match.place:
            self._session.said.emit(f"“{query.text}” is not in the grammar")

    def replace_one(self) -> None:
        self._runner.when_idle.run(self._replace_selection)

    def _replace_selection(self) -> None:
        """Where no match is selected, only find one, so that nothing is replaced unseen."""
        line, start, end_line, end = self._editor.selection
        cursor = self._editor.textCursor()
        if line != end_line or not self._query.matches_at(cursor.block().text(), start, end):
            self._find((line, start))
            return
        if self._editor.isReadOnly():
            self._session.said.emit("This file cannot be changed here")
        else:
            cursor.insertText(self.replacement.text())
            self._editor.setTextCursor(cursor)
        self._find(self._editor.selection[2:])

    def replace_all(self) -> None:
        def take(result: Replaced | InputError) -> None:
            if isinstance(result, Replaced) and result.matches:
                done = f"Replaced {counted(result.matches, 'match', 'matches')} in {counted(result.files, 'file')}"
                self._session.change(lambda project: apply_replacing(project, result), done)
            else:
                self._session.said.emit(f"“{query.text}” is in no file that can be changed")

        query, new = self._query, self.replacement.text()
        if query.text:
            self._rewriter.run(lambda text: replacing_steps(text, query, new), take)
        else:
            self._session.said.emit("Type the text to find first")


def _nearest(
    query: TextSearch, texts: Mapping[str, str], source: str, position: tuple[int, ...], is_backward: bool
) -> _Match:
    """Find the first match from a line and column on, or the last before it. Past an end, it goes on at the other."""
    order = {each: number for number, each in enumerate(texts)}
    here, total = (order[source], *position), 0
    first = before = after = last = None
    for total, place in enumerate(query.places(texts), 1):
        last = place, total
        first = first or last
        if after is None and (order[place.source], place.line, place.column) >= here:
            after = last
        elif after is None:
            before = last
    chosen = (before or last) if is_backward else (after or first)
    return _Match(*chosen, total) if chosen else _Match(None, 0, 0)
