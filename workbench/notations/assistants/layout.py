"""What the layouts of assistants' folders have in common."""

import contextlib
import os
import re
from collections.abc import Sequence
from pathlib import Path

from workbench.files.folders import HIDDEN
from workbench.problems import InputError, Problem

LANGUAGE = re.compile(r"[a-z]{2,3}(?:[-_][A-Za-z0-9]{2,4})?")


def entries_of(folder: Path) -> list[Path]:
    """List what a folder holds, by name. Anything else holds nothing."""
    with contextlib.suppress(OSError, ValueError):
        return sorted(each for each in folder.iterdir() if not each.name.startswith(HIDDEN))
    return []


def name_of(path: Path) -> str:
    """Return the last part of a path, even of `.`."""
    return Path(os.path.abspath(path)).name  # noqa: PTH100  # a link keeps its own name


def only_language(path: str, languages: Sequence[Path]) -> Path:
    """Return the one grammar that a path holds. Raises InputError if it holds one for each of several languages."""
    if languages[1:]:
        example = next((each for each in languages if each.name.startswith("en")), languages[0])
        message = f"which language? Give one, such as {example}. There are {', '.join(e.stem for e in languages)}"
        raise InputError([Problem(path, 1, message, kind="language")])
    return languages[0]
