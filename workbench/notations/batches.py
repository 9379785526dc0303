"""Gathering the replacements of several edits, so that one pass over a text makes them all."""

from bisect import bisect_left, insort
from collections.abc import Sequence

from workbench.grammar.rules import Place
from workbench.notations.base import Replacement


class Batch:
    """Replacements that leave each other alone. Any number of lone insertions may meet at one place.

    Others must not even touch, since two neighbours in a list would each count on the other to stay, and
    two edits would each put brackets around the same text.
    """

    def __init__(self) -> None:
        self.replacements: list[Replacement] = []
        self._insertions: list[Place] = []
        self._others: list[Place] = []

    def take(self, replacements: Sequence[Replacement]) -> bool:
        """Take all of one edit's replacements, or none. Returns which."""
        places = [each.place for each in replacements]
        is_lone = len(places) == 1 and places[0] == places[0].start
        if any(_touches(p, self._others) or (not is_lone and _touches(p, self._insertions)) for p in places):
            return False
        self.replacements += replacements
        for place in places:
            insort(self._insertions if is_lone else self._others, place)
        return True


def _touches(place: Place, others: Sequence[Place]) -> bool:
    """The others are in order, and do not overlap."""
    index = bisect_left(others, place.start)
    return any(other.start <= place.end and place.start <= other.end for other in others[max(index - 1, 0) : index + 1])
