"""Words for the whole home, in a template that acts only where the speaker is.

"Make the lights in the house red" gets the right intent and slots from such a template, and changes one room.
"""

from collections import Counter
from functools import cache

from workbench.acquisition.propose.edits.alignment import Failure
from workbench.acquisition.propose.edits.changes import Change
from workbench.acquisition.propose.edits.search import Route
from workbench.acquisition.propose.edits.style import Style


class WholeHome:
    """Knows the words of a rule such as `<everywhere>`: most commands for the whole home have it, and no local one."""

    def __init__(self, style: Style) -> None:
        self._style, self._local = style, style.guide.local_labels()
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
        self._rules = {str(node.category) for node in usual if self._words & style.terms(node)}
        self._spans = cache(self._find_spans)

    def doubt(self, route: Route) -> str:
        """Say if a route gives a sentence for the whole home to a local command, or writes such words into one."""
        is_doubtful = self._words and (self._is_asked_for(route) or any(map(self.is_written_by, route.changes)))
        return "⚠ the words may mean the whole home, but this acts only in the speaker's area" if is_doubtful else ""

    def is_written_by(self, change: Change) -> bool:
        """Whether a change brings the words into a local command."""
        return change.line.rule.lhs in self._local and any(self._words & self._style.terms(p) for p in change.written)

    def _is_asked_for(self, route: Route) -> bool:
        if route.label not in self._local or not (spans := self._spans(route.failure)):
            return False
        return any(route.meaning.in_slots.isdisjoint(range(*span)) for span in spans)

    def _find_spans(self, failure: Failure) -> list[tuple[int, int]]:
        words = [(at, at + 1) for at, token in enumerate(failure.tokens) if token in self._words]
        return words + failure.phrases_of(self._rules)
