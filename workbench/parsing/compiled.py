"""A grammar made ready for the kernels, and a sentence's charts under it."""

import copy
import math
import sys
from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import chain
from typing import cast

import numpy as np

from workbench.execution.collecting import rare_collections
from workbench.execution.jit import Flags, Floats, Ints, ints, kernel
from workbench.execution.steps import LargeValue
from workbench.grammar.grammar import Grammar
from workbench.grammar.matching import Reading
from workbench.grammar.rules import ANY_WORD, shown_name
from workbench.grammar.trees import Tree
from workbench.parsing.chart import (
    MAX_CHART_ITEMS,
    MAY_OVERFLOW,
    TOO_LARGE,
    Chart,
    Seeds,
    fill_chart_looking_ahead,
    value_of,
)
from workbench.parsing.derivations import SEED, best_derivation, best_items, shown_rows, ways_to_build
from workbench.parsing.forest import Step
from workbench.parsing.lookahead import NO_LOOKAHEAD, Sets
from workbench.parsing.productions import NONE, Productions
from workbench.parsing.tables import CATEGORY, Structure, Tables
from workbench.parsing.top_down import GIVEN_UP, count_and_inside
from workbench.parsing.weights import (
    Weights,
    allowing_weights,
    best_weights,
    count_weights,
    in_logs,
    log,
    sum_weights,
    without_rules,
)

# Whatever underflows weighs less than 1e-300, so a total above this is exact to the last digit.
LEAST_PLAIN_TOTAL = 1e-250
_MOST_BARRED_SETS = 64


class ChartTooLarge(Exception):
    """A sentence would need more memory than any one sentence is given."""


@kernel
def look_up(matches: Ints, first: Ints, item: Ints, value: Floats) -> tuple[Seeds, Ints]:
    """Look up a sentence's words. Returns their seeds, and the lexicon entry behind each."""
    size = 0
    for word in matches[:, 2]:
        size += first[word + 1] - first[word]
    seeds = Seeds(np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size))
    entries, seed = np.empty(size, np.int32), 0
    for match in matches:
        for entry in range(first[match[2]], first[match[2] + 1]):
            seeds.start[seed], seeds.end[seed], entries[seed] = match[0], match[1], entry
            seeds.item[seed], seeds.value[seed] = item[entry], value[entry]
            seed += 1
    return seeds, entries


@kernel
def _total(
    grammar: Structure, weights: Weights, seeds: Seeds, length: int, root: int, lookahead: Sets
) -> tuple[float, int]:
    chart = fill_chart_looking_ahead(grammar, weights, seeds, length, lookahead)
    return 0.0 if chart.status == TOO_LARGE else value_of(chart, weights, root, 0, length), chart.status


class Summation:
    """Computes a sentence's count or probability: in plain numbers where they stay in range, else in logarithms."""

    def __init__(self, tables: Tables, weights: Weights, start: str) -> None:
        self.tables, self.weights, self._root = tables, weights, tables.items[start]

    @cached_property
    def log_weights(self) -> Weights:
        return in_logs(self.weights)

    def plain(self, matches: Ints, length: int) -> tuple[float, bool]:
        """The total, and whether a finite value on the way may have overflowed."""
        total, status = self._run(self.weights, matches, length)
        return total, status == MAY_OVERFLOW

    def logarithm(self, matches: Ints, length: int) -> float:
        return self._run(self.log_weights, matches, length)[0]

    def _run(self, weights: Weights, matches: Ints, length: int) -> tuple[float, int]:
        lexicon = self.tables.lexicon
        seeds, _ = look_up(matches, lexicon.first, lexicon.item, weights.entry)
        total, status = _total(self.tables.structure, weights, seeds, length, self._root, self.tables.lookahead)
        if status == TOO_LARGE:
            raise ChartTooLarge
        return total, status


class CompiledGrammar(LargeValue):
    """A grammar's tables, with its weights for counts, probabilities and best parses."""

    @rare_collections()
    def __init__(self, grammar: Grammar, *, counts: bool = True) -> None:
        """Without `counts` it is quicker to make, and gives best trees but neither `count` nor `log_prob`."""
        self.grammar = grammar
        self.tables = Tables(Productions(grammar))
        self.root = self.tables.items[grammar.start]
        self.best = best_weights(self.tables, self.tables.probability, self.tables.lexicon.probability)
        self.sums_from_the_top = False
        if counts:
            is_merged = not grammar.matching.counts_derivations and any(
                rule.is_pattern for rule in grammar.phrasal_rules
            )
            self.sums_from_the_top = not (is_merged or self.tables.cycles)
            counting = Tables(Productions(grammar, for_counting=True)) if is_merged else self.tables
            self.counts = Summation(counting, count_weights(counting), grammar.start)
            inside = sum_weights(self.tables, self.tables.probability, self.tables.lexicon.probability)
            self.inside = Summation(self.tables, inside, grammar.start)
        self.log_production = log(self.tables.probability)
        self.log_entry = log(self.tables.lexicon.probability)
        self.scanner = self.tables.lexicon.scanner
        self.labels = [shown_name(symbol) if isinstance(symbol, str) else None for symbol in self.tables.symbols]
        self.restricted: dict[frozenset[int], CompiledGrammar] = {}  # by barred rules

    def without(self, barred: frozenset[int]) -> "CompiledGrammar":
        """The same tables, in which the rules of these numbers build nothing."""
        if not barred:
            return self
        if (other := self.restricted.get(barred)) is None:
            other = copy.copy(self)
            other.best, other.restricted = without_rules(self.tables, self.best, barred), {}
            other.counts, other.inside = (
                Summation(each.tables, without_rules(each.tables, each.weights, barred), self.grammar.start)
                for each in (self.counts, self.inside)
            )
            if len(self.restricted) < _MOST_BARRED_SETS:
                self.restricted[barred] = other
        return other

    @property
    def log_inside_weights(self) -> Weights:
        return self.inside.log_weights

    @cached_property
    def is_fragment(self) -> Flags:
        """By item: whether it is a category that says something of its words, as a bare wildcard does not."""
        links, is_wild = self.tables.links, np.zeros(len(self.tables.symbols), bool)
        if ANY_WORD in self.tables.items:
            is_wild[self.tables.items[ANY_WORD]] = True
            while len(found := links.parent[is_wild[links.child] & ~is_wild[links.parent]]):
                is_wild[found] = True
        return np.asarray((self.tables.structure.kind == CATEGORY) & ~is_wild)

    @cached_property
    def has_cost(self) -> Flags:
        """By item: whether it is a category that bears on which match wins."""
        has_cost = self.grammar.matching.has_cost
        return np.array([isinstance(symbol, str) and has_cost(symbol) for symbol in self.tables.symbols], bool)

    def with_best_scores_from(self, values: Floats) -> "CompiledGrammar":
        """The same tables, with other parameters behind the charts of best scores."""
        other, padded = copy.copy(self), np.append(values, 1.0)
        other.best = best_weights(self.tables, padded[self.tables.parameter], self.tables.lexicon.values(values))
        return other

    def with_only(self, rules: Flags) -> "CompiledGrammar":
        """Return the same tables, with charts that hold only what some of the rules can build. Scores mean nothing."""
        other, allowed = copy.copy(self), np.append(rules, True)
        other.best = allowing_weights(self.tables, allowed[self.tables.rule], allowed[self.tables.lexicon.rule])
        return other

    def matches(self, tokens: Sequence[str]) -> Ints:
        return matches_in(self.tables, tokens)

    def seeds(self, matches: Ints) -> tuple[Seeds, Ints]:
        """Seeds with their best scores, and the lexicon entry behind each."""
        return look_up(matches, self.tables.lexicon.first, self.tables.lexicon.item, self.best.entry)

    def forest(self, reading: Reading, *, whole: bool = True) -> "ChartForest":
        """Fill the chart of one reading, by default only for parses of all of it. Raises ChartTooLarge."""
        allowed = self.without(reading.barred)
        return ChartForest(allowed, reading.tokens, *allowed.seeds(allowed.matches(reading.tokens)), whole=whole)

    def count(self, tokens: Sequence[str], matches: Ints) -> int | float:
        """The number of trees: an exact integer below 2**53, else a float, or infinity."""
        if self.counts.tables is not self.tables:
            matches = matches_in(self.counts.tables, tokens)
        count, may_overflow = self.counts.plain(matches, len(tokens))
        if count == math.inf and may_overflow:  # a cycle, or only more than a float can hold
            return _huge(self.counts.logarithm(matches, len(tokens)))
        return int(count) if count < 2**53 else count

    def log_prob(self, matches: Ints, length: int) -> float:
        total, _ = self.inside.plain(matches, length)
        return math.log(total) if total > LEAST_PLAIN_TOTAL else self.inside.logarithm(matches, length)

    def totals(self, forest: "ChartForest") -> tuple[int | float, float | None]:
        """A sentence's `count` and any `log_prob`, from its forest, where `sums_from_the_top`."""
        inside, tokens = self.inside.weights, forest.tokens
        weights = self.best.production, (self.counts.weights.empty, inside.empty), (inside.production, inside.entry)
        count, total = count_and_inside(
            self.tables.structure, forest.chart, forest.seeds, forest.entries, self.root, *weights
        )
        if not count:
            return 0, None
        if GIVEN_UP < count < 2**53 and total > LEAST_PLAIN_TOTAL:
            return int(count), math.log(total)
        matches = self.matches(tokens)
        return self.count(tokens, matches), self.log_prob(matches, len(tokens))

    def best_chart(self, seeds: Seeds, length: int, whole: bool = False) -> Chart:
        # Trees and fragments need the full chart later, so one that may be too large must be found out now.
        is_small = len(self.tables.symbols) * length * (length + 1) // 2 < MAX_CHART_ITEMS
        lookahead = self.tables.lookahead if whole and is_small else NO_LOOKAHEAD
        chart = fill_chart_looking_ahead(self.tables.structure, self.best, seeds, length, lookahead)
        if chart.status == TOO_LARGE:
            raise ChartTooLarge
        return chart

    def tree(self, derivation: Ints, entries: Ints, tokens: Sequence[str]) -> Tree:
        """Build the tree of a category's derivation."""
        tables, structure, leaves = self.tables, self.tables.structure, self.grammar.matching.leaves
        numbers, labels, rules = (tables.rule, tables.lexicon.rule), self.labels, self.grammar.rules
        rows = shown_rows(structure.kind, structure.left, structure.right, *numbers, derivation, entries)
        built: list[tuple[Tree | str, ...]] = [()] * (len(rows) + 1)  # by depth: the daughters so far, from the right
        for item, start, end, is_seed, rule, depth in rows[::-1].tolist():
            daughters: tuple[Tree | str, ...] = leaves(tokens[start:end]) if is_seed else built[depth + 1]
            if (label := labels[item]) is not None:
                daughters = (Tree(label, daughters, start, end, rules[rule]),)
            if not is_seed:
                built[depth + 1] = ()
            built[depth] = daughters + built[depth]
        return cast(Tree, built[0][0])

    def step(self, row: Sequence[int], entries: Ints, tokens: Sequence[str]) -> Step:
        """A row of a derivation, in the terms of the grammar as written."""
        item, start, end, production, split = row
        label, tables = self.labels[item] or None, self.tables
        if production == SEED:
            entry = entries.item(split)
            rule, log_prob = tables.lexicon.rule.item(entry), self.log_entry.item(entry)
            words, parts = self.grammar.matching.leaves(tokens[start:end]), []
        else:
            rule, log_prob, words = tables.rule.item(production), self.log_production.item(production), ()
            left, right = tables.structure.left.item(production), tables.structure.right.item(production)
            parts = [part for part in ((left, start, split), (right, split, end)) if part[0] != NONE]
        written = None if rule == NONE else self.grammar.rules[rule]
        return Step(label, start, end, tuple(parts), words, written, log_prob)


def matches_in(tables: Tables, tokens: Sequence[str]) -> Ints:
    return np.fromiter(chain.from_iterable(tables.lexicon.scanner.matches(tokens)), np.int32).reshape(-1, 3)


def _huge(logarithm: float) -> int | float:
    """Exponentiate a logarithm. Past the largest float, the result is an integer with the right leading digits."""
    if logarithm == math.inf or logarithm < math.log(sys.float_info.max):
        return math.exp(logarithm)
    digits = logarithm / math.log(10)
    return round(10 ** (digits % 1 + 12)) * int(10 ** (int(digits) - 12))


class ChartForest:
    """The packed forest that a chart of best scores holds. Its nodes are (item, start, end)."""

    def __init__(
        self, compiled: CompiledGrammar, tokens: Sequence[str], seeds: Seeds, entries: Ints, *, whole: bool = False
    ) -> None:
        """With `whole`, it may lack the nodes that no parse of the whole sentence could have. That is quicker."""
        self.compiled, self.tokens, self.seeds, self.entries = compiled, tokens, seeds, entries
        self.chart = compiled.best_chart(seeds, len(tokens), whole)
        self.root = (compiled.root, 0, len(tokens))
        self._arguments = compiled.tables.structure, compiled.best, self.chart, seeds
        self._ways: dict[Hashable, list[tuple[float, Step]]] = {}

    def ways(self, node: Hashable) -> list[tuple[float, Step]]:
        if node not in self._ways:
            place = cast(tuple[int, int, int], node)
            ways, scores = ways_to_build(*self._arguments, *place)
            self._ways[node] = [
                (float(scores[way]), self.step([*place, *ways[way].tolist()]))
                for way in np.argsort(-scores, kind="stable")
            ]
        return self._ways[node]

    def span(self, node: Hashable) -> tuple[int, int]:
        return cast(tuple[int, int, int], node)[1:]

    def step(self, row: Sequence[int]) -> Step:
        return self.compiled.step(row, self.entries, self.tokens)

    def best_derivation(self, item: int, start: int, end: int) -> Ints:
        return best_derivation(*self._arguments, item, start, end)

    def best_tree(self, item: int, start: int, end: int) -> Tree:
        return self.compiled.tree(self.best_derivation(item, start, end), self.entries, self.tokens)

    def items_over(self, start: int, end: int) -> Ints:
        """The items over a span, in ascending order."""
        if start == end:
            return ints(np.flatnonzero(self.compiled.tables.nullable))
        return self.chart.item[self.chart.first[start, end] : self.chart.first[start, end + 1]]

    def has(self, item: int, start: int, end: int) -> bool:
        return bool((self.items_over(start, end) == item).any())

    def best_category(self, start: int, end: int) -> tuple[int, float] | None:
        """The likeliest category over a span, with its score."""
        items, scores = self._best_categories
        return None if items[start][end] == NONE else (items[start][end], scores[start][end])

    @cached_property
    def _best_categories(self) -> tuple[list[list[int]], list[list[float]]]:
        items, scores = best_items(self.chart, self.compiled.is_fragment)
        return items.tolist(), scores.tolist()
