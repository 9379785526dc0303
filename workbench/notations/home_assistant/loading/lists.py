"""Lists of values, ranges and wildcards, and the names of a home."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from workbench.notations.home_assistant.matching.terminals import FRACTIONS, Number
from workbench.notations.home_assistant.syntax.documents import Entries, Items, Node, Scalar, data_of, expect
from workbench.notations.home_assistant.syntax.templates import is_template

NAME_LISTS = {"name": "entities", "area": "areas", "floor": "floors"}


@dataclass(frozen=True, eq=False)
class Value:
    """One value of a list. Without `out`, the slot gets the words said, or a bare value as the list spells it."""

    scalar: Scalar
    out: Any = None
    context: dict[str, Any] = field(default_factory=dict)
    is_unrestricted: bool = False  # a device whose domain is not given fits every block
    items: Items | None = None  # the list in the file that holds it
    is_name: bool = False  # of a device, an area or a floor
    is_bare: bool = False  # written without `in`
    is_plain: bool = False  # whether its brackets are just characters, as in the names of a real home

    @property
    def is_template(self) -> bool:
        return not self.is_plain and is_template(self.scalar.text)

    @property
    def means_itself(self) -> bool:
        """Whether its slot gets just the words that are said."""
        return self.is_name or self.out in (None, self.scalar.text)


@dataclass(frozen=True, eq=False)
class SlotList:
    """A list of values, a range, or else a wildcard. `node` is where it is defined, if anywhere."""

    node: Node | None
    values: tuple[Value, ...] | None = None
    number: Number | None = None
    multiplier: float = 1


def read_list(name: str, definitions: Sequence[Node], code: str) -> SlotList:
    """Join a list's definitions key by key, as hassil does. Values count before a range, and that before a wildcard."""
    parts = [expect(node, Entries, f"the list {name}") for node in definitions]
    if listed := [each for each in parts if "values" in each.values]:
        runs = filter(None, (each.get("values", Items) for each in listed))
        return SlotList(listed[-1], tuple(_value(item, items) for items in runs for item in items.items))
    if ranges := {each: limits for each in parts if (limits := each.get("range", Entries))}:
        joined = {key: node for limits in ranges.values() for key, node in limits.values.items()}
        last, limits = ranges.popitem()
        return _range(name, replace(limits, values=joined), last, code)
    if any(each.data("wildcard") for each in parts):
        return SlotList(parts[-1])
    raise parts[-1].mistake(f"the list {name} needs values, a range, or wildcard: true")


def _range(name: str, node: Entries, definition: Node, code: str) -> SlotList:
    given = {"step": 1, "multiplier": 1, "digits": True, "words": True} | data_of(node)
    try:
        first, last, step = (int(given[key]) for key in ("from", "to", "step"))
        multiplier = float(given["multiplier"])
    except (KeyError, TypeError, ValueError):
        raise node.mistake(f"the range {name} needs numbers for from and to, and for any step") from None
    if first > last or step < 1:
        raise node.mistake(f"the range {name} must go upward, in steps of 1 or more")
    if (fractions := node.text("fractions")) and fractions not in FRACTIONS:
        raise node.mistake(f"fractions must be halves or tenths, not {fractions}")
    language = (node.text("words_language") or code) if given["words"] else ""
    whole, parts = range(first, last + 1, step), FRACTIONS.get(fractions or "", 1)
    number = Number(f"{first}..{last}", whole, parts, bool(given["digits"]), language)
    return SlotList(definition, number=number, multiplier=multiplier)


def _value(node: Node, items: Items | None) -> Value:
    if not isinstance(node, Entries) or (node.is_flow and "in" not in node.values):
        return Value(expect(node, Scalar, "a value"), items=items, is_bare=True)
    if (said := node.get("in", Scalar)) is None:
        raise node.mistake("this value has no in: the words that are said")
    return Value(said, node.data("out"), node.mapping("context"), items=items)


def names_in(document: Entries, key: str, are_plain: bool) -> list[Value]:
    """Read the entities, areas or floors of a test file or a user's list. Each is a name, or has one."""
    values, items = [], document.get(key, Items)
    for node in document.each(key, Node):
        if isinstance(node, Scalar):
            values.append(
                Value(node, node.text.strip(), {}, key == "entities", items, is_name=True, is_plain=are_plain)
            )
            continue
        entries = expect(node, Entries, f"each of the {key}")
        if (name := entries.get("name", Scalar)) is None:
            raise node.mistake(f"this one of the {key} has no name")
        context = entries.mapping("attributes") if key == "entities" else {}
        if key == "entities" and (domain := entries.text("domain") or (entries.text("id") or "").partition(".")[0]):
            context = {"domain": domain} | context
        is_unrestricted = key == "entities" and "domain" not in context
        for said in (name, *entries.each("aliases", Scalar)):
            values.append(
                Value(said, name.text.strip(), context, is_unrestricted, items, is_name=True, is_plain=are_plain)
            )
    return values
