"""The columns of the Suite page's tables. A row of either has a `tally`."""

from typing import NamedTuple

from workbench.evaluation.suite import Tally, sections, tally
from workbench.gui.widgets.table import Cell, Column
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse
from workbench.project.corpora import file_names, section_title
from workbench.project.runs import Run


class HeadingRow(NamedTuple):
    title: str
    tally: Tally
    unexpected: int
    parses: tuple[Parse, ...]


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
    found, names = sections(coverage), file_names(coverage.corpus)
    rows = [HeadingRow(section_title(each, names), each.tally, each.unexpected, each.parses) for each in found]
    whole = HeadingRow("All sentences", tally(coverage), len(coverage.surprises), coverage.parses)
    return [whole, *(rows if found[1:] or found[0].heading else ())] if found else []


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
    Column("Coverage", lambda row: _covered(row.tally), 16, True, "The good sentences that parse as they should"),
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
HEADING_COLUMNS = [
    Column("Heading, as it parses now", lambda row: row.title, help="A comment above some sentences. Enter lists them"),
    *_TALLY_COLUMNS,
    Column("Unexpected", lambda row: _count(row.unexpected, "new"), 10, True, "Those that make the suite fail"),
]
RUN_COLUMNS = [
    Column("Run", lambda row: Cell("▸ " * row.is_base + str(row.number), "muted"), 5, numeric=True),
    Column("Time", lambda row: Cell(f"{row.run.time.astimezone():%Y-%m-%d %H:%M}", "muted"), 15, spare=3),
    Column("After", _change),
    *_TALLY_COLUMNS,
    Column("Rules", lambda row: f"{row.run.rules:,}", 10, True, "With the lexicon's entries"),
]
