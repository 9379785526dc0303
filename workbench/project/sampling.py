"""Short keys by which a run knows its sentences, though the corpus is edited."""

import base64
import hashlib
import heapq
import weakref
from collections import Counter

from workbench.grammar.sentences import Corpus

MOST_SENTENCES = 2000  # whose own results a run keeps

_samples: dict[int, dict[str, int]] = {}  # by the identity of a corpus, which outlasts many edits of the grammar


def sample_of(corpus: Corpus) -> dict[str, int]:
    """Return each sentence's number by its key. Of a large corpus, only those with the lowest keys are taken."""
    if id(corpus) not in _samples:
        seen = Counter[str]()
        keys = ((_key(sentence.tokens, seen), number) for number, sentence in enumerate(corpus))
        _samples[id(corpus)] = dict(heapq.nsmallest(MOST_SENTENCES, keys))
        weakref.finalize(corpus, _samples.pop, id(corpus), None)
    return _samples[id(corpus)]


def _key(tokens: tuple[str, ...], seen: Counter[str]) -> str:
    """Case and spaces do not count, since the lexicon decides them. Copies of a sentence are numbered."""
    seen[text := "".join("".join(tokens).split()).casefold()] += 1
    digest = hashlib.blake2b(f"{seen[text]} {text}".encode("utf-8", "replace"), digest_size=6).digest()
    return base64.urlsafe_b64encode(digest).decode()
