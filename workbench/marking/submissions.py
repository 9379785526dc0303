"""Deciding which of the handed-in files are one student's grammar, and what each student is called."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from workbench.execution.steps import Progress, Steps
from workbench.files.names import printable, short_names
from workbench.marking.file_roles import is_named_as_notes, may_name_student
from workbench.marking.hand_ins import File, Folder, hand_in_at
from workbench.marking.misreading import DOUBT
from workbench.marking.reading import Attempt, MarkingOptions, confined, read_file, read_together
from workbench.notations.known_words import tokens_of
from workbench.problems import InputError, Problem, refusal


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
    paths: Sequence[str], options: MarkingOptions, words: Set[str], is_teachers: Callable[[File], bool]
) -> Steps[Collection]:
    """Find and read the submissions, given the solution's `words`. Raises InputError without any.

    What `is_teachers` is left out, unless nothing else is named.
    """
    yield Progress("Finding the submissions")
    if not paths:
        raise ValueError("there must be at least one submission")
    if not any(map(os.path.lexists, paths)):
        raise InputError(p for path in paths for p in refusal(path, "there is no such file or folder").problems)
    named = [hand_in_at(path) for path in {os.path.abspath(path): path for path in paths}.values()]  # noqa: PTH100
    _leave_out(others := Folder("", named), is_teachers)
    left_out = [each.source for each in named if others.members and each not in others.members]
    named = others.members or named
    files = list(Folder("", named).files())
    attempts: dict[File, list[Attempt]] = {}
    for done, file in enumerate(files):
        yield Progress("Reading the submissions", done, len(files))
        if file in named or fnmatchcase(file.name.casefold(), (options.only or "*").casefold()):
            attempts[file] = read_file(file, options, words)
    sorter = _Sorter(attempts, options, words)
    found = [each for member in named for each in sorter.of_named(member, is_alone=len(named) == 1)]
    if not found:
        raise refusal(paths[0], f"no file here is called {options.only}" if files else "this holds no submissions")
    used = {os.path.normpath(source) for each in found for source in each.attempt.sources}
    sources = [file.source for file in files]
    unused = [each for each in sources if os.path.normpath(each) not in used]
    return Collection(_with_names(found), sources, [*left_out, *unused])


def _leave_out(folder: Folder, is_unwanted: Callable[[File], bool]) -> None:
    """Remove files, and the folders that held nothing else."""
    kept: list[File | Folder] = []
    for member in folder.members:
        if isinstance(member, File):
            kept += [] if is_unwanted(member) else [member]
        else:
            was_empty = not member.members
            _leave_out(member, is_unwanted)
            kept += [member] if member.members or was_empty or member.error else []
    folder.members = kept


class _Sorter:
    """Sorts files into submissions, given what each of the wanted ones gave when it was read alone."""

    def __init__(self, attempts: dict[File, list[Attempt]], options: MarkingOptions, words: Set[str]) -> None:
        self._attempts, self._options, self._words = attempts, options, words

    def of_named(self, member: File | Folder, is_alone: bool) -> list[Submission]:
        """A folder that the teacher names is a class's, unless it holds one grammar and hides no second student."""
        if isinstance(member, File):
            return self._of_file(member)
        if member.error and is_alone:
            raise member.error
        inner = member.members[0] if len(member.members) == 1 else None
        if is_alone and isinstance(inner, Folder) and inner.members[1:]:
            # An archive of a folder stands for that folder. A real folder may be a class with one student so far.
            return self.of_named(inner, is_alone=not Path(member.source).is_dir())
        own = self._of_student(member)
        if len(own) == 1 and _is_one_students(member, own[0].attempt, is_alone):
            return own
        rows = self._of_class(member)
        return _in_doubt(rows, own[0].attempt.sources) if len(own) == 1 else rows

    def _of_class(self, folder: Folder) -> list[Submission]:
        has_sections = any(isinstance(each, Folder) and self._is_section(each) for each in folder.members)
        rows = (
            self._of_student(each) if isinstance(each, Folder) and not has_sections else self.of_named(each, False)
            for each in folder.members
        )
        return [row for own in rows for row in own]

    def _is_section(self, folder: Folder) -> bool:
        """Whether a folder holds the separate grammars of several students, each in a file or a folder of their own."""
        holders = [each for each in folder.members if self._grammars(Folder("", [each]))]
        are_folders = bool(holders[1:]) and all(isinstance(each, Folder) for each in holders)
        has_students = are_folders or len(_students_among(holders)) > 1
        return has_students and not read_together(self._grammars(folder), self._options)

    def _of_file(self, file: File) -> list[Submission]:
        return [Submission(file.source, True, confined(each, [file.source])) for each in self._attempts.get(file, ())]

    def _of_student(self, folder: Folder) -> list[Submission]:
        """Give a student's folder one row, or one for each of several grammars in it."""
        grammars, own = self._grammars(folder), [file.source for file in folder.files()]
        if folder.error or not grammars:
            return [Submission(folder.source, False, self._why_none(folder))]
        if whole := grammars[0] if len(grammars) == 1 else read_together(grammars, self._options):
            return [Submission(folder.source, False, confined(whole, own))]
        if self._is_section(folder):
            return self._of_class(folder)
        return [Submission(each.source, True, confined(each, own)) for each in grammars]

    def _attempts_in(self, folder: Folder) -> Iterator[Attempt]:
        return (attempt for file in folder.files() for attempt in self._attempts.get(file, ()))

    def _grammars(self, folder: Folder) -> list[Attempt]:
        """List what is a grammar or is named as one, or else whatever has rules with mistakes. Notes come last."""
        attempts = [each for each in self._attempts_in(folder) if each.is_meant_as_grammar or each.text]
        attempts = [each for each in attempts if not self._is_notes(each)] or attempts
        return [each for each in attempts if each.is_meant_as_grammar or each.source.endswith(".txt")] or attempts

    def _is_notes(self, attempt: Attempt) -> bool:
        """Whether a file is called notes, or is plain text whose words have nothing to do with the exercise."""
        own = tokens_of(attempt.grammar) if attempt.grammar else frozenset()
        is_text = attempt.source.lower().endswith((".txt", ".md"))
        return is_named_as_notes(attempt.source) or (is_text and bool(own) and own.isdisjoint(self._words))

    def _why_none(self, folder: Folder) -> Attempt:
        attempts, archives = list(self._attempts_in(folder)), [m for m in folder.members if isinstance(m, Folder)]
        if error := next((each.error for each in (folder, *archives) if each.error), None):
            return Attempt(folder.source, errors=error.problems)
        if attempts:
            return replace(attempts[0], errors=tuple(problem for each in attempts for problem in each.errors))
        cause = f"no file here is called {self._options.only}" if any(folder.files()) else "nothing was handed in"
        return Attempt(folder.source, errors=refusal(folder.source, cause).problems)


def _students_among(members: Sequence[File | Folder]) -> set[str]:
    """Return the names that may be students'. A single letter, as in g.cfg, is too short for that."""
    stems = {Path(each.source).stem.casefold() for each in members if may_name_student(each.source)}
    return {stem for stem in stems if len(stem) > 1 or not stem.isascii()}


def _is_one_students(folder: Folder, attempt: Attempt, is_alone: bool) -> bool:
    """Whether a named folder with just one grammar is a student's. In doubt it is not, so that nobody vanishes."""
    named = [each for each in folder.members if may_name_student(each.source)]
    if is_alone:
        stems = {Path(each.source).stem.casefold() for each in named}
        return bool(folder.members[1:]) and len(stems) < 2 and all(isinstance(each, File) for each in named)
    return len(_students_among(named)) < 2 or all(each.source in attempt.sources for each in named)


def _in_doubt(rows: Sequence[Submission], parts: Sequence[str]) -> list[Submission]:
    """Warn on the rows of files that are marked apart, although they are the `parts` of one grammar."""

    def warned(row: Submission) -> Submission:
        message = "this may be a part of one grammar with the files beside it. If so, give them a folder of their own"
        remarks = (Problem(row.attempt.source, 1, message, "warning", DOUBT), *row.attempt.remarks)
        return row._replace(attempt=replace(row.attempt, remarks=remarks))

    return [warned(row) if parts[1:] and row.is_file and row.place in parts else row for row in rows]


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
