"""Rules with arrows, as textbooks and courses write them."""

import re
from collections import Counter
from collections.abc import Sequence

from workbench.files.regexes import regex
from workbench.files.text import TextFile, clean
from workbench.notations.dialects.lexer import ARROW
from workbench.notations.dialects.notation import Dialect
from workbench.notations.dialects.source import FEATURES, QUOTE, Source, Span, Statement
from workbench.notations.dialects.style import NUMBER, Style
from workbench.notations.dialects.weights import WEIGHT
from workbench.notations.nltk import syntax

# A rule's number, a bullet or a weight.
LABEL = rf"(?:(?:[-*•–]|\(?(?:[a-z]|[ivx]+)[.)]|[(\[<]?(?:R|Rule\ ?)?{WEIGHT}[a-z]?[)\]>]?[ \t]*[.:,;]?)[ \t]+){{0,2}}"
_PROBABILITY_OF = (
    rf"(?:[A-Za-z]{{1,4}}\([ \t]*(?=[^\s()]+[ \t]*{ARROW}.*\)[ \t]*=[ \t]*[\d.]))?"  # as in P(S -> NP VP) = 1
)
_HEAD = rf"[ \t]*({LABEL}{_PROBABILITY_OF})(?:(\S+)[ \t]+({ARROW})|([^\s|]\S*?)({ARROW}))"
_FIRST_HEAD, _LATER_HEAD = (
    regex(f"^{_HEAD}", re.MULTILINE),
    regex(rf"(?:^|(?<=[;,])(?=[ \t]*\w)){_HEAD}", re.MULTILINE),
)
_ENTRY = regex(rf"^[ \t]*({LABEL})([^\s:=]+)[ \t]*([:=])()()(?!\S)", re.MULTILINE)
_CONDITION = regex(r"\|[ \t]*[^\s()|]+[ \t]*(?=\)[ \t]*=[ \t]*[\d.])")  # as in P(S -> NP VP | S) = 1
_NAME = r"[^\s:=|,]+"
_WORD = rf"{_NAME}(?:[ \t]+\[{WEIGHT}\])?"
_WORD_FIRST = regex(
    rf"^[ \t]*({_WORD}(?:[ \t]*,[ \t]*{_WORD})*)[ \t]*:[ \t]*({_NAME}(?:[ \t]*[|,][ \t]*{_NAME})*)[ \t]*$", re.MULTILINE
)
_ARROW, _ARROW_FIRST = regex(ARROW), regex(ARROW + r"\s")
_NO_RULE = rf"(?![ \t]*{ARROW})"
_COMMENTS = {
    "//": r"(?<![\w:])//.*",
    "/* */": r"(?<!\S)/\*(?s:.*?)\*/",
    "%": rf"^[ \t]*%(?!\ ?start\b|\w+\ \w+$){_NO_RULE}.*",
    ";": rf"^[ \t]*;{_NO_RULE}.*",
    "--": r"^[ \t]*(?:--(?!-*>).*|[=*_~]{3,}[^>\n]*$|```\w*[ \t]*$)",
}
START = regex(
    r"^[ \t]*(?:%[ \t]*start[ \t]|(?i:start(?:[ _]symbol|[ _]state)?|axiom)[ \t]*[:=]"
    r"|Grammar with \d+ productions \(start state =)[ \t]*(\S+?)[ \t]*[);]?[ \t]*$",
    re.MULTILINE,
)
_HEADING = regex(
    r"^[ \t]*(?:(?:[a-z-]+ ){0,3}(?:grammar|lexicon|rules|productions|vocabulary|words|entries)[ \t]*:?"
    r"|(?:non-?terminals|terminals|variables)(?: symbols)?[ \t]*[:=].*)[ \t]*$",
    re.MULTILINE | re.IGNORECASE,
)
_PRINTED_LIST = regex(r"\A\s*\[(?=[^\W\d]\S* ->)|(?:(?<=[^\d\s])|(?<=, ))\]\s*\Z")
_LONE_START = regex(rf"(\S+?)(?:\s*[;,]?\s*\[?{NUMBER}\]?)?")


class Textbook(Dialect):
    name = "textbook"
    title = "textbook rules"
    suffixes = ()

    def recognise(self, file: TextFile) -> bool:
        """Most lines are rules, and some mother is a daughter too."""
        source = self.split(TextFile(file.text[:20_000], file.source))
        symbols = {each for s in source.statements for each in re.findall(r"[\w-]+", source.masked[slice(*s.body)])}
        is_linked = any(statement.name in symbols for statement in source.statements) or QUOTE in source.masked
        return is_linked and len(source.statements) > len(source.problems)

    def base_style(self, sources: Sequence[Source]) -> Style:
        return Style(arrow=usual_arrow(sources, "->"))

    @classmethod
    def split(cls, file: TextFile) -> Source:
        source = Source(file)
        _mask(source)
        hide_declarations(source)
        source.hide(_CONDITION)
        is_list = bool(_PRINTED_LIST.match(source.masked) and source.hide(_PRINTED_LIST))
        source.notes += ["a list of productions as Python prints it"] * is_list
        has_several = is_list or re.search(rf"{ARROW}.*;[ \t]*\w\S*[ \t]*{ARROW}", source.masked)
        heads = _with_entries(source, list((_LATER_HEAD if has_several else _FIRST_HEAD).finditer(source.masked)))
        words = _words_with_categories(source, heads)
        limits, taken = [*(head.start() for head in heads), len(source.masked)], {each.start for each in words}
        regions = [
            [line for line in source.lines(head.end(), limit) if line[0] not in taken]
            for head, limit in zip(heads, limits[1:], strict=True)
        ]
        terminator = "," if is_list else _terminator(source, heads, regions)
        strays = [line for line in source.lines(0, limits[0]) if line[0] not in taken]
        for head, lines in zip(heads, regions, strict=True):
            count = _own_lines(source, head, lines, terminator)
            source.statements.append(_statement(source, head, lines[:count], terminator))
            strays += lines[count:]
        _read_strays(source, strays)
        source.statements += words
        return source

    def split_typed(self, text: str) -> Source:
        return super().split_typed(text.rstrip().removesuffix(";" if self.style.frame.endswith(";") else ""))


def usual_arrow(sources: Sequence[Source], otherwise: str) -> str:
    gaps = (source.masked[each.mother[1] : each.body[0]] for source in sources for each in source.statements[:50])
    return next((arrow for arrow, _ in Counter(map(str.strip, gaps)).most_common(1) if arrow), otherwise)


def hide_declarations(source: Source) -> None:
    """Take the start symbol from a line that names it, and pass over headings."""
    for found in source.hide(START):
        source.start = source.text(*found.span(1)).partition("[")[0], found.start(1)
        if not found[0].lstrip().startswith("%"):
            source.note("a line that names the start symbol")
    if source.hide(_HEADING):
        source.note("headings")


def _mask(source: Source) -> None:
    """A sign opens comments unless it has rules itself, as # and % do in a treebank's grammar."""
    text = source.file.text
    is_tag = {
        sign: re.search(rf"(?:^|\d\s)[ \t]*{sign}[ \t]+{ARROW}[ \t]+['\"]?[{sign}£]", text, re.MULTILINE)
        for sign in "#%"
    }
    patterns = [*_COMMENTS.values(), rf"^[ \t]*\#{_NO_RULE}.*" if is_tag["#"] else r"(?<!\w)\#.*"]
    if not is_tag["%"] and re.search(r"^[ \t]*%(?! ?start)|['\"]", text, re.MULTILINE):
        patterns.append(r"(?<=\S)[ \t]+%+[ \t]*\w.*")
    source.mask("|".join(patterns), features=True)
    source.comments = [(end - len(text[start:end].lstrip()), end) for start, end in source.comments]
    for start, _ in source.comments:
        if sign := next((sign for sign in _COMMENTS if text.startswith(sign[:2], start)), None):
            source.note(f"{sign} comments")
        elif text[start] != "#":
            source.note("headings")


def _with_entries(source: Source, heads: list[re.Match[str]]) -> list[re.Match[str]]:
    """Add lines such as `N: owl, heron` for categories that the rules use."""
    starts = {head.start() for head in heads}
    entries = [entry for entry in _ENTRY.finditer(source.masked) if entry.start() not in starts]
    used = _daughters(source, heads) if entries else set()
    entries = [entry for entry in entries if not _is_word_first(_WORD_FIRST.match(source.masked, entry.start()), used)]
    if entries := [entry for entry in entries if entry[2] in used or (heads and entry[2].isupper())]:
        source.note(f"entries after '{entries[0][3]}'")
    return sorted([*heads, *entries], key=lambda head: head.start())


def _daughters(source: Source, heads: list[re.Match[str]]) -> set[str]:
    lines = (source.masked[head.end() : source.line_end(head.end())] for head in heads if head[3] not in (":", "="))
    return {symbol for line in lines for symbol in re.findall(r"[\w'$-]+", line)}


def _is_word_first(line: re.Match[str] | None, used: set[str]) -> bool:
    """Whether a line such as `the : Det` ends in categories: the rules use one, and what stands first is none."""
    if line is None or used.isdisjoint(re.findall(_NAME, line[2])):
        return False
    return line[1] not in used or (line[1].islower() and line[2][0].isupper())


def _words_with_categories(source: Source, heads: list[re.Match[str]]) -> list[Statement]:
    """Read lines such as `saw : N, V`. Beside one that is clearly so, a small word before a capital is too."""
    starts = {head.start() for head in heads}
    lines = [line for line in _WORD_FIRST.finditer(source.masked) if line.start() not in starts]
    used = _daughters(source, heads) if lines else set()
    if not any(_is_word_first(line, used) for line in lines):
        return []
    lines = [line for line in lines if _is_word_first(line, used) or (line[1].islower() and line[2][0].isupper())]
    source.note("words before their categories")
    names = ((line, name) for line in lines for name in re.compile(_NAME).finditer(source.masked, *line.span(2)))
    return [Statement(source.text(*n.span()), line.start(1), n.span(), line.span(1), line.end(2)) for line, n in names]


def _terminator(source: Source, heads: list[re.Match[str]], regions: list[list[Span]]) -> str:
    """Find the sign that ends the rules. One that has rules itself must end nearly all."""
    lasts = Counter(source.masked[lines[-1][1] - 1] for lines in regions if lines)
    mothers = {head[2] or head[4] for head in heads}
    for sign in ";.":
        is_no_symbol = sign == ";" and sign not in mothers and QUOTE in source.masked
        is_usual = lasts[sign] >= max(0.9 * len(regions) - (len(regions) > 3), 2) and sign not in mothers
        if is_usual or (is_no_symbol and lasts[sign]):
            source.note(f"'{sign}' after a rule")
            return sign
    return ""


def _own_lines(source: Source, head: re.Match[str], lines: list[Span], terminator: str) -> int:
    """Count the lines that belong to a rule. The first of `lines` may be the rest of its head's."""
    before, last_line = head[0], source.line_end(head.end())
    for count, (start, end) in enumerate(lines):
        text = source.masked[start:end]
        if start > last_line:
            if terminator and before.endswith(terminator):
                return count
            is_nltks = text[0] == "|" or before.endswith("\\")
            is_indented = source.masked[start - 1] != "\n"
            is_open = bool(terminator) or before.endswith(("|", ",")) or (is_indented and not count)
            if not (is_nltks or _ARROW_FIRST.match(text) or (is_open and not _ARROW.search(text))):
                return count
            if not is_nltks:
                source.note("rules of several lines")
        before = text
    return len(lines)


def _statement(source: Source, head: re.Match[str], lines: list[Span], terminator: str) -> Statement:
    mother, arrow = (head.span(2), head[3]) if head[2] else (head.span(4), head[5])
    end = lines[-1][1] if lines else head.end()
    body = source.trimmed(head.end(), end - bool(lines and terminator and source.masked[end - 1] == terminator))
    name = source.text(*mother)
    if FEATURES in source.masked[slice(*mother)]:
        name = re.split(r"[\[/]", name)[0] or name
    if source.masked[mother[0]] == QUOTE and len(name) > 2:
        source.problems.append(source.problem(mother[0], f"the left side must be a category, not the word {name}"))
    if not re.fullmatch(syntax.ARROW, arrow) and arrow not in ":=":
        source.note(f"the arrow {arrow}")
    if head[1].strip() and not re.search(r"\d|\($", head[1].rstrip()):
        source.note("labelled rules")
    return Statement(name, head.start(1), mother, body, end)


def _is_title(source: Source, start: int, text: str, mothers: set[str]) -> bool:
    """Whether a line before the rules is prose, and not a rule that lacks its arrow."""
    words = text.split()
    if len(source.statements) < 2 or start > source.statements[0].start or not words or words[0].isupper():
        return False
    is_used = re.search(rf"(?<!\S){re.escape(words[0])}(?!\S)", source.masked[source.statements[0].start :])
    return not is_used and mothers.isdisjoint(words) and not re.search(r"""[|=<>\[]|(?<!\w)['"]""", text)


def _read_strays(source: Source, strays: list[Span]) -> None:
    """Of the lines that belong to no rule, the first may be a title or the start symbol. The others are mistakes."""
    mothers = {statement.name for statement in source.statements}
    for start, end in strays:
        text = clean(source.file.text[start:end])
        alone = _LONE_START.fullmatch(text)
        if alone and alone[1] in mothers and not source.start and start < source.statements[0].start:
            source.start = alone[1], start
            source.note("the start symbol on the first line")
        elif arrow := _ARROW.search(text):
            left = text[: arrow.start()].strip()
            cause = f"the left side must be one category, not '{left[:40]}'" if left else "the left side is missing"
            source.problems.append(source.problem(start, cause))
        elif _is_title(source, start, text, mothers):
            source.note("a title")
        elif text.strip():
            cause = "'|' continues a rule, but none stands before it" if text[0] == "|" else ""
            source.problems.append(source.problem(start, cause or f"expected '->' after {text.split()[0][:40]}"))
