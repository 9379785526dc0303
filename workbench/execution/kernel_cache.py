"""Compiled kernels on disk.

Each entry is one file, named by its fingerprint and put in place whole. There is no index, so any number of
processes can fill the cache at once. An entry that is missing, damaged or unwritable only costs a compilation.
So does a release of numba in which the internals that this uses have changed.
"""

import contextlib
import hashlib
import os
import pickle
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.registry import CPUDispatcher

from workbench.execution.fingerprint import UnknownDependency, fingerprint
from workbench.execution.time_limit import untimed

MAX_BYTES = 100_000_000  # several versions of every kernel
_FOLDER = "workbench-kernels"
_CHECKSUM_BYTES = 32
_CHANGED_INTERNALS = ImportError, AttributeError, TypeError, ValueError


_on_miss: list[Callable[[], object]] = []


def on_first_miss(action: Callable[[], object]) -> None:
    """Have something done when a kernel is first found to need compiling."""
    _on_miss[:] = [action]


class CachedKernel(CPUDispatcher):  # type: ignore[misc]
    """A numba function that uses this cache. numba's own misses changes outside the function's file."""

    def __init__(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> None:
        super().__init__(function, *arguments, **options)
        self._cache = _KernelCache(self, getattr(self, "_cache", None))

    def compile(self, signature: Any) -> Any:
        with untimed():  # it happens once, and is no fault of the work that came first
            return super().compile(signature)


class _KernelCache:
    """Loads and saves one kernel's machine code, for each signature. numba calls these methods."""

    def __init__(self, kernel: CachedKernel, idle: object) -> None:
        self._kernel, self._idle = kernel, idle

    def __getattr__(self, name: str) -> Any:
        """Whatever else numba asks goes to its own cache, which does nothing."""
        return getattr(self._idle, name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        with contextlib.suppress(*_CHANGED_INTERNALS):
            from numba.core.runtime import rtsys

            rtsys.initialize(context)  # all that machine code needs. `context.refresh` would load the whole compiler
            name = self._entry_name(signature, context.codegen())
            data = _read(name) if name else None
            while data is None and _on_miss:
                _on_miss.pop()()
            return None if data is None else _serializer().rebuild(context, pickle.loads(data))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(*_CHANGED_INTERNALS):
            from numba.core.serialize import dumps

            name = self._entry_name(signature, compiled.codegen)
            if name and not compiled.library.has_dynamic_globals:  # those are addresses in this process
                *rest, environments = _serializer().reduce(compiled)
                # Loading the empty environments of what a kernel calls would import a module of the compiler.
                _write(name, dumps((*rest, tuple(each for each in environments if each.consts))))

    def _entry_name(self, signature: Any, codegen: Any) -> str | None:
        try:
            key = fingerprint(self._kernel, signature, codegen.magic_tuple())
        except UnknownDependency:
            return None
        return f"{self._kernel.__name__}-{key[:32]}"


def _serializer() -> Any:
    """Return numba's conversion of machine code to plain data and back."""
    from numba.core.caching import CompileResultCacheImpl

    return object.__new__(CompileResultCacheImpl)  # its own search for a folder fails where none is writable


def _folders() -> list[Path]:
    """List the cache's folders. Entries are written to the first one that allows it."""
    if numba.config.CACHE_DIR:
        return [Path(numba.config.CACHE_DIR, _FOLDER)]
    beside_code = Path(__file__).parent / "__pycache__"
    return [beside_code / _FOLDER, platformdirs.user_cache_path("grammar-workbench", appauthor=False) / _FOLDER]


def _checksum(name: str, data: bytes) -> bytes:
    return hashlib.sha256(name.encode() + data).digest()


def _read(name: str) -> bytes | None:
    for folder in _folders():
        try:
            content = (folder / name).read_bytes()
        except OSError:
            continue
        checksum, data = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if checksum == _checksum(name, data):  # damaged machine code would crash the process
            with contextlib.suppress(OSError):
                os.utime(folder / name)  # marks it as recently used
            return data
    return None


def _write(name: str, data: bytes) -> None:
    for folder in _folders():
        temporary = folder / f"{secrets.token_hex(8)}.tmp"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            temporary.write_bytes(_checksum(name, data) + data)
            temporary.replace(folder / name)
        except OSError:
            with contextlib.suppress(OSError):
                temporary.unlink()
        else:
            _evict(folder)
            return


def _evict(folder: Path) -> None:
    """Delete the least recently used files that do not fit into MAX_BYTES. Other processes may be doing the same."""
    files = []
    with contextlib.suppress(OSError):
        for path in folder.iterdir():
            with contextlib.suppress(OSError):
                status = path.stat()
                files.append((status.st_mtime_ns, status.st_size, path))
    total = 0
    for _, size, path in sorted(files, reverse=True):
        total += size
        if total > MAX_BYTES:
            with contextlib.suppress(OSError):
                path.unlink()
