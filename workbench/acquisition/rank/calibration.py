"""The calibration: a candidate's GP is a logistic function of its named signals."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.rank.covering import C, Choice, S
from workbench.execution.jit import Floats

Signals = Mapping[str, float]

_LEAST_DOUBT = 1e-2  # beyond it, a larger share says no more
_OF_CHOICES = frozenset({"base", "weight", "uses", "share"})


def calibrated(signals: Mapping[str, Floats], weights: Signals) -> Floats:
    """Return each candidate's GP. Raises ValueError for a weight that names no signal."""
    if unknown := weights.keys() - signals.keys():
        raise ValueError(f"weights for signals that do not exist: {', '.join(sorted(unknown))}")
    log_odds = np.sum([weight * signals[name] for name, weight in weights.items()], axis=0)
    return np.asarray(np.maximum(logistic(log_odds), constants.LEAST_GP))


def choice_signals(choice: Choice[C, S]) -> dict[str, Floats]:
    """Return the signals that the selection gives a chosen candidate, and after it each of its variants.

    base: 1
    weight: its score: its log weight, with the term for the sentences that it takes
    uses: the log of one more than the number of different sentences that it takes
    share: the log odds of its part of exp(score), among the chosen one and the variants
    """
    members = [choice, *choice.variants]
    scores, counts = np.array([each.score for each in members]), np.array([len(each.sentences) for each in members])
    odds = np.exp(scores - scores.max())
    return {
        "base": np.ones(len(members)),
        "weight": scores,
        "uses": np.log1p(counts),
        "share": logit(odds / odds.sum()),
    }


def choice_gp(
    choice: Choice[C, S], weights: Signals, signals_of: Callable[[C], Signals], *, by_chances: bool = False
) -> dict[C, float]:
    """Return the GP of a chosen candidate and its variants. A variant gets at most its weight's part of the former's.

    `signals_of` gives a candidate's own signals. They must be just those that `weights` has beyond `choice_signals`,
    so that a misspelt name in either raises ValueError. A weight may be 0.
    With `by_chances`, it is multiplied by the mean chance that its sentences mean what it gives them.
    """
    members, signals = [each.candidate for each in (choice, *choice.variants)], choice_signals(choice)
    gp = calibrated(signals | _columns(list(map(signals_of, members)), weights), weights)
    if by_chances:
        gp *= [math.fsum(each.sentences.values()) / max(len(each.sentences), 1) for each in (choice, *choice.variants)]
    gp = np.minimum(gp, gp[0] * np.exp(np.minimum(signals["weight"] - choice.score, 0)))
    return dict(zip(members, gp.tolist(), strict=True))


def _columns(rows: Sequence[Signals], weights: Signals) -> dict[str, Floats]:
    names = weights.keys() - _OF_CHOICES
    for row in rows:
        if odd := names ^ row.keys():
            raise ValueError(f"signals without a weight, or weights without a signal: {', '.join(sorted(odd))}")
    return {name: np.array([row[name] for row in rows], float) for name in names}


def logistic(log_odds: Floats) -> Floats:
    return np.asarray(1 / (1 + np.exp(-np.clip(log_odds, -30, 30))))


def logit(share: Floats) -> Floats:
    """Return log odds, bounded at both ends."""
    share = np.clip(share, constants.LEAST_GP, 1 - _LEAST_DOUBT)
    return np.asarray(np.log(share / (1 - share)))
