"""Telling by its name whether a file is called after what it holds, or perhaps after a student."""

import re
from pathlib import Path

from workbench.notations.registry import GRAMMAR_SUFFIXES

_NOTES = r"read_?me|notes?|report|comments?|remarks?|write_?up|explanation|todo|licen[cs]e"
_WORK = (
    r"grammar|rules?|syntax|phrases?|lex(?:icon|ical)?|words?|vocab(?:ulary)?|main|hw|homework|ex(?:ercise)?|task|part"
    r"|question|assignment|answers?|sol(?:ution)?|tests?|suite|sentences|corpus|final|draft|old|new|copy|my|cfg|v(?=\d)"
)


def _is_made_of(words: str, source: str) -> bool:
    parts = re.findall(r"[^\W\d_]+\d*", Path(source).stem.casefold())
    return bool(parts) and all(re.fullmatch(rf"(?:{words})\d*", part) for part in parts)


def is_named_as_notes(source: str) -> bool:
    """Whether a file is one such as README.md, which may quote rules but is not the homework."""
    return _is_made_of(_NOTES, source) and not source.lower().endswith(GRAMMAR_SUFFIXES)


def may_name_student(source: str) -> bool:
    """Whether a name says more than `rules.cfg`, `ex2_final.txt` or `report.pdf` do."""
    return not _is_made_of(f"{_NOTES}|{_WORK}", source)
