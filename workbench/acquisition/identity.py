"""What a hypothesis is known by, from one list to the next: its edits."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from workbench.grammar.edits import Edit
from workbench.grammar.rules import Rule


class HasEdits(Protocol):
    """A hypothesis: its edits, and the first of their rules."""

    @property
    def rule(self) -> Rule: ...

    @property
    def edits(self) -> Sequence[Edit]: ...


Key = frozenset[Edit] | Rule  # a bare rule stands for every hypothesis whose first rule it is
Named = Key | Edit | HasEdits


def key_of(named: Named) -> Key:
    """Return the edits of a hypothesis. A bare rule is its own key."""
    if isinstance(named, Rule | frozenset):
        return named
    return frozenset([named] if isinstance(named, Edit) else named.edits)


def rules_of(key: Key) -> list[Rule]:
    """List the rules of which one is the first rule of any hypothesis with a key."""
    return [key] if isinstance(key, Rule) else [edit.rule for edit in key]


def keys_for(edits: Sequence[Edit]) -> set[Key]:
    """Return the keys that name a hypothesis with these edits."""
    return {frozenset(edits), edits[0].rule}


class Rejections(frozenset[Rule]):
    """The rules of rejected hypotheses. Passed on whole as `rejected`, it keeps out just those with its `keys`."""

    keys: frozenset[Key]

    @staticmethod
    def of(rejected: Iterable[Named], rules: Iterable[Rule] | None = None) -> "Rejections":
        """Collect hypotheses, edits and bare rules. `rules` are their first rules, where the caller knows those."""
        if isinstance(rejected, Rejections):
            return rejected
        keys = frozenset(map(key_of, rejected))
        result = Rejections((rule for key in keys for rule in rules_of(key)) if rules is None else rules)
        result.keys = keys
        return result
