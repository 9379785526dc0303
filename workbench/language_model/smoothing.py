"""Deleted interpolation and modified Kneser-Ney, for any conditional distribution.

Deleted interpolation ties its weights in 16 ranges of counts for each length of context, and fits them by EM on the
check set. Kneser-Ney discounts a fractional count as a blend of the whole counts beside it.
"""

from typing import Literal, NamedTuple

import numpy as np

from workbench.execution.jit import Floats, Ints, ints
from workbench.language_model.tables import Events, Table, Trie, picked, totals

Smoothing = Literal["deleted-interpolation", "kneser-ney"]
DEFAULT_SMOOTHING: Smoothing = "kneser-ney"

# Contexts whose counts lie between the same two bounds share a weight. Saved models rely on these.
_COUNT_BOUNDS = np.array([0.1, 0.5, 1.5, 2.5, 4.5, 8.5, 16, 32, 64, 128, 256, 512, 1024, 4096, 16384])
_EM_ITERATIONS = 100
_EM_TOLERANCE = 1e-5


class Component(NamedTuple):
    """A smoothed distribution, with the counts and the weights that it can be built from again.

    `weights` has a row for each length of context: the back-off weight of each count range under deleted
    interpolation, and the discounts of the counts 1, 2 and more under Kneser-Ney.
    """

    events: Events
    weights: Floats
    table: Table


def weight_limits(smoothing: Smoothing) -> Floats:
    """The greatest value of each weight in a row."""
    return np.arange(1.0, 4.0) if smoothing == "kneser-ney" else np.ones(len(_COUNT_BOUNDS) + 1)


def estimated(smoothing: Smoothing, events: Events, size: int, check: Events) -> Component:
    """Smooth the counts of `size` possible outcomes."""
    trie = Trie(events)
    weights = _discounts(trie) if smoothing == "kneser-ney" else _backoff_weights(trie, size, check)
    return Component(events, weights, _table(smoothing, trie, size, weights))


def rebuilt(smoothing: Smoothing, events: Events, size: int, weights: Floats) -> Component:
    return Component(events, weights, _table(smoothing, Trie(events), size, weights))


def _table(smoothing: Smoothing, trie: Trie, size: int, weights: Floats) -> Table:
    """Build the back-off table. Both smoothings take something off each count, and leave it to the shorter context."""
    if smoothing == "kneser-ney":
        counts = _continuation_counts(trie)
        taken = _discounted(counts, trie.levels[trie.entry_nodes], weights)
    else:
        counts = trie.counts
        taken = counts * weights.ravel()[_ties(trie)][trie.entry_nodes]
    sums = trie.node_totals(counts)
    backoffs = np.divide(trie.node_totals(taken), sums, out=np.ones_like(sums), where=sums > 0)
    return trie.table((counts - taken) / sums[trie.entry_nodes], backoffs, size)


def _ties(trie: Trie) -> Ints:
    """Which weight each context uses."""
    ranges = np.searchsorted(_COUNT_BOUNDS, trie.node_totals(trie.counts))
    return ints(trie.levels * (len(_COUNT_BOUNDS) + 1) + ranges)


def _backoff_weights(trie: Trie, size: int, check: Events) -> Floats:
    """Fit the interpolation weights.

    EM on the check events. Each range also sees one imagined event, which settles those without any.
    """
    nodes, entries = trie.locate(check.rows)
    sums = trie.node_totals(trie.counts)
    frequencies = picked(trie.counts / sums[trie.entry_nodes], entries, 0.0)
    prior = np.tile(np.clip(3 / (3 + np.append(_COUNT_BOUNDS, np.inf)), 0.05, 0.95), trie.level_count)
    # An unseen context is tied to one more weight, which stays at 1.
    ties = np.where(picked(sums, nodes, 0.0) > 0, _ties(trie)[nodes], len(prior))
    weights, previous = prior, -np.inf
    for _ in range(_EM_ITERATIONS):
        backoffs = np.append(weights, 1.0)[ties]
        mixed = [np.full(len(check.counts), 1 / size)]
        for backoff, frequency in zip(backoffs, frequencies, strict=True):
            mixed.append(backoff * mixed[-1] + (1 - backoff) * frequency)
        likelihood = float(check.counts @ np.log(mixed[-1]))
        if likelihood - previous <= _EM_TOLERANCE * check.counts.sum():
            break
        previous = likelihood
        reaching, reached, passed = check.counts, np.ones(len(prior) + 1), np.append(prior, 1.0)
        for level in reversed(range(trie.level_count)):
            reached += totals(ties[level], reaching, len(reached))
            reaching = reaching * backoffs[level] * mixed[level] / mixed[level + 1]
            passed += totals(ties[level], reaching, len(passed))
        weights = (passed / reached)[:-1]
    return weights.reshape(trie.level_count, -1)


def _continuation_counts(trie: Trie) -> Floats:
    """Compute Kneser-Ney's continuation counts.

    Each longer context adds at most 1 to the count of an outcome in the shorter one.
    """
    shorter = trie.shorter_entries()
    repeats = np.maximum(trie.counts - 1, 0)
    return trie.counts - totals(shorter[shorter >= 0], repeats[shorter >= 0], len(repeats))


def _nearness(counts: Floats, whole: int) -> Floats:
    """Return the share of each fractional count that goes to the integer `whole`.

    Re-estimation gives fractions: a count of 1.25 is taken as 1 three times in four, and else as 2.
    """
    return np.interp(counts, [whole - 1, whole, whole + 1], [0, 1, 0])


def _discounted(counts: Floats, levels: Ints, discounts: Floats) -> Floats:
    capped = np.minimum(counts, 3)
    taken = np.zeros_like(counts)
    for whole in 1, 2, 3:
        taken += _nearness(capped, whole) * discounts[levels, whole - 1]
    return taken


def _discounts(trie: Trie) -> Floats:
    """Estimate Kneser-Ney's discounts.

    Chen and Goodman's estimates from the counts of counts; half the count where data is too scant.
    """
    counts, levels = _continuation_counts(trie), trie.levels[trie.entry_nodes]
    wholes = np.arange(1, 4)
    n = np.column_stack([totals(levels, _nearness(counts, k), trie.level_count) for k in (1, 2, 3, 4)])
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = n[:, :1] / (n[:, :1] + 2 * n[:, 1:2])
        discounts = wholes - (wholes + 1) * ratio * n[:, 1:] / n[:, :-1]
    return np.where((discounts > 0) & (discounts < wholes), discounts, wholes / 2)
