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
    old, new = old_text.split("\n"), new_text.split("\n")
    shorter = min(len(old), len(new))
    head = next((index for index in range(shorter) if old[index] != new[index]), shorter)
    tail = next((index for index in range(shorter - head) if old[~index] != new[~index]), shorter - head)
    return Splice(head, tuple(old[head : len(old) - tail]), tuple(new[head : len(new) - tail]))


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
