"""Telling the notations that are not read, so that a message can name them."""

import re
from typing import NamedTuple

from workbench.files.text import TextFile
from workbench.notations.text import GrammarText
from workbench.problems import InputError, Problem

_HEAD = 50_000  # characters that are looked at
_TELLING = (".talon", ".talon-list", ".gbnf", ".lark", ".g4")
_QUOTED_OR_COMMENT = re.compile(
    r""""(?>[^"\\\n]|\\.)*+"|'(?>[^'\\\n]|\\.)*+'|(?<![^\s;])(?:(?:#|//).*|/\*(?s:.*?)\*/)"""
)
_LETTERS = "It describes letters, and only whole words are read here. List the words, each in quotes"
_RANGE = r"""["']\s*\.\.\s*["']"""
_OF_LARK = r"^(?:\??start\s*:(?!:)|%import common\b)"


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
        r'\A\s*\{\s*"[^"\n]+"\s*:\s*["\[](?!(?s:.*)\}\s*\n\s*\{)',  # one object, where a log has many
        r'"origin"\s*:\s*(?:\[[^\]]*|"[^"\n]*)#\w[^#\s]*#|#(\w+)(?:\.\w+)*#(?=(?s:.*)"\1"\s*:\s*["\[])',
        "Write each symbol as a rule, such as origin -> 'hello' name",
    ),
    _Unread("GBNF with a class of characters", ".gbnf", r"^root\s*::=", r"\[.*?\]", _LETTERS, True),
    _Unread(
        "a Lark grammar with a class of characters",
        ".lark",
        _OF_LARK,
        rf"/[^/\s][^/\n]*/|^%import common\.(?!WS)|^%import common *\(|{_RANGE}",
        _LETTERS,
        True,
    ),
    _Unread(
        "a Lark grammar with aliases",
        ".lark",
        _OF_LARK,
        r"^(?:[?!]?[\w.]+[ \t]*:|[ \t]*\|).*->",
        "Remove each -> with the name after it",
        True,
    ),
    _Unread(
        "an ANTLR grammar with a class of characters",
        ".g4",
        r"^(?:lexer |parser )?grammar \w+\s*;",
        r"^[ \t]*(?:fragment\s+)?[A-Z]\w*\s*:[^;{]*?[~\[.](?![^;]*->\s*(?:skip|channel))",  # in a lexer's rule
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
        if (problem := _unread_notation(file)) and (file.source.lower().endswith(_TELLING) or not _reads(text)):
            raise InputError([problem])


def is_unread_grammar(file: TextFile) -> bool:
    """Whether a file is surely in such a notation. In plain text, a corpus may have the same signs."""
    return file.source.lower().endswith((*_TELLING, ".json", ".xml")) and _unread_notation(file) is not None


def _unread_notation(file: TextFile) -> Problem | None:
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
    return '""' if found[0][0] in "\"'" else "\n" * found[0].count("\n")
