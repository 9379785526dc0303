"""The list of narrowings behind the review queue, kept up to date while it is in sight."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal

from workbench.acquisition.hypotheses import Hypothesis
from workbench.acquisition.identity import Key
from workbench.acquisition.narrowing.tightening import Narrowing, Tightening, tighten_steps, wrongly_accepted
from workbench.gui.jobs import JobRunner
from workbench.gui.session import Session
from workbench.project.analysis import Inputs
from workbench.project.review import Decision


class Narrower(QObject):
    """`found` stays while a newer list is computed. `wrong` counts the sentences that are wrongly accepted."""

    updated = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self.runner, self._counter = JobRunner(self), JobRunner(self)
        self.is_on, self.wrong = False, 0
        self.found: Tightening | None = None
        self._begun: Inputs | None = None  # those of the list that was started last
        self._inputs: Inputs | None = None  # those of `found`
        self._known: set[Decision] = set()
        self._waiting: list[Narrowing] = []  # accepted from a list that was out of date
        session.opened.connect(self._forget)
        session.analysed.connect(self._count)
        self.runner.cancelled.connect(self._stopped)
        for signal in session.changed, session.analysed:
            signal.connect(self._refresh)

    def switch(self, is_on: bool) -> None:
        self.is_on = is_on
        if not is_on:
            self._waiting = []
            self.runner.cancel()
        self._refresh()

    def _stopped(self) -> None:
        self._begun, self._waiting = None, []
        self.updated.emit()

    def _forget(self) -> None:
        self.found, self.wrong, self._begun, self._waiting = None, 0, None, []
        self.runner.cancel()

    def _count(self) -> None:
        def take(wrong: int) -> None:
            if wrong != self.wrong:
                self.wrong = wrong
                self.updated.emit()

        if coverage := self._session.coverage:
            self._counter.call(lambda: len({parse for parse, _ in wrongly_accepted(coverage)}), take)

    def _refresh(self) -> None:
        session = self._session
        coverage, inputs = session.current_coverage if self.is_on else None, session.inputs
        if self._waiting and session.is_current and coverage is None:
            self._waiting = []
            session.said.emit("That needs a grammar without mistakes. The Grammar page lists them")
        if coverage is None or inputs == self._begun:
            return
        self._begun, decisions = inputs, set(session.decisions_made)

        def take(found: Tightening) -> None:
            self.found, self._known, self._inputs = found, decisions, inputs
            self.updated.emit()
            self._accept_waiting(found)

        self.runner.start(tighten_steps(coverage, rejected=inputs.rejected, text=inputs.grammar), take)

    @property
    def newly_decided(self) -> list[Key]:
        """The hypotheses that were decided after the list in sight was begun."""
        return [each.key for each in self._session.decided_since(self._known)]

    def accept(self, hypotheses: Sequence[Hypothesis]) -> None:
        """Accept those that lose no good sentence together, and with what was accepted from the same list."""
        session, found = self._session, self.found
        session.settling.emit()
        if found is None or self._inputs is None:
            return
        accepted = {each.key for each in session.decided_since(self._known) if each.accepted}
        earlier = [found[at] for at in map(found.position, accepted) if at is not None]
        chosen = [each for each in hypotheses if isinstance(each, Narrowing)]
        is_stale = not self._inputs.parse_alike(session.inputs)
        if is_stale and (not self.newly_decided or session.annotations != self._inputs.annotations):
            self._waiting += chosen  # they might now lose a good sentence
            session.said.emit("That follows as soon as the list has been made again")
            self._refresh()
            return
        safe = [each for each in found.compatible([*earlier, *chosen]) if each in chosen]
        session.accept_all(safe)
        if len(safe) < len(chosen):
            session.said.emit(f"Left out {len(chosen) - len(safe)}: with the others, a good sentence would be lost")

    def _accept_waiting(self, found: Tightening) -> None:
        waiting, self._waiting = self._waiting, []
        wanted = {each.edits for each in waiting}
        if again := [each for each in found if each.edits in wanted] if wanted else []:
            self.accept(again)
        if len(again) < len(wanted):
            self._session.said.emit(f"Left out {len(wanted) - len(again)}: no longer in the list")

    def why_empty(self) -> str:
        if self.found is None:
            return (
                "Looking for narrowings…"
                if self.runner.busy or self._session.runner.busy
                else "Stopped. Press F5 to start again."
            )
        return "No hypothesis matches the search." if len(self.found) else f"{self.found}."
