"""Opening a command's files, with their warnings."""

from __future__ import annotations

from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import workbench as wb
from workbench.cli.options import AUTOMATIC, GrammarWith
from workbench.cli.output import check_writable, run, say, warn
from workbench.corpus.options import CorpusOptions
from workbench.problems import InputError, refusal

if TYPE_CHECKING:
    from workbench.notations.text import GrammarText
    from workbench.project.corpora import AnnotatedStream
    from workbench.project.record import Record

# These explain a surprising result. The rest are matters of tidiness, which `workbench lint` lists.
_URGENT = {"undefined", "start", "weights", "encoding", "syntax", "save", "logic", "names", "notation", "repository"}
_URGENT |= {"broken", "loading", "punctuation", "override", "merged"}


def resolve(first: str, corpus: str | None, reading: CorpusOptions, max_length: int | None = None) -> Record:
    """Turn GRAMMAR CORPUS or PROJECT into a record. Flags override a project's settings, and CORPUS its corpora."""
    from workbench.files.text import read_bytes
    from workbench.notations.loading import corpus_beside
    from workbench.project.record import CorpusEntry, Record, is_project, loads_record

    if corpus is not None and is_project(corpus):
        raise refusal(corpus, "this is a project, not a corpus. Give it alone, in place of GRAMMAR CORPUS")
    if is_project(first):
        record = loads_record(read_bytes(first), first)
    else:
        record, corpus = Record(str(first)), corpus_beside(first) if corpus is None else corpus
    if isinstance(first, GrammarWith):
        record = replace(record, further_grammar=(*record.further_grammar, *first.further))
        record = replace(record, notation=first.notation or record.notation)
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
    """Open the grammar's text for a command that changes it, and check now that it can be saved to `output`.

    `output` is a file, or a folder for a grammar of several files. Pass the changed project to `write_output`.
    """
    project = wb.Project(record.grammar_roots, encoding=record.encoding, notation=record.notation)
    check_output(project, first, record, output)
    return project


def check_output(project: wb.Project, first: str, record: Record, output: str) -> None:
    files = project.files.for_output(output, project.grammar_text)
    inputs = {first, record.grammar} if files.is_treebank else {first} - {record.grammar}
    check_writable(output, *inputs, *(entry.path for entry in record.corpora), folder=not files.is_one_file)
    files.targets(output)


def write_output(project: wb.Project, output: str) -> str:
    """Save a project's grammar to `output`, and return the path by which it opens there."""
    project.save(output, overwrite=True)
    roots, inside = project.files.roots, Path(output).absolute()
    return str(output / roots[0].relative_to(inside)) if len(roots) == 1 and inside in roots[0].parents else output


def read_grammar(record: Record, speech_to_phrase: bool = False) -> wb.Grammar:
    """Read the grammar, after saying how if that was a decision."""
    from workbench.notations.loading import load_source
    from workbench.notations.text import GrammarText
    from workbench.treebank.grammar import treebank_grammar

    source = load_source(record.grammar_roots, record.encoding, record.notation)
    if not isinstance(source, GrammarText):
        return treebank_grammar(source)
    if description := source.notation.describe():
        say(f"{source.files[0].source}:1: note: read as {description}. {source.notation.overruling}")
    try:
        return source.notation.read_speech_to_phrase(source.files) if speech_to_phrase else source.read()
    except InputError as error:
        _warn_of_rivals(source, error)
        raise


def _warn_of_rivals(text: GrammarText, error: InputError) -> None:
    """Point to `mark` if the files without mistakes are rival grammars, since a class seldom has none with any."""
    from workbench.grammar.rival_files import rival_files

    faulty = {problem.source for problem in error.problems}
    sound = tuple(file for file in text.files if file.source not in faulty)
    if sound[1:] and not text.notation.has_layout:
        with suppress(InputError):
            warn(rival_files(text.with_files(sound).read()))


def open_grammar(record: Record, speech_to_phrase: bool = False) -> wb.Grammar:
    grammar = read_grammar(record, speech_to_phrase)
    warn([problem for problem in wb.lint(grammar) if problem.kind in _URGENT], "; `workbench lint` lists all")
    return grammar


def open_own_grammar(record: Record) -> wb.Grammar:
    """Open a grammar for a command that keeps to the user's own sentences."""
    grammar = open_grammar(record)
    if grammar.own is not grammar and not grammar.own.rules_for(grammar.start):
        raise refusal(record.grammar, "this command keeps to your own sentences, and there are none here")
    return grammar


def open_text(record: Record) -> GrammarText | None:
    """Return the text of the grammar's files. A treebank has none."""
    from workbench.notations.loading import load_source
    from workbench.notations.text import GrammarText

    source = load_source(record.grammar_roots, record.encoding, record.notation)
    return source if isinstance(source, GrammarText) else None


def open_corpus(record: Record, grammar: wb.Grammar) -> wb.Corpus:
    from workbench.project.corpora import annotated, joined

    _need_corpus(record)
    corpus = joined([wb.load_corpus(entry.path, grammar, options=entry.options) for entry in record.corpora])
    warn(corpus.warnings)
    return annotated(corpus, record.review.annotations)


def open_stream(record: Record, grammar: wb.Grammar) -> AnnotatedStream:
    """Return the sentences of `open_corpus`, left on disk wherever they can be."""
    from workbench.corpus.stream import stream_corpus
    from workbench.corpus.tokens import Tokenizer
    from workbench.project.corpora import AnnotatedStream

    _need_corpus(record)
    tokenizer = Tokenizer(grammar)
    parts = [
        stream_corpus(entry.path, tokenizer, entry.options)
        or wb.load_corpus(entry.path, grammar, options=entry.options)
        for entry in record.corpora
    ]
    warn([warning for part in parts for warning in part.warnings])
    return AnnotatedStream(parts, record.review.annotations)


def _need_corpus(record: Record) -> None:
    if not record.corpora:
        raise refusal(record.grammar, "no corpus is named for this grammar. Give GRAMMAR CORPUS, or a project with one")


def connect(scheduler: str | None) -> AbstractContextManager[Executor | None]:
    return nullcontext() if scheduler is None else wb.Cluster(scheduler)


def parse_corpus(record: Record, executor: Executor | None = None, *, then_ranks: bool = False) -> wb.Coverage:
    if then_ranks:
        from workbench.acquisition.warming import share_compiling

        share_compiling()
    return parse_and_warn(*open_parser_and_corpus(record), executor)


def open_parser_and_corpus(record: Record, speech_to_phrase: bool = False) -> tuple[wb.Parser, wb.Corpus]:
    grammar = open_grammar(record, speech_to_phrase)
    corpus = open_corpus(record, grammar)
    return wb.Parser(grammar, max_length=record.tuning.max_length), corpus


def parse_and_warn(parser: wb.Parser, corpus: wb.Corpus, executor: Executor | None) -> wb.Coverage:
    """Parse a corpus, and give its warnings."""
    coverage = run(wb.check_steps(parser, corpus, executor=executor))
    warn(coverage.warnings)
    if any(isinstance(each.gold, str) for each in corpus):
        _warn_of_unbound_labels(coverage)
    return coverage


def _warn_of_unbound_labels(coverage: wb.Coverage) -> None:
    from workbench.corpus.gold import has_unbound_labels

    if has_unbound_labels(coverage.corpus, set(coverage.parser.gold_matcher.possible_labels)):
        advice = "a sentence may parse, or be repaired, under another label. --gold makes them binding"
        say(f"{coverage.corpus.source}:1: warning: its labels are the grammar's, but do not bind: {advice}")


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


def open_encoder(model: str | None) -> wb.Encoder | None:
    """Load the encoder that `--model` names. If that fails, say why, and go on without one."""
    try:
        return run(wb.load_encoder_steps(model)) if model else None
    except InputError as error:
        say(f"warning: going on without the model {model}, since {error.problems[0].message}")
        return None
