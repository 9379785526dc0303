"""A project's state and its files: what lies behind `Project`. Other packages do not reach into it."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from workbench.execution.steps import finish
from workbench.files.text import StrPath
from workbench.notations.text import GrammarText
from workbench.problems import refusal
from workbench.project.file_types import check_replaceable_by_project
from workbench.project.grammar_files import GrammarFiles, texts_of, with_texts
from workbench.project.history import History
from workbench.project.record import Record
from workbench.project.review import Review, sentence_key
from workbench.project.runs import Runs
from workbench.project.sources import OpenCorpus, ProjectFile, same_file
from workbench.project.testing import Tested, tests_for_accepted


class Workspace:
    """`grammar` and `file` are as they were saved. `history` has the text and the review as they now stand."""

    def __init__(self, grammar: GrammarFiles, record: Record, file: ProjectFile | None = None) -> None:
        self.grammar, self.file, self.tuning = grammar, file, record.tuning
        self.corpora = tuple(map(OpenCorpus.read, record.corpora))
        self.history = History(grammar.saved, record.review, self._make_room)
        self.runs = Runs(record.runs)
        self.defers_tests = False  # if so, whoever accepts sees to `take_tests`, or else saving does

    def write_tests(self) -> None:
        """Write the tests that accepted changes still need."""
        if (asking := self.history.asking) is not None:
            self.take_tests(finish(tests_for_accepted(self.history.text, asking)))

    def take_tests(self, tested: Tested) -> None:
        self.history.take_tests(tested.text, self.review_without(tested))

    def review_without(self, tested: Tested) -> Review:
        """Return the review without the added sentences that have become tests."""
        annotations = self.history.review.annotations
        for win, _ in tested.added:
            is_added = sentence_key(win.sentence.tokens) in annotations.added
            annotations = annotations.without(win.sentence.tokens) if is_added else annotations
        return replace(self.history.review, annotations=annotations)

    def _make_room(self, text: GrammarText) -> None:
        self.grammar = self.grammar.with_room_for(text)

    @staticmethod
    def read(record: Record, file: ProjectFile | None = None) -> "Workspace":
        return Workspace(GrammarFiles.read(record.grammar_roots, record.encoding, record.notation), record, file)

    @property
    def record(self) -> Record:
        """What a project file would now hold."""
        first, *further = map(str, self.grammar.roots)
        entries = tuple(corpus.entry for corpus in self.corpora)
        review, notation = self.history.review, self.grammar.saved.choice
        record = Record(first, self.grammar.encoding, entries, self.tuning, review, tuple(further), notation=notation)
        return replace(record, runs=tuple(self.runs))

    @property
    def grammar_is_modified(self) -> bool:
        return bool(self.grammar.changed(self.history.text))

    @property
    def record_is_modified(self) -> bool:
        if self.file is None:
            return self.history.review.needs_file or any(run.name for run in self.runs)
        return self.file.is_missing or self.record != self.file.record

    @property
    def record_is_outdated(self) -> bool:
        """Whether saving writes the record: also for new runs, or if it calls accepted what has gone."""
        if self.record_is_modified or self.file is None:
            return self.record_is_modified
        runs = tuple(self.runs)  # opening a project makes one, which alone is no history and no reason to write
        return self.file.record.removed != self._removed() or (len(runs) > 1 and self.file.record.runs != runs)

    def _removed(self) -> frozenset[int]:
        return frozenset(number for number, each in enumerate(self.history.in_effect()) if each is None)

    def save(self, path: StrPath | None, overwrite: bool, utf8: bool) -> None:
        """Write what has changed of the grammar, and then of the project file if there is one."""
        self.write_tests()
        if self.file and not overwrite and (path is not None or self.record_is_outdated):
            self.file.check_unchanged()
        self.grammar = self.grammar.with_missing_noted()
        if path is not None or utf8 or self.grammar_is_modified:
            self.save_grammar(path, overwrite, utf8)
        if self.file and self.record_is_outdated:
            self.save_project(self.file.path, overwrite)

    def save_grammar(self, path: StrPath | None, overwrite: bool, utf8: bool) -> None:
        self.write_tests()
        others = [corpus.entry.path for corpus in self.corpora] + ([str(self.file.path)] if self.file else [])
        if path is not None:
            _check_free(path, others)
        if (files := self.grammar.for_output(path, self.history.text)) is not self.grammar:
            files.targets(path)
            self.use_grammar(files)
        old, self.grammar = self.grammar, self.grammar.write(self.history.text, path, overwrite=overwrite, utf8=utf8)
        new_sources = dict(zip(texts_of(old.saved), texts_of(self.grammar.saved), strict=True))
        texts = {new_sources[file.source]: file.text for file in self.history.text.files}
        self.history.change_files(with_texts(self.grammar.saved, texts), new_sources)

    def save_project(self, path: StrPath, overwrite: bool) -> None:
        _check_free(path, self._inputs())
        if self.file and same_file(path, self.file.path):
            if not overwrite:
                self.file.check_unchanged()
        elif not overwrite and os.path.lexists(path):
            raise refusal(os.fspath(path), "the file exists already")
        else:
            check_replaceable_by_project(path)
        self.file = ProjectFile.write(replace(self.record, removed=self._removed()), Path(path).absolute())

    def check_free(self, path: StrPath) -> None:
        """Raise InputError if writing to `path` would replace one of the project's files."""
        _check_free(path, [*self._inputs(), *([self.file.path] if self.file else [])])

    def _inputs(self) -> list[StrPath]:
        members = (member.source for corpus in self.corpora if corpus.files for member in corpus.files.members)
        return [*self.grammar.paths, *(corpus.entry.path for corpus in self.corpora), *members]

    def read_as(self, notation: str | None) -> None:
        """Overrule how the grammar's text is read. It stays as it is."""
        if not self.grammar.is_treebank:
            self.use_grammar(replace(self.grammar, saved=GrammarText.of(self.grammar.saved.files, notation)))

    def use_grammar(self, grammar: GrammarFiles) -> None:
        """Take another reading of the files as the saved state. Those that can be edited keep their text."""
        self.grammar, is_read_only = grammar, grammar.saved.notation.is_read_only
        texts = {source: text for source, text in texts_of(self.history.text).items() if not is_read_only(source)}
        self.history.change_files(with_texts(grammar.saved, texts))


def _check_free(target: StrPath, used: Iterable[StrPath]) -> None:
    if any(same_file(target, each) for each in used):
        raise refusal(os.fspath(target), "saving here would replace another of the project's files")
