"""The places where an utterance shows, and counting it once for all of them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

_LONGEST_PAUSE = timedelta(minutes=1)  # between two lines of one run; a small computer takes long to match


class Mention(NamedTuple):
    """One showing of an utterance. It shows at most once in each `place`."""

    position: int
    text: str | None  # None if it is cut off
    place: str
    step: int | None = None  # the order of the places in a run, for those that have one
    time: datetime | None = None


@dataclass
class _Utterance:
    step: int = 0
    time: datetime | None = None

    def goes_on_with(self, mention: Mention) -> bool:
        is_soon = not (self.time and mention.time) or abs(mention.time - self.time) <= _LONGEST_PAUSE
        return is_soon and (mention.step is None or mention.step >= self.step)


def first_mentions(mentions: Iterable[Mention]) -> Iterator[Mention]:
    """Yield the first mention of each utterance.

    A log names no run, and two satellites' lines can alternate. So a mention belongs to the earliest utterance of the
    same words that it can follow.
    """
    utterances: defaultdict[str, list[_Utterance]] = defaultdict(list)
    passed: Counter[tuple[str, str]] = Counter()  # how many utterances of some words a place is done with
    for mention in mentions:
        # Most log lines have only the first line of a longer text.
        words = " ".join((mention.text or "").strip().partition("\n")[0].split())
        if not words:
            continue
        alike, index = utterances[words], passed[words, mention.place]
        while index < len(alike) and not alike[index].goes_on_with(mention):
            index += 1
        if index == len(alike):
            alike.append(_Utterance())
            yield mention
        alike[index] = _Utterance(mention.step or alike[index].step, mention.time or alike[index].time)
        passed[words, mention.place] = index + 1


def lines_with(text: str, signs: Iterable[str]) -> list[tuple[int, int]]:
    """List the start and end of each line that holds one of some strings, far quicker than a pattern could."""
    spans = set()
    for sign in signs:
        end = 0
        while (found := text.find(sign, end)) >= 0:
            end = line_end(text, found)
            spans.add((text.rfind("\n", 0, found) + 1, end))
    return sorted(spans)


def line_end(text: str, position: int) -> int:
    end = text.find("\n", position)
    return len(text) if end < 0 else end
