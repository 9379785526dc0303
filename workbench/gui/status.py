"""What is always in sight: the coverage, the running job, and anything that needs attention."""

import re
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressBar, QStatusBar, QWidget

from workbench.execution.steps import Progress
from workbench.gui.jobs import JobRunner
from workbench.gui.session import Session
from workbench.gui.widgets.basics import ElidedLabel, button, label, named, panel, row
from workbench.problems import Problem, counted

_ADVICE_ON_FLAGS = re.compile(r"\. (?:If|To|Choose|Save) [^.]* --[a-z][^.]*$")


def _corpus_note(problem: Problem) -> tuple[str, bool]:
    """Return a problem's text without its advice on flags, and whether the import dialog can put it right."""
    message, advised = _ADVICE_ON_FLAGS.subn(".", problem.message)
    return str(replace(problem, source=Path(problem.source).name, message=message)), bool(advised)


def _bar(name: str, width: int) -> QProgressBar:
    bar = named(QProgressBar(textVisible=False), name)
    bar.setFixedWidth(width)
    return bar


class CoverageMeter(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._before: tuple[int, int] | None = None
        self.text, self.gain, self._bar = label(style="strong"), label(style="muted"), _bar("Coverage", 120)
        self.bad = label(style="muted")
        self.verdict = button("", self._go_to_problem, "What the checks of Home Assistant's repository would say")
        self.verdict.setFlat(True)
        self.verdict.hide()
        self.setLayout(row(self.gain, self.text, self.bad, self.verdict, self._bar, margin=8))
        session.repository.changed.connect(self._show_verdict)
        session.analysed.connect(self._show)

    def _show_verdict(self) -> None:
        audit = self.session.repository.audit
        self.verdict.setVisible(audit is not None)
        if audit:
            self.verdict.setText(f"✗ {counted(len(audit.errors), 'error')}" if audit.errors else "✓ Repository")
            self.verdict.setToolTip(str(audit))

    def _go_to_problem(self) -> None:
        if audit := self.session.repository.audit:
            self.session.said.emit(str(audit))
            if audit.problems:
                self.session.go_grammar.emit((audit.errors or audit.problems)[0])

    def _show(self) -> None:
        coverage = self.session.coverage
        now = (coverage.accepted, coverage.total) if coverage and coverage.total else None
        gain = now[0] - self._before[0] if now and self._before and now[1] == self._before[1] else 0
        self._before = now
        self.text.setText(str(coverage) if now else "")
        self.bad.setText(f"({coverage.should_fail:,} marked bad)" if coverage and coverage.should_fail else "")
        self.gain.setText(f"{gain:+,}" if gain else "")
        self._bar.setVisible(now is not None)
        self._bar.setValue(100 * now[0] // now[1] if now else 0)


class StatusBar(QStatusBar):
    """The last message, and the progress of the runners that it watches."""

    def __init__(self) -> None:
        super().__init__()
        self._running: dict[JobRunner, Progress] = {}
        self.message, self.task, self._bar = ElidedLabel("muted"), label(style="muted"), _bar("Progress", 140)
        self.cancel_button = button("Cancel", self.cancel)
        self._job = panel(row(self.task, self._bar, self.cancel_button))
        self.setSizeGripEnabled(False)
        self.setContentsMargins(8, 0, 8, 0)
        self.setMinimumHeight(self.fontMetrics().height() + 16)
        self.addWidget(self.message, 1)
        self.addPermanentWidget(self._job)
        self._job.hide()

    def watch(self, runner: JobRunner) -> None:
        runner.progressed.connect(lambda progress: self._show(runner, progress))

    def cancel(self) -> None:
        for runner in list(self._running)[-1:]:
            runner.cancel()

    def _show(self, runner: JobRunner, progress: Progress | None) -> None:
        if progress:
            self._running[runner] = progress
        else:
            self._running.pop(runner, None)
        self._job.setVisible(bool(self._running))
        for newest in list(self._running.values())[-1:]:
            self.task.setText(newest.task)
            self._bar.setRange(0, newest.total)
            self._bar.setValue(newest.done)


class Banner(QWidget):
    """Says when the results in sight are not those of the grammar as it stands, or rest on a guess."""

    correction_wanted = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._dismissed: set[str] = set()
        self._notes: list[str] = []
        self.text, self.action = ElidedLabel(), button("", self._act)
        self._correctable: set[str] = set()
        self.correct_button = button("Correct the Import…", self.correction_wanted.emit)
        self.setLayout(row(panel(row((self.text, 1), self.correct_button, self.action, margin=6), "banner")))
        self.hide()
        session.opened.connect(self._dismissed.clear)
        for signal in session.analysed, session.ranked, session.changed:
            signal.connect(self.update_notice)
        session.runner.cancelled.connect(self.update_notice)

    def update_notice(self) -> None:
        text, action = self._notice()
        self.text.setText(text)
        self.action.setText(action)
        self.correct_button.setVisible(action == "Dismiss" and self._notes[0] in self._correctable)
        self.setVisible(bool(text))

    def _notice(self) -> tuple[str, str]:
        session, analysis = self.session, self.session.analysis
        if not session.runner.busy and not session.is_current:
            return "The work was stopped, so what you see may be out of date.", "Start Again"
        if analysis and analysis.coverage is None:
            first, stale = (
                analysis.problems[0],
                " Results are those of its last good state." * bool(session.coverage),
            )
            return f"The grammar has {counted(len(analysis.problems), 'mistake')}.{stale} {self._text(first)}", "Show"
        guesses = (
            [problem for problem in analysis.problems if problem.kind in ("encoding", "start", "save", "merged")]
            if analysis
            else []
        )
        limits = session.ranking.warnings if session.ranking is not None else ()
        of_corpora = dict(map(_corpus_note, analysis.corpus_problems if analysis else ()))
        self._correctable = set(filter(of_corpora.get, of_corpora))
        notes = [*map(self._text, guesses), *of_corpora, *map(self._text, limits)]
        if failure := session.cluster and session.cluster.failure:
            notes.insert(0, f"Working on this computer instead of {failure.source}: {failure.message}")
        notes = [note for note in notes if note not in self._dismissed]
        self._notes = notes
        return (notes[0] + (f" (and {len(notes) - 1:,} more)" if notes[1:] else ""), "Dismiss") if notes else ("", "")

    def _text(self, problem: Problem) -> str:
        return str(replace(problem, source=self.session.grammar_file_name(problem.source)))

    def _act(self) -> None:
        if self.action.text() == "Start Again":
            self.session.refresh()
        elif self.action.text() == "Show" and self.session.analysis:
            self.session.go_grammar.emit(self.session.analysis.problems[0])
        else:
            self._dismissed.update(self._notes[:1] if len(self._notes) <= 3 else self._notes)
            self.update_notice()
