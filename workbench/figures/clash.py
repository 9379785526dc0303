"""A clash: its rule, the two matrices with their values marked, and the entries or rules that gave those."""

from collections.abc import Sequence
from dataclasses import dataclass

from workbench.figures.diagram import Box, Diagram, Line
from workbench.figures.feature_labels import label_about
from workbench.figures.matrices import Part, matrix_part
from workbench.figures.style import shortened
from workbench.grammar.features.matrix import abridged, matrix_of
from workbench.grammar.rules import Rule
from workbench.grammar.wording import PLAIN_WORDING, Wording
from workbench.parsing.unification.clash import Clash, ClashSide

_GAP, _DROP = 8.0, 10.0
_LONGEST_RULE, _LONGEST_ORIGIN, _LONGEST_WORDS, _LONGEST_VALUE = 100, 66, 32, 14
_ROWS = 5  # of a matrix that is not shown whole


@dataclass(frozen=True)
class WholeMatrices:
    """The target of a click that shows the matrices in full, or abridges them again."""


def clash_diagram(
    clash: Clash, tokens: Sequence[str], wording: Wording = PLAIN_WORDING, is_whole: bool = False
) -> Diagram:
    """Draw a clash. Unless it `is_whole`, a large matrix keeps only the rows round its marked value.

    The targets are Rules and WholeMatrices.
    """
    head, diagram = _head(clash, tokens, wording), Diagram()
    values = (shortened(value, _LONGEST_VALUE) for value in clash.values)
    sign = Box(" ≠ ".join(values), "text", (shortened(clash.feature, 2 * _LONGEST_VALUE),), tooltip=str(clash))
    diagram.boxes += [head, sign]
    marks, origins = [], []
    for number, side in enumerate(clash.sides):
        matrix = matrix_of(side.features, side.path)
        part = matrix_part(matrix if is_whole else abridged(matrix, _ROWS), WholeMatrices())
        title, origin = _title(clash, side, tokens), _origin(clash, number, wording)
        # Under the matrices there is no sign, so the origins may reach further in.
        inner = max(sign.width / 2 + _GAP + max(part.width, title.width) / 2, (origin.width + _GAP) / 2)
        _add_column(diagram, head, (title, part, origin), inner if number else -inner)
        marks.append(part.diagram.focus or title)
        origins.append(origin)
    sign.y = min(sum(box.y for box in marks) / 2, *(box.bounds.top - sign.height / 2 - 1 for box in origins))
    diagram.focus, diagram.keeps_size = sign, is_whole
    return diagram


def _head(clash: Clash, tokens: Sequence[str], wording: Wording) -> Box:
    over = f"over {_quoted(tokens, clash.start, clash.end)}"
    if clash.rule is None:
        return Box("The start symbol", "accent", (over,))
    text = shortened(label_about(clash.rule, [side.path for side in clash.sides], wording), _LONGEST_RULE)
    return Box(text, "accent", (f"line {clash.rule.line}, {over}",), clash.rule, _in_full(clash.rule, wording))


def _title(clash: Clash, side: ClashSide, tokens: Sequence[str]) -> Box:
    asker = "the rule" if clash.rule else "the start symbol"
    detail = _quoted(tokens, *side.span) if side.span else f"as {asker} needs it"
    return Box(shortened(side.label, _LONGEST_WORDS), "text", (detail,), tooltip=side.features.spelt([side.label])[0])


def _origin(clash: Clash, number: int, wording: Wording) -> Box:
    side, value = clash.sides[number], shortened(clash.values[number], _LONGEST_VALUE)
    if (rule := side.origin) is None:
        return Box(f"{value} is from {shortened(clash.sources[number], _LONGEST_WORDS)}", "faded")
    if rule is clash.rule and side.span is None:
        return Box(f"{value} is from the rule itself", target=rule, tooltip=_in_full(rule, wording))
    text = shortened(label_about(rule, [side.path], wording), _LONGEST_ORIGIN)
    detail = f"{value} is from this {'rule' if rule.word is None else 'entry'}, on line {rule.line}"
    return Box(text, "plain", (detail,), rule, _in_full(rule, wording))


def _add_column(diagram: Diagram, head: Box, column: tuple[Box, Part, Box], x: float) -> None:
    title, part, origin = column
    title.x, title.y = x, head.bounds.bottom + _DROP + title.height / 2
    diagram.boxes += [title, origin]
    part.add_to(diagram, x - part.width / 2, title.bounds.bottom + 1)
    bottom = title.bounds.bottom + 1 + part.height
    origin.x, origin.y = x, bottom + _DROP + origin.height / 2
    diagram.lines.append(Line([(0, head.bounds.bottom), (x, title.bounds.top)], width=0.8))
    diagram.lines.append(Line([(x, origin.bounds.top), (x, bottom)], "new", 1.0, arrow=True))


def _quoted(tokens: Sequence[str], start: int, end: int) -> str:
    return f"“{shortened(' '.join(tokens[start:end]), _LONGEST_WORDS)}”" if start < end else "a gap"


def _in_full(rule: Rule, wording: Wording) -> str:
    return shortened(wording.show(rule), 1500)
