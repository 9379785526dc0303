"""One sentence's verdict, with its trees or its fragments and repairs."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from workbench.evaluation.scores import TreeScore
from workbench.figures.style import shortened
from workbench.grammar.rules import Rule
from workbench.grammar.trees import Tree
from workbench.gui.jobs import JobRunner
from workbench.gui.pages.bracketing import brackets_text
from workbench.gui.pages.sentences.repairs import RepairsPane
from workbench.gui.pages.sentences.rows import slots_text
from workbench.gui.pages.sentences.trees import FACTOR_COLUMNS, Shown, Trees, gold_caption
from workbench.gui.session import Session
from workbench.gui.widgets.basics import STRETCH, ElidedLabel, button, column, label, row
from workbench.gui.widgets.table import Table
from workbench.gui.widgets.tree_view import TreeView
from workbench.parsing.contrast import Factor
from workbench.parsing.parser import Parse

_LONGEST_LABELS = 70
_LONGEST_VERDICT = 300


class ParsePane(QWidget):
    """`buttons` stand beside those that turn from tree to tree."""

    judged = Signal()

    def __init__(self, session: Session, *buttons: QWidget) -> None:
        super().__init__()
        self.session, self._number = session, 0
        self._trees: Trees | None = None
        self._tree_runner = JobRunner(self)
        self._verdict_runner = JobRunner(self)  # of its own, since finding a clash can take seconds
        self.heading, self.verdict, self.caption = (
            label(style="strong", wrap=True),
            label(style="muted", wrap=True),
            ElidedLabel(),
        )
        self.figure, self.repairs = TreeView("Tree"), RepairsPane(session)
        self.gold, self.gold_caption = TreeView("Gold tree"), ElidedLabel()
        self.meaning = label(style="strong", wrap=True)
        self.meaning.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.heading.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.meaning.hide()
        self.factors = Table("Differences from the best tree", FACTOR_COLUMNS)
        self.previous = button("‹ Previous", lambda: self.turn(-1), "The likelier tree")
        self.next = button("Next ›", lambda: self.turn(1), "The next likeliest tree")
        self.chart_button = button("Chart", self.open_chart, "See its edges, and try rules on them (Shift+R)")
        self.chart_button.hide()
        turner = row(self.previous, self.next, STRETCH, *buttons, self.chart_button)
        above = self.heading, self.verdict, (self.figure, 3), self.caption, self.meaning, turner
        self.setLayout(column(*above, (self.gold, 3), self.gold_caption, (self.repairs, 2), (self.factors, 1)))
        self._show_gold(None)
        self.figure.followed.connect(session.follow)
        self.gold.followed.connect(session.follow)
        self.factors.opened.connect(lambda row: session.follow(row[0].node))

    @property
    def parse(self) -> Parse | None:
        return self._trees.parse if self._trees else None

    def show_parse(self, parse: Parse | None, is_typed: bool) -> None:
        if parse and self.parse and parse.tokens != self.parse.tokens:
            self.caption.setText("")
            for view in self.figure, self.gold, self.factors:
                view.stale.mark()
        self._trees, self._number = Trees(parse.as_won()) if parse else None, 0
        self.heading.setText(str(parse.sentence)[:400] if parse else "")
        self.verdict.setText("")
        if parse:
            self._verdict_runner.call(lambda: _verdict(parse), self._take_verdict)
        else:
            self._verdict_runner.cancel()
        self.repairs.show_parse(parse, is_typed)
        self.chart_button.setVisible(bool(parse and parse.parser.unifier))
        self.turn(0)

    def open_chart(self) -> None:
        if self.parse:
            self.session.go_chart.emit(self.parse)

    def turn(self, step: int) -> None:
        trees = self._trees
        count = trees.count if trees else 0
        number = self._number = int(max(min(self._number + step, count - 1), 0))
        self.previous.setEnabled(number > 0)
        self.next.setEnabled(number + 1 < count)
        if trees:
            self._tree_runner.call(lambda: trees.figure(number), self._take_figure)
        else:
            self._tree_runner.cancel()
            self.caption.setText("")
            self.meaning.hide()
            self._list_factors(())
            self._show_gold(None)
            self.figure.show_notice("Select a sentence, or type one above.")

    def _take_figure(self, shown: Shown) -> None:
        score = shown.score
        marked = [*score.wrong, *score.wrong_tags] if score else [factor.node for factor in shown.factors]
        own, self.figure.wording = set(map(id, marked)), self.session.text.notation
        if shown.clash and self.parse:
            self.figure.show_clash(shown.clash, self.parse.tokens)
        else:
            self.figure.show_trees(shown.trees, lambda node: "new" if id(node) in own else None)
        self.caption.setText(shown.caption)
        if rule := shown.clash.rule if shown.clash else _main_rule(shown.trees):
            self.session.in_hand.emit(self, rule.source, rule.line)
        self.meaning.setText(f"Meaning:  {shortened(shown.meaning, 2 * _LONGEST_VERDICT)}")
        self.meaning.setVisible(bool(shown.meaning))
        self._list_factors(() if score else shown.factors)
        self._show_gold(score)

    def _show_gold(self, score: TreeScore | None) -> None:
        self.gold.setVisible(score is not None)
        self.gold_caption.setVisible(score is not None)
        if score and isinstance(gold := score.parse.sentence.gold, Tree):
            missed = set(map(id, [*score.missed, *score.missed_tags])) if score.best else set()
            self.gold.show_trees(
                [gold] if gold.label else gold.children, lambda n: "accent" if id(n) in missed else None
            )
            self.gold_caption.setText(gold_caption(score))

    def _list_factors(self, factors: Sequence[Factor]) -> None:
        self.factors.set_rows([(factor, self._trees.parse) for factor in factors] if self._trees else [], None)
        self.factors.setVisible(bool(factors))

    def _take_verdict(self, verdict: str) -> None:
        self.verdict.setText(shortened(verdict, _LONGEST_VERDICT))
        if self.parse and self.parse.cached_clash:
            self.turn(0)
        self.judged.emit()


def _some_of(labels: tuple[str, ...]) -> str:
    """List some labels, or only the first if that would take more than a line."""
    whole = " or ".join(labels)
    return f"{labels[0]} or {len(labels) - 1:,} others" if labels[2:] and len(whole) > _LONGEST_LABELS else whole


def _verdict(parse: Parse) -> str:
    total = f"Log probability of all its parses: {parse.log_prob:.2f}" if parse.parsed else "No parse"
    labels = f"parses as {_some_of(parse.labels)}" if parse.labels and parse.is_accepted else ""
    if parse.winner:  # templates have no probabilities worth reading
        slots = slots_text(parse.slots().items())
        won = [f"parses as {parse.winner}" + f" with {slots}" * bool(slots), parse.winning_reason]
        verdict = "; ".join(filter(None, [*(won if parse.is_accepted else ()), parse.remark]))
        return verdict[:1].upper() + verdict[1:]
    own = f". You said: {brackets_text(parse)}" if parse.sentence.brackets else ""
    return "; ".join(filter(None, [total, labels, parse.remark])) + own


def _main_rule(trees: Sequence[Tree | str]) -> Rule | None:
    """Return the highest written rule with several parts, such as the template that matched."""
    nodes = (node for tree in trees if isinstance(tree, Tree) for node in tree.subtrees())
    return next((node.rule for node in nodes if node.rule and node.rule.line and node.children[1:]), None)
