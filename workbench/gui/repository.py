"""What a checkout's repository would say of the project as it stands, and the tests that accepted entries need."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from workbench.evaluation.audit import Audit, audit_steps
from workbench.grammar.sentences import Sentence
from workbench.gui.jobs import JobRunner
from workbench.parsing.coverage import Coverage
from workbench.problems import counted
from workbench.project.testing import Tested, tests_for_accepted

if TYPE_CHECKING:
    from workbench.gui.session import Session


class RepositoryWatch(QObject):
    """It works once the list is ranked, so that an accept waits for neither. A stale `audit` is None."""

    changed = Signal()

    def __init__(self, session: "Session") -> None:
        super().__init__(session)
        self._session, self.runner = session, JobRunner(self)
        self._coverage: Coverage | None = None
        self.audit: Audit | None = None
        session.changed.connect(self._update)
        session.ranked.connect(self._update)

    def objection(self, sentence: Sentence) -> str | None:
        return self.audit.objection(sentence) if self.audit else None

    def _update(self) -> None:
        session, text = self._session, self._session.text
        coverage = session.current_coverage if text.notation.may_have_repository(text.files) else None
        if coverage is not self._coverage:
            self.runner.cancel()
            self._coverage = None
            self._take_audit(None)
        if coverage is None or coverage is self._coverage or not session.is_current:
            return
        self._coverage = coverage
        if (asking := session.project.awaiting_tests) is None:
            self.runner.start(audit_steps(coverage, whole=True), self._take_audit)
        else:
            self.runner.start(tests_for_accepted(text, asking, coverage), partial(self._take_tests, coverage))

    def _take_audit(self, audit: Audit | None) -> None:
        if audit is not self.audit:
            self.audit = audit
            self.changed.emit()

    def _take_tests(self, coverage: Coverage, tested: Tested) -> None:
        session, self._coverage = self._session, None
        session.settling.emit()
        if coverage is session.current_coverage and session.project.awaiting_tests is not None:
            session.project.take_tests(tested)
            if tested.added or tested.refused:
                cause = f". {tested.refused[0].message}" if tested.refused else ""
                session.said.emit(f"Wrote {counted(len(tested.added), 'test')} for what was accepted{cause}")
            if tested.added:
                session.refresh()
        self._update()
