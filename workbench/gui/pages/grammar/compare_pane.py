"""Another version of the grammar against the one that is open."""

from collections.abc import Callable

from PySide6.QtWidgets import QFileDialog, QWidget

from workbench.evaluation.comparison import Comparison, differences
from workbench.evaluation.upgrade import new_problems
from workbench.execution.steps import Progress, Steps
from workbench.grammar.grammar import Grammar
from workbench.gui.dialogs import fill_in
from workbench.gui.jobs import JobRunner
from workbench.gui.session import Session
from workbench.gui.widgets.basics import STRETCH, ElidedLabel, button, column, label, line_edit, row
from workbench.gui.widgets.differences import Differences
from workbench.notations.choices import built_in_choice
from workbench.notations.loading import load_grammar
from workbench.notations.text import GrammarText
from workbench.parsing.coverage import Coverage, check_steps
from workbench.problems import InputError, Problem

_MOST_WARNINGS = 5


class ComparePane(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.runner = session, JobRunner(self)
        self._path: str | None = None  # None for the last save
        self._version = ""  # of the built-in language, if that is what is compared
        self.heading, self.differences = ElidedLabel("strong"), Differences(session, vertical=True)
        others = button("With Another File…", self.with_file), button("With a Folder…", self.with_folder)
        self.upgrade_button = button("With an Upgrade…", self.with_upgrade, "Try another built-in language")
        self.warnings = label(wrap=True)
        buttons = row(button("With the Last Save", self.with_saved), *others, STRETCH)
        upgrading = row(self.upgrade_button, STRETCH)
        self.setLayout(column(buttons, upgrading, self.heading, self.warnings, (self.differences, 1)))
        session.opened.connect(self.with_saved)
        session.analysed.connect(self._compare)

    def with_saved(self) -> None:
        self._path, self._version = None, ""
        self._compare()

    def with_file(self) -> None:
        folder = str(self.session.project.grammar_path.parent)
        if path := QFileDialog.getOpenFileName(self, "Compare with an older grammar", folder)[0]:
            self._path, self._version = path, ""
            self._compare()

    def with_folder(self) -> None:
        folder = str(self.session.project.grammar_path.parent)
        if path := QFileDialog.getExistingDirectory(self, "Compare with an older grammar", folder):
            self._path, self._version = path, ""
            self._compare()

    def with_upgrade(self) -> None:
        field = line_edit("A version such as 2026.12.1, latest, or the path of a wheel")
        explanation = "Which version of the package home-assistant-intents? pip fetches it, unless you give a path."
        if fill_in(self, "Compare with an Upgrade", explanation, field) and field.text().strip():
            self._version = field.text().strip()
            self._compare()

    def showEvent(self, event: object) -> None:
        self._compare()

    def _compare(self) -> None:
        coverage, path, saved = self.session.coverage, self._path, self.session.project.files.saved
        if not self.isVisible():
            return
        self.upgrade_button.setVisible(bool(coverage and coverage.parser.grammar.matching.built_in))
        self.warnings.hide()
        self.heading.setText(
            f"From now to {self._version}" if self._version else f"From {path or 'the last save'} to now"
        )
        self.differences.show_notice(self.session.why_empty() or "Parsing the corpus with the other grammar…")
        if coverage and self._version:
            text = GrammarText.of(
                self.session.text.files, f"{self.session.text.choice},{built_in_choice(self._version)}"
            )
            self.runner.start(_upgrade(text, coverage), self._take_upgrade)
        elif coverage:
            steps = _comparison((lambda: load_grammar(path)) if path else saved.read, coverage)
            self.runner.start(steps, self._take)

    def _take_upgrade(self, result: tuple[Comparison | InputError, list[Problem]]) -> None:
        found, problems = result
        lines = [f"{self.session.grammar_file_name(p.source)}:{p.line}: {p.message}" for p in problems[:_MOST_WARNINGS]]
        self.warnings.setText("\n".join([f"New warnings about your files: {len(problems) or 'none'}", *lines]))
        self.warnings.setVisible(not isinstance(found, InputError))
        self._take(found)

    def _take(self, found: Comparison | InputError) -> None:
        if isinstance(found, InputError):
            self.differences.show_notice(str(found.problems[0]))
        else:
            self.heading.setText(f"{self.heading.text()}: {found.old.accepted:,} → {found.new}")
            self.differences.show_comparison(found)


def _comparison(read: Callable[[], Grammar], now: Coverage) -> Steps[Comparison | InputError]:
    yield Progress("Reading the other grammar")
    try:
        return (yield from differences((yield from check_steps(read(), now.corpus)), now))
    except InputError as error:
        return error


def _upgrade(text: GrammarText, now: Coverage) -> Steps[tuple[Comparison | InputError, list[Problem]]]:
    yield Progress("Reading the other version")
    try:
        then = yield from check_steps(text.read(), now.corpus)
    except InputError as error:
        return error, []
    return (yield from differences(now, then)), (yield from new_problems(now.parser, then.parser))
