"""New words on which alone a sentence's intent depends.

In "flurb milk on my list", only the verb says whether milk is added or ticked off. The small words may be commoner
with one intent, and make that one seem nearly certain, but they mean the same under both.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

from workbench.acquisition.propose.edits.alignment import Failure
from workbench.acquisition.propose.edits.likeness import LIKE, in_meaning, likeness
from workbench.acquisition.propose.edits.meanings import Meaning
from workbench.acquisition.propose.edits.search import Route
from workbench.acquisition.propose.edits.style import Style
from workbench.grammar.rules import shown_name


class StrangeWords:
    """Knows the new words whose intent some sentence shows."""

    def __init__(self, style: Style) -> None:
        self._style, self._shown = style, set[tuple[str, str]]()
        self._by_slots = defaultdict[frozenset[str], set[str]](set)  # the intents
        self._rivals = cache(self._find_rivals)
        for line in style.templates if style.guide.is_strict else ():
            self._by_slots[style.needed(line.side) - {""}].add(shown_name(line.rule.lhs))

    def note(self, routes: Iterable[Route]) -> None:
        for route in routes if self._by_slots else ():
            if route.meaning.strange_words and not self._rivals(route.failure, route.meaning):
                self._shown.update((route.intent, word) for word in route.meaning.strange_words)

    def doubt(self, route: Route) -> str:
        """Say which words of a route may stand for another intent, if any."""
        if not (self._by_slots and route.meaning.strange_words):
            return ""
        written = route.written(self._style)
        words = [word for word in route.meaning.strange_words if word in written]
        if not words or any((route.intent, word) in self._shown for word in words):
            return ""
        if not (rivals := self._rivals(route.failure, route.meaning)):
            return ""
        new = (each for each in route.failure.tokens if each in written and each not in self._style.rarity)
        others = " or ".join(rivals) if len(rivals) <= 2 else "other intents"
        return f"⚠ only words that no template has ({', '.join(new)}) tell this from {others}"

    def _find_rivals(self, failure: Failure, meaning: Meaning) -> list[str]:
        """Name the intents that can take a sentence's slots, and have all its known words."""
        style, known = self._style, self._style.rarity.keys() & _outside_slots(failure, meaning)
        if failure.parse.sentence.must_fit or not known.isdisjoint(style.contrast_words(meaning.label)):
            return []
        intents = self._by_slots.get(frozenset(style.slot_term(name) for name, _, _ in meaning.slots), set())
        for span in (span for span in meaning.slots if span[0] not in style.wildcards):
            alike = (name for name, *ends in failure.spans if tuple(ends) == span[1:])
            intents = intents & style.reach[span[0]].union(*(style.reach[name] for name in alike))
        return sorted(each for each in intents - {meaning.intent} if known <= style.vocabulary[each].keys())


def strange_words_in(style: Style, failure: Failure, meaning: Meaning) -> list[str]:
    """List the words that no template has, and that stand in the place of needed words unlike them."""
    found = list[str]()
    for gap in meaning.alignment.gaps if meaning.alignment else ():
        new = [word for word in failure.tokens[gap.first : gap.last] if word not in style.rarity]
        if new and {term for part in gap.lost for term in style.needed(part)} == {""}:
            is_like = max(likeness(style, new, gap.lost), in_meaning(style, new, gap.lost) or 0) >= LIKE
            found += [] if is_like else new
    return [word for word in found if word in _outside_slots(failure, meaning)]


def _outside_slots(failure: Failure, meaning: Meaning) -> list[str]:
    taken = {at for _, start, end in meaning.slots for at in _whole_words(failure.can_cut, start, end)}
    return [token for at, token in enumerate(failure.tokens) if at not in taken and not failure.is_spacing[at]]


def _whole_words(can_cut: Sequence[bool], start: int, end: int) -> range:
    """Widen a span by what is glued to it. The ending of a name says nothing of the intent."""
    while not can_cut[start]:
        start -= 1
    while not can_cut[end]:
        end += 1
    return range(start, end)
