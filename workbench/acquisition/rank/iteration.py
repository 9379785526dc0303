"""What any ranker's iteration over the graphs leaves behind."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.graphs.arrays import AND, INSTANCE, Links
from workbench.acquisition.graphs.pool import Pool
from workbench.execution.jit import Flags, Floats, Ints, ints, kernel

# An LP of 1 would make log(1 - GP) infinite, and hide how many sentences are sure of a hypothesis.
_LEAST_DOUBT = 1e-12


class NodeValues(NamedTuple):
    """One graph in one cycle. `cut` is by link: the cycle in which it was deleted, or 0."""

    gp: Floats
    lp: Floats
    cut: Ints


@dataclass(frozen=True)
class Iteration(ABC):
    """The result of a ranker's cycles. Cycle 0 is the initial estimate."""

    is_calibrated: ClassVar[bool] = False  # whether GP is a chance of being right, so that gains can be expected

    pool: Pool
    score: Floats  # by hypothesis; higher is better
    instance_lp: Floats
    history: list[tuple[Ints, Floats]]  # by cycle: the hypotheses that were left, ascending, and their GP
    leader: Ints  # by hypothesis: the entry that it is grouped under, which may be itself
    uses: dict[int, float]  # the expected uses of each hypothesis that several sentences bear out
    sparseness: float  # how far the grammar is from complete, from 0 to 1

    @property
    def cycles(self) -> int:
        return len(self.history) - 1

    def gp(self, hypotheses: Ints, cycle: int) -> Floats:
        left, values = self.history[cycle]
        if not len(left):
            return np.zeros(len(hypotheses))
        places = np.minimum(np.searchsorted(left, hypotheses), len(left) - 1)
        return np.where(left[places] == hypotheses, values[places], 0.0)

    def final_score(self, harmful: Flags) -> Floats:
        """Return the scores, with each hypothesis that lets a bad sentence in put below every likely one."""
        return np.where(harmful, constants.HARMFUL_SCORE * self.score / (1 + self.score), self.score)

    def order(self, harmful: Flags) -> Ints:
        """Return the hypotheses, best first. Ties go by the sum of LP, the number of instances, and the prior."""
        hypothesis, score = self.pool.instance_hypothesis, self.final_score(harmful)
        support, instances = (np.bincount(hypothesis, each, len(score)) for each in (self.instance_lp, None))
        # Sorting by all four is slow, so it is left to those whose scores are equal.
        order = ints(np.argsort(-score, kind="stable"))
        equals_next = np.append(np.diff(score[order]) == 0, False)[: len(score)]
        is_tied = equals_next | np.roll(equals_next, 1)
        tied = order[is_tied]
        order[is_tied] = tied[np.lexsort([-each[tied] for each in (self.pool.prior, instances, support, score)])]
        return order

    @abstractmethod
    def values(self, index: int, cycle: int) -> NodeValues:
        """Return one graph's values in a cycle, replayed from what the cycle before left."""


def certainty(hypothesis: Ints, lp: Floats, size: int) -> Floats:
    """-log(1 - GP) from the instances' LP. It still tells apart hypotheses whose GP rounds to 1."""
    doubt = np.log1p(-np.minimum(lp, 1 - _LEAST_DOUBT))
    return np.abs(np.bincount(hypothesis, doubt, size)).astype(float)


@kernel
def collect_gp(links: Links, gp: Floats, cut: Ints) -> None:
    """From the instances upward: an AND node needs all its daughters, and an OR node any one that is not cut."""
    for node in range(len(links.kind) - 1, -1, -1):
        if links.kind[node] != INSTANCE:
            value = 1.0 if links.kind[node] == AND else 0.0
            for link in range(links.first[node], links.first[node + 1]):
                daughter = 0.0 if cut[link] else gp[links.child[link]]
                value = value * daughter if links.kind[node] == AND else value + daughter * (1 - value)
            gp[node] = value
