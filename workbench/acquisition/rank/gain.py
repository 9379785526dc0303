"""The order of the list: by the gain that is expected of an entry, over those above it.

That is GP squared times the sentences that it adds. GP counts twice, since a wrong entry does not just fail to help.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.graphs.pool import Pool
from workbench.acquisition.graphs.proposals import Family
from workbench.acquisition.rank.covering import Choice, Claim, cover
from workbench.execution.jit import Flags, Floats, Ints, ints
from workbench.parsing.parser import Parse

_ALONE = -1
_Part = tuple[int, int]  # a sentence's graph, and the hypothesis that does a part of its repair, or _ALONE
Tried = Mapping[int, Iterable[Parse]]  # what parsing has shown some hypotheses to repair, beyond their graphs


class Order(NamedTuple):
    """The listed hypotheses, best first; and by hypothesis its expected gain, and the entry that it stands under."""

    hypotheses: Ints
    score: Floats
    entry: Ints


def by_gain(pool: Pool, by_gp: Ints, entry: Ints, gp: Floats, instance_lp: Floats, tried: Tried) -> Order:
    """Reorder a list. A likely entry that adds nothing to those above it becomes its variant.

    A variant's gain is what it would be in its entry's place. The likely entries come first, then their likely
    variants, then the unlikely hypotheses. The variants of edits, which are many and differ little, come after those.
    """
    is_entry = entry[by_gp] == by_gp
    likely = by_gp[is_entry & (gp[by_gp] >= constants.LEAST_SHOWN)].tolist()
    claims = {number: Claim(2 * math.log(gp[number]), _parts(pool, number, instance_lp)) for number in likely}
    for number in claims.keys() & tried.keys():
        parts = {(graph, _ALONE): 1.0 for graph in map(pool.index_of, tried[number]) if graph is not None}
        claims[number] = Claim(claims[number].log_weight, {**claims[number].chances, **parts})
    chosen = list(_entries(claims))
    sentences = _further_sentences(pool, instance_lp, [part for each in chosen for part in each.sentences])
    under, bound, least = ints(np.arange(len(pool))), np.full(len(pool), np.inf), np.inf
    for choice in chosen:
        under[[variant.candidate for variant in choice.variants]] = choice.candidate
        sentences[choice.candidate] = count = sum(choice.sentences.values())
        bound[choice.candidate] = least = min(least, gp[choice.candidate] ** 2 * count)
    entry = under[entry]
    score = gp**2 * sentences[entry]
    is_variant = entry != np.arange(len(pool))
    is_late = (gp == 0) | (is_variant & (pool.family == Family.EDIT))
    tier = np.select([is_late, gp < constants.LEAST_SHOWN, is_variant], [3, 2, 1], 0)
    place = np.full(len(pool), len(pool))
    place[[choice.candidate for choice in chosen]] = np.arange(len(chosen))
    # `bound` keeps the entries in the order that their gains were counted for.
    keys = (place[entry], -np.minimum(score, bound[entry]), tier)
    return Order(by_gp[np.lexsort([key[by_gp] for key in keys])], score, entry)


def _parts(pool: Pool, hypothesis: int, instance_lp: Floats) -> dict[_Part, float]:
    """Return how much of each sentence a hypothesis repairs: all, or 1/n of its LP where n are needed together."""
    parts: dict[_Part, float] = {}
    instances = pool.instances_of(hypothesis)
    columns = (column[instances].tolist() for column in (pool.instance_graph, pool.instance_defects, instance_lp))
    shared: dict[int, tuple[float, int]] = {}
    for graph, defects, lp in zip(*columns, strict=True):
        if defects == 1:
            parts[graph, _ALONE] = 1.0
        else:
            before, fewest = shared.get(graph, (0.0, defects))
            shared[graph] = before + lp, min(fewest, defects)
    for graph, (lp, defects) in shared.items():
        if (graph, _ALONE) not in parts and (lp >= constants.OWN_SENTENCE or not parts):
            parts[graph, hypothesis] = min(lp, 1.0) / defects
    return parts


def _entries(claims: dict[int, Claim[_Part]]) -> Iterator[Choice[int, _Part]]:
    """Yield the entries by their gain. One that is probably right comes before a less sure one that would absorb it."""
    for choice in cover(claims, 1.0):
        least = max(claims[choice.candidate].log_weight, 2 * math.log(constants.PROBABLE))
        if any(claims[variant.candidate].log_weight > least for variant in choice.variants):
            members = {each.candidate: each.sentences for each in (choice, *choice.variants)}
            # With a factor of 0 the order is by GP, and of equals the first wins.
            yield from cover({n: Claim(max(claims[n].log_weight, least), own) for n, own in members.items()}, 0.0)
        else:
            yield choice


def _further_sentences(pool: Pool, instance_lp: Floats, taken: list[_Part]) -> Floats:
    """By hypothesis: how many sentences it repairs, or helps to, that no likely entry repairs."""
    is_open: Flags = np.ones(len(pool.graphs), bool)
    is_open[[graph for graph, helper in taken if helper == _ALONE]] = False
    amount = instance_lp / pool.instance_defects
    alone = np.flatnonzero(pool.instance_defects == 1)
    pairs = pool.instance_hypothesis[alone].astype(np.int64) * len(pool.graphs) + pool.instance_graph[alone]
    amount[alone] = 0
    amount[alone[np.unique(pairs, return_index=True)[1]]] = 1
    return np.bincount(pool.instance_hypothesis, amount * is_open[pool.instance_graph], len(pool)).astype(np.float64)
