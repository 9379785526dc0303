"""The decisions so far, and the coverage after each."""

from PySide6.QtWidgets import QWidget

from workbench.figures.plots import Series, curves
from workbench.gui.session import Session
from workbench.gui.widgets.basics import column, split
from workbench.gui.widgets.figure_view import FigureView
from workbench.gui.widgets.table import Cell, Column, Table

_COLUMNS = [
    Column("#", lambda row: Cell(str(row[0]), "muted"), 3, numeric=True),
    Column("Decision", lambda row: Cell("accepted", "good") if row[1].accepted else Cell("rejected", "new"), 8),
    Column("Rule", lambda row: "; ".join(rule.notation("→") for rule in row[1].rules or [row[1].hypothesis])),
]


class ProgressPane(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.plot, self.decisions = FigureView("Coverage over the decisions"), Table("Decisions", _COLUMNS, "None yet.")
        self.setLayout(column(split("progress", (self.plot, 1), (self.decisions, 1))))
        self.decisions.opened.connect(lambda row: session.go_grammar.emit((*row[1].rules, row[1].hypothesis)[0]))
        for signal in session.changed, session.analysed, session.ranked:
            signal.connect(self._show)

    def showEvent(self, event: object) -> None:
        self._show()

    def _show(self) -> None:
        if not self.isVisible():
            return
        decisions, points = self.session.project.decisions, self.session.coverage_curve
        self.decisions.set_rows(list(enumerate(decisions, 1)), len(decisions))
        if len(points) > 1:
            self.plot.show_diagram(
                lambda: curves([Series("", points)], "decisions", "sentences that parse", steps=True)
            )
        else:
            self.plot.show_notice("Coverage is plotted here as you decide.")
