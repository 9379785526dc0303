"""Where the files of a Rhasspy profile lie."""

import contextlib
import os
import re
from pathlib import Path

from workbench.files.folders import files_below
from workbench.files.text import read_text
from workbench.notations.assistants.layout import LANGUAGE, entries_of, name_of
from workbench.problems import InputError

SENTENCES, INTENTS, SLOTS, PROGRAMS = "sentences.ini", "intents", "slots", "slot_programs"
_PROFILE_NAME = re.compile(r"(?:ca|cs|de|el|en|es|fr|hi|it|nl|pl|pt|ru|sv|vi|zh)(?:[-_][A-Za-z]{2})?")
_SETTING = re.compile(r'"language"\s*:\s*"([\w-]+)"')


def ini_files(profile: Path) -> list[Path]:
    """List a profile's files of sentences."""
    main = [each for each in entries_of(profile) if each.name == SENTENCES]
    further = files_below(profile / INTENTS) if entries_of(profile / INTENTS) else ()
    return [*main, *(each for each in further if each.suffix == ".ini")]


def profiles_in(folder: Path) -> list[Path]:
    """List the profiles that a folder is or holds."""
    if ini_files(folder):
        return [folder]
    inner = entries_of(folder / "profiles") or entries_of(folder)
    return [each for each in inner if LANGUAGE.fullmatch(each.name) and ini_files(each)]


def profile_of(source: str) -> Path:
    """Return the folder that holds the slots for a file of sentences."""
    folder = Path(source).parent
    return Path(os.path.normpath(folder / "..")) if name_of(folder) == INTENTS else folder


def slot_files(profile: Path) -> list[Path]:
    return [each for each in files_below(profile / SLOTS) if each.is_file()] if entries_of(profile / SLOTS) else []


def language_of(profile: Path) -> str:
    """Return the language that a profile's settings name, or else its folder, or else English."""
    with contextlib.suppress(InputError):
        if found := _SETTING.search(read_text(profile / "profile.json").text):
            return found[1]
    return name if _PROFILE_NAME.fullmatch(name := name_of(profile)) else "en"
