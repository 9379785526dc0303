"""What accepting a hypothesis would write, beside a few sentences that it would let in."""

import itertools
from collections.abc import Sequence

from PySide6.QtGui import QPaintEvent, QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit

from workbench.evaluation.examples import Example, Tokens
from workbench.gui.session import Session
from workbench.gui.theme import code_font, colour, on_new_theme
from workbench.gui.widgets.staleness import Staleness
from workbench.gui.widgets.table import Cell, Column, Table
from workbench.notations.changes import Change, differing_ranges

SAMPLES = 5
_MOST_CHANGES, _MOST_LINES = 30, 4
_SAMPLE_COLUMNS = [
    Column("Bad?", lambda pair: Cell(str(pair[0]), "accent"), 2, True, "Press this digit if the sentence should fail"),
    Column("It would also let in", lambda pair: _sample_cell(pair[1]), help="Sentences that are not in the corpus"),
]
_SHUT_OUT_COLUMNS = [
    Column("Good?", lambda pair: Cell(str(pair[0]), "accent"), 2, True, "Press this digit if the sentence should stay"),
    Column("It would also shut out", lambda pair: " ".join(pair[1]), help="Sentences that are not in the corpus"),
]


class ChangePane(QPlainTextEdit):
    """The lines that would change. It is as tall as they are, up to a few lines."""

    def __init__(self, session: Session) -> None:
        super().__init__(readOnly=True)
        self._session = session
        self._shown: tuple[Sequence[Change], str] = (), ""
        self.setAccessibleName("The lines that would change")
        self.setFont(code_font(self.font()))
        self.setTabChangesFocus(True)
        self.stale = Staleness(self.viewport())
        self.document().documentLayout().documentSizeChanged.connect(self._fit_height)
        self._fit_height()
        on_new_theme(self, lambda: self.show_changes(*self._shown))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        self.stale.paint()

    def _fit_height(self) -> None:
        lines = min(max(int(self.document().size().height()), 2), _MOST_LINES)  # a plain text's height is in lines
        margins = 2 * (self.document().documentMargin() + self.frameWidth() + 1)
        self.setFixedHeight(round(lines * self.fontMetrics().lineSpacing() + margins))

    def show_changes(self, changes: Sequence[Change], model: str = "") -> None:
        """Show the new lines, marked where they differ from the old ones, or else from a `model` rule.

        A line that only loses parts is shown with those struck out.
        """
        self._shown = changes, model
        self.stale.clear()
        self.clear()
        cursor = self.textCursor()
        for change in changes[:_MOST_CHANGES]:
            name, verb = self._session.grammar_file_name(change.file), "line" if change.old else "new at line"
            _write(cursor, "\n" * bool(cursor.position()) + f"{name}, {verb} {change.line}", "muted")
            for new, old in itertools.zip_longest(change.new, change.old):
                if new is None:
                    _write(cursor, f"\n{old.strip()}", "muted", is_struck=True)
                elif old and differing_ranges(new, old) and not differing_ranges(old, new):
                    _write_marked(cursor, old.strip(), new.strip(), is_struck=True)
                elif new.strip():
                    _write_marked(cursor, new.strip(), (old or model).strip())
        self.moveCursor(QTextCursor.MoveOperation.Start)


class Samples(Table):
    def __init__(self, session: Session) -> None:
        super().__init__("Sentences that the hypothesis would also let in", _SAMPLE_COLUMNS, wraps=True)
        self._session = session

    def set_narrowing(self, is_narrowing: bool) -> None:
        self.set_columns(_SHUT_OUT_COLUMNS if is_narrowing else _SAMPLE_COLUMNS)

    def show_samples(self, samples: Sequence[Tokens], notice: str = "") -> None:
        self.set_rows(list(enumerate(samples, 1)), None, notice)

    def object_to(self, number: int) -> None:
        """Mark the sample with a number as bad or, if it would be shut out, as good."""
        if number <= len(self.rows):
            self._session.answer(self.rows[number - 1][1], self.columns is _SHUT_OUT_COLUMNS)
        else:
            self._session.said.emit(f"There is no sample {number} in sight")


def _sample_cell(tokens: Tokens) -> Cell:
    text, new = " ".join(tokens), tokens.new_words if isinstance(tokens, Example) else ""
    start = f" {text} ".lower().find(f" {new} ".lower()) if new else -1
    return Cell(text, mark=(start, start + len(new)) if start >= 0 else None)


def _write_marked(cursor: QTextCursor, new: str, old: str, *, is_struck: bool = False) -> None:
    position = 0
    _write(cursor, "\n", "ink")
    for start, end in differing_ranges(old, new):
        _write(cursor, new[position:start], "ink")
        _write(cursor, new[start:end], "ink", is_marked=True, is_struck=is_struck)
        position = end
    _write(cursor, new[position:], "ink")


def _write(cursor: QTextCursor, text: str, ink: str, *, is_marked: bool = False, is_struck: bool = False) -> None:
    look = QTextCharFormat()
    look.setForeground(colour(ink))
    look.setFontStrikeOut(is_struck)
    if is_marked:
        look.setBackground(colour("new", 0.25))
        look.setFontUnderline(not is_struck)
        look.setUnderlineColor(colour("new"))
    cursor.insertText(text, look)
