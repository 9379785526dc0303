"""The JSON that projects, settings and unsaved work are stored in. Each mistake in it has a line."""

import json
import re
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from workbench.files.limits import check_nesting
from workbench.problems import InputError, Problem, refusal

T = TypeVar("T")

_STRING = r'"(?>[^"\\\n]++|\\.)*+"?'
_KINDS = {str: "text", int: "a whole number", bool: "true or false", list: "a list"}


class Fields:
    """One JSON object, and the line on which it opens."""

    def __init__(self, pairs: list[tuple[str, Any]], source: str, line: int) -> None:
        self.values, self.source, self.line = dict(pairs), source, line
        if len(self.values) < len(pairs):
            raise self.mistake("a name is given twice in one object")

    def mistake(self, message: str) -> InputError:
        return refusal(self.source, message, self.line)

    def allow(self, *names: str) -> None:
        """Refuse any other name, since the next save would drop it."""
        if unknown := self.values.keys() - set(names):
            raise self.mistake(f"{min(unknown)[:40]!r} is not known here; the names are {', '.join(names)}")

    def get(self, name: str, kind: type[T]) -> T | None:
        value = self.values.get(name)
        if value is not None and type(value) is not kind:
            raise self.mistake(f"{name!r} must be {_KINDS.get(kind, 'an object')}")
        return value

    def need(self, name: str, kind: type[T]) -> T:
        if (value := self.get(name, kind)) is None:
            raise self.mistake(f"{name!r} is missing")
        return value

    def part(self, name: str) -> "Fields":
        return self.get(name, Fields) or Fields([], self.source, self.line)

    def parts(self, name: str) -> list["Fields"]:
        parts = self.get(name, list) or []
        if not all(isinstance(part, Fields) for part in parts):
            raise self.mistake(f"{name!r} must be a list of objects")
        return parts

    def checked(self, make: Callable[[], T]) -> T:
        """Make a value, and report its ValueError on this line."""
        try:
            return make()
        except ValueError as error:
            raise self.mistake(str(error)[:200]) from None


def heading(kind: str, version: int) -> dict[str, object]:
    return {"format": f"grammar-workbench {kind}", "version": version}


def load_fields(text: str, source: str, kind: str, version: int) -> Fields:
    """Read the outermost object of a file of this kind, in this version or an older one."""
    check_nesting(re.sub(_STRING, "", text), source, "[{", "]}")
    lines = _opening_lines(text)
    try:
        top = json.loads(text, object_pairs_hook=lambda pairs: Fields(pairs, source, next(lines, 1)))
    except json.JSONDecodeError as error:
        is_conflict = text.startswith(("<<<<<<<", "=======", ">>>>>>>"), error.pos)
        cause = "it holds an unresolved merge conflict" if is_conflict else error.msg if text.strip() else "it is empty"
        raise refusal(source, f"this is not a readable {kind} file: {cause}", error.lineno) from None
    except (ValueError, RecursionError):
        raise refusal(source, f"this is not a readable {kind} file: a value is too long or too deep") from None
    if not isinstance(top, Fields) or top.values.get("format") != heading(kind, version)["format"]:
        raise refusal(source, f"this is not a Grammar Workbench {kind} file")
    if (found := top.need("version", int)) > version:
        message = (
            f"this {kind} file is from a newer Grammar Workbench: it has version {found}, and this program "
            f"reads up to {version}. Upgrade to open it"
        )
        raise InputError([Problem(source, top.line, message, kind="version")])
    if found < 1:
        raise top.mistake("'version' must be at least 1")
    return top


def _opening_lines(text: str) -> Iterator[int]:
    """Yield the first line of each object, in the order in which they close, as the decoder hands them over."""
    line, unclosed = 1, []
    for found in re.finditer(rf"{_STRING}|[{{}}\n]", text):
        if found[0] == "\n":
            line += 1
        elif found[0] == "{":
            unclosed.append(line)
        elif found[0] == "}" and unclosed:
            yield unclosed.pop()


def dump_fields(fields: dict[str, object]) -> bytes:
    """Write a line for each field and for each item of a list, so that a diff shows only what changed."""

    def spelt(value: object) -> str:
        if isinstance(value, list) and value:
            return "[\n" + ",\n".join(f"    {json.dumps(item, ensure_ascii=False)}" for item in value) + "\n  ]"
        return json.dumps(value, ensure_ascii=False)

    text = "{\n" + ",\n".join(f'  "{name}": {spelt(value)}' for name, value in fields.items()) + "\n}\n"
    # A file's name can hold half a character, which this turns into JSON's own escape.
    return text.encode("utf-8", "backslashreplace")
