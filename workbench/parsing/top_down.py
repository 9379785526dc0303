"""A sentence's totals, summed over just the items that its parses use.

Unless the sentence is very ambiguous these are few, so this is far quicker than filling a chart for each total.
The grammar must have no cycle. Then each item stands in the chart after all of its parts.
"""

from typing import NamedTuple

import numpy as np

from workbench.execution.jit import Flags, Floats, Ints, index, inlined, kernel
from workbench.parsing.chart import Chart, Seeds, place_of
from workbench.parsing.derivations import first_split, seeds_before
from workbench.parsing.productions import NONE
from workbench.parsing.tables import Structure

GIVEN_UP = -1.0
# Past this many tries for each item of the chart, and a few more, two further charts would be quicker.
_TRIES_PER_ITEM, _FREE_TRIES = 2, 200


class _Ways(NamedTuple):
    """The ways to build the items that parses use, mothers first. A place of NONE stands for an empty part."""

    places: Ints  # by way: of the item and its two parts
    factors: Floats  # by way: the count and the probability of all but those parts
    is_used: Flags  # by place


@inlined
def _record(ways: _Ways, size: int, place: int, left: int, right: int, count: float, probability: float) -> int:
    ways.places[size, 0], ways.places[size, 1], ways.places[size, 2] = place, left, right
    ways.factors[size, 0], ways.factors[size, 1] = count, probability
    ways.is_used[left] = ways.is_used[right] = True
    return size + 1


@inlined
def _may_apply(grammar: Structure, is_present: Flags, empty_count: Floats, production: int) -> bool:
    """Whether a production has parts, and each is somewhere in the chart or can be empty."""
    left, right = grammar.left[index(production)], grammar.right[index(production)]
    if left == NONE or not (is_present[left] or empty_count[left]):
        return False
    return bool(is_present[right] or empty_count[right] != 0)


@inlined
def _part(chart: Chart, empty_count: Floats, item: int, start: int, end: int) -> tuple[bool, int]:
    """Return whether an item can stand over a span, and its place."""
    if start == end:
        return empty_count[item] != 0, NONE
    place = place_of(chart, item, start, end)
    return place != NONE, place


@inlined
def _record_production(
    grammar: Structure,
    chart: Chart,
    empty: tuple[Floats, Floats],
    production: int,
    probability: float,
    node: tuple[int, int, int],
    ways: _Ways,
    size: int,
) -> int:
    """Record the ways in which a production builds a node, given as place, start and end. Returns the new size."""
    (place, start, end), left, right = node, grammar.left[production], grammar.right[production]
    for split in range(first_split(grammar, production, start, end), end + 1):
        has_right, second = _part(chart, empty[0], right, split, end)
        if not has_right:
            continue
        has_left, first = _part(chart, empty[0], left, start, split)
        if has_left:
            skipped = left if first == NONE else right if second == NONE else NONE
            size = _record(ways, size, place, first, second, empty[0][skipped], probability * empty[1][skipped])
    return size


@inlined
def _record_seeds(
    seeds: Seeds, entries: Ints, probability: Floats, item: int, node: tuple[int, int, int], ways: _Ways, size: int
) -> int:
    place, start, end = node
    for seed in range(seeds_before(seeds, start, end), seeds_before(seeds, start, end + 1)):
        if seeds.item[seed] == item and seeds.value[seed] != -np.inf:
            size = _record(ways, size, place, NONE, NONE, 1.0, probability[entries[seed]])
    return size


@kernel
def count_and_inside(
    grammar: Structure,
    chart: Chart,
    seeds: Seeds,
    entries: Ints,
    root: int,
    score: Floats,
    empty: tuple[Floats, Floats],
    probability: tuple[Floats, Floats],
) -> tuple[float, float]:
    """Return the number of derivations, or GIVEN_UP, and their total probability, given a chart of best scores.

    `score` is by production, `empty` has counts and probabilities, and `probability` is of productions and of entries.
    """
    length = len(chart.first) - 1
    top = place_of(chart, root, 0, length)
    if top == NONE:
        return 0.0, 0.0
    tries = _TRIES_PER_ITEM * len(chart.item) + _FREE_TRIES
    room, size = tries + len(entries), 0
    ways = _Ways(np.empty((room, 3), np.int32), np.empty((room, 2)), np.zeros(len(chart.item) + 1, np.bool_))
    is_present = np.zeros(len(empty[0]), np.bool_)
    for item in chart.item:
        is_present[index(item)] = True
    ways.is_used[top] = True
    for start in range(length):
        for end in range(length, start, -1):
            for place in range(chart.first[start, end + 1] - 1, chart.first[start, end] - 1, -1):
                if not ways.is_used[place]:
                    continue
                item, node = chart.item[place], (place, start, end)
                for each in range(grammar.production_first[item], grammar.production_first[item + 1]):
                    if _may_apply(grammar, is_present, empty[0], each) and score[each] != -np.inf:
                        tries -= end + 1 - first_split(grammar, each, start, end)
                        if tries < 0:
                            return GIVEN_UP, 0.0
                        size = _record_production(grammar, chart, empty, each, probability[0][each], node, ways, size)
                size = _record_seeds(seeds, entries, probability[1], item, node, ways, size)
    return _summed(ways, size, np.zeros((len(ways.is_used), 2)), top)


@inlined
def _summed(ways: _Ways, size: int, sums: Floats, top: int) -> tuple[float, float]:
    """Add up each place's count and probability in `sums`, and return those of the top one."""
    sums[NONE, 0] = sums[NONE, 1] = 1.0
    for way in range(size - 1, -1, -1):
        place, left, right = ways.places[way, 0], ways.places[way, 1], ways.places[way, 2]
        for kind in range(2):
            sums[place, kind] += ways.factors[way, kind] * sums[left, kind] * sums[right, kind]
    return sums[top, 0], sums[top, 1]
