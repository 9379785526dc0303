"""The total weight of all that each category derives: the least solution of the grammar's equations."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import networkx as nx
import numpy as np

from workbench.grammar.parameters import Vector
from workbench.grammar.rules import Rule

_MOST_FOR_NEWTON = 1500  # categories that depend on each other; its matrix is dense
_NEWTON_ROUNDS, _PLAIN_ROUNDS = 100, 20_000


def total_weights(rules: Iterable[Rule]) -> defaultdict[str, float]:
    """Sum, for each category, the weights of its finite trees under some weighted rules without patterns.

    Given only the rules without words, that is each category's probability of being empty.
    """
    by_mother = defaultdict[str, list[Rule]](list)
    for rule in rules:
        by_mother[rule.lhs] += [rule] if rule.weight else []
    totals = defaultdict[str, float](float)
    for group in bottom_up(by_mother, (rule for own in by_mother.values() for rule in own)):
        own = [rule for category in group for rule in by_mother.get(category, ())]
        totals.update(zip(group, _Equations(group, own, totals).solve().tolist(), strict=True))
    return totals


def bottom_up(categories: Iterable[str], rules: Iterable[Rule]) -> list[list[str]]:
    """Group the categories that derive each other by some rules. A group comes after all that it uses."""
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(categories)
    graph.add_edges_from((daughter, rule.lhs) for rule in rules for daughter in rule.categories[1:])
    groups = nx.condensation(graph)
    return [sorted(groups.nodes[group]["members"]) for group in nx.topological_sort(groups)]


class _Equations:
    """The equations of one group of categories, given the totals of those below it."""

    def __init__(self, group: Sequence[str], rules: Sequence[Rule], known: defaultdict[str, float]) -> None:
        numbers = {category: number for number, category in enumerate(group)}
        self.size = len(group)
        self.mothers = np.array([numbers[rule.lhs] for rule in rules], int)
        self.weights = np.array([rule.weight for rule in rules], float)
        inner: list[list[int]] = [[] for _ in rules]
        for row, rule in enumerate(rules):
            for daughter in rule.categories[1:]:
                if daughter in numbers:
                    inner[row].append(numbers[daughter])
                else:
                    self.weights[row] *= known[daughter]
        # Short rows are filled up with the number of one more value, which is always 1.
        width = max(map(len, inner), default=0)
        padded = [row + [self.size] * (width - len(row)) for row in inner]
        self.daughters = np.array(padded, int).reshape(len(rules), width)

    def solve(self) -> Vector:
        """Iterate from 0. Near a grammar that only just ends, nothing but Newton's method gets there in time."""
        values, is_small = np.zeros(self.size), self.size <= _MOST_FOR_NEWTON
        for _ in range(_NEWTON_ROUNDS if is_small else _PLAIN_ROUNDS):
            factors = np.append(values, 1.0)[self.daughters]
            step = np.bincount(self.mothers, self.weights * factors.prod(axis=1), self.size) - values
            if (step <= 1e-15 * values).all():
                break
            values = values + (self._newton_step(factors, step) if is_small and self.daughters.size else step)
        return values

    def _newton_step(self, factors: Vector, plain_step: Vector) -> Vector:
        slopes = np.zeros((self.size, self.size + 1))
        for place, daughters in enumerate(self.daughters.T):
            np.add.at(slopes, (self.mothers, daughters), self.weights * np.delete(factors, place, axis=1).prod(axis=1))
        try:
            return np.linalg.solve(np.eye(self.size) - slopes[:, :-1], plain_step).clip(0).astype(float)
        except np.linalg.LinAlgError:
            return plain_step
