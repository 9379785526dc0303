"""The error-correcting match of a sentence with all patterns at once.

A *gap* is a run of a sequence's parts that faces a run of tokens which they do not match. Either run may be empty.
For each node and stretch of tokens, the table has the least cost of the gaps that it takes to match there. A template
may also have its parts in another order. Costs are integers, so that the way to one can be found again exactly.
"""

from typing import NamedTuple

import numpy as np

from workbench.execution.jit import Flags, Ints, in_place_kernel, inlined, kernel
from workbench.parsing.chart import Chart

LEAF, SEQUENCE, CHOICE, LOOP = range(4)  # kinds of node
MATCH, MOVE, GAP = range(3)  # kinds of step in a trace
NEVER = 1 << 24
GAP_COST, MOVE_COST = 100, 60  # beside the costs of a gap's parts and tokens; for a part that stands elsewhere
_MATCHED, _OPEN = 0, 1  # the two states of a sequence's table: after a match, and within a gap


class Network(NamedTuple):
    """Nodes, children first. A node's children are `child[first[node]:first[node + 1]]`."""

    kind: Ints
    first: Ints
    child: Ints
    loss: Ints  # the cost of a gap in its place; 0 if it is optional
    has_slot: Flags


class Tokens(NamedTuple):
    cost: Ints  # of leaving each token unmatched
    can_cut: Flags  # by position: whether a gap may begin or end there


class Table(NamedTuple):
    """`cost[row[node], start, end]`. Row 0 stands for all nodes that match no token."""

    row: Ints
    cost: Ints


@kernel
def spans_in(chart: Chart, is_wanted: Flags) -> Ints:
    """List some items of a chart, each with its start and end."""
    found, size, length = np.empty((len(chart.item), 3), np.int32), 0, chart.first.shape[1] - 2
    for start in range(length):
        for end in range(start + 1, length + 1):
            for at in range(chart.first[start, end], chart.first[start, end + 1]):
                if is_wanted[chart.item[at]]:
                    found[size, 0], found[size, 1], found[size, 2] = chart.item[at], start, end
                    size += 1
    return found[:size]


@in_place_kernel
def number_rows(network: Network, seeds: Ints, row: Ints) -> int:
    """Give a row to each wanted node that can match a token, and return how many rows there are.

    On entry `row` is 1 for the nodes whose costs are wanted. A seed is a leaf, a start, an end and a cost.
    """
    for node in range(len(row) - 1, -1, -1):
        if row[node]:
            for link in range(network.first[node], network.first[node + 1]):
                row[network.child[link]] = 1
    for seed in range(len(seeds)):
        row[seeds[seed, 0]] *= 1 if row[seeds[seed, 0]] < 0 else -1
    count = 1
    for node in range(len(row)):
        is_present = row[node] < 0
        if row[node] > 0:
            for link in range(network.first[node], network.first[node + 1]):
                is_present |= row[network.child[link]] > 0
        row[node] = count if is_present else 0
        count += is_present
    return count


@inlined
def _run_sequence(network: Network, tokens: Tokens, table: Table, node: int, start: int, work: Ints) -> None:
    """Fill `work[state, parts, end]`: the cost of the first parts from `start`. A template's `start` is -1."""
    first, size, length = network.first[node], network.first[node + 1] - network.first[node], len(tokens.cost)
    is_template = start < 0
    start = max(start, 0)
    for part in range(size + 1):
        child = network.child[first + part - 1] if part else 0
        loss, row = network.loss[child], table.row[child]
        can_move = is_template and part > 0 and loss > 0 and row > 0
        for end in range(start, length + 1):
            matched, opened = NEVER * (part > 0 or end > start), NEVER
            if part:
                before, gap = work[_MATCHED, part - 1, end], work[_OPEN, part - 1, end]
                matched = before if loss == 0 else before + MOVE_COST if can_move else NEVER
                opened = min(gap, before + GAP_COST if tokens.can_cut[end] else NEVER) + loss
                for middle in range(start, end if row else start):
                    matched = min(matched, work[_MATCHED, part - 1, middle] + table.cost[row, middle, end])
            for middle in range(end if is_template else 0):
                matched = min(matched, work[_MATCHED, part, middle] + MOVE_COST + work[2, middle, end])
            if end > start:
                before = work[_MATCHED, part, end - 1] + GAP_COST if tokens.can_cut[end - 1] else NEVER
                opened = min(opened, min(before, work[_OPEN, part, end - 1]) + tokens.cost[end - 1])
            work[_OPEN, part, end] = min(opened, NEVER)
            work[_MATCHED, part, end] = min(matched, opened if tokens.can_cut[end] else NEVER, NEVER)


@inlined
def _run_template(network: Network, tokens: Tokens, table: Table, node: int, work: Ints) -> None:
    """`work[2]` gets the cost of the best part that a move can put over each stretch. Its gaps count twice."""
    length = len(tokens.cost)
    for start in range(length):
        for end in range(start + 1, length + 1):
            best = NEVER
            if tokens.can_cut[start] and tokens.can_cut[end]:
                for link in range(network.first[node], network.first[node + 1]):
                    best = min(best, 2 * table.cost[table.row[network.child[link]], start, end])
            work[2, start, end] = best
    _run_sequence(network, tokens, table, node, -1, work)


@in_place_kernel
def fill(network: Network, tokens: Tokens, seeds: Ints, table: Table, work: Ints) -> None:
    """Compute the table, whose costs start as NEVER. A choice adds 1 to a gap, so that of equals the outer one wins."""
    cost, length = table.cost, len(tokens.cost)
    for seed in range(len(seeds)):
        if table.row[seeds[seed, 0]] > 0:
            cost[table.row[seeds[seed, 0]], seeds[seed, 1], seeds[seed, 2]] = seeds[seed, 3]
    for node in range(len(table.row)):
        row, kind, first, last = table.row[node], network.kind[node], network.first[node], network.first[node + 1]
        for start in range(length - 1 if row and kind != LEAF else -1, -1, -1):
            if kind == SEQUENCE:
                _run_sequence(network, tokens, table, node, start, work)
            for end in range(start + 1, length + 1):
                best = work[_MATCHED, last - first, end] if kind == SEQUENCE else NEVER
                for link in range(first, first if kind == SEQUENCE else last):
                    inner = table.row[network.child[link]]
                    best = min(best, cost[inner, start, end])
                    for middle in range(start + 1, end if kind == LOOP else start):
                        best = min(best, cost[inner, start, middle] + cost[row, middle, end])
                cost[row, start, end] = best + (kind == CHOICE and 0 < best < NEVER)


@in_place_kernel
def template_costs(network: Network, tokens: Tokens, table: Table, templates: Ints, work: Ints, costs: Ints) -> None:
    """Fill in the cost of each template for the whole sentence."""
    for number in range(len(templates)):
        node = templates[number]
        _run_template(network, tokens, table, node, work)
        costs[number] = work[_MATCHED, network.first[node + 1] - network.first[node], len(tokens.cost)]


@inlined
def _note(steps: Ints, size: int, kind: int, parent: int, place: int, node: int, start: int, end: int) -> int:
    if size < len(steps):
        steps[size, 0], steps[size, 1], steps[size, 2] = kind, parent, place
        steps[size, 3], steps[size, 4], steps[size, 5] = node, start, end
    return size + 1


@inlined
def _gap_start(network: Network, tokens: Tokens, first: int, at: tuple[int, int], work: Ints) -> int:
    """Follow a gap back from its last part and token. Returns its first part times 1024, plus its first token."""
    part, end = at
    while True:
        cost = work[_OPEN, part, end]
        by_part = cost - network.loss[network.child[first + part - 1]] if part else -1
        if part and work[_OPEN, part - 1, end] == by_part:
            part -= 1
            continue
        if part and tokens.can_cut[end] and work[_MATCHED, part - 1, end] + GAP_COST == by_part:
            return (part - 1) * 1024 + end
        end -= 1
        if tokens.can_cut[end] and work[_MATCHED, part, end] + GAP_COST + tokens.cost[end] == cost:
            return part * 1024 + end


@inlined
def _trace_sequence(network: Network, tokens: Tokens, table: Table, at: int, steps: Ints, size: int, work: Ints) -> int:
    """Note the steps in the sequence of one step, from right to left."""
    node, start, end = steps[at, 3], steps[at, 4], steps[at, 5]
    first, part = network.first[node], network.first[node + 1] - network.first[node]
    while part or end > start:
        cost, child = work[_MATCHED, part, end], network.child[first + part - 1] if part else 0
        loss, row, middle = network.loss[child], table.row[child], start
        while part and middle < end and work[_MATCHED, part - 1, middle] + table.cost[row, middle, end] != cost:
            middle += 1
        if part and middle < end:
            size, part, end = _note(steps, size, MATCH, at, part - 1, child, middle, end), part - 1, middle
        elif part and loss == 0 and work[_MATCHED, part - 1, end] == cost:
            part -= 1
        elif work[_OPEN, part, end] == cost and tokens.can_cut[end]:
            begin = _gap_start(network, tokens, first, (part, end), work)
            size = _note(steps, size, GAP, at, begin // 1024, part, begin % 1024, end)
            part, end = begin // 1024, begin % 1024
        elif part and row and work[_MATCHED, part - 1, end] + MOVE_COST == cost:
            size, part = _note(steps, size, MOVE, at, part - 1, child, end, end), part - 1
        else:
            middle, place = 0, 0
            while work[_MATCHED, part, middle] + MOVE_COST + work[2, middle, end] != cost:
                middle += 1
            while 2 * table.cost[table.row[network.child[first + place]], middle, end] != work[2, middle, end]:
                place += 1
            size, end = _note(steps, size, MOVE, at, place, network.child[first + place], middle, end), middle
    return size


@in_place_kernel
def trace(network: Network, tokens: Tokens, table: Table, template: int, work: Ints, steps: Ints) -> int:
    """Fill in the steps of a template's best alignment, down to its gaps and slots, and return their number.

    A step is its kind, the step that it lies in, its child's place there, its node, and its start and end. A gap has
    its first part as its place, and its end among the parts as its node. A move over no tokens is where a part left.
    """
    size, at = _note(steps, 0, MATCH, -1, 0, template, 0, len(tokens.cost)), 0
    _run_template(network, tokens, table, template, work)
    size = _trace_sequence(network, tokens, table, 0, steps, size, work)
    while at + 1 < size <= len(steps):
        at += 1
        node, start, end = steps[at, 3], steps[at, 4], steps[at, 5]
        if steps[at, 0] == GAP or start == end or network.kind[node] == LEAF:
            continue
        cost, first = table.cost[table.row[node], start, end], network.first[node]
        if not (cost or network.has_slot[node]):
            continue
        if network.kind[node] == SEQUENCE:
            _run_sequence(network, tokens, table, node, start, work)
            size = _trace_sequence(network, tokens, table, at, steps, size, work)
            continue
        place = 0
        cost -= network.kind[node] == CHOICE and cost > 0
        while network.kind[node] == CHOICE and table.cost[table.row[network.child[first + place]], start, end] != cost:
            place += 1
        child, middle = network.child[first + place], end
        while (
            table.cost[table.row[child], start, middle] + table.cost[table.row[node], middle, end] * (middle < end)
            != cost
        ):
            middle -= 1
        size = _note(steps, size, MATCH, at, place, child, start, middle)
        if middle < end:  # a loop's further rounds, which lie where it does
            size = _note(steps, size, MATCH, steps[at, 1], steps[at, 2], node, middle, end)
    return size
