"""Recording a run whenever the results change."""

import time
from functools import partial

from PySide6.QtCore import QObject, Signal

from workbench.gui.jobs import JobRunner
from workbench.gui.session import Session
from workbench.notations.text import GrammarText
from workbench.parsing.coverage import Coverage
from workbench.project.runs import Run, run_of

_TYPING = "Typing"
_SAME_SITTING = 60  # seconds, within which more typing amends the last run
_LONGEST_CHANGE = 80


class RunRecorder(QObject):
    recorded = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self.runner = session, JobRunner(self)
        self._coverage: Coverage | None = None
        self._text: GrammarText | None = None
        self._steps = 0  # of the project's history, at the last results
        self._typed: tuple[Run, float] | None = None  # the run that typing led to, and when it began
        session.opened.connect(self._start_afresh)
        session.analysed.connect(self._record)

    def _start_afresh(self) -> None:
        self.runner.cancel()
        self._coverage = self._text = self._typed = None

    def _record(self) -> None:
        session = self._session
        if (coverage := session.current_coverage) is None or coverage is self._coverage or not coverage.total:
            return
        change = self._change()[:_LONGEST_CHANGE]
        self._coverage, self._text = coverage, session.text
        self._steps = len(session.project.steps)
        self.runner.call(partial(run_of, coverage, change), self._take)

    def _change(self) -> str:
        """Say what has happened since the last results."""
        project = self._session.project
        done, undone = project.steps, project.next_redo
        labels = list(dict.fromkeys(step.label for step in reversed(done[self._steps :])))
        if self._text is None:
            return "Opened"
        if labels:
            return labels[0] + ", and more" * bool(labels[1:])
        if len(done) < self._steps and undone:
            return f"Undo {undone.label}"
        has_new_text = done and self._text.files != project.grammar_text.files
        return done[-1].label if has_new_text else "Other sentences or settings"

    def _take(self, run: Run) -> None:
        runs, now = self._session.project.runs, time.monotonic()
        last, since = self._typed or (None, now)
        amend = run.change == _TYPING and bool(runs) and runs[-1] is last and now - since < _SAME_SITTING
        is_new = (kept := runs.add(run, amend=amend)).time >= run.time
        if is_new:
            self._typed = (kept, since if amend else now) if run.change == _TYPING else None
        self.recorded.emit()
