"""The headings of a test suite: comments that name the sentences under them."""

from collections.abc import Collection, Container, Iterable, Iterator, Sequence

from workbench.corpus.readers.passages import Passage
from workbench.corpus.readers.plain import SUITE_COMMENT
from workbench.files.regexes import regex

_DECORATION = regex(r"^[\s#%;]*(?:[-=*_~]{2,}\s*)?|\s*(?:[-=*_~#%;]{2,})?\s*$")
_DISABLED = regex(r"\*\w|(?:[0-9]+|[Tt]rue|[Ff]alse)\s*:(?![0-9])")  # a sentence that was commented out
_MOST_LINES = 3  # of a heading with its explanation
_LONGEST = 200  # characters


def headings_in(lines: Sequence[Passage], sentences: Collection[int]) -> dict[int, str]:
    """Find the heading of each sentence that has one, by its line. `sentences` are the lines that were read as such.

    A heading is the first line of a short comment. Several lines that open the file describe all of it. In a file
    that sets comments off by a blank line, one without is only a remark.
    """
    if len(lines) == len(sentences):
        return {}
    blocks = list(_blocks(lines, sentences))
    has_blank_lines = any(is_set_off for first, is_set_off, _ in blocks if first > lines[0].line)
    starts = {
        first: texts[0][:_LONGEST]
        for first, is_set_off, texts in blocks
        if (is_set_off or not has_blank_lines) and 0 < len(texts) <= (_MOST_LINES if first > lines[0].line else 1)
    }
    headings, heading = {}, ""
    for line in lines:
        heading = starts.get(line.line, heading)
        if heading and line.line in sentences:
            headings[line.line] = heading
    return headings


def _blocks(lines: Iterable[Passage], sentences: Container[int]) -> Iterator[tuple[int, bool, list[str]]]:
    """Yield each run of comments: its first line, whether none stands just before it, and its texts."""
    block: tuple[int, bool, list[str]] | None = None
    before = -1
    for line in lines:
        is_comment = line.line not in sentences and SUITE_COMMENT.match(line.text)
        if block and not (is_comment and line.line == before + 1):
            yield block
            block = None
        if is_comment:
            block, text = block or (line.line, line.line > before + 1, []), _bare(line.text)
            block[2].extend([text] if any(map(str.isalnum, text)) and not _DISABLED.match(text) else [])
        before = line.line
    yield from filter(None, [block])


def _bare(comment: str) -> str:
    return _DECORATION.sub("", " ".join(comment[: 2 * _LONGEST].split()))
