"""A sentence's edges under a feature grammar, and trying a rule on some of them by hand."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise

from workbench.execution.pauses import with_pauses
from workbench.grammar.features.structures import Features
from workbench.grammar.rules import Rule, Word
from workbench.grammar.trees import Tree
from workbench.parsing.forest import build_tree
from workbench.parsing.parser import Parse
from workbench.parsing.unification.chart import Abandoned, Active, Edge
from workbench.parsing.unification.clash import Clash
from workbench.parsing.unification.productions import Hidden, Production, matches_of, productions_of
from workbench.parsing.unification.tracing import Join, TracedEdge, flat_tree, retrace, start_production, untraced
from workbench.problems import refusal

_MOST_MATCHES = 200  # of one pattern, which can be exponentially many


@dataclass(frozen=True, eq=False)
class ChartEdge:
    """A category over the tokens from `start` up to `end`, with the features that its daughters give it.

    `rules` are those that build it, and `count` is the number of its trees. A gap has no tokens. A word that rules
    name directly is an edge too, without any rules, and its label is in quotes.
    """

    label: str
    start: int
    end: int
    features: Features | None
    rules: tuple[Rule, ...] = field(repr=False)
    count: int | float
    in_parse: bool

    @property
    def category(self) -> str:
        """The label with its features, as a grammar writes it."""
        return self.label if self.features is None else self.features.spelt([self.label])[0]


@dataclass(frozen=True)
class Application:
    """What comes of giving a rule some edges as its first daughters. Where they do not unify, it has the first `clash`.

    Otherwise `tree` has the mother as it then is, over the daughters. If the rule is complete, that is the chart's
    `edge`. If not, `wanted` is its next daughter, which also stands last in the tree unless it is a word.
    """

    rule: Rule | None
    clash: Clash | None = None
    tree: Tree | None = None
    edge: ChartEdge | None = None
    wanted: str | None = None


class FeatureChart:
    """Every complete edge of a sentence under a feature grammar, whether or not it parses.

    `edges` are in the order of their first tokens, and then of their last. Raises ValueError for a grammar without
    features, and InputError for a sentence that is skipped.
    """

    def __init__(self, parse: Parse) -> None:
        if parse.parser.unifier is None:
            raise ValueError("the grammar has no features; Trellis has its chart")
        self.parse, self.tokens = parse, parse.tokens
        try:
            if parse.skipped:
                raise Abandoned(parse.skipped)
            self._forest = parse.parser.unifier.forest(self.tokens)
        except Abandoned as reason:
            raise refusal(parse.sentence.source or "sentence", f"skipped: {reason}", parse.sentence.line or 1) from None
        used = _below(self._forest.parses)
        own = (edge for edge in self._forest.chart.edges if not isinstance(edge.category.name, Hidden))
        in_order = sorted(own, key=lambda edge: (edge.start, edge.end))
        self._inner = {self._described(edge, edge in used): edge for edge in with_pauses(in_order)}
        self._traced: dict[ChartEdge, TracedEdge] = {}
        self._by_span: dict[tuple[int, int], list[ChartEdge]] = {}
        self.edges = tuple(self._inner)
        for edge in self.edges:
            self._by_span.setdefault((edge.start, edge.end), []).append(edge)

    def _described(self, edge: Edge, in_parse: bool) -> ChartEdge:
        rules = {id(each.rule): each.rule for way in edge.ways for each in way.productions if each.rule}
        features, count = None if edge.features.is_blank else edge.features, self._forest.sums.of(edge).count_
        return ChartEdge(str(edge.category.name), edge.start, edge.end, features, (*rules.values(),), count, in_parse)

    def over(self, start: int, end: int) -> list[ChartEdge]:
        """List the edges over exactly these tokens."""
        return list(self._by_span.get((start, end), ()))

    def edge_of(self, node: Tree) -> ChartEdge | None:
        """Find the edge that a node of a tree stands for."""
        edges = self._by_span.get((node.start, node.end), ())
        return next((each for each in edges if (each.label, each.features) == (node.label, node.features)), None)

    def tree(self, edge: ChartEdge) -> Tree | str:
        """Return an edge's likeliest tree, or the word that it is."""
        name = self._inner[edge].category.name
        return name.text if isinstance(name, Word) else build_tree(self._forest.best_steps(self._inner[edge])).tree

    def apply(self, rule: Rule | None, edges: Sequence[ChartEdge]) -> Application | None:
        """Unify neighbouring edges with a rule's first daughters, from left to right. None stands for the start symbol.

        Returns None if the rule does not begin with their categories. Raises ValueError if they are no neighbours.
        """
        if not edges or any(left.end != right.start for left, right in pairwise(edges)):
            raise ValueError("give one or more edges, each of which starts where the one before it ends")
        if not all(edge in self._inner for edge in edges):
            raise ValueError("the edges must be those of this chart")
        results = (self._application(production, edges) for production in self._matches(rule, edges))
        return min(results, key=lambda each: (each.clash is not None, each.wanted is not None), default=None)

    def _matches(self, rule: Rule | None, edges: Sequence[ChartEdge]) -> Iterator[Production]:
        names = [self._inner[edge].category.name for edge in edges]
        productions = productions_of(rule, 1.0, 0) if rule else [start_production(self.parse.grammar)]
        return islice(matches_of(productions, names), _MOST_MATCHES)

    def _application(self, production: Production, edges: Sequence[ChartEdge]) -> Application:
        for edge in (edge for edge in edges if edge not in self._traced):
            self._traced[edge] = retrace(self._forest, self._inner[edge])[0]
        rule, join = production.rule, Join(self.tokens, production, [self._traced[edge] for edge in edges])
        if join.clashes:
            return Application(rule, join.clashes[0])
        rest, end = untraced(join.rest), edges[-1].end
        daughters = [flat_tree(self._inner[each], self.tokens) if each.rules else self.tree(each) for each in edges]
        wanted = next(iter(production.daughters[len(edges) :]), None)
        if isinstance(wanted, str):
            daughters.append(Tree(wanted, (), end, end, None, _unless_blank(rest.select(1))))
        mother = Tree(str(production.mother), (*daughters,), edges[0].start, end, rule, _unless_blank(rest.select(0)))
        if wanted is not None:
            return Application(rule, tree=mother, wanted=str(wanted))
        return Application(rule, tree=mother, edge=self.edge_of(mother) if rule else edges[0])


def _unless_blank(features: Features) -> Features | None:
    return None if features.is_blank else features


def _below(tops: Sequence[Edge]) -> set[Edge | Active]:
    found: set[Edge | Active] = set(tops)
    pending = list(found)
    while pending:
        new = {part for way in pending.pop().ways for part in (way.before, way.last) if part} - found
        found |= new
        pending += new
    return found
