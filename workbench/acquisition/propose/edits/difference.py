"""What has changed in a grammar since the last list, as far as edits care."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from workbench.execution.pauses import with_pauses
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule


class Difference(NamedTuple):
    """The `changed` categories, with their `rules` in either version. `above` has them and all that use them."""

    changed: frozenset[str]
    above: frozenset[str]
    rules: tuple[Rule, ...]


def difference(old: Grammar, new: Grammar) -> Difference | None:
    """Compare two versions. Returns None if a category has gone, or they match text in different ways."""
    if (old.start, old.matching) != (new.start, new.matching) or not set(old.categories) <= set(new.categories):
        return None
    names = () if old is new else with_pauses(new.categories)
    changed = frozenset(name for name in names if _content(old, name) != _content(new, name))
    rules = dict.fromkeys(rule for name in sorted(changed) for each in (old, new) for rule in each.rules_for(name))
    return Difference(changed, _with_users(new, changed), tuple(rules))


def _content(grammar: Grammar, category: str) -> list[tuple[Rule, object]]:
    return [(rule, grammar.matching.outcome(rule)) for rule in grammar.rules_for(category)]


def _with_users(grammar: Grammar, categories: Iterable[str]) -> frozenset[str]:
    users, found = defaultdict[str, set[str]](set), list(categories)
    for rule in with_pauses(grammar.phrasal_rules) if found else ():
        for name in rule.categories[1:]:
            users[name].add(rule.lhs)
    for name in found:
        found += users.pop(name, ())
    return frozenset(found)
