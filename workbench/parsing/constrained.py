"""The part of a packed forest whose trees have some brackets and lack others.

It is worked out lazily. A step's score in the whole forest bounds its score here, so only the steps are looked into
that could be among the best.
"""

import heapq
import math
from collections.abc import Collection, Generator, Hashable, Sequence
from typing import Any, NamedTuple

from workbench.grammar.brackets import Bracket
from workbench.grammar.grammar import Grammar
from workbench.grammar.sentences import Sentence
from workbench.parsing.compiled import ChartForest
from workbench.parsing.forest import Forest, Step
from workbench.parsing.unification.forest import FeatureForest


class _Node(NamedTuple):
    """A node of the whole forest, with the brackets that must stand in it and the nodes above it on the same span."""

    node: Hashable
    needed: frozenset[Bracket]
    above: frozenset[Hashable]


_Way = tuple[float, Step]


class ConstrainedForest:
    """A forest's trees that hold each bracket of `having` and none of `lacking`.

    Around these brackets, a turn round a cycle is left out unless it passes one of them.
    """

    def __init__(
        self, forest: Forest, root: Hashable, having: Collection[Bracket], lacking: Collection[Bracket]
    ) -> None:
        self._forest, self._lacking = forest, frozenset(lacking)
        self.root = _Node(root, frozenset(having), frozenset())
        self._ways: dict[_Node, _RankedWays] = {}

    def ways(self, node: Hashable) -> Sequence[_Way]:
        if not isinstance(node, _Node):
            return self._forest.ways(node)
        if node not in self._ways:
            self._ways[node] = _RankedWays(self, node, self._forest.ways(node.node))
        return self._ways[node]

    def constrained(self, node: _Node, step: Step) -> Step | None:
        """Hand a node's constraints down to the parts of a step. Returns None if the step breaks one."""
        own = Bracket(step.label or "", step.start, step.end)
        if own in self._lacking:
            return None
        left, parts = node.needed - {own}, []
        for part in step.parts:
            start, end = self._forest.span(part)
            above = node.above | {node.node} if (start, end) == own[1:] and own not in node.needed else frozenset()
            if part in above:
                return None
            needed = frozenset(each for each in left if start <= each.start and each.end <= end)
            left -= needed
            is_free = not needed and not any(start <= each.start and each.end <= end for each in self._lacking)
            parts.append(part if is_free else _Node(part, needed, above))
        return None if left else step._replace(parts=tuple(parts))

    def span(self, node: Hashable) -> tuple[int, int]:
        return self._forest.span(node.node if isinstance(node, _Node) else node)


class _RankedWays(Sequence[_Way]):
    """The ways to build one constrained node, best first, each found when it is asked for."""

    def __init__(self, forest: ConstrainedForest, node: _Node, unconstrained: Sequence[_Way]) -> None:
        self._forest, self._node = forest, node
        self.bound = unconstrained[0][0] if unconstrained else -math.inf
        self._untried = list(reversed(unconstrained))
        self._tried: list[tuple[float, int, Step]] = []  # a heap
        self.ranked: list[_Way] = []

    def __getitem__(self, index: Any) -> Any:
        self._rank(index.stop if isinstance(index, slice) else index + 1)
        return self.ranked[index]

    def __len__(self) -> int:
        self._rank(math.inf)
        return len(self.ranked)

    def _rank(self, wanted: float) -> None:
        """Run `ranking` with a stack of its own, since trees can be deeper than Python's."""
        stack = [self.ranking(wanted)]
        while stack:
            if (below := next(stack[-1], None)) is None:
                stack.pop()
            else:
                stack.append(below.ranking(1))

    def ranking(self, wanted: float) -> Generator["_RankedWays", None, None]:
        """Rank so many ways, if there are as many. Yields each part whose best way must be ranked first."""
        while len(self.ranked) < wanted and (self._untried or self._tried):
            if self._tried and (not self._untried or -self._tried[0][0] >= self._untried[-1][0]):
                loss, _, best = heapq.heappop(self._tried)
                self.ranked.append((-loss, best))
                continue
            score, unconstrained = self._untried.pop()
            if (step := self._forest.constrained(self._node, unconstrained)) is None:
                continue
            for ways in (each for each in map(self._forest.ways, step.parts) if isinstance(each, _RankedWays)):
                yield ways
                if not ways.ranked:
                    break
                score += ways.ranked[0][0] - ways.bound
            else:
                heapq.heappush(self._tried, (-score, -len(self._untried), step))


def binding_brackets(sentence: Sentence) -> tuple[Bracket, ...]:
    """Return a sentence's brackets, with that of its label, since one tree must have them all."""
    label = sentence.gold if sentence.brackets and isinstance(sentence.gold, str) else None
    return (*sentence.brackets, *([Bracket(label, 0, len(sentence.tokens))] if label else ()))


def constraints_of(brackets: Sequence[Bracket], grammar: Grammar) -> tuple[list[Bracket], list[Bracket]]:
    """Return what a tree must have, and must lack, by a user's brackets."""
    denied = (each for each in brackets if not each.label)
    lacking = [each._replace(label=name) for each in denied for name in grammar.shown_categories]
    return [each for each in brackets if each.label], lacking


def bracket_misfit(forest: ChartForest | FeatureForest, sentence: Sentence, grammar: Grammar) -> str | None:
    """Say which of a sentence's brackets no parse agrees with, or return None if one agrees with all."""

    def agrees(brackets: Sequence[Bracket]) -> bool:
        part = ConstrainedForest(forest, forest.root, *constraints_of(brackets, grammar))
        return bool(part.ways(part.root)[:1])

    if agrees(brackets := binding_brackets(sentence)):
        return None
    if (odd := next((each for each in brackets if not agrees([each])), None)) is None:
        return "never with all your brackets at once"
    words = odd.words(sentence.tokens)
    return f"never with {words} as {odd.label}" if odd.label else f"only with {words} as a phrase"
