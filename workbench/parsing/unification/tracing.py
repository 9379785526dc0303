"""Unification done again with atoms that remember their origin, so that a clash can name its rules and entries."""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from workbench.grammar.features.graph import (
    Cells,
    Fault,
    Node,
    dotted,
    extract,
    features_on,
    merge,
    mirrored,
    resolved,
)
from workbench.grammar.features.structures import Features
from workbench.grammar.features.terms import Value
from workbench.grammar.features.text import SIGNS, Writer
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule, Word
from workbench.grammar.trees import Tree
from workbench.parsing.unification.chart import Active, Edge
from workbench.parsing.unification.clash import Clash, ClashSide, rule_with_line
from workbench.parsing.unification.forest import FeatureForest
from workbench.parsing.unification.productions import Hidden, Production, inlined

_Nodes = tuple[Node, ...]
_LONGEST_VALUE = 60
_START_SYMBOL = "the start symbol"


class _Traced(str):
    """An atom that remembers the entry or rule that brought it. Unification passes atoms on as they are."""

    origin: Rule | str | None


class TracedEdge(NamedTuple):
    """An edge, with the traced features that its best derivation gives it."""

    edge: Edge
    nodes: _Nodes


class _Match(NamedTuple):
    """A production without parts of patterns, and the edges that it was given."""

    production: Production
    daughters: list[TracedEdge]


def start_production(grammar: Grammar) -> Production:
    """Make the production by which a whole sentence must unify with the start symbol."""
    start = grammar.start_features or Features.blank()
    return Production(grammar.start, (grammar.start,), Features((0, 0), start.nodes, start.names), None, 1.0)


def clashes_in(forest: FeatureForest) -> list[Clash]:
    """List the clashes in the best parse of a tolerant chart, lowest first."""
    top = forest.ranked(forest.root)[0][1].last
    sentence, clashes = retrace(forest, top)
    clashes += Join(forest.tokens, start_production(forest.chart.automaton.table.grammar), [sentence]).clashes
    return sorted(clashes, key=lambda clash: (clash.end - clash.start, clash.start))


def retrace(forest: FeatureForest, top: Hashable) -> tuple[TracedEdge, list[Clash]]:
    """Build an edge again by its best derivation. Returns it with the clashes on the way."""
    clashes: list[Clash] = []
    built: list[list[TracedEdge | _Match]] = []
    for node, way in reversed(list(forest.best_ways(top))):
        parts = [each for part in way[1:] if part for each in built.pop()]
        if isinstance(node, Active):
            built.append(parts)
            continue
        assert isinstance(node, Edge)
        if not way.productions:
            built.append([TracedEdge(node, ((),))])
        elif isinstance(node.category.name, Hidden):
            built.append([_flattened(way.productions[0], parts)])
        else:
            join = Join(forest.tokens, *_flattened(way.productions[0], parts))
            clashes += join.clashes
            built.append([TracedEdge(node, join.mother)])
    whole = built[0][0]
    assert isinstance(whole, TracedEdge)
    return whole, clashes


def _flattened(production: Production, parts: Sequence[TracedEdge | _Match]) -> _Match:
    for position, part in reversed(list(enumerate(parts))):
        if isinstance(part, _Match):
            production = inlined(production, position, part.production)
    daughters = [each for part in parts for each in (part.daughters if isinstance(part, _Match) else [part])]
    return _Match(production, daughters)


class Join:
    """Gives a production its first daughters, or all, and lists the `clashes` in the order in which they arise.

    Of two values that clash, the earlier one stays. `rest` has a root for the mother and for each daughter to come.
    """

    def __init__(self, tokens: Sequence[str], production: Production, daughters: Sequence[TracedEdge]) -> None:
        self._tokens, self._rule = tokens, production.rule
        # Each place gets an atom of its own, so that a value tells by which daughter and feature it came in.
        self._daughters = [TracedEdge(edge, _with_atoms(nodes, _copy)) for edge, nodes in daughters]
        origin = production.rule or _START_SYMBOL
        nodes = _with_atoms(production.features.nodes, lambda atom: _traced(atom, origin))
        self.rest = Features(production.features.roots, nodes, production.features.names)
        self.clashes: list[Clash] = []
        for daughter in self._daughters:
            self._take(daughter)

    @property
    def mother(self) -> _Nodes:
        return self.rest.select(0).nodes

    def _take(self, daughter: TracedEdge) -> None:
        faults: list[Fault] = []
        cells, (mother, wanted, *later) = [*self.rest.nodes, *mirrored(daughter.nodes)], self.rest.roots
        merge(cells, wanted, ~0, faults)
        self.clashes += [self._clash(cells, fault, daughter) for fault in faults]
        self.rest = Features.of(cells, (mother, *later), self.rest.names)

    def _clash(self, cells: Cells, fault: Fault, daughter: TracedEdge) -> Clash:
        path, origins = tuple(features_on(fault.path)), [_origin(cells, each) for each in (fault.left, fault.right)]
        words = " ".join(self._tokens[daughter.edge.start : daughter.edge.end])
        sources = (
            self._source(origins[0]) or ("the rule" if self._rule else _START_SYMBOL),
            self._source(origins[1]) or (str(Word(words)) if words else "a gap"),
        )
        rules = [each if isinstance(each, Rule) else None for each in origins]
        wanted = self._asked(daughter, path, rules[0])
        sides = (
            self._holder(fault.left, daughter, path, rules[0]) or wanted,
            self._holder(fault.right, daughter, path, rules[1]) or _side(daughter, path, rules[1]),
        )
        span = self._daughters[0].edge.start, self._daughters[-1].edge.end
        values = _spelt(cells, fault.left), _spelt(cells, fault.right)
        trees = tuple(flat_tree(each.edge, self._tokens) for each in self._daughters)
        return Clash(self._rule, *span, dotted(path), values, sources, sides, trees)

    def _asked(self, daughter: TracedEdge, path: tuple[str, ...], origin: Rule | None) -> ClashSide:
        return ClashSide(str(daughter.edge.category.name), untraced(self.rest.select(1)), path, None, origin)

    def _holder(
        self, value: Value | None, current: TracedEdge, path: tuple[str, ...], origin: Rule | None
    ) -> ClashSide | None:
        """Find the daughter that brought an atom, or else the place where the rule has it."""
        if not isinstance(value, _Traced):
            return None
        for daughter in self._daughters:
            if found := _path_to(value, daughter.nodes):
                return _side(daughter, found, origin)
        return self._asked(current, _path_to(value, self.rest.select(1).nodes) or path, origin)

    def _source(self, origin: Rule | str | None) -> str | None:
        if not isinstance(origin, Rule):
            return origin
        if origin.word is not None:
            return str(origin.rhs[0])
        return "the rule" if origin is self._rule else rule_with_line(origin)


def flat_tree(edge: Edge, tokens: Sequence[str]) -> Tree:
    """Make a node for an edge, directly over its words. A word of a rule has itself in quotes for a label."""
    features = None if edge.features.is_blank else edge.features
    return Tree(str(edge.category.name), tuple(tokens[edge.start : edge.end]), edge.start, edge.end, None, features)


def untraced(features: Features) -> Features:
    return Features(features.roots, _with_atoms(features.nodes, str), features.names)


def _side(daughter: TracedEdge, path: tuple[str, ...], origin: Rule | None) -> ClashSide:
    edge, features = daughter.edge, untraced(Features((0,), daughter.nodes))
    return ClashSide(str(edge.category.name), features, path, (edge.start, edge.end), origin)


def _traced(text: str, origin: Rule | str | None) -> _Traced:
    atom = _Traced(text)
    atom.origin = origin
    return atom


def _copy(atom: str) -> _Traced:
    """An atom that was put together, as a meaning is, has no one origin."""
    return _traced(atom, atom.origin if isinstance(atom, _Traced) else None)


def _with_atoms(nodes: _Nodes, new: Callable[[str], str]) -> _Nodes:
    return tuple(
        tuple((name, new(v) if isinstance(v, str) else v) for name, v in node) if isinstance(node, tuple) else node
        for node in nodes
    )


def _origin(cells: Cells, value: Value | None) -> Rule | str | None:
    if isinstance(value, int) and isinstance(cells[value], tuple):  # a structure is from where its atoms are
        value = next((atom for _, v in cells[value] if isinstance(atom := resolved(cells, v), _Traced)), None)
    return value.origin if isinstance(value, _Traced) else None


def _path_to(atom: str, nodes: _Nodes) -> tuple[str, ...] | None:
    """Find the shortest path to this very atom. Nodes are numbered breadth first, so each comes after its parent."""
    paths: dict[Value, tuple[str, ...]] = {0: ()}
    for place, node in enumerate(nodes):
        for feature, value in node if isinstance(node, tuple) and place in paths else ():
            if value is atom:
                return *paths[place], feature
            paths.setdefault(value, (*paths[place], feature))
    return None


def _spelt(cells: Cells, value: Value | None) -> str:
    if value is None:
        return "none"
    if isinstance(value := resolved(cells, value), int):
        roots, nodes, _ = extract(cells, [value])
        value = Writer(nodes, roots).value(0)
        value = value.removesuffix("[]") or value
    return SIGNS.get(value) or (str(value) if len(value) <= _LONGEST_VALUE else value[:_LONGEST_VALUE] + "…")
