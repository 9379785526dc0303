"""Handing functions to numba. Importing this loads numba, which takes longer than a small `check`."""

from collections.abc import Callable
from typing import Any

import numba
from numba.core.registry import CPUDispatcher, cpu_target

from workbench.execution.kernel_cache import CachedKernel

_OPTIONS: dict[str, object] = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Any:
    return CachedKernel(function, locals={}, targetoptions=_OPTIONS | {"nogil": True})


def in_place_kernel(function: Callable[..., Any]) -> Any:
    return CachedKernel(function, locals={}, targetoptions=_OPTIONS | {"nogil": True, "_nrt": False})


def inlined(function: Callable[..., Any]) -> Any:
    options = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return _Helper(function, locals={}, targetoptions=_OPTIONS | options)


def type_of(function: object) -> Any:
    """Return numba's type for one of its functions or intrinsics."""
    cpu_target.typing_context.refresh()  # an intrinsic may have been made since numba last looked
    return cpu_target.typing_context.resolve_value_type(function)


class _Helper(CPUDispatcher):  # type: ignore[misc]
    """Takes every integer as 64 bits. numba would compile it once more for each width, and for each constant."""

    def get_call_template(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        return super().get_call_template(tuple(map(_widened, arguments)), keywords)


def _widened(kind: Any) -> Any:
    if isinstance(kind, numba.types.Tuple | numba.types.UniTuple):
        return numba.types.Tuple(tuple(map(_widened, kind)))
    kind = numba.types.unliteral(kind)
    return numba.types.int64 if kind == numba.types.int32 else kind
