"""Sentences with their expectations and gold, and corpora of them."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from workbench.execution.pauses import with_pauses
from workbench.grammar.brackets import Bracket
from workbench.grammar.trees import Tree
from workbench.problems import Problem


@dataclass(frozen=True, slots=True)
class Sentence:
    """A sentence's tokens, with its place in a corpus and what is known about it.

    `expected` is a test suite's parse count, or True or False for a good or a bad sentence.
    `source` names its file, and `place` counts the sentences that begin before it on its line.
    `gold` is its right analysis: a tree whose leaves are the tokens, or a label such as an intent. With `must_fit`,
    only a parse that fits the gold counts. Neither of these, nor `ignored`, takes part in comparisons.
    """

    tokens: tuple[str, ...]
    line: int = 0
    expected: int | bool | None = None
    source: str = ""
    place: int = 0
    ignored: bool = field(default=False, compare=False, kw_only=True)
    gold: Tree | str | None = field(default=None, compare=False, kw_only=True)
    must_fit: bool = field(default=False, compare=False, kw_only=True)
    # With a gold intent, the names and values that a fitting parse gives it. None leaves them open.
    slots: tuple[tuple[str, object], ...] | None = field(default=None, compare=False, kw_only=True)
    # Whether a fitting parse has no further slots, as for a test. A user may name only some.
    has_all_slots: bool = field(default=True, compare=False, kw_only=True)
    # It should parse, but a test suite passes although it does not yet.
    is_known_failure: bool = field(default=False, compare=False, kw_only=True)
    # With `must_fit`, spans that a parse must have as that category, or as none if the label is empty.
    brackets: tuple[Bracket, ...] = field(default=(), compare=False, kw_only=True)
    heading: str = field(default="", compare=False, kw_only=True)  # that it stands under in a test suite

    def bracketed(self, brackets: Iterable[Bracket]) -> "Sentence":
        """Return it with binding brackets. Any gold that does not bind is dropped."""
        return replace(self, brackets=tuple(brackets), must_fit=True, gold=self.gold if self.must_fit else None)

    @property
    def is_test(self) -> bool:
        """Whether all its slots are known."""
        return self.slots is not None and self.has_all_slots

    @property
    def is_evidence(self) -> bool:
        """Whether the grammar should learn from it: it is neither bad nor ignored."""
        return self.expected is not False and not self.ignored

    @property
    def has_gold_tree(self) -> bool:
        """Whether it must fit a tree that says more than a label does."""
        if not (self.must_fit and isinstance(self.gold, Tree)):
            return False
        return self.label is None or sum(1 for _ in self.gold.subtrees()) > 2

    @property
    def label(self) -> str | None:
        """Its gold label, or else the category of the only daughter of its gold tree's root."""
        if not isinstance(self.gold, Tree):
            return self.gold
        daughters = self.gold.children if self.gold.label else ()  # a root without a label only gathers tagged words
        return daughters[0].label if len(daughters) == 1 and isinstance(daughters[0], Tree) else None

    @property
    def tags(self) -> tuple[str | None, ...]:
        """For each token, the category that stands over it alone in its gold tree, binding or not, or else None."""
        nodes = self.gold.subtrees() if isinstance(self.gold, Tree) else ()
        tags = {node.start: node.label for node in nodes if [type(child) for child in node.children] == [str]}
        tags |= {each.start: each.label for each in self.brackets if each.end == each.start + 1}
        return tuple(tags.get(position) or None for position in range(len(self.tokens)))

    def __str__(self) -> str:
        return " ".join(self.tokens)


def slot_value(text: str) -> str | int | float:
    """Read a slot's value as a person types it: a plain number is one, and anything else is text."""
    if not re.fullmatch(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]{1,9})?", text := " ".join(text.split())):
        return text
    return float(text) if "." in text else int(text)


@dataclass(frozen=True)
class Corpus:
    """A sequence of sentences. `source` names it in messages, and `warnings` holds what its reader had to assume."""

    sentences: tuple[Sentence, ...]
    source: str = "corpus"
    warnings: tuple[Problem, ...] = ()

    def __len__(self) -> int:
        return len(self.sentences)

    def __iter__(self) -> Iterator[Sentence]:
        return with_pauses(self.sentences)

    @cached_property
    def token_counts(self) -> Counter[str]:
        return Counter(token for sentence in self for token in sentence.tokens)
