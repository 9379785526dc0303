"""The syntax of a sample, and what Alexa refuses in one."""

import re
import unicodedata
from collections.abc import Mapping
from types import MappingProxyType

from workbench.notations.assistants.lines import LineParser
from workbench.notations.speech.bracket_parser import Lexeme
from workbench.notations.speech.nodes import Item, Reference

NUMBER, PHRASE = "AMAZON.NUMBER", "AMAZON.SearchQuery"
_SLOT = re.compile(r"\{[^{}]*\}")


class SampleParser(LineParser):
    """A sample has only words and slots."""

    lexer = re.compile(rf"(?P<space>[\s|]+)|(?P<slot>{_SLOT.pattern})|(?P<word>[^\s{{}}|]+)|(?P<stray>.)")
    hints = MappingProxyType({"{": "this { is never closed with }"})

    def atom(self, lexeme: Lexeme) -> Item | None:
        return Reference(lexeme.text) if lexeme.kind == "slot" else None


def slot_in(reference: str) -> str:
    """Return the slot of `{slot}`, or of the old form `{an example|slot}`."""
    return reference[1:-1].rpartition("|")[2].strip()


def objection(sample: str, types: Mapping[str, str]) -> str | None:
    """Say why Alexa would refuse a sample, given the type of each of its intent's slots."""
    slots, words = list(map(slot_in, _SLOT.findall(sample))), _SLOT.sub(" ", sample)
    signs = (each for each in words if each not in " .'’_-" and unicodedata.category(each)[0] not in "LM")
    if sign := next(signs, None):
        return "numbers must be spelt out" if sign.isdigit() else f"it has the sign {sign!r}"
    if unknown := next((slot for slot in slots if slot not in types), None):
        return f"its intent has no slot {unknown}"
    if len(set(slots)) < len(slots):
        return "it has one slot twice"
    if PHRASE in map(types.get, slots) and (slots[1:] or not words.strip()):
        return f"a slot of {PHRASE} needs words beside it, and no other slot"
    return None
