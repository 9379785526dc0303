"""Slots from a table's further columns: one that is named after a slot, or one named `slots` with several."""

import json
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from workbench.corpus.readers.passages import Reading, excerpt
from workbench.grammar.sentences import Sentence, slot_value

_PAIR = re.compile(r"\s*([^\s=:;,]+)\s*[=:]\s*(.*?)\s*(?:[;,](?=\s*[^\s=:;,]+\s*[=:])|;?\s*$)")


def with_slot_columns(sentences: Sequence[Sentence], reading: Reading, slots: Collection[str]) -> list[Sentence]:
    """Give each labelled sentence the slots of its row. `slots` are the names that the grammar has."""
    found, used = [], dict[str, int]()
    for sentence in sentences:
        cells = reading.further_cells.get(sentence.line, {}) if isinstance(sentence.gold, str) else {}
        own = {column: dict(_slots_in(column, cell, slots, reading, sentence.line)) for column, cell in cells.items()}
        used = {column: sentence.line for column, each in own.items() if each} | used
        given = tuple(pair for each in own.values() for pair in each.items())
        found.append(replace(sentence, slots=given, has_all_slots=False) if given else sentence)
    if used:
        names = " and ".join(map(excerpt, sorted(used)))
        reading.warn(min(used.values()), f"took slots from the column{'s' * (len(used) > 1)} {names}", "slots")
    return found


def _slots_in(
    column: str, cell: str, slots: Collection[str], reading: Reading, line: int
) -> Iterator[tuple[str, object]]:
    name = re.sub(r"^slots?\W+|^\{|\}$", "", column.strip().casefold()).replace(" ", "_")
    if name in slots:
        yield name, slot_value(cell)
    elif name == "slots":
        if not (pairs := slots_in_cell(cell)) and cell.strip() != "{}":
            reading.warn(line, f"skipped the slots {excerpt(cell)}: write them as name=value; other=value", "slots")
        yield from pairs.items()


def slots_in_cell(cell: str) -> Mapping[str, object]:
    """Read `name=value; other=value`, or a JSON object."""
    try:
        value = json.loads(cell)
    except (ValueError, RecursionError):
        return {name: slot_value(text) for name, text in _PAIR.findall(cell[:1000]) if text}
    return {n: v for n, v in value.items() if isinstance(v, str | int | float)} if isinstance(value, dict) else {}
