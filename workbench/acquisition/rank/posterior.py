"""LP as a posterior: each explanation of a sentence counts by its probability under the grammar.

Most nodes of a graph are instances right under an OR node. The ranking changes one hypothesis at a time, so these are
kept apart as *leaves*, and summed once for the node that holds them. A change then passes through the other nodes only.
"""

from typing import NamedTuple

import numpy as np

from workbench.acquisition.constants import LEAST_CORPUS, LEAST_DOUBT, LEAST_USES
from workbench.acquisition.graphs.arrays import AND, INSTANCE, Links
from workbench.acquisition.graphs.hashing import grouped
from workbench.acquisition.graphs.pool import Pool
from workbench.execution.jit import Flags, Floats, Ints, in_place_kernel, index, inlined, ints, kernel

_MOST_LOG_ODDS = 200.0  # so that plain numbers stay in range


class Forest(NamedTuple):
    """All graphs without their leaves. An instance under an AND node stays, as the holder of its own leaf."""

    links: Links
    factor: Floats  # by link: its probability, relative to the best alternative's at the outset
    node_first: Ints  # by graph
    leaf_first: Ints  # by node
    leaf_factor: Floats
    leaf_hypothesis: Ints
    belongs: Floats  # by graph: the LP of its top node, which is the chance that the sentence is for this grammar
    catch_all: Floats  # by graph: the weight of a further alternative at its top, "not for this grammar"


class Pairs(NamedTuple):
    """A *pair* is one hypothesis in one sentence, with all its leaves there. Both are in the order of hypotheses."""

    first: Ints  # by hypothesis
    graph: Ints
    leaf_first: Ints
    holder: Ints  # by leaf
    factor: Floats


class Sums(NamedTuple):
    """What follows from the boosts. A graph that `is_stale` is summed again when it is next read."""

    held: Floats  # by node: the sum of its leaves
    inside: Floats
    flow: Floats  # its LP divided by its inside sum
    is_stale: Flags


class Totals(NamedTuple):
    """By hypothesis, from its LP in different sentences."""

    support: Floats  # the sum
    gp: Floats  # the paper's: the chance that at least one sentence uses it
    # The same, where each sentence's LP is shared out among the hypotheses that it needs together.
    support_alone: Floats
    gp_alone: Floats


class Weights(NamedTuple):
    """What has been fitted at one moment."""

    hypotheses: Ints
    boosts: Floats
    foreign_odds: float


class Posterior:
    """Each hypothesis has a `boost` over its weight at the outset. `graph` is by pair."""

    def __init__(self, pool: Pool, log_weight: Floats) -> None:
        """`log_weight` is by instance."""
        self._pool, best = pool, np.zeros(len(pool.links.kind))
        best[pool.instance_node] = log_weight
        factor = relative_factors(pool.links, pool.gathered("weight"), best)
        log_odds = pool.background - best[pool.node_first[:-1]]
        self._background, self._foreign_odds = np.exp(np.minimum(log_odds, _MOST_LOG_ODDS)), 1 / LEAST_CORPUS
        self._split(pool, factor, self._background * self._foreign_odds)
        self._pair_up(len(pool))
        self.boost, self._all = np.ones(len(pool)), ints(np.arange(len(pool)))
        self._sums = self._new_sums()
        self.update()

    def _split(self, pool: Pool, factor: Floats, catch_all: Floats) -> None:
        hypothesis = np.zeros(len(pool.links.kind), np.int32)
        hypothesis[pool.instance_node] = pool.instance_hypothesis
        before = np.zeros(len(hypothesis) + 1, np.int32)  # by node of the pool: its number here, if it has one
        _number_inner_nodes(pool.links, before)
        self._nodes = np.flatnonzero(np.diff(before))
        # Room that is never written costs nothing.
        first, leaf_first = np.zeros((2, len(self._nodes) + 1), np.int32)
        child, holder, leaf_node, leaf_hypothesis = np.empty((4, len(factor) + len(hypothesis)), np.int32)
        link_factor, leaf_factor = np.empty((2, len(child)))
        links, node_first = Links(pool.links.kind[self._nodes], first, child), before[pool.node_first]
        forest = Forest(
            links, link_factor, node_first, leaf_first, leaf_factor, leaf_hypothesis, 1 - pool.foreign, catch_all
        )
        _set_leaves_apart(pool.links, factor, hypothesis, before, forest, holder, leaf_node)
        leaves = slice(leaf_first[-1])
        self._holder, self._leaf_node = holder[leaves], leaf_node[leaves]
        self._forest = forest._replace(leaf_factor=leaf_factor[leaves], leaf_hypothesis=leaf_hypothesis[leaves])

    def _pair_up(self, size: int) -> None:
        forest = self._forest
        order, first = grouped(forest.leaf_hypothesis, size)
        leaves = np.diff(forest.leaf_first[forest.node_first])
        graph = np.repeat(np.arange(len(leaves), dtype=np.int32), leaves)[order]
        begins = np.append(np.diff(graph, prepend=-1) != 0, True)
        begins[first] = True
        leaf_first, pair_first = ints(np.flatnonzero(begins)), ints((np.cumsum(begins) - 1)[first])
        self.graph, self._pair_count = graph[leaf_first[:-1]], np.diff(pair_first)
        self._pairs = Pairs(pair_first, self.graph, leaf_first, self._holder[order], forest.leaf_factor[order])

    def _new_sums(self) -> Sums:
        held, inside, flow = np.zeros((3, len(self._nodes)))
        return Sums(held, inside, flow, np.ones(len(self._pool.graphs), bool))

    def update(self) -> None:
        """Take in changes that were made to `boost` itself."""
        _hold(self._forest, np.arange(len(self._nodes), dtype=np.int32), self.boost, self._sums)
        self._sums.is_stale[:] = True

    def set_boost(self, hypothesis: int, boost: float) -> None:
        pairs, own = self._pairs, self.pairs_of(hypothesis)
        self.boost[hypothesis] = boost
        _hold(
            self._forest, pairs.holder[pairs.leaf_first[own.start] : pairs.leaf_first[own.stop]], self.boost, self._sums
        )
        self._sums.is_stale[self.graph[own]] = True

    def pairs_of(self, hypothesis: int) -> slice:
        return slice(int(self._pairs.first[hypothesis]), int(self._pairs.first[hypothesis + 1]))

    def votes_for(self, votes: Floats) -> Floats:
        """By hypothesis: the votes of the graphs that it stands in."""
        return np.bincount(np.repeat(self._all, self._pair_count), votes[self.graph], len(self._all)).astype(np.float64)

    def hypotheses_in(self, graph: int) -> Ints:
        """List those of a graph, some more than once."""
        first, last = self._forest.leaf_first[self._forest.node_first[graph : graph + 2]]
        return self._forest.leaf_hypothesis[first:last]

    def lp_of(self, hypothesis: int) -> Floats:
        """Return the LP of one hypothesis's pairs."""
        return self._flows(ints([hypothesis]), self._sums) * float(self.boost[hypothesis])

    def totals(self, votes: Floats) -> Totals:
        """`votes` is by graph."""
        totals, flows = Totals(*np.zeros((4, len(self.boost)))), self._flows(self._all, self._sums)
        _add_up(self._pairs, flows, self.boost, votes, np.zeros(len(votes)), totals)
        return totals

    def _flows(self, hypotheses: Ints, sums: Sums) -> Floats:
        flows = np.empty(self._pair_count[hypotheses].sum())
        _flows(self._forest, self._pairs, hypotheses, sums, flows)
        return flows

    def foreign(self) -> Floats:
        """By graph: the LP of the catch-all."""
        self._flows(self._all, self._sums)
        return np.asarray(self._forest.catch_all / self._sums.inside[self._forest.node_first[:-1]])

    def fit_catch_all(self, votes: Floats) -> None:
        """Run a step of EM on the share of the corpus that is not for this grammar."""
        count = float(self.foreign() @ votes) + 1
        self._foreign_odds = count / max(self._pool.coverage.total - count, LEAST_CORPUS)
        self._forest.catch_all[:] = self._background * self._foreign_odds
        self._sums.is_stale[:] = True

    def weights(self) -> Weights:
        changed = np.flatnonzero(self.boost != 1)
        return Weights(ints(changed), self.boost[changed], self._foreign_odds)

    def instance_lp(self) -> Floats:
        self._flows(self._all, self._sums)
        return self._node_lp(0, len(self._pool.graphs), self.boost, self._sums).take(self._pool.instance_node)

    def replay(self, graph: int, weights: Weights) -> Floats:
        """Return one graph's LP by node, under other weights. It changes nothing here, so any thread may ask."""
        boost, sums = np.ones(len(self.boost)), self._new_sums()
        boost[weights.hypotheses] = weights.boosts
        forest = self._forest._replace(catch_all=self._background * weights.foreign_odds)
        _hold(forest, ints(np.arange(*forest.node_first[graph : graph + 2])), boost, sums)
        _share_out_one(forest, graph, sums)
        return self._node_lp(graph, graph + 1, boost, sums)

    def _node_lp(self, first: int, last: int, boost: Floats, sums: Sums) -> Floats:
        """Return the LP of some graphs' nodes, in the pool's order. Their sums must not be stale."""
        forest, (top, end) = self._forest, self._pool.node_first[[first, last]]
        nodes = slice(*forest.node_first[[first, last]])
        leaves = slice(*forest.leaf_first[[nodes.start, nodes.stop]])
        shares = sums.flow[self._holder[leaves]] * forest.leaf_factor[leaves] * boost[forest.leaf_hypothesis[leaves]]
        lp = np.bincount(self._leaf_node[leaves] - top, shares, end - top).astype(np.float64)
        lp[self._nodes[nodes] - top] = sums.flow[nodes] * sums.inside[nodes]
        return lp

    def gains(self, hypotheses: Ints, prior: Floats, votes: Floats) -> tuple[Floats, Floats]:
        """For unfitted hypotheses, return the log-likelihood that each could add, and in how many uses."""
        found, scratch = np.zeros((2, len(hypotheses))), np.empty((2, len(votes)))
        _gains(hypotheses, prior, self._pairs, self._flows(hypotheses, self._sums), votes, scratch, found)
        return found[0], found[1]


@in_place_kernel
def _number_inner_nodes(links: Links, before: Ints) -> None:
    """Count the nodes before each one that are no leaves. `before` starts as zeros."""
    for node in range(index(len(links.kind))):
        if links.kind[node] == AND:
            for link in range(links.first[node], links.first[node + index(1)]):
                before[links.child[link] + 1] = 1
        before[node + index(1)] = before[node] + (before[node + index(1)] | (links.kind[node] != INSTANCE))


@in_place_kernel
def _set_leaves_apart(
    links: Links, factor: Floats, hypothesis: Ints, before: Ints, forest: Forest, holder: Ints, leaf_node: Ints
) -> None:
    """Fill a forest from the pool's links. For each leaf, also note the node that holds it, and its own in the pool."""
    link_count = leaf = 0
    for node in range(len(links.kind)):
        number = before[node]
        if number == before[node + 1]:
            continue
        for link in range(index(links.first[node]), index(links.first[node + 1])):
            child = links.child[link]
            # Both are written, and one is kept: which it is cannot be predicted.
            forest.links.child[index(link_count)], forest.factor[index(link_count)] = before[index(child)], factor[link]
            holder[index(leaf)], leaf_node[index(leaf)], forest.leaf_factor[index(leaf)] = number, child, factor[link]
            is_inner = before[index(child + 1)] - before[index(child)]
            link_count, leaf = link_count + is_inner, leaf + 1 - is_inner
        if links.kind[node] == INSTANCE:
            holder[leaf], leaf_node[leaf], forest.leaf_factor[leaf] = number, node, 1.0
            leaf += 1
        forest.links.first[number + 1], forest.leaf_first[number + 1] = link_count, leaf
    for place in range(index(leaf)):
        forest.leaf_hypothesis[place] = hypothesis[index(leaf_node[place])]


@kernel
def relative_factors(links: Links, weight: Floats, best: Floats) -> Floats:
    """Return each link's probability relative to its best sibling's, so that plain numbers stay in range.

    On entry `best` holds the instances' log weights. On return it holds each node's best log probability.
    """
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


@in_place_kernel
def _hold(forest: Forest, nodes: Ints, boost: Floats, sums: Sums) -> None:
    """Sum the leaves of some nodes."""
    for node in nodes:
        total = 0.0
        for leaf in range(index(forest.leaf_first[node]), index(forest.leaf_first[node + 1])):
            total += forest.leaf_factor[leaf] * boost[index(forest.leaf_hypothesis[leaf])]
        sums.held[node] = total


@inlined
def _share_out(forest: Forest, graph: int, sums: Sums) -> None:
    """Sum probabilities upward through a graph, and share LP out downward in proportion."""
    kind, first, child = forest.links
    inside, flow = sums.inside, sums.flow
    top, end = forest.node_first[graph], forest.node_first[graph + 1]
    for node in range(end - 1, top - 1, -1):
        at = index(node)
        total, product = sums.held[at], 1.0
        for link in range(index(first[at]), index(first[index(node + 1)])):
            below = inside[index(child[link])]
            total, product = total + forest.factor[link] * below, product * below
        inside[at], flow[at] = product if kind[at] == AND else total, 0.0
    inside[top] += forest.catch_all[graph]
    flow[top] = forest.belongs[graph] if inside[top] > 0 else 0.0
    for at in range(index(top), index(end)):
        share = flow[at]  # until now it is the node's LP
        flow[at] = through = share / inside[at] if share else 0.0
        fixed, through = (share, 0.0) if kind[at] == AND else (0.0, through)
        for link in range(index(first[at]), index(first[at + index(1)])):
            below = index(child[link])
            flow[below] += fixed + through * forest.factor[link] * inside[below]
    sums.is_stale[graph] = False


@in_place_kernel
def _share_out_one(forest: Forest, graph: int, sums: Sums) -> None:
    _share_out(forest, graph, sums)


@in_place_kernel
def _flows(forest: Forest, pairs: Pairs, hypotheses: Ints, sums: Sums, flows: Floats) -> None:
    """Fill in the LP of some hypotheses' pairs, divided by their boosts."""
    size = 0
    for hypothesis in hypotheses:
        for pair in range(index(pairs.first[hypothesis]), index(pairs.first[hypothesis + 1])):
            if sums.is_stale[index(pairs.graph[pair])]:
                _share_out(forest, pairs.graph[pair], sums)
            total = 0.0
            for leaf in range(index(pairs.leaf_first[pair]), index(pairs.leaf_first[pair + index(1)])):
                total += pairs.factor[leaf] * sums.flow[index(pairs.holder[leaf])]
            flows[index(size)], size = total, size + 1


@in_place_kernel
def _add_up(pairs: Pairs, flows: Floats, boost: Floats, votes: Floats, defects: Floats, totals: Totals) -> None:
    """`flows` is for all pairs. `defects`, by graph, and `totals` start as zeros."""
    for hypothesis in range(index(len(boost))):
        for pair in range(index(pairs.first[hypothesis]), index(pairs.first[hypothesis + index(1)])):
            defects[index(pairs.graph[pair])] += flows[pair] * boost[hypothesis]
    for hypothesis in range(index(len(boost))):
        support = gp = support_alone = gp_alone = 0.0
        for pair in range(index(pairs.first[hypothesis]), index(pairs.first[hypothesis + index(1)])):
            lp = flows[pair] * boost[hypothesis] * votes[index(pairs.graph[pair])]
            alone = lp / max(defects[index(pairs.graph[pair])], 1.0)
            support, gp = support + lp, gp + min(lp, 1.0) * (1 - gp)
            support_alone, gp_alone = support_alone + alone, gp_alone + min(alone, 1.0) * (1 - gp_alone)
        totals.support[hypothesis], totals.gp[hypothesis] = support, gp
        totals.support_alone[hypothesis], totals.gp_alone[hypothesis] = support_alone, gp_alone


@in_place_kernel
def _gains(
    hypotheses: Ints, prior: Floats, pairs: Pairs, lp: Floats, votes: Floats, scratch: Floats, found: Floats
) -> None:
    """Fill two rows with gains and uses.

    A weight of k expected uses multiplies a sentence's probability by 1 + k·odds, and costs the corpus k.
    """
    gains, uses, odds, vote, done = found[0], found[1], scratch[0], scratch[1], 0
    for number, hypothesis in enumerate(hypotheses):
        first, size = pairs.first[hypothesis], pairs.first[hypothesis + 1] - pairs.first[hypothesis]
        k = 0.0
        for place in range(index(size)):
            own, vote[place] = lp[index(done) + place], votes[index(pairs.graph[index(first) + place])]
            odds[place] = own / (max(1 - own, LEAST_DOUBT) * prior[hypothesis])
            k += vote[place] * odds[place] / (1 + odds[place])
        done += size
        if k < 1:  # the best k is below one use
            continue
        for _ in range(6):
            total = 0.0
            for place in range(index(size)):
                total += vote[place] * k * odds[place] / (1 + k * odds[place])
            k = total
        for place in range(index(size if k >= LEAST_USES else 0)):
            gains[number] += vote[place] * np.log1p(k * odds[place])
        gains[number], uses[number] = gains[number] - k, k
