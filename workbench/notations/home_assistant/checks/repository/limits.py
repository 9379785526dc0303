"""Which repairs the repository's checks allow. What a file breaks already is not held against a repair."""

from workbench.grammar.rules import Rule
from workbench.notations.home_assistant.checks.repository.checkout import Checkout
from workbench.notations.home_assistant.checks.repository.template_rules import (
    form_faults,
    optional_faults,
    slot_faults,
    slots_in,
    value_faults,
)
from workbench.notations.home_assistant.compiling.blocks import Blocks, is_new
from workbench.notations.home_assistant.compiling.categories import owner_of
from workbench.notations.home_assistant.compiling.origin import origin_of


def is_allowed(checkout: Checkout, blocks: Blocks, new: Rule) -> bool:
    """Whether a drafted template, rule or value leaves the repository's checks as they are."""
    if (origin := origin_of(new)) is None:
        return True
    before = set() if origin.before is None else _faults(checkout, blocks, new, origin.before)
    if new.lhs.startswith("<") and origin.before is not None:  # its slots are those of each template that uses it
        return _faults(checkout, blocks, new, origin.text) == before
    return _faults(checkout, blocks, new, origin.text) <= before


def _faults(checkout: Checkout, blocks: Blocks, new: Rule, text: str) -> set[str]:
    name, slots = owner_of(new.lhs), slots_in(text, checkout.language.rules)
    if name.startswith("<"):
        return {*optional_faults(text), *slots}
    if name.startswith("{"):
        return set(value_faults(text, origin.out if (origin := origin_of(new)) else None))
    if not ((block := blocks.named(name)) and (declared := checkout.declaration_of(block))):
        return set()
    fixed = block.slots.keys() - ({"domain"} if declared.inferred_domains else set())
    found = {*slot_faults(slots | fixed, declared), *(form_faults(text) if checkout.is_strict else ())}
    if is_new(name) and checkout.is_strict and fixed:
        found.add("a block cannot fix slots")
    if is_new(name) and declared.inferred_domains and block.slots.get("domain") not in declared.inferred_domains:
        found.add("the domain is not declared")
    return found
