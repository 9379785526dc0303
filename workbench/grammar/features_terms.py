"""Values that are put together, not unified: logic expressions, tuples and sets.

A term waits for its variables. Once they are known it is an atom, so two of them match when they are
spelt alike. Logic expressions are substituted into, and never reduced.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

Value = str | int

LOGIC = "<>"  # the other kinds of term are the tuple "(,)", the set "{,}", and their sums "(+)" and "{+}"

QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
EXPRESSION = r"<.*?(?<!-)>"
_PUNCTUATION = re.compile(rf"{QUOTED}|{EXPRESSION}|[(){{}},]")
_NAME = re.compile(r"[@?]?\w+")


@dataclass(frozen=True, slots=True)
class Term:
    """The parts of a logic expression alternate between its own text and a value."""

    kind: str
    parts: tuple[Value, ...]


def combined(kind: str, parts: tuple[Value, ...]) -> Term | str:
    """A term's atom if all of its parts are atoms, and else the term."""
    atoms = [part for part in parts if isinstance(part, str)]
    if len(atoms) < len(parts):
        return Term(kind, parts)
    if kind == LOGIC:
        if atoms[::2] == ["", ""] and atoms[1].startswith("<"):
            return atoms[1]
        return "<" + "".join(operand(atom) if place % 2 else atom for place, atom in enumerate(atoms)) + ">"
    if kind[1] == "+":
        atoms = [member for atom in atoms for member in (_members(atom) if atom[0] == kind[0] else [atom])]
    return kind[0] + ", ".join(sorted(set(atoms)) if kind[0] == "{" else atoms) + kind[2]


def operand(atom: str) -> str:
    """An atom as a part of a logic expression."""
    text = atom[1:-1] if atom.startswith("<") else atom
    return text if _NAME.fullmatch(text) else f"({text})"


def _members(sequence: str) -> Iterator[str]:
    depth, start = 0, 1
    for mark in _PUNCTUATION.finditer(sequence):
        depth += (mark[0] in "({") - (mark[0] in ")}")
        if (depth == 0 or (depth == 1 and mark[0] == ",")) and mark.start() > start:
            yield sequence[start : mark.start()]
            start = mark.end() + 1
