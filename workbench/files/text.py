"""Text files, however they were saved, and writing them back the same way."""

import contextlib
import itertools
import os
import re
import secrets
import shutil
import unicodedata
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from workbench.files.code_pages import Knows
from workbench.files.decoding import decode_bytes, encoded
from workbench.files.limits import MEGABYTE, SIZE
from workbench.problems import InputError, Problem, refusal

StrPath = str | os.PathLike[str]
TEMPORARY_NAME = re.compile(r"\.workbench-[0-9a-f]+\.tmp")

# Text editors built on Qt also end a line at a paragraph separator.
_LINE_END = re.compile("(\r\n|\r|\n|\u2029)")
# Marks of direction and word breaks, padding, DOS's end of file, and a terminal's colours.
_INVISIBLE = re.compile("[\ufeff\u200b\u2060\u00ad\u200e\u200f\u202a-\u202e\u2066-\u2069\x00\x1a]|\x1b\\[[0-9;]*[mK]")


@dataclass(frozen=True)
class TextFile:
    """A file's text with `\\n` for every line end, and what it takes to write the same bytes again."""

    text: str
    source: str
    encoding: str = "utf-8"
    mark: bytes = b""
    line_ends: tuple[str, ...] = ("\n",)  # the one that the file uses or, where they are mixed, each line's
    warnings: tuple[Problem, ...] = ()
    original: bytes | None = field(default=None, repr=False)  # only where encodings are mixed

    @staticmethod
    def of(text: str, source: str) -> "TextFile":
        return TextFile(_LINE_END.sub("\n", text), source)

    def encode(self, text: str) -> bytes:
        """Encode a revised text in this file's encoding. Lines that it already had keep their line ends."""
        if self.original is not None and text == self.text:
            return self.original
        try:
            return self.mark + encoded(self._with_line_ends(text), self.encoding)
        except UnicodeEncodeError as error:
            character = error.object[error.start]
            line = text.count("\n", 0, text.index(character)) + 1
            message = f"the file's encoding, {self.encoding}, cannot hold {character!r}"
            raise InputError([Problem(self.source, line, message, kind="encoding")]) from None

    def _with_line_ends(self, text: str) -> str:
        usual = Counter(self.line_ends).most_common(1)[0][0]
        if len(self.line_ends) == 1:
            return text.replace("\n", usual)
        ends: defaultdict[str, deque[str]] = defaultdict(deque)
        for line, end in zip(self.text.split("\n"), self.line_ends, strict=False):
            ends[line].append(end)
        *lines, last = text.split("\n")
        return "".join(line + (ends[line].popleft() if ends[line] else usual) for line in lines) + last


@lru_cache(maxsize=2)
def split_lines(text: str) -> list[str]:
    """Return a text's lines, which must not be changed. An edit asks several times for those before and after it."""
    return text.split("\n")


def clean(text: str) -> str:
    """Return text as it is compared: accents composed, and without marks that no editor shows."""
    if text.isascii() and "\0" not in text and "\x1a" not in text and "\x1b" not in text:
        return text
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text))


def read_text(path: StrPath, encoding: str | None = None) -> TextFile:
    return decode(read_bytes(path), os.fspath(path), encoding)


def read_bytes(path: StrPath) -> bytes:
    source, limit = os.fspath(path), SIZE.value * MEGABYTE
    data = bytearray()
    try:
        with Path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            while size <= limit and (block := file.read(MEGABYTE)):  # a pipe has no size until it is read
                data += block
                size = max(size, len(data))
    except (OSError, ValueError) as error:
        cause = "it is a folder" if os.path.isdir(path) else getattr(error, "strerror", error)  # noqa: PTH112
        raise refusal(source, f"cannot read the file: {cause}") from None
    if size > limit:
        raise SIZE.exceeded(source, "the file is larger than")
    return bytes(data)


def decode(data: bytes, source: str, encoding: str | None = None, knows: Knows | None = None) -> TextFile:
    """Decode a file. Unless it is Unicode or `encoding` is given, words that a lexicon `knows` guide the guess."""
    text, encoding, mark, warnings, is_exact = decode_bytes(data, source, encoding, knows)
    ends: tuple[str, ...] = ("\n",)
    if "\r" in text or "\u2029" in text:
        parts = _LINE_END.split(text)
        text, ends = "\n".join(parts[::2]), tuple(parts[1::2])
        ends = ends[:1] if len(set(ends)) == 1 else ends
    return TextFile(text, source, encoding, mark, ends, warnings, None if is_exact else data)


def write_atomically(path: StrPath, data: bytes) -> None:
    """Replace a file whole or not at all, through a symbolic link, keeping its permissions."""
    with writing(path):
        if Path(path).is_char_device() or Path(path).is_fifo():  # such as /dev/null, which must stay what it is
            Path(path).write_bytes(data)
            return
        target = Path(os.path.realpath(path))
        temporary = write_beside(target, data)
        try:
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)


@contextlib.contextmanager
def writing(path: StrPath) -> Iterator[None]:
    """Turn the system's errors into an InputError that names the file."""
    try:
        yield
    except (OSError, ValueError) as error:
        raise refusal(os.fspath(path), f"cannot write the file: {getattr(error, 'strerror', error)}") from None


def write_beside(target: Path, data: bytes) -> Path:
    """Write a temporary file that can be renamed to `target`, and return its path."""
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(0, "it is read-only")
    temporary = target.with_name(f".workbench-{secrets.token_hex(4)}.tmp")
    try:
        with temporary.open("xb") as file:
            if target.exists():  # first, so that a private file's text is never open to others
                _copy_access(target, temporary)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
    except BaseException:
        if os.path.lexists(temporary):
            temporary.unlink()
        raise
    return temporary


def copy_name(path: Path, tag: str, keep_suffix: bool = True) -> Path:
    """Return an unused name for a copy: `a.mine-1.cfg`, or `a.cfg.mine-1`, which no folder counts as a grammar file."""
    stem, suffix = (path.stem, path.suffix) if keep_suffix else (path.name, "")
    names = (path.with_name(f"{stem}.{tag}-{number}{suffix}") for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def _copy_access(source: Path, target: Path) -> None:
    """Copy owner, group and mode, as far as this user and the disk allow."""
    status = source.stat()
    for owner in (status.st_uid, -1) if hasattr(os, "chown") else ():
        with contextlib.suppress(OSError):
            os.chown(target, owner, status.st_gid)
    with contextlib.suppress(PermissionError):
        shutil.copymode(source, target)
