"""All of a grammar's derivations as one AND-OR graph: each node is a choice among options, each option a sequence."""

import heapq
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from workbench.execution.pauses import pause_if_needed, with_pauses
from workbench.grammar.grammar import Grammar
from workbench.grammar.networks import NetworkTooLarge, merged_network
from workbench.grammar.rules import ANY_WORD, Element, Group, Path, Repeat, Rule, Word, WordClass, shown_name

Part = int | Word  # a number is a node
Use = tuple[int, Path]  # a rule's number, and the path to an alternative or an optional part; () for the rule itself


class Option(NamedTuple):
    """One way to expand a node, and what of the grammar that uses."""

    parts: tuple[Part, ...]
    uses: tuple[Use, ...] = ()


class DerivationGraph:
    """The derivations of `root`. Some nodes stand for a category, for a rule by its number, or for a label's sentences.

    If the graph could not be built whole, it has all derivations of up to `complete_up_to` words.
    """

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.options: list[list[Option]] = []
        self.categories: dict[str, int] = {}
        self.rules: dict[int, int] = {}
        self.labels: dict[str, int] = {}
        self.complete_up_to: int | None = None
        self.units: set[int] = set()  # the nodes that count as one word wherever they are used
        self.root = self.add()

    def add(self, *options: Option) -> int:
        self.options.append(list(options))
        return len(self.options) - 1

    def take_lists_as_words(self) -> None:
        """Count phrasings from now on, and not each value and number in them."""
        is_list = self.grammar.matching.has_cost
        self.units = {node for name, node in self.categories.items() if is_list(name)}

    def length(self, word: Word) -> int:
        return (
            0
            if self.grammar.matching.is_spacing(word)
            else 1
            if isinstance(word, WordClass)
            else word.text.count(" ") + 1
        )

    @cached_property
    def shortest(self) -> dict[int, tuple[int, Option]]:
        """For each node that derives anything: the fewest words, and the option that gives them. Parts come first."""
        users: dict[int, list[list[int]]] = {}
        heap: list[tuple[int, int, int]] = []
        for node, options in enumerate(with_pauses(self.options)):
            for place, (parts, _) in enumerate(options):
                words = [part for part in parts if not isinstance(part, int)]
                if all(map(self.grammar.matching.size, words)):
                    waiting = [len(parts) - len(words), sum(map(self.length, words)), node, place]
                    for part in (part for part in parts if isinstance(part, int)):
                        users.setdefault(part, []).append(waiting)
                    heap += [] if waiting[0] else [(waiting[1], node, place)]
        heapq.heapify(heap)
        found: dict[int, tuple[int, Option]] = {}
        while heap:
            pause_if_needed()
            length, node, place = heapq.heappop(heap)
            if node not in found:
                found[node] = length, self.options[node][place]
                for waiting in users.get(node, ()):
                    waiting[0], waiting[1] = waiting[0] - 1, waiting[1] + length
                    if not waiting[0]:
                        heapq.heappush(heap, (waiting[1], waiting[2], waiting[3]))
        return found

    @cached_property
    def live(self) -> list[list[Option]]:
        """`options`, without those that derive nothing."""
        shortest, size = self.shortest, self.grammar.matching.size
        return [
            [each for each in options if all(p in shortest if isinstance(p, int) else size(p) for p in each.parts)]
            for options in with_pauses(self.options)
        ]

    def least_length(self, option: Option) -> int:
        return sum(self.shortest[part][0] if isinstance(part, int) else self.length(part) for part in option.parts)


def context_free_graph(grammar: Grammar, *, for_counting: bool = False, as_written: bool = False) -> DerivationGraph:
    """Build the graph of a grammar, without regard to any features.

    `for_counting`, a wildcard is one word, and overlapping patterns give a tree once wherever the parser counts so,
    unless they are to stay `as_written`.
    """
    graph = DerivationGraph(grammar)
    builder = _Builder(graph, for_counting)
    graph.categories = {category: graph.add() for category in grammar.categories}
    graph.options[graph.root].append(Option((graph.categories[grammar.start],)))
    merges = for_counting and not as_written and not grammar.matching.counts_derivations
    for number, rule in enumerate(with_pauses(grammar.rules)):
        node = builder.merged([rule]) if merges and rule.is_pattern else None
        graph.rules[number] = graph.add(Option(builder.sequence(rule.rhs, number, ()))) if node is None else node
        graph.options[graph.categories[rule.lhs]].append(Option((graph.rules[number],), ((number, ()),)))
    for category in dict.fromkeys(rule.lhs for rule in grammar.rules if merges and rule.is_pattern):
        if (rules := grammar.rules_for(category))[1:] and (node := builder.merged(rules)) is not None:
            graph.options[graph.categories[category]] = [Option((node,))]
    for category in label_categories(grammar):
        label = graph.labels.get(name := shown_name(category)) or graph.labels.setdefault(name, graph.add())
        graph.options[label].append(Option((graph.categories[category],)))
    return graph


class _Builder:
    """Adds the nodes for the choices inside patterns."""

    def __init__(self, graph: DerivationGraph, for_counting: bool) -> None:
        self._graph, self._for_counting = graph, for_counting

    def sequence(self, elements: Sequence[Element], rule: int, path: Path) -> tuple[Part, ...]:
        return tuple([part for at, each in enumerate(elements) for part in self._parts(each, rule, (*path, at))])

    def _parts(self, element: Element, rule: int, path: Path) -> tuple[Part, ...]:
        graph = self._graph
        if isinstance(element, str):
            return (graph.categories[element],)
        if isinstance(element, Word):
            return (element,)
        if isinstance(element, Group):
            sides = enumerate(element.alternatives)
            options = [Option(self.sequence(side, rule, (*path, at)), ((rule, (*path, at)),)) for at, side in sides]
            return (graph.add(*options),)
        is_implied = graph.grammar.matching.is_implied(element)
        if self._for_counting and (is_implied or _is_wildcard(element)):
            return () if is_implied else (ANY_WORD,)
        body, node = self._parts(element.body, rule, (*path, 0)), graph.add(Option(()))
        uses = () if is_implied or element.operator == "+" else ((rule, path),)
        graph.options[node].append(Option(body if element.operator == "?" else (*body, node), uses))
        return (*body, node) if element.operator == "+" else (node,)

    def merged(self, rules: Sequence[Rule]) -> int | None:
        """Add a node with one derivation for each sequence of daughters that some rules allow, unless too many."""
        graph = self._graph
        try:
            network = merged_network(Rule(rule.lhs, _with_single_wildcards(rule.rhs)) for rule in rules)
        except NetworkTooLarge:
            return None
        states = [graph.add(*[Option(())] * (state in network.finals)) for state in range(network.size)]
        for source, target, symbol, *_ in network.arcs:
            part = graph.categories[symbol] if isinstance(symbol, str) else symbol
            assert part is not None
            graph.options[states[source]].append(Option((part, states[target])))
        return states[0]


def _is_wildcard(element: Element) -> bool:
    return isinstance(element, Repeat) and element.body == ANY_WORD and element.operator != "?"


def _with_single_wildcards(elements: Sequence[Element]) -> tuple[Element, ...]:
    def changed(element: Element) -> Element:
        if isinstance(element, Group):
            return Group(tuple(map(_with_single_wildcards, element.alternatives)))
        if isinstance(element, Repeat):
            return ANY_WORD if _is_wildcard(element) else Repeat(changed(element.body), element.operator)
        return element

    return tuple(map(changed, elements))


def label_categories(grammar: Grammar) -> list[str]:
    """List the categories that a rule of the start symbol can have as its only daughter."""
    found = [grammar.start]
    for category in found:
        if category is found[0] or not shown_name(category):
            alone = (name for rule in grammar.rules_for(category) for name in _alone(rule.rhs))
            found += [name for name in dict.fromkeys(alone) if name not in found]
    return [category for category in found[1:] if shown_name(category)]


def _alone(elements: Sequence[Element]) -> Iterator[str]:
    needed = [element for element in elements if not _can_vanish(element)]
    for element in (needed or elements) if len(needed) < 2 else ():
        if isinstance(element, str):
            yield element
        elif not isinstance(element, Word):
            for side in element.alternatives if isinstance(element, Group) else [[element.body]]:
                yield from _alone(side)


def _can_vanish(element: Element) -> bool:
    if isinstance(element, Repeat):
        return element.operator != "+" or _can_vanish(element.body)
    return isinstance(element, Group) and any(all(map(_can_vanish, side)) for side in element.alternatives)
