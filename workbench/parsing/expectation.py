"""The expected use of each of a grammar's parameters in some sentences: the E step of EM."""

import heapq
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple, get_args

import numpy as np

from workbench.execution.jit import Floats, Ints, ints, kernel, wide
from workbench.execution.pauses import with_pauses
from workbench.parsing.chart import TOO_LARGE, Seeds, fill_chart, plus, times, value_of
from workbench.parsing.compiled import LEAST_PLAIN_TOTAL, look_up
from workbench.parsing.gold_factors import Factor, Factoring, GoldSentence, Product, Scope
from workbench.parsing.outside import Uses, fill_outside
from workbench.parsing.productions import NONE
from workbench.parsing.tables import Structure, Tables
from workbench.parsing.weights import SUM, Weights, daughter_sum_weights, in_logs, sum_weights, without_rules

_OUT_OF_RANGE = math.inf
_ALL: frozenset[int] = frozenset()  # no rule is barred


class Expected(NamedTuple):
    """The result of an E step."""

    log_totals: list[float]  # by sentence; minus infinity if it has no parse of any weight
    counts: Floats  # by parameter


class _Tops(NamedTuple):
    """The items whose values over the whole chart, each times its weight, add up to the total."""

    item: Ints
    weight: Floats
    uses: Floats  # grows by each one's expected count


class _Sentences(NamedTuple):
    """Some sentences' seeds, one sentence after the other."""

    seeds: Seeds
    first: Ints  # by sentence, and then the number of seeds
    length: Ints


@kernel
def _add_uses(
    grammar: Structure, weights: Weights, sentences: _Sentences, tops: _Tops, uses: Uses, occurrences: float
) -> Floats:
    """Add the expected counts of so many occurrences of each sentence to `uses`, and return their log probabilities."""
    totals, mode, every = np.empty(len(sentences.length)), weights.mode, sentences.seeds
    terms, item, outside = np.empty(len(tops.item)), np.empty(len(tops.item), np.int32), np.empty(len(tops.item))
    starts, ends = np.empty(len(terms), np.int32), np.empty(len(terms), np.int32)
    for number in range(len(totals)):
        own, length = slice(sentences.first[number], sentences.first[number + 1]), wide(sentences.length[number])
        seeds = Seeds(every.start[own], every.end[own], every.item[own], every.value[own])
        chart = fill_chart(grammar, weights, seeds, length)
        totals[number], total = -np.inf, weights.zero
        if chart.status == TOO_LARGE:
            continue
        for top in range(len(terms)):
            terms[top] = times(mode, tops.weight[top], value_of(chart, weights, tops.item[top], 0, length))
            total = plus(mode, total, terms[top])
        if mode == SUM and not LEAST_PLAIN_TOTAL < total < 1 / LEAST_PLAIN_TOTAL:
            totals[number] = _OUT_OF_RANGE
            continue
        totals[number] = np.log(total) if mode == SUM else total
        if occurrences and total != weights.zero:
            size, scale = 0, occurrences / total if mode == SUM else np.log(occurrences) - total
            for top in range(len(terms)):
                if terms[top] != weights.zero:
                    starts[size], ends[size], item[size] = 0, length, tops.item[top]
                    outside[size] = times(mode, tops.weight[top], scale)
                    tops.uses[top] += terms[top] * scale if mode == SUM else np.exp(terms[top] + scale)
                    size += 1
            roots = Seeds(starts[:size], ends[:size], item[:size], outside[:size])
            found = Uses(uses.link, uses.cycle_link, uses.seed[own])
            fill_outside(grammar, weights, chart, seeds, roots, found, outside[:0])
    return totals


class Expectation:
    """A compiled grammar under one vector of parameters, which need not be probabilities."""

    def __init__(self, tables: Tables, root: int, values: Floats) -> None:
        self.tables, self.root, self.size = tables, root, len(values)
        padded = np.append(values, 1.0)  # for NONE
        self.weights = sum_weights(tables, padded[tables.parameter], tables.lexicon.values(values))
        self._weights: dict[tuple[Scope, frozenset[int], bool], Weights] = {("any", _ALL, False): self.weights}

    def weights_for(self, scope: Scope, barred: frozenset[int] = _ALL, logs: bool = False) -> Weights:
        if (weights := self._weights.get((scope, barred, logs))) is None:
            if logs:
                weights = in_logs(self.weights_for(scope, barred))
            elif barred:
                weights = without_rules(self.tables, self.weights_for(scope), barred)
            else:
                weights = daughter_sum_weights(self.tables, self.weights, empty_sisters=scope == "daughters")
            self._weights[scope, barred, logs] = weights
        return weights

    def expect(self, sentences: Sequence[Sequence[str]], count: bool = True) -> Expected:
        """The sentences' totals and, with `count`, their expected counts added up.

        Of a GoldSentence, only the parses that fit count.
        """
        tallies = {scope: _Tally(self, scope) for scope in get_args(Scope)}
        plain, factors = tallies["any"], _Factors(tallies)
        readings = list(map(self.tables.lexicon.scanner.readings, with_pauses(sentences)))
        # One call of the kernel for all usual sentences, since a call costs as much as a short sentence does.
        usual = {
            number: first.tokens
            for number, (first, *others) in enumerate(readings)
            if not (others or first.barred or isinstance(sentences[number], GoldSentence))
        }
        known = dict(zip(usual, plain.add_sentences(list(usual.values()), count), strict=True))
        log_totals = [known.get(number, -math.inf) for number in range(len(sentences))]
        for number, sentence in enumerate(sentences):
            for reading in readings[number] if number not in known else ():
                if isinstance(sentence, GoldSentence) and reading.tokens:
                    log_totals[number] = factors.add(self._factoring.products(sentence.gold, reading))
                else:
                    [log_totals[number]] = plain.add_sentences([reading.tokens], count, reading.barred)
                if log_totals[number] > -math.inf:
                    break
        if not count:
            return Expected(log_totals, np.zeros(0))
        factors.count()
        counts = sum((tally.by_parameter() for tally in tallies.values() if tally.is_used), np.zeros(self.size))
        return Expected(log_totals, np.maximum(counts, 0))

    @cached_property
    def _factoring(self) -> Factoring:
        return Factoring(self.tables, self.root)


class _Factors:
    """The factors of some sentences with gold. Each is computed and counted once, however often it occurs."""

    def __init__(self, tallies: Mapping[Scope, "_Tally"]) -> None:
        self._tallies = tallies
        self._log_totals: dict[Factor, float] = {}
        self._occurrences: defaultdict[Factor, float] = defaultdict(float)

    def add(self, products: Sequence[Product]) -> float:
        """Take in a sentence, and return its log probability."""
        logs = [self._log_of(product) for product in products]
        total = float(np.logaddexp.reduce(logs))
        for product, log in zip(products, logs, strict=True):
            for factor, exponent in product if log > -math.inf else ():
                self._occurrences[factor] += exponent * math.exp(log - total)
        return total

    def _log_of(self, product: Product) -> float:
        total = 0.0
        for factor, exponent in product:
            if (log := self._log_totals.get(factor)) is None:
                log = self._log_totals[factor] = self._tallies[factor.scope].add_factor(factor, 0.0)
            if log == -math.inf:
                return log
            total += exponent * log
        return total

    def count(self) -> None:
        for factor, occurrences in self._occurrences.items():
            self._tallies[factor.scope].add_factor(factor, occurrences)


class _Tally:
    """Expected uses of links, productions and lexicon entries, under the weights of one scope."""

    def __init__(self, expectation: Expectation, scope: Scope) -> None:
        self._expectation, self._scope, self._tables = expectation, scope, expectation.tables
        self._empty_roots = 0
        self.is_used = False

    @cached_property
    def _uses(self) -> Uses:
        """Its `seed` is by lexicon entry."""
        tables = self._tables
        return Uses(*map(np.zeros, (len(tables.links.child), len(tables.cycle_links.child), len(tables.lexicon.item))))

    @cached_property
    def _productions(self) -> Floats:
        return np.zeros(len(self._tables.parent))

    def add_sentences(
        self, sentences: Sequence[Sequence[str]], count: bool, barred: frozenset[int] = _ALL
    ) -> list[float]:
        """Return the sentences' log probabilities and, with `count`, add their expected counts."""
        if not sentences:
            return []
        found = list(map(self._tables.lexicon.scanner.matches, with_pauses(sentences)))
        words = np.fromiter(chain.from_iterable(chain.from_iterable(found)), np.int32).reshape(-1, 3)
        owner, length = np.repeat(np.arange(len(found)), list(map(len, found))), ints(list(map(len, sentences)))
        # An unknown word leaves its sentence without a parse.
        is_open = np.bincount(owner, words[:, 1] - words[:, 0], len(found)) >= length
        totals = np.where(is_open, _OUT_OF_RANGE, -math.inf)
        factor = Factor("any", self._expectation.root, 0, barred=barred)
        for logs in False, True:
            if (is_open := totals == _OUT_OF_RANGE).any():
                own = is_open[owner]
                first = np.searchsorted(owner[own], np.append(np.flatnonzero(is_open), len(found)))
                totals[is_open] = self._add(factor, words[own], first, length[is_open], float(count), logs)
        self._empty_roots += int(np.isfinite(totals[length == 0]).sum())
        return list(map(float, totals))

    def add_factor(self, factor: Factor, occurrences: float) -> float:
        """Return a factor's logarithm, and add the expected counts of so many occurrences."""
        sentence = ints(factor.words).reshape(-1, 3), None, ints([factor.length])
        total = float(self._add(factor, *sentence, occurrences, False)[0])
        return total if total != _OUT_OF_RANGE else float(self._add(factor, *sentence, occurrences, True)[0])

    def _add(
        self, factor: Factor, words: Ints, first: np.ndarray | None, length: Ints, occurrences: float, logs: bool
    ) -> Floats:
        """Run the kernel. `first` says where each sentence begins in `words`, if they are several."""
        lexicon, uses, self.is_used = self._tables.lexicon, self._uses, True
        weights, one = self._expectation.weights_for(self._scope, factor.barred, logs), float(not logs)
        seeds, entries = look_up(words, lexicon.first, lexicon.item, weights.entry)
        if factor.given:
            seeds, entries = _with_given(seeds, entries, ints(factor.given), one)
        if first is None:
            first = np.array([0, len(entries)])
        else:
            first = np.append(0, np.cumsum(lexicon.first[words[:, 2] + 1] - lexicon.first[words[:, 2]]))[first]
        found, tops = Uses(uses.link, uses.cycle_link, np.zeros(len(entries))), self._tops(factor, weights, one)
        sentences = _Sentences(seeds, ints(first), length)
        totals = _add_uses(self._tables.structure, weights, sentences, tops, found, occurrences)
        if occurrences:
            is_word = entries != NONE
            np.add.at(uses.seed, entries[is_word], found.seed[is_word])
        return totals

    def _tops(self, factor: Factor, weights: Weights, one: float) -> _Tops:
        """The root itself or, where no category is built, the right sides of its rules."""
        if self._scope == "any":
            return _Tops(ints([factor.root]), np.full(1, one), np.zeros(1))
        structure = self._tables.structure
        rows = slice(*structure.production_first[factor.root : factor.root + 2])
        return _Tops(structure.left[rows], weights.production[rows], self._productions[rows])

    def by_parameter(self) -> Floats:
        tables, uses, size = self._tables, self._uses, self._expectation.size
        production, empty = self._productions.copy(), np.zeros(len(tables.symbols) + 1)
        for links, counts in (tables.links, uses.link), (tables.cycle_links, uses.cycle_link):
            production += np.bincount(links.production, counts, len(production))
            np.add.at(empty, links.empty, counts)
        empty[self._expectation.root] += self._empty_roots
        if tables.nullable.any():
            _count_empty_derivations(tables, self._expectation.weights_for(self._scope), empty, production)
        # Shifted by one, so that what has no parameter falls into a first place that is dropped.
        counts = np.bincount(tables.parameter + 1, production, size + 1).astype(float)
        return (counts + np.bincount(tables.lexicon.rule + 1, uses.seed, size + 1))[1:]


def _with_given(seeds: Seeds, entries: Ints, given: Ints, one: float) -> tuple[Seeds, Ints]:
    """Add rows of start, end and item to a sentence's seeds. They have no lexicon entry."""
    known: list[np.ndarray] = [*seeds, entries]
    more = (*given.T, np.full(len(given), one), np.full(len(given), NONE, np.int32))
    start, end, item, value, entry = (np.append(old, new) for old, new in zip(known, more, strict=True))
    order = np.lexsort((end, -start))
    return Seeds(start[order], end[order], item[order], value[order]), entry[order]


def _count_empty_derivations(tables: Tables, weights: Weights, empty: Floats, production: Floats) -> None:
    """Pass each item's expected empty occurrences down to the productions that derive nothing."""
    structure, values = tables.structure, weights.empty
    pending, last = (-np.flatnonzero(empty[:-1])[::-1]).tolist(), len(empty)  # a heap, with the highest item first
    while pending:
        item = -heapq.heappop(pending)
        start = item if structure.cycle_start[item] == NONE else int(structure.cycle_start[item])
        if start >= last:
            continue
        last, end = start, max(structure.cycle_end[start], start + 1)
        rows = np.arange(structure.production_first[start], structure.production_first[end])
        parent, left, right = tables.parent[rows], structure.left[rows], structure.right[rows]
        mass = weights.production[rows] * values[left] * values[right]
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
        for part in {*left[used > 0].tolist(), *right[used > 0].tolist()} - {NONE}:
            heapq.heappush(pending, -part)
