"""Finding the sentences in lines or cells: one in each, a test suite, or running prose."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import PurePath

from workbench.corpus.lexicon import Lexicon
from workbench.corpus.options import CorpusOptions
from workbench.corpus.readers.examples import NUMBERS, has_stars, is_starred, judged, without_number
from workbench.corpus.readers.passages import Findings, Passage, Reading, Reread
from workbench.corpus.readers.prose import LIST_MARKER, holds_several, looks_like_prose, split_prose
from workbench.files.regexes import regex
from workbench.problems import counted

Lines = Iterable[Passage]  # gone through several times

SUITE_COMMENT = regex(r"\s*[#%;]")

# A digit right after the colon makes a time of day, not a count.
_EXPECTATION = regex(r"\s*(?:([0-9]{1,400})|([Tt]rue)|[Ff]alse)\s*:(?![0-9])")
_COMMENT = regex(r"\s*#+(\s|$)")
_HTML = regex(r"</(?:[abipu]|em|strong|span|div)>|<br ?/?>|&(?:nbsp|amp|quot|lt|gt|#[0-9]+);")


def lines_of(text: str) -> list[Passage]:
    """Split a text into lines. Unicode's rarer line ends count as spaces, unless the text has no others."""
    lines = text.split("\n") if "\n" in text.rstrip() else text.splitlines()
    return [Passage(number, line) for number, line in enumerate(lines, 1) if line.strip()]


def find_sentences(
    passages: Lines, reading: Reading, lexicon: Lexicon, options: CorpusOptions, findings: Findings
) -> Lines:
    """Return a passage for each sentence. Only prose is held in memory; `reading` takes the warnings."""
    is_text = findings.format in ("text", "suite")
    content = _without(passages, SUITE_COMMENT) if is_text else passages
    may_be_suite = options.format != "text" and options.layout != "prose"
    findings.layout = "lines"
    if options.format == "suite" or (may_be_suite and _is_suite(reading.source, content)):
        return _as_suite(content, reading, lexicon, findings)
    is_judged = may_be_suite and has_stars(content, lexicon)  # a suite's comments go without saying
    lines = _without_comments(passages, None if is_judged else reading, lexicon) if is_text else passages
    if not options.tokenized and (markup := next((line for line in lines if _HTML.search(line.text)), None)):
        reading.warn(markup.line, "HTML tags or entities are left in the text, and were read as words", "markup")
    is_free = not (
        options.layout or options.tokenized or (options.gold and not is_text)
    )  # a label covers its whole row
    # Among given tokens, only a lexicon can tell that numbers are none.
    marker = LIST_MARKER if not (options.tokenized or is_judged) else NUMBERS if lexicon.tokens or is_judged else None
    marked, lines = lines, _without_markers(lines, None if is_judged else reading, lexicon, marker) if marker else lines
    if options.layout == "prose" or (is_free and looks_like_prose(lines, lexicon, is_text and lines is marked)):
        findings.layout = "prose"
        if is_free:
            each = "line" if is_text else "row"
            message = f"read as running prose. If each {each} is one sentence, give --layout lines"
            reading.warn(next(iter(lines)).line, message, "layout")
        return list(split_prose(list(marked if is_text else lines), lexicon, is_text))
    if is_judged:
        return _as_suite(content, reading, lexicon, findings)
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


def _as_suite(content: Lines, reading: Reading, lexicon: Lexicon, findings: Findings) -> Lines:
    if findings.format == "text":
        findings.format = "suite"
    lines = _without_markers(content, reading, lexicon, NUMBERS)
    if lines is content and any(is_starred(line) and NUMBERS.match(line.text) for line in content):
        lines = Reread(lambda: map(without_number, content))
    return Reread(lambda: map(_with_expectation, lines))


def _with_expectation(passage: Passage) -> Passage:
    if match := _EXPECTATION.match(passage.text):
        return passage._replace(
            text=passage.text[match.end() :], expected=int(match[1]) if match[1] else bool(match[2])
        )
    return judged(passage)


def _without_comments(lines: Lines, reading: Reading | None, lexicon: Lexicon) -> Lines:
    first, comments = _first_and_count(line for line in lines if _COMMENT.match(line.text))
    if not comments or "#" in lexicon.tokens:
        return lines
    if reading:
        reading.warn(first, f"skipped {counted(comments, 'comment line')} starting with '#'", "comment")
    return _without(lines, _COMMENT)


def _without_markers(lines: Lines, reading: Reading | None, lexicon: Lexicon, marker: re.Pattern[str]) -> Lines:
    """Remove the numbers or bullets of a list from its sentences."""
    if share(lines, marker) <= 0.6:
        return lines
    if any((found := marker.match(line.text)) and all(map(lexicon.has, found[0].split())) for line in lines):
        return lines
    if reading:
        reading.warn(next(iter(lines)).line, "left out the numbers or bullets that begin the lines", "list")
    bare = Reread(
        lambda: (
            line._replace(text=marker.sub("", line.text, 1)) if marker.match(line.text) else line for line in lines
        )
    )
    return Reread(lambda: (line for line in bare if line.text.strip()))
