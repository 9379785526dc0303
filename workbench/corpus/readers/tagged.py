"""Words with their tags in running lines: `the/DT`, `the_DET`, or lists of pairs."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from workbench.corpus.lexicon import Lexicon
from workbench.corpus.options import CorpusOptions
from workbench.corpus.readers.examples import judged, without_marks, without_number
from workbench.corpus.readers.passages import Findings, Passage, Reading
from workbench.corpus.readers.plain import lines_of
from workbench.corpus.readers.tags import (
    Token,
    are_tags,
    is_stop,
    share_of,
    split_after_stops,
    tagged_passage,
    words_or_tags,
)
from workbench.files.regexes import regex
from workbench.treebank.spellings import STRING, unquoted

_SEPARATORS = "/_|\\#^:"
_PAIR = regex(rf"[(\[]\s*u?({STRING})\s*,\s*u?({STRING})\s*[)\]]")
_LIST_OF_PAIRS = regex(rf"\s*(?:\[\s*){{1,2}}{_PAIR.pattern}")
_COMMENT = regex(r"\s*(?:#+\s|={5,}|\*x\*)")
_BOUNDARY = regex(r"(#{2,}|</?s>)(?:\W\1)?", re.IGNORECASE)  # of a sentence
_CHUNK_BRACKETS = ("[", "]")
_SAMPLE = 20_000  # characters


class _Style(NamedTuple):
    separator: str
    tag_first: bool = False

    def split(self, text: str) -> tuple[str, str]:
        """A word and its tag, which is empty if there is none."""
        if self.tag_first:
            tag, _, word = text.partition(self.separator)
        else:
            cut = text.rfind(self.separator, 0, len(text) - 1)  # the tag of a separator can be a separator
            word, tag = text[: max(cut, 0)], text[cut + 1 :]
        return (word.replace("\\/", "/"), tag) if word and tag else (text, "")


def looks_tagged(text: str, lexicon: Lexicon) -> bool:
    if _LIST_OF_PAIRS.match(text):
        return are_tags([unquoted(tag) for _, tag in _PAIR.findall(text[:_SAMPLE])], lexicon)
    return _style_of(text, lexicon) is not None


def _style_of(text: str, lexicon: Lexicon) -> _Style | None:
    """Find how nearly every word is joined to a tag. What the lexicon has whole, or has both halves of, is a word."""
    lines = (without_marks(line.text) for line in lines_of(text[:_SAMPLE]) if not _COMMENT.match(line.text))
    chunks = [
        chunk
        for line in lines
        for chunk in line.split()
        if not (_BOUNDARY.fullmatch(chunk) or chunk in _CHUNK_BRACKETS)
    ]
    if len(chunks) < 2 or share_of(lexicon.has, chunks) > 0.2:
        return None
    for style in (_Style(sign, first) for first in (False, True) for sign in _SEPARATORS if sign in text[:_SAMPLE]):
        pairs = [pair for pair in map(style.split, chunks) if pair[1]]
        if len(pairs) < 0.85 * len(chunks):
            continue
        words, tags = zip(*pairs, strict=True)
        known_words, known_tags = share_of(lexicon.has, words), share_of(lexicon.tokens.__contains__, tags)
        # Brown's tags are in small letters. They are short, and either few or beside known words.
        is_few = known_words > 0.5 or len(set(tags)) < min(len(set(words)), len(tags) / 2)
        are_small = is_few and style.separator == "/" and share_of(lambda tag: len(tag) <= 6, tags) > 0.9
        if min(known_words, known_tags) < 0.5 and (
            are_tags(tags, lexicon) or (are_small and not are_tags(words, lexicon))
        ):
            return style
    return None


def read_tagged(text: str, source: str, lexicon: Lexicon, options: CorpusOptions, findings: Findings) -> Reading:
    reading = Reading(source, is_split=True)
    marks: dict[int, Passage] = {}
    if _LIST_OF_PAIRS.match(text):
        sentences = _lists_of_pairs(text)
    else:
        style = _style_of(text, lexicon) or _Style(max(_SEPARATORS, key=text[:_SAMPLE].count))
        marks = {line.line: judged(without_number(line)) for line in lines_of(text) if not _COMMENT.match(line.text)}
        sentences = _sentences(list(marks.values()), style, options, findings)
    for tokens in words_or_tags(sentences, lexicon, reading):
        passage = tagged_passage(tokens)
        mark = marks.get(passage.line, passage)
        reading.passages.append(passage._replace(expected=mark.expected, is_doubtful=mark.is_doubtful))
    return reading


def _sentences(
    lines: Sequence[Passage], style: _Style, options: CorpusOptions, findings: Findings
) -> list[list[Token]]:
    rows = [[Token(line.line, *style.split(chunk)) for chunk in line.text.split()] for line in lines]
    has_chunks = any(token.word in _CHUNK_BRACKETS and not token.tag for row in rows for token in row)
    rows = [[token for token in row if token.tag or token.word not in _CHUNK_BRACKETS] for row in rows]
    inner_stops = sum(len(list(split_after_stops(row))) > 1 for row in rows)
    has_stops = any(is_stop(token.word) for row in rows for token in row)
    is_prose = inner_stops > len(rows) / 5 or (has_chunks and has_stops)
    findings.layout = options.layout or ("prose" if is_prose and not options.tokenized else "lines")
    if all(len(row) == 1 for row in rows) and not options.layout:  # a word on each line
        return _blocks([row[0] for row in rows])
    if findings.layout == "prose":
        return list(split_after_stops(token for row in rows for token in row if not _BOUNDARY.fullmatch(token.word)))
    return [kept for row in rows if (kept := [token for token in row if not _BOUNDARY.fullmatch(token.word)])]


def _blocks(tokens: Sequence[Token]) -> list[list[Token]]:
    """Split words at blank lines and boundary marks or, without any, after final punctuation."""
    blocks: list[list[Token]] = []
    for token in tokens:
        if not _BOUNDARY.fullmatch(token.word):
            if not blocks or blocks[-1][-1].line + 1 < token.line:
                blocks.append([])
            blocks[-1].append(token)
    return list(split_after_stops(blocks[0])) if len(blocks) == 1 else blocks


def _lists_of_pairs(text: str) -> list[list[Token]]:
    sentences: list[list[Token]] = []
    line, position = 1, 0
    for pair in _PAIR.finditer(text):
        between, position = text[position : pair.start()], pair.end()
        line += between.count("\n")
        if not sentences or "]" in between:
            sentences.append([])
        sentences[-1].append(Token(line, unquoted(pair[1]), unquoted(pair[2])))
        line += pair[0].count("\n")
    return sentences
