"""The text of one template, and the parser and writer that all assistants start from."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from workbench.files.text import TextFile
from workbench.grammar.patterns import Side
from workbench.grammar.rules import Place, Rule
from workbench.notations.portable import Unwritable
from workbench.notations.speech.bracket_parser import ExpressionParser
from workbench.notations.speech.bracket_writer import BracketWriter
from workbench.notations.speech.nodes import (
    Choice,
    Document,
    Item,
    Mistake,
    Patch,
    Reference,
    Repetition,
    Special,
    Tag,
    Token,
)

NOWHERE = Place("rule", 1, 0, 1, 0)


class Written(NamedTuple):
    """The `origin` of a rule: the text that its right side has, or is to get. If it `is_typed`, a person chose it."""

    rhs: Side
    text: str
    is_typed: bool = False

    @staticmethod
    def of(rule: Rule) -> "Written | None":
        return rule.origin if isinstance(rule.origin, Written) and rule.origin.rhs == rule.rhs else None


class Harmless(Mistake):
    """A mistake that the assistant's own program passes over. Its template is left out, with a warning."""


@dataclass(eq=False)
class Line(Document):
    """A template by itself. Offsets count within its own text, and positions within the file that has its `extent`.

    It has no `body` if it has a mistake.
    """

    extent: Place = field(default=NOWHERE, kw_only=True)
    body: Choice | None = field(default=None, kw_only=True)

    def position(self, offset: int) -> tuple[int, int]:
        line, column = super().position(offset)
        return self.extent.line + line - 1, column + (self.extent.column if line == 1 else 0)


class LineParser(ExpressionParser):
    null = ""
    allows_empty_brackets = allows_empty_alternatives = True

    def __init__(self, line: Line) -> None:
        super().__init__(line.file)
        self.document = line

    def body(self) -> Choice:
        """Read the whole template. Raises Mistake."""
        choice = self._choice(0)
        if self.next.text in (")", "]", "}", ">"):
            raise Harmless(self.next.start, f"this {self.next.text} closes nothing")
        if self.next.kind != "end":
            raise self.unexpected("a word")
        return choice

    def postfix(self, item: Item) -> Item | None:
        return None

    def _brackets(self, depth: int) -> Item:
        """Read `(a|b|)` as `[a|b]`, so that repairs know it for an optional part."""
        item = super()._brackets(depth)
        if not isinstance(item, Choice) or not item.options[1:]:
            return item
        first, last = item.options[0], item.options[-1]
        others = item.options[1:] if last.items else item.options[:-1]
        if (first.items and last.items) or not all(option.items for option in others):
            return item
        body = Choice(others, start=others[0].start, end=others[-1].end)
        return Repetition(body, 0, 1, start=item.start, end=item.end)


@lru_cache(maxsize=30_000)  # every edit reads the files again, and most lines stay where they are
def parsed(parser: type[LineParser], text: str, extent: Place = NOWHERE) -> Line:
    line = Line(TextFile(text, extent.source), extent=extent)
    try:
        line.body = parser(line).body()
    except Harmless as mistake:
        line.report(mistake.offset, f"{mistake.cause}, so the template is left out", "warning")
    except Mistake as mistake:
        line.report(mistake.offset, mistake.cause)
    return line


def lines_of(file: TextFile) -> Iterator[tuple[str, Place]]:
    """Yield each line that is not blank, without the white space round it, and where it stands."""
    for number, line in enumerate(file.text.split("\n"), 1):
        if text := line.strip():
            column = line.index(text)
            yield text, Place(file.source, number, column, number, column + len(text))


def patched(text: str, patches: Iterable[Patch]) -> str:
    pieces, position = [], 0
    for start, end, new in sorted(patches, key=lambda patch: patch[:2]):
        pieces += [text[position:start], new]
        position = end
    return "".join([*pieces, text[position:]])


class LineWriter(BracketWriter):
    """Writes the `bar` that its files use. An optional part is `[a]`, or `(a|)` unless it `has_squares`."""

    def __init__(self, document: Document, bar: str = " | ", has_squares: bool = True) -> None:
        super().__init__(document)
        self._usual_bar, self._has_squares = bar, has_squares

    def leaf(self, item: Token | Reference | Special | Tag) -> str:
        if isinstance(item, Special) and item.name != "NULL":
            raise Unwritable("a wildcard without a name")
        return "" if isinstance(item, Special) else item.name if isinstance(item, Reference) else item.text

    def repetition(self, repetition: Repetition) -> str:
        if (repetition.least, repetition.most) != (0, 1):
            raise Unwritable("a repeat")
        inside = self.inside(repetition.body)
        return f"[{inside}]" if self._has_squares else f"({inside}{self._usual_bar.rstrip()})"

    def usual_bar(self) -> str:
        return self._usual_bar

    def whole(self) -> str:
        return self.text

    def reference_to(self, other: Document, name: str) -> Reference:
        return Reference(name)

    def set_probability(self, repetition: Repetition, number: str, *, is_repeated: bool) -> list[Patch]:
        return []


def squeezed(text: str) -> str:
    """Return a template as it is shown: on one line, with single spaces."""
    return re.sub(r"\s+", " ", text)
