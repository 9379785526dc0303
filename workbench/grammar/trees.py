"""Parse trees. They can be hundreds of levels deep, so nothing here recurses."""

from collections.abc import Iterator
from dataclasses import dataclass

from workbench.grammar.features.meaning import meaning_of
from workbench.grammar.features.structures import Features
from workbench.grammar.rules import Rule

# The Penn Treebank's spelling, without which a bracketed tree could not be read back.
_BRACKET_NAMES = str.maketrans({"(": "-LRB-", ")": "-RRB-"})


@dataclass(frozen=True, eq=False, repr=False)
class Tree:
    """A category over the tokens from `start` up to `end`, built by `rule`. Leaves are strings.

    `features` are those that the node's rule and daughters give it. `str` leaves them out, so that any
    treebank reader takes the brackets.
    """

    label: str
    children: tuple["Tree | str", ...]
    start: int = 0
    end: int = 0
    rule: Rule | None = None
    features: Features | None = None

    @property
    def category(self) -> str:
        """The label with its features, as a grammar writes it."""
        return self.label if self.features is None else self.features.spelt([self.label])[0]

    @property
    def meaning(self) -> str | None:
        """The value of its feature SEM, or else of the first that holds a logic expression, reduced."""
        return meaning_of(self.features) if self.features else None

    def walk(self) -> Iterator["Tree | str"]:
        """Every node and leaf, mothers before daughters, left to right."""
        pending: list[Tree | str] = [self]
        while pending:
            node = pending.pop()
            yield node
            if isinstance(node, Tree):
                pending.extend(reversed(node.children))

    def subtrees(self) -> Iterator["Tree"]:
        return (node for node in self.walk() if isinstance(node, Tree))

    def leaves(self) -> list[str]:
        return [node for node in self.walk() if isinstance(node, str)]

    def _shape(self) -> tuple[object, ...]:
        return tuple((n.label, n.features, len(n.children)) if isinstance(n, Tree) else n for n in self.walk())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and self._shape() == other._shape()

    def __hash__(self) -> int:
        return hash(self._shape())

    def __str__(self) -> str:
        return _brackets(self, features=False)

    def pretty(self, width: int = 100, *, features: bool = True) -> str:
        """The brackets over several lines, each subtree on one line if it fits."""
        lines = []
        pending: list[tuple[Tree | str, int, int]] = [(self, 0, 0)]
        while pending:
            node, depth, closing = pending.pop()
            flat = _brackets(node, features) if isinstance(node, Tree) else node.translate(_BRACKET_NAMES)
            if isinstance(node, str) or not node.children or 2 * depth + len(flat) <= width:
                lines.append("  " * depth + flat + ")" * closing)
            else:
                lines.append("  " * depth + f"({node.category if features else node.label}")
                pending.append((node.children[-1], depth + 1, closing + 1))
                pending.extend((child, depth + 1, 0) for child in reversed(node.children[:-1]))
        return "\n".join(lines)

    def _repr_svg_(self) -> str:
        from workbench.figures.notebook import tree_svg  # only a notebook asks

        return tree_svg(self)

    def __repr__(self) -> str:
        return f"<Tree {self}>"


def without_features(tree: Tree) -> Tree:
    """Copy a tree, and leave out its nodes' features."""
    copies: dict[int, Tree] = {}
    for node in reversed(list(tree.subtrees())):
        children = tuple(copies.get(id(child), child) for child in node.children)
        copies[id(node)] = Tree(node.label, children, node.start, node.end, node.rule)
    return copies[id(tree)]


def _brackets(tree: Tree, features: bool) -> str:
    parts = []
    pending: list[Iterator[Tree | str]] = [iter((tree,))]  # for each open node, its daughters that are still to come
    while pending:
        for node in pending[-1]:
            if isinstance(node, str):
                parts.append(" " + (node.translate(_BRACKET_NAMES) if "(" in node or ")" in node else node))
            else:
                parts.append(f" ({node.category if features else node.label}")
                pending.append(iter(node.children))
                break
        else:
            pending.pop()
            parts.append(")")
    return "".join(parts)[1:-1]
