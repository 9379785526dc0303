"""Deciding which of the handed-in files are one student's grammar, and what each student is called."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from workbench.execution.steps import Progress, Steps
from workbench.files.names import printable, short_names
from workbench.marking.hand_ins import File, Folder, hand_in_at
from workbench.marking.reading import Attempt, MarkingOptions, confined, read_file, read_together
from workbench.problems import InputError, refusal


class Submission(NamedTuple):
    """One row to mark. `place` is the file or folder that it is called after."""

    place: str
    is_file: bool
    attempt: Attempt
    name: str = ""


class Collection(NamedTuple):
    """The `submissions`, all the `files` that were found, and those of them that were `passed_over`."""

    submissions: list[Submission]
    files: list[str]
    passed_over: list[str]


def collect_steps(
    paths: Sequence[str], options: MarkingOptions, is_teachers: Callable[[File], bool]
) -> Steps[Collection]:
    """Find and read the submissions. Inside folders, what `is_teachers` is left out. Raises InputError without any."""
    yield Progress("Finding the submissions")
    if not paths:
        raise ValueError("there must be at least one submission")
    if not any(map(os.path.lexists, paths)):
        raise InputError(p for path in paths for p in refusal(path, "there is no such file or folder").problems)
    named = [hand_in_at(path) for path in {os.path.abspath(path): path for path in paths}.values()]  # noqa: PTH100
    for folder in (each for each in named if isinstance(each, Folder)):
        _leave_out(folder, is_teachers)
    files = list(Folder("", named).files())
    attempts: dict[File, list[Attempt]] = {}
    for done, file in enumerate(files):
        yield Progress("Reading the submissions", done, len(files))
        if file in named or fnmatchcase(file.name.casefold(), (options.only or "*").casefold()):
            attempts[file] = read_file(file, options)
    sorter = _Sorter(attempts, options)
    found = [each for member in named for each in sorter.of_named(member, is_alone=len(named) == 1)]
    if not found:
        raise refusal(paths[0], f"no file here is called {options.only}" if files else "this holds no submissions")
    used = {os.path.normpath(source) for each in found for source in each.attempt.sources}
    sources = [file.source for file in files]
    return Collection(_with_names(found), sources, [each for each in sources if os.path.normpath(each) not in used])


def _leave_out(folder: Folder, is_unwanted: Callable[[File], bool]) -> None:
    """Remove files, and the folders that held nothing else."""
    kept: list[File | Folder] = []
    for member in folder.members:
        if isinstance(member, File):
            kept += [] if is_unwanted(member) else [member]
        else:
            was_empty = not member.members
            _leave_out(member, is_unwanted)
            kept += [member] if member.members or was_empty else []
    folder.members = kept


class _Sorter:
    """Sorts files into submissions, given what each of the wanted ones gave when it was read alone."""

    def __init__(self, attempts: dict[File, list[Attempt]], options: MarkingOptions) -> None:
        self._attempts, self._options = attempts, options

    def of_named(self, member: File | Folder, is_alone: bool) -> list[Submission]:
        """A folder that the teacher names is a class's, unless it holds just one grammar."""
        if isinstance(member, File):
            return self._of_file(member)
        if member.error and is_alone:
            raise member.error
        if (
            is_alone
            and len(member.members) == 1
            and isinstance(inner := member.members[0], Folder)
            and inner.members[1:]
        ):
            return self.of_named(inner, is_alone)  # an archive of a folder
        own = self._of_student(member)
        if len(own) == 1 and (not is_alone or own[0].attempt.sources[1:]):
            return own
        return self._of_class(member)

    def _of_class(self, folder: Folder) -> list[Submission]:
        rows = (self._of_file(each) if isinstance(each, File) else self._of_student(each) for each in folder.members)
        return [row for own in rows for row in own]

    def _of_file(self, file: File) -> list[Submission]:
        return [Submission(file.source, True, confined(each, [file.source])) for each in self._attempts.get(file, ())]

    def _of_student(self, folder: Folder) -> list[Submission]:
        """Give a student's folder one row, or one for each of several grammars in it."""
        grammars, own = self._grammars(folder), [file.source for file in folder.files()]
        if folder.error or not grammars:
            return [Submission(folder.source, False, self._why_none(folder))]
        if whole := grammars[0] if len(grammars) == 1 else read_together(grammars, self._options):
            return [Submission(folder.source, False, confined(whole, own))]
        holders = [each for each in folder.members if self._grammars(Folder("", [each]))]
        if holders[1:] and all(isinstance(each, Folder) for each in holders):
            return self._of_class(folder)  # a section, with a folder for each of its students
        return [Submission(each.source, True, confined(each, own)) for each in grammars]

    def _attempts_in(self, folder: Folder) -> Iterator[Attempt]:
        return (attempt for file in folder.files() for attempt in self._attempts.get(file, ()))

    def _grammars(self, folder: Folder) -> list[Attempt]:
        """List what is a grammar or is named as one, or else whatever has rules with mistakes."""
        attempts = list(self._attempts_in(folder))
        return [each for each in attempts if each.is_meant_as_grammar] or [each for each in attempts if each.text]

    def _why_none(self, folder: Folder) -> Attempt:
        attempts, archives = list(self._attempts_in(folder)), [m for m in folder.members if isinstance(m, Folder)]
        if error := next((each.error for each in (folder, *archives) if each.error), None):
            return Attempt(folder.source, errors=error.problems)
        if attempts:
            return replace(attempts[0], errors=tuple(problem for each in attempts for problem in each.errors))
        cause = f"no file here is called {self._options.only}" if any(folder.files()) else "nothing was handed in"
        return Attempt(folder.source, errors=refusal(folder.source, cause).problems)


def _with_names(submissions: Sequence[Submission]) -> list[Submission]:
    """Call each by its path without the folders that all share, and without its suffix if that tells nothing."""
    paths = short_names(each.place for each in submissions)
    stems = {each.place: _without_suffix(paths[each.place], each.is_file) for each in submissions}
    uses, named = Counter(stems.values()), []
    for each in submissions:
        name = stems[each.place] if uses[stems[each.place]] == 1 else paths[each.place]
        part = f" ({each.attempt.part})" if each.attempt.part else ""
        named.append(each._replace(name=printable(name + part)))
    return named


def _without_suffix(path: str, is_file: bool) -> str:
    """A folder such as `j.smith` has none, but an archive on the way has."""
    stem = path.removesuffix(Path(path).suffix) if is_file else path
    return re.sub(r"(?i)\.zip(?=/|$)", "", stem)
