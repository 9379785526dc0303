"""Corpora of every format, from a file or a folder."""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Unpack

from workbench.formats.columns import no_sentences
from workbench.formats.corpus_files import CorpusFiles, Member, read_corpus_files
from workbench.formats.corpus_formats import looks_like_grammar, read_member
from workbench.formats.corpus_options import Choices, CorpusOptions
from workbench.formats.passages import Findings, Passage
from workbench.formats.plain import find_sentences
from workbench.formats.text import StrPath, TextFile
from workbench.formats.tokens import Tokenizer
from workbench.grammar.corpus import Corpus, Sentence
from workbench.grammar.grammar import Grammar
from workbench.problems import InputError, Problem, counted, refusal

__all__ = ["load_corpus", "loads_corpus", "looks_like_grammar", "read_corpus_file", "sentences_in", "tokenize"]

_AUTOMATIC = CorpusOptions()
_WARNINGS_OF_A_KIND = 3
_MAX_ERRORS = 20


def load_corpus(
    path: StrPath, grammar: Grammar | None = None, *, options: CorpusOptions = _AUTOMATIC, **choices: Unpack[Choices]
) -> Corpus:
    """Read a file or a folder. Unless it is `tokenized`, words are split off as the grammar's lexicon spells them.

    Each field of `CorpusOptions` is also a keyword, which overrides that field of `options`.
    """
    return read_corpus_file(read_corpus_files(path), Tokenizer(grammar), replace(options, **choices))


def loads_corpus(
    text: str,
    grammar: Grammar | None = None,
    *,
    source: str = "corpus",
    options: CorpusOptions = _AUTOMATIC,
    **choices: Unpack[Choices],
) -> Corpus:
    """Read a corpus from its text. `source` names it in messages."""
    return read_corpus_file(TextFile(text, source), Tokenizer(grammar), replace(options, **choices))


def tokenize(
    sentence: str, grammar: Grammar | None = None, *, options: CorpusOptions = _AUTOMATIC, **choices: Unpack[Choices]
) -> tuple[str, ...]:
    """Split one sentence as `load_corpus` would."""
    return Tokenizer(grammar).split(sentence, replace(options, **choices))


def read_corpus_file(
    files: CorpusFiles | TextFile, tokenizer: Tokenizer, options: CorpusOptions, findings: Findings | None = None
) -> Corpus:
    """The sentences of what was read from disk."""
    findings = findings or Findings()
    if isinstance(files, TextFile):
        member = Member(files.source, files.text.encode("utf-8-sig", "replace"))
        corpus = _read_file(member, tokenizer, options, findings)
        return replace(corpus, warnings=tuple(dict.fromkeys(files.warnings + corpus.warnings)))
    if files.is_folder:
        return _read_folder(files, tokenizer, options, findings)
    return _read_file(files.members[0], tokenizer, options, findings)


def _read_file(member: Member, tokenizer: Tokenizer, options: CorpusOptions, findings: Findings) -> Corpus:
    sentences: list[Sentence] = []
    warnings: list[Problem] = []
    for reading in read_member(member, tokenizer.lexicon, options, findings):
        passages: Iterable[Passage] = reading.passages
        if not reading.is_split:
            passages = find_sentences(passages, reading, tokenizer.lexicon, options, findings)
        sentences += sentences_in(passages, reading.source, tokenizer, options, reading.is_split)
        warnings += reading.warnings
    if not sentences:
        raise no_sentences(member.source)
    return Corpus(tuple(sentences), member.source, tuple(warnings))


def sentences_in(
    passages: Iterable[Passage], source: str, tokenizer: Tokenizer, options: CorpusOptions, is_split: bool = False
) -> Iterator[Sentence]:
    last_line = place = 0
    for line, text, expected in passages:
        if tokens := tokenizer.adapt(text.split(), options) if is_split else tokenizer.split(text, options):
            place, last_line = place + 1 if line == last_line else 0, line
            yield Sentence(tuple(map(sys.intern, tokens)), line, expected, source, place)


def _read_folder(files: CorpusFiles, tokenizer: Tokenizer, options: CorpusOptions, findings: Findings) -> Corpus:
    """What is no corpus at all is skipped aloud. A corpus with a mistake stops the reading, as it would alone."""
    parts: list[Corpus] = []
    errors: list[Problem] = []
    skipped = list(files.skipped)
    for member in files.members:
        try:
            parts.append(_read_file(member, tokenizer, options, findings))
        except InputError as error:
            if error.problems[0].kind in ("foreign", "empty"):
                skipped.append(member.source)
            else:
                errors += error.problems
    if errors:
        raise InputError(errors[:_MAX_ERRORS])
    if not parts:
        raise refusal(files.source, "the folder holds no file with sentences")
    warnings = _shortened([warning for part in parts for warning in part.warnings], files.source)
    if skipped:
        names = ", ".join(name.removeprefix(files.source).lstrip("/\\") for name in skipped[:5])
        message = f"skipped {counted(len(skipped), 'file')} without a corpus: {names}{', …' * (len(skipped) > 5)}"
        warnings.append(Problem(files.source, 1, message, "warning", "file"))
    return Corpus(tuple(sentence for part in parts for sentence in part), files.source, tuple(warnings))


def _shortened(warnings: list[Problem], source: str) -> list[Problem]:
    """A thousand files of one kind would bury the one warning of another."""
    counts: Counter[str] = Counter()
    kept = []
    for warning in warnings:
        counts[warning.kind] += 1
        if counts[warning.kind] <= _WARNINGS_OF_A_KIND:
            kept.append(warning)
    more = {kind: count - _WARNINGS_OF_A_KIND for kind, count in counts.items() if count > _WARNINGS_OF_A_KIND}
    return kept + [
        Problem(source, 1, f"{counted(n, 'more warning')} on {kind}", "warning", kind) for kind, n in more.items()
    ]
