"""Opening, adding and removing corpora, and correcting how they are read."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QComboBox, QFileDialog, QWidget

from workbench import shipped
from workbench.corpus.gold import has_unbound_labels
from workbench.corpus.options import CorpusOptions
from workbench.grammar.grammar import Grammar
from workbench.gui.dialogs import fill_in, tell
from workbench.gui.files.import_dialog import ImportDialog
from workbench.gui.session import Session
from workbench.gui.widgets.basics import Command, named
from workbench.problems import InputError
from workbench.project.analysis import Imported
from workbench.project.project import Project
from workbench.project.record import CorpusEntry
from workbench.project.sources import OpenCorpus

# Kinds of warning that the import dialog cannot put right.
_NO_GUESS = ("comment", "file", "markup", "empty", "formula")


def usual_folder(project: Project) -> str:
    path = project.path or project.grammar_path
    return str(Path.cwd() if shipped.is_shipped(path) else path.parent)


class Corpora(QObject):
    def __init__(self, window: QWidget, session: Session) -> None:
        super().__init__(window)
        self.window, self.session = window, session
        self._new: list[Path] = []
        self._before: tuple[OpenCorpus, ...] | None = None
        self._unseen: list[Path] = []  # whose labels have not been looked at
        session.imported.connect(self._preview)
        session.analysed.connect(self._bind_labels)
        session.opened.connect(lambda: self.preview_guesses([]))

    def commands(self) -> list[Command | None]:
        def has_corpus() -> bool:
            return bool(self.session.project.corpus_paths)

        return [
            Command("Open &Corpus…", self.choose, ("Ctrl+Shift+O",)),
            Command("Open a &Folder as Corpus…", self.choose_folder),
            Command("A&dd a Corpus…", lambda: self.choose(add=True)),
            Command("Add a Fo&lder…", lambda: self.choose_folder(add=True)),
            Command(
                "Sa&ve the Added Sentences as a Corpus…",
                self.save_added,
                enabled=lambda: bool(self.session.project.added_sentences),
            ),
            Command("Re&move a Corpus…", self.remove, enabled=has_corpus),
            Command("Correct the &Import…", self.correct, ("Ctrl+I",), enabled=has_corpus),
        ]

    def choose(self, add: bool = False) -> None:
        if paths := QFileDialog.getOpenFileNames(self.window, "Open a corpus", usual_folder(self.session.project))[0]:
            self.open(paths, add)

    def choose_folder(self, add: bool = False) -> None:
        if path := QFileDialog.getExistingDirectory(self.window, "Open a folder", usual_folder(self.session.project)):
            self.open([path], add)

    def open(self, paths: Sequence[str], add: bool = False, with_gold: Sequence[str] = ()) -> bool:
        """Open some corpora. In those `with_gold`, the labels and trees are binding."""
        try:
            entries = (CorpusEntry(path, CorpusOptions(gold=path in with_gold)) for path in paths)
            new = tuple(OpenCorpus.read(entry).required() for entry in entries)
        except InputError as error:
            tell(self.window, "The corpus cannot be opened.", str(error))
            return False
        before, known = self.session.project.corpora, self.session.project.corpus_paths if add else []
        new = tuple(corpus for corpus in new if Path(corpus.entry.path) not in known)
        self.preview_guesses([Path(corpus.entry.path) for corpus in new], before)
        self._set((*before, *new) if add else new)
        return True

    def _set(self, corpora: tuple[OpenCorpus, ...]) -> None:
        self.session.change(lambda project: project.use_corpora(corpora))

    def preview_guesses(self, paths: list[Path], before: tuple[OpenCorpus, ...] | None = None) -> None:
        """Once these have been read, preview each that needed a guess. Cancelling brings back those `before`."""
        self._new, self._unseen, self._before = paths, paths, before

    def _bind_labels(self) -> None:
        """Make a new corpus's labels binding, if they are the grammar's."""
        analysis = self.session.analysis
        if not (analysis and analysis.coverage and (paths := [p for p in self._unseen if str(p) in analysis.parts])):
            return
        self._unseen, labels = [], set(analysis.coverage.parser.gold_matcher.possible_labels)
        for path in (path for path in paths if has_unbound_labels(analysis.parts[str(path)], labels)):
            bind = partial(Project.add_corpus, corpus=path, options=replace(self._options_of(path), gold=True))
            said = f"The labels in {path.name} are the grammar's, so a parse must fit them. Ctrl+I changes that"
            with contextlib.suppress(InputError):  # the file has gone, which is reported elsewhere
                self.session.change(bind, said)

    def _options_of(self, path: Path) -> CorpusOptions:
        corpora = self.session.project.corpora
        return next((each.entry.options for each in corpora if Path(each.entry.path) == path), CorpusOptions())

    def _preview(self, imported: Imported) -> None:
        paths, self._new = self._new, []
        for path in paths:
            problems = imported.problems.get(str(path), ())
            is_doubtful = any(each.severity == "error" or each.kind not in _NO_GUESS for each in problems)
            if is_doubtful and not self._ask_options(path, imported.grammar) and self._before is not None:
                self._set(self._before)
                return

    def correct(self) -> None:
        coverage = self.session.coverage
        if path := self._pick("Correct the Import"):
            self._ask_options(path, coverage.parser.grammar if coverage else None)

    def _ask_options(self, path: Path, grammar: Grammar | None) -> bool:
        options = self._options_of(path)
        dialog = ImportDialog(path, grammar, options, self.window)
        is_accepted = dialog.exec() == ImportDialog.DialogCode.Accepted
        dialog.deleteLater()
        try:
            if is_accepted and dialog.options != options:
                self.session.change(lambda project: project.add_corpus(path, dialog.options))
        except InputError as error:
            tell(self.window, "The corpus cannot be opened.", str(error))
        return is_accepted

    def save_added(self) -> None:
        project, title = self.session.project, "Save the added sentences as a corpus"
        suggested = str(Path(usual_folder(project), f"{project.grammar_path.stem}-sentences.txt"))
        if path := QFileDialog.getSaveFileName(self.window, title, suggested, "Plain text (*.txt)")[0]:
            try:
                self.session.change(lambda project: project.save_added_sentences(path), f"Saved {path}")
            except InputError as error:
                tell(self.window, "The sentences were not saved.", str(error))

    def remove(self) -> None:
        if path := self._pick("Remove a Corpus"):
            self.session.change(lambda project: project.remove_corpus(path), f"Removed {path.name}; its file stays")

    def _pick(self, title: str) -> Path | None:
        paths = self.session.project.corpus_paths
        if len(paths) < 2:
            return next(iter(paths), None)
        box = named(QComboBox(), "Corpus")
        box.addItems([f"{path.name}  ({path.parent.name})" for path in paths])
        return paths[box.currentIndex()] if fill_in(self.window, title, "Which corpus?", box) else None
