"""The lesson on Earley's algorithm."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

from workbench.figures.diagram import Diagram, Role
from workbench.figures.rules import columns_diagram
from workbench.grammar.grammar import compares_tokens
from workbench.grammar.normal_form import without_patterns
from workbench.grammar.rules import Rule, shown_name, shown_side
from workbench.lessons.engines.chart import OUTCOME, outcome
from workbench.lessons.engines.earley_chart import EarleyChart, Edge, Move
from workbench.lessons.engines.ways import FilledChart
from workbench.lessons.exercises import Exercise, Figure, choice
from workbench.lessons.scenes import Engine, Example, Scene, listed
from workbench.problems import counted, refusal

_MOST_MOVES = 1000
_MOST_NAMED = 4


def _earley(example: Example) -> Iterator[Scene]:
    if not compares_tokens(example.grammar):
        raise refusal("grammar", "this lesson needs a grammar of plain words")
    chart = EarleyChart(without_patterns(example.grammar), example.tokens)
    if len(moves := list(islice(chart.moves(), _MOST_MOVES + 1))) > _MOST_MOVES:
        raise refusal("sentence", f"it takes more than {_MOST_MOVES:,} steps. Shorten it, or the grammar")
    filled = [0] * len(chart.columns)
    for move in moves:
        exercise = _exercise(chart, move, partial(_diagram, chart, list(filled), {move.edge: "accent"}))
        for edge in move.added:
            filled[edge.end] += 1
        roles: dict[Edge | None, Role] = dict.fromkeys([move.edge, *move.partners], "accent")
        roles.update(dict.fromkeys(move.added, "new"))
        rules = [_as_written(edge.rule) for edge in move.added or (move.edge,) if edge]
        yield Scene(move.kind, _values(chart, move), (partial(_diagram, chart, list(filled), roles),), rules, exercise)
    yield _end(example, chart)


def _as_written(rule: Rule) -> Rule:
    return rule.origin if isinstance(rule.origin, Rule) else rule


def _diagram(chart: EarleyChart, filled: Sequence[int], roles: dict[Edge | None, Role]) -> Diagram:
    headings = [f"{position}: after “{token}”" for position, token in enumerate(chart.tokens, 1)]
    places = {(edge.end, chart.columns[edge.end].index(edge)): role for edge, role in roles.items() if edge}
    return columns_diagram(["0", *headings], [list(map(str, column)) for column in chart.columns], filled, places)


def _values(chart: EarleyChart, move: Move) -> dict[str, object]:
    edge = move.edge
    position = edge.end if edge else 0
    return {
        "edge": edge or "",
        "symbol": shown_side([edge.wanted or edge.rule.lhs]) if edge else chart.grammar.start,
        "position": position,
        "next": f"“{chart.tokens[position]}”" if position < len(chart.tokens) else "the end of the sentence",
        "added": listed(move.added, most=_MOST_NAMED),
        "partners": listed(move.partners, most=_MOST_NAMED),
    }


def _end(example: Example, chart: EarleyChart) -> Scene:
    """Make the last scene, which compares the complete edges with what the bottom-up parser builds."""
    bottom_up, edges = FilledChart(example.grammar, example.tokens), [e for column in chart.columns for e in column]
    complete = {(shown_name(edge.rule.lhs), (edge.start, edge.end)): edge for edge in edges if edge.wanted is None}
    built = [(name, cell) for cell in bottom_up.ways for name in bottom_up.categories(cell)]
    spared = [f"{name} over “{bottom_up.words(cell)}”" for name, cell in built if (name, cell) not in complete]
    whole = complete.get((chart.grammar.start, (0, len(chart.tokens))))
    last, filled = outcome(bottom_up.parse), [len(column) for column in chart.columns]
    values = {"edges": counted(len(edges), "edge"), "built": len(built), "spared": len(spared)}
    return last._replace(
        values=last.values | values | {"examples": listed(spared, "none", most=_MOST_NAMED)},
        figures=(partial(_diagram, chart, filled, {whole: "new"}), *last.figures),
    )


def _exercise(chart: EarleyChart, move: Move, figure: Figure) -> Exercise | None:
    if not (move.edge and move.added):
        return None
    slips = {"predict": _wrong_predictions, "scan": _wrong_scans, "complete": _wrong_completions}[move.kind]
    wrong = {str(edge): why for edge, why in slips(chart, move.edge, move) if edge not in move.added}
    return choice(f"It is the turn of {move.edge}. Which edge does it add?", str(move.added[0]), wrong, [figure])


_Slips = Iterator[tuple[Edge, str]]  # wrong edges, each with the reason against it


def _wrong_predictions(chart: EarleyChart, edge: Edge, move: Move) -> _Slips:
    new, here = move.added[0], edge.end
    yield edge.advanced(here + 1), f"The dot can move over {edge.wanted} only when a complete {edge.wanted} is found."
    yield new._replace(start=edge.start), f"A predicted edge covers no words yet, so it starts and ends at {here}."
    for rule in islice((rule for rule in chart.grammar.phrasal_rules if rule.lhs != edge.wanted), 1):
        yield Edge(rule, 0, here, here), f"After the dot stands {edge.wanted}, so nothing of {rule.lhs} is predicted."
    if new.wanted:
        yield new.advanced(here + 1), "Nothing of a predicted rule has been found yet, so its dot is at the front."


def _wrong_scans(chart: EarleyChart, edge: Edge, move: Move) -> _Slips:
    new, word = move.added[0], chart.tokens[edge.end]
    for rule in chart.grammar.rules:
        if rule.word == word and rule.lhs != edge.wanted:
            why = f"“{word}” can be {rule.lhs}, but this edge waits for {edge.wanted}."
            yield Edge(rule, 1, edge.end, new.end), why
    yield new._replace(end=edge.end), f"Scanning takes the word “{word}”, so the new edge ends at {new.end}."
    yield edge.advanced(new.end), f"That comes later, by completion. First “{word}” must be scanned as {edge.wanted}."
    yield new._replace(dot=new.dot - 1), f"The word “{word}” has been read, so the dot moves over it."


def _wrong_completions(chart: EarleyChart, edge: Edge, move: Move) -> _Slips:
    new = move.added[0]
    found = edge if edge.wanted is None else move.partners[0]
    name = found.rule.lhs
    for other in islice((e for column in chart.columns[: edge.end] for e in column if e.wanted == name), 20):
        if other.end != found.start:
            yield (
                other.advanced(new.end),
                f"{other} waits for {name} at {other.end}, but this one starts at {found.start}.",
            )
    yield new._replace(start=found.start), f"The new edge keeps the start of the one that waited, which is {new.start}."
    yield new._replace(dot=new.dot - 1), f"{name} has been found, so the dot moves over it."
    yield new._replace(end=found.start), f"The new edge takes in the words of {name}, so it ends at {new.end}."
    if new.wanted:
        yield new.advanced(new.end), f"The dot moves over {name} alone. {new.wanted} has yet to be found."


_MOVE = "edge symbol position next added partners"
EARLEY = Engine(
    _earley,
    dict.fromkeys(("start", "predict", "scan", "complete", "miss", "repeat"), _MOVE)
    | dict.fromkeys(("parsed", "failed"), f"{OUTCOME} edges built spared examples"),
    optional={"miss": None, "repeat": None},
    fills_one_figure=True,
)
