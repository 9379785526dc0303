"""The chart, and the one recurrence that fills it under any way of summing.

Rows are filled from the last start position to the first, and each row from left to right. When the cell
(start, end) is complete, everything that begins at `end` is known, so each of its items is combined with
a right part for all end positions at once.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from workbench.parsing.jit import Floats, Hashes, Ints, inlined, kernel
from workbench.parsing.productions import NONE
from workbench.parsing.tables import Structure
from workbench.parsing.weights import MAX, SUM, Weights

# The product of two values inside this range neither underflows nor overflows.
SMALLEST, LARGEST = 1e-150, 1e150
MAX_CHART_ITEMS = 40_000_000

EXACT, OUT_OF_RANGE, TOO_LARGE = 0, 1, 2


class Seeds(NamedTuple):
    """Items that are given, not derived: sorted by descending start, then by end."""

    start: Ints
    end: Ints
    item: Ints
    value: Floats


class Chart(NamedTuple):
    """The items of cell (start, end) stand in ascending order from `first[start, end]` to `first[start, end + 1]`."""

    first: Ints
    item: Ints
    value: Floats
    status: int


class _Cell(NamedTuple):
    """The cell being completed."""

    value: Floats
    marks: Hashes  # one bit for each item that may have a value


class _Row(NamedTuple):
    """Sums for the items that begin at the current start, by end position."""

    slot: Ints  # by item
    item: Ints  # by slot
    value: Floats


class _Rights(NamedTuple):
    """The values of possible right parts, by end position."""

    slot: Ints  # by start and right number
    low: Ints  # by slot: the range of end positions that have a value
    high: Ints
    value: Floats


@inlined
def plus(mode: int, a: float, b: float) -> float:
    if mode == SUM:
        return a + b
    if mode == MAX or a == b == np.inf or min(a, b) == -np.inf:
        return max(a, b)
    return max(a, b) + float(np.log1p(np.exp(-abs(a - b))))


@inlined
def times(mode: int, a: float, b: float) -> float:
    return a * b if mode == SUM else a + b


@inlined
def place_of(chart: Chart, item: int, start: int, end: int) -> int:
    """Where an item over a span stands in the chart's arrays, or NONE."""
    low, last = int(chart.first[start, end]), int(chart.first[start, end + 1])
    high = last
    while low < high:
        middle = (low + high) >> 1
        if chart.item[middle] < item:
            low = middle + 1
        else:
            high = middle
    return low if low < last and chart.item[low] == item else NONE


@inlined
def value_of(chart: Chart, weights: Weights, item: int, start: int, end: int) -> float:
    if start == end:
        return float(weights.empty[item])
    place = place_of(chart, item, start, end)
    return weights.zero if place == NONE else float(chart.value[place])


@inlined
def _add(cell: _Cell, mode: int, item: int, value: float) -> None:
    cell.value[item] = plus(mode, cell.value[item], value)
    cell.marks[item >> 6] |= np.uint64(1) << np.uint64(item & 63)


@inlined
def _close_cycle(grammar: Structure, weights: Weights, cell: _Cell, first: int) -> None:
    mode = weights.mode
    for step in range(weights.step_first[first], weights.step_first[first + 1]):
        target, source = weights.step_target[step], weights.step_source[step]
        if cell.value[source] != weights.zero:
            term = times(mode, weights.step_factor[step], cell.value[source])
            if target == source:
                cell.value[target] = term
            else:
                _add(cell, mode, target, term)


@inlined
def _complete(grammar: Structure, weights: Weights, cell: _Cell, items: Ints, values: Floats, size: int) -> int:
    """Follow the links upward, and move the cell's items to the chart. Returns the chart's new size."""
    closed, block = NONE, 0
    while block < len(cell.marks):
        if not cell.marks[block]:
            block += 1
            continue
        item = block * 64 + np.int64(trailing_zeros(cell.marks[block]))
        cycle = grammar.cycle_start[item]
        if cycle > closed:
            _close_cycle(grammar, weights, cell, cycle)
            closed, block = cycle, cycle >> 6
            continue
        cell.marks[block] &= cell.marks[block] - np.uint64(1)
        value, cell.value[item] = cell.value[item], weights.zero
        items[size], values[size] = item, value
        size += 1
        for link in range(grammar.link_first[item], grammar.link_first[item + 1]):
            if weights.link[link] != weights.zero:
                _add(
                    cell,
                    weights.mode,
                    grammar.link_parent[link],
                    times(weights.mode, weights.link[link], value),
                )
    return size


@inlined
def _combine(weights: Weights, row: _Row, target: int, left: float, rights: _Rights, source: int) -> None:
    low, high = np.uint32(rights.low[source]), np.uint32(rights.high[source])
    sums, parts = row.value[target], rights.value[source]
    if weights.mode == MAX:
        for end in range(low, high):
            sums[end] = max(sums[end], left + parts[end])
    elif weights.mode == SUM and left != np.inf:
        for end in range(low, high):
            sums[end] += left * parts[end]
    else:
        for end in range(low, high):
            if parts[end] != weights.zero:
                sums[end] = plus(weights.mode, sums[end], times(weights.mode, left, parts[end]))


@inlined
def _extend(
    grammar: Structure,
    weights: Weights,
    item: int,
    value: float,
    end: int,
    rights: _Rights,
    row: _Row,
    used: int,
) -> int:
    """Combine an item with each right part that begins at its end. Returns the number of the row's slots."""
    for pair in range(grammar.pair_first[item], grammar.pair_first[item + 1]):
        source = rights.slot[end, grammar.pair_right[pair]]
        if source != NONE:
            parent = grammar.pair_parent[pair]
            if row.slot[parent] == NONE:
                row.slot[parent], row.item[used] = used, parent
                for later in range(end, row.value.shape[1]):
                    row.value[used, later] = weights.zero
                used += 1
            _combine(weights, row, row.slot[parent], value, rights, source)
    return used


@inlined
def _offer(rights: _Rights, used: int, number: int, start: int, end: int, value: float, zero: float) -> int:
    """Record a possible right part. Returns the number of slots."""
    if rights.slot[start, number] == NONE:
        rights.slot[start, number], rights.low[used], rights.high[used] = used, end, end
        used += 1
    slot = rights.slot[start, number]
    for skipped in range(rights.high[slot], end):
        rights.value[slot, skipped] = zero
    rights.value[slot, end], rights.high[slot] = value, end + 1
    return used


@inlined
def _gather(weights: Weights, cell: _Cell, row: _Row, used: int, end: int) -> None:
    for slot in range(used):
        if row.value[slot, end] != weights.zero:
            _add(cell, weights.mode, row.item[slot], row.value[slot, end])


@kernel
def grown(array: np.ndarray, length: int) -> np.ndarray:
    larger = np.empty((length, *array.shape[1:]), array.dtype)
    source, target = array.reshape(-1), larger.reshape(-1)
    for index in range(len(source)):
        target[index] = source[index]
    return larger


@kernel
def fill_chart(grammar: Structure, weights: Weights, seeds: Seeds, length: int) -> Chart:
    """Every item over every span of a sentence, with its value."""
    count, width = len(grammar.kind), length + 1
    first = np.zeros((width, width + 1), np.int32)
    items, values = np.empty(4 * count, np.int32), np.empty(4 * count)
    cell = _Cell(np.full(count, weights.zero), np.zeros(count // 64 + 1, np.uint64))
    row = _Row(np.full(count, NONE, np.int32), np.empty(count, np.int32), np.empty((count, width)))
    most = grammar.right_count * length
    slots, low, high = (
        np.full((width, grammar.right_count), NONE, np.int32),
        np.empty(most, np.int32),
        np.empty(most, np.int32),
    )
    rights = _Rights(slots, low, high, np.empty((2 * grammar.right_count, width)))
    size = seed = rights_used = 0
    status = EXACT
    for start in range(length - 1, -1, -1):
        if rights_used + grammar.right_count > len(rights.value):
            rights = _Rights(slots, low, high, grown(rights.value, 2 * len(rights.value)))
        row_used = 0
        first[start, start] = first[start, start + 1] = size
        for end in range(start + 1, width):
            if size > MAX_CHART_ITEMS:
                return Chart(first, items[:0], values[:0], TOO_LARGE)
            if size + count > len(items):
                items, values = grown(items, 2 * len(items)), grown(values, 2 * len(items))
            _gather(weights, cell, row, row_used, end)
            while seed < len(seeds.item) and seeds.start[seed] == start and seeds.end[seed] == end:
                if seeds.value[seed] != weights.zero:
                    _add(cell, weights.mode, seeds.item[seed], seeds.value[seed])
                seed += 1
            size = first[start, end + 1] = _complete(grammar, weights, cell, items, values, size)
            for place in range(first[start, end], size):
                item, value = items[place], values[place]
                if weights.mode == SUM and (value < SMALLEST or LARGEST < value < np.inf):
                    status = OUT_OF_RANGE
                if grammar.right_number[item] != NONE:
                    number = grammar.right_number[item]
                    rights_used = _offer(rights, rights_used, number, start, end, value, weights.zero)
                row_used = _extend(grammar, weights, item, value, end, rights, row, row_used)
        for slot in range(row_used):
            row.slot[row.item[slot]] = NONE
    return Chart(first, items[:size], values[:size], status)
