"""The lines of the ranked list: an entry for each repair, with its variants folded beneath it."""

from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from workbench.acquisition.constants import JOINT_KINDS, LEAST_SHOWN
from workbench.acquisition.hypotheses import Hypothesis, Kind
from workbench.acquisition.identity import Key, Named
from workbench.acquisition.narrowing.tightening import Narrowing, Tightening
from workbench.acquisition.ranking import Ranking
from workbench.figures.feature_labels import distinct_labels
from workbench.figures.labels import hypothesis_label, mother_length
from workbench.grammar.rules import Rule, shown_name
from workbench.grammar.wording import Wording
from workbench.gui.widgets.table import Cell, Column
from workbench.notations.changes import differing_ranges

CONFIDENCE = "Confidence"  # the plain title of GP
_MOST_VARIANTS = 8  # a search finds the rest
_PEERS, _NEAR = 15, 60  # on either side, at least: the rows that one is told from, and those that are searched for them


class Line(NamedTuple):
    position: int
    hypothesis: Hypothesis
    fold: str
    is_beneath: bool = False  # whether it is shown under its entry
    peers: Sequence[Rule] = ()  # the rules of other rows that differ from its own only in their features


def model_of(hypothesis: Hypothesis) -> Rule | None:
    """Return the rule that a hypothesis changes, or is a copy of."""
    return hypothesis.edits[0].old or (hypothesis.resembles[0] if hypothesis.edit == "copy" else None)


def _around(index: int, block: int) -> slice:
    """Return the block of an index with the two beside it. Neighbours get the same, so their labels are made once."""
    return slice(max(index // block - 1, 0) * block, (index // block + 2) * block)


def alike_rules(rules: Sequence[Rule], own: int) -> list[Rule]:
    """List the rules that differ from one of them only in their features, or the nearest if those are many."""
    alike = [n for n, each in enumerate(rules) if each.lhs == rules[own].lhs and each.rhs == rules[own].rhs]
    peers = [rules[number] for number in alike[_around(alike.index(own), _PEERS)]]
    return peers if any(each.features for each in peers) else []


def _labels(rules: tuple[Rule, ...], wording: Wording) -> dict[Rule, str]:
    return dict(zip(rules, distinct_labels(rules, wording), strict=True))


_labels_of_peers = lru_cache(maxsize=16)(_labels)


def narrowed_name(narrowing: Narrowing) -> str:
    """Return the name that a person knows a narrowing's rule by."""
    return shown_name(narrowing.lhs) or hypothesis_label(narrowing).partition(":")[0]


def hypothesis_cell(hypothesis: Hypothesis, indent: str = "", peers: Sequence[Rule] = ()) -> Cell:
    """Show a hypothesis's rule, marked from its first change to its last, with what tells it from its `peers`."""
    if isinstance(hypothesis, Narrowing):  # what is gone cannot be marked
        text = f"{indent}{hypothesis.action}  ·  {narrowed_name(hypothesis)}"
        return Cell(text, "ink" if hypothesis.has_evidence else "muted")
    model = model_of(hypothesis)
    rules = tuple(dict.fromkeys([*peers, hypothesis.rule, *filter(None, [model])]))
    labels = (_labels_of_peers if peers else _labels)(rules, hypothesis.wording)
    is_skip = hypothesis.edit == "skip"
    text = hypothesis_label(hypothesis) if is_skip else labels[hypothesis.rule]
    ranges = differing_ranges(labels[model], text) if model else []
    written = len(hypothesis.text.splitlines())  # a new block's link to the start is an edit, but no line
    before = indent + f"{written} × " * (written > 1 and not is_skip and hypothesis.edit not in JOINT_KINDS)
    mark = (len(before) + ranges[0][0], len(before) + ranges[-1][1]) if ranges else None
    head = len(before) + mother_length(text)
    if warning := _warning(hypothesis):
        return Cell(f"{before}{text}   {warning}", "new", mark, head=head, tail=len(warning) + 1)
    return Cell(before + text, "ink" if hypothesis.gp >= LEAST_SHOWN else "muted", mark, head=head)


def _warning(hypothesis: Hypothesis) -> str:
    if hypothesis.bad_lines:
        return "⚠ lets in bad"
    return f"⚠ {hypothesis.typo_of}?" if hypothesis.typo_of else "⚠" * ("⚠" in hypothesis.reason)


def cell_among(hypothesis: Hypothesis, others: Iterable[Hypothesis]) -> Cell:
    """Show one of a short list of hypotheses, with what tells it from the others."""
    rules = list(dict.fromkeys(each.rule for each in (*others, hypothesis)))
    return hypothesis_cell(hypothesis, peers=alike_rules(rules, rules.index(hypothesis.rule)))


REPAIRS_COLUMN = Column(
    "Repairs", lambda line: f"{line.hypothesis.repairs:,}", 3, True, "The sentences that it repairs by itself", spare=1
)
GP_COLUMN = Column(
    "GP",
    lambda line: Cell(f"{line.hypothesis.gp:.2f}", bar=line.hypothesis.gp),
    4,
    numeric=True,
    help="Global plausibility: how often hypotheses with such evidence turn out right. The list goes by GP² × gain",
    plain_title=CONFIDENCE,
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
        plain_title=CONFIDENCE,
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
        self._rules_near: dict[int, list[Rule]] = {}  # by block of rows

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
        near = _around(row, _NEAR)
        if row // _NEAR not in self._rules_near:
            positions = self.positions[near].tolist()
            self._rules_near[row // _NEAR] = [ranking.edits_at(position)[0].rule for position in positions]
        return alike_rules(self._rules_near[row // _NEAR], row - near.start)

    def row_of(self, hypothesis: Named) -> int | None:
        return self.row_at(self.ranking.position(hypothesis))

    def row_at(self, position: int | None) -> int | None:
        return None if position is None else next(map(int, np.flatnonzero(self.positions == position)), None)
