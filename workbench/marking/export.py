"""Writing a class's marks into a folder: the teacher's table, and apart from it a page for each student."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from workbench.execution.steps import Progress, Steps, finish
from workbench.files.text import StrPath, read_bytes, write_atomically, writing
from workbench.marking.feedback import html_feedback, student_of
from workbench.marking.marking import PAGES, TABLE, Marking, is_earlier_output
from workbench.marking.table import marks_csv
from workbench.notations.portable import unused_name
from workbench.problems import refusal
from workbench.project.sources import same_file

_LONGEST_NAME = 160  # bytes
_DEVICE = re.compile(r"con|prn|aux|nul|(?:com|lpt)\d", re.IGNORECASE)  # Windows has no files of these names


def write_marks(marking: Marking, folder: StrPath) -> None:
    """Write `marks.csv`, and each student's page under `feedback`, and remove the other pages of an earlier run.

    Raises InputError rather than replace an input, or a file that no earlier run wrote.
    """
    finish(write_marks_steps(marking, folder))


def write_marks_steps(marking: Marking, folder: StrPath) -> Steps[None]:
    """`write_marks`, as steps."""
    table, *pages = targets(marking, folder)
    for target in filter(Path.exists, (table, *pages)):
        if any(same_file(target, each) for each in marking.inputs):
            raise refusal(str(target), "the output would replace this input file")
        if not (target.is_file() and is_earlier_output(str(target), read_bytes(target))):
            raise refusal(str(target), "the output would replace this file, which is not as `mark` wrote it. Move it")
    with writing(folder):
        Path(folder, PAGES).mkdir(parents=True, exist_ok=True)
        for stale in set(_earlier_pages(Path(folder, PAGES))).difference(pages):
            stale.unlink()
    write_atomically(table, marks_csv(marking.marks, [f"{PAGES}/{page.name}" for page in pages]))
    for done, (mark, page) in enumerate(zip(marking.marks, pages, strict=True)):
        yield Progress("Writing the feedback", done, len(pages))
        write_atomically(page, html_feedback(mark).encode(errors="replace"))


def targets(marking: Marking, folder: StrPath) -> list[Path]:
    """List the files that would be written: the table, and then each mark's page."""
    names = _file_names([mark.name for mark in marking.marks])
    return [Path(folder, TABLE), *(Path(folder, PAGES, f"{name}.html") for name in names)]


def _earlier_pages(folder: Path) -> Iterator[Path]:
    """Yield the pages that an earlier run wrote. A copy under another name is the teacher's."""
    for path in filter(Path.is_file, folder.glob("*.html")):
        name = student_of(path.read_bytes())
        if name is not None and unicodedata.normalize("NFC", path.stem) in (_plain(name), _with_digest(name)):
            yield path


def _file_names(names: Sequence[str]) -> list[str]:
    """Give each name a spelling that no other student gets, in this run or a later one, although case is ignored."""
    uses = Counter(_plain(name).casefold() for name in names)
    found, taken = [], set[str]()
    for name in names:
        is_clear = _plain(name) == unicodedata.normalize("NFC", name) and uses[_plain(name).casefold()] == 1
        own = _plain(name) if is_clear else _with_digest(name)
        key = unused_name(own.casefold(), taken)
        taken.add(key)
        found.append(own + key.removeprefix(own.casefold()))
    return found


def _plain(name: str) -> str:
    """Spell a name so that every system takes it for a file's."""
    composed = unicodedata.normalize("NFC", name)
    letters = (c if c in " -.()" or unicodedata.category(c)[0] in "LMN" else "_" for c in composed)
    plain = "".join(letters).encode()[:_LONGEST_NAME].decode(errors="ignore").strip(" -_.") or "student"
    return plain.replace(".", "_") + "_" if _DEVICE.fullmatch(plain.partition(".")[0]) else plain


def _with_digest(name: str) -> str:
    return f"{_plain(name)}-{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:6]}"
