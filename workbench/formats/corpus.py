"""Corpora of one sentence a line, and NLTK's test suites."""

import re
from collections.abc import Callable
from pathlib import PurePath

from workbench.formats.cfg_syntax import HEAD
from workbench.formats.text import StrPath, TextFile, clean, read_text
from workbench.formats.tokens import Tokenizer
from workbench.grammar.corpus import Corpus, Sentence
from workbench.grammar.grammar import Grammar
from workbench.problems import Problem, counted, refusal

# A digit right after the colon makes a time of day, not a count.
_EXPECTATION = re.compile(r"\s*(?:([0-9]{1,400})|([Tt]rue)|[Ff]alse)\s*:(?![0-9])")
_STARRED_WORD = re.compile(r"\s*\*(\w[^\s*]*)[^*]*$")
_SUITE_COMMENT = re.compile(r"\s*[#%;]")
_COMMENT = re.compile(r"\s*#+(\s|$)")

_Splitter = Callable[[str], tuple[str, ...]]


def load_corpus(
    path: StrPath, grammar: Grammar | None = None, *, tokenized: bool = False, encoding: str | None = None
) -> Corpus:
    """Read a corpus. Unless it is `tokenized`, words are split off as the grammar's lexicon spells them."""
    return read_corpus_file(read_text(path, encoding), Tokenizer(grammar), tokenized)


def loads_corpus(
    text: str, grammar: Grammar | None = None, *, tokenized: bool = False, source: str = "corpus"
) -> Corpus:
    """Read a corpus from its text. `source` names it in messages."""
    return read_corpus_file(TextFile.of(text, source), Tokenizer(grammar), tokenized)


def tokenize(sentence: str, grammar: Grammar | None = None, *, tokenized: bool = False) -> tuple[str, ...]:
    """Split one sentence as `load_corpus` would."""
    return _split_at_spaces(sentence) if tokenized else Tokenizer(grammar).split(sentence)


def _split_at_spaces(sentence: str) -> tuple[str, ...]:
    return tuple(clean(sentence).split())


def read_corpus_file(file: TextFile, tokenizer: Tokenizer, tokenized: bool) -> Corpus:
    split = _split_at_spaces if tokenized else tokenizer.split
    lines = [(number, line) for number, line in enumerate(file.text.split("\n"), 1) if clean(line).strip()]
    content = [(number, line) for number, line in lines if not _SUITE_COMMENT.match(line)]
    warnings = list(file.warnings)
    if looks_like_grammar(file):
        message = "this looks like a grammar, not a corpus. The grammar comes first, then the corpus"
        raise refusal(file.source, message, content[0][0])
    if _is_suite(file.source, content, tokenizer):
        sentences = [_suite_sentence(number, line, split) for number, line in content]
    else:
        comments = {n for n, line in lines if _COMMENT.match(line) and not tokenizer.knows("#")}
        sentences = [Sentence(split(line), number) for number, line in lines if number not in comments]
        if comments:
            message = f"skipped {counted(len(comments), 'comment line')} starting with '#'"
            warnings.append(Problem(file.source, min(comments), message, "warning", "comment"))
    sentences = [sentence for sentence in sentences if sentence.tokens]
    if not sentences:
        raise refusal(file.source, "the file holds no sentences")
    return Corpus(tuple(sentences), file.source, tuple(warnings))


def looks_like_grammar(file: TextFile) -> bool:
    """Most lines are rules, and some word is quoted."""
    lines = enumerate(file.text[:200_000].split("\n"))
    content = [(n, line) for n, line in lines if line.strip() and not _SUITE_COMMENT.match(line)]
    return _share(content, HEAD) > 0.5 and ("'" in file.text or '"' in file.text)


def _is_suite(source: str, content: list[tuple[int, str]], tokenizer: Tokenizer) -> bool:
    """A third of its lines state an expectation, or its name says so, or it stars sentences as linguists do.

    A star with a space after it is more often a bullet, or a token, so it does not make a file a suite.
    """
    if _share(content, _EXPECTATION) >= 1 / 3 or "suite" in PurePath(source).name.lower():
        return True
    starred = [match[1] for _, line in content if (match := _STARRED_WORD.match(line))]
    return not tokenizer.knows("*") and any(not tokenizer.knows(f"*{word}") for word in starred)


def _share(lines: list[tuple[int, str]], pattern: re.Pattern[str]) -> float:
    return sum(bool(pattern.match(line)) for _, line in lines) / max(len(lines), 1)


def _suite_sentence(number: int, line: str, split: _Splitter) -> Sentence:
    if match := _EXPECTATION.match(line):
        return Sentence(split(line[match.end() :]), number, int(match[1]) if match[1] else bool(match[2]))
    if line.lstrip().startswith("*"):
        return Sentence(split(line.lstrip()[1:]), number, False)
    return Sentence(split(line), number)
