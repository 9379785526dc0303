"""The Training page: methods side by side on the grammar as it now stands."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QLineEdit

from workbench.gui.jobs import JobRunner
from workbench.gui.pages.page import Page
from workbench.gui.pages.training.form import Form
from workbench.gui.pages.training.race import Race
from workbench.gui.pages.training.views import (
    Row,
    detail_plot,
    held_out_text,
    likelihood_cell,
    likelihood_plot,
    rule_columns,
    rule_rows,
)
from workbench.gui.session import Session
from workbench.gui.widgets.basics import STRETCH, Command, ElidedLabel, button, column, label, line_edit, row, split
from workbench.gui.widgets.figure_view import FigureView
from workbench.gui.widgets.table import Cell, Column, Table
from workbench.notations.text import GrammarText
from workbench.problems import counted
from workbench.project.grammar_files import texts_of
from workbench.training.run import Training

_METHOD_COLUMNS = [
    Column("Method", lambda row: row[0], 15),
    Column("Iterations", lambda row: f"{row[1].iterations:,}" if row[1] else "", 6, True),
    Column(
        "Log-likelihood",
        lambda row: likelihood_cell(row[1]),
        11,
        True,
        "Higher is better. ≈ marks an estimate from 100 sentences, which can lie above what any method reaches",
    ),
    Column("Held out", lambda row: held_out_text(row[1]), 9, True),
    Column("State", lambda row: Cell(row[2], "muted")),
]
_INVITATION = "Choose methods on the left, and press Train."


class TrainingPage(Page):
    title, menu = "Training", "Tr&aining"
    is_for_templates = False
    search: QLineEdit

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.race: Race | None = None
        self.runner, self._rows_runner, self._apply_runner = JobRunner(self), JobRunner(self), JobRunner(self)
        self._names: list[str] = []
        self._method, self._is_stepping = "", False
        self.form, self.note, self.search = Form(), ElidedLabel("muted"), line_edit("Search rules")
        self.warning = label(style="warning", wrap=True)
        self.warning.hide()
        self.run_button = button("Train", self.run_or_pause, primary=True)
        self.step_button = button("Step", self.step, "One more point of each curve")
        self.cancel_button = button("Cancel", self.cancel, "Stop, and drop the results")
        self.apply_button = button("Apply", self.apply, "Write the selected method's probabilities into the grammar")
        self.methods = Table("Methods", _METHOD_COLUMNS, "Each method's result shows here.")
        self.rules = Table(
            "Probabilities", rule_columns([], lambda: 0), "Each rule's probability, before and after, shows here."
        )
        self.curves, self.detail = FigureView("Likelihood curves"), FigureView("The method's view of the rule")
        buttons = self.run_button, row(self.step_button, self.cancel_button), self.apply_button
        top = split("training figures", (self.curves, 4), (self.detail, 3))
        body = split("training", (top, 10), (self.methods, 4), (column(self.search, self.rules), 9), vertical=True)
        self.setLayout(
            row(column(self.form, STRETCH, *buttons), (column(self.note, self.warning, (body, 1)), 1), margin=10)
        )
        self.setFocusProxy(self.run_button)

        self.search.textChanged.connect(self._list_rules)
        self.methods.chosen.connect(self._follow_method)
        self.rules.chosen.connect(self._show_detail)
        self.rules.opened.connect(lambda row: session.go_grammar.emit(row.rule))
        self.runner.cancelled.connect(self._show)
        session.opened.connect(self.cancel)
        session.opened.connect(self.warning.hide)
        session.analysed.connect(self._show_state)
        self._show()

    def commands(self) -> list[Command | None]:
        return [
            Command("&Train, Pause or Go On", self.run_or_pause, ("Ctrl+Return",)),
            Command("&Step", self.step, ("Ctrl+Right",)),
            Command("&Cancel", self.cancel, ("Esc",)),
            Command("&Apply the Selected Method", self.apply, ("Ctrl+Shift+Return",)),
        ]

    def _unfinished_race(self) -> Race | None:
        """Return the paused comparison of methods, or else start one."""
        if self.race and not self.race.is_over:
            return self.race
        coverage, entrants = self.session.coverage, self.form.entrants(self.session.coverage)
        if not entrants or not coverage or not coverage.total:
            self.note.setText(self.session.why_empty() if entrants else "Choose at least one method.")
            return None
        entrants = {name: replace(each, max_length=coverage.parser.max_length) for name, each in entrants.items()}
        self.warning.hide()
        self.race = Race(coverage.parser.grammar, coverage.corpus, entrants, self.session.cluster)
        return self.race

    def run_or_pause(self) -> None:
        if self.runner.busy and not self._is_stepping:
            self.runner.cancel()
        else:
            self._when_ready(lambda: self.runner.when_idle.run(self._run))

    def _when_ready(self, action: Callable[[], object]) -> None:
        """A paused training goes on at once. A new one waits for the grammar as it stands."""
        if self.race and not self.race.is_over:
            action()
        else:
            self.session.when_parsed(action)

    def _run(self) -> None:
        if race := self._unfinished_race():
            self._is_stepping = False
            self.runner.start(race.run_steps(), lambda _: self._show(), lambda _: self._show())
            self._show()

    def step(self) -> None:
        if self.runner.busy and not self._is_stepping:
            self.runner.cancel()
        self._when_ready(lambda: self.runner.when_idle.run(self._step))

    def _step(self) -> None:
        if race := self._unfinished_race():
            self._is_stepping = True
            self.runner.start(race.one_point_steps(), lambda _: self._show())
            self._show_state()

    def cancel(self) -> None:
        if self.sender() is self.session or (self.race and not self.race.is_over):
            self.race = None
            self.runner.cancel()
            self._show()

    @property
    def _chosen(self) -> Training | None:
        return self.methods.current[1] if self.methods.current else None

    def apply(self) -> None:
        """Write the selected method's probabilities into the grammar's text."""
        if not self.session.text.notation.has_weights:
            self.session.said.emit(
                "These files have no place for probabilities. `workbench train -o X.pcfg` keeps them"
            )
        elif self._chosen:
            self.session.when_parsed(self._apply)
        else:
            self.note.setText("There is nothing to apply yet. Train first.")

    def _apply(self) -> None:
        result, race, text, coverage = self._chosen, self.race, self.session.text, self.session.current_coverage
        if not result or not race or not coverage:
            return
        name = self.methods.current[0]

        def weighted_text() -> GrammarText | None:
            is_current = coverage.parser.grammar.rules == race.grammar.rules
            return text.with_weights(result.grammar.rules) if is_current else None

        def take(new: GrammarText | None) -> None:
            self.session.settling.emit()
            if new is None or texts_of(self.session.text) != texts_of(text):
                self.note.setText("The rules have changed since this training. Train again before you apply.")
                return
            texts = {Path(file.source): file.text for file in new.files}
            self.session.change(lambda project: project.edit(texts, f"Apply {name}"), f"Applied {name}")
            warnings = text.notation.weight_warnings(race.grammar, text.files[0].source)
            self.warning.setText(" ".join(f"{problem.message}." for problem in warnings))
            self.warning.setVisible(bool(warnings))

        self._apply_runner.call(weighted_text, take)

    def results(self) -> dict[str, Training]:
        race = self.race
        return {name: race.results[name] for name in race.names if name in race.results} if race else {}

    def _show(self) -> None:
        race, results = self.race, self.results()
        waiting = "training" if self.runner.busy else "paused"
        rows = [
            (name, results.get(name), race.failures.get(name) or (name in results and results[name].stopped) or waiting)
            for name in (race.names if race else ())
            if race
        ]
        self.methods.set_rows(rows, self.methods.current_row)
        if results:
            self.curves.show_diagram(lambda: likelihood_plot(results))
        else:
            self.curves.show_notice(next(iter(race.failures.values()), "Starting…") if race else _INVITATION)
        self._list_rules()
        self._show_state()

    def _show_state(self) -> None:
        unfinished, first = bool(self.race and not self.race.is_over), next(iter(self.results().values()), None)
        self.run_button.setText(
            "Pause" if self.runner.busy and not self._is_stepping else "Go On" if unfinished else "Train"
        )
        self.form.setEnabled(not unfinished)
        self.cancel_button.setEnabled(unfinished)
        self.apply_button.setEnabled(first is not None and self.session.text.notation.has_weights)
        used = (
            first
            and f"Trained on {counted(first.sentences, 'sentence')}; {first.skipped:,} without a parse were skipped."
        )
        self.note.setText(used or "Training fits each rule's probability to the sentences that parse.")

    def _chosen_place(self) -> int:
        """The selected method's place among those with results. Any thread may ask."""
        return self._names.index(self._method) if self._method in self._names else 0

    def _follow_method(self, chosen: tuple[str, object, str] | None) -> None:
        if chosen and chosen[0] != self._method:
            self._method = chosen[0]
            self._list_rules()
        self._show_detail()

    def _list_rules(self) -> None:
        results, search, current = self.results(), self.search.text().casefold(), self.rules.current
        if list(results) != self._names:
            self._names = list(results)
            self.rules.set_columns(rule_columns(self._names, self._chosen_place))

        def rows() -> tuple[list[Row], int]:
            found = self.rules.in_order(rule_rows(list(results.values()), search) if results else [])
            return found, next((n for n, each in enumerate(found) if current and each.number == current.number), 0)

        self._rows_runner.call(rows, lambda found: self.rules.set_rows(*found))

    def _show_detail(self) -> None:
        result, chosen = self._chosen, self.rules.current
        if result and chosen and chosen.number < len(result.estimate.values):
            self.detail.show_diagram(lambda: detail_plot(result.estimate, chosen))
        else:
            self.detail.show_notice("Select a method and a rule to see HOLA's counts or SPAN's histograms.")
