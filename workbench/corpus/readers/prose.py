"""Running prose: whether a text is that, and where its sentences end."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, pairwise

from workbench.corpus.lexicon import Lexicon
from workbench.corpus.readers.examples import NUMBERS
from workbench.corpus.readers.passages import Passage
from workbench.corpus.tokens import CLOSING, FINAL, OPENING, UNSPACED
from workbench.files.regexes import regex

LIST_MARKER = regex(rf"\s*[-*•–◦▪·]\s+(?=\S)|{NUMBERS.pattern}")

_CLOSERS = re.escape(CLOSING)
# Final punctuation and what closes after it; French puts a space before ».
_STOP = regex(
    rf"(?=[{FINAL}])(?<![{FINAL}])(?:[{FINAL}]++[{_CLOSERS}]*+(?>\s»)?+(?>\[\d+\])*+(?=\s|$)|[。！？]++[」』）》”’]*+)"
)
_ANY_STOP = regex(f"[{FINAL}]")
_NEXT_WORD = regex(rf"[\s{re.escape(OPENING)}—–]{{0,20}}(\S{{0,40}})")
_RULE = regex(r"\s*([-=_*~])(?:\s?\1){2,}\s*$")
_UNSPACED = regex(f"[{UNSPACED}，、]")
_LONGEST_WRAPPED_SENTENCE = 10  # in lines
_PROSE_SHARE = 0.2


def looks_like_prose(lines: Iterable[Passage], lexicon: Lexicon, wraps: bool) -> bool:
    """Whether enough lines hold several sentences or, where text `wraps`, only part of one."""
    sample = list(islice(lines, 0, None, sum(1 for _ in lines) // 2000 + 1))
    if all(lexicon.tokens.issuperset(line.text.split()) for line in sample):  # such as what the grammar generates
        return False
    share = sum(holds_several(line.text, lexicon) for line in sample) / max(len(sample), 1)
    if wraps and (first := list(islice(lines, 2000))):
        share += _wrapped_lines(first) / len(first)
    return share >= _PROSE_SHARE


def holds_several(text: str, lexicon: Lexicon) -> bool:
    text = text.rstrip()
    return bool(_ANY_STOP.search(text, 0, len(text) - 1)) and any(end < len(text) for end in _ends(text, lexicon))


def _wrapped_lines(lines: Sequence[Passage]) -> int:
    """Count the lines in runs that open with a capital, go on in small letters, and reach final punctuation."""
    count = run = 0
    for line, following in pairwise(lines):
        first = _first_word(following.text)[:1]
        if _is_closed(line.text) or following.line > line.line + 1 or following.text.lstrip()[0] == "*":
            run = 0
        elif not run and _first_word(line.text)[:1].islower():
            continue
        elif first.isalpha() and (not first.isupper() or line.text.rstrip().endswith(",")):
            run += 1
            if _STOP.search(following.text):
                count, run = count + (run + 1) * (run < _LONGEST_WRAPPED_SENTENCE), 0
        else:
            run = 0
    return count


def _is_closed(text: str) -> bool:
    return text.rstrip().rstrip(CLOSING).endswith(tuple(FINAL))


def _first_word(text: str, position: int = 0) -> str:
    found = _NEXT_WORD.match(text, position)
    return found[1] if found else ""


def _ends(text: str, lexicon: Lexicon) -> Iterator[int]:
    start = 0
    for stop in _STOP.finditer(text):
        before = text[max(start, stop.start() - 40) : stop.start()]
        stem = before.rsplit(None, 1)[-1].lstrip(OPENING) if before[-1:].strip() else ""
        is_bare_number = stem.isdigit() and before.strip() == stem
        following = _first_word(text, stop.end())
        if not following or (
            not is_bare_number and _is_end(stem, stop[0], following, _first_word(text, start), lexicon)
        ):
            start = stop.end()
            yield start


def _is_end(stem: str, stop: str, following: str, opening: str, lexicon: Lexicon) -> bool:
    """Whether `stop` ends the sentence that began with `opening`."""
    if stop[0] in "。！？":
        return stop[-1] not in "」』" or following[0] != "と"
    if not following[0].isalnum() and (not stem or following[0] in FINAL + ",;:"):
        return False
    if stop == "." and lexicon.is_title(stem, following):
        return False
    if stop == "." and lexicon.is_abbreviation(stem):
        # Only a capital that the next word does not always have shows a new sentence.
        word = following.rstrip(FINAL + CLOSING + ",;:")
        return len(stem) > 1 and word[:1].isupper() and word.lower() in lexicon.tokens
    if stop != "." and lexicon.has(stem + stop) and stem:
        return False
    if not following[0].islower() and (stem or following[0].isupper()):
        return True
    # Before a small letter, only plain punctuation after an ordinary word ends a sentence.
    is_uncased = not opening[:1].isupper() and stem[-2:].isalpha()
    return (stop in (".", "!", "?") and is_uncased) or (stop == "." and stem.isalpha() and lexicon.has(stem))


def split_prose(lines: Sequence[Passage], lexicon: Lexicon, wraps: bool) -> Iterator[Passage]:
    """Split prose into sentences, each with the line that it begins on."""
    for block in _blocks(lines, lexicon) if wraps else ([line] for line in lines):
        text, starts = _joined(block, lexicon)
        start = row = 0
        for end in [*_ends(text, lexicon), len(text)]:
            if sentence := text[start:end].lstrip():
                while row + 1 < len(starts) and starts[row + 1] <= end - len(sentence):
                    row += 1
                yield Passage(block[row].line, sentence, gold=block[row].gold)
            start = end


def _blocks(lines: Sequence[Passage], lexicon: Lexicon) -> Iterator[list[Passage]]:
    """Paragraphs, headings and list items: runs of lines that no sentence leaves."""
    lines = [line for line in lines if not _RULE.match(line.text)]
    widths = sorted(len(line.text) for line in lines)
    width = widths[len(widths) * 3 // 4] if widths and _wrapped_lines(lines[:2000]) else None
    # Without any sign of wrapping or of punctuation at a paragraph's end, each line ends its sentence.
    last_lines = [
        line for line, after in pairwise([*lines, None]) if line and (not after or after.line > line.line + 1)
    ]
    step = int(width is not None or any(_is_closed(line.text) for line in last_lines))
    block: list[Passage] = []
    in_list = False
    for line in lines:
        marker = LIST_MARKER.match(line.text)
        if marker and block and not in_list and block[-1].line + 1 == line.line and _is_full(block[-1].text, width):
            marker = None  # a number or a dash that happens to begin a line
        if block and (marker or line.line > block[-1].line + step or _is_heading(block, line.text, width, lexicon)):
            yield block
            block = []
        in_list = in_list if block else bool(marker)
        if not marker or line.text[marker.end() :]:
            block.append(Passage(line.line, line.text[marker.end() :]) if marker else line)
    if block:
        yield block


def _is_full(text: str, width: int | None) -> bool:
    """Whether a line seems to have been broken in mid-sentence, for want of room."""
    return width is not None and len(text) > 0.7 * width and not _is_closed(text) and text.rstrip()[-1] != ":"


def _is_heading(block: list[Passage], following: str, width: int | None, lexicon: Lexicon) -> bool:
    """Whether a line is short and unpunctuated, between the end of one sentence and the capital of the next."""
    text, word = block[-1].text.rstrip(), _first_word(following).rstrip(FINAL + CLOSING + ",;:")
    if _STOP.search(text) or text.endswith((",", ";", "-")) or (len(block) > 1 and not _is_closed(block[-2].text)):
        return False
    if not word[:1].isupper() or word.lower() in lexicon.tokens:
        return word[:1].isupper() and not (_is_full(text, width) and len(text) > 40)
    return not _is_full(text, width) and not lexicon.is_name(word)


def _joined(block: list[Passage], lexicon: Lexicon) -> tuple[str, list[int]]:
    """A block's text, and where each of its lines starts in that."""
    texts = [line.text.strip() for line in block]
    parts, starts = [], [0]
    for text, following in pairwise(texts):
        if text.endswith("-") and text[-2:-1].isalpha() and following[:1].isalpha():
            head, tail = text[:-1].rsplit(None, 1)[-1], re.split(r"\W", following, maxsplit=1)[0]
            is_compound = (
                lexicon.has(f"{head}-{tail}") or tail[0].isupper() or (lexicon.has(head) and lexicon.has(tail))
            )
            parts.append(text if is_compound and not lexicon.has(head + tail) else text[:-1])
        else:
            parts.append(text if _UNSPACED.match(text[-1:]) and _UNSPACED.match(following) else f"{text} ")
        starts.append(starts[-1] + len(parts[-1]))
    return "".join([*parts, texts[-1]]), starts
