"""Finding a category's lines of the form `N -> 'owl'`. A lexicon has very many, so they are not read one by one."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from workbench.files.text import clean
from workbench.notations.nltk.document import Document

_REST = r""" ++-> ++(?:'[^'\\\s]++'|"[^"\\\s]++")(?> ++\[[0-9]{1,20}+(?:\.[0-9]++)?\])?+ *+(?=\n[^\W\d_])"""
_WEIGHT = re.compile(r" \[([0-9.]+)\]")
_WORD = re.compile(r"""-> +['"](\S+)['"]""")
_LONGEST_RUN = 2000  # lines; a longer match would hold up a window
_MOST_SEARCHES = 20  # then an index pays


class Run(NamedTuple):
    """Adjacent lines that each hold one entry, which the next line does not continue. Each begins with its break."""

    document: Document
    lines: range  # counted from 0
    text: str

    @property
    def weights(self) -> list[float | None]:
        """One for each line, in any order."""
        given = _WEIGHT.findall(self.text) if "[" in self.text else []
        return [*map(float, given), *[None] * (len(self.lines) - len(given))]


def runs_in(document: Document, category: str) -> Iterator[Run]:
    """Yield the runs of a category's plain entries. Any that they leave out must be read like other rules."""
    if not re.fullmatch(r"\w+", category):
        return
    entry, line, counted = rf"\n{category}{_REST}", 0, 0
    for found in re.finditer(rf"{entry}(?>{entry}){{0,{_LONGEST_RUN}}}+", document.text):
        line, counted = line + document.text.count("\n", counted, found.start()), found.start()
        if clean(text := found[0]) == text:
            yield Run(document, range(line + 1, line + 1 + text.count("\n")), text)


class PlainEntries:
    """A category's `runs`, searchable by word."""

    def __init__(self) -> None:
        self.runs: list[Run] = []
        self._searches = 0

    def lines_with(self, word: str) -> list[tuple[Document, int]]:
        self._searches += 1
        if self._searches > _MOST_SEARCHES:
            return self._index.get(word, [])
        holders = (run for run in self.runs if f" '{word}'" in run.text or f' "{word}"' in run.text)
        return [(run.document, line) for run in holders for own, line in _words_of(run) if own == word]

    @cached_property
    def _index(self) -> dict[str, list[tuple[Document, int]]]:
        index = defaultdict(list)
        for run in self.runs:
            for word, line in _words_of(run):
                index[word].append((run.document, line))
        return index


def _words_of(run: Run) -> Iterator[tuple[str, int]]:
    return zip(_WORD.findall(run.text), run.lines, strict=True)
