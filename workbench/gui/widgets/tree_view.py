"""A figure of trees or of a clash, whose features unfold on a click."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent

from workbench.figures.clash import WholeMatrices, clash_diagram
from workbench.figures.diagram import Diagram, Role
from workbench.figures.tree import Fold, tree_diagram
from workbench.grammar.trees import Tree
from workbench.grammar.wording import PLAIN_WORDING
from workbench.gui.widgets.figure_view import FigureView
from workbench.parsing.unification.clash import Clash

_LINK_KEYS = {Qt.Key.Key_Return: 0, Qt.Key.Key_Enter: 0, Qt.Key.Key_1: 1, Qt.Key.Key_2: 2}


class TreeView(FigureView):
    """A view of trees. `followed` gives what was clicked, unless that was a node's features.

    For a clash, Enter follows its rule, and 1 or 2 the origin of a value.
    """

    followed = Signal(object)

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.wording = PLAIN_WORDING  # for the rules in tooltips
        self._trees: Sequence[Tree | str] = ()
        self._role: Callable[[Tree], Role | None] = lambda _: None
        self._unfolded: frozenset[int] = frozenset()  # by identity, since equal subtrees can stand twice
        self._subject: Tree | str | None = None
        self._clash: tuple[Clash, Sequence[str], bool] | None = None  # with its tokens, and whether it is whole
        self.clicked.connect(self._click)
        self.resized.connect(lambda: self._lay_out(keep_view=self.is_placed_by_user) if self._trees else None)

    def show_trees(
        self,
        trees: Sequence[Tree | str],
        role: Callable[[Tree], Role | None] = lambda _: None,
        subject: Tree | str | None = None,
    ) -> None:
        """Show some trees. A node that is their `subject` is unfolded, and kept in sight at a readable size."""
        self._trees, self._role, self._subject, self._clash = trees, role, subject, None
        self._unfolded = frozenset([id(subject)] if isinstance(subject, Tree) else [])
        self._lay_out(keep_view=False)

    def show_clash(self, clash: Clash, tokens: Sequence[str], is_whole: bool = False) -> None:
        self._trees, self._clash, wording = (), (clash, tokens, is_whole), self.wording
        self.show_diagram(lambda: clash_diagram(clash, tokens, wording, is_whole))

    def show_notice(self, text: str) -> None:
        self._trees, self._clash = (), None
        super().show_notice(text)

    def unfold_all(self) -> None:
        """Unfold every node's features, or fold them if any is unfolded."""
        if self._clash:
            clash, tokens, is_whole = self._clash
            self.show_clash(clash, tokens, not is_whole)
        elif self._trees:
            nodes = (node for tree in self._trees if isinstance(tree, Tree) for node in tree.subtrees())
            self._unfolded = frozenset(() if self._unfolded else map(id, nodes))
            self._lay_out(keep_view=False)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self._clash and (link := _LINK_KEYS.get(Qt.Key(event.key()))) is not None:
            clash = self._clash[0]
            self.followed.emit([clash.rule, *(side.origin for side in clash.sides)][link])
        else:
            super().keyPressEvent(event)

    def _click(self, target: object) -> None:
        if isinstance(target, Fold):
            self._unfolded ^= {id(target.node)}
            self._lay_out(keep_view=True)
        elif isinstance(target, WholeMatrices):
            self.unfold_all()
        else:
            self.followed.emit(target)

    def _lay_out(self, keep_view: bool) -> None:
        trees, role, unfolded, wording = self._trees, self._role, self._unfolded, self.wording
        height, subject = self.room[1], self._subject

        def make() -> Diagram:
            diagram = tree_diagram(trees, role, lambda node: id(node) in unfolded, wording, height)
            if id(subject) in unfolded and (box := next((b for b in diagram.boxes if b.target is subject), None)):
                diagram.focus, diagram.keeps_size = box, True
            return diagram

        self.show_diagram(make, keep_view)
