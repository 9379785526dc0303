"""Splitting a sentence into the words of a grammar."""

from collections.abc import Iterable

from workbench.formats.text import clean
from workbench.grammar.grammar import Grammar

_OPENING = "\"'([{<¿¡«‘“„"
_CLOSING = "\"')]}>.,;:!?…»’”"
_FINAL = frozenset(".!?…")
_STRAIGHT = str.maketrans("‘’“”„", '\'\'"""')


class Tokenizer:
    """Follows the lexicon: what the grammar knows stays whole, in the grammar's own spelling."""

    def __init__(self, grammar: Grammar | None) -> None:
        words: Iterable[str] = grammar.words if grammar else ()
        self._known = {token for word in words for token in word.split()}
        self._folded = {_fold(token): token for token in sorted(self._known)}
        self._is_lower_case = bool(self._known) and all(token == token.lower() for token in self._known)

    def knows(self, token: str) -> bool:
        return token in self._known

    def split(self, sentence: str) -> tuple[str, ...]:
        tokens = [token for chunk in clean(sentence).split() for token in self._split_chunk(chunk)]
        # A grammar without any final punctuation describes sentences without it.
        while self._known and len(tokens) > 1 and tokens[-1] in _FINAL and not _FINAL & self._known:
            tokens.pop()
        return tuple(tokens)

    def _spelling(self, token: str) -> str | None:
        return token if token in self._known else self._folded.get(_fold(token))

    def _split_chunk(self, chunk: str) -> list[str]:
        before: list[str] = []
        after: list[str] = []
        while len(chunk) > 1 and not self._spelling(chunk):
            if chunk[-1] in _CLOSING and (chunk[0] not in _OPENING or not self._spelling(chunk[1:])):
                chunk, after = chunk[:-1], [chunk[-1], *after]
            elif chunk[0] in _OPENING:
                chunk, before = chunk[1:], [*before, chunk[0]]
            else:
                break
        return [self._respell(token) for token in [*before, *self._split_contraction(chunk), *after]]

    def _split_contraction(self, chunk: str) -> list[str]:
        """Split where that gives a clitic of the lexicon: do|n't, it|'s, l'|eau."""
        apostrophe = chunk.translate(_STRAIGHT).find("'")
        if 0 < apostrophe < len(chunk) - 1 and not self._spelling(chunk):
            for cut in apostrophe - 1, apostrophe, apostrophe + 1:
                if cut and self._spelling(chunk[cut:] if cut <= apostrophe else chunk[:cut]):
                    return [chunk[:cut], chunk[cut:]]
        return [chunk]

    def _respell(self, token: str) -> str:
        return self._spelling(token) or (token.lower() if self._is_lower_case else token)


def _fold(token: str) -> str:
    return token.translate(_STRAIGHT).lower()
