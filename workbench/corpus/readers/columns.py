"""Finding the sentences in a table, be it from CSV, a workbook or JSON."""

import re
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from workbench.corpus.lexicon import Lexicon, fold
from workbench.corpus.options import CorpusOptions
from workbench.corpus.readers.passages import Findings, Passage, Reading, excerpt
from workbench.corpus.tokens import UNSPACED
from workbench.files.regexes import regex
from workbench.problems import InputError, Problem, counted, refusal

_WORDS_FOR_SENTENCE = """
    sentence sentences sent text texts utterance utterances example examples phrase phrases satz sätze
    beispiel texte frase frases frasi oración oracion oraciones texto testo zin tekst mening sætning
    setning lause zdanie věta veta mondat cümle metin предложение предложения текст речення πρόταση
    κείμενο 句子 文本 文 例文 テキスト 문장
"""
_NAMES = frozenset(map(fold, _WORDS_FOR_SENTENCE.split()))
_WEAK_NAMES = frozenset({"tokens", "words", "input", "query", "question", "content", "transcript", "transcription"})
# Names for a column of labels, in small letters and with spaces between their words. The likeliest come first.
_LABEL_NAMES = [
    regex(rf"(?:(?:gold|expected|true|correct|meta|metadata|data) )?(?:{names}){suffix}")
    for names in (
        "intents?|intention|intención|intencion|intenção|intento|absicht|интент|намерение|意图|意図|의도",
        "labels?|gold|etiqueta|étiquette|etichetta|метка|标签|ラベル|레이블",
        "class|category|klasse|kategorie|classe|catégorie|clase|categoría|categoria|класс|категория|类别",
    )
    for suffix in (" (?:name|text|label)", "")
]
_WORD = regex(rf"[{UNSPACED}]|[^\W\d_]+")
_NUMBER = regex(r"[^\W\d]{0,8}[-_#]?[-+\d][-\d.,:/% ]*")  # also dates, and labels such as s12
_HEAD_ROWS = 30
_SAMPLE_ROWS = 300


class Row(NamedTuple):
    """A row of a table. `cells` holds those that are not blank, by their column from 0."""

    line: int
    cells: dict[int, str]


@dataclass(frozen=True)
class Table:
    """Rows divided into titles (`above`), the row of column names if there is one, and data.

    `lists` holds the columns whose cells were lists of words, as in JSON.
    """

    above: Sequence[Row]
    names: Row | None
    body: Sequence[Row]
    lists: frozenset[int] = frozenset()

    def columns(self) -> list[int]:
        """The columns that have a name, or a cell in the first rows."""
        rows = [*([self.names] if self.names else []), *self.body[:_SAMPLE_ROWS]]
        return sorted({column for row in rows for column in row.cells})

    def name(self, column: int) -> str:
        return " ".join((self.names.cells.get(column, "") if self.names else "").split()) or str(column + 1)


class Candidate(NamedTuple):
    """A column that may hold the sentences, with the evidence from its name and its first cells."""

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


def _label_rank(name: str) -> int | None:
    """How plainly a column's name means "label", 0 being the plainest. None if it does not."""
    words = " ".join(re.findall(r"[^\W_]+", fold(re.sub("(?<=[a-z])(?=[A-Z])", " ", name[:60]))))
    return next((rank for rank, names in enumerate(_LABEL_NAMES) if names.fullmatch(words)), None)


def find_table(rows: Sequence[Row], lexicon: Lexicon, options: CorpusOptions) -> Table:
    """Tell titles, column names and data apart."""
    if options.header is False or not rows:
        return Table((), None, rows)
    index = _named_row(rows, options.column, lexicon)
    if index is None:
        start = _first_full_row(rows)
        index = start if _names_labels(rows[start], rows[start + 1 :], options) else _row_above_numbers(rows, start)
        if index is None:
            index = _row_of_names(rows, start, lexicon)
        if index is None and options.header:
            index = start
    if index is None:
        return Table((), None, rows)
    names = rows[index]
    return Table(rows[:index], names, [row for row in rows[index + 1 :] if row.cells != names.cells])


def _named_row(rows: Sequence[Row], column: str | None, lexicon: Lexicon) -> int | None:
    """Find the header row by a known column name.

    The fullest of the first rows that name the sentences. Of two together, the upper only groups columns.
    """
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


def _names_labels(row: Row, below: Sequence[Row], options: CorpusOptions) -> bool:
    """Whether a row heads a column of labels. A label that is itself called "class" would come again below."""
    if (given := options.label_column) and not given.isdecimal():
        return any(fold(cell).split() == fold(given).split() for cell in row.cells.values())
    named = [column for column, cell in row.cells.items() if _label_rank(cell) is not None]
    is_short = len(row.cells) > 1 and all(len(cell.split()) <= 2 for cell in row.cells.values())
    others = [other for other in below[:_SAMPLE_ROWS] if other.cells != row.cells]
    return is_short and any(all(other.cells.get(n) != row.cells[n] for other in others) for n in named)


def _is_like(row: Row, other: Row) -> bool:
    return {n: is_number(cell) for n, cell in row.cells.items()} == {n: is_number(c) for n, c in other.cells.items()}


def _has_numbers(row: Row) -> bool:
    return any(map(is_number, row.cells.values()))


def _first_full_row(rows: Sequence[Row]) -> int:
    """Find the first row below any titles. A title has one cell, where the table has more."""
    sample = rows[:_SAMPLE_ROWS]
    is_wide = sum(len(row.cells) > 1 for row in sample) >= len(sample) / 2
    return next((index for index, row in enumerate(sample) if len(row.cells) > is_wide), 0)


def _row_above_numbers(rows: Sequence[Row], start: int) -> int | None:
    """Find the header as the last row before a column's numbers begin."""
    sample = rows[start : start + _SAMPLE_ROWS]
    lower = sample[min(len(sample) // 2, _HEAD_ROWS) :]
    numbers = Counter(column for row in lower for column, cell in row.cells.items() if is_number(cell))
    columns = [column for column, count in numbers.items() if count > 0.6 * len(lower)]
    first = next(
        n for n, row in enumerate([*sample, None]) if not row or all(is_number(row.cells.get(c, "")) for c in columns)
    )
    is_named = 0 < first <= _HEAD_ROWS and any(column in sample[first - 1].cells for column in columns)
    return start + first - 1 if is_named else None


def _row_of_names(rows: Sequence[Row], start: int, lexicon: Lexicon) -> int | None:
    """Find the header as the first row, or else as the one below the gap that sets a title apart."""
    after_gap = [n for n in range(start + 1, min(start + 6, len(rows))) if rows[n].line > rows[n - 1].line + 1][:1]
    titled = [n for n in after_gap if not all(map(lexicon.has, _WORD.findall(" ".join(rows[start].cells.values()))))]
    return next((n for n in [*titled, start] if _are_names(rows[n], rows[n + 1 :], lexicon)), None)


def _are_names(row: Row, below: Sequence[Row], lexicon: Lexicon) -> bool:
    """Whether a row looks like column names.

    Short cells above longer ones, with words that are foreign to the grammar or speak of sentences.
    """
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
    return _sentence_columns(table, candidates, options)


def _sentence_columns(table: Table, candidates: list[Candidate], options: CorpusOptions) -> list[Candidate]:
    """The likeliest columns of sentences. A column of labels is none, unless it is only named so and has no rival."""
    given = _given_column(table, options.label_column) if options.label_column else None
    best = likeliest([c for c in candidates if c.column != given])
    return [c for c in best if _label_rank(table.name(c.column)) is None] or best


def choose_column(table: Table, reading: Reading, lexicon: Lexicon, options: CorpusOptions, findings: Findings) -> int:
    """The column of the sentences. Raises InputError where that is in doubt."""
    source, line, columns = reading.source, _first_line(table), table.columns()
    findings.columns = [table.name(column) for column in columns]
    if not table.body:
        raise no_sentences(source)
    listed = ", ".join(map(excerpt, findings.columns[:20]))
    if options.column:
        return _required_column(table, options.column, source)
    best = _sentence_columns(table, _candidates(table, lexicon), options)
    named = [c for c in columns if name_rank(table.name(c)) == 2]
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


def _required_column(table: Table, name: str, source: str) -> int:
    column, columns = _given_column(table, name), table.columns()
    if column is None or column not in columns:
        listed = ", ".join(excerpt(table.name(each)) for each in columns[:20])
        raise refusal(source, f"there is no column {name!r}. The columns are {listed}", _first_line(table))
    return column


def _first_line(table: Table) -> int:
    return table.names.line if table.names else table.body[0].line if table.body else 1


def _label_column(table: Table, sentences: int, reading: Reading, options: CorpusOptions) -> int | None:
    """The column of gold labels: the one that the options give, or else the one most plainly named so."""
    if options.label_column:
        column = _required_column(table, options.label_column, reading.source)
        if column == sentences:
            message = f"column {excerpt(table.name(column))} cannot hold both the sentences and their labels"
            raise refusal(reading.source, message, _first_line(table))
        return column
    ranks = {column: _label_rank(table.name(column)) for column in table.columns() if column != sentences}
    named = sorted((rank, column) for column, rank in ranks.items() if rank is not None and column not in table.lists)
    if len(named) > 1 and options.gold:
        name = excerpt(table.name(named[0][1]))
        message = f"took the labels from column {name}. If that is wrong, give --label-column"
        reading.warn(_first_line(table), message, "column")
    return named[0][1] if named else None


def _is_headed(table: Table, labels: int | None) -> bool:
    """Whether the column of labels has a name that leaves no doubt that its row is no data."""
    return labels is not None and _label_rank(table.name(labels)) is not None


def _label(row: Row, column: int | None) -> str | None:
    return None if column is None else sys.intern(" ".join(row.cells.get(column, "").split())) or None


def read_column(table: Table, column: int, reading: Reading, options: CorpusOptions, findings: Findings) -> Reading:
    """Fill `reading` with a passage for each cell of a column, and its row's label."""
    labels = _label_column(table, column, reading, options)
    findings.label_column = "" if labels is None else table.name(labels)
    findings.column = table.name(column)
    if table.above:
        reading.warn(table.above[0].line, f"skipped {counted(len(table.above), 'row')} above the column names", "title")
    if table.names and not (
        options.header
        or options.column
        or name_rank(findings.column)
        or findings.format == "json"
        or _is_headed(table, labels)
    ):
        message = f"took {excerpt(findings.column)} for a column name. If it is a sentence, give --no-header"
        reading.warn(table.names.line, message, "header")
    if blank := [row.line for row in table.body if column not in row.cells]:
        message = f"skipped {counted(len(blank), 'row')} with nothing in column {excerpt(findings.column)}"
        reading.warn(blank[0], message, "empty")
    filled = (row for row in table.body if column in row.cells)
    reading.passages = [Passage(row.line, row.cells[column], gold=_label(row, labels)) for row in filled]
    reading.is_split = column in table.lists
    if options.gold and table.names and len({row.line for row in table.body}) == len(table.body):
        names = {each: table.name(each) for each in table.names.cells if each not in (column, labels)}
        reading.further_cells = {
            row.line: {names[n]: row.cells[n] for n in names if n in row.cells} for row in table.body
        }
    return reading


def no_sentences(source: str) -> InputError:
    return InputError([Problem(source, 1, "the file holds no sentences", kind="empty")])
