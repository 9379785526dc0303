"""From a hypothesis's standing among its rivals to its GP: how often hypotheses like it hold up.

LP only says which of the explanations that were found is best. The best of a poor lot gets as much as a good one, so
GP also weighs how many sentences bear it out, how well it fits the grammar, and how much else the grammar lacks.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.graphs.pool import Pool
from workbench.acquisition.graphs.proposals import Family, Oddity, word_key
from workbench.acquisition.rank.calibration import calibrated, logistic, logit
from workbench.acquisition.rank.confidence_weights import CONFIDENCE
from workbench.execution.jit import Floats, Ints, ints
from workbench.parsing.productions import NONE

_LEAST_SUPPORT, _LEAST_CLAIM = 1e-2, 1e-3


class Standing(NamedTuple):
    """By hypothesis, what the selection makes of it."""

    share: Floats  # of the repair that it is a form of; if that is not selected, the paper's GP from its LP
    claim: Floats  # above 1 if it is selected, below 1 for a variant, and below a half otherwise
    support: Floats  # the sum of its LP over different sentences
    alone: Floats  # the same, where each sentence's LP is shared out among the hypotheses that it needs together
    first_support: Floats  # `support` before anything was selected
    leader: Ints  # the selected hypothesis whose variant it is, or NONE


def youth(pool: Pool, standing: Standing) -> float:
    """Return how far a grammar is from complete, from 0 to 1.

    It grows with the share of sentences whose failure no selected rule accounts for: they need rare rules, or too many.
    """
    is_rare = (pool.family == Family.RULE) & (standing.leader == NONE)
    lacking = standing.support[is_rare].sum() + standing.support[pool.family == Family.LAST_RESORT].sum()
    share = lacking / max(pool.coverage.total, constants.LEAST_CORPUS)
    return float(np.interp(share, [constants.MATURE, constants.YOUNG], [0, 1]))


def signs(pool: Pool, standing: Standing, hypotheses: Ints) -> dict[str, Floats]:
    """Measure what speaks for some hypotheses. `confidence_weights` explains each measure."""
    share, guess, leader = standing.share[hypotheses], pool.guess[hypotheses], standing.leader[hypotheses]
    repair = np.where(leader == NONE, hypotheses, leader)
    measures = {
        "base": np.ones(len(hypotheses)),
        "share": logit(share),
        "claim": np.log(np.maximum(standing.claim[hypotheses], _LEAST_CLAIM)),
        "uses": np.log1p(standing.support[repair]),
        "first": np.log(standing.first_support[hypotheses] + _LEAST_SUPPORT),
        "prior": np.log(pool.prior[hypotheses]),
        **{oddity.name.lower(): pool.oddities[hypotheses, oddity] for oddity in Oddity},
        "guess": logit(np.where(np.isnan(guess), share, guess)),
        "gain": np.log(standing.alone[hypotheses] + _LEAST_SUPPORT),
    }
    age = youth(pool, standing)
    return measures | {f"young_{name}": age * values for name, values in measures.items()}


def is_live(pool: Pool, standing: Standing) -> Ints:
    """List the hypotheses that get a GP above 0."""
    return ints(np.flatnonzero((standing.share >= constants.LEAST_GP) | (pool.guess >= constants.LEAST_GUESS)))


def has_category(pool: Pool) -> Floats:
    """By hypothesis: the chance that its unknown word belongs to any of the grammar's categories; for others, 1.

    If it does, its sentences parse with that category about as often as the sentences without unknown words do.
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
    chance[words] = logistic(log_odds)
    return chance


def confidence(pool: Pool, standing: Standing) -> Floats:
    """Return the GP of each hypothesis that is no edit to a template."""
    gp, live = np.zeros(len(pool)), is_live(pool, standing)
    for family in set(pool.family[live].tolist()) - {Family.EDIT}:
        members = live[pool.family[live] == family]
        gp[members] = calibrated(signs(pool, standing, members), CONFIDENCE[Family(family)])
    return gp
