"""How a person overrules the way that a grammar is read: `textbook,brackets=optional`, for instance."""

import os
from collections.abc import Collection, Mapping

from workbench.notations.base import Option

OPTIONS = (
    Option("words", "quoted", "Only what is in quotes is a word"),
    Option("words", "unquoted", "Any symbol without rules is a word"),
    Option("brackets", "optional", "( ) mark an optional part"),
    Option("brackets", "group", "( ) only group"),
    Option("brackets", "words", "( ) are words"),
    Option("numbers", "weights", "Numbers in comments are weights"),
    Option("numbers", "ignored", "Only numbers in [ ] are weights"),
)
COMMA = "%2C"  # in a path
_FREE = ("start", "string", "built-in", "language")


def read_choices(text: str | None, notations: Collection[str]) -> dict[str, str]:
    """Read a notation's name, options, or both, with commas between them. Raises ValueError."""
    choices = {}
    for part in filter(None, map(str.strip, (text or "").split(","))):
        key, _, value = map(str.strip, part.partition("=") if "=" in part else ("notation", "", part))
        allowed = notations if key == "notation" else [option.value for option in OPTIONS if option.key == key]
        if not allowed and key not in _FREE:
            keys = dict.fromkeys([*(option.key for option in OPTIONS), *_FREE])
            raise ValueError(f"a notation's options are {', '.join(keys)}, not {key!r}")
        if not value or (allowed and value not in allowed):
            raise ValueError(f"{key} must be {'one of ' + ', '.join(allowed) if allowed else 'a name'}, not {value!r}")
        choices[key] = value
    return choices


def choices_text(choices: Mapping[str, str]) -> str:
    return ",".join(value if key == "notation" else f"{key}={value}" for key, value in choices.items())


def built_in_choice(wanted: str) -> str:
    """Spell a version or a path of the built-in language as a choice. A project keeps it, so a path is absolute."""
    wanted = os.path.abspath(wanted) if wanted != "none" and os.path.exists(wanted) else wanted  # noqa: PTH100, PTH110
    return f"built-in={wanted.replace(',', COMMA)}"
