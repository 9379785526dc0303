"""What the Training page shows of a race, computed off the window's thread."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.figures.plots import Plot, Series, bars, curves, histogram_bars
from workbench.grammar.rules import Rule
from workbench.gui.training.form import METHODS
from workbench.gui.widgets.table import Cell, Column
from workbench.training.run import Training

_MOST_BARS = 8


class Row(NamedTuple):
    """One parameter: a rule, or an option inside its pattern."""

    number: int
    rule: Rule
    option: str
    before: float
    after: tuple[float, ...]  # by method

    @property
    def text(self) -> str:
        return self.rule.notation("→") + (f"   ({self.option})" if self.option else "")


def rule_rows(results: Sequence[Training], search: str) -> list[Row]:
    parameters = results[0]._parameters
    after = zip(*(result._values.tolist() for result in results), strict=True)
    columns = zip(parameters.names(), parameters.values.tolist(), after, strict=True)
    rows = [Row(number, *name, before, values) for number, (name, before, values) in enumerate(columns)]
    return [row for row in rows if search in row.text.casefold()] if search else rows


def rule_columns(names: Sequence[str]) -> list[Column]:
    def method(place: int, name: str) -> Column:
        title = name.replace(", published", " (p.)").replace("Trellis ", "")
        return Column(title, lambda row: _share(row.after[place]), 7, True, name, lambda row: row.after[place])

    def change(row: Row) -> float:
        return max((value - row.before for value in row.after), key=abs)

    return [
        Column("Rule", lambda row: row.text, key=lambda row: row.number),
        Column("Before", lambda row: _share(row.before), 7, True, key=lambda row: row.before),
        *(method(place, name) for place, name in enumerate(names)),
        *(
            [Column("Change", lambda row: f"{change(row):+.3f}", 6, True, "The largest", lambda row: abs(change(row)))]
            if names
            else []
        ),
    ]


def _share(value: float) -> Cell:
    return Cell(f"{value:.4f}" if value >= 1e-4 or not value else f"{value:.0e}", bar=value)


def likelihood_plot(results: dict[str, Training]) -> Plot:
    """Held-out sentences are fewer, so each curve is per sentence."""
    series = []
    for name, result in results.items():
        series.append(Series(name, [(x, y / result.sentences) for x, y in result.curve], list(METHODS).index(name)))
    return curves(series, "iteration", "log-likelihood per sentence")


def detail_plot(result: Training, row: Row) -> Plot:
    """What the method itself looks at, around one rule."""
    if result._histograms:
        return histogram_bars(result._histograms[0][row.number], result._histograms[1][row.number], row.text)
    parameters = result._parameters
    first, second = result._shares or (parameters.values, result._values)
    peers = np.flatnonzero(parameters.group == parameters.group[row.number])
    largest = peers[np.argsort(-np.maximum(first, second)[peers], kind="stable")].tolist()
    shown = sorted(list(dict.fromkeys([row.number, *largest]))[:_MOST_BARS])
    names = [
        option or " ".join(["→", *map(str, rule.rhs)]) for rule, option in map(parameters.names().__getitem__, shown)
    ]
    labels, measure = (
        (("observed", "sampled"), "share of counts") if result._shares else (("before", "after"), "probability")
    )
    groups = {labels[0]: first[shown].tolist(), labels[1]: second[shown].tolist()}
    return bars(
        names,
        groups,
        row.rule.lhs + (f": {len(shown)} of {len(peers):,} rules" if len(peers) > len(shown) else ""),
        measure,
    )
