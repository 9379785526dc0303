"""The expected use of each of a grammar's parameters in some sentences: the E step of EM."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench.parsing.chart import TOO_LARGE, Seeds, fill_chart, value_of
from workbench.parsing.compiled import LEAST_PLAIN_TOTAL, look_up, matches_in
from workbench.parsing.jit import Floats, Ints, kernel
from workbench.parsing.outside import Uses, fill_outside
from workbench.parsing.productions import NONE
from workbench.parsing.tables import Structure, Tables
from workbench.parsing.weights import SUM, Weights, in_logs, sum_weights

_OUT_OF_RANGE = math.inf


class Expected(NamedTuple):
    log_totals: list[float]  # by sentence; minus infinity if it has no parse of any weight
    counts: Floats  # by parameter


@kernel
def _add_uses(
    grammar: Structure, weights: Weights, seeds: Seeds, entries: Ints, length: int, root: int, uses: Uses, count: bool
) -> float:
    """Returns the logarithm of a sentence's total. `uses.seed` is by lexicon entry here."""
    chart = fill_chart(grammar, weights, seeds, length)
    if chart.status == TOO_LARGE:
        return -np.inf
    total = value_of(chart, weights, root, 0, length)
    if weights.mode == SUM and not LEAST_PLAIN_TOTAL < total < 1 / LEAST_PLAIN_TOTAL:
        return _OUT_OF_RANGE
    if count and total != weights.zero:
        start, end, item = np.zeros(1, np.int32), np.full(1, length, np.int32), np.full(1, root, np.int32)
        roots = Seeds(start, end, item, np.full(1, 1 / total if weights.mode == SUM else -total))
        by_seed = np.zeros(len(entries))
        fill_outside(grammar, weights, chart, seeds, roots, Uses(uses.link, uses.cycle_link, by_seed), by_seed[:0])
        for seed in range(len(entries)):
            uses.seed[entries[seed]] += by_seed[seed]
    return float(np.log(total)) if weights.mode == SUM else total


class Expectation:
    """A compiled grammar under one vector of parameters, which need not be probabilities."""

    def __init__(self, tables: Tables, root: int, values: Floats) -> None:
        self.tables, self.root, self.size = tables, root, len(values)
        padded = np.append(values, 1.0)  # for NONE
        self.weights = sum_weights(tables, padded[tables.parameter], padded[tables.lexicon.rule])

    @cached_property
    def _log_weights(self) -> Weights:
        return in_logs(self.weights)

    def expect(self, sentences: Sequence[Sequence[str]], count: bool = True) -> Expected:
        """The sentences' totals and, with `count`, their expected counts added up."""
        tables = self.tables
        sizes = len(tables.links.child), len(tables.cycle_links.child), len(tables.lexicon.item)
        uses, empty_roots = Uses(*map(np.zeros, sizes)), 0
        log_totals = []
        for tokens in sentences:
            matches = matches_in(tables, tokens)
            total = self._add(self.weights, matches, len(tokens), uses, count)
            if total == _OUT_OF_RANGE:
                total = self._add(self._log_weights, matches, len(tokens), uses, count)
            empty_roots += not tokens and total > -math.inf
            log_totals.append(total)
        return Expected(log_totals, self._by_parameter(uses, empty_roots) if count else np.zeros(0))

    def _add(self, weights: Weights, matches: Ints, length: int, uses: Uses, count: bool) -> float:
        if (matches[:, 1] - matches[:, 0]).sum() < length:  # an unknown word
            return -math.inf
        seeds, entries = look_up(matches, self.tables.lexicon.first, self.tables.lexicon.item, weights.entry)
        return _add_uses(self.tables.structure, weights, seeds, entries, length, self.root, uses, count)

    def _by_parameter(self, uses: Uses, empty_roots: int) -> Floats:
        tables = self.tables
        production, empty = np.zeros(len(tables.parent)), np.zeros(len(tables.symbols) + 1)
        for links, counts in (tables.links, uses.link), (tables.cycle_links, uses.cycle_link):
            production += np.bincount(links.production, counts, len(production))
            np.add.at(empty, links.empty, counts)
        empty[self.root] += empty_roots
        if tables.nullable.any():
            self._count_empty_derivations(empty, production)
        # Shifted by one, so that what has no parameter falls into a first place that is dropped.
        counts = np.bincount(tables.parameter + 1, production, self.size + 1).astype(float)
        return (counts + np.bincount(tables.lexicon.rule + 1, uses.seed, self.size + 1))[1:]

    def _count_empty_derivations(self, empty: Floats, production: Floats) -> None:
        """Pass each item's expected empty occurrences down to the productions that derive nothing."""
        structure, values = self.tables.structure, self.weights.empty
        for start in np.flatnonzero(self.tables.nullable)[::-1].tolist():
            end = max(structure.cycle_end[start], start + 1)
            if structure.cycle_start[start] not in (NONE, start) or not empty[start:end].any():
                continue
            rows = np.arange(structure.production_first[start], structure.production_first[end])
            parent, left, right = self.tables.parent[rows], structure.left[rows], structure.right[rows]
            mass = self.weights.production[rows] * values[left] * values[right]
            share = np.divide(mass, values[parent], out=np.zeros(len(rows)), where=mass > 0)
            occurrences = empty[start:end]
            if structure.cycle_start[start] != NONE:
                offspring = np.zeros((end - start,) * 2)
                for part in left, right:
                    inner = (start <= part) & (part < end)
                    np.add.at(offspring, (part[inner] - start, parent[inner] - start), share[inner])
                occurrences = np.linalg.lstsq(np.eye(end - start) - offspring, occurrences)[0].astype(float)
            used = np.maximum(occurrences[parent - start], 0) * share
            production[rows] += used
            np.add.at(empty, np.concatenate([left, right]), np.tile(used, 2))
