"""Marking a whole class."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from workbench.execution.steps import Progress, Steps, finish
from workbench.grammar.grammar import Grammar
from workbench.grammar.lint import deriving
from workbench.grammar.rival_files import MERGED, rival_files
from workbench.grammar.sentences import Corpus
from workbench.marking.groups import with_groups
from workbench.marking.hand_ins import File
from workbench.marking.marks import Mark, mark_one
from workbench.marking.reading import MarkingOptions
from workbench.marking.submissions import collect_steps
from workbench.notations.loading import GrammarPaths
from workbench.parsing.coverage import check_steps
from workbench.problems import InputError, Problem, counted, refusal
from workbench.project.sources import same_file

TABLE, PAGES = "marks.csv", "feedback"  # in the folder that the marks are written to
_SIGNS = {TABLE: b"Student", PAGES: b"<title>Feedback for "}  # near the start of what an earlier run wrote
_USUAL = MarkingOptions()


@dataclass(frozen=True, eq=False)
class Marking:
    """A class's `marks`, in the order of the files.

    `passed_over` lists the files beside a student's grammar, and `inputs` every file, so that none is written over.
    `warnings` are about the solution.
    """

    marks: tuple[Mark, ...]
    passed_over: tuple[str, ...]
    warnings: tuple[Problem, ...]
    inputs: tuple[str, ...] = field(repr=False)

    @property
    def groups(self) -> list[list[Mark]]:
        """The students with the same mistake, by their marks' `group`."""
        numbers = sorted({mark.group for mark in self.marks if mark.group})
        return [[mark for mark in self.marks if mark.group == number] for number in numbers]

    def __str__(self) -> str:
        equal, failed = sum(mark.is_equal for mark in self.marks), sum(bool(mark.errors) for mark in self.marks)
        counts = f"{equal:,} with no difference found, {len(self.marks) - equal - failed:,} wrong"
        return f"{counted(len(self.marks), 'submission')}: {counts}" + f", {failed:,} not marked" * bool(failed)


def mark(
    solution: Grammar, submissions: GrammarPaths, suite: Corpus | None = None, *, options: MarkingOptions = _USUAL
) -> Marking:
    """Compare each student's grammar with the solution, and with a test suite if there is one.

    `submissions` are files, folders or zip archives. One that cannot be read, or takes too long, gets a mark with its
    `errors`. Raises InputError if there are none at all, or if the solution is of no use.
    """
    return finish(mark_steps(solution, submissions, suite, options=options))


def mark_steps(
    solution: Grammar, submissions: GrammarPaths, suite: Corpus | None = None, *, options: MarkingOptions = _USUAL
) -> Steps[Marking]:
    """`mark`, as steps. Their `partial` results are the marks so far, without groups."""
    warnings = yield from _check_solution(solution, suite)
    paths = [os.fspath(each) for each in ([submissions] if isinstance(submissions, str | os.PathLike) else submissions)]
    teachers = list(dict.fromkeys(filter(None, _sources(solution, suite))))
    collection = yield from collect_steps(paths, options, partial(_is_teachers, teachers))
    marks: list[Mark] = []
    for submission in collection.submissions:
        progress = Progress(f"Marking {submission.name[:40]}", len(marks), len(collection.submissions))
        marks.append((yield from _shown_as(progress, mark_one(solution, submission, suite, options.seconds))))
        yield replace(progress, done=len(marks), partial=tuple(marks))
    marks = yield from with_groups(marks, options.seconds)
    return Marking(tuple(marks), tuple(collection.passed_over), warnings, (*teachers, *paths, *collection.files))


def _check_solution(solution: Grammar, suite: Corpus | None) -> Steps[tuple[Problem, ...]]:
    """Refuse a solution by which everyone would be wrong, and warn of sentences on which it fails the suite."""
    if any(problem.kind == MERGED for problem in rival_files(solution)):
        raise refusal(str(Path(solution.source).parent), "this holds several grammars. The solution comes first")
    if solution.start not in deriving(solution, words=True):
        raise refusal(solution.source, "the solution accepts no sentence at all. `workbench lint` says why")
    surprises = (yield from check_steps(solution, suite or Corpus(()))).surprises
    places = ((each.sentence.source or (suite.source if suite else ""), each.sentence) for each in surprises)
    return tuple(
        Problem(source, sentence.line, f"the solution itself fails the suite on “{sentence}”", "warning", "suite")
        for source, sentence in places
    )


def _sources(solution: Grammar, suite: Corpus | None) -> Iterator[str]:
    yield from (solution.source, solution.start_source, *(rule.source for rule in solution.rules))
    if suite is not None:
        yield from (suite.source, *(sentence.source for sentence in suite))


def _is_teachers(teachers: Sequence[str], file: File) -> bool:
    """Whether a file among the submissions is the solution, the suite, or the marks of an earlier run."""
    if sign := _SIGNS.get(PAGES if Path(file.source).parent.name == PAGES else file.name):
        with contextlib.suppress(InputError):
            if sign in file.read()[:1000]:
                return True
    return any(same_file(file.source, each) for each in teachers)


def _shown_as(progress: Progress, steps: Steps[Mark]) -> Steps[Mark]:
    """Run steps, and report the same progress for each, so that the bar is that of the whole class."""
    with contextlib.closing(steps):
        while True:
            try:
                next(steps)
            except StopIteration as stop:
                result: Mark = stop.value
                return result
            yield progress
