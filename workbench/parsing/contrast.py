"""Why one tree of a sentence beats another."""

import math
from collections import Counter
from typing import NamedTuple

from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.grammar.trees import Tree


class Factor(NamedTuple):
    """A node that only one of two trees has, with its rule's probability.

    It `cancels` if the other tree uses that rule in another place.
    """

    node: Tree
    rule: Rule
    in_first: bool
    probability: float
    cancels: bool


def contrast(first: Tree, second: Tree, grammar: Grammar) -> list[Factor]:
    """The nodes that the trees do not share: those that decide, then those that cancel."""
    own = _not_in(first, second), _not_in(second, first)
    shared = Counter(node.rule for node in own[0]) & Counter(node.rule for node in own[1])
    labels = {node.label for nodes in own for node in nodes}
    probability = dict(pair for label in labels for pair in grammar.weighted_rules(label))
    factors = []
    for nodes in own:
        left = shared.copy()
        for node in nodes:
            if rule := node.rule:
                factors.append(Factor(node, rule, nodes is own[0], probability[rule], left[rule] > 0))
                left[rule] -= 1
    return sorted(factors, key=lambda factor: factor.cancels)


def odds_text(best: float, other: float) -> str:
    """Say in words how two log probabilities compare."""
    if other == -math.inf:
        return "impossible"
    if abs(best - other) < 1e-9:
        return "as likely as the first"
    if other > best:  # the first is the user's choice
        return "likelier than the first"
    times = math.exp(min(best - other, 700))
    return f"the first is {times:,.{2 if times < 10 else 0}f} times as likely" if times < 1e9 else "far less likely"


def _not_in(tree: Tree, other: Tree) -> list[Tree]:
    theirs = set(map(_local_tree, other.subtrees()))
    return [node for node in tree.subtrees() if _local_tree(node) not in theirs]


def _local_tree(node: Tree) -> tuple[object, ...]:
    return node.rule, node.start, node.end, *((c.label, c.end) if isinstance(c, Tree) else c for c in node.children)
