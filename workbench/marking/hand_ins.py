"""What a class handed in, as a tree of files. A zip archive counts as a folder, and is never unpacked to disk."""

import contextlib
import io
import os
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from workbench.files.folders import HIDDEN, files_below, in_order
from workbench.files.limits import MEGABYTE, SIZE, SUBMISSION_SIZE
from workbench.files.text import read_bytes
from workbench.problems import InputError, refusal

_CLUTTER = re.compile(r"thumbs\.db|desktop\.ini|.*~", re.IGNORECASE)
_DEEPEST_ZIP = 2  # a class's archive may hold one for each student
_DEEPEST_FOLDER, _MOST_MEMBERS = 40, 10_000  # of one archive
_UTF8_FLAG, _ENCRYPTED_FLAG = 0x800, 0x1


@dataclass(frozen=True, eq=False)
class File:
    """`source` is its path, which goes on through an archive. `read` raises InputError."""

    source: str
    read: Callable[[], bytes]

    @property
    def name(self) -> str:
        return Path(self.source).name


@dataclass(eq=False)
class Folder:
    """A folder or an archive. It has an `error` if it could not be listed."""

    source: str
    members: list["File | Folder"] = field(default_factory=list)
    error: InputError | None = None

    def files(self) -> Iterator[File]:
        """Yield all files below it."""
        for member in self.members:
            yield from member.files() if isinstance(member, Folder) else [member]

    def add(self, parts: Sequence[str], member: "File | Folder | None") -> None:
        """Put a member into the subfolder with these names, which is made if need be."""
        folder = self
        for part in parts[:_DEEPEST_FOLDER]:
            source = str(Path(folder.source, part))
            # Paths come sorted, so a folder that is there already is mostly the last member.
            found = next((m for m in reversed(folder.members) if isinstance(m, Folder) and m.source == source), None)
            if found is None:
                folder.members.append(found := Folder(source))
            folder = found
        folder.members += [member] if member else []


def hand_in_at(path: str) -> File | Folder:
    """List a file, an archive or a folder. What goes wrong is kept with the member that it concerns."""
    if not os.path.isdir(path):  # noqa: PTH112  # it takes any name
        return _on_disk(path)
    try:
        names = in_order([entry.name for entry in Path(path).iterdir() if not _CLUTTER.fullmatch(entry.name)])
    except OSError as error:
        return Folder(path, error=refusal(path, f"cannot read the folder: {error.strerror}"))
    paths = (str(Path(path, name)) for name in names)
    return Folder(path, [_subfolder(each) if os.path.isdir(each) else _on_disk(each) for each in paths])  # noqa: PTH112


def _subfolder(path: str) -> Folder:
    folder = Folder(path)
    try:
        for file in files_below(path):
            if not _CLUTTER.fullmatch(file.name):
                folder.add(file.relative_to(path).parts[:-1], _on_disk(str(file)))
    except InputError as error:
        folder.error = error
    return folder


def _on_disk(path: str) -> File | Folder:
    return _opened(File(path, partial(_read_file, path)), depth=0)


def _read_file(path: str) -> bytes:
    with contextlib.suppress(OSError, ValueError):  # reading says what is wrong
        size = Path(path).stat().st_size
        if not Path(path).is_file():
            raise refusal(path, "this is no ordinary file, and reading it might never end")
        _check_size(path, size)
    return read_bytes(path)


def _check_size(source: str, size: int) -> None:
    # A reader of rules cannot be stopped at every point, so the size must bound its time. These hold other things.
    limit = SIZE if source.lower().endswith((".zip", ".ipynb", ".pdf", ".docx")) else SUBMISSION_SIZE
    if size > limit.value * MEGABYTE:
        raise limit.exceeded(source, "the file is larger than")


def _is_zip(source: str) -> bool:
    return source.lower().endswith(".zip")


def _opened(file: File, depth: int) -> File | Folder:
    """Return an archive as a folder, and any other file as it is."""
    if not _is_zip(file.source) or depth == _DEEPEST_ZIP:
        return file
    try:
        return _archive(file, depth)
    except InputError as error:
        return Folder(file.source, error=error)


def _archive(file: File, depth: int) -> Folder:
    data = file.read()
    with _unpacking(file.source):
        archive = zipfile.ZipFile(io.BytesIO(data))
    if len(archive.infolist()) > _MOST_MEMBERS:
        raise refusal(file.source, f"the archive holds more than {_MOST_MEMBERS:,} files")
    if sum(entry.file_size for entry in archive.infolist()) > SIZE.value * MEGABYTE:
        raise SIZE.exceeded(file.source, "unpacked, the archive is larger than")
    entries: dict[str, list[zipfile.ZipInfo]] = {}
    for entry in archive.infolist():
        parts = [part for part in re.split(r"[/\\]", _name_of(entry)) if part not in ("", ".", "..")]
        if parts and not any(part.startswith(HIDDEN) or _CLUTTER.fullmatch(part) for part in parts):
            entries.setdefault("/".join(parts), []).append(entry)
    folder = Folder(file.source)
    for name in in_order(list(entries)):
        source, parts, entry = f"{file.source}/{name}", name.split("/"), entries[name][-1]
        if entry.is_dir():
            folder.add(parts, None)
        else:
            folder.add(parts[:-1], _opened(File(source, partial(_read_entry, archive, entry, source)), depth + 1))
    return folder


def _name_of(entry: zipfile.ZipInfo) -> str:
    """macOS writes names in UTF-8 without saying so."""
    with contextlib.suppress(UnicodeError):
        return entry.filename if entry.flag_bits & _UTF8_FLAG else entry.filename.encode("cp437").decode()
    return entry.filename


def _read_entry(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, source: str) -> bytes:
    if entry.flag_bits & _ENCRYPTED_FLAG:
        raise refusal(source, "the archive needs a password")
    _check_size(source, entry.file_size)
    with _unpacking(source), archive.open(entry) as member:
        return member.read(entry.file_size)


@contextlib.contextmanager
def _unpacking(source: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # each way of compressing has errors of its own
        raise refusal(source, f"the zip archive cannot be read: {error}") from None
