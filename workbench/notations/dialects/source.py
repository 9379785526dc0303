"""One file, split into statements. Spans are offsets into its text."""

import bisect
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from workbench.files.text import TextFile, clean
from workbench.grammar.rules import Place
from workbench.notations.nltk.feature_syntax import features_end
from workbench.problems import Problem

Span = tuple[int, int]

# In `Source.masked`, a quoted word is QUOTE and then FILL, and a category's features are FEATURES throughout.
QUOTE, FILL, FEATURES = "\x02", "\x04", "\x03"
# Where words are bare, 's and N' are no quotes. So one opens before a word, and closes after one.
QUOTED = r"""(?<!\w)(?:'\\'(?![\w'])
    |'(?!\s|(?:s|d|re|ll|ve)\s)(?>[^'\\\n]|\\.|(?<=\w)'(?=\w))++(?<!\s)'(?!\w)
    |"(?>[^"\\\n]|\\.)++"|‘[^‘’\n]+(?:’\w[^‘’\n]*)*[’']|[“„][^“”\n]+[”“])"""
_FEATURES = r"(?<=[\w'])(?:\[(?=\s*(?:\]|[+-][^\W\d]|[^\s=\[\]]+\s*(?:=|->)))|/(?=\?\w))"
_INVISIBLE = r"(?<!\w)[\ufeff\u200b\u200e\u200f\u2060\x00\x1a]+|\x1b\[[0-9;]*[mK]|[\xa0\u2000-\u200a\u202f\u3000]+"


class Mistake(Exception):
    """Something wrong at an offset."""

    def __init__(self, offset: int, cause: str) -> None:
        super().__init__(offset, cause)
        self.offset, self.cause = offset, cause


class Statement(NamedTuple):
    """A mother with its alternatives. From `start` to `end`, it includes any number before it and terminator."""

    name: str
    start: int
    mother: Span
    body: Span
    end: int

    @property
    def is_word_first(self) -> bool:
        """Whether it is a word with its category after it. A line with several categories has a statement for each."""
        return self.body[0] < self.mother[0]


@dataclass(eq=False)
class Source:
    """`masked` is as long as the text, and has spaces for comments, so that signs in those and in words are hidden."""

    file: TextFile
    masked: str = ""
    comments: list[Span] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)
    start: tuple[str, int] | None = None  # the start symbol that it declares, and where
    notes: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def mask(self, comment: str, *, quoted: str = QUOTED, features: bool = False) -> None:
        """Fill `masked` and `comments`, given verbose patterns for a comment and for a quoted word."""
        pattern = rf"(?P<blank>{_INVISIBLE})|(?P<comment>{comment})|(?P<quoted>{quoted})"
        finder = re.compile(pattern + f"|(?P<features>{_FEATURES})" * features, re.VERBOSE | re.MULTILINE)
        text, pieces, position = self.file.text, [], 0
        while found := finder.search(text, position):
            start, end = found.span()
            if found.lastgroup == "features":
                end = start + (features_end(text[start : self.line_end(start)], 0) or 0)
                hidden, end = (FEATURES * (end - start), end) if end > start else (found[0], found.end())
            elif found.lastgroup == "quoted":
                hidden = QUOTE.ljust(end - start, FILL)
            else:
                hidden = blanked(found[0])
                self.comments += [(start, end)] if found.lastgroup == "comment" else []
            pieces += [text[position:start], hidden]
            position = end
        self.masked = "".join([*pieces, text[position:]])

    def hide(self, pattern: re.Pattern[str]) -> list[re.Match[str]]:
        """Blank out what is neither a rule nor a comment, and return it."""
        found = list(pattern.finditer(self.masked))
        self.masked = pattern.sub(lambda each: blanked(each[0]), self.masked) if found else self.masked
        return found

    def text(self, start: int, end: int) -> str:
        return clean(self.file.text[start:end])

    def trimmed(self, start: int, end: int) -> Span:
        """Return a span without the white space and comments at its edges."""
        piece = self.masked[start:end]
        return (end - len(piece.lstrip()), start + len(piece.rstrip())) if piece.strip() else (start, start)

    def lines(self, start: int, end: int) -> Iterator[Span]:
        """Yield what stands on each line of a span, unless that is nothing."""
        while start < end:
            stop = min(self.line_end(start), end)
            if (span := self.trimmed(start, stop))[0] < span[1]:
                yield span
            start = stop + 1

    def comments_in(self, start: int, end: int) -> list[Span]:
        return self.comments[
            bisect.bisect_left(self.comments, (start, 0)) : bisect.bisect_left(self.comments, (end, 0))
        ]

    def line_start(self, offset: int) -> int:
        return self.file.text.rfind("\n", 0, offset) + 1

    def line_end(self, offset: int) -> int:
        end = self.file.text.find("\n", offset)
        return len(self.file.text) if end < 0 else end

    def position(self, offset: int) -> tuple[int, int]:
        """Return an offset's line and column."""
        line = bisect.bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1]

    def place(self, start: int, end: int) -> Place:
        return Place(self.file.source, *self.position(start), *self.position(end))

    def problem(self, offset: int, cause: str) -> Problem:
        return Problem(self.file.source, self.position(offset)[0], cause)

    def note(self, note: str) -> None:
        self.notes += [] if note in self.notes else [note]

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(end.end() for end in re.finditer("\n", self.file.text))]


def blanked(text: str) -> str:
    return "\n".join(" " * len(line) for line in text.split("\n"))
