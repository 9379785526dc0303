"""What the unsaved work does to the grammar's sentences, as a pull request would say it."""

from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QApplication, QTextBrowser, QWidget

from workbench.evaluation.review import review_steps
from workbench.execution.steps import Progress, Steps
from workbench.gui.jobs import JobRunner
from workbench.gui.session import Session
from workbench.gui.widgets.basics import STRETCH, button, column, named, row
from workbench.notations.text import GrammarText
from workbench.parsing.parser import Parser
from workbench.problems import InputError
from workbench.project.grammar_files import texts_of, with_texts


class ReviewPane(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.runner = session, JobRunner(self)
        self._subject: object = None
        self.markdown, self.view = "", named(QTextBrowser(), "Review of the unsaved changes")
        self.copy_button = button("Copy as Markdown", lambda: QApplication.clipboard().setText(self.markdown))
        self.setLayout(column((self.view, 1), row(STRETCH, self.copy_button)))
        session.changed.connect(self._update)
        session.analysed.connect(self._update)

    def showEvent(self, event: object) -> None:
        self._update()

    def _update(self) -> None:
        session, saved = self._session, self._session.project.files.saved
        coverage = session.current_coverage if self.isVisible() else None
        subject = coverage and coverage.parser, saved
        if subject == self._subject and coverage:
            return
        self._subject = subject
        self.runner.cancel()
        if not self.isVisible():
            return
        if not session.project.grammar_is_modified:
            self._say("The grammar has no unsaved changes.")
        elif coverage:
            self._say("Comparing with the last save…")
            texts = texts_of(session.text)  # the tests' made-up devices are no change to the grammar
            tests = {source: texts[source] for source in coverage.parser.grammar.matching.files_of_tests()}
            self.runner.start(_markdown(with_texts(saved, tests), coverage.parser), self._take)
        else:
            self._say("Reading the grammar…" if session.runner.busy else "The grammar has mistakes.")

    def _say(self, text: str) -> None:
        self.view.setPlainText(text)
        self.copy_button.setEnabled(False)

    def _take(self, found: str | InputError) -> None:
        if isinstance(found, InputError):
            self._say(f"The last save has mistakes. {found.problems[0]}")
            return
        self.markdown = found
        self.view.document().setMarkdown(found.partition("\n")[2], QTextDocument.MarkdownFeature.MarkdownNoHTML)
        self.copy_button.setEnabled(True)


def _markdown(saved: GrammarText, now: Parser) -> Steps[str | InputError]:
    yield Progress("Reading the last save")
    try:
        return (yield from review_steps(saved.read(), now)).markdown()
    except InputError as error:
        return error
