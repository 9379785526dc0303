"""What a word's spelling says of its category, and whether it is a typing mistake. All is learnt from the lexicon."""

import copy
import weakref
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, compress, count

import numpy as np

from workbench.execution.jit import Floats
from workbench.execution.pauses import with_pauses
from workbench.grammar.grammar import Grammar
from workbench.grammar.revision import Revision, revision

_LONGEST_AFFIX = 4
_MOST_TRAINING_WORDS = 10_000
_SHORTEST_STEM = 3
_MOST_FORMS = 12  # words of one stem
_MOST_CHANGED = 0.01  # the share of the words that may come or go before the statistics are learnt again
_LEAST_PAIRS = 3  # of known words that differ by an affix, for it to be an inflection
_LEAST_PAIRED = 0.15  # their share of the words with that affix; a large lexicon has a few by chance
_TRIAL_WORDS = 200  # that the weight of prefixes is chosen on


_known: "weakref.WeakKeyDictionary[Grammar, Spelling]" = weakref.WeakKeyDictionary()


class Spelling:
    """What a grammar's lexicon teaches about spelling. `categories` has each word's categories, if any."""

    @staticmethod
    def of(grammar: Grammar, earlier: Grammar | None = None) -> "Spelling":
        """Return a grammar's spelling. What was learnt from an `earlier` version is kept if few words have changed."""
        if grammar not in _known:
            old = earlier and _known.get(earlier)
            change = earlier and old and revision(earlier, grammar)
            _known[grammar] = (old and change and old.after(change, grammar)) or Spelling(grammar)
        return _known[grammar]

    def __init__(self, grammar: Grammar) -> None:
        self.categories: dict[str, tuple[str, ...]] = {}
        for word, rule in zip(grammar.entry_words, grammar.rules, strict=True):
            if word:
                self.categories[word] = (*self.categories.get(word, ()), rule.lhs)
        self.words = grammar.words
        self.tags = list(dict.fromkeys(chain.from_iterable(self.categories.values())))
        self.numbers = {tag: number for number, tag in enumerate(self.tags)}
        self._sample = list(self.categories)[:: len(self.categories) // _MOST_TRAINING_WORDS + 1]
        self._alternations: dict[tuple[str, str, int], bool] = {}
        self._changes = 0  # to the lexicon, since the statistics were learnt

    def after(self, change: Revision, grammar: Grammar) -> "Spelling | None":
        """Return the spelling with a changed lexicon and the same statistics, or None if those may be out of date."""
        added, removed = ([rule for rule in rules if rule.word] for rules in (change.added, change.removed))
        changes = self._changes + len(added) + len(removed)
        if changes > _MOST_CHANGED * len(self.categories) or any(rule.lhs not in self.numbers for rule in added):
            return None
        other, words = copy.copy(self), list(dict.fromkeys(str(rule.word) for rule in (*added, *removed)))
        vars(other).update(words=grammar.words, _changes=changes)
        if words:
            other.categories = self.categories | dict.fromkeys(words, ())
            for number in compress(count(), map(set(words).__contains__, with_pauses(grammar.entry_words))):
                other.categories[str(grammar.entry_words[number])] += (grammar.mothers[number],)
            vars(other)["sizes"] = (
                self.sizes + self._sizes_of(other.categories, words) - self._sizes_of(self.categories, words)
            )
            if "_by_stem" in vars(self):
                vars(other)["_by_stem"] = _with_stems(
                    dict(self._by_stem), (w for w in words if w not in self.categories)
                )
        return other

    @cached_property
    def _counts(self) -> dict[object, dict[int, int]]:
        """For each clue, its words by tag. A category of one word says nothing of how others of it are spelt."""
        is_lone = self.sizes == 1
        clues = ((word, clue) for word in self._sample for clue in chain(*_affixes(word), self._related(word)))
        counts: dict[object, dict[int, int]] = {}
        for (clue, tag), times in Counter((clue, tag) for word, clue in clues for tag in self.categories[word]).items():
            if not is_lone[self.numbers[tag]]:
                counts.setdefault(clue, {})[self.numbers[tag]] = times
        return counts

    @cached_property
    def sizes(self) -> Floats:
        """By tag: its words."""
        return self._sizes_of(self.categories, self.categories)

    def _sizes_of(self, categories: dict[str, tuple[str, ...]], words: Iterable[str]) -> Floats:
        counts = Counter(tag for word in with_pauses(words) for tag in set(categories.get(word, ())))
        return np.array([counts[tag] for tag in self.tags], np.float64)

    @cached_property
    def shares(self) -> Floats:
        """By tag: its share of the lexicon."""
        return np.asarray(self.sizes / max(self.sizes.sum(), 1))

    def fit_of_length(self, words: Sequence[str]) -> Floats:
        """By word and tag: how usual its length is there, as a share of the best. Function words are short."""
        means, variance = self._lengths
        distances = (np.log([len(word) for word in words])[:, None] - means) ** 2
        return np.asarray(np.exp((distances.min(axis=1, keepdims=True) - distances) / (2 * variance)))

    @cached_property
    def _lengths(self) -> tuple[Floats, float]:
        """The mean log length of each tag's words, and the variance within tags. Each leans on one made-up word."""
        pairs = [(self.numbers[tag], len(word)) for word in with_pauses(self._sample) for tag in self.categories[word]]
        tags, lengths = np.array(pairs)[:, 0], np.log(np.array(pairs)[:, 1])
        sums, counts = (np.bincount(tags, weights, len(self.tags)) for weights in (lengths, None))
        means = (sums + lengths.mean()) / (counts + 1)
        return means, float(((lengths - means[tags]) ** 2).sum() + 1) / (len(pairs) + 1)

    @cached_property
    def _by_stem(self) -> dict[str, tuple[str, ...]]:
        return _with_stems({}, self.categories)

    def _related(self, word: str) -> Iterator[tuple[str, str, bool, bool, str]]:
        """How each known word that differs only in its ending or its case does so, with its category."""
        lower = word.lower()
        for cut in _cuts(word):
            for other in self._by_stem.get(lower[:cut], ()):
                mine, theirs = lower[cut:], other.lower()[cut:]
                if (
                    other != word
                    and (mine[:1] != theirs[:1] or not mine)
                    and (cut > _SHORTEST_STEM or not (mine and theirs))
                ):
                    yield from (
                        (mine, theirs, word[0].isupper(), other[0].isupper(), tag) for tag in self.categories[other]
                    )

    def guess(self, word: str) -> Floats:
        """P(tag | spelling), by tag: from its endings and prefixes, and then from known forms of the same stem."""
        found = (self._counts.get(clue, {}) for clue in self._related(word))
        clues = [counts for counts in found if sum(counts.values()) >= _LEAST_PAIRS]
        best = max(clues, key=lambda counts: max(counts.values()) / (sum(counts.values()) + 2), default={})
        return _refined(_joined(*self._by_affixes(word), self._prefix_weight), best)

    def _by_affixes(self, word: str, own: Sequence[int] = ()) -> tuple[Floats, Floats]:
        """Return P(tag | endings), and the factor that its prefixes add. A known word's `own` tags are left out."""

        def by(clues: Sequence[object]) -> Floats:
            guess = self.shares
            for counts in (self._counts.get(clue, {}) for clue in clues):
                guess = _refined(guess, {t: n - (t in own) for t, n in counts.items() if n > (t in own)})
            return guess

        endings, prefixes = _affixes(word)
        return by(endings), by([endings[0], *prefixes]) / by(endings[:1])

    @cached_property
    def _prefix_weight(self) -> float:
        """The power of the prefixes' factor with which the lexicon's own words, each left out, are guessed best."""
        fit = dict.fromkeys((0.0, 0.25, 0.5, 1.0), 0.0)
        for word in self._sample[:: len(self._sample) // _TRIAL_WORDS + 1]:
            own = [self.numbers[tag] for tag in self.categories.get(word, ())]
            clues = self._by_affixes(word, own)
            for weight in fit:
                fit[weight] += np.log(_joined(*clues, weight)[own]).sum()
        return max(fit, key=fit.__getitem__)

    @cached_property
    def _alphabet(self) -> str:
        return "".join(
            letter for letter, _ in Counter(with_pauses("".join(self.words))).most_common(120) if letter.isalpha()
        )

    @cached_property
    def _sorted(self) -> tuple[list[str], list[str]]:
        """The words in order, and the same spelt backwards."""
        return sorted(self.words), sorted(word[::-1] for word in with_pauses(self.words))

    def _are_forms(self, word: str, other: str) -> bool:
        """Whether two words differ by prefixes, or by endings, that many known words have both of."""
        for words, step in zip(self._sorted, (1, -1), strict=True):
            longer, shorter = sorted((other[::step], word[::step]), key=len, reverse=True)
            for size in range(1, min(_LONGEST_AFFIX, len(longer) - _SHORTEST_STEM) + 1):
                if shorter.endswith(stem := longer[size:]):
                    key = longer[:size], shorter.removesuffix(stem), step
                    if key not in self._alternations:
                        self._alternations[key] = _alternate(words, *key[:2])
                    if self._alternations[key]:
                        return True
        return False

    def near_words(self, word: str) -> list[str]:
        """Known words one typing mistake away. Another form of the same word is no mistake, nor is a number."""
        if any(character.isdigit() for character in word) or len(word) < _SHORTEST_STEM:
            return []
        cuts = [(word[:place], word[place:]) for place in range(len(word) + 1)]
        edits = [a + b[1] + b[0] + b[2:] for a, b in cuts if len(b) > 1]
        if len(word) > _SHORTEST_STEM:  # among shorter words, nearly any other edit gives a word
            edits += [a + b[1:] for a, b in cuts if b]
            edits += [a + c + b[skip:] for skip in (0, 1) for a, b in cuts for c in self._alphabet]
        near = [edit for edit in dict.fromkeys(edits) if edit in self.words and edit.lower() != word.lower()]
        return [other for other in near if not self._are_forms(word, other)]


def _alternate(words: Sequence[str], prefix: str, other: str) -> bool:
    """Whether many of some sorted words with a prefix are also there with another in its place."""

    def stems(start: str) -> set[str]:
        found = words[bisect_left(words, start) : bisect_left(words, start + "\U0010ffff")]
        return {word[len(start) :] for word in found if len(word) >= len(start) + _SHORTEST_STEM}

    own = stems(prefix)
    return len(own & stems(other)) >= max(_LEAST_PAIRS, _LEAST_PAIRED * len(own))


def _cuts(word: str) -> range:
    """The lengths that a word's stem may have."""
    return range(max(len(word) - 3, _SHORTEST_STEM), len(word) + 1)


def _with_stems(by_stem: dict[str, tuple[str, ...]], words: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """File some words under each of their stems, as far as there is room."""
    for word in with_pauses(words):
        for cut in _cuts(word):
            if len(forms := by_stem.get(stem := word[:cut].lower(), ())) < _MOST_FORMS:
                by_stem[stem] = (*forms, word)
    return by_stem


def _refined(lower: Floats, counts: dict[int, int]) -> Floats:
    """Smooth some counts by tag with a less specific guess."""
    spare = len(counts) + 1
    refined = spare * lower
    refined[list(counts)] += list(counts.values())
    return refined / (sum(counts.values()) + spare)


def _joined(guess: Floats, factor: Floats, weight: float) -> Floats:
    product = guess * factor**weight
    return np.asarray(product / product.sum())


def _affixes(word: str) -> tuple[list[object], list[object]]:
    """Return the word's shape alone and with each of its endings, and then its shape with each of its prefixes."""
    first = "A" if word[0].isupper() else "a" if word[0].isalpha() else "0" if word[0].isdigit() else "."
    shape = first + "U" * (len(word) > 1 and word.isupper()) + "-" * ("-" in word[1:])
    sizes = range(min(_LONGEST_AFFIX, len(word) - 1) + 1)
    return [(shape, "", word[len(word) - size :]) for size in sizes], [(shape, word[:size], "") for size in sizes[1:]]
