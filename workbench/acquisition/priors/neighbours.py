"""An unknown word's category, from its spelling and from the words beside it. No sentence needs to parse for that."""

from collections.abc import Sequence

import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.priors.first_guess import first_guess, normalised
from workbench.acquisition.priors.spelling import Spelling
from workbench.execution.jit import Floats, Ints, ints
from workbench.execution.steps import Steps
from workbench.meaning.encoder import Encoder
from workbench.meaning.word_categories import category_steps
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse

_MOST_TOKENS = 40_000  # of sentences without unknown words, that the neighbours are learnt from
_MOST_CELLS = 20_000_000  # tokens times categories
_ROUNDS = 3
_MOST_ENCODED = 2000  # sentences, beside the failures
_ENCODER = 0.7  # its weight in a geometric mean with spelling, which it sees too


def guess_categories(
    coverage: Coverage, failures: Sequence[Parse], spelling: Spelling, encoder: Encoder | None
) -> Steps[dict[str, Floats]]:
    """Return for each unknown word the probability of each of `spelling.tags`.

    Each token has a belief about its category. From these it is learnt which category follows which, and that in
    turn sharpens the beliefs.
    """
    unknown = list(dict.fromkeys(word for parse in failures for word in parse.unknown))
    if not unknown or not spelling.tags:
        return {}
    first = first_guess(coverage)
    by_spelling = first.chances[[first.rows[word] for word in unknown]]
    if encoder:
        sentences = (p.tokens for p in (*failures, *coverage.parses[:: coverage.total // _MOST_ENCODED + 1]))
        by_meaning = yield from category_steps(encoder, sentences, spelling.categories, unknown, spelling.tags)
        by_spelling = by_spelling if by_meaning is None else by_meaning**_ENCODER * by_spelling ** (1 - _ENCODER)
    words, tokens = _numbered(coverage, failures, unknown)
    if len(tokens) * len(spelling.tags) > _MOST_CELLS:
        return dict(zip(unknown, normalised(by_spelling), strict=True))
    prior = _priors(words, np.pad(by_spelling, ((0, 0), (0, 1))), spelling)
    belief, seen = prior[tokens], np.bincount(tokens, None, len(words))[:, None]
    for _ in range(_ROUNDS):
        fit, total = _log_fit(belief), np.zeros_like(prior)
        np.add.at(total, tokens, fit)
        # A word's sentences share their quirks, so their evidence grows more slowly than their number.
        by_word = normalised(prior * np.exp((total - total.max(axis=1, keepdims=True)) / np.sqrt(np.maximum(seen, 1))))
        belief = normalised((prior + by_word)[tokens] * np.exp(fit))
    return dict(zip(unknown, by_word[: len(unknown), :-1], strict=False))


def _numbered(coverage: Coverage, failures: Sequence[Parse], unknown: Sequence[str]) -> tuple[list[str], Ints]:
    """Number the words, the unknown ones first, and list the sentences' tokens. An empty word separates sentences."""
    numbers = {word: number for number, word in enumerate([*unknown, ""])}
    tokens, room, wanted = [numbers[""]], _MOST_TOKENS, {parse for parse in failures if parse.unknown_positions}
    for parse in coverage:
        if parse in wanted or (parse.sentence.is_evidence and (room := room - len(parse.tokens)) > 0):
            tokens += [numbers.setdefault(word, len(numbers)) for word in (*parse.tokens, "")]
    return list(numbers), ints(tokens)


def _priors(words: Sequence[str], of_unknown: Floats, spelling: Spelling) -> Floats:
    """By word and category. The last category stands for a sentence's edge, and for a word that has none."""
    prior = np.zeros((len(words), len(spelling.tags) + 1))
    prior[: len(of_unknown)], places = of_unknown, {tag: place for place, tag in enumerate(spelling.tags)}
    for number, word in enumerate(words[len(of_unknown) :], len(of_unknown)):
        prior[number, [places[tag] for tag in spelling.categories.get(word, ())] or -1] = 1
    return normalised(prior)


def _log_fit(belief: Floats) -> Floats:
    """By token and category: the log of how much likelier than by chance it stands between its neighbours."""
    pairs, shares = belief[:-1].T @ belief[1:], belief.mean(axis=0)
    by_chance = len(belief) * np.outer(shares, shares)
    attraction = (pairs + constants.NEIGHBOUR_PRIOR) / (by_chance + constants.NEIGHBOUR_PRIOR)
    fit = np.zeros_like(belief)
    fit[1:] += np.log(belief[:-1] @ attraction)
    fit[:-1] += np.log(belief[1:] @ attraction.T)
    return fit
