"""CSV and its relatives.

Python's csv module drops the quotes of `"Stop," he said`, and lets one unclosed quote swallow the rest of a file.
Here a cell counts as quoted only if its closing quote ends it.
"""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import PurePath

from workbench.corpus.lexicon import Lexicon
from workbench.corpus.options import CorpusOptions
from workbench.corpus.readers.columns import Row, Table, choose_column, find_table, is_number, name_rank, read_column
from workbench.corpus.readers.passages import Findings, Reading
from workbench.problems import counted

SUFFIXES = (".csv", ".tsv", ".tab")

_DELIMITERS = "\t;,|"
_NO_DELIMITER = "\0"  # which cleaned text never holds
_DECLARATION = re.compile(r'\s*"?sep=(.)"?[,;\t]*\n')
_DECORATION = re.compile(r"```\w*|[-|: ]*--[-|: ]*")  # Markdown's fences, and the rule under its column names

_Record = tuple[int, list[str]]


def looks_delimited(text: str, lexicon: Lexicon, tokenized: bool) -> bool:
    """Whether a file that is not named as a table is one. Sentences have commas too, so this asks for more."""
    if _DECLARATION.match(text):
        return True
    for delimiter in _DELIMITERS:
        records = _sample(text, delimiter)
        if len(records) < 2 or not any(" " in cell.strip() for _, cells in records for cell in cells):
            continue
        if _regularity(records) >= 0.5 and _is_named(records, strictly=True):
            return True
        is_punctuation = delimiter != "\t" and re.search(rf"\d,\d{{3}} |[^\W\d]{re.escape(delimiter)} ", text[:20_000])
        if not tokenized and not is_punctuation and _regularity(records) > 0.9:
            is_wide = delimiter == "\t" or (len(records) > 2 and _usual_width(records) > 2)
            return _has_numbers(records) or (is_wide and not _are_sentences(records, lexicon))
    return False


def _are_sentences(records: list[_Record], lexicon: Lexicon) -> bool:
    """Whether the delimiter only indents the lines, or stands between words of the grammar."""
    filled = [[cell.strip() for cell in cells if cell.strip()] for _, cells in records]
    return all(len(cells) == 1 or all(lexicon.has(cell.split()[0]) for cell in cells) for cells in filled)


def read_delimited(text: str, source: str, lexicon: Lexicon, options: CorpusOptions, findings: Findings) -> Reading:
    delimiter = "\t" if options.delimiter in ("tab", "\\t") else options.delimiter
    if declared := _DECLARATION.match(text):
        text, delimiter = "\n" * declared[0].count("\n") + text[declared.end() :], delimiter or declared[1]
    delimiter = delimiter or _find_delimiter(text, PurePath(source).suffix.lower())
    records, reading = list(records_of(text, delimiter)), Reading(source)
    rows = [Row(line, _filled(cells)) for line, cells in records]
    table = find_table(rows, lexicon, options)
    column = choose_column(table, reading, lexicon, options, findings)
    _rejoin(table, column, dict(records), delimiter, reading)
    if doubtful := [row.line for row in table.body if any(_holds_rows(c, delimiter) for c in row.cells.values())]:
        reading.warn(
            doubtful[0], "a quoted cell runs over several lines that look like rows. Is a quote astray?", "quote"
        )
    return read_column(table, column, reading, options, findings)


def _filled(cells: list[str]) -> dict[int, str]:
    return {column: cell for column, cell in enumerate(cells) if cell.strip()}


def records_of(text: str, delimiter: str) -> Iterator[_Record]:
    """Each record that is not blank, with the line that it begins on."""
    mark, pad = re.escape(delimiter), "" if delimiter == " " else " *+"
    inside = r'[^"\t]' if delimiter == "\t" else '[^"]'  # between tabs, quotes are mostly just text
    cell = re.compile(
        rf'(?:{pad}"((?>{inside}++|"")*+)"{pad}|{pad}"((?>[^"\\\n]++|\\.)*+)"{pad}|([^{mark}\n]*+))({mark}|\n|\Z)'
    )
    cells: list[str] = []
    line = first = 1
    for match in cell.finditer(text):
        quoted, escaped, plain, end = match.groups()
        if quoted is not None:
            line += quoted.count("\n")
            plain = quoted.replace('""', '"')
        cells.append(plain if escaped is None else escaped.replace('\\"', '"'))
        if end != delimiter:
            if (whole := "".join(cells).strip()) and not _DECORATION.fullmatch(whole[:200]):
                yield first, cells
            line += 1
            cells, first = [], line


def _sample(text: str, delimiter: str) -> list[_Record]:
    return list(islice(records_of(text[:200_000], delimiter), 200))


def _find_delimiter(text: str, suffix: str) -> str:
    scores = {}
    for delimiter in _DELIMITERS:
        records = _sample(text, delimiter)
        inner = [cell for _, cells in records for cell in cells[1:] if cell]
        is_named, has_numbers = _is_named(records, strictly=False), _has_numbers(records)
        # A comma or semicolon that a space always follows is the punctuation of a single column.
        is_spaced = delimiter in ",;" and all(cell.startswith(" ") for cell in inner) and bool(inner)
        is_declared = delimiter == "\t" and suffix != ".csv" and bool(inner)
        if is_named or is_declared or (_regularity(records) >= 0.5 and (has_numbers or not is_spaced)):
            scores[delimiter] = (is_named, has_numbers, not is_spaced, _regularity(records))
    return max(scores, key=scores.__getitem__, default=_NO_DELIMITER)


def _usual_width(records: list[_Record]) -> int:
    widths = Counter(len(cells) for _, cells in records if len(cells) > 1)
    return max(sorted(widths), key=widths.__getitem__, default=0)


def _regularity(records: list[_Record]) -> float:
    width = _usual_width(records)
    return sum(len(cells) == width for _, cells in records) / max(len(records), 1)


def _is_named(records: list[_Record], strictly: bool) -> bool:
    """Whether a row near the top names the sentences' column. In tokenised text, spaces surround a comma."""
    heads = (cells for _, cells in records[: 6 if strictly else 30] if len(cells) > 1)
    labels = (cells for cells in heads if all(len(cell.split()) <= 3 for cell in cells))
    return any(name_rank(cell) == 2 and not (strictly and cell != cell.strip()) for cells in labels for cell in cells)


def _has_numbers(records: list[_Record]) -> bool:
    numbers = Counter(n for _, cells in records if len(cells) > 1 for n, cell in enumerate(cells) if is_number(cell))
    return max(numbers.values(), default=0) >= max(0.8 * (len(records) - 1), 1)


def _rejoin(table: Table, column: int, records: dict[int, list[str]], delimiter: str, reading: Reading) -> None:
    """Join the cells of a sentence that was split because it holds the delimiter and has no quotes."""
    width = len(records[table.names.line]) if table.names else _usual_width(list(records.items()))
    rejoined = []
    for row in table.body if width else ():
        cells = records[row.line]
        if (surplus := len(cells) - width) > 0 and column + surplus in row.cells:
            is_punctuation = cells[column + 1].startswith(" ")
            if is_punctuation or max(row.cells) >= width:
                rejoined.append(row.line)
            if is_punctuation:
                joined = [*cells[:column], delimiter.join(cells[column : column + surplus + 1])]
                row.cells.clear()
                row.cells.update(_filled([*joined, *cells[column + surplus + 1 :]]))
    if rejoined:
        message = (
            f"too many cells in {counted(len(rejoined), 'row')}: a {delimiter!r} with a space after it was taken "
            "as part of the sentence, and any other as its end. Put quotes around such sentences"
        )
        reading.warn(rejoined[0], message, "cells")


def _holds_rows(cell: str, delimiter: str) -> bool:
    return "\n" in cell and bool(re.search(rf"{re.escape(delimiter)}\S", cell.partition("\n")[2]))
