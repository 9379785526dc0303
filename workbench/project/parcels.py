"""Packing values for a cluster, so that what is large travels once and is only referred to after that.

These bytes pass between the user's own processes, and never come from a file.
"""

import io
import pickle
import threading
import weakref
import zlib
from collections.abc import Callable, Mapping
from importlib import metadata
from typing import Any

from workbench.grammar.grammar import Grammar
from workbench.parsing.compiled import CompiledGrammar
from workbench.parsing.parser import Parser
from workbench.parsing.tables import Tables
from workbench.parsing.unification.parser import FeatureParser

# Every Parse holds some of these, and so do the values that batches share.
_LARGE = frozenset({Grammar, Tables, CompiledGrammar, FeatureParser, Parser})

# On a worker: the key under which each large value came.
_keys: weakref.WeakKeyDictionary[object, str] = weakref.WeakKeyDictionary()
_unpacking = threading.RLock()


def pack(value: object, key_of: Callable[[object], str | None]) -> bytes:
    """Each large part that `key_of` has a key for is left out."""

    class Packer(pickle.Pickler):
        def persistent_id(self, part: object) -> str | None:
            return key_of(part) if type(part) in _LARGE and part is not value else None

    Packer(file := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(value)
    return zlib.compress(file.getbuffer(), 1)


def unpack(data: bytes, value_of: Callable[[str], object]) -> Any:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, key: str) -> object:
            return value_of(key)

    return Unpacker(io.BytesIO(zlib.decompress(data))).load()


class Parcel:
    """A packed value on a worker, which unpacks it once. It looks small to Dask, which so gives it to all workers."""

    def __init__(self, key: str, data: bytes, version: str) -> None:
        if version != (ours := this_version()):
            raise RuntimeError(f"it has Grammar Workbench {ours}, not {version}")
        self._key, self._data, self._opened = key, data, list[object]()

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_opened": []}

    def value(self, parcels: Mapping[str, "Parcel"]) -> Any:
        with _unpacking:
            if not self._opened:
                self._opened.append(value := unpack(self._data, lambda key: parcels[key].value(parcels)))
                if type(value) in _LARGE:
                    _keys[value] = self._key
            return self._opened[0]


def this_version() -> str:
    return metadata.version("grammar-workbench")


def run_batches(data: bytes, *needed: Parcel) -> bytes:
    """What a worker does. The first parcel holds the function and the value that it shares."""
    parcels = {parcel._key: parcel for parcel in needed}
    function, shared = needed[0].value(parcels)
    batches = unpack(data, lambda key: parcels[key].value(parcels))
    return pack([function(shared, batch) for batch in batches], _keys.get)
