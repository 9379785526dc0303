"""Corpora of every format, from a file or a folder."""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Unpack

from workbench.corpus.files import CorpusFiles, Member, read_corpus_files
from workbench.corpus.gold import require_gold
from workbench.corpus.options import Choices, CorpusOptions
from workbench.corpus.readers.assist.reading import NO_SPEECH, read_assist
from workbench.corpus.readers.assist.recognition import begins_like_assist, looks_like_assist
from workbench.corpus.readers.columns import no_sentences
from workbench.corpus.readers.formats import looks_like_grammar, read_member
from workbench.corpus.readers.headings import headings_in
from workbench.corpus.readers.passages import Findings, Passage
from workbench.corpus.readers.plain import find_sentences
from workbench.corpus.slot_columns import with_slot_columns
from workbench.corpus.tokens import Tokenizer
from workbench.files.text import StrPath, TextFile, clean, decode
from workbench.grammar.grammar import Grammar
from workbench.grammar.sentences import Corpus, Sentence
from workbench.grammar.trees import Tree
from workbench.notations.registry import NOTATIONS, notation_of
from workbench.problems import InputError, Problem, counted, refusal

__all__ = [
    "load_corpus",
    "loads_corpus",
    "looks_like_grammar",
    "pasted_sentences",
    "read_corpus_file",
    "sentences_in",
    "tokenize",
]

_AUTOMATIC = CorpusOptions()
_WARNINGS_OF_A_KIND = 3
_MAX_ERRORS = 20
TEST_SUFFIXES = tuple(suffix for each in NOTATIONS.values() if each.has_layout for suffix in each.suffixes)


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


def pasted_sentences(text: str) -> list[str]:
    """Return the lines of a text or, if it is from Assist, what was said. Raises InputError if nothing was."""
    if not looks_like_assist(text):
        return text.splitlines()
    return [passage.text for passage in read_assist(clean(TextFile.of(text, "").text), "clipboard").passages]


def read_corpus_file(
    files: CorpusFiles | TextFile, tokenizer: Tokenizer, options: CorpusOptions, findings: Findings | None = None
) -> Corpus:
    """Read the sentences of files that are already in memory."""
    findings = findings or Findings()
    if isinstance(files, TextFile):
        member = Member(files.source, files.text.encode("utf-8-sig", "replace"))
        corpus = _read_file(member, tokenizer, options, findings)
        corpus = replace(corpus, warnings=tuple(dict.fromkeys(files.warnings + corpus.warnings)))
    elif files.is_folder:
        corpus = _read_folder(files, tokenizer, options, findings)
    else:
        corpus = _read_file(files.members[0], tokenizer, options, findings)
    if not corpus.sentences:
        raise no_sentences(corpus.source)
    return require_gold(corpus) if options.gold else corpus


def _read_file(member: Member, tokenizer: Tokenizer, options: CorpusOptions, findings: Findings) -> Corpus:
    if member.source.lower().endswith(TEST_SUFFIXES) and not options.format and not begins_like_assist(member.data):
        return _read_tests(member, options, findings)
    sentences: list[Sentence] = []
    warnings: list[Problem] = []
    for reading in read_member(member, tokenizer.lexicon, options, findings):
        passages: Iterable[Passage] = reading.passages
        headings = None
        if not (reading.is_split or reading.has_sentences):
            passages = find_sentences(passages, reading, tokenizer.lexicon, options, findings)
            if findings.format in ("text", "suite") and findings.layout == "lines":
                passages = list(passages)
                headings = headings_in(reading.passages, {passage.line for passage in passages})
        found = list(sentences_in(passages, reading.source, tokenizer, options, reading.is_split, headings))
        if any(reading.further_cells.values()) and (grammar := tokenizer.slotted):
            found = with_slot_columns(found, reading, notation_of(grammar).guide(grammar).slot_names())
        sentences += found
        warnings += reading.warnings
    if not sentences:
        raise no_sentences(member.source)
    return Corpus(tuple(sentences), member.source, tuple(warnings))


def _read_tests(member: Member, options: CorpusOptions, findings: Findings) -> Corpus:
    """Read a notation's own file of tests. It may have only the fixtures for them, and so no sentences."""
    file = decode(member.data, member.source, options.encoding)
    findings.format, findings.encoding = "tests", file.encoding
    for notation in NOTATIONS.values():
        if (sentences := notation.read_tests(file)) is not None:
            return Corpus(tuple(sentences), member.source, file.warnings)
    cause = "The grammar comes first, then the corpus" if looks_like_grammar(file) else "They stand under tests:"
    raise InputError([Problem(member.source, 1, f"this file holds no test sentences. {cause}", kind="foreign")])


def sentences_in(
    passages: Iterable[Passage],
    source: str,
    tokenizer: Tokenizer,
    options: CorpusOptions,
    is_split: bool = False,
    headings: Mapping[int, str] | None = None,
) -> Iterator[Sentence]:
    last_line = place = 0
    for line, text, expected, gold, words, is_doubtful in passages:
        if isinstance(gold, Tree):
            tokens, gold = tokenizer.adapt_tree(gold, list(words or text.split()), options)
        else:
            tokens = tokenizer.adapt(words or text.split(), options) if is_split else tokenizer.split(text, options)
        if tokens:
            place, last_line = place + 1 if line == last_line else 0, line
            tokens, heading = tuple(map(sys.intern, tokens)), headings.get(line, "") if headings else ""
            yield Sentence(tokens, line, expected, source, place, gold=gold, ignored=is_doubtful, heading=heading)


def _read_folder(files: CorpusFiles, tokenizer: Tokenizer, options: CorpusOptions, findings: Findings) -> Corpus:
    """Read a folder's files. One that is no corpus is skipped with a warning; a corpus with a mistake is an error."""
    parts: list[Corpus] = []
    errors: list[Problem] = []
    silent: list[Problem] = []  # of logs without speech, which say how to get some
    skipped = list(files.skipped)
    for member in files.members:
        if not options.format and any(each.is_stray(member.source, member.data) for each in NOTATIONS.values()):
            skipped.append(member.source)
            continue
        try:
            parts.append(_read_file(member, tokenizer, options, findings))
        except InputError as error:
            if error.problems[0].kind in ("foreign", "empty", NO_SPEECH):
                skipped.append(member.source)
                silent += [problem for problem in error.problems if problem.kind == NO_SPEECH]
            else:
                errors += error.problems
    if errors:
        raise InputError(errors[:_MAX_ERRORS])
    if not parts:
        raise InputError(silent[:1]) if silent else refusal(files.source, "the folder holds no file with sentences")
    warnings = _shortened([warning for part in parts for warning in part.warnings], files.source)
    if skipped:
        names = ", ".join(name.removeprefix(files.source).lstrip("/\\") for name in skipped[:5])
        message = f"skipped {counted(len(skipped), 'file')} without a corpus: {names}{', …' * (len(skipped) > 5)}"
        warnings.append(Problem(files.source, 1, message, "warning", "file"))
    return Corpus(tuple(sentence for part in parts for sentence in part), files.source, tuple(warnings))


def _shortened(warnings: list[Problem], source: str) -> list[Problem]:
    """Keep the first few warnings of each kind, so that a thousand of one kind do not bury another."""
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
