"""AND-OR graphs as arrays: one sentence's, or a whole corpus's one after another.

An OR node is a missing edge, which any one of its daughters would build. An AND node needs all of its daughters.
A leaf is an *instance*: one hypothesis over one span. An *explanation* is a set of instances that builds the top node.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.execution.jit import Flags, Floats, Ints, ints, kernel

OR, AND, INSTANCE = 0, 1, 2


class Links(NamedTuple):
    """Mothers stand before daughters. A node's daughters are `child[first[node]:first[node + 1]]`."""

    kind: Ints
    first: Ints
    child: Ints


class Graph(NamedTuple):
    """One sentence's graph. Node 0 stands for the whole sentence."""

    links: Links
    weight: Floats  # by link: the log probability of the existing rules and edges between its two ends
    label: Ints  # by node: the item of an OR node's category
    start: Ints
    end: Ints
    # The rest is by instance.
    node: Ints
    defects: Ints  # the fewest hypotheses in an explanation that uses it
    initial_lp: Floats  # for the paper's iteration


def joined(graphs: Sequence[Links]) -> tuple[Links, Ints]:
    """Return the graphs as one, and where each one's nodes begin."""
    nodes = ints(np.cumsum([0, *(len(graph.kind) for graph in graphs)]))
    links = np.cumsum([0, *(len(graph.child) for graph in graphs)])
    none = np.zeros(0, np.int32)
    kind = np.concatenate([none, *(graph.kind for graph in graphs)])
    first = np.concatenate([*(g.first[:-1] + at for g, at in zip(graphs, links, strict=False)), links[-1:]])
    child = np.concatenate([none, *(g.child + at for g, at in zip(graphs, nodes, strict=False))])
    return Links(kind, ints(first), child), nodes


def either(one: Graph, other: Graph) -> Graph:
    """Merge two graphs of one sentence under one top node. The instances of `one` stay first."""
    shift, top, other_top = len(one.label) - 1, one.links.first[1], other.links.first[1]

    def by_link(mine: np.ndarray, theirs: np.ndarray) -> np.ndarray:
        return np.concatenate([mine[:top], theirs[:other_top], mine[top:], theirs[other_top:]])

    def by_node(mine: Ints, theirs: Ints) -> Ints:
        return np.concatenate([mine, theirs[1:]])

    first = np.concatenate([[0], one.links.first[1:] + other_top, other.links.first[2:] + len(one.weight)])
    child = by_link(one.links.child, other.links.child + shift)
    return Graph(
        Links(by_node(one.links.kind, other.links.kind), ints(first), ints(child)),
        by_link(one.weight, other.weight),
        by_node(one.label, other.label),
        by_node(one.start, other.start),
        by_node(one.end, other.end),
        np.concatenate([one.node, other.node + shift]),
        np.concatenate([one.defects, other.defects]),
        np.concatenate([one.initial_lp, other.initial_lp]),
    )


@kernel
def relatives(links: Links, chosen: Flags) -> tuple[Flags, Flags]:
    """Find the nodes at or above the chosen ones, and those that share an explanation with one."""
    above, beside = chosen.copy(), np.zeros_like(chosen)
    for node in range(len(chosen) - 1, -1, -1):
        for child in links.child[links.first[node] : links.first[node + 1]]:
            above[node] |= above[child]
    for node in range(len(chosen)):
        for child in links.child[links.first[node] : links.first[node + 1]]:
            beside[child] |= beside[node] or (links.kind[node] == AND and above[node] and not above[child])
    return above, beside


@kernel
def outside_without_and(links: Links, weight: Floats) -> Floats:
    """Return the best log probability of the way down to each node through OR nodes alone."""
    outside = np.full(len(links.kind), -np.inf)
    outside[0] = 0.0
    for node in range(len(links.kind)):
        if links.kind[node] == OR:
            for link in range(links.first[node], links.first[node + 1]):
                outside[links.child[link]] = max(outside[links.child[link]], outside[node] + weight[link])
    return outside


@kernel
def best_weight(links: Links, weight: Floats, chosen: Flags) -> float:
    """Return the log probability of the existing rules in the best parse that needs only the chosen instance nodes."""
    best = np.zeros(len(chosen))
    for node in range(len(chosen) - 1, -1, -1):
        if links.kind[node] == OR or (links.kind[node] == INSTANCE and not chosen[node]):
            best[node] = -np.inf
        for link in range(links.first[node], links.first[node + 1]):
            below = best[links.child[link]] + weight[link]
            best[node] = max(best[node], below) if links.kind[node] == OR else best[node] + below
    return float(best[0])


_EACH_DEFECT = 1e-3  # a cost that breaks ties in favour of fewer
_EACH_OF_FEWEST = 1e4  # more than any difference in plausibility


def best_explanation(links: Links, plausibility: Floats, chosen: int | None, fewest: bool = True) -> tuple[int, ...]:
    """Return the instance nodes of an explanation that uses any `chosen`: the `fewest`, then the most plausible."""
    own = (_EACH_OF_FEWEST if fewest else _EACH_DEFECT) - np.log(plausibility + 1e-30)
    best, detour = _costs(links, own, -1 if chosen is None else chosen)
    if chosen is not None and math.isinf(detour[0]):
        return ()
    found, pending = [], [(0, chosen is not None)]
    while pending:
        node, must_pass = pending.pop()
        below = links.child[links.first[node] : links.first[node + 1]]
        if links.kind[node] == INSTANCE:
            found.append(node)
        elif links.kind[node] == OR:
            pending.append((int(below[np.argmin(best[below] + (detour[below] if must_pass else 0))]), must_pass))
        elif len(below):
            via = int(np.argmin(detour[below])) if must_pass else -1
            pending += reversed([(child, place == via) for place, child in enumerate(below.tolist())])
    return tuple(found)


@kernel
def _costs(links: Links, own: Floats, chosen: int) -> tuple[Floats, Floats]:
    """By node: the cost of its best explanation, and how much more the best one with the chosen instance costs."""
    best, detour = np.zeros(len(own)), np.full(len(own), np.inf)
    for node in range(len(own) - 1, -1, -1):
        if links.kind[node] == INSTANCE:
            best[node], detour[node] = own[node], 0.0 if node == chosen else np.inf
        elif links.kind[node] == OR:
            best[node] = np.inf
        for link in range(links.first[node], links.first[node + 1]):
            below = best[links.child[link]]
            best[node] = min(best[node], below) if links.kind[node] == OR else best[node] + below
        for link in range(links.first[node], links.first[node + 1]):
            child = links.child[link]
            detour[node] = min(detour[node], detour[child] + (best[child] - best[node]) * (links.kind[node] == OR))
    return best, detour
