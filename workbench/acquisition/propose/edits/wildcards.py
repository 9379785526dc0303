"""New words beside a wildcard, which may as well be part of its text.

An alignment gives a wildcard as few words as it can, since a template that spells out too little matches too much.
So "put oat milk onto my list" asks for `{item} (to|milk onto)`. Only other sentences can show that "onto" is enough.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from workbench.acquisition.propose.edits.alignment import Failure
from workbench.acquisition.propose.edits.changes import Change
from workbench.acquisition.propose.edits.search import Route
from workbench.acquisition.propose.edits.style import Style
from workbench.grammar.rules import Word


class _Shorter(NamedTuple):
    """A `change` without some words, from `word` on, which go to the wildcard of a `slot`."""

    change: Change
    word: str
    slot: str


class WildcardEdges:
    """Knows which sentences ask for each change."""

    def __init__(self, style: Style) -> None:
        self._style, self._asking = style, defaultdict[Change, set[Failure]](set)

    def note(self, routes: Iterable[Route]) -> None:
        for route in routes if self._style.wildcards else ():
            for change in route.changes:
                self._asking[change].add(route.failure)

    def settled(self, route: Route) -> Route:
        """Return a route with the shorter alternative that another sentence asks for, if there is one."""
        for at, change in enumerate(route.changes):
            for shorter in self._shorter(route, change):
                if shorter.change in self._asking:
                    changes = (*route.changes[:at], shorter.change, *route.changes[at + 1 :])
                    route = route._replace(changes=changes)
                    break
        return route

    def doubt(self, route: Route) -> str:
        """Say which word of a route may belong to a wildcard, if any."""
        shorter = next((each for change in route.changes for each in self._shorter(route, change)), None)
        return f"⚠ “{shorter.word}” may be part of the {shorter.slot}" if shorter else ""

    def _shorter(self, route: Route, change: Change) -> Iterator[_Shorter]:
        """Leave out one word after another that no template has, from an alternative that only one sentence needs."""
        if change.kind != "alternative" or not change.parts[1:] or len(self._asking.get(change, ())) > 1:
            return
        tokens, style, parts = route.failure.tokens, self._style, change.parts
        for name, start, end in (span for span in route.meaning.slots if span in route.failure.guesses):
            for step, said in (1, tokens[end:]), (-1, tokens[:start][::-1]):
                for count, (part, token) in enumerate(zip(parts[::step][:-1], said, strict=False), 1):
                    if part.part != Word(token) or token in style.rarity:
                        break
                    yield _Shorter(change._replace(parts=parts[::step][count:][::step]), said[0], style.slots[name])
