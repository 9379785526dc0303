"""Changes that can be undone."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from workbench.grammar.rules import Rule

Mark = Literal["bad", "ignored"]


class Splice(NamedTuple):
    """Lines replaced by others, from the line with this index on. It is all that history keeps of a text."""

    first: int
    old: tuple[str, ...]
    new: tuple[str, ...]

    def apply(self, text: str) -> str:
        if self.old == self.new:
            return text
        lines = text.split("\n")
        lines[self.first : self.first + len(self.old)] = self.new
        return "\n".join(lines)

    def inverse(self) -> "Splice":
        return Splice(self.first, self.new, self.old)


NO_SPLICE = Splice(0, (), ())


def splice_between(old_text: str, new_text: str) -> Splice:
    if old_text == new_text:
        return NO_SPLICE
    # Only the lines between the common start and the common end are split, since this runs at every change.
    shorter = min(len(old_text), len(new_text))
    start = old_text.rfind("\n", 0, _common(old_text, new_text, shorter)) + 1
    end = old_text.find("\n", len(old_text) - _common(old_text, new_text, shorter - start, at_end=True))
    cut = len(old_text) - end if end >= 0 else 0
    old_lines, new_lines = (text[start : len(text) - cut].split("\n") for text in (old_text, new_text))
    first = old_text.count("\n", 0, start)
    if old_lines[0] == new_lines[0]:  # one text ends here, or the two differ by whole lines
        return Splice(first + 1, tuple(old_lines[1:]), tuple(new_lines[1:]))
    if old_lines[-1] == new_lines[-1]:
        return Splice(first, tuple(old_lines[:-1]), tuple(new_lines[:-1]))
    return Splice(first, tuple(old_lines), tuple(new_lines))


def _common(one: str, other: str, most: int, at_end: bool = False) -> int:
    """The length of the common start or end, found by comparing ever smaller blocks."""
    length = 0
    for size in 16384, 128, 1:
        while length + size <= most:
            block = slice(-length - size, -length or None) if at_end else slice(length, length + size)
            if one[block] != other[block]:
                break
            length += size
    return length


@dataclass(frozen=True)
class Decision:
    """A hypothesis that was accepted or rejected. `rules` is what an accept added, which an edit may have changed."""

    accepted: bool
    hypothesis: Rule
    rules: tuple[Rule, ...] = ()


@dataclass(frozen=True)
class Review:
    """What the user has said about hypotheses and sentences. A change makes a new one."""

    decisions: tuple[Decision, ...] = ()
    notes: Mapping[Rule, str] = field(default_factory=dict)  # by hypothesis
    marks: Mapping[str, Mark] = field(default_factory=dict)  # by `sentence_key`

    @cached_property
    def rejected(self) -> frozenset[Rule]:
        return frozenset(decision.hypothesis for decision in self.decisions if not decision.accepted)

    @property
    def needs_file(self) -> bool:
        """Whether it holds anything that the grammar's own text does not."""
        return bool(self.rejected or self.notes or self.marks)


@dataclass(frozen=True)
class Change:
    label: str
    splice: Splice
    before: Review
    after: Review


def sentence_key(tokens: Iterable[str]) -> str:
    """A mark belongs to a sentence's words, so it stays with them when the corpus is edited or split anew."""
    return " ".join(tokens).casefold()
