"""Finding the sentences in lines or cells: one in each, a test suite, or running prose."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

from workbench.formats.corpus_options import CorpusOptions
from workbench.formats.lexicon import Lexicon
from workbench.formats.passages import Findings, Passage, Reading
from workbench.formats.prose import LIST_MARKER, holds_several, looks_like_prose, split_prose
from workbench.problems import counted

SUITE_COMMENT = re.compile(r"\s*[#%;]")

# A digit right after the colon makes a time of day, not a count.
_EXPECTATION = re.compile(r"\s*(?:([0-9]{1,400})|([Tt]rue)|[Ff]alse)\s*:(?![0-9])")
_STARRED_WORD = re.compile(r"\s*\*(\w[^\s*]*+)[^*]*$")
_COMMENT = re.compile(r"\s*#+(\s|$)")
_HTML = re.compile(r"</(?:[abipu]|em|strong|span|div)>|<br ?/?>|&(?:nbsp|amp|quot|lt|gt|#[0-9]+);")


def lines_of(text: str) -> list[Passage]:
    """Unicode's rarer line ends count as spaces, unless the text has no others."""
    lines = text.split("\n") if "\n" in text.rstrip() else text.splitlines()
    return [Passage(number, line) for number, line in enumerate(lines, 1) if line.strip()]


def find_sentences(reading: Reading, lexicon: Lexicon, options: CorpusOptions, findings: Findings) -> Reading:
    """The same reading, with one sentence in each passage."""
    is_text = findings.format in ("text", "suite")
    content = [line for line in reading.passages if not (is_text and SUITE_COMMENT.match(line.text))]
    may_be_suite = options.format != "text" and options.layout != "prose"
    findings.layout = "lines"
    if options.format == "suite" or (may_be_suite and _is_suite(reading.source, content)):
        return _as_suite(reading, content, findings)
    lines = _without_comments(reading, lexicon) if is_text else reading.passages
    if not options.tokenized and (markup := next((line for line in lines if _HTML.search(line.text)), None)):
        reading.warn(markup.line, "HTML tags or entities are left in the text, and were read as words", "markup")
    is_free = not (options.layout or options.tokenized)
    marked, lines = lines, lines if options.tokenized else _without_markers(lines, reading, lexicon)
    if options.layout == "prose" or (is_free and looks_like_prose(lines, lexicon, is_text and lines is marked)):
        findings.layout = "prose"
        if is_free:
            each = "line" if is_text else "row"
            message = f"read as running prose. If each {each} is one sentence, give --layout lines"
            reading.warn(lines[0].line, message, "layout")
        return replace(reading, passages=list(split_prose(marked if is_text else lines, lexicon, is_text)))
    if may_be_suite and _has_stars(content, lexicon):
        return _as_suite(reading, content, findings)
    if is_free and (several := [line.line for line in lines if holds_several(line.text, lexicon)]):
        message = f"{counted(len(several), 'line')} may hold several sentences. To split them, give --layout prose"
        reading.warn(several[0], message, "layout")
    return replace(reading, passages=lines)


def share(lines: Sequence[Passage], pattern: re.Pattern[str]) -> float:
    return sum(bool(pattern.match(line.text)) for line in lines) / max(len(lines), 1)


def _is_suite(source: str, content: list[Passage]) -> bool:
    return share(content, _EXPECTATION) >= 1 / 3 or "suite" in PurePath(source).name.lower()


def _has_stars(content: list[Passage], lexicon: Lexicon) -> bool:
    """As linguists mark bad sentences. A star with a space after it is more often a bullet, or a token."""
    starred = [match[1] for line in content if (match := _STARRED_WORD.match(line.text))]
    return "*" not in lexicon.tokens and any(f"*{word}" not in lexicon.tokens for word in starred)


def _as_suite(reading: Reading, content: list[Passage], findings: Findings) -> Reading:
    if findings.format == "text":
        findings.format = "suite"
    return replace(reading, passages=[_with_expectation(line.line, line.text) for line in content])


def _with_expectation(number: int, line: str) -> Passage:
    if match := _EXPECTATION.match(line):
        return Passage(number, line[match.end() :], int(match[1]) if match[1] else bool(match[2]))
    if line.lstrip().startswith("*"):
        return Passage(number, line.lstrip()[1:], False)
    return Passage(number, line)


def _without_comments(reading: Reading, lexicon: Lexicon) -> list[Passage]:
    comments = {line.line for line in reading.passages if _COMMENT.match(line.text)}
    if not comments or "#" in lexicon.tokens:
        return reading.passages
    reading.warn(min(comments), f"skipped {counted(len(comments), 'comment line')} starting with '#'", "comment")
    return [line for line in reading.passages if line.line not in comments]


def _without_markers(lines: list[Passage], reading: Reading, lexicon: Lexicon) -> list[Passage]:
    """The numbers or bullets of a list are no part of its sentences."""
    if share(lines, LIST_MARKER) <= 0.6:
        return lines
    markers = [(line, LIST_MARKER.match(line.text)) for line in lines]
    if any(marker and lexicon.has(marker[0].strip()) for _, marker in markers):
        return lines
    reading.warn(lines[0].line, "left out the numbers or bullets that begin the lines", "list")
    return [Passage(line.line, line.text[marker.end() :]) if marker else line for line, marker in markers]
