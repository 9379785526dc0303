"""Changes that can be undone."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from workbench.grammar.rules import Rule

Mark = Literal["bad", "ignored"]


class Splice(NamedTuple):
    """Lines replaced by others, from the line with this index on. It is all that history keeps of a text."""

    first: int
    old: tuple[str, ...]
    new: tuple[str, ...]

    def apply(self, text: str) -> str:
        lines = text.split("\n")
        lines[self.first : self.first + len(self.old)] = self.new
        return "\n".join(lines)

    def inverse(self) -> "Splice":
        return Splice(self.first, self.new, self.old)


NO_SPLICE = Splice(0, (), ())


def splice_between(old_text: str, new_text: str) -> Splice:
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
class Change:
    label: str
    splice: Splice = NO_SPLICE
    decisions: tuple[Decision, ...] = ()
    marks: tuple[tuple[str, Mark | None], ...] = ()  # by `sentence_key`; None takes a mark off


def sentence_key(tokens: Iterable[str]) -> str:
    """A mark belongs to a sentence's words, so it stays with them when the corpus is edited or split anew."""
    return " ".join(tokens).casefold()
