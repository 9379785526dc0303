"""How a sentence's tokens are matched with a grammar's words."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, NamedTuple

from workbench.grammar.rules import ANY_WORD, Part, Rule, Word
from workbench.grammar.sentences import Sentence
from workbench.grammar.trees import Tree

Key = str | Word  # see `key_of`
Match = tuple[int, int, int]  # start, end, and the word's number
Use = tuple[Rule, int, int]  # a node's rule, start and end
Rank = tuple[int | str, ...]  # sorts the matches of one sentence, the winner first


def key_of(word: Word) -> Key:
    """Return what a lexicon files a word under: its text, unless it is a special kind of word."""
    return word.text if type(word) is Word else word


class Reading(NamedTuple):
    """One way to hand a sentence to the parser. `barred` numbers the rules, below the start's, that it may not use."""

    tokens: tuple[str, ...]
    barred: frozenset[int] = frozenset()


class Scanner:
    """Finds a lexicon's words in sentences. A word with spaces stands for several tokens."""

    def __init__(self, numbers: Mapping[Key, int], ignore_case: bool = False) -> None:
        self.any_word = numbers.get(ANY_WORD)
        self._ignore_case = ignore_case
        self._numbers: Mapping[Key, int] = numbers
        self._others: dict[Key, list[int]] = {}  # the further spellings of a word whose case does not count
        if ignore_case:
            for word, number in numbers.items():
                self._others.setdefault(word.casefold() if isinstance(word, str) else word, []).append(number)
            self._numbers = {word: spellings.pop(0) for word, spellings in self._others.items()}
        # For the first token of each word of several tokens: the most tokens that such a word has.
        self._longest: dict[str, int] = {}
        for tokens in (word.split() for word in self._numbers if isinstance(word, str) and " " in word):
            self._longest[tokens[0]] = max(self._longest.get(tokens[0], 0), len(tokens))

    def readings(self, tokens: Sequence[str]) -> list[Reading]:
        """List a sentence's readings. It has the labels of them all; if none parses, the first is repaired."""
        return [Reading(tuple(tokens))]

    def with_rules(self, rules: Sequence[Rule]) -> "Scanner":
        """Return the scanner whose readings follow some further rules, where a notation has rules for that."""
        return self

    def matches(self, tokens: Sequence[str]) -> list[Match]:
        """Find each word in a reading's tokens, by descending start and then by end, as a chart is filled."""
        if self._ignore_case:
            tokens = [token.casefold() for token in tokens]
        starts = range(len(tokens) - 1, -1, -1)
        if self.any_word is None and not self._ignore_case and self._longest.keys().isdisjoint(tokens):
            numbers = zip(starts, map(self._numbers.get, tokens[::-1]), strict=True)
            return [(start, start + 1, number) for start, number in numbers if number is not None]
        found = []
        for start in starts:
            if self.any_word is not None:
                found.append((start, start + 1, self.any_word))
            for end in range(start + 1, min(start + self._longest.get(tokens[start], 1), len(tokens)) + 1):
                if (text := " ".join(tokens[start:end])) in self._numbers:
                    found += [(start, end, number) for number in (self._numbers[text], *self._others.get(text, ()))]
        return found


class Referee(ABC):
    """Judges the matches of one reading of a sentence, as the notation's own program does."""

    @abstractmethod
    def rank(self, top: Rule, uses: Sequence[Use]) -> Rank:
        """Return a match's sort key, which compares with those of the sentence's other readings.

        `top` is the rule of the start symbol's daughter, and `uses` are the outermost nodes that have a cost, in order.
        """

    @abstractmethod
    def cost(self, rule: Rule, start: int, end: int) -> int:
        """Weigh a node whose category `has_cost`. Under one daughter of the start symbol, the least sum ranks first."""


@dataclass(frozen=True)
class Matching:
    """A grammar's way of matching. A notation that does more than compare tokens derives its own, with a scanner."""

    ignore_case: bool = False
    skip_words: tuple[str, ...] = field(default=(), kw_only=True)  # that are dropped before a sentence is matched
    empty_labels: frozenset[str] = field(default=frozenset(), kw_only=True, compare=False)  # declared, without rules
    # Whether each way through the rules is a parse of its own, even where two of them give trees that look alike.
    counts_derivations: ClassVar[bool] = False
    # Whether the scanner deals with case and punctuation, so that a sentence is only split at white space.
    takes_raw_text: ClassVar[bool] = False
    has_slots: ClassVar[bool] = False
    # Whether the notation's own program acts on just one of a sentence's matches. If so, it has a `referee`.
    picks_one: ClassVar[bool] = False

    def scanner(self, rules: Sequence[Rule], numbers: Mapping[Key, int]) -> Scanner:
        return Scanner(numbers, self.ignore_case)

    def size(self, word: Word) -> int:
        """Return how many words a word stands for. A wildcard counts as one."""
        return 1

    def is_spacing(self, word: Word) -> bool:
        """Whether a word only says how its neighbours are joined."""
        return False

    def is_implied(self, part: Part) -> bool:
        """Whether a part of a rule is only a leniency of the matching, which nobody wrote."""
        return False

    def outcome(self, rule: Rule) -> object:
        """Return what a rule gives the application beside its category, such as a slot's value."""
        return None

    def keeps_words(self, category: str) -> bool:
        """Whether the application gets the very words that a category takes, so that no other rule can stand for it."""
        return False

    def leaves(self, tokens: Sequence[str]) -> tuple[str, ...]:
        """Return the words that a tree shows for some of a reading's tokens."""
        return tuple(tokens)

    def text(self, tokens: Sequence[str]) -> str:
        """Return some of a reading's tokens as a person writes them."""
        return " ".join(tokens)

    def cut_at_slots(self, tokens: tuple[str, ...], sentence: Sentence) -> tuple[str, ...]:
        """Return a reading's tokens with a border at each end of the slots' values, where no space shows one."""
        return tokens

    def files_of_tests(self) -> Sequence[str]:
        """Return the sources of those of the grammar's files that only its tests need."""
        return ()

    @property
    def built_in(self) -> str | None:
        """The source of the rules that the user's program brings along, if the grammar has such."""
        return None

    def without_skipped(self, said: str) -> str:
        """Return a sentence's text without the words that are dropped before it is matched."""
        return said

    def example(self, word: Word, chance: int) -> str:
        """Return a token that a word matches. Where there are many, the number `chance` chooses."""
        return word.text

    def members(self, word: Word) -> Iterable[str]:
        """List tokens of a class of words, and some just outside it: enough to tell it from any other class."""
        return ()

    def treats_text_like(self, other: "Matching") -> bool:
        """Whether both deal alike with case, punctuation, spaces and skip words."""
        return set(self.skip_words) == set(other.skip_words) and replace(self, skip_words=other.skip_words) == other

    def slots(self, tree: Tree, tokens: Sequence[str], sentence: Sentence | None = None) -> dict[str, object]:
        """Return the named values that a parse gives its intent. With the `sentence`, free text is as it was typed."""
        return {}

    def referee(self, tokens: Sequence[str], sentence: Sentence) -> Referee:
        """Return what ranks the trees over one reading's tokens, where the notation `picks_one`."""
        raise NotImplementedError

    def rank(self, tree: Tree, tokens: Sequence[str], sentence: Sentence) -> Rank:
        """Return the sort key of one match, where the notation `picks_one`. The lowest wins."""
        top, uses = tree.children[0], list[Use]()
        assert isinstance(top, Tree) and top.rule
        pending = list(reversed(top.children))
        while pending:
            if isinstance(node := pending.pop(), str):
                continue
            if node.rule and self.has_cost(node.rule.lhs):
                uses.append((node.rule, node.start, node.end))
            else:
                pending += reversed(node.children)
        return self.referee(tokens, sentence).rank(top.rule, uses)

    def has_cost(self, category: str) -> bool:
        """Whether a category's nodes bear on a match's rank. Only their rules and spans do, not their insides."""
        return False

    def reason(self, rank: Rank, other: Rank) -> str:
        """Say why a match of one rank wins over a match of another."""
        return ""

    def misfit(self, tree: Tree, tokens: Sequence[str], sentence: Sentence) -> str | None:
        """Say how a parse's slots differ from those of its sentence, or return None if they agree."""
        return None
