"""The syntax of one statement in a .cfg, .pcfg or .fcfg file."""

import math
import re
from collections.abc import Container, Iterator
from dataclasses import replace
from typing import NamedTuple

from workbench.files.limits import RULE_NESTING
from workbench.files.text import clean
from workbench.grammar.rules import Element, Group, Repeat, Rule, Word, renamed
from workbench.notations.nltk.feature_syntax import BUNDLE_START, FeatureMistake, features_end, read_categories

ARROW = r"(?:-{1,2}>|={1,2}>|::=|→|⟶|⇒|[–—]>)"
# What stands between a name and the arrow when the mother has features.
_FEATURES = rf"(?>/[\w-]++)*+(?:/?\[.*?\]|/\?[\w-]+?)(?:/\??[\w-]+?)*\s*{ARROW}"
# Group 1 or 2 is the mother's bare name, or all of a mother that has no name.
HEAD = re.compile(
    rf"""\s*(?:\(\d+\)(?=[\w-]*\[))?
        ( [^\s\[\]/|>=→⟶⇒]++(?={_FEATURES}) | \[.*?\](?=(?:/\S+?)?\s*{ARROW}) | \S+(?=\s+{ARROW}) )
        (?:{_FEATURES}|(?:/\S+?)?\s*{ARROW})
    | \s*(\S+?){ARROW}""",
    re.VERBOSE,
)
_TOKEN = re.compile(
    rf"""\s*(?:
      (?P<word>'[^']*'|"[^"]*"|[‘’][^‘’]*(?:’\w[^‘’]*)*[’']|[“”„][^“”]*[”“"])
    | (?P<unclosed>['"‘“].*)
    | (?P<comment>\#.*)
    | (?P<continuation>\\(?=\s*(?:\#.*)?$))
    | (?P<arrow>{ARROW})
    | (?P<weight>\[[^\[\]]*\])
    | (?P<share>\{{[^{{}}]*\}})
    | (?P<operator>[|()?*+])
    | (?P<name>[^\s'"|()\[\]{{}}?*+\#\\]+)
    | (?P<stray>\S)
    )""",
    re.VERBOSE,
)
_ESCAPED_WORD = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\"""")
_CHUNK = re.compile(r"[^\s|()\[\]{}]+")
_PLAIN_NAME = re.compile(r"""[^\s'"|()\[\]{}?*+#\\]+""")
# Text without a match has no features, which spares plain grammars the search for them.
FEATURE_SIGN = re.compile(r"\[(?![0-9.][-0-9.e]*\])|/\?")
_WEIGHT_START = re.compile(r"\[\s*[-+]?[.,]?\d[^=\[\]]*\]")
_TAG = re.compile(r"\(\d+\)(?=[\w-]*\[)(?!\[[\d.])")
_NUMBER = re.compile(r"\s*\+?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?\s*")


class Mistake(Exception):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(line, cause)
        self.line, self.cause = line, cause


class Token(NamedTuple):
    kind: str  # a group of _TOKEN, or "escaped", "features", "bundle", "tag" or "unclosed_features"
    text: str
    line: int
    start: int
    end: int


class Head(NamedTuple):
    """A statement's mother as it is written, and where its arrow ends."""

    mother: str
    source: str
    line: int
    end: int


def is_odd_name(name: str) -> bool:
    """Whether a category's name, like `N'` or `''`, holds characters that otherwise mean something."""
    return not _PLAIN_NAME.fullmatch(name)


def scan(text: str, line: int, position: int = 0, odd_names: Container[str] = ()) -> Iterator[Token]:
    """Yield the tokens of one line. `odd_names` are read as categories, since the file defines them."""
    may_have_features = FEATURE_SIGN.search(text)
    while match := _TOKEN.match(text, position):
        kind = match.lastgroup or ""
        start, position = match.span(kind)
        if may_have_features and (found := _feature_token(text, kind, start, position)):
            kind, position = found
        elif odd_names and (end := _odd_name_end(text, start, odd_names)):
            kind, position = "name", end
        elif kind == "word" and text[position - 2] == "\\" and _has_escapes(text, start, position):
            escaped = _ESCAPED_WORD.match(text, start)
            kind, position = ("escaped", escaped.end()) if escaped else (kind, position)
        yield Token(kind, text[start:position], line, start, position)


def _feature_token(text: str, kind: str, start: int, end: int) -> tuple[str, int] | None:
    """The kind and the end of a token that belongs to a category with features."""
    if kind == "name" and "/" in text[start:end] and _opens_features(text, end):
        slash = text.index("/", start)
        return ("name", slash) if slash > start else _features_from(text, start, "features")
    if text[start] == "[":
        if _follows_name(text, start) and _opens_features(text, start):
            return _features_from(text, start, "features")
        if BUNDLE_START.match(text, start):
            return _features_from(text, start, "bundle")
    elif text[start] == "(" and (tag := _TAG.match(text, start)):
        return "tag", tag.end()
    return None


def _follows_name(text: str, position: int) -> bool:
    before = text[position - 1 : position]
    if before == "'":  # the prime of N', unless it closes a word
        return text.count("'", text.rfind(" ", 0, position) + 1, position) == 1 and "=" in text[position:]
    return bool(_PLAIN_NAME.match(before)) and before not in ">→⟶⇒=’”"


def _opens_features(text: str, position: int) -> bool:
    if text.startswith("[", position):
        return not _WEIGHT_START.match(text, position)
    return text.startswith("/?", position - 1) and text[position + 1 : position + 2].isidentifier()


def _features_from(text: str, start: int, kind: str) -> tuple[str, int]:
    end = features_end(text, start)
    return ("unclosed_features", len(text)) if end is None else (kind, end)


def _odd_name_end(text: str, start: int, odd_names: Container[str]) -> int:
    chunk = _CHUNK.match(text, start)
    name = chunk.group() if chunk else ""
    while name not in odd_names and len(name) > 1 and name[-1] in "?*+":
        name = name[:-1]
    return start + len(name) if name in odd_names else 0


def _has_escapes(text: str, start: int, end: int) -> bool:
    """Whether a backslash escapes a word's quote. In NLTK `'\\'` is a backslash, so only where the word goes on."""
    if end == len(text) or text[end].isspace():
        return False
    return text[end] not in "|[)" or {"'", '"'} <= set(text[start:end])


def read_feature_rules(head: Head, tokens: list[Token]) -> list[Rule]:
    """Read the rules of a statement in a feature grammar, where `A/B` is an A with a slash."""
    rules = []
    for rule in _read_alternatives(head, _whole_categories(tokens)):
        try:
            names, features = read_categories(tuple(rule.categories))
        except FeatureMistake as mistake:
            raise Mistake(rule.line, str(mistake)) from None
        _check_mother(names[0].strip("[]"), head.line)
        rules.append(replace(rule, lhs=names[0], rhs=renamed(rule.rhs, iter(names[1:])), features=features))
    return rules


def _whole_categories(tokens: list[Token]) -> list[Token]:
    """Join each category's tag, name and features into one name."""
    joined: list[Token] = []
    for token in tokens:
        before = joined[-1].kind if joined else ""
        if before == "tag" or (before == "name" and token.kind == "features"):
            joined[-1] = joined[-1]._replace(kind="name", text=joined[-1].text + token.text, end=token.end)
        else:
            joined.append(token._replace(kind="name") if token.kind == "bundle" else token)
    return joined


def read_rules(head: Head, tokens: list[Token]) -> list[Rule]:
    """Read the rules that a head and the tokens after its arrow stand for."""
    _check_mother(head.mother, head.line)
    return _read_alternatives(head, tokens)


def _check_mother(lhs: str, line: int) -> None:
    if len(lhs) > 2 and lhs[0] in "'\"" and lhs[-1] == lhs[0]:
        raise Mistake(line, f"the left side must be a category, not the word {lhs}")
    if re.search(r"[|(){}\]]", lhs):
        raise Mistake(line, f"the left side must be one category, not {lhs}")


def _read_alternatives(head: Head, tokens: list[Token]) -> list[Rule]:
    levels = [[_Alternative(head.line, head.end)]]  # the alternatives of the rule, then of each open group
    _check_apostrophes(tokens)
    for token in tokens:
        if token.kind == "name":
            levels[-1][-1].add(token.text, [token.line, token.start, token.line, token.end])
        elif token.kind == "operator":
            _apply_operator(token, levels)
        else:
            _add_token(token, levels[-1][-1])
    if len(levels) > 1:
        raise Mistake(levels[-1][0].line, "a '(' is never closed")
    return [
        Rule(
            head.mother, tuple(each.elements), each.weight, each.line, source=head.source, positions=(*each.positions,)
        )
        for each in levels[0]
    ]


def _check_apostrophes(tokens: list[Token]) -> None:
    """In 'don't', the word seems to end after don, and a quote to open after t."""
    if len(tokens) < 3:
        return
    for word, rest, quote in zip(tokens, tokens[1:], tokens[2:], strict=False):
        is_joined = (word.end, rest.end) == (rest.start, quote.start) and word.text[0] == quote.text[0] == "'"
        if (
            is_joined
            and word.kind == "word"
            and rest.kind == "name"
            and word.text[-2].isalpha()
            and quote.text[1:2] in " |\t"
        ):
            text = word.text[1:] + rest.text
            raise Mistake(word.line, f"""the apostrophe in '{text}' ends the word. Write "{text}\"""")


class _Alternative:
    """A sequence that is being read. It opens after the arrow, bar or bracket that ends at `line` and `column`."""

    __slots__ = ("_last", "column", "elements", "line", "positions", "weight")

    def __init__(self, line: int, column: int) -> None:
        self.line, self.column = line, column
        self.elements: list[Element] = []
        self.weight: float | None = None
        self.positions = [line, column, line, column]  # as in `Rule.positions`
        self._last = 0  # where those of the last element begin

    def cover(self, extent: list[int]) -> None:
        """Extend the sequence's own extent over what follows."""
        if not self.elements and self.weight is None:
            self.positions[:2] = extent[:2]
        self.positions[2:4] = extent[2:4]

    def add(self, element: Element, positions: list[int]) -> None:
        self.cover(positions)
        self.elements.append(element)
        self._last = len(self.positions)
        self.positions += positions

    def repeat_last(self, repeat: Repeat, token: Token) -> None:
        """Replace the last element by a repeat of it, or by the same repeat with a probability."""
        if not isinstance(self.elements[-1], Repeat):
            self.positions[self._last : self._last] = self.positions[self._last : self._last + 4]
        self.positions[2:4] = self.positions[self._last + 2 : self._last + 4] = token.line, token.end
        self.elements[-1] = repeat


def _apply_operator(token: Token, levels: list[list[_Alternative]]) -> None:
    elements = levels[-1][-1].elements
    if token.text == "|":
        levels[-1].append(_Alternative(token.line, token.end))
    elif token.text == "(":
        if len(levels) > 1 and len(levels) - 1 > (limit := RULE_NESTING.value):
            message = f"brackets are nested more than {limit} deep. To raise the limit, set {RULE_NESTING.variable}"
            raise Mistake(token.line, message)
        levels.append([_Alternative(token.line, token.end)])
    elif token.text == ")":
        if len(levels) == 1:
            raise Mistake(token.line, "a ')' has no '(' before it")
        options = levels.pop()
        extent = [options[0].line, options[0].column - 1, token.line, token.end]
        levels[-1][-1].add(_group(options, token.line), extent + [n for each in options for n in each.positions])
    elif not elements:
        raise Mistake(token.line, f"'{token.text}' must follow a category, a word or a group")
    elif isinstance(elements[-1], Repeat):
        raise Mistake(token.line, f"'{token.text}' follows '{elements[-1].operator}'; use brackets")
    else:
        levels[-1][-1].repeat_last(Repeat(elements[-1], token.text), token)


def _group(options: list[_Alternative], line: int) -> Group:
    weights = tuple(option.weight for option in options if option.weight is not None)
    if weights and (len(weights) < len(options) or not any(weights)):
        raise Mistake(line, "give every alternative of a group a weight, not all 0, or give none")
    return Group(tuple(tuple(option.elements) for option in options), weights or None)


def _add_token(token: Token, option: _Alternative) -> None:
    last = option.elements[-1] if option.elements else None
    extent = [token.line, token.start, token.line, token.end]
    if token.kind in ("word", "escaped"):
        option.add(_word(token), extent)
    elif token.kind == "share" and isinstance(last, Repeat) and last.probability is None:
        if (probability := _number(token)) > 1:
            raise Mistake(token.line, f"the probability {token.text} is above 1")
        option.repeat_last(replace(last, probability=probability), token)
    elif token.kind == "weight":
        if option.weight is not None:
            raise Mistake(token.line, f"{token.text} is a second weight; is a '|' missing?")
        option.cover(extent)
        option.weight = _number(token)
    else:
        raise Mistake(token.line, _misplaced(token))


def _word(token: Token) -> Word:
    text = token.text[1:-1]
    if token.kind == "escaped":
        text = re.sub(r"""\\(['"\\])""", r"\1", text)
    return Word(" ".join(clean(text).split()))


def _number(token: Token) -> float:
    text = token.text[1:-1]
    if _NUMBER.fullmatch(text) and math.isfinite(number := float(text.replace(",", "."))) and number < 1e300:
        return number
    raise Mistake(token.line, f"{token.text} is not a probability: write a number of 0 or more")


def _misplaced(token: Token) -> str:
    return {
        "unclosed": f"the quote that opens {token.text.strip()[:30]} is never closed",
        "unclosed_features": f"a '[' is never closed in {token.text.strip()[:30]}",
        "arrow": f"a second '{token.text}': write one rule on each line",
        "share": f"{token.text} must follow '?', '*' or '+'",
    }.get(token.kind, "a '[' is never closed" if token.text == "[" else f"unexpected '{token.text}'")
