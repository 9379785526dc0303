"""Opening and saving. Nothing here drops unsaved work without asking."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from workbench import shipped
from workbench.files.text import read_bytes
from workbench.gui.dialogs import ask, tell
from workbench.gui.files.corpora import Corpora, usual_folder
from workbench.gui.files.watcher import Watcher
from workbench.gui.jobs import JobRunner
from workbench.gui.picker import pick
from workbench.gui.session import Session
from workbench.gui.widgets.basics import Command, add_commands, menu_text
from workbench.notations.loading import corpus_beside, grammars_to_choose_from
from workbench.notations.registry import GRAMMAR_SUFFIXES
from workbench.problems import InputError
from workbench.project.analysis import Inputs
from workbench.project.external_changes import keep_copy, listed
from workbench.project.file_types import has_gold, kind_of
from workbench.project.grammar_files import GrammarFiles, texts_of, write_blank_grammar
from workbench.project.project import Project
from workbench.project.record import SUFFIX, CorpusEntry, Record
from workbench.project.settings import Opening, Settings, open_project, opening_of, opening_with, paths_of

_GRAMMARS = f"Grammars (*{' *'.join(dict.fromkeys(GRAMMAR_SUFFIXES))});;All files (*)"
_NEW = "Grammars (*.cfg *.fcfg *.pcfg)"
_PROJECTS = f"Projects (*{SUFFIX});;All files (*)"
_EITHER = {
    "trees": (
        "is a treebank",
        "As a corpus it gives its sentences. As a grammar it gives the rules that its trees use.",
    ),
    "mixed": ("holds a grammar and other files", "As a corpus it gives the sentences of the others."),
}


class Files(QObject):
    saving = Signal()
    made = Signal()  # a new grammar is open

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
        self.runner = JobRunner(self)
        session.changed.connect(self._remember)
        self._remembered: Opening | None = None

    def new(self) -> None:
        """Ask for the file of a new grammar, and for any sentences that it is to be grown from."""
        detail = "Type its rules yourself, or have the first ones proposed from a file of sentences."
        answer = ask(self.window, "How should the new grammar start?", detail, "Empty", "From Sentences…", "Cancel")
        title, folder = "Choose the sentences for a new grammar", usual_folder(self.session.project)
        corpora = QFileDialog.getOpenFileNames(self.window, title, folder)[0] if answer == "From Sentences…" else []
        if not (corpora or answer == "Empty"):
            return
        suggested = str(Path(corpora[0]).with_suffix(".cfg") if corpora else Path(folder, "grammar.cfg"))
        options = QFileDialog.Option.DontConfirmOverwrite
        path, _ = QFileDialog.getSaveFileName(self.window, "Name the new grammar", suggested, _NEW, options=options)
        if not path:
            return
        try:
            write_blank_grammar(path := path if Path(path).suffix else f"{path}.cfg")
        except InputError as error:
            tell(self.window, "The grammar cannot be made.", str(error))
            return
        self.runner.call(lambda: list(filter(has_gold, corpora)), partial(self._open_new, path, corpora))

    def _open_new(self, grammar: str, corpora: list[str], with_gold: list[str]) -> None:
        def begin() -> None:
            if corpora:
                self.corpora.open(corpora, with_gold=with_gold)
            else:
                self.session.said.emit("Type the first rule, such as: Sentence -> 'hello' Name")
            self.made.emit()

        self.open(Record(grammar), begin)

    def choose(self) -> None:
        """Ask for a project, a grammar, corpora or both. A grammar alone leads to the question for its corpus."""
        title = "Open a project, or a grammar with or without its corpus"
        paths, _ = QFileDialog.getOpenFileNames(self.window, title, usual_folder(self.session.project))
        if paths:
            self.open_paths(paths, self._ask_for_corpus)

    def choose_folder(self) -> None:
        title = "Open a folder of grammar files"
        if path := QFileDialog.getExistingDirectory(self.window, title, usual_folder(self.session.project)):
            self.open(Record(path), self._ask_for_corpus)

    def choose_further(self) -> None:
        """Ask for files that join the grammar, such as the names of a user's devices."""
        title, project = "Add files to the grammar", self.session.project
        paths, _ = QFileDialog.getOpenFileNames(self.window, title, usual_folder(project), _GRAMMARS)
        self.session.settling.emit()
        if not paths:
            return
        if project.grammar_is_modified:  # some of its files may leave
            tell(self.window, "Save the grammar, or undo the changes, before you add files to it.")
            return
        try:
            old = project.files
            files = GrammarFiles.read([*old.roots, *paths], old.encoding, old.saved.choice)
            names = listed([Path(each).name for each in paths])
            self.session.change(lambda _: project.use_files(files), f"Added {names} to the grammar")
        except InputError as error:
            tell(self.window, "The file cannot be opened.", str(error))

    def _ask_for_corpus(self) -> None:
        if not (self.session.project.corpus_paths or self.session.project.path):
            self.corpora.choose()

    def open_paths(self, paths: Sequence[str], then: Callable[[], object] = lambda: None) -> None:
        """Open files and folders that were chosen or dropped, in any order. `then` follows a new grammar."""
        self.runner.call(lambda: {path: kind_of(path) for path in paths}, lambda kinds: self._open_by_kind(kinds, then))

    def _open_by_kind(self, kinds: Mapping[str, str], then: Callable[[], object]) -> None:
        projects, grammars = ([path for path in kinds if kinds[path] == kind] for kind in ("project", "grammar"))
        if projects and len(projects + grammars) > 1:
            tell(self.window, "Open one project or grammar at a time.")
            return
        if not projects + grammars and (either := next((path for path in kinds if kinds[path] in _EITHER), None)):
            what, detail = _EITHER[kinds[either]]
            use = ask(self.window, f"{Path(either).name} {what}.", detail, "As Corpus", "As Grammar", "Cancel")
            if use is None:
                return
            grammars = [either] if use == "As Grammar" else []
        corpora = [path for path in kinds if path not in projects + grammars]
        if projects or grammars:
            first, *further = projects or sorted(grammars)
            opening = Path(first) if projects else Record(first, further_grammar=tuple(further))
            self.open(opening, partial(self.corpora.open, corpora, add=True) if corpora else then)
        else:
            self.corpora.open(corpora)

    def open(self, opening: Opening, then: Callable[[], object] = lambda: None) -> None:
        if isinstance(opening, Record) and (folders := grammars_to_choose_from(opening.grammar)):
            question = f"{Path(opening.grammar).absolute().name} has several languages. Which one?"
            index = pick(self.window, "Language", question, [Path(folder).name for folder in folders])
            if index is None:
                return
            opening = replace(opening, grammar=folders[index])
        if not self.may_close():
            return
        settled = self._work()

        def read() -> Project | InputError:
            try:
                return open_project(_with_tests(opening))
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

        self.runner.call(read, take)

    def _work(self) -> object:
        self.session.settling.emit()
        return texts_of(self.session.text), self.session.project.record

    def take(self, project: Project) -> None:
        self.session.open(project)
        if not project.path and (beside := _project_beside(project)).exists():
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
        if project.record_is_modified and not project.path:
            detail += " Rejections, notes, marks, labels, added sentences and runs are saved in a project file."
        answer = ask(self.window, question, detail, "Save", "Don't Save", "Cancel")
        return self.save() if answer == "Save" else answer is not None

    def save(self) -> bool:
        """Save all that is unsaved. A shipped grammar stays as it came, and so does a treebank."""
        self.session.settling.emit()
        self.watcher.look()
        project = self.session.project
        is_kept = shipped.is_shipped(project.grammar_path) or project.files.is_treebank
        if not (project.is_modified or project.record_is_outdated) and (project.path or not is_kept):
            self.session.said.emit("There is nothing to save")
            return True
        if is_kept and (project.grammar_is_modified or not project.record_is_outdated):
            is_saved = self._choose_grammar_file()
        else:
            is_saved = not project.grammar_is_modified or self._write_grammar(None)
        if is_saved and project.record_is_outdated:
            return self._write_project(str(project.path)) if project.path else self._choose_project_file()
        return is_saved

    def save_as(self) -> bool:
        project = self.session.project
        is_saved = self._choose_grammar_file()
        return self._write_project(str(project.path)) if is_saved and project.path else is_saved

    def save_project_as(self) -> bool:
        """Save the project under a new name, and the grammar too, since the decisions speak of it."""
        return self._choose_project_file() and (not self.session.project.is_modified or self.save())

    def _choose_grammar_file(self) -> bool:
        project = self.session.project
        if len(project.grammar_paths) > 1:
            return self._choose_grammar_folder()
        name = project.grammar_paths[0].with_suffix(".pcfg") if project.files.is_treebank else project.grammar_paths[0]
        suggested = Path(usual_folder(project), name.name)
        path, _ = QFileDialog.getSaveFileName(self.window, "Save the grammar as", str(suggested), _GRAMMARS)
        return bool(path) and self._write_grammar(path, overwrite=Path(path) != project.grammar_path)

    def _choose_grammar_folder(self) -> bool:
        files, title = self.session.project.files, "Save the grammar's files in a folder"
        if not (path := QFileDialog.getExistingDirectory(self.window, title, usual_folder(self.session.project))):
            return False
        with contextlib.suppress(InputError):  # writing reports it
            targets = files.targets(path)
            if taken := [new.name for old, new in targets.items() if new != old and new.is_file()]:
                question = f"Replace {listed(taken)} in {Path(path).name}?"
                if not ask(self.window, question, "", "Replace", "Cancel"):
                    return False
        return self._write_grammar(path)

    def _choose_project_file(self) -> bool:
        project = self.session.project
        suggested = project.path or Path(usual_folder(project), _project_beside(project).name)
        title = "Save the decisions, marks and settings as a project"
        path, _ = QFileDialog.getSaveFileName(self.window, title, str(suggested), _PROJECTS)
        if path and not Path(path).suffix and not Path(path + SUFFIX).exists():
            path += SUFFIX
        return bool(path) and self._write_project(path, overwrite=Path(path) != project.path)

    def _write_grammar(self, path: str | None, overwrite: bool = False, utf8: bool = False) -> bool:
        project = self.session.project
        answer = self._attempt("grammar", lambda: project.save_grammar(path, overwrite, utf8))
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
        """Try to write, and return 'Saved' or the remedy that the user chose."""
        project = self.session.project
        self.session.settling.emit()
        self.saving.emit()
        inputs = Inputs.of(project)
        try:
            write()
        except InputError as error:
            problem = error.problems[0]
            remedy = {"changed": ["Overwrite It"], "encoding": ["Save as UTF-8"]}.get(problem.kind, [])
            answer = ask(self.window, f"The {what} was not saved.", str(error), "Save As…", *remedy, "Cancel")
            changed = (Path(each.source) for each in error.problems)
            return None if answer == "Overwrite It" and not all(map(self._keep_theirs, changed)) else answer
        if Inputs.of(project) == inputs:
            self.session.changed.emit()
        else:  # the files have new names, encodings or tests
            self.session.refresh()
        self.session.said.emit(f"Saved {project.path if what == 'project' else project.grammar_path}")
        return "Saved"

    def _keep_theirs(self, path: Path) -> bool:
        keep_suffix = path == self.session.project.path or self.session.project.files.is_one_file
        with contextlib.suppress(InputError):
            return bool(keep_copy(path, "theirs", read_bytes(path), keep_suffix))
        tell(self.window, f"{path.name} was left as it is, since no copy of it could be kept.")
        return False

    def fill_recent(self, menu: QMenu) -> None:
        menu.clear()
        add_commands(menu, [self._opener(opening) for opening in self.settings.recent])

    def fill_examples(self, menu: QMenu) -> None:
        add_commands(menu, [Command(menu_text(title), partial(self.open, opening)) for title, opening in examples()])

    def _opener(self, opening: Opening) -> Command:
        return Command(menu_text(opening_name(opening)), partial(self.open, opening))


def examples() -> list[tuple[str, Opening]]:
    """List the shipped examples, each with its title."""
    return [(shipped.title_of(*pair), opening_with(*map(str, pair))) for pair in shipped.examples()]


def opening_name(opening: Opening) -> str:
    first, *corpora = paths_of(opening)
    names = first.name + (" with " + ", ".join(path.name for path in corpora[:3]) if corpora else "")
    if [path.name for path in corpora] == [first.name]:  # sentences/en with tests/en
        names = "/".join(first.parts[-3:]) + " with " + "/".join(corpora[0].parts[-2:])
    return names + ("" if shipped.is_shipped(first) else f"  ({first.parent.name})")


def _with_tests(opening: Opening) -> Opening:
    """Give a grammar without a corpus the tests that its layout keeps beside it."""
    if isinstance(opening, Record) and not opening.corpora and (tests := corpus_beside(opening.grammar)):
        return replace(opening, corpora=(CorpusEntry(tests),))
    return opening


def _project_beside(project: Project) -> Path:
    return project.grammar_path.parent / (project.grammar_path.stem + SUFFIX)
