import codecs
import os

import pytest

import workbench as wb
from tests.support import needs_links, needs_modes
from workbench.files.text import decode, read_text, write_atomically

SPANISH = "S -> 'el' 'niño' 'comió'\nA -> 'x'\n"
RUSSIAN = "S -> 'программа' 'открывает' 'новый' 'файл'\nS -> 'это' 'очень' 'простое' 'правило'\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("text", "encoding", "mark"),
    [
        (SPANISH, "utf-8", b""),
        (SPANISH, "utf-8", codecs.BOM_UTF8),
        (SPANISH, "utf-16-le", codecs.BOM_UTF16_LE),
        (SPANISH, "utf-16-be", codecs.BOM_UTF16_BE),
        (SPANISH, "utf-16-le", b""),
        (RUSSIAN, "utf-16-be", b""),
        (SPANISH, "utf-32-le", codecs.BOM_UTF32_LE),
        (SPANISH, "cp1252", b""),
        ("A -> 'café' | 'très'\n", "mac-roman", b""),
        (RUSSIAN, "cp1251", b""),
    ],
)
def test_files_are_read_and_written_back_as_they_were(text, encoding, mark, end):
    data = mark + text.replace("\n", end).encode(encoding)
    file = decode(data, "f")
    assert file.text == text
    assert file.encode(text + "B -> A\n") == data + f"B -> A{end}".encode(encoding)
    assert bool(file.warnings) == (not encoding.startswith("utf"))


def test_mixed_line_ends_stay_with_their_lines():
    assert decode(b"a\r\nb\nc\r\nd", "f").encode("a\nnew\nb\nc\nd") == b"a\r\nnew\r\nb\nc\r\nd"


def test_a_named_encoding_needs_no_guess():
    file = decode("żółć".encode("iso-8859-2"), "f", "iso-8859-2")
    assert (file.text, file.warnings) == ("żółć", ())


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"a\nb\xff", "utf-8", "f:2: error: this line is not valid utf-8"),
        (b"a", "klingon", "no text encoding named"),
        (b"PK\x03\x04\x00\x00\x08\x00\x00", None, "not a text file"),
    ],
)
def test_undecodable_files(data, encoding, message):
    with pytest.raises(wb.InputError, match=message):
        decode(data, "f", encoding)


def test_missing_files_and_folders(tmp_path):
    with pytest.raises(wb.InputError, match=r"gone\.cfg:1: error: cannot read the file: No such file"):
        read_text(tmp_path / "gone.cfg")
    with pytest.raises(wb.InputError, match="it is a folder"):
        read_text(tmp_path)


@needs_links
@needs_modes
def test_writing_follows_links_and_keeps_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_bytes(b"old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_atomically(link, b"new")
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (True, b"new", 0o640)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "g").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(wb.InputError, match="No space left"):
        write_atomically(tmp_path / "g", b"new")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"g": b"old"}


def test_a_long_file_in_a_windows_code_page_is_written_whole():
    text = "A -> 'x'\n" * 4000 + "B -> '€' 'niño'\n" + "C -> 'y'\n" * 4000
    file = decode(text.encode("cp1252"), "g.cfg", "cp1252")
    assert file.encode(text + "D -> 'é'") == (text + "D -> 'é'").encode("cp1252")
    with pytest.raises(wb.InputError, match=r"g.cfg:8002: .* cannot hold 'я'"):
        file.encode(text + "D -> 'я'")
