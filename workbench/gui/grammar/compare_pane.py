"""Another version of the grammar against the one that is open."""

from collections.abc import Callable

from PySide6.QtWidgets import QFileDialog, QWidget

from workbench.acquisition.comparison import Comparison, differences
from workbench.formats.cfg import load_grammar, read_grammar_file
from workbench.grammar.grammar import Grammar
from workbench.gui.jobs import Lane
from workbench.gui.session import Session
from workbench.gui.widgets.basics import STRETCH, ElidedLabel, button, column, row
from workbench.gui.widgets.differences import Differences
from workbench.parsing.coverage import Coverage, check_steps
from workbench.problems import InputError
from workbench.steps import Progress, Steps


class ComparePane(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.lane = session, Lane(self)
        self._path: str | None = None  # None for the last save
        self.heading, self.differences = ElidedLabel("strong"), Differences(session, vertical=True)
        buttons = row(
            button("With the Last Save", self.with_saved), button("With Another File…", self.with_file), STRETCH
        )
        self.setLayout(column(buttons, self.heading, (self.differences, 1)))
        session.opened.connect(self.with_saved)
        session.analysed.connect(self._compare)

    def with_saved(self) -> None:
        self._path = None
        self._compare()

    def with_file(self) -> None:
        folder = str(self.session.project.grammar_path.parent)
        if path := QFileDialog.getOpenFileName(self, "Compare with an older grammar", folder)[0]:
            self._path = path
            self._compare()

    def showEvent(self, event: object) -> None:
        self._compare()

    def _compare(self) -> None:
        coverage, path, saved = self.session.coverage, self._path, self.session.project._saved
        if not self.isVisible():
            return
        self.heading.setText(f"From {path or 'the last save'} to now")
        self.differences.show_notice(self.session.why_empty() or "Parsing the corpus with the other grammar…")
        if coverage:
            steps = _comparison((lambda: load_grammar(path)) if path else (lambda: read_grammar_file(saved)), coverage)
            self.lane.start(steps, self._take)

    def _take(self, found: Comparison | InputError) -> None:
        if isinstance(found, InputError):
            self.differences.show_notice(str(found.problems[0]))
        else:
            self.heading.setText(f"{self.heading.text()}: {found.old.parsed:,} → {found.new}")
            self.differences.show_comparison(found)


def _comparison(read: Callable[[], Grammar], now: Coverage) -> Steps[Comparison | InputError]:
    yield Progress("Reading the other grammar")
    try:
        return (yield from differences((yield from check_steps(read(), now.corpus)), now))
    except InputError as error:
        return error
