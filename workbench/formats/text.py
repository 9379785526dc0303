"""Text files, however they were saved, and writing them back the same way."""

import codecs
import os
import re
import secrets
import shutil
import unicodedata
from collections import Counter, defaultdict, deque
from dataclasses import dataclass
from pathlib import Path

from workbench.problems import InputError, Problem, refusal

StrPath = str | os.PathLike[str]

# UTF-32's little-endian mark begins like UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# Text editors built on Qt also end a line at a paragraph separator.
_LINE_END = re.compile("(\r\n|\r|\n|\u2029)")
_INVISIBLE = re.compile("[\ufeff\u200b\u2060\u00ad\u200e\u200f\x1a]")


@dataclass(frozen=True)
class TextFile:
    """A file's text with `\\n` for every line end, and what it takes to write the same bytes again."""

    text: str
    source: str
    encoding: str = "utf-8"
    mark: bytes = b""
    line_ends: tuple[str, ...] = ("\n",)  # the one that the file uses or, where they are mixed, each line's
    warnings: tuple[Problem, ...] = ()

    @staticmethod
    def of(text: str, source: str) -> "TextFile":
        return TextFile(_LINE_END.sub("\n", text), source)

    def encode(self, text: str) -> bytes:
        """A revised text in this file's encoding. Lines that it already had keep their line ends."""
        try:
            return self.mark + self._with_line_ends(text).encode(self.encoding)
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


def clean(text: str) -> str:
    """Text as it is compared: accents composed, and without marks that no editor shows."""
    return text if text.isascii() else unicodedata.normalize("NFC", _INVISIBLE.sub("", text))


def read_text(path: StrPath, encoding: str | None = None) -> TextFile:
    source = os.fspath(path)
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        cause = "it is a folder" if Path(path).is_dir() else error.strerror
        raise refusal(source, f"cannot read the file: {cause}") from None
    return decode(data, source, encoding)


def decode(data: bytes, source: str, encoding: str | None = None) -> TextFile:
    """A byte-order mark decides; then `encoding`; then the bytes, with a warning if that is a guess."""
    mark = next((mark for mark in _MARKS if data.startswith(mark)), b"")
    data = data[len(mark) :]
    certain = _MARKS.get(mark) or encoding or _unicode_encoding(data)
    encoding = certain or _code_page(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise refusal(source, f"there is no text encoding named {encoding!r}") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise refusal(source, f"this line is not valid {encoding}", line) from None
    if "\0" in text:
        raise refusal(source, "this is not a text file", text.count("\n", 0, text.index("\0")) + 1)
    ends: tuple[str, ...] = ("\n",)
    if "\r" in text or "\u2029" in text:
        parts = _LINE_END.split(text)
        text, ends = "\n".join(parts[::2]), tuple(parts[1::2])
        ends = ends[:1] if len(set(ends)) == 1 else ends
    warnings = () if certain else _guess_warning(text, source, encoding)
    return TextFile(text, source, encoding, mark, ends, warnings)


def _unicode_encoding(data: bytes) -> str | None:
    """UTF-16 without a mark shows by the zero halves of its spaces and line ends."""
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if len(data) % 2 == 0 and max(even, odd) > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8" if _round_trips(data, "utf-8") else None


def _code_page(data: bytes) -> str:
    """Western text has lone accented letters; other scripts have runs of high bytes."""
    lines = [line for line in data.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:2000])
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    if runs and sum(runs) > 2 * len(runs):
        from charset_normalizer import from_bytes  # slow to import, and rarely needed

        for match in from_bytes(sample):
            if _round_trips(data, match.encoding):
                return match.encoding
    # Old Macs put their small accented letters where Windows has punctuation or nothing.
    if re.search(rb"[a-z][\x81\x87-\x89\x8d-\x90\x98\x99\x9d\x9f]", sample):
        return "mac-roman"
    return "cp1252" if _round_trips(data, "cp1252") else "latin-1"


def _round_trips(data: bytes, encoding: str) -> bool:
    try:
        return data.decode(encoding).encode(encoding) == data
    except UnicodeError:
        return False


def _guess_warning(text: str, source: str, encoding: str) -> tuple[Problem, ...]:
    """Shows the first word that the guess decides. A guess that touches only comments changes nothing."""
    for number, line in enumerate(text.split("\n"), 1):
        if not line.isascii() and not line.lstrip().startswith("#"):
            word = next((word for word in line.split() if not word.isascii()), line)
            message = f"not UTF-8, so read as {encoding}: {word[:40]}. If that is wrong, give --encoding"
            return (Problem(source, number, message, "warning", "encoding"),)
    return ()


def write_atomically(path: StrPath, data: bytes) -> None:
    """Replace a file whole or not at all, through a symbolic link, keeping its permissions."""
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".workbench-{secrets.token_hex(4)}.tmp")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(0, "it is read-only")
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise refusal(os.fspath(path), f"cannot write the file: {error.strerror}") from None
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()
