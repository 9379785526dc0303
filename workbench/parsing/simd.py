"""Arithmetic on a block of adjacent end positions. Offsets count along the flattened arrays.

These bodies serve uncompiled kernels. Compiled ones get the vector instructions of `simd_code`, with the same results.
"""

from typing import Any

import numpy as np

from workbench.execution.jit import Floats, intrinsic_in

LANES = 8

_intrinsic = intrinsic_in("workbench.parsing.simd_code")


def _block(array: Floats, offset: int) -> Floats:
    return array.reshape(-1)[offset : offset + LANES]


@_intrinsic
def add_products(target: Floats, at: int, factor: float, source: Floats, offset: int) -> None:
    _block(target, at)[:] += factor * _block(source, offset)


@_intrinsic
def keep_best_sums(target: Floats, at: int, term: float, source: Floats, offset: int) -> None:
    block = _block(target, at)
    np.fmax(block, term + _block(source, offset), out=block)


@_intrinsic
def dot(a: Floats, at: int, b: Floats, offset: int) -> float:
    sums = _block(a, at) * _block(b, offset)
    while half := len(sums) // 2:
        sums = sums[:half] + sums[half:]
    return float(sums[0])


@_intrinsic
def lowest_bit(bits: Any) -> int:
    return (int(bits) & -int(bits)).bit_length() - 1
