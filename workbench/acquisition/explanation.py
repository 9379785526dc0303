"""One way through a sentence's graph, and the tree that it would give."""

import math
from typing import NamedTuple

import numpy as np

from workbench.acquisition.gaps import merged
from workbench.acquisition.graphs import Links
from workbench.acquisition.pool import Pool
from workbench.acquisition.search import AND, INSTANCE
from workbench.grammar.rules import Rule, Word
from workbench.grammar.trees import Tree
from workbench.parsing.chart import Seeds
from workbench.parsing.compiled import ChartForest
from workbench.parsing.derivations import SEED
from workbench.parsing.forest import Step, build_tree
from workbench.parsing.jit import Floats, ints
from workbench.parsing.productions import NONE

# Scores above any real edge's, so that the best tree takes in the hypotheses, and first the chosen one.
_COMPANION_SCORE, _CHOSEN_SCORE = 1e4, 1e6


class Repair(NamedTuple):
    """A failed sentence's tree, and the new rules and words in it."""

    tree: Tree
    rules: tuple[Rule, ...]


class _Way(NamedTuple):
    defects: float
    cost: float
    nodes: tuple[int, ...]


_NO_WAY = _Way(math.inf, math.inf, ())


def explanation(links: Links, plausibility: Floats, chosen: int) -> tuple[int, ...]:
    """The instance nodes of the explanation that uses `chosen`: the fewest, then the most plausible."""
    kinds, first, child = (array.tolist() for array in links)
    best, through = [_NO_WAY] * len(kinds), [_NO_WAY] * len(kinds)
    for node in reversed(range(len(kinds))):
        daughters = child[first[node] : first[node + 1]]
        if kinds[node] == INSTANCE:
            best[node] = _Way(1, -math.log(plausibility[node] + 1e-30), (node,))
            through[node] = best[node] if node == chosen else _NO_WAY
        elif kinds[node] == AND:
            best[node] = _together([best[daughter] for daughter in daughters])
            for via in (daughter for daughter in daughters if through[daughter].nodes):
                way = _together([through[via], *(best[other] for other in daughters if other != via)])
                through[node] = min(through[node], way)
        else:
            best[node] = min(best[daughter] for daughter in daughters)
            through[node] = min(through[daughter] for daughter in daughters)
    return through[0].nodes


def _together(ways: list[_Way]) -> _Way:
    nodes = tuple(node for way in ways for node in way.nodes)
    return _Way(sum(way.defects for way in ways), sum(way.cost for way in ways), nodes)


def repair(pool: Pool, instance_lp: Floats, instance: int) -> Repair:
    """The best tree that uses an instance. The other hypotheses that it needs are the most plausible ones."""
    index = int(pool.instance_graph[instance])
    graph, first = pool.graphs[index], int(pool.instance_first[index])
    plausibility = np.zeros(len(graph.label))
    plausibility[graph.node] = instance_lp[pool.instances_in(index)]
    nodes = explanation(graph.links, plausibility, int(graph.node[instance - first]))
    grafter = _Grafter(pool, index, np.searchsorted(graph.node, nodes).tolist(), instance - first)
    length = len(pool.parses[index].tokens)
    tree = grafter.best_tree(pool.compiled.root, 0, length, length + 1)
    used = (node.rule for node in tree.subtrees() if node.rule and node.rule in grafter.rules.values())
    return Repair(tree, tuple(dict.fromkeys(used)))


class _Grafter:
    """Parses with instances as given edges, which needs no new compilation of the grammar."""

    def __init__(self, pool: Pool, index: int, instances: list[int], chosen: int) -> None:
        self.pool, self.graph, self.tokens = pool, pool.graphs[index], pool.parses[index].tokens
        self.chosen = chosen
        hypotheses = pool.instance_hypothesis[pool.instances_in(index)]
        self.rules = {instance: pool.rule(hypotheses[instance]) for instance in instances}

    def _edge(self, instance: int) -> tuple[int, int, int]:
        node = self.graph.node[instance]
        return int(self.graph.label[node]), int(self.graph.start[node]), int(self.graph.end[node])

    def best_tree(self, item: int, start: int, end: int, narrower_than: int) -> Tree:
        """An instance's daughters may hold only narrower instances, so that none is built from itself."""
        compiled = self.pool.compiled
        edges = {self._edge(i): i for i in self.rules if self._edge(i)[2] - self._edge(i)[1] < narrower_than}
        scores = np.array([_CHOSEN_SCORE if i == self.chosen else _COMPANION_SCORE for i in edges.values()])
        items, starts, ends = map(ints, ints(list(edges)).reshape(-1, 3).T)
        words, entries = compiled.seeds(compiled.matches(self.tokens))
        seeds = merged(words, Seeds(starts, ends, items, scores))
        given = seeds.value >= _COMPANION_SCORE
        seed_entries = np.full(len(given), NONE, np.int32)
        seed_entries[~given] = entries
        forest = ChartForest(compiled, self.tokens, seeds, seed_entries)
        steps = (
            self._step(edges[row[0], row[1], row[2]]) if row[3] == SEED and given[row[4]] else forest.step(row)
            for row in forest.best_derivation(item, start, end)[::-1].tolist()
        )
        return build_tree(steps).tree

    def _step(self, instance: int) -> Step:
        rule, (_, start, end) = self.rules[instance], self._edge(instance)
        items, bounds = self.graph.rule[instance, 1:].tolist(), self.graph.bounds[instance].tolist()
        leaves: list[Tree | str] = []
        for symbol, item, left, right in zip(rule.rhs, items, bounds, bounds[1:], strict=False):
            if isinstance(symbol, Word):
                leaves += self.tokens[left : max(right, left + 1)]
            else:
                leaves.append(self.best_tree(item, left, right, end - start))
        return Step(rule.lhs, start, end, (), tuple(leaves), rule, 0.0)
