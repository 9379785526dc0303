"""A hash of everything that a kernel's machine code depends on.

It is taken from the objects in memory, by following the names that the bytecode uses. So it changes with a helper or
a constant in another module, and not with comments, line numbers or code that the kernel never reaches.
"""

import dis
import hashlib
import importlib
import os
import sys
from enum import Enum
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite import ir
from numba.core.dispatcher import Dispatcher

from workbench.execution.jit import Deferred

# Their code is identified by name and version.
_LIBRARIES = {"numba", "llvmlite", "numpy", *sys.stdlib_module_names}
_EXACT_REPR = (type(None), type(...), int, float, complex, str, bytes, slice, range, np.generic, np.dtype, ir.Type)


class UnknownDependency(Exception):
    """A kernel uses a value whose changes could not be detected."""


def fingerprint(*values: object) -> str:
    """Hash kernels, numba types and plain values, with all that they refer to and the compiler's versions."""
    description = _Describer().describe((values, _compiler()))
    return hashlib.sha256(ascii(description).encode()).hexdigest()


def _compiler() -> object:
    """The versions of the compiler's parts, and those of numba's settings that can change its output."""
    settings = {
        name: value
        for name, value in sorted(os.environ.items())
        if name.startswith("NUMBA_") and "CACHE" not in name and "THREAD" not in name
    }
    return sys.version, numba.__version__, llvmlite.__version__, np.__version__, settings


class _Describer:
    """Turns values into nested lists of text that are the same in every process."""

    def __init__(self) -> None:
        self._visited: dict[FunctionType, int] = {}

    def describe(self, value: Any) -> object:
        if isinstance(value, Enum):
            return [self.describe(type(value)), value.name]
        if isinstance(value, _EXACT_REPR):
            return [type(value).__name__, value.tobytes() if isinstance(value, np.generic) else "", repr(value)]
        if isinstance(value, np.ndarray):
            return [repr(value.dtype), value.shape, value.strides, hashlib.sha256(value.tobytes()).hexdigest()]
        if isinstance(value, tuple | list):
            return [self.describe(type(value)), *map(self.describe, value)]
        if isinstance(value, set | frozenset):
            return sorted(ascii(self.describe(member)) for member in value)
        if isinstance(value, dict):
            return self.describe(list(value.items()))
        if isinstance(value, numba.types.Type):
            return [type(value).__name__, value.name, self.describe(value.key)]
        return self._definition(value)

    def _definition(self, value: Any) -> object:
        """Describe a kernel, an intrinsic, a function, a class or a module."""
        if isinstance(value, Deferred):
            return self.describe(value.compiled)
        if isinstance(value, Dispatcher):
            return self.describe((value.py_func, dict(sorted(value.targetoptions.items())), value.locals))
        if isinstance(value, CodeType):
            return self._code(value, None)
        if name := _library_name(value):
            return name
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, type) and issubclass(value, tuple | Enum | BaseException):
            return self._class(value)
        if hasattr(value, "__wrapped__"):  # an intrinsic
            return self.describe(value.__wrapped__)
        raise UnknownDependency(repr(value))

    def _class(self, kind: type) -> object:
        members = {name: member.value for name, member in getattr(kind, "__members__", {}).items()}
        layout = getattr(kind, "_fields", ()), getattr(kind, "_field_defaults", {})
        return [kind.__module__, kind.__qualname__, self.describe((layout, members))]

    def _function(self, function: FunctionType) -> object:
        if function in self._visited:
            return self._visited[function]
        self._visited[function] = len(self._visited)
        code, names = function.__code__, _names(function.__code__)
        used = {name: function.__globals__[name] for name in names["global"] if name in function.__globals__}
        used |= {f"import {name}": importlib.import_module(name) for name in names["import"]}
        used |= {f"cell {place}": cell.cell_contents for place, cell in enumerate(function.__closure__ or ())}
        values = {name: _used_part(value, names["attribute"]) for name, value in used.items()}
        header = function.__module__, function.__qualname__, function.__defaults__, function.__kwdefaults__
        return [self.describe((header, values)), self._code(code, function.__doc__)]

    def _code(self, code: CodeType, docstring: str | None) -> object:
        constants = [None if place == 0 and c == docstring else c for place, c in enumerate(code.co_consts)]
        arguments = code.co_argcount, code.co_kwonlyargcount, code.co_flags, code.co_varnames
        return [code.co_code, code.co_exceptiontable, code.co_names, arguments, self.describe(constants)]


def _library_name(value: Any) -> str | None:
    """The full name of a module, class or function that belongs to Python or the compiler."""
    is_module = isinstance(value, ModuleType)
    module = value.__name__ if is_module else getattr(value, "__module__", None) or type(value).__module__
    if module.partition(".")[0] in _LIBRARIES and (is_module or callable(value)) and hasattr(value, "__name__"):
        return f"{module}:{getattr(value, '__qualname__', value.__name__)}"
    return None


def _used_part(value: object, attributes: tuple[str, ...], outer: tuple[ModuleType, ...] = ()) -> object:
    """Reduce a module to the attributes that a function names, as in `simd.LANES`. Other values stay whole."""
    if not isinstance(value, ModuleType) or _library_name(value):
        return value
    members = {} if value in outer else vars(value)
    return {name: _used_part(members[name], attributes, (*outer, value)) for name in attributes if name in members}


@cache
def _names(code: CodeType) -> dict[str, tuple[str, ...]]:
    """The globals, imported modules and attributes that some code names, inner functions included."""
    found: dict[str, set[str]] = {"global": set(), "import": set(), "attribute": set()}
    for instruction in dis.get_instructions(code):
        if instruction.opcode in dis.hasname:
            kind = {"LOAD_GLOBAL": "global", "IMPORT_NAME": "import"}.get(instruction.opname, "attribute")
            found[kind].add(instruction.argval)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            for kind, names in _names(inner).items():
                found[kind].update(names)
    return {kind: tuple(sorted(names)) for kind, names in found.items()}
