"""From bytes to text: which encoding a file has, and what had to be assumed."""

import codecs
import re
from typing import NamedTuple

from workbench.files.code_pages import Knows, is_utf8_by_accident, likely_code_pages
from workbench.problems import InputError, Problem, refusal

_BLOCK = 16384  # characters
# UTF-32's little-endian mark begins like UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_OTHER_FILES = {
    rb"%PDF-": "a PDF document. Save its text as plain text",
    rb"\{\\rtf": "a rich text document. Save it as plain text",
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Office file. Save it as .xlsx, CSV or plain text",
    rb"PK\x03\x04.*opendocument\.": "an OpenDocument file. Save it as .xlsx, CSV or plain text",
    rb"PK\x03\x04.*word/": "a Word document. Save it as plain text",
    rb"PK\x03\x04.*xl/": "an Excel workbook, which can only be a corpus. The grammar comes first",
    rb"PK\x03\x04|\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd": "a compressed archive. Unpack it first",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
}
# Python offers these as encodings, but they interpret the text.
_NOT_ENCODINGS = ("unicode-escape", "raw-unicode-escape", "idna", "punycode", "undefined")
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1f]")
_STRAY = re.compile("[\udc80-\udcff]")
_DAMAGE = re.compile("\ufffd|Ã[\xa1-\xbf]|â€")
_DECLARATION = re.compile(
    rb"""\s*+(?:<\?xml[^>]{0,99}?encoding\s*=\s*["']([\w.-]+)|#(?:JSGF|ABNF) +[Vv]?[\d.]+ +([\w.-]+))"""
)
_HEAD = 8192


class Decoded(NamedTuple):
    """A file's text and encoding. `is_exact` unless encoding the text again would give other bytes."""

    text: str
    encoding: str
    mark: bytes
    warnings: tuple[Problem, ...]
    is_exact: bool = True


def decode_bytes(data: bytes, source: str, named: str | None, knows: Knows | None = None) -> Decoded:
    """Decode a file: in the encoding that its bytes prove, else in one `named` or declared, else by a guess."""
    for signature, kind in _OTHER_FILES.items():
        if re.match(signature, data, re.DOTALL):
            raise _no_text(source, f": it is {kind}")
    named = named and _checked(named, source)
    mark = next((mark for mark in _MARKS if data.startswith(mark)), b"")
    data = data[len(mark) :]
    named = named or _declared_encoding(data)
    encoding = _MARKS.get(mark) or _proven_encoding(data, named) or named
    if not encoding or not encoding.startswith(("utf-16", "utf-32")):
        _refuse_binary(data, source)
    if not named and encoding in (None, "utf-8") and (mixed := _mostly_utf8(data, source, mark)):
        return mixed
    guess = encoding or next(page for page in likely_code_pages(data, knows) if _round_trips(data, page))
    text = _decode(data, source, guess)
    return Decoded(text, guess, mark, _damage(text, source) if encoding else _guess_warning(text, source, guess))


def _declared_encoding(data: bytes) -> str | None:
    """Return the legacy encoding that an XML, JSGF or ABNF header names, if the bytes can be in it."""
    found = _DECLARATION.match(data)
    try:
        name = codecs.lookup((found[1] or found[2]).decode()).name if found else "utf-8"
        is_legacy = not name.startswith("utf") and name not in _NOT_ENCODINGS and "<#".encode(name) == b"<#"
    except (LookupError, ValueError):
        return None
    return name if is_legacy and _round_trips(data, name) else None


def _checked(encoding: str, source: str) -> str:
    try:
        name = codecs.lookup(encoding).name
        if name not in _NOT_ENCODINGS and "a".encode(name):
            return "utf-8" if name == "utf-8-sig" else name if name.startswith("utf") else encoding
    except (LookupError, ValueError):
        pass
    raise refusal(source, f"there is no text encoding named {encoding!r}")


def _proven_encoding(data: bytes, named: str | None) -> str | None:
    """Return the Unicode encoding that the bytes prove, if any.

    One `--encoding` serves a command's grammar and corpus, so it must not spoil the one that is Unicode.
    """
    if wide := _wide_encoding(data[:_HEAD]):
        return wide
    if not _round_trips(data, "utf-8"):
        return None
    if named and named.startswith(("utf-16", "utf-32")):
        return "utf-8" if b"\n" in data and b"\0" not in data else None
    if data.isascii():
        return named or ("iso2022_jp" if b"\x1b$B" in data and _round_trips(data, "iso2022_jp") else "utf-8")
    return None if named and is_utf8_by_accident(data, named) else "utf-8"


def _wide_encoding(head: bytes) -> str | None:
    """Detect UTF-16 and UTF-32 without a byte-order mark, by the zero bytes of their spaces and line ends."""
    if b"\0" not in head:
        return None
    narrow = head.decode("utf-8", "replace")
    if head.count(0) < len(head) / 5 and not (_CONTROL.search(narrow) or "\ufffd" in narrow[:-1]):
        return None  # plain text with a few stray zeros
    scores = {}
    for encoding in "utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be":
        text = head.decode(encoding, "replace")[: _HEAD // 4 - 1]
        odd = sum(c == "\ufffd" or not (c.isprintable() or c.isspace()) for c in text)
        if odd <= len(text) / 50 and (text.isascii() or " " in text or "\n" in text or "\r" in text):
            scores[encoding] = sum(map(str.isascii, text)) / len(text)
    return max(scores, key=scores.__getitem__, default=None)


def _refuse_binary(data: bytes, source: str) -> None:
    head = data[:_HEAD].decode("latin-1")
    if len(_CONTROL.findall(head)) > len(head) / (200 if "\0" in head else 20) or (head and not head.strip("\0")):
        raise _no_text(source, "")


def _no_text(source: str, reason: str) -> InputError:
    return InputError([Problem(source, 1, f"this is not a text file{reason}", kind="foreign")])


def _mostly_utf8(data: bytes, source: str, mark: bytes) -> Decoded | None:
    """Decode UTF-8 into which Western text was pasted. Read in any one code page, all the rest would be garbled."""
    if _round_trips(data, "utf-8"):
        return None
    text = data.decode("utf-8", "surrogateescape")
    strays = len(text) - len(data.decode("utf-8", "ignore"))
    sound = len(text) - len(text.encode("ascii", "ignore")) - strays
    if not mark and (not sound or sound < strays * (0.1 if re.search("[a-z][à-ÿ’][a-z ]", text) else 1)):
        return None
    first = next(_STRAY.finditer(text)).start()
    text = text.translate({0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)})
    message = f"the file mixes UTF-8 with other bytes, which were read as cp1252: {_word_at(text, first)}"
    return Decoded(text, "utf-8", mark, (_warning(text, source, first, message),), is_exact=False)


def _decode(data: bytes, source: str, encoding: str) -> str:
    try:
        text = data.decode(encoding)
        text.encode()  # UTF-7 can spell half a character
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)].decode(encoding, "replace")
        raise refusal(source, f"this line is not valid {encoding}", _line_at(before, len(before))) from None
    return text


def _round_trips(data: bytes, encoding: str) -> bool:
    try:
        return encoded(data.decode(encoding), encoding) == data
    except UnicodeError:
        return False


def _guess_warning(text: str, source: str, encoding: str) -> tuple[Problem, ...]:
    """Warn of a guessed encoding, showing the first word that it decides. Words in comments do not count."""
    if all(line.isascii() or line.lstrip().startswith("#") for line in text.splitlines()):
        return ()  # found far sooner than by the search
    if not (found := re.search(r"(?:\A|[\r\n])(?![ \t]*#)[^\r\n\x80-\U0010ffff]*+[^\x00-\x7f]", text)):
        return ()
    word = _word_at(text, found.end() - 1)
    message = f"not UTF-8, so read as {encoding}: {word}. If that is wrong, give --encoding"
    return (_warning(text, source, found.end() - 1, message),)


def _damage(text: str, source: str) -> tuple[Problem, ...]:
    if not any(sign in text for sign in "\ufffdÃâ") or not (found := _DAMAGE.search(text)):
        return ()
    message = f"{_word_at(text, found.start())} looks garbled by an earlier change of encoding; it was read as it is"
    return (_warning(text, source, found.start(), message),)


def _warning(text: str, source: str, position: int, message: str) -> Problem:
    return Problem(source, _line_at(text, position), message, "warning", "encoding")


def _line_at(text: str, position: int) -> int:
    return 1 + text.count("\n", 0, position) + text.count("\r", 0, position) - text.count("\r\n", 0, position)


def _word_at(text: str, position: int) -> str:
    before, after = text[max(position - 20, 0) : position], text[position + 1 : position + 20]
    return re.split(r"\s", before)[-1] + text[position] + re.split(r"\s", after)[0]


def encoded(text: str, encoding: str) -> bytes:
    """Encode a text. A Windows code page looks up every character, so there blocks of ASCII are only copied."""
    if not codecs.lookup(encoding).name.startswith("cp125"):
        return text.encode(encoding)
    blocks = (text[start : start + _BLOCK] for start in range(0, len(text), _BLOCK))
    return b"".join(block.encode("ascii" if block.isascii() else encoding) for block in blocks)
