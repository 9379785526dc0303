"""The Training page: methods side by side on the grammar as it now stands."""

from dataclasses import replace

from PySide6.QtWidgets import QLineEdit

from workbench.formats.cfg_weights import with_weights
from workbench.gui.jobs import Lane
from workbench.gui.page import Page
from workbench.gui.session import Session
from workbench.gui.training.form import Form
from workbench.gui.training.race import Race
from workbench.gui.training.views import Row, detail_plot, likelihood_plot, rule_columns, rule_rows
from workbench.gui.widgets.basics import STRETCH, Command, ElidedLabel, button, column, line_edit, row, split
from workbench.gui.widgets.figure_view import FigureView
from workbench.gui.widgets.table import Cell, Column, Table
from workbench.problems import counted
from workbench.training.run import Training

_METHOD_COLUMNS = [
    Column("Method", lambda row: row[0], 15),
    Column("Iterations", lambda row: f"{row[1].iterations:,}" if row[1] else "", 6, True),
    Column("Log-likelihood", lambda row: f"{row[1].curve[-1][1]:,.1f}" if row[1] else "", 11, True, "Higher is better"),
    Column("Held out", lambda row: f"{row[1].held_out[-1]:,.1f}" if row[1] and row[1].held_out else "", 9, True),
    Column("State", lambda row: Cell(row[2], "muted")),
]
_INVITATION = "Choose methods on the left, and press Train."


class TrainingPage(Page):
    title, menu = "Training", "&Training"
    search: QLineEdit

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.race: Race | None = None
        self.lane, self._rows_lane, self._apply_lane = Lane(self), Lane(self), Lane(self)
        self._names: list[str] = []
        self.form, self.note, self.search = Form(), ElidedLabel("muted"), line_edit("Search rules")
        self.run_button = button("Train", self.run_or_pause, primary=True)
        self.step_button = button("Step", self.step, "One more point of each curve")
        self.cancel_button = button("Cancel", self.cancel, "Stop, and drop the results")
        self.apply_button = button("Apply", self.apply, "Write the selected method's probabilities into the grammar")
        self.methods = Table("Methods", _METHOD_COLUMNS, "Each method's result shows here.")
        self.rules = Table("Probabilities", rule_columns([]), "Each rule's probability, before and after, shows here.")
        self.curves, self.detail = FigureView("Likelihood curves"), FigureView("The method's view of the rule")
        buttons = self.run_button, row(self.step_button, self.cancel_button), self.apply_button
        top = split("training figures", (self.curves, 4), (self.detail, 3))
        body = split("training", (top, 9), (self.methods, 5), (column(self.search, self.rules), 9), vertical=True)
        self.setLayout(row(column(self.form, STRETCH, *buttons), (column(self.note, (body, 1)), 1), margin=10))
        self.setFocusProxy(self.run_button)

        self.search.textChanged.connect(self._list_rules)
        self.methods.chosen.connect(self._show_detail)
        self.rules.chosen.connect(self._show_detail)
        self.rules.opened.connect(lambda row: session.go_grammar.emit(row.rule))
        self.lane.cancelled.connect(self._show)
        session.opened.connect(self.cancel)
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
        """The paused race, or else a new one."""
        if self.race and not self.race.is_over:
            return self.race
        self.session.settling.emit()
        coverage, entrants = self.session.current_coverage, self.form.entrants()
        if not entrants or not coverage or not coverage.total:
            waiting = self.session.why_empty() or "The grammar has changed, and is not parsed yet."
            self.note.setText(waiting if entrants else "Choose at least one method.")
            return None
        entrants = {name: replace(each, max_length=coverage.parser.max_length) for name, each in entrants.items()}
        self.race = Race(coverage.parser.grammar, coverage.corpus, entrants, self.session.cluster)
        return self.race

    def run_or_pause(self) -> None:
        if self.lane.busy:
            self.lane.cancel()
        elif race := self._unfinished_race():
            self.lane.start(race.run_steps(), lambda _: self._show(), lambda _: self._show())
            self._show()

    def step(self) -> None:
        if not self.lane.busy and (race := self._unfinished_race()):
            self.lane.start(race.one_point_steps(), lambda _: self._show())
            self._show_state()

    def cancel(self) -> None:
        if self.sender() is self.session or (self.race and not self.race.is_over):
            self.race = None
            self.lane.cancel()
            self._show()

    @property
    def _chosen(self) -> Training | None:
        return self.methods.current[1] if self.methods.current else None

    def apply(self) -> None:
        self.session.settling.emit()
        result, race, text, coverage = self._chosen, self.race, self.session.project.text, self.session.current_coverage
        if not result or not race or not coverage:
            return
        name = self.methods.current[0]

        def weighted_text() -> str | None:
            return (
                with_weights(text, result.grammar.rules)
                if coverage.parser.grammar.rules == race.grammar.rules
                else None
            )

        def take(new: str | None) -> None:
            if new is None or self.session.project.text != text:
                self.note.setText("The rules have changed since this training. Train again before you apply.")
            else:
                self.session.change(lambda project: project.edit(new, f"Apply {name}"), f"Applied {name}")

        self._apply_lane.call(weighted_text, take)

    def results(self) -> dict[str, Training]:
        race = self.race
        return {name: race.results[name] for name in race.names if name in race.results} if race else {}

    def _show(self) -> None:
        race, results = self.race, self.results()
        waiting = "training" if self.lane.busy else "paused"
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
        self.run_button.setText("Pause" if self.lane.busy else "Go On" if unfinished else "Train")
        self.form.setEnabled(not unfinished)
        self.cancel_button.setEnabled(unfinished)
        self.apply_button.setEnabled(first is not None)
        used = (
            first
            and f"Trained on {counted(first.sentences, 'sentence')}; {first.skipped:,} without a parse were skipped."
        )
        self.note.setText(used or "Training fits each rule's probability to the sentences that parse.")

    def _list_rules(self) -> None:
        results, search, current = self.results(), self.search.text().casefold(), self.rules.current
        if list(results) != self._names:
            self._names = list(results)
            self.rules.set_columns(rule_columns(self._names))

        def rows() -> tuple[list[Row], int]:
            found = self.rules.in_order(rule_rows(list(results.values()), search) if results else [])
            return found, next((n for n, each in enumerate(found) if current and each.number == current.number), 0)

        self._rows_lane.call(rows, lambda found: self.rules.set_rows(*found))

    def _show_detail(self) -> None:
        result, chosen = self._chosen, self.rules.current
        if result and chosen and chosen.number < len(result._values):
            self.detail.show_diagram(lambda: detail_plot(result, chosen))
        else:
            self.detail.show_notice("Select a method and a rule to see HOLA's counts or SPAN's histograms.")
