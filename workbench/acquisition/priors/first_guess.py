"""An unknown word's category by the word alone: its spelling, its length, and the categories of other rare words."""

import weakref
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.priors.spelling import Spelling
from workbench.execution.jit import Floats, ints
from workbench.execution.pauses import with_pauses
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse


class TagCounts(NamedTuple):
    """By tag: how a corpus uses the known words. A word that it never has counts as seen once."""

    tokens: Floats  # shared out among a word's tags
    once: Floats  # the words seen once
    rarity: Floats  # the mean over its words of 1 / the times seen


class FirstGuess(NamedTuple):
    """The `chances` have a row for each unknown word of the failed sentences, and a column for each tag."""

    rows: dict[str, int]
    chances: Floats
    usage: TagCounts


_known: "weakref.WeakKeyDictionary[Coverage, FirstGuess]" = weakref.WeakKeyDictionary()


def first_guess(coverage: Coverage) -> FirstGuess:
    """Return the guesses over the `tags` of the grammar's `Spelling`.

    A small lexicon has nearly all determiners and few nouns, so a category's share of it says little of new words.
    Those are rare, and go where the rare known words are.
    """
    if coverage not in _known:
        spelling, failures = Spelling.of(coverage.parser.grammar), coverage.failures
        unknown = list(dict.fromkeys(word for parse in failures for word in parse.unknown)) if spelling.tags else []
        usage, chances = _usage(coverage.corpus.token_counts, spelling), np.zeros((0, len(spelling.tags)))
        if unknown:
            chances = _by_spelling(failures, unknown, spelling) * _gold_tags(failures, unknown, spelling.tags)
            chances = normalised(chances * spelling.fit_of_length(unknown) ** constants.LENGTH * usage.rarity)
        _known[coverage] = FirstGuess({word: row for row, word in enumerate(unknown)}, chances, usage)
    return _known[coverage]


def normalised(rows: Floats) -> Floats:
    return np.asarray(rows / np.maximum(rows.sum(axis=1, keepdims=True), 1e-300))


def _usage(counts: Counter[str], spelling: Spelling) -> TagCounts:
    """Start from a lexicon that is all seen once, and correct that for the words that are seen more often."""
    own = ((count, spelling.categories.get(word, ())) for word, count in with_pauses(counts.items()) if count > 1)
    rows = np.array([(spelling.numbers[tag], count, len(tags)) for count, tags in own for tag in tags]).reshape(-1, 3)
    tag, count, ways = rows.T

    def total(weights: Floats | None) -> Floats:
        return np.bincount(ints(tag), weights, len(spelling.tags)).astype(np.float64)

    common = total(None)
    once = np.maximum(spelling.sizes - common, 0)
    return TagCounts(once + total(count / ways), once, (once + total(1 / count)) / np.maximum(once + common, 1))


def _by_spelling(failures: Sequence[Parse], unknown: Sequence[str], spelling: Spelling) -> Floats:
    """A word that has its capital only at the start of a sentence keeps it as often as other unknown words have one."""
    inner = [parse.tokens[at] for parse in with_pauses(failures) for at in parse.unknown_positions if at]
    share, inside = (sum(word[:1].isupper() for word in inner) + 1) / (len(inner) + 2), set(inner)

    def guess(word: str) -> Floats:
        if not word[:1].isupper() or word in inside:
            return spelling.guess(word)
        small = word[0].lower() + word[1:]
        tags = spelling.categories.get(small)
        without = np.isin(spelling.tags, tags) / len(tags) if tags else spelling.guess(small)
        return np.asarray(share * spelling.guess(word) + (1 - share) * without)

    return np.array([guess(word) for word in with_pauses(unknown)])


def _gold_tags(failures: Sequence[Parse], unknown: Sequence[str], tags: Sequence[str]) -> Floats:
    """By word and category: a factor for the times that the corpus itself tags it so."""
    counts, places = defaultdict[str, list[int]](list), {tag: place for place, tag in enumerate(tags)}
    for parse in (parse for parse in failures if parse.unknown_positions and parse.sentence.gold):
        for word, tag in zip(parse.sentence.tokens, parse.sentence.tags, strict=True):
            if tag in places:
                counts[word].append(places[tag])
    return np.array([1 + constants.GOLD_TAG * np.bincount(ints(counts[word]), None, len(tags)) for word in unknown])
