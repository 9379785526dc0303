"""Writing a class's marks into a folder: the teacher's table, and apart from it a page for each student."""

import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from workbench.execution.steps import Progress, Steps, finish
from workbench.files.text import StrPath, write_atomically, writing
from workbench.marking.feedback import html_feedback
from workbench.marking.marking import PAGES, TABLE, Marking
from workbench.marking.table import marks_csv
from workbench.notations.portable import unused_name
from workbench.problems import refusal
from workbench.project.sources import same_file

_LONGEST_NAME = 160  # bytes
_DEVICE = re.compile(r"con|prn|aux|nul|(?:com|lpt)\d", re.IGNORECASE)  # Windows has no files of these names


def write_marks(marking: Marking, folder: StrPath) -> None:
    """Write `marks.csv`, and each student's page under `feedback`. Raises InputError rather than replace an input."""
    finish(write_marks_steps(marking, folder))


def write_marks_steps(marking: Marking, folder: StrPath) -> Steps[None]:
    """`write_marks`, as steps."""
    table, *pages = targets(marking, folder)
    for target in filter(Path.exists, (table, *pages)):
        if any(same_file(target, each) for each in marking.inputs):
            raise refusal(str(target), "the output would replace this input file")
    with writing(folder):
        Path(folder, PAGES).mkdir(parents=True, exist_ok=True)
    write_atomically(table, marks_csv(marking.marks, [f"{PAGES}/{page.name}" for page in pages]))
    for done, (mark, page) in enumerate(zip(marking.marks, pages, strict=True)):
        yield Progress("Writing the feedback", done, len(pages))
        write_atomically(page, html_feedback(mark).encode(errors="replace"))


def targets(marking: Marking, folder: StrPath) -> list[Path]:
    """List the files that would be written: the table, and then each mark's page."""
    names = _file_names(mark.name for mark in marking.marks)
    return [Path(folder, TABLE), *(Path(folder, PAGES, f"{name}.html") for name in names)]


def _file_names(names: Iterable[str]) -> list[str]:
    """Spell names so that every system takes them, and tells them apart although it ignores case."""
    found, taken = [], set[str]()
    for name in names:
        letters = (
            c if c in " -" or unicodedata.category(c)[0] in "LMN" else "_" for c in unicodedata.normalize("NFC", name)
        )
        plain = "".join(letters).encode()[:_LONGEST_NAME].decode(errors="ignore").strip(" -_") or "student"
        plain += "_" * bool(_DEVICE.fullmatch(plain))
        key = unused_name(plain.casefold(), taken)
        taken.add(key)
        found.append(plain + key.removeprefix(plain.casefold()))
    return found
