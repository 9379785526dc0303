"""Finding the sentences in a table, be it from CSV, a workbook or JSON."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from workbench.formats.corpus_options import CorpusOptions
from workbench.formats.lexicon import Lexicon, fold
from workbench.formats.passages import Findings, Passage, Reading, excerpt
from workbench.formats.tokens import UNSPACED
from workbench.problems import InputError, Problem, counted, refusal

_WORDS_FOR_SENTENCE = """
    sentence sentences sent text texts utterance utterances example examples phrase phrases satz sätze
    beispiel texte frase frases frasi oración oracion oraciones texto testo zin tekst mening sætning
    setning lause zdanie věta veta mondat cümle metin предложение предложения текст речення πρόταση
    κείμενο 句子 文本 文 例文 テキスト 문장
"""
_NAMES = frozenset(map(fold, _WORDS_FOR_SENTENCE.split()))
_WEAK_NAMES = frozenset({"tokens", "words", "input", "query", "question", "content", "transcript", "transcription"})
_WORD = re.compile(rf"[{UNSPACED}]|[^\W\d_]+")
_NUMBER = re.compile(r"[^\W\d]{0,8}[-_#]?[-+\d][-\d.,:/% ]*")  # also dates, and labels such as s12
_HEAD_ROWS = 30
_SAMPLE_ROWS = 300


class Row(NamedTuple):
    """`cells` holds those that are not blank, by their column from 0."""

    line: int
    cells: dict[int, str]


@dataclass(frozen=True)
class Table:
    """`above` holds titles and the like. `names` is the row of column names, if there is one."""

    above: Sequence[Row]
    names: Row | None
    body: Sequence[Row]

    def name(self, column: int) -> str:
        return " ".join((self.names.cells.get(column, "") if self.names else "").split()) or str(column + 1)


class Candidate(NamedTuple):
    """What a column's name and its first cells say for it."""

    column: int
    name_rank: int  # 2 for a name that means "sentence", 1 for one that hints at it
    length: float  # words in a cell
    known: float  # the share of its words that the lexicon has
    variety: float  # distinct cells for each row
    example: str


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip()))


def name_rank(cell: str) -> int:
    name = fold(cell).strip(' \t:*"')
    words = set(_WORD.findall(fold(re.sub("(?<=[a-z])(?=[A-Z])", " ", cell[:60]))))
    if name in _NAMES:
        return 2
    return int(len(words) <= 3 and "id" not in words and bool(words & _NAMES or words & _WEAK_NAMES))


def find_table(rows: Sequence[Row], lexicon: Lexicon, options: CorpusOptions) -> Table:
    """Tell titles, column names and data apart."""
    if options.header is False or not rows:
        return Table((), None, rows)
    index = _named_row(rows, options.column, lexicon)
    if index is None:
        start = _first_full_row(rows)
        index = _row_above_numbers(rows, start)
        if index is None:
            index = _row_of_labels(rows, start, lexicon)
        if index is None and options.header:
            index = start
    if index is None:
        return Table((), None, rows)
    names = rows[index]
    return Table(rows[:index], names, [row for row in rows[index + 1 :] if row.cells != names.cells])


def _named_row(rows: Sequence[Row], column: str | None, lexicon: Lexicon) -> int | None:
    """The fullest of the first rows that name the sentences. Of two together, the upper only groups columns."""
    wanted = {fold(column.strip())} if column and not column.isdecimal() else _NAMES
    best, start = None, _first_full_row(rows)
    for index, row in enumerate(rows[:_HEAD_ROWS]):
        is_word = not lexicon.tokens or all(lexicon.has(cell.strip()) for cell in row.cells.values())
        is_data = index > start + 2 and is_word if len(row.cells) == 1 else _has_numbers(row) and index > start
        is_named = any(fold(" ".join(cell.split())).strip(":*") in wanted for cell in row.cells.values())
        is_fuller = best is None or len(row.cells) + (index == best + 1) > len(rows[best].cells)
        if index >= start and is_named and is_fuller and not (is_data and _is_like(row, rows[index - 1])):
            best = index
    return best


def _is_like(row: Row, other: Row) -> bool:
    return {n: is_number(cell) for n, cell in row.cells.items()} == {n: is_number(c) for n, c in other.cells.items()}


def _has_numbers(row: Row) -> bool:
    return any(map(is_number, row.cells.values()))


def _first_full_row(rows: Sequence[Row]) -> int:
    """A title has one cell, where the table has more."""
    sample = rows[:_SAMPLE_ROWS]
    is_wide = sum(len(row.cells) > 1 for row in sample) >= len(sample) / 2
    return next((index for index, row in enumerate(sample) if len(row.cells) > is_wide), 0)


def _row_above_numbers(rows: Sequence[Row], start: int) -> int | None:
    """Where a column holds numbers, the last row before them holds the names."""
    sample = rows[start : start + _SAMPLE_ROWS]
    lower = sample[min(len(sample) // 2, _HEAD_ROWS) :]
    numbers = Counter(column for row in lower for column, cell in row.cells.items() if is_number(cell))
    columns = [column for column, count in numbers.items() if count > 0.6 * len(lower)]
    first = next(
        n for n, row in enumerate([*sample, None]) if not row or all(is_number(row.cells.get(c, "")) for c in columns)
    )
    is_named = 0 < first <= _HEAD_ROWS and any(column in sample[first - 1].cells for column in columns)
    return start + first - 1 if is_named else None


def _row_of_labels(rows: Sequence[Row], start: int, lexicon: Lexicon) -> int | None:
    """The first row, or else the one below the gap that sets a title apart."""
    after_gap = [n for n in range(start + 1, min(start + 6, len(rows))) if rows[n].line > rows[n - 1].line + 1][:1]
    titled = [n for n in after_gap if not all(map(lexicon.has, _WORD.findall(" ".join(rows[start].cells.values()))))]
    return next((n for n in [*titled, start] if _are_labels(rows[n], rows[n + 1 :], lexicon)), None)


def _are_labels(row: Row, below: Sequence[Row], lexicon: Lexicon) -> bool:
    """Short cells above longer ones, with words that are foreign to the grammar or speak of sentences."""
    best = max(_candidates(Table((), None, below), lexicon), key=lambda c: (c.known, c.length), default=None)
    if best is None or _has_numbers(row):
        return False
    cell = row.cells.get(best.column, "").strip()
    words = _WORD.findall(cell)
    if cell.endswith((".", "!", "?", "。")) or len(words) > 3 or (words and all(map(lexicon.has, words))):
        return False
    is_foreign = best.known > 0.6 and not any(map(lexicon.has, words))
    return bool(name_rank(cell)) or is_foreign or len(words) == 1 < best.length - 0.5


def _candidates(table: Table, lexicon: Lexicon) -> list[Candidate]:
    """The columns that hold words."""
    sample = table.body[:: len(table.body) // _SAMPLE_ROWS + 1]
    columns: dict[int, list[str]] = {}
    for row in sample:
        for column, cell in row.cells.items():
            columns.setdefault(column, []).append(cell[:500])
    found = []
    for column, cells in sorted(columns.items()):
        texts = [cell for cell in cells if not is_number(cell) and "://" not in cell[:10] and _WORD.search(cell)]
        if len(texts) >= len(cells) / 2:
            words = [word for cell in texts for word in _WORD.findall(cell)]
            length = sum(max(len(cell.split()), len(re.findall(f"[{UNSPACED}]", cell))) for cell in texts) / len(texts)
            known, variety = sum(map(lexicon.has, words)) / len(words), len(set(cells)) / len(sample)
            found.append(Candidate(column, name_rank(table.name(column)), length, known, variety, texts[0]))
    return found


def likeliest(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Narrow the columns down by each kind of evidence in turn. More than one left means real doubt."""
    left = [c for c in candidates if c.length >= 1.5 or c.known >= 0.5 or c.name_rank == 2] or list(candidates)
    if not left:
        return []
    known = max(c.known for c in left)
    is_doubted = known == 0 and any(c.length >= 1.5 for c in left)  # a column of single words may hold labels
    named = [c for c in left if c.name_rank == 2 and (c.length >= 1.5 or (c.known >= known and not is_doubted))]
    left = named or [c for c in left if c.length >= 1.5 and c.known >= known / 2] or left
    known = max(c.known for c in left)
    left = [c for c in left if known < 0.4 or c.known > known * 0.6]
    left = [c for c in left if c.name_rank] or left
    variety = max(c.variety for c in left)
    return [c for c in left if c.variety > variety / 4]


def best_columns(table: Table, lexicon: Lexicon, options: CorpusOptions) -> list[Candidate]:
    candidates = _candidates(table, lexicon)
    if options.column:
        return [c for c in candidates if c.column == _given_column(table, options.column)]
    return likeliest(candidates)


def choose_column(table: Table, reading: Reading, lexicon: Lexicon, options: CorpusOptions, findings: Findings) -> int:
    source, line = reading.source, table.names.line if table.names else table.body[0].line if table.body else 1
    rows = [*([table.names] if table.names else []), *table.body[:_SAMPLE_ROWS]]
    columns = sorted({column for row in rows for column in row.cells})
    findings.columns = [table.name(column) for column in columns]
    if not table.body:
        raise no_sentences(source)
    listed = ", ".join(map(excerpt, findings.columns[:20]))
    if options.column:
        if (given := _given_column(table, options.column)) is None or given not in columns:
            raise refusal(source, f"there is no column {options.column!r}. The columns are {listed}", line)
        return given
    candidates = _candidates(table, lexicon)
    best, named = likeliest(candidates), [c for c in columns if name_rank(table.name(c)) == 2]
    if len(best) > 1:
        listed = " or ".join(f"{excerpt(table.name(c.column))} ({excerpt(c.example)})" for c in best[:10])
        raise refusal(source, f"the sentences could be in column {listed}. Choose one with --column", line)
    if not best and len(named or columns) == 1:
        return (named or columns)[0]
    if not best or (len(columns) > 1 and best[0].length < 1.5 and best[0].known < 0.5 and best[0].name_rank < 2):
        raise refusal(source, f"no column seems to hold sentences. Choose one of {listed} with --column", line)
    if len(columns) > 1 and named != [best[0].column]:
        name, example = excerpt(table.name(best[0].column)), excerpt(best[0].example)
        reading.warn(
            line, f"took the sentences from column {name} ({example}). If that is wrong, give --column", "column"
        )
    return best[0].column


def _given_column(table: Table, name: str) -> int | None:
    columns = table.names.cells if table.names else {}
    named = (column for column in columns if fold(table.name(column)) == fold(" ".join(name.split())))
    return next(named, int(name) - 1 if name.isdecimal() and len(name) < 9 else None)


def read_column(table: Table, column: int, reading: Reading, options: CorpusOptions, findings: Findings) -> Reading:
    findings.column = table.name(column)
    if table.above:
        reading.warn(table.above[0].line, f"skipped {counted(len(table.above), 'row')} above the column names", "title")
    if table.names and not (
        options.header or options.column or name_rank(findings.column) or findings.format == "json"
    ):
        message = f"took {excerpt(findings.column)} for a column name. If it is a sentence, give --no-header"
        reading.warn(table.names.line, message, "header")
    if blank := [row.line for row in table.body if column not in row.cells]:
        message = f"skipped {counted(len(blank), 'row')} with nothing in column {excerpt(findings.column)}"
        reading.warn(blank[0], message, "empty")
    reading.passages = [Passage(row.line, row.cells[column]) for row in table.body if column in row.cells]
    return reading


def no_sentences(source: str) -> InputError:
    return InputError([Problem(source, 1, "the file holds no sentences", kind="empty")])
