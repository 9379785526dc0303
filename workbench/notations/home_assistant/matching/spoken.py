"""What Home Assistant does to a sentence before it matches it."""

import re
from collections.abc import Iterable

from workbench.files.text import clean

GAPS = " -_"
_UNSPACED = "\u4e00-\u9fff\u3400-\u4dbf\u3040-\u30ff\uac00-\ud7af"
_SPACE_IN_UNSPACED = re.compile(rf"(?<=[{_UNSPACED}])\s+(?=[{_UNSPACED}])")
_SIGNS = "。,，?¿？؟!¡！;；:：…—–―"
_ANY_SIGN = re.compile(f"[.{_SIGNS}]")
_AT_START, _AT_END = re.compile(f"^[.{_SIGNS}]+"), re.compile(f"(?<![.{_SIGNS}])[.{_SIGNS}]++$")
_ENDS_WITH_INITIALS = re.compile(r"\b(?:\w\.){2,}$")
_AT_EDGES_OF_WORDS = [
    re.compile(pattern)
    for pattern in (
        rf"(?<=\W)[.{_SIGNS}]+(?=\w)",
        rf"(?<=\w)[{_SIGNS}]+(?=\W)",
        r"(?<!\w\.\w)\.(?=\W)",  # but not the last one of initials
        rf"(?<=\W)[.{_SIGNS}]+(?=\W)",
    )
]
# Letters that a match without case takes for one, although they differ in lower case.
_SAME_LETTER = str.maketrans("ıſςµϐϑϕϖϰϱϵ", "isσμβθφπκρε")
_NO_GAPS = str.maketrans("", "", GAPS)


def normalised(text: str) -> str:
    """Return text in lower case, with composed accents and straight apostrophes."""
    return lowered(clean(text).replace("’", "'"))


def lowered(text: str) -> str:
    """Return text in lower case. Its length stays."""
    return text.replace("İ", "i").lower()


def letters(text: str) -> str:
    """Return text without spaces, and without the signs that may stand for one."""
    return text.translate(_NO_GAPS)


def folded(text: str) -> str:
    """Return normalised text as it is compared. Its length stays."""
    return text if text.isascii() else text.translate(_SAME_LETTER)


def without_punctuation(text: str) -> str:
    if not _ANY_SIGN.search(text):
        return text
    text = _AT_START.sub("", text)
    if not _ENDS_WITH_INITIALS.search(text):
        text = _AT_END.sub("", text)
    for pattern in _AT_EDGES_OF_WORDS:
        text = pattern.sub("", text)
    return text


def stray_punctuation(text: str) -> str:
    """Return the first signs at the edge of a text or of one of its words, which a trigger may not have."""
    text = re.sub(r"(?<!\\)\{[^{}]*\}", "", text)  # a list's name may have any
    found = (pattern.search(text) for pattern in (_AT_START, _AT_END, *_AT_EDGES_OF_WORDS[:2]))
    return next((each[0] for each in found if each), "")


def plain(text: str) -> str:
    """Return a sentence, or a list's value, as it is matched."""
    return lowered(cased(text))


def cased(text: str) -> str:
    """Return `plain` text with its capitals, as a wildcard takes it."""
    return " ".join(without_punctuation(clean(" ".join(text.split())).replace("’", "'")).split())


def closed_up(text: str) -> str:
    """Drop the spaces between two characters of Chinese, Japanese or Korean."""
    return _SPACE_IN_UNSPACED.sub("", text)


class SkipWords:
    """Drops a language's filler words from plain text, the longest first."""

    def __init__(self, words: Iterable[str], is_unspaced: bool) -> None:
        phrases = sorted({word.strip() for word in words} - {""}, key=lambda word: (-len(word), word))
        any_phrase = "|".join(map(re.escape, phrases)) or "(?!)"
        before, after = ("", "") if is_unspaced else (r"(?<!\w)", r"(?!\w)")
        self._gap = "" if is_unspaced else " "
        space = self._gap and r"\s*"
        self._anywhere = re.compile(f"{before}(?:{any_phrase}){after}", re.IGNORECASE)
        self._first = re.compile(f"^(?:{any_phrase}){after}{space}", re.IGNORECASE)
        self._last = re.compile(f"{space}{before}(?:{any_phrase})$", re.IGNORECASE)

    def dropped(self, text: str) -> str:
        text, count = self._anywhere.subn(self._gap, text)
        return " ".join(text.split()) if count and self._gap else text

    def dropped_at_start(self, text: str) -> str:
        return _repeatedly(self._first, text)

    def dropped_at_end(self, text: str) -> str:
        return _repeatedly(self._last, text)


def _repeatedly(pattern: re.Pattern[str], text: str) -> str:
    while (shorter := pattern.sub("", text)) != text:
        text = shorter
    return text
