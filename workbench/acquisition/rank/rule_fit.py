"""The fit of new rules' and words' weights behind LP: the few that explain the failures best together get their own.

At the outset a hypothesis weighs only its prior. One is *fitted* if the likelihood that it adds, at its best
weight and given all others that are fitted, outweighs that prior. Each cycle fits new ones, refits the
weights, and tries against its rivals each fitted one whose sentences have changed.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import takewhile

import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.rank.posterior import Posterior
from workbench.execution.jit import Flags, Floats, Ints, ints

_MOST_REPLACEMENTS = 3
_MOST_MISSES = 200  # then all odds are computed afresh
_MOST_SENTENCES, _MOST_RIVALS = 60, 300  # that a challenge looks at
_VARIANTS = 30
_LEAST_MOVE = 0.05  # the share of its LP that must have moved, for a hypothesis to be tried again


@dataclass
class Fit:
    """The expected uses of a fitted hypothesis, and its odds."""

    uses: float
    log_odds: float = 0.0  # against doing without it
    variants: dict[int, float] = field(default_factory=dict)  # each with its own log odds, in this one's place
    lp: Floats | None = None  # by pair, when it was last tried against its rivals


class RuleFit:
    """`prior` is by hypothesis: its odds of being a rule of the language. `votes` is by graph."""

    def __init__(self, posterior: Posterior, prior: Floats, votes: Floats, is_lexical: Flags, barred: Flags) -> None:
        self.posterior, self.prior, self.votes = posterior, prior, votes
        self._is_lexical = is_lexical
        self.fitted: dict[int, Fit] = {}
        self._is_shared = (posterior.votes_for(votes) >= constants.LEAST_USES) & ~barred
        self._outcomes: list[frozenset[int]] = []

    def resume(self, uses: Mapping[int, float]) -> None:
        """Take over an earlier fit. Each of its members must then hold its own in the next cycle."""
        for hypothesis, count in uses.items():
            if self._is_shared[hypothesis]:
                self.fitted[hypothesis] = Fit(count)
                self.posterior.boost[hypothesis] = 1 + count / self.prior[hypothesis]
        self.posterior.update()
        self._refit()

    def cycle(self) -> bool:
        """Returns whether another should follow.

        Rivals can replace each other for ever. So the cycles end at the smallest of the sets that recur.
        """
        self._outcomes.append(frozenset(self.fitted))
        hopeful = ints(np.flatnonzero(self._is_shared))
        while len(hopeful := self._add_best(hopeful)):
            self._refit()
        for hypothesis in sorted(self.fitted, key=lambda hypothesis: -self.fitted[hypothesis].uses):
            if self._has_moved(hypothesis):
                self._challenge(hypothesis)
        self._refit()
        outcome = frozenset(self.fitted)
        between = takewhile(outcome.__ne__, reversed(self._outcomes))
        return outcome not in self._outcomes or any(len(other) < len(outcome) for other in between)

    def _has_moved(self, hypothesis: int) -> bool:
        """Whether its sentences are no longer those with which it last held its own."""
        before = self.fitted[hypothesis].lp
        return before is None or np.abs(self.posterior.lp_of(hypothesis) - before).sum() > _LEAST_MOVE * before.sum()

    def _log_odds(self, hypotheses: Ints) -> tuple[Ints, Floats, Floats]:
        """Return those that could be fitted, best first, with their log odds and their uses."""
        hypotheses = hypotheses[self._is_shared[hypotheses] & (self.posterior.boost[hypotheses] == 1)]
        gains, uses = self.posterior.gains(hypotheses, self.prior, self.votes)
        enough = uses >= constants.LEAST_USES
        hypotheses, gains, uses = hypotheses[enough], gains[enough], uses[enough]
        repeats = np.where(self._is_lexical[hypotheses], 1, uses**constants.PRIOR_GROWTH)
        log_odds = constants.EVIDENCE * gains + repeats * np.log(self.prior[hypotheses]) - np.log(uses) / 2
        order = np.argsort(-log_odds, kind="stable")
        return hypotheses[order], log_odds[order], uses[order]

    def _add(self, hypothesis: int, fit: Fit) -> None:
        self.fitted[hypothesis] = fit
        self.posterior.set_boost(hypothesis, 1 + fit.uses / self.prior[hypothesis])

    def _drop(self, hypothesis: int) -> Fit:
        self.posterior.set_boost(hypothesis, 1)
        return self.fitted.pop(hypothesis)

    def _add_best(self, candidates: Ints) -> Ints:
        """Fit the best, and with it any others whose odds it leaves as they were.

        If it fitted any, it returns those that are worth another look in this cycle.
        """
        hypotheses, log_odds, _ = self._log_odds(candidates)
        count, misses = len(self.fitted), 0
        for hypothesis, hoped in zip(hypotheses[log_odds > 0].tolist(), log_odds, strict=False):
            _, now, uses = self._log_odds(ints([hypothesis]))
            if len(now) and now[0] > 0.9 * hoped:
                self._add(hypothesis, Fit(uses[0], now[0]))
            elif (misses := misses + 1) > _MOST_MISSES:
                break
        return np.sort(hypotheses, kind="stable") if len(self.fitted) > count else hypotheses[:0]

    def _refit(self) -> None:
        """Run a step of EM on the fitted weights."""
        posterior = self.posterior
        for hypothesis, fit in self.fitted.items():
            votes = self.votes[posterior.graph[posterior.pairs_of(hypothesis)]]
            fit.uses = max(float(posterior.lp_of(hypothesis) @ votes), 1e-6)
        for hypothesis, fit in self.fitted.items():
            posterior.boost[hypothesis] = 1 + fit.uses / self.prior[hypothesis]
        posterior.update()

    def _rivals(self, hypothesis: int) -> Ints:
        posterior, lp = self.posterior, self.posterior.lp_of(hypothesis)
        count = min(max((lp > constants.OWN_SENTENCE).sum(), 1), _MOST_SENTENCES)
        own_graphs = posterior.graph[posterior.pairs_of(hypothesis)][np.argsort(-lp, kind="stable")[:count]]
        present = np.zeros(len(self.prior), np.uint8)
        for graph in own_graphs:
            present[posterior.hypotheses_in(graph)] += 1  # once, however often it stands there
        return ints(np.flatnonzero(present >= min(2, len(own_graphs))))

    def _challenge(self, hypothesis: int) -> None:
        """Keep a hypothesis only if it beats doing without it, and the best few rivals in its place."""
        rivals = self._rivals(hypothesis)
        self._drop(hypothesis)
        found, log_odds, uses = self._log_odds(rivals)
        if hypothesis not in found or log_odds[found == hypothesis][0] <= 0:
            return
        own = Fit(float(uses[found == hypothesis][0]), float(log_odds[found == hypothesis][0]))
        alike = (found != hypothesis) & (uses >= constants.VARIANT_SHARE * own.uses)
        own.variants = dict(zip(found[alike][:_VARIANTS].tolist(), log_odds[alike].tolist(), strict=False))
        others = found[(found != hypothesis) & (log_odds > 0)][:_MOST_RIVALS]
        # A general rule can hide specific ones that do better together, and those begin with a narrower rival.
        for first in others[:1], found[(found != hypothesis) & (log_odds > 0) & ~alike][:1]:
            taken, total = self._replace(first, others)
            if total > own.log_odds + 1e-6:
                return
            for rival in taken:
                self._drop(rival)
        self._add(hypothesis, own)
        own.lp = self.posterior.lp_of(hypothesis)

    def _replace(self, first: Ints, others: Ints) -> tuple[list[int], float]:
        taken, total = [], 0.0
        for candidates in [first] + [others] * (_MOST_REPLACEMENTS - 1):
            found, log_odds, uses = self._log_odds(candidates)
            if not len(found) or log_odds[0] <= 0:
                break
            self._add(int(found[0]), Fit(uses[0], log_odds[0]))
            taken.append(int(found[0]))
            total += log_odds[0]
        return taken, total
