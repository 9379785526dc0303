"""Telling the pieces of a line of YAML apart, and those of the template in it."""

import re
from collections.abc import Iterator

from workbench.notations.base import Highlight, Style
from workbench.notations.home_assistant.syntax.templates import TOKEN

_HEAD = re.compile(r"""\s*(?:-\s+)*(?:(?P<key>[\w.-]+|"[^"]*"|'[^']*'):(?:\s+|$))?(?P<anchor>[&*]\S+\s*)?""")
_QUOTED = re.compile(r""""(?:\\.|[^"\\])*"?|'(?:''|[^'])*'?""")
_COMMENT = re.compile(r"(?:^|(?<=\s))#")
# The keys that Home Assistant itself gives a meaning. Any other is the name of an intent, a rule, a list or a slot.
_KEYS = """language intents data sentences slots response responses example expansion_rules lists values out context
range from to step type fractions multiplier wildcard skip_words settings ignore_whitespace requires_context
excludes_context required_keywords name_domains inferred_domain speech_to_phrase metadata tests intent entities areas
floors domain id""".split()  # noqa: SIM905


def highlight(line: str) -> Iterator[Highlight]:
    head = _HEAD.match(line)
    assert head
    if head["key"]:
        yield Highlight("directive" if head["key"] in _KEYS else "mother", *head.span("key"))
    if head["anchor"]:
        yield Highlight("features", *head.span("anchor"))
    quoted = _QUOTED.match(line, head.end())
    comment = _COMMENT.search(line, quoted.end() if quoted else head.end())
    start, end = head.end(), comment.start() if comment else len(line)
    is_response = "{{" in line[start:end] or "{%" in line[start:end]
    if head["key"] not in _KEYS and not is_response and line[start:end].strip() not in ("---", "-"):
        is_closed = quoted and quoted[0][1:].endswith(quoted[0][0])
        yield from _template(line, start + bool(quoted), quoted.end() - bool(is_closed) if quoted else end)
    if comment:
        yield Highlight("comment", end, len(line))


def _template(line: str, start: int, end: int) -> Iterator[Highlight]:
    styles: dict[str | None, Style] = {"text": "word", "rule": "category", "list": "category", "sign": "operator"}
    for token in TOKEN.finditer(line, start, end):
        if token.lastgroup in styles:
            yield Highlight(styles[token.lastgroup], *token.span())
