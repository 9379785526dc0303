"""The commands that change many entries at once. Each asks what it needs, and then writes as a job."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QFileDialog, QWidget

from workbench.acquisition.lexicon.kinds import Kinds
from workbench.execution.steps import Steps
from workbench.grammar.edits import Edit, as_edits
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.gui.dialogs import fill_in, tell
from workbench.gui.files.corpora import usual_folder
from workbench.gui.pages.grammar.lexicon.import_dialog import ImportWordsDialog
from workbench.gui.pages.grammar.lexicon.kind_picker import pick_kind
from workbench.gui.pages.grammar.rewriter import Rewriter
from workbench.gui.session import Session
from workbench.gui.widgets.basics import line_edit
from workbench.notations.text import GrammarText
from workbench.problems import InputError, counted
from workbench.project.words import with_words

T = TypeVar("T")
_Edits = Callable[[Kinds], Sequence[Edit | Rule]]
_Written = tuple[GrammarText, list[Edit]]  # with the edits that the notation cannot write
_FEATURES = (
    "Set these features, and keep the others. NUM=pl gives a value, AGR=[PER=3] an inner one, and NUM= drops it."
)


class LexiconEditor(QObject):
    """Commands run in turn, each on the grammar as the one before has left it."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self._parent, self._session, self._rewriter = parent, session, Rewriter(session, self)
        self.runner = self._rewriter.runner

    def move(self, entries: Sequence[Rule]) -> None:
        question = f"Move {_named(entries)} to which category?"
        self._with_kind(lambda kinds: kinds.categories, question, f"Move {_named(entries)} to", Kinds.moves, entries)

    def copy(self, entries: Sequence[Rule]) -> None:
        words, question = [str(each.word) for each in entries], f"Give {_named(entries)} which further category?"
        self._with_kind(lambda kinds: kinds.listed, question, f"Copy {_named(entries)} to", Kinds.additions, words)

    def remove(self, entries: Sequence[Rule]) -> None:
        self._write(f"Remove {_named(entries)}", lambda _: [Edit.remove(each) for each in entries])

    def set_features(self, entries: Sequence[Rule]) -> None:
        field = line_edit("Features")
        if fill_in(self._parent, "Features", _FEATURES, field) and (text := field.text().strip()):
            self._write(f"Set {text} on {_named(entries)}", lambda kinds: kinds.settings(entries, text))

    def add(self) -> None:
        field, hint = line_edit("New words"), "Type the words, with spaces between them. Use commas if one has a space."
        if fill_in(self._parent, "Add Words", hint, field, "Choose Their Category…") and (
            words := _split(field.text())
        ):
            what = counted(len(words), "word") if words[1:] else f"“{words[0]}”"
            self._with_kind(
                lambda kinds: kinds.listed, f"Add {what} to which category?", f"Add {what} to", Kinds.additions, words
            )

    def import_words(self) -> None:
        title, folder = "Import words from a tagged corpus or a table", usual_folder(self._session.project)
        if path := QFileDialog.getOpenFileName(self._parent, title, folder)[0]:
            self._rewriter.when_free(partial(self._import, path))

    def _import(self, path: str, grammar: Grammar) -> None:
        assert self._session.coverage
        dialog = ImportWordsDialog(self._parent, path, grammar, self._session.coverage.corpus)
        if dialog.exec() == dialog.DialogCode.Accepted and (entries := dialog.entries):
            self._write(f"Import {counted(len(entries), 'entry', 'entries')}", lambda _: entries)
        dialog.deleteLater()

    def _with_kind(
        self,
        choices: Callable[[Kinds], Mapping[str, Sequence[str]]],
        question: str,
        label: str,
        edits: Callable[[Kinds, Sequence[T], str], Sequence[Edit | Rule]],
        subjects: Sequence[T],
    ) -> None:
        """Ask for one of the `choices`, which a job lists, and make the `edits` that give it to the subjects."""

        def ask(listed: Mapping[str, Sequence[str]]) -> None:
            if text := pick_kind(self._parent, question, listed):
                self._write(f"{label} {text[:40]}", lambda kinds: edits(kinds, subjects, text))

        self._rewriter.when_free(lambda grammar: self.runner.call(lambda: choices(Kinds(grammar)), ask))

    def _write(self, label: str, edits: _Edits) -> None:
        def work(text: GrammarText, grammar: Grammar) -> Steps[_Written]:
            return (yield from with_words(text, grammar, as_edits(edits(Kinds(grammar)))))

        self._rewriter.run_on_grammar(work, partial(self._finish, label))

    def _finish(self, label: str, outcome: _Written | InputError) -> None:
        session, before = self._session, self._session.text
        if isinstance(outcome, InputError):
            session.said.emit(f"Nothing was changed: {outcome.problems[0].message}")
        else:
            text, left_out = outcome
            done = f"Done: {label}" if text.files != before.files else "Nothing was changed"
            texts = {Path(file.source): file.text for file in text.files if file not in before.files}
            session.change(lambda project: project.edit(texts, label), done)
            if left_out:
                what = f"{text.notation.title} cannot write {counted(len(left_out), 'change')}"
                tell(self._parent, f"{what}, such as: {left_out[0]}", more="\n".join(map(str, left_out[:1000])))


def _named(entries: Sequence[Rule]) -> str:
    return counted(len(entries), "entry", "entries") if entries[1:] else f"“{entries[0].word}”"


def _split(text: str) -> list[str]:
    parts = text.split(",") if "," in text and "," not in text.split() else text.split()
    return list(dict.fromkeys(filter(None, (" ".join(part.split()) for part in parts))))
