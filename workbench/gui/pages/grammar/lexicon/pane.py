"""The lexicon as a table: its categories, their entries, and each word's sentences."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QWidget

from workbench.acquisition.lexicon.entries import Entry, uses_of
from workbench.acquisition.priors.word_classes import WordCategory
from workbench.grammar.rules import Rule
from workbench.gui.jobs import JobRunner
from workbench.gui.pages.grammar.lexicon import rows
from workbench.gui.pages.grammar.lexicon.editing import LexiconEditor
from workbench.gui.picker import pick
from workbench.gui.session import Session
from workbench.gui.waiting import ActionQueue
from workbench.gui.widgets.basics import ElidedLabel, button, choice, column, line_edit, named, row, split
from workbench.gui.widgets.table import Cell, Column, Table
from workbench.parsing.coverage import Coverage
from workbench.problems import counted

_CLASSES = {"Open or closed: automatic": None, "Open": False, "Closed": True}


class LexiconPane(QWidget):
    """It reads the lexicon only while it is in sight. Commands wait until the table is that of the grammar."""

    rule_chosen = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.editor = session, LexiconEditor(self, session)
        self._loader, self._filterer, self._finder = JobRunner(self), JobRunner(self), JobRunner(self)
        self._commands = ActionQueue(lambda: not (self._loader.busy or self._filterer.busy))
        self._entries, self._has_features = list[Entry](), False
        self._marks: dict[Rule, tuple[int, int]] = {}
        self._features = Column("Features", self._features_cell, key=lambda each: each.features)
        self._shown: tuple[Coverage | None, object] | None = None  # what the entries were worked out from
        self.search, self.filter = line_edit("Filter the words"), choice("Entries", list(rows.FILTERS), self._filter)
        self.search.setToolTip("Parts of a word or of its features. ^un is a beginning, and ing$ an ending")
        self.categories, self.table = (
            Table("Word categories", rows.CATEGORY_COLUMNS),
            Table("Lexicon", [rows.WORD, rows.CATEGORY, self._features, *rows.COUNT_COLUMNS]),
        )
        self.table.setSelectionMode(Table.SelectionMode.ExtendedSelection)
        self.uses, self.note = Table("The word's uses", rows.USE_COLUMNS), ElidedLabel("muted")
        self.openness = choice("Whether the category takes new words  (O)", list(_CLASSES), lambda: None)
        self.buttons = self._buttons()
        lists = split("lexicon lists", (column(self.categories, self.openness), 1), (self.table, 2))
        tables = split(
            "lexicon", (column((lists, 1), row(*self.buttons.values()), self.note), 7), (self.uses, 2), vertical=True
        )
        self.setLayout(column(row((self.search, 1), self.filter), (tables, 1)))
        self.setFocusProxy(self.table)
        self._connect()

    def _buttons(self) -> dict[str, QPushButton]:
        """Make a button for each command, by its key."""
        editor, on_selected, buttons = self.editor, self._on_selected, {}
        for key, text, tooltip, action in (
            ("M", "Move…", "Move the selected entries to another category", on_selected(editor.move)),
            ("C", "Copy…", "Give the selected words a further category", on_selected(editor.copy)),
            ("F", "Features…", "Set features of the selected entries", on_selected(editor.set_features)),
            ("Del", "Remove", "Remove the selected entries", on_selected(editor.remove)),
            ("A", "Add…", "Add words", editor.add),
            ("I", "Import…", "Import words from a tagged corpus or a table", editor.import_words),
        ):
            buttons[key] = named(button(text, partial(self._commands.run, action), f"{tooltip}  ({key})"), tooltip)
            buttons[key].setMinimumWidth(40)  # or the six would keep the window from getting small
            self.table.bind(key, buttons[key].click)
        return buttons

    def _connect(self) -> None:
        session = self._session
        self.table.bind("S", self._sort)
        for table in self.table, self.categories:
            table.bind("/", self.search.setFocus)
            table.bind("O", partial(self._commands.run, self._toggle_class))
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self.table.setFocus)
        self.openness.activated.connect(lambda: self._set_class(_CLASSES[self.openness.currentText()]))
        self.categories.chosen.connect(self._show_category)
        self.categories.opened.connect(lambda: self.table.setFocus())
        self.table.chosen.connect(self._show_entry)
        self.table.opened.connect(lambda each: session.go_word.emit(each.word))
        self.uses.opened.connect(lambda use: session.go_sentence.emit(use.parse))
        session.analysed.connect(self._load)
        session.changed.connect(self._load)

    def showEvent(self, event: object) -> None:
        self._load()

    def _load(self) -> None:
        coverage, closed = self._session.coverage, self._session.project.closed
        if self.isVisible() and self._shown != (coverage, closed):
            self._shown = coverage, closed
            self._loader.call(lambda: rows.contents_of(coverage, closed) if coverage else None, self._take)

    def _take(self, contents: rows.Contents | None) -> None:
        self._entries, categories, has_features, self._marks = contents or ([], [], False, {})
        self.buttons["F"].setVisible(has_features)
        self.buttons["F"].setEnabled(has_features)
        self._has_features, current = has_features, self.categories.current
        self.categories.set_rows(
            categories, next((n for n, r in enumerate(categories) if current and r[0] == current[0]), 0)
        )

    def _features_cell(self, entry: Entry) -> Cell:
        return Cell(entry.features, "muted", self._marks.get(entry.rule))

    def _show_category(self, chosen: rows.CategoryRow | None) -> None:
        is_one = bool(chosen and chosen.category)
        self.table.hide_columns([rows.CATEGORY] * is_one + [self._features] * (not self._has_features))
        self._filter()

    def _show_class(self) -> None:
        category = self._category()
        self.openness.setEnabled(category is not None)
        self.openness.setCurrentIndex(1 + category.is_closed if category and category.is_set else 0)
        self.note.setText(f"{counted(len(self.table.rows), 'entry', 'entries')}. {rows.class_text(category)}")

    def _filter(self) -> None:
        chosen, entries, current = self.categories.current, self._entries, self.table.current
        wanted = chosen.name if chosen and chosen.category else None, self.search.text(), self.filter.currentText()

        def work() -> tuple[list[Entry], int | None]:
            found = self.table.in_order(rows.matching(entries, *wanted))
            return found, next((n for n, each in enumerate(found) if current and each.rule == current.rule), None)

        self._filterer.call(work, self._fill)

    def _fill(self, found: tuple[list[Entry], int | None]) -> None:
        entries, row = found
        nothing = "No entry matches." if self._entries else "The grammar has no entries: no rule is a single word."
        empty = nothing if self._session.coverage else self._session.why_empty()
        if entries and [each.rule for each in entries] == [each.rule for each in self.table.rows]:
            self.table.renew_rows(entries)
        else:
            self.table.set_rows(entries, self.table.current_row if row is None else row, empty)
        self._commands.resume()

    def _show_entry(self, entry: Entry | None) -> None:
        self._show_class()
        if entry and (coverage := self._session.coverage):
            empty = f"No sentence has “{entry.word}”."
            self._finder.call(
                partial(uses_of, coverage, entry.word), lambda uses: self.uses.set_rows(uses, None, empty)
            )
            if self.table.hasFocus():
                self.rule_chosen.emit(entry.rule)
        else:
            self._finder.cancel()
            self.uses.set_rows([], None, "")

    def _on_selected(self, command: Callable[[Sequence[Rule]], None]) -> Callable[[], None]:
        def run() -> None:
            if entries := self.table.selected(len(self.table.rows)):
                command([each.rule for each in entries])
            else:
                self._session.said.emit("Select some entries first")

        return run

    def _sort(self) -> None:
        sections = [n for n in range(len(self.table.columns)) if not self.table.isColumnHidden(n)]
        titles = [self.table.columns[n].title for n in sections]
        if (index := pick(self, "Sort", "Sort by which column? The same one again reverses it.", titles)) is not None:
            self.table.sort_by(sections[index])

    def _toggle_class(self) -> None:
        if category := self._category():
            self._set_class(not category.is_closed)

    def _category(self) -> WordCategory | None:
        """Return the selected category, or else that of the current entry."""
        chosen, entry = self.categories.current, self.table.current
        own = (each.category for each in self.categories.rows if entry and each.name == entry.category)
        found: WordCategory | None = (chosen and chosen.category) or next(filter(None, own), None)
        return found

    def _set_class(self, is_closed: bool | None) -> None:
        if category := self._category():
            self._session.set_closed(category.name, is_closed)
