"""The Training page's plots and tables, computed off the window's thread."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from workbench.figures.labels import label_among_peers, rule_label
from workbench.figures.plots import Plot, Series, bars, curves, histogram_bars
from workbench.grammar.rules import Rule, shown_name
from workbench.grammar.wording import PLAIN_WORDING, Wording
from workbench.gui.pages.training.form import METHODS
from workbench.gui.widgets.table import Cell, Column
from workbench.notations.registry import notation_of
from workbench.training.estimate import Estimate
from workbench.training.run import Training

_MOST_BARS = 8


class Row(NamedTuple):
    """One parameter: a rule, or an option inside its pattern."""

    number: int
    rule: Rule
    option: str
    before: float
    after: tuple[float, ...]  # by method
    wording: Wording = PLAIN_WORDING

    @property
    def text(self) -> str:
        return rule_label(self.rule, 100, self.wording) + (f"   ({self.option})" if self.option else "")


def rule_rows(results: Sequence[Training], search: str) -> list[Row]:
    parameters = results[0].estimate.parameters
    after = zip(*(result.estimate.values.tolist() for result in results), strict=True)
    columns = zip(parameters.names(), parameters.values.tolist(), after, strict=True)
    wording = notation_of(parameters.grammar)
    rows = [Row(number, *name, before, values, wording) for number, (name, before, values) in enumerate(columns)]
    return [row for row in rows if search in row.text.casefold()] if search else rows


def rule_columns(names: Sequence[str], chosen: Callable[[], int]) -> list[Column]:
    """Make a column for each method, and one for the change under the `chosen` one."""

    def method(place: int, name: str) -> Column:
        title = name.replace(", published", " (p.)").replace("Trellis ", "")
        return Column(title, lambda row: _share(row.after[place]), 7, True, name, lambda row: row.after[place])

    def change(row: Row) -> float:
        return row.after[min(chosen(), len(row.after) - 1)] - row.before

    return [
        Column("Rule", lambda row: row.text, key=lambda row: row.number),
        Column("Before", lambda row: _share(row.before), 7, True, key=lambda row: row.before),
        *(method(place, name) for place, name in enumerate(names)),
        *(
            [
                Column(
                    "Change",
                    lambda row: f"{change(row):+.3f}",
                    6,
                    True,
                    "Under the selected method",
                    lambda row: abs(change(row)),
                )
            ]
            if names
            else []
        ),
    ]


def _share(value: float) -> Cell:
    return Cell(f"{value:.4f}" if value >= 1e-4 or not value else f"{value:.0e}", bar=value)


def likelihood_cell(result: Training | None) -> Cell:
    if result is None:
        return Cell("")
    value = result.curve[-1][1]
    return Cell(f"≈ {value:,.0f}", "muted") if result.is_estimated else Cell(f"{value:,.1f}")


def held_out_text(result: Training | None) -> str:
    """The held-out figure, unless it is still that of the start."""
    return f"{result.held_out[-1]:,.1f}" if result and result.held_out and not result.is_estimated else ""


def likelihood_plot(results: dict[str, Training]) -> Plot:
    """Plot each method's log-likelihood per sentence, so that the fewer held-out sentences compare."""
    series = []
    for name, result in results.items():
        note = " (estimated)" if result.is_estimated else " (estimated between its ends)"
        title = name + note * (len(result.curve) > len(result.log_likelihood))
        series.append(Series(title, [(x, y / result.sentences) for x, y in result.curve], list(METHODS).index(name)))
    return curves(series, "iteration", "log-likelihood per sentence")


def detail_plot(estimate: Estimate, row: Row) -> Plot:
    """Plot the statistics that a method compares, around one rule."""
    if estimate.histograms:
        return histogram_bars(estimate.histograms[0][row.number], estimate.histograms[1][row.number], row.text)
    parameters = estimate.parameters
    first, second = estimate.shares or (parameters.values, estimate.values)
    peers = np.flatnonzero(parameters.group == parameters.group[row.number])
    largest = peers[np.argsort(-np.maximum(first, second)[peers], kind="stable")].tolist()
    shown = sorted(list(dict.fromkeys([row.number, *largest]))[:_MOST_BARS])
    names = [
        option or label_among_peers(rule, row.wording) for rule, option in map(parameters.names().__getitem__, shown)
    ]
    labels, measure = (
        (("observed", "sampled"), "share of counts") if estimate.shares else (("before", "after"), "probability")
    )
    groups = {labels[0]: first[shown].tolist(), labels[1]: second[shown].tolist()}
    return bars(
        names,
        groups,
        shown_name(row.rule.lhs) + (f": {len(shown)} of {len(peers):,} rules" if len(peers) > len(shown) else ""),
        measure,
    )
