"""The columns of the Suite page's tables. A row of either has a `tally`."""

from collections.abc import Sequence
from typing import NamedTuple

from workbench.evaluation.suite import Tally, sections, tally
from workbench.execution.pauses import with_pauses
from workbench.gui.widgets.table import Cell, Column
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse
from workbench.project.corpora import file_names, section_title
from workbench.project.runs import Run


class HeadingRow(NamedTuple):
    """Of the sentences that make a suite fail, some are accepted, with another number of parses or though bad."""

    title: str
    tally: Tally
    parses: tuple[Parse, ...]
    accepted: int
    accepted_surprises: int
    failed_surprises: int

    @property
    def ignored(self) -> int:
        return len(self.parses) - self.tally.good - self.tally.bad


class RunRow(NamedTuple):
    """Runs are numbered from 1, oldest first. The `base` is the one that others are set against."""

    number: int
    run: Run
    is_base: bool

    @property
    def tally(self) -> Tally:
        return self.run.tally


def heading_rows(coverage: Coverage) -> list[HeadingRow]:
    """List all sentences, and then each section if there are several or it has a heading."""

    def row(title: str, counts: Tally, parses: tuple[Parse, ...]) -> HeadingRow:
        accepted = [parse for parse in with_pauses(parses) if parse.is_accepted]
        odd = len(surprises.intersection(accepted))
        return HeadingRow(title, counts, parses, len(accepted), odd, len(surprises.intersection(parses)) - odd)

    found, names, surprises = sections(coverage), file_names(coverage.corpus), set(coverage.surprises)
    if not found:
        return []
    parts = found if found[1:] or found[0].heading else []
    whole = row("All sentences", tally(coverage), coverage.parses)
    return [whole, *(row(section_title(each, names), each.tally, each.parses) for each in parts)]


def heading_columns(rows: Sequence[HeadingRow]) -> list[Column]:
    """Choose the columns that say something of a corpus. Only a suite that lists results expects anything."""
    if not rows:
        return [_HEADING, *_TALLY_COLUMNS]
    whole = rows[0]
    sentences = (parse.sentence for parse in with_pauses(whole.parses))
    has_results = any(type(each.expected) is int or each.is_known_failure for each in sentences)
    totals = [_ALL] * (whole.tally.good < len(whole.parses)) + [_IGNORED] * bool(whole.ignored)
    return [_HEADING, *totals, *_TALLY_COLUMNS, *(_SURPRISES if has_results else [_FAILING])]


def _covered(counts: Tally) -> Cell:
    if not counts.good:
        return Cell("")
    ink = "good" if counts.covered == counts.good else "ink"
    return Cell(f"{counts.covered:,} of {counts.good:,}", ink, bar=counts.covered / counts.good)


def _let_in(counts: Tally) -> Cell:
    return Cell(f"{counts.let_in:,} of {counts.bad:,}" if counts.bad else "", "new" if counts.let_in else "good")


def _count(number: int, ink: str = "ink") -> Cell:
    return Cell(f"{number:,}", ink if number else "muted")


def _change(row: RunRow) -> Cell:
    return Cell(f"{row.run.name}  ·  {row.run.change}", "accent") if row.run.name else Cell(row.run.change)


_TALLY_COLUMNS = [
    Column("Good covered", lambda row: _covered(row.tally), 16, True, "The good sentences that parse as they should"),
    Column("Bad let in", lambda row: _let_in(row.tally), 12, True, "The bad sentences that parse"),
    Column(
        "Ambiguous",
        lambda row: _count(row.tally.ambiguous),
        8,
        True,
        "The covered sentences with several parses",
        spare=2,
    ),
    Column("Mean parses", lambda row: row.tally.mean_text, 10, True, "Of a covered sentence", spare=1),
]
_HEADING = Column(
    "Heading, as it parses now", lambda row: row.title, help="A comment above some sentences. Enter lists them"
)
_ALL = Column(
    "All that parse",
    lambda row: f"{row.accepted:,} of {len(row.parses):,}",
    14,
    True,
    "With the bad and the ignored ones, as at the top of the window",
)
_IGNORED = Column("Ignored", lambda row: _count(row.ignored), 6, True, "They are neither good nor bad")
_FAILING = Column(
    "Failing",
    lambda row: _count(row.tally.good - row.tally.covered, "new"),
    10,
    True,
    "The good sentences that are not covered",
)
_SURPRISES = [
    Column(
        "Parse, not as expected",
        lambda row: _count(row.accepted_surprises, "new"),
        6,
        True,
        "The suite lists another number of parses, or calls them bad",
    ),
    Column(
        "Fail, not as expected",
        lambda row: _count(row.failed_surprises, "new"),
        6,
        True,
        "The suite lists them as parsing",
    ),
]
RUN_COLUMNS = [
    Column("Run", lambda row: Cell("▸ " * row.is_base + str(row.number), "muted"), 5, numeric=True),
    Column("Time", lambda row: Cell(f"{row.run.time.astimezone():%Y-%m-%d %H:%M}", "muted"), 15, spare=3),
    Column("After", _change, readable=20),
    *_TALLY_COLUMNS,
    Column("Rules", lambda row: f"{row.run.rules:,}", 10, True, "With the lexicon's entries"),
]
