"""Opening a command's files, with their warnings."""

from __future__ import annotations

from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import workbench as wb
from workbench.cli.options import AUTOMATIC
from workbench.cli.output import check_writable, run, warn
from workbench.formats.corpus_options import CorpusOptions
from workbench.problems import refusal

if TYPE_CHECKING:
    from workbench.project.corpora import MarkedStream
    from workbench.project.record import Record

# These explain a surprising result. The rest are matters of tidiness, which `workbench lint` lists.
_URGENT = ("undefined", "start", "weights", "encoding", "syntax")


def resolve(first: str, corpus: str | None, reading: CorpusOptions, max_length: int | None = None) -> Record:
    """What GRAMMAR CORPUS or PROJECT stands for. Flags override a project's settings, and CORPUS its corpora."""
    from workbench.formats.text import read_bytes
    from workbench.project.record import CorpusEntry, Record, is_project, loads_record

    if corpus is not None and is_project(corpus):
        raise refusal(corpus, "this is a project, not a corpus. Give it alone, in place of GRAMMAR CORPUS")
    record = loads_record(read_bytes(first), first) if is_project(first) else Record(first)
    flags: dict[str, Any] = reading.to_json()
    entries = record.corpora if corpus is None else (CorpusEntry(corpus),)
    return replace(
        record,
        encoding=reading.encoding or record.encoding,
        corpora=tuple(replace(entry, options=replace(entry.options, **flags)) for entry in entries),
        tuning=replace(record.tuning, max_length=max_length or record.tuning.max_length),
    )


def resolve_grammar(path: str, encoding: str | None) -> Record:
    return resolve(path, None, replace(AUTOMATIC, encoding=encoding))


def open_for_output(first: str, record: Record, output: str) -> wb.Project:
    """The grammar's text, once it is sure that `output` replaces no input but that very text."""
    project = wb.Project(record.grammar, encoding=record.encoding)
    inputs = {first, record.grammar} if project._grammar.is_treebank else {first} - {record.grammar}
    check_writable(output, *inputs, *(entry.path for entry in record.corpora))
    return project


def open_grammar(record: Record) -> wb.Grammar:
    grammar = wb.load_grammar(record.grammar, encoding=record.encoding)
    warn([problem for problem in wb.lint(grammar) if problem.kind in _URGENT], "; `workbench lint` lists all")
    return grammar


def open_corpus(record: Record, grammar: wb.Grammar) -> wb.Corpus:
    from workbench.project.corpora import joined, with_marks

    _need_corpus(record)
    corpus = joined([wb.load_corpus(entry.path, grammar, options=entry.options) for entry in record.corpora])
    warn(corpus.warnings)
    return with_marks(corpus, record.review.marks)


def open_stream(record: Record, grammar: wb.Grammar) -> MarkedStream:
    """The same sentences, left on disk wherever they can be."""
    from workbench.formats.corpus_stream import stream_corpus
    from workbench.formats.tokens import Tokenizer
    from workbench.project.corpora import MarkedStream

    _need_corpus(record)
    tokenizer = Tokenizer(grammar)
    parts = [
        stream_corpus(entry.path, tokenizer, entry.options)
        or wb.load_corpus(entry.path, grammar, options=entry.options)
        for entry in record.corpora
    ]
    warn([warning for part in parts for warning in part.warnings])
    return MarkedStream(parts, record.review.marks)


def _need_corpus(record: Record) -> None:
    if not record.corpora:
        raise refusal(record.grammar, "no corpus is named for this grammar. Give GRAMMAR CORPUS, or a project with one")


def connect(scheduler: str | None) -> AbstractContextManager[Executor | None]:
    return nullcontext() if scheduler is None else wb.Cluster(scheduler)


def parse_corpus(record: Record, executor: Executor | None = None) -> wb.Coverage:
    grammar = open_grammar(record)
    corpus = open_corpus(record, grammar)
    coverage = run(wb.check_steps(wb.Parser(grammar, max_length=record.tuning.max_length), corpus, executor=executor))
    warn(coverage.warnings)
    return coverage


class Places:
    """Says where a sentence stands: by its line, and also by its file if the corpus has several."""

    def __init__(self, corpus: wb.Corpus) -> None:
        from workbench.project.corpora import file_names

        self.names = file_names(corpus)
        self.heading = "file:line" if self.names else "line"
        self.align = "<" if self.names else ">"

    def text(self, sentence: wb.Sentence) -> str:
        from workbench.project.corpora import place_text

        return place_text(sentence, self.names)

    def fields(self, sentence: wb.Sentence) -> dict[str, object]:
        return ({"file": sentence.source} if self.names else {}) | {"line": sentence.line}
