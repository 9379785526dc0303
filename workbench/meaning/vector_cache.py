"""Vectors on disk, by a hash of what they were made from. A cache that cannot be used only costs time."""

import contextlib
import hashlib
import os
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import platformdirs

from workbench.meaning.letters import Vectors

_FILE = "vectors-1.sqlite"  # another layout gets another number
_MOST_ROWS = 200_000  # about 150 MB. The oldest go first


class VectorCache:
    """The vectors of the model with a `fingerprint`."""

    def __init__(self, fingerprint: str) -> None:
        home = os.environ.get("WORKBENCH_HOME") or platformdirs.user_cache_dir("grammar-workbench", appauthor=False)
        self._path, self._fingerprint = Path(home) / _FILE, fingerprint

    def _key(self, text: str) -> bytes:
        return hashlib.sha256(f"{self._fingerprint}\0{text}".encode(errors="replace")).digest()[:16]

    @contextlib.contextmanager
    def _table(self) -> Iterator[sqlite3.Connection]:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with contextlib.closing(sqlite3.connect(self._path, timeout=1)) as connection, connection:
            connection.execute("CREATE TABLE IF NOT EXISTS vectors (key BLOB UNIQUE, vector BLOB)")
            yield connection

    def read(self, texts: Sequence[str]) -> dict[str, Vectors]:
        found = {}
        with contextlib.suppress(OSError, ValueError, sqlite3.Error), self._table() as table:
            for text in texts:
                if row := table.execute("SELECT vector FROM vectors WHERE key = ?", [self._key(text)]).fetchone():
                    found[text] = np.frombuffer(row[0], np.float16).astype(np.float32)
        return found

    def write(self, vectors: Mapping[str, Vectors]) -> None:
        rows = ((self._key(text), vector.astype(np.float16).tobytes()) for text, vector in vectors.items())
        with contextlib.suppress(OSError, sqlite3.Error), self._table() as table:
            table.executemany("INSERT OR REPLACE INTO vectors VALUES (?, ?)", rows)
            table.execute("DELETE FROM vectors WHERE rowid <= (SELECT max(rowid) FROM vectors) - ?", [_MOST_ROWS])
