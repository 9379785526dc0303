"""Words for the whole home, in a template that acts only where the speaker is.

"Make the lights in the house red" gets the right intent and slots from such a template, and changes one room.
"""

from collections import Counter

from workbench.acquisition.propose.edits.search import Route
from workbench.acquisition.propose.edits.style import Style


class WholeHome:
    """Knows the words of a rule such as `<everywhere>`: most commands for the whole home have it, and no local one."""

    def __init__(self, style: Style) -> None:
        self._local = style.guide.local_labels()
        twins = {line for labels in self._local.values() for label in labels for line in style.lines[label]}
        wide = {line for line in twins if not style.slots_in(line.side)}
        uses = Counter(name for line in wide for name in line.side.categories)
        usual = [style.nodes.of(name) for name, count in uses.items() if 2 * count >= len(wide)]
        names = list(uses)
        for name in names:
            names += {inner for line in style.lines[name] for inner in line.side.categories}.difference(names)
        # Only a word that is all of some rule means something alone, unlike the "over" of "all over".
        words = style.words_of(usual) & {word for name in names for word in style.sole_words([style.nodes.of(name)])}
        narrow = [*twins - wide, *(line for label in self._local for line in style.lines[label])]
        self._words = words.difference(*(style.terms(line.side) for line in narrow))

    def doubt(self, route: Route) -> str:
        """Say which word of a sentence asks for more than the speaker's area, if any."""
        if route.label not in self._local or self._words.isdisjoint(tokens := route.failure.tokens):
            return ""
        in_slots = {at for _, start, end in route.meaning.slots for at in range(start, end)}
        word = next((word for at, word in enumerate(tokens) if word in self._words and at not in in_slots), None)
        return f"⚠ “{word}” is for the whole home, but this command acts only in the speaker's area" if word else ""
