"""One token a line, with its tag and other facts in columns."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from workbench.corpus.lexicon import Lexicon
from workbench.corpus.options import CorpusOptions
from workbench.corpus.readers.columns import name_rank
from workbench.corpus.readers.delimited import records_of
from workbench.corpus.readers.passages import Findings, Reading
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
from workbench.problems import refusal

_DELIMITERS = "\t,;| "
# Lines between sentences: comments, markup, and the marks of CoNLL-2003 and of some courses.
_NO_TOKEN = regex(
    r"^[ \t]*(?:#+ [^\t\n]*[a-z=:][^\t\n]*|#{2,}\W*|</?\w[^\t\n<>]*>|-DOCSTART-.*|sep=.|```\w*)[ \t]*$", re.MULTILINE
)
WORD_NAMES = [name + end for name in ("word", "token", "form", "wort", "mot", "palabra") for end in ("", "s")]
_WORD_NAME = regex("|".join(WORD_NAMES), re.IGNORECASE)
_TAG_NAME = regex(r"[ux]?pos(?:[ _-]?tags?)?|tags?|part of speech", re.IGNORECASE)
_CHUNK_TAG = regex(r"O|[BIES]-.+")
_SAMPLE = 20_000  # characters

_Row = tuple[int, list[str]]


class _Layout(NamedTuple):
    """Which columns hold the words and the tags, counted from 0. `names` is the line of their names, or 0."""

    delimiter: str
    word: int
    tag: int | None
    names: int = 0


def looks_vertical(text: str, lexicon: Lexicon, options: CorpusOptions) -> bool:
    return _find_layout(text, lexicon, options) is not None


def _rows(text: str, delimiter: str) -> list[_Row]:
    text = _NO_TOKEN.sub("", text)
    if delimiter in "\t ":
        lines = enumerate(text.split("\n"), 1)
        rows = [(number, line.split("\t") if delimiter == "\t" else line.split()) for number, line in lines]
        rows = [(number, [_without_quotes(cell.strip()) for cell in cells]) for number, cells in rows]
    else:
        rows = [(number, [cell.strip() for cell in cells]) for number, cells in records_of(text, delimiter)]
    return [(number, cells) for number, cells in rows if any(cells)]


def _without_quotes(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if len(cell) > 2 and cell[0] == cell[-1] == '"' else cell


def _after_titles(rows: list[_Row]) -> list[_Row]:
    """Drop the first rows while they have other cells, or fewer filled ones, than most rows."""
    filled = [sum(map(bool, cells)) for _, cells in rows[:1000]]
    usual = Counter(filled).most_common(1)[0][0] if rows else 0
    width = Counter(len(cells) for _, cells in rows[:1000]).most_common(1)[0][0] if rows else 0
    return rows[next((at for at, count in enumerate(filled) if count >= usual and len(rows[at][1]) == width), 0) :]


def _column(rows: Sequence[_Row], number: int) -> list[str]:
    return [cells[number] if number < len(cells) else "" for _, cells in rows]


def _find_layout(text: str, lexicon: Lexicon, options: CorpusOptions, is_sure: bool = False) -> _Layout | None:
    head = text if len(text) <= _SAMPLE else text[:_SAMPLE].rpartition("\n")[0]
    named = "\t" if options.delimiter in ("tab", "\\t") else options.delimiter
    for delimiter in named or _DELIMITERS:
        rows = _rows(head, delimiter) if delimiter in head else []
        widths = Counter(len(cells) for _, cells in rows)
        width, count = widths.most_common(1)[0] if rows else (0, 0)
        if width < 2 or count < 0.9 * len(rows) - 2 or len(rows) < 2:
            continue
        rows = _after_titles(rows)
        layout = _layout_of(rows, delimiter, lexicon)
        if is_sure or _is_convincing([row for row in rows if row[0] > layout.names], rows[0][1], layout, lexicon):
            return layout
    words = head.split("\n")  # without a second column, only stops before the blank lines tell it from a list
    ends = [word.strip() for word, following in pairwise([*words, ""]) if word.strip() and not following.strip()]
    is_bare = ends and all(map(is_stop, ends)) and not any(len(word.split()) > 1 for word in words) and len(words) > 3
    return _Layout("\t", 0, None) if is_sure or is_bare else None


def named_columns(names: Sequence[str]) -> tuple[int | None, int | None]:
    """Return which of some names is that of a column of words, and which that of a column of tags."""
    word, tag = (
        next((n for n, name in enumerate(names) if each.fullmatch(name)), None) for each in (_WORD_NAME, _TAG_NAME)
    )
    return word, tag


def _layout_of(rows: Sequence[_Row], delimiter: str, lexicon: Lexicon) -> _Layout:
    line, names = rows[0]
    word, tag = named_columns(names)
    has_names = word is not None and (tag is not None or not are_tags(names[word + 1 :][:1], lexicon))
    columns = [_column(rows[has_names:], number) for number in range(len(names))]
    texts = [n for n, cells in enumerate(columns) if share_of(str.isdigit, cells) < 0.8 and share_of(bool, cells)]
    if word is None or not has_names:
        varied = [n for n in texts if not _is_id(columns[n])] or texts
        likely = [n for n in varied if not are_tags(columns[n], lexicon)] or varied
        word = max(likely, key=lambda n: share_of(lexicon.has, columns[n]) > 0.5, default=0)
    if tag is None or not has_names:

        def merit(number: int) -> tuple[bool, ...]:
            cells = columns[number]
            is_category = share_of(lexicon.categories.__contains__, cells) > 0.5
            is_lemma = share_of(lexicon.has, cells) > 0.5
            return (
                is_category,
                share_of(_CHUNK_TAG.fullmatch, cells) < 1,
                are_tags(cells, lexicon),
                not is_lemma,
                number > word,
            )

        tag = max((n for n in texts if n != word), key=merit, default=None)
    return _Layout(delimiter, word, tag, line if has_names else 0)


def _is_convincing(rows: Sequence[_Row], first: Sequence[str], layout: _Layout, lexicon: Lexicon) -> bool:
    """Whether the rows are tokens, rather than short sentences or a table of them."""
    words = _column(rows, layout.word)
    if share_of(lambda word: " " in word, words) > 0.25 or not rows:
        return False
    if layout.names:
        return True
    if layout.tag is None or 2 in map(name_rank, first):
        return False
    tags = _column(rows, layout.tag)
    if any(" " in tag for tag in tags) or min(share_of(lexicon.has, words), share_of(lexicon.has, tags)) > 0.5:
        return False
    has_blocks = 0 < sum(after[0] > row[0] + 1 for row, after in pairwise(rows)) <= len(rows) / 2
    if layout.delimiter not in "\t " and not (has_blocks or layout.word or any(map(is_stop, words))):
        return False  # a table of sentences of one word
    if are_tags(tags, lexicon):
        return not are_tags(words, lexicon) and (len(rows) > 2 or layout.delimiter == "\t")
    return has_blocks and layout.delimiter == "\t" and share_of(lexicon.has, tags) < 0.2


def _is_id(cells: Sequence[str]) -> bool:
    """Whether a column names sentences: most cells are blank, or repeat the one above, and no value comes back."""
    runs = [cell for before, cell in pairwise(["", *filter(None, cells)]) if cell != before]
    return len(runs) == len(set(runs)) <= len(cells) / 2


def read_vertical(text: str, source: str, lexicon: Lexicon, options: CorpusOptions, findings: Findings) -> Reading:
    layout = _find_layout(text, lexicon, options) or _find_layout(text, lexicon, options, is_sure=True)
    assert layout is not None
    rows = _rows(text, layout.delimiter)
    names = next((cells for line, cells in rows if line == layout.names), [])
    rows = [(line, cells) for line, cells in _after_titles(rows) if cells != names]
    first, width = (rows[0][0], max(len(rows[0][1]), layout.word + 1, (layout.tag or 0) + 1)) if rows else (1, 1)
    findings.columns = names or [str(number) for number in range(1, width + 1)]
    word = _chosen(options.column, findings.columns, source)
    tag = _chosen(options.label_column, findings.columns, source)
    word, tag = layout.word if word is None else word, layout.tag if tag is None else tag
    findings.column, findings.label_column = findings.columns[word], "" if tag is None else findings.columns[tag]
    reading = Reading(source, is_split=True)
    tags = [""] * len(rows) if tag is None else ["" if cell == "_" else cell for cell in _column(rows, tag)]
    tokens = [Token(line, *pair) for (line, _), *pair in zip(rows, _column(rows, word), tags, strict=True)]
    starts = [0, *_starts(rows, word), len(rows)]
    blocks = [tokens[start:end] for start, end in pairwise(starts)]
    if len(blocks) == 1:
        blocks = list(split_after_stops(tokens))
        message = "read as one token a line. If each line is a sentence, give --format text or --format csv"
        reading.warn(first, message, "format")
    reading.passages = [tagged_passage(block) for block in words_or_tags(blocks, lexicon, reading)]
    return reading


def _chosen(choice: str | None, names: Sequence[str], source: str) -> int | None:
    if choice is None:
        return None
    for number, name in enumerate(names):
        if choice.casefold() in (name.casefold(), str(number + 1)):
            return number
    raise refusal(source, f"there is no column {choice!r}; the columns are {', '.join(names)}")


def _starts(rows: Sequence[_Row], word: int) -> list[int]:
    """List the rows that begin a sentence: where a column has a new id, or else after a gap or a restarted count."""
    starts = {at for at, (before, row) in enumerate(pairwise(rows), 1) if row[0] > before[0] + 1}
    if len(starts) >= len(rows) - 1 > 2:  # double spacing
        starts = {at for at in starts if rows[at][0] > rows[at - 1][0] + 2}
    for number in range(len(rows[0][1]) if rows else 0):
        cells = _column(rows, number)
        are_numbers = all(cell.isascii() and cell.isdigit() and len(cell) < 10 for cell in cells)
        if number != word and (number < word or are_numbers) and _is_id(cells):
            filled = [(at, cell) for at, cell in enumerate(cells) if cell]
            if changes := [at for (_, before), (at, cell) in pairwise(filled) if cell != before]:
                return sorted({*changes, *starts} if len(starts) > len(changes) else changes)  # ids of whole texts
        elif number < word and are_numbers:
            starts |= {at for at, (before, cell) in enumerate(pairwise(cells), 1) if int(cell) < int(before)}
    return sorted(starts)
