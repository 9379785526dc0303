"""The guessed category of each tag of a file, for a person to correct before its words are imported."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QCheckBox, QDialog, QSpinBox, QWidget

from workbench.acquisition.lexicon.importing import ImportedTag, WordImport, plan_import
from workbench.acquisition.lexicon.kinds import Kinds
from workbench.corpus.options import CorpusOptions
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.grammar.sentences import Corpus
from workbench.gui.files.import_dialog import ImportDialog, messages
from workbench.gui.jobs import JobRunner
from workbench.gui.pages.grammar.lexicon.kind_picker import pick_kind
from workbench.gui.waiting import Action
from workbench.gui.widgets.basics import STRETCH, button, column, label, named, row
from workbench.gui.widgets.table import Cell, Column, Table
from workbench.problems import InputError, counted

_EXPLANATION = (
    "Each tag has the category that most of its known words have. Correct any that is wrong, and then import. "
    "One Undo takes it all back."
)
_EXAMPLES = 12


class _Preview(NamedTuple):
    plan: WordImport
    entries: list[Rule]
    kinds: Mapping[str, Sequence[str]]


class ImportWordsDialog(QDialog):
    """Once it is accepted, `entries` are those that it showed. Keys that come before the plan wait for it."""

    def __init__(self, parent: QWidget, path: str, grammar: Grammar, corpus: Corpus) -> None:
        super().__init__(parent)
        self._path, self._grammar, self._corpus = path, grammar, corpus
        self._options, self._mapping = CorpusOptions(), dict[str, str]()
        self._preview: _Preview | None = None
        self.runner, later = JobRunner(self), self._later
        self.table, self.problems = Table("Tags", _COLUMNS, "Reading…"), label(style="warning", wrap=True)
        self.only = named(QCheckBox("Only words of &my corpus"), "Only words of my corpus")
        self.further = named(QCheckBox("&Further categories of known words"), "Further categories of known words")
        self.min_count = named(QSpinBox(minimum=1, maximum=9999), "Least count")
        self.only.setEnabled(len(corpus) > 0)
        self.confirm = button("Import", later(self.accept), "Ctrl+Enter", primary=True)
        caption = label("Least &count")
        caption.setBuddy(self.min_count)
        choose, skip = button("Category…  (Enter)", later(self._choose)), button("Leave Out  (Del)", later(self._skip))
        buttons = choose, skip, button("&Read As…", self._read_as), STRETCH, button("Cancel", self.reject), self.confirm
        choices = row(self.only, self.further, STRETCH, caption, self.min_count)
        parts = label(_EXPLANATION, wrap=True), self.problems, (self.table, 1), choices, row(*buttons)
        self.setLayout(column(*parts, margin=12))
        self.setWindowTitle(f"Import Words from {Path(path).name}")
        self.resize(900, 580)
        self.confirm.setDefault(True)
        self.table.setFocus()
        self.table.opened.connect(later(self._choose))
        self.table.bind("Del", later(self._skip))
        QShortcut("Ctrl+Return", self, later(self.accept))
        for changed in self.only.toggled, self.further.toggled, self.min_count.valueChanged:
            changed.connect(later(lambda: self._plan(self._mapping)))
        self.finished.connect(self.runner.cancel)
        self._plan({})

    @property
    def entries(self) -> list[Rule]:
        return self._preview.entries if self._preview else []

    def _later(self, action: Action) -> Action:
        return lambda: self.runner.when_idle.run(action)

    def _plan(self, mapping: dict[str, str]) -> None:
        earlier, options, is_limited = self._preview, self._options, self.only.isChecked()
        min_count, further = self.min_count.value(), self.further.isChecked()

        def work() -> _Preview | InputError:
            try:
                plan = earlier.plan if earlier else plan_import(self._grammar, self._path, options=options)
                only = self._corpus.token_counts if is_limited else None
                plan = plan.revised(mapping, only=only, min_count=min_count, further=further)
            except InputError as error:
                return error
            return _Preview(plan, plan.entries, earlier.kinds if earlier else Kinds(self._grammar).listed)

        self.runner.call(work, partial(self._show, mapping))

    def _show(self, mapping: dict[str, str], result: _Preview | InputError) -> None:
        if isinstance(result, _Preview):
            self._preview, self._mapping = result, mapping
        problems = result.plan.warnings if isinstance(result, _Preview) else result.problems
        self.problems.setText("\n".join(messages(problems)))
        self.problems.setVisible(bool(problems))
        tags = self._preview.plan.tags if self._preview else ()
        self.table.set_rows(tags, self.table.current_row, "No tagged words can be read. Read As… has the settings.")
        self.confirm.setText(f"Import {counted(len(self.entries), 'Entry', 'Entries')}")
        self.confirm.setEnabled(bool(self.entries))

    def _choose(self) -> None:
        if self._preview and (each := self.table.current):
            text = pick_kind(self, f"Which category does {each.tag} stand for?", self._preview.kinds)
            if text:
                self._plan(self._mapping | {each.tag: text})

    def _skip(self) -> None:
        if each := self.table.current:
            self._plan(self._mapping | {each.tag: ""})

    def _read_as(self) -> None:
        dialog = ImportDialog(self._path, self._grammar, self._options, self)
        if dialog.exec() == QDialog.DialogCode.Accepted:
            self._options, self._preview, self._mapping = dialog.options, None, {}
            self._plan({})
        dialog.deleteLater()


def _agreement(each: ImportedTag) -> Cell:
    if not each.category or not each.shared:
        return Cell(f"{each.shared:,} known" if each.shared else "none known", "muted")
    return Cell(f"{each.agreeing:,} of {each.shared:,}", bar=each.agreeing / each.shared)


_COLUMNS = [
    Column("Tag", lambda each: each.tag, 10, key=lambda each: each.tag),
    Column("Category", lambda each: Cell(each.category, "good") if each.category else Cell("left out", "muted")),
    Column("Known words that agree", _agreement, 12, True, "Of the tag's words in the lexicon, those of this category"),
    Column("New", lambda each: f"{len(each.words):,}", 6, True, key=lambda each: len(each.words)),
    Column("Such as", lambda each: Cell(", ".join(each.words[:_EXAMPLES]), "ink" if each.category else "muted")),
]
