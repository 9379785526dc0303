"""Which hypotheses have the evidence to be accepted without a person."""

import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.graphs.proposals import Family
from workbench.acquisition.rank.listing import Listing
from workbench.execution.jit import Flags, Floats

_SLACK = 0.4  # uses are expected counts, so three sentences give a little under 3


def is_borne_out(listing: Listing, min_sentences: int, min_confidence: float | None) -> Flags:
    """By hypothesis: whether it has enough GP, and enough different sentences that need it.

    One sentence's lone demand for a rule is how noise looks. An unknown word needs some category anyway, and a gold
    tree vouches for its words, and counts as one sentence more for its rules. A closed class takes no word.
    """
    iteration, family = listing.iteration, listing.iteration.pool.family
    for_rules = constants.SAFE_RULE + iteration.sparseness * (constants.SAFE_SPARSE_RULE - constants.SAFE_RULE)
    least_gp = np.select(
        [family == Family.EDIT, family == Family.NEW_WORD], [constants.SAFE_EDIT, constants.SAFE_WORD], for_rules
    )
    uses = (family == Family.ATTESTED) * 1.0
    uses[list(iteration.uses)] += list(iteration.uses.values())
    is_word = (family == Family.NEW_WORD) | ((family == Family.ATTESTED) & iteration.pool.is_lexical)
    is_confident = listing.gp >= (least_gp if min_confidence is None else min_confidence)
    is_safe = is_confident & (is_word | (uses >= min_sentences - _SLACK)) & (iteration.pool.openness == 1)
    if min_confidence is None:
        entries = listing.order[listing.is_entry]
        words = entries[(is_safe & (family == Family.NEW_WORD))[entries]]
        is_safe[words] = are_safe_together(listing.gp[words])
    return np.asarray(is_safe)


def are_safe_together(gp: Floats) -> Flags:
    """Take the surest words, as many as keep their mean GP high enough. Equally sure ones are taken all or none."""
    values, counts = (column[::-1] for column in np.unique(gp, return_counts=True))
    taken = values[np.cumsum(values * counts) >= constants.SAFE_WORDS * np.cumsum(counts)]
    return np.asarray(gp >= taken.min(initial=np.inf))
