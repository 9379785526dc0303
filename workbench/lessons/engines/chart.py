"""The lesson on bottom-up chart parsing."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

from workbench.figures.chart import Cell, Cells, Use, chart_diagram
from workbench.figures.diagram import Diagram
from workbench.figures.tree import tree_diagram
from workbench.grammar.rules import Element, Word
from workbench.grammar.trees import Tree
from workbench.lessons.engines.ways import FilledChart, Way, splits
from workbench.lessons.exercises import Exercise, Figure
from workbench.lessons.scenes import Engine, Example, Scene, listed, rule_text, rules_of
from workbench.parsing.parser import Parse

OUTCOME = "start count fragments"
_NOTHING = "nothing", "none", "empty", "-", "∅"


def _chart(example: Example) -> Iterator[Scene]:
    chart, cells = FilledChart(example.grammar, example.tokens), dict[Cell, list[str]]()
    draw = partial(chart_diagram, chart.tokens, final={cell: chart.categories(cell) for cell in chart.ways})
    yield Scene("start", {"length": len(chart.tokens), "cells": len(chart.ways)}, (partial(draw, {}),))
    for cell, ways in chart.ways.items():
        exercise: Exercise | None = _cell_exercise(chart, cell, partial(draw, cells | {cell: ["?"]}, cell))
        cells[cell] = []
        if not ways:
            yield Scene("empty", {"words": chart.words(cell)}, (partial(draw, dict(cells), cell),), (), exercise)
        for group in _steps(chart, cell):
            event = _event(group[0], cells)
            cells[cell] = list(dict.fromkeys([*cells[cell], *(way.category for way in group)]))
            used = [Use(each.cell, str(each.symbol)) for each in group[0].daughters if event != "word"]
            figures = partial(draw, dict(cells), cell, used), partial(newest_tree, chart.tree(group[-1]))
            rules = [way.rule for way in group]
            values = way_values(chart, group[0]) | {"rules": listed(dict.fromkeys(rules))}
            yield Scene(event, values, figures, rules, exercise)
            exercise = None
    last = outcome(chart.parse)
    yield last._replace(figures=(partial(draw, cells), *last.figures))


def _steps(chart: FilledChart, cell: Cell) -> list[list[Way]]:
    """Group a cell's ways into steps. A word takes one step for all of its categories."""
    ways = chart.ways[cell]
    return [ways] if ways and cell[1] - cell[0] == 1 else [[way] for way in ways]


def _event(way: Way, cells: Cells) -> str:
    if way.cell[1] - way.cell[0] == 1:
        return "word"
    return "again" if way.category in cells[way.cell] else "unary" if way.within else "phrase"


def way_values(chart: FilledChart, way: Way) -> dict[str, object]:
    """Fill the blanks that say how a category was built."""
    parts = listed(_part(chart, each.symbol, each.cell) for each in way.daughters)
    return {"words": chart.words(way.cell), "category": way.category, "rules": rule_text(way.rule), "parts": parts}


def _part(chart: FilledChart, symbol: Element, cell: Cell) -> str:
    if isinstance(symbol, Word):
        return f"the word “{symbol.text}”"
    return f"{symbol} over “{chart.words(cell)}”" if cell[0] < cell[1] else f"an empty {symbol}"


def newest_tree(tree: Tree) -> Diagram:
    return tree_diagram([tree], lambda node: "new" if node is tree else None)


def outcome(parse: Parse) -> Scene:
    """Make the scene that says whether a sentence parses, with its best tree or fragments."""
    trees = (parse.best,) if parse.best else parse.fragments
    fragments = listed(piece.label if isinstance(piece, Tree) else f"“{piece}”" for piece in trees)
    values: dict[str, object] = {"start": parse.grammar.start, "count": parse.count_text, "fragments": fragments}
    return Scene("parsed" if parse.parsed else "failed", values, (partial(tree_diagram, trees),), rules_of(trees))


def _cell_exercise(chart: FilledChart, cell: Cell, figure: Figure) -> Exercise:
    prompt = f"Which categories go into the cell {cell[0]}–{cell[1]}, over “{chart.words(cell)}”, if any?"
    answer, steps = ", ".join(chart.categories(cell)) or _NOTHING[0], max(len(_steps(chart, cell)), 1)
    return Exercise(prompt, answer, (figure,), partial(_fault, chart, cell), steps=steps)


def _fault(chart: FilledChart, cell: Cell, answer: str) -> str:
    """Say what is wrong with the categories that a student gives a cell, without naming one that is missing."""
    known = list(chart.grammar.shown_categories)
    given = [] if answer not in known and answer.casefold() in _NOTHING else _names(answer, known)
    for name in given:
        if name not in known:
            return f"The grammar has no category {name}. A cell holds categories, such as {chart.grammar.start}."
        if name not in chart.categories(cell):
            return f"{name} does not belong here. {_why_not(chart, cell, name)}"
    for way in chart.ways[cell]:
        if way.category not in given:
            opening = "Something is missing." if given else "The cell is not empty."
            parts = [_part(chart, each.symbol, each.cell) for each in way.daughters]
            return f"{opening} Look for a rule that takes {listed(parts)}."
    return ""


def _names(answer: str, known: Sequence[str]) -> list[str]:
    """Split an answer into names. A name of the grammar may hold any sign, and its case counts only if it must."""
    names: list[str] = []
    for word in answer.split():
        for name in [word] if word in known else filter(None, re.split("[,;{}]", word)):
            alike = [each for each in known if each.casefold() == name.casefold()]
            names += alike if len(alike) == 1 else [] if name == "and" else [name]
    return names


def _why_not(chart: FilledChart, cell: Cell, category: str) -> str:
    """Explain why a category is not in a cell, by the rule and the split that come nearest."""
    tries = [
        (rule, split) for rule in chart.grammar.rules_for(category) if not rule.word for split in splits(rule, cell)
    ]
    if not tries:
        if cell[1] - cell[0] == 1:
            return f"No rule makes the single word “{chart.words(cell)}” one."
        return f"None of its rules can cover the {cell[1] - cell[0]} words “{chart.words(cell)}”."
    rule, split = max(tries, key=lambda each: sum(chart.holds(*part) for part in each[1]) / len(each[1]))
    symbol, lacking = next(part for part in split if not chart.holds(*part))
    if isinstance(symbol, Word):
        return f"{rule_text(rule)} would need “{symbol.text}” where the sentence has “{chart.words(lacking)}”."
    needs = listed(_part(chart, *part) for part in split)
    return f"{rule_text(rule)} would need {needs}, but the cell {lacking[0]}–{lacking[1]} has no {symbol}."


WAY = "words category rules parts"
CHART = Engine(
    _chart,
    {"start": "length cells", "empty": "words"}
    | dict.fromkeys(("word", "phrase", "unary", "again"), WAY)
    | dict.fromkeys(("parsed", "failed"), OUTCOME),
    optional={"empty": None, "unary": "phrase", "again": "phrase"},
    fills_one_figure=True,
)
