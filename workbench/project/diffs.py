"""Unified diffs between two texts of a grammar."""

import difflib
import io
import os
import re
from collections.abc import Iterator
from pathlib import Path

from workbench.files.text import TextFile, split_lines
from workbench.notations.text import GrammarText
from workbench.project.grammar_files import GrammarFiles, texts_of
from workbench.project.history import splice_between

_CONTEXT = 2  # lines
_FIRST_LINE = re.compile(r"(?<=[-+])\d+")  # of a hunk, on either side


def unified_diff(files: GrammarFiles, text: GrammarText) -> str:
    """Return the changes from the saved files to `text`, file by file."""
    saved, lines = texts_of(files.saved), list[str]()
    for file in files.changed(text):
        lines += _changed_lines(files.name_of(file.source), saved[file.source], file.text)
    return "\n".join(lines)


def _changed_lines(name: str, old: str, new: str) -> Iterator[str]:
    """Compare only the stretch with the changes. difflib takes a second for the whole of a long file."""
    splice = splice_between(old, new)
    start, lines = max(splice.first - _CONTEXT, 0), split_lines(old)
    stop = splice.first + len(splice.old)
    before, after = lines[start : splice.first], lines[stop : stop + _CONTEXT]
    sides = ([*before, *each, *after] for each in (splice.old, splice.new))
    for line in difflib.unified_diff(next(sides), next(sides), name, name, "saved", "now", _CONTEXT, ""):
        yield _FIRST_LINE.sub(lambda found: str(int(found[0]) + start), line) if line.startswith("@@") else line


def patch(old: GrammarText, new: GrammarText) -> bytes:
    """Return a diff for `git apply` or `patch -p0`, in the files' own encodings and line ends.

    Its paths start at the root of the files' repository, or else at the present folder if they lie in that.
    """
    known, lines = {file.source: file for file in old.files}, list[bytes]()
    pairs = [(known.get(file.source, TextFile("", file.source)), file) for file in new.files]
    pairs = [(before, after) for before, after in pairs if before.text != after.text]
    paths = [_followed(Path(after.source)) for _, after in pairs]
    for (before, after), path in zip(pairs, paths, strict=True):
        name = os.fsencode(path.relative_to(_root_of(path, paths)).as_posix())
        name = b"./" + name + b"\t" * (b" " in name)  # git drops the dot, and the tab ends a name with spaces
        old_name = name if after.source in known else b"/dev/null"
        sides = (io.BytesIO(before.encode(each.text)).readlines() for each in (before, after))
        lines += difflib.diff_bytes(difflib.unified_diff, next(sides), next(sides), old_name, name)
    return b"".join(line if line.endswith(b"\n") else line + b"\n\\ No newline at end of file\n" for line in lines)


def _followed(path: Path) -> Path:
    """Follow links, as git needs, unless they lead to no repository."""
    real = path.resolve()
    return (
        real if any((folder / ".git").exists() for folder in real.parents) else Path(os.path.normpath(path.absolute()))
    )


def _root_of(path: Path, paths: list[Path]) -> Path:
    repositories = (folder for folder in path.parents if (folder / ".git").exists())
    folders = (each for each in (Path.cwd(), *path.parents) if all(each in other.parents for other in paths))
    return next(repositories, None) or next(folders, path.parent)
