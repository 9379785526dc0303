"""Writing a whole grammar as an interaction model."""

import json
import re

from workbench.grammar.patterns import Side
from workbench.grammar.rules import ANY_WORD, Word
from workbench.notations.assistants.alexa.samples import PHRASE, objection
from workbench.notations.assistants.conversion import Outline
from workbench.problems import counted

_WORD = re.compile(r"[^\s{}|]+")
_ANY = "words"  # the slot for a wildcard that has no name


def model_file(outline: Outline) -> str:
    """Each way through a template becomes a sample, and each slot that lists its values gets a type."""
    outline.restrict(_WORD, has_wildcards=True)
    sides, values, wild = outline.inlined(outline.slots), outline.inlined(()), outline.wild_slots()
    types = {_plain(name): PHRASE if name in wild else f"{_plain(name)}_values" for name in outline.slots}
    types.setdefault(_ANY, PHRASE)
    intents, used, refused = list[object](), set[str](), list[str]()
    for intent in outline.intents:
        samples = list(dict.fromkeys(map(_sample, outline.ways(sides[intent]))))
        refused += [f"“{each}”: {cause}" for each in samples if (cause := objection(each, types))]
        samples = [each for each in samples if not objection(each, types)]
        slots = [name for name in types if any(f"{{{name}}}" in each for each in samples)]
        declared = [{"name": name, "type": types[name]} for name in slots]
        intents.append({"name": _plain(intent), "slots": declared, "samples": samples})
        used.update(slots)
    lists = [
        {"name": types[_plain(name)], "values": _values(outline.ways(values[name]))}
        for name in outline.slots
        if _plain(name) in used and name not in wild
    ]
    if refused:
        outline.losses.append(f"{counted(len(refused), 'sample')} that Alexa refuses, such as {refused[0]}")
    outline.losses.append("the invocation name and the built-in intents, which a skill must have: add yours")
    model = {"invocationName": "my skill", "intents": intents, "types": lists}
    return json.dumps({"interactionModel": {"languageModel": model}}, ensure_ascii=False, indent=2) + "\n"


def _plain(name: str) -> str:
    """Respell a name for Alexa, which takes no digits in one."""
    return re.sub("[0-9]", lambda digit: chr(ord("a") + int(digit[0])), name.replace("AMAZON_", "AMAZON.", 1))


def _sample(way: Side) -> str:
    named = (_ANY if each == ANY_WORD else each for each in way)
    return " ".join(each.text if isinstance(each, Word) else f"{{{_plain(str(each))}}}" for each in named)


def _values(ways: list[Side]) -> list[object]:
    return [{"name": {"value": _sample(way)}} for way in ways if ANY_WORD not in way]
