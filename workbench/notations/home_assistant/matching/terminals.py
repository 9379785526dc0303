"""The special words that templates are compiled to.

Home Assistant matches characters, and the parser matches tokens. So a word of a sentence is cut into pieces where
some template glues two parts together, with a `GLUE` token at each cut.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import lru_cache

from unicode_rbnf import RbnfEngine
from unicode_rbnf.engine import RbnfError

from workbench.grammar.rules import Repeat, Word, WordClass
from workbench.notations.home_assistant.matching.spoken import folded, normalised

GLUE = WordClass("‿")
# The same token after a wildcard. It is a word of its own so that few words have to be cut for it.
WILD_GLUE = WordClass("⁀")
# The same again, where a wildcard ends in a combining mark. hassil sees the end of a word there.
MARK_GLUE = WordClass("⁔")
SPACE = WordClass("␣")  # only in languages that are written without spaces
NO_VALUE = WordClass("∅")  # matches nothing
# Beside a list, hassil takes a space or none. People mostly leave one.
GLUES = GLUE, WILD_GLUE, MARK_GLUE
MAYBE_GLUE, MAYBE_WILD_GLUE, MAYBE_MARK_GLUE = (Repeat(glue, "?", 0.001) for glue in GLUES)

MOST_SPELT_NUMBERS = 20_000  # of one range
_TELLING = 120  # values at each end of a range, in which two steps or fractions differ if they do at all
DIGITS = re.compile(r"-?[0-9]+([.,][0-9]+)?")
FRACTIONS = {"halves": 2, "tenths": 10}
_TRADITIONAL = ("zh_hk", "zh_mo", "zh_tw")


@dataclass(frozen=True, slots=True)
class OpenWord(Word):
    """A word that needs no space after it: the last one of a list's value, or one that ends in an apostrophe."""


@dataclass(frozen=True, slots=True)
class Number(WordClass):
    """A range. Each of its whole numbers stands for `parts` values. It has words if it has a `language`."""

    whole: range
    parts: int = 1
    has_digits: bool = True
    language: str = ""

    @property
    def size(self) -> int:
        return ((self.whole.stop - 1 - self.whole.start) // self.whole.step + 1) * self.parts

    def value_at(self, index: int) -> float:
        whole = self.whole[index // self.parts]
        return whole + index % self.parts / self.parts if index % self.parts else whole

    def telling_texts(self) -> Iterator[str]:
        """Yield its values near either end, and the numbers beside those ends, in digits and as single words."""
        near = (*range(min(self.size, _TELLING)), *range(max(self.size - _TELLING, _TELLING), self.size))
        values = [
            *map(self.value_at, near),
            *(end + by for end in (*self.whole[:1], *self.whole[-1:]) for by in (-1, 1)),
        ]
        yield from (str(round(value, 6)) for value in values)
        yield from (
            text for value in values if self.language for text in _spelt(value, self.language) if " " not in text
        )

    def has(self, digits: str) -> bool:
        """Whether it takes a number as `DIGITS` finds it."""
        if not self.has_digits or len(digits) > 300 or (self.parts == 1 and not digits.lstrip("-").isdigit()):
            return False
        steps = float(digits.replace(",", ".")) * self.parts
        return abs(steps - round(steps)) < 1e-9 and round(steps) // self.parts in self.whole

    def value_of(self, text: str) -> float | None:
        return float(text.replace(",", ".")) if DIGITS.fullmatch(text) else spellings(self).get(folded(text))


@dataclass(frozen=True, slots=True)
class PlacedNumber(Number):
    """A range whose place in a template limits its words.

    After a wildcard they match only in a sentence without digits. If it is glued on, only digits take a space.
    """

    is_after_wildcard: bool = False
    is_glued: bool = False

    @classmethod
    def of(cls, number: Number, is_after_wildcard: bool, is_glued: bool) -> Number:
        values = [getattr(number, each.name) for each in fields(number)] + [is_after_wildcard, is_glued]
        return cls(*values) if is_after_wildcard or is_glued else number


@lru_cache(maxsize=256)
def spellings(number: Number) -> dict[str, float]:
    """Map each folded spelling of a range's numbers to its value."""
    if not number.language:
        return {}
    values = map(number.value_at, range(min(number.size, MOST_SPELT_NUMBERS)))
    return {spelling: value for value in values for spelling in _spelt(value, number.language)}


@lru_cache(maxsize=2 * MOST_SPELT_NUMBERS)
def _spelt(value: float, language: str) -> tuple[str, ...]:
    try:
        texts = engine.format_number(value).text_by_ruleset.values() if (engine := _engine(language)) else ()
    except (ValueError, RbnfError, RecursionError):
        return ()
    forms = (form for text in texts for form in (text, text.replace("ß", "ss")))
    return tuple({folded(normalised(each)): 0 for form in forms for each in (form, re.sub("[-_]", " ", form)) if each})


@lru_cache(maxsize=32)
def _engine(language: str) -> RbnfEngine | None:
    name, known = language.replace("-", "_"), RbnfEngine.get_supported_languages()
    names = [name, "zh_Hant" if name.lower() in _TRADITIONAL else name, name.partition("_")[0]]
    return next((RbnfEngine.for_language(each) for each in names if each in known), None)
