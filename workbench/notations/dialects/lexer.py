"""The symbols and signs on the right of a statement."""

import re
from collections.abc import Container, Iterator
from typing import Literal, NamedTuple

from workbench.files.regexes import regex
from workbench.notations.dialects.source import FEATURES, FILL, QUOTE, Mistake, Source, Statement, blanked
from workbench.notations.dialects.style import NUMBER, Style
from workbench.notations.dialects.weights import Weight
from workbench.notations.known_words import EMPTY, EMPTY_UNLESS_WORDS

Kind = Literal["name", "word", "empty", "bar", "comma", "open", "close", "operator", "share", "weight"]

ARROW = r"(?:-+>+|=+>|::=|:=|[→⟶⇒⟹➔➝➞➜↦]|[–—]+>|\\(?:to|rightarrow)\b)"
BINARISED = regex(r"[^\s|]+\|<\S*?>(?:\^<\S*?>)?(?![^\s|)\]}?*+])")
_PIECE = regex(
    rf"""(?P<quoted>{QUOTE}{FILL}*) | (?P<continuation>\\(?=[ \t]*(?:\n|$))) | (?P<arrow>{ARROW}(?=\s|$))
    | (?P<share>(?<=[)\]?*+])\{{{NUMBER}\}}) | (?P<sign>.)""",
    re.VERBOSE,
)
_CHUNK, _ANGLED = regex(r"\S+"), regex(r"<[^\s<>](?:[^<>\n|]*[^\s<>])?>")
_GLUED = regex(r"[A-Z]['′]*\d*|.")
_NOT_OPTIONAL = regex(r"(?:(?<=\w)\[|\[(?=[-+]?[\d.]|[^\s\]]+=))[^\]\n]*\]?")
_ONLY_SIGNS = regex(rf"[^\w\s|{QUOTE}]+(?=\s*(?:\||$))")


class Lexeme(NamedTuple):
    """`value` is a category as NLTK would write it, a word without quotes, a number, or a sign."""

    kind: Kind
    value: str
    start: int
    end: int


class Lexer:
    """Reads by a style. `mothers` are the names that have rules."""

    def __init__(self, style: Style, mothers: Container[str]) -> None:
        self.style, self.mothers = style, mothers
        self._brackets = "".join(pair for pair in ("()", "[]", "{}") if style.bracket(pair[0]) != "words")
        self._separators = "+" * ("+" in style.separator) + "/" * style.has_slashes
        stops = self._brackets + "|" * bool(style.bar) + self._separators
        angle = "(?!<[^\\s<>][^<>\\n|]*>)" * style.has_angles
        self._bare = re.compile(rf".(?:{angle}[^\s{re.escape(stops)}{QUOTE}])*")
        spaced = sorted((text for text in style.names.values() if " " in text and text[0] != "<"), key=len)
        self._spaced = re.compile(rf"(?:{'|'.join(map(re.escape, spaced[::-1])) or '(?!)'})(?![\w-])")

    def lexemes(self, source: Source, statement: Statement, weights: list[Weight]) -> list[Lexeme]:
        """Return all of a statement's in order, its weights among them. Raises Mistake."""
        first, last = statement.body
        body = source.masked[first:last]
        for _, (start, end), _ in weights:
            if first <= start < last:
                body = body[: start - first] + blanked(body[start - first : end - first]) + body[end - first :]
        found = self.symbols(source, statement, body)
        return sorted([*found, *(Lexeme("weight", repr(each.value), *each.span) for each in weights)], key=_start)

    def symbols(self, source: Source, statement: Statement, body: str) -> list[Lexeme]:
        return self._with_commas_read(self._with_empties(statement, list(self._scan(source, statement.body[0], body))))

    def is_category(self, name: str) -> bool:
        if self.style.has_angles and self.style.bare_words:
            return self.style.names.get(name) == name
        if not self.style.bare_words or name in self.mothers or name in self.style.undefined:
            return True
        return self.style.has_features and ("[" in name or name.partition("/")[0] in self.mothers)

    def _scan(self, source: Source, first: int, body: str) -> Iterator[Lexeme]:
        position, before = 0, Lexeme("bar", "", first, first)
        while chunk := _CHUNK.search(body, position):
            kind, position = self._next(body, chunk, before, first, source.masked)
            text = source.text(first + chunk.start(), first + position)
            if kind is None or not text:
                continue
            if body[chunk.start()] == QUOTE:
                text = " ".join(re.sub(r"""\\(['"\\])""", r"\1", text[1:-1]).split())
                kind = "word" if text else "empty"
            elif text == "[" and kind == "open" and not self.style.has_angles:
                _check_square(source, first + chunk.start())
            elif kind == "name" and (
                self._spaced.fullmatch(text) or (self.style.has_angles and _ANGLED.fullmatch(text))
            ):
                text = angled_name(text)
            elif kind == "name" and not self.is_category(text):
                kind = "word"
            elif kind == "name" and text[0] in "'\"‘“" and text not in self.mothers and text not in EMPTY_UNLESS_WORDS:
                raise Mistake(first + chunk.start(), f"the quote that opens {text[:30]} is never closed")
            before = Lexeme(kind, text, first + chunk.start(), first + position)
            yield before

    def _next(
        self, body: str, chunk: re.Match[str], before: Lexeme, first: int, masked: str
    ) -> tuple[Kind | None, int]:
        """Return the kind and the end of what begins a run of text. A bare symbol counts as a name."""
        style, start, sign = self.style, chunk.start(), chunk[0][0]
        if whole := self._whole_name(body, chunk):
            return "name", whole.end()
        piece = _PIECE.match(body, start)
        assert piece is not None
        if piece["arrow"] and not (style.bare_words and style.has_angles):
            if body[body.rfind("\n", 0, start) + 1 : start].strip() or "\n" not in body[:start]:
                raise Mistake(first + start, f"a second '{piece[0]}': write one rule on each line")
            return "bar", piece.end()
        if piece.lastgroup in ("quoted", "continuation", "share"):
            return "word" if piece["quoted"] else "share" if piece["share"] else None, piece.end()
        if sign == "|" or chunk[0] == "\\mid":
            return "bar", start + 1 if sign == "|" else chunk.end()
        if sign in self._separators:
            return "comma", start + 1
        if style.is_glued:
            symbol = (_GLUED.match(body, start) or piece)[0]  # in 0S1, the 1 is a word unless S1 has rules
            return "name", start + len(symbol if symbol in self.mothers else symbol.rstrip("0123456789") or symbol)
        is_attached = before.end == first + start and before.kind not in ("bar", "open")
        if style.bare_words and before.kind == "bar" and (signs := _ONLY_SIGNS.match(body, start)):
            return "name", signs.end()
        if sign in self._brackets:
            return "open" if sign in "([{" else "close", start + 1
        if sign in "?*+" and (not style.bare_words or (is_attached and style.round != "words")):
            return "operator", start + 1
        follows_weight = sign in ",/" and body[start - 1] != masked[first + start - 1]
        if sign in ",/" and (
            is_attached or follows_weight or not style.bare_words or (sign == "," and "," in style.separator)
        ):
            return "comma", start + 1
        return "name", start + len(self._symbol((self._bare.match(body, start) or piece)[0]))

    def _whole_name(self, body: str, chunk: re.Match[str]) -> re.Match[str] | None:
        """Match a name in which spaces and signs mean nothing."""
        if spaced := self._spaced.match(body, chunk.start()):
            return spaced
        if not self.style.bar or (chunk[0] in self.mothers and not self.style.has_angles):
            return chunk
        return (_ANGLED if self.style.has_angles else BINARISED).match(body, chunk.start())

    def _symbol(self, text: str) -> str:
        """Take operators and commas off the end of a bare symbol, and split {NP/CP}."""
        if text in self.mothers or FEATURES in text[-1:]:
            return text
        name = text.rstrip("?*+,")
        while name != text and name not in self.mothers and text[: len(name) + 1] in self.mothers:
            name = text[: len(name) + 1]
        if name and (FEATURES in name or self.is_category(name)) and self.style.round != "words":
            text = name
        head, *others = text.split("/")
        if others and not self.style.has_features and all(each in self.mothers for each in (head, *others)):
            return head
        return text.removesuffix(",") or text

    def _with_empties(self, statement: Statement, lexemes: list[Lexeme]) -> list[Lexeme]:
        """Reread a symbol that is all of an alternative, and is a sign for nothing or a tag's own word."""
        for index, lexeme in enumerate(lexemes):
            is_alone = all(each.kind == "bar" for each in lexemes[max(index - 1, 0) : index + 2] if each is not lexeme)
            is_bare = lexeme.end - lexeme.start == len(lexeme.value) or lexeme.kind == "name"
            if not (is_alone and is_bare and lexeme.kind in ("name", "word")):
                continue
            if lexeme.value == statement.name and self.style.bare_words and not self.style.has_angles:
                lexemes[index] = lexeme._replace(kind="word")
            elif lexeme.value not in self.mothers and self.means_nothing(lexeme.value, lexeme.kind == "name"):
                lexemes[index] = lexeme._replace(kind="empty")
        return lexemes

    def means_nothing(self, text: str, is_name: bool = False) -> bool:
        return (
            text in EMPTY
            or text == self.style.empty == "e"
            or (is_name and text.strip("<>").lower() in EMPTY_UNLESS_WORDS)
        )

    def _with_commas_read(self, lexemes: list[Lexeme]) -> list[Lexeme]:
        """A comma or a slash parts alternatives in a list of words or in braces. Elsewhere a comma says nothing."""
        if not any(each.kind == "comma" for each in lexemes):
            return lexemes
        is_list = "," not in self.style.separator and not any(each.kind == "name" for each in lexemes)
        opened = [""]
        for index, lexeme in enumerate(lexemes):
            if lexeme.kind in ("open", "close"):
                opened = [*opened, lexeme.value] if lexeme.kind == "open" else opened[:-1] or [""]
            elif lexeme.kind == "comma" and lexeme.value != "+":
                is_choice = opened[-1] == "{" and self.style.curly == "group"
                lexemes[index] = lexeme._replace(kind="bar") if is_list or is_choice or lexeme.value == "/" else lexeme
        return lexemes


def _check_square(source: Source, start: int) -> None:
    """Square brackets that hold a number or features, or touch a name, are no optional part."""
    if found := _NOT_OPTIONAL.match(source.masked, start):
        cause = "is no weight, and no optional part. Features follow a name without a space, as in N[NUM=sg]"
        raise Mistake(start, f"{source.text(*found.span())[:30]} {cause}")


def angled_name(text: str) -> str:
    """Return the category for <noun phrase>, or ISO's noun phrase. A tree's labels cannot hold spaces."""
    return "_".join((text[1:-1] if _ANGLED.fullmatch(text) else text).split())


def _start(lexeme: Lexeme) -> int:
    return lexeme.start
