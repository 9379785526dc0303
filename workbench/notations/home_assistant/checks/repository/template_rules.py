"""What the repository's validator asks of the text of one template, rule or value."""

from collections.abc import Iterator, Mapping

from workbench.notations.home_assistant.loading.schema import Declaration
from workbench.notations.home_assistant.syntax.documents import Scalar
from workbench.notations.home_assistant.syntax.templates import (
    Choice,
    ListName,
    Part,
    RuleName,
    Series,
    list_and_slot,
    parse_template,
    walk,
)


def slots_in(text: str, rules: Mapping[str, Scalar]) -> set[str]:
    """Return the slots that a template can fill, also through rules."""
    slots, seen, pending = set(), set(), [text]
    while pending:
        for part in walk(parse_template(pending.pop())):
            if isinstance(part, ListName):
                slots.add(list_and_slot(part.written)[1])
            elif isinstance(part, RuleName) and part.name in rules and part.name not in seen:
                seen.add(part.name)
                pending.append(rules[part.name].text)
    return slots


def slot_faults(slots: set[str], declared: Declaration) -> Iterator[str]:
    for slot in sorted(declared.said_slots - slots):
        yield f"it lacks the slot {slot}, which every template of {declared.name} must have"
    for slot in sorted(slots - declared.said_slots):
        yield f"it has the slot {slot}, which {declared.name} does not have"


def form_faults(text: str) -> Iterator[str]:
    """Say what the form of a block's template must not be."""
    yield from optional_faults(text)
    choices = (part for part in walk(parse_template(text)) if isinstance(part, Choice))
    for name in dict.fromkeys(part.written for each in choices for part in walk(each) if isinstance(part, ListName)):
        yield f"{{{name}}} stands inside an alternative or an optional part. Write a template for each case"


def optional_faults(text: str) -> Iterator[str]:
    whole: Part = parse_template(text)
    while isinstance(whole, Series) and len(whole.items) == 1:
        whole = whole.items[0]
    if not text.strip() or (isinstance(whole, Choice) and whole.is_optional):
        yield "all of it is optional, and some text must be required"


def value_faults(text: str, out: object = None) -> Iterator[str]:
    yield from optional_faults(text)
    if any(isinstance(part, ListName | RuleName) for part in walk(parse_template(text))):
        yield "a list's value must not use a rule or a list"
    if isinstance(out, float | dict):
        yield "its out must be text, a whole number or a list of texts"
