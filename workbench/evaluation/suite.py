"""A test suite's coverage, bad sentences let in and ambiguity: in all, and under each of its headings."""

import math
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field

from workbench.execution.pauses import with_pauses
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse


@dataclass(frozen=True)
class Tally:
    """The results of some sentences, without those that are ignored.

    Of the `good` ones, `covered` parse and fit any binding gold. Of those, `ambiguous` have several parses, and all
    together have `parses`. Of the `bad` ones, `let_in` parse.
    """

    good: int = 0
    covered: int = 0
    bad: int = 0
    let_in: int = 0
    ambiguous: int = 0
    parses: int | float = 0

    @property
    def mean_parses(self) -> float | None:
        """The parses of a covered sentence, on average."""
        return self.parses / self.covered if self.covered else None

    @property
    def mean_text(self) -> str:
        if (mean := self.mean_parses) is None:
            return ""
        return "infinite" if mean == math.inf else f"{mean:,.2f}" if mean < 10**5 else f"{mean:.2e}"


@dataclass(frozen=True)
class Section:
    """The sentences under one `heading` of the file `source`. Those under none have an empty one.

    `unexpected` counts those that would make `check --strict` fail.
    """

    source: str
    heading: str
    tally: Tally
    unexpected: int
    parses: tuple[Parse, ...] = field(repr=False)


def accepted_count(parse: Parse) -> int | float:
    """Return a sentence's number of parses if it is accepted, and else 0. One that no float holds is rounded down."""
    return bounded(parse.count) if parse.is_accepted else 0


def bounded(count: int | float) -> int | float:
    return count if count < 2**53 or count == math.inf else float(min(count, sys.float_info.max))


def tally(parses: Iterable[Parse]) -> Tally:
    """Count the results of a Coverage, or of any parses."""
    good, bad = list[int | float](), list[int | float]()
    for parse in with_pauses(parses):
        if not parse.sentence.ignored:
            (bad if parse.sentence.expected is False else good).append(accepted_count(parse))
    total = math.inf if math.inf in good else bounded(min(sum(good), sys.float_info.max))
    ambiguous = sum(count > 1 for count in good)
    return Tally(len(good), len(good) - good.count(0), len(bad), len(bad) - bad.count(0), ambiguous, total)


def sections(coverage: Coverage) -> list[Section]:
    """Group the results by the corpus's files and their headings, in order. A heading that comes again is the same."""
    groups: dict[tuple[str, str], list[Parse]] = {}
    for parse in coverage:
        groups.setdefault((parse.sentence.source, parse.sentence.heading), []).append(parse)
    surprises = set(coverage.surprises)
    return [
        Section(source, heading, tally(parses), len(surprises.intersection(parses)), tuple(parses))
        for (source, heading), parses in groups.items()
    ]
