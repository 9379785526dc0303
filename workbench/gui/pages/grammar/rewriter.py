"""Changes to the whole grammar that are worked out in a job, while the user may type on."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QObject

from workbench.execution.steps import Steps
from workbench.grammar.grammar import Grammar
from workbench.gui.jobs import JobRunner
from workbench.gui.session import Session
from workbench.notations.text import GrammarText
from workbench.problems import InputError

T = TypeVar("T")


class Rewriter(QObject):
    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self.runner = session, JobRunner(self)
        session.opened.connect(self.runner.cancel)

    def run(self, work: Callable[[GrammarText], Steps[T]], take: Callable[[T | InputError], object]) -> None:
        """Do some work on the text, after any earlier one, and hand it over. If the text changes, start again."""

        def start() -> None:
            self._session.settling.emit()
            self._attempt(work(self._session.text), take, again=start)

        self.runner.when_idle.run(start)

    def run_on_grammar(
        self, work: Callable[[GrammarText, Grammar], Steps[T]], take: Callable[[T | InputError], object]
    ) -> None:
        """Like `run`, for work that must wait until the text has been read."""

        def start(grammar: Grammar) -> None:
            self._attempt(work(self._session.text, grammar), take, again=lambda: self.when_free(start))

        self.when_free(start)

    def when_free(self, action: Callable[[Grammar], object]) -> None:
        """Run an action on the grammar as it stands, once no other is being written."""

        def attempt() -> None:
            if self.runner.busy:
                self.when_free(action)
            elif coverage := self._session.current_coverage:
                action(coverage.parser.grammar)

        self.runner.when_idle.run(lambda: self._session.when_parsed(attempt))

    def _attempt(self, steps: Steps[T], take: Callable[[T | InputError], object], again: Callable[[], object]) -> None:
        def deliver(result: T | InputError) -> None:
            self._session.settling.emit()
            if self._session.text is text:
                take(result)
            else:
                again()

        text = self._session.text
        self.runner.start(_guarded(steps), deliver)


def _guarded(steps: Steps[T]) -> Steps[T | InputError]:
    try:
        return (yield from steps)
    except InputError as error:
        return error
