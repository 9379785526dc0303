"""Trees, with the sentence on one line beneath."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from workbench.figures.diagram import DETAIL_SIZE, Box, Diagram, Line, Role
from workbench.figures.style import shortened
from workbench.grammar.features_matrix import Matrix, matrix_of
from workbench.grammar.rules import Word
from workbench.grammar.trees import Tree

_LEVEL, _GAP = 27.0, 7.0
_LONGEST_LABEL = 22
_ROW, _INSET = 1.3 * DETAIL_SIZE + 2, 3.0  # of a matrix


@dataclass
class _Node:
    box: Box
    depth: int
    is_leaf: bool
    children: list["_Node"] = field(default_factory=list)
    left: float = 0.0
    width: float = 0.0
    matrix: Diagram | None = None  # under the label, from its own top left corner
    matrix_size: tuple[float, float] = (0.0, 0.0)

    @property
    def own_width(self) -> float:
        return max(self.box.width, self.matrix_size[0]) + _GAP

    @property
    def drop(self) -> float:
        """How much further down it reaches than a bare label."""
        return 1.3 * DETAIL_SIZE * len(self.box.details) + self.matrix_size[1]


def tree_diagram(
    trees: Sequence[Tree | str],
    role: Callable[[Tree], Role | None] = lambda _: None,
    unfolded: Callable[[Tree], bool] = lambda _: False,
) -> Diagram:
    """One tree, or fragments side by side. `role` marks nodes. A box's target is its Tree or Word.

    A node's features are one short line, or an attribute-value matrix if it is `unfolded`.
    """
    top = _Node(Box(""), -1, False)
    nodes = [top]
    pending = [(top, tree) for tree in reversed(trees)]
    while pending:
        mother, tree = pending.pop()
        is_open = isinstance(tree, Tree) and tree.features is not None and unfolded(tree)
        nodes.append(_Node(_box(tree, role, mother is top, is_open), mother.depth + 1, isinstance(tree, str)))
        if is_open and isinstance(tree, Tree) and tree.features:
            nodes[-1].matrix = Diagram()
            nodes[-1].matrix_size = _lay_out(matrix_of(tree.features), 0, 0, tree, nodes[-1].matrix)
        mother.children.append(nodes[-1])
        pending += [(nodes[-1], child) for child in reversed(tree.children)] if isinstance(tree, Tree) else []
    levels = _levels(nodes)
    _place(nodes, levels)
    diagram = Diagram([node.box for node in nodes[1:]])
    for node in nodes[1:]:
        _add_matrix(diagram, node)
        for child in node.children:
            ends = [(node.box.x, node.box.bounds.bottom + node.matrix_size[1]), (child.box.x, child.box.bounds.top)]
            if child.is_leaf:  # down from its own level, so as to cross no other branch
                ends.insert(1, (child.box.x, min(levels[child.depth] - 7, ends[1][1])))
            marked = node.box.role != "text"
            diagram.lines.append(Line(ends, node.box.role if marked else "plain", 1.6 if marked else 0.8))
    diagram.focus = next((node.box for node in nodes[1:] if node.box.role == "new"), None)
    diagram.trees = trees
    return diagram


def _box(tree: Tree | str, role: Callable[[Tree], Role | None], alone: bool, is_open: bool) -> Box:
    if isinstance(tree, str):
        return Box(shortened(tree, 2 * _LONGEST_LABEL), "new" if alone else "word", target=Word(tree), tooltip=tree)
    tooltip = tree.rule.notation("→") if tree.rule else tree.label
    details: tuple[str, ...] = ()
    if tree.features:
        tooltip = f"{shortened(tree.category, 400)}\n{shortened(tooltip, 400)}"
        details = () if is_open else (_folded(matrix_of(tree.features)),)
    return Box(shortened(tree.label, _LONGEST_LABEL), role(tree) or "text", details, tree, tooltip)


def _folded(matrix: Matrix) -> str:
    """The values that fit on a short line."""
    texts = list(_plain_values(matrix))
    shown: list[str] = []
    for text in texts:
        if len(" ".join([*shown, text])) <= _LONGEST_LABEL:
            shown.append(text)
    return f"[{' '.join(shown + ['…'] * (len(shown) < len(texts) or not shown))}]"


def _plain_values(matrix: Matrix) -> Iterator[str]:
    """A symbol stands without its feature. Variables say little, and are left out."""
    for name, value in matrix.rows:
        if name == "slash":
            yield f"/{value.caption if isinstance(value, Matrix) else value}"
        elif isinstance(value, Matrix):
            yield from _plain_values(value)
        elif not value.startswith("?"):
            yield value + name if value in ("+", "-") else value if value[0].isalpha() else f"{name}={value}"


def _lay_out(matrix: Matrix, left: float, top: float, tree: Tree, diagram: Diagram) -> tuple[float, float]:
    """Add a matrix's labels and brackets to a diagram, and return its width and height."""

    def label(text: str, x: float, y: float) -> float:
        box = Box(shortened(text, 3 * _LONGEST_LABEL), "note", target=tree, tooltip=text[:2000])
        box.x, box.y = x + box.width / 2, y + _ROW / 2
        diagram.boxes.append(box)
        return box.width

    inner = left + (label(matrix.caption, left, top) + 1 if matrix.caption else 0)
    column = inner + 2 * _INSET + max(Box(shortened(name, 3 * _LONGEST_LABEL), "note").width for name, _ in matrix.rows)
    right, y = column, top + 1
    for name, value in matrix.rows:
        label(name, inner + _INSET, y)
        nested = isinstance(value, Matrix) and _lay_out(value, column, y, tree, diagram)
        width, height = nested or (label(str(value), column, y), _ROW)
        right, y = max(right, column + width + _INSET), y + height
    for x, tip in ((inner, inner + _INSET), (right, right - _INSET)):
        diagram.lines.append(Line([(tip, top + 1), (x, top + 1), (x, y), (tip, y)], width=0.8))
    return right - left, y + 2 - top


def _add_matrix(diagram: Diagram, node: _Node) -> None:
    if node.matrix:
        across, down = node.box.x - node.matrix_size[0] / 2, node.box.bounds.bottom
        for box in node.matrix.boxes:
            box.x, box.y = box.x + across, box.y + down
        for line in node.matrix.lines:
            line.points = [(x + across, y + down) for x, y in line.points]
        diagram.boxes += node.matrix.boxes
        diagram.lines += node.matrix.lines


def _levels(nodes: list[_Node]) -> list[float]:
    """The height of each level's labels. A level leaves room for the features on the one above."""
    drops = [0.0] * (max(node.depth for node in nodes) + 1)
    for node in nodes[1:]:
        drops[node.depth] = max(drops[node.depth], node.drop)
    return [0.0, *itertools.accumulate(_LEVEL + drop for drop in drops)]


def _place(nodes: list[_Node], levels: list[float]) -> None:
    """Each subtree has a column of its own, as wide as its label or its daughters."""
    for node in reversed(nodes):
        node.width = max(node.own_width, sum(child.width for child in node.children))
    for node in nodes:
        left = node.left + (node.width - sum(child.width for child in node.children)) / 2
        for child in node.children:
            child.left, left = left, left + child.width
    bottom = max(node.depth + (not node.is_leaf) for node in nodes)
    for node in reversed(nodes):
        ends = node.children[:1] + node.children[-1:]
        middle = sum(child.box.x for child in ends) / 2 if ends else node.left + node.width / 2
        reach = node.own_width / 2
        node.box.x = min(max(middle, node.left + reach), node.left + node.width - reach)
        node.box.y = levels[bottom if node.is_leaf else node.depth] + (node.drop - node.matrix_size[1]) / 2
