"""A sentence's trees one by one, each set against the best."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from workbench.evaluation.scores import TreeScore, score_tree
from workbench.figures.labels import rule_label
from workbench.grammar.trees import Tree
from workbench.gui.widgets.table import Cell, Column
from workbench.notations.registry import notation_of
from workbench.parsing.contrast import Factor, contrast, odds_text
from workbench.parsing.forest import ScoredTree
from workbench.parsing.parser import Parse
from workbench.parsing.unification.clash import Clash
from workbench.problems import counted

# A row is a Factor and the sentence's Parse.
FACTOR_COLUMNS = [
    Column("Only in", lambda row: Cell("tree 1", "good") if row[0].in_first else Cell("this tree", "new"), 8),
    Column(
        "Rule",
        lambda row: Cell(rule_label(row[0].rule, 0, notation_of(row[1].grammar)), "muted" if row[0].cancels else "ink"),
    ),
    Column("Over", lambda row: row[1].grammar.matching.text(row[1].tokens[row[0].node.start : row[0].node.end])),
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
    score: TreeScore | None = None  # against the gold tree
    meaning: str = ""
    clash: Clash | None = None  # in place of the trees


class Trees:
    """A sentence's trees as far as they have been asked for. Only the page's one job runner touches it."""

    def __init__(self, parse: Parse) -> None:
        self.parse = parse
        self._found: list[ScoredTree] = []
        self._rest: Iterator[ScoredTree] | None = None

    @property
    def count(self) -> int | float:
        """The number of figures. Those of a failed sentence are its clashes, once they are known, and its fragments."""
        return self.parse.count or len(self._clashes) + 1

    @property
    def _clashes(self) -> Sequence[Clash]:
        return self.parse.clashes if self.parse.cached_clash else ()

    def figure(self, number: int) -> Shown:
        parse, clashes = self.parse, self._clashes
        if number < len(clashes):
            caption = f"Clash {number + 1:,} of {len(clashes):,}. The sentence's best fragments follow."
            return Shown((), caption, (), score_tree(parse), clash=clashes[number])
        if not parse.parsed:
            return Shown(
                parse.fragments, "Its best fragments. A framed word is in none of them.", (), score_tree(parse)
            )
        self._rest = self._rest or parse.winner_first()
        self._found += itertools.islice(self._rest, max(number + 1 - len(self._found), 0))
        best, (tree, log_prob) = self._found[0], self._found[number]
        count = parse.count_text.replace("infinite", "infinitely many")
        if parse.winning:
            return Shown([tree], self._against_the_winner(number, tree), (), score_tree(parse, tree))
        caption = f"Tree {number + 1:,} of {count}, log probability {log_prob:.2f}"
        if not number:
            caption += ": the likeliest that agrees with your brackets" if parse.as_bracketed else ""
            return Shown([tree], caption, (), score_tree(parse, tree), tree.meaning or "")
        factors = contrast(best.tree, tree, parse.grammar)
        return Shown(
            [tree],
            f"{caption}: {odds_text(best.log_prob, log_prob)}",
            factors,
            score_tree(parse, tree),
            tree.meaning or "",
        )

    def _against_the_winner(self, number: int, tree: Tree) -> str:
        parse, matching = self.parse, self.parse.grammar.matching
        assert parse.winning
        caption = f"Tree {number + 1:,} of {parse.count_text.replace('infinite', 'infinitely many')}"
        if not number:
            return f"{caption}: the match that wins"
        reason = matching.reason(parse.winning.rank, matching.rank(tree, parse.tokens, parse.sentence))
        return f"{caption}. Tree 1 wins: {reason}"


def gold_caption(score: TreeScore) -> str:
    counts = score.counts
    if not score.best:
        return "Gold tree"
    found = [f"{counts.matched} of its {counted(counts.gold, 'bracket')}"] * bool(counts.gold)
    found += [f"{counts.right_tags} of its {counted(counts.tags, 'tag')}"] * bool(counts.tags)
    differs = score.wrong or score.missed or score.missed_tags
    return (
        "Gold tree"
        + (f": {' and '.join(found)} found" if found else "")
        + (". Framed nodes differ." if differs else "")
    )
