"""The ranked list, and the three decisions."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QMenu, QPushButton

from workbench.acquisition.automatic import Acquisition
from workbench.acquisition.hypotheses import Hypothesis, Kind
from workbench.acquisition.identity import Key, Named, keys_for
from workbench.acquisition.narrowing.tightening import Tightening
from workbench.acquisition.ranking import Ranking
from workbench.acquisition.suggestion import RANKERS
from workbench.grammar.rules import Rule
from workbench.gui.pages.bracketing import accept_after_naming
from workbench.gui.pages.hypotheses.asking import Asking, save_answers
from workbench.gui.pages.hypotheses.change_pane import SAMPLES
from workbench.gui.pages.hypotheses.edit_box import EditBox
from workbench.gui.pages.hypotheses.evidence import EvidencePane
from workbench.gui.pages.hypotheses.filters import filter_commands
from workbench.gui.pages.hypotheses.impact_pane import AHEAD
from workbench.gui.pages.hypotheses.narrowing import Narrower
from workbench.gui.pages.hypotheses.questions import QuestionsButton
from workbench.gui.pages.hypotheses.rows import COLUMNS, NARROWING_COLUMNS, Rows
from workbench.gui.pages.hypotheses.safe_dialog import confirm_acquisition
from workbench.gui.pages.hypotheses.words_dialog import review_words
from workbench.gui.pages.label_picker import pick_label
from workbench.gui.pages.page import Page
from workbench.gui.session import Session
from workbench.gui.widgets.basics import (
    STRETCH,
    Command,
    add_commands,
    button,
    choice,
    column,
    line_edit,
    row,
    split,
)
from workbench.gui.widgets.sentence_box import sentence_box
from workbench.gui.widgets.table import Table
from workbench.problems import counted
from workbench.project.accepting import rule_of
from workbench.project.review import Mark

_KINDS: dict[str, Kind | None] = {"All": None, "Rules": "rule", "Words": "lexical"}
# When a new list arrives, the selection follows its hypothesis this far down, and otherwise keeps its row.
_FOLLOW_ROWS = 10
_MOST_AT_ONCE = 500
_SAMPLES = range(1, SAMPLES + 1)


class HypothesesPage(Page):
    title, menu = "Hypotheses", "&Review"
    search: QLineEdit

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.search, self.kind = line_edit("Search hypotheses"), choice("Kind", list(_KINDS), self._fill)
        self.table, self.evidence = Table("Ranked hypotheses", COLUMNS), EvidencePane(session)
        self.edit_box = EditBox(session)
        self._unfolded: set[int] = set()
        self.ranker = choice("Ranker", [name.title() for name in RANKERS], self._choose_ranker)
        self.acquire_button = button(
            "Accept All Safe", session.acquire, "Shows what it would accept, round after round, before it does"
        )
        self.narrower, self.asking = Narrower(session, self), Asking(session, self)
        self.direction = choice("Direction", ["Widen", "Narrow"], self._turn)
        self.direction.setToolTip("Let failed sentences in, or shut wrong ones out  (X)")
        self.direction.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.ask_button = button("Ask Me  (Q)", self.asking.start, "Call generated sentences good or bad")
        self.table.setSelectionMode(Table.SelectionMode.ExtendedSelection)
        self.buttons = [
            button("Accept  (A)", self.accept, "Make the change", primary=True),
            button("Edit  (E)", self.edit, "Change it, then accept it"),
            button("Reject  (R)", self.reject, "Keep it out of the list, so that its rivals gain"),
        ]
        self.unlikely, self.questions = QCheckBox(), QuestionsButton(session)
        self.unlikely.toggled.connect(self._fill)
        filters = QPushButton("Filters")
        filters.setMenu(QMenu(filters))
        add_commands(filters.menu(), filter_commands(session))
        self.typed = sentence_box("Type a sentence that should parse, or paste many", session.add_lines)
        self.words_button = button(
            "Words…", partial(review_words, self, session), "Review all unknown words at once (W)"
        )
        self._for_widening = self.ranker, filters, self.words_button, self.acquire_button
        self.ask_button.hide()
        left = column(
            self.typed,
            row((self.search, 1), self.kind, self.ranker),
            row(self.direction, filters, STRETCH, self.ask_button, self.words_button, self.acquire_button),
            (self.table, 1),
            row(self.unlikely, STRETCH, self.questions),
            self.edit_box,
            row(*self.buttons),
        )
        self.setLayout(column(split("hypotheses", (left, 3), (self.evidence, 5)), margin=10))
        self.setFocusProxy(self.table)

        self.search.textChanged.connect(self._fill)
        self.search.returnPressed.connect(self.table.setFocus)
        self.typed.returnPressed.connect(self._add_typed)
        self.edit_box.accepted.connect(self._back_to_list)
        QShortcut(Qt.Key.Key_Escape, self, self._back_to_list, Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self.table.chosen.connect(self._show_selected)
        self.table.opened.connect(self.edit)
        self.table.clicked.connect(lambda index: self.unfold() if index.column() == 0 else None)
        self.table.selectionModel().selectionChanged.connect(self._show_impact)
        self.edit_box.line.textEdited.connect(self._show_impact)
        for signal in session.changed, session.analysed, session.ranked, self.narrower.updated:
            signal.connect(self._fill)
        session.opened.connect(self._start_afresh)
        session.safe_found.connect(self._confirm_safe, Qt.ConnectionType.QueuedConnection)
        self.evidence.impact.refused.connect(self.edit_box.show_mistake)
        session.go_hypothesis.connect(self.select)

    def commands(self) -> list[Command | None]:
        evidence, slider = self.evidence, self.evidence.graph.slider
        shown, in_turn = evidence.when_shown.run, evidence.when_shown.run_in_turn
        return [
            Command("&Accept", self.accept, ("A",)),
            Command("&Edit, Then Accept", self.edit, ("E",)),
            Command("&Reject", self.reject, ("R",)),
            Command("Write a N&ote on the Decision…", evidence.progress.write_note, ("O",)),
            Command("Review the New &Words…", partial(review_words, self, self.session), ("W",)),
            Command("Accept All &Safe Hypotheses", self.session.acquire, ("Ctrl+Shift+A",)),
            Command("Switch Between Widening and Narrowing", self._toggle_direction, ("X",)),
            Command("Ask Me About Generated Sentences…", self.asking.start, ("Q",)),
            Command("Bracket the Spans That Would Help Most…", self.questions.ask, ("Shift+Q",)),
            Command("Bracket the Sentence…", lambda: shown(evidence.bracket), ("Shift+B",)),
            Command("Save the Answers as a Test Suite…", lambda: save_answers(self, self.session)),
            Command("Show or Hide the &Variants", self.unfold, ("V",)),
            Command("Mark the Sentence as &Bad", lambda: shown(partial(self._mark, "bad")), ("B",)),
            Command("Ignore the Sentence", lambda: shown(partial(self._mark, "ignored")), ("I",)),
            *(Command(f"Object to Sample {n}", partial(evidence.samples.object_to, n), (str(n),)) for n in _SAMPLES),
            Command("Show or Hide the Un&likely Entries", self.unlikely.toggle, ("L",)),
            None,
            Command("Next Hypothesis", lambda: in_turn(partial(self.table.move_selection, 1)), ("J",)),
            Command("Previous Hypothesis", lambda: in_turn(partial(self.table.move_selection, -1)), ("K",)),
            Command("Next Sentence", lambda: shown(partial(evidence.sentences.move_selection, 1)), ("N",)),
            Command("Previous Sentence", lambda: shown(partial(evidence.sentences.move_selection, -1)), ("P",)),
            None,
            Command("Show the &Tree", lambda: evidence.tabs.setCurrentIndex(0), ("T",)),
            Command("Show the &Graph", lambda: evidence.tabs.setCurrentIndex(1), ("G",)),
            Command("Show or Fold the &Full Graph", self._toggle_full_graph, ("F",)),
            Command("Show the &Competing Hypotheses", lambda: evidence.tabs.setCurrentWidget(evidence.rivals), ("C",)),
            Command("Show the I&mpact", lambda: evidence.tabs.setCurrentWidget(evidence.impact), ("M",)),
            Command("Show the &Decisions", lambda: evidence.tabs.setCurrentWidget(evidence.progress), ("D",)),
            Command("&Unfold or Fold the Features", evidence.tree.unfold_all, ("U",)),
            Command("Next Cycle", lambda: slider.setValue(slider.value() + 1), ("]", ".")),
            Command("Previous Cycle", lambda: slider.setValue(slider.value() - 1), ("[", ",")),
            None,
            *filter_commands(self.session),
        ]

    @property
    def selected(self) -> Hypothesis | None:
        current = self.table.current
        return current.hypothesis if current else None

    @property
    def place(self) -> Hypothesis | None:
        return self.selected

    def return_to(self, place: Hypothesis) -> None:
        self.select(place)

    @property
    def _listed(self) -> Ranking | Tightening | None:
        return self.narrower.found if self.narrower.is_on else self.session.ranking

    @property
    def _newly_decided(self) -> list[Key]:
        return self.narrower.newly_decided if self.narrower.is_on else self.session.newly_decided

    def _toggle_direction(self) -> None:
        self.direction.setCurrentIndex(1 - self.direction.currentIndex())

    def _turn(self) -> None:
        """Show the hypotheses of the chosen direction."""
        is_narrowing = self.direction.currentIndex() == 1
        self._start_afresh()
        self.table.set_columns(NARROWING_COLUMNS if is_narrowing else COLUMNS)
        self.evidence.set_narrowing(is_narrowing)
        self.ask_button.setVisible(is_narrowing)
        for widget in self._for_widening:
            widget.setVisible(not is_narrowing)
        self.narrower.switch(is_narrowing)
        self._fill()

    def select(self, wanted: Hypothesis | Rule) -> None:
        """Go to a hypothesis, or to the best one with a first rule."""
        if (ranking := self._listed) is None or ranking.position(wanted) is None:
            self.direction.setCurrentIndex(0)  # other pages link only to widenings
        ranking, rule = self._listed, rule_of(wanted)
        position = None if ranking is None else ranking.position(wanted)
        if ranking is None or position is None or self._is_newly_decided(ranking[position]):
            self.session.said.emit(f"{self.session.show(rule)} is no longer in the list")
            return
        if self._row_of(wanted) is None:
            if (entry := ranking[position].variant_of) is not None:
                self._unfolded.add(entry)
            self.search.clear()
            self.kind.setCurrentIndex(0)
            if isinstance(ranking, Ranking) and (position if entry is None else entry) >= ranking.first_unlikely:
                self.unlikely.setChecked(True)
            self._fill()
        if self._row_of(wanted) is None:
            self.search.setText(rule.notation())
        self.wanted.emit()
        self.table.set_rows(self.table.rows, self._row_of(wanted))

    def _is_newly_decided(self, hypothesis: Hypothesis) -> bool:
        return not keys_for(hypothesis.edits).isdisjoint(self._newly_decided)

    def _row_of(self, wanted: Named) -> int | None:
        return self.table.rows.row_of(wanted) if isinstance(self.table.rows, Rows) else None

    def _selection(self) -> list[Hypothesis]:
        return [line.hypothesis for line in self.table.selected(most=_MOST_AT_ONCE + 1)]

    def _decide(self, decision: Callable[[list[Hypothesis]], object]) -> None:
        hypotheses = self._selection()
        if len(hypotheses) > _MOST_AT_ONCE:
            self.session.said.emit(f"Select at most {_MOST_AT_ONCE} hypotheses at a time")
        elif hypotheses:
            decision(hypotheses)
        else:  # deciding on whatever comes first, unseen, would be worse than waiting
            self.session.said.emit(f"No hypothesis is selected. {self._why_empty() * (not len(self.table.rows))}")

    def accept(self) -> None:
        widen = partial(accept_after_naming, self, self.session)
        self.evidence.when_shown.run_in_turn(
            lambda: self._decide(self.narrower.accept if self.narrower.is_on else widen)
        )

    def reject(self) -> None:
        self.evidence.when_shown.run_in_turn(lambda: self._decide(self.session.reject))

    def _confirm_safe(self, result: Acquisition) -> None:
        if confirm_acquisition(self, result):
            self.session.accept_acquisition(result)

    def edit(self) -> None:
        """Open the line that the selected hypothesis would write, with the cursor at the change."""
        self.session.settling.emit()
        if self.selected:
            self.edit_box.edit(self.selected)

    def _show_impact(self) -> None:
        if edited := self.edit_box.hypothesis:
            self.evidence.impact.show_hypotheses([edited], self.edit_box.line.text())
        else:
            rows, start = self.table.rows, self.table.current_row + 1
            following = [rows[at].hypothesis for at in range(start, min(start + AHEAD, len(rows)))]
            self.evidence.impact.show_hypotheses(self._selection(), following=following)

    def _toggle_full_graph(self) -> None:
        graph = self.evidence.graph
        graph.full.setChecked(not (graph.isVisible() and graph.full.isChecked()))
        self.evidence.tabs.setCurrentWidget(graph)

    def _choose_ranker(self) -> None:
        if (ranker := self.ranker.currentText().lower()) != self.session.ranker:
            self.session.configure(self.session.options, ranker)

    def _mark(self, mark: Mark) -> None:
        instance = self.evidence.sentences.current
        self.session.toggle_mark(instance and instance.parse, mark)

    def _back_to_list(self) -> None:
        self.table.setFocus()
        self.edit_box.put_away()
        self._show_impact()

    def _start_afresh(self) -> None:
        self.edit_box.put_away()
        self.search.clear()

    def _fill(self) -> None:
        ranking, old, was, row = self._listed, self.table.rows, self.selected, self.table.current_row
        self.ranker.setCurrentText(self.session.ranker.title())
        self.typed.setVisible(not self.session.project.corpus_paths)
        self.direction.setItemText(1, f"Narrow ({self.narrower.wrong:,})" if self.narrower.wrong else "Narrow")
        if ranking is None:
            self.unlikely.hide()
            self.table.set_rows([], empty=self._why_empty())
            return
        same_ranking = isinstance(old, Rows) and old.ranking is ranking
        self._unfolded = self._unfolded if same_ranking else set()
        rows = Rows(
            ranking,
            self.search.text(),
            _KINDS[self.kind.currentText()],
            self._unfolded,
            self._newly_decided,
            self.unlikely.isChecked(),
        )
        self.unlikely.setText(f"Show {counted(rows.hidden, 'unlikely entry', 'unlikely entries')}  (L)")
        self.unlikely.setVisible(rows.hidden > 0)
        if isinstance(old, Rows) and same_ranking and np.array_equal(old.positions, rows.positions):
            return
        moved_to = rows.row_of(was) if was else None
        if moved_to is not None and (same_ranking or moved_to <= row + _FOLLOW_ROWS):
            row = moved_to
        elif was is None or (same_ranking and not self._is_newly_decided(was)):
            row = 0
        self.table.set_rows(rows, row, self._why_empty())

    def unfold(self, wanted: bool | None = None) -> None:
        """Show or hide the selected entry's variants."""
        if line := self.table.current:
            entry = line.position if line.hypothesis.variant_of is None else line.hypothesis.variant_of
            wanted = entry not in self._unfolded if wanted is None else wanted
            self._unfolded = self._unfolded | {entry} if wanted else self._unfolded - {entry}
            if not wanted and isinstance(rows := self.table.rows, Rows) and (row := rows.row_at(entry)) is not None:
                self.table.select(row)
            self._fill()

    def _add_typed(self) -> None:
        tokens, coverage = self.session.split_words(self.typed.text()), self.session.coverage
        needs_intent = tokens and coverage and coverage.parser.grammar.matching.has_slots
        intent = pick_label(self, self.session, coverage.parser.parse(tokens)) if needs_intent and coverage else None
        if tokens and (intent or not needs_intent):
            self.typed.clear()
            self.session.add_sentence(tokens, intent)
            self.session.when_parsed(lambda: self.session.said.emit(self._verdict_on(tokens)))

    def _verdict_on(self, tokens: tuple[str, ...]) -> str:
        parses = any(parse.is_accepted for parse in self.session.coverage or () if parse.sentence.tokens == tokens)
        return f"“{' '.join(tokens)}” is added, and {'parses' if parses else 'fails'}"

    def _why_empty(self) -> str:
        session = self.session
        if (reason := session.why_empty()) or session.coverage is None:
            return reason
        if self.narrower.is_on:
            return self.narrower.why_empty()
        if session.ranking is None:
            return "Generating hypotheses…" if session.runner.busy else "Stopped. Press F5 to start again."
        if len(session.ranking):
            return "No hypothesis matches the search."
        if failures := len(session.coverage.failures):
            return f"No hypothesis for the {counted(failures, 'failure')}. The filters may be too strict."
        if wrong := self.narrower.wrong:
            return f"Nothing fails, but the grammar wrongly accepts {counted(wrong, 'sentence')}. Press X to narrow it."
        return "Every sentence parses. There is nothing to repair."

    def _show_selected(self) -> None:
        rows, hypothesis = self.table.rows, self.selected
        for each in self.buttons:
            each.setEnabled(hypothesis is not None)
        if hypothesis and isinstance(rows, Rows):
            self.evidence.show_hypothesis(rows.ranking, hypothesis)
        else:
            self.evidence.show_nothing(self._why_empty())
            self._show_impact()
