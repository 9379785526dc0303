"""The strings of a Python file or a notebook, each with the way back to the file's own text."""

import codecs
import contextlib
import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from workbench.files.regexes import regex

_LITERAL = regex(
    r"""\#[^\n]* | (?<!\w)(?P<prefix>[rRuUbBfF]{0,2})(?:
      (?P<long>'''|\"\"\")(?P<lines>(?>(?!(?P=long))[^\\]|\\.)*+)(?P=long)
    | (?P<short>['"])(?P<line>(?>(?!(?P=short))[^\\\n]|\\.)*+)(?P=short))""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = regex(r"""\\(?:[\n\\'"abfnrtv]|x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U00(?:0[0-9a-fA-F]|10)[0-9a-fA-F]{4})""")
_BETWEEN = regex(r"(?:[ \t]|\\\n|\+)*|(?:\s|\+|#[^\n]*\n)*\n[ \t]+")
_NEXT_ITEM = regex(r",\s*")
_ASSIGNED = regex(r"^[ \t]*([\w.]+)[ \t]*(?::[^=\n]+)?=[^=\n]*\s*\Z", re.MULTILINE)
_JSON_STRING = regex(r'"(?>[^"\\]|\\.)*+"')
_JSON_ESCAPE = regex(r"\\u[dD][89abAB]..\\u....|\\u[0-9a-fA-F]{4}|\\.")
_JSON_PIECE = regex(rf"{_JSON_STRING.pattern}(\s*:)?|[\[\]{{}}]")


class Excerpt(NamedTuple):
    """Text that stands, escaped, in a file. Each character is there from one of `starts` to one of `ends`.

    `starts` has one more, for the end. `escape` spells new text for the file, or raises ValueError.
    """

    text: str
    starts: Sequence[int]
    ends: Sequence[int]
    escape: Callable[[str], str]

    def span(self, start: int, end: int) -> tuple[int, int]:
        """Return where a part stands in the file. One that ends a line takes in what leads to the next."""
        is_whole = start == end or self.text[end - 1] == "\n"
        return self.starts[start], self.starts[end] if is_whole else self.ends[end - 1]


class String(NamedTuple):
    """A Python string, and the name that it is assigned to, if any. It `has_fields` if it is a formatted one."""

    name: str
    excerpt: Excerpt
    has_fields: bool


def is_notebook(text: str) -> bool:
    return text.lstrip().startswith("{") and '"cell_type"' in text


def strings_in(text: str, is_wanted: Callable[[str], bool]) -> Iterator[String]:
    """Yield the strings whose raw text is wanted.

    Those that Python joins, such as "a" "b", are one, and so is a list with a wanted line in each item.
    """
    whole = Excerpt(text, range(len(text) + 1), range(1, len(text) + 1), str)
    for code in _cells(text) if is_notebook(text) else [whole]:
        for run in _runs(code.text, is_wanted):
            spans = [each.span("lines" if each["long"] else "line") for each in run]
            if is_wanted(code.text[spans[0][0] : spans[-1][1]]):
                prefix, quote = run[0]["prefix"].lower(), run[0]["long"] or run[0]["short"]
                escapes = None if "r" in prefix else _ESCAPE
                escape = _escaper(code, prefix, quote)
                if run[1:] and _NEXT_ITEM.fullmatch(code.text, run[0].end(), run[1].start()):
                    items = [_unescaped(code, [span], escapes, _python_character, escape) for span in spans]
                    excerpt = _as_lines(items, code.escape(code.text[spans[0][1] : spans[1][0]]))
                else:
                    excerpt = _unescaped(code, spans, escapes, _python_character, escape)
                named = _ASSIGNED.search(code.text, max(run[0].start() - 200, 0), run[0].start())
                yield String(named[1] if named else "", _trimmed(excerpt), "f" in prefix and "{" in excerpt.text)


def _as_lines(items: Sequence[Excerpt], seam: str) -> Excerpt:
    """Make a line of each item of a list. `seam` stands between two in the file."""
    starts = [start for item in items for start in item.starts]
    ends = [end for item, after in pairwise(items) for end in (*item.ends, after.starts[0])] + [*items[-1].ends]
    text = "\n".join(item.text for item in items)
    return Excerpt(text, starts, ends, lambda new: seam.join(map(items[0].escape, new.split("\n"))))


def with_sums(text: str, strings: Sequence[String]) -> list[String]:
    """Put each sum of strings that the code has, such as RULES + WORDS, in the place of its parts."""
    names = Counter(string.name for string in strings)
    by_name = {string.name: string for string in strings if string.name and names[string.name] == 1}
    name = rf"\b(?:{'|'.join(map(re.escape, by_name)) or '(?!)'})\b"
    found = re.findall(rf"""{name}(?:\s*\+\s*(?:\\?['"]\\+n\\?['"]\s*\+\s*)?{name})+""", text)
    sums = {tuple(re.findall(name, each)): None for each in found}
    added = {part for parts in sums for part in parts}
    return [*(each for each in strings if each.name not in added), *(_sum([by_name[n] for n in s]) for s in sums)]


def _sum(parts: Sequence[String]) -> String:
    """Two line ends part the strings, so that no edit of a line reaches from one into the next."""
    excerpts = [part.excerpt for part in parts]
    starts = [start for each in excerpts for start in (*each.starts, each.starts[-1])]
    ends = [end for each in excerpts for end in (*each.ends, each.starts[-1], each.starts[-1])]

    def escape(text: str) -> str:
        spelt, *others = {each.escape(text) for each in excerpts}
        if others:
            raise ValueError("the strings have different quotes")
        return spelt

    excerpt = Excerpt("\n\n".join(each.text for each in excerpts), starts[:-1], ends[:-2], escape)
    return String("+".join(part.name for part in parts), excerpt, any(part.has_fields for part in parts))


def _runs(code: str, is_wanted: Callable[[str], bool]) -> Iterator[list[re.Match[str]]]:
    run: list[re.Match[str]] = []
    for found in _LITERAL.finditer(code):
        if found["prefix"] is None:
            continue
        is_alike = run and all(run[-1][key] == found[key] for key in ("prefix", "long", "short"))
        are_items = is_alike and all(
            each["line"] and is_wanted(each[0]) and "\\n" not in each[0] for each in (run[-1], found)
        )
        gap = code[run[-1].end() : found.start()] if run else ""
        if run and not (is_alike and (_BETWEEN.fullmatch(gap) or (are_items and _NEXT_ITEM.fullmatch(gap)))):
            yield run
            run = []
        run.append(found)
    yield from filter(None, [run])


def _cells(text: str) -> Iterator[Excerpt]:
    """Yield the source of each cell of code."""
    whole = Excerpt(text, range(len(text) + 1), range(1, len(text) + 1), str)
    key, depth, kind, spans = "", 0, "", list[tuple[int, int]]()
    for found in _JSON_PIECE.finditer(text):
        piece = found[0]
        depth += (piece == "{") - (piece == "}")
        if found[1]:
            key = piece.split('"')[1]
        elif piece[0] == '"' and key in ("source", "input") and depth == 2:
            spans.append((found.start() + 1, found.end() - 1))
        elif piece[0] == '"' and key == "cell_type":
            kind = piece
        elif piece == "}" and depth == 1:
            if kind == '"code"' and spans:
                seam = text[spans[0][1] : spans[1][0]] if spans[1:] else ""
                yield _unescaped(whole, spans, _JSON_ESCAPE, _json_character, _json_escaper(seam))
            kind, spans = "", []


def _unescaped(
    outer: Excerpt,
    spans: list[tuple[int, int]],
    escapes: re.Pattern[str] | None,
    meaning: Callable[[str], str],
    escape: Callable[[str], str],
) -> Excerpt:
    pieces, starts, ends = list[str](), list[int](), list[int]()
    for position, last in spans:
        for found in [*(escapes.finditer(outer.text, position, last) if escapes else ()), None]:
            stop = found.start() if found else last
            pieces.append(outer.text[position:stop])
            starts += outer.starts[position:stop]
            ends += outer.ends[position:stop]
            if found:
                pieces.append(character := meaning(found[0]))
                starts += [outer.starts[stop]] * len(character)
                ends += [outer.ends[found.end() - 1]] * len(character)
                position = found.end()
    return Excerpt("".join(pieces), [*starts, outer.starts[spans[-1][1]]], ends, escape)


def _trimmed(excerpt: Excerpt) -> Excerpt:
    """Leave out the indentation of the closing quotes."""
    size = len(excerpt.text.rstrip(" \t"))
    if not excerpt.text[:size].endswith("\n"):
        return excerpt
    return excerpt._replace(text=excerpt.text[:size], starts=excerpt.starts[: size + 1], ends=excerpt.ends[:size])


def _python_character(escape: str) -> str:
    return codecs.decode(escape.encode(), "unicode_escape")


def _json_character(escape: str) -> str:
    with contextlib.suppress(ValueError):
        return str(json.loads(f'"{escape}"'))
    return escape


def _json_escaper(seam: str) -> Callable[[str], str]:
    """A notebook has a string for each line, and `seam` stands between two."""
    return lambda text: f"\\n{seam}".join(json.dumps(line, ensure_ascii=False)[1:-1] for line in text.split("\n"))


def _escaper(code: Excerpt, prefix: str, quote: str) -> Callable[[str], str]:
    def escape(text: str) -> str:
        if "f" in prefix:
            text = text.replace("{", "{{").replace("}", "}}")
        if "r" in prefix:
            if quote in text or (len(quote) == 1 and "\n" in text):
                raise ValueError("a raw string cannot hold this")
            return code.escape(text)
        text = text.replace("\\", "\\\\").replace(quote, "".join(f"\\{sign}" for sign in quote))
        return code.escape(text.replace("\n", "\\n") if len(quote) == 1 else text)

    return escape
