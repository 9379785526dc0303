"""How assistants match a sentence: without regard to case, and with numbers in digits or in words."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from workbench.grammar.matching import Key, Match, Matching, Reading, Scanner
from workbench.grammar.rules import ANY_WORD, Rule, Word, WordClass, shown_name
from workbench.notations.assistants.lines import Written
from workbench.notations.home_assistant.matching.terminals import Number, spellings

__all__ = ["PUNCTUATION", "Number", "Shape", "SpokenMatching", "last_words", "number_words"]

PUNCTUATION = '.,;:!?¿¡…"“”„«»。、！？،؟।'
_OUTPUT = re.compile(r":(?:\([^()]*\)|[^\s()\[\]|{}]*)")
_WHOLE_NUMBER = re.compile(r"-?[0-9]{1,15}")
_BEFORE_AND = re.compile(r"hundred(?= (?!thousand|million))|(?:thousand|million)(?= (?!.*(?:hundred|thousand)))")


@dataclass(frozen=True, slots=True)
class Shape(WordClass):
    """Any words that a regular expression matches, with a space between each two."""

    pattern: str
    example: str


@dataclass(frozen=True)
class SpokenMatching(Matching):
    """With a `language`, a number's digits and its words stand for each other."""

    language: str = ""
    drops_punctuation: bool = False
    takes_raw_text = True

    def spoken(self, token: str) -> str:
        """Return a token of a sentence or a template as it is compared. It may be empty."""
        return token.lower().replace("’", "'").strip(PUNCTUATION) if self.drops_punctuation else token.lower()

    def scanner(self, rules: Sequence[Rule], numbers: Mapping[Key, int]) -> Scanner:
        return _SpokenScanner(self, numbers)

    def outcome(self, rule: Rule) -> object:
        """A listed value tells the program more than a wildcard does, and so does Rhasspy's text after a colon."""
        return rule.is_fixed, set(_OUTPUT.findall(written.text) if (written := Written.of(rule)) else ())

    def keeps_words(self, category: str) -> bool:
        return "{" in shown_name(category)

    def size(self, word: Word) -> int:
        return word.size if isinstance(word, Number) else 1

    def example(self, word: Word, chance: int) -> str:
        if isinstance(word, Number):
            return str(word.value_at(chance % word.size))
        return word.example if isinstance(word, Shape) else "something" if word == ANY_WORD else word.text

    def members(self, word: Word) -> Iterable[str]:
        return word.telling_texts() if isinstance(word, Number) else ()


def number_words(numbers: Number) -> Iterator[str]:
    """Yield the ways to say some numbers. In English those with "and" come first, as Rhasspy has them."""
    for text in (text for text in spellings(numbers) if "-" not in text):
        yield from dict.fromkeys([_BEFORE_AND.sub(r"\g<0> and", text), text])


@lru_cache(maxsize=64)
def last_words(numbers: Number) -> frozenset[str]:
    """Return the words that can end one of some numbers. A mere joint, such as "and", never does."""
    return frozenset(text.rpartition(" ")[2] for text in number_words(numbers))


class _SpokenScanner(Scanner):
    def __init__(self, matching: SpokenMatching, numbers: Mapping[Key, int]) -> None:
        super().__init__(numbers)
        self._matching = matching
        self._shapes = [(re.compile(word.pattern), n) for word, n in numbers.items() if isinstance(word, Shape)]
        self._ranges = [(word, n) for word, n in numbers.items() if isinstance(word, Number)]
        self._spelt = defaultdict[str, list[int]](list)
        for word, number in numbers.items():
            texts = self._in_words(word) if isinstance(word, str) else ()
            for text in number_words(word) if isinstance(word, Number) else texts:
                self._spelt[text].append(number)
        self._longest_spelt = max((text.count(" ") + 1 for text in self._spelt), default=1)

    def _in_words(self, token: str) -> list[str]:
        if not (self._matching.language and _WHOLE_NUMBER.fullmatch(token)):
            return []
        return list(number_words(Number(token, range(int(token), int(token) + 1), language=self._matching.language)))

    def readings(self, tokens: Sequence[str]) -> list[Reading]:
        """A sentence is tried as it is, with its numbers in words, and with an ending such as 's set apart."""
        said = tuple(filter(None, map(self._matching.spoken, tokens)))
        spelt = tuple(word for token in said for word in [*self._in_words(token), token][0].split())
        apart = tuple(piece for token in said for piece in self._without_ending(token))
        return list(map(Reading, dict.fromkeys([said, spelt, apart])))

    def _without_ending(self, token: str) -> Sequence[str]:
        stem, sign, ending = token.rpartition("'")
        is_ending = self._matching.drops_punctuation and stem and sign + ending in self._numbers
        return (stem, sign + ending) if is_ending and token not in self._numbers else (token,)

    def matches(self, tokens: Sequence[str]) -> list[Match]:
        found = super().matches(tokens)
        if not (self._shapes or self._ranges or self._spelt):
            return found
        longest = len(tokens) if self._shapes else self._longest_spelt
        for start in range(len(tokens)):
            for end in range(start + 1, min(start + longest, len(tokens)) + 1):
                found += [(start, end, number) for number in self._classes_of(" ".join(tokens[start:end]))]
        return sorted(found, key=lambda match: (-match[0], match[1]))

    def _classes_of(self, text: str) -> Iterator[int]:
        yield from self._spelt.get(text, ())
        yield from (number for pattern, number in self._shapes if pattern.fullmatch(text))
        if _WHOLE_NUMBER.fullmatch(text):
            yield from (number for word, number in self._ranges if word.has(text))
