"""Sentences as vectors of their letters. Like spelling stands in for like meaning, and nothing is downloaded."""

import itertools
import math
import re
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import numpy.typing as npt

from workbench.execution.pauses import with_pauses

Vectors = npt.NDArray[np.float32]  # a row of length 1 for each text

_SIZE = 1024  # runs of letters are hashed into this many columns, each with a sign, so that collisions cancel
_SHORTEST_RUN, _LONGEST_RUN = 3, 5
_PAIR = 0.4  # the weight of two words side by side, beside that of a word
_UNSPACED = "\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff"  # Thai, Lao, kana and Chinese characters
_WORD = re.compile(rf"[{_UNSPACED}]|[^\s{_UNSPACED}.,;:!?¿¡\"“”„«»()\[\]_。，？！、-]+")
_DIGITS = re.compile(r"\d+")


def words_in(text: str) -> list[str]:
    """Split a text into words without case or punctuation. Numbers are all alike, and a Chinese character is a word."""
    return _WORD.findall(_DIGITS.sub("0", text.casefold()))


class Letters:
    """Makes TF-IDF vectors. A word counts by how few of the `texts` have it, and is spread over its runs of letters."""

    def __init__(self, texts: Sequence[str]) -> None:
        self._counts = Counter(term for text in with_pauses(texts) for term in set(_terms(words_in(text))))
        self._size = len(texts)
        self._columns: dict[str, tuple[npt.NDArray[np.intp], Vectors]] = {}

    def _rarity(self, term: str) -> float:
        return math.log((self._size + 1) / (self._counts[term] + 0.5))

    def vectors(self, texts: Sequence[str]) -> Vectors:
        rows = np.zeros((len(texts), _SIZE), np.float32)
        for row, text in zip(rows, with_pauses(texts), strict=True):
            if parts := [self._spread(term) for term in _terms(words_in(text))]:
                columns, weights = map(np.concatenate, zip(*parts, strict=True))
                row[:] = np.bincount(columns, weights, _SIZE)
        return unit_rows(rows)

    def _spread(self, term: str) -> tuple[npt.NDArray[np.intp], Vectors]:
        """Return a term's columns, and what it adds to each."""
        if term not in self._columns:
            is_pair = " " in term
            hashes = np.array(
                [zlib.crc32(run.encode(errors="replace")) for run in ([term] if is_pair else _runs(term))]
            )
            weight = self._rarity(term) / math.sqrt(len(hashes)) * (_PAIR if is_pair else 1)
            self._columns[term] = hashes % _SIZE, np.where(hashes & _SIZE, weight, -weight).astype(np.float32)
        return self._columns[term]


def _terms(words: Sequence[str]) -> list[str]:
    return [*words, *(f"{one} {other}" for one, other in itertools.pairwise(words))]


def _runs(word: str) -> Iterator[str]:
    padded = f"<{word}>"
    for size in range(_SHORTEST_RUN, _LONGEST_RUN + 1):
        yield from (padded[at : at + size] for at in range(len(padded) - size + 1))


def unit_rows(rows: Vectors) -> Vectors:
    """Scale each row to length 1, in place. A row of zeros stays one."""
    rows /= np.maximum(np.sqrt(np.einsum("ij,ij->i", rows, rows)), 1e-9)[:, None]
    return rows
