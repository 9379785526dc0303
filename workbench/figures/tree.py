"""Trees, with the sentence on one line beneath."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from workbench.figures.diagram import MARGIN, Box, Diagram, Line, Role
from workbench.figures.labels import folded
from workbench.figures.matrices import ROW, Part, matrix_part
from workbench.figures.style import shortened
from workbench.grammar.features.matrix import Matrix, matrix_of
from workbench.grammar.rules import Word
from workbench.grammar.trees import Tree
from workbench.grammar.wording import PLAIN_WORDING, Wording

_LEVEL, _LOWEST_LEVEL, _GAP = 27.0, 18.0, 7.0
_LONGEST_LABEL = 22
_AROUND = 2 * MARGIN + 18  # a tree's height beyond its levels


@dataclass(frozen=True)
class Fold:
    """A node's features, as the target of a click."""

    node: Tree


@dataclass
class _Node:
    box: Box
    depth: int
    is_leaf: bool
    children: list["_Node"] = field(default_factory=list)
    left: float = 0.0
    width: float = 0.0
    matrix: Part = field(default_factory=lambda: Part(Diagram(), 0.0, 0.0))  # under the label

    @property
    def own_width(self) -> float:
        return max(self.box.width, self.matrix.width) + _GAP


def tree_diagram(
    trees: Sequence[Tree | str],
    role: Callable[[Tree], Role | None] = lambda _: None,
    unfolded: Callable[[Tree], bool] = lambda _: False,
    wording: Wording = PLAIN_WORDING,
    height: float = math.inf,
) -> Diagram:
    """One tree, or fragments side by side. `role` marks nodes. A box's target is its Tree or Word.

    A node's features are one short line, or an attribute-value matrix if it is `unfolded`. Their target is a Fold.
    The levels move closer together if the tree would otherwise exceed `height`.
    """
    top = _Node(Box(""), -1, False)
    nodes = [top]
    pending = [(top, tree) for tree in reversed(trees)]
    while pending:
        mother, tree = pending.pop()
        nodes.append(_Node(_box(tree, role, mother is top, wording), mother.depth + 1, isinstance(tree, str)))
        if isinstance(tree, Tree) and tree.features:
            nodes[-1].matrix = _features(tree, matrix_of(tree.features), unfolded(tree))
        mother.children.append(nodes[-1])
        pending += [(nodes[-1], child) for child in reversed(tree.children)] if isinstance(tree, Tree) else []
    levels = _levels(nodes, height)
    _place(nodes, levels)
    diagram = Diagram([node.box for node in nodes[1:]])
    for node in nodes[1:]:
        node.matrix.add_to(diagram, node.box.x - node.matrix.width / 2, node.box.bounds.bottom)
        for child in node.children:
            ends = [(node.box.x, node.box.bounds.bottom + node.matrix.height), (child.box.x, child.box.bounds.top)]
            if child.is_leaf:  # down from its own level, so as to cross no other branch
                ends.insert(1, (child.box.x, min(max(levels[child.depth] - 7, ends[0][1]), ends[1][1])))
            marked = node.box.role != "text"
            diagram.lines.append(Line(ends, node.box.role if marked else "plain", 1.6 if marked else 0.8))
    diagram.focus = next((node.box for node in nodes[1:] if node.box.role == "new"), None)
    diagram.trees = trees
    return diagram


def _box(tree: Tree | str, role: Callable[[Tree], Role | None], alone: bool, wording: Wording) -> Box:
    if isinstance(tree, str):
        return Box(shortened(tree, 2 * _LONGEST_LABEL), "new" if alone else "word", target=Word(tree), tooltip=tree)
    tooltip = wording.show(tree.rule) if tree.rule else tree.label
    if tree.features:
        tooltip = f"{shortened(tree.category, 400)}\n{shortened(tooltip, 400)}"
    return Box(shortened(tree.label, _LONGEST_LABEL), role(tree) or "text", (), tree, tooltip)


def _features(tree: Tree, matrix: Matrix, is_unfolded: bool) -> Part:
    """Lay out a node's features as a matrix, or as one short line."""
    if is_unfolded and matrix.rows:
        return matrix_part(matrix, Fold(tree))
    box = Box(folded(matrix, _LONGEST_LABEL), "note", target=Fold(tree), tooltip=shortened(tree.category, 400))
    box.x, box.y = box.width / 2, ROW / 2
    return Part(Diagram([box]), box.width, ROW)


def _levels(nodes: list[_Node], height: float) -> list[float]:
    """The height of each level's labels. A level leaves room for the features on the one above."""
    drops = [0.0] * (max(node.depth for node in nodes) + 1)
    for node in nodes[1:]:
        drops[node.depth] = max(drops[node.depth], node.matrix.height)
    step = min(max((height - _AROUND - sum(drops)) / max(len(drops) - 1, 1), _LOWEST_LEVEL), _LEVEL)
    return [0.0, *itertools.accumulate(step + drop for drop in drops)]


def _place(nodes: list[_Node], levels: list[float]) -> None:
    """Position the nodes. Each subtree has a column of its own, as wide as its label or its daughters."""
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
        node.box.y = levels[bottom if node.is_leaf else node.depth]
