"""The teacher's table: the words of each cell, for the terminal, the window and a spreadsheet alike."""

import os
import sys
from collections.abc import Callable, Sequence
from pathlib import PurePath
from textwrap import shorten

from workbench.files.csv_export import dumps_csv
from workbench.files.names import printable
from workbench.grammar.lint import listed
from workbench.grammar.trees import Tree
from workbench.marking.marks import Mark
from workbench.marking.trials import Tokens
from workbench.problems import Problem, counted, short_path

_MOST_PROBLEMS = 3
_LONGEST_TREE = 2000  # characters


def quoted(tokens: Tokens) -> str:
    """Write a sentence. The quotes also keep a spreadsheet from taking `1 - 2` for a date."""
    return f"“{printable(' '.join(tokens))}”" if tokens else "the empty sentence"


def reach(searched_to: int | None) -> str:
    return "at any length" if searched_to is None else f"up to {counted(searched_to, 'word')}"


def result(mark: Mark) -> str:
    if mark.errors:
        return "cut off" if mark.is_cut_off else "not marked" if mark.grammar else "unreadable"
    if mark.is_equal:
        return "equal" if mark.searched_to is None else f"equal {reach(mark.searched_to)}"
    if mark.wrongly_accepted and mark.wrongly_rejected:
        return "wrong both ways"
    return "accepts too much" if mark.wrongly_accepted else "accepts too little"


def suite(mark: Mark) -> str:
    return "{:,} of {:,}".format(*mark.suite_score) if mark.suite_score else ""


def wrongly_accepted(mark: Mark) -> str:
    return _shortest(mark, mark.wrongly_accepted)


def wrongly_rejected(mark: Mark) -> str:
    return _shortest(mark, mark.wrongly_rejected)


def _shortest(mark: Mark, sentences: Sequence[Tokens]) -> str:
    if not sentences:
        return ""
    return quoted(sentences[0]) + ("" if mark.is_shortest(sentences[0]) else " (the shortest found)")


def ambiguous(mark: Mark) -> str:
    if not mark.ambiguity or mark.ambiguity.tokens is None:
        return ""
    return quoted(mark.ambiguity.tokens) + " (in the solution too)" * mark.solution_is_ambiguous


def unambiguous(mark: Mark) -> str:
    """Say how far a grammar without an ambiguous sentence was searched."""
    found = mark.ambiguity
    return f"none {reach(found.searched_to)}" if found and found.tokens is None and found.searched_to > 0 else ""


def hint(mark: Mark) -> str:
    if mark.hint is None:
        return "" if mark.is_equal or mark.errors else "none found"
    return "in part: " * (not mark.hint.is_complete) + printable("; ".join(mark.hint.for_teacher()))


def effect(mark: Mark) -> str:
    """Say what comparing again has shown of the hint."""
    if (found := mark.hint) is None:
        return ""
    if found.is_complete:
        size = "the smallest repair" if found.is_smallest else "the smallest repair found"
        return f"{size}: the grammar then equals the solution {reach(found.after.searched_to)}"
    left = min((each.tokens for each in (*found.after.only_old, *found.after.only_new)), key=len)
    return f"mends {quoted(found.mends[0])}, but then {quoted(left)} is wrong"


def problem_text(problem: Problem, mark: Mark) -> str:
    """Write a problem without the folders on the teacher's machine."""
    folder = os.path.join(PurePath(mark.file).parent, "")  # noqa: PTH118  # it ends in a separator
    message = problem.message if PurePath(folder) == PurePath() else problem.message.replace(folder, "")
    return printable(f"{PurePath(problem.source).name}:{problem.line}: {message}")


def remarks(mark: Mark) -> str:
    """List the first errors, or else the first warnings."""
    problems = mark.errors or mark.warnings
    more = [f"and {len(problems) - _MOST_PROBLEMS:,} more"] if problems[_MOST_PROBLEMS:] else []
    return "; ".join([*(problem_text(each, mark) for each in problems[:_MOST_PROBLEMS]), *more])


def group(mark: Mark) -> str:
    return str(mark.group or "")


def passed_over(files: Sequence[str]) -> str:
    return f"passed over {printable(listed(list(map(short_path, files)), 'and'))}" if files else ""


def findings(mark: Mark, with_trees: bool = False) -> list[tuple[str, str]]:
    """List all that there is to say of a mark beside its result, each with a title."""
    nothing = "" if mark.errors or mark.is_equal else f"nothing {reach(mark.searched_to)}"
    cells = {
        "wrongly accepts": wrongly_accepted(mark) or nothing,
        "wrongly rejects": wrongly_rejected(mark) or nothing,
        "ambiguous": ambiguous(mark),
        "first tree": _tree(mark, 0) * with_trees,
        "second tree": _tree(mark, 1) * with_trees,
        "hint": hint(mark),
        "checked": effect(mark),
        "error" if mark.errors else "warning": remarks(mark),
    }
    return [(title, text) for title, text in cells.items() if text]


def brackets(tree: Tree) -> str:
    """Write a tree on one line, with its features, in which alone two trees may differ."""
    return printable(shorten(tree.pretty(sys.maxsize), _LONGEST_TREE, placeholder=" …"))


def _tree(mark: Mark, number: int) -> str:
    return "".join(map(brackets, mark.ambiguity.trees[number : number + 1] if mark.ambiguity else ()))


def _searched_to(mark: Mark) -> str:
    return "" if mark.errors else "any length" if mark.searched_to is None else str(mark.searched_to)


_COLUMNS: dict[str, Callable[[Mark], str]] = {
    "Student": lambda mark: mark.name,
    "Result": result,
    "Suite passed": lambda mark: str(mark.suite_score[0]) if mark.suite_score else "",
    "Suite total": lambda mark: str(mark.suite_score[1]) if mark.suite_score else "",
    "Wrongly accepts": wrongly_accepted,
    "Wrongly rejects": wrongly_rejected,
    "Compared up to": _searched_to,
    "Ambiguous": lambda mark: ambiguous(mark) or unambiguous(mark),
    "First tree": lambda mark: _tree(mark, 0),
    "Second tree": lambda mark: _tree(mark, 1),
    "Hint": hint,
    "Hint checked": effect,
    "Group": group,
    "Remarks": remarks,
    "File": lambda mark: printable(mark.file),
}


def marks_csv(marks: Sequence[Mark], pages: Sequence[str]) -> bytes:
    """Write the table for a spreadsheet, with the name of each student's page."""
    rows = [[*(cell(mark) for cell in _COLUMNS.values()), page] for mark, page in zip(marks, pages, strict=True)]
    return dumps_csv([[*_COLUMNS, "Feedback"], *rows], [False] * (len(_COLUMNS) + 1))
