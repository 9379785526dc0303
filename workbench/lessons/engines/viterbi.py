"""The lesson on finding the best parse with the Viterbi algorithm."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby

from workbench.figures.chart import Cell, Use, chart_diagram
from workbench.lessons.engines.chart import OUTCOME, WAY, newest_tree, outcome, way_values
from workbench.lessons.engines.ways import FilledChart, Way
from workbench.lessons.exercises import Exercise, Figure, calculation
from workbench.lessons.scenes import Engine, Example, Scene, rule_text
from workbench.training.trellis import probability_text

_Kept = dict[Cell, dict[str, float]]  # each category's best log probability so far


def _viterbi(example: Example) -> Iterator[Scene]:
    chart, kept = FilledChart(example.grammar, example.tokens), _Kept()
    final = {cell: [_entry(name, math.log(1.11e-4)) for name in chart.categories(cell)] for cell in chart.ways}
    draw = partial(chart_diagram, chart.tokens, final=final)
    yield Scene("start", {"length": len(chart.tokens), "cells": len(chart.ways)}, (partial(draw, {}),))
    for cell, ways in chart.ways.items():
        kept[cell] = {}
        for category, group in groupby(ways, lambda way: way.category):
            rivals, before = list(group), _entries(kept)
            before[cell].append(f"{category} ?")
            exercise = (
                None
                if rivals[0].rule.word and not rivals[1:]
                else _exercise(chart, rivals, partial(draw, before, cell))
            )
            for way in rivals:
                event, values = _compare(chart, way, kept[cell])
                used = [Use(each.cell, _entry(str(each.symbol), each.log_prob)) for each in way.daughters]
                figures = partial(draw, _entries(kept), cell, used), partial(newest_tree, chart.tree(way))
                yield Scene(event, values, figures, [way.rule], exercise if way is rivals[0] else None)
    last = outcome(chart.parse)
    yield last._replace(
        values=last.values | _totals(chart, kept), figures=(partial(draw, _entries(kept)), *last.figures)
    )


def _entry(category: str, log_prob: float) -> str:
    return f"{category} {probability_text(log_prob)}"


def _entries(kept: _Kept) -> dict[Cell, list[str]]:
    return {cell: [_entry(*pair) for pair in found.items()] for cell, found in kept.items()}


def _compare(chart: FilledChart, way: Way, kept: dict[str, float]) -> tuple[str, dict[str, object]]:
    """Keep a way's probability in its cell if it is the best so far. Returns the event and its blanks."""
    rival = kept.get(way.category)
    factors = [way.weight, *(each.log_prob for each in way.daughters if isinstance(each.symbol, str))]
    values = way_values(chart, way) | {
        "product": " × ".join(map(probability_text, factors)),
        "probability": probability_text(way.log_prob),
        "rival": "" if rival is None else probability_text(rival),
    }
    if rival is not None and (way.log_prob < rival or math.isclose(way.log_prob, rival)):
        return "worse", values
    kept[way.category] = way.log_prob
    return "better" if rival is not None else "phrase" if factors[1:] else "word", values


def _totals(chart: FilledChart, kept: _Kept) -> dict[str, object]:
    best, total = kept[0, len(chart.tokens)].get(chart.grammar.start), chart.parse.log_prob
    if best is None or total is None:
        return {}
    share = math.exp(best - total) if total > -math.inf else 0.0
    return {"probability": probability_text(best), "total": probability_text(total), "share": f"{share:.0%}"}


def _exercise(chart: FilledChart, rivals: Sequence[Way], figure: Figure) -> Exercise:
    best, *others = sorted(rivals, key=lambda way: -way.log_prob)
    slips = [
        (math.exp(way.log_prob), f"That is one way, by {rule_text(way.rule)}, but another is likelier.")
        for way in others
    ]
    slips += [
        (sum(math.exp(way.log_prob) for way in rivals), "That is the sum over its ways. Viterbi keeps only the best."),
        (math.exp(best.log_prob - best.weight), "That leaves out the probability of the rule itself."),
        (math.exp(best.weight), "That is only the rule's probability. Its daughters have theirs too."),
    ]
    prompt = f"Which probability does the cell {best.cell[0]}–{best.cell[1]} keep for {best.category}, "
    hint = "For each way, multiply the rule's probability by those of its daughters, and keep the highest."
    exercise = calculation(f"{prompt}over “{chart.words(best.cell)}”?", math.exp(best.log_prob), hint, slips, [figure])
    return replace(exercise, steps=len(rivals))


VITERBI = Engine(
    _viterbi,
    {"start": "length cells"}
    | dict.fromkeys(("word", "phrase"), f"{WAY} product probability")
    | dict.fromkeys(("better", "worse"), f"{WAY} product probability rival")
    | {"parsed": f"{OUTCOME} probability total share", "failed": OUTCOME},
    fills_one_figure=True,
)
