"""Where the characters of a YAML scalar stand in its file, and how to write new ones there."""

import re
from collections.abc import Sequence
from functools import lru_cache

import yaml

from workbench.grammar.rules import Place
from workbench.notations.base import Replacement
from workbench.notations.changes import text_between
from workbench.notations.home_assistant.syntax.documents import Scalar

_PROPERTIES = re.compile(r"(?:[&!]\S*\s+(?:#.*\s+)*)*")  # an anchor or a tag
_ESCAPE = re.compile(r"\\(?:x..|u....|U........|\n[ \t]*|.)")


def raw_text(scalar: Scalar, lines: Sequence[str]) -> str:
    _, line, column, end_line, end_column = scalar.place
    if end_line > len(lines):  # a block scalar at the end of a file without a last line end
        end_line, end_column = len(lines), len(lines[-1])
    return text_between(lines, line, column, end_line, end_column)


def _body_start(raw: str) -> int:
    properties = _PROPERTIES.match(raw)
    return properties.end() if properties else 0


def _spans(scalar: Scalar, raw: str) -> list[tuple[int, int]]:
    """Find each character of a scalar's text in the way that the file writes it."""
    at, spans = _body_start(raw), []
    at = raw.find("\n", at) + 1 if scalar.style in ("|", ">") else at + len(scalar.style)
    for character in scalar.text:
        while scalar.style == '"' and raw.startswith("\\\n", at) and (skipped := _ESCAPE.match(raw, at)):
            at = skipped.end()
        while not character.isspace() and raw[at : at + 1].isspace():  # indentation
            at += 1
        if scalar.style == '"' and (escape := _ESCAPE.match(raw, at)):
            size = len(escape[0])
        elif character.isspace():
            size = int(raw[at : at + 1].isspace())
        else:
            size = 2 if character == scalar.style == "'" else 1
        spans.append((at, at + size))
        at += size
    return spans


def _place(scalar: Scalar, raw: str, start: int, end: int) -> Place:
    def position(offset: int) -> tuple[int, int]:
        breaks = raw.count("\n", 0, offset)
        column = offset - raw.rfind("\n", 0, offset) - 1 if breaks else scalar.place.column + offset
        return scalar.place.line + breaks, column

    return Place(scalar.place.source, *position(start), *position(end))


def place_of(scalar: Scalar, lines: Sequence[str], start: int, end: int) -> Place:
    """Return the place of a stretch of a scalar's text. An empty one clings to the word before it, if any."""
    return places_in(scalar, lines, [(start, end)])[0]


def places_in(scalar: Scalar, lines: Sequence[str], stretches: Sequence[tuple[int, int]]) -> list[Place]:
    """`place_of`, for several stretches at once."""
    raw = raw_text(scalar, lines)
    spans = _spans(scalar, raw)
    return [_place_among(scalar, raw, spans, start, end) for start, end in stretches]


def _place_among(scalar: Scalar, raw: str, spans: Sequence[tuple[int, int]], start: int, end: int) -> Place:
    if not spans:
        return scalar.place
    if start < end:
        return _place(scalar, raw, spans[start][0], spans[end - 1][1])
    clings = start == len(spans) or (start and not scalar.text[start - 1].isspace())
    offset = spans[start - 1][1] if clings else spans[start][0]
    return _place(scalar, raw, offset, offset)


def _inside(text: str, style: str) -> str:
    if style == '"':
        return text.replace("\\", "\\\\").replace('"', '\\"')
    return text.replace("'", "''") if style == "'" else text


def _laid_out(text: str, scalar: Scalar, lines: Sequence[str], place: Place) -> str:
    """Write new text inside a scalar. Only a block scalar keeps its line breaks, at the block's indentation."""
    if scalar.style not in ("|", ">"):
        return _inside(re.sub(r"\s*\n\s*", " ", text), scalar.style)
    if lines[place.line - 1].lstrip().startswith("|") and text.startswith(" |"):  # an alternative on each line
        text = "\n" + text[1:]
    first = next((line for line in lines[scalar.place.line : place.end_line] if line.strip()), "")
    return text.replace("\n", "\n" + " " * (len(first) - len(first.lstrip(" "))))


@lru_cache(maxsize=4096)  # the same few keys come again and again
def _can_be_plain(text: str, is_flow: bool) -> bool:
    try:
        return bool(yaml.safe_load(f"[{text}]" if is_flow else f"- {text}") == [text])
    except (yaml.YAMLError, ValueError):
        return False


def written(text: str, style: str, is_flow: bool = False) -> str:
    """Write text on one line: in a style if that can hold it, and otherwise in double quotes."""
    if style not in ("'", '"'):
        style = "" if _can_be_plain(text, is_flow) else '"'
    return style + _inside(text, style) + style


def rewritten(scalar: Scalar, lines: Sequence[str], changes: Sequence[tuple[int, int, str]]) -> list[Replacement]:
    """Return the replacements that put new text in place of some stretches of a scalar's text."""
    raw = raw_text(scalar, lines)
    is_flow = (
        lines[scalar.place.end_line - 1][scalar.place.end_column :].lstrip()[:1] in (*",]}",)
        if not scalar.style
        else False
    )
    text = changed_text(scalar.text, changes)
    if not scalar.style and not _can_be_plain(text, is_flow):
        return [Replacement(_place(scalar, raw, _body_start(raw), len(raw)), written(text, '"'))]
    placed = ((place_of(scalar, lines, start, end), new) for start, end, new in changes)
    return [Replacement(place, _laid_out(new, scalar, lines, place)) for place, new in placed]


def changed_text(text: str, changes: Sequence[tuple[int, int, str]]) -> str:
    """Apply changes that do not overlap. Insertions at one place keep their order."""
    for start, end, new in reversed(sorted(changes, key=lambda change: change[:2])):  # noqa: C413
        text = text[:start] + new + text[end:]
    return text
