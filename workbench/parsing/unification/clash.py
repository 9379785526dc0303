"""A clash between two values of a feature, and the forest in which a failed sentence's clashes are sought."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from workbench.grammar.features.structures import Features
from workbench.grammar.rules import Rule, Word
from workbench.grammar.trees import Tree
from workbench.parsing.unification.chart import Edge
from workbench.parsing.unification.forest import FeatureForest
from workbench.parsing.unification.sums import Ways

_NEEDLESS_CLASH = -100.0  # as a log probability


@dataclass(frozen=True)
class ClashSide:
    """The category that holds one of a clash's two values.

    It is the daughter over the tokens of `span`. Without a span, it is what the rule asks of its next daughter.
    `origin` is the entry or rule that has the value written in it, if one does. `path` leads to the value within
    `features`, and is opaque.
    """

    label: str
    features: Features
    path: tuple[str, ...]
    span: tuple[int, int] | None
    origin: Rule | None


@dataclass(frozen=True)
class Clash:
    """Two values of a feature that `rule` cannot unify, over the tokens from `start` up to `end`.

    `rule` is None where the sentence does not fit the start symbol. `feature` is a path, joined by dots.
    Each of `sources` says where a value came from: a word in quotes, or a rule. `sides` has the same in full.
    `daughters` are the phrases that the rule was given, each directly over its words.
    """

    rule: Rule | None
    start: int
    end: int
    feature: str
    values: tuple[str, str]
    sources: tuple[str, str]
    sides: tuple[ClashSide, ...] = field(default=(), compare=False, repr=False)
    daughters: tuple[Tree, ...] = field(default=(), compare=False, repr=False)

    def __str__(self) -> str:
        sides = (f"{value} from {source}" for value, source in zip(self.values, self.sources, strict=True))
        return f"{self.feature}: {', '.join(sides)}"

    def account(self, tokens: Sequence[str]) -> str:
        """Describe the clash, with its rule and its words."""
        if self.rule is None:
            return str(self)
        return f"{self}, in {rule_with_line(self.rule)} over {Word(' '.join(tokens[self.start : self.end]))}"


def rule_with_line(rule: Rule) -> str:
    return rule.skeleton.notation() + (f" (line {rule.line})" if rule.line else "")


class TolerantForest(FeatureForest):
    """The forest of a chart that allows clashes. It avoids those inside words that also combine without one.

    With a singular and a plural "the", it is "the file" that clashes with "are", and not "the" with "file".
    """

    @cached_property
    def _sound(self) -> set[tuple[str | None, int, int]]:
        return {(edge.label, edge.start, edge.end) for edge in self.edges if not edge.category.faults}

    def _weighted_parts(self, node: Hashable) -> Ways:
        ways = super()._weighted_parts(node)
        if isinstance(node, Edge) and node.category.faults and (node.label, node.start, node.end) in self._sound:
            return [(log_prob + _NEEDLESS_CLASH, parts) for log_prob, parts in ways]
        return ways
