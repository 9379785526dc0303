"""A figure of trees, whose features unfold on a click."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Signal

from workbench.figures.diagram import Role
from workbench.figures.tree import Fold, tree_diagram
from workbench.grammar.trees import Tree
from workbench.gui.widgets.figure_view import FigureView


class TreeView(FigureView):
    """`followed` gives what was clicked, unless that was a node's features."""

    followed = Signal(object)

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._trees: Sequence[Tree | str] = ()
        self._role: Callable[[Tree], Role | None] = lambda _: None
        self._unfolded: frozenset[int] = frozenset()  # by identity, since equal subtrees can stand twice
        self.clicked.connect(self._click)

    def show_trees(self, trees: Sequence[Tree | str], role: Callable[[Tree], Role | None] = lambda _: None) -> None:
        self._trees, self._role, self._unfolded = trees, role, frozenset()
        self._lay_out(keep_view=False)

    def unfold_all(self) -> None:
        """Or fold them, if any is unfolded."""
        if self.diagram:
            nodes = (node for tree in self._trees if isinstance(tree, Tree) for node in tree.subtrees())
            self._unfolded = frozenset(() if self._unfolded else map(id, nodes))
            self._lay_out(keep_view=False)

    def _click(self, target: object) -> None:
        if isinstance(target, Fold):
            self._unfolded ^= {id(target.node)}
            self._lay_out(keep_view=True)
        else:
            self.followed.emit(target)

    def _lay_out(self, keep_view: bool) -> None:
        trees, role, unfolded = self._trees, self._role, self._unfolded
        self.show_diagram(lambda: tree_diagram(trees, role, lambda node: id(node) in unfolded), keep_view)
