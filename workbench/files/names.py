"""Short names for files that are shown together."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import takewhile
from pathlib import Path

# Controls, marks that reorder the text after them, and the bytes of a name that were no UTF-8.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def short_names(sources: Iterable[str]) -> dict[str, str]:
    """Return each file's path without the folders that all of them share."""
    parts = {source: Path(source).absolute().parts for source in sources}
    levels = zip(*(each[:-1] for each in parts.values()), strict=False)
    shared = sum(1 for _ in takewhile(lambda names: len(set(names)) == 1, levels))
    return {source: Path(*each[shared:]).as_posix() for source, each in parts.items()}


def last_parts(names: Mapping[str, str]) -> dict[str, str]:
    """Cut each of some `short_names` down to its file, its folder, and as many more as tell it from the others."""
    parts = {source: name.split("/") for source, name in names.items()}
    ends = {source: ["/".join(each[-size:]) for size in range(2, len(each) + 1)] for source, each in parts.items()}
    counts = Counter(end for own in ends.values() for end in own)
    return {source: next((end for end in own if counts[end] == 1), names[source]) for source, own in ends.items()}


def printable(text: str) -> str:
    """Replace what would disturb a terminal or a line of a table, or cannot be encoded."""
    return _UNPRINTABLE.sub("\ufffd", text)
