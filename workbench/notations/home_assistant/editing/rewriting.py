"""The small changes to a template's text that could give it another right side.

Brackets, spaces and permutations leave little trace in a rule, so each difference gets several attempts, the smallest
first. `drafting` reads them back, and takes the first that is right.
"""

import contextlib
import difflib
import itertools
from collections.abc import Iterable, Iterator, Sequence

from workbench.grammar.patterns import free_order
from workbench.grammar.rules import Element, Group, Repeat, Word, WordClass
from workbench.notations.home_assistant.compiling.conversion import Option, Placed, Side, elements_of
from workbench.notations.home_assistant.compiling.origin import TextChange
from workbench.notations.home_assistant.editing.spelling import Elements, Speller, Unwritable, alternatives_of

Attempt = list[TextChange]

_MOST_COMBINED = 24


def _combined(choices: Iterable[Iterable[Attempt]]) -> Iterator[Attempt]:
    """Take one attempt for each difference."""
    for attempts in itertools.islice(itertools.product(*map(_writable, choices)), _MOST_COMBINED):
        yield [change for attempt in attempts for change in attempt]


def _writable(attempts: Iterable[Attempt]) -> Iterator[Attempt]:
    with contextlib.suppress(Unwritable):
        yield from attempts


def _differences(old: Sequence[object], new: Sequence[object]) -> list[tuple[int, int, int, int]]:
    opcodes = difflib.SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    return [opcode[1:] for opcode in opcodes if opcode[0] != "equal"]


def _flattened(choice: Group | Repeat, kept: Sequence[Elements]) -> list[Elements]:
    """List a choice's alternatives. One that is a new group gives its own."""
    options: list[Elements] = []
    for option in alternatives_of(choice):
        is_group = len(option) == 1 and isinstance(option[0], Group) and option not in kept
        options += alternatives_of(option[0]) if is_group else [option]
    return options


class Rewriter:
    def __init__(self, text: str, speller: Speller) -> None:
        self._text, self._speller = text, speller

    def attempts(self, side: Side, new: Elements) -> Iterator[Attempt]:
        yield from self._side(side, new)
        with contextlib.suppress(Unwritable):
            start = len(self._text) - len(self._text.lstrip())
            yield [(start, len(self._text.rstrip()), self._speller.side(new))]

    def _side(self, side: Side, new: Elements) -> Iterator[Attempt]:
        differences = _differences(elements_of(side), new)
        return _combined(self._stretch(side, start, stop, new[a:b]) for start, stop, a, b in differences)

    def _stretch(self, side: Side, start: int, stop: int, new: Elements) -> Iterator[Attempt]:
        old = side[start:stop]
        if not old:
            yield from self._inserted(side, start, new)
            return
        first, last = min(placed.start for placed in old), max(placed.end for placed in old)
        if len(old) == len(new) > 1:
            yield from _combined(self._stretch(side, at, at + 1, (each,)) for at, each in enumerate(new, start))
        if len(new) == 1 and isinstance(new[0], Group | Repeat):
            if len(old) == 1 and old[0].options:
                yield from _writable(self._choice(old[0], new[0]))
            yield from _writable(self._wrapped(old, first, last, new[0]))
        if not new:
            yield [(len(self._text[:first].rstrip(" ")), last, "")] if start else [(first, self._past_spaces(last), "")]
        for left, right in (False, False), (True, False), (False, True), (True, True):
            yield [(first, last, self._speller.side(new, left, right))]

    def _past_spaces(self, offset: int) -> int:
        return len(self._text) - len(self._text[offset:].lstrip(" "))

    def _inserted(self, side: Side, index: int, new: Elements) -> Iterator[Attempt]:
        places = [(side[index - 1].end, True, False)] if index else []
        places += [(side[index].start, False, True)] if index < len(side) else []
        for at, left, right in [*places, *((at, True, True) for at, _, _ in places)]:
            yield [(at, at, self._speller.side(new, left, right))]

    def _wrapped(self, side: Side, first: int, last: int, new: Group | Repeat) -> Iterator[Attempt]:
        """Put brackets around text that stays, as one of the alternatives or as several."""
        old = elements_of(side)
        if isinstance(new, Repeat) and new.operator != "?":
            return
        if isinstance(new, Group) and (runs := free_order(new)):
            middle = side[: len(runs[0])]
            if old == new.alternatives[0] and self._text[middle[-1].end :].startswith(" "):
                yield [(first, first, "("), (middle[-1].end, middle[-1].end + 1, ";"), (last, last, ")")]
            return
        kept = (old, *alternatives_of(old[0])) if len(old) == 1 else (old,)
        if set(options := _flattened(new, kept)).isdisjoint(kept):
            return
        others, is_optional = [each for each in options if each and each not in kept], isinstance(new, Repeat)
        if glued := self._with_endings(self._text[first:last], others):
            yield [(first, last, f"[{glued}]" if is_optional else glued)]
        opening, closing = "[]" if is_optional or () in options else "()"
        for left in False, True:  # the text may have the space before it inside its own brackets
            further = "".join(f"|{self._speller.side(each, left)}" for each in others)
            yield [(first, first, opening), (last, last, further + closing)]

    def _with_endings(self, text: str | None, options: Sequence[Elements]) -> str | None:
        for option in options:
            word = option[0] if len(option) == 1 else None
            if not text or not isinstance(word, Word) or isinstance(word, WordClass):
                return None
            text = self._speller.with_ending(text, word.text)
        return text if options else None

    def _choice(self, placed: Placed, new: Group | Repeat) -> Iterator[Attempt]:
        """Change the brackets and the alternatives of a group or an optional part."""
        start, end, brackets = placed.start, placed.end, list[TextChange]()
        if isinstance(new, Repeat) and new.operator != "?":
            return
        if isinstance(new, Repeat) != isinstance(placed.element, Repeat):
            opening, closing = "[]" if isinstance(new, Repeat) else "()"
            size = int(placed.options[0].start > start)  # a whole template needs no brackets of its own
            brackets = [(start, start + size, opening), (end - size, end, closing)]
        options, olds = placed.options, [elements_of(option.side) for option in placed.options]
        if len(olds) == len(olds[0]) == 1 and isinstance(olds[0][0], Group):  # [(a|b)]
            wanted: Sequence[Elements] = [(new.body if isinstance(new, Repeat) else new,)]
        else:
            wanted = _flattened(new, olds)
        for attempt in _combined(
            self._options(options, i, j, wanted[a:b]) for i, j, a, b in _differences(olds, wanted)
        ):
            yield [*brackets[:1], *attempt, *brackets[1:]]

    def _options(self, options: Sequence[Option], start: int, stop: int, new: Sequence[Elements]) -> Iterator[Attempt]:
        old = options[start:stop]
        if len(old) == len(new):
            yield from _combined(self._side(option.side, each) for option, each in zip(old, new, strict=True))
        if not new:
            yield [(options[start - 1].end, old[-1].end, "") if start else (old[0].start, options[stop].start, "")]
            return
        for option in () if old else options:
            first, last = self._trimmed(option)
            if glued := self._with_endings(self._text[first:last], new):
                yield [(first, last, glued)]
        model = options[max(start - 1, 0)] if not old else old[0]
        for texts in self._padded(options, model, new):
            if old:
                yield [(old[0].start, old[-1].end, "|".join(texts))]
            elif not start:
                yield [(model.start, model.start, "".join(f"{text}|" for text in texts))]
            else:
                yield from self._appended(options, model, texts)

    def _trimmed(self, option: Option) -> tuple[int, int]:
        text = self._text[option.start : option.end]
        return option.end - len(text.lstrip()), option.start + len(text.rstrip())

    def _padded(self, options: Sequence[Option], model: Option, new: Sequence[Elements]) -> Iterator[list[str]]:
        """Spell alternatives with the spaces that their neighbour has at its edges, or else with others."""
        first, last = self._trimmed(model)
        before, after = " " * (first > model.start), " " * (last < model.end)
        yield [before + self._speller.side(each) + after for each in new]
        for left, right in (True, False), (False, True), (True, True):
            yield [self._speller.side(each, left, right) for each in new]

    def _appended(self, options: Sequence[Option], model: Option, texts: Sequence[str]) -> Iterator[Attempt]:
        """Add alternatives after one. Where the others stand on lines or between spaces, so do they."""
        between = self._text[self._trimmed(options[0])[1] : self._trimmed(options[1])[0]] if options[1:] else "|"
        is_layout = between == " | " or (between == " |" and not self._text[options[-1].end - 1].isspace())
        if between.strip() == "|" and ("\n" in between or is_layout):
            at = self._trimmed(model)[1]
            yield [(at, at, "".join(between + text.strip() for text in texts))]
        yield [(model.end, model.end, "".join(f"|{text}" for text in texts))]


def known_spellings(text: str, side: Side) -> Iterator[tuple[Element, str]]:
    """Yield the groups and optional parts of a template with their text, where that can stand anywhere."""
    for placed in side:
        own = text[placed.start : placed.end]
        is_loose = any(pair in own for pair in ("[ ", "( ", " ]", " )", "| ", " |", "\n"))
        is_enclosed = not placed.options or placed.options[0].start > placed.start or ";" in own
        is_spelt_out = isinstance(placed.element, Group) and not placed.options and ";" not in own
        if isinstance(placed.element, Group | Repeat) and own and is_enclosed and (is_spelt_out or not is_loose):
            yield placed.element, own
        for option in placed.options:
            yield from known_spellings(text, option.side)
