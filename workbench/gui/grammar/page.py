"""The editor, and beside it the categories, the problems and the changes."""

from collections.abc import Callable

from PySide6.QtGui import QTextCursor, QTextDocument
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QTabWidget

from workbench.formats.cfg_syntax import HEAD
from workbench.grammar.rules import Rule
from workbench.gui.grammar.categories import CategoriesPane
from workbench.gui.grammar.compare_pane import ComparePane
from workbench.gui.grammar.editor import GrammarEditor
from workbench.gui.grammar.highlighter import DiffHighlighter
from workbench.gui.jobs import Lane
from workbench.gui.page import Page
from workbench.gui.session import Session
from workbench.gui.theme import code_font
from workbench.gui.widgets.basics import Command, column, label, line_edit, named, panel, split
from workbench.gui.widgets.table import Cell, Column, Table
from workbench.problems import Problem
from workbench.project.project import unified_diff

_MOST_DIFF_LINES = 1000
_PROBLEM_COLUMNS = [
    Column("Line", lambda problem: Cell(str(problem.line), "muted"), 5, numeric=True),
    Column(
        "Kind",
        lambda p: Cell("✗ error", "new") if p.severity == "error" else Cell(f"▲ {p.kind}", "muted"),
        13,
    ),
    Column("Problem", lambda problem: problem.message),
]


class GrammarPage(Page):
    title, menu = "Grammar", "&Grammar"
    search: QLineEdit

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._diff_lane = Lane(self)
        self.editor, self.search = GrammarEditor(), line_edit("Find in the grammar")
        self.categories, self.compare = CategoriesPane(session), ComparePane(session)
        self.problems, self.explanation = Table("Problems", _PROBLEM_COLUMNS), label(wrap=True)
        self.diff = named(QPlainTextEdit(readOnly=True), "Changes since the last save")
        self.diff.setPlaceholderText("No changes since the last save.")
        self.diff.setFont(code_font(self.font()))
        self.diff.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self._diff_colours = DiffHighlighter(self.diff.document())
        self.tabs = named(QTabWidget(), "Views of the grammar")
        self.tabs.addTab(self.categories, "Categories")
        self.tabs.addTab(panel(column((self.problems, 1), self.explanation)), "Problems")
        self.tabs.addTab(self.diff, "Changes")
        self.tabs.addTab(self.compare, "Compare")
        self.setLayout(column(split("grammar", (column(self.search, self.editor), 1), (self.tabs, 1)), margin=10))
        self.setFocusProxy(self.editor)

        self.search.textEdited.connect(lambda: self.find_next(from_start_of_selection=True))
        self.search.returnPressed.connect(self.find_next)
        self.editor.typed.connect(lambda text: session.change(lambda project: project.edit(text)))
        self.editor.cursorPositionChanged.connect(self._follow_cursor)
        self.categories.line_chosen.connect(self.editor.go_to_line)
        self.problems.chosen.connect(self._show_problem)
        self.problems.opened.connect(self.editor.setFocus)
        self.tabs.currentChanged.connect(self._show_diff)
        session.settling.connect(self.editor.settle)
        session.opened.connect(lambda: self.editor.load(session.project.text))
        session.changed.connect(self._follow_project)
        session.analysed.connect(self._show_analysis)
        session.go_grammar.connect(self._go)

    def commands(self) -> list[Command | None]:
        return [
            Command("Find &Next", self.find_next, ("F3",)),
            Command("&Complete the Category", self.editor.offer_completions, ("Ctrl+Space",)),
            Command("Next &Problem", self._next_problem, ("F8",)),
            Command("Show the C&hanges", lambda: self.tabs.setCurrentWidget(self.diff), ("Ctrl+D",)),
            Command("Compare with the &Last Save", lambda: self._compare(self.compare.with_saved), ("Ctrl+L",)),
            Command("Compare with Another &File…", lambda: self._compare(self.compare.with_file)),
        ]

    def find_next(self, from_start_of_selection: bool = False) -> None:
        document, text, cursor = self.editor.document(), self.search.text(), self.editor.textCursor()
        flags = QTextDocument.FindFlag(0) if text.islower() else QTextDocument.FindFlag.FindCaseSensitively
        found = document.find(text, cursor.selectionStart() if from_start_of_selection else cursor.position(), flags)
        found = document.find(text, QTextCursor(document), flags) if found.isNull() else found
        if not found.isNull():
            self.editor.setTextCursor(found)
            self.editor.centerCursor()
        elif text:
            self.session.said.emit(f"“{text}” is not in the grammar")

    def _compare(self, choose: Callable[[], None]) -> None:
        self.tabs.setCurrentWidget(self.compare)
        choose()

    def _go(self, target: Rule | str | int) -> None:
        self.wanted.emit()
        if isinstance(target, int):
            self.tabs.setCurrentIndex(1)
            self.editor.go_to_line(target)
        else:
            self.tabs.setCurrentWidget(self.categories)
            self.categories.reveal(target)

    def _follow_cursor(self) -> None:
        if self.editor.hasFocus() and (head := HEAD.match(self.editor.textCursor().block().text())):
            self.categories.select_category(head[1] or head[2])

    def _follow_project(self) -> None:
        self.editor.show_text(self.session.project.text)
        self._show_diff()

    def _show_diff(self) -> None:
        if self.tabs.currentWidget() is self.diff:
            saved, text = self.session.project._saved, self.session.project.text
            self._diff_lane.call(lambda: _abridged(unified_diff(saved, text)), self.diff.setPlainText)

    def _show_analysis(self) -> None:
        analysis = self.session.analysis
        problems = analysis.problems if analysis else ()
        self.editor.margin.set_problems(problems)
        self.problems.set_rows(problems, None, "No problems found." if analysis else "Reading the grammar…")
        self.tabs.setTabText(1, f"Problems ({len(problems):,})" if problems else "Problems")
        if analysis and analysis.coverage:
            self.editor.use_grammar(analysis.coverage.parser.grammar)

    def _next_problem(self) -> None:
        later = (row for row, problem in enumerate(self.problems.rows) if problem.line > self.editor.line)
        self.tabs.setCurrentIndex(1)
        self.problems.set_rows(self.problems.rows, next(later, 0))

    def _show_problem(self, problem: Problem | None) -> None:
        self.explanation.setText(problem.message if problem else "")
        if problem:
            self.editor.go_to_line(problem.line)


def _abridged(diff: str) -> str:
    lines = diff.split("\n")
    rest = [f"@@ and {len(lines) - _MOST_DIFF_LINES:,} more lines"] if len(lines) > _MOST_DIFF_LINES else []
    return "\n".join(lines[:_MOST_DIFF_LINES] + rest)
