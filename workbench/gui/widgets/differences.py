"""A comparison's counts, each of which opens its sentences."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QWidget

from workbench.evaluation.comparison import TITLES, Comparison, Difference
from workbench.evaluation.counting import change_text
from workbench.evaluation.impact import Impact
from workbench.gui.jobs import JobRunner
from workbench.gui.session import Session
from workbench.gui.widgets.basics import ElidedLabel, column, split
from workbench.gui.widgets.file_column import name_files
from workbench.gui.widgets.table import Cell, Column, Table
from workbench.project.runs import RunDifference

_HARMFUL = ("lost", "bad_let_in")
# A hypothesis can lose nothing unless a person has changed it, so an impact has that row only then.
_OF_AN_IMPACT = ("gained", "more_ambiguous", "best_changed", "bad_let_in")


class _Kind(NamedTuple):
    title: str
    rows: Sequence[Difference | RunDifference]
    ink: str = "ink"


_KIND_COLUMNS = [
    Column("Effect", lambda kind: Cell(kind.title, kind.ink if kind.rows else "muted")),
    Column("Count", lambda kind: Cell(f"{len(kind.rows):,}", kind.ink if kind.rows else "muted"), 4, True),
]
_SENTENCE_COLUMNS = [
    Column("Line", lambda row: Cell(str(row.new.sentence.line), "muted"), 4, True),
    Column("Sentence", lambda row: " ".join(row.new.tokens)),
    Column("Parses", lambda row: f"{row.old.count_text} → {row.new.count_text}", 10, True),
]


class Differences(QWidget):
    """A table of a comparison's effects, beside the sentences of the chosen one."""

    def __init__(self, session: Session, vertical: bool = False) -> None:
        super().__init__()
        self.session = session
        self._uncounted: Comparison | None = None
        self.kinds, self.sentences = Table("Effects", _KIND_COLUMNS), Table("The effect's sentences", _SENTENCE_COLUMNS)
        self.size_change, self._count_runner = ElidedLabel("muted"), JobRunner(self)
        tables = split(f"differences {vertical}", (self.kinds, 2), (self.sentences, 4), vertical=vertical)
        self.setLayout(column((tables, 1), self.size_change))
        self.kinds.chosen.connect(lambda kind: self.sentences.set_rows(kind.rows if kind else (), None))
        name_files(self.sentences, session, lambda row: row.new.sentence)
        self.kinds.opened.connect(self._open_all)
        self.sentences.opened.connect(self._open_one)

    def show_comparison(self, found: Comparison) -> None:
        names = _OF_AN_IMPACT + ("lost",) * bool(found.lost) if isinstance(found, Impact) else TITLES
        self.show_kinds({name: getattr(found, name) for name in names}, "Counting…")
        self._uncounted = found
        self._count()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            self._count()
        return super().event(event)

    def _count(self) -> None:
        """Count the grammars' derivations once the result can be seen. For a large grammar that takes seconds."""
        if (found := self._uncounted) and self.isVisible():
            self._uncounted = None
            self._count_runner.call(lambda: f"Size: {change_text(*found.counts)}", self.size_change.setText)

    def show_kinds(self, found: Mapping[str, Sequence[Difference | RunDifference]], remark: str) -> None:
        """List some effects, by their keys in TITLES, with a line of text under them."""
        kinds = [_Kind(TITLES[name], rows, "new" if name in _HARMFUL else "ink") for name, rows in found.items()]
        self.sentences.set_rows((), empty="None.")
        self.kinds.set_rows(kinds, self.kinds.current_row)
        self._say(remark)

    def _say(self, remark: str) -> None:
        self._uncounted = None
        self._count_runner.cancel()
        self.size_change.setText(remark)

    def show_notice(self, text: str) -> None:
        self._say("")
        self.kinds.set_rows((), empty="")
        self.sentences.set_rows((), empty=text)

    def _open_all(self, kind: _Kind) -> None:
        if parses := [row.old for row in kind.rows]:
            self.session.go_sentences.emit(kind.title, parses)

    def _open_one(self, row: object) -> None:
        if isinstance(row, Difference | RunDifference):
            self.session.go_sentence.emit(row.old)
