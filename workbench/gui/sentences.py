"""The Sentences page: every sentence, with its trees or its fragments."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLineEdit

from workbench.figures.labels import rule_label
from workbench.figures.style import shortened
from workbench.grammar.corpus import Sentence
from workbench.gui.jobs import Lane
from workbench.gui.page import Page
from workbench.gui.sentence_trees import FACTOR_COLUMNS, Shown, Trees
from workbench.gui.session import Session
from workbench.gui.widgets.basics import (
    STRETCH,
    Command,
    ElidedLabel,
    button,
    choice,
    column,
    label,
    line_edit,
    row,
    split,
)
from workbench.gui.widgets.file_column import name_files
from workbench.gui.widgets.table import Cell, Column, Table, marked_tokens
from workbench.gui.widgets.tree_view import TreeView
from workbench.parsing.contrast import Factor
from workbench.parsing.parser import Parse

_LONGEST_VERDICT = 300
_FILTERS: dict[str, Callable[[Parse], object]] = {
    "All": lambda parse: True,
    "Failed": lambda parse: not parse.parsed,
    "Unknown words": lambda parse: parse.unknown,
    "Parsed": lambda parse: parse.parsed,
    "Ambiguous": lambda parse: parse.count > 1,
    "Not as expected": lambda parse: not parse.as_expected and not parse.sentence.ignored,
    "Bad or ignored": lambda parse: not parse.sentence.is_evidence,
}


def _status(parse: Parse) -> Cell:
    if parse.sentence.ignored:
        return Cell("– ignored", "muted")
    if parse.sentence.expected is False:
        return Cell("✗ bad, parses", "new") if parse.parsed else Cell("✓ bad, fails", "good")
    text = "skipped" if parse.skipped else "parses" if parse.parsed else "unknown" if parse.unknown else "fails"
    as_it_should = parse.as_expected and parse.parsed
    return Cell(f"{'✓' if as_it_should else '✗'} {text}", "good" if as_it_should else "new")


def _sentence(parse: Parse) -> Cell:
    if parse.unknown:
        position = parse.tokens.index(parse.unknown[0])
        return marked_tokens(parse.tokens, position, position + 1)
    if clash := parse._found_clash:
        return marked_tokens(parse.tokens, clash.start, clash.end)
    return Cell(str(parse.sentence))


_COLUMNS = [
    Column("Line", lambda p: Cell(str(p.sentence.line), "muted"), 5, True, key=lambda p: p.sentence.line),
    Column("Status", _status, 11, help="A cross marks a sentence that does not behave as it should"),
    Column("Sentence", _sentence, key=lambda p: p.tokens),
    Column("Parses", lambda p: p.count_text if p.parsed else "", 7, True, key=lambda p: p.count),
]
_REPAIR_COLUMNS = [
    Column("Hypotheses for this sentence", lambda h: rule_label(h.rule)),
    Column("GP", lambda h: Cell(f"{h.gp:.2f}", bar=h.gp), 4, True, "Global plausibility, by the whole corpus"),
]


class SentencesPage(Page):
    title, menu = "Sentences", "&Sentences"
    search: QLineEdit

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._subset: set[Sentence] | None = None
        self._trees: Trees | None = None
        self._number = 0
        self._filter_lane, self._trial_lane, self._tree_lane = Lane(self), Lane(self), Lane(self)
        self._verdict_lane = Lane(self)  # of its own, since finding a clash can take seconds
        self._typing = QTimer(self, singleShot=True, interval=200)
        self.search, self.filter = line_edit("Search sentences"), choice("Show", list(_FILTERS), self._fill)
        self.subset_button = button("", self._show_all, "Show all sentences again")
        self.subset_button.hide()
        self.table, self.tally = Table("Sentences", _COLUMNS), label(style="muted")
        name_files(self.table, session, lambda parse: parse.sentence)
        self.trial = line_edit("Try a sentence of your own")
        self.heading, self.verdict, self.caption = (
            label(style="strong", wrap=True),
            label(style="muted", wrap=True),
            ElidedLabel(),
        )
        self.figure, self.repairs = TreeView("Tree"), Table("Hypotheses for the sentence", _REPAIR_COLUMNS)
        self.factors = Table("Differences from the best tree", FACTOR_COLUMNS)
        self.previous = button("‹ Previous", lambda: self.turn(-1), "The likelier tree")
        self.next = button("Next ›", lambda: self.turn(1), "The next likeliest tree")
        self.marks = (
            button("Bad  (B)", lambda: self.session.toggle_mark(self.table.current, "bad"), "It should fail"),
            button(
                "Ignore  (I)", lambda: self.session.toggle_mark(self.table.current, "ignored"), "Learn nothing from it"
            ),
        )
        left = column(
            row((self.search, 1), self.filter),
            (self.table, 1),
            row(self.tally, STRETCH, self.subset_button, *self.marks),
        )
        turner = row(
            (self.caption, 1), self.previous, self.next, button("Trellis", self._open_trellis, "See every number")
        )
        right = column(
            self.trial, self.heading, self.verdict, (self.figure, 3), turner, (self.repairs, 1), (self.factors, 1)
        )
        self.setLayout(column(split("sentences", (left, 4), (right, 5)), margin=10))
        self.setFocusProxy(self.table)

        self.search.textChanged.connect(self._fill)
        self.search.returnPressed.connect(self.table.setFocus)
        self.trial.textEdited.connect(lambda: self._typing.start())
        self.trial.returnPressed.connect(self._try)
        self._typing.timeout.connect(self._try)
        self.table.chosen.connect(self._choose)
        self.table.clicked.connect(self.trial.clear)
        self.table.clicked.connect(self._choose)
        self.figure.followed.connect(session.follow)
        self.repairs.opened.connect(lambda hypothesis: session.go_hypothesis.emit(hypothesis.rule))
        self.factors.opened.connect(lambda row: session.follow(row[0].node))
        session.opened.connect(self._show_all)
        session.analysed.connect(self._fill)
        session.analysed.connect(self._try)
        session.ranked.connect(self._list_repairs)
        session.go_sentence.connect(self._go_sentence)
        session.go_sentences.connect(self._go_sentences)
        session.go_word.connect(self._go_word)

    def commands(self) -> list[Command | None]:
        return [
            Command("&Try a Sentence", self.trial.setFocus, ("T",)),
            Command("&Next Tree", lambda: self.turn(1), ("]", ".")),
            Command("&Previous Tree", lambda: self.turn(-1), ("[", ",")),
            Command("&Unfold or Fold the Features", self.figure.unfold_all, ("U",)),
            Command("Mark as &Bad, or Unmark", lambda: self.session.toggle_mark(self.table.current, "bad"), ("B",)),
            Command("&Ignore, or Unmark", lambda: self.session.toggle_mark(self.table.current, "ignored"), ("I",)),
            Command("Open the T&rellis", self._open_trellis, ("R",)),
            Command("Show &All Sentences", self._show_all, ("Esc",)),
        ]

    def _open_trellis(self) -> None:
        if self._trees:
            self.session.go_trellis.emit(self._trees.parse)

    def _show_all(self) -> None:
        self._subset = None
        self.subset_button.hide()
        self.trial.clear()
        self.search.clear()
        self.filter.setCurrentIndex(0)
        self.table.setFocus()
        self._fill()

    def _go_sentence(self, parse: Parse) -> None:
        self.wanted.emit()
        self._show_all()
        self._fill(parse.sentence)

    def _go_sentences(self, title: str, parses: list[Parse]) -> None:
        self.wanted.emit()
        self._show_all()
        self._subset = {parse.sentence for parse in parses}
        self.subset_button.setText(f"✕  {title[:30]}".replace("&", "&&"))
        self.subset_button.show()
        self._fill()

    def _go_word(self, word: str) -> None:
        parses = self.session.coverage or ()
        self._go_sentences(f"With “{word}”", [p for p in parses if f" {word} " in f" {p.sentence} "])

    def _fill(self, wanted: object = None) -> None:
        coverage, subset, text = self.session.coverage, self._subset, self.search.text().casefold().strip()
        keep, current = _FILTERS[self.filter.currentText()], self.table.current
        sentence = wanted if isinstance(wanted, Sentence) else current and current.sentence

        row = self.table.current_row if self.sender() is self.session else 0

        def matching() -> tuple[list[Parse], int]:
            rows = [p for p in coverage or () if keep(p) and (subset is None or p.sentence in subset)]
            rows = self.table.in_order([p for p in rows if text in str(p.sentence).casefold()] if text else rows)
            return rows, next(
                (n for n, parse in enumerate(rows) if sentence and _place(parse.sentence) == _place(sentence)), row
            )

        def take(found: tuple[list[Parse], int]) -> None:
            self.table.set_rows(*found, self.session.why_empty() or "No sentence matches.")
            self.tally.setText(f"Showing {len(found[0]):,} of {coverage.total:,}" if coverage else "")

        self._filter_lane.call(matching, take)

    def _choose(self) -> None:
        for each in self.marks:
            each.setEnabled(self.table.current is not None)
        if self.table.hasFocus():
            self.trial.clear()
        if not self.trial.text().strip():
            self._show(self.table.current)

    def _try(self) -> None:
        self._typing.stop()
        coverage, text = self.session.coverage, self.trial.text().strip()
        if not text:
            self._trial_lane.cancel()
            self._show(self.table.current)
        elif coverage:
            tokens = self.session.split_words(text)
            self._trial_lane.call(lambda: coverage.parser.parse(tokens), self._show)

    def _show(self, parse: Parse | None) -> None:
        if parse is not None and self._trees and self._trees.parse is parse:
            return
        self._trees, self._number = Trees(parse) if parse else None, 0
        self.heading.setText(str(parse.sentence)[:400] if parse else "")
        self.verdict.setText("")
        if parse:
            self._verdict_lane.call(lambda: _verdict(parse), self._take_verdict)
        else:
            self._verdict_lane.cancel()
        self._list_repairs()
        self.turn(0)

    def turn(self, step: int) -> None:
        trees = self._trees
        count = trees.parse.count if trees else 0
        number = self._number = int(max(min(self._number + step, count - 1), 0))
        self.previous.setEnabled(number > 0)
        self.next.setEnabled(number + 1 < count)
        if trees:
            self._tree_lane.call(lambda: trees.figure(number), self._take_figure)
        else:
            self._tree_lane.cancel()
            self.caption.setText("")
            self._list_factors(())
            self.figure.show_notice("Select a sentence, or type one above.")

    def _take_figure(self, shown: Shown) -> None:
        own = {id(factor.node) for factor in shown.factors}
        self.figure.show_trees(shown.trees, lambda node: "new" if id(node) in own else None)
        self.caption.setText(shown.caption)
        self._list_factors(shown.factors)

    def _list_factors(self, factors: Sequence[Factor]) -> None:
        tokens = self._trees.parse.tokens if self._trees else ()
        self.factors.set_rows([(factor, tokens) for factor in factors], None)
        self.factors.setVisible(bool(factors))

    def _take_verdict(self, verdict: str) -> None:
        self.verdict.setText(shortened(verdict, _LONGEST_VERDICT))
        self.table.refresh()  # its row can now mark the clash

    def _list_repairs(self) -> None:
        ranking, parse = self.session.ranking, self._trees and self._trees.parse
        repairs = ranking.repairs_for(parse) if ranking is not None and parse and not parse.parsed else []
        self.repairs.set_rows(repairs, None)
        self.repairs.setVisible(bool(repairs))


def _place(sentence: Sentence) -> Sentence:
    """A sentence is the same one after it has been marked."""
    return replace(sentence, expected=None)


def _verdict(parse: Parse) -> str:
    total = f"Log probability of all its parses: {parse.log_prob:.2f}" if parse.parsed else "No parse"
    return "; ".join(filter(None, [total, parse.remark]))
