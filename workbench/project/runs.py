"""The history of a project's runs: what its corpus came to with each version of the grammar."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from workbench.evaluation.comparison import changes_of_count
from workbench.evaluation.suite import Tally, accepted_count, tally
from workbench.grammar.sentences import Corpus, Sentence
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import count_text
from workbench.project.sampling import sample_of

MOST_RUNS = 40  # without a name
MOST_RESULTS = 10_000  # that all runs store together, each only those that differ from the run before
_RECENT = 10  # runs, which are the last to go


class Outcome(NamedTuple):
    """What a run keeps of a sentence. Its `parses` are 0 unless it is accepted."""

    parses: int | float
    is_bad: bool


@dataclass(frozen=True)
class Run:
    """A corpus's results at one `time`, under a grammar of so many `rules`. `change` says what led to them.

    `outcomes` is opaque. Of a large corpus it has a sample, which is the same from run to run.
    """

    time: datetime
    change: str
    rules: int
    tally: Tally
    name: str = ""
    outcomes: Mapping[str, Outcome] = field(default_factory=dict, repr=False, hash=False)

    @property
    def is_complete(self) -> bool:
        """Whether it has the result of every sentence."""
        return len(self.outcomes) == self.tally.good + self.tally.bad


def run_of(coverage: Coverage, change: str = "") -> Run:
    parses = ((key, coverage.parses[number]) for key, number in sample_of(coverage.corpus).items())
    outcomes = {
        key: Outcome(accepted_count(parse), parse.sentence.expected is False)
        for key, parse in parses
        if not parse.sentence.ignored
    }
    now = datetime.now(UTC)
    time = now.replace(microsecond=now.microsecond // 1000 * 1000)  # as it is stored
    return Run(time, change, len(coverage.parser.grammar.rules), tally(coverage), "", outcomes)


class Runs:
    """A project's runs, oldest first. They are saved with it, but only their names make it count as modified.

    Where they grow too many, those without a name that were soonest followed by another are dropped.
    """

    def __init__(self, runs: Iterable[Run] = ()) -> None:
        self._runs = tuple(runs)

    def __iter__(self) -> Iterator[Run]:
        return iter(self._runs)

    def __len__(self) -> int:
        return len(self._runs)

    def __getitem__(self, index: int) -> Run:
        return self._runs[index]

    def add(self, results: Coverage | Run, change: str = "", *, amend: bool = False) -> Run:
        """Record some results, unless the last run has the same, and return their run.

        With `amend`, they take the place of the last run, unless that has a name.
        """
        run, runs = results if isinstance(results, Run) else run_of(results, change), self._runs
        if amend and runs and not runs[-1].name and not _are_alike(runs[-1], run):
            runs = runs[:-1]
        if runs and run.time <= runs[-1].time:  # a run is known by its time, and clocks differ
            run = replace(run, time=runs[-1].time + timedelta(milliseconds=1))
        self._runs = runs if runs and _are_alike(runs[-1], run) else thinned([*runs, run])
        return self._runs[-1]

    def name(self, run: Run, name: str) -> None:
        """Give a run a name, which keeps it for good. An empty one takes that back."""
        if all(each.time != run.time for each in self._runs):
            raise ValueError("the run is not among the project's")
        name = " ".join(name.split())
        self._runs = tuple(replace(each, name=name) if each.time == run.time else each for each in self._runs)


def _are_alike(one: Run, other: Run) -> bool:
    return one.tally == other.tally and one.outcomes == other.outcomes


def thinned(runs: list[Run]) -> tuple[Run, ...]:
    """Drop runs until they are few and small. The first, the last and those with names stay."""
    while sum(not run.name for run in runs) > MOST_RUNS or _size(runs) > MOST_RESULTS:
        spare = [number for number in range(1, len(runs) - 1) if not runs[number].name]
        if not spare:
            break
        del runs[min(spare, key=lambda n: (max(n + _RECENT - len(runs), -1), runs[n + 1].time - runs[n].time))]
    return tuple(runs)


def _size(runs: list[Run]) -> int:
    return sum(len(changed_outcomes(*pair)) for pair in pairwise([{}, *(run.outcomes for run in runs)]))


def changed_outcomes(before: Mapping[str, Outcome], after: Mapping[str, Outcome]) -> dict[str, Outcome | None]:
    """Return what turns some outcomes into others. None stands for a sentence that has gone."""
    return {key: after.get(key) for key, _ in before.items() ^ after.items()}


def united(runs: Iterable[Run], *others: Iterable[Run]) -> tuple[Run, ...]:
    """Add to some runs those of other copies of the history, without the names that they have there."""
    further = {run.time: replace(run, name="") for each in others for run in each}
    return thinned([run for _, run in sorted((further | {run.time: run for run in runs}).items())])


@dataclass(frozen=True)
class RunResult:
    """A sentence's number of parses in one run, or 0 if it was not accepted."""

    sentence: Sentence
    count: int | float

    @property
    def tokens(self) -> tuple[str, ...]:
        return self.sentence.tokens

    @property
    def count_text(self) -> str:
        return count_text(self.count)


class RunDifference(NamedTuple):
    """One sentence in both runs."""

    old: RunResult
    new: RunResult


@dataclass(frozen=True)
class RunComparison:
    """What changed from one run to another, in the terms of a Comparison.

    `added` and `removed` count the sentences that only one run has; they are None unless both are complete.
    `unlisted` counts those that changed, and that the corpus no longer has.
    """

    old: Run
    new: Run
    added: int | None
    removed: int | None
    unlisted: int
    gained: tuple[RunDifference, ...] = ()
    lost: tuple[RunDifference, ...] = ()
    more_ambiguous: tuple[RunDifference, ...] = ()
    less_ambiguous: tuple[RunDifference, ...] = ()
    bad_let_in: tuple[RunDifference, ...] = ()
    bad_shut_out: tuple[RunDifference, ...] = ()


def compare_runs(old: Run, new: Run, corpus: Corpus) -> RunComparison:
    """List the sentences whose results differ between two runs. A run keeps no words, so they come from `corpus`."""
    numbers, found, unlisted = sample_of(corpus), dict[str, list[RunDifference]](), 0
    for key in sorted(old.outcomes.keys() & new.outcomes.keys(), key=lambda key: numbers.get(key, math.inf)):
        before, after = old.outcomes[key], new.outcomes[key]
        kinds = changes_of_count(before.parses, after.parses, after.is_bad)
        unlisted += bool(kinds) and key not in numbers
        for kind in kinds if key in numbers else ():
            sentence = corpus.sentences[numbers[key]]
            pair = RunDifference(RunResult(sentence, before.parses), RunResult(sentence, after.parses))
            found.setdefault(kind, []).append(pair)
    added, removed = (
        len(one.outcomes.keys() - other.outcomes.keys()) if old.is_complete and new.is_complete else None
        for one, other in ((new, old), (old, new))
    )
    return RunComparison(old, new, added, removed, unlisted, **{kind: tuple(pairs) for kind, pairs in found.items()})
