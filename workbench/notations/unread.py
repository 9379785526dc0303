"""Telling the notations that are not read, so that a message can name them."""

import re
from typing import NamedTuple

from workbench.files.text import TextFile
from workbench.notations.text import GrammarText
from workbench.problems import InputError, Problem

_HEAD = 50_000  # characters that are looked at
_TELLING = (".talon", ".talon-list", ".gbnf", ".lark")
_QUOTED_OR_COMMENT = re.compile(r""""(?>[^"\\\n]|\\.)*+"|'(?>[^'\\\n]|\\.)*+'|(?<![^\s;])(?:#|//).*""")
_LETTERS = "It describes letters, and only whole words are read here. List the words, each in quotes"
_RANGE = r"""["']\s*\.\.\s*["']"""


class _Unread(NamedTuple):
    """A file is in it if it has the `suffix` or an `opening`, and a `sign`. In BNF, that must be outside quotes."""

    title: str
    suffix: str
    opening: str
    sign: str
    advice: str
    is_bnf: bool = False


_NOTATIONS = (
    _Unread(
        "a file of Talon's commands",
        ".talon",
        r"^(?:tag|settings)\(\):|^\S[^:\n]*:\s+(?:key|insert|(?:user|edit|app)\.\w+)\(",
        "",
        "Write what is spoken as Rhasspy's sentences or as JSGF",
    ),
    _Unread("a list of Talon's", ".talon-list", r"\Alist: \w+\.\w+\n(?:.+\n)*?-\n", "", "Write its words as a rule"),
    _Unread(
        "a grammar in Microsoft's SAPI 5 format",
        "",
        r"(?is)\A\s*(?><[?!].*?>\s*)*+<grammar\b(?:[^>]*\blangid\s*=|.*?<rule\b[^>]*\b(?:toplevel|name)\s*=)",
        "",
        "Write it as SRGS, which SAPI reads too",
    ),
    _Unread(
        "a Tracery grammar",
        "",
        r'\A\s*\{\s*"[^"\n]+"\s*:\s*["\[]',
        r'"origin"\s*:\s*(?:\[|"[^"\n]*#\w)|#(\w+)(?:\.\w+)*#(?=(?s:.*)"\1"\s*:)',
        "Write each symbol as a rule, such as origin -> 'hello' name",
    ),
    _Unread("GBNF with a class of characters", ".gbnf", r"^root\s*::=", r"\[.*?\]", _LETTERS, True),
    _Unread(
        "a Lark grammar with a class of characters",
        ".lark",
        r"^(?:\??start\s*:(?!:)|%import common\b)",
        rf"/[^/\s][^/\n]*/|^%import common\.(?!WS)|^%import common *\(|{_RANGE}",
        _LETTERS,
        True,
    ),
    _Unread(
        "an ANTLR grammar with a class of characters",
        ".g4",
        r"^(?:lexer |parser )?grammar \w+\s*;",
        rf"(?:\[.*?\]|{_RANGE})(?![^;]*->\s*(?:skip|channel))",
        _LETTERS,
        True,
    ),
)


def refuse_unread(text: GrammarText) -> None:
    """Raise InputError that names the notation of a file, if that is one of those that are not read.

    Some of them pass for BNF or SRGS at first sight. So unless its name tells, a file that reads well is left alone.
    """
    if text.choice or not (text.notation.is_guessed or text.notation.name == "srgs-xml"):
        return
    for file in text.files:
        if (problem := unread_notation(file)) and (file.source.lower().endswith(_TELLING) or not _reads(text)):
            raise InputError([problem])


def unread_notation(file: TextFile) -> Problem | None:
    """Name the notation that a file seems to be in, on the line that shows it."""
    head = file.text[:_HEAD]
    for each in _NOTATIONS:
        if (each.suffix and file.source.lower().endswith(each.suffix)) or re.search(each.opening, head, re.MULTILINE):
            text = _QUOTED_OR_COMMENT.sub(_blanked, head) if each.is_bnf else head
            if sign := re.search(each.sign, text, re.MULTILINE):
                message = f"this is {each.title}, which is not read. {each.advice}"
                return Problem(file.source, text.count("\n", 0, sign.start()) + 1, message, kind="foreign")
    return None


def _reads(text: GrammarText) -> bool:
    try:
        return bool(text.read().rules)
    except InputError:
        return False


def _blanked(found: re.Match[str]) -> str:
    return '""' if found[0][0] in "\"'" else ""
