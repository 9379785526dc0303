"""Feature structures as flat tables of paths and values, and the few paths that tell some of them apart."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from workbench.execution.pauses import pause_if_needed
from workbench.grammar.features.graph import reached
from workbench.grammar.features.structures import Features
from workbench.grammar.features.terms import Term, Value
from workbench.grammar.features.text import Writer

Key = tuple[int, tuple[str, ...]]  # the number of a category in its rule, and a path of features

_FEW = 3  # differences, which are all shown


class Fact(NamedTuple):
    """The value at a path. `identity` does not depend on how variables are named, and `node` is what it may share."""

    text: str
    identity: Hashable
    node: int | None = None


Facts = dict[Key, Fact]


def facts_of(features: Features) -> Facts:
    """List each path that ends in an atom, a variable, a term, or a structure that is shared or empty."""
    writer, facts = Writer(features.nodes, features.roots, features.names), Facts()
    first: dict[int, Hashable] = {}  # where each node is met first, which is the same in structures that are alike
    pending: list[tuple[Key, Value]] = [((n, ()), root) for n, root in reversed(list(enumerate(features.roots)))]
    while pending:
        key, value = pending.pop()
        if isinstance(value, str):
            facts[key] = Fact(value, value)
            continue
        node, is_new = features.nodes[value], value not in first
        first.setdefault(value, key)
        if isinstance(node, Term):
            links = [first.setdefault(part, (key, n)) for n, part in enumerate(reached(features.nodes, value))]
            facts[key] = Fact(text := writer.value(value), (re.sub(r"\?\w+", "?", text), *links), value)
        elif node is None or writer.uses[value] > 1:
            text = (
                writer.variable(value) if node is None else f"({writer.tags.setdefault(value, len(writer.tags) + 1)})"
            )
            facts[key] = Fact(text, (node is None, first[value]), value)
        elif not node and key[1]:
            facts[key] = Fact("[]", "[]")
        if isinstance(node, tuple) and is_new:
            pending += [((key[0], (*key[1], feature)), inner) for feature, inner in reversed(node)]
    return facts


def telling_keys(tables: Sequence[Facts]) -> list[list[Key]]:
    """Choose for each structure the paths at which it differs from the others.

    If they are many, each gets only those on its way down a decision tree. Any two then still differ in one.
    """
    everyone = list(range(len(tables)))
    if len(keys := _differing(tables, everyone)) <= _FEW:
        return [list(keys) for _ in tables]
    chosen: list[list[Key]] = [[] for _ in tables]
    groups = [everyone]
    for group in groups:
        pause_if_needed()
        if differing := _differing(tables, group):
            key = min(differing, key=differing.__getitem__)
            parts: dict[Hashable, list[int]] = {}
            for member in group:
                chosen[member].append(key)
                parts.setdefault(fact.identity if (fact := tables[member].get(key)) else None, []).append(member)
            groups += [part for part in parts.values() if part[1:]]
    return chosen


def _differing(tables: Sequence[Facts], group: Sequence[int]) -> dict[Key, tuple[int, int, int]]:
    """Find the paths at which a group's members differ. Each has a cost, which is low if it parts them evenly."""
    values: dict[Key, Counter[Hashable]] = {}
    for member in group:
        for key, fact in tables[member].items():
            if key not in values:
                values[key] = Counter()
            values[key][fact.identity] += 1
    costs = {}
    for key, counts in values.items():
        absent = len(group) - counts.total()
        if absent or len(counts) > 1:
            costs[key] = sum(size * size for size in (*counts.values(), absent)), absent, len(key[1])
    return costs
