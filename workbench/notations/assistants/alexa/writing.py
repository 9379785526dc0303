"""Writing a whole grammar as an interaction model."""

import json
import re
from collections.abc import Mapping
from itertools import count

from workbench.grammar.patterns import Side
from workbench.grammar.rules import ANY_WORD, Word
from workbench.notations.assistants.alexa.samples import NUMBER, PHRASE, objection
from workbench.notations.assistants.conversion import Outline
from workbench.problems import counted

_WORD = re.compile(r"[^\s{}|]+")
_ANY = "words"  # the slot for a wildcard that has no name


def model_file(outline: Outline) -> str:
    """Each way through a template becomes a sample, and each slot that lists its values gets a type."""
    outline.restrict(_WORD, has_wildcards=True)
    writer = _Writer(outline)
    intents = list(map(writer.intent, outline.intents))
    if refused := writer.refused:
        outline.losses.append(f"{counted(len(refused), 'sample')} that Alexa refuses, such as {refused[0]}")
    outline.losses.append("the invocation name and the built-in intents, which a skill must have: add yours")
    model = {"invocationName": "my skill", "intents": intents, "types": writer.lists()}
    return json.dumps({"interactionModel": {"languageModel": model}}, ensure_ascii=False, indent=2) + "\n"


class _Writer:
    """Writes intents, and gathers the types that they use and the samples that are `refused`."""

    def __init__(self, outline: Outline) -> None:
        self._outline, numbers = outline, outline.open_numbers()
        self._built_in = dict.fromkeys(outline.wild_slots(), PHRASE) | dict.fromkeys(numbers, NUMBER)
        self._sides, self._inlined = outline.inlined(outline.slots), outline.inlined(())
        self._types: dict[tuple[str, ...], str] = {}  # by their values
        self.refused: list[str] = []
        if numbers:
            outline.losses.append(f"any bounds of a slot's numbers, since {NUMBER} has none")

    def intent(self, intent: str) -> dict[str, object]:
        names = self._outline.slot_names(self._sides[intent], self._built_in.get, _plain)
        samples = list(dict.fromkeys(_sample(way, names) for way in self._outline.ways(self._sides[intent])))
        kinds = {_ANY: PHRASE} | {name: self._built_in.get(slot, "") for slot, name in names.items()}
        self.refused += [f"“{each}”: {cause}" for each in samples if (cause := objection(each, kinds))]
        samples = [each for each in samples if not objection(each, kinds)]
        used = [name for name in kinds if any(f"{{{name}}}" in each for each in samples)]
        slots = [{"name": name, "type": kinds[name] or self._type(intent, name, names)} for name in used]
        if (new := _plain(intent)) != intent.replace("AMAZON_", "AMAZON.", 1):
            self._outline.losses.append(f"an intent's name: {intent} is now {new}")
        return {"name": new, "slots": slots, "samples": samples}

    def _type(self, intent: str, name: str, names: Mapping[str, str]) -> str:
        """Name the type with the values of all the slots that go by one name in an intent."""
        lists = [self._values(slot) for slot in names if names[slot] == name]
        values = tuple(dict.fromkeys(value for each in lists for value in each))
        if any(len(each) < len(values) for each in lists):
            self._outline.losses.append(f"which sample takes which values in {{{name}}} of {intent}")
        wishes = (_plain(f"{name}_values_{number}" if number > 1 else f"{name}_values") for number in count(1))
        return self._types.setdefault(values, next(wish for wish in wishes if wish not in self._types.values()))

    def _values(self, slot: str) -> list[str]:
        return [_sample(way, {}) for way in self._outline.ways(self._inlined[slot]) if ANY_WORD not in way]

    def lists(self) -> list[object]:
        return [
            {"name": name, "values": [{"name": {"value": value}} for value in values]}
            for values, name in self._types.items()
        ]


def _plain(name: str) -> str:
    """Respell a name for Alexa, which takes no digits in one."""
    return re.sub("[0-9]", lambda digit: chr(ord("a") + int(digit[0])), name.replace("AMAZON_", "AMAZON.", 1))


def _sample(way: Side, names: Mapping[str, str]) -> str:
    named = (Word(f"{{{_ANY}}}") if each == ANY_WORD else each for each in way)
    return " ".join(each.text if isinstance(each, Word) else f"{{{names[str(each)]}}}" for each in named)
