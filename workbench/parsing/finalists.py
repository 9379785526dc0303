"""Finding the match that a notation's own program picks, without listing a sentence's trees.

Between the trees of one rule, only some nodes make a difference, and their costs add up. So the cheapest tree is found
node by node, in time that grows with the packed forest and not with the number of trees.
"""

import itertools
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from workbench.execution.jit import Flags, Ints, ints, kernel, wide
from workbench.grammar.matching import Rank, Referee, Use
from workbench.parsing.chart import Chart, Seeds, grown
from workbench.parsing.compiled import ChartForest
from workbench.parsing.derivations import SEED, ways_to_build
from workbench.parsing.forest import ScoredTree
from workbench.parsing.productions import NONE
from workbench.parsing.tables import Structure
from workbench.parsing.weights import Weights

_Node = tuple[int, int, int]  # item, start and end
_ORDER = itemgetter(0, 1)  # of ways


class _Way(NamedTuple):
    """A way to build a node. Of two that cost the same, the one whose `choices` come first in the rules is taken."""

    cost: int
    choices: tuple[int, ...]
    row: list[int]  # as in a derivation
    parts: tuple["_Way", ...] = ()
    uses: tuple[Use, ...] = ()  # its nodes that have a cost


@kernel
def used_ways(grammar: Structure, best: Weights, chart: Chart, seeds: Seeds, is_whole: Flags, root: int) -> Ints:
    """List the ways to build each node of a sentence's parses, daughters first, down to the items that `is_whole`.

    A row is that of a derivation, and then the production's two items.
    """
    size = len(chart.first)
    rows, count = np.empty((256, 7), np.int32), 0
    seen, pending = {-1}, [(root, 0, size - 1, False)]
    while pending:
        item, start, end, has_parts = pending.pop()
        if not has_parts:
            if (item * size + start) * size + end in seen:
                continue
            seen.add((item * size + start) * size + end)
            pending.append((item, start, end, True))
        ways: Ints = ways_to_build(grammar, best, chart, seeds, item, start, end)[0]
        while count + len(ways) > len(rows):
            rows = grown(rows, 2 * len(rows))
        for way in range(len(ways)):
            production, split = wide(ways[way, 0]), wide(ways[way, 1])
            left = NONE if production == SEED else wide(grammar.left[production])
            right = NONE if production == SEED else wide(grammar.right[production])
            if has_parts:
                for column, value in enumerate((item, start, end, production, split, left, right)):
                    rows[count, column] = value
                count += 1
            elif left != NONE and not is_whole[item]:
                pending.append((left, start, split, False))
                if right != NONE:
                    pending.append((right, split, end, False))
    return rows[:count]


class Finalist(NamedTuple):
    """A match that may win. Its tree is built only if it is asked for."""

    rank: Rank
    forest: ChartForest
    way: _Way

    def scored(self) -> ScoredTree:
        forest, compiled = self.forest, self.forest.compiled
        rows = ints([row for way in _walk(self.way) for row in _rows(forest, way)])
        is_seed = rows[:, 3] == SEED
        entries = compiled.log_entry[forest.entries[rows[is_seed, 4]]]
        log_prob = entries.sum() + compiled.log_production[rows[~is_seed, 3]].sum()
        return ScoredTree(compiled.tree(rows, forest.entries, forest.tokens), float(log_prob))


def finalists(forest: ChartForest, referee: Referee) -> Iterator[Finalist]:
    """Yield, for each daughter of the start symbol, the best match of each of its cheapest rules."""
    ways, rules = _cheapest_ways(forest, referee), forest.compiled.grammar.rules
    for top in ways[forest.root]:
        rivals = ways[_node_of(top.parts[0])]
        for way in (way for way in rivals if way.cost == rivals[0].cost):
            rank = referee.rank(rules[_rule_number(forest, way.row)], way.uses)
            yield Finalist(rank, forest, top._replace(parts=(way,)))


def _node_of(way: _Way) -> _Node:
    return way.row[0], way.row[1], way.row[2]


def _cheapest_ways(forest: ChartForest, referee: Referee) -> dict[_Node, list[_Way]]:
    """Find each node's ways, the best first, and each with the best parts."""
    compiled, found = forest.compiled, dict[_Node, list[_Way]]()
    is_whole = compiled.has_cost
    rows = used_ways(compiled.tables.structure, compiled.best, forest.chart, forest.seeds, is_whole, compiled.root)
    while forest.root not in found:  # in a cycle, a node can come before the parts that it needs
        for node, group in itertools.groupby(rows.tolist(), itemgetter(0, 1, 2)):
            if is_whole[node[0]]:
                ways = [_whole(forest, referee, row) for row in group]
            else:
                ways = [way for row in group if (way := _joined(forest, row, found))]
            if ways:
                found[node] = sorted(ways, key=_ORDER) if ways[1:] else ways
    return found


def _whole(forest: ChartForest, referee: Referee, row: list[int]) -> _Way:
    """Make the way of a node that has a cost of its own."""
    number, (_, start, end, *_) = _rule_number(forest, row), row
    rule = forest.compiled.grammar.rules[number]
    # Its end is no choice of its own: that is told by where the next word starts.
    return _Way(referee.cost(rule, start, end), (number, start), row, (), ((rule, start, end),))


def _joined(forest: ChartForest, row: list[int], found: dict[_Node, list[_Way]]) -> _Way | None:
    item, start, end, production, split, left, right = row
    is_category = item < len(forest.compiled.grammar.categories)
    rule = (_rule_number(forest, row),) if is_category else ()
    if left == NONE:
        return _Way(0, (*rule, start) if production == SEED else rule, row)
    if not (firsts := found.get((left, start, split))):
        return None
    first = firsts[0]
    if right == NONE:
        choices = rule + first.choices if is_category else (*first.choices, production)
        return _Way(first.cost, choices, row, (first,), first.uses)
    if not (seconds := found.get((right, split, end))):
        return None
    second = seconds[0]
    return _Way(
        first.cost + second.cost, first.choices + second.choices, row, (first, second), first.uses + second.uses
    )


def _rule_number(forest: ChartForest, row: list[int]) -> int:
    tables = forest.compiled.tables
    return int(tables.lexicon.rule.item(forest.entries.item(row[4])) if row[3] == SEED else tables.rule.item(row[3]))


def _walk(top: _Way) -> Iterator[_Way]:
    pending = [top]
    while pending:
        yield (way := pending.pop())
        pending += reversed(way.parts)


def _rows(forest: ChartForest, way: _Way) -> list[list[int]]:
    """Return a way's own rows of a derivation. Inside a node with a cost of its own, any derivation will do."""
    _, start, _, _, split, left, _ = way.row
    return [
        way.row[:5],
        *(forest.best_derivation(left, start, split).tolist() if left != NONE and not way.parts else ()),
    ]
