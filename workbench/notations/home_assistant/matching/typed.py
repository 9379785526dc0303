"""Finding a reading's tokens in the sentence as it was typed, since a slot keeps the case and spaces of its text."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from workbench.notations.home_assistant.matching.spoken import GAPS, folded, letters, lowered
from workbench.notations.home_assistant.matching.terminals import GLUE, SPACE


class TypedText:
    """The tokens were made from one of the `texts`. `joined` writes tokens out."""

    def __init__(self, tokens: Sequence[str], texts: Iterable[str], joined: Callable[[Sequence[str]], str]) -> None:
        self._tokens, self._texts, self._joined = tokens, texts, joined

    def between(self, start: int, end: int) -> str:
        """Return the text of some tokens."""
        first, last = self._offsets[start], self._offsets[end]
        if self._text is None or first == last:
            return self._joined(self._tokens[start:end])
        left, right = self._places[first], self._places[last - 1] + 1
        own = "".join(self._tokens[start:end]).strip(GLUE.text + SPACE.text)
        # Hyphens at the edges are no letters, but are part of the text.
        left -= len(own) - len(own.lstrip(GAPS))
        right += len(own) - len(own.rstrip(GAPS))
        text = self._text[max(left, 0) : right]
        return text if "-" in own or "_" in own else text.replace("-", " ").replace("_", " ")

    @cached_property
    def _letters(self) -> list[str]:
        return ["" if token in (GLUE.text, SPACE.text) else letters(token) for token in self._tokens]

    @cached_property
    def _offsets(self) -> list[int]:
        """For each position between tokens, the number of letters before it."""
        return list(itertools.accumulate(map(len, self._letters), initial=0))

    @cached_property
    def _text(self) -> str | None:
        wanted = folded("".join(self._letters))
        return next((text for text in self._texts if letters(folded(lowered(text))) == wanted), None)

    @cached_property
    def _places(self) -> list[int]:
        """Where each letter stands in the text."""
        return [at for at, character in enumerate(self._text or "") if character not in GAPS]
