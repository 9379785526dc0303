"""LP as a posterior: each explanation of a sentence counts by its probability under the grammar."""

from typing import NamedTuple

import numpy as np

from workbench.acquisition.graphs import Links
from workbench.acquisition.hashing import hash_map, number_rows
from workbench.acquisition.pool import Pool
from workbench.acquisition.search import AND, INSTANCE
from workbench.parsing.jit import Floats, Ints, index, ints, kernel, row_starts

_LEAST_DOUBT = 1e-12


class Forest(NamedTuple):
    """All graphs, weighed. A *stake* is one hypothesis in one sentence, with all its instances there."""

    links: Links
    factor: Floats  # by link: its probability, relative to the best alternative's at the outset
    node_first: Ints  # by graph
    stake: Ints  # by node, for instances
    stake_first: Ints  # by graph
    hypothesis: Ints  # by stake


class Posterior:
    """Each hypothesis has a `boost` over its weight at the outset. `lp` is by stake."""

    def __init__(self, pool: Pool, log_weight: Floats) -> None:
        pairs = ints(np.column_stack([pool.instance_graph, pool.instance_hypothesis]))
        firsts = number_rows(hash_map(len(pairs)), pairs)
        is_first = firsts == np.arange(len(pairs))
        stake, best = np.zeros(len(pool.links.kind), np.int32), np.zeros(len(pool.links.kind))
        stake[pool.instance_node] = (np.cumsum(is_first) - 1)[firsts]
        best[pool.instance_node] = log_weight[pool.instance_hypothesis]
        factor = _relative_factors(pool.links, pool.gathered("weight"), best)
        self.graph, hypothesis = ints(pairs[is_first, 0]), ints(pairs[is_first, 1])
        self.forest = Forest(
            pool.links, factor, pool.node_first, stake, row_starts(self.graph, len(pool.graphs)), hypothesis
        )
        self._by_hypothesis = ints(np.argsort(hypothesis, kind="stable"))
        self._hypothesis_first = row_starts(hypothesis[self._by_hypothesis], len(log_weight))
        self.lp, self.node_lp, self._inside = np.zeros(len(hypothesis)), np.zeros(len(best)), best
        self.boost = np.ones(len(log_weight))

    def update(self, graphs: Ints) -> None:
        share_out(self.forest, graphs, self.boost, self._inside, self.node_lp, self.lp)

    def replay(self, graph: int, boosts: dict[int, float]) -> Floats:
        """One graph's LP by node, under other boosts. It changes nothing here, so any thread may ask."""
        boost, (inside, node_lp) = np.ones(len(self.boost)), np.empty((2, len(self.node_lp)))
        boost[list(boosts)] = list(boosts.values())
        share_out(self.forest, ints([graph]), boost, inside, node_lp, np.empty(len(self.lp)))
        return np.array(node_lp[self.forest.node_first[graph] : self.forest.node_first[graph + 1]])

    def stakes_of(self, hypothesis: int) -> Ints:
        return self._by_hypothesis[self._hypothesis_first[hypothesis] : self._hypothesis_first[hypothesis + 1]]

    def set_boost(self, hypothesis: int, boost: float) -> None:
        self.boost[hypothesis] = boost
        self.update(self.graph[self.stakes_of(hypothesis)])

    def gains(self, hypotheses: Ints, prior: Floats, votes: Floats) -> tuple[Floats, Floats]:
        """For hypotheses at their first weight: the log-likelihood that each could add, and in how many uses."""
        return _gains(hypotheses, prior, self._hypothesis_first, self._by_hypothesis, self.lp, self.graph, votes)


@kernel
def _relative_factors(links: Links, weight: Floats, best: Floats) -> Floats:
    """Logarithms are needed once. Relative to the best alternative, plain numbers then stay in range."""
    factor = np.ones(len(links.child))
    for node in range(len(links.kind) - 1, -1, -1):
        first, last = links.first[node], links.first[node + 1]
        if links.kind[node] == AND:
            for link in range(first, last):
                best[node] += best[links.child[link]]
        elif first < last:
            best[node] = -np.inf
            for link in range(first, last):
                best[node] = max(best[node], weight[link] + best[links.child[link]])
            for link in range(first, last):
                factor[link] = np.exp(weight[link] + best[links.child[link]] - best[node])
    return factor


@kernel
def share_out(forest: Forest, graphs: Ints, boost: Floats, inside: Floats, node_lp: Floats, lp: Floats) -> None:
    """Sum probabilities upward through some graphs, and share LP out downward in proportion."""
    kind, first, child = forest.links
    for graph in graphs:
        top, end = forest.node_first[graph], forest.node_first[graph + 1]
        for node in range(end - 1, top - 1, -1):
            at = index(node)
            value = (
                boost[index(forest.hypothesis[index(forest.stake[at])])]
                if kind[at] == INSTANCE
                else 1.0 * (kind[at] == AND)
            )
            for link in range(index(first[at]), index(first[index(node + 1)])):
                below = inside[index(child[link])]
                value = value * below if kind[at] == AND else value + forest.factor[link] * below
            inside[at], node_lp[at] = value, 0.0
        lp[forest.stake_first[graph] : forest.stake_first[graph + 1]] = 0.0
        node_lp[top] = inside[top] > 0
        for at in range(index(top), index(end)):
            share = node_lp[at]
            if kind[at] == INSTANCE:
                lp[index(forest.stake[at])] += share
            for link in range(index(first[at]), index(first[at + index(1)]) if share else index(0)):
                below = index(child[link])
                node_lp[below] += share if kind[at] == AND else share * forest.factor[link] * inside[below] / inside[at]


@kernel
def _gains(
    hypotheses: Ints, prior: Floats, first: Ints, stakes: Ints, lp: Floats, graph: Ints, votes: Floats
) -> tuple[Floats, Floats]:
    """A weight of k expected uses multiplies a sentence's probability by 1 + k·odds, and costs the corpus k."""
    gains, uses, odds = np.zeros(len(hypotheses)), np.zeros(len(hypotheses)), np.empty(len(votes))
    for number, hypothesis in enumerate(hypotheses):
        own, total = stakes[first[hypothesis] : first[hypothesis + 1]], 0.0
        for place, stake in enumerate(own):
            odds[place] = lp[stake] / max(1 - lp[stake], _LEAST_DOUBT) / prior[hypothesis]
            total += votes[graph[stake]] * odds[place] / (1 + odds[place])
        if total < 1:  # the best k is below one use
            continue
        k = total
        for _ in range(6):
            total = 0.0
            for place, stake in enumerate(own):
                total += votes[graph[stake]] * k * odds[place] / (1 + k * odds[place])
            k = total
        for place, stake in enumerate(own):
            gains[number] += votes[graph[stake]] * np.log1p(k * odds[place])
        gains[number], uses[number] = gains[number] - k, k
    return gains, uses
