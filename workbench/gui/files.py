"""Opening and saving. Nothing here drops unsaved work without asking."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from workbench import shipped
from workbench.formats.text import read_bytes
from workbench.gui.corpora import Corpora, usual_folder
from workbench.gui.dialogs import ask, tell
from workbench.gui.jobs import Lane
from workbench.gui.session import Session
from workbench.gui.watcher import Watcher
from workbench.gui.widgets.basics import Command, add_commands, menu_text
from workbench.problems import InputError
from workbench.project.elsewhere import keep_copy
from workbench.project.kinds import kind_of
from workbench.project.project import Project
from workbench.project.record import SUFFIX
from workbench.project.settings import Opening, Settings, open_project, opening_of, opening_with, paths_of

_GRAMMARS = "Grammars (*.cfg *.pcfg *.fcfg);;All files (*)"
_PROJECTS = f"Projects (*{SUFFIX});;All files (*)"


class Files(QObject):
    saving = Signal()

    def __init__(
        self, window: QWidget, session: Session, settings: Settings, corpora: Corpora, watcher: Watcher
    ) -> None:
        super().__init__(window)
        self.window, self.session, self.settings, self.corpora, self.watcher = (
            window,
            session,
            settings,
            corpora,
            watcher,
        )
        self.lane = Lane(self)
        session.changed.connect(self._remember)
        self._remembered: Opening | None = None

    def choose(self) -> None:
        """A project, a grammar, corpora or both. A grammar alone is followed by the question for its corpus."""
        title = "Open a project, or a grammar with or without its corpus"
        paths, _ = QFileDialog.getOpenFileNames(self.window, title, usual_folder(self.session.project))
        if paths:
            self.open_paths(paths, self._ask_for_corpus)

    def _ask_for_corpus(self) -> None:
        if not (self.session.project.corpus_paths or self.session.project.path):
            self.corpora.choose()

    def open_paths(self, paths: Sequence[str], then: Callable[[], object] = lambda: None) -> None:
        """Files and folders in any order, as they were chosen or dropped. `then` follows a new grammar."""
        self.lane.call(lambda: {path: kind_of(path) for path in paths}, lambda kinds: self._open_by_kind(kinds, then))

    def _open_by_kind(self, kinds: Mapping[str, str], then: Callable[[], object]) -> None:
        leading = [path for path, kind in kinds.items() if kind in ("project", "grammar")]
        if len(leading) > 1:
            tell(self.window, "Open one project or grammar at a time.")
            return
        if not leading and (trees := next((path for path, kind in kinds.items() if kind == "trees"), None)):
            detail = "As a corpus it gives its sentences. As a grammar it gives the rules that its trees use."
            use = ask(self.window, f"{Path(trees).name} is a treebank.", detail, "As Corpus", "As Grammar", "Cancel")
            if use is None:
                return
            leading = [trees] if use == "As Grammar" else []
        corpora = [path for path in kinds if path not in leading]
        if leading:
            opening = Path(leading[0]) if kinds[leading[0]] == "project" else opening_with(leading[0])
            self.open(opening, partial(self.corpora.open, corpora, add=True) if corpora else then)
        else:
            self.corpora.open(corpora)

    def open(self, opening: Opening, then: Callable[[], object] = lambda: None) -> None:
        if not self.may_close():
            return
        settled = self._work()

        def read() -> Project | InputError:
            try:
                return open_project(opening)
            except InputError as error:
                return error

        def take(result: Project | InputError) -> None:
            if isinstance(result, InputError):
                tell(self.window, "The file cannot be opened.", str(result))
            elif self._work() != settled:  # the user has worked on while the file was read, and is asked again
                self.open(opening, then)
            else:
                self.take(result)
                then()

        self.lane.call(read, take)

    def _work(self) -> object:
        self.session.settling.emit()
        return self.session.project.text, self.session.project._record

    def take(self, project: Project) -> None:
        self.session.open(project)
        if not project.path and (beside := project.grammar_path.with_suffix(SUFFIX)).exists():
            self.session.said.emit(f"The project {beside.name} lies beside this grammar. Open it for its decisions")

    def _remember(self) -> None:
        if (opening := opening_of(self.session.project)) != self._remembered:
            self._remembered = opening
            self.settings.remember(opening)

    def may_close(self) -> bool:
        self.session.settling.emit()
        project = self.session.project
        if not project.is_modified:
            return True
        question = f"Save the changes to {(project.path or project.grammar_path).name}?"
        detail = "If you don't, they are lost."
        if project._record_is_modified and not project.path:
            detail += " Rejections, notes and marks are saved in a project file."
        answer = ask(self.window, question, detail, "Save", "Don't Save", "Cancel")
        return self.save() if answer == "Save" else answer is not None

    def save(self) -> bool:
        """All that is unsaved. A shipped grammar stays as it came, and so does a treebank."""
        self.session.settling.emit()
        self.watcher.look()
        project = self.session.project
        is_kept = shipped.is_shipped(project.grammar_path) or project._grammar.is_treebank
        if not project.is_modified and (project.path or not is_kept):
            self.session.said.emit("There is nothing to save")
            return True
        if is_kept and (project._grammar_is_modified or not project.is_modified):
            is_saved = self._choose_grammar_file()
        else:
            is_saved = not project._grammar_is_modified or self._write_grammar(None)
        if is_saved and project._record_is_modified:
            return self._write_project(str(project.path)) if project.path else self._choose_project_file()
        return is_saved

    def save_as(self) -> bool:
        project = self.session.project
        is_saved = self._choose_grammar_file()
        return self._write_project(str(project.path)) if is_saved and project.path else is_saved

    def save_project_as(self) -> bool:
        """The decisions speak of the grammar as it stands, so that is saved too."""
        return self._choose_project_file() and (not self.session.project.is_modified or self.save())

    def _choose_grammar_file(self) -> bool:
        project = self.session.project
        name = project.grammar_path.with_suffix(".pcfg") if project._grammar.is_treebank else project.grammar_path
        suggested = Path(usual_folder(project), name.name)
        path, _ = QFileDialog.getSaveFileName(self.window, "Save the grammar as", str(suggested), _GRAMMARS)
        return bool(path) and self._write_grammar(path, overwrite=Path(path) != project.grammar_path)

    def _choose_project_file(self) -> bool:
        project = self.session.project
        suggested = project.path or Path(usual_folder(project), project.grammar_path.stem + SUFFIX)
        title = "Save the decisions, marks and settings as a project"
        path, _ = QFileDialog.getSaveFileName(self.window, title, str(suggested), _PROJECTS)
        if path and not Path(path).suffix and not Path(path + SUFFIX).exists():
            path += SUFFIX
        return bool(path) and self._write_project(path, overwrite=Path(path) != project.path)

    def _write_grammar(self, path: str | None, overwrite: bool = False, utf8: bool = False) -> bool:
        project = self.session.project
        answer = self._attempt("grammar", lambda: project._save_grammar(path, overwrite, utf8))
        if answer == "Save As…":
            return self._choose_grammar_file()
        if answer in ("Overwrite It", "Save as UTF-8"):
            return self._write_grammar(path, overwrite or answer == "Overwrite It", utf8 or answer == "Save as UTF-8")
        return answer == "Saved"

    def _write_project(self, path: str, overwrite: bool = False) -> bool:
        answer = self._attempt("project", lambda: self.session.project.save_project(path, overwrite=overwrite))
        if answer == "Save As…":
            return self._choose_project_file()
        return self._write_project(path, True) if answer == "Overwrite It" else answer == "Saved"

    def _attempt(self, what: str, write: Callable[[], None]) -> str | None:
        """'Saved', or the remedy that the user chose."""
        project = self.session.project
        self.session.settling.emit()
        self.saving.emit()
        try:
            write()
        except InputError as error:
            problem = error.problems[0]
            remedy = {"changed": ["Overwrite It"], "encoding": ["Save as UTF-8"]}.get(problem.kind, [])
            answer = ask(self.window, f"The {what} was not saved.", str(error), "Save As…", *remedy, "Cancel")
            return None if answer == "Overwrite It" and not self._keep_theirs(Path(problem.source)) else answer
        self.session.changed.emit()
        self.session.said.emit(f"Saved {project.path if what == 'project' else project.grammar_path}")
        return "Saved"

    def _keep_theirs(self, path: Path) -> bool:
        with contextlib.suppress(InputError):
            return bool(keep_copy(path, "theirs", read_bytes(path)))
        tell(self.window, f"{path.name} was left as it is, since no copy of it could be kept.")
        return False

    def fill_recent(self, menu: QMenu) -> None:
        menu.clear()
        add_commands(menu, [self._opener(opening) for opening in self.settings.recent])

    def fill_examples(self, menu: QMenu) -> None:
        add_commands(menu, [self._opener(opening_with(str(g), str(c))) for g, c in shipped.examples()])

    def _opener(self, opening: Opening) -> Command:
        first, *corpora = paths_of(opening)
        names = first.name + (" with " + ", ".join(path.name for path in corpora[:3]) if corpora else "")
        folder = "" if shipped.is_shipped(first) else f"  ({first.parent.name})"
        return Command(menu_text(names + folder), partial(self.open, opening))
