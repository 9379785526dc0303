"""Listing the files below a folder."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from workbench.problems import refusal

HIDDEN = (".", "~$", "__MACOSX", "__pycache__")


def files_below(folder: str | Path) -> Iterator[Path]:
    """List the files below a folder that are not hidden, in the order of their names, with 2 before 10.

    A link to a folder is followed. One that would lead to the same files again is listed instead, like a broken one.
    Raises InputError for a folder that cannot be read.
    """

    def refuse(error: OSError) -> None:
        raise refusal(error.filename, f"cannot read the folder: {error.strerror}")

    roots = [Path(os.path.realpath(folder))]

    def is_repetition(path: Path) -> bool:
        if not path.is_symlink():
            return False
        target = Path(os.path.realpath(path))
        if any(target.is_relative_to(root) or root.is_relative_to(target) for root in roots):
            return True
        roots.append(target)
        return False

    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        shown = in_order(folders)
        repeated = [name for name in shown if is_repetition(Path(parent, name))]
        folders[:] = [name for name in shown if name not in repeated]
        yield from (Path(parent, name) for name in in_order(names + repeated))


def in_order(names: list[str]) -> list[str]:
    """Sort names with 2 before 10, and leave out the hidden ones."""

    def natural(name: str) -> tuple[str, str]:
        return re.sub("[0-9]+", lambda number: number[0].zfill(20), name.casefold()), name

    return sorted((name for name in names if not name.startswith(HIDDEN)), key=natural)
