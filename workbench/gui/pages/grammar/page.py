"""The editor, and beside it the categories, the problems and the changes."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QTabWidget, QWidget

from workbench.files.text import TextFile
from workbench.grammar.definitions import definition_of
from workbench.grammar.rules import Place, Rule, shown_name
from workbench.gui.jobs import JobRunner
from workbench.gui.pages.grammar.categories import CategoriesPane
from workbench.gui.pages.grammar.checks import SlowChecks
from workbench.gui.pages.grammar.compare_pane import ComparePane
from workbench.gui.pages.grammar.editor import GrammarEditor
from workbench.gui.pages.grammar.file_chooser import FileChooser
from workbench.gui.pages.grammar.find_bar import FindBar
from workbench.gui.pages.grammar.groups_pane import GroupsPane
from workbench.gui.pages.grammar.highlighter import DiffHighlighter
from workbench.gui.pages.grammar.lexicon.pane import LexiconPane
from workbench.gui.pages.grammar.reading_bar import ReadingBar
from workbench.gui.pages.grammar.review import ReviewPane
from workbench.gui.pages.grammar.rewriter import Rewriter
from workbench.gui.pages.grammar.size_pane import SizePane
from workbench.gui.pages.grammar.uses_pane import UsesPane
from workbench.gui.pages.page import Page
from workbench.gui.session import Session
from workbench.gui.theme import code_font, on_new_theme
from workbench.gui.widgets.basics import Command, ElidedLabel, column, label, named, panel, split
from workbench.gui.widgets.table import Cell, Column, Table
from workbench.problems import Problem
from workbench.project.diffs import unified_diff
from workbench.project.grammar_files import texts_of
from workbench.project.history import splice_between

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
    has_grammar_text = True
    search: QLineEdit

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._diff_runner = JobRunner(self)
        self.editor, self.rewriter = GrammarEditor(), Rewriter(session, self)
        self.files, self.reading = FileChooser(session), ReadingBar(session)
        self.finder = FindBar(session, self.editor, self.files, self._shown, self.rewriter)
        self.search, self.uses = self.finder.search, UsesPane(session, self.rewriter)
        self._source = ""  # of the file in the editor
        self._texts: dict[str, str] = {}  # as they were last shown, to tell which file a change is in
        self._built_in: dict[str, str] = {}  # the text under the user's files, if there is one
        self._lines: dict[str, int] = {}  # where the cursor was in each file
        self._mothers: dict[tuple[str, int], str] = {}  # by file and line
        self.categories, self.compare = CategoriesPane(session), ComparePane(session)
        self.checks, self.sizes, self.groups = SlowChecks(session, self), SizePane(session), GroupsPane(session)
        self.method, self.used = label(style="muted", wrap=True), ElidedLabel("muted")
        self._shades = True
        self._in_hand: dict[QWidget, tuple[str, int]] = {}  # by pane
        self.problems, self.explanation = Table("Problems", _PROBLEM_COLUMNS), label(wrap=True)
        self.diff = named(QPlainTextEdit(readOnly=True), "Changes since the last save")
        self.diff.setPlaceholderText("No changes since the last save.")
        self.diff.setFont(code_font(self.font()))
        self.diff.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self._diff_colours = DiffHighlighter(self.diff.document())
        on_new_theme(self.diff, self._diff_colours.rehighlight)
        self.tabs = named(QTabWidget(), "Views of the grammar")
        self.tabs.addTab(self.categories, "Categories")
        self.tabs.addTab(panel(column((self.problems, 1), self.explanation, self.method)), "Problems")
        self.tabs.addTab(self.uses, "Uses")
        self.review = ReviewPane(session)
        self.changes = split("changes", (self.diff, 1), (self.review, 1), vertical=True)
        self.tabs.addTab(self.changes, "Changes")
        self.tabs.addTab(self.compare, "Compare")
        self.tabs.addTab(self.sizes, "Size")
        self.tabs.addTab(self.groups, "Groups")
        self.lexicon = LexiconPane(session)
        self.tabs.addTab(self.lexicon, "Lexicon")
        # The window can borrow the text pane, to show it beside another page.
        self.text_pane = panel(column(self.finder, (self.editor, 1), self.used, self.reading))
        self.text_home = column(self.text_pane)
        self.setLayout(column(split("grammar", (self.text_home, 1), (self.tabs, 1)), margin=10))
        self.setFocusProxy(self.editor)

        self.finder.found.connect(self._select)
        self.uses.place_chosen.connect(self._select)
        self.editor.typed.connect(self._take_typing)
        self.editor.definition_wanted.connect(self.go_to_definition)
        self.files.chosen.connect(self.show_file)
        self.files.chosen.connect(lambda: self.editor.setFocus())
        self.editor.cursorPositionChanged.connect(self._follow_cursor)
        for pane in self.categories, self.sizes, self.groups, self.lexicon:
            pane.rule_chosen.connect(lambda rule: self.show_file(rule.source, rule.line))
        self.checks.conflicts_changed.connect(self._list_problems)
        session.repository.changed.connect(self._list_problems)
        self.checks.usage_changed.connect(self._shade_unused)
        self.problems.chosen.connect(self._show_problem)
        self.problems.opened.connect(self.editor.setFocus)
        self.tabs.currentChanged.connect(self._show_diff)
        session.settling.connect(self.editor.settle)
        session.opened.connect(self._start_afresh)
        session.changed.connect(self._follow_project)
        session.analysed.connect(self._show_analysis)
        session.go_grammar.connect(self._go)
        session.in_hand.connect(self._follow_rule_in_hand)

    def commands(self) -> list[Command | None]:
        return [
            Command("Find &Next", self.finder.find_next, ("F3",)),
            Command("Find Prev&ious", self.finder.find_previous, ("Shift+F3",)),
            Command("R&eplace", self.finder.open_replacing, ("Ctrl+H",)),
            Command("&Where the Category Is Used", lambda: self._show_uses(self.uses.table), ("Shift+F12",)),
            Command("Rena&me the Category", lambda: self._show_uses(self.uses.name), ("F2",)),
            Command("&Complete the Category", self._complete, ("Ctrl+Space",)),
            Command("Go to the &Definition", self.go_to_definition, ("F12",)),
            Command("Next &Problem", self._next_problem, ("F8",)),
            Command("&Go to a File…", self.files.search, ("Ctrl+P",)),
            Command("Ne&xt File", lambda: self.files.turn(1), ("Ctrl+PgDown",)),
            Command("Pre&vious File", lambda: self.files.turn(-1), ("Ctrl+PgUp",)),
            Command("Show the C&hanges", lambda: self._show_tab(self.changes), ("Ctrl+D",)),
            Command("Show the Si&ze", lambda: self._show_tab(self.sizes)),
            Command("Name a Repeated Gr&oup", lambda: self._show_pane(self.groups), ("Ctrl+G",)),
            Command("Show &the Lexicon", lambda: self._show_pane(self.lexicon), ("Ctrl+E",)),
            Command("Import Word&s…", self.lexicon.editor.import_words),
            Command("Shade What Is &Unused", self._toggle_shading, checked=lambda: self._shades),
            Command("Compare with the &Last Save", lambda: self._compare(self.compare.with_saved), ("Ctrl+L",)),
            Command("Compare with Another &File…", lambda: self._compare(self.compare.with_file)),
            Command("&Read As…", self.reading.choose, ("Ctrl+Shift+N",)),
        ]

    def showEvent(self, event: object) -> None:
        self.checks.update()

    def _complete(self) -> None:
        self.editor.setFocus()
        self.editor.offer_completions()

    def _come_forward(self) -> None:
        """Turn to this page, for a command that was given beside another and needs more than the text."""
        if not self.isVisible():
            self.wanted.emit()

    def _show_tab(self, pane: QWidget) -> None:
        self._come_forward()
        self.tabs.setCurrentWidget(pane)

    def _show_pane(self, pane: QWidget) -> None:
        self._show_tab(pane)
        pane.setFocus()

    def _toggle_shading(self) -> None:
        self._shades = not self._shades
        self._shade_unused()

    def _shade_unused(self) -> None:
        usage = self.checks.usage
        self.editor.shade(self.checks.shadings.get(self._source) if self._shades else None)
        self.used.setText(f"{usage}{'. The others are shaded' * bool(usage.unused and self._shades)}" if usage else "")

    def show_file(self, source: str, line: int | None = None) -> None:
        """Put one of the grammar's files in the editor, and the cursor on a line."""
        if source != self._source and source in self._texts:
            self.editor.settle()
            self._lines[self._source] = self.editor.line
            self._load(source)
            line = line or self._lines.get(source, 1)
        if line and source == self._source:
            self.editor.go_to_line(line)

    def go_to_definition(self) -> None:
        """Go to the rules of the category at the cursor, in whichever file they are."""
        self.editor.settle()
        if self.session.runner.busy or self.session.coverage is None:
            self.session.when_parsed(self._jump_to_definition)
        else:  # the last good state serves while the text has a mistake
            self._jump_to_definition()

    def _jump_to_definition(self) -> None:
        name, coverage = self.editor.name_at_cursor(), self.session.coverage
        rule = coverage and name and definition_of(coverage.parser.grammar, name, self._source, self.editor.line)
        if not isinstance(rule, Rule):
            self.session.said.emit(f"{name} is not defined" if name else "The cursor is on no category")
            return
        self.session.said.emit("")
        self._announce_link()
        self.show_file(rule.source, rule.line)
        self.editor.setFocus()

    @property
    def place(self) -> tuple[str, int]:
        return self._source, self.editor.line

    def return_to(self, place: tuple[str, int]) -> None:
        self.show_file(*place)

    @property
    def _is_beside(self) -> bool:
        return self.text_pane.isVisible() and not self.isVisible()

    def _announce_link(self) -> None:
        if not self._is_beside:
            self.wanted.emit()

    def _follow_rule_in_hand(self, pane: QWidget, source: str, line: int) -> None:
        self._in_hand[pane] = source, line
        if pane.isVisible():
            self.catch_up()

    def catch_up(self) -> None:
        """While the text stands beside another page, scroll it to that page's rule, unless someone is typing in it."""
        place = next((place for pane, place in self._in_hand.items() if pane.isVisible()), None)
        if place and self._is_beside and not (self.editor.hasFocus() or self.editor.is_typing):
            self.show_file(*place)

    def _load(self, source: str) -> None:
        self._source = source
        self.editor.load(self._texts[source], self.session.text.notation.is_read_only(source))
        self.files.show_files(list(self._texts), source)
        self._mark_problems()
        self._shade_unused()

    def _start_afresh(self) -> None:
        self._texts, self._lines, self._built_in = texts_of(self.session.text), {}, {}
        self._load(next(iter(self._texts)))

    def _take_typing(self, text: str) -> None:
        self.session.change(lambda project: project.edit({Path(self._source): text}))

    def _shown(self) -> tuple[dict[str, str], str]:
        return self._texts, self._source

    def _select(self, place: Place) -> None:
        self.show_file(place.source)
        self.editor.select(place.line, place.column, (place.end_column - place.column) * (place.line == place.end_line))

    def _show_uses(self, focus: QWidget) -> None:
        self.session.said.emit("")
        self._come_forward()
        self.editor.settle()
        selected = self.categories.categories.current
        otherwise = self.uses.category.text() if self.uses.isVisible() or not selected else selected
        if self.lexicon.isVisible() and not self.editor.hasFocus() and (entry := self.lexicon.table.current):
            otherwise = entry.category
        line, column, *_ = self.editor.selection if self.editor.hasFocus() else (0, 0)
        self.uses.name.selectAll()
        self.uses.look_at(self._source, line, column, otherwise)
        self.tabs.setCurrentWidget(self.uses)
        focus.setFocus()

    def _compare(self, choose: Callable[[], None]) -> None:
        self._show_tab(self.compare)
        choose()

    def _go(self, target: Rule | str | Problem | tuple[str, int]) -> None:
        self._announce_link()
        if isinstance(target, tuple):
            self.show_file(*target)
        elif isinstance(target, Problem):
            self.tabs.setCurrentIndex(1)
            self.show_file(target.source, target.line)
        else:
            self.tabs.setCurrentWidget(self.categories)
            self.categories.reveal(target)

    def _follow_cursor(self) -> None:
        if self.editor.hasFocus():
            mother = self.editor.mother_at_cursor()
            if not (mother and self.categories.select_category(mother)):
                self.categories.select_category(self._mothers.get((self._source, self.editor.line), ""))

    def _follow_project(self) -> None:
        old, self._texts = self._texts, texts_of(self.session.text) | self._built_in
        changed = [source for source, text in self._texts.items() if old.get(source, text) != text]
        self.editor.use_notation(self.session.text.notation)
        if self._source not in self._texts:  # the files were saved under other names, or this one has left
            self._replace_file(list(old).index(self._source) if len(old) == len(self._texts) else 0)
        elif changed and self._source not in changed and not self.editor.is_typing:
            self.show_file(changed[0], splice_between(old[changed[0]], self._texts[changed[0]]).first + 1)
        self.editor.show_text(self._texts[self._source])
        self.files.show_files(list(self._texts), self._source)
        self._show_diff()

    def _replace_file(self, index: int) -> None:
        if self.session.text.notation.is_read_only(self._source):
            self._load(next(iter(self._texts)))
        else:
            self._source = list(self._texts)[index]
            self._mark_problems()

    def _show_diff(self) -> None:
        if self.tabs.currentWidget() is self.changes:
            saved, text = self.session.project.files, self.session.text
            self._diff_runner.call(lambda: _abridged(unified_diff(saved, text)), self.diff.setPlainText)

    def _show_analysis(self) -> None:
        self._list_problems()
        if (analysis := self.session.analysis) and analysis.coverage:
            self.editor.use_grammar(grammar := analysis.coverage.parser.grammar)
            self._show_built_in(self.session.text.notation.built_in_file(grammar))
            if self.session.text.notation.has_layout:  # no line of a template says whose it is
                rules = (rule for rule in reversed(grammar.rules) if shown_name(rule.lhs) and rule.lhs != grammar.start)
                self._mothers = {(rule.source, rule.line): rule.lhs for rule in rules}

    def _show_built_in(self, file: TextFile | None) -> None:
        if (texts := {file.source: file.text} if file else {}) != self._built_in:
            self._built_in, self._texts = texts, texts_of(self.session.text) | texts
            if self._source not in self._texts or self._source in texts:
                self._load(next(iter(self._texts)))
            self.files.show_files(list(self._texts), self._source)

    @property
    def _all_problems(self) -> list[Problem]:
        analysis, audit = self.session.analysis, self.session.repository.audit
        return [*(audit.problems if audit else ()), *(analysis.problems if analysis else ()), *self.checks.conflicts]

    def _list_problems(self) -> None:
        analysis, order = self.session.analysis, {source: number for number, source in enumerate(self._texts)}
        problems = self._all_problems
        if self.checks.conflicts:
            problems.sort(key=lambda each: (each.severity != "error", order.get(each.source, 0), each.line))
        self.method.setText(self.checks.method)
        self._mark_problems()
        files = [Column("File", lambda p: Cell(self.session.grammar_file_name(p.source), "muted"), 14, fits=True)]
        if len(columns := files * (len(self.session.text.files) > 1) + _PROBLEM_COLUMNS) != len(self.problems.columns):
            self.problems.set_columns(columns)
        self.problems.set_rows(problems, None, "No problems found." if analysis else "Reading the grammar…")
        self.tabs.setTabText(1, f"Problems ({len(problems):,})" if problems else "Problems")

    def _mark_problems(self) -> None:
        self.editor.margin.set_problems(problem for problem in self._all_problems if problem.source == self._source)

    def _next_problem(self) -> None:
        order = {source: number for number, source in enumerate(self._texts)}
        here = order[self._source], self.editor.line
        later = (number for number, p in enumerate(self.problems.rows) if (order.get(p.source, 0), p.line) > here)
        self.tabs.setCurrentIndex(1)
        self.problems.set_rows(self.problems.rows, next(later, 0))
        if self._is_beside:
            self.session.said.emit(self.explanation.text() or "No problems found")

    def _show_problem(self, problem: Problem | None) -> None:
        self.explanation.setText(problem.message if problem else "")
        if problem:
            self.show_file(problem.source, problem.line)


def _abridged(diff: str) -> str:
    lines = diff.split("\n")
    rest = [f"@@ and {len(lines) - _MOST_DIFF_LINES:,} more lines"] if len(lines) > _MOST_DIFF_LINES else []
    return "\n".join(lines[:_MOST_DIFF_LINES] + rest)
