"""The syntax of a category with features, as NLTK's .fcfg files write it."""

import re
from collections.abc import Sequence
from functools import lru_cache
from sys import intern

from workbench.files.regexes import regex
from workbench.grammar.features.graph import LENGTH, SLASH, TYPE, Cells
from workbench.grammar.features.structures import Features
from workbench.grammar.features.terms import EXPRESSION, LOGIC, QUOTED, Value, combined
from workbench.grammar.features.text import BUNDLE, string_atom

MAX_DEPTH = 100

_FEATURE = r"""[^\s()<>"'=\[\],+-](?:[^\s()<>"'=\[\],-]|-(?!>))*"""
_SYMBOL = r"-?\w+(?:[-.]\w+)*"
BUNDLE_START = regex(rf"\[\s*(?:\]|[+-][^\W\d]|{_FEATURE}\s*(?:=|->))")
_MARK = regex(rf"""[\[\]]|{QUOTED}|{EXPRESSION}""")
_SLASH_NAME = regex(r"/\??[\w-]*")
_SLASHED = regex(r"[\w-]+(?:/[\w-]+)+")
_TOP = regex(r"(?:\((\d+)\))?([^\[/]*)")
_NESTED = regex(r"\s*(?:\((\d+)\)\s*)?(\??[\w-]+)?")
_OPENS = regex(r"(?:\(\d+\)\s*)?(?:\??[\w-]+)?\[")
# The commonest items, whole: a sign and a feature, or a feature with a symbol or a variable.
_SIMPLE_ITEM = regex(r"\s*(?:([+-])(\w+)|(\w+)=(\??\w+))\s*(?:,|(?=\]))")
_ITEM = regex(rf"\s*([+-]?)({_FEATURE})\s*")
_REFERENCE = regex(r"\s*->\s*\((\d+)\)")
_VARIABLE = regex(r"(\?[^\W\d]\w*)")
_LOGIC_VARIABLE = regex(r"([?@][^\W\d]\w*)")  # a Cooper store's @x is a new variable at each use, as ?x is
_ATOM = regex(rf"[uU]?(?P<raw>[rR]?)(?P<string>{QUOTED})|(?P<logic>{EXPRESSION})|(?P<symbol>{_SYMBOL})")
_ESCAPE = regex(r"""\\(?:[\\'"abfnrtv]|x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U000[0-9a-fA-F]{5})""")
_APPLICATION = regex(r"app\((\?\w+) ?, ?(\?\w+)\)")
_SPECIAL = {"*type*": TYPE, "*slash*": SLASH}


class FeatureMistake(Exception):
    """Its text is the cause."""


def features_end(text: str, position: int) -> int | None:
    """Where the brackets and slashes that start at a position end. None if a bracket is never closed."""
    while True:
        if text.startswith("[", position):
            depth = 0
            for mark in _MARK.finditer(text, position):
                depth += (mark[0] == "[") - (mark[0] == "]")
                if not depth:
                    position = mark.end()
                    break
            else:
                return None
        if not (slash := _SLASH_NAME.match(text, position)):
            return position
        position = slash.end() - (slash[0].endswith("-") and text.startswith(">", slash.end()))


def has_features(category: str) -> bool:
    return "[" in category or "/?" in category


@lru_cache(maxsize=1024)
def read_categories(texts: tuple[str, ...]) -> tuple[tuple[str, ...], Features | None]:
    """The bare names of a rule's categories, and their features if they have any. Raises FeatureMistake."""
    reader = _Reader()
    names, roots = zip(*map(reader.category, texts), strict=True)
    features = Features.of(reader.cells, roots, reader.names)
    return names, None if features.is_blank else features


@lru_cache(maxsize=4096)
def _symbol_atom(text: str) -> str:
    if re.fullmatch(r"-?[0-9]{1,100}", text):
        return str(int(text))
    return text if text in ("True", "False", "None") else string_atom(text)


class _Reader:
    """Recursive descent. Variables and tags last from one category to the next."""

    def __init__(self) -> None:
        self.cells: Cells = []
        self.names: list[str] = []
        self._variables: dict[str, int] = {}
        self._tags: dict[str, int] = {}
        self._own_tags: set[str] = set()
        self._text, self._position = "", 0

    def category(self, text: str) -> tuple[str, int]:
        if not has_features(text) and not _SLASHED.fullmatch(text):
            return text, self._cell(())
        self._text, self._position, self._own_tags = text, 0, set()
        tag, name = self._take(_TOP, "a category").groups()
        root = self._structure(tag, None, 0)
        if self._position < len(text):
            raise self._expected("the end of the category")
        values = dict(self.cells[root])
        if LENGTH in values:
            raise FeatureMistake(f"{text[:40]} is a list, not features: write NAME=value, +NAME or -NAME")
        written_type = values.pop(TYPE, BUNDLE)
        if name.startswith("?") or isinstance(written_type, int):
            raise FeatureMistake(f"the name of the category {text[:40]} cannot be a variable")
        self.cells[root] = tuple(values.items())
        return name or written_type.strip("'"), root

    def _cell(self, content: object, name: str = "") -> int:
        self.cells.append(content)
        self.names.append(name)
        return len(self.cells) - 1

    def _variable(self, name: str) -> int:
        if name not in self._variables:
            self._variables[name] = self._cell(None, name)
        return self._variables[name]

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := pattern.match(self._text, self._position):
            self._position = match.end()
        return match

    def _take(self, pattern: re.Pattern[str], what: str) -> re.Match[str]:
        if match := self._match(pattern):
            return match
        raise self._expected(what)

    def _skip(self, mark: str) -> bool:
        """Pass any spaces, and the mark if it comes next."""
        while self._text[self._position : self._position + 1].isspace():
            self._position += 1
        found = self._text.startswith(mark, self._position)
        self._position += found * len(mark)
        return found

    def _expected(self, what: str) -> FeatureMistake:
        if "[" in self._text and features_end(self._text, self._text.index("[")) is None:
            return FeatureMistake(f"a '[' is never closed in {self._text[:30]}")
        before, after = self._text[: self._position].rstrip(), self._text[self._position :].strip()
        found = f", not {after[:20]}" if after else ""
        return FeatureMistake(f"expected {what} after {'…' * (len(before) > 40)}{before[-40:]}{found}")

    def _nested(self, depth: int) -> int:
        tag, name = self._take(_NESTED, "a category").groups()
        if not name and not self._text.startswith("[", self._position):
            raise self._expected("a category")
        return self._structure(tag, name, depth + 1)

    def _structure(self, tag: str | None, name: str | None, depth: int) -> int:
        if depth > MAX_DEPTH:
            raise FeatureMistake(f"features are nested more than {MAX_DEPTH} deep")
        place = self._cell(())
        if tag:
            if tag in self._own_tags:
                raise FeatureMistake(f"the tag ({tag}) is given twice in one category")
            self._own_tags.add(tag)
            self._tags[tag] = place
        values: dict[str, Value] = {}
        if name:
            values[TYPE] = self._variable(name) if name[0] == "?" else string_atom(name)
        if self._text.startswith("[", self._position):
            is_list = depth and not name and not BUNDLE_START.match(self._text, self._position)
            self._position += 1
            (self._list if is_list else self._items)(values, depth)
        if self._text.startswith("/", self._position):
            self._position += 1
            values[SLASH] = self._reference() or self._nested(depth)
        self.cells[place] = tuple(sorted(values.items()))
        return place

    def _items(self, values: dict[str, Value], depth: int) -> None:
        while True:
            value: Value
            if simple := self._match(_SIMPLE_ITEM):
                sign, flag, feature, text = simple.groups()
                if sign:
                    feature, value = flag, str(sign == "+")
                else:
                    value = self._variable(text) if text[0] == "?" else _symbol_atom(text)
            elif self._skip("]"):
                return
            else:
                feature, value = self._item(depth)
                self._separator("]")
            if feature in values:
                raise FeatureMistake(f"the feature {feature.strip()} is given twice in {self._text[:40]}")
            values[intern(feature)] = value

    def _item(self, depth: int) -> tuple[str, Value]:
        sign, written = self._take(_ITEM, "a feature").groups()
        feature = _SPECIAL.get(written, written)
        if sign:
            return feature, str(sign == "+")
        if (target := self._reference()) is not None:
            return feature, target
        if not self._skip("="):
            raise self._expected("'=' and a value")
        return feature, self._nested(depth) if feature == SLASH else self._value(depth)

    def _list(self, values: dict[str, Value], depth: int) -> None:
        while not self._skip("]"):
            target = self._reference()
            values[f" place {len(values):06}"] = self._value(depth) if target is None else target
            self._separator("]")
        values[LENGTH] = str(len(values))

    def _separator(self, closing: str) -> None:
        if not self._skip(",") and not self._text.startswith(closing, self._position):
            raise self._expected(f"',' or '{closing}'")

    def _reference(self) -> int | None:
        if not (match := self._match(_REFERENCE)):
            return None
        if match[1] not in self._tags:
            raise FeatureMistake(f"->({match[1]}) points to nothing: no ({match[1]}) stands before it")
        return self._tags[match[1]]

    def _value(self, depth: int) -> Value:
        self._skip("")
        if _OPENS.match(self._text, self._position):
            return self._nested(depth)
        if variable := self._match(_VARIABLE):
            return self._variable(variable[1])
        for brackets in ("()", "{}"):
            if self._skip(brackets[0]):
                return self._sequence(brackets, depth + 1)
        atom = self._take(_ATOM, "a value")
        if atom["string"]:
            text = atom["string"][1:-1]
            return string_atom(text if atom["raw"] else _ESCAPE.sub(_unescaped, text))
        return self._logic(atom["logic"][1:-1]) if atom["logic"] else _symbol_atom(atom["symbol"])

    def _sequence(self, brackets: str, depth: int) -> Value:
        if depth > MAX_DEPTH:
            raise FeatureMistake(f"features are nested more than {MAX_DEPTH} deep")
        parts: list[Value] = []
        joiner = ","
        self._skip("/")
        while not self._skip(brackets[1]):
            parts.append(self._value(depth))
            if self._skip("+"):
                joiner = "+"
            else:
                self._separator(brackets[1])
        return self._term(brackets[0] + joiner + brackets[1], parts)

    def _logic(self, written: str) -> Value:
        text = " ".join(written.split())
        if not text or text.count("(") != text.count(")"):
            raise FeatureMistake(f"the expression <{text[:40]}> " + ("has unbalanced brackets" if text else "is empty"))
        if application := _APPLICATION.fullmatch(text):
            text = f"{application[1]}({application[2]})"
        pieces = enumerate(_LOGIC_VARIABLE.split(text))
        return self._term(LOGIC, [self._variable(piece) if place % 2 else piece for place, piece in pieces])

    def _term(self, kind: str, parts: Sequence[Value]) -> Value:
        term = combined(kind, tuple(parts))
        return term if isinstance(term, str) else self._cell(term)


def _unescaped(escape: re.Match[str]) -> str:
    return escape[0].encode().decode("unicode_escape")
