"""One sentence's AND-OR graph, with a slider over the iteration's cycles."""

from dataclasses import dataclass, field
from functools import cached_property

import networkx as nx
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSlider, QWidget

from workbench.acquisition.ranking import Ranking
from workbench.figures.and_or import More, and_or_diagram, choose_nodes
from workbench.figures.diagram import Diagram
from workbench.grammar.rules import Rule
from workbench.gui.widgets.basics import column, label, named, row
from workbench.gui.widgets.figure_view import FigureView
from workbench.parsing.parser import Parse

LEGEND = (
    "GP, global plausibility: how likely it is right, by the whole corpus. LP, local plausibility: its share of "
    "this sentence. OR needs one branch, AND needs all. Dashed links were deleted."
)


@dataclass
class _Subject:
    ranking: Ranking
    parse: Parse
    first_selected: Rule  # the nodes in sight were chosen for it, and stay when another of them is selected
    opened: list[int] = field(default_factory=list)

    @cached_property
    def outline(self) -> "nx.DiGraph[int]":
        """Nodes are chosen once, by their LP at the start and at the end, so that the slider moves none."""
        graph, early = (
            self.ranking.graph(self.parse),
            self.ranking.graph(self.parse, min(1, self.ranking.cycles)),
        )
        for node, data in graph.nodes(data=True):
            data["lp"] = max(data["lp"], early.nodes[node]["lp"] / 2)
        return graph

    def diagram(self, cycle: int, selected: Rule, opened: tuple[int, ...]) -> Diagram:
        shown = choose_nodes(self.outline, self.first_selected, opened)
        return and_or_diagram(self.ranking.graph(self.parse, cycle), shown, selected)


class GraphPane(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.figure = FigureView("AND-OR graph")
        self.slider = named(QSlider(Qt.Orientation.Horizontal), "Cycle")
        self._cycle = label()
        self._cycle.setMinimumWidth(self.fontMetrics().horizontalAdvance("Cycle 000 of 000"))
        self._subject: _Subject | None = None
        self._selected: Rule | None = None
        self.setLayout(column((self.figure, 1), row(self._cycle, (self.slider, 1)), label(LEGEND, "muted", wrap=True)))
        self.slider.valueChanged.connect(lambda: self._redraw(keep_view=True))
        self.figure.clicked.connect(self._unfold)

    def show_graph(self, ranking: Ranking, parse: Parse, selected: Rule) -> None:
        old, boxes = self._subject, self.figure.diagram.boxes if self.figure.diagram else []
        in_sight = any(getattr(box.target, "rule", None) == selected for box in boxes)
        same = old is not None and old.ranking is ranking and old.parse is parse and in_sight
        self._subject, self._selected = old if same else _Subject(ranking, parse, selected), selected
        self.slider.setEnabled(True)
        if old is None or old.ranking is not ranking:
            self.slider.blockSignals(True)
            self.slider.setRange(0, ranking.cycles)
            self.slider.setValue(ranking.cycles)
            self.slider.blockSignals(False)
        self._redraw(keep_view=same)

    def show_notice(self, text: str) -> None:
        self._subject = None
        self.slider.setEnabled(False)
        self._cycle.setText("Cycle")
        self.figure.show_notice(text)

    def _unfold(self, target: object) -> None:
        if isinstance(target, More) and self._subject:
            self._subject.opened.append(target.node)
            self._redraw(keep_view=True)

    def _redraw(self, keep_view: bool) -> None:
        subject, selected, cycle = self._subject, self._selected, self.slider.value()
        if subject and selected:
            self._cycle.setText(f"Cycle {cycle} of {subject.ranking.cycles}")
            opened = tuple(subject.opened)
            self.figure.show_diagram(lambda: subject.diagram(cycle, selected, opened), keep_view)
