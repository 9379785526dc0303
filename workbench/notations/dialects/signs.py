"""Signs that some textbooks give a meaning, and that are words in most other grammars without quotes."""

import re
from collections.abc import Sequence
from dataclasses import replace

from workbench.files.regexes import regex
from workbench.notations.dialects.source import FILL, QUOTE, Source
from workbench.notations.dialects.style import NUMBER, Style

_WORD = rf"(?:{QUOTE}{FILL}*|\w[\w'’-]*)"
_JOINED = regex(rf"(?:\+ ?)?{_WORD}[*?]?(?:(?: \+ ?|\+){_WORD}[*?]?)+(?: \+)?")  # in NP+ VP, it repeats
_SLASHED = regex(rf"{_WORD}(?: ?/ ?{_WORD})+")
_WEIGHTS_AND_BRACKETS = regex(rf"[\[{{]{NUMBER}[\]}}]|\s\d*\.\d+\s*$|[(){{}}\[\]]")

_Alternative = tuple[str, str]  # a mother, and a right side without its brackets


def with_signs(style: Style, sources: Sequence[Source]) -> Style:
    """Decide whether + joins symbols, / parts words, and e stands for no words."""
    if style.has_features or style.has_angles or not style.bar or style.separator != " ":
        return style
    alternatives = [
        (statement.name, " ".join(_WEIGHTS_AND_BRACKETS.sub("", text).split()))
        for source in sources
        for statement in source.statements
        for text in re.split(r"[|,]", source.masked[slice(*statement.body)])
    ]
    if _joins_with_plus(alternatives):
        separator = " + " if any(" + " in text for _, text in alternatives) else "+"
        style = replace(style, separator=separator, notes=(*style.notes, "+ between symbols"))
    if _lists_with_slashes(alternatives):
        style = replace(style, has_slashes=True, notes=(*style.notes, "/ between words"))
    return replace(style, empty="e") if _has_empty_e(alternatives) else style


def _joins_with_plus(alternatives: Sequence[_Alternative]) -> bool:
    """As in S -> NP + VP: it stands between all neighbours, and not only in rules such as E -> E + T."""
    mothers = {mother for mother, _ in alternatives}
    joined = [(mother, text) for mother, text in alternatives if _JOINED.fullmatch(text)]
    others = (text.split() for _, text in alternatives if not _JOINED.fullmatch(text))
    if any(symbols[1:] and not mothers.isdisjoint(symbols) for symbols in others):
        return False
    plain = [(mother, text) for mother, text in joined if mother not in re.split(r" ?\+ ?", text)]
    return bool(plain) and (len(joined) > 1 or bool(re.search("[A-Z]P", plain[0][1])))


def _lists_with_slashes(alternatives: Sequence[_Alternative]) -> bool:
    """As in Det -> the / a: at least half of the categories of words have such a list. A lone and/or is a word."""
    mothers = {mother for mother, _ in alternatives}
    lexical = [(mother, text) for mother, text in alternatives if mothers.isdisjoint(re.split(r"[\s/+]+", text))]
    listed = {mother: text for mother, text in lexical if _SLASHED.fullmatch(text)}
    if {text for _, text in alternatives if " / " in text} - {text for _, text in lexical if _SLASHED.fullmatch(text)}:
        return False
    is_clear = len(listed) > 1 or any(" / " in text or text.count("/") > 1 for text in listed.values())
    return is_clear and 2 * len(listed) >= len({mother for mother, _ in lexical})


def _has_empty_e(alternatives: Sequence[_Alternative]) -> bool:
    """As in S -> a S b | e: it is only ever a whole alternative, among single letters that do not go up to e."""
    mothers = {mother for mother, _ in alternatives}
    if not all(re.fullmatch(r"[A-Z]['′]*\d*", mother) for mother in mothers):
        return False
    symbols = [symbol for _, text in alternatives if text != "e" for symbol in text.split() if symbol not in mothers]
    letters = [each for each in symbols if len(each) == 1 or not mothers.isdisjoint(each)]  # as in aSb
    is_formal = 2 * len(letters) >= len(symbols) and set("".join(letters)).isdisjoint("de")
    return is_formal and any(text == "e" for _, text in alternatives)
