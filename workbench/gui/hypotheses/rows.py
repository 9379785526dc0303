"""The lines of the ranked list: an entry for each repair, with its variants folded beneath it."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from workbench.acquisition.hypotheses import Hypothesis, Kind
from workbench.acquisition.ranking import Ranking
from workbench.figures.labels import rule_label
from workbench.grammar.rules import Rule
from workbench.gui.widgets.table import Cell, Column

_MOST_VARIANTS = 8  # a search finds the rest


class Line(NamedTuple):
    position: int
    hypothesis: Hypothesis
    fold: str


def _hypothesis(line: Line) -> Cell:
    hypothesis = line.hypothesis
    text = ("" if hypothesis.variant_of is None else "    or  ") + rule_label(hypothesis.rule)
    if hypothesis.bad_lines:
        return Cell(f"{text}   ⚠ lets in bad", "new")
    if hypothesis.typo_of:
        return Cell(f"{text}   ⚠ {hypothesis.typo_of}?", "new")
    return Cell(text, "ink" if hypothesis.gp else "muted")


COLUMNS = [
    Column("", lambda line: Cell(line.fold, "accent"), 1, help="Shows or hides other forms of the same repair"),
    Column("Hypothesis", _hypothesis),
    Column("Repairs", lambda line: f"{line.hypothesis.repairs:,}", 3, True, "The sentences that it repairs by itself"),
    Column(
        "GP",
        lambda line: Cell(f"{line.hypothesis.gp:.2f}", bar=line.hypothesis.gp),
        4,
        numeric=True,
        help="Global plausibility: how likely it is to be right, by the whole corpus",
    ),
]


class Rows(Sequence[Any]):
    """A search looks among the variants too."""

    def __init__(
        self, ranking: Ranking, text: str, kind: Kind | None, unfolded: Collection[int], decided: Iterable[Rule]
    ) -> None:
        self.ranking, self._unfolded = ranking, unfolded
        # Arrays, since a large grammar has a hundred thousand entries, and this is done at each decision.
        positions = ranking.positions(text, kind)
        if not text.strip():
            positions = positions[ranking._is_entry[positions]]
            for entry in unfolded:
                for row in np.flatnonzero(positions == entry):
                    positions = np.insert(positions, row + 1, ranking.variants(entry)[:_MOST_VARIANTS])
        gone = [position for position in map(ranking.position, decided) if position is not None]
        self.positions = positions[~np.isin(positions, gone)] if gone else positions

    def __len__(self) -> int:
        return len(self.positions)

    def __getitem__(self, index: Any) -> Line:
        position = int(self.positions[index])
        fold = ("▾" if position in self._unfolded else "▸") if self.ranking._has_variants(position) else ""
        return Line(position, self.ranking[position], fold)

    def row_of(self, rule: Rule) -> int | None:
        return self.row_at(self.ranking.position(rule))

    def row_at(self, position: int | None) -> int | None:
        return None if position is None else next(map(int, np.flatnonzero(self.positions == position)), None)
