"""Writing rules in a grammar's own style."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from workbench.files.regexes import regex
from workbench.grammar.patterns import Side
from workbench.grammar.rules import Element, Group, Repeat, Rule, Word, WordClass, plain_decimal, renamed, shown_name
from workbench.notations.dialects.building import Written
from workbench.notations.dialects.lexer import ARROW, Kind, Lexer
from workbench.notations.dialects.source import Source, Statement
from workbench.notations.dialects.style import NUMBER, Bracket, WeightForm
from workbench.notations.dialects.weights import number_text
from workbench.notations.portable import Unwritable, as_side

_BARE_WORD = regex(rf"(?!{NUMBER}$|.*{ARROW})(?:'?\w(?:[\w'’.&-]*\w)?|[!?])")
_RULE_NUMBER = regex(r"[0-9]{1,9}")
_KIND = regex(r"[A-Z]+ARY(?=RULE\s)")


class Token(NamedTuple):
    kind: Kind
    text: str


class Speller:
    """Takes sides in normal form. Elements that are `known` keep that spelling. Raises Unwritable."""

    def __init__(self, lexer: Lexer, known: Mapping[Element, Sequence[Token]] | None = None) -> None:
        self.style, self._lexer, self._known = lexer.style, lexer, known or {}

    def sides(self, rule: Rule) -> tuple[str, list[Token]]:
        """Spell a rule's mother and its right side."""
        if rule.rhs == (rule.lhs,) and self.style.bare_words and not self.style.has_angles:
            raise Unwritable("a rule that would be read as a tag with its own word")
        if rule.features is None and not self.style.arities:
            return self.name(rule.lhs), self.side(rule.rhs, rule)
        mother, *daughters = self.categories(rule)
        return mother, self.side(renamed(rule.rhs, iter(map(_Spelt, daughters))), rule)

    def categories(self, rule: Rule) -> list[str]:
        """Spell each of a rule's categories with its features."""
        return rule.all_features.spelt(rule.categories)

    def statement(self, rule: Rule, frame: str, number: int = 0) -> str:
        mother, tokens = self.sides(rule)
        side, form = self.joined(tokens), self.style.weights
        if "{weight}" not in frame and rule.weight is not None and form.place == "before":
            frame = f"{{weight}}{form.closing}{frame}"
        elif "{weight}" not in frame:
            side = self.weighted(side, rule.weight, form)
        kind = {1: "UNARY", 2: "BINARY"}.get(len(rule.rhs), "NARY")
        weight = number_text(1.0 if rule.weight is None else rule.weight, form)
        return frame.format(lhs=mother, rhs=side, weight=weight, number=number, kind=kind).rstrip(" ")

    def weighted(self, text: str, weight: float | None, form: WeightForm) -> str:
        if weight is None:
            return text
        number = form.opening + number_text(weight, form) + form.closing
        return number + text if form.place == "first" else text + number

    def joined(self, tokens: Sequence[Token]) -> str:
        return "".join([*(each.text for each in tokens[:1]), *(self.gap(a, b) + b.text for a, b in pairwise(tokens))])

    def gap(self, left: Token, right: Token) -> str:
        if "bar" in (left.kind, right.kind) and not {left.text, right.text}.isdisjoint(",/"):
            return " " * (left.text == ",")
        if "+" in (left.kind == "comma" and left.text, right.kind == "comma" and right.text):
            return " " * (self.style.separator != "+" and left.kind != "open" and right.kind != "close")
        if "bar" in (left.kind, right.kind):
            return " " * self.style.bar.startswith(" ")
        is_quoted = any(token.text[0] in "'\"" for token in (left, right))
        is_tight = left.kind == "open" or right.kind in ("close", "operator", "share", "comma")
        return "" if is_tight or (self.style.is_glued and right.kind != "weight" and not is_quoted) else " "

    def side(self, side: Side, rule: Rule) -> list[Token]:
        tokens: list[Token] = []
        for element in side:
            tokens += [Token("comma", sign)] if tokens and (sign := self.style.separator.strip()) else []
            tokens += self._element(element, rule)
        return tokens or ([Token("empty", self.style.empty)] if self.style.empty else [])

    def name(self, category: str) -> str:
        if not shown_name(category):
            raise Unwritable("a helper category")
        return self.style.names.get(category) or (f"<{category}>" if self.style.has_angles else category)

    def word(self, text: str, rule: Rule) -> str:
        """A word goes bare where the file's do, unless it would then be taken for something else."""
        style, is_own_tag = self.style, rule.word == rule.lhs and not self.style.has_angles
        is_taken = self._lexer.is_category(text) or self._lexer.means_nothing(text) or text == style.separator.strip()
        if not style.bar:
            if any(self._lexer.is_category(each) or each[0] == "#" for each in text.split()) and not is_own_tag:
                raise Unwritable(f"the word {text}")
            return text
        is_name_like = (
            text[:1].isupper() and text != "I" and len(rule.rhs) + rule.is_pattern > 1 and not style.has_angles
        )
        is_plain = _BARE_WORD.fullmatch(text) and not (style.is_glued and len(text) > 1)
        is_plain = is_plain or (style.round == "words" and text in (*"+*-=()", *"0123456789" * style.is_glued))
        if style.bare_words and is_plain and (is_own_tag or not (is_taken or is_name_like)):
            return text
        quote = style.quote if style.quote not in text else "'" if "'" not in text else '"'
        return quote + text.replace("\\", "\\\\").replace(quote, f"\\{quote}") + quote

    def _element(self, element: Element, rule: Rule) -> list[Token]:
        if isinstance(element, _Spelt):
            return [Token("name", element)]
        if known := self._known.get(element):
            return list(known)
        if isinstance(element, Repeat):
            return self._repeat(element, rule)
        if isinstance(element, Group):
            return self._bracketed(self._inside(element, rule), self._opening("group"))
        if isinstance(element, WordClass):
            raise Unwritable("a wildcard")
        if isinstance(element, Word):
            return [Token("word", self.word(element.text, rule))]
        if not (self.style.has_angles or element == rule.lhs or self._lexer.is_category(element)):
            raise Unwritable(f"{element}, which has no rules and so would be a word")
        return [Token("name", self.name(element))]

    def _inside(self, element: Element, rule: Rule) -> list[Token]:
        if not isinstance(element, Group) or len(element.alternatives) == 1:
            return self.side(as_side(element), rule)
        tokens: list[Token] = []
        for index, alternative in enumerate(element.alternatives):
            tokens += [Token("bar", self.style.bar.strip())] * bool(index) + self.side(alternative, rule)
            if element.weights:
                tokens.append(
                    Token("weight", self.weighted("", element.weights[index], self.style.inner_weights).strip())
                )
        return tokens

    def _repeat(self, repeat: Repeat, rule: Rule) -> list[Token]:
        style, body = self.style, repeat.body
        has_share = style.has_shares and repeat.probability is not None
        share = [Token("share", f"{{{plain_decimal(repeat.probability or 0)}}}")] * has_share
        if repeat.operator == "?" and style.round == "optional":  # (a | b) alone would look like a group
            is_choice = len(as_side(body)) == 1 and isinstance(body, Group)
            return self._bracketed(self._element(body, rule) if is_choice else self._inside(body, rule), "(") + share
        if repeat.operator == "?" and "[" in style.signs:
            return self._bracketed(self._inside(body, rule), "[") + share
        if repeat.operator == "*" and "{" in style.signs and style.curly == "repeat":
            return self._bracketed(self._inside(body, rule), "{") + share
        if style.round == "words" or style.arities or repeat.operator in style.separator:
            raise Unwritable("a repeat")
        tokens = self._inside(body, rule)
        if len(tokens) > 1 or (tokens[0].kind == "word" and style.bare_words):
            tokens = self._bracketed(tokens, "(")
        return [*tokens, Token("operator", repeat.operator), *share]

    def _opening(self, meaning: Bracket) -> str:
        if sign := next((sign for sign in "({" if self.style.bracket(sign) == meaning), None):
            return sign
        raise Unwritable("a group")

    def _bracketed(self, tokens: list[Token], opening: str) -> list[Token]:
        return [Token("open", opening), *tokens, Token("close", ")]}"["([{".index(opening)])]


class _Spelt(str):
    """A category that is spelt already."""


def frame_of(written: Written) -> str | None:
    """Return a statement's text as a format for others: its number, arrow, spacing, weight and terminator.

    One with a blank alternative does not show its spacing, and gives None.
    """
    source, statement, first, last = (
        written.source,
        written.statement,
        written.alternatives[0],
        written.alternatives[-1],
    )
    fields, end = [(*statement.mother, "{lhs}"), (first.start, last.end, "{rhs}")], statement.end
    weight = first.weight if first.weight and first.weight.span[0] < first.start else last.weight
    if weight and not first.start < weight.span[0] < last.end:
        fields, end = [*fields, (*weight.number, "{weight}")], max(end, weight.span[1])
    before = min(start for start, _, _ in fields)
    if number := _RULE_NUMBER.search(source.masked, statement.start, before):
        fields.append((*number.span(), "{number}"))
    if kind := _KIND.search(source.masked, statement.start, statement.mother[0]):
        fields.append((*kind.span(), "{kind}"))
    pieces, position = [], statement.start
    for start, stop, name in [*sorted(fields), (end, end, "")]:
        is_weight = weight and position < weight.span[1] and weight.span[0] < start
        between = (source.file.text if is_weight or "\n" not in source.masked[position:start] else source.masked)[
            position:start
        ]
        pieces += [re.sub(r"\s*\n\s*", " ", between).replace("{", "{{").replace("}", "}}"), name]
        position = stop
    return "".join(pieces) if first.lexemes and last.lexemes else None


def rule_number(source: Source, statement: Statement) -> int:
    found = _RULE_NUMBER.search(source.masked, statement.start, statement.mother[0])
    return int(found[0]) if found else 0
