"""Which sentences the Sentences page lists, and which of them is selected."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from workbench.grammar.sentences import Sentence
from workbench.gui.jobs import JobRunner
from workbench.gui.pages.sentences.rows import FILTERS, UNEXPECTED, columns_for, status_column
from workbench.gui.session import Session
from workbench.gui.widgets.basics import (
    button,
    choice,
    label,
    line_edit,
    menu_text,
)
from workbench.gui.widgets.file_column import file_column
from workbench.gui.widgets.table import Column, Table
from workbench.parsing.parser import Parse

_Found = tuple[list[Parse], int, list[Column]]  # the rows, the one to select, and their columns


class Listing(QObject):
    """The table of sentences with its search, its filter and its tally. The page lays them out."""

    columns_changed = Signal()
    reset = Signal()  # all sentences are about to be shown again

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self._runner = session, JobRunner(self)
        self._subset: set[Sentence] | None = None
        self.wanted_tokens: tuple[str, ...] = ()  # of a sentence to select once it is listed
        self.search, self.filter = line_edit("Search sentences"), choice("Show", list(FILTERS), self.fill)
        self.subset_button = button("", self.show_all, "Show all sentences again")
        self.subset_button.setAccessibleName("Show all sentences again")
        self.subset_button.hide()
        self.table, self.tally = Table("Sentences", columns_for(None)), label(style="muted")
        self.table.setSelectionMode(Table.SelectionMode.ExtendedSelection)
        self._status_column = status_column(session.repository.objection)
        self._file_column = file_column(session, lambda parse: parse.sentence, is_sortable=True)

        self.search.textChanged.connect(lambda: self.fill())
        self.search.returnPressed.connect(self.table.setFocus)
        self.table.clicked.connect(self._forget_wanted)
        session.analysed.connect(lambda: self.fill(row=self.table.current_row))
        session.repository.changed.connect(self._show_objections)

    def show_all(self) -> None:
        self._subset, self.wanted_tokens = None, ()
        self.reset.emit()
        self.subset_button.hide()
        self.search.clear()
        self.filter.setCurrentIndex(0)
        self.table.setFocus()
        self.fill()

    def show_only(self, title: str, parses: Iterable[Parse]) -> None:
        self._subset = {_place(parse.sentence) for parse in parses}
        self.subset_button.setText(menu_text(f"✕  {title[:30]}"))
        self.subset_button.show()
        self.fill()

    def fill(self, sentence: Sentence | None = None, row: int = 0) -> None:
        """List the sentences again. Select one, by default the same as before, or else a row."""
        coverage, current, tokens = self._session.coverage, self.table.current, self.wanted_tokens
        is_listed, is_wanted = self._test_for_listing(), _test_for(tokens, sentence or (current and current.sentence))
        files = [self._file_column] if self._session.file_names else []

        def find() -> _Found:
            rows = self.table.in_order(list(filter(is_listed, coverage or ())))
            selected = next((number for number, parse in enumerate(rows) if is_wanted(parse)), row)
            columns = [self._status_column if each.title == "Status" else each for each in columns_for(coverage)]
            return rows, selected, files + columns

        def take(found: _Found) -> None:
            rows, selected, columns = found
            if tokens == self.wanted_tokens and any(map(is_wanted, rows[selected : selected + 1])):
                self._forget_wanted()  # an added sentence is listed only once the corpus has been parsed again
            if columns != self.table.columns:
                self.table.set_columns(columns)
                self.columns_changed.emit()
            self.table.set_rows(rows, selected, self._session.why_empty() or "No sentence matches.")
            self.tally.setText(f"Showing {len(rows):,} of {coverage.total:,}" if coverage else "")

        self._runner.call(find, take)

    def _test_for_listing(self) -> Callable[[Parse], bool]:
        """Make a test of the filter, the subset and the search as they stand, for any thread to use."""
        name, subset, text = self.filter.currentText(), self._subset, self.search.text().casefold().strip()
        keep, objection = FILTERS[name], self._session.repository.objection

        def is_listed(parse: Parse) -> bool:
            if not (keep(parse) or (name == UNEXPECTED and objection(parse.sentence))):
                return False
            return (subset is None or _place(parse.sentence) in subset) and (not text or _mentions(parse, text))

        return is_listed

    def _show_objections(self) -> None:
        if self.filter.currentText() == UNEXPECTED:
            self.fill()
        self.table.refresh()

    def _forget_wanted(self) -> None:
        self.wanted_tokens = ()


def _test_for(tokens: tuple[str, ...], sentence: Sentence | None) -> Callable[[Parse], bool]:
    """Make a test for the sentence to select: the one with some tokens, or without those the given one."""
    if tokens or sentence is None:
        return lambda parse: bool(tokens) and parse.sentence.tokens == tokens
    place = _place(sentence)
    return lambda parse: parse.sentence.line == place.line and _place(parse.sentence) == place


def _place(sentence: Sentence) -> Sentence:
    """Return what identifies a sentence, whether or not it is marked."""
    return sentence if sentence.expected is None else replace(sentence, expected=None)


def _mentions(parse: Parse, text: str) -> bool:
    return any(text in each.casefold() for each in (str(parse.sentence), parse.sentence.label or ""))
