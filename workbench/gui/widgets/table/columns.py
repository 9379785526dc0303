"""What a table shows of each value: its columns, and the cell in each."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from workbench.parsing.parser import Parse


class Cell(NamedTuple):
    """A cell's text and its look.

    `ink` names a colour of the palette, `mark` is a range of characters to highlight, `bar` a share. Words
    before the mark give way to it, except for the first `head` characters. The last `tail` characters stay in sight
    too. A column that has shrunk shows the `sign`, or else the first character.
    """

    text: str
    ink: str = "ink"
    mark: tuple[int, int] | None = None
    bar: float | None = None
    head: int = 0
    sign: str = ""
    tail: int = 0


def marked_tokens(parse: Parse, start: int, end: int) -> Cell:
    """Show a sentence as the parser saw it, with some of its tokens marked."""
    text, tokens = parse.grammar.matching.text, parse.tokens
    stop = len(text(tokens[:end]))
    return Cell(text(tokens), mark=(stop - len(text(tokens[start:end])), stop))


@dataclass(frozen=True)
class Column:
    """A column's heading and contents.

    `width` is in digits, or 0 to share what is left. With a `key`, a click on the header sorts.
    While a shared column would have fewer than `readable` digits, the `spare` ones give way, from number 1 up. They
    are hidden, unless each cell starts with a sign that can stand for it: a column that `has_signs` keeps those.
    One that `fits` is as wide as its first rows need, if there is room.
    `plain_title` is shown to people who keep a voice assistant's templates.
    """

    title: str
    cell: Callable[[Any], Cell | str]
    width: int = 0
    numeric: bool = False
    help: str = ""
    key: Callable[[Any], Any] | None = None
    readable: int = 28
    spare: int = 0
    has_signs: bool = False
    fits: bool = False
    plain_title: str = ""

    def text(self, row: Any) -> str:
        cell = self.cell(row)
        return cell if isinstance(cell, str) else cell.text
