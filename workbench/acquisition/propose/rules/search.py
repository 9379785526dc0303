"""The generator's two steps, best first, until a sentence's graph is complete or full.

A *need* is an edge that is missing: a category over a span. Step 1 builds it with a new rule or word.
Step 2 reads an existing rule, and makes a need of each daughter that is missing.
"""

from typing import NamedTuple

import numpy as np

from workbench.acquisition.graphs.arrays import AND, INSTANCE, OR
from workbench.acquisition.graphs.hashing import HashMap, hash_map, holds, mix, set_default
from workbench.acquisition.propose.rules.agenda import (
    ACTION,
    BEFORE,
    COUNT,
    END,
    NEED,
    PART,
    REST,
    SPENT,
    Agenda,
    has_tasks,
    pop,
    push,
)
from workbench.acquisition.propose.rules.gaps import Daughters
from workbench.acquisition.propose.rules.guide import Guide
from workbench.execution.jit import Floats, Ints, in_place_kernel, inlined, wide
from workbench.parsing.chart import Chart, value_of
from workbench.parsing.derivations import first_split
from workbench.parsing.productions import NONE
from workbench.parsing.tables import CATEGORY, Structure
from workbench.parsing.weights import Weights

# Columns of a node. LABEL is a need's or an instance's category; ORIGIN is the task behind an instance.
KIND, LABEL, START, STOP, OUTSIDE, ORIGIN = range(6)
# Actions: open a need; read an existing rule; begin or go on collecting daughters; propose a word.
OPEN, READ, BEGIN, COLLECT, WORD = range(5)
# Places in `Draft.sizes`.
NODES, LINKS, ALTERNATIVES, VISITS = range(4)

_VISITS_PER_ALTERNATIVE = 10


class Charts(NamedTuple):
    """What is known of a failed sentence."""

    real: Chart
    repaired: Chart  # best scores if any missing edge may be hypothesised
    daughters: Daughters
    word_score: Floats
    unknown_before: Ints  # by position: the unknown words to its left


class Draft(NamedTuple):
    """A graph under construction. It may hold cycles, and needs that nothing builds."""

    nodes: Ints
    links: Ints  # rows of parent and child
    weight: Floats  # by link
    sizes: Ints
    parts: Ints  # the nodes of the alternative in hand
    seen: HashMap  # nodes, links and visited tasks
    max_alternatives: int


def new_draft(graph_size: int, max_defects: int) -> Draft:
    room = (graph_size + 1) * (max_defects + 2)
    nodes, links = np.empty((room, 6), np.int32), np.empty((room, 2), np.int32)
    seen = hash_map(room + graph_size * (_VISITS_PER_ALTERNATIVE + 1))
    return Draft(
        nodes, links, np.empty(room), np.zeros(4, np.int32), np.empty(max_defects + 2, np.int32), seen, graph_size
    )


@inlined
def _exists(charts: Charts, weights: Weights, item: int, start: int, end: int) -> bool:
    return value_of(charts.real, weights, item, start, end) != -np.inf


@inlined
def _least_defects(charts: Charts, start: int, end: int) -> int:
    return max(1, int(charts.unknown_before[end] - charts.unknown_before[start]))


@inlined
def _outlook(charts: Charts, weights: Weights, item: int, start: int, end: int) -> tuple[float, int]:
    """An edge's best score, and the fewest defects that it can hold."""
    score = value_of(charts.repaired, weights, item, start, end)
    if score != -np.inf:
        real = value_of(charts.real, weights, item, start, end)
        if real != -np.inf:
            return real, 0
    return score, _least_defects(charts, start, end)


@inlined
def _key(tag: int, a: int, b: int, c: int) -> np.uint64:
    """A round for each number. With fewer, it could equal the key of an AND node or of some daughters."""
    return mix(mix(mix(mix(np.uint64(0), tag), a), b), c)


@inlined
def _node(draft: Draft, key: np.uint64, kind: int, label: int, start: int, end: int, origin: int) -> int:
    node = set_default(draft.seen, key, draft.sizes[NODES])
    if node == draft.sizes[NODES]:
        draft.nodes[node, KIND], draft.nodes[node, LABEL], draft.nodes[node, ORIGIN] = kind, label, origin
        draft.nodes[node, START], draft.nodes[node, STOP], draft.nodes[node, OUTSIDE] = start, end, 1 << 30
        draft.sizes[NODES] += 1
    return node


@inlined
def _need(draft: Draft, agenda: Agenda, item: int, start: int, end: int, regret: float, outside: int) -> int:
    """A need is opened again when it is reached with fewer defects outside it, which allows more inside."""
    node = _node(draft, _key(0, item, start, end), OR, item, start, end, NONE)
    if outside < draft.nodes[node, OUTSIDE]:
        draft.nodes[node, OUTSIDE] = outside
        push(agenda, regret, 0.0, 0.0, (OPEN, node, item, end, NONE, NONE, outside, 0))
    return node


@inlined
def _link(draft: Draft, parent: int, child: int, weight: float) -> None:
    draft.weight[draft.sizes[LINKS]] = weight
    draft.links[draft.sizes[LINKS], 0], draft.links[draft.sizes[LINKS], 1] = parent, child
    draft.sizes[LINKS] += 1


@inlined
def _add_alternative(draft: Draft, need: int, count: int, weight: float) -> None:
    """Put the first `count` of `draft.parts` under a need."""
    child = draft.parts[0]
    if count > 1:
        key, known = np.uint64(1), draft.sizes[NODES]
        for index in range(count):
            key = mix(key, draft.parts[index])
        child = _node(draft, key, AND, NONE, draft.nodes[need, START], draft.nodes[need, STOP], NONE)
        for index in range(count if child == known else 0):
            _link(draft, child, draft.parts[index], 0.0)
    if set_default(draft.seen, _key(1, need, child, 0), draft.sizes[LINKS]) == draft.sizes[LINKS]:
        _link(draft, need, child, weight)
        draft.sizes[ALTERNATIVES] += 1


@inlined
def _read_on(
    grammar: Structure,
    weights: Weights,
    guide: Guide,
    charts: Charts,
    agenda: Agenda,
    task: int,
    start: int,
) -> None:
    """Step 2: take one more daughter off the right end of what remains of an existing rule."""
    need, rest, end = agenda.tasks[task, NEED], agenda.tasks[task, REST], wide(agenda.tasks[task, END])
    best = value_of(charts.repaired, weights, rest, start, end)
    for production in range(grammar.production_first[rest], grammar.production_first[rest + 1]):
        left, right = grammar.left[production], grammar.right[production]
        for split in range(first_split(grammar, production, start, end), end + 1 if left != NONE else 0):
            score, defects = (0.0, 0) if right == NONE else _outlook(charts, weights, right, split, end)
            spent = agenda.tasks[task, SPENT] + defects
            if score == -np.inf or spent > guide.max_defects:
                continue
            left_score, left_defects = _outlook(charts, weights, left, start, split)
            if spent + left_defects <= guide.max_defects:
                loss = best - (weights.production[production] + score + left_score)
                row = (READ, need, left, split, task, right if defects else NONE, spent, 0)
                weight = agenda.weight[task] + weights.production[production] + (0.0 if defects else score)
                push(agenda, agenda.regret[task], loss, weight, row)


@inlined
def _collect_on(guide: Guide, charts: Charts, agenda: Agenda, task: int, start: int) -> None:
    """Step 1: put one more edge before the daughters of a new rule."""
    daughters, end, count = charts.daughters, agenda.tasks[task, END], agenda.tasks[task, COUNT] + 1
    cover = daughters.cover[guide.most_daughters - count, start]
    best = daughters.rule[start, end] if count == 1 else daughters.cover[guide.most_daughters - count + 1, start, end]
    for edge in range(daughters.first[end], daughters.first[end + 1]):
        item, split = wide(daughters.item[edge]), wide(daughters.start[edge])
        if split < start or cover[split] == -np.inf:
            continue
        guessed = charts.unknown_before[end] - charts.unknown_before[split]
        if split == start and count == 1 and (guide.fewest_daughters > 1 or guessed):
            continue
        spent = wide(agenda.tasks[task, SPENT] + guessed)
        if spent + charts.unknown_before[split] - charts.unknown_before[start] <= guide.max_defects:
            row = (COLLECT, agenda.tasks[task, NEED], NONE, split, task, item, spent, count)
            weight = agenda.weight[task] + (0.0 if guessed else daughters.score[edge] - guide.daughter[item])
            push(agenda, agenda.regret[task], best - daughters.score[edge] - cover[split], weight, row)


@inlined
def _propose(weights: Weights, guide: Guide, charts: Charts, agenda: Agenda, task: int, start: int) -> None:
    """Step 1: queue a new rule, and a new word, for a need."""
    need, item = agenda.tasks[task, NEED], agenda.tasks[task, REST]
    end, spent = wide(agenda.tasks[task, END]), agenda.tasks[task, SPENT] + 1
    best = value_of(charts.repaired, weights, item, start, end)
    rule = guide.mother[item] + charts.daughters.rule[start, end]
    word = guide.new_word[item] + charts.word_score[start] if end == start + 1 else -np.inf
    push(agenda, agenda.regret[task], best - rule, 0.0, (BEGIN, need, NONE, end, NONE, NONE, spent, 0))
    push(agenda, agenda.regret[task], best - word, 0.0, (WORD, need, NONE, end, NONE, NONE, spent, 0))


@inlined
def _daughters_key(guide: Guide, agenda: Agenda, task: int) -> tuple[np.uint64, bool]:
    """The hash of the daughters so far, and whether they begin with an existing rule's right side."""
    key = np.uint64(0)
    while agenda.tasks[task, ACTION] == COLLECT:
        key = mix(key, agenda.tasks[task, PART])
        if holds(guide.reducible, key):
            return key, True
        task = agenda.tasks[task, BEFORE]
    return key, False


@inlined
def _is_first_visit(draft: Draft, agenda: Agenda, task: int, key: np.uint64) -> bool:
    """Tasks that differ only in the existing edges they passed, or in where those meet, are one."""
    row = agenda.tasks[task]
    key = mix(mix(key, row[SPENT]), row[ACTION]) ^ _key(2, row[NEED], row[REST], row[END])
    if set_default(draft.seen, key, task) != task:
        return False
    draft.sizes[VISITS] += 1
    return True


@inlined
def _is_gap(charts: Charts, agenda: Agenda, task: int) -> bool:
    """Whether the part that a task took is missing. A new rule's daughter is, if it holds an unknown word."""
    row = agenda.tasks[task]
    if row[ACTION] != COLLECT:
        return bool(row[PART] != NONE)
    return bool(charts.unknown_before[agenda.tasks[row[BEFORE], END]] > charts.unknown_before[row[END]])


@inlined
def _gaps_key(charts: Charts, agenda: Agenda, task: int) -> np.uint64:
    key = np.uint64(0)
    while agenda.tasks[task, BEFORE] != NONE:
        before = agenda.tasks[task, BEFORE]
        if _is_gap(charts, agenda, task):
            key += _key(3, agenda.tasks[task, PART], agenda.tasks[task, END], agenda.tasks[before, END])
        task = before
    return key


@inlined
def _finish(draft: Draft, charts: Charts, agenda: Agenda, task: int, first_part: int, spent: int) -> None:
    """Add the alternative that a task completes: `first_part`, if any, and a need for each gap."""
    need, regret, weight = agenda.tasks[task, NEED], agenda.regret[task], agenda.weight[task]
    draft.parts[0], count = first_part, int(first_part != NONE)
    while agenda.tasks[task, BEFORE] != NONE:
        before = agenda.tasks[task, BEFORE]
        if _is_gap(charts, agenda, task):
            item, start, end = agenda.tasks[task, PART], agenda.tasks[task, END], agenda.tasks[before, END]
            outside = spent - _least_defects(charts, start, end)
            draft.parts[count] = _need(draft, agenda, wide(item), start, wide(end), regret, outside)
            count += 1
        task = before
    if count:  # none where the skeleton parses, and only features fail
        _add_alternative(draft, need, count, weight)


@in_place_kernel
def search(
    grammar: Structure,
    weights: Weights,
    guide: Guide,
    charts: Charts,
    root: int,
    draft: Draft,
    agenda: Agenda,
) -> None:
    """Fill the draft. Its node 0 is the need for the whole sentence."""
    _need(draft, agenda, root, 0, len(charts.word_score), 0.0, 0)
    most, sizes = draft.max_alternatives, draft.sizes
    while has_tasks(agenda) and sizes[ALTERNATIVES] < most and sizes[VISITS] < most * _VISITS_PER_ALTERNATIVE:
        task = pop(agenda)
        action, need, rest = (
            agenda.tasks[task, ACTION],
            agenda.tasks[task, NEED],
            wide(agenda.tasks[task, REST]),
        )
        end, spent = wide(agenda.tasks[task, END]), wide(agenda.tasks[task, SPENT])
        mother, start, stop = (
            draft.nodes[need, LABEL],
            wide(draft.nodes[need, START]),
            draft.nodes[need, STOP],
        )
        sequence, reducible = _daughters_key(guide, agenda, task)
        key = sequence + _gaps_key(charts, agenda, task)
        if reducible or not _is_first_visit(draft, agenda, task, key):
            continue
        first_part = NONE
        if action == WORD or (action == COLLECT and end == start):
            if holds(guide.existing, mix(sequence, mother)):
                continue
            first_part = _node(draft, key ^ _key(4, need, 0, 0), INSTANCE, mother, start, stop, task)
        elif action in (BEGIN, COLLECT):
            _collect_on(guide, charts, agenda, task, start)
            continue
        elif action == OPEN or not _exists(charts, weights, rest, start, end):
            if action == OPEN:
                _propose(weights, guide, charts, agenda, task, start)
            if action == OPEN or grammar.kind[rest] != CATEGORY:
                _read_on(grammar, weights, guide, charts, agenda, task, start)
                continue
            first_part = _need(draft, agenda, rest, start, end, agenda.regret[task], spent)
            spent += _least_defects(charts, start, end)
        else:
            agenda.weight[task] += value_of(charts.real, weights, rest, start, end)
        _finish(draft, charts, agenda, task, first_part, spent)
