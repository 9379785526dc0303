"""The syntax of one statement in a .cfg, .pcfg or .fcfg file."""

import math
import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from workbench.formats.fcfg_syntax import BUNDLE_START, FeatureMistake, features_end, read_categories
from workbench.formats.limits import RULE_NESTING
from workbench.formats.text import clean
from workbench.grammar.rules import Element, Group, Repeat, Rule, Word, renamed

ARROW = r"(?:-{1,2}>|={1,2}>|::=|→|⟶|⇒|[–—]>)"
# What stands between a name and the arrow when the mother has features.
_FEATURES = rf"(?:/[\w-]++)*+(?:/?\[.*?\]|/\?[\w-]+?)(?:/\??[\w-]+?)*\s*{ARROW}"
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


def is_odd_name(name: str) -> bool:
    """Whether a category's name, like `N'` or `''`, holds characters that otherwise mean something."""
    return not _PLAIN_NAME.fullmatch(name)


def scan(text: str, line: int, position: int = 0, odd_names: Container[str] = ()) -> Iterator[Token]:
    """The tokens of one line. `odd_names` are read as categories, since the file defines them."""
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
        yield Token(kind, text[start:position], line, start)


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
    """NLTK has none: `'\\'` is a backslash. So a quote is escaped only where the word goes on."""
    if end == len(text) or text[end].isspace():
        return False
    return text[end] not in "|[)" or {"'", '"'} <= set(text[start:end])


def read_feature_rules(mother: str, tokens: list[Token], line: int) -> list[Rule]:
    """The rules of a statement in a feature grammar, where `A/B` is an A with a slash. `mother` is as written."""
    rules = []
    for rule in _read_alternatives(mother, whole_categories(tokens), line):
        try:
            names, features = read_categories(tuple(rule.categories))
        except FeatureMistake as mistake:
            raise Mistake(rule.line, str(mistake)) from None
        _check_mother(names[0].strip("[]"), line)
        rules.append(Rule(names[0], renamed(rule.rhs, iter(names[1:])), rule.weight, rule.line, features))
    return rules


def whole_categories(tokens: list[Token]) -> list[Token]:
    """The tokens, with each category's tag, name and features as one name."""
    joined: list[Token] = []
    for token in tokens:
        before = joined[-1].kind if joined else ""
        if before == "tag" or (before == "name" and token.kind == "features"):
            joined[-1] = joined[-1]._replace(kind="name", text=joined[-1].text + token.text)
        else:
            joined.append(token._replace(kind="name") if token.kind == "bundle" else token)
    return joined


def read_rules(lhs: str, tokens: list[Token], line: int) -> list[Rule]:
    """The rules that a head and the tokens after its arrow stand for."""
    _check_mother(lhs, line)
    return _read_alternatives(lhs, tokens, line)


def _check_mother(lhs: str, line: int) -> None:
    if len(lhs) > 2 and lhs[0] in "'\"" and lhs[-1] == lhs[0]:
        raise Mistake(line, f"the left side must be a category, not the word {lhs}")
    if re.search(r"[|(){}\]]", lhs):
        raise Mistake(line, f"the left side must be one category, not {lhs}")


def _read_alternatives(lhs: str, tokens: list[Token], line: int) -> list[Rule]:
    levels = [[_Alternative(line)]]  # the alternatives of the rule, then of each open group
    for token in tokens:
        if token.kind == "name":
            levels[-1][-1].elements.append(token.text)
        elif token.kind == "operator":
            _apply_operator(token, levels)
        else:
            _add_token(token, levels[-1][-1])
    if len(levels) > 1:
        raise Mistake(levels[-1][0].line, "a '(' is never closed")
    return [Rule(lhs, tuple(option.elements), option.weight, option.line) for option in levels[0]]


@dataclass(slots=True)
class _Alternative:
    line: int
    elements: list[Element] = field(default_factory=list)
    weight: float | None = None


def _apply_operator(token: Token, levels: list[list[_Alternative]]) -> None:
    elements = levels[-1][-1].elements
    if token.text == "|":
        levels[-1].append(_Alternative(token.line))
    elif token.text == "(":
        if len(levels) > 1 and len(levels) - 1 > (limit := RULE_NESTING.value):
            message = f"brackets are nested more than {limit} deep. To raise the limit, set {RULE_NESTING.variable}"
            raise Mistake(token.line, message)
        levels.append([_Alternative(token.line)])
    elif token.text == ")":
        if len(levels) == 1:
            raise Mistake(token.line, "a ')' has no '(' before it")
        group = _group(levels.pop(), token.line)
        levels[-1][-1].elements.append(group)
    elif not elements:
        raise Mistake(token.line, f"'{token.text}' must follow a category, a word or a group")
    elif isinstance(elements[-1], Repeat):
        raise Mistake(token.line, f"'{token.text}' follows '{elements[-1].operator}'; use brackets")
    else:
        elements[-1] = Repeat(elements[-1], token.text)


def _group(options: list[_Alternative], line: int) -> Group:
    weights = tuple(option.weight for option in options if option.weight is not None)
    if weights and (len(weights) < len(options) or not any(weights)):
        raise Mistake(line, "give every alternative of a group a weight, not all 0, or give none")
    return Group(tuple(tuple(option.elements) for option in options), weights or None)


def _add_token(token: Token, option: _Alternative) -> None:
    last = option.elements[-1] if option.elements else None
    if token.kind in ("word", "escaped"):
        option.elements.append(_word(token))
    elif token.kind == "share" and isinstance(last, Repeat) and last.probability is None:
        if (probability := _number(token)) > 1:
            raise Mistake(token.line, f"the probability {token.text} is above 1")
        option.elements[-1] = replace(last, probability=probability)
    elif token.kind == "weight":
        if option.weight is not None:
            raise Mistake(token.line, f"{token.text} is a second weight; is a '|' missing?")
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
