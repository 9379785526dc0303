"""Trees, with the sentence on one line beneath."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from workbench.figures.diagram import Box, Diagram, Line, Role
from workbench.figures.style import shortened
from workbench.grammar.rules import Word
from workbench.grammar.trees import Tree

_LEVEL, _GAP = 27.0, 7.0
_LONGEST_LABEL = 22


@dataclass
class _Node:
    box: Box
    depth: int
    is_leaf: bool
    children: list["_Node"] = field(default_factory=list)
    left: float = 0.0
    width: float = 0.0


def tree_diagram(trees: Sequence[Tree | str], role: Callable[[Tree], Role | None] = lambda _: None) -> Diagram:
    """One tree, or fragments side by side. `role` marks nodes. A box's target is its Tree or Word."""
    top = _Node(Box(""), -1, False)
    nodes = [top]
    pending = [(top, tree) for tree in reversed(trees)]
    while pending:
        mother, tree = pending.pop()
        nodes.append(_Node(_box(tree, role, mother is top), mother.depth + 1, isinstance(tree, str)))
        mother.children.append(nodes[-1])
        pending += [(nodes[-1], child) for child in reversed(tree.children)] if isinstance(tree, Tree) else []
    _place(nodes)
    diagram = Diagram([node.box for node in nodes[1:]])
    for node in nodes[1:]:
        for child in node.children:
            ends = [(node.box.x, node.box.bounds.bottom), (child.box.x, child.box.bounds.top)]
            if child.is_leaf:  # down from its own level, so as to cross no other branch
                ends.insert(1, (child.box.x, min(child.depth * _LEVEL - 7, ends[1][1])))
            marked = node.box.role != "text"
            diagram.lines.append(Line(ends, node.box.role if marked else "plain", 1.6 if marked else 0.8))
    diagram.focus = next((node.box for node in nodes[1:] if node.box.role == "new"), None)
    return diagram


def _box(tree: Tree | str, role: Callable[[Tree], Role | None], alone: bool) -> Box:
    if isinstance(tree, str):
        return Box(shortened(tree, 2 * _LONGEST_LABEL), "new" if alone else "word", target=Word(tree), tooltip=tree)
    tooltip = tree.rule.notation("→") if tree.rule else tree.label
    return Box(shortened(tree.label, _LONGEST_LABEL), role(tree) or "text", target=tree, tooltip=tooltip)


def _place(nodes: list[_Node]) -> None:
    """Each subtree has a column of its own, as wide as its label or its daughters."""
    for node in reversed(nodes):
        node.width = max(node.box.width + _GAP, sum(child.width for child in node.children))
    for node in nodes:
        left = node.left + (node.width - sum(child.width for child in node.children)) / 2
        for child in node.children:
            child.left, left = left, left + child.width
    bottom = max(node.depth + (not node.is_leaf) for node in nodes)
    for node in reversed(nodes):
        ends = node.children[:1] + node.children[-1:]
        middle = sum(child.box.x for child in ends) / 2 if ends else node.left + node.width / 2
        reach = (node.box.width + _GAP) / 2
        node.box.x = min(max(middle, node.left + reach), node.left + node.width - reach)
        node.box.y = (bottom if node.is_leaf else node.depth) * _LEVEL
