"""Following what other programs do to a project's files, without losing either side's work."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Generic, Literal, TypeVar

from workbench.corpus.files import stamp
from workbench.files.text import copy_name, write_atomically
from workbench.problems import InputError
from workbench.project.grammar_files import GrammarFiles, bytes_of, texts_of, with_texts
from workbench.project.merging import merge_records, merge_texts
from workbench.project.project import Project
from workbench.project.record import Record, dumps_record
from workbench.project.runs import Runs, united
from workbench.project.settings import home
from workbench.project.sources import OpenCorpus, ProjectFile, has_contents, same_file
from workbench.project.workspace import Workspace

T = TypeVar("T")
Side = Literal["mine", "theirs", "both"]


class Revision(ABC, Generic[T]):
    """Files that are no longer as the project last saw them: `base` then, and `theirs` now."""

    def __init__(self, workspace: Workspace, base: Mapping[Path, T], theirs: Mapping[Path, T], name: str) -> None:
        self.workspace, self.base, self.theirs, self.name = workspace, base, theirs, name

    @property
    def conflicts(self) -> list[Path]:
        """The files that have other, unsaved changes here too."""
        mine, theirs = self._mine(), self.theirs
        return [p for p, base in self.base.items() if base not in (mine[p], theirs[p]) and mine[p] != theirs[p]]

    @property
    def can_merge(self) -> bool:
        mine = self._mine()
        return all(self._merged(self.base[p], mine[p], self.theirs[p]) is not None for p in self.conflicts)

    def resolve(self, side: Side = "both") -> list[Path]:
        """Take all changes, and one side or both where they conflict. Returns the copies that keep the other side."""
        mine, copies = self._mine(), []
        result = {path: self.theirs[path] if mine[path] == base else mine[path] for path, base in self.base.items()}
        for path in self.conflicts:
            if side == "both" and (merged := self._merged(self.base[path], mine[path], self.theirs[path])) is not None:
                result[path] = merged
            elif side == "theirs":
                copies.append(self._keep(path, "mine"))
                result[path] = self.theirs[path]
            else:
                copies.append(self._keep(path, "theirs"))
        self._adopt(result)
        return copies

    @abstractmethod
    def _mine(self) -> Mapping[Path, T]: ...

    @abstractmethod
    def _merged(self, base: T, mine: T, theirs: T) -> T | None: ...

    @abstractmethod
    def _keep(self, path: Path, side: Side) -> Path: ...

    @abstractmethod
    def _adopt(self, result: Mapping[Path, T]) -> None: ...


class _GrammarRevision(Revision[str]):
    """`files` is what is on disk now. It can have new files, and lack old ones."""

    def __init__(self, workspace: Workspace, files: GrammarFiles) -> None:
        old, new = texts_of(workspace.grammar.saved), texts_of(files.saved)
        changed = [files.name_of(source) for source in old | new if old.get(source) != new.get(source)]
        base = {Path(source): text for source, text in old.items() if source in new}
        theirs = {Path(source): text for source, text in new.items()}
        super().__init__(workspace, base, theirs, listed(changed or [files.roots[0].name]))
        self._files = files

    def _mine(self) -> Mapping[Path, str]:
        return {Path(file.source): file.text for file in self.workspace.history.text.files}

    def _merged(self, base: str, mine: str, theirs: str) -> str | None:
        return merge_texts(base, mine, theirs)

    def _keep(self, path: Path, side: Side) -> Path:
        file = self._files.saved.files[self._files.paths.index(path)]
        data = bytes_of(file, self._mine()[path] if side == "mine" else file.text)
        return keep_copy(path, side, data, self._files.is_one_file)

    def _adopt(self, result: Mapping[Path, str]) -> None:
        workspace, history = self.workspace, self.workspace.history
        workspace.use_grammar(_with_unsaved(self._files, workspace))
        history.do(f"Reload {self.name}", with_texts(history.text, {str(path): text for path, text in result.items()}))


class _RecordRevision(Revision[Record]):
    def __init__(self, workspace: Workspace, old: ProjectFile, file: ProjectFile) -> None:
        # A path may be spelled otherwise when it has been read back, which is no change.
        same = replace(old.record, removed=file.record.removed)
        is_same = dumps_record(same, file.path) == dumps_record(file.record, file.path)
        self._file = replace(file, record=same) if is_same else file
        super().__init__(workspace, {file.path: old.record}, {file.path: self._file.record}, file.path.name)

    def _mine(self) -> Mapping[Path, Record]:
        return {self._file.path: self.workspace.record}

    def _merged(self, base: Record, mine: Record, theirs: Record) -> Record | None:
        return merge_records(base, mine, theirs)

    def _keep(self, path: Path, side: Side) -> Path:
        return keep_copy(path, side, dumps_record(self.workspace.record, path) if side == "mine" else self._file.data)

    def _adopt(self, result: Mapping[Path, Record]) -> None:
        workspace, record, text = self.workspace, result[self._file.path], None
        # Unsaved text stays with the files that it belongs to.
        if not _names_grammar(record, workspace.grammar) and not workspace.grammar_is_modified:
            workspace.use_grammar(GrammarFiles.read(record.grammar_roots, record.encoding, record.notation))
            text = workspace.grammar.saved
        elif record.notation != workspace.grammar.saved.choice:
            workspace.read_as(record.notation)
        known = {corpus.entry: corpus for corpus in workspace.corpora}
        workspace.corpora = tuple(known.get(entry) or OpenCorpus.read(entry) for entry in record.corpora)
        workspace.runs = Runs(united(record.runs, workspace.runs, self._file.record.runs))
        workspace.file, workspace.tuning = self._file, record.tuning
        workspace.history.do(f"Reload {self.name}", text, record.review)


def _names_grammar(record: Record, files: GrammarFiles) -> bool:
    is_alike = len(record.grammar_roots) == len(files.roots) and record.encoding == files.encoding
    return is_alike and all(map(same_file, record.grammar_roots, files.roots))


def grammar_revision(project: Project) -> Revision[str] | None:
    """Read the grammar's files again, and return what has changed. Raises InputError if one has become unreadable.

    A file that has gone counts as unsaved from now on if it was named or has unsaved changes. Any other leaves.
    """
    workspace = project.workspace
    old = workspace.grammar = workspace.grammar.with_missing_noted()
    if len(old.missing) == len(old.paths) or (old.is_treebank and old.treebank_stamp == stamp(old.roots[0])):
        return None
    if _is_surely_unchanged(old):
        return None
    present = [root for root in old.roots if root.exists()]
    new = replace(GrammarFiles.read(present, old.encoding, old.saved.choice), roots=old.roots)
    if sorted(_contents(_with_unsaved(new, workspace))) == sorted(_contents(old)):
        return None
    return _GrammarRevision(workspace, new)


def _is_surely_unchanged(files: GrammarFiles) -> bool:
    """Compare bytes, where no other file could have joined. Deciding a large grammar's notation takes far longer."""
    saved = files.saved
    if files.is_treebank or saved.notation.has_layout or files.roots != files.paths:
        return False
    is_whole = len(saved.notation.with_referenced_files(saved.files, files.encoding)) == len(saved.files)
    return is_whole and all(has_contents(Path(source), data) for source, data in _contents(files))


def _with_unsaved(new: GrammarFiles, workspace: Workspace) -> GrammarFiles:
    """Add the files that a new reading lacks, but that the project must not lose."""
    old, mine, files = workspace.grammar, texts_of(workspace.history.text), list(new.saved.files)
    found = texts_of(new.saved)
    for index, file in enumerate(old.saved.files):
        is_kept = mine[file.source] != file.text or not file.text or Path(file.source) in old.roots
        if file.source not in found and is_kept:
            files.insert(index, file)
    return replace(new, saved=replace(new.saved, files=tuple(files))).with_missing_noted()


def _contents(files: GrammarFiles) -> list[tuple[str, bytes]]:
    return [(file.source, bytes_of(file, file.text)) for file in files.saved.files]


def record_revision(project: Project) -> Revision[Record] | None:
    """Do what `grammar_revision` does, for the project file."""
    workspace = project.workspace
    if workspace.file is None:
        return None
    old = workspace.file = replace(workspace.file, is_missing=stamp(workspace.file.path) is None)
    if old.is_missing or has_contents(old.path, old.data):
        return None
    return _RecordRevision(workspace, old, ProjectFile.read(old.path))


def reload_corpora(project: Project, folders: bool = True) -> list[Path]:
    """Read changed corpora again, and return their paths. The sentences of one that has gone stay."""
    changed, corpora = [], []
    for corpus in project.workspace.corpora:
        is_watched = folders or not (corpus.files and corpus.files.is_folder)
        if is_watched and stamp(corpus.entry.path) not in (corpus.stamp, None):
            corpus = OpenCorpus.read(corpus.entry)
            changed.append(Path(corpus.entry.path))
        corpora.append(corpus)
    project.workspace.corpora = tuple(corpora)
    return changed


def keep_copy(path: Path, side: str, data: bytes, keep_suffix: bool = True) -> Path:
    """Write a copy beside the file or, where nothing can be written there, in the settings folder."""
    with contextlib.suppress(InputError):
        write_atomically(copy := copy_name(path, side, keep_suffix), data)
        return copy
    with contextlib.suppress(OSError):
        (home() / "kept").mkdir(parents=True, exist_ok=True)
    write_atomically(copy := copy_name(home() / "kept" / path.name, side), data)
    return copy


def listed(names: Sequence[str]) -> str:
    """Join the first few names, and count the rest."""
    return ", ".join(names[:3]) + (f" and {len(names) - 3:,} more" if names[3:] else "")
