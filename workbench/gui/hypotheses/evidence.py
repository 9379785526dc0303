"""The evidence for one hypothesis: its sentences, rivals, tree and graph."""

from dataclasses import replace

from PySide6.QtWidgets import QTabWidget, QWidget

from workbench.acquisition.explanation import Repair
from workbench.acquisition.hypotheses import Hypothesis, Instance
from workbench.acquisition.ranking import Ranking
from workbench.figures.and_or import GraphNode
from workbench.figures.diagram import Role
from workbench.figures.labels import rule_label
from workbench.grammar.rules import Rule
from workbench.gui.hypotheses.graph_pane import GraphPane
from workbench.gui.hypotheses.impact_pane import ImpactPane
from workbench.gui.hypotheses.progress_pane import ProgressPane
from workbench.gui.jobs import Lane
from workbench.gui.session import Session
from workbench.gui.widgets.basics import ElidedLabel, column, named, panel, split
from workbench.gui.widgets.file_column import name_files
from workbench.gui.widgets.table import Cell, Column, Table, marked_tokens
from workbench.gui.widgets.tree_view import TreeView

_LONGEST_HEADING = 120
_SENTENCE_COLUMNS = [
    Column("Line", lambda i: Cell(str(i.parse.sentence.line), "muted"), 4, numeric=True),
    Column("Sentence", lambda i: marked_tokens(i.parse.tokens, i.start, i.end)),
    Column(
        "Needs",
        lambda i: Cell(f"+{i.defects - 1}" if i.defects > 1 else "", "muted"),
        2,
        numeric=True,
        help="How many more repairs the sentence needs besides this one",
    ),
    Column(
        "LP",
        lambda i: Cell(f"{i.lp:.2f}", bar=i.lp),
        4,
        True,
        "Local plausibility: its share of this sentence",
    ),
]
_RIVAL_COLUMNS = [
    Column("Rival", lambda pair: rule_label(pair[0].rule), help="Would repair the same sentences another way"),
    Column("Shared", lambda pair: str(pair[1]), 3, True, "The sentences that both compete for"),
]


class Evidence(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._shown: tuple[Ranking, Hypothesis] | None = None
        self._clicked: tuple[Instance, GraphNode] | None = None
        self._lane, self._repair_lane = Lane(self), Lane(self)
        self.heading, self.summary, self.effect = ElidedLabel("title"), ElidedLabel(), ElidedLabel("muted")
        self.impact, self.progress = ImpactPane(session), ProgressPane(session)
        self.sentences = Table("Sentences that the hypothesis repairs", _SENTENCE_COLUMNS)
        name_files(self.sentences, session, lambda instance: instance.parse.sentence)
        self.rivals = Table("Rival hypotheses", _RIVAL_COLUMNS)
        self.tree, self.companions, self.graph = (
            TreeView("Repaired tree"),
            ElidedLabel("muted"),
            GraphPane(),
        )
        self.tabs = named(QTabWidget(), "Views of the hypothesis")
        self.tabs.addTab(panel(column((self.tree, 1), self.companions)), "Tree")
        self.tabs.addTab(self.graph, "AND-OR graph")
        self.tabs.addTab(self.impact, "Impact")
        self.tabs.addTab(self.progress, "Decisions")
        lists = split("evidence lists", (self.sentences, 5), (self.rivals, 3))
        body = split("evidence", (lists, 2), (self.tabs, 5), vertical=True)
        self.setLayout(column(self.heading, self.summary, self.effect, (body, 1)))

        self.sentences.chosen.connect(self._show_figure)
        self.sentences.opened.connect(lambda instance: session.go_sentence.emit(instance.parse))
        self.rivals.opened.connect(lambda pair: session.go_hypothesis.emit(pair[0].rule))
        self.impact.summed_up.connect(self.effect.setText)
        self.tabs.currentChanged.connect(self._show_figure)
        self.tree.followed.connect(session.follow)
        self.graph.figure.clicked.connect(self._follow_node)

    def show_hypothesis(self, ranking: Ranking, hypothesis: Hypothesis) -> None:
        self.heading.setText(rule_label(hypothesis.rule, _LONGEST_HEADING))
        self.summary.setText(hypothesis.reason + ".")
        clicked = self._clicked if self._clicked and self._clicked[1].rule == hypothesis.rule else None
        self._lane.call(
            lambda: (ranking.instances(hypothesis), ranking.rivals(hypothesis)),
            lambda found: self._take(ranking, hypothesis, *found, clicked),
        )

    def show_nothing(self, notice: str) -> None:
        self._shown = None
        self._lane.cancel()
        self._repair_lane.cancel()
        for text in self.heading, self.summary, self.companions:
            text.setText("")
        self.sentences.set_rows([], empty="No hypothesis is selected.")
        self.rivals.set_rows([], empty="Its rivals show here.")
        self.tree.show_notice(notice)
        self.graph.show_notice(notice)

    def _take(
        self,
        ranking: Ranking,
        hypothesis: Hypothesis,
        instances: list[Instance],
        rivals: list[tuple[Hypothesis, int]],
        clicked: tuple[Instance, GraphNode] | None,
    ) -> None:
        self._shown = ranking, hypothesis
        row = 0
        if clicked:  # stay with the sentence whose graph was clicked, and mark the node's span
            row = next((n for n, other in enumerate(instances) if other.parse is clicked[0].parse), 0)
            instances[row] = replace(instances[row], start=clicked[1].start, end=clicked[1].end)
        self.sentences.set_rows(instances, row)
        self.rivals.set_rows(rivals, None, "Nothing else repairs these sentences.")

    def _show_figure(self) -> None:
        instance = self.sentences.current
        if not self._shown or instance is None:
            return
        ranking, hypothesis = self._shown
        if self.tabs.currentWidget() is self.graph:
            self.graph.show_graph(ranking, instance.parse, hypothesis.rule)
        elif self.tabs.currentIndex() == 0:
            self._repair_lane.call(lambda: ranking.repair(instance), lambda found: self._show_tree(hypothesis, found))

    def _show_tree(self, hypothesis: Hypothesis, repair: Repair) -> None:
        roles: dict[Rule | None, Role] = dict.fromkeys(repair.rules, "accent")
        roles[hypothesis.rule] = "new"
        self.tree.show_trees([repair.tree], lambda node: roles.get(node.rule))
        others = [rule_label(rule) for rule in repair.rules if rule != hypothesis.rule]
        also = f" This sentence also needs {' and '.join(others)}." if others else ""
        self.companions.setText(f"The node in the heavy frame is new.{also}")

    def _follow_node(self, target: object) -> None:
        if isinstance(target, GraphNode) and self.sentences.current:
            self._clicked = self.sentences.current, target
            self.session.go_hypothesis.emit(target.rule)
            self._clicked = None
