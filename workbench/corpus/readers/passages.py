"""What every format's reader gives: pieces of text with their lines, not yet split into words."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from workbench.grammar.trees import Tree
from workbench.problems import Problem


class Passage(NamedTuple):
    """A piece of text and its line. `words` are its tokens, where the file marks them off; one may hold a space."""

    line: int
    text: str
    expected: int | bool | None = None
    gold: Tree | str | None = None
    words: tuple[str, ...] | None = None
    is_doubtful: bool = False  # neither good nor bad, so it is ignored


@dataclass(frozen=True)
class Reread:
    """An iterable that reads its passages again on each pass, so that none need be kept."""

    make: Callable[[], Iterator[Passage]]

    def __iter__(self) -> Iterator[Passage]:
        return self.make()


@dataclass
class Reading:
    """One file's passages. `is_split` if the file marks off words itself; then spaces separate them."""

    source: str
    passages: list[Passage] = field(default_factory=list)
    is_split: bool = False
    warnings: list[Problem] = field(default_factory=list)
    further_cells: dict[int, dict[str, str]] = field(default_factory=dict)  # of a table's rows, by line and column
    has_sentences: bool = False  # each passage is one sentence, whatever its punctuation

    def warn(self, line: int, message: str, kind: str) -> None:
        self.warnings.append(Problem(self.source, line, message, "warning", kind))


@dataclass
class Findings:
    """What the readers decided and what else they could have chosen. It is filled even if they then refuse."""

    format: str = ""
    encoding: str = ""
    layout: str = ""
    column: str = ""
    label_column: str = ""
    columns: list[str] = field(default_factory=list)
    sheet: str = ""
    sheets: list[str] = field(default_factory=list)


def excerpt(text: str) -> str:
    text = " ".join(text[:200].split())
    return repr(text if len(text) <= 40 else f"{text[:39]}…")
