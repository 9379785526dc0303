"""The rows of the Chart page's tables: edges, and rules with what they make of the picked edges."""

from collections.abc import Sequence
from typing import NamedTuple

from workbench.execution.pauses import with_pauses
from workbench.figures.feature_labels import distinct_labels
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.gui.widgets.table import Cell, Column
from workbench.notations.registry import notation_of
from workbench.parsing.feature_chart import Application, ChartEdge, FeatureChart
from workbench.parsing.parser import count_text

_LONGEST_EDGE, _LONGEST_RULE = 44, 80  # characters, up to which all features are shown
_DIFFERENCES = "Where features are many, it shows those in which the rows differ"


class EdgeRow(NamedTuple):
    edge: ChartEdge
    text: str
    words: str


class RuleRow(NamedTuple):
    """Without a `rule`, it stands for the start symbol."""

    rule: Rule | None
    text: str
    application: Application | None = None


def edge_rows(chart: FeatureChart, edges: Sequence[ChartEdge]) -> list[EdgeRow]:
    """List edges with those of a parse first, and gaps last."""
    edges = sorted(edges, key=lambda edge: (not edge.in_parse, edge.start == edge.end, edge.end))
    categories = [Rule(edge.label, (), features=edge.features) for edge in edges]
    labels = (label.removesuffix(" →") for label in distinct_labels(categories, longest=_LONGEST_EDGE))
    return [EdgeRow(edge, label, words_of(chart, edge)) for edge, label in zip(edges, labels, strict=True)]


def words_of(chart: FeatureChart, edge: ChartEdge) -> str:
    return " ".join(chart.tokens[edge.start : edge.end]) or "(gap)"


def rule_rows(grammar: Grammar) -> list[RuleRow]:
    """List the rules that have daughters, and the start symbol if it asks for features."""
    rules = [rule for rule in grammar.phrasal_rules if rule.rhs]
    rows = list(map(RuleRow, rules, distinct_labels(rules, notation_of(grammar), _LONGEST_RULE)))
    if start := grammar.start_features:
        rows.append(RuleRow(None, f"The start symbol, {start.spelt([grammar.start])[0]}"))
    return rows


def tried(chart: FeatureChart, rows: Sequence[RuleRow], picked: Sequence[ChartEdge], search: str) -> list[RuleRow]:
    """Try each rule that a search finds. Those that apply come first, then those that need more, or clash."""
    terms = search.casefold().replace("->", "→").split()
    rows = [row for row in rows if all(term in _searched(row) for term in terms)]
    if picked:
        rows = [row._replace(application=chart.apply(row.rule, picked)) for row in with_pauses(rows)]
    return sorted(rows, key=lambda row: _rank(row.application))


def _searched(row: RuleRow) -> str:
    return f"{row.rule.line if row.rule else ''} {row.text}".casefold()


def _rank(application: Application | None) -> int:
    return 3 if application is None else 2 if application.clash else 1 if application.wanted else 0


def _outcome(row: RuleRow) -> Cell:
    if (application := row.application) is None:
        return Cell("")
    if clash := application.clash:
        return Cell(f"✗ {clash.feature}: {' ≠ '.join(clash.values)}", "new")
    return Cell(f"… needs {application.wanted}", "accent") if application.wanted else Cell("✓ applies", "good")


def _lines(edge: ChartEdge) -> str:
    return ", ".join(map(str, sorted({rule.line for rule in edge.rules})))


EDGE_COLUMNS = [
    Column(
        "Edge",
        lambda row: Cell(row.text, "ink" if row.edge.start < row.edge.end else "muted"),
        help=_DIFFERENCES,
        readable=22,
    ),
    Column("Words", lambda row: Cell(row.words, "muted"), 13, spare=3),
    Column(
        "Line", lambda row: Cell(_lines(row.edge), "muted"), 5, True, "Of each rule or entry that builds it", spare=2
    ),
    Column("Trees", lambda row: count_text(row.edge.count), 5, True, spare=1),
    Column("Used", lambda row: Cell("✓" * row.edge.in_parse, "good"), 3, help="Whether a parse of the sentence has it"),
]
RULE_COLUMNS = [
    Column("Line", lambda row: Cell(str(row.rule.line) if row.rule else "", "muted"), 5, True, spare=1),
    Column("Rule", lambda row: row.text, help=_DIFFERENCES),
    Column("With the picked edges", _outcome, 22, help="It is blank where the rule begins with other categories"),
]
