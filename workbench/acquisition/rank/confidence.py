"""The signals of rules and words, from which the calibration gives their GP.

LP only says which of the explanations that were found is best. The best of a poor lot gets as much as a good one, so
GP also weighs how many sentences bear it out, how well it fits the grammar, and how much else the grammar lacks.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.graphs.pool import Pool
from workbench.acquisition.graphs.proposals import Family, Trait, word_key
from workbench.acquisition.rank.calibration import calibrated, logistic, logit
from workbench.acquisition.rank.confidence_weights import CONFIDENCE
from workbench.execution.jit import Floats, Ints, ints
from workbench.parsing.productions import NONE

_LEAST_SUPPORT, _LEAST_CLAIM = 1e-2, 1e-3


class Support(NamedTuple):
    """By hypothesis, how far the sentences bear it out once the weights are fitted."""

    share: Floats  # of the repair that it is a form of; if that has no fitted weight, the paper's GP from its LP
    claim: Floats  # above 1 if it has a fitted weight, below 1 for a variant, and below a half otherwise
    uses: Floats  # the sum of its LP over different sentences
    alone: Floats  # the same, where each sentence's LP is shared out among the hypotheses that it needs together
    at_first: Floats  # `uses` before any weight was fitted
    leader: Ints  # the hypothesis with a fitted weight whose variant it is, or NONE
    foreign: float  # the sum of the LP of "not for this grammar"


def sparseness(pool: Pool, support: Support) -> float:
    """Return how far a grammar is from complete, from 0 to 1.

    It grows with the share of sentences that no rule with a fitted weight accounts for.
    """
    is_rare = ((pool.family == Family.RULE) & (support.leader == NONE)) | (pool.family == Family.LAST_RESORT)
    share = (support.uses[is_rare].sum() + support.foreign) / max(pool.coverage.total, constants.LEAST_CORPUS)
    return float(np.interp(share, [constants.COMPLETE, constants.SPARSE], [0, 1]))


def signals(pool: Pool, support: Support, hypotheses: Ints) -> dict[str, Floats]:
    """Measure what speaks for some hypotheses. A signal named sparse_… is the same times the grammar's sparseness."""
    share, guess, leader = support.share[hypotheses], pool.guess[hypotheses], support.leader[hypotheses]
    guess, doubt = logit(np.where(np.isnan(guess), share, guess)), np.maximum(pool.class_size[hypotheses], 1) ** -0.5
    found = {
        "base": np.ones(len(hypotheses)),
        "share": logit(share),
        "claim": np.log(np.maximum(support.claim[hypotheses], _LEAST_CLAIM)),
        "uses": np.log1p(support.uses[np.where(leader == NONE, hypotheses, leader)]),
        "first": np.log(support.at_first[hypotheses] + _LEAST_SUPPORT),
        "gain": np.log(support.alone[hypotheses] + _LEAST_SUPPORT),
        "prior": np.log(pool.prior[hypotheses]),
        "guess": guess,  # a word's category by spelling and neighbours alone
        "few": doubt,  # the error of what is learnt from a category's words falls with the root of their number
        "few_guess": doubt * guess,
        **{trait.name.lower(): pool.traits[hypotheses, trait] for trait in Trait},
    }
    factor = sparseness(pool, support)
    return found | {f"sparse_{name}": factor * values for name, values in found.items()}


def is_live(pool: Pool, support: Support) -> Ints:
    """List the hypotheses that get a GP above 0."""
    return ints(np.flatnonzero((support.share >= constants.LEAST_GP) | (pool.guess >= constants.LEAST_GUESS)))


def has_category(pool: Pool) -> Floats:
    """By hypothesis: the factor by which its sentences make it less likely that an unknown word has any category.

    If it has, they parse with that category about as often as the sentences without unknown words do. The chance
    before any sentence is seen is left out, since the fitted weights hold it already.
    """
    chance, words = np.ones(len(pool)), np.flatnonzero(pool.family == Family.NEW_WORD)
    if not len(words):
        return chance
    sentences = {parse.tokens: parse for parse in pool.coverage if parse.sentence.is_evidence}.values()
    known = [parse.is_accepted for parse in sentences if not parse.unknown]
    usual, odd = (sum(known) + 1) / (len(known) + 2), constants.NO_CATEGORY
    tried = Counter(word_key(parse.unknown[0]) for parse in sentences if len(set(parse.unknown)) == 1)
    keys, fitting = pool.side_key[words].tolist(), Counter[int]()
    for number, key in zip(words.tolist(), keys, strict=True):
        instances = pool.instances_of(number)
        graphs = pool.instance_graph[instances[pool.instance_defects[instances] == 1]].tolist()
        fitting[key] = max(fitting[key], len({pool.parses[graph].tokens for graph in graphs}))
    fits, total = (np.array([counts[key] for key in keys]) for counts in (fitting, tried))
    usual = max(usual, odd)  # in a grammar that parses next to nothing, a word's sentences say nothing
    log_odds = (
        math.log((1 - odd) / odd) + fits * math.log(usual / odd) + (total - fits) * math.log((1 - usual) / (1 - odd))
    )
    chance[words] = np.minimum(logistic(log_odds) / (1 - odd), 1)
    return chance


def confidence(pool: Pool, support: Support) -> Floats:
    """Return the GP of each hypothesis that is no edit to a template."""
    gp, live = np.zeros(len(pool)), is_live(pool, support)
    for family in set(pool.family[live].tolist()) - {Family.EDIT}:
        members = live[pool.family[live] == family]
        gp[members] = calibrated(signals(pool, support, members), CONFIDENCE[Family(family)])
    gp[pool.family == Family.NEW_WORD] *= 1 - sparseness(pool, support) * _unseen_category(pool)
    return gp


def _unseen_category(pool: Pool) -> float:
    """Return the chance that a new word is of a category that has no word yet, by Good and Turing's estimate.

    That is the share of the entries that are alone in their category. In a sparse grammar no parse can tell.
    """
    sizes = [each.words for each in pool.word_categories.values()]
    return sizes.count(1) / (sum(sizes) + 1)
