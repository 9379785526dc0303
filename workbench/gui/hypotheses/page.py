"""The ranked list, and the three decisions."""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QLineEdit, QMenu, QPushButton

from workbench.acquisition.automatic import safe_hypotheses
from workbench.acquisition.hypotheses import Hypothesis, Kind
from workbench.acquisition.suggestion import RANKERS
from workbench.formats.cfg import read_rule_line
from workbench.formats.cfg_syntax import Mistake, is_odd_name
from workbench.grammar.lint import nearest_name
from workbench.grammar.rules import Rule
from workbench.gui.hypotheses.evidence import Evidence
from workbench.gui.hypotheses.filters import filter_commands
from workbench.gui.hypotheses.rows import COLUMNS, Rows
from workbench.gui.page import Page
from workbench.gui.session import Session
from workbench.gui.widgets.basics import (
    STRETCH,
    Command,
    add_commands,
    button,
    choice,
    column,
    label,
    line_edit,
    panel,
    row,
    split,
)
from workbench.gui.widgets.table import Table
from workbench.problems import counted
from workbench.project.history import Mark

_KINDS: dict[str, Kind | None] = {"All": None, "Rules": "rule", "Words": "lexical"}
# When a new list arrives, the selection follows its hypothesis this far down, and otherwise keeps its row.
_FOLLOW_ROWS = 10
_MOST_AT_ONCE = 500
_EDIT_HINT = "Enter accepts, Esc cancels."


class HypothesesPage(Page):
    title, menu = "Hypotheses", "&Review"
    search: QLineEdit

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._editing: Rule | None = None
        self._warned_of = ""
        self.search, self.kind = line_edit("Search hypotheses"), choice("Kind", list(_KINDS), self._fill)
        self.table, self.evidence = Table("Ranked hypotheses", COLUMNS), Evidence(session)
        self.editor, self.editor_note = line_edit("The rule to accept"), label(_EDIT_HINT, "muted", wrap=True)
        self._unfolded: set[int] = set()
        self.ranker = choice("Ranker", [name.title() for name in RANKERS], self._choose_ranker)
        self.acquire_button = button(
            "Accept All Safe", session.acquire, "Round after round, as one step that can be undone"
        )
        self.table.setSelectionMode(Table.SelectionMode.ExtendedSelection)
        self._edit_box = panel(column(self.editor, self.editor_note))
        self._edit_box.hide()
        self.buttons = [
            button("Accept  (A)", self.accept, "Add it to the grammar", primary=True),
            button("Edit  (E)", self.edit, "Change it, then accept it"),
            button("Reject  (R)", self.reject, "Keep it out of the list, so that its rivals gain"),
        ]
        filters = QPushButton("Filters")
        filters.setMenu(QMenu(filters))
        add_commands(filters.menu(), filter_commands(session))
        left = column(
            row((self.search, 1), self.kind),
            row(self.ranker, filters, STRETCH, self.acquire_button),
            (self.table, 1),
            self._edit_box,
            row(*self.buttons),
        )
        self.setLayout(column(split("hypotheses", (left, 3), (self.evidence, 5)), margin=10))
        self.setFocusProxy(self.table)

        self.search.textChanged.connect(self._fill)
        self.search.returnPressed.connect(self.table.setFocus)
        self.editor.returnPressed.connect(self._accept_edited)
        QShortcut(Qt.Key.Key_Escape, self, self._back_to_list, Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self.table.chosen.connect(self._show_selected)
        self.table.opened.connect(self.edit)
        self.table.clicked.connect(lambda index: self.unfold() if index.column() == 0 else None)
        self.table.selectionModel().selectionChanged.connect(self._show_impact)
        self.editor.textEdited.connect(self._show_impact)
        for signal in session.changed, session.analysed, session.ranked:
            signal.connect(self._fill)
        session.opened.connect(self._start_afresh)
        session.go_hypothesis.connect(self.select)

    def commands(self) -> list[Command | None]:
        evidence, slider = self.evidence, self.evidence.graph.slider
        return [
            Command("&Accept", self.accept, ("A",)),
            Command("&Edit, Then Accept", self.edit, ("E",)),
            Command("&Reject", self.reject, ("R",)),
            Command("Write a N&ote on the Decision…", evidence.progress.write_note, ("O",)),
            Command("Select the New &Words", self.select_new_words, ("W",)),
            Command("Accept All &Safe Hypotheses", self.session.acquire, ("Ctrl+Shift+A",)),
            Command("Show or Hide the &Variants", self.unfold, ("V",)),
            Command("Mark the Sentence as &Bad", lambda: self._mark("bad"), ("B",)),
            Command("Ignore the Sentence", lambda: self._mark("ignored"), ("I",)),
            None,
            Command("Next Hypothesis", lambda: self.table.move_selection(1), ("J",)),
            Command("Previous Hypothesis", lambda: self.table.move_selection(-1), ("K",)),
            Command("Next Sentence", lambda: evidence.sentences.move_selection(1), ("N",)),
            Command("Previous Sentence", lambda: evidence.sentences.move_selection(-1), ("P",)),
            None,
            Command("Show the &Tree", lambda: evidence.tabs.setCurrentIndex(0), ("T",)),
            Command("Show the &Graph", lambda: evidence.tabs.setCurrentIndex(1), ("G",)),
            Command("Show the I&mpact", lambda: evidence.tabs.setCurrentIndex(2), ("M",)),
            Command("Show the &Decisions", lambda: evidence.tabs.setCurrentIndex(3), ("D",)),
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

    def select(self, rule: Rule) -> None:
        ranking = self.session.ranking
        position = None if ranking is None else ranking.position(rule)
        if ranking is None or position is None or rule in self.session.newly_decided:
            self.session.said.emit(f"{rule.notation('→')} is no longer in the list")
            return
        if self._row_of(rule) is None:
            if (entry := ranking[position].variant_of) is not None:
                self._unfolded.add(entry)
            self.search.clear()
            self.kind.setCurrentIndex(0)
            self._fill()
        if self._row_of(rule) is None:
            self.search.setText(rule.notation())
        self.wanted.emit()
        self.table.set_rows(self.table.rows, self._row_of(rule))

    def _row_of(self, rule: Rule) -> int | None:
        return self.table.rows.row_of(rule) if isinstance(self.table.rows, Rows) else None

    def _selected_rules(self) -> list[Rule]:
        return [line.hypothesis.rule for line in self.table.selected(most=_MOST_AT_ONCE + 1)]

    def _decide(self, decision: Callable[[list[Rule]], object]) -> None:
        rules = self._selected_rules()
        if len(rules) > _MOST_AT_ONCE:
            self.session.said.emit(f"Select at most {_MOST_AT_ONCE} hypotheses at a time")
        elif rules:
            decision(rules)

    def accept(self) -> None:
        self._decide(self.session.accept_all)

    def reject(self) -> None:
        self._decide(self.session.reject)

    def edit(self) -> None:
        if self.selected:
            self._editing, self._warned_of = self.selected.rule, ""
            self.editor.setText(self._editing.notation())
            self.editor_note.setText(_EDIT_HINT)
            self._edit_box.show()
            self.editor.setFocus()

    def _edited_rules(self) -> list[Rule]:
        grammar = self.session.coverage.parser.grammar if self.session.coverage else None
        odd_names = set(filter(is_odd_name, grammar.categories if grammar else ()))
        try:
            rules = read_rule_line(self.editor.text(), odd_names, features=bool(grammar and grammar.has_features))
        except Mistake as mistake:
            self.editor_note.setText(f"Not a rule yet: {mistake.cause}.")
            return []
        self.editor_note.setText(_EDIT_HINT)
        return rules

    def _show_impact(self) -> None:
        self.evidence.impact.show_rules(self._edited_rules() if self._editing else self._selected_rules())

    def _choose_ranker(self) -> None:
        if (ranker := self.ranker.currentText().lower()) != self.session.ranker:
            self.session.configure(self.session.options, ranker)

    def _mark(self, mark: Mark) -> None:
        instance = self.evidence.sentences.current
        self.session.toggle_mark(instance and instance.parse, mark)

    def _accept_edited(self) -> None:
        if self._editing is None or self.session.coverage is None:
            return
        text, categories = self.editor.text(), self.session.coverage.parser.grammar.categories
        if not (rules := self._edited_rules()):
            return
        if (doubt := _new_category(rules, categories)) and text != self._warned_of:
            self._warned_of = text
            self.editor_note.setText(f"{doubt} Press Enter again to accept it all the same.")
        elif self.session.accept(self._editing, rules):
            self._back_to_list()
        else:
            self.editor_note.setText("The grammar has that rule already.")

    def _back_to_list(self) -> None:
        self._editing = None
        self.table.setFocus()
        self._edit_box.hide()
        self._show_impact()

    def _start_afresh(self) -> None:
        self._editing = None
        self._edit_box.hide()
        self.search.clear()

    def _fill(self) -> None:
        ranking, old, was, row = self.session.ranking, self.table.rows, self.selected, self.table.current_row
        self.ranker.setCurrentText(self.session.ranker.title())
        if ranking is None:
            self.table.set_rows([], empty=self._why_empty())
            return
        same_ranking = isinstance(old, Rows) and old.ranking is ranking
        self._unfolded = self._unfolded if same_ranking else set()
        rows = Rows(
            ranking, self.search.text(), _KINDS[self.kind.currentText()], self._unfolded, self.session.newly_decided
        )
        if isinstance(old, Rows) and same_ranking and np.array_equal(old.positions, rows.positions):
            return
        moved_to = rows.row_of(was.rule) if was else None
        if moved_to is not None and (same_ranking or moved_to <= row + _FOLLOW_ROWS):
            row = moved_to
        elif was is None or (same_ranking and was.rule not in self.session.newly_decided):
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

    def select_new_words(self) -> None:
        """Each unknown word's likeliest category, ready to be accepted together."""
        self.search.clear()
        self.kind.setCurrentText("Words")
        if isinstance(rows := self.table.rows, Rows):
            safe = (rows.row_of(each.rule) for each in safe_hypotheses(rows.ranking) if each.kind == "lexical")
            self.table.select_all_of([row for row in safe if row is not None])

    def _why_empty(self) -> str:
        session = self.session
        if (reason := session.why_empty()) or session.coverage is None:
            return reason
        if session.ranking is None:
            return "Generating hypotheses…" if session.lane.busy else "Stopped. Press F5 to start again."
        if len(session.ranking):
            return "No hypothesis matches the search."
        if failures := session.coverage.total - session.coverage.parsed:
            return f"No hypothesis for the {counted(failures, 'failure')}. The filters may be too strict."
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


def _new_category(rules: list[Rule], categories: Sequence[str]) -> str:
    """A name that the grammar lacks is more often a slip than a plan."""
    for name in (symbol for rule in rules for symbol in (rule.lhs, *rule.symbols())):
        if isinstance(name, str) and name not in categories:
            near = nearest_name(name, categories)
            return f"{name} is a new category." + (f" Did you mean {near}?" if near else "")
    return ""
