"""Reading derivations off a chart of best scores, from the top down.

The chart keeps no back-pointers: the ways to build an item are found again when they are asked for.
"""

import numpy as np

from workbench.execution.jit import Flags, Floats, Ints, index, inlined, kernel, wide
from workbench.parsing.chart import Chart, Seeds, grown, value_of
from workbench.parsing.productions import NONE
from workbench.parsing.tables import CATEGORY, Structure
from workbench.parsing.weights import Weights

# A way to build an item is a pair: a production and where its two parts meet, or SEED and a seed's number.
SEED = -1


@inlined
def score_of(
    grammar: Structure, weights: Weights, chart: Chart, production: int, start: int, split: int, end: int
) -> float:
    score = float(weights.production[production])
    if grammar.left[production] == NONE:
        return score if start == end else -np.inf
    if grammar.right[production] != NONE:
        score += value_of(chart, weights, grammar.right[production], split, end)
    if score == -np.inf:
        return score
    return score + value_of(chart, weights, grammar.left[production], start, split)


@inlined
def first_split(grammar: Structure, production: int, start: int, end: int) -> int:
    return end if grammar.right[production] == NONE else start


@inlined
def seeds_before(seeds: Seeds, start: int, end: int) -> int:
    """Count the seeds that come before those of a span."""
    low, high = 0, len(seeds.item)
    while low < high:
        middle = index((low + high) >> 1)
        if seeds.start[middle] > start or (seeds.start[middle] == start and seeds.end[middle] < end):
            low = wide(middle) + 1
        else:
            high = wide(middle)
    return low


@inlined
def _best_way(
    grammar: Structure, weights: Weights, chart: Chart, seeds: Seeds, item: int, start: int, end: int
) -> tuple[int, int]:
    """Find the first of the best among `ways_to_build`, without listing them."""
    best, way = -np.inf, (wide(SEED), wide(NONE))
    for production in range(grammar.production_first[item], grammar.production_first[item + 1]):
        for split in range(first_split(grammar, production, start, end), end + 1):
            score = score_of(grammar, weights, chart, production, start, split, end)
            if score > best:
                best, way = score, (wide(production), wide(split))
    for seed in range(seeds_before(seeds, start, end), seeds_before(seeds, start, end + 1)):
        if seeds.item[seed] == item and seeds.value[seed] > best:
            best, way = seeds.value[seed], (wide(SEED), wide(seed))
    if best == -np.inf:
        raise ValueError("the chart does not hold this item")
    return way


@kernel
def ways_to_build(
    grammar: Structure, weights: Weights, chart: Chart, seeds: Seeds, item: int, start: int, end: int
) -> tuple[Ints, Floats]:
    """Every way to build an item over a span, and the best score of each."""
    first, last = grammar.production_first[item], grammar.production_first[item + 1]
    # Room for all at once: an array that may be replaced inside a loop has its references counted at every turn.
    most = (last - first) * (end - start + 1) + len(seeds.item)
    ways, scores, size = np.empty((most, 2), np.int32), np.empty(most), 0
    for production in range(first, last):
        for split in range(first_split(grammar, production, start, end), end + 1):
            score = score_of(grammar, weights, chart, production, start, split, end)
            if score != -np.inf:
                ways[size, 0], ways[size, 1], scores[size] = production, split, score
                size += 1
    for seed in range(len(seeds.item)):
        if seeds.item[seed] == item and seeds.start[seed] == start and seeds.end[seed] == end:
            ways[size, 0], ways[size, 1], scores[size] = SEED, seed, seeds.value[seed]
            size += 1
    return ways[:size], scores[:size]


@kernel
def best_derivation(
    grammar: Structure, weights: Weights, chart: Chart, seeds: Seeds, item: int, start: int, end: int
) -> Ints:
    """Trace an item's best derivation. Returns rows of item, start, end and way, mothers before daughters."""
    rows, size = np.empty((64, 5), np.int32), 0
    pending = [(item, start, end)]
    while pending:
        item, start, end = pending.pop()
        production, split = _best_way(grammar, weights, chart, seeds, item, start, end)
        if size == len(rows):
            rows = grown(rows, 2 * size)
        for column, value in enumerate((item, start, end, production, split)):
            rows[size, column] = value
        size += 1
        if production != SEED and grammar.right[production] != NONE:
            pending.append((wide(grammar.right[production]), split, end))
        if production != SEED and grammar.left[production] != NONE:
            pending.append((wide(grammar.left[production]), start, split))
    return rows[:size]


@kernel
def detached(rows: Ints, entries: Ints) -> tuple[Ints, Ints]:
    """Copy a derivation with the entries of just its own seeds, so that it can outlive the chart."""
    copied, own, size = np.empty((len(rows), 5), np.int32), np.empty(len(entries), np.int32), 0
    for row in range(len(rows)):
        for column in range(5):
            copied[row, column] = rows[row, column]
        if rows[row, 3] == SEED:
            own[size], copied[row, 4] = entries[rows[row, 4]], size
            size += 1
    return copied, own[:size].copy()


@kernel
def shown_rows(kind: Ints, left: Ints, right: Ints, rule: Ints, entry_rule: Ints, rows: Ints, entries: Ints) -> Ints:
    """List the rows of a derivation that show in its tree: item, start, end, whether it is a seed, rule and depth."""
    shown, size = np.empty((len(rows), 6), np.int32), 0
    depths, top = np.zeros(len(rows) + 1, np.int32), 0  # of the parts that are still to come
    for row in range(len(rows)):
        depth, production, is_node = depths[top], rows[row, 3], kind[rows[row, 0]] == CATEGORY
        if is_node or production == SEED:
            for column in range(3):
                shown[size, column] = rows[row, column]
            number = entry_rule[entries[rows[row, 4]]] if production == SEED else rule[production]
            shown[size, 3], shown[size, 4], shown[size, 5] = production == SEED, number, depth
            size += 1
        top -= 1
        for _ in range(0 if production == SEED else int(left[production] != NONE) + int(right[production] != NONE)):
            top += 1
            depths[top] = depth + is_node
    return shown[:size]


@kernel
def best_items(chart: Chart, allowed: Flags) -> tuple[Ints, Floats]:
    """By start and end, the likeliest of some items, or NONE, and its score."""
    items, scores = np.full(chart.first.shape, NONE, np.int32), np.full(chart.first.shape, -np.inf)
    for start in range(len(items) - 1):
        for end in range(start + 1, len(items)):
            for place in range(chart.first[start, end], chart.first[start, end + 1]):
                if allowed[chart.item[place]] and chart.value[place] > scores[start, end]:
                    items[start, end], scores[start, end] = chart.item[place], chart.value[place]
    return items, scores
