"""Following what other programs do to a project's files, without losing either side's work."""

import contextlib
import itertools
import os
from abc import ABC, abstractmethod
from dataclasses import replace
from pathlib import Path
from typing import Generic, Literal, TypeVar

from workbench.formats.corpus_files import stamp
from workbench.formats.text import write_atomically
from workbench.problems import InputError
from workbench.project.merging import merge_records, merge_texts
from workbench.project.project import Project
from workbench.project.record import Record, dumps_record
from workbench.project.settings import home
from workbench.project.sources import GrammarFile, OpenCorpus, ProjectFile, same_file

T = TypeVar("T")
Side = Literal["mine", "theirs", "both"]


class Revision(ABC, Generic[T]):
    """A file that is no longer as the project last saw it: `base` then, and `theirs` now."""

    def __init__(self, project: Project, path: Path, data: bytes, base: T, theirs: T) -> None:
        self.project, self.path, self.data, self.base, self.theirs = project, path, data, base, theirs

    @property
    def is_conflict(self) -> bool:
        """Whether there are unsaved changes here too."""
        return self.base not in (self.mine, self.theirs) and self.mine != self.theirs

    def resolve(self, side: Side = "both") -> Path | None:
        """Go on with one side, or both. Returns the copy in which the other side was kept."""
        copy = None
        if not self.is_conflict:
            result = self.theirs if self.mine == self.base else self.mine
        elif side == "both" and (merged := self.merged()) is not None:
            result = merged
        elif side == "theirs":
            result, copy = self.theirs, keep_copy(self.path, "mine", self._mine_as_bytes())
        else:
            result, copy = self.mine, keep_copy(self.path, "theirs", self.data)
        self._adopt(result)
        return copy

    @property
    @abstractmethod
    def mine(self) -> T: ...

    @abstractmethod
    def merged(self) -> T | None: ...

    @abstractmethod
    def _mine_as_bytes(self) -> bytes: ...

    @abstractmethod
    def _adopt(self, result: T) -> None: ...


class _GrammarRevision(Revision[str]):
    def __init__(self, project: Project, file: GrammarFile) -> None:
        super().__init__(project, file.path, file.data, project._saved.text, file.content.text)
        self._file = file

    @property
    def mine(self) -> str:
        return self.project.text

    def merged(self) -> str | None:
        return merge_texts(self.base, self.mine, self.theirs)

    def _mine_as_bytes(self) -> bytes:
        with contextlib.suppress(InputError):
            return self.project._saved.encode(self.mine)
        return self.mine.encode("utf-8", "backslashreplace")

    def _adopt(self, result: str) -> None:
        self.project._grammar = self._file
        self.project.edit(result, f"Reload {self.path.name}")


class _RecordRevision(Revision[Record]):
    def __init__(self, project: Project, old: ProjectFile, file: ProjectFile) -> None:
        # A path may be spelled otherwise when it has been read back, which is no change.
        is_same = dumps_record(old.record, file.path) == dumps_record(file.record, file.path)
        self._file = replace(file, record=old.record) if is_same else file
        super().__init__(project, file.path, file.data, old.record, self._file.record)

    @property
    def mine(self) -> Record:
        return self.project._record

    def merged(self) -> Record | None:
        return merge_records(self.base, self.mine, self.theirs)

    def _mine_as_bytes(self) -> bytes:
        return dumps_record(self.mine, self.path)

    def _adopt(self, result: Record) -> None:
        project, text = self.project, self.project.text
        is_other = not same_file(result.grammar, project.grammar_path) or result.encoding != self.mine.encoding
        if is_other and not project._grammar_is_modified:  # unsaved text stays with the file that it belongs to
            project._grammar = GrammarFile.read(result.grammar, result.encoding)
            text = project._saved.text
        known = {corpus.entry: corpus for corpus in project._corpora}
        project._corpora = tuple(known.get(entry) or OpenCorpus.read(entry) for entry in result.corpora)
        project._file, project._tuning = self._file, result.tuning
        project._do(f"Reload {self.path.name}", text, result.review)


def grammar_revision(project: Project) -> Revision[str] | None:
    """Raises InputError if the file has become unreadable. One that has gone counts as unsaved from now on."""
    old = project._grammar = replace(project._grammar, is_missing=stamp(project.grammar_path) is None)
    if old.is_missing or old.is_unchanged():
        return None
    return _GrammarRevision(project, GrammarFile.read(old.path, old.encoding))


def record_revision(project: Project) -> Revision[Record] | None:
    """The same for the project file."""
    if project._file is None:
        return None
    old = project._file = replace(project._file, is_missing=stamp(project._file.path) is None)
    if old.is_missing or old.is_unchanged():
        return None
    return _RecordRevision(project, old, ProjectFile.read(old.path))


def reload_corpora(project: Project, folders: bool = True) -> list[Path]:
    """Returns those that changed. The sentences of one that has gone stay until it is back."""
    changed, corpora = [], []
    for corpus in project._corpora:
        is_watched = folders or not (corpus.files and corpus.files.is_folder)
        if is_watched and stamp(corpus.entry.path) not in (corpus.stamp, None):
            corpus = OpenCorpus.read(corpus.entry)
            changed.append(Path(corpus.entry.path))
        corpora.append(corpus)
    project._corpora = tuple(corpora)
    return changed


def keep_copy(path: Path, side: str, data: bytes) -> Path:
    """Beside the file or, where nothing can be written there, in the settings' folder."""
    with contextlib.suppress(InputError):
        return _write_new(path, side, data)
    with contextlib.suppress(OSError):
        (home() / "kept").mkdir(parents=True, exist_ok=True)
    return _write_new(home() / "kept" / path.name, side, data)


def _write_new(path: Path, side: str, data: bytes) -> Path:
    names = (path.with_name(f"{path.stem}.{side}-{number}{path.suffix}") for number in itertools.count(1))
    copy = next(name for name in names if not os.path.lexists(name))
    write_atomically(copy, data)
    return copy
