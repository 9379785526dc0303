"""Finding and writing the values of a TOML text, which `tomllib` can only read."""

import re
from collections.abc import Mapping

_STRING = r"""(?:"{3}(?:\\.|[^\\])*?"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*')"""
_TOKEN = re.compile(
    rf"^[ \t]*\[(?P<table>[^\]\n]*)\]|^[ \t]*(?P<key>[\w.-]+)[ \t]*=[ \t]*(?P<value>{_STRING}|[^\s#]+)"
    rf"|{_STRING}|#[^\n]*",  # in which nothing is a key
    re.MULTILINE | re.DOTALL,
)
# In a string of several lines, a quote is safe unless another follows, or the string's end.
_UNSAFE_IN_LINES = re.compile(r'[\\\x00-\x08\x0b-\x1f\x7f\u2029]|"(?="|\Z)')
_UNSAFE_IN_LINE = re.compile(r'[\\"\x00-\x1f\x7f\u2029]')


def value_spans(text: str) -> dict[str, tuple[int, int]]:
    """Return where each value stands, by its dotted key. A table's place is that of its heading."""
    spans, prefix = {}, ""
    for token in _TOKEN.finditer(text):
        if token["table"] is not None:
            spans[token["table"].strip()], prefix = token.span(), f"{token['table'].strip()}."
        elif token["key"]:
            spans[prefix + token["key"]] = token.span("value")
    return spans


def with_values(text: str, values: Mapping[str, str | int]) -> str:
    """Set some top-level keys, and change nothing else. A new key goes after the last one."""
    for key, value in values.items():
        spans = value_spans(text)
        if key in spans:
            text = text[: spans[key][0]] + spelt(value) + text[spans[key][1] :]
        else:
            ends = [
                end for name, (start, end) in spans.items() if "." not in name and text[start:end].strip()[0] != "["
            ]
            line_end = (text + "\n").index("\n", max(ends, default=0))
            text = f"{text[:line_end]}\n{key} = {spelt(value)}{text[line_end:]}"
    return text


def spelt(value: str | int) -> str:
    """Write a value. A text of several lines keeps them."""

    def escape(match: re.Match[str]) -> str:
        return f"\\{match[0]}" if match[0] in '\\"' else f"\\u{ord(match[0]):04x}"

    if isinstance(value, int):
        return str(value)
    return (
        f'"""\n{_UNSAFE_IN_LINES.sub(escape, value)}"""' if "\n" in value else f'"{_UNSAFE_IN_LINE.sub(escape, value)}"'
    )
