"""How a grammar spells its words."""

import copy
import heapq
import unicodedata
from collections.abc import Iterable, Iterator, Set
from itertools import islice

from workbench.execution.pauses import with_pauses
from workbench.files.regexes import regex

_WORDS_PER_SORT = 30_000
_STRAIGHT = str.maketrans("‘’‚ʼ´′“”„‐‑", "''''''\"\"\"--")
# The same sign in other conventions, the Penn Treebank's among them.
_SAME_SIGN = (
    ("(", "-LRB-"), (")", "-RRB-"), ("[", "-LSB-"), ("]", "-RSB-"), ("{", "-LCB-"), ("}", "-RCB-"),
    ("—", "--", "–"), ("“", "``", "«"), ("”", "''", "»"),
)  # fmt: skip
_ALIASES = {sign: signs for signs in _SAME_SIGN for sign in signs}
# Consulted only where the lexicon has no opinion.
_TITLES = regex("mr|mrs|ms|dr|prof|st|mt|sr|sra|mme|mlle|rev|gen|capt|lt|sgt|hr|vs|cf|viz|bzw|vgl|ca")
_BEFORE_NUMBERS = regex("no|nos|nr|fig|figs|eq|sec|ch|vol|p|pp|art|jan|feb|mar|apr|jun|jul|aug|sep|sept|oct|nov|dec")
_SHORTENED = regex("etc|inc|ltd|co|corp|jr|al|approx|dept|ave|usw|resp|incl")
_INITIALS = regex(r"(?:[^\W\d_]{1,2}\.)+[^\W\d_]")
_PLAIN_WORD = regex("[A-Za-zÀ-ÖØ-öø-ɏΑ-ωА-я]{2,}")


def straight(token: str) -> str:
    return token if token.isascii() or (token.isalpha() and "ʼ" not in token) else token.translate(_STRAIGHT)


def fold(token: str) -> str:
    """Normalise what typists and word processors vary: case, curly quotes, ligatures, full-width forms."""
    if token.isascii():
        return token.lower()
    return unicodedata.normalize("NFKC", straight(token)).replace("İ", "i").replace("ı", "i").casefold()


def _in_parts(words: Iterable[str]) -> Iterator[list[str]]:
    remaining = with_pauses(words)
    while part := list(islice(remaining, _WORDS_PER_SORT)):
        yield part


class Lexicon:
    """A grammar's words, indexed by their spelling variants, and the names of its categories."""

    def __init__(self, words: Iterable[str], categories: Iterable[str] = ()) -> None:
        self.categories = frozenset(categories)
        entries = list(heapq.merge(*map(sorted, _in_parts(words))))  # one long sort would stall a window
        self.words = {word for word in entries if " " not in word}
        phrases = [tuple(word.split()) for word in entries if " " in word]
        self.tokens = self.words.union(*phrases) if phrases else self.words
        # Later entries win: a word of its own over part of a phrase, and small letters over capitals.
        ordered = [*(token for phrase in phrases for token in phrase), *(w for w in entries if " " not in w)]
        self._folded = {fold(token): token for token in ordered}
        self._spaced = {word for word in entries if " " in word}  # which a file can give as one token
        self._folded |= {fold(word): word for word in sorted(self._spaced)}
        self._curly = {straight(token): token for token in ordered if straight(token) != token}
        self._phrases = {tuple(map(fold, phrase)): phrase for phrase in phrases}
        self._lengths: dict[str, set[int]] = {}  # of the phrases, by each spelling of their first token
        for folded in self._phrases:
            self._lengths.setdefault(folded[0], set()).add(len(folded))
        self._lengths = {t: lengths for t in ordered if phrases and (lengths := self._lengths.get(fold(t)))}
        letters = "".join(ordered)
        self._has_curly = any(quote in letters for quote in "‘’“”")
        self._has_straight = any(quote in letters for quote in "'\"")
        self._is_lower, self._is_upper = letters.islower(), letters.isupper()

    def with_words(self, words: Set[str]) -> "Lexicon | None":
        """Return the lexicon with further words, if they are plain and say nothing new about spelling."""
        letters = "".join(words)
        fits_case = (letters.islower() or not self._is_lower) and (letters.isupper() or not self._is_upper)
        is_cased = self._is_lower or self._is_upper or any(word.lower() != word.upper() for word in self.words)
        are_new = len(set(map(fold, words))) == len(words) and not any(map(self.has, words))
        if words and not (fits_case and is_cased and are_new and all(map(_PLAIN_WORD.fullmatch, words))):
            return None
        if not words:
            return self
        other = copy.copy(self)
        other.words = self.words | words
        other.tokens = self.tokens | words if self._spaced else other.words
        vars(other).update(_folded=self._folded | {fold(word): word for word in words})
        return other if other.tells_cases_apart == self.tells_cases_apart else None

    @property
    def tells_cases_apart(self) -> bool:
        """Whether it lists many words in two cases, as a treebank's lexicon has `The` beside `the`."""
        return len(self.tokens) - len(self._folded) >= max(3, len(self.tokens) / 50)

    def has(self, token: str) -> bool:
        """Whether the lexicon has the token in any spelling."""
        return token in self.tokens or fold(token) in self._folded

    def with_usual_quotes(self, token: str) -> str:
        """Respell a token's quotes as the lexicon does. A lexicon that has both kinds changes nothing."""
        if token in self.tokens or (self._has_curly and self._has_straight):
            return token
        spellings = (straight(token), self._curly.get(straight(token), ""))
        return next((spelling for spelling in spellings if spelling in self.tokens), token)

    def with_signs(self, token: str) -> str:
        """Respell a token with the lexicon's kind of quotes and brackets."""
        if token in self.tokens:
            return token
        spellings = (straight(token), self._curly.get(straight(token), ""), *_ALIASES.get(token, ()))
        return next((spelling for spelling in spellings if spelling in self.tokens), token)

    def spelling(self, token: str) -> str:
        """Return the lexicon's spelling of a token. A new word takes the lexicon's case, if that has only one."""
        if token in self.words or token in self._spaced or (token := self.with_signs(token)) in self.words:
            return token
        if known := self._folded.get(fold(token)):
            return known
        if self.tokens and not self._has_curly:
            token = straight(token)
        return token.lower() if self._is_lower else token.upper() if self._is_upper else token

    def respell_phrases(self, written: list[str], spelled: list[str]) -> None:
        """Give words of several tokens their own spelling, unless what was written is right word by word."""
        start = len(written) if self._lengths.keys().isdisjoint(spelled) else 0
        while start < len(written):
            step = 1
            for length in sorted(self._lengths.get(spelled[start], ()), reverse=True):
                part = written[start : start + length]
                if (phrase := self._phrases.get(tuple(map(fold, part)))) and not self.words.issuperset(part):
                    spelled[start : start + length], step = phrase, len(phrase)
                    break
            start += step

    def is_abbreviation(self, stem: str) -> bool:
        """Whether a full stop after `stem` may belong to it."""
        if self.has(f"{stem}.") or _INITIALS.fullmatch(stem):
            return True
        if len(stem) == 1 and stem.isupper():
            return not self.has(stem) and stem != "I"
        return bool(_SHORTENED.fullmatch(stem.lower())) or self.is_title(stem)

    def is_title(self, stem: str, following: str = "") -> bool:
        """Whether `stem` is a title such as Dr, whose full stop ends no sentence."""
        if _BEFORE_NUMBERS.fullmatch(stem.lower()):
            return following[:1].isdigit()
        return stem.lower() in ("e.g", "i.e", "z.b") or bool(_TITLES.fullmatch(stem.lower()) and not stem.isupper())

    def is_name(self, word: str) -> bool:
        """Whether the lexicon has the word only with its capital."""
        return word in self.tokens and word.lower() not in self.tokens
