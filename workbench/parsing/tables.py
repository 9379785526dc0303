"""Productions as the arrays that kernels read.

Within one span, an item can be built from another alone: by a unary production, or by a binary one whose
other part is empty. These are the *links*. Items are numbered so that links point upward, and the members
of a cycle are adjacent. One ascending sweep then completes a cell.
"""

from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from workbench.execution.jit import Floats, Ints, ints, row_starts
from workbench.execution.pauses import with_pauses
from workbench.execution.steps import LargeValue
from workbench.grammar.matching import Key
from workbench.grammar.rules import Symbol, shown_name
from workbench.parsing.lookahead import Sets, lookahead
from workbench.parsing.productions import NONE, Production, Productions

STATE, CATEGORY, WORD = 0, 1, 2


class Structure(NamedTuple):
    """Each `*_first` array gives, by item, where its rows begin in the arrays after it."""

    kind: Ints
    cycle_start: Ints  # by item: the first member of its cycle, or NONE
    cycle_end: Ints
    link_first: Ints  # by child; links inside a cycle are left to its closure
    link_parent: Ints
    cycle_members: Ints
    cycle_link_first: Ints
    cycle_link_parent: Ints
    pair_first: Ints  # binary productions, by left part
    pair_right: Ints  # numbered as in `right_number`
    pair_parent: Ints
    right_number: Ints  # by item: its number among those that are some production's right part, or NONE
    right_count: int
    production_first: Ints  # all productions, by parent
    left: Ints
    right: Ints


class Links(NamedTuple):
    child: Ints
    parent: Ints
    production: Ints
    empty: Ints  # the part that is skipped, or NONE

    def where(self, chosen: np.ndarray) -> "Links":
        return Links(*(column[chosen] for column in self))


class Lexicon:
    """Entries grouped by word."""

    def __init__(self, productions: Productions, renumber: Ints) -> None:
        words, items, rules, probabilities = productions.entries
        numbers: dict[Key, int] = {}
        # Each word gets the place of its first entry, which is its number unless some word has several.
        keys = np.fromiter(map(numbers.setdefault, with_pauses(words), count()), np.int32, len(words))
        if len(numbers) < len(words):
            keys = ints(np.cumsum(keys == np.arange(len(keys))) - 1)[keys]
            numbers = dict(zip(numbers, count()))
        order = np.argsort(keys, kind="stable")
        self.number = numbers
        self.first = row_starts(keys[order], len(numbers))
        self.item = renumber[ints(items)[order]]
        self.rule = ints(rules)[order]
        self.probability: Floats = np.array(probabilities)[order]
        self.scanner = productions.grammar.matching.scanner(productions.grammar.rules, numbers)

    def values(self, parameters: Floats) -> Floats:
        """Return each entry's weight under a vector of parameters."""
        return np.where(self.rule == NONE, self.probability, parameters[self.rule])


class Tables(LargeValue):
    """Everything about a compiled grammar that does not depend on a semiring."""

    def __init__(self, source: Productions) -> None:
        size = len(source.symbols)
        rows = ints([production[:4] for production in source.productions]).reshape(-1, 4)
        nullable = _nullable(source.productions, size)
        order, cycles = _upward_order(_links(rows[:, 0], rows[:, 1], rows[:, 2], nullable), size)
        renumber = ints(np.append(np.argsort(order, kind="stable"), NONE))  # so that NONE stays NONE
        by_parent = np.argsort(renumber[rows[:, 0]], kind="stable")
        self.parent, left, right = (renumber[rows[by_parent, column]] for column in range(3))
        self.parameter = rows[by_parent, 3]
        self.rule = np.where(self.parameter < source.rule_count, self.parameter, NONE)
        self.probability: Floats = np.array([p.probability for p in source.productions])[by_parent]
        self.nullable = nullable[order]
        self.cycles = cycles
        self.symbols: list[Symbol | None] = [source.symbols[item] for item in order]
        self.items = {symbol: item for item, symbol in enumerate(self.symbols) if symbol is not None}
        self.lexicon = Lexicon(source, renumber)
        self._root = self.items[source.grammar.start]

        cycle_start, cycle_end = np.full((2, size), NONE, np.int32)
        for start, end in cycles:
            cycle_start[start:end], cycle_end[start:end] = start, end
        links = _links(self.parent, left, right, np.append(self.nullable, False))
        links = links.where(np.argsort(links.child, kind="stable"))
        inside = (cycle_start[links.child] != NONE) & (cycle_start[links.child] == cycle_start[links.parent])
        self.links, self.cycle_links = links.where(~inside), links.where(inside)

        pairs = np.flatnonzero(right != NONE)
        pairs = pairs[np.lexsort((right[pairs], left[pairs]))]
        rights = np.flatnonzero(np.bincount(right[pairs]))  # np.unique would load numpy.ma, which is slow
        right_number = np.full(size, NONE, np.int32)
        right_number[rights] = np.arange(len(rights))
        self.structure = Structure(
            kind=ints([STATE if symbol is None else _kind(symbol) for symbol in self.symbols]),
            cycle_start=cycle_start,
            cycle_end=cycle_end,
            link_first=row_starts(self.links.child, size),
            link_parent=self.links.parent,
            cycle_members=ints(np.flatnonzero(cycle_start != NONE)),
            cycle_link_first=row_starts(self.cycle_links.child, size),
            cycle_link_parent=self.cycle_links.parent,
            pair_first=row_starts(left[pairs], size),
            pair_right=right_number[right[pairs]],
            pair_parent=self.parent[pairs],
            right_number=right_number,
            right_count=len(rights),
            production_first=row_starts(self.parent, size),
            left=left,
            right=right,
        )

    @cached_property
    def lookahead(self) -> Sets:
        return lookahead(self, self._root)


def _kind(symbol: Symbol) -> int:
    """A helper category is a state, since neither shows in a result."""
    return WORD if not isinstance(symbol, str) else CATEGORY if shown_name(symbol) else STATE


def _nullable(productions: list[Production], size: int) -> np.ndarray:
    """Which items can be empty. One more place at the end, for NONE, says no."""
    nullable = np.zeros(size + 1, bool)
    pending = [production.parent for production in productions if production.left == NONE]
    users: dict[int, list[Production]] = {}
    for production in productions if pending else ():
        for part in production.left, production.right:
            users.setdefault(part, []).append(production)
    while pending:
        item = pending.pop()
        if not nullable[item]:
            nullable[item] = True
            for user in users.get(item, ()):
                if nullable[user.left] and (user.right == NONE or nullable[user.right]):
                    pending.append(user.parent)
    return nullable


def _links(parent: Ints, left: Ints, right: Ints, nullable: np.ndarray) -> Links:
    by_left = np.flatnonzero((left != NONE) & ((right == NONE) | nullable[right]))
    by_right = np.flatnonzero((right != NONE) & nullable[left])
    production = ints(np.concatenate([by_left, by_right]))
    child = np.concatenate([left[by_left], right[by_right]])
    return Links(child, parent[production], production, np.concatenate([right[by_left], left[by_right]]))


def _upward_order(links: Links, size: int) -> tuple[list[int], list[tuple[int, int]]]:
    """The items with children before parents, and the range of each cycle in that order."""
    # Items whose children have all been placed go first, which leaves little for the graph algorithms.
    links = links.where(np.argsort(links.child, kind="stable"))
    first, parents = row_starts(links.child, size).tolist(), links.parent.tolist()
    waiting = np.bincount(links.parent, minlength=size).tolist()
    order = [item for item in range(size) if not waiting[item]]
    for item in order:
        for parent in parents[first[item] : first[item + 1]]:
            waiting[parent] -= 1
            if not waiting[parent]:
                order.append(parent)
    is_left = np.array(waiting) > 0
    if not is_left.any():
        return order, []
    import networkx as nx  # it is slow to load, and most grammars have no cycle

    inner = links.where(is_left[links.child])
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(np.flatnonzero(is_left).tolist())
    graph.add_edges_from(zip(inner.child.tolist(), inner.parent.tolist(), strict=True))
    components = nx.condensation(graph)
    cycles = []
    for component in nx.topological_sort(components):
        members = sorted(components.nodes[component]["members"])
        if len(members) > 1 or graph.has_edge(members[0], members[0]):
            cycles.append((len(order), len(order) + len(members)))
        order += members
    return order, cycles
