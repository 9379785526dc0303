"""The order of the list, and its grouping into entries with variants."""

import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.graphs.hashing import first_equals, row_keys
from workbench.acquisition.rank.gain import Tried, by_gain
from workbench.acquisition.rank.iteration import Iteration
from workbench.execution.jit import Flags, ints
from workbench.parsing.productions import NONE

FIRST_SCREEN = 20  # the entries whose counts are checked by parsing


class Listing:
    """`order`, `entry` and `group_size` are by position; `position`, `gp` and `score` are by hypothesis."""

    def __init__(self, iteration: Iteration, is_rejected: Flags, harmful: Flags, tried: Tried | None = None) -> None:
        self.iteration, size = iteration, len(iteration.pool)
        self.gp = iteration.gp(ints(np.arange(size)), iteration.cycles)
        order, self.score = iteration.order(harmful), iteration.final_score(harmful)
        order = order[(iteration.pool.is_listed & ~is_rejected)[order]]
        # An entry is the first of its group, whichever hypothesis the group was formed around.
        entry = ints(np.arange(size))
        entry[order] = order[first_equals(row_keys(iteration.leader[order, None]))]
        if iteration.is_calibrated:
            gp = np.where(harmful, np.minimum(self.gp, self.score), self.gp)
            order, self.score, entry = by_gain(iteration.pool, order, entry, gp, iteration.instance_lp, tried or {})
        self.order, self.position = order, np.full(size, NONE)
        self.position[order] = np.arange(len(order))
        self.entry = self.position[entry[order]]
        self.group_size = np.bincount(self.entry)[self.entry]
        self.is_entry = self.entry == np.arange(len(self.entry))

    def bracketed(self) -> list[int]:
        """Return the hypotheses that probably build one of the user's brackets."""
        is_needed = self.iteration.pool.bracketed(self.iteration.instance_lp) >= constants.LIKELY
        return list(self.order[is_needed[self.order]].tolist())

    def first(self) -> list[int]:
        """Return the hypotheses that a person sees first, whether variants are folded or not."""
        firsts = [*self.order[:FIRST_SCREEN].tolist(), *self.order[self.is_entry][:FIRST_SCREEN].tolist()]
        return list(dict.fromkeys(firsts))
