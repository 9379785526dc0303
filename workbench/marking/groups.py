"""Finding the students who made the same mistake, however they wrote it."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace

from workbench.evaluation.distinction import distinguish_steps
from workbench.execution.steps import Progress, Steps
from workbench.execution.time_limit import TimeLimit
from workbench.marking.guards import as_input_error
from workbench.marking.marks import Mark
from workbench.parsing.parser import Parser
from workbench.problems import InputError


def with_groups(marks: Sequence[Mark], seconds: float) -> Steps[list[Mark]]:
    """Number the groups of two or more, the largest first.

    No sentence is found that tells a group's grammars apart. If they equal the solution too, they are needlessly
    ambiguous on the same shortest sentence.
    """
    groups: list[list[Mark]] = []
    for done, mark in enumerate(marks):
        yield Progress("Grouping the mistakes", done, len(marks))
        if not mark.errors and (mark.is_needlessly_ambiguous or not mark.is_equal):
            own = None
            with contextlib.suppress(InputError), as_input_error(mark.file, "grouping it", seconds):
                own = yield from TimeLimit(seconds).run(_group_of(mark, groups))
            if own is None:
                groups.append(own := [])
            own.append(mark)
    shared = sorted((group for group in groups if group[1:]), key=len, reverse=True)
    numbers = {mark: number for number, group in enumerate(shared, 1) for mark in group}
    return [replace(mark, group=numbers.get(mark)) for mark in marks]


def _group_of(mark: Mark, groups: Sequence[list[Mark]]) -> Steps[list[Mark] | None]:
    assert mark.grammar
    parser = Parser(mark.grammar)
    for group in groups:
        if (first := group[0]).grammar and _lengths(first) == _lengths(mark) and _errs_like(parser, first):
            found = None if mark.is_equal else (yield from distinguish_steps(first.grammar, parser, top=1))
            if not (found and (found.only_old or found.only_new)):
                return group
    return None


def _lengths(mark: Mark) -> list[int | None]:
    """The lengths of its shortest wrong sentences, or of the ambiguous one where that is all that is wrong."""
    ambiguous = mark.ambiguity.tokens if mark.ambiguity and mark.is_equal else None
    firsts = (*(next(iter(each), None) for each in (mark.wrongly_accepted, mark.wrongly_rejected)), ambiguous)
    return [None if tokens is None else len(tokens) for tokens in firsts]


def _errs_like(parser: Parser, other: Mark) -> bool:
    if other.is_equal:
        return bool(other.ambiguity and parser.parse(other.ambiguity.tokens or ()).count > 1)
    accepts_too = all(parser.parse(tokens).parsed for tokens in other.wrongly_accepted)
    return accepts_too and not any(parser.parse(tokens).parsed for tokens in other.wrongly_rejected)
