"""The interface of one concrete syntax: JSGF, ABNF or XML."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import ClassVar

from workbench.files.text import TextFile
from workbench.notations.base import Highlight
from workbench.notations.speech.nodes import (
    Choice,
    Definition,
    Document,
    Item,
    Mistake,
    Option,
    Patch,
    Reference,
    Repetition,
)

_NUMBER = re.compile(r"\+?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?=[fFdD]?$)")
_COMMENT_OR_NOTHING = re.compile(r"\s*(?://.*|/\*(?:(?!\*/).)*\*/\s*|<!--(?:(?!-->).)*-->\s*)?")
_COUNTS = re.compile(r"([0-9]{1,9})\s*(?:(-)\s*([0-9]{1,9})?)?")


class Writer(ABC):
    """Spells nodes for one document, and patches its text. Methods raise Unwritable."""

    endings: ClassVar[str] = ""  # the signs that begin an item's ending, which no space may part from it

    def __init__(self, document: Document) -> None:
        self.document, self.text = document, document.file.text

    @abstractmethod
    def items(self, items: Sequence[Item]) -> str:
        """Spell a sequence. An empty one is spelt as what matches no words."""

    @abstractmethod
    def option(self, option: Option) -> str: ...

    @abstractmethod
    def inside(self, item: Item) -> str:
        """Spell what goes between the brackets of an optional part."""

    @abstractmethod
    def atom(self, item: Item) -> str:
        """Spell an item so that an operator applies to all of it."""

    @abstractmethod
    def definition(self, definition: Definition, *, one_line: bool = False) -> str: ...

    @abstractmethod
    def whole(self) -> str:
        """Spell the whole document from its nodes."""

    @abstractmethod
    def reference_to(self, other: Document, name: str) -> Reference:
        """Make a reference to a public rule of another file."""

    @abstractmethod
    def add_options(self, choice: Choice, index: int, texts: Sequence[str]) -> list[Patch]:
        """Insert spelt alternatives before the one of that index, laid out as their neighbours are."""

    @abstractmethod
    def set_weight(self, option: Option, number: str) -> Patch: ...

    @abstractmethod
    def set_probability(self, repetition: Repetition, number: str, *, is_repeated: bool) -> list[Patch]:
        """Write a repetition's probability. It `is_repeated` if it is itself the body of another."""

    @abstractmethod
    def set_public(self, definition: Definition, is_public: bool) -> Patch: ...

    def fitted(self, patch: Patch) -> Patch:
        """Adjust new items to the text after them."""
        return patch

    def set_counts(self, repetition: Repetition, least: int, most: int | None) -> list[Patch] | None:
        """Change how often a body is repeated. Returns None if the repetition must be written anew."""
        return None

    def space_beside(self, item: Item) -> str:
        """Return what separates a new item from its neighbour."""
        return " "

    def fill_empty(self, option: Option, text: str) -> Patch:
        """Put items into an alternative that has at most tags."""
        return Patch(option.inner[0], option.inner[0], text + " " * bool(option.items))

    def add_definition(self, definition: Definition, after: Definition | None) -> Patch:
        """Put a new rule on a line of its own, after another or else last, and set it off as that one is."""
        text = self.definition(definition)
        if after is None:
            end = self.document.end
            return Patch(end, end, ("" if self.text[:end].endswith("\n") else "\n") + f"{text}\n")
        indent = self.indentation(after.start) or ""
        is_set_off = (
            self.text[: after.start - len(indent)].endswith("\n\n") and "\n" in self.text[after.start : after.end]
        )
        end = self.line_end(after.end)
        end = end if _COMMENT_OR_NOTHING.fullmatch(self.text, after.end, end) else after.end
        return Patch(end, end, "\n" * is_set_off + f"\n{text}".replace("\n", f"\n{indent}"))

    def indentation(self, offset: int) -> str | None:
        """Return what stands before an offset on its line, if that is only white space and perhaps a bar."""
        before = self.text[self.text.rfind("\n", 0, offset) + 1 : offset]
        return before if before.strip() in ("", "|") else None

    def line_end(self, offset: int) -> int:
        end = self.text.find("\n", offset)
        return len(self.text) if end < 0 else end


class Syntax(ABC):
    """Reads and writes one kind of file."""

    title: ClassVar[str]
    # Whether repetitions can have counts and a probability, and a grammar a root. JSGF has none of these.
    is_srgs: ClassVar[bool]

    @abstractmethod
    def recognise(self, file: TextFile) -> bool: ...

    @abstractmethod
    def parse(self, file: TextFile) -> Document:
        """Read a file. Its mistakes go to the document's `problems`."""

    @abstractmethod
    def parse_typed(self, text: str) -> Document:
        """Read rules that a person typed, without a header."""

    def plain_name(self, name: str) -> str:
        """Return a rule's name as it is, or respelt if the notation does not allow it."""
        name = re.sub(r"\W", "_", name)
        return f"_{name}" if name in ("NULL", "VOID", "GARBAGE") or (self.is_srgs and name[:1].isdigit()) else name

    @abstractmethod
    def writer(self, document: Document) -> Writer: ...

    @abstractmethod
    def highlight(self, line: str) -> Iterator[Highlight]: ...


def read_number(text: str, offset: int, what: str, most: float = math.inf) -> float:
    """Read a weight or a probability. Raises Mistake."""
    found = _NUMBER.match(text.strip())
    if not found or not (number := float(found[0])) < 1e300 or number > most:
        wanted = "a number from 0 up" if most == math.inf else f"a number from 0 to {most:g}"
        raise Mistake(offset, f"{what} must be {wanted}, such as 0.5, not {text.strip()[:40]!r}")
    return number


def read_counts(text: str, offset: int) -> tuple[int, int | None]:
    """Read the least and the most of a repeat such as 2, 0-3 or 1-. Raises Mistake."""
    found = _COUNTS.fullmatch(text.strip())
    if not found:
        raise Mistake(offset, f"a repeat must be like 3, 0-1 or 2-, with at most 9 digits, not {text.strip()[:40]!r}")
    least = int(found[1])
    most = int(found[3]) if found[3] else None if found[2] else least
    if most is not None and most < least:
        raise Mistake(offset, f"the repeat {found[0]} must have its smaller number first")
    return least, most


def counts_text(repetition: Repetition) -> str:
    least, most = repetition.least, repetition.most
    return str(least) if least == most else f"{least}-{'' if most is None else most}"
