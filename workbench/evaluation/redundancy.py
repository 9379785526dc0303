"""Rules that match nothing that another rule of their category does not."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import networkx as nx

from workbench.evaluation.alphabet import Alphabet
from workbench.evaluation.automaton import Automaton, Letters, State, TooHard
from workbench.evaluation.derivations import DerivationGraph, Part
from workbench.execution.pauses import with_pauses
from workbench.grammar.features.graph import merge, mirrored
from workbench.grammar.features.structures import Features
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule, Word, WordClass, shown_name

_WORK, _WORK_PER_RULE, _WORK_ON_RECURSION = 1_500_000, 100_000, 300_000  # steps of the automaton

_Matches = dict[tuple[int, ...], list[tuple[int, State]]]


class Redundancy(NamedTuple):
    """Whatever `rule` matches, `wider` does too."""

    rule: Rule
    wider: Rule


def subsumed_rules(grammar: Grammar) -> Iterator[Redundancy]:
    """Find the rules of a feature grammar that another with the same skeleton is more general than."""
    alike: dict[Rule, list[Rule]] = {}
    for rule in grammar.rules:
        if rule.all_features.without_terms() is rule.all_features or rule.features is None:
            alike.setdefault(rule.skeleton, []).append(rule)
    for rules in with_pauses(alike.values()):
        for rule in rules:
            wider = (other for other in rules if other is not rule and _subsumes(other.all_features, rule.all_features))
            if other := next(wider, None):
                yield Redundancy(rule, other)


def _subsumes(general: Features, specific: Features) -> bool:
    cells = [*specific.nodes, *mirrored(general.nodes)]
    if not all(merge(cells, one, ~other) for one, other in zip(specific.roots, general.roots, strict=True)):
        return False
    return Features.of(cells, specific.roots) == specific


class RedundancySearch:
    """Compares the rules of each category as automata. `undecided` counts the rules for which that took too long.

    A recursive category is one letter. In a second pass, the wider rule may also spell it out once, unless it is
    the rules' own: that could need the rule that is called redundant. A category whose words the application
    gets is always one letter.
    """

    def __init__(self, graph: DerivationGraph, alphabet: Alphabet) -> None:
        self._graph, self._alphabet, self._size = graph, alphabet, len(graph.options)
        grammar = graph.grammar
        uses = nx.DiGraph([(rule.lhs, name) for rule in grammar.phrasal_rules for name in rule.categories[1:]])
        cycles = (each for each in nx.strongly_connected_components(uses) if uses.subgraph(each).number_of_edges())
        self._recursive = {graph.categories[name]: WordClass(name) for name in sorted(set().union(*cycles))}
        slots = filter(grammar.matching.keeps_words, graph.categories)
        self._slots = {graph.categories[name]: WordClass(name) for name in slots}
        self._letters = self._recursive | self._slots
        first = len(alphabet.tokens)
        self._bits: dict[Word, int] = {word: 1 << first + at for at, word in enumerate(self._letters.values())}
        self._automaton = Automaton(self._options, self._spell)
        self._work = _WORK
        self.undecided = 0

    @property
    def has_recursion(self) -> bool:
        return bool(self._recursive)

    def _spell(self, word: Word) -> Letters:
        return (self._bits[word],) if word in self._bits else self._alphabet.spell(word)

    def _options(self, node: int) -> list[Sequence[Part]]:
        """Beyond the graph's own nodes stand their copies for the wider rule, by the category that it belongs to."""
        owner, own = divmod(node, self._size)
        options: list[Sequence[Part]] = []
        if own in self._letters:
            options.append([self._letters[own]])
            if owner in (0, own) or own in self._slots:
                return options
            owner = 0
        for parts, _ in self._graph.live[own]:
            options.append([owner * self._size + part if isinstance(part, int) else part for part in parts])
        return options

    def run(self) -> list[Redundancy]:
        graph, grammar = self._graph, self._graph.grammar
        by_category: dict[str, list[int]] = {}
        for number, rule in with_pauses(enumerate(grammar.rules)):
            is_label = rule.lhs == grammar.start and len(rule.rhs) == 1 and isinstance(rule.rhs[0], str)
            if shown_name(rule.lhs) and graph.rules[number] in graph.shortest and not is_label:
                by_category.setdefault(rule.lhs, []).append(number)
        found: dict[int, int] = {}
        for numbers in by_category.values():
            self._compare(numbers, 0, found)
        undecided, self._work = self.undecided, min(self._work, _WORK_ON_RECURSION)
        for category in sorted(by_category, key=lambda name: len(by_category[name])) if self._recursive else ():
            self._compare([n for n in by_category[category] if n not in found], graph.categories[category], found)
        self.undecided = undecided  # only the first pass claims to be complete
        return [Redundancy(grammar.rules[number], grammar.rules[wider]) for number, wider in found.items()]

    def _compare(self, numbers: list[int], owner: int, found: dict[int, int]) -> None:
        """Add each of one category's rules to `found` that another holds. Only a rule with a choice in it can."""
        rules, nodes = self._graph.grammar.rules, self._graph.rules
        wide = {n: owner * self._size + nodes[n] for n in numbers if any(type(e) is not Word for e in rules[n].rhs)}
        matches: _Matches = {(): self._starts(wide)}
        for number in with_pauses(numbers[::-1]) if wide and numbers[1:] else ():
            if (wider := self._wider_than(number, matches, wide)) is not None:
                wide.pop(number, None)  # of two that are alike, one must stay
                found[number] = wider

    def _starts(self, nodes: dict[int, int]) -> list[tuple[int, State]]:
        return [(number, self._automaton.start(node)) for number, node in nodes.items()]

    def _wider_than(self, number: int, matches: _Matches, wide: dict[int, int]) -> int | None:
        """Find a rule that holds this one, among those that match its shortest phrase."""
        automaton, node = self._automaton, self._graph.rules[number]
        rules, outcome = self._graph.grammar.rules, self._graph.grammar.matching.outcome
        automaton.work = limit = min(_WORK_PER_RULE, self._work)
        try:
            for other in self._matching(self._shortest(node), matches):
                is_rival = other != number and other in wide and outcome(rules[other]) == outcome(rules[number])
                if is_rival and automaton.includes(automaton.start(wide[other]), automaton.start(node)):
                    return other
        except TooHard:
            self.undecided += 1
        finally:
            self._work -= limit - automaton.work
        return None

    def _matching(self, letters: list[int], matches: _Matches) -> list[int]:
        """List the rules that match some letters. `matches` keeps those that are still alive after each beginning."""
        automaton, alive = self._automaton, matches[()]
        for end, letter in enumerate(letters, 1):
            if (prefix := tuple(letters[:end])) not in matches:
                automaton.spend(len(alive) // 4)
                going = ((number, state) for number, state in alive if automaton.first(state)[0] & letter)
                matches[prefix] = [(number, automaton.after(state, letter)) for number, state in going]
            alive = matches[prefix]
        return [number for number, state in alive if automaton.first(state)[1]]

    def _shortest(self, node: int) -> list[int]:
        """The letters of one thing that a node matches. Most other rules fail on it at once."""
        letters, pending = list[int](), list[Part]([node])
        while pending:
            part = pending.pop()
            if isinstance(part, int) and part not in self._letters:
                pending += reversed(self._graph.shortest[part][1].parts)
            else:
                letters += [
                    bits & -bits for bits in self._spell(self._letters[part] if isinstance(part, int) else part)
                ]
        return letters
