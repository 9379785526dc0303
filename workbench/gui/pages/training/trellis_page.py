"""The Trellis page: where each of one sentence's numbers comes from."""

import math
from dataclasses import dataclass, field

from workbench.figures.diagram import Role
from workbench.figures.tree import tree_diagram
from workbench.figures.trellis import (
    STATES_AT_ONCE,
    MoreStates,
    Span,
    longest_span_in,
    path_nodes,
    trellis_diagram,
    triangle_diagram,
)
from workbench.grammar.trees import Tree
from workbench.gui.jobs import JobRunner
from workbench.gui.pages.span_page import SpanPage
from workbench.gui.session import Session
from workbench.gui.widgets.basics import Command, ElidedLabel, choice, column, label, panel, row, split
from workbench.gui.widgets.figure_view import FigureView
from workbench.gui.widgets.table import Column, Table
from workbench.parsing.parser import Parse, Parser
from workbench.training.network_trellis import NetworkTrellis, Node, Quantity
from workbench.training.trellis import Constituent, Trellis, probability_text

_QUANTITIES: dict[str, Quantity] = {"α, inside": "alpha", "β, outside": "beta", "Posterior": "posterior"}
_CELLS_HELP = "Each cell is a stretch of words, bluer where a phrase is likelier."
_LEGEND = (
    "Each box is a daughter of the phrase. α is the probability of its words up to there, and β that of all the other "
    "words. The posterior is the share of all parses that pass through it. Click a box for its terms."
)
_TERMS_HELP = (
    "I(X): the chance that the phrase begins with X. a(X, Y): that Y follows X. stop(X): that it ends after X. "
    "b(X, word): that X is this word. α(X, 2–5): that X yields words 3 to 5."
)
_SKELETON_NOTE = (
    "These numbers are those of the grammar without its features: they also count trees that do not unify. "
    "The Chart page has the edges with features, and the Sentences page the probability."
)
_CELL_COLUMNS = [
    Column("Category", lambda c: c.name),
    Column("α", lambda c: probability_text(c.alpha), 8, True, "Inside: that it yields these words"),
    Column("β", lambda c: probability_text(c.beta), 8, True, "Outside: that the other words stand around it", spare=1),
    Column("Posterior", lambda c: f"{c.posterior:.3g}", 9, True, "α·β/P: how often it stands here, over all parses"),
]
_TERM_COLUMNS = [
    Column("Term", lambda term: " × ".join(name for name, _ in term.factors), help=_TERMS_HELP),
    Column(
        "In numbers", lambda term: " × ".join(probability_text(value) for _, value in term.factors), 34, True, spare=1
    ),
    Column("Product", lambda term: probability_text(term.value), 8, True),
]


@dataclass
class _Opened:
    """A network's trellis with its best tree, and the nodes of each of that tree's daughters."""

    network: NetworkTrellis
    tree: Tree = field(init=False)
    daughters: list[tuple[Span, list[Node]]] = field(init=False)

    def __post_init__(self) -> None:
        self.tree, steps = self.network.best_path()
        self.daughters = list(zip((Span(*step[1:]) for step in steps), path_nodes(self.network, steps), strict=True))


class TrellisPage(SpanPage):
    """Shows one sentence's span triangle, a network's trellis, and the terms of each value."""

    title, menu = "Trellis", "&Trellis"
    is_for_templates = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.trellis: Trellis | None = None
        self.node: Node | None = None
        self._category = ""
        self._opened: _Opened | None = None
        self._limit = STATES_AT_ONCE
        self._network_runner = JobRunner(self)
        self.quantity = choice("The value on each node", list(_QUANTITIES), self._draw_network)
        self.verdict, self.heading, self.sum = ElidedLabel("muted"), ElidedLabel("strong"), ElidedLabel("strong")
        self.terms_key = ElidedLabel("muted", lines=2)
        self.triangle, self.network, self.tree = (
            FigureView("Span triangle"),
            FigureView("Trellis"),
            FigureView("Best tree"),
        )
        self.cell = Table("Categories over the span", _CELL_COLUMNS, "Click a cell of the triangle.")
        self.terms = Table("Terms of the node's value", _TERM_COLUMNS, "Click a node to see the terms that sum to it.")
        self._terms_pane = panel(column(self.sum, (self.terms, 1), self.terms_key))
        spans = column((self.triangle, 1), label(_CELLS_HELP, "muted", wrap=True))
        network = column(row((self.heading, 1), self.quantity), (self.network, 1), label(_LEGEND, "muted", wrap=True))
        left = split("triangle over cell", (spans, 7), (self.cell, 2), vertical=True)
        right = split("trellis over tree", (network, 5), (self._terms_pane, 2), (self.tree, 5), vertical=True)
        body = split("spans and trellis", (left, 4), (right, 5))
        self._terms_pane.hide()
        header = row(self.number, (self.sentence, 3), (self.verdict, 2))
        self.skeleton_note = label(_SKELETON_NOTE, "warning", wrap=True)
        self.skeleton_note.hide()
        self.setLayout(column(header, self.skeleton_note, (body, 1), margin=10))
        self.setFocusProxy(self.cell)

        self.triangle.clicked.connect(self.open_cell)
        self.cell.chosen.connect(self._open_network)
        self.network.clicked.connect(self._click_network)
        self.tree.clicked.connect(self._click_tree)
        self.terms.opened.connect(lambda term: self._click_network(term.source or self.node))
        session.analysed.connect(self._show_skeleton_note)
        session.go_trellis.connect(self.go_to)

    def commands(self) -> list[Command | None]:
        def walk(step: int) -> None:
            self.runner.when_idle.run(lambda: self._network_runner.when_idle.run(lambda: self._walk(step)))

        return [
            *super().commands(),
            None,
            Command("Next Node on the Best Path", lambda: walk(1), ("]", ".")),
            Command("Previous Node on the Best Path", lambda: walk(-1), ("[", ",")),
            Command(
                "Show the Next Quantity",
                lambda: self.quantity.setCurrentIndex((self.quantity.currentIndex() + 1) % 3),
                ("V",),
            ),
        ]

    def analyse(self, parser: Parser, tokens: tuple[str, ...]) -> None:
        def compute() -> tuple[Trellis, Parse]:
            parse = parser.parse(tokens)
            return Trellis(parse), parse

        for view in self.triangle, self.network, self.tree, self.cell, self.terms:
            view.stale.mark()
        self.runner.call(compute, lambda found: self._take(*found))

    def show_notice(self, text: str) -> None:
        self.trellis = None
        self.verdict.setText("")
        self.triangle.show_notice(text)
        self.cell.set_rows([])

    def _show_skeleton_note(self) -> None:
        self.skeleton_note.setVisible(bool(self.session.coverage and self.session.coverage.parser.grammar.has_features))

    def _take(self, trellis: Trellis, parse: Parse) -> None:
        same = self.trellis and trellis.tokens == self.trellis.tokens
        self.trellis = trellis
        if not (roots := [tree for tree in trellis.best_trees if isinstance(tree, Tree)]):
            self.show_notice("The grammar knows none of these words.")
            return
        self.verdict.setText(_verdict(trellis, parse))
        if same and trellis.cell(self.span.start, self.span.end):
            self.open_cell(self.span, self._category)
        else:
            widest = max(roots, key=lambda tree: tree.end - tree.start)
            self._open_tree(_first_phrase(widest, longest_span_in(*self.triangle.room)), keep_view=False)

    def _open_tree(self, tree: Tree, keep_view: bool = True) -> None:
        self.open_cell(Span(tree.start, tree.end), tree.label, keep_view)

    def open_cell(self, span: Span, category: str = "", keep_view: bool = True) -> None:
        trellis = self.trellis
        if trellis and 0 <= span.start < span.end <= len(trellis.tokens):
            self.span, found = span, trellis.cell(span.start, span.end)
            self.triangle.show_diagram(lambda: triangle_diagram(trellis, span), keep_view)
            row = next((n for n, each in enumerate(found) if category in (each.category, each.name)), 0)
            self.cell.set_rows(found, row, "No category spans these words.")

    def _open_network(self, chosen: Constituent | None) -> None:
        trellis, self._opened, self.node, self._limit = self.trellis, None, None, STATES_AT_ONCE
        self._show_terms()
        if not trellis or not chosen:
            self._network_runner.cancel()
            self.heading.setText("")
            self.network.show_notice("The selected category's trellis shows here.")
            self.tree.show_notice("Its best tree shows here.")
            return
        self._category = chosen.category
        self.network.stale.mark()
        self.tree.stale.mark()
        self.heading.setText(
            f"{chosen.name} over “{trellis.parse.grammar.matching.text(trellis.tokens[chosen.start : chosen.end])}”"
        )
        self._network_runner.call(lambda: _Opened(NetworkTrellis(trellis, *chosen[:3])), self._take_network)

    def _take_network(self, opened: _Opened) -> None:
        self._opened = opened
        self._draw_network(keep_view=False)

    def _draw_network(self, keep_view: bool = True) -> None:
        opened, node, limit, quantity = self._opened, self.node, self._limit, _QUANTITIES[self.quantity.currentText()]
        if not opened:
            return
        span, marked = next(((span, nodes) for span, nodes in opened.daughters if node in nodes), (None, []))

        def role(tree: Tree) -> Role | None:
            if not any(tree is child for child in opened.tree.children):
                return None
            return "new" if Span(tree.start, tree.end) == span else "accent"

        self.network.show_diagram(lambda: trellis_diagram(opened.network, quantity, [node, *marked], limit), keep_view)
        height = self.tree.room[1]
        self.tree.show_diagram(lambda: tree_diagram([opened.tree], role, height=height), keep_view and span is None)
        self._show_terms()

    def _show_terms(self) -> None:
        opened, node, quantity = self._opened, self.node, _QUANTITIES[self.quantity.currentText()]
        terms = opened.network.terms(node, quantity) if opened and node else []
        self.terms.set_rows(terms, None)
        self._terms_pane.setVisible(node is not None)
        self.sum.setText("Terms")
        self.terms_key.setText(_TERMS_HELP if terms else "")
        if opened and node:
            top = max((term.value for term in terms), default=-math.inf)
            total = top + math.log(sum(math.exp(term.value - top) for term in terms)) if top > -math.inf else top
            name = opened.network.name({"alpha": "α", "beta": "β"}.get(quantity, "posterior"), node)
            self.sum.setText(
                f"{name} = {probability_text(total)}" + (f", the sum of {len(terms)} terms" if terms[1:] else "")
            )

    def _click_network(self, target: object) -> None:
        if isinstance(target, MoreStates):
            self._limit = target.limit
        elif isinstance(target, Node):
            self.node = target
        self._draw_network()

    def _click_tree(self, target: object) -> None:
        """Mark a clicked daughter's nodes. A second click on it, or one on a deeper node, opens its own trellis."""
        if isinstance(target, Tree) and self._opened:
            is_daughter = any(target is child for child in self._opened.tree.children)
            nodes = dict(self._opened.daughters).get(Span(target.start, target.end)) if is_daughter else None
            if nodes and self.node not in nodes:
                self._click_network(nodes[-1])
            else:
                self._open_tree(target)

    def _walk(self, step: int) -> None:
        path = [node for _, nodes in self._opened.daughters for node in nodes] if self._opened else []
        if path:
            self._click_network(path[(path.index(self.node) + step) % len(path) if self.node in path else 0])


def _first_phrase(root: Tree, longest: int) -> Tree:
    """Choose the phrase to open. One that branches has more to show, and a short one has its words near its cell."""
    branching = [node for node in root.subtrees() if len(node.children) > 1] or [root]
    return next((node for node in branching if node.end - node.start <= longest), branching[0])


def _verdict(trellis: Trellis, parse: Parse) -> str:
    """Under a feature grammar, the sentence's own verdict comes before that of its skeleton."""
    total, skeleton = probability_text(trellis.log_prob), trellis.parse
    if not skeleton.parsed:
        return f"No parse. β and P = {total} are those of its best fragments."
    if not parse.grammar.has_features:
        return f"P = {total}; parses: {parse.count_text}"
    own = "Skipped" if parse.skipped else f"Parses: {parse.count_text}" if parse.parsed else "No parse"
    return f"{own}. Without features: {skeleton.count_text}, and P = {total}"
