"""Telling files that NLTK's reader gets right from those that depart from its notation."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from workbench.files.text import TextFile
from workbench.notations.dialects.bnf import Bnf
from workbench.notations.dialects.notation import Dialect
from workbench.notations.dialects.source import QUOTE
from workbench.notations.dialects.textbook import Textbook
from workbench.notations.nltk.reading import read_grammar
from workbench.problems import InputError

_SAMPLE = 12_000  # characters from each end of a large file
# A line that can mean only one thing.
_PLAIN_LINE = re.compile(
    r"""^(?:[ \t]*[A-Za-z][\w-]*[ \t]+->
    (?>[ \t]*(?:(?!EMPTY|NULL|E[Pp][Ss])[A-Z][\w-]*+|'[^'\n]++'|"[^"\n]++"|\|(?=.*\S)|\[[\d.]++\]))*+
    [ \t]*(?:\#[ \t]*[A-Za-z]{4}[^\d\n]*)?|[ \t]*(?:\#.*|%[ ]?start[ ]\w+)?)$""",
    re.VERBOSE | re.MULTILINE,
)
# A shared structure's tag, and features without a category.
_NLTKS_OWN = re.compile(r"\(\d+\)[\w-]*\[[^\d.]|(?:^|[|>] *|\] +)\[[^\s\]=]+=", re.MULTILINE)


def departing(files: Sequence[TextFile], choices: Mapping[str, str], *, is_bnf: bool, is_known: bool) -> Dialect | None:
    """Return the dialect that some files are in, or None if they are NLTK's.

    One that leaves mistakes must explain most of those that NLTK's reader finds, unless it `is_known` from before.
    """
    if choices:
        return (Bnf() if is_bnf else Textbook()).fitted(files, choices)
    if not is_bnf and not _may_depart(files):
        return None
    textbook = Textbook().fitted(files, {})
    if not is_bnf and (not textbook.style.notes or any(_NLTKS_OWN.search(file.text) for file in files)):
        return None
    style, (mistakes, undefined) = textbook.style, _faults_to_nltk(files)
    is_misread = style.round == "optional" or style.doubts or (style.is_weighted and style.weights.place == "comment")
    if not (mistakes or undefined or is_misread):
        return None
    if is_bnf:
        return Bnf().fitted(files, {})
    has_no_quotes = style.bare_words and not any(QUOTE in source.masked for source in textbook.sources(files))
    return textbook if is_known or has_no_quotes or 2 * textbook.mistakes(files) <= mistakes else None


def _may_depart(files: Sequence[TextFile]) -> bool:
    """A quick look, which spares most grammars the gathering of evidence."""
    samples = [replace(file, text=_ends(file.text)) for file in files]
    quotes, lines = (sum(file.text.count(sign) for file in files for sign in signs) for signs in ("'\"", "\n"))
    if quotes and not any(_PLAIN_LINE.sub("", sample.text).strip() for sample in samples):
        return False
    if all(len(file.text) <= 2 * _SAMPLE for file in files):
        return True
    # Names whose rules lie outside the sample would pass for words.
    return bool(Textbook().fitted(samples, {"words": "quoted"} if 10 * quotes > lines else {}).style.notes)


def _ends(text: str) -> str:
    if len(text) <= 2 * _SAMPLE:
        return text
    return text[:_SAMPLE].rpartition("\n")[0] + "\n\n" + re.sub(r"\A.*\n(?:[ \t|].*\n)*", "", text[-_SAMPLE:])


def _faults_to_nltk(files: Sequence[TextFile]) -> tuple[int, int]:
    """Count the mistakes that NLTK's reader finds, or else the categories that it leaves undefined."""
    try:
        grammar = read_grammar(files)
    except InputError as error:
        return len(error.problems), 0
    return 0, sum(not grammar.rules_for(category) for category in grammar.categories)
