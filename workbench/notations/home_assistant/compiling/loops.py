"""Whether a text would make a rule or a list refer to itself. hassil may then raise on any sentence that uses it."""

from collections.abc import Iterable

from workbench.grammar.rules import shown_name
from workbench.notations.home_assistant.compiling.origin import Source
from workbench.notations.home_assistant.compiling.scopes import Scope, tree_of
from workbench.notations.home_assistant.syntax.documents import Scalar
from workbench.notations.home_assistant.syntax.templates import ListName, RuleName, list_and_slot, walk

_Name = tuple[bool, str]  # whether it is a rule's, and the name


def closes_a_loop(source: Source) -> bool:
    """Whether a source names something that leads back to it, and that its rule or list in the files does not name."""
    if not (source.is_rule or source.is_value):
        return False
    written, scope = shown_name(source.lhs)[1:-1], source.scope
    own = source.is_rule, written if source.is_rule else list_and_slot(written)[0]
    if not (named := _names_in(source.scalar)) or not (fresh := named - _named_by(own, scope)):
        return False
    # A block's own rules hide the shared ones inside shared rules too, so a loop may close in only one block.
    others = (Scope(scope.language, block) for block in scope.language.blocks if block.rules or block.lists)
    users = (other for other in (Scope(scope.language), *others) if _definition(own, other) is _definition(own, scope))
    return any(_reaches(fresh, own, user) for user in (scope, *users))


def _reaches(names: Iterable[_Name], goal: _Name, scope: Scope) -> bool:
    pending = list(seen := set(names))
    while pending and goal not in seen:
        found = _named_by(pending.pop(), scope) - seen
        seen |= found
        pending += found
    return goal in seen


def _definition(name: _Name, scope: Scope) -> object:
    return scope.rule(name[1]) if name[0] else scope.slot_list(name[1])


def _named_by(name: _Name, scope: Scope) -> frozenset[_Name]:
    if name[0]:
        return _names_in(scalar) if (scalar := scope.rule(name[1])) else frozenset()
    values = (slot_list.values if (slot_list := scope.slot_list(name[1])) else None) or ()
    return frozenset().union(*(_names_in(value.scalar) for value in values))


def _names_in(scalar: Scalar) -> frozenset[_Name]:
    if "<" not in scalar.text and "{" not in scalar.text:
        return frozenset()
    parts = (part for part in walk(tree_of(scalar)) if isinstance(part, RuleName | ListName))
    return frozenset((isinstance(part, RuleName), part.name) for part in parts)
