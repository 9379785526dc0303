"""Gathering like sentences, and finding the words that they share."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from workbench.meaning.letters import Vectors, words_in

_MOST_SEEDS = 400  # sentences around which a cluster may form, so that time grows only with the corpus
_LEAST_SIZE = 2
_SHARED = 0.4  # of a cluster's sentences, that have a word which names it
_LIFT = 2.5  # times as common in the cluster as in all
_MOST_WORDS = 3


def clusters(vectors: Vectors, least_cosine: float) -> tuple[list[list[int]], list[int]]:
    """Gather the rows that are near one of them, the fullest gathering first. Also returns the rows that are left."""
    seeds = vectors[:: len(vectors) // _MOST_SEEDS + 1]
    is_near, is_left, found = seeds @ vectors.T >= least_cosine, np.ones(len(vectors), bool), []
    counts = is_near.sum(1)
    while counts.max(initial=0) >= _LEAST_SIZE:
        members = np.flatnonzero(is_near[counts.argmax()] & is_left)
        counts -= is_near[:, members].sum(1)
        is_left[members] = False
        found.append(members.tolist())
    return found, np.flatnonzero(is_left).tolist()


class SharedWords:
    """Names groups of some `texts` by the words that set them apart."""

    def __init__(self, texts: Sequence[str]) -> None:
        self._words = [set(words_in(text)) - {"0"} for text in texts]
        self._counts = Counter(word for words in self._words for word in words)

    def of(self, members: Sequence[int]) -> tuple[str, ...]:
        counts = Counter(word for member in members for word in self._words[member])
        common = [word for word, count in counts.items() if count >= max(_SHARED * len(members), 2)]
        common = [
            word for word in common if counts[word] / len(members) >= _LIFT * self._counts[word] / len(self._words)
        ]
        return tuple(sorted(common, key=lambda word: (-(counts[word] ** 2) / self._counts[word], word))[:_MOST_WORDS])
