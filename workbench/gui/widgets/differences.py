"""A comparison's counts, each of which opens its sentences."""

from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from workbench.acquisition.comparison import TITLES, Comparison, Difference
from workbench.acquisition.impact import Impact
from workbench.gui.session import Session
from workbench.gui.widgets.basics import column, split
from workbench.gui.widgets.file_column import name_files
from workbench.gui.widgets.table import Cell, Column, Table

_HARMFUL = ("lost", "bad_let_in")
# Adding rules can lose nothing, so an impact has no rows for that.
_OF_AN_IMPACT = ("gained", "more_ambiguous", "best_changed", "bad_let_in")


class _Kind(NamedTuple):
    title: str
    rows: tuple[Difference | tuple[str, ...], ...]
    ink: str = "ink"


def _sentence(row: Difference | tuple[str, ...]) -> str:
    return " ".join(row.new.tokens if isinstance(row, Difference) else row)


_KIND_COLUMNS = [
    Column("Effect", lambda kind: Cell(kind.title, kind.ink if kind.rows else "muted")),
    Column("Count", lambda kind: Cell(f"{len(kind.rows):,}", kind.ink if kind.rows else "muted"), 4, True),
]
_SENTENCE_COLUMNS = [
    Column(
        "Line", lambda row: Cell(str(row.new.sentence.line) if isinstance(row, Difference) else "", "muted"), 4, True
    ),
    Column("Sentence", _sentence),
    Column(
        "Parses",
        lambda row: f"{row.old.count_text} → {row.new.count_text}" if isinstance(row, Difference) else "",
        10,
        True,
    ),
]


class Differences(QWidget):
    def __init__(self, session: Session, vertical: bool = False) -> None:
        super().__init__()
        self.session = session
        self.kinds, self.sentences = Table("Effects", _KIND_COLUMNS), Table("The effect's sentences", _SENTENCE_COLUMNS)
        self.setLayout(
            column(split(f"differences {vertical}", (self.kinds, 2), (self.sentences, 4), vertical=vertical))
        )
        self.kinds.chosen.connect(lambda kind: self.sentences.set_rows(kind.rows if kind else (), None))
        name_files(self.sentences, session, lambda row: row.new.sentence if isinstance(row, Difference) else None)
        self.kinds.opened.connect(self._open_all)
        self.sentences.opened.connect(self._open_one)

    def show_comparison(self, found: Comparison) -> None:
        names = _OF_AN_IMPACT if isinstance(found, Impact) else TITLES
        kinds = [_Kind(TITLES[name], getattr(found, name), "new" if name in _HARMFUL else "ink") for name in names]
        kinds += [_Kind("New sentences", found.examples)] if isinstance(found, Impact) else []
        self.sentences.set_rows((), empty="None.")
        self.kinds.set_rows(kinds, self.kinds.current_row)

    def show_notice(self, text: str) -> None:
        self.kinds.set_rows((), empty="")
        self.sentences.set_rows((), empty=text)

    def _open_all(self, kind: _Kind) -> None:
        if parses := [row.old for row in kind.rows if isinstance(row, Difference)]:
            self.session.go_sentences.emit(kind.title, parses)

    def _open_one(self, row: object) -> None:
        if isinstance(row, Difference):
            self.session.go_sentence.emit(row.old)
