"""The syntax of one of Rhasspy's templates."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from types import MappingProxyType
from typing import ClassVar

from workbench.notations.assistants.lines import Harmless, Line, LineParser, LineWriter
from workbench.notations.speech.bracket_parser import Lexeme
from workbench.notations.speech.nodes import (
    Choice,
    Item,
    Mistake,
    Option,
    Reference,
    Span,
    Special,
    Tag,
    Token,
    walk,
)

RANGE = re.compile(r"(-?[0-9]{1,15})\.\.(-?[0-9]{1,15})(,[0-9]+)?")
_LETTER = r"[^\s()\[\]{}<>|]"
_LEXER = re.compile(
    rf"""(?P<comment>\n[ \t]*[#;].*) | (?P<space>[^\S\n]+|\n|\\(?=\[)) | (?P<mark>[|()\[\]])
    | (?P<rule><[^<>]*>) | (?P<tag>\{{[^{{}}]*\}}) | (?P<output>(?<=[)\]])[:!](?:\([^()]*\))?{_LETTER}*)
    | (?P<token>(?:(?!\\\[){_LETTER}|(?<=:)\([^()]*\))+) | (?P<stray>.)""",
    re.VERBOSE,
)


@dataclass(eq=False, slots=True)
class Tagged(Reference):
    """An item with a `{tag}`. It is a category of its own, and its name is all its text. `inner` is the item's."""

    inner: Span = field(default=(0, 0), kw_only=True)


class RhasspyParser(LineParser):
    """What only changes the text for the application, such as `:on` or `!int`, is part of the item before it."""

    lexer = _LEXER
    hints = MappingProxyType({"<": "this < is never closed with >", "{": "this { is never closed with }"})
    outermost: ClassVar[str] = ""  # the bracket that Rhasspy puts round the whole template

    def __init__(self, line: Line) -> None:
        self._open = [self.outermost]
        self._bare_words: set[int] = set()  # their offsets
        super().__init__(line)

    def atom(self, lexeme: Lexeme) -> Item | None:
        if lexeme.kind == "tag":
            raise Mistake(lexeme.start, f"the tag {lexeme.text[:40]} must follow what it names")
        if lexeme.kind != "token":
            return Reference(lexeme.text) if lexeme.kind == "rule" else None
        if ":(" in lexeme.text and self._open[-1] == "(":
            remedy = "({}):{}".format(*lexeme.text.split(":", 1))
            raise Harmless(lexeme.start, f"Rhasspy misreads {lexeme.text} in a group or a rule, unlike {remedy}")
        self._bare_words.add(lexeme.start)
        if lexeme.text.startswith("$"):
            return Reference(lexeme.text.partition(":")[0])
        word = re.split("[:!]", lexeme.text)[0].replace("%%", "%")
        return Reference(word) if RANGE.fullmatch(word) else Token(word) if word else Tag(lexeme.text)

    def postfix(self, item: Item) -> Item | None:
        span = item.start, item.end
        if self.next.kind == "output":
            output = self.take()
            if self._text.startswith(tuple("|([{<"), output.end) and not output.text.endswith(")"):
                raise Mistake(output.end, f"Rhasspy needs a space between {output.text} and {self.next.text}")
            only = Option([item], start=item.start, end=item.end, inner=span)
            return Choice([only], is_enclosed=True, takes_options=False)
        if self.next.kind != "tag":
            return None
        text = self._text[item.start : self.take().end]
        if RANGE.fullmatch(bare := self._text[item.start : item.end]):
            self.document.report(
                item.start, f"Rhasspy drops the tag of {text[:40]}. Write ({bare}) before it", "warning"
            )
        has_words = any(isinstance(node, Token | Reference) for node in walk(item))
        return Tagged(text, inner=span) if has_words else Tag(text)

    def _brackets(self, depth: int) -> Item:
        self._open.append(self.next.text)
        item = super()._brackets(depth)
        self._open.pop()
        return item

    def _option(self, depth: int) -> Option:
        option = super()._option(depth)
        for before, after in pairwise(option.items):
            are_words = isinstance(before, Token) and after.start in self._bare_words
            if are_words and self._text[before.end : after.start].strip(" "):
                cause = "Rhasspy parts words only at a space, so the two round this tab or line break never match"
                self.document.report(before.end, cause, "warning")
                option.items.append(Special("VOID", start=option.end, end=option.end))
                break
        return option


class RuleParser(RhasspyParser):
    outermost = "("


class RhasspyWriter(LineWriter):
    endings = ":!"

    def _bar(self, choice: Choice | None) -> str:
        """Only a space ends what follows `):`."""
        return " | " if re.search(r"[)\]][:!]", self.text) else super()._bar(choice)
