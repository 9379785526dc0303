"""The lines of the ranked list: an entry for each repair, with its variants folded beneath it."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from workbench.acquisition.constants import LEAST_SHOWN
from workbench.acquisition.hypotheses import Hypothesis, Kind
from workbench.acquisition.identity import Key, Named
from workbench.acquisition.narrowing.tightening import Narrowing, Tightening
from workbench.acquisition.ranking import Ranking
from workbench.figures.feature_labels import distinct_labels
from workbench.figures.labels import hypothesis_label, mother_length
from workbench.grammar.rules import Rule, shown_name
from workbench.gui.widgets.table import Cell, Column
from workbench.notations.changes import differing_ranges

_MOST_VARIANTS = 8  # a search finds the rest
_MOST_PEERS = 40  # rows that one is told apart from
_NEAR = 150  # rows on either side among which they are sought


class Line(NamedTuple):
    position: int
    hypothesis: Hypothesis
    fold: str
    is_beneath: bool = False  # whether it is shown under its entry
    peers: Sequence[Rule] = ()  # the rules of other rows that differ from its own only in their features


def model_of(hypothesis: Hypothesis) -> Rule | None:
    """Return the rule that a hypothesis changes, or is a copy of."""
    return hypothesis.edits[0].old or (hypothesis.resembles[0] if hypothesis.edit == "copy" else None)


def alike_rules(rules: Sequence[Rule], own: int) -> list[Rule]:
    """List the rules that have the same categories and words as one of them, or the nearest if those are many."""
    if not any(each.features for each in rules):
        return []
    alike = (n for n, each in enumerate(rules) if each.lhs == rules[own].lhs and each.rhs == rules[own].rhs)
    return [rules[number] for number in sorted(sorted(alike, key=lambda n: abs(n - own))[:_MOST_PEERS])]


def narrowed_name(narrowing: Narrowing) -> str:
    """Return the name that a person knows a narrowing's rule by."""
    return shown_name(narrowing.lhs) or hypothesis_label(narrowing).partition(":")[0]


def hypothesis_cell(hypothesis: Hypothesis, indent: str = "", peers: Sequence[Rule] = ()) -> Cell:
    """Show a hypothesis's rule, marked from its first change to its last, with what tells it from its `peers`."""
    if isinstance(hypothesis, Narrowing):  # what is gone cannot be marked
        text = f"{indent}{hypothesis.action}  ·  {narrowed_name(hypothesis)}"
        return Cell(text, "ink" if hypothesis.has_evidence else "muted")
    model = model_of(hypothesis)
    rules = list(dict.fromkeys([*peers, hypothesis.rule, *filter(None, [model])]))
    labels = dict(zip(rules, distinct_labels(rules, hypothesis.wording), strict=True))
    text = labels[hypothesis.rule]
    ranges = differing_ranges(labels[model], text) if model else []
    written = len(hypothesis.text.splitlines())  # a new block's link to the start is an edit, but no line
    before = indent + f"{written} × " * (written > 1)
    mark = (len(before) + ranges[0][0], len(before) + ranges[-1][1]) if ranges else None
    head = len(before) + mother_length(text)
    if hypothesis.bad_lines:
        return Cell(f"{before}{text}   ⚠ lets in bad", "new", mark, head=head)
    if hypothesis.typo_of:
        return Cell(f"{before}{text}   ⚠ {hypothesis.typo_of}?", "new", mark, head=head)
    if "⚠" in hypothesis.reason:
        return Cell(f"{before}{text}   ⚠", "new", mark, head=head)
    return Cell(before + text, "ink" if hypothesis.gp >= LEAST_SHOWN else "muted", mark, head=head)


REPAIRS_COLUMN = Column(
    "Repairs", lambda line: f"{line.hypothesis.repairs:,}", 3, True, "The sentences that it repairs by itself"
)
GP_COLUMN = Column(
    "GP",
    lambda line: Cell(f"{line.hypothesis.gp:.2f}", bar=line.hypothesis.gp),
    4,
    numeric=True,
    help="Global plausibility: how often hypotheses with such evidence turn out right. The list goes by GP² × gain",
)
COLUMNS = [
    Column("", lambda line: Cell(line.fold, "accent"), 1, help="Shows or hides other forms of the same repair"),
    Column("Hypothesis", lambda line: hypothesis_cell(line.hypothesis, "    or  " * line.is_beneath, line.peers)),
    REPAIRS_COLUMN,
    GP_COLUMN,
]


def _effect_cell(narrowing: Narrowing) -> Cell:
    if narrowing.share is None:
        return Cell(f"{narrowing.repairs:,}")
    return Cell(f"−{min(narrowing.share, 0.99):.0%}" if narrowing.share >= 0.01 else "<1%", "muted")


NARROWING_COLUMNS = [
    *COLUMNS[:2],
    Column(
        "Shuts out",
        lambda line: _effect_cell(line.hypothesis),
        5,
        True,
        "The bad or wrongly labelled sentences that it deals with. Without evidence, its share of the derivations",
    ),
    Column(
        "GP",
        lambda line: GP_COLUMN.cell(line) if line.hypothesis.has_evidence else Cell("no evidence", "muted"),
        10,
        True,
        "How often narrowings with such evidence turn out right",
    ),
]


class Rows(Sequence[Any]):
    """A search looks among the variants and the unlikely entries too. `hidden` counts the entries folded away."""

    def __init__(
        self,
        ranking: Ranking | Tightening,
        text: str,
        kind: Kind | None,
        unfolded: Collection[int],
        decided: Iterable[Key],
        with_unlikely: bool,
    ) -> None:
        self.ranking, self._unfolded, self._is_search = ranking, unfolded, bool(text.strip())
        # Arrays, since a large grammar has a hundred thousand entries, and this is done at each decision.
        positions = ranking.positions(text, kind)
        gone = [position for position in map(ranking.position, decided) if position is not None]
        positions, self.hidden = positions[~np.isin(positions, gone)], 0
        if not self._is_search:
            positions = positions[ranking.are_entries(positions)]
            likely = positions[positions < ranking.first_unlikely] if isinstance(ranking, Ranking) else positions
            if len(likely):  # else the unlikely ones are all there is to show
                self.hidden, positions = len(positions) - len(likely), positions if with_unlikely else likely
            for entry in unfolded:
                for row in np.flatnonzero(positions == entry):
                    variants = [each for each in ranking.variants(entry)[:_MOST_VARIANTS] if each not in gone]
                    positions = np.insert(positions, row + 1, variants)
        self.positions = positions

    def __len__(self) -> int:
        return len(self.positions)

    def __getitem__(self, index: Any) -> Line:
        position = int(self.positions[index])
        hypothesis, peers = self.ranking[position], self._peers(index % len(self))
        if self._is_search:
            return Line(position, hypothesis, "", peers=peers)
        fold = ("▾" if position in self._unfolded else "▸") if self.ranking.has_variants(position) else ""
        return Line(position, hypothesis, fold, hypothesis.variant_of is not None, peers)

    def _peers(self, row: int) -> list[Rule]:
        ranking = self.ranking
        if not (isinstance(ranking, Ranking) and ranking.coverage.parser.grammar.has_features):
            return []
        first = max(row - _NEAR, 0)
        rules = [ranking.edits_at(position)[0].rule for position in self.positions[first : row + _NEAR].tolist()]
        return alike_rules(rules, row - first)

    def row_of(self, hypothesis: Named) -> int | None:
        return self.row_at(self.ranking.position(hypothesis))

    def row_at(self, position: int | None) -> int | None:
        return None if position is None else next(map(int, np.flatnonzero(self.positions == position)), None)
