"""A feature grammar's rules as plain sequences of daughters.

Each `? * + ( )` becomes a hidden category, which carries the variables that occur inside it.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from workbench.grammar.features.graph import Cells, merge, mirrored, reached
from workbench.grammar.features.structures import Features
from workbench.grammar.rules import Element, Group, Repeat, Rule, Word


class Hidden(NamedTuple):
    """A part of a pattern, by the number of its rule and its own."""

    rule: int
    part: int


Name = str | Word | Hidden


@dataclass(frozen=True, eq=False, slots=True)
class Production:
    """A rule, or a part of a pattern, as a plain sequence of daughters.

    `features` has a root for the mother and for every daughter, words included.

    A part of a pattern has an `option`: its number among those of the rule's choices, as in `Parameters`.
    """

    mother: Name
    daughters: tuple[Name, ...]
    features: Features
    rule: Rule | None
    probability: float
    option: int | None = None


_Part = tuple[Name, int]  # a daughter, and its root


def productions_of(rule: Rule, probability: float, number: int) -> list[Production]:
    """The productions for one rule. `number` keeps its hidden categories apart from those of other rules."""
    daughters = tuple(element for element in rule.rhs if isinstance(element, str))
    if len(daughters) == len(rule.rhs):
        return [Production(rule.lhs, daughters, rule.all_features, rule, probability)]
    expansion = _Expansion(rule, number)
    expansion.add((rule.lhs, rule.all_features.roots[0]), expansion.sequence(rule.rhs), probability)
    return expansion.productions


def inlined(production: Production, position: int, part: Production) -> Production:
    """Put the daughters of a part of a pattern in the place of its hidden category."""
    outer, daughters = production.features, production.daughters
    cells = [*outer.nodes, *mirrored(part.features.nodes)]
    merge(cells, outer.roots[position + 1], ~0)
    roots = [*outer.roots[: position + 1], *(~root for root in part.features.roots[1:]), *outer.roots[position + 2 :]]
    daughters = (*daughters[:position], *part.daughters, *daughters[position + 1 :])
    return replace(production, daughters=daughters, features=Features.of(cells, roots))


def matches_of(productions: Sequence[Production], names: Sequence[Name]) -> Iterator[Production]:
    """Yield each way in which a rule can begin with some names, with its pattern spelt out as far as the next daughter.

    `productions` are the rule's own, as `productions_of` lists them.
    """
    pending = [(production, 0, frozenset[Name]()) for production in productions[-1:]]
    seen = set[object]()
    while pending:
        production, dot, opened = pending.pop()  # a part that is opened twice at one dot would be so without end
        if (state := (production.daughters, production.features, dot, opened)) in seen:
            continue
        seen.add(state)
        following = production.daughters[dot] if dot < len(production.daughters) else None
        if isinstance(following, Hidden):
            options = [each for each in productions if each.mother == following and following not in opened]
            pending += [(inlined(production, dot, each), dot, opened | {following}) for each in options]
        elif dot == len(names):
            yield production
        elif following == names[dot]:
            pending.append((production, dot + 1, frozenset()))


class _Expansion:
    """Turns one rule's pattern into productions."""

    def __init__(self, rule: Rule, number: int) -> None:
        self.productions: list[Production] = []
        self._rule, self._number, self._parts = rule, number, 0
        self._options = itertools.count()
        self._cells: Cells = list(rule.all_features.nodes)
        self._roots = iter(rule.all_features.roots[1:])

    def add(self, mother: _Part, daughters: Sequence[_Part], probability: float, option: int | None = None) -> None:
        features = Features.of(self._cells, [root for _, root in (mother, *daughters)])
        names = tuple(name for name, _ in daughters)
        self.productions.append(Production(mother[0], names, features, self._rule, probability, option))

    def sequence(self, elements: Sequence[Element]) -> list[_Part]:
        return [self._part(element) for element in elements]

    def _part(self, element: Element) -> _Part:
        if isinstance(element, Repeat):
            return self._repeat(element)
        if isinstance(element, Group):
            return self._group(element)
        return element, self._cell(()) if isinstance(element, Word) else next(self._roots)

    def _repeat(self, repeat: Repeat) -> _Part:
        taken, left = next(self._options), next(self._options)
        body = self._part(repeat.body)
        hidden = self._hidden([body])
        more = 0.5 if repeat.probability is None else repeat.probability
        again = [] if repeat.operator == "?" else [(hidden[0], self._cell(self._cells[hidden[1]]))]
        self.add(hidden, [body, *again], more, taken)
        self.add(hidden, [body] if repeat.operator == "+" else [], 1 - more, left)
        return hidden

    def _group(self, group: Group) -> _Part:
        numbers = [next(self._options) for _ in group.alternatives]
        options = [self.sequence(elements) for elements in group.alternatives]
        hidden = self._hidden([part for option in options for part in option])
        weights = group.weights or (1.0,) * len(options)
        for option, weight, number in zip(options, weights, numbers, strict=True):
            self.add(hidden, option, weight / sum(weights), number)
        return hidden

    def _hidden(self, inside: Sequence[_Part]) -> _Part:
        self._parts += 1
        pairs = sorted((f"{feature} {place}", place) for place, feature in self._variables(inside).items())
        return Hidden(self._number, self._parts), self._cell(tuple(pairs))

    def _variables(self, parts: Sequence[_Part]) -> dict[int, str]:
        """Find the variables in some parts, each with a feature that it is the value of, to name a clash after."""
        nodes = tuple(self._cells)
        inside = [place for _, root in parts for place in reached(nodes, root)]
        features = {value: name for place in inside if isinstance(node := nodes[place], tuple) for name, value in node}
        return {place: features.get(place, "value").split()[0] for place in inside if nodes[place] is None}

    def _cell(self, content: object) -> int:
        self._cells.append(content)
        return len(self._cells) - 1
