"""The lines of an INI file, as Python's configparser hands them to Rhasspy."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from workbench.files.text import TextFile
from workbench.grammar.rules import Place
from workbench.notations.assistants.lines import lines_of


class Entry(NamedTuple):
    """A section's head, a sentence, a rule or a comment. The `text` of a mistake is its cause.

    A rule's `text` and `place` are those of its value, and a section's `text` is what follows its head.
    """

    kind: Literal["section", "sentence", "rule", "comment", "mistake"]
    name: str
    text: str
    place: Place


def entries_in(file: TextFile) -> Iterator[Entry]:
    """A line that is indented further than a rule or a sentence continues it."""
    lines, indent = file.text.split("\n"), 0
    last: Entry | None = None
    for text, place in lines_of(file):
        if text.startswith(("#", ";")):
            yield Entry("comment", "", text, place)
        elif last is None or last.kind == "section" or place.column <= indent:
            yield from filter(None, [last])
            last, indent = _entry(text, place), place.column
        elif last.kind == "rule":
            whole = last.place._replace(end_line=place.line, end_column=place.end_column) if last.text else place
            value = "\n".join([*lines[whole.line - 1 : place.line - 1], lines[place.line - 1].rstrip()])
            last = last._replace(text=value[whole.column :], place=whole)
        else:
            yield Entry(
                "mistake", "", "only a rule can go on in a line that is indented further. Align this one", place
            )
    yield from filter(None, [last])


def _entry(text: str, place: Place) -> Entry:
    if text.startswith("[") and (end := text.rfind("]")) > 1:
        return Entry("section", text[1:end], text[end + 1 :].strip(), place)
    name, sign, value = map(str.strip, text.partition("="))
    if not sign:
        return Entry("sentence", "", text, place)
    if not name:
        return Entry("mistake", "", "a rule needs a name before its =", place)
    return Entry("rule", name, value, place._replace(column=place.end_column - len(value)))
