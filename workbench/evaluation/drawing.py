"""Drawing derivations at random, each as likely as any other."""

import bisect
import itertools
import math
import random
from typing import NamedTuple

from workbench.evaluation.counting import DEFAULT_LENGTH, counts_by_node
from workbench.evaluation.derivations import DerivationGraph, Option, Part, Use, context_free_graph
from workbench.evaluation.feature_derivations import feature_graph
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Word

_MOST_STEPS = 2000  # of one derivation; only a cycle that takes no words needs more


class Drawn(NamedTuple):
    """A derivation's words, the rules and parts that it used, and the optional parts that it `skipped`."""

    words: list[Word]
    used: set[Use]
    skipped: set[Use]


class Drawer:
    """Draws from all derivations or, if they are endless, from those of up to `max_length` words.

    With `evenness` below 1, each choice goes by that power of its number of derivations, which favours rare ones.
    `by_phrasings`, a list counts as one word, so that a template with a long range is drawn no more often.
    """

    def __init__(self, grammar: Grammar, seed: int = 0, evenness: float = 1.0, by_phrasings: bool = False) -> None:
        build = feature_graph if grammar.has_features else _as_written
        self.graph: DerivationGraph = build(grammar)
        self._chance, self._evenness = random.Random(seed), evenness
        self.max_length, self._counts = counts_by_node(self.graph, DEFAULT_LENGTH)
        if by_phrasings and self.max_length is None and grammar.matching.has_slots:
            self.graph.take_lists_as_words()
            self._counts = counts_by_node(self.graph, DEFAULT_LENGTH)[1]
        self._tails: dict[tuple[Part, ...], dict[int, float]] = {(): {0: 1.0}}
        self._options: dict[tuple[int, int], list[float]] = {}
        self._sizes: dict[tuple[tuple[Part, ...], int], tuple[list[int], list[float]]] = {}

    def draw(self, node: int | None = None) -> Drawn | None:
        """Draw a derivation of the root or of another node. None if it has none."""
        node = self.graph.root if node is None else node
        if not (lengths := self._counts[node]):
            return None
        drawn, first = Drawn([], set(), set()), list(lengths)[self._pick(self._summed(list(lengths.values())))]
        pending: list[tuple[Part, int]] = [(node, first)]
        for _ in range(_MOST_STEPS):
            if not pending:
                return drawn
            part, length = pending.pop()
            if isinstance(part, Word):
                drawn.words.append(part)
                continue
            option = self._option(part, length)
            drawn.used.update(option.uses)
            drawn.skipped.update(() if option.parts or option.uses else self.graph.options[part][-1].uses)
            pending += reversed(self._shared_out(option.parts, length))
        return None

    def _option(self, node: int, length: int) -> Option:
        options = self.graph.live[node]
        if len(options) == 1:
            return options[0]
        if (node, length) not in self._options:
            self._options[node, length] = self._summed([self._tail(each.parts).get(length, 0.0) for each in options])
        return options[self._pick(self._options[node, length])]

    def _shared_out(self, parts: tuple[Part, ...], length: int) -> list[tuple[Part, int]]:
        """Give each part its number of words. Where all derivations are drawn from, lengths are all 0."""
        if self.max_length is None:
            return [(part, 0) for part in parts]
        result = []
        for at, part in enumerate(parts):
            sizes, sums = self._sizes.get((parts[at:], length)) or self._sizes_of_first(parts[at:], length)
            size = sizes[self._pick(sums)]
            result.append((part, size))
            length -= size
        return result

    def _sizes_of_first(self, parts: tuple[Part, ...], length: int) -> tuple[list[int], list[float]]:
        """Return the numbers of words that the first part can take, and their summed weights."""
        own, rest = self._of(parts[0]), self._tail(parts[1:])
        sums = self._summed([count * rest.get(length - n, 0.0) for n, count in own.items()])
        return self._sizes.setdefault((parts, length), (list(own), sums))

    def _of(self, part: Part) -> dict[int, float]:
        if isinstance(part, int):
            return {0: 1.0} if part in self.graph.units else self._counts[part]
        return {0 if self.max_length is None else self.graph.length(part): self.graph.grammar.matching.size(part)}

    def _tail(self, parts: tuple[Part, ...]) -> dict[int, float]:
        for at in reversed(range(len(parts) if parts not in self._tails else 0)):
            if parts[at:] not in self._tails:
                counts = self._tails[parts[at:]] = {}
                for (n, one), (m, other) in itertools.product(
                    self._of(parts[at]).items(), self._tails[parts[at + 1 :]].items()
                ):
                    if n + m <= (self.max_length or 0):
                        counts[n + m] = min(counts.get(n + m, 0.0) + one * other, 1e150)
        return self._tails[parts]

    def _summed(self, counts: list[float]) -> list[float]:
        return list(itertools.accumulate(math.pow(count, self._evenness) if count else 0.0 for count in counts))

    def _pick(self, sums: list[float]) -> int:
        return min(bisect.bisect(sums, self._chance.random() * sums[-1]), len(sums) - 1)


def _as_written(grammar: Grammar) -> DerivationGraph:
    return context_free_graph(grammar, for_counting=True, as_written=True)
