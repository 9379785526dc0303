"""How kernels are compiled. numba is loaded only when the first one is needed."""

import contextlib
import functools
import os
import sys
from collections.abc import Callable, Iterator
from importlib import import_module
from types import ModuleType
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from workbench.execution.time_limit import untimed

Ints = NDArray[np.int32]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Hashes = NDArray[np.uint64]

# Inside a kernel, widening an integer saves compiling a helper once more for each width.
wide = cast(Callable[[Any], int], np.int64)

# An unsigned index saves the test for a negative one, which counts in the innermost loops.
index = cast(Callable[[Any], int], np.uint64)

Function = TypeVar("Function", bound=Callable[..., Any])

_DISPATCHERS = "workbench.execution.dispatchers"
_is_uncompiled = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


class Deferred:
    """A function and its compiled form, which `make` gives on first use. Python and kernels can both call it."""

    def __init__(self, function: Callable[..., Any], make: Callable[[], Any]) -> None:
        functools.update_wrapper(self, function)
        self.function, self._make = function, make
        self._made: list[Any] = []

    def __call__(self, *arguments: Any) -> Any:
        if _is_uncompiled:
            return self.function(*arguments)
        return self.compiled(*arguments)

    def __reduce__(self) -> str:
        return self.function.__qualname__

    @property
    def compiled(self) -> Any:
        if not self._made:  # if threads race, the first wins. A lock could deadlock with the compiler's
            with untimed():
                self._made.append(self._make())
        return self._made[0]

    @property
    def is_cold(self) -> bool:
        return not (_is_uncompiled or (self._made and self.compiled.signatures))

    @property
    def _numba_type_(self) -> Any:
        """What numba takes it for, when a kernel names it."""
        return load_compiler().type_of(self.compiled)


def kernel(function: Function) -> Function:
    """Compile a function on first use. It releases the interpreter lock, and its machine code is cached on disk."""
    return cast(Function, Deferred(function, lambda: load_compiler().kernel(function)))


def in_place_kernel(function: Function) -> Function:
    """A `kernel` that makes no array. It then counts no references, which is a quarter of the work in some."""
    return cast(Function, Deferred(function, lambda: load_compiler().in_place_kernel(function)))


def inlined(function: Function) -> Function:
    """A helper that only kernels can call. It must not allocate, so its arrays need no reference counts."""
    return cast(Function, Deferred(function, lambda: load_compiler().inlined(function)))


def intrinsic_in(module: str) -> Callable[[Function], Function]:
    """Mark a helper that compiled kernels replace by the intrinsic of the same name in a module."""

    def deferred(function: Function) -> Function:
        return cast(Function, Deferred(function, lambda: getattr(import_module(module), function.__name__)))

    return deferred


def load_compiler() -> ModuleType:
    """Load numba, if that has not happened yet."""
    return import_module(_DISPATCHERS)


def is_compiler_loaded() -> bool:
    return _DISPATCHERS in sys.modules


@contextlib.contextmanager
def uncompiled() -> Iterator[None]:
    """Run kernels as plain Python during a block: some hundred times slower, but without loading numba.

    It holds for all threads. Only this one is spared numpy's warnings of overflow, which compiled kernels never give.
    """
    global _is_uncompiled
    before, _is_uncompiled = _is_uncompiled, True
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        _is_uncompiled = before


def is_cold(function: Any) -> bool:
    """Whether a kernel has still to be loaded or compiled."""
    return cast(Deferred, function).is_cold


def ints(values: Any) -> Ints:
    return np.ascontiguousarray(values, dtype=np.int32)


def row_starts(sorted_keys: Ints, rows: int) -> Ints:
    """Return the offset of each key's first row in sorted keys, and then the number of rows."""
    return ints(np.searchsorted(sorted_keys, np.arange(rows + 1)))
