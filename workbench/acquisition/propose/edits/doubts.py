"""Doubts about the slots that a repair gives a sentence, where the corpus cannot say which it should have."""

import itertools
from collections.abc import Iterator, Sequence

from workbench.acquisition.propose.edits.alignment import Failure
from workbench.acquisition.propose.edits.meanings import Meaning
from workbench.acquisition.propose.edits.style import Style
from workbench.notations.repairs import Span


def note_doubts(style: Style, failure: Failure, meanings: Sequence[Meaning]) -> None:
    """Give each meaning its `doubt`. They come with the nearest template of each label first."""
    nearest = {each.label: each for each in reversed(meanings)}
    for meaning in meanings:
        spans, value = list(meaning.slots), meaning.value
        spans += [(value.category, value.gap.first, value.gap.last)] if value else []
        filled = {style.slots[name] for name, _, _ in spans}
        dropped = {each.slot: each for each in nearest[meaning.label].openings if each.slot not in filled}
        if any(each.is_announced for each in dropped.values()):
            meaning.signals["unused_values"] = meaning.signals.get("unused_values", 0) + len(dropped)
        doubts = [
            *(f"the application gets no value for {slot} from these words" for slot in dropped),
            *_unannounced_value(failure, meaning),
            *_unused_values(style, failure, meaning, spans),
            *_loose_wildcards(style, failure, meaning, spans),
        ]
        meaning.doubt = f"⚠ {doubts[0]}" if doubts else ""


def _unannounced_value(failure: Failure, meaning: Meaning) -> Iterator[str]:
    for opening in meaning.openings:
        if meaning.value and meaning.value.gap is opening.gap and not opening.is_announced:
            said = _quoted(failure, opening.gap.first, opening.gap.last)
            yield f"only its place says that {said} is a value of {opening.slot}"


def _unused_values(style: Style, failure: Failure, meaning: Meaning, spans: Sequence[Span]) -> Iterator[str]:
    """Name the values of the intent's slots that would be written as plain words."""
    own = style.vocabulary[meaning.intent]
    for name, start, end in failure.spans:
        is_used = any(first < end and start < last for _, first, last in spans)
        if not is_used and style.slot_term(name) in own and own.keys().isdisjoint(failure.tokens[start:end]):
            yield f"{_quoted(failure, start, end)} is a value of {style.slots[name]}, but would fill no slot"


def _loose_wildcards(style: Style, failure: Failure, meaning: Meaning, spans: Sequence[Span]) -> Iterator[str]:
    """Name the wildcards that border on new words, and so could as well take those."""
    own, in_slots = style.vocabulary[meaning.intent], {at for _, start, end in spans for at in range(start, end)}
    known = {at for at, token in enumerate(failure.tokens) if token in own and at not in in_slots}
    new = set(range(len(failure.tokens))) - known - in_slots
    for name, start, end in filter(failure.guesses.__contains__, spans):
        beside = _run_in(new, start - 1, -1) + _run_in(new, end, 1)
        # With one word for the wildcard and one for the template, the known words show which is which.
        if beside and not (known and beside == end - start == 1):
            yield f"nothing shows which words are {style.slots[name]}: it gets {_quoted(failure, start, end)}"


def _run_in(places: set[int], first: int, step: int) -> int:
    """Count how many places in a row are among some."""
    return next(count for count in itertools.count() if first + count * step not in places)


def _quoted(failure: Failure, start: int, end: int) -> str:
    return f"“{' '.join(failure.tokens[start:end])}”"
