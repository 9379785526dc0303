"""Opening and saving. Nothing here drops unsaved work without asking."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from workbench import shipped
from workbench.formats.corpus import looks_like_grammar
from workbench.formats.text import read_text
from workbench.gui.dialogs import ask, tell
from workbench.gui.session import Session
from workbench.gui.widgets.basics import Command, add_commands, menu_text
from workbench.problems import InputError
from workbench.project.project import Project
from workbench.project.settings import Opening, Settings

_GRAMMAR_SUFFIXES = (".cfg", ".pcfg", ".fcfg")
_GRAMMARS = "Grammars (*.cfg *.pcfg *.fcfg);;All files (*)"


def open_project(opening: Opening) -> Project:
    return Project(opening.grammar, opening.corpus, tokenized=opening.tokenized, encoding=opening.encoding)


class Files:
    def __init__(self, window: QWidget, session: Session, settings: Settings) -> None:
        self.window, self.session, self.settings = window, session, settings

    def choose(self) -> None:
        """A grammar, a corpus or both. A grammar alone is followed by the question for its corpus."""
        paths, _ = QFileDialog.getOpenFileNames(
            self.window, "Open a grammar, with or without its corpus", self._folder()
        )
        if paths and self.open_paths(paths) and self.session.project.corpus_path is None:
            self.choose_corpus()

    def choose_corpus(self) -> None:
        if path := QFileDialog.getOpenFileName(self.window, "Open a corpus", self._folder())[0]:
            self._open_corpus(path)

    def _folder(self) -> str:
        path = self.session.project.grammar_path
        return str(Path.cwd() if shipped.is_shipped(path) else path.parent)

    def open_paths(self, paths: Sequence[str]) -> bool:
        """Files in any order, as they were chosen or dropped."""
        try:
            grammars = [p for p in paths if p.lower().endswith(_GRAMMAR_SUFFIXES) or looks_like_grammar(read_text(p))]
        except InputError as error:
            tell(self.window, "The file cannot be opened.", str(error))
            return False
        corpora = [path for path in paths if path not in grammars]
        if len(grammars) > 1 or len(corpora) > 1:
            tell(self.window, "Open one grammar and one corpus at a time.")
            return False
        if not grammars:
            return self._open_corpus(corpora[0])
        return self.open(Opening(grammars[0], corpora[0] if corpora else None))

    def open(self, opening: Opening) -> bool:
        if not self.may_close():
            return False
        try:
            self.take(open_project(opening))
        except InputError as error:
            tell(self.window, "The file cannot be opened.", str(error))
            return False
        return True

    def take(self, project: Project) -> None:
        self.session.open(project)
        self._remember()

    def _open_corpus(self, path: str) -> bool:
        try:
            self.session.change(lambda project: project.open_corpus(path))
        except InputError as error:
            tell(self.window, "The corpus cannot be opened.", str(error))
            return False
        self._remember()
        return True

    def _remember(self) -> None:
        project = self.session.project
        corpus = str(project.corpus_path) if project.corpus_path else None
        self.settings.remember(Opening(str(project.grammar_path), corpus, project.tokenized, project.encoding))

    def may_close(self) -> bool:
        self.session.settling.emit()
        if not self.session.project.is_modified:
            return True
        question = f"Save the changes to {self.session.project.grammar_path.name}?"
        answer = ask(self.window, question, "If you don't, they are lost.", "Save", "Don't Save", "Cancel")
        return self.save() if answer == "Save" else answer is not None

    def save(self) -> bool:
        """A shipped grammar stays as it came, so saving one asks for a new place."""
        return self.save_as() if shipped.is_shipped(self.session.project.grammar_path) else self._write(None)

    def save_as(self) -> bool:
        suggested = Path(self._folder(), self.session.project.grammar_path.name)
        path, _ = QFileDialog.getSaveFileName(self.window, "Save the grammar as", str(suggested), _GRAMMARS)
        return bool(path) and self._write(path, overwrite=True)

    def _write(self, path: str | None, overwrite: bool = False, utf8: bool = False) -> bool:
        self.session.settling.emit()
        try:
            self.session.project.save(path, overwrite=overwrite, utf8=utf8)
        except InputError as error:
            remedy = {"changed": ["Overwrite It"], "encoding": ["Save as UTF-8"]}.get(error.problems[0].kind, [])
            answer = ask(self.window, "The grammar was not saved.", str(error), "Save As…", *remedy, "Cancel")
            if answer == "Save As…":
                return self.save_as()
            return answer is not None and self._write(path, True, utf8 or answer == "Save as UTF-8")
        self._remember()
        self.session.changed.emit()
        self.session.said.emit(f"Saved {self.session.project.grammar_path}")
        return True

    def fill_recent(self, menu: QMenu) -> None:
        menu.clear()
        add_commands(menu, [self._opener(opening) for opening in self.settings.recent])

    def fill_examples(self, menu: QMenu) -> None:
        add_commands(menu, [self._opener(Opening(str(g), str(c))) for g, c in shipped.examples()])

    def _opener(self, opening: Opening) -> Command:
        names = " with ".join(Path(path).name for path in (opening.grammar, opening.corpus) if path)
        folder = "" if shipped.is_shipped(Path(opening.grammar)) else f"  ({Path(opening.grammar).parent.name})"
        return Command(menu_text(names + folder), partial(self.open, opening))
