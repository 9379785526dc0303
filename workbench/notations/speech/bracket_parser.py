"""Reading the two syntaxes that write rules as `name = a [b] (c | d);`: JSGF and ABNF."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import ClassVar, NamedTuple

from workbench.files.limits import RULE_NESTING
from workbench.files.text import TextFile, clean
from workbench.notations.base import Highlight, Style
from workbench.notations.speech.nodes import Choice, Definition, Document, Item, Mistake, Option, Repetition, Token
from workbench.notations.speech.syntax import read_number

# The kinds of lexeme that both syntaxes have. Each puts its own between the two halves.
LEADING_LEXEMES = r"""(?P<space>\s+|\x1b\[[0-9;]*[mK])
    | (?P<comment>//[^\n]*|/\*.*?\*/) | (?P<open_comment>/\*.*) | (?P<weight>/[^/\n;|]*/)"""
TRAILING_LEXEMES = r"(?P<open_tag>\{.*) | (?P<mark>[;=|()\[\]]) | (?P<stray>.)"

_MOST_PROBLEMS = 100
_CLOSING = {"(": ")", "[": "]"}
_UNCLOSED = {
    "open_comment": "this comment is never closed with */",
    "open_tag": "this tag is never closed with }",
    '"': "this quotation mark is never closed",
    "/": "a weight stands between two slashes, as in /2/",
}
_STYLES: dict[str, Style] = {
    **dict.fromkeys(["comment", "open_comment"], "comment"),
    **dict.fromkeys(["word", "quoted"], "word"),
    **dict.fromkeys(["tag", "open_tag", "language"], "features"),
    **dict.fromkeys(["mark", "operator"], "operator"),
    "weight": "weight",
    "header": "directive",
    "uri": "category",
    "stray": "mistake",
}


class Lexeme(NamedTuple):
    kind: str
    text: str
    start: int
    end: int


class ExpressionParser(ABC):
    """A recursive-descent parser for words, alternatives and brackets. Its methods raise Mistake."""

    lexer: ClassVar[re.Pattern[str]]
    null: ClassVar[str]
    allows_empty_brackets: ClassVar[bool]
    allows_empty_alternatives: ClassVar[bool] = False
    hints: ClassVar[Mapping[str, str]]  # for characters that people expect to work

    def __init__(self, file: TextFile) -> None:
        self.document = Document(file, end=len(file.text))
        self._text, self._nesting = file.text, RULE_NESTING.value
        self.previous = self.next = Lexeme("start", "", 0, 0)
        self.take()

    @abstractmethod
    def atom(self, lexeme: Lexeme) -> Item | None:
        """Read a reference, a quoted token or a tag."""

    @abstractmethod
    def postfix(self, item: Item) -> Item | None:
        """Apply the operator that comes next, if one does."""

    def take(self, lexer: re.Pattern[str] | None = None) -> Lexeme:
        """Move on by one lexeme, and return the one that was passed."""
        self.previous, position = self.next, self.next.end
        while found := (lexer or self.lexer).match(self._text, position):
            kind, position = found.lastgroup or "", found.end()
            if kind == "comment":
                self.document.extras["comment"] += 1
            elif kind != "space" and (text := clean(found[0])):
                self.next = Lexeme(kind, text, found.start(), position)
                return self.previous
        self.next = Lexeme("end", "", position, position)
        return self.previous

    def expect(self, kind: str, wanted: str) -> Lexeme:
        if kind not in (self.next.kind, self.next.text):
            if kind == ";" and self.next.kind not in _UNCLOSED:
                raise Mistake(self.previous.end, f"{wanted} must end with ;")
            raise self.unexpected(wanted)
        return self.take()

    def unexpected(self, wanted: str) -> Mistake:
        kind, text, start, _ = self.next
        if cause := _UNCLOSED.get(kind) or (kind == "stray" and (_UNCLOSED.get(text) or self.hints.get(text))):
            return Mistake(start, cause)
        if kind == "end":
            return Mistake(self.previous.end, f"expected {wanted}, but the file ends")
        return Mistake(start, f"expected {wanted}, not {text[:40]!r}")

    def _at_rule(self) -> bool:
        """Whether the next rule begins here."""
        return False

    def _choice(self, depth: int) -> Choice:
        options = [self._option(depth)]
        while self.next.text == "|":
            bar = self.take().start
            options.append(self._option(depth))
            options[-1].bar = bar
        return Choice(options, start=options[0].start, end=options[-1].end)

    def _option(self, depth: int) -> Option:
        option, is_first = Option([], start=self.next.start), self.previous.text in _CLOSING
        if self.next.kind == "weight":
            _, text, start, end = self.take()
            option.weight, option.weight_span = read_number(text[1:-1], start, "a weight"), (start + 1, end - 1)
        start = self.next.start
        while not self._at_rule() and (item := self._item(depth)):
            option.items.append(item)
        if self.next.kind == "weight":
            raise Mistake(self.next.start, "a weight must stand at the start of an alternative")
        is_in_empty_brackets = self.allows_empty_brackets and is_first and self.next.text in _CLOSING.values()
        if not (option.items or self.allows_empty_alternatives or is_in_empty_brackets):
            if self.next.kind != "mark":
                raise self.unexpected("a word")
            raise Mistake(self.previous.start, f"an alternative is empty. For no words, write {self.null}")
        option.end = self.previous.end if option.items else start
        option.inner = start, option.end
        return option

    def _item(self, depth: int) -> Item | None:
        lexeme = self.next
        if lexeme.kind == "mark" and lexeme.text in _CLOSING:
            item: Item | None = self._brackets(self._deeper(depth))
        else:
            item = Token(lexeme.text) if lexeme.kind == "word" else self.atom(lexeme)
            if item:
                _, _, item.start, item.end = self.take()
        while item and (outer := self.postfix(item)):
            outer.start, outer.end, item = item.start, self.previous.end, outer
            depth = self._deeper(depth)
        return item

    def _brackets(self, depth: int) -> Item:
        opening = self.take()
        choice = self._choice(depth)
        if self.next.text != _CLOSING[opening.text]:
            if self.next.kind in ("mark", "end") or self._at_rule():
                raise Mistake(opening.start, f"this {opening.text} is never closed with {_CLOSING[opening.text]}")
            raise self.unexpected(f"a word, | or {_CLOSING[opening.text]}")
        end = self.take().end
        if opening.text == "[":
            return Repetition(choice, 0, 1, start=opening.start, end=end)
        choice.is_enclosed, choice.start, choice.end = True, opening.start, end
        return choice

    def _deeper(self, depth: int) -> int:
        if depth >= self._nesting:
            raise too_deep(self.next.start)
        return depth + 1


class BracketParser(ExpressionParser):
    """Reads a file of statements. After a mistake it goes on with the next."""

    def parse(self) -> Document:
        while self.next.kind != "end" and len(self.document.problems) < _MOST_PROBLEMS:
            start = self.next.start
            try:
                self._statement()
            except Mistake as mistake:
                self.document.report(mistake.offset, mistake.cause)
                self._recover(start)
        return self.document

    @abstractmethod
    def declaration(self) -> bool:
        """Read a statement that is no rule, if one comes next."""

    @abstractmethod
    def rule_name(self, lexeme: Lexeme) -> str: ...

    def _statement(self) -> None:
        if self.next.kind == "header" or self.next.text == ";":
            self.take()
            return
        if self.declaration():
            return
        start, has_scope = self.next.start, self.next.text in ("public", "private")
        is_public = has_scope and self.take().text == "public"
        head = self.expect("name", f"a rule, such as {self.null.replace('NULL', 'greeting')} = hello;")
        name = self.rule_name(head)
        self.expect("=", f"= after {head.text}")
        body = self._choice(0)
        if self.next.text != ";" and not self._at_rule() and self.next.kind != "end":
            raise self.unexpected("a word, | or ;")
        end = self.expect(";", f"the rule {head.text}").end
        self.document.define(Definition(name, body, is_public, (start, head.start), start=start, end=end))

    def _recover(self, start: int) -> None:
        while self.next.kind != "end" and not (self.next.start > start and self._at_rule()):
            if self.take().text == ";":
                break

    def _at_rule(self) -> bool:
        """Whether a rule's head comes next, which is how a missing semicolon shows."""
        position = self.next.end
        if self.next.text in ("public", "private"):
            position += len(self._text[position : position + 9]) - len(self._text[position : position + 9].lstrip())
            name = self.lexer.match(self._text, position)
            if not name or name.lastgroup != "name":
                return False
            position = name.end()
        elif self.next.kind != "name":
            return False
        return self._text[position : position + 40].lstrip().startswith("=")


def too_deep(offset: int) -> Mistake:
    return Mistake(offset, RULE_NESTING.exceeded("", "the rule is nested beyond").problems[0].message)


def highlight_line(line: str, lexer: re.Pattern[str], keywords: re.Pattern[str]) -> Iterator[Highlight]:
    """Tell a line's pieces apart. `keywords` matches the start of a declaration, or a rule's scope."""
    opening, closing = line.find("/*"), line.find("*/")
    position = 0
    if line.lstrip().startswith("*") or (closing >= 0 and not 0 <= opening < closing):  # inside a longer comment
        position = len(line) if closing < 0 else closing + 2
        yield Highlight("comment", 0, position)
    elif found := keywords.match(line):
        position = found.end()
        yield Highlight("directive", 0, position)
    for found in lexer.finditer(line, position):
        start, end = found.span()
        if found.lastgroup == "name":
            last = end - (found[0][0] == "<")
            yield Highlight("operator", start, start + 1)
            yield Highlight("mother" if line[end:].lstrip().startswith("=") else "category", start + 1, last)
            yield from [Highlight("operator", last, end)] if last < end else []
        elif found.lastgroup in _STYLES:
            yield Highlight(_STYLES[found.lastgroup], start, end)
