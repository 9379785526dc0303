"""The span triangle, and a network's trellis."""

import math
from collections import Counter
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from workbench.figures.diagram import Box, Diagram, Line, Role
from workbench.figures.style import shortened, text_width
from workbench.grammar.category_network import ENTRY
from workbench.parsing.feature_chart import FeatureChart
from workbench.problems import counted
from workbench.training.network_trellis import NetworkTrellis, Node, Quantity
from workbench.training.trellis import Trellis, probability_text

STATES_AT_ONCE = 6
_CELL_WIDTH, _CELL_HEIGHT, _CELL_FONT, _LONGEST_NAME = 24.0, 14.0, 7.0, 12
_WORDS_IN_SIGHT = 6
_LEAST_NAMED = 0.02  # the posterior from which a cell shows its category
_LEAST_SHARE = 0.01  # a node with less of the cell's α is a dot, until it is clicked
_NODE_WIDTH, _NODE_HEIGHT, _ROW = 50.0, 15.0, 21.0


@dataclass(frozen=True)
class Span:
    """The click target of a cell of the triangle."""

    start: int
    end: int


@dataclass(frozen=True)
class MoreStates:
    """The click target that shows this many states."""

    limit: int


class _Cell(NamedTuple):
    """What a cell of the triangle shows. One without `notes` for its tooltip is empty."""

    text: str = ""
    shade: float = 0.0
    notes: Sequence[str] = ()


def triangle_diagram(trellis: Trellis, selected: Span | None = None) -> Diagram:
    """Draw the chart as a triangle of spans, each shaded by its likeliest category."""

    def cell(span: Span) -> _Cell:
        if not (found := trellis.cell(span.start, span.end)):
            return _Cell()
        posterior, notes = min(found[0].posterior, 1.0), [f"{each.name}: {each.posterior:.3g}" for each in found[:5]]
        return _Cell(shortened(found[0].name, _LONGEST_NAME) if posterior >= _LEAST_NAMED else "·", posterior, notes)

    return _triangle(trellis.tokens, cell, selected)


def edge_triangle_diagram(chart: FeatureChart, selected: Span | None = None) -> Diagram:
    """Draw a feature chart as a triangle of spans, each with its number of edges. It is blue if a parse uses one."""

    def cell(span: Span) -> _Cell:
        if not (edges := chart.over(span.start, span.end)):
            return _Cell()
        notes = [f"{label}: {counted(n, 'edge')}" for label, n in Counter(e.label for e in edges).most_common(8)]
        text = f"×{len(edges):,}" if edges[1:] else shortened(edges[0].label, _LONGEST_NAME)
        return _Cell(text, 1.0 if any(edge.in_parse for edge in edges) else 0.25, notes)

    return _triangle(chart.tokens, cell, selected)


def longest_span_in(width: float, height: float) -> int:
    """The most words of a span in the top row, for a view around its cell to reach the words on the diagonal."""
    return int(width / 2 / _CELL_WIDTH + height / _CELL_HEIGHT) - _WORDS_IN_SIGHT


def _triangle(tokens: Sequence[str], cell: Callable[[Span], _Cell], selected: Span | None) -> Diagram:
    """Lay out a row for each first word and a column for each last."""
    diagram, left = Diagram(), 0.0
    for end, token in enumerate(tokens, 1):
        spans = [Span(start, end) for start in range(end)]
        cells = [_cell_box(tokens, span, cell(span), span == selected) for span in spans]
        width = max(_CELL_WIDTH, *(each.width for each in cells))
        for each in cells:
            each.x, each.width = left + width / 2, width - 1
        word = Box(shortened(token, 14), "word", tooltip=token, height=_CELL_HEIGHT - 1)
        word.x, word.y = left - word.width / 2 - 2, (end - 1) * _CELL_HEIGHT
        diagram.boxes += [word, Box(str(end), "note", x=left + width / 2, y=-_CELL_HEIGHT), *cells]
        left += width
    diagram.focus = next((box for box in diagram.boxes if box.role == "new"), None)
    return diagram


def _cell_box(tokens: Sequence[str], span: Span, cell: _Cell, is_selected: bool) -> Box:
    words = f"“{shortened(' '.join(tokens[span.start : span.end]), 60)}”"
    return Box(
        cell.text,
        "new" if is_selected else "note",
        target=span if cell.notes else None,
        tooltip="\n".join([words, *(cell.notes or ["No category spans these words."])]),
        shade=cell.shade,
        size=_CELL_FONT,
        y=span.start * _CELL_HEIGHT,
        width=text_width(cell.text, _CELL_FONT) + 8,
        height=_CELL_HEIGHT - 1,
    )


def path_nodes(network: NetworkTrellis, steps: list[tuple[int, int, int]]) -> list[list[Node]]:
    """For each daughter on a path, its one or two nodes."""
    return [
        [Node(state, kind, start if kind == "start" else end) for kind in network.kinds(state)]
        for state, start, end in steps
    ]


def trellis_diagram(
    network: NetworkTrellis, quantity: Quantity, marked: Sequence[Node | None] = (), limit: int = STATES_AT_ONCE
) -> Diagram:
    """Draw a network's trellis.

    The busiest states as rows, the positions as columns, and the best path drawn heavy. Targets are Nodes.
    The first of the `marked` nodes is the focus.
    """
    steps, states = network.best_path()[1], network.states()
    path = [node for nodes in path_nodes(network, steps) for node in nodes]
    shown = sorted({*states[:limit], *(state for state, *_ in steps)}, key=lambda state: _prefix(network, state))
    rows = [(state, kind) for state in shown for kind in network.kinds(state)]
    positions = range(network.start, network.end + 1)
    nodes = [Node(state, kind, position) for state, kind in rows for position in positions]
    boxes = {node: _node_box(network, node, quantity, path, marked) for node in nodes if network.share(node) > 0}
    diagram = Diagram(list(boxes.values()))
    xs = _columns(network, {node.position for node, box in boxes.items() if box.text}, diagram)
    for node, box in boxes.items():
        box.x, box.y = xs[node.position], rows.index(node[:2]) * _ROW
    for number, (state, kind) in enumerate(rows):
        names = _prefix(network, state)[::2]
        text = shortened(names[-1], 16) + ("" if kind == "terminal" else f" {kind}")
        text = f"{shortened(' '.join(names[:-1]), 16)} • {text}" if names[:-1] else text
        name = Box(text, "text", tooltip=" ".join(names), y=number * _ROW, size=8.0)
        name.x = -_NODE_WIDTH / 2 - 6 - name.width / 2
        diagram.boxes.append(name)
        diagram.lines.append(Line([(-_NODE_WIDTH / 2, name.y), (xs[network.end], name.y)], "grid", 0.5))
    if hidden := len(states) - len(shown):
        more = Box(
            f"+ {hidden:,} more states", "more", target=MoreStates(limit + STATES_AT_ONCE), y=len(rows) * _ROW + 2
        )
        more.x = -_NODE_WIDTH / 2 - 6 - more.width / 2
        diagram.boxes.append(more)
    diagram.lines += _links(network, {node: box for node, box in boxes.items() if box.text}, path)
    diagram.focus = next((boxes[node] for node in (*marked, *path[:1]) if node in boxes), None)
    return diagram


def _prefix(network: NetworkTrellis, state: int) -> list[str]:
    """The symbols on a shortest way to a state, each followed by its state's number so as to sort apart."""
    names: list[str] = []
    while state != ENTRY:
        names = [network.shown(state), f"{state:06}", *names]
        state = min(source for source, target in network.network.arcs if target == state)
    return names


def _node_box(
    network: NetworkTrellis, node: Node, quantity: Quantity, path: list[Node], marked: Container[object]
) -> Box:
    alpha, beta, posterior = network.alpha(node), network.beta(node), network.posterior(node)
    values = {"alpha": alpha, "beta": beta, "posterior": math.log(posterior) if posterior else -math.inf}
    texts = {name: probability_text(value) for name, value in values.items()}
    role: Role = "new" if node in marked else "accent" if node in path else "plain"
    tooltip = "α {alpha}\nβ {beta}\nposterior {posterior}".format(**texts)
    if role == "plain" and network.share(node) < _LEAST_SHARE:
        return Box("", role, (), node, tooltip, width=7, height=7)
    shade = min(network.share(node), 1.0) * 0.7
    return Box(texts[quantity], role, (), node, tooltip, width=_NODE_WIDTH, height=_NODE_HEIGHT, shade=shade, size=7.5)


def _columns(network: NetworkTrellis, busy: set[int], diagram: Diagram) -> dict[int, float]:
    """Lay out the positions as columns, each with its word above it. One with only dots is as wide as its word."""
    xs, right = {}, -_NODE_WIDTH / 2 - 4
    for position in range(network.start, network.end + 1):
        token = network.trellis.tokens[position - 1] if position > network.start else ""
        heading = Box(shortened(token, 12), "word", (str(position),), tooltip=token, y=-_ROW - 4, size=8.0)
        width = max(heading.width + 1, _NODE_WIDTH + 8 if position in busy else 14)
        heading.x = xs[position] = right + width / 2
        right += width
        diagram.boxes.append(heading)
    return xs


def _links(network: NetworkTrellis, boxes: dict[Node, Box], path: list[Node]) -> Iterator[Line]:
    """Choose the arcs to draw: the best path, and each other node's largest source."""
    best = set(pairwise(path))
    others = {(term.source, node) for node in boxes for term in network.terms(node, "alpha")[:1] if term.source}
    for source, target in sorted(best | others):
        if source in boxes and target in boxes:
            points = [(boxes[node].x, boxes[node].y) for node in (source, target)]
            yield Line(points, "accent", 2.0) if (source, target) in best else Line(points, "plain", 0.5)
