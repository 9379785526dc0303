"""The ranked list, and the three decisions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QLineEdit, QMenu, QPushButton

from workbench.acquisition.ranking import Hypothesis, Kind, Ranking
from workbench.formats.cfg import read_rule_line
from workbench.formats.cfg_syntax import Mistake, is_odd_name
from workbench.grammar.lint import nearest_name
from workbench.grammar.rules import Rule
from workbench.gui.hypotheses.evidence import Evidence
from workbench.gui.hypotheses.filters import filter_commands
from workbench.gui.page import Page
from workbench.gui.session import Session
from workbench.gui.widgets.basics import (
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
from workbench.gui.widgets.table import Cell, Column, Table
from workbench.parsing.jit import Ints
from workbench.problems import counted

_KINDS: dict[str, Kind | None] = {"All": None, "Rules": "rule", "Words": "lexical"}
# When a new list arrives, the selection follows its hypothesis this far down, and otherwise keeps its row.
_FOLLOW_ROWS = 10
_EDIT_HINT = "Enter accepts, Esc cancels."

_COLUMNS = [
    Column("#", lambda row: Cell(f"{row[0] + 1}", "muted"), 4, numeric=True),
    Column("Hypothesis", lambda row: Cell(row[1].rule.notation("→"), "ink" if row[1].gp else "muted")),
    Column("Sent.", lambda row: f"{len(row[1].lines):,}", 3, True, "The failed sentences that it helps to repair"),
    Column(
        "GP",
        lambda row: Cell(f"{row[1].gp:.2f}", bar=row[1].gp),
        4,
        numeric=True,
        help="Global plausibility: the chance that it is the true repair of at least one sentence",
    ),
]


class _Rows(Sequence[Any]):
    """Some positions of a ranking, each with its hypothesis."""

    def __init__(self, ranking: Ranking, positions: Ints) -> None:
        self.ranking, self.positions = ranking, positions

    def __len__(self) -> int:
        return len(self.positions)

    def __getitem__(self, index: Any) -> tuple[int, Hypothesis]:
        position = int(self.positions[index])
        return position, self.ranking[position]

    def row_of(self, rule: Rule) -> int | None:
        found = np.flatnonzero(self.positions == self.ranking.position(rule))
        return int(found[0]) if len(found) else None


class HypothesesPage(Page):
    title, menu = "Hypotheses", "&Review"
    search: QLineEdit

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._editing: Rule | None = None
        self._warned_of = ""
        self.search, self.kind = line_edit("Search hypotheses"), choice("Kind", list(_KINDS), self._fill)
        self.table, self.evidence = Table("Ranked hypotheses", _COLUMNS), Evidence(session)
        self.editor, self.editor_note = line_edit("The rule to accept"), label(_EDIT_HINT, "muted", wrap=True)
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
        left = column(row((self.search, 1), self.kind, filters), (self.table, 1), self._edit_box, row(*self.buttons))
        self.setLayout(column(split("hypotheses", (left, 1), (self.evidence, 2)), margin=10))
        self.setFocusProxy(self.table)

        self.search.textChanged.connect(self._fill)
        self.search.returnPressed.connect(self.table.setFocus)
        self.editor.returnPressed.connect(self._accept_edited)
        QShortcut(Qt.Key.Key_Escape, self, self._back_to_list, Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self.table.chosen.connect(self._show_selected)
        self.table.opened.connect(self.edit)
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
            None,
            Command("Next Hypothesis", lambda: self.table.move_selection(1), ("J",)),
            Command("Previous Hypothesis", lambda: self.table.move_selection(-1), ("K",)),
            Command("Next Sentence", lambda: evidence.sentences.move_selection(1), ("N",)),
            Command("Previous Sentence", lambda: evidence.sentences.move_selection(-1), ("P",)),
            None,
            Command("Show the &Tree", lambda: evidence.tabs.setCurrentIndex(0), ("T",)),
            Command("Show the &Graph", lambda: evidence.tabs.setCurrentIndex(1), ("G",)),
            Command("Next Cycle", lambda: slider.setValue(slider.value() + 1), ("]", ".")),
            Command("Previous Cycle", lambda: slider.setValue(slider.value() - 1), ("[", ",")),
            None,
            *filter_commands(self.session),
        ]

    @property
    def selected(self) -> Hypothesis | None:
        current = self.table.current
        return current[1] if current else None

    def select(self, rule: Rule) -> None:
        if self._row_of(rule) is None:
            self.search.clear()
            self.kind.setCurrentIndex(0)
        if (found := self._row_of(rule)) is None:
            self.session.said.emit(f"{rule.notation('→')} is no longer in the list")
            return
        self.wanted.emit()
        self.table.set_rows(self.table.rows, found)

    def _row_of(self, rule: Rule) -> int | None:
        return self.table.rows.row_of(rule) if isinstance(self.table.rows, _Rows) else None

    def accept(self) -> None:
        if self.selected:
            self.session.accept(self.selected.rule)

    def reject(self) -> None:
        if self.selected:
            rule = self.selected.rule
            self.session.change(lambda project: project.reject(rule), f"Rejected {rule.notation('→')}")

    def edit(self) -> None:
        if self.selected:
            self._editing, self._warned_of = self.selected.rule, ""
            self.editor.setText(self._editing.notation())
            self.editor_note.setText(_EDIT_HINT)
            self._edit_box.show()
            self.editor.setFocus()

    def _accept_edited(self) -> None:
        if self._editing is None or self.session.coverage is None:
            return
        text, categories = self.editor.text(), self.session.coverage.parser.grammar.categories
        try:
            rules = read_rule_line(text, set(filter(is_odd_name, categories)))
        except Mistake as mistake:
            self.editor_note.setText(f"Not a rule yet: {mistake.cause}.")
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

    def _start_afresh(self) -> None:
        self._editing = None
        self._edit_box.hide()
        self.search.clear()

    def _fill(self) -> None:
        ranking, old, was, row = self.session.ranking, self.table.rows, self.selected, self.table.current_row
        if ranking is None:
            self.table.set_rows([], empty=self._why_empty())
            return
        positions = ranking.positions(self.search.text(), _KINDS[self.kind.currentText()])
        decided = [position for position in map(ranking.position, self.session.newly_decided) if position is not None]
        rows = _Rows(ranking, positions[~np.isin(positions, decided)])
        same_ranking = isinstance(old, _Rows) and old.ranking is ranking
        if isinstance(old, _Rows) and same_ranking and np.array_equal(old.positions, rows.positions):
            return
        moved_to = rows.row_of(was.rule) if was else None
        if moved_to is not None and (same_ranking or moved_to <= row + _FOLLOW_ROWS):
            row = moved_to
        elif was is None or (same_ranking and was.rule not in self.session.newly_decided):
            row = 0
        self.table.set_rows(rows, row, self._why_empty())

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
        if hypothesis and isinstance(rows, _Rows):
            self.evidence.show_hypothesis(rows.ranking, hypothesis)
        else:
            self.evidence.show_nothing(self._why_empty())


def _new_category(rules: list[Rule], categories: Sequence[str]) -> str:
    """A name that the grammar lacks is more often a slip than a plan."""
    for name in (symbol for rule in rules for symbol in (rule.lhs, *rule.symbols())):
        if isinstance(name, str) and name not in categories:
            near = nearest_name(name, categories)
            return f"{name} is a new category." + (f" Did you mean {near}?" if near else "")
    return ""
