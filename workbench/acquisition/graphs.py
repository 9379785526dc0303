"""AND-OR graphs as arrays: one sentence's, or a whole corpus's one after another."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.acquisition.search import AND, INSTANCE, KIND, LINKS, NODES, OR, Draft
from workbench.parsing.jit import Flags, Floats, Ints, ints, kernel, row_starts
from workbench.parsing.productions import NONE

_NEVER = 1 << 20


class Links(NamedTuple):
    """Mothers stand before daughters. A node's daughters are `child[first[node]:first[node + 1]]`."""

    kind: Ints
    first: Ints
    child: Ints


class Graph(NamedTuple):
    """One sentence's graph. Node 0 is the need for the whole sentence, unless there are no nodes at all."""

    links: Links
    weight: Floats  # by link: the log probability of the existing rules and edges between its two ends
    label: Ints  # by node: its category's item
    start: Ints
    end: Ints
    # The rest is by instance hypothesis.
    node: Ints
    rule: Ints  # rows of mother and daughters, padded with NONE; a word has the mother alone
    bounds: Ints  # where each daughter starts
    defects: Ints  # the fewest hypotheses in an explanation that uses it
    initial_lp: Floats


class Pruned(NamedTuple):
    links: Links
    weight: Floats
    drafted: Ints  # by node: its number in the draft
    defects: Ints
    depth: Ints  # the fewest needs above it, and itself if it is one


def joined(graphs: Sequence[Links]) -> tuple[Links, Ints]:
    """The graphs as one, and where each one's nodes begin."""
    nodes = ints(np.cumsum([0, *(len(graph.kind) for graph in graphs)]))
    links = np.cumsum([0, *(len(graph.child) for graph in graphs)])
    none = np.zeros(0, np.int32)
    kind = np.concatenate([none, *(graph.kind for graph in graphs)])
    first = np.concatenate([*(g.first[:-1] + at for g, at in zip(graphs, links, strict=False)), links[-1:]])
    child = np.concatenate([none, *(g.child + at for g, at in zip(graphs, nodes, strict=False))])
    return Links(kind, ints(first), child), nodes


def prune(draft: Draft, max_defects: int) -> Pruned:
    """What takes part in an explanation with few enough defects, without cycles, mothers first."""
    size, pairs = int(draft.sizes[NODES]), draft.links[: draft.sizes[LINKS]]
    drafted_links = np.argsort(pairs[:, 0], kind="stable")
    parent, child = pairs[drafted_links].T
    links = Links(ints(draft.nodes[:size, KIND]), row_starts(parent, size), ints(child))
    order, inside = _daughters_first(links)
    kept, outside, depth = _keep_useful(links, order, inside, max_defects)
    order = order[::-1][outside[order[::-1]] + inside[order[::-1]] <= max_defects]
    number = np.full(size, NONE, np.int32)
    number[order] = np.arange(len(order))
    parent, child = number[parent[kept]], number[child[kept]]
    by_parent = np.argsort(parent, kind="stable")
    pruned = Links(links.kind[order], row_starts(parent[by_parent], len(order)), child[by_parent])
    return Pruned(pruned, draft.weight[drafted_links[kept][by_parent]], order, (outside + inside)[order], depth[order])


@kernel
def _daughters_first(links: Links) -> tuple[Ints, Ints]:
    """A depth-first order from node 0, and the fewest defects under each node. A link back up counts as none."""
    size = len(links.kind)
    order, inside, done = np.empty(size, np.int32), np.full(size, _NEVER, np.int32), 0
    cursor, stack, top = np.full(size, NONE, np.int32), np.zeros(size, np.int32), 0
    cursor[0] = links.first[0]
    while top >= 0:
        node = stack[top]
        if cursor[node] < links.first[node + 1]:
            child = links.child[cursor[node]]
            cursor[node] += 1
            if cursor[child] == NONE:
                top += 1
                cursor[child], stack[top] = links.first[child], child
            continue
        least = 1 if links.kind[node] == INSTANCE else 0 if links.kind[node] == AND else _NEVER
        for child in links.child[links.first[node] : links.first[node + 1]]:
            least = min(least, inside[child]) if links.kind[node] == OR else min(least + inside[child], _NEVER)
        inside[node], order[done] = least, node
        done, top = done + 1, top - 1
    return order[:done], inside


@kernel
def _keep_useful(links: Links, order: Ints, inside: Ints, max_defects: int) -> tuple[Flags, Ints, Ints]:
    size = len(links.kind)
    outside, depth = np.full(size, _NEVER, np.int32), np.full(size, _NEVER, np.int32)
    kept, passed = np.zeros(len(links.child), np.bool_), np.zeros(size, np.bool_)
    outside[0], depth[0] = 0, 1
    for index in range(len(order) - 1, -1, -1):
        node = order[index]
        passed[node] = True
        for link in range(links.first[node], links.first[node + 1]):
            child = links.child[link]
            total = outside[node] + (inside[node] if links.kind[node] == AND else inside[child])
            if total <= max_defects and not passed[child]:
                kept[link] = True
                outside[child] = min(outside[child], total - inside[child])
                depth[child] = min(depth[child], depth[node] + (links.kind[child] == OR))
    return kept, outside, depth


@kernel
def relatives(links: Links, chosen: Flags) -> tuple[Flags, Flags]:
    """The nodes at or above the chosen ones, and those that share an explanation with one."""
    above, beside = chosen.copy(), np.zeros_like(chosen)
    for node in range(len(chosen) - 1, -1, -1):
        for child in links.child[links.first[node] : links.first[node + 1]]:
            above[node] |= above[child]
    for node in range(len(chosen)):
        for child in links.child[links.first[node] : links.first[node + 1]]:
            beside[child] |= beside[node] or (links.kind[node] == AND and above[node] and not above[child])
    return above, beside
