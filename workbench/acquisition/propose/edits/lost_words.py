"""Words that a repair would let pass or take for a value, so that the application never learns what they ask for."""

import re
from collections.abc import Iterator

from workbench.acquisition.propose.edits.search import Route
from workbench.acquisition.propose.edits.style import Style
from workbench.grammar.rules import Word
from workbench.meaning.telling_words import place_words, relative_words

_SETS = re.compile(r"(?<![a-z])set(?![a-z])|Set(?![a-z])(?!.*Relative)")  # in the name of an intent that sets a number


class LostWords:
    """Knows a language's words for changes and places. Where a test gives the slots, there is no doubt."""

    def __init__(self, style: Style) -> None:
        language = style.guide.language()
        self._style, self._local = style, style.guide.local_labels()
        self._relative, self._places = relative_words(language), place_words(language)

    def doubt(self, route: Route) -> str:
        """Say what a route's sentence may ask for that its command would not do, if anything."""
        is_open = self._style.guide.is_strict and not route.failure.demands.knows_slots
        return next((f"⚠ {each}" for each in self._doubts(route)), "") if is_open else ""

    def _doubts(self, route: Route) -> Iterator[str]:
        style, tokens, value = self._style, route.failure.tokens, route.meaning.value
        if value and value.rule and not value.rule.line and not style.guide.infers_slots:
            said = style.grammar.matching.text(tokens[value.gap.first : value.gap.last])
            if not route.failure.is_given(value.category):
                yield f"only its place says that “{said}” is a value of {style.slots[value.category]}"
        if self._relative.isdisjoint(tokens) and self._places.isdisjoint(tokens):
            return
        in_slots, written = route.meaning.in_slots, route.written(style)
        for at, word in enumerate(tokens):
            if at in in_slots or word not in written:
                continue
            if word in self._relative and _SETS.search(route.intent) and self._is_by_number(route, at):
                yield f"“{word}” may ask for a change by this amount, and not to it"
            if word in self._places and route.label in self._local:
                yield f"“{word}” may name another place, but this acts only in the speaker's area"

    def _is_by_number(self, route: Route, at: int) -> bool:
        """Whether a word stands just before a number, or after one and its unit."""
        near = (name for name, start, end in route.meaning.slots if at in (start - 1, end, end + 1))
        return any(self._is_range(name) and not route.failure.is_given(name) for name in near)

    def _is_range(self, category: str, depth: int = 2) -> bool:
        size = self._style.grammar.matching.size
        return any(
            size(symbol) > 1 if isinstance(symbol, Word) else bool(depth) and self._is_range(str(symbol), depth - 1)
            for line in self._style.lines[category]
            for symbol in line.side.symbols
        )
