"""How much a new rule looks like the grammar's own: its prior odds of being a rule of the language.

Rules are rows of items here: the mother, then the daughters, padded with NONE.
"""

from collections import Counter, defaultdict
from functools import cached_property

import numpy as np

from workbench.acquisition.counting import Tally, WittenBell, join, keys, row_keys
from workbench.acquisition.guide import MOST_DAUGHTERS, padded, right_sides
from workbench.parsing.compiled import CompiledGrammar
from workbench.parsing.jit import Flags, Floats, Hashes, Ints
from workbench.parsing.productions import NONE
from workbench.parsing.tables import CATEGORY, STATE

P = dict(
    ana=0.5,
    ins=0.15,
    dele=0.05,
    lean=1.0,
    start=0.02,
    proj=0.1,
    sim0=0.2,
    orph=10.0,
    undef=10.0,
    hd=0.2,
    alpha=0.1,
    red=1.0,
    head=1.0,
    self=1.0,
)
_BEGIN, _HOLE = -2, -3
_MOST_FILLERS = 300  # a place that takes more than this says nothing of their likeness


class Shapes:
    def __init__(self, compiled: CompiledGrammar) -> None:
        grammar, self._root = compiled.grammar, compiled.root
        items, kind = compiled.tables.items, compiled.tables.structure.kind
        sides = (
            (items[rule.lhs], *(items[symbol] for symbol in side))
            for rule in grammar.rules
            if rule.word is None
            for side in right_sides(rule, 4 if rule.is_pattern else MOST_DAUGHTERS)
        )
        self._lists = [list(row) for row in dict.fromkeys(sides)]
        self.rules = rules = padded(self._lists, least_width=3)
        size, is_branching = len(kind), rules[:, 2] != NONE

        def count(items: Ints) -> Floats:
            """By item, and then 0 for NONE."""
            return np.bincount(items[items != NONE], None, size + 1).astype(float)

        uses = count(rules[:, 1:])
        self._rule_count = count(rules[:, 0])
        self._start_is_inside = uses[self._root] > 0
        self._is_orphan = np.append(kind == CATEGORY, False) & (uses == 0)
        self._is_orphan[self._root] = False
        self._only_projects = (uses > 0) & (count(rules[is_branching, 1:]) == 0)
        weights = np.append(uses[:-1] + 0.5 * (kind != STATE) + self._is_orphan[:-1], len(rules) + 1)
        self.daughter = weights / weights.sum()  # the place for NONE holds the chance that a rule ends
        undefined = count(np.array([items[name] for name in grammar.categories if not grammar.rules_for(name)], int))
        self.mother = P["alpha"] * (count(rules[is_branching, 0]) + P["self"] + P["undef"] * undefined) ** P["head"]

    def prior(self, rows: Ints) -> Floats:
        shape = (1 - P["ana"]) * self._bigram(rows) + P["ana"] * self._analogy(rows)
        daughters = rows[:, 1:]
        for applies, factor in (
            (self._is_orphan[daughters].any(axis=1), P["orph"]),
            (self._only_projects[daughters].any(axis=1), P["proj"]),
            ((daughters == self._root).any(axis=1) & (not self._start_is_inside), P["start"]),
            (~self._has_head(rows), P["hd"]),
            (self._is_reducible(rows), self._reducible_odds ** P["red"]),
        ):
            shape *= np.where(applies, factor, 1.0)
        return self.mother[rows[:, 0]] * shape

    @staticmethod
    def _steps(rows: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """The row, mother, previous daughter and next daughter of each step, the last of which is to NONE."""
        framed = np.column_stack([np.full(len(rows), _BEGIN), rows[:, 1:], np.full(len(rows), NONE)])
        row, column = np.nonzero(framed[:, :-1] != NONE)
        return row, rows[row, 0], framed[row, column], framed[row, column + 1]  # type: ignore[return-value]

    @cached_property
    def _given_mother(self) -> WittenBell:
        _, mother, _, daughter = self._steps(self.rules)
        return WittenBell(keys(mother), daughter)

    def _bigram(self, rows: Ints) -> Floats:
        """Each daughter, given the mother and the daughter before it."""
        _, mother, before, daughter = self._steps(self.rules)
        given_before, given_both = WittenBell(keys(before), daughter), WittenBell(keys(mother, before), daughter)
        row, mother, before, daughter = self._steps(rows)
        alone = self.daughter[daughter]
        lower = (given_before(keys(before), daughter, alone) + self._given_mother(keys(mother), daughter, alone)) / 2
        return np.exp(np.bincount(row, np.log(given_both(keys(mother, before), daughter, lower, P["lean"])), len(rows)))

    @staticmethod
    def _edits(rows: Ints, put: int) -> tuple[Ints, Hashes, Ints]:
        """For each daughter of each row: the row, its key with something else in that place, and the daughter."""
        row, column = np.nonzero(rows[:, 1:] != NONE)
        edited = rows[row]
        edited[np.arange(len(row)), column + 1] = put
        return row, row_keys(edited), rows[row, column + 1]  # type: ignore[return-value]

    def _analogy(self, rows: Ints) -> Floats:
        """Take one of the mother's rules; swap a daughter for one found in the same places, add one, or drop one."""
        _, places, fillers = self._edits(self.rules, _HOLE)
        company = Tally(places)[places]
        few = company <= _MOST_FILLERS
        places, fillers, company = places[few], fillers[few], company[few]
        a, b = join(places, places)
        alike = WittenBell(keys(fillers[a[a != b]]), fillers[b[a != b]], 1 / (company[a[a != b]] - 1))

        length = (rows[:, 1:] != NONE).sum(axis=1)
        row, holed, daughter = self._edits(rows, _HOLE)
        new, old = join(holed, places)
        swap = alike(keys(fillers[old]), daughter[new], self.daughter[daughter[new]], P["sim0"])
        swapped = np.bincount(row[new], swap, len(rows)) / length
        extra = self._given_mother(keys(rows[row, 0]), daughter, self.daughter[daughter])
        added = np.bincount(row, Tally(row_keys(self.rules))[self._edits(rows, NONE)[1]] * extra, len(rows)) / length
        dropped = Tally(self._edits(self.rules, NONE)[1])[row_keys(rows)] / (length + 1)
        edit = (1 - P["ins"] - P["dele"]) * swapped + P["ins"] * added + P["dele"] * dropped
        return np.asarray(edit / np.maximum(self._rule_count[rows[:, 0]], 1))

    def _has_head(self, rows: Ints) -> Flags:
        """A mother's heads are itself, and the few daughters, rare elsewhere, of which each of its rules has one."""
        sides: defaultdict[int, list[set[int]]] = defaultdict(list)
        for mother, *daughters in self._lists:
            sides[mother] += [set(daughters)] if daughters else []
        mothers = Counter(daughter for own in sides.values() for daughter in set().union(*own))
        heads = [(mother, mother) for mother in sides]
        for mother, left in sides.items():
            while left:
                counts = Counter(daughter for side in left for daughter in side)
                head = max(sorted(counts), key=lambda daughter: counts[daughter] / mothers[daughter] ** 0.5)
                heads.append((mother, head))
                left = [side for side in left if head not in side]
        known = Tally(row_keys(padded(heads, least_width=2)))
        return np.asarray((known[keys(rows[:, :1], rows[:, 1:])] > 0).any(axis=1) | (self._rule_count[rows[:, 0]] == 0))

    @cached_property
    def _collectable(self) -> Tally:
        """The pairs of daughters that some rule collects, directly or through unary rules."""
        lengths = (self.rules[:, 1:] != NONE).sum(axis=1)
        unary, pairs = self.rules[lengths == 1, :2], self.rules[lengths == 2, 1:3]
        for column in 0, 1:
            lowest = pairs
            for _ in range(3):
                above, below = join(keys(lowest[:, column]), keys(unary[:, 0]))
                lowest = lowest[above[:200_000]]
                lowest[:, column] = unary[below[:200_000], 1]
                pairs = np.concatenate([pairs, lowest])
        return Tally(row_keys(pairs))

    def _is_reducible(self, rows: Ints) -> Flags:
        """Whether a rule of three daughters or more spells out what could be one."""
        collectable = self._collectable[keys(rows[:, 1:-1], rows[:, 2:])] > 0
        return np.asarray(collectable.any(axis=1) & ((rows != NONE).sum(axis=1) > 3))

    @cached_property
    def _reducible_odds(self) -> float:
        """A treebank's rules often do that, and a hand-written grammar's seldom, so the grammar sets the penalty."""
        long = self.rules[(self.rules != NONE).sum(axis=1) > 3]
        reducible = int(self._is_reducible(long).sum())
        return min((reducible + 0.5) / (len(long) - reducible + 2), 1.0) / 2
