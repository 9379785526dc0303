"""JSON Lines, and JSON documents that hold a list of the same records."""

import json
import re
from collections.abc import Iterator
from pathlib import PurePath

from workbench.corpus.lexicon import Lexicon
from workbench.corpus.options import CorpusOptions
from workbench.corpus.readers.columns import Row, Table, choose_column, name_rank, read_column
from workbench.corpus.readers.passages import Findings, Reading
from workbench.files.limits import check_nesting
from workbench.files.regexes import regex
from workbench.files.text import clean
from workbench.problems import refusal

SUFFIXES = (".jsonl", ".ndjson", ".json")

# Between values: commas, comments, and Markdown's fences.
_GAP = regex(r"(?>[\s,:]++|(?://|#|```).*+)*+")
_START = regex(r'(?>\[\s*)*+\{\s*"[^"\n]*"\s*:|(?>\[\s*)++"[^"\n]*"\s*(?:,|\][ \t]*(?:\n|\Z))')
_STRING = regex(r'"(?>[^"\\\n]++|\\.)*+"?')
_WORD_KEYS = ("form", "word", "text", "token", "orth")
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str)

_Placed = tuple[int, object]  # a value, and where it starts


def looks_like_json(text: str) -> bool:
    return bool(_START.match(text, _skip(text, 0)))


def parse_records(text: str, source: str) -> Table:
    """Read the records as a table with a column for each key."""
    check_nesting(_STRING.sub("", text), source, "[{", "]}")
    try:
        records = _records(text, PurePath(source).suffix.lower() in SUFFIXES[:2])
    except json.JSONDecodeError as error:
        raise refusal(source, f"this is not valid JSON: {error.msg} (column {error.colno})", error.lineno) from None
    except RecursionError:
        raise refusal(source, "the JSON is nested too deeply to be read") from None
    columns: dict[str, int] = {}
    rows, split = [], set()
    line, last = 1, 0
    for position, record in records:
        line, last = line + text.count("\n", last, position), position
        rows.append(Row(line, {}))
        for key, value, is_split in _fields(record):
            column = columns.setdefault(key, len(columns))
            if is_split:
                split.add(column)
            if (value := without_surrogates(value)).strip():
                rows[-1].cells[column] = value
    return Table(
        (), Row(1, {column: without_surrogates(key) for key, column in columns.items()}), rows, frozenset(split)
    )


def read_records(table: Table, source: str, lexicon: Lexicon, options: CorpusOptions, findings: Findings) -> Reading:
    reading = Reading(source)
    return read_column(table, choose_column(table, reading, lexicon, options, findings), reading, options, findings)


def _skip(text: str, position: int) -> int:
    gap = _GAP.match(text, position)
    return gap.end() if gap else position


def _values(text: str, position: int, closing: str = "") -> tuple[list[_Placed], int]:
    """Parse JSON values up to a closing bracket or the end of the text. Returns them, and where they end."""
    values = []
    while text[(position := _skip(text, position)) : position + 1] != closing:
        value, end = _DECODER.raw_decode(text, position)
        values.append((position, value))
        position = end
    return values, position + 1


def _records(text: str, is_lines: bool) -> list[_Placed]:
    start = _skip(text, 0)
    if text.startswith("[", start):
        items, end = _values(text, start + 1, "]")
        is_sentence = is_lines and all(_is_word(item) for _, item in items)
        if _skip(text, end) == len(text) and not is_sentence:
            return items
    records, _ = _values(text, start)
    if len(records) == 1 and isinstance(records[0][1], dict):
        members, _ = _values(text, start + 1, "}")
        lists = [at for at, value in members[1::2] if isinstance(value, list) and not all(map(_is_word, value))]
        is_record = any(name_rank(key) and not isinstance(value, list) for key, value in records[0][1].items())
        if len(lists) == 1 and not is_record:
            return _values(text, lists[0] + 1, "]")[0]
    return records


def _is_word(value: object) -> bool:
    return isinstance(value, str) and " " not in value


def _fields(record: object) -> Iterator[tuple[str, str, bool]]:
    """Each text in a record under a name such as `meta.text`, and whether it was a list of words."""
    pending = [("", record)]
    while pending:
        key, value = pending.pop()
        if isinstance(value, str):
            yield key or "text", value, False
        elif isinstance(value, list) and (words := _words(value)) is not None:
            yield key or "text", " ".join(words), True
        elif isinstance(value, dict | list):
            members = list(value.items() if isinstance(value, dict) else enumerate(value, 1))
            pending += [(f"{key[-200:]}.{name}" if key else str(name), member) for name, member in reversed(members)]


def _words(items: list[object]) -> list[str] | None:
    """Read a list of words: strings without spaces, or objects that each describe one."""
    words = [
        next((item[k] for k in _WORD_KEYS if k in item), None) if isinstance(item, dict) else item for item in items
    ]
    texts = [word for word in words if isinstance(word, str)]
    return texts if len(texts) == len(words) and sum(" " in text for text in texts) <= len(texts) / 4 else None


def without_surrogates(text: str) -> str:
    """Replace lone surrogates, which JSON can spell but which cannot be printed."""
    return clean(text if text.isascii() else re.sub("[\ud800-\udfff]", "\ufffd", text))
