"""The names of Rhasspy's intents and rules."""

import re
from collections.abc import Iterator

from workbench.files.text import TextFile
from workbench.grammar.rules import Place
from workbench.notations.assistants.lines import lines_of
from workbench.notations.assistants.names import AssistantNames
from workbench.notations.assistants.rhasspy.ini import Entry, entries_in
from workbench.notations.names import Mention

_REFERENCE = re.compile(r"^[ \t]*[#;].*|<(?:([^<>.]*)\.)?([^<>]*)>", re.MULTILINE)


class RhasspyNames(AssistantNames):
    """It goes by the text, since a template that Rhasspy passes over or overrides should follow a new name too."""

    def _is_named(self, category: str) -> bool:
        return category.startswith("<") or category in self._templates.intents

    def stem(self, category: str) -> str:
        return category[1:-1].rpartition(".")[2] if category.startswith("<") else category

    def with_stem(self, category: str, stem: str) -> str:
        return f"{category.rpartition('.')[0]}.{stem}>" if category.startswith("<") else stem

    def obstacle(self, category: str) -> str:
        return "" if self._is_named(category) else super().obstacle(category)

    def mentions(self, category: str) -> list[Mention]:
        if not self._is_named(category):
            return super().mentions(category)
        return [mention for file in self._templates.files for mention in self._in_file(file, category)]

    def _in_file(self, file: TextFile, category: str) -> Iterator[Mention]:
        is_ini = file is self._templates.files[0] or file.source.lower().endswith(".ini")
        intent = ""
        for entry in entries_in(file) if is_ini else (Entry("sentence", "", *line) for line in lines_of(file)):
            intent = entry.name if entry.kind == "section" else intent
            if entry.kind == "section" and intent == category:
                yield Mention(_stretch(entry, 1, 1 + len(intent)), "definition")
            if entry.kind == "rule" and f"<{intent}.{entry.name}>" == category:
                yield Mention(_name_of_rule(file, entry), "definition")
            for found in _REFERENCE.finditer(entry.text) if entry.kind in ("sentence", "rule") else ():
                if found[1] == category or f"<{found[1] or intent}.{found[2]}>" == category:
                    yield Mention(_stretch(entry, *found.span(1 if found[1] == category else 2)), "use")


def _stretch(entry: Entry, start: int, end: int) -> Place:
    """Return the place of some characters of an entry, which lie on one of its lines."""
    breaks = entry.text.count("\n", 0, start)
    column = start - entry.text.rfind("\n", 0, start) - 1 if breaks else entry.place.column + start
    line = entry.place.line + breaks
    return Place(entry.place.source, line, column, line, column + end - start)


def _name_of_rule(file: TextFile, entry: Entry) -> Place:
    """A rule's place is that of its value, which may begin on a later line than its name."""
    lines = file.text.split("\n")
    line = next(n for n in range(entry.place.line, 0, -1) if lines[n - 1].partition("=")[0].strip() == entry.name)
    column = lines[line - 1].index(entry.name)
    return Place(file.source, line, column, line, column + len(entry.name))
