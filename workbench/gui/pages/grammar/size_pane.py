"""How many derivations the grammar has, and where they come from."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSpinBox, QWidget

from workbench.evaluation.counting import Count, Counts, count, count_text, share_of, totals_text
from workbench.figures.counts import counts_diagram
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.gui.jobs import JobRunner
from workbench.gui.session import Session
from workbench.gui.widgets.basics import ElidedLabel, column, label, named, row, split
from workbench.gui.widgets.figure_view import FigureView
from workbench.gui.widgets.table import Cell, Column, Table

_LONGEST = 100
_Row = tuple[Rule, Count]


class SizePane(QWidget):
    """It counts only while it is in sight."""

    rule_chosen = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._runner = session, JobRunner(self)
        self._largest: Count = 0
        self.heading, self.figure = ElidedLabel("strong"), FigureView("Where the derivations come from")
        self.length = named(QSpinBox(minimum=0, maximum=_LONGEST), "Most words")
        self.length.setSpecialValueText("automatic")
        self.length.setKeyboardTracking(False)
        columns = [
            Column("Largest rules", lambda each: session.show(each[0])),
            Column("Count", self._cell, 15, True, "Of the rule's own right side", lambda each: each[1]),
        ]
        self.rules = Table("Rules by their derivations", columns)
        top = row((self.heading, 1), label("Most words", "muted"), self.length)
        self.setLayout(column(top, (split("size", (self.figure, 3), (self.rules, 1), vertical=True), 1)))
        self.length.valueChanged.connect(self._count)
        self.rules.chosen.connect(lambda each: self._follow(each and each[0]))
        self.figure.clicked.connect(self._follow)
        session.analysed.connect(self._count)

    def showEvent(self, event: object) -> None:
        self._count()

    def _cell(self, each: _Row) -> Cell:
        return Cell(count_text(each[1], 12), bar=share_of(each[1], self._largest))

    def _follow(self, target: object) -> None:
        coverage = self._session.coverage
        rules = coverage.parser.grammar.rules_for(target) if coverage and isinstance(target, str) else [target]
        if rules and isinstance(rules[0], Rule):
            self.rule_chosen.emit(rules[0])

    def _count(self) -> None:
        coverage, length = self._session.coverage, self.length.value() or None
        if not self.isVisible():
            return
        self.heading.setText("Counting…" if coverage else "")
        if coverage:
            self._runner.call(lambda: _counted(coverage.parser.grammar, length), self._take)
        else:
            self._runner.cancel()
            self.rules.set_rows([])
            self.figure.show_notice(self._session.why_empty())

    def _take(self, found: tuple[Counts, list[_Row]]) -> None:
        counts, rules = found
        if counts.is_cut_short and not counts.total:
            self.heading.setText("")
            self.rules.set_rows([])
            self.figure.show_notice("The features make too many categories to count the derivations.")
            return
        self._largest = rules[0][1] if rules else 0
        self.heading.setText(totals_text(counts))
        self.rules.set_rows(rules, None)
        self.figure.show_diagram(lambda: counts_diagram(counts.phrasings or counts))


def _counted(grammar: Grammar, length: int | None) -> tuple[Counts, list[_Row]]:
    counts = count(grammar, length)
    return counts, (counts.phrasings or counts).largest_rules()
