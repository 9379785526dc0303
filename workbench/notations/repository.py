"""The repository that a grammar is kept in, where it has checks of its own."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from workbench.grammar.matching import Rank
from workbench.grammar.sentences import Sentence
from workbench.grammar.trees import Tree
from workbench.problems import Problem

if TYPE_CHECKING:
    from workbench.notations.base import Replacement

IMPORTANCES = ("required", "usable", "complete", "optional")


class Win(NamedTuple):
    """The match that a sentence gets. The spans of its `tree` count these `tokens`."""

    sentence: Sentence
    tree: Tree
    tokens: tuple[str, ...]
    rank: Rank


Matcher = Callable[[Sentence], Win | None]


class Combination(NamedTuple):
    """One set of slots of an intent, which has a file of templates in each language.

    `importance` is one of `IMPORTANCES`. `templates` and `tests` count those of this language.
    """

    intent: str
    name: str
    importance: str
    slots: tuple[str, ...]
    examples: tuple[str, ...]
    templates: int
    tests: int
    is_in_english: bool

    @property
    def english_example(self) -> str:
        return next(iter(self.examples), "") + ("" if self.is_in_english else " (English lacks it too)")


def missing_first(combinations: Iterable[Combination]) -> list[Combination]:
    return sorted(combinations, key=lambda each: (bool(each.templates), IMPORTANCES.index(each.importance)))


def summary(combinations: Sequence[Combination]) -> str:
    def counts(has: Callable[[Combination], object]) -> tuple[int, int]:
        return len({each.intent for each in filter(has, combinations)}), len(list(filter(has, combinations)))

    own, english, whole = counts(lambda each: each.templates), counts(lambda each: each.is_in_english), counts(bool)
    return (
        f"This language has {own[0]} of {whole[0]} intents and {own[1]} of {whole[1]} slot combinations. "
        f"English has {english[0]} and {english[1]}."
    )


class Repository(ABC):
    """What the repository's validator and tests would say of a grammar's files."""

    @abstractmethod
    def tests(self) -> list[Sentence]:
        """List the tests that it runs."""

    @abstractmethod
    def problems(self, wins: Mapping[Sentence, Win | None]) -> list[Problem]:
        """Judge some files' tests by their matches, and validate the files that belong to those tests' labels."""

    @abstractmethod
    def trial_sentences(self, wins: Iterable[Win], match: Matcher) -> Iterator[Win]:
        """Make up a test for each template that none of these matches uses, if there is one to be found."""

    @abstractmethod
    def new_combination(
        self, combination: Combination, text: str, slots: Mapping[str, object], response: str | None
    ) -> "list[Replacement]":
        """Return what makes the first template of a combination from a sentence. Raises InputError."""

    @abstractmethod
    def combinations(self) -> list[Combination]:
        """List all that a language can have, in the repository's order."""
