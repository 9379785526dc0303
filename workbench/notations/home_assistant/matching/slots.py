"""The slots that a parse fills, and whether they are those that a test expects."""

from collections.abc import Callable, Mapping
from typing import Any

from workbench.grammar.trees import Tree
from workbench.notations.home_assistant.compiling.origin import Origin
from workbench.notations.home_assistant.loading.language import Block
from workbench.notations.home_assistant.loading.lists import Value
from workbench.notations.home_assistant.matching.spoken import closed_up, folded, plain
from workbench.notations.home_assistant.syntax.templates import is_template, list_and_slot

FROM_CONTEXT = "(the speaker's)"

Slots = dict[str, list[Any]]  # for each slot, its possible values: two devices may share a name


def block_slots(block: Block) -> Slots:
    """Return the slots that a block fills whatever is said."""
    slots: Slots = {}
    for key, condition in block.requires.items():
        if isinstance(condition, Mapping) and (name := condition.get("slot")):
            slots[name if isinstance(name, str) else key] = [FROM_CONTEXT]
    return slots | {name: [value] for name, value in block.slots.items()}


def slots_of(tree: Tree, block: Block, text_of: Callable[[Tree], str], is_at_home: Callable[[Value], bool]) -> Slots:
    slots = block_slots(block)
    for node in tree.subtrees():
        if node.label.startswith("{") and not (slot := list_and_slot(node.label[1:-1])[1]).startswith("@"):
            slots[slot] = values_of(node, text_of(node), is_at_home)
    return slots


def is_free(node: Tree) -> bool:
    """Whether a list's node may give its slot the very text that was said."""
    origin = node.rule.origin if node.rule else None
    if not isinstance(origin, Origin) or origin.slot_list is None:
        return True
    return not origin.slot_list.number and (not origin.values or any(value.out is None for value in origin.values))


def values_of(node: Tree, said: str, is_at_home: Callable[[Value], bool] = bool) -> list[Any]:
    """Return the values that a list's node may give its slot, first the one that Home Assistant takes."""
    origin = node.rule.origin if node.rule else None
    if not isinstance(origin, Origin) or origin.slot_list is None:
        return [said]
    if (number := origin.slot_list.number) and (value := number.value_of(said)) is not None:
        value *= origin.slot_list.multiplier
        return [int(value) if value == int(value) else value]
    outs = [_out(value, said) for value in sorted(origin.values, key=is_at_home, reverse=True)]
    return [*outs, said] if not outs or is_template(str(outs[0])) else outs  # a device's name may be a template


def _out(value: Value, said: str) -> Any:
    if value.out is not None:
        return value.out
    return value.scalar.text if value.is_bare and not is_template(value.scalar.text) else said


def misfit(found: Slots, expected: Mapping[str, Any], are_all: bool = True) -> str | None:
    """Say how a parse's slots differ from a test's, or return None if they agree."""
    for name, wanted in expected.items():
        if name not in found:
            return f"without {name}: {shown(wanted)}"
        if not any(agree(value, wanted) for value in found[name]):
            return f"with {name}: {shown(found[name][0])}, not {shown(wanted)}"
    # Tests often leave out a domain that goes without saying.
    others = (name for name in found if are_all and name not in expected and name != "domain")
    extra = next((name for name in others if found[name] != [FROM_CONTEXT]), None)
    return extra and f"with {extra}: {shown(found[extra][0])}, which the test does not have"


def agree(value: Any, wanted: Any) -> bool:
    """Whether a slot's value is one that a test allows. Either may be a list."""
    values, allowed = (
        {_compared(one) for one in (each if isinstance(each, list) else [each])} for each in (value, wanted)
    )
    return value == FROM_CONTEXT or not values.isdisjoint(allowed)


def _compared(value: Any) -> object:
    try:
        return round(float(value), 9)
    except (TypeError, ValueError, OverflowError):
        return closed_up(folded(plain(str(value).replace("-", " ").replace("_", " "))))


def shown(value: Any) -> str:
    return " or ".join(map(str, value)) if isinstance(value, list) else str(value)
