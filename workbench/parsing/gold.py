"""Comparing a sentence's parses with its gold tree or label, without listing them.

A parse fits a tree if it holds each of the tree's nodes. A node over other nodes has exactly those daughters, and a
node over bare words leaves its inside open. Daughters without words do not count, since a corpus's trees have none.
"""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import cast

import numpy as np

from workbench.execution.jit import Ints, ints
from workbench.grammar.rules import Symbol, Word, shown_name
from workbench.grammar.trees import Tree
from workbench.parsing.chart import Seeds, fill_chart
from workbench.parsing.compiled import ChartForest, CompiledGrammar
from workbench.parsing.derivations import ways_to_build
from workbench.parsing.productions import NONE
from workbench.parsing.tables import CATEGORY
from workbench.parsing.weights import Weights, daughter_weights

_UNNAMED_ROOT = "ROOT"  # what the treebank reader calls a root without a label
_MOST_CACHED_RULES = 100_000


@dataclass(eq=False)
class GoldNode:
    """A node of a gold tree. `daughters` are its nodes, and `bare` the positions of its own words."""

    label: str
    start: int
    end: int = 0
    daughters: list["GoldNode"] = field(default_factory=list)
    bare: set[int] = field(default_factory=set)

    def is_bare(self, start: int, end: int) -> bool:
        return self.bare.issuperset(range(start, end))

    def places(self) -> dict[int, int]:
        """Number the positions at which its daughters and bare words meet, from its start to its end."""
        edges = sorted({self.end, *self.bare, *(daughter.start for daughter in self.daughters)})
        return {position: number for number, position in enumerate(edges)}


def gold_nodes(tree: Tree, compiled: CompiledGrammar) -> list[GoldNode]:
    """List a tree's nodes, daughters before mothers. The last has no label: above its daughters, any nodes will do."""
    return nodes_of(tree, compiled.tables.items)


def nodes_of(tree: Tree, categories: Container[Symbol]) -> list[GoldNode]:
    """`gold_nodes`, for a grammar with these categories."""
    is_unnamed = not tree.label or (tree.label == _UNNAMED_ROOT and tree.label not in categories)
    pending: list[Tree | str | None] = [None, *reversed(tree.children if is_unnamed else (tree,))]
    mothers, nodes, position = [GoldNode("", 0)], [], 0
    while pending:
        child = pending.pop()
        if isinstance(child, Tree):
            mothers.append(GoldNode(child.label, position))
            pending += [None, *reversed(child.children)]
        elif child is not None:
            mothers[-1].bare.add(position)
            position += 1
        else:
            node = mothers.pop()
            node.end = position
            if not mothers:
                nodes.append(node)
            elif node.start < node.end:
                nodes.append(node)
                mothers[-1].daughters.append(node)
    return nodes


class GoldMatcher:
    """Finds labels, and checks gold trees, under a context-free grammar."""

    def __init__(self, compiled: CompiledGrammar) -> None:
        self._compiled, self._tables = compiled, compiled.tables
        self._known_rules: dict[tuple[Symbol, ...], bool] = {}

    def labels(self, spanning: Ints) -> tuple[str, ...]:
        """Sort out the possible only daughters of the start symbol from the items that span a sentence."""
        items = spanning[self._is_label.take(spanning)].tolist()
        return cast("tuple[str, ...]", tuple(map(self._tables.symbols.__getitem__, items)))

    @cached_property
    def possible_labels(self) -> tuple[str, ...]:
        """The names of all categories that can be the start symbol's only daughter, sorted."""
        return tuple(
            sorted(set(filter(None, map(shown_name, self.labels(np.flatnonzero(self._is_label).astype(np.int32))))))
        )

    def misfit(self, nodes: Sequence[GoldNode], forest: ChartForest) -> str | None:
        """Say why no parse fits the nodes of a gold tree, or return None if one does."""
        *below, top = nodes
        for node in below:
            words = " ".join(forest.tokens[node.start : node.end])
            if node.label not in self._tables.items:
                return f"{node.label} is no category of the grammar"
            if not node.daughters and not forest.has(self._tables.items[node.label], node.start, node.end):
                return f"“{words}” is no {node.label}"
            if node.daughters and not self._has_rule(node, forest):
                return f"no rule gives {node.label} → {' '.join(map(str, right_side(node, forest.tokens)))}"
        if not self._completes(top, forest):
            return f"no parse holds {' '.join(map(str, right_side(top, forest.tokens)))}"
        return None

    def unbuilt(self, nodes: Sequence[GoldNode], forest: ChartForest) -> list[GoldNode]:
        """List the nodes of a gold tree that the grammar cannot build, even if it could build their daughters."""
        items = self._tables.items

        def is_built(node: GoldNode) -> bool:
            if any(each.label not in items for each in (node, *node.daughters) if each.label):
                return False
            if not node.label:
                return self._completes(node, forest)
            return (
                self._has_rule(node, forest) if node.daughters else forest.has(items[node.label], node.start, node.end)
            )

        return [node for node in nodes if not is_built(node)]

    def _has_rule(self, node: GoldNode, forest: ChartForest) -> bool:
        """Whether a rule gives a node its daughters: they are parsed, with no category allowed in between."""
        key = (node.label, *right_side(node, forest.tokens))
        known = self._known_rules.get(key)
        if known is None:
            structure, weights = self._tables.structure, self._daughter_weights
            seeds, length = self._seeds(node, forest, lexical_entries=False)
            chart = fill_chart(structure, weights, seeds, length)
            no_seeds = Seeds(*(column[:0] for column in seeds))  # type: ignore[arg-type]
            ways, _ = ways_to_build(structure, weights, chart, no_seeds, self._tables.items[node.label], 0, length)
            known = len(ways) > 0
            if len(self._known_rules) < _MOST_CACHED_RULES:
                self._known_rules[key] = known
        return known

    def _completes(self, top: GoldNode, forest: ChartForest) -> bool:
        """Whether the start symbol can stand over the highest nodes and the words beside them."""
        if not top.bare and [node.label for node in top.daughters] == [self._compiled.grammar.start]:
            return True
        seeds, length = self._seeds(top, forest, lexical_entries=True)
        above = ChartForest(self._compiled, [""] * length, seeds, forest.entries)
        return above.has(*above.root)

    def _seeds(self, node: GoldNode, forest: ChartForest, *, lexical_entries: bool) -> tuple[Seeds, int]:
        """Make a sentence of a node's daughters and bare words, one position each. Returns its seeds and length."""
        place = node.places()
        rows = [(place[each.start], place[each.end], self._tables.items[each.label]) for each in node.daughters]
        if node.bare:
            kind = self._tables.structure.kind
            for start, end, item in zip(*(column.tolist() for column in forest.seeds[:3]), strict=True):
                if node.is_bare(start, end) and (lexical_entries or kind[item] != CATEGORY):
                    rows.append((place[start], place[end], item))
        rows.sort(key=lambda row: (-row[0], row[1]))
        starts, ends, items = (ints([row[column] for row in rows]) for column in range(3))
        return Seeds(starts, ends, items, np.zeros(len(rows))), len(place) - 1

    @cached_property
    def _daughter_weights(self) -> Weights:
        return daughter_weights(self._tables)

    @cached_property
    def _is_label(self) -> np.ndarray:
        """By item: whether it is a category that a rule of the start symbol can have as its only daughter."""
        tables = self._tables
        child, parent, _, skipped = map(np.concatenate, zip(tables.links, tables.cycle_links, strict=True))
        is_category, usable = tables.structure.kind == CATEGORY, self._can_vanish()[skipped]
        child, parent = child[usable], parent[usable]
        reached, frontier = np.zeros((2, len(is_category)), bool)
        frontier[self._compiled.root] = True
        while frontier.any():
            found = np.zeros_like(reached)
            found[child[frontier[parent]]] = True
            frontier = found & ~reached & ~is_category
            reached |= found
        return np.asarray(reached & is_category)

    def _can_vanish(self) -> np.ndarray:
        """By item: whether it can be empty and leave no node in the tree. One more place, for NONE, says yes."""
        tables, structure = self._tables, self._tables.structure
        rows = np.flatnonzero((tables.nullable & (structure.kind != CATEGORY))[tables.parent])
        vanishes = np.zeros(len(structure.kind) + 1, bool)
        vanishes[NONE] = True
        while (ready := vanishes[structure.left[rows]] & vanishes[structure.right[rows]]).any():
            vanishes[tables.parent[rows[ready]]] = True
            rows = rows[~ready]
        return vanishes


def right_side(node: GoldNode, tokens: Sequence[str]) -> list[Symbol]:
    """List the labels of a node's daughters, and its bare words, in order."""
    symbols: dict[int, Symbol] = {daughter.start: daughter.label for daughter in node.daughters}
    symbols |= {position: Word(tokens[position]) for position in node.bare}
    return [symbols[position] for position in sorted(symbols)]
