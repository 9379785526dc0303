"""Which categories of words are closed: those that hardly grow with the corpus, as determiners do not."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.priors.first_guess import first_guess
from workbench.acquisition.priors.spelling import Spelling
from workbench.acquisition.propose.edits.style import plain_share
from workbench.grammar.grammar import compares_tokens
from workbench.parsing.coverage import Coverage


@dataclass(frozen=True)
class WordCategory:
    """A category that has words, and whether it takes new ones.

    words: how many the lexicon has.
    growth: its words that are unknown or seen once, for each of its tokens, as a multiple of that rate overall.
    is_set: whether a person has said `is_closed`. Otherwise that follows from `growth`.
    """

    name: str
    words: int
    growth: float
    is_closed: bool
    is_set: bool


def word_categories(coverage: Coverage, closed: Mapping[str, bool] | None = None) -> dict[str, WordCategory]:
    """Tell the open categories of words from the closed ones. `closed` overrules that for some, either way.

    A list in a grammar of templates, such as that of rooms, is used over and over and still grows. So none is found
    to be closed there.
    """
    grammar, closed = coverage.parser.grammar, closed or {}
    spelling, can_tell = Spelling.of(grammar), compares_tokens(grammar) and plain_share(grammar) >= 0.5
    growths = _growths(coverage) if can_tell and spelling.tags else [1.0] * len(spelling.tags)
    return {
        tag: WordCategory(tag, int(size), growth, closed.get(tag, growth < constants.CLOSED_GROWTH), tag in closed)
        for tag, size, growth in zip(spelling.tags, spelling.sizes.tolist(), growths, strict=True)
    }


def _growths(coverage: Coverage) -> list[float]:
    """By tag. A word seen once would be new without its sentence, so it shows growth as an unknown one does."""
    (rows, chances, usage), counts = first_guess(coverage), coverage.corpus.token_counts
    seen = np.array([counts[word] for word in rows])
    once, tokens = usage.once + chances.sum(axis=0), usage.tokens + seen @ chances
    expected = tokens * once.sum() / max(tokens.sum(), 1)
    return list(((once + constants.GROWTH_PRIOR) / (expected + constants.GROWTH_PRIOR)).tolist())
