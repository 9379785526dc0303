"""JSON values that know where they stand, and changes to them that keep the file's layout."""

import json
import re
from dataclasses import dataclass, field

from workbench.notations.speech.nodes import Mistake, Patch

_TOKEN = re.compile(r'"(?>[^"\\]|\\.)*+"|[\[\]{}]|[^\s\[\]{},:"]+')


@dataclass(eq=False, slots=True)
class Value:
    """A value from `start` to `end`. In an object it has a `key`, which begins at `lead`."""

    start: int
    end: int
    lead: int
    sign: str  # its first character
    parent: "Value | None" = None
    key: str = ""
    string: str | None = None
    children: list["Value"] = field(default_factory=list)

    def get(self, key: str) -> "Value | None":
        return next((each for each in reversed(self.children) if each.key == key), None)

    def items(self, key: str) -> list["Value"]:
        """Return the list under a key, which may be missing or null. Raises Mistake."""
        found = self.get(key)
        if found and found.sign not in "[n":
            raise Mistake(found.start, f'"{key}" must be a list in [ ]')
        return found.children if found else []

    def text(self, key: str = "") -> str:
        """Return the text that it is, or has under a key. Raises Mistake."""
        found = self.get(key) if key else self
        if found is None or found.string is None:
            raise Mistake((found or self).start, f"expected {f'a {key}' if key else 'a text'} in quotes here")
        return found.string


def read_json(text: str) -> Value:
    """Raises Mistake."""
    try:
        json.loads(text)
    except json.JSONDecodeError as error:
        raise Mistake(error.pos, f"this is not valid JSON: {error.msg.removesuffix(' at').lower()}") from None
    except (RecursionError, ValueError):
        raise Mistake(0, "this JSON is nested too deeply, or has too long a number") from None
    top = inner = Value(0, 0, 0, "[")
    key: re.Match[str] | None = None
    for token in _TOKEN.finditer(text):
        sign = token[0][0]
        if sign in "]}":
            inner.end, inner = token.end(), inner.parent or top
        elif inner.sign == "{" and key is None:
            key = token
        else:
            value = Value(*token.span(), (key or token).start(), sign, inner, _decoded(key[0]) if key else "")
            value.string, key = _decoded(token[0]) if sign == '"' else None, None
            inner.children.append(value)
            inner = value if sign in "[{" else inner
    return top.children[0]


def _decoded(token: str) -> str:
    return str(json.loads(token)) if "\\" in token else token[1:-1]


class JsonLayout:
    """Makes patches that follow the layout of a text."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._escapes = text.isascii() and bool(re.search(r"\\u(?!00[0-7])", text))
        self._separators = (", ", ": ") if '": ' in text or '" : ' in text else (",", ":")

    def spelt(self, data: object, like: Value | None = None) -> str:
        """Write some data, over several lines if another value is."""
        lines = self._text[like.start : like.end].split("\n") if like else []
        if len(lines) == 1 and lines[0].startswith("{ "):
            return json.dumps(data, ensure_ascii=self._escapes, indent=0).replace("\n", " ")
        if len(lines) < 3:
            return json.dumps(data, ensure_ascii=self._escapes, separators=self._separators)
        inner, outer = (line[: len(line) - len(line.lstrip())] for line in (lines[1], lines[-1]))
        return json.dumps(data, ensure_ascii=self._escapes, indent=inner[len(outer) :]).replace("\n", f"\n{outer}")

    def appended(self, holder: Value, key: str, data: object) -> Patch:
        """Add to the list that an object has under a key, or should have."""
        found = holder.get(key)
        if found is None:
            return self.after(holder.children[-1], f'"{key}"{self._separators[1]}{self.spelt([data])}')
        if not found.children:
            return Patch(found.start, found.end, self.spelt([data]))
        return self.after(found.children[-1], self.spelt(data, found.children[-1]))

    def after(self, value: Value, text: str) -> Patch:
        """Put an item after another, and set it off as that one is."""
        assert value.parent
        first, *others = value.parent.children
        if others:
            return Patch(value.end, value.end, self._text[first.end : others[0].lead] + text)
        space = self._text[value.parent.start + 1 : first.lead]
        return Patch(value.end, value.end, (f",{space}" if "\n" in space else self._separators[0]) + text)


def without(value: Value) -> Patch:
    """Take an item out of its list, with one comma."""
    assert value.parent
    items = value.parent.children
    if not items[1:]:
        return Patch(value.parent.start + 1, value.parent.end - 1, "")
    at = items.index(value)
    return Patch(items[at - 1].end, value.end, "") if at else Patch(value.lead, items[1].lead, "")
