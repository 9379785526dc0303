"""The words of a tagged corpus or of a table, each with its tags. The corpus readers do the reading."""

import contextlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from operator import methodcaller

from workbench.corpus.files import CorpusFiles, read_corpus_files
from workbench.corpus.loading import read_corpus_file
from workbench.corpus.options import CorpusOptions
from workbench.corpus.readers.passages import Findings
from workbench.corpus.readers.tags import are_tags, share_of
from workbench.corpus.readers.vertical import WORD_NAMES, named_columns
from workbench.corpus.tokens import Tokenizer
from workbench.execution.pauses import with_pauses
from workbench.files.text import StrPath
from workbench.grammar.grammar import Grammar
from workbench.grammar.sentences import Corpus
from workbench.problems import InputError, Problem, refusal

_TABLES = "csv", "xlsx", "json"
_LONGEST_WORD = 3  # tokens, on average. Longer cells with labels are sentences
_ABOUT_SENTENCES = "format", "column"  # kinds of warnings
_NO_TAGS = (
    "found no words with tags. It takes a tagged corpus, CoNLL-U, trees, or a table with a column of words and one "
    "of tags. To name those, give --column and --label-column"
)


@dataclass(frozen=True)
class TaggedWords:
    """For each tag, how often each word has it: as `written`, and in `counts` as the grammar would spell it."""

    source: str
    written: dict[str, Counter[str]]
    counts: dict[str, Counter[str]]
    warnings: tuple[Problem, ...]


def read_tagged_words(path: StrPath, grammar: Grammar, options: CorpusOptions) -> TaggedWords:
    """Read a file or a folder. Raises InputError if no word has a tag."""
    files, tokenizer = read_corpus_files(path), Tokenizer(grammar)
    corpus = _read(files, tokenizer, replace(options, tokenized=True, case="keep", gold=False))
    pairs, written = list(_pairs(corpus)), defaultdict[str, Counter[str]](Counter)
    words, tags = ({pair[side] for pair in with_pauses(pairs)} for side in (0, 1))
    if not words or sum(len(word.split()) for word in words) > _LONGEST_WORD * len(words):
        raise refusal(files.source, _NO_TAGS)
    is_reversed = not options.column and len(tags) > len(words) and are_tags(list(words), tokenizer.lexicon)
    for word, tag in with_pauses(pair[::-1] if is_reversed else pair for pair in pairs):
        written[tag][word] += 1
    spelling = CorpusOptions(case=options.case, final_punctuation="keep")
    counts = {tag: _respelt(each, tokenizer, spelling) for tag, each in written.items()}
    warnings = tuple(each for each in corpus.warnings if each.kind not in _ABOUT_SENTENCES)
    return TaggedWords(files.source, dict(written), counts, warnings)


def _read(files: CorpusFiles, tokenizer: Tokenizer, options: CorpusOptions) -> Corpus:
    """The readers look for sentences. So where they find a table, or plain lines, they are told what else it is."""
    findings = Findings()
    read = partial(read_corpus_file, files, tokenizer)
    try:
        corpus = read(options, findings)
    except InputError:
        if files.is_folder or findings.format not in _TABLES or not (findings.columns or findings.sheets):
            raise
        corpus = Corpus(())
    if files.is_folder:
        return corpus
    if findings.format in _TABLES:
        return read(_with_columns(read, options, findings))
    if findings.format == "text":
        corpus = read(replace(options, format=options.format or "vertical"))
        tags = [tag for _, tag in _pairs(corpus)]
        # Sentences of two words look like this too, but what would be their tags are many, or are known words.
        are_few = len(set(tags)) <= len(tags) / 2 and share_of(tokenizer.lexicon.has, tags) < 0.5
        corpus = corpus if are_few or are_tags(tags, tokenizer.lexicon) else Corpus(())
    for sign in ",;" if findings.format in ("text", "vertical") else ():  # as in "owl, N"
        if share_of(methodcaller("endswith", sign), (word for word, _ in _pairs(corpus))) > 0.5:
            return read(replace(options, format="vertical", delimiter=sign))
    return corpus


def _with_columns(read: Callable[..., Corpus], options: CorpusOptions, findings: Findings) -> CorpusOptions:
    """Choose a table's columns of words and of tags: by their names, or else the first two."""
    if findings.format == "xlsx" and not options.column:
        for name in WORD_NAMES:  # asking for it finds the row of names, and the sheet
            with contextlib.suppress(InputError):
                read(replace(options, column=name), named := Findings())
                findings = named
                break
    names = findings.columns
    word, tag = (None if number is None else names[number] for number in named_columns(names))
    word, tag = options.column or word, options.label_column or tag or findings.label_column
    others = (name for name in names if name not in (word, tag))
    return replace(options, column=word or next(others, None), label_column=tag or next(others, None))


def _pairs(corpus: Corpus) -> Iterator[tuple[str, str]]:
    for sentence in (each for each in corpus if each.expected is not False):
        if isinstance(sentence.gold, str):
            yield " ".join(sentence.tokens), sentence.gold
        else:
            yield from ((word, tag) for word, tag in zip(sentence.tokens, sentence.tags, strict=True) if tag)


def _respelt(written: Counter[str], tokenizer: Tokenizer, options: CorpusOptions) -> Counter[str]:
    """Spell one tag's words as a corpus's are. "Dogs" counts as "dogs" if the tag has both."""
    counts, joins = Counter[str](), options.case != "keep" and not tokenizer.lexicon.tells_cases_apart
    for word, count in with_pauses(written.items()):
        small = word[0].lower() + word[1:]
        word = small if joins and small in written and word not in tokenizer.lexicon.words else word
        counts[" ".join(tokenizer.adapt(word.split(), options))] += count
    return counts
