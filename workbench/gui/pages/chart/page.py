"""The Chart page: a sentence's edges under a feature grammar, and what a rule makes of some that are picked."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QLineEdit

from workbench.figures.style import shortened
from workbench.figures.trellis import Span, edge_triangle_diagram
from workbench.grammar.trees import Tree
from workbench.gui.jobs import JobRunner
from workbench.gui.pages.chart.rows import (
    EDGE_COLUMNS,
    RULE_COLUMNS,
    EdgeRow,
    RuleRow,
    edge_rows,
    rule_rows,
    tried,
    words_of,
)
from workbench.gui.pages.span_page import SpanPage
from workbench.gui.session import Session
from workbench.gui.widgets.basics import Command, ElidedLabel, button, column, line_edit, row, split
from workbench.gui.widgets.figure_view import FigureView
from workbench.gui.widgets.table import Table
from workbench.gui.widgets.tree_view import TreeView
from workbench.parsing.feature_chart import ChartEdge, FeatureChart
from workbench.parsing.parser import Parser
from workbench.problems import InputError, counted

_NONE_PICKED = "Pick an edge with Enter or a double click, and then its neighbours"
_Found = tuple[FeatureChart, list[RuleRow]] | str


class ChartPage(SpanPage):
    """The `picked` edges are neighbours, from left to right. Every rule is tried on them."""

    title, menu, needs = "Chart", "&Chart", "a grammar with features"
    search: QLineEdit

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.chart: FeatureChart | None = None
        self.picked: list[ChartEdge] = []
        self._all_rules: list[RuleRow] = []
        self._edge_runner, self._rule_runner, self._tree_runner = JobRunner(self), JobRunner(self), JobRunner(self)
        self.verdict, self.listed, self.caption = ElidedLabel("muted"), ElidedLabel("strong"), ElidedLabel("strong")
        self.triangle, self.figure = FigureView("Span triangle of the edges"), TreeView("Edge or unification")
        self.edges, self.rules = Table("Edges", EDGE_COLUMNS), Table("Rules to try", RULE_COLUMNS)
        self.search, self.picked_label = line_edit("Search rules"), ElidedLabel("strong")
        self.pick_button = button("Pick", self._pick, "Give the selected edge to the rules (Enter)")
        self.result_button = button("Pick the Result", self._pick_result, "Go on from the edge that the rule built (R)")
        self.clear_button = button("Clear", self._clear, "Let go of the picked edges (Esc)")
        self._lay_out()

        self.triangle.clicked.connect(self.open_cell)
        self.edges.chosen.connect(self._show_edge)
        self.edges.clicked.connect(lambda: self._show_edge(self.edges.current))
        self.edges.opened.connect(self._pick)
        self.rules.chosen.connect(self._show_rule)
        self.rules.clicked.connect(lambda: self._show_rule(self.rules.current))
        self.rules.opened.connect(lambda each: session.follow(each.rule))
        self.search.textChanged.connect(lambda: self._try_rules())
        self.search.returnPressed.connect(self.rules.setFocus)
        self.figure.followed.connect(session.follow)
        session.go_chart.connect(self.go_to)

    def _lay_out(self) -> None:
        edges = column(row((self.listed, 1), self.pick_button), (self.edges, 1))
        picks = row((self.picked_label, 1), self.clear_button)
        rules = column(picks, (self.rules, 1))
        figure = column(row((self.caption, 1), self.result_button), (self.figure, 1))
        left = split("chart edges", (self.triangle, 2), (edges, 3), vertical=True)
        right = split("chart rules", (rules, 2), (figure, 3), vertical=True)
        header = row(self.number, (self.sentence, 4), (self.verdict, 3), (self.search, 2))
        self.setLayout(column(header, (split("chart", (left, 4), (right, 5)), 1), margin=10))
        self.setFocusProxy(self.edges)

    @property
    def applies(self) -> bool:
        return bool(self.session.coverage and self.session.coverage.parser.unifier)

    def commands(self) -> list[Command | None]:
        return [
            *super().commands(),
            None,
            Command("Go to the &Edges", self.edges.setFocus, ("E",)),
            Command("Go to the Ru&les", self.rules.setFocus, ("L",)),
            Command("Pick the &Result", self._pick_result, ("R",)),
            Command("&Drop the Last Picked Edge", lambda: self._set_picked(self.picked[:-1]), ("Backspace",)),
            Command("&Clear the Picked Edges", self._clear, ("Esc",)),
            Command("&Unfold or Fold the Features", self.figure.unfold_all, ("U",)),
        ]

    def analyse(self, parser: Parser, tokens: tuple[str, ...]) -> None:
        is_known = self.chart is not None and self.chart.parse.grammar is parser.grammar
        self.verdict.setText("Parsing…")
        self.runner.call(partial(_find, parser, tokens, self._all_rules if is_known else None), self._take)

    def show_notice(self, text: str) -> None:
        self.chart, self.picked = None, []
        for runner in self._edge_runner, self._rule_runner, self._tree_runner:
            runner.cancel()
        for each in self.verdict, self.listed:
            each.setText("")
        self.triangle.show_notice(text)
        self.edges.set_rows([], empty="")
        self.rules.set_rows([], empty="")
        self.pick_button.setEnabled(False)
        self._show_picked()
        self._show_nothing()

    def _take(self, found: _Found) -> None:
        if isinstance(found, str):
            self.show_notice(found)
            return
        self.show_notice("")
        self.chart, self._all_rules = chart, _ = found
        self.figure.wording = self.session.text.notation
        self.verdict.setText(_verdict(chart))
        clash = chart.parse.clash
        daughters = [chart.edge_of(node) for node in clash.daughters] if clash else []
        if clash and all(daughters):  # a failed sentence opens at what keeps it from parsing
            self.picked = list(filter(None, daughters))
        self._show_picked()
        self._try_rules(RuleRow(clash.rule, "") if clash and self.picked else None)
        spans = [Span(edge.start, edge.end) for edge in self.picked or chart.edges if edge.start < edge.end]
        self._open(max(spans, key=lambda span: span.end - span.start, default=Span(0, 1)), keep_view=False)

    def open_cell(self, span: Span) -> None:
        if self.chart and 0 <= span.start < span.end <= len(self.chart.tokens):
            self._open(span, is_chosen=True)
            self.edges.setFocus()

    def _open(self, span: Span, is_chosen: bool = False, keep_view: bool = True) -> None:
        """List the edges over a span, and the gaps that could stand before them."""
        chart = self.chart
        assert chart
        self.span, words = span, shortened(" ".join(chart.tokens[span.start : span.end]), 60)
        self.triangle.show_diagram(lambda: edge_triangle_diagram(chart, span), keep_view)
        edges, gaps = chart.over(span.start, span.end), chart.over(span.start, span.start)
        before = f", and {counted(len(gaps), 'gap')} before" * bool(gaps)
        self._list(
            [*edges, *gaps], f"{counted(len(edges), 'edge')} over “{words}”{before}", is_chosen or not self.picked
        )

    def _list_following(self, position: int) -> None:
        chart = self.chart
        assert chart
        edges = [edge for end in range(position, len(chart.tokens) + 1) for edge in chart.over(position, end)]
        self._list(edges, f"{counted(len(edges), 'edge')} can follow the picked ones")

    def _list(self, edges: Sequence[ChartEdge], heading: str, shows_first: bool = False) -> None:
        def take(rows: list[EdgeRow]) -> None:
            self.listed.setText(heading)
            with QSignalBlocker(self.edges):  # a list that only fills leaves the figure to the rule that is tried
                self.edges.set_rows(rows, 0, "There is no edge here.")
            self.pick_button.setEnabled(bool(rows))
            if shows_first:
                self._show_edge(self.edges.current)

        assert self.chart
        self._edge_runner.call(partial(edge_rows, self.chart, edges), take)

    def _pick(self) -> None:
        def pick() -> None:
            if chosen := self.edges.current:
                self._add(chosen.edge)

        self.runner.when_idle.run(lambda: self._edge_runner.when_idle.run(pick))

    def _add(self, edge: ChartEdge) -> None:
        if self.picked and edge.start == self.picked[-1].end:
            self._set_picked([*self.picked, edge])
        elif self.picked and edge.end == self.picked[0].start:
            self._set_picked([edge, *self.picked])
        else:
            if self.picked:
                self.session.said.emit("That edge is no neighbour of those picked before, so it takes their place")
            self._set_picked([edge])

    def _pick_result(self) -> None:
        def pick() -> None:
            if (each := self.rules.current) and each.application and each.application.edge:
                self._set_picked([each.application.edge])
            else:
                self.session.said.emit("Choose a rule that applies to the picked edges first")

        self.runner.when_idle.run(lambda: self._rule_runner.when_idle.run(pick))

    def _clear(self) -> None:
        self.search.clear()
        self._set_picked([])

    def _set_picked(self, edges: list[ChartEdge]) -> None:
        if self.chart is None:
            return
        self.picked = edges
        self._show_picked()
        if edges:
            self._list_following(edges[-1].end)
        else:
            self.rules.set_rows(self._all_rules, None)
            self._open(self.span)
        self._try_rules()

    def _show_picked(self) -> None:
        chart = self.chart
        parts = [f"{each.label} “{shortened(words_of(chart, each), 30)}”" for each in self.picked] if chart else []
        self.picked_label.setText(f"Picked: {'  +  '.join(parts)}" if parts else _NONE_PICKED * bool(chart))
        self.clear_button.setEnabled(bool(parts))
        self.rules.hide_columns(() if parts else RULE_COLUMNS[-1:])

    def _try_rules(self, wanted: RuleRow | None = None) -> None:
        def take(rows: list[RuleRow]) -> None:
            self.rules.set_rows(rows, _row_for(rows, wanted or self.rules.current), "No rule matches.")

        if self.chart:
            self._rule_runner.call(partial(tried, self.chart, self._all_rules, self.picked, self.search.text()), take)

    def _show_edge(self, chosen: EdgeRow | None) -> None:
        def take(tree: Tree | str) -> None:
            assert chosen
            self.caption.setText(f"{chosen.edge.label} over “{chosen.words}”" + ", its likeliest tree" * has_several)
            self.figure.show_trees([tree], subject=tree)

        if self.chart and chosen:
            for rule in list(chosen.edge.rules)[:1]:
                self.session.in_hand.emit(self, rule.source, rule.line)
            has_several = chosen.edge.count > 1
            self._tree_runner.call(partial(self.chart.tree, chosen.edge), take)
        elif not self.picked:
            self._show_nothing()

    def _show_rule(self, chosen: RuleRow | None) -> None:
        application = chosen.application if chosen else None
        if chosen and chosen.rule:
            self.session.in_hand.emit(self, chosen.rule.source, chosen.rule.line)
        self.result_button.setEnabled(bool(application and application.edge))
        if not (self.chart and self.picked):
            return
        self._tree_runner.cancel()
        if application is None:
            self._show_nothing(f"{'This rule does not begin' if chosen else 'No rule begins'} with these categories.")
        elif application.clash:
            self.caption.setText(f"First clash. {application.clash}")
            self.figure.show_clash(application.clash, self.chart.tokens)
        elif tree := application.tree:
            needs = f"So far it unifies. The rule needs {application.wanted} next"
            self.caption.setText(needs if application.wanted else f"It unifies, and gives {tree.label}")
            last = tree.children[-1] if application.wanted else None
            self.figure.show_trees([tree], lambda node: "more" if node is last else None, last or tree)

    def _show_nothing(self, notice: str = "") -> None:
        self._tree_runner.cancel()
        self.caption.setText("")
        self.figure.show_notice(notice or "The selected edge shows here, or what a rule makes of the picked ones.")


def _find(parser: Parser, tokens: tuple[str, ...], rules: list[RuleRow] | None) -> _Found:
    """Make a sentence's chart and the rows of its grammar's rules, or say why there are none."""
    if not parser.grammar.has_features:
        return "The grammar has no features. The Trellis page has its chart."
    try:
        chart = FeatureChart(parser.parse(tokens))
    except InputError as error:
        return f"The sentence is {error.problems[0].message}."
    _ = chart.parse.clash  # found here, and not on the window's thread
    return chart, rules or rule_rows(parser.grammar)


def _verdict(chart: FeatureChart) -> str:
    parse = chart.parse
    outcome = f"Parses: {parse.count_text}" if parse.parsed else "No parse"
    unknown = f"; unknown: {', '.join(parse.unknown)}" if parse.unknown else ""
    return f"{outcome}; {counted(len(chart.edges), 'edge')}{unknown}"


def _row_for(rows: Sequence[RuleRow], before: RuleRow | None) -> int | None:
    """Stay with a rule that still fits, or that was chosen before its edges. Otherwise take the first that fits."""
    for number, each in enumerate(rows if before else ()):
        if before and each.rule is before.rule and (each.application or before.application is None):
            return number
    return 0 if rows and rows[0].application else None
