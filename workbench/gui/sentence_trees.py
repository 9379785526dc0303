"""A sentence's trees one by one, each set against the best."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from workbench.figures.labels import rule_label
from workbench.grammar.trees import Tree
from workbench.gui.widgets.table import Cell, Column
from workbench.parsing.contrast import Factor, contrast, odds_text
from workbench.parsing.forest import ScoredTree
from workbench.parsing.parser import Parse

# A row is a Factor and the sentence's tokens.
FACTOR_COLUMNS = [
    Column("Only in", lambda row: Cell("tree 1", "good") if row[0].in_first else Cell("this tree", "new"), 8),
    Column("Rule", lambda row: Cell(rule_label(row[0].rule), "muted" if row[0].cancels else "ink")),
    Column("Over", lambda row: " ".join(row[1][row[0].node.start : row[0].node.end])),
    Column(
        "Probability",
        lambda row: Cell("cancels", "muted") if row[0].cancels else f"{row[0].probability:.3g}",
        9,
        True,
        "A tree's probability is the product of its rules'. A rule that both trees use cancels",
    ),
]


class Shown(NamedTuple):
    trees: Sequence[Tree | str]
    caption: str
    factors: Sequence[Factor] = ()  # against the best tree


class Trees:
    """A sentence's trees as far as they have been asked for. Only the page's one lane touches it."""

    def __init__(self, parse: Parse) -> None:
        self.parse = parse
        self._found: list[ScoredTree] = []
        self._rest: Iterator[ScoredTree] | None = None

    def figure(self, number: int) -> Shown:
        parse = self.parse
        if not parse.parsed:
            return Shown(parse.fragments, "Its best fragments. A framed word is in none of them.")
        self._rest = self._rest or parse.trees()
        self._found += itertools.islice(self._rest, max(number + 1 - len(self._found), 0))
        best, (tree, log_prob) = self._found[0], self._found[number]
        count = parse.count_text.replace("infinite", "infinitely many")
        caption = f"Tree {number + 1:,} of {count}, log probability {log_prob:.2f}"
        if not number:
            return Shown([tree], caption)
        factors = contrast(best.tree, tree, parse._grammar)
        return Shown([tree], f"{caption}: {odds_text(best.log_prob, log_prob)}", factors)
