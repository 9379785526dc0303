"""How much a new rule looks like the grammar's own: its prior odds of being a rule of the language.

Rules are rows of items here: the mother, then the daughters, padded with NONE.
"""

from collections import Counter, defaultdict
from functools import cached_property
from itertools import pairwise

import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.graphs.hashing import first_equals, row_keys
from workbench.acquisition.graphs.proposals import Trait
from workbench.acquisition.priors.counting import Tally, WittenBell, distinct, join, keys
from workbench.acquisition.propose.rules.guide import MOST_DAUGHTERS, padded, right_sides
from workbench.execution.jit import Flags, Floats, Hashes, Ints
from workbench.parsing.compiled import CompiledGrammar
from workbench.parsing.productions import NONE
from workbench.parsing.tables import CATEGORY, STATE

_BEGIN, _HOLE = -2, -3
_BASIS = "rules", "daughter", "mother", "_root", "_is_orphan"  # all else follows from these
_MOST_FILLERS = 300  # a place that takes more than this says nothing of their likeness


class Shapes:
    def __init__(self, compiled: CompiledGrammar) -> None:
        grammar, self._root = compiled.grammar, compiled.root
        items, kind = compiled.tables.items, compiled.tables.structure.kind
        sides = (
            (items[rule.lhs], *(items[symbol] for symbol in side))
            for rule in grammar.phrasal_rules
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
        self.mother = constants.NEW_RULES * (count(rules[is_branching, 0]) + 1 + constants.UNDEFINED_RULES * undefined)
        self._measured: tuple[Hashes, Floats] | None = None

    def take_over(self, earlier: "Shapes") -> None:
        """Keep what was measured before an edit, if the edit has left all that it rests on."""
        if all(np.array_equal(vars(self)[name], vars(earlier)[name]) for name in _BASIS):
            self._measured = vars(earlier)["_measured"]

    def measures(self, rows: Ints) -> Floats:
        """Return for each row its `prior`, and then its `traits`."""
        hashes, found = row_keys(rows), np.empty((len(rows), 1 + len(Trait)))
        is_new = np.ones(len(rows), bool)
        if self._measured:
            old, values = self._measured
            places = first_equals(np.concatenate([old, hashes]))[len(old) :]
            is_new = places >= len(old)
            found[~is_new] = values[places[~is_new]]
        found[is_new] = np.column_stack([self.prior(rows[is_new]), self.traits(rows[is_new])])
        self._measured = hashes, found
        return found

    def prior(self, rows: Ints) -> Floats:
        shape = (
            constants.BIGRAM * self._bigram(rows)
            + constants.ANALOGY * self._analogy(rows)
            + constants.RECURSION * self._recursion(rows)
        )
        daughters = rows[:, 1:]
        for applies, factor in (
            (self._is_orphan[daughters].any(axis=1), constants.UNUSED_DAUGHTER),
            (self._only_projects[daughters].any(axis=1), constants.UNARY_DAUGHTER),
            ((daughters == self._root).any(axis=1) & (not self._start_is_inside), constants.UNARY_DAUGHTER),
            (~self._has_head(rows), constants.HEADLESS),
            (self._is_reducible(rows), self._reducible_odds),
        ):
            shape *= np.where(applies, factor, 1.0)
        return self.mother[rows[:, 0]] * shape

    def traits(self, rows: Ints) -> Floats:
        """Measure each rule by the columns of `Trait`."""
        new_edges = self._new_edge(rows, is_last=False) + self._new_edge(rows, is_last=True)
        return np.column_stack([self._adjoins(rows), new_edges])

    def _new_edge(self, rows: Ints, is_last: bool) -> Floats:
        """Return the share of the word classes at one end of a rule with which its mother could not begin or end."""
        classes = self._edge_classes(is_last)
        daughters = rows[np.arange(len(rows)), (rows[:, 1:] != NONE).sum(axis=1) if is_last else 1]
        firsts, inverse = distinct(keys(rows[:, 0], daughters))
        pairs = zip(rows[firsts, 0].tolist(), daughters[firsts].tolist(), strict=True)
        sets = ((classes.get(mother), classes.get(daughter) or {daughter}) for mother, daughter in pairs)
        return np.array([len(new - old) / len(new) if old else 0.0 for old, new in sets])[inverse]

    def _edge_classes(self, is_last: bool) -> dict[int, set[int]]:
        """For each mother, the categories without rules of their own that can stand first in it, or last."""
        below = defaultdict[int, set[int]](set)
        for mother, *daughters in self._lists:
            below[mother].update(daughters[-1:] if is_last else daughters[:1])
        classes = {}
        for mother in below:
            reached, pending = set(below[mother]), list(below[mother])
            while pending:
                pending += (new := below.get(pending.pop(), set()) - reached)
                reached |= new
            classes[mother] = reached - below.keys()
        return classes

    def _adjoins(self, rows: Ints) -> Flags:
        """Whether a rule only joins something to its mother, or repeats the daughters of an existing rule.

        Such a rule can stand in for many different ones that a young grammar lacks.
        """
        is_repeat = Tally(row_keys(self.rules[:, 1:]))[row_keys(rows[:, 1:])] > 0
        return np.asarray(is_repeat | (rows[:, 1:] == rows[:, :1]).any(axis=1))

    @cached_property
    def _steps(self) -> tuple[Ints, Ints, Ints]:
        """The mother, previous daughter and next daughter of each step in the rules, the last of which is to NONE."""
        framed = _framed(self.rules)
        row, column = np.nonzero(framed[:, :-1] != NONE)
        return self.rules[row, 0], framed[row, column], framed[row, column + 1]

    @cached_property
    def _given_mother(self) -> WittenBell:
        mother, _, daughter = self._steps
        return WittenBell(keys(mother), daughter)

    def _bigram(self, rows: Ints) -> Floats:
        """Each daughter, given the mother and the daughter before it."""
        mother, before, daughter = self._steps
        given_before, given_both = WittenBell(keys(before), daughter), WittenBell(keys(mother, before), daughter)
        framed, total = _framed(rows), np.ones(len(rows))
        for befores, daughters in pairwise(framed.T):
            firsts, inverse = distinct(keys(rows[:, 0], befores, daughters))  # far fewer than the rows
            mother, before, daughter = rows[firsts, 0], befores[firsts], daughters[firsts]
            alone = self.daughter[daughter]
            lower = given_before(keys(before), daughter, alone) + self._given_mother(keys(mother), daughter, alone)
            total *= np.where(before == NONE, 1, given_both(keys(mother, before), daughter, lower / 2))[inverse]
        return total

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
        existing, swapped, added = Tally(row_keys(self.rules)), np.zeros(len(rows)), np.zeros(len(rows))
        for column in range(1, rows.shape[1]):
            edited, daughter = rows.copy(), rows[:, column]
            edited[:, column] = np.where(daughter == NONE, NONE, _HOLE)
            new, old = join(row_keys(edited), places)
            swap = alike(keys(fillers[old]), daughter[new], self.daughter[daughter[new]], constants.UNLIKE_SWAPS)
            swapped += np.bincount(new, swap, len(rows)) / length
            edited[:, column] = NONE
            times = existing[row_keys(edited)]
            new = np.flatnonzero((times > 0) & (daughter != NONE))
            extra = self._given_mother(keys(rows[new, 0]), daughter[new], self.daughter[daughter[new]])
            added[new] += times[new] * extra / length[new]
        dropped = Tally(self._edits(self.rules, NONE)[1])[row_keys(rows)] / (length + 1)
        edit = constants.SWAP * swapped + constants.ADD * added + constants.DROP * dropped
        return np.asarray(edit / np.maximum(self._rule_count[rows[:, 0]], 1))

    def _recursion(self, rows: Ints) -> Floats:
        """The share of other mothers that have the same rule around themselves, like X -> X and X."""

        def around_mother(rows: Ints) -> Hashes:
            return row_keys(np.where(rows == rows[:, :1], _HOLE, rows))

        is_recursive = (rows[:, 1:] == rows[:, :1]).any(axis=1)
        return np.asarray(
            is_recursive
            * Tally(around_mother(self.rules))[around_mother(rows)]
            / max(np.count_nonzero(self._rule_count), 1)
        )

    @cached_property
    def _heads(self) -> Tally:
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
        return Tally(row_keys(padded(heads, least_width=2)))

    def _has_head(self, rows: Ints) -> Flags:
        is_head = self._heads[keys(rows[:, :1], rows[:, 1:])] > 0
        return np.asarray(is_head.any(axis=1) | (self._rule_count[rows[:, 0]] == 0))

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
        return min((reducible + 0.5) / (len(long) - reducible + 2), 1.0)


def _framed(rows: Ints) -> Ints:
    """Return the daughters, between a mark for the beginning and one more NONE."""
    framed = np.full((len(rows), rows.shape[1] + 1), NONE, np.int32)
    framed[:, 0], framed[:, 1:-1] = _BEGIN, rows[:, 1:]
    return framed
