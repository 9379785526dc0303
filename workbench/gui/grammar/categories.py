"""Each category's network, and how much the corpus uses its rules."""

from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from workbench.figures.labels import label_among_peers
from workbench.figures.network import RULES_AT_ONCE, MoreRules, network_diagram
from workbench.grammar.rules import Rule
from workbench.gui.jobs import Lane
from workbench.gui.session import Session
from workbench.gui.widgets.basics import column, label, line_edit, split
from workbench.gui.widgets.figure_view import FigureView
from workbench.gui.widgets.table import Cell, Column, Table
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse

_LEGEND = "Each state is a daughter, with the probability of going there. A rule can end in a tinted one."


class _Use(NamedTuple):
    rule: Rule
    probability: float
    parses: list[Parse]


_CATEGORY_COLUMNS = [
    Column("Category", lambda row: Cell(row[0], "ink" if row[1] else "new"), key=lambda row: row[0]),
    Column("Rules", lambda row: f"{row[1]:,}", 4, True, key=lambda row: row[1]),
]
_RULE_COLUMNS = [
    Column("Rule", lambda use: Cell(label_among_peers(use.rule)), key=lambda use: use.rule.line),
    Column("P", lambda use: f"{use.probability:.2g}", 6, True, "Its probability", lambda use: use.probability),
    Column(
        "Used",
        lambda use: Cell(f"{len(use.parses):,}", "accent" if use.parses else "muted"),
        4,
        numeric=True,
        help="The sentences whose best tree uses it. Enter or a double click shows them",
        key=lambda use: len(use.parses),
    ),
]


class CategoriesPane(QWidget):
    line_chosen = Signal(int)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._lane = Lane(self)
        self._wanted_rule: Rule | None = None
        self.search = line_edit("Search categories")
        self.categories, self.rules = Table("Categories", _CATEGORY_COLUMNS), Table("Rules", _RULE_COLUMNS)
        self.network = FigureView("The category's network")
        lists = split("category lists", (column(self.search, self.categories), 2), (self.rules, 3))
        figure = column((self.network, 1), label(_LEGEND, "muted", wrap=True))
        self.setLayout(column(split("categories", (lists, 2), (figure, 3), vertical=True)))

        self.search.textChanged.connect(self._fill)
        self.categories.chosen.connect(self._show_category)
        self.categories.opened.connect(lambda row: self.reveal(row[0]))
        self.rules.chosen.connect(self._follow_rule)
        self.rules.opened.connect(lambda use: session.go_sentences.emit(f"Using {use.rule.notation('→')}", use.parses))
        self.network.clicked.connect(self._follow)
        session.analysed.connect(self._fill)

    def reveal(self, target: Rule | str) -> None:
        """Select a rule or a category, and put the editor on its line."""
        category = target if isinstance(target, str) else target.lhs
        rules = self.session.coverage.parser.grammar.rules_for(category) if self.session.coverage else ()
        self._wanted_rule = next((rule for rule in rules if rule == target), rules[0] if rules else None)
        if self._wanted_rule:
            self.line_chosen.emit(self._wanted_rule.line)
        self.search.clear()
        self.select_category(category, again=True)

    def select_category(self, category: str, again: bool = False) -> None:
        row = next((n for n, (name, _) in enumerate(self.categories.rows) if name == category), None)
        if row is not None and (again or row != self.categories.current_row):
            self.categories.set_rows(self.categories.rows, row)

    def _fill(self) -> None:
        coverage, current, text = (
            self.session.coverage,
            self.categories.current,
            self.search.text().casefold(),
        )
        rows = []
        if coverage:
            grammar = coverage.parser.grammar
            rows = [(name, len(grammar.rules_for(name))) for name in grammar.categories if text in name.casefold()]
        rows = self.categories.in_order(rows)
        row = next((n for n, (name, _) in enumerate(rows) if current and name == current[0]), 0)
        self.categories.set_rows(rows, row, "No category matches." if coverage else self.session.why_empty())

    def _show_category(self, row: tuple[str, int] | None) -> None:
        coverage = self.session.coverage
        if row and coverage:
            self._lane.call(lambda: _uses(coverage, row[0]), self._take_rules)
            self._draw(RULES_AT_ONCE)
        else:
            self._lane.cancel()
            self.rules.set_rows([], empty="No category is selected.")
            self.network.show_notice("The selected category's network shows here.")

    def _take_rules(self, uses: list[_Use]) -> None:
        uses = self.rules.in_order(uses)
        row = next((n for n, use in enumerate(uses) if use.rule == self._wanted_rule), None)
        self.rules.set_rows(uses, row, "This category has no rules.")

    def _follow_rule(self, use: _Use | None) -> None:
        if use and self.rules.hasFocus():
            self.line_chosen.emit(use.rule.line)

    def _draw(self, limit: int) -> None:
        if self.session.coverage and self.categories.current:
            grammar, category = self.session.coverage.parser.grammar, self.categories.current[0]
            self.network.show_diagram(lambda: network_diagram(grammar, category, limit), limit > RULES_AT_ONCE)

    def _follow(self, target: object) -> None:
        if isinstance(target, MoreRules):
            self._draw(target.limit)
        else:
            self.session.follow(target)


def _uses(coverage: Coverage, category: str) -> list[_Use]:
    rules = coverage.parser.grammar.weighted_rules(category)
    return [_Use(rule, probability, coverage.rule_use.get(rule, [])) for rule, probability in rules]
