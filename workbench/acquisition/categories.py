"""New categories: groups that several rules repeat, for a person to name."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.patterns import Splice, spliced
from workbench.grammar.rules import Element, Group, Path, Rule, WordClass, shown_name
from workbench.notations.registry import notation_of

_Alternative = tuple[Element, ...]
_Place = tuple[Rule, Path]
_LEAST_SHARED = 2  # alternatives, and at least half of a group's, that make it a form of another


@dataclass(frozen=True)
class RepeatedGroup:
    """Alternatives that stand as a group in several rules, each at a path of `Rule.parts`.

    If it `widens`, some of the groups have only a part of the alternatives, and a category would give them all.
    `category` is one that the grammar has for exactly these alternatives, if there is one.
    """

    group: Group
    places: tuple[tuple[Rule, Path], ...]
    widens: bool = False
    category: str | None = None

    @property
    def rules(self) -> list[Rule]:
        return list(dict.fromkeys(rule for rule, _ in self.places))

    def edits(self, name: str) -> tuple[Edit, ...]:
        """Return the edits that define a category, unless it is `category`, and use it in place of each group."""
        added = [] if name == self.category else [Edit.add(Rule(name, each)) for each in self.group.alternatives]
        return *added, *(self._edit(rule, name) for rule in self.rules)

    def _edit(self, rule: Rule, name: str) -> Edit:
        splices = [Splice(path[:-1], path[-1], path[-1] + 1, (name,)) for own, path in self.places if own == rule]
        return Edit(rule, Rule(rule.lhs, spliced(rule.rhs, splices)))


def repeated_groups(grammar: Grammar) -> list[RepeatedGroup]:
    """List the groups that could become categories, those that would save most text first.

    Those that widen the grammar come last.
    """
    places, groups = defaultdict[frozenset[_Alternative], list[_Place]](list), dict[frozenset[_Alternative], Group]()
    grammar = grammar.own
    for rule in (each for each in grammar.rules if each.source != grammar.matching.built_in):
        for path, group in _groups_in(rule):
            key = frozenset(group.alternatives)
            places[key].append((rule, path))
            groups.setdefault(key, Group(group.alternatives))
    named = {_alternatives_of(grammar, name): name for name in grammar.categories}
    exact = (RepeatedGroup(groups[key], tuple(places[key]), False, _shown(named.get(key))) for key in groups)
    similar = (
        RepeatedGroup(_union(groups[key] for key in keys), _outermost(p for key in keys for p in places[key]), True)
        for keys in _families(sorted(groups, key=lambda key: (-len(key), -len(places[key]))))
    )
    found = (each for each in [*exact, *similar] if len(each.rules) > 1)
    return sorted(found, key=lambda each: (each.widens, -_saving(each)))


def _alternatives_of(grammar: Grammar, category: str) -> frozenset[_Alternative]:
    sides = (rule.rhs for rule in grammar.rules_for(category))
    return frozenset(each for side in sides for each in _choices(side))


def _choices(side: _Alternative) -> tuple[_Alternative, ...]:
    return side[0].alternatives if len(side) == 1 and isinstance(side[0], Group) else (side,)


def _groups_in(rule: Rule) -> Iterator[tuple[Path, Group]]:
    """Yield the choices that could move out of a rule. Weights belong to their place, and features to their rule."""
    for path, part in rule.parts() if rule.is_pattern and rule.features is None and _shown(rule.lhs) else ():
        if isinstance(part, Group) and part.weights is None and len(set(part.alternatives)) > 1:
            symbols = Rule(rule.lhs, (part,)).symbols()
            is_plain = all(_shown(s) if isinstance(s, str) else not isinstance(s, WordClass) for s in symbols)
            if is_plain and all(part.alternatives) and rule.rhs != (part,):
                yield path, part


def _shown(category: str | None) -> str | None:
    """Return a category if a person knows it, and not for a helper."""
    return category if category and shown_name(category) else None


def _families(groups: list[frozenset[_Alternative]]) -> Iterator[list[frozenset[_Alternative]]]:
    """Gather around each group, the largest first, the others that mostly agree with it."""
    while groups:
        first, *others = groups
        near = [each for each in others if len(each & first) >= max(_LEAST_SHARED, len(each) / 2)]
        groups = [each for each in others if each not in near]
        if near:
            yield [first, *near]


def _union(groups: Iterable[Group]) -> Group:
    return Group(tuple(dict.fromkeys(each for group in groups for each in group.alternatives)))


def _outermost(places: Iterable[_Place]) -> tuple[_Place, ...]:
    """Leave out each place that lies inside another."""
    known = dict.fromkeys(places)
    return tuple((rule, path) for rule, path in known if all((rule, path[:n]) not in known for n in range(len(path))))


def _saving(repeated: RepeatedGroup) -> int:
    """Count the symbols by which the grammar would get shorter."""
    groups = (dict(rule.parts())[path] for rule, path in repeated.places)
    written = sum(_size(group) - 1 for group in groups if isinstance(group, Group))
    return written - (0 if repeated.category else _size(repeated.group))


def _size(group: Group) -> int:
    return sum(1 for _ in Rule("", (group,)).symbols())


def group_text(repeated: RepeatedGroup, grammar: Grammar) -> str:
    """Write the rule that would define it, in the grammar's notation."""
    notation = notation_of(grammar)
    return notation.show(Rule(repeated.category or notation.category_named("NEW"), (repeated.group,)))


def effect_of(repeated: RepeatedGroup) -> str:
    """Say what making it a category does to the language."""
    if repeated.widens:
        return "some rules gain alternatives"
    return f"the same as {shown_name(repeated.category)}" if repeated.category else "changes no sentence"
