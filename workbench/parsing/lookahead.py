"""Where an item can stand in a parse of a whole sentence. A chart for only such parses leaves it out elsewhere.

A set of seeds' items is one integer. Items share its bits, so it may seem to hold further ones, which only costs time.
"""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from workbench.execution.jit import Flags, Ints, inlined, ints, kernel, row_starts, wide
from workbench.parsing.productions import NONE

if TYPE_CHECKING:
    from workbench.parsing.tables import Tables

Sets = NDArray[np.int64]

_BITS = 62
SENTENCE_END = 1 << _BITS
NO_LOOKAHEAD: Sets = np.zeros((2, 0), np.int64)


@inlined
def bit_of(item: int) -> int:
    return 1 << wide(item) % _BITS


def lookahead(tables: "Tables", root: int) -> Sets:
    """By item, what can come next if it starts at the first token; and in a second row, if it starts later."""
    is_binary, is_built = tables.structure.right != NONE, tables.structure.left != NONE
    parent, left, right = (each[is_binary] for each in (tables.parent, tables.structure.left, tables.structure.right))
    links = [np.concatenate(pair) for pair in zip(tables.links[:2], tables.cycle_links[:2], strict=True)]
    first, following = np.zeros((2, len(tables.symbols)), np.int64)
    first[tables.lexicon.item] = 1 << tables.lexicon.item.astype(np.int64) % _BITS
    _spread(first, [left, links[0]], [parent, links[1]])
    following[root] = SENTENCE_END
    np.bitwise_or.at(following, left, first[right])
    _spread(following, [parent, links[1]], [right, links[0]])
    is_later = np.zeros_like(first)
    is_later[right] = 1
    _spread(is_later, [tables.parent[is_built]], [tables.structure.left[is_built]])
    return np.stack([following, following * is_later])


def _spread(sets: Sets, sources: list[Ints], targets: list[Ints]) -> None:
    """Add each source's set to its target's, until none grows."""
    source, target = np.concatenate(sources), np.concatenate(targets)
    order = np.argsort(source, kind="stable")
    _spread_along(sets, row_starts(source[order], len(sets)), ints(target[order]), np.flatnonzero(sets), sets != 0)


@kernel
def _spread_along(sets: Sets, first: Ints, targets: Ints, given: Sets, is_queued: Flags) -> None:
    queue, done, size = np.empty(len(sets), np.int64), 0, len(given)  # a ring
    for place in range(size):
        queue[place] = given[place]
    while done < size:
        item = queue[done % len(queue)]
        done, is_queued[item] = done + 1, False
        for edge in range(first[item], first[item + 1]):
            target = targets[edge]
            if sets[item] & ~sets[target]:
                sets[target] |= sets[item]
                if not is_queued[target]:
                    queue[size % len(queue)], is_queued[target] = target, True
                    size += 1
