"""Finding and replacing plain text in a grammar's files."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from workbench.execution.pauses import with_pauses
from workbench.grammar.rules import Place


@dataclass(frozen=True)
class TextSearch:
    """Some text to find within a line. With `whole_words`, no letter, digit or _ may touch it."""

    text: str
    match_case: bool = True
    whole_words: bool = False

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        body = re.escape(self.text) or "(?!)"
        return re.compile(rf"(?<!\w){body}(?!\w)" if self.whole_words else body, 0 if self.match_case else re.I)

    def places(self, texts: Mapping[str, str]) -> Iterator[Place]:
        """Yield the matches in some texts, which are given by their sources."""
        for source, text in texts.items():
            for number, line in enumerate(with_pauses(text.split("\n")), 1):
                for found in self._pattern.finditer(line):
                    yield Place(source, number, found.start(), number, found.end())

    def matches_at(self, line: str, start: int, end: int) -> bool:
        return bool((found := self._pattern.match(line, start)) and found.end() == end)

    def replaced(self, text: str, replacement: str) -> tuple[str, int]:
        """Return a text with every match replaced, and their number. The replacement is plain text too."""
        lines = [self._pattern.subn(lambda _: replacement, line) for line in with_pauses(text.split("\n"))]
        return "\n".join(line for line, _ in lines), sum(count for _, count in lines)
