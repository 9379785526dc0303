"""The derivations of a feature grammar, as a context-free graph over the categories that its rules can build."""

import heapq
import itertools
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import replace

from workbench.evaluation.derivations import DerivationGraph, Option, Part, Use
from workbench.execution.pauses import pause_if_needed
from workbench.grammar.features.graph import TYPE, Cells, Pairs, reached, values_of
from workbench.grammar.features.structures import Features, side_by_side
from workbench.grammar.features.terms import Term
from workbench.grammar.features.text import string_atom
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Group, Repeat, Rule, Word
from workbench.parsing.unification.automaton import Automaton, Category, Completion, RuleTable, State
from workbench.parsing.unification.productions import Name, Production

_MOST_MOVES = 40_000  # unifications, after which longer phrases are left out
_MOST_NODES = 500  # in one category's features. A rule that wraps its own value makes them grow without end


def feature_graph(grammar: Grammar) -> DerivationGraph:
    """Build all categories, the shortest first, until there are no more or they are too many."""
    graph = DerivationGraph(grammar)
    _Closure(graph, _without_untested_features(grammar)).run()
    return graph


class _Closure:
    """Combines each partly matched rule with each category that can come next."""

    def __init__(self, graph: DerivationGraph, grammar: Grammar) -> None:
        self._graph, self._grammar = graph, grammar
        self._table = RuleTable(grammar, {})
        self._automaton = Automaton(self._table)
        self._numbers = {id(rule): number for number, rule in enumerate(grammar.rules)}
        self._nodes: dict[Hashable, int] = {}
        self._lengths: dict[Category | State, int] = {}
        self._agenda: list[tuple[int, int, Category | State]] = []
        self._order = itertools.count()
        self._is_start: dict[Category, bool] = {}
        graph.categories = {category: graph.add() for category in grammar.categories}
        graph.rules = {number: graph.add() for number in range(len(grammar.rules))}

    def run(self) -> None:
        self._seed()
        categories: dict[Name, list[Category]] = {}
        states: dict[Name, list[State]] = {}
        while self._agenda:
            length, _, item = heapq.heappop(self._agenda)
            if item in self._lengths:
                continue
            has_outgrown = isinstance(item, Category) and len(item.features.nodes) > _MOST_NODES
            if has_outgrown or self._automaton.size > _MOST_MOVES:
                self._graph.complete_up_to = length - 1
                return
            pause_if_needed()
            self._lengths[item] = length
            if isinstance(item, State):
                states.setdefault(item.wanted, []).append(item)
                pairs = [(item, category) for category in categories.get(item.wanted, ())]
            else:
                categories.setdefault(item.name, []).append(item)
                pairs = [(state, item) for state in states.get(item.name, ())]
            for state, category in pairs:
                if state.place & category.places:
                    self._move(state, category)

    def _seed(self) -> None:
        table, automaton = self._table, self._automaton
        for state in dict.fromkeys(map(automaton.initial, table.starting_at)):
            self._add(state, Option(()), 0)
        for production in table.empty:
            self._complete(automaton.completion(production), (), 0)
        for text, entries in table.entries.items():
            word = Word(text)
            self._add(automaton.category(word), Option((word,)), self._graph.length(word))
            for entry in entries:
                self._complete(automaton.completion(entry), (word,), self._graph.length(word))

    def _move(self, state: State, category: Category) -> None:
        result = self._automaton.move(state, category)
        parts, length = (self._nodes[state], self._nodes[category]), self._lengths[state] + self._lengths[category]
        if isinstance(result, State):
            self._add(result, Option(parts), length)
            return
        for completion in result:
            self._complete(completion, parts, length)

    def _complete(self, completion: Completion, parts: tuple[Part, ...], length: int) -> None:
        graph, (category, productions) = self._graph, completion
        option = Option(parts, tuple(use for production in productions for use in self._uses(production)))
        is_new = category not in self._nodes
        self._add(category, option, length)
        if not isinstance(category.name, str):
            return
        for number, _ in option.uses:
            graph.options[graph.rules[number]].append(Option(parts))
        if is_new:
            start = self._grammar.start_features or Features.blank()
            self._is_start[category] = category.name == self._grammar.start and bool(start.unify(category.features))
            for node in [graph.categories[category.name], *[graph.root] * self._is_start[category]]:
                graph.options[node].append(Option((self._nodes[category],)))
        daughters = productions[0].daughters
        if self._is_start[category] and len(daughters) == 1 and isinstance(name := daughters[0], str):
            graph.options[graph.labels.get(name) or graph.labels.setdefault(name, graph.add())].append(Option(parts))

    def _add(self, item: Category | State, option: Option, length: int) -> None:
        if item not in self._nodes:
            self._nodes[item] = self._graph.add()
        self._graph.options[self._nodes[item]].append(option)
        if item not in self._lengths:
            heapq.heappush(self._agenda, (length, next(self._order), item))

    def _uses(self, production: Production) -> list[Use]:
        assert production.rule is not None
        number = self._numbers[id(production.rule)]
        path = () if production.option is None else list(option_paths(production.rule))[production.option]
        return [] if path is None else [(number, path)]


def option_paths(rule: Rule) -> Iterator[tuple[int, ...] | None]:
    """For each option of a rule's choices, in the order of its parameters: the part that only it uses, if any."""
    for path, part in rule.parts() if rule.is_pattern else ():
        if isinstance(part, Group):
            yield from ((*path, place) for place in range(len(part.alternatives)))
        elif isinstance(part, Repeat):
            yield from (None if part.operator == "+" else path, None)


def _without_untested_features(grammar: Grammar) -> Grammar:
    """Take out what is only handed up, such as meanings. It never blocks a parse, but makes each phrase a category.

    A mother keeps a note of what its rule said there, so that rules stay as distinct as they were.
    """
    written = [rule.features for rule in grammar.rules if rule.features]
    untested = {name for features in written for root in features.roots for name, _ in _pairs(features, root)}
    untested = {name for name in untested if name > TYPE}
    written += [side_by_side([Features.blank(), grammar.start_features])] if grammar.start_features else []
    while tested := {name for features in written for name in _tested(features, untested)}:
        untested -= tested
    built = {name for features in written for name in untested if _holds_term(features, name)}
    return grammar.with_rules([_stripped(rule, untested) for rule in grammar.rules]) if built else grammar


def _pairs(features: Features, root: int) -> Pairs:
    node = features.nodes[root]
    return node if isinstance(node, tuple) else ()


def _holds_term(features: Features, name: str) -> bool:
    value = dict(_pairs(features, features.roots[0])).get(name)
    return isinstance(value, int) and any(isinstance(features.nodes[at], Term) for at in reached(features.nodes, value))


def _tested(features: Features, candidates: set[str]) -> Iterator[str]:
    """Yield the candidates under which a daughter has more than variables of its own, or that share with others."""
    nodes, uses, elsewhere = features.nodes, Counter[int](), set[int]()
    under: list[tuple[str, bool, list[int]]] = []
    for position, root in enumerate(features.roots):
        for name, value in _pairs(features, root):
            places = reached(nodes, value) if isinstance(value, int) else []
            if name not in candidates:
                elsewhere.update(places)
                continue
            under.append((name, bool(position), places))
            uses.update(places if position else ())
            is_fixed = not places or any(isinstance(each, str) for at in places for each in values_of(nodes[at]))
            if position and is_fixed:
                yield name
    for name, is_daughter, places in under:
        if is_daughter and any(uses[place] > 1 or place in elsewhere for place in places):
            yield name


def _stripped(rule: Rule, names: set[str]) -> Rule:
    if (features := rule.features) is None:
        return rule
    own: Cells = list(features.nodes)
    rest: Cells = list(features.nodes)
    for root in features.roots:
        own[root] = tuple(pair for pair in _pairs(features, root) if pair[0] in names)
        rest[root] = tuple(pair for pair in _pairs(features, root) if pair[0] not in names)
    if any(own[root] for root in features.roots):
        note = (min(names), string_atom(str(Features.of(own, features.roots))))
        rest[features.roots[0]] = tuple(sorted([*rest[features.roots[0]], note]))
    return replace(rule, features=Features.of(rest, features.roots))
