"""The syntax of a template. Each part knows where it stands in the template's text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from workbench.files.limits import RULE_NESTING
from workbench.notations.home_assistant.matching.spoken import normalised

TOKEN = re.compile(
    r"(?P<space>(?:\\?\s)+)|(?P<text>(?:\\\S|[^\s\\()\[\]{}<>|;]|\\\Z)+)"
    r"|(?P<rule><(?:\\.|[^<>\\])*>)|(?P<list>\{(?:\\.|[^{}\\])*\})|(?P<sign>.)",
    re.DOTALL,
)
_CLOSERS = {"(": ")", "[": "]", "{": "}", "<": ">"}
_HAS_SYNTAX = re.compile(r"[^\n]*[(){}<>\[\]|@]")


class Mistake(Exception):
    """What is wrong with a template, and at which offset."""

    def __init__(self, cause: str, offset: int) -> None:
        super().__init__(cause, offset)
        self.cause, self.offset = cause, offset

    def described(self, template: str) -> str:
        near = " ".join(template[self.offset :].split())[:24]
        return self.cause + (f", at “{near}”" if near else "")


@dataclass(frozen=True, eq=False, slots=True)
class Part:
    start: int
    end: int


@dataclass(frozen=True, eq=False, slots=True)
class Text(Part):
    """Characters without a space."""

    text: str


@dataclass(frozen=True, eq=False, slots=True)
class Space(Part):
    pass


@dataclass(frozen=True, eq=False, slots=True)
class Series(Part):
    """Parts that follow one another. Without any it matches no characters."""

    items: tuple[Part, ...]


@dataclass(frozen=True, eq=False, slots=True)
class Choice(Part):
    """`(a|b)` or `[a|b]`. Without options, and unless it is optional, it never matches.

    `is_written` is false where the options are worked out, and so have no places of their own.
    """

    options: tuple[Part, ...]
    is_optional: bool = False
    is_written: bool = True


@dataclass(frozen=True, eq=False, slots=True)
class Permutation(Part):
    """`(a;b)`."""

    items: tuple[Part, ...]


@dataclass(frozen=True, eq=False, slots=True)
class RuleName(Part):
    """`<name>`. `filters` narrow the rule down to some of its sentences; see `scopes`."""

    name: str
    filters: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, eq=False, slots=True)
class ListName(Part):
    """`{list}` or `{list:slot}`. Only values whose context has all of `keys` count."""

    written: str
    is_before_space: bool
    keys: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return list_and_slot(self.written)[0]


def never(part: Part) -> Part:
    """Return a part in the same place that matches nothing."""
    return Choice(part.start, part.end, ())


def list_and_slot(written: str) -> tuple[str, str]:
    """Split what stands between braces. A slot that starts with @ only serves the response."""
    name, colon, slot = written.partition(":")
    return (name, slot) if colon else (name.removeprefix("@"), name)


def is_template(text: str) -> bool:
    """Whether a list's value is read as a template."""
    return bool(_HAS_SYNTAX.match(text))


def escaped(text: str) -> str:
    return re.sub(r"([\\()\[\]{}<>|;])", r"\\\1", text)


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text) if "\\" in text else text


def children(part: Part) -> tuple[Part, ...]:
    return part.options if isinstance(part, Choice) else part.items if isinstance(part, (Series, Permutation)) else ()


def walk(part: Part) -> Iterator[Part]:
    pending = [part]
    while pending:
        yield (part := pending.pop())
        pending += reversed(children(part))


@lru_cache(maxsize=50_000)
def parse_template(text: str) -> Part:
    """Raises Mistake."""
    start, end = len(text) - len(text.lstrip()), len(text.rstrip())
    if start >= end:
        raise Mistake("the template is empty", 0)
    opened = [_Bracket("", start)]
    for token in TOKEN.finditer(text, start, end):
        sign, inner = token["sign"], opened[-1]
        if not sign:
            inner.items.append(_leaf(token, end))
        elif sign in "([":
            if len(opened) > 10 and len(opened) > RULE_NESTING.value:
                raise Mistake(f"brackets are nested more than {RULE_NESTING.value} deep", token.start())
            opened.append(_Bracket(sign, token.start()))
        elif sign in "|;":
            inner.separate(sign, token.start())
        elif sign in _CLOSERS:
            raise Mistake(f"this {sign} is never closed by {_CLOSERS[sign]}", token.start())
        elif sign == _CLOSERS.get(inner.sign):
            opened[-2].items.append(inner.closed(token.start(), token.end()))
            opened.pop()
        else:
            cause = f"the {inner.sign} before it is still open" if inner.sign else f"write \\{sign} for the character"
            raise Mistake(f"this {sign} closes nothing: {cause}", token.start())
    if len(opened) > 1:
        raise Mistake(f"this {opened[-1].sign} is never closed by {_CLOSERS[opened[-1].sign]}", opened[-1].start)
    return opened[0].closed(end, end)


def _leaf(token: re.Match[str], end: int) -> Part:
    if token.lastgroup == "space":
        return Space(*token.span())
    if token.lastgroup == "text":
        return Text(*token.span(), normalised(_unescaped(token[0])))
    if not (name := _unescaped(token[0][1:-1])):
        raise Mistake(f"{token[0]} has no name in it", token.start())
    if token.lastgroup == "rule":
        return RuleName(*token.span(), name)
    return ListName(*token.span(), name, token.end() < end and token.string[token.end()].isspace())


class _Bracket:
    """An open bracket, or the whole template, with what it holds so far."""

    def __init__(self, sign: str, start: int) -> None:
        self.sign, self.start = sign, start
        self.items: list[Part] = []
        self._done: list[Part] = []
        self._separator, self._from = "", start + len(sign)

    def separate(self, separator: str, offset: int) -> None:
        if (self._separator, separator) == ("|", ";"):
            raise Mistake("| and ; are mixed: put the alternatives in brackets of their own", offset)
        self._end_series(offset)
        if (self._separator, separator) == (";", "|"):
            self._done = [Permutation(self._done[0].start, offset, tuple(self._done))]
        self._separator = separator

    def _end_series(self, offset: int) -> None:
        self._done.append(Series(self._from, offset, tuple(self.items)))
        self.items, self._from = [], offset + 1

    def closed(self, offset: int, end: int) -> Part:
        if offset == self.start + 1 and self.sign:
            raise Mistake("these brackets are empty", self.start)
        self._end_series(offset)
        if self._separator == ";":
            part = Permutation(self.start, end, tuple(self._done))
            return Choice(self.start, end, (part,), True) if self.sign == "[" else part
        if not self.sign and not self._separator:
            return self._done[0]
        # In hassil an empty alternative matches nothing at all.
        return Choice(self.start, end, tuple(filter(children, self._done)), self.sign == "[")
