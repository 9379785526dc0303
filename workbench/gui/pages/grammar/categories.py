"""Each category's network, and how much the corpus uses its rules."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from workbench.execution.pauses import with_pauses
from workbench.figures.feature_labels import distinct_labels
from workbench.figures.labels import label_among_peers, without_mother
from workbench.figures.network import RULES_AT_ONCE, MoreRules, network_diagram
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule, shown_name
from workbench.grammar.wording import Wording
from workbench.gui.jobs import JobRunner
from workbench.gui.session import Session
from workbench.gui.widgets.basics import column, label, line_edit, split
from workbench.gui.widgets.figure_view import FigureView
from workbench.gui.widgets.table import Cell, Column, Table
from workbench.notations.registry import notation_of
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse

_LEGEND = "Each state is a daughter, with the probability of going there. A rule can end in a tinted one."


class _Use(NamedTuple):
    rule: Rule
    probability: float
    parses: list[Parse]
    wording: Wording
    text: str = ""  # for a rule with features, which must be told from the others


_RULE_COLUMNS = [
    Column(
        "Rule",
        lambda use: Cell(use.text or label_among_peers(use.rule, use.wording)),
        key=lambda use: (use.rule.source, use.rule.line),
    ),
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
    rule_chosen = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._runner = JobRunner(self)
        self._wanted_rule: Rule | None = None
        self._is_behind = False
        self._drawn = ""  # of the categories that share the selected name, the one whose network shows
        self.search = line_edit("Search categories")
        self._grammar: Grammar | None = None  # whose categories are listed
        self.categories, self.rules = Table("Categories", self._category_columns()), Table("Rules", _RULE_COLUMNS)
        self.network = FigureView("The category's network")
        lists = split("category lists", (column(self.search, self.categories), 2), (self.rules, 3))
        figure = column((self.network, 1), label(_LEGEND, "muted", wrap=True))
        self.setLayout(column(split("categories", (lists, 2), (figure, 3), vertical=True)))

        self.search.textChanged.connect(self._fill)
        self.categories.chosen.connect(self._show_category)
        self.categories.opened.connect(self.reveal)
        self.rules.chosen.connect(self._follow_rule)
        self.rules.opened.connect(lambda use: session.go_sentences.emit(f"Using {session.show(use.rule)}", use.parses))
        self.network.clicked.connect(self._follow)
        session.analysed.connect(self._fill)

    def _category_columns(self) -> list[Column]:
        """A row is only a name. Its rules are counted when it is in sight."""

        def rules(name: str) -> int:
            return len(_rules_named(self._grammar, name)) if self._grammar is not None else 0

        return [
            Column("Category", lambda name: Cell(name, "ink" if rules(name) else "new"), key=str),
            Column("Rules", lambda name: f"{rules(name):,}", 4, True, key=rules),
        ]

    def showEvent(self, event: object) -> None:
        if self._is_behind:
            self._show_category(self.categories.current)

    def reveal(self, target: Rule | str) -> None:
        """Select a rule or a category, and put the editor on its line."""
        category, coverage = target if isinstance(target, str) else target.lhs, self.session.coverage
        grammar = coverage and coverage.parser.grammar
        rules = (grammar.rules_for(category) or _rules_named(grammar, category)) if isinstance(grammar, Grammar) else ()
        self._wanted_rule = next((rule for rule in rules if rule == target), rules[0] if rules else None)
        if self._wanted_rule:
            self.rule_chosen.emit(self._wanted_rule)
        self.search.clear()
        self.select_category(category, again=True)

    def select_category(self, category: str, again: bool = False) -> bool:
        """Returns whether the category is in the list."""
        name, names = shown_name(category), self.categories.rows
        row = names.index(name) if name in names else None
        if row is not None and (again or row != self.categories.current_row):
            self.categories.set_rows(self.categories.rows, row)
        return row is not None

    def _fill(self) -> None:
        coverage, current, text = self.session.coverage, self.categories.current, self.search.text().casefold()
        self._grammar = coverage.parser.grammar if coverage else None
        names = coverage.parser.grammar.shown_categories if coverage else ()
        rows = self.categories.in_order([name for name in names if text in name.casefold()])
        row = rows.index(current) if current in rows else 0
        self.categories.set_rows(rows, row, "No category matches." if coverage else self.session.why_empty())

    def _show_category(self, name: str | None) -> None:
        coverage = self.session.coverage
        # After an edit, counting uses has to find the best trees again. That can wait until someone looks.
        self._is_behind = bool(name and coverage) and not self.isVisible()
        if self._is_behind:
            self._runner.cancel()
        elif name and coverage:
            self._runner.call(lambda: _uses(coverage, name), self._take_rules)
            self._draw(RULES_AT_ONCE, coverage.parser.grammar.shown_categories.get(name, (name,))[0])
        else:
            self._runner.cancel()
            self.rules.set_rows([], empty="No category is selected.")
            self.network.show_notice("The selected category's network shows here.")

    def _take_rules(self, uses: list[_Use]) -> None:
        uses = self.rules.in_order(uses)
        row = next((n for n, use in enumerate(uses) if use.rule == self._wanted_rule), None)
        self.rules.set_rows(uses, row, "This category has no rules.")

    def _follow_rule(self, use: _Use | None) -> None:
        if use and self.rules.hasFocus():
            self.rule_chosen.emit(use.rule)
        if use and use.rule.lhs != self._drawn:
            self._draw(RULES_AT_ONCE, use.rule.lhs)

    def _draw(self, limit: int, category: str) -> None:
        if self.session.coverage:
            grammar, self._drawn = self.session.coverage.parser.grammar, category
            self.network.show_diagram(lambda: network_diagram(grammar, category, limit), limit > RULES_AT_ONCE)

    def _follow(self, target: object) -> None:
        if isinstance(target, MoreRules):
            self._draw(target.limit, self._drawn)
        else:
            self.session.follow(target)


def _written_once(rule: Rule) -> object:
    """Return what is the same for the rules that one stretch of a file gives to several categories of one name."""
    return (rule.source, rule.positions[:4]) if rule.positions else rule


def _rules_named(grammar: Grammar, name: str) -> Sequence[Rule]:
    categories = grammar.shown_categories.get(name, ())
    if len(categories) == 1:
        return grammar.rules_for(categories[0])
    rules: dict[object, Rule] = {}
    for rule in (rule for category in categories for rule in grammar.rules_for(category)):
        rules.setdefault(_written_once(rule), rule)
    return list(rules.values())


def _uses(coverage: Coverage, name: str) -> list[_Use]:
    grammar, uses = coverage.parser.grammar, dict[object, _Use]()
    categories, wording = grammar.shown_categories.get(name, ()), notation_of(grammar)
    for rule, probability in with_pauses(pair for each in categories for pair in grammar.weighted_rules(each)):
        use = uses.setdefault(_written_once(rule) if categories[1:] else rule, _Use(rule, probability, [], wording))
        use.parses.extend(coverage.rule_use.get(rule, []))
    if not grammar.has_features:
        return list(uses.values())
    labels = distinct_labels([use.rule for use in uses.values()], wording)
    return [use._replace(text=without_mother(text, use.rule)) for use, text in zip(uses.values(), labels, strict=True)]
