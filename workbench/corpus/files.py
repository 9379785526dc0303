"""A corpus's files as bytes. Reading them takes no options and no grammar, so it is done once."""

import hashlib
import os
import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from pathlib import Path
from stat import S_ISREG
from typing import Any, TypeVar

from workbench.corpus.readers.assist.recognition import SAMPLE, begins_like_assist
from workbench.files.folders import files_below
from workbench.files.limits import MEGABYTE, SIZE
from workbench.files.text import StrPath, read_bytes
from workbench.problems import InputError

T = TypeVar("T")

# What lies beside the corpus in a folder: notes on it, grammars, programs, media, backups, and our own copies.
_NO_CORPUS = re.compile(
    r"(?:readme|licen[cs]e|copying|copyright|changelog|makefile)(?:\.\w+)*|desktop\.ini|thumbs\.db|.*~"
    r"|.*\.(?:[pf]?cfg|workbench|py|sh|pl|ipynb|toml|ini|log|bak|orig|rej|tmp|pdf|png|jpe?g|svg|wav|mp[34]|zip|gz)"
    r"|.*\.(?:mine|theirs)-[0-9]+(?:\.\w+)?",
    re.IGNORECASE,
)
_SMALLEST_FILE = 1000  # bytes that count towards the limit, so that a whole disk is refused in good time


@dataclass(frozen=True, eq=False)
class Member:
    """One file of a corpus: its name and its bytes."""

    source: str
    data: bytes = field(repr=False)
    _cache: dict[str, tuple[Hashable, Any]] = field(default_factory=dict, repr=False)

    def cached(self, name: str, key: Hashable, compute: Callable[[], T]) -> T:
        """Cache a slow result that does not depend on the grammar. It is computed again only when `key` changes."""
        entry = self._cache.get(name)
        if entry is None or entry[0] != key:
            entry = self._cache[name] = key, compute()
        value: T = entry[1]
        return value


@dataclass(frozen=True)
class CorpusFiles:
    """A file, or the files below a folder. Two are equal when their names and bytes are, which is quick to tell."""

    source: str
    digest: str
    members: tuple[Member, ...] = field(compare=False, repr=False)
    is_folder: bool = False
    skipped: tuple[str, ...] = ()


def read_corpus_files(path: StrPath) -> CorpusFiles:
    source = os.fspath(path)
    if not os.path.isdir(source):  # noqa: PTH112  # unlike Path's, it takes "" and overlong names for missing files
        return _files_of(source, [Member(source, read_bytes(path))])
    members, skipped, room = [], [], SIZE.value * MEGABYTE
    for file in files_below(source):
        if _is_beside_corpus(file):
            skipped.append(str(file))
            room -= _SMALLEST_FILE
        else:
            members.append(Member(str(file), read_bytes(file)))
            room -= max(len(members[-1].data), _SMALLEST_FILE)
        if room < 0:
            raise SIZE.exceeded(source, "the folder's files together are larger than")
    return _files_of(source, members, is_folder=True, skipped=tuple(skipped))


def stamp(path: StrPath) -> object:
    """A value that changes whenever a file, or a file below a folder, does. None if there is nothing to read."""
    try:
        if Path(path).is_dir():
            return tuple((file, stamp(file)) for file in files_below(Path(path)) if not _is_beside_corpus(file))
        status = Path(path).stat()
    except (OSError, ValueError, InputError):
        return None
    return (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns) if S_ISREG(status.st_mode) else ()


def _is_beside_corpus(file: Path) -> bool:
    return not file.is_file() or (bool(_NO_CORPUS.fullmatch(file.name)) and not _is_assist_log(file))


def _is_assist_log(file: Path) -> bool:
    if file.suffix.lower() != ".log":
        return False
    try:
        with file.open("rb") as log:
            return begins_like_assist(log.read(SAMPLE))
    except OSError:
        return False


def _files_of(
    source: str, members: list[Member], is_folder: bool = False, skipped: tuple[str, ...] = ()
) -> CorpusFiles:
    digest = hashlib.sha256()
    for member in members:
        digest.update(ascii((member.source, len(member.data))).encode())
        digest.update(member.data)
    return CorpusFiles(source, digest.hexdigest(), tuple(members), is_folder, skipped)
