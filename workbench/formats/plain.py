"""Finding the sentences in lines or cells: one in each, a test suite, or running prose."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import PurePath

from workbench.formats.corpus_options import CorpusOptions
from workbench.formats.lexicon import Lexicon
from workbench.formats.passages import Findings, Passage, Reading, Reread
from workbench.formats.prose import LIST_MARKER, holds_several, looks_like_prose, split_prose
from workbench.problems import counted

Lines = Iterable[Passage]  # gone through several times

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


def find_sentences(
    passages: Lines, reading: Reading, lexicon: Lexicon, options: CorpusOptions, findings: Findings
) -> Lines:
    """One sentence in each passage. Only prose is held in memory; `reading` takes the warnings."""
    is_text = findings.format in ("text", "suite")
    content = _without(passages, SUITE_COMMENT) if is_text else passages
    may_be_suite = options.format != "text" and options.layout != "prose"
    findings.layout = "lines"
    if options.format == "suite" or (may_be_suite and _is_suite(reading.source, content)):
        return _as_suite(content, findings)
    has_stars = may_be_suite and _has_stars(content, lexicon)  # a suite's comments go without saying
    lines = _without_comments(passages, None if has_stars else reading, lexicon) if is_text else passages
    if not options.tokenized and (markup := next((line for line in lines if _HTML.search(line.text)), None)):
        reading.warn(markup.line, "HTML tags or entities are left in the text, and were read as words", "markup")
    is_free = not (options.layout or options.tokenized)
    marked, lines = lines, lines if options.tokenized else _without_markers(lines, reading, lexicon)
    if options.layout == "prose" or (is_free and looks_like_prose(lines, lexicon, is_text and lines is marked)):
        findings.layout = "prose"
        if is_free:
            each = "line" if is_text else "row"
            message = f"read as running prose. If each {each} is one sentence, give --layout lines"
            reading.warn(next(iter(lines)).line, message, "layout")
        return list(split_prose(list(marked if is_text else lines), lexicon, is_text))
    if has_stars:
        return _as_suite(content, findings)
    first, several = (
        _first_and_count(line for line in lines if holds_several(line.text, lexicon)) if is_free else (0, 0)
    )
    if several:
        message = f"{counted(several, 'line')} may hold several sentences. To split them, give --layout prose"
        reading.warn(first, message, "layout")
    return lines


def share(lines: Lines, pattern: re.Pattern[str]) -> float:
    matches = Counter(bool(pattern.match(line.text)) for line in lines)
    return matches[True] / max(matches.total(), 1)


def _first_and_count(lines: Iterator[Passage]) -> tuple[int, int]:
    first = next(lines, None)
    return (first.line, 1 + sum(1 for _ in lines)) if first else (0, 0)


def _without(lines: Lines, pattern: re.Pattern[str]) -> Lines:
    return Reread(lambda: (line for line in lines if not pattern.match(line.text)))


def _is_suite(source: str, content: Lines) -> bool:
    return share(content, _EXPECTATION) >= 1 / 3 or "suite" in PurePath(source).name.lower()


def _has_stars(content: Lines, lexicon: Lexicon) -> bool:
    """As linguists mark bad sentences. A star with a space after it is more often a bullet, or a token."""
    starred = (match[1] for line in content if (match := _STARRED_WORD.match(line.text)))
    return "*" not in lexicon.tokens and any(f"*{word}" not in lexicon.tokens for word in starred)


def _as_suite(content: Lines, findings: Findings) -> Lines:
    if findings.format == "text":
        findings.format = "suite"
    return Reread(lambda: (_with_expectation(line.line, line.text) for line in content))


def _with_expectation(number: int, line: str) -> Passage:
    if match := _EXPECTATION.match(line):
        return Passage(number, line[match.end() :], int(match[1]) if match[1] else bool(match[2]))
    if line.lstrip().startswith("*"):
        return Passage(number, line.lstrip()[1:], False)
    return Passage(number, line)


def _without_comments(lines: Lines, reading: Reading | None, lexicon: Lexicon) -> Lines:
    first, comments = _first_and_count(line for line in lines if _COMMENT.match(line.text))
    if not comments or "#" in lexicon.tokens:
        return lines
    if reading:
        reading.warn(first, f"skipped {counted(comments, 'comment line')} starting with '#'", "comment")
    return _without(lines, _COMMENT)


def _without_markers(lines: Lines, reading: Reading, lexicon: Lexicon) -> Lines:
    """The numbers or bullets of a list are no part of its sentences."""
    if share(lines, LIST_MARKER) <= 0.6:
        return lines
    if any((marker := LIST_MARKER.match(line.text)) and lexicon.has(marker[0].strip()) for line in lines):
        return lines
    reading.warn(next(iter(lines)).line, "left out the numbers or bullets that begin the lines", "list")
    return Reread(lambda: map(_without_marker, lines))


def _without_marker(line: Passage) -> Passage:
    marker = LIST_MARKER.match(line.text)
    return Passage(line.line, line.text[marker.end() :]) if marker else line
