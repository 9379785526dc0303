"""Opening a command's files, with their warnings."""

from __future__ import annotations

import workbench as wb
from workbench.cli.output import run, warn
from workbench.formats.corpus_options import CorpusOptions

# These explain a surprising result. The rest are matters of tidiness, which `workbench lint` lists.
_URGENT = ("undefined", "start", "weights", "encoding", "syntax")


def open_grammar(path: str, encoding: str | None) -> wb.Grammar:
    grammar = wb.load_grammar(path, encoding=encoding)
    warn([problem for problem in wb.lint(grammar) if problem.kind in _URGENT], "; `workbench lint` lists all")
    return grammar


def open_corpus(path: str, grammar: wb.Grammar, reading: CorpusOptions | bool, encoding: str | None) -> wb.Corpus:
    """A bare truth value for `reading` says whether the corpus is tokenized."""
    options = CorpusOptions(tokenized=reading) if isinstance(reading, bool) else reading
    corpus = wb.load_corpus(path, grammar, options=options, encoding=encoding or options.encoding)
    warn(corpus.warnings)
    return corpus


def make_parser(grammar: wb.Grammar, max_length: int | None) -> wb.Parser:
    return wb.Parser(grammar, max_length=max_length) if max_length else wb.Parser(grammar)


def parse_corpus(
    grammar_path: str, corpus_path: str, reading: CorpusOptions | bool, encoding: str | None, max_length: int | None
) -> wb.Coverage:
    grammar = open_grammar(grammar_path, encoding)
    corpus = open_corpus(corpus_path, grammar, reading, encoding)
    coverage = run(wb.check_steps(make_parser(grammar, max_length), corpus))
    warn(coverage.warnings)
    return coverage
