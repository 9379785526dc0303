"""What the selected or edited hypothesis would do."""

import contextlib
from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt, QTimer, Signal

from workbench.acquisition.hypotheses import Hypothesis
from workbench.acquisition.narrowing.tightening import Narrowing
from workbench.evaluation.impact import Impact, impact_steps
from workbench.execution.steps import Steps
from workbench.grammar.edits import Edit
from workbench.gui.jobs import JobRunner
from workbench.gui.session import Session
from workbench.gui.widgets.differences import Differences
from workbench.parsing.coverage import Coverage
from workbench.problems import InputError, counted
from workbench.project.accepting import edits_of

_SETTLING_MS = 150  # so that running down the list starts no parse
_MOST_UNASKED = 10_000  # sentences. For more, only the samples are made until the pane is in sight
_WITH_SKIP_WORDS = "Every sentence that parses, with these words anywhere in it."
AHEAD = 2  # entries after the selected one, whose impact is worked out while a person reads


class _Subject(NamedTuple):
    coverage: Coverage | None
    hypotheses: tuple[Hypothesis, ...]
    line: str | None  # the first one's changed line, if a person is retyping it


class ImpactPane(Differences):
    summed_up = Signal(str)
    sampled = Signal(object, str)  # new sentences, and what to say if there are none
    refused = Signal(str)  # why the retyped line cannot be read; empty if it can

    def __init__(self, session: Session, is_watched: Callable[[], bool]) -> None:
        """It works only while its summary `is_watched`, so that typing on another page has the processor."""
        super().__init__(session)
        self._is_watched, self._is_paused = is_watched, False
        self.runner = JobRunner(self)
        self.timer = QTimer(self, singleShot=True, interval=_SETTLING_MS)
        self._subject, self._is_put_off = _Subject(None, (), None), False
        self._ready: list[tuple[_Subject, Impact | str]] = []  # only the latest, since each holds a parser
        self._next: Sequence[Hypothesis] = ()
        self._in_hand: _Subject | None = None
        self.timer.timeout.connect(self._start)
        session.ranked.connect(self._prepare, Qt.ConnectionType.QueuedConnection)  # once the list has been filled
        session.analysed.connect(lambda: self.show_hypotheses(*self._subject[1:], self._next))

    def show_hypotheses(
        self, hypotheses: Sequence[Hypothesis], line: str | None = None, following: Sequence[Hypothesis] = ()
    ) -> None:
        """Show the impact of some hypotheses, and then prepare that of each of the `following`."""
        self._next = following
        if (subject := _Subject(self.session.coverage, tuple(hypotheses), line)) == self._subject:
            return
        self._subject = subject
        self._ready = [pair for pair in self._ready if pair[0].coverage is subject.coverage]
        self.timer.stop()
        if (known := self._known(subject)) is not None:
            self._take(known)
            self._prepare()
            return
        self.show_notice("Parsing the corpus with it…" if hypotheses else "No hypothesis is selected.")
        self.summed_up.emit("Working out its impact…" if hypotheses else "")
        self.sampled.emit((), "")
        if not (self.runner.busy and subject == self._in_hand):
            self.runner.cancel()
            self.timer.start()

    def _known(self, subject: _Subject) -> Impact | str | None:
        return next((impact for each, impact in self._ready if each == subject), None)

    def _prepare(self) -> None:
        """Start on the next entry that is not ready, unless the list is about to change."""
        coverage, is_busy = (
            self._subject.coverage,
            self.runner.busy or self.timer.isActive() or self.session.runner.busy,
        )
        if coverage and coverage.total <= _MOST_UNASKED and not is_busy and self._is_watched():
            wanted = (_Subject(coverage, (each,), None) for each in self._next)
            if subject := next((each for each in wanted if self._known(each) is None), None):
                self._work_out(coverage, subject)

    def _work_out(self, coverage: Coverage, subject: _Subject) -> None:
        def take(impact: Impact | str) -> None:
            self._ready = [*self._ready[-AHEAD - 1 :], (subject, impact)] if subject.line is None else self._ready
            if subject == self._subject:
                self._take(impact)
            self._prepare()

        def take_examples(examples: object) -> None:
            if subject == self._subject:
                self._take_examples(examples)

        self._in_hand = subject
        self.runner.start(self._steps(coverage, subject.hypotheses, subject.line), take, take_examples)

    def _start(self) -> None:
        coverage, hypotheses, line = self._subject
        self._is_paused = not self._is_watched()
        if self._is_paused:
            return
        if self.session.runner.busy and self.session.current_coverage is None:
            self.timer.start()  # the corpus is being parsed again, which would make the result useless
        elif coverage and hypotheses:
            self._is_put_off = coverage.total > _MOST_UNASKED and line is None and not self.isVisible()
            if self._is_put_off:
                self.summed_up.emit(f"Press M for its impact on the {coverage.total:,} sentences")
                self._in_hand = None
                self.runner.start(_first_partial(self._steps(coverage, hypotheses, line)), self._take_examples)
            else:
                self._work_out(coverage, self._subject)

    def resume(self) -> None:
        """Do what was left while nobody watched."""
        if self._is_paused and self._known(self._subject) is None:
            self._start()
        self._prepare()

    def showEvent(self, event: object) -> None:
        if self._is_put_off:
            self.summed_up.emit("Working out its impact…")
            self._start()

    def _steps(self, coverage: Coverage, hypotheses: Sequence[Hypothesis], line: str | None) -> Steps[Impact | str]:
        edits = [edit for hypothesis in hypotheses for edit in _effects_of(hypothesis)]
        try:
            edits = edits if line is None else list(self.session.retyped(hypotheses[0], line).edits)
        except InputError as error:
            return error.problems[0].message
        return (yield from impact_steps(coverage, edits))

    def _take_examples(self, examples: object) -> None:
        skips = any(each.edit == "skip" for each in self._subject.hypotheses)
        self.sampled.emit(examples, _WITH_SKIP_WORDS if skips else "No sentence beyond the corpus's was found.")

    def _take(self, impact: Impact | str) -> None:
        self.refused.emit(impact if isinstance(impact, str) else "")
        if isinstance(impact, str):
            self.show_notice("The line is not a rule yet.")
            self.summed_up.emit("")
            return
        self._take_examples(impact.examples)
        self.show_comparison(impact)
        if any(isinstance(each, Narrowing) for each in self._subject.hypotheses):
            self.summed_up.emit(_narrowing_summary(impact))
            return
        effects = [
            f"{counted(len(impact.gained), 'sentence')} gained",
            *([f"⚠ {len(impact.lost):,} lost"] if impact.lost else []),
            f"{len(impact.more_ambiguous):,} more ambiguous",
            f"{counted(len(impact.best_changed), 'best tree')} changed",
            *([f"⚠ {counted(len(impact.bad_let_in), 'bad sentence')} let in"] if impact.bad_let_in else []),
        ]
        self.summed_up.emit("Impact: " + ", ".join(effects))


def _first_partial(steps: Steps[object]) -> Steps[object]:
    """Run some steps only as far as their first partial result."""
    with contextlib.closing(steps):
        for progress in steps:
            if progress.partial is not None:
                return progress.partial
            yield progress
    return ()


def _effects_of(hypothesis: Hypothesis) -> Sequence[Edit]:
    return hypothesis.effects if isinstance(hypothesis, Narrowing) else edits_of(hypothesis)


def _narrowing_summary(impact: Impact) -> str:
    lost = f"⚠ {counted(len(impact.lost), 'good sentence')} lost" if impact.lost else "no good sentence lost"
    shut_out = f"{counted(len(impact.bad_shut_out), 'bad sentence')} shut out, " * bool(impact.bad_shut_out)
    return f"Impact: {shut_out}{lost}, {len(impact.less_ambiguous):,} less ambiguous"
