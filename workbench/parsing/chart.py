"""The chart, and the one recurrence that fills it under any way of summing.

Rows are filled from the last start position to the first, and each row from left to right. When the cell
(start, end) is complete, everything that begins at `end` is known, so each of its items is combined with
a right part for all end positions at once.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.execution.jit import Floats, Hashes, Ints, index, inlined, kernel, wide
from workbench.parsing.lookahead import SENTENCE_END, Sets, bit_of
from workbench.parsing.productions import NONE
from workbench.parsing.simd import LANES, add_products, keep_best_sums, lowest_bit
from workbench.parsing.tables import Structure
from workbench.parsing.weights import MAX, SUM, Weights

MAX_CHART_ITEMS = 40_000_000
_SMALL_CHART, _LARGE_CHART = 16_000, 2_000_000  # items
# The product of two values below this cannot overflow.
_LARGEST = 1e150

COMPLETE, MAY_OVERFLOW, TOO_LARGE = 0, 1, 2


class Seeds(NamedTuple):
    """Items that are given, not derived: sorted by descending start, then by end."""

    start: Ints
    end: Ints
    item: Ints
    value: Floats


class Chart(NamedTuple):
    """Every item over every span, with its value.

    The items of cell (start, end) stand in ascending order from `first[start, end]` to `first[start, end + 1]`.
    """

    first: Ints
    item: Ints
    value: Floats
    status: int


class Cell(NamedTuple):
    """The cell being completed."""

    value: Floats
    marks: Hashes  # one bit for each item that may have a value


class Row(NamedTuple):
    """Values of the items that begin at the current start.

    They are stored by block of end positions, then by slot, so that one cell's values lie close together.
    """

    slot: Ints  # by item
    item: Ints  # by slot
    value: Floats


class Rights(NamedTuple):
    """Values of possible right parts, by slot and end position."""

    slot: Ints  # by start and right number
    low: Ints  # by slot: the range of blocks that have a value
    high: Ints
    value: Floats


@inlined
def plus(mode: int, a: float, b: float) -> float:
    if mode == SUM:
        return a + b
    if mode == MAX or a == b == np.inf or min(a, b) == -np.inf:
        return max(a, b)
    return max(a, b) + math.log1p(math.exp(-abs(a - b)))  # numpy's own can differ from compiled code's


@inlined
def times(mode: int, a: float, b: float) -> float:
    return a * b if mode == SUM else a + b


@inlined
def place_of(chart: Chart, item: int, start: int, end: int) -> int:
    """Where an item over a span stands in the chart's arrays, or NONE."""
    low = wide(chart.first[index(start), index(end)])
    size = chart.first[index(start), index(end + 1)] - low
    if not size or not chart.item[index(low)] <= item <= chart.item[index(low + size - 1)]:
        return NONE
    while size > 1:  # without a branch, which would be mispredicted half of the time
        half = size >> 1
        low += half * wide(chart.item[index(low + half)] <= item)
        size -= half
    return low if chart.item[index(low)] == item else NONE


@inlined
def value_of(chart: Chart, weights: Weights, item: int, start: int, end: int) -> float:
    if start == end:
        return float(weights.empty[item])
    place = place_of(chart, item, start, end)
    return weights.zero if place == NONE else float(chart.value[place])


@inlined
def _add(cell: Cell, mode: int, item: int, value: float) -> None:
    cell.value[index(item)] = plus(mode, cell.value[index(item)], value)
    cell.marks[index(item >> 6)] |= np.uint64(1) << np.uint64(item & 63)


@inlined
def _is_wanted(wanted: Sets, item: int, ahead: int) -> bool:
    """Whether an item can stand before one of a set of others."""
    return len(wanted) == 0 or wanted[index(item)] & ahead != 0


@inlined
def _close_cycle(weights: Weights, cell: Cell, first: int) -> None:
    for step in range(weights.step_first[first], weights.step_first[first + 1]):
        target, source = weights.step_target[step], weights.step_source[step]
        if cell.value[source] != weights.zero:
            term = times(weights.mode, weights.step_factor[step], cell.value[source])
            if target == source:
                cell.value[target] = term
            else:
                _add(cell, weights.mode, target, term)


@inlined
def _next_marked(marks: Hashes, block: int) -> int:
    """Skip the blocks without a mark, which in a large grammar are nearly all."""
    while block + 8 <= len(marks):
        found = np.uint64(0)
        for offset in range(8):
            found |= marks[index(block + offset)]
        if found:
            break
        block += 8
    while block < len(marks) and not marks[index(block)]:
        block += 1
    return block


@inlined
def _complete(
    grammar: Structure, weights: Weights, cell: Cell, items: Ints, values: Floats, size: int, wanted: Sets, ahead: int
) -> int:
    """Follow the links upward, and move the cell's items to the chart. Returns the chart's new size."""
    closed, block = NONE, 0
    while block < len(cell.marks):
        marks = cell.marks[index(block)]
        if not marks:
            block = _next_marked(cell.marks, block + 1)
            continue
        item = block * 64 + lowest_bit(marks)
        cycle = grammar.cycle_start[index(item)]
        if cycle > closed:
            _close_cycle(weights, cell, cycle)
            closed, block = cycle, cycle >> 6
            continue
        cell.marks[index(block)] = marks & (marks - np.uint64(1))
        value, cell.value[index(item)] = cell.value[index(item)], weights.zero
        items[index(size)], values[index(size)] = item, value
        size += 1
        for link in range(index(grammar.link_first[index(item)]), index(grammar.link_first[index(item + 1)])):
            if _is_wanted(wanted, grammar.link_parent[link], ahead) and weights.link[link] != weights.zero:
                _add(cell, weights.mode, grammar.link_parent[link], times(weights.mode, weights.link[link], value))
    return size


@inlined
def _combine(weights: Weights, row: Row, target: int, left: float, rights: Rights, source: int) -> None:
    for block in range(rights.low[index(source)], rights.high[index(source)]):
        at, offset = (block * len(row.slot) + target) * LANES, source * rights.value.shape[1] + block * LANES
        if weights.mode == SUM and left != np.inf:
            add_products(row.value, at, left, rights.value, offset)
        elif weights.mode == MAX:
            keep_best_sums(row.value, at, left, rights.value, offset)
        else:
            for lane in range(LANES):
                part = rights.value[source, block * LANES + lane]
                if part != weights.zero:
                    term = times(weights.mode, left, part)
                    row.value[block, target, lane] = plus(weights.mode, row.value[block, target, lane], term)


@inlined
def open_slot(row: Row, used: int, item: int, zero: float) -> int:
    """Give an item a slot in the row if it has none. Returns the number of slots."""
    if row.slot[index(item)] != NONE:
        return used
    row.slot[index(item)], row.item[index(used)] = used, item
    for block in range(len(row.value)):
        for lane in range(LANES):
            row.value[block, index(used), lane] = zero
    return used + 1


@inlined
def _close_slots(row: Row, used: int) -> None:
    for slot in range(used):
        row.slot[row.item[slot]] = NONE


@inlined
def _extend(
    grammar: Structure,
    weights: Weights,
    item: int,
    value: float,
    end: int,
    rights: Rights,
    row: Row,
    used: int,
    wanted: Sets,
) -> int:
    """Combine an item with each right part that begins at its end. Returns the number of the row's slots."""
    for pair in range(index(grammar.pair_first[index(item)]), index(grammar.pair_first[index(item + 1)])):
        source = rights.slot[index(end), index(grammar.pair_right[pair])]
        if source != NONE and _is_wanted(wanted, grammar.pair_parent[pair], -1):
            parent = grammar.pair_parent[pair]
            used = open_slot(row, used, parent, weights.zero)
            _combine(weights, row, row.slot[index(parent)], value, rights, source)
    return used


@inlined
def offer(rights: Rights, used: int, number: int, start: int, end: int, value: float, zero: float) -> int:
    """Record a possible right part; ends must come in ascending order. Returns the number of slots."""
    if rights.slot[start, number] == NONE:
        rights.slot[start, number], rights.low[used] = used, end // LANES
        for position in range(rights.value.shape[1]):
            rights.value[used, position] = zero
        used += 1
    slot = rights.slot[start, number]
    rights.value[slot, end], rights.high[slot] = value, end // LANES + 1
    return used


@inlined
def _gather(weights: Weights, cell: Cell, row: Row, used: int, end: int) -> None:
    """Start a cell with the sums that the row has for it. The cell is empty, and items have one slot each."""
    block, lane = index(end // LANES), index(end % LANES)
    for slot in range(index(used)):
        item, value = index(row.item[slot]), row.value[block, slot, lane]
        cell.value[item] = value
        cell.marks[item >> np.uint64(6)] |= np.uint64(value != weights.zero) << (item & np.uint64(63))


@kernel
def grown(array: np.ndarray, length: int) -> np.ndarray:
    larger = np.empty((length, *array.shape[1:]), array.dtype)
    source, target = array.reshape(-1), larger.reshape(-1)
    for place in range(len(source)):
        target[place] = source[place]
    return larger


@kernel
def workspace(grammar: Structure, length: int, right_slots: int) -> tuple[Row, Rights]:
    count, blocks, most = len(grammar.kind), length // LANES + 1, grammar.right_count * length
    row = Row(np.full(count, NONE, np.int32), np.empty(count, np.int32), np.empty((blocks, count, LANES)))
    slots = np.full((length + 1, grammar.right_count), NONE, np.int32)
    return row, Rights(
        slots, np.empty(most, np.int32), np.empty(most, np.int32), np.empty((right_slots, blocks * LANES))
    )


@kernel
def fill_chart(grammar: Structure, weights: Weights, seeds: Seeds, length: int) -> Chart:
    """Compute the value of every item over every span of a sentence."""
    return fill_chart_looking_ahead(grammar, weights, seeds, length, np.zeros((2, 0), np.int64))


@kernel
def fill_chart_looking_ahead(grammar: Structure, weights: Weights, seeds: Seeds, length: int, lookahead: Sets) -> Chart:
    """Fill a chart without the items that a `lookahead` has no use for. One with empty rows leaves out none."""
    count, first = len(grammar.kind), np.zeros((length + 1, length + 2), np.int32)
    # A small chart takes little room, or freeing it would hand pages back that the next one must fault in again.
    # Past that, memory that is never written costs nothing, so it pays to ask for more than is likely to be used.
    small, large = count + _SMALL_CHART, min(count * length * (length + 1) // 2, _LARGE_CHART)
    items, values = np.empty(small, np.int32), np.empty(small)
    cell = Cell(np.full(count, weights.zero), np.zeros(count // 64 + 1, np.uint64))
    row, rights = workspace(grammar, length, 4 * grammar.right_count)
    ahead = np.zeros(length + 1, np.int64)  # by position: the seeds that start there
    ahead[length] = SENTENCE_END
    size = seed = rights_used = 0
    status = COMPLETE
    for start in range(length - 1, -1, -1):
        if rights_used + grammar.right_count > len(rights.value):
            rights = Rights(rights.slot, rights.low, rights.high, grown(rights.value, 2 * len(rights.value)))
        # The cells so far are a fair sample of all, so a chart that will be too large need not be filled to see it.
        cells = (length - start - 1) * (length - start)
        if size > MAX_CHART_ITEMS // 8 and size * length * (length + 1) > MAX_CHART_ITEMS * cells:
            return Chart(first, items[:0], values[:0], TOO_LARGE)
        row_used, wanted = 0, lookahead[min(start, 1)]
        first[start, start] = first[start, start + 1] = size
        for end in range(start + 1, length + 1):
            if size > MAX_CHART_ITEMS:
                return Chart(first, items[:0], values[:0], TOO_LARGE)
            if size + count > len(items):
                room = max(2 * len(items), large)
                items, values = grown(items[:size], room), grown(values[:size], room)
            _gather(weights, cell, row, row_used, end)
            while seed < len(seeds.item) and seeds.start[seed] == start and seeds.end[seed] == end:
                ahead[start] |= bit_of(seeds.item[seed])
                if seeds.value[seed] != weights.zero and _is_wanted(wanted, seeds.item[seed], ahead[end]):
                    _add(cell, weights.mode, seeds.item[seed], seeds.value[seed])
                seed += 1
            size = first[start, end + 1] = _complete(grammar, weights, cell, items, values, size, wanted, ahead[end])
            for place in range(index(first[start, end]), index(size)):
                item, value = items[place], values[place]
                status = MAY_OVERFLOW if _LARGEST < value < np.inf else status
                number = grammar.right_number[index(item)]
                if number != NONE:
                    rights_used = offer(rights, rights_used, number, start, end, value, weights.zero)
                row_used = _extend(grammar, weights, item, value, end, rights, row, row_used, wanted)
        _close_slots(row, row_used)
    if len(items) == small:
        items, values = grown(items[:size], size), grown(values[:size], size)
    return Chart(first, items[:size], values[:size], status)
