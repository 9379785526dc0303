"""New words on which alone a sentence's intent depends.

In "flurb milk on my list", only the verb says whether milk is added or ticked off. The small words may be commoner
with one intent, and make that one seem nearly certain, but they mean the same under both.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from workbench.acquisition.propose.edits.likeness import in_meaning, likeness
from workbench.acquisition.propose.edits.search import Route
from workbench.acquisition.propose.edits.style import Style
from workbench.grammar.rules import Word, shown_name

_LIKE = 0.5  # the likeness from which a new word is taken for a form or synonym of an old one


class StrangeWords:
    """Knows the new words whose intent some sentence shows."""

    def __init__(self, style: Style) -> None:
        self._style, self._shown = style, set[tuple[str, str]]()
        self._by_slots = defaultdict[frozenset[str], set[str]](set)  # the intents
        for line in style.templates if style.guide.is_strict else ():
            self._by_slots[style.needed(line.side) - {""}].add(shown_name(line.rule.lhs))

    def note(self, routes: Iterable[Route]) -> None:
        for route in routes if self._by_slots else ():
            if (word := self._word(route)) and not self._rivals(route):
                self._shown.add((route.intent, word))

    def doubt(self, route: Route) -> str:
        """Say which word of a route may stand for another intent, if any."""
        word = self._word(route) if self._by_slots else None
        if not word or (route.intent, word) in self._shown or not (rivals := self._rivals(route)):
            return ""
        others = " or ".join(rivals) if len(rivals) <= 2 else "other intents"
        return f"⚠ only “{word}”, which no template has, tells this from {others}, so give a label first"

    def _word(self, route: Route) -> str | None:
        """Return a word that no template has, and that a route puts beside needed words which it does not resemble."""
        style = self._style
        for change in (each for each in route.changes if each.kind == "alternative"):
            old = change.line.side.at(change.path).children[change.start : change.stop]
            words = [each.part.text for each in change.parts if isinstance(each.part, Word)]
            new = [word for word in words if word not in style.rarity]
            is_needed = not change.path and any(map(style.needed, old))
            if new and is_needed and max(likeness(style, new, old), in_meaning(style, new, old) or 0) < _LIKE:
                return new[0]
        return None

    def _rivals(self, route: Route) -> list[str]:
        """Name the intents that have a sentence's slots and all its known words."""
        style, slots = self._style, route.meaning.slots
        taken = {at for _, start, end in slots for at in _whole_words(route.failure.can_cut, start, end)}
        known = {token for at, token in enumerate(route.failure.tokens) if at not in taken and token in style.rarity}
        if route.failure.parse.sentence.must_fit or not known.isdisjoint(style.contrast_words(route.label)):
            return []
        intents = self._by_slots.get(frozenset(f"{{{style.slots[name]}}}" for name, _, _ in slots), set())
        return sorted(each for each in intents - {route.intent} if known <= style.vocabulary[each].keys())


def _whole_words(can_cut: Sequence[bool], start: int, end: int) -> range:
    """Widen a span by what is glued to it. The ending of a name says nothing of the intent."""
    while not can_cut[start]:
        start -= 1
    while not can_cut[end]:
        end += 1
    return range(start, end)
