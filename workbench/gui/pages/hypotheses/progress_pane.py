"""The decisions so far with their notes, and the coverage after each."""

from PySide6.QtWidgets import QWidget

from workbench.figures.plots import Series, curves
from workbench.gui.dialogs import fill_in
from workbench.gui.session import Session
from workbench.gui.widgets.basics import STRETCH, button, column, line_edit, row, split
from workbench.gui.widgets.figure_view import FigureView
from workbench.gui.widgets.table import Cell, Column, Table
from workbench.project.review import Decision

_COLUMNS = [
    Column("#", lambda row: Cell(str(row[0]), "muted"), 3, numeric=True),
    Column("Decision", lambda row: Cell("accepted", "good") if row[1].accepted else Cell("rejected", "new"), 8),
]


class ProgressPane(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        rules = Column("Rule", lambda row: "; ".join(map(session.show, row[1].rules or [row[1].hypothesis])))
        notes = Column("Note", lambda row: " ".join(session.project.notes.get(row[1].hypothesis, "").split()))
        self.plot = FigureView("Coverage over the decisions")
        self.decisions = Table("Decisions", [*_COLUMNS, rules], "None yet.")
        self._columns = [*_COLUMNS, rules, notes]
        self.note_button = button("Note…  (O)", self.write_note, "Say why it was decided so")
        self.take_back_button = button("Take Back", self._take_back, "List the rejected hypothesis again")
        listing = column((self.decisions, 1), row(STRETCH, self.take_back_button, self.note_button))
        self.setLayout(column(split("decisions", (self.plot, 1), (listing, 2))))
        self.decisions.chosen.connect(self._enable_buttons)
        self.decisions.opened.connect(lambda row: session.go_grammar.emit((*row[1].rules, row[1].hypothesis)[0]))
        for signal in session.changed, session.analysed, session.ranked:
            signal.connect(self._show)

    def _enable_buttons(self, chosen: tuple[int, Decision] | None) -> None:
        self.note_button.setEnabled(chosen is not None)
        self.take_back_button.setEnabled(chosen is not None and not chosen[1].accepted)

    def write_note(self) -> None:
        """On the selected decision or, while they are out of sight, on the latest."""
        project, chosen = self.session.project, self.isVisible() and self.decisions.current
        if not project.decisions:
            self.session.said.emit("Accept or reject a hypothesis first")
            return
        decision, note = chosen[1] if chosen else project.decisions[-1], line_edit("Note")
        rule, verb = decision.hypothesis, "accepted" if decision.accepted else "rejected"
        note.setText(project.notes.get(rule, ""))
        if fill_in(self, "Note", f"Why was {self.session.show(rule)} {verb}?", note):
            self.session.change(lambda project: project.annotate(rule, note.text()))

    def _take_back(self) -> None:
        decision = self.decisions.current[1]
        message = f"{self.session.show(decision.hypothesis)} is no longer rejected"
        self.session.change(lambda project: project.take_back(decision), message)

    def showEvent(self, event: object) -> None:
        self._show()

    def _show(self) -> None:
        if not self.isVisible():
            return
        decisions, points = self.session.project.decisions, self.session.coverage_curve
        selected = self.decisions.current_row if len(decisions) == len(self.decisions.rows) else len(decisions)
        columns = self._columns if self.session.project.notes else self._columns[:-1]
        if columns != self.decisions.columns:
            self.decisions.set_columns(columns)
        self.decisions.set_rows(list(enumerate(decisions, 1)), selected)
        if len(points) > 1:
            self.plot.show_diagram(
                lambda: curves([Series("", points)], "decisions", "sentences that parse", steps=True)
            )
        else:
            self.plot.show_notice("Coverage is plotted here as you decide.")
