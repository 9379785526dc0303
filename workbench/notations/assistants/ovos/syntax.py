"""The syntax of a line of an .intent file. Its brackets choose among characters, so spaces count."""

import itertools
import math
import re
from collections.abc import Callable, Iterator, Sequence
from types import MappingProxyType
from typing import ClassVar

from workbench.files.text import clean
from workbench.notations.assistants.lines import Harmless, LineParser, parsed, patched
from workbench.notations.assistants.templates import Glued
from workbench.notations.speech.bracket_parser import Lexeme
from workbench.notations.speech.nodes import Choice, Item, Mistake, Option, Patch, Reference, Repetition, Token, walk

WILDCARD = re.compile(r"\{[^{}]*\}|\*|^:0$")
_MOST_WAYS = 2000  # of parts that are glued together


class BareParser(LineParser):
    """Reads each part by itself, whether or not a space stands beside it."""

    lexer = re.compile(r"(?P<space>\s+)|(?P<mark>[|()\[\]])|(?P<token>[^\s|()\[\]]+)")
    hints = MappingProxyType({})

    def atom(self, lexeme: Lexeme) -> Item | None:
        return _leaf(lexeme.text) if lexeme.kind == "token" else None


class IntentParser(BareParser):
    keeps_plain_brackets: ClassVar[bool] = True  # whether `(a)`, which has no bar, is just those three characters

    def body(self) -> Choice:
        try:
            body = super().body()
            self._glue(body)
        except Mistake as mistake:
            raise Harmless(mistake.offset, mistake.cause) from None
        return body

    def _glue(self, choice: Choice) -> None:
        """Turn each run of parts that make words together into one part."""
        for option in choice.options:
            option.items = [item for run in _runs(option.items) for item in self._words(run)]

    def _words(self, run: list[Item]) -> list[Item]:
        if any(map(self._is_literal, run)) or (run[1:] and self._joins_words(run)):
            ways = _product([_ways(item, self._text, str, self._is_literal) for item in run], run[0].start)
            return [self._glued(run, [clean("".join(way)) for way in ways])]
        for body in (item.body if isinstance(item, Repetition) else item for item in run):
            if isinstance(body, Choice):
                self._glue(body)
        return run

    def _joins_words(self, run: list[Item]) -> bool:
        """Whether some way through a run has no space between two of its parts."""
        ways = _product([_ways(item, self._text, _edges, self._is_literal) for item in run], run[0].start)
        return any("".join(way).split() != " ".join(way).split() for way in ways)

    def _glued(self, run: list[Item], texts: list[str]) -> Item:
        start, end = run[0].start, run[-1].end
        if bracket := next(filter(self._is_literal, run), None):
            cause = f"without a | in them, the brackets of {self._text[bracket.start : bracket.end]} must be said too"
            self.document.report(bracket.start, cause, "warning")
        options = [Option(list(map(_leaf, words))) for words in dict.fromkeys(tuple(text.split()) for text in texts)]
        return Glued(self._text[start:end], meaning=Choice(options), start=start, end=end)

    def _is_literal(self, item: Item) -> bool:
        return self.keeps_plain_brackets and isinstance(item, Choice) and item.is_enclosed and not item.options[1:]


class VocabularyParser(IntentParser):
    keeps_plain_brackets = False


def _leaf(text: str) -> Item:
    text = text.replace("{{", "{").replace("}}", "}")
    return Reference(text) if WILDCARD.search(text) else Token(text)


def _runs(items: Sequence[Item]) -> list[list[Item]]:
    """Split some items where there is white space between two."""
    runs: list[list[Item]] = []
    for item in items:
        if runs and runs[-1][-1].end == item.start:
            runs[-1].append(item)
        else:
            runs.append([item])
    return runs


def _product(choices: Sequence[Sequence[str]], offset: int) -> list[tuple[str, ...]]:
    if math.prod(map(len, choices)) > _MOST_WAYS:
        raise Mistake(offset, f"these parts without a space between them make more than {_MOST_WAYS:,} words")
    return list(itertools.product(*choices))


def _ways(
    node: Item | Option, text: str, shorten: Callable[[str], str], is_literal: Callable[[Item], bool]
) -> list[str]:
    """List the different texts that a node stands for, with their spaces."""
    if isinstance(node, Option):
        found, position = [""], len(text[: node.start].rstrip())
        for item in node.items:
            pairs = _product([found, _ways(item, text, shorten, is_literal)], item.start)
            found = list(dict.fromkeys(shorten(a + text[position : item.start] + b) for a, b in pairs))
            position = item.end
        return [way + re.split(r"\S", text[position:], maxsplit=1)[0] for way in found]
    if isinstance(node, Repetition):
        # In (a| ) the alternative without words has a space.
        empty = re.search(r"^\((\s*)\||\|(\s*)\)$|$", text[node.start : node.end])
        return [*_ways(node.body, text, shorten, is_literal), "".join(empty.groups("")) if empty else ""]
    if isinstance(node, Choice):
        found = list(dict.fromkeys(way for option in node.options for way in _ways(option, text, shorten, is_literal)))
        return [f"({way})" for way in found] if is_literal(node) else found
    return [text[node.start : node.end]]


def _edges(way: str) -> str:
    """Reduce a text to how it is spaced, so that a line of any size has few ways."""
    return "x  x" if "  " in way.strip() else re.sub(" {2,}", "  ", re.sub(r"\S(?:.*\S)?", "x", way))


def is_loose(text: str) -> bool:
    """Whether a way through a line leaves two spaces between words, as `a (b|) c` does. padacioso needs both."""
    if "(" not in text and "[" not in text:
        return "  " in text
    body = parsed(BareParser, text).body
    return bool(body) and any("  " in way.strip() for way in _ways(body or Choice([]), text, _edges, lambda _: False))


def tightened(text: str) -> str:
    """Move a space into each optional part that would else leave two, as in `a (b |)c`."""
    body = parsed(BareParser, text).body
    if body is None or not is_loose(text):
        return text
    options = (node for node in walk(body) if isinstance(node, Option))
    return patched(text, (patch for each in options for patch in _tightening(each, text, each in body.options)))


def _tightening(option: Option, text: str, is_outermost: bool) -> Iterator[Patch]:
    """An optional part takes the space after it or, if only such parts follow, the one before."""
    items = option.items  # at a line's two ends, a space does no harm
    last_needed = max((at for at, item in enumerate(items) if not isinstance(item, Repetition)), default=0)
    for at, item in enumerate(items):
        if not (isinstance(item, Repetition) and isinstance(item.body, Choice)) or at == last_needed:
            continue
        before, after = items[at : at + 2] if at < last_needed else items[at - 1 : at + 1]
        if before.end < after.start and not (is_outermost and at in (0, len(items) - 1)):
            yield Patch(before.end, after.start, "")
            offsets = (each.end if at < last_needed else each.start for each in item.body.options)
            yield from (Patch(offset, offset, " ") for offset in offsets)
