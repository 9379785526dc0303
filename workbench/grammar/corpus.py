"""Sentences, and what a test suite expects of them."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from workbench.problems import Problem


@dataclass(frozen=True, slots=True)
class Sentence:
    """`expected` is a test suite's parse count, or True or False for a good or a bad sentence.

    `source` names its file, and `place` counts the sentences that begin before it on its line.
    """

    tokens: tuple[str, ...]
    line: int = 0
    expected: int | bool | None = None
    source: str = ""
    place: int = 0
    ignored: bool = field(default=False, compare=False, kw_only=True)

    @property
    def is_evidence(self) -> bool:
        """Whether the grammar should learn from it: it is neither bad nor ignored."""
        return self.expected is not False and not self.ignored

    def __str__(self) -> str:
        return " ".join(self.tokens)


@dataclass(frozen=True)
class Corpus:
    """`source` names the corpus in messages, and `warnings` holds what its reader had to assume."""

    sentences: tuple[Sentence, ...]
    source: str = "corpus"
    warnings: tuple[Problem, ...] = ()

    def __len__(self) -> int:
        return len(self.sentences)

    def __iter__(self) -> Iterator[Sentence]:
        return iter(self.sentences)
