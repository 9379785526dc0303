"""The Suite page: the results under each heading of the corpus, and the history of runs."""

from datetime import datetime
from functools import partial

from workbench.evaluation.comparison import TITLES
from workbench.gui.dialogs import fill_in
from workbench.gui.jobs import JobRunner
from workbench.gui.pages.page import Page
from workbench.gui.pages.suite.recorder import RunRecorder
from workbench.gui.pages.suite.rows import RUN_COLUMNS, HeadingRow, RunRow, heading_columns, heading_rows
from workbench.gui.session import Session
from workbench.gui.widgets.basics import Command, ElidedLabel, button, column, line_edit, row, split
from workbench.gui.widgets.differences import Differences
from workbench.gui.widgets.table import Column, Table
from workbench.problems import counted
from workbench.project.runs import RunComparison, compare_runs

_KINDS = [kind for kind in TITLES if kind != "best_changed"]  # a run keeps no trees


class SuitePage(Page):
    """The selected run is set against the one before it, unless another was made the base."""

    title, menu = "Suite", "S&uite"
    is_for_templates = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.recorder = RunRecorder(session, self)
        self._heading_runner, self._comparison_runner = JobRunner(self), JobRunner(self)
        self._base: datetime | None = None
        self.headings, self.runs = Table("Results by heading", heading_columns([])), Table("Runs", RUN_COLUMNS)
        self.runs_title, self.compared, self.differences = (
            ElidedLabel("strong"),
            ElidedLabel("strong"),
            Differences(session),
        )
        self.base_button = button("Base  (B)", self._toggle_base, "Compare the other runs with this one, or stop that")
        self.name_button = button("Name…  (O)", self._name_run, "A run with a name is kept for good")
        runs = column(row((self.runs_title, 1), self.base_button, self.name_button), (self.runs, 1))
        changes = column(self.compared, (self.differences, 1))
        self.setLayout(column(split("suite", (self.headings, 9), (runs, 7), (changes, 9), vertical=True), margin=10))
        self.setFocusProxy(self.headings)

        self.headings.opened.connect(lambda each: session.go_sentences.emit(each.title, list(each.parses)))
        self.runs.chosen.connect(self._compare)
        self.runs.opened.connect(lambda: self.differences.kinds.setFocus())
        session.analysed.connect(self._list_headings)
        for signal in session.changed, self.recorder.recorded:
            signal.connect(self._list_runs)

    def commands(self) -> list[Command | None]:
        return [
            Command("Go to the &Headings", self.headings.setFocus, ("H",)),
            Command("Go to the &Runs", self.runs.setFocus, ("R",)),
            Command("Make the Run the &Base of Comparisons, or Stop", self._toggle_base, ("B",)),
            Command("&Name the Run…", self._name_run, ("O",)),
        ]

    def showEvent(self, event: object) -> None:
        self._list_headings()
        self._list_runs()

    def _list_headings(self) -> None:
        def count() -> tuple[list[HeadingRow], list[Column]]:
            rows = heading_rows(coverage) if coverage else []
            return rows, heading_columns(rows)

        if self.isVisible():
            coverage = self.session.coverage
            self._heading_runner.call(count, lambda found: self._take_headings(*found))

    def _take_headings(self, rows: list[HeadingRow], columns: list[Column]) -> None:
        selected = self.headings.current_row
        if columns != self.headings.columns:
            self.headings.set_columns(columns)
        self.headings.set_rows(rows, selected, self.session.why_empty())

    def _list_runs(self) -> None:
        """List them newest first. The selection stays on its run, unless that was the newest."""
        if not self.isVisible():
            return
        project, current = self.session.project, self.runs.current if self.runs.current_row else None
        rows = [RunRow(number, run, run.time == self._base) for number, run in enumerate(project.runs, 1)][::-1]
        selected = next((n for n, each in enumerate(rows) if current and each.run.time == current.run.time), 0)
        self.runs_title.setText("Runs" if project.path else "Runs. To keep them, choose File ▸ Save the Project As")
        self.runs.set_rows(rows, selected, "A run is recorded whenever the results change.")

    def _toggle_base(self) -> None:
        if chosen := self.runs.current:
            self._base = None if chosen.is_base else chosen.run.time
            self._list_runs()

    def _name_run(self) -> None:
        if not (chosen := self.runs.current):
            return
        name, runs = line_edit("Name"), self.session.project.runs
        name.setText(chosen.run.name)
        if fill_in(self, "Name the Run", f"A name keeps run {chosen.number} for good.", name):
            if any(run.time == chosen.run.time for run in runs):
                runs.name(chosen.run, name.text())
                self.session.changed.emit()
            else:
                self.session.said.emit("A newer run has taken that one's place meanwhile")

    def _compare(self, chosen: RunRow | None) -> None:
        for each in self.base_button, self.name_button:
            each.setEnabled(chosen is not None)
        rows, coverage = self.runs.rows, self.session.coverage
        bases = (each for each in rows if each.is_base and each is not chosen)
        other = next(bases, None) or next(iter(rows[self.runs.current_row + 1 :]), None)
        if not (chosen and other and coverage):
            self._comparison_runner.cancel()
            self.compared.setText("")
            self.differences.show_notice("What changed since an earlier run shows here.")
            return
        old, new = sorted([other, chosen], key=lambda each: each.number)
        heading = f"From run {old.number} to run {new.number}"
        self._comparison_runner.call(
            partial(compare_runs, old.run, new.run, coverage.corpus), partial(self._take, heading)
        )

    def _take(self, heading: str, found: RunComparison) -> None:
        self.compared.setText(heading)
        self.differences.show_kinds({kind: getattr(found, kind) for kind in _KINDS}, _remarks(found))
        self.differences.kinds.select(next((n for n, kind in enumerate(_KINDS) if getattr(found, kind)), 0))


def _remarks(found: RunComparison) -> str:
    """Say what the lists leave out."""
    if found.added is None or found.removed is None:
        compared = len(found.old.outcomes.keys() & found.new.outcomes.keys())
        remarks = [f"These are the changes among the {counted(compared, 'sentence')} whose results both runs keep"]
    else:
        remarks = [f"Only the later run has {counted(found.added, 'sentence')}"] * bool(found.added)
        remarks += [f"Only the earlier run has {counted(found.removed, 'sentence')}"] * bool(found.removed)
    remarks += [f"The corpus no longer has {counted(found.unlisted, 'sentence')} that changed"] * bool(found.unlisted)
    return "".join(f"{remark}. " for remark in remarks).strip()
