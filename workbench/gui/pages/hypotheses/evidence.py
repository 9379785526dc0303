"""The evidence for one hypothesis: its sentences, rivals, tree and graph."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtWidgets import QTabWidget, QWidget

from workbench.acquisition.hypotheses import Hypothesis, Instance, Repair
from workbench.acquisition.narrowing.tightening import Narrowing, Tightening
from workbench.acquisition.ranking import Ranking
from workbench.evaluation.examples import Tokens
from workbench.evaluation.picking import why_no_brackets
from workbench.figures.and_or import GraphNode
from workbench.figures.diagram import Role
from workbench.figures.labels import hypothesis_label, rule_label
from workbench.grammar.brackets import Bracket, bracket_of
from workbench.grammar.rules import Rule, Word
from workbench.grammar.trees import Tree
from workbench.gui.jobs import JobRunner
from workbench.gui.pages.bracketing import BracketDialog
from workbench.gui.pages.hypotheses.change_pane import ChangePane, Samples
from workbench.gui.pages.hypotheses.graph_pane import GraphPane
from workbench.gui.pages.hypotheses.impact_pane import ImpactPane
from workbench.gui.pages.hypotheses.progress_pane import ProgressPane
from workbench.gui.pages.hypotheses.rows import (
    CONFIDENCE,
    GP_COLUMN,
    REPAIRS_COLUMN,
    cell_among,
    model_of,
    narrowed_name,
)
from workbench.gui.session import Session
from workbench.gui.widgets.basics import ElidedLabel, column, named, panel, split
from workbench.gui.widgets.file_column import name_files
from workbench.gui.widgets.table import Cell, Column, Table, marked_tokens
from workbench.gui.widgets.tree_view import TreeView
from workbench.notations.changes import Change
from workbench.project.corpora import place_text

_LONGEST_HEADING = 120
_SENTENCE_COLUMNS = [
    Column("Line", lambda i: Cell(place_text(i.parse.sentence, {}), "muted"), 5, numeric=True, spare=1),
    Column("Sentence", lambda i: marked_tokens(i.parse, i.start, i.end)),
    Column(
        "Needs",
        lambda i: Cell(f"+{i.defects - 1}" if i.defects > 1 else "", "muted"),
        2,
        numeric=True,
        help="How many more repairs the sentence needs at least, besides this one",
        spare=2,
    ),
    Column(
        "LP",
        lambda i: Cell(f"{i.lp:.2f}", bar=i.lp),
        4,
        True,
        "Local plausibility: its share of this sentence",
        plain_title="Share",
    ),
]
_RIVAL_COLUMNS = [
    Column("Repairs", lambda pair: f"{pair[0].repairs:,}", 3, True, REPAIRS_COLUMN.help),
    Column(
        "GP", lambda pair: Cell(f"{pair[0].gp:.2f}", bar=pair[0].gp), 4, True, GP_COLUMN.help, plain_title=CONFIDENCE
    ),
    Column("Shared", lambda pair: str(pair[1]), 3, True, "The sentences that both compete for"),
]


class EvidencePane(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._shown: tuple[Ranking | Tightening, Hypothesis] | None = None
        self._clicked: tuple[Instance, GraphNode] | None = None
        self._runner, self._repair_runner, self._sampler = JobRunner(self), JobRunner(self), JobRunner(self)
        self._is_narrowing = False
        self._repair: Repair | None = None
        self._wanted: Tokens = ()  # the sentence to show first, after its tree was corrected
        self.when_shown = self._runner.when_idle  # for commands about the selected hypothesis's sentences
        self.heading, self.summary, self.effect = ElidedLabel("title"), ElidedLabel(lines=2), ElidedLabel("muted")
        self.impact, self.progress = ImpactPane(session, self.isVisible), ProgressPane(session)
        self.change, self.samples = ChangePane(session), Samples(session)
        self.sentences = Table("Sentences that the hypothesis repairs", _SENTENCE_COLUMNS)
        name_files(self.sentences, session, lambda instance: instance.parse.sentence)
        rival = Column("Rival", self._rival_cell, help="Would repair the same sentences another way")
        self.rivals = Table("Rival hypotheses", [rival, *_RIVAL_COLUMNS])
        self.tree, self.companions, self.graph = (
            TreeView("Repaired tree"),
            ElidedLabel("muted"),
            GraphPane(),
        )
        self.tabs = named(QTabWidget(), "Views of the hypothesis")
        self.tabs.addTab(panel(column((self.tree, 1), self.companions)), "Tree")
        self.tabs.addTab(self.graph, "AND-OR graph")
        self.tabs.addTab(self.rivals, "Rivals")
        self.tabs.addTab(self.impact, "Impact")
        self.tabs.addTab(self.progress, "Decisions")
        self._lists = split("sentences and samples", (self.sentences, 5), (self.samples, 4))
        body = split("lists and views", (self._lists, 3), (self.tabs, 8), vertical=True)
        self.setLayout(column(self.heading, self.summary, self.effect, self.change, (body, 1)))

        self.sentences.chosen.connect(self._show_figure)
        self.sentences.opened.connect(lambda instance: session.go_sentence.emit(instance.parse))
        self.rivals.opened.connect(lambda pair: session.go_hypothesis.emit(pair[0]))
        self.impact.summed_up.connect(self.effect.setText)
        self.impact.sampled.connect(self._show_let_in)
        self.tabs.currentChanged.connect(self._show_figure)
        self.tree.followed.connect(self._correct)
        self.graph.figure.clicked.connect(self._follow_node)

    def showEvent(self, event: object) -> None:
        self.impact.resume()

    def _rival_cell(self, pair: tuple[Hypothesis, int]) -> Cell:
        own = self._shown[1:] if self._shown else ()
        return cell_among(pair[0], [*own, *(rival for rival, _ in self.rivals.rows)])

    def set_narrowing(self, is_narrowing: bool) -> None:
        """Get ready for hypotheses that shut sentences out, or for those that let them in."""
        self._is_narrowing = is_narrowing
        self.samples.set_narrowing(is_narrowing)
        self.tabs.setTabVisible(self.tabs.indexOf(self.graph), not is_narrowing)
        self.sentences.hide_columns(_SENTENCE_COLUMNS[2:] if is_narrowing else ())
        self.show_nothing("")

    def _show_let_in(self, samples: Sequence[Tokens], notice: str) -> None:
        if not self._is_narrowing:
            self.samples.show_samples(samples, notice)

    def _show_shut_out(self, found: Tightening, narrowing: Hypothesis) -> None:
        self.samples.show_samples((), "Looking for sentences…")
        notice = "No sentence beyond the corpus's was found."
        self._sampler.call(lambda: found.samples(narrowing), lambda samples: self.samples.show_samples(samples, notice))

    def show_hypothesis(self, ranking: Ranking | Tightening, hypothesis: Hypothesis) -> None:
        self.heading.setText(hypothesis_label(hypothesis, _LONGEST_HEADING))
        self.summary.setText(self.session.reason_for(hypothesis))
        if not self._shown or self._shown[1].edits != hypothesis.edits:
            for view in self.change, self.sentences, self.rivals, self.tree, self.graph.figure:
                view.stale.mark()
        if isinstance(ranking, Tightening) and isinstance(hypothesis, Narrowing):
            self.heading.setText(f"{narrowed_name(hypothesis)}: {hypothesis.action}")
            self.summary.setText(hypothesis.reason.replace(f"{hypothesis.action}: it", "It") + ".")
            self._show_shut_out(ranking, hypothesis)
        clicked = self._clicked if self._clicked and self._clicked[1].rule == hypothesis.rule else None
        self._runner.call(
            lambda: (
                ranking.instances(hypothesis),
                ranking.rivals(hypothesis),
                self.session.project.changes(hypothesis),
            ),
            lambda found: self._take(ranking, hypothesis, *found, clicked),
        )

    def show_nothing(self, notice: str) -> None:
        self._shown = None
        self._runner.cancel()
        self._repair_runner.cancel()
        self._sampler.cancel()
        self.samples.show_samples(())
        for text in self.heading, self.summary, self.companions:
            text.setText("")
        self.change.hide()
        self._lists.hide()
        self.sentences.set_rows([], empty="No hypothesis is selected.")
        self.rivals.set_rows([], empty="Its rivals show here.")
        self.tree.show_notice(notice)
        self.graph.show_notice(notice)

    def _take(
        self,
        ranking: Ranking | Tightening,
        hypothesis: Hypothesis,
        instances: list[Instance],
        rivals: Sequence[tuple[Hypothesis, int]],
        changes: list[Change],
        clicked: tuple[Instance, GraphNode] | None,
    ) -> None:
        self._shown = ranking, hypothesis
        self._repair_runner.cancel()
        edit = hypothesis.edits[0]
        if named := edit.old or edit.beside:  # the rule in the heading comes first
            changes = sorted(changes, key=lambda each: (each.file != named.source, each.line != named.line))
        for first in changes[:1]:
            line = max(first.line - (not first.old), 1)  # a new line follows its kin
            self.session.in_hand.emit(self, first.file, line)
        self.change.show()
        self._lists.show()
        model = model_of(hypothesis)
        self.change.show_changes(changes, self.session.text.notation.spell(model) if model else "")
        row, self._wanted = next((n for n, each in enumerate(instances) if each.parse.tokens == self._wanted), 0), ()
        if clicked:  # stay with the sentence whose graph was clicked, and mark the node's span
            row = next((n for n, other in enumerate(instances) if other.parse is clicked[0].parse), 0)
            instances[row] = replace(instances[row], start=clicked[1].start, end=clicked[1].end)
        self.sentences.set_rows(instances, row, "No sentence speaks for it. Press Q to judge generated ones.")
        if not instances:
            self.tree.show_notice("It rests on no evidence, so there is no tree to show.")
            self.companions.setText("")
        self.rivals.set_rows(rivals, None, "Nothing else repairs these sentences.")

    def _show_figure(self) -> None:
        instance = self.sentences.current
        if not self._shown or instance is None:
            return
        ranking, hypothesis = self._shown
        if self.sender() is self.sentences:
            self.tree.stale.mark()
        if isinstance(ranking, Tightening):
            self._show_wrong_tree(ranking, hypothesis, instance)
        elif self.tabs.currentWidget() is self.graph:
            self.graph.show_graph(ranking, instance.parse, hypothesis.rule)
        elif self.tabs.currentIndex() == 0:
            self._repair_runner.call(lambda: ranking.repair(instance), lambda found: self._show_tree(hypothesis, found))

    def _show_wrong_tree(self, found: Tightening, narrowing: Hypothesis, instance: Instance) -> None:
        tree, at_fault = found.wrong_tree(instance)
        self.tree.wording = narrowing.wording
        self.tree.show_trees([tree], lambda node: "new" if node is at_fault else None)
        self.companions.setText("The node in the heavy frame could no longer be built.")

    def _show_tree(self, hypothesis: Hypothesis, repair: Repair) -> None:
        roles: dict[Rule | None, Role] = dict.fromkeys(repair.rules, "accent")
        roles |= dict.fromkeys(own := [edit.rule for edit in hypothesis.edits], "new")
        self._repair, self.tree.wording = repair, hypothesis.wording
        self.tree.show_trees([repair.tree], lambda node: roles.get(node.rule))
        others = [rule_label(rule, 0, hypothesis.wording) for rule in repair.rules if rule not in own]
        also = f" This sentence also needs {' and '.join(others)}." if others else ""
        instance = self.sentences.current
        hint = " Click a word or a node to correct it." if instance and not why_no_brackets(instance.parse) else ""
        self.companions.setText(f"The node in the heavy frame needs the change.{also}{hint}")

    def _correct(self, target: object) -> None:
        """Let the user change the category of a word or a node in the proposed tree."""
        instance, bracket = self.sentences.current, self._bracket_at(target)
        if self._is_narrowing or instance is None or bracket is None or why_no_brackets(instance.parse):
            self.session.follow(target)
        else:
            place = "&Show Its Sentences" if isinstance(target, Word) else "&Show Its Rule"
            self._bracket(instance, bracket, (place, lambda: self.session.follow(target)))

    def _bracket_at(self, target: object) -> Bracket | None:
        if isinstance(target, Tree):
            return bracket_of(target) if target.start < target.end else None
        boxes = sorted(self.tree.diagram.boxes if self.tree.diagram else (), key=lambda box: box.x)
        words = [box.target for box in boxes if isinstance(box.target, Word)]
        if (at := next((n for n, word in enumerate(words) if word is target), None)) is None or not self._repair:
            return None
        above = [node.label for node in self._repair.tree.subtrees() if (node.start, node.end) == (at, at + 1)]
        return Bracket(above[-1] if above else "", at, at + 1)

    def bracket(self) -> None:
        """Let the user bracket the selected sentence, starting from what the hypothesis would make of it."""
        if self._shown and (instance := self.sentences.current):
            self._bracket(instance, Bracket(self._shown[1].lhs, instance.start, instance.end))

    def _bracket(
        self, instance: Instance, start: Bracket, other: tuple[str, Callable[[], object]] | None = None
    ) -> None:
        if BracketDialog(self, self.session, instance.parse, start, other=other).ask():
            self.session.when_ranked(lambda: self._go_to_repair_of(instance.parse.tokens))

    def _go_to_repair_of(self, tokens: Tokens) -> None:
        ranking = self.session.ranking
        parse = next((each for each in ranking.coverage.failures if each.tokens == tokens), None) if ranking else None
        if ranking and parse and (best := ranking.repairs_for(parse, 1)):
            self._wanted = tokens
            self.session.go_hypothesis.emit(best[0])

    def _follow_node(self, target: object) -> None:
        if isinstance(target, GraphNode) and self.sentences.current:
            self._clicked = self.sentences.current, target
            self.session.go_hypothesis.emit(target.rule)
            self._clicked = None
