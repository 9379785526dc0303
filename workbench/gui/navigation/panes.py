"""Enlarging the pane that has the focus, and moving the focus from pane to pane."""

from PySide6.QtWidgets import QAbstractScrollArea, QApplication, QHeaderView, QSplitter, QWidget

from workbench.gui.widgets.figure_view import FigureView


class Panes:
    """A pane is enlarged by hiding all that shares a splitter with it, so the splitters keep their sizes."""

    def __init__(self, root: QWidget) -> None:
        self._root = root
        self._hidden: list[QWidget] = []

    @property
    def is_enlarged(self) -> bool:
        return bool(self._hidden)

    def toggle(self, pane: QWidget | None = None) -> None:
        """Enlarge a pane, by default the one that has the focus, or else put the enlarged one back."""
        if self._hidden:
            self.put_back()
            return
        part = pane or QApplication.focusWidget()
        while part is not None and self._root.isAncestorOf(part):
            if isinstance(splitter := part.parentWidget(), QSplitter):
                others = (splitter.widget(index) for index in range(splitter.count()))
                self._hidden += [each for each in others if each and each is not part and each.isVisible()]
            part = part.parentWidget()
        for each in self._hidden:
            each.hide()

    def put_back(self) -> None:
        while self._hidden:
            self._hidden.pop().show()

    def move_focus(self, step: int) -> None:
        """Go to the next table, text or figure, in the order of reading."""
        kinds = (*self._root.findChildren(QAbstractScrollArea), *self._root.findChildren(FigureView))
        panes = [each for each in kinds if each.isVisible() and not isinstance(each, QHeaderView)]
        panes.sort(key=lambda each: each.mapTo(self._root, each.rect().topLeft()).toTuple())
        here = next((index for index, each in enumerate(panes) if each.hasFocus()), -1 if step > 0 else 0)
        if panes:
            panes[(here + step) % len(panes)].setFocus()
