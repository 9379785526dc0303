"""Changes to the whole grammar that are worked out in a job, while the user may type on."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QObject

from workbench.execution.steps import Steps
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
        self.runner.when_idle.run(lambda: self._start(work, take))

    def _start(self, work: Callable[[GrammarText], Steps[T]], take: Callable[[T | InputError], object]) -> None:
        def guarded(steps: Steps[T]) -> Steps[T | InputError]:
            try:
                return (yield from steps)
            except InputError as error:
                return error

        def deliver(result: T | InputError) -> None:
            self._session.settling.emit()
            if self._session.text is text:
                take(result)
            else:
                self._start(work, take)

        self._session.settling.emit()
        text = self._session.text
        self.runner.start(guarded(work(text)), deliver)
