"""Which hypotheses are worth a probability of their own: the few that explain the failures best together.

At the outset a hypothesis weighs only its prior. One is *held* if the likelihood that it adds, at its best
weight and given all others that are held, outweighs that prior. Each cycle takes up new ones, refits the
weights, and tries each held one against its rivals.
"""

from dataclasses import dataclass, field

import numpy as np

from workbench.acquisition.posterior import Posterior
from workbench.parsing.jit import Flags, Floats, Ints, ints

# A PCFG ignores context, so sentences that share a construction also share its errors, and their evidence is not
# independent. It is therefore discounted, and a rule's prior counts as often as this power of its uses.
_EVIDENCE, _PRIOR_GROWTH = 0.6, 0.3
_LEAST_USES = 1.5  # what one sentence alone wants stays at its prior
_MOST_REPLACEMENTS = 3
_CLAIMED = 0.3  # the LP from which a sentence counts as a hypothesis's own
_MOST_MISSES = 200  # then all odds are computed afresh
_MOST_CLAIMED, _MOST_RIVALS = 60, 300  # that a challenge looks at
_VARIANTS = 30
_VARIANT_SHARE = 0.6  # of a held hypothesis's uses that a rival must be able to take


@dataclass
class Held:
    uses: float
    log_odds: float = 0.0  # against doing without it
    variants: dict[int, float] = field(default_factory=dict)  # each with its own log odds, in this one's place


class Selection:
    """`prior` is by hypothesis: its odds of being a rule of the language. `votes` is by graph."""

    def __init__(self, posterior: Posterior, prior: Floats, votes: Floats, is_lexical: Flags, barred: Flags) -> None:
        self.posterior, self.prior, self.votes = posterior, prior, votes
        self._is_lexical = is_lexical
        self.held: dict[int, Held] = {}
        self._all_graphs = ints(np.arange(len(votes)))
        self._is_shared = np.bincount(posterior.forest.hypothesis, votes[posterior.graph], len(prior)) >= _LEAST_USES
        self._is_shared &= ~barred
        posterior.update(self._all_graphs)

    def cycle(self) -> bool:
        """Returns whether the held hypotheses changed."""
        before = set(self.held)
        while self._take_up():
            self._refit()
        for hypothesis in sorted(self.held, key=lambda hypothesis: -self.held[hypothesis].uses):
            self._challenge(hypothesis)
        self._refit()
        return set(self.held) != before

    def _log_odds(self, hypotheses: Ints) -> tuple[Ints, Floats, Floats]:
        """Of those that could be held, best first: their log odds and their uses."""
        hypotheses = hypotheses[self._is_shared[hypotheses] & (self.posterior.boost[hypotheses] == 1)]
        gains, uses = self.posterior.gains(hypotheses, self.prior, self.votes)
        enough = uses >= _LEAST_USES
        hypotheses, gains, uses = hypotheses[enough], gains[enough], uses[enough]
        repeats = np.where(self._is_lexical[hypotheses], 1, uses**_PRIOR_GROWTH)
        log_odds = _EVIDENCE * gains + repeats * np.log(self.prior[hypotheses]) - np.log(uses) / 2
        order = np.argsort(-log_odds, kind="stable")
        return hypotheses[order], log_odds[order], uses[order]

    def _hold(self, hypothesis: int, held: Held) -> None:
        self.held[hypothesis] = held
        self.posterior.set_boost(hypothesis, 1 + held.uses / self.prior[hypothesis])

    def _drop(self, hypothesis: int) -> Held:
        self.posterior.set_boost(hypothesis, 1)
        return self.held.pop(hypothesis)

    def _take_up(self) -> bool:
        """Hold the best, and with it any others whose odds it leaves as they were."""
        hypotheses, log_odds, _ = self._log_odds(ints(np.arange(len(self.prior))))
        count, misses = len(self.held), 0
        for hypothesis, hoped in zip(hypotheses[log_odds > 0].tolist(), log_odds, strict=False):
            _, now, uses = self._log_odds(ints([hypothesis]))
            if len(now) and now[0] > 0.9 * hoped:
                self._hold(hypothesis, Held(uses[0], now[0]))
            elif (misses := misses + 1) > _MOST_MISSES:
                break
        return len(self.held) > count

    def _refit(self) -> None:
        """A step of EM on the held weights."""
        posterior = self.posterior
        for hypothesis, held in self.held.items():
            stakes = posterior.stakes_of(hypothesis)
            held.uses = max(float(posterior.lp[stakes] @ self.votes[posterior.graph[stakes]]), 1e-6)
            posterior.boost[hypothesis] = 1 + held.uses / self.prior[hypothesis]
        posterior.update(self._all_graphs)

    def _rivals(self, hypothesis: int) -> Ints:
        posterior, stakes = self.posterior, self.posterior.stakes_of(hypothesis)
        claimed = posterior.graph[stakes[np.argsort(-posterior.lp[stakes])[:_MOST_CLAIMED]]][
            : max((posterior.lp[stakes] > _CLAIMED).sum(), 1)
        ]
        first, present = posterior.forest.stake_first, np.zeros(len(self.prior), np.int32)
        for graph in claimed:
            present[posterior.forest.hypothesis[first[graph] : first[graph + 1]]] += 1
        return ints(np.flatnonzero(present >= min(2, len(claimed))))

    def _challenge(self, hypothesis: int) -> None:
        """Keep a hypothesis only if it beats doing without it, and the best few rivals in its place."""
        rivals = self._rivals(hypothesis)
        self._drop(hypothesis)
        found, log_odds, uses = self._log_odds(rivals)
        if hypothesis not in found or log_odds[found == hypothesis][0] <= 0:
            return
        own = Held(float(uses[found == hypothesis][0]), float(log_odds[found == hypothesis][0]))
        alike = (found != hypothesis) & (uses >= _VARIANT_SHARE * own.uses)
        own.variants = dict(zip(found[alike][:_VARIANTS].tolist(), log_odds[alike].tolist(), strict=False))
        others = found[(found != hypothesis) & (log_odds > 0)][:_MOST_RIVALS]
        # A general rule can hide specific ones that do better together, and those begin with a narrower rival.
        for first in others[:1], found[(found != hypothesis) & (log_odds > 0) & ~alike][:1]:
            taken, total = self._replace(first, others)
            if total > own.log_odds + 1e-6:
                return
            for rival in taken:
                self._drop(rival)
        self._hold(hypothesis, own)

    def _replace(self, first: Ints, others: Ints) -> tuple[list[int], float]:
        taken, total = [], 0.0
        for candidates in [first] + [others] * (_MOST_REPLACEMENTS - 1):
            found, log_odds, uses = self._log_odds(candidates)
            if not len(found) or log_odds[0] <= 0:
                break
            self._hold(int(found[0]), Held(uses[0], log_odds[0]))
            taken.append(int(found[0]))
            total += log_odds[0]
        return taken, total
