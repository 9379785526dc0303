"""How a grammar spells its words."""

import re
import unicodedata
from collections.abc import Iterable

_STRAIGHT = str.maketrans("‘’‚ʼ´′“”„‐‑", "''''''\"\"\"--")
# The same sign in other conventions, the Penn Treebank's among them.
_SAME_SIGN = (
    ("(", "-LRB-"), (")", "-RRB-"), ("[", "-LSB-"), ("]", "-RSB-"), ("{", "-LCB-"), ("}", "-RCB-"),
    ("—", "--", "–"), ("“", "``", "«"), ("”", "''", "»"),
)  # fmt: skip
_ALIASES = {sign: signs for signs in _SAME_SIGN for sign in signs}
# Consulted only where the lexicon has no opinion.
_TITLES = re.compile("mr|mrs|ms|dr|prof|st|mt|sr|sra|mme|mlle|rev|gen|capt|lt|sgt|hr|vs|cf|viz|bzw|vgl|ca")
_BEFORE_NUMBERS = re.compile(
    "no|nos|nr|fig|figs|eq|sec|ch|vol|p|pp|art|jan|feb|mar|apr|jun|jul|aug|sep|sept|oct|nov|dec"
)
_SHORTENED = re.compile("etc|inc|ltd|co|corp|jr|al|approx|dept|ave|usw|resp|incl")
_INITIALS = re.compile(r"(?:[^\W\d_]{1,2}\.)+[^\W\d_]")


def straight(token: str) -> str:
    return token if token.isascii() or (token.isalpha() and "ʼ" not in token) else token.translate(_STRAIGHT)


def fold(token: str) -> str:
    """Without what typists and word processors vary: case, curly quotes, ligatures, full-width forms."""
    if token.isascii():
        return token.lower()
    return unicodedata.normalize("NFKC", straight(token)).replace("İ", "i").replace("ı", "i").casefold()


class Lexicon:
    def __init__(self, words: Iterable[str]) -> None:
        entries = sorted(words)
        self.words = {word for word in entries if " " not in word}
        phrases = [tuple(word.split()) for word in entries if " " in word]
        self.tokens = self.words.union(*phrases)
        # Later entries win: a word of its own over part of a phrase, and small letters over capitals.
        ordered = [*(token for phrase in phrases for token in phrase), *(w for w in entries if " " not in w)]
        self._folded = {fold(token): token for token in ordered}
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

    def has(self, token: str) -> bool:
        """Whether the token is here in any spelling."""
        return token in self.tokens or fold(token) in self._folded

    def with_usual_quotes(self, token: str) -> str:
        """A lexicon that has both kinds of quote tells them apart, so then nothing changes."""
        if token in self.tokens or (self._has_curly and self._has_straight):
            return token
        spellings = (straight(token), self._curly.get(straight(token), ""))
        return next((spelling for spelling in spellings if spelling in self.tokens), token)

    def with_signs(self, token: str) -> str:
        """With the lexicon's kind of quotes and brackets, and otherwise unchanged."""
        if token in self.tokens:
            return token
        spellings = (straight(token), self._curly.get(straight(token), ""), *_ALIASES.get(token, ()))
        return next((spelling for spelling in spellings if spelling in self.tokens), token)

    def spelling(self, token: str) -> str:
        """A new word takes the lexicon's case, if that has only one."""
        if token in self.words or (token := self.with_signs(token)) in self.words:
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
        """Whether `stem` and its full stop lead up to something, and so end no sentence."""
        if _BEFORE_NUMBERS.fullmatch(stem.lower()):
            return following[:1].isdigit()
        return stem.lower() in ("e.g", "i.e", "z.b") or bool(_TITLES.fullmatch(stem.lower()) and not stem.isupper())

    def is_name(self, word: str) -> bool:
        """Whether the lexicon has the word only with its capital."""
        return word in self.tokens and word.lower() not in self.tokens
