"""Parsing one sentence with a feature grammar."""

import contextlib
from collections.abc import Callable, Iterable, Mapping, Sequence

from workbench.execution.steps import LargeValue
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.grammar.trees import Tree
from workbench.parsing.unification.automaton import DISAGREEMENT, MISFIT, Automaton, Category, RuleTable
from workbench.parsing.unification.chart import MAX_ATTEMPTS, Abandoned, Chart, Given
from workbench.parsing.unification.clash import Clash, TolerantForest
from workbench.parsing.unification.forest import FeatureForest
from workbench.parsing.unification.tracing import clashes_in

# An automaton that remembers more moves than this is begun again, which bounds memory on any corpus.
MAX_MOVES = 400_000
# Each search for an analysis with few clashes stops after this many attempts.
_CLASH_ATTEMPTS = 150_000
_ANY_NUMBER = 10**6
_BEAM = 4


class FeatureParser(LargeValue):
    """A chart parser for a feature grammar.

    `extra` adds rules, each with a probability, or gives the grammar's own another. Nothing is normalised.
    """

    def __init__(self, grammar: Grammar, extra: Mapping[Rule, float] | None = None) -> None:
        self.table = RuleTable(grammar, extra or {})
        self._automata: dict[int, Automaton] = {}

    def __getstate__(self) -> dict[str, object]:
        return {"table": self.table, "_automata": {}}

    def forest(
        self, tokens: Sequence[str], given: Iterable[Given] = (), max_attempts: int = MAX_ATTEMPTS
    ) -> FeatureForest:
        """Every constituent of a sentence, whether or not it parses. Raises Abandoned."""
        return FeatureForest(Chart(self._automaton(0), tokens, given, max_attempts=max_attempts))

    def clashes(self, tokens: Sequence[str], skeleton: Tree) -> list[Clash]:
        """Find the feature clashes that keep a sentence from parsing, given a tree of its skeleton.

        They are those of the likeliest analysis with the fewest clashes, if it has at most two and is found
        soon enough. Otherwise they are those of the skeleton's tree.
        """
        with contextlib.suppress(Abandoned):
            for tolerance in (DISAGREEMENT, MISFIT, 2 * MISFIT):
                forest = TolerantForest(Chart(self._automaton(tolerance), tokens, max_attempts=_CLASH_ATTEMPTS))
                if forest.parses:
                    return clashes_in(forest)
        with contextlib.suppress(Abandoned):
            forest = TolerantForest(Chart(Automaton(self.table, _ANY_NUMBER), tokens, admit=_within(skeleton)))
            if forest.parses:
                return clashes_in(forest)
        return []

    def _automaton(self, tolerance: int) -> Automaton:
        automaton = self._automata.get(tolerance)
        if automaton is None or automaton.size > MAX_MOVES // (4 if tolerance else 1):
            automaton = self._automata[tolerance] = Automaton(self.table, tolerance)
        return automaton


def _within(tree: Tree) -> Callable[[Category, int, int], bool]:
    """Make a filter that admits a tree's constituents: of each, the first few with the fewest faults so far."""
    wanted = {(node.label, node.start, node.end) for node in tree.subtrees()}
    admitted: dict[object, list[int]] = {}

    def admit(category: Category, start: int, end: int) -> bool:
        key = category.name, start, end
        if isinstance(category.name, str) and key not in wanted:
            return False
        faults = admitted.setdefault(key, [])
        if any(f < category.faults for f in faults) or faults.count(category.faults) >= _BEAM:
            return False
        faults.append(category.faults)
        return True

    return admit
