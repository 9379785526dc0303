"""Linguists' examples: the numbers, letters and judgements that stand before them."""

import re
from collections.abc import Iterable

from workbench.corpus.lexicon import Lexicon
from workbench.corpus.readers.passages import Passage
from workbench.files.regexes import regex

_NUMBER = r"[0-9]{1,6}(?:[.-][0-9]{1,3})*[a-z]?['′]*"
_LETTER = r"(?:[a-z]|[ivx]{2,4})['′]*"
_STARS = "*∗＊"
# `(1)`, `1.`, `[1]`, `b.`, `(ii)`, or several, as in `(1) a.`. Only a judgement may follow without a space.
NUMBERS = regex(
    rf"\s*(?:(?:\((?:{_NUMBER}|{_LETTER})\)\.?|\[{_NUMBER}\]|(?:{_NUMBER}|{_LETTER})[.)])"
    rf"(?:\s+|$|(?=[{_STARS}?])|(?<=\))(?=[a-z]\.))){{1,3}}"
)
_JUDGEMENT = regex(rf"\s*(?:(\?{{0,2}}[{_STARS}]{{1,2}}\?{{0,2}})|\?{{1,3}}(?=\s*\w))")
_STARRED = regex(rf"\s*\?{{0,2}}[{_STARS}]{{1,2}}\?{{0,2}}(\s*)([\"'“‘(\[¿¡]?\w[^\s*]*+)[^*]*$")


def without_number(line: Passage) -> Passage:
    numbers = NUMBERS.match(line.text)
    return line._replace(text=line.text[numbers.end() :]) if numbers else line


def judged(line: Passage) -> Passage:
    """Take a judgement off a sentence. A star makes it bad, and question marks alone make it doubtful."""
    if not (mark := _JUDGEMENT.match(line.text)):
        return line
    return line._replace(text=line.text[mark.end() :], expected=False if mark[1] else None, is_doubtful=not mark[1])


def without_marks(text: str) -> str:
    return judged(without_number(Passage(0, text))).text


def is_starred(line: Passage) -> bool:
    return bool(_STARRED.match(without_number(line).text))


def has_stars(lines: Iterable[Passage], lexicon: Lexicon) -> bool:
    """Whether stars mark bad sentences. Stars with a space after them are bullets, if every sentence has one."""
    if "*" in lexicon.tokens:
        return False
    has_spaced = has_plain = False
    for place, line in enumerate(lines):
        text = without_number(line).text
        if not (starred := _STARRED.match(text)):
            has_plain |= _is_sentence(text, place, lexicon)
        elif starred[1] and text == line.text:
            has_spaced = True
        elif f"*{starred[2]}" not in lexicon.tokens:
            return True
    return has_spaced and has_plain


def _is_sentence(text: str, place: int, lexicon: Lexicon) -> bool:
    """Whether a line among starred ones is neither a heading nor a title."""
    words = re.findall(r"\w+", text)
    if not words or text.rstrip().endswith(":") or text.lstrip().startswith(("*", "- ")):
        return False
    return place > 0 or all(map(lexicon.has, words))
