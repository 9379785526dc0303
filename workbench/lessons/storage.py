"""Lesson files: finding, reading and saving them."""

import contextlib
import os
import re
import tomllib
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from string import Template
from typing import Any

from workbench import shipped
from workbench.files.text import StrPath, TextFile, read_text, write_atomically
from workbench.lessons.lesson import ENGINES, Lesson, LessonFile, Origin
from workbench.lessons.toml_text import spelt, value_spans, with_values
from workbench.problems import InputError, refusal
from workbench.project.settings import home

VERSION = 2
FOLDER = shipped.RESOURCES / "lessons"
_TEXTS = "title", "engine", "point", "introduction", "grammar", "sentence", "corpus", "focus"
_OPTIONAL = "point", "corpus", "focus"
_PROSE = "title", "point", "introduction"
_SHIPPED_FOLDERS = {"grammar": shipped.GRAMMARS, "corpus": shipped.CORPORA}
_FILE_NAME = re.compile(r"[\w.-]+\.(cfg|pcfg|fcfg|txt)")


def own_folder() -> Path:
    """Return the folder whose lessons are offered after the shipped ones."""
    return home() / "lessons"


def lesson_name(path: Path) -> str:
    """Return the short name of a lesson's file, without the number that orders it."""
    return re.sub(r"^\d+-", "", path.stem)


def load_lessons(folders: Iterable[Path] | None = None) -> list[Lesson | InputError]:
    """Read the lessons of some folders, or else the shipped and the user's own ones.

    In the order of their names. A faulty file gives its error, and does not hide the others.
    """
    found: list[Lesson | InputError] = []
    for path in _paths(folders):
        try:
            found.append(load_lesson(path))
        except InputError as error:
            found.append(error)
    return found


def _paths(folders: Iterable[Path] | None = None) -> list[Path]:
    return [path for folder in folders or (FOLDER, own_folder()) for path in sorted(folder.glob("*.toml"))]


def load_lesson(path: StrPath) -> Lesson:
    """Read a lesson's file, or the lesson with a short name such as 'earley'. Raises InputError."""
    name = os.fspath(path)
    if re.fullmatch(r"[\w-]+", name) and not os.path.isfile(name):  # noqa: PTH113  # it takes any name
        known = {lesson_name(each): each for each in _paths()}
        if name not in known:
            raise refusal(name, f"there is no such file or lesson. The lessons are {', '.join(known)}")
        path = known[name]
    return _Reader(Path(path), read_text(path)).lesson()


class _Reader:
    """Reads one lesson's text, as if it stood at `path`."""

    def __init__(self, path: Path, content: TextFile) -> None:
        self.path, self.content = path, content
        try:
            self.stored = tomllib.loads(content.text)
        except (ValueError, RecursionError) as error:
            line = re.search(r"at line (\d+)", str(error))
            raise refusal(content.source, f"this is not TOML: {error}", int(line[1]) if line else 1) from None
        self.spans = value_spans(content.text)

    def line(self, key: str) -> int:
        return self.content.text.count("\n", 0, self.spans.get(key, (0, 0))[0]) + 1

    def fault(self, key: str, message: str) -> InputError:
        return refusal(self.content.source, message, self.line(key))

    def lesson(self) -> Lesson:
        if self.stored.get("version") not in range(1, VERSION + 1):
            raise self.fault("version", f"a lesson needs version = {VERSION}; a higher one needs a newer workbench")
        origins = {key: self.origin(key) for key in _TEXTS}
        if origins["engine"].text not in ENGINES:
            raise self.fault("engine", f"the engine must be one of {', '.join(ENGINES)}")
        self.check_keys("", self.stored, ["version", *_TEXTS, "say"])
        texts = {key: origin.text for key, origin in origins.items()}
        file = LessonFile(self.path.absolute(), self.content, origins)
        return Lesson(**texts, say=self.sentences(texts["engine"]), file=file)

    def origin(self, key: str) -> Origin:
        value = self.stored.get(key, "" if key in _OPTIONAL else None)
        if not isinstance(value, str):
            raise self.fault(key, f"'{key}' must be given, as text")
        if key in _SHIPPED_FOLDERS and _FILE_NAME.fullmatch(value):
            return self.named_file(key, value)
        written = self.content.text[slice(*self.spans.get(key, (0, 0)))]
        line = self.line(key) + (written[3:4] == "\n")
        return Origin(" ".join(value.split()) if key in _PROSE else value, self.content.source, line, "\n" in written)

    def named_file(self, key: str, name: str) -> Origin:
        """Read a file beside the lesson, or a shipped one."""
        paths = [path for path in (self.path.parent / name, _SHIPPED_FOLDERS[key] / name) if os.path.exists(path)]  # noqa: PTH110
        if not paths:
            raise self.fault(key, f"there is no file {name} beside the lesson, or among the shipped ones")
        file = read_text(paths[0])
        text = re.sub(r"\A(#.*\n|\n)+", "", file.text)  # its opening comment would fill the small editor
        return Origin(text, file.source, file.text.count("\n") - text.count("\n") + 1, True)

    def sentences(self, name: str) -> dict[str, str]:
        engine, say = ENGINES[name], self.stored.get("say")
        needed = [event for event in engine.events if event not in engine.optional]
        if not isinstance(say, dict) or not all(event in say for event in needed):
            raise self.fault("say", f"[say] needs a sentence for each of {', '.join(needed)}")
        self.check_keys("say.", say, list(engine.events))
        sentences = {event: text for event, text in say.items() if event in engine.events}
        for event, text in sentences.items():
            blanks, template = engine.events[event].split(), Template(str(text))
            if not (isinstance(text, str) and template.is_valid() and set(template.get_identifiers()) <= set(blanks)):
                names = ", ".join(f"${blank}" for blank in blanks)
                raise self.fault(f"say.{event}", f"'{event}' can use only {names} and $$, in a text")
        return sentences

    def check_keys(self, prefix: str, table: dict[str, Any], known: list[str]) -> None:
        """Refuse a key that is misspelt, and so would be taken as left out. Version 1 let any through."""
        for key in table if self.stored["version"] > 1 else ():
            if key not in known:
                raise self.fault(prefix + key, f"'{key}' is none of {', '.join(known)}")


def save_lesson(lesson: Lesson, path: StrPath) -> Lesson:
    """Write a lesson whole or not at all, and return it as it now stands there.

    Of the file that it came from, only the changed values are rewritten. Raises InputError, also for a shipped
    lesson's file, and for its own if that has changed since it was read.
    """
    path, file = Path(path), lesson.file
    if is_shipped(path):
        raise refusal(os.fspath(path), "a shipped lesson stays as it came. Save yours in another folder")
    content = TextFile("", os.fspath(path))
    if file and os.path.realpath(file.path) == os.path.realpath(path) and os.path.exists(path):  # noqa: PTH110
        if read_text(path).text != file.content.text:
            raise refusal(os.fspath(path), "the file has changed since it was opened. Save under another name")
        content = file.content
    text = _revised(lesson, path) or _whole(lesson)
    saved = _Reader(path, replace(content, text=text, original=None)).lesson()
    write_atomically(path, content.encode(text))
    return saved


def is_shipped(path: Path) -> bool:
    return Path(os.path.realpath(path)).parent == FOLDER.resolve()


def _revised(lesson: Lesson, path: Path) -> str | None:
    """Return the text of its file with the changes, or None if that would not read back as the lesson."""
    if lesson.file is None:
        return None
    reader, changes = _Reader(path, lesson.file.content), dict[str, str | int]()
    for key in _TEXTS:
        changes[key] = _value(lesson, key)
        with contextlib.suppress(InputError):  # a file that it names may not lie beside the new one
            if reader.origin(key).text == getattr(lesson, key):
                del changes[key]
    text = with_values(reader.content.text, changes | ({"version": VERSION} if "point" in changes else {}))
    with contextlib.suppress(InputError):
        expected = replace(lesson, **{key: " ".join(getattr(lesson, key).split()) for key in _PROSE})  # type: ignore[arg-type]
        if _Reader(path, TextFile.of(text, "")).lesson() == expected:
            return text
    return None


def _whole(lesson: Lesson) -> str:
    keys = [key for key in _TEXTS if getattr(lesson, key) or key not in _OPTIONAL]
    top = [f"{key} = {spelt(_value(lesson, key))}" for key in keys]
    say = [f"{event} = {spelt(text)}" for event, text in lesson.say.items()]
    return "\n".join([f"version = {VERSION}", *top, "", "[say]", *say, ""])


def _value(lesson: Lesson, key: str) -> str:
    """Return a text as it is stored. A line end keeps it from being taken for a file's name."""
    text: str = getattr(lesson, key)
    return text + "\n" * bool(key in _SHIPPED_FOLDERS and _FILE_NAME.fullmatch(text))
