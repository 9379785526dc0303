"""Where a category is defined and used, which are also the places that renaming it changes."""

from collections import Counter
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from workbench.execution.pauses import with_pauses
from workbench.execution.steps import Steps
from workbench.files.text import split_lines
from workbench.grammar.grammar import Grammar
from workbench.grammar.sentences import Corpus
from workbench.gui.jobs import JobRunner
from workbench.gui.pages.grammar.rewriter import Rewriter
from workbench.gui.session import Session
from workbench.gui.widgets.basics import button, column, label, line_edit, row
from workbench.gui.widgets.table import Cell, Column, Table
from workbench.notations.names import Mention
from workbench.notations.renaming import Renaming, category_at, mentions_in, renaming_steps
from workbench.notations.text import GrammarText
from workbench.problems import InputError, counted
from workbench.project.rewriting import apply_renaming, outdated_gold

_HINT = "Type a category above, or press Shift+F12 on one in the editor."
_CONTEXT = 60  # characters on either side of a name


class _Found(NamedTuple):
    category: str
    rows: list[Mention]
    lines: dict[str, list[str]]
    summary: str


class UsesPane(QWidget):
    """It searches only while it is in sight."""

    place_chosen = Signal(object)

    def __init__(self, session: Session, rewriter: Rewriter) -> None:
        super().__init__()
        self._session, self._rewriter, self._runner = session, rewriter, JobRunner(self)
        self._found = _Found("", [], {}, "")
        self._searched: GrammarText | None = None
        self._typing = QTimer(self, singleShot=True, interval=250)
        self.category, self.name = line_edit("A category"), line_edit("A new name for it")
        self.summary, self.message = label(style="muted", wrap=True), label(wrap=True)
        self._files = Column("File", lambda each: Cell(session.grammar_file_name(each.place.source), "muted"), 14)
        self._columns = [
            Column("Line", lambda each: Cell(str(each.place.line), "muted"), 5, numeric=True),
            Column("As", lambda each: Cell(each.role, "muted"), 8),
            Column("Text", self._text),
        ]
        self.table = Table("Uses of the category", self._columns, _HINT)
        self.confirm = button("Rename", self._rename, "In all of these places, as one step", primary=True)
        self.message.hide()
        renaming = row((self.name, 1), self.confirm)
        self.setLayout(column(self.category, self.summary, (self.table, 1), self.message, renaming))

        self.category.textEdited.connect(lambda: self._typing.start())
        self._typing.timeout.connect(self._search)
        self.category.returnPressed.connect(self._search)
        self.category.returnPressed.connect(self.table.setFocus)
        self.table.chosen.connect(lambda each: self._go_to(each) if self.table.hasFocus() else None)
        self.table.clicked.connect(lambda: self._go_to(self.table.current))
        self.table.opened.connect(self._go_to)
        self.name.returnPressed.connect(self._rename)
        session.opened.connect(self.category.clear)
        session.opened.connect(self.message.hide)
        session.changed.connect(self._follow_text)

    def _text(self, mention: Mention) -> Cell:
        source, line, start, end_line, end = mention.place
        text = self._found.lines[source][line - 1]
        end, first = end if end_line == line else len(text), max(start - _CONTEXT, len(text) - len(text.lstrip()))
        before = "…" * bool(text[:first].strip()) + text[first:start]
        mark = (len(before), len(before) + end - start) if start < end else None
        return Cell((before + text[start : end + 3 * _CONTEXT]).replace("\t", " "), mark=mark)

    def _go_to(self, mention: Mention | None) -> None:
        if mention:
            self.place_chosen.emit(mention.place)

    def showEvent(self, event: object) -> None:
        self._follow_text()

    def _follow_text(self) -> None:
        if self.isVisible() and self._session.text is not self._searched:
            self._search()

    @property
    def _grammar(self) -> Grammar | None:
        return self._session.coverage.parser.grammar if self._session.coverage else None

    def look_at(self, source: str, line: int, column: int, otherwise: str) -> None:
        """Show the category that is named at a place, or else another."""

        def find() -> _Found:
            known = grammar.shown_categories if grammar else ()
            return _find(text, grammar, _category_at(text, list(known), source, line, column) or otherwise)

        def take(found: _Found) -> None:
            self.category.setText(found.category)
            self._take(found)

        text, grammar = self._session.text, self._grammar
        self._searched = text
        self.message.hide()
        self._runner.call(find, take)

    def _search(self) -> None:
        self._typing.stop()
        self._searched = self._session.text
        self._runner.call(partial(_find, self._searched, self._grammar, self.category.text().strip()), self._take)

    def _take(self, found: _Found) -> None:
        selected = self.table.current_row if found.category == self._found.category else 0
        self._found = found
        if (columns := [self._files] * (len(self._session.text.files) > 1) + self._columns) != self.table.columns:
            self.table.set_columns(columns)
        self.table.set_rows(found.rows, selected, "No file of yours has this name." if found.category else _HINT)
        self.summary.setText(found.summary)

    def _rename(self) -> None:
        if self._typing.isActive():
            self._search()
        self._runner.when_idle.run(partial(self._start_renaming, self.name.text()))

    def _start_renaming(self, name: str) -> None:
        def work(text: GrammarText) -> Steps[tuple[Renaming, int]]:
            coverage, analysis = self._session.current_coverage, self._session.analysis
            corpus = analysis and analysis.unannotated
            return _renaming(text, old, name, coverage.parser.grammar if coverage else None, corpus or Corpus(()))

        if (old := self._found.category) and name.strip():
            self._rewriter.run(work, self._take_renaming)
        else:
            self._say("Give a category, and its new name.")

    def _take_renaming(self, result: tuple[Renaming, int] | InputError) -> None:
        if isinstance(result, InputError):
            problem = result.problems[0]
            cause = problem.message if problem.kind == "file" else "the grammar has mistakes, which Problems lists"
            self._say(f"Nothing was changed: {cause}.")
            return
        renaming, outdated = result
        done = f"Renamed {renaming.old} to {renaming.new} in {counted(renaming.places, 'place')}"
        self.category.setText(renaming.new)
        self.name.clear()
        self._session.change(lambda project: apply_renaming(project, renaming), done)
        gold = f" The corpus is never changed: the gold of {counted(outdated, 'sentence')} still has {renaming.old}."
        self._say(f"{done}.{gold}" if outdated else "")

    def _say(self, text: str) -> None:
        self.message.setText(text)
        self.message.setVisible(bool(text))


def _renaming(
    text: GrammarText, old: str, name: str, grammar: Grammar | None, corpus: Corpus
) -> Steps[tuple[Renaming, int]]:
    renaming = yield from renaming_steps(text, old, name, grammar)
    return renaming, outdated_gold(corpus, renaming)


def _category_at(text: GrammarText, known: list[str], source: str, line: int, column: int) -> str | None:
    try:
        return category_at(text, known, source, line, column)
    except InputError:  # the search that follows says why
        return None


def _find(text: GrammarText, grammar: Grammar | None, typed: str) -> _Found:
    """Find a category, which may be typed without the brackets that its notation puts round it."""
    if not typed:
        return _Found("", [], {}, "")
    try:
        known = grammar.shown_categories if grammar else {}
        alike = (name for name in known if text.names.stem(name) == typed)
        category = typed if typed in known else next(alike, typed)
        rows = mentions_in(text, category)
    except InputError as error:
        return _Found(typed, [], {}, error.problems[0].message)
    sources, roles = {each.place.source for each in with_pauses(rows)}, Counter(each.role for each in with_pauses(rows))
    counts = f"{counted(roles['definition'], 'definition')} and {counted(len(rows) - roles['definition'], 'use')}"
    summary = f"{category}: {counts}" + f", in {counted(len(sources), 'file')}" * (len(text.files) > 1)
    lines = {file.source: split_lines(file.text) for file in text.files if file.source in sources}
    return _Found(category, rows, lines, summary if rows else "")
