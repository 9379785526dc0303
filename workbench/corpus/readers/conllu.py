"""CoNLL-U and CoNLL-X: a word on each line, and a blank line after each sentence."""

import re
import sys
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from workbench.corpus.lexicon import Lexicon
from workbench.corpus.options import CorpusOptions
from workbench.corpus.readers.passages import Findings, Passage, Reading, excerpt
from workbench.corpus.readers.tags import Token, tagged_passage
from workbench.problems import refusal

SUFFIXES = (".conllu", ".conll", ".conllx")

_ID = re.compile(r"([0-9]{1,6})(?:-([0-9]{1,6})|(\.[0-9]+))?")
_CONTENT = re.compile(r"^[^#\n].*", re.MULTILINE)
_SAMPLE_SENTENCES = 100
_TAG_COLUMNS = "UPOS", "XPOS"


class _Word(NamedTuple):
    """One row. `last` is the number of the last word that a token such as `2-3 del` stands for, or else 0."""

    line: int
    number: int
    last: int
    form: str
    upos: str
    xpos: str


def looks_like_conllu(text: str) -> bool:
    """Whether a text has numbered rows of ten cells. A table's rows may be numbered too, but have no `_` cells."""
    rows = [_cells(line[0]) for line in islice(_CONTENT.finditer(text), 5) if line[0].strip()]
    is_numbered = bool(rows) and all(len(cells) >= 8 and _ID.fullmatch(cells[0]) for cells in rows[:2])
    return is_numbered and len(rows[0]) <= 14 and rows[0][1].count(" ") < 4 and any("_" in cells for cells in rows)


def read_conllu(text: str, source: str, lexicon: Lexicon, options: CorpusOptions, findings: Findings) -> Reading:
    """Read the words of each sentence, with their tags as its gold. A label column chooses between UPOS and XPOS."""
    sample = [word for words in islice(_sentences(text, source), _SAMPLE_SENTENCES) for word in words]
    chosen = (options.label_column or "").upper()
    takes_xpos = chosen == "XPOS" if chosen in _TAG_COLUMNS else _prefers_xpos(sample, lexicon)
    findings.columns, findings.label_column = list(_TAG_COLUMNS), _TAG_COLUMNS[takes_xpos]
    return Reading(source, [_passage(words, lexicon, takes_xpos) for words in _sentences(text, source)], is_split=True)


def _prefers_xpos(words: list[_Word], lexicon: Lexicon) -> bool:
    """Whether the language-specific tags are the only ones, or more often categories of the grammar."""
    known = lexicon.categories
    is_likelier = sum(word.xpos in known for word in words) > sum(word.upos in known for word in words)
    return is_likelier or not any(word.upos for word in words)


def _passage(words: list[_Word], lexicon: Lexicon, takes_xpos: bool) -> Passage:
    kept = list(_tokens(words, lexicon)) or words
    return tagged_passage([Token(words[0].line, word.form, word.xpos if takes_xpos else word.upos) for word in kept])


def _cells(line: str) -> list[str]:
    return line.strip().split("\t") if "\t" in line else line.split()


def _sentences(text: str, source: str) -> Iterator[list[_Word]]:
    words: list[_Word] = []
    for number, line in enumerate([*text.split("\n"), ""], 1):
        if line.lstrip().startswith("#"):
            continue
        word = _word(line, number, source) if line.strip() else None
        if word and not word.number:
            continue
        # Numbers that start again begin a sentence, even where the blank line has been lost.
        if words and (not word or (word.number == 1 and not words[-1].last)):
            yield words
            words = []
        if word:
            words.append(word)


def _word(line: str, number: int, source: str) -> _Word:
    """Read one row. An empty node, such as 5.1, is no word, and gets the number 0."""
    cells = _cells(line)
    if len(cells) < 2 or not (found := _ID.fullmatch(cells[0].strip())):
        message = (
            f"expected a word's number, a tab and the word, not {excerpt(line)}. If this is not CoNLL-U, give --format"
        )
        raise refusal(source, message, number)
    upos, xpos = ("" if tag == "_" else sys.intern(tag.strip()) for tag in [*cells[3:5], "", ""][:2])
    return _Word(number, 0 if found[3] else int(found[1]), int(found[2] or 0), cells[1], upos, xpos)


def _tokens(words: list[_Word], lexicon: Lexicon) -> Iterator[_Word]:
    """The rows that are tokens. A contraction gives its parts, unless the lexicon has it whole and lacks a part."""
    covered = 0
    for index, word in enumerate(words):
        if word.last:
            parts = words[index + 1 : index + 1 + min(word.last - word.number + 1, 10)]
            if lexicon.has(word.form) and not all(lexicon.has(part.form) for part in parts):
                covered = word.last
                yield word
        elif word.number > covered:
            yield word
