"""A sentence's matches set against one another, where a notation's own program acts on just one of them."""

from collections.abc import Iterator, Sequence
from operator import attrgetter
from pathlib import PurePath
from typing import NamedTuple

from workbench.grammar.matching import Rank, Reading
from workbench.grammar.sentences import Sentence
from workbench.grammar.trees import Tree
from workbench.parsing.compiled import ChartForest, CompiledGrammar
from workbench.parsing.finalists import Finalist, finalists
from workbench.parsing.forest import ScoredTree
from workbench.parsing.pieces import trees_under

_RANK = attrgetter("rank")


class Contender(NamedTuple):
    """One match of a sentence. The spans of its `tree` count the tokens of its `reading`. The lowest `rank` wins."""

    rank: Rank
    tree: Tree
    reading: Reading

    @property
    def label(self) -> str:
        return _daughter(self.tree).label


def _daughter(tree: Tree) -> Tree:
    return first if isinstance(first := tree.children[0], Tree) else tree


class Contest:
    """The matches of a sentence in the `readings` that parse. It fills a chart for each that is not among `forests`."""

    def __init__(
        self,
        compiled: CompiledGrammar,
        sentence: Sentence,
        readings: Sequence[Reading],
        forests: dict[Reading, ChartForest] | None = None,
    ) -> None:
        self._readings, self._forests = readings, forests or {}
        self._compiled, self._matching, self._sentence = compiled, compiled.grammar.matching, sentence

    def winner(self) -> Contender:
        finals = ((each, reading) for reading in self._readings for each in self._finalists(reading))
        best, reading = min(finals, key=lambda pair: pair[0].rank)
        return Contender(best.rank, best.scored().tree, reading)

    def ranked(self, tree: Tree, reading: Reading) -> Contender:
        return Contender(self._matching.rank(tree, reading.tokens, self._sentence), tree, reading)

    def best_in(self, reading: Reading) -> ScoredTree:
        """Return the tree that wins in one reading."""
        return min(self._finalists(reading), key=_RANK).scored()

    def rivals(self, categories: Sequence[str]) -> list[Contender]:
        """List the best matches under some daughters of the start symbol, and a bounded number of others, by rank."""
        found = []
        for reading in self._readings:
            finals = (each.scored().tree for each in self._finalists(reading))
            trees = [tree for tree in finals if (rule := _daughter(tree).rule) and rule.lhs in categories]
            trees += trees_under(self._forest(reading), categories)
            found += [self.ranked(tree, reading) for tree in trees]
        return sorted(found, key=_RANK)

    def _finalists(self, reading: Reading) -> Iterator[Finalist]:
        return finalists(self._forest(reading), self._matching.referee(reading.tokens, self._sentence))

    def _forest(self, reading: Reading) -> ChartForest:
        if reading not in self._forests:
            self._forests[reading] = self._compiled.forest(reading)
        return self._forests[reading]

    def slots(self, match: Contender) -> dict[str, object]:
        return self._matching.slots(match.tree, match.reading.tokens, self._sentence)

    def misfit(self, match: Contender) -> str | None:
        """Say how a match's slots differ from any that the sentence has, or return None if they agree."""
        if self._sentence.slots is None:
            return None
        return self._matching.misfit(match.tree, match.reading.tokens, self._sentence)

    def lead(self, won: Contender, categories: Sequence[str]) -> str:
        """Say why the winner beats the best match that means something else. It is empty if there is none."""
        meaning = won.label, self.slots(won)
        second = next((each for each in self.rivals(categories) if (each.label, self.slots(each)) != meaning), None)
        return self.defeat(won, second, self._named(second, won)) if second else ""

    def defeat(self, won: Contender, loser: Contender, losers_name: str) -> str:
        return f"{self._named(won, loser)} wins over {losers_name}: {self._matching.reason(won.rank, loser.rank)}"

    def _named(self, match: Contender, other: Contender) -> str:
        """Name a match by its label and its rule's place, and by its slots if another has the same label."""
        rule, slots = _daughter(match.tree).rule, self.slots(match) if match.label == other.label else {}
        values = ", ".join(f"{name}: {value}" for name, value in slots.items())
        place = f" ({PurePath(rule.source).name}:{rule.line})" if rule and rule.source else ""
        return match.label + (values and f" with {values}") + place
