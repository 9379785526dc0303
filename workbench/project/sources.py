"""A project's files, each as it was last read or written."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path

from workbench.formats.cfg import dumps_grammar
from workbench.formats.corpus_files import CorpusFiles, read_corpus_files, stamp
from workbench.formats.text import StrPath, TextFile, decode, read_bytes, write_atomically
from workbench.formats.treebank import Treebank, is_treebank_folder, load_treebank
from workbench.formats.treebank_grammar import holds_trees, read_trees, treebank_grammar
from workbench.problems import InputError, Problem
from workbench.project.record import CorpusEntry, Record, dumps_record, loads_record


@dataclass(frozen=True)
class StoredFile:
    path: Path
    data: bytes = field(repr=False)
    is_missing: bool = field(default=False, kw_only=True)  # then memory holds the only copy

    def is_unchanged(self) -> bool:
        """Also true of a file that cannot be read, since saving then replaces nothing or fails by itself."""
        try:
            is_same_size = self.path.stat().st_size == len(self.data)
            return self.path.is_dir() or (is_same_size and self.path.read_bytes() == self.data)
        except OSError:
            return True

    def check_unchanged(self) -> None:
        if not self.is_unchanged():
            message = "another program has changed the file since it was opened"
            raise InputError([Problem(str(self.path), 1, message, kind="changed")])


@dataclass(frozen=True)
class GrammarFile(StoredFile):
    """Of a treebank, `content` holds the rules that were read off it."""

    content: TextFile
    encoding: str | None  # if the user named one
    is_treebank: bool = False

    @staticmethod
    def read(path: StrPath, encoding: str | None) -> "GrammarFile":
        if is_treebank_folder(path):
            return GrammarFile._of_trees(path, b"", load_treebank(path, encoding=encoding), encoding)
        data = read_bytes(path)
        content = decode(data, os.fspath(path), encoding)
        if holds_trees(content):
            return GrammarFile._of_trees(path, data, read_trees(content), encoding)
        return GrammarFile(Path(path).absolute(), data, content, encoding)

    @staticmethod
    def _of_trees(path: StrPath, data: bytes, trees: Treebank, encoding: str | None) -> "GrammarFile":
        grammar = treebank_grammar(trees)
        content = TextFile(dumps_grammar(grammar), trees.source, warnings=grammar.warnings)
        return GrammarFile(Path(path).absolute(), data, content, encoding, is_treebank=True)

    def write(self, text: str, path: StrPath | None, utf8: bool) -> "GrammarFile":
        form = replace(self.content, encoding="utf-8", mark=b"", original=None) if utf8 else self.content
        target, data = self.path if path is None else Path(path).absolute(), form.encode(text)
        write_atomically(target, data)
        source = form.source if path is None else os.fspath(path)
        return GrammarFile(target, data, decode(data, source, form.encoding), self.encoding)


@dataclass(frozen=True)
class ProjectFile(StoredFile):
    record: Record

    @staticmethod
    def read(path: StrPath) -> "ProjectFile":
        data = read_bytes(path)
        return ProjectFile(Path(path).absolute(), data, loads_record(data, path))

    @staticmethod
    def write(record: Record, path: Path) -> "ProjectFile":
        data = dumps_record(record, path)
        write_atomically(path, data)
        return ProjectFile(path, data, record)


@dataclass(frozen=True)
class OpenCorpus:
    """Without `files`, `problems` says why they could not be read."""

    entry: CorpusEntry
    files: CorpusFiles | None
    problems: tuple[Problem, ...] = ()
    stamp: object = field(default=None, compare=False)

    @staticmethod
    def read(entry: CorpusEntry) -> "OpenCorpus":
        absolute, before = replace(entry, path=str(Path(entry.path).absolute())), stamp(entry.path)
        try:
            return OpenCorpus(absolute, read_corpus_files(entry.path), (), before)
        except InputError as error:
            return OpenCorpus(absolute, None, error.problems, before)

    def required(self) -> "OpenCorpus":
        if self.problems:
            raise InputError(self.problems)
        return self


def same_file(one: StrPath, other: StrPath) -> bool:
    try:
        return Path(one).samefile(other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)
