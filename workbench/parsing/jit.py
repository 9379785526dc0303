"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Hashes = NDArray[np.uint64]

# Inside a kernel, widening an integer saves compiling a helper once more for each width.
wide = cast(Callable[[Any], int], np.int64)

# An unsigned index saves the test for a negative one, which counts in the innermost loops.
index = cast(Callable[[Any], int], np.uint64)

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, release the interpreter lock, and keep the machine code on disk if possible.

    numba notices changes to a kernel's own file only. After editing one that other files call, run
    `make clean-kernels`.
    """
    try:
        return cast(Function, numba.njit(function, nogil=True, cache=True, **_OPTIONS))
    except RuntimeError:  # no folder for the cache can be written
        return cast(Function, numba.njit(function, nogil=True, **_OPTIONS))


def inlined(function: Function) -> Function:
    """A helper that only kernels can call. It must not allocate, so its arrays need no reference counts."""
    return cast(Function, numba.njit(function, _nrt=False, forceinline=True, no_cpython_wrapper=True, **_OPTIONS))


def is_cold(function: Any) -> bool:
    """Whether a kernel has still to be loaded or compiled."""
    return not getattr(function, "signatures", True)


def ints(values: Any) -> Ints:
    return np.ascontiguousarray(values, dtype=np.int32)


def row_starts(sorted_keys: Ints, rows: int) -> Ints:
    """Where each key's run begins, and then where the last one ends."""
    return ints(np.searchsorted(sorted_keys, np.arange(rows + 1)))
