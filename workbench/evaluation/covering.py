"""A small set of sentences that uses every rule and alternative."""

import heapq
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from workbench.evaluation.derivations import DerivationGraph, Option, Part, Use, context_free_graph
from workbench.evaluation.feature_derivations import feature_graph, option_paths
from workbench.execution.pauses import pause_if_needed
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule, Word

_LENGTH = 20  # words, beyond which a sentence takes in nothing more that it need not


class Cover(NamedTuple):
    """Sentences that between them use each rule, alternative and optional part, except in the rules `left_out`."""

    sentences: list[tuple[str, ...]]
    left_out: list[Rule]


def cover(grammar: Grammar) -> Cover:
    """Find a few sentences that use all of a grammar. What is unreachable or unproductive is left out."""
    grammar = grammar.own
    graph = feature_graph(grammar) if grammar.has_features else context_free_graph(grammar)
    derived = _Coverer(graph).derive_all()
    times = Counter(use for _, uses in derived for use in uses)
    kept = []
    for words, uses in derived:  # later ones may have used all that an earlier one did
        if uses and all(times[use] > 1 for use in uses):
            times.subtract(uses)
        else:
            kept.append(tokens_of(grammar, words))
    wanted = {use for options in graph.options for option in options for use in option.uses}
    if grammar.has_features:
        wanted = {(n, p) for n, rule in enumerate(grammar.rules) for p in ((), *option_paths(rule)) if p is not None}
    missed = sorted({number for number, _ in wanted - times.keys()})
    return Cover(list(dict.fromkeys(kept)), [grammar.rules[number] for number in missed])


def tokens_of(grammar: Grammar, words: Sequence[Word]) -> tuple[str, ...]:
    """Write out a derivation's words as a sentence."""
    matching = grammar.matching
    texts = (word.text if type(word) is Word else matching.example(word, 1) for word in words)
    return matching.leaves([token for text in texts for token in text.split(" ")])


class _Coverer:
    """Derives a sentence for each use that is still wanted, and takes in as many others on the way as it can."""

    def __init__(self, graph: DerivationGraph) -> None:
        self._graph, self._used = graph, set[Use]()
        self._context: dict[int, tuple[int, Option, int]] = {}  # the mother, her option and the place, in the shortest
        self._order = self._find_contexts() if graph.root in graph.shortest else []
        self._fresh = {node: [each for each in reversed(graph.live[node]) if each.uses] for node in self._order}
        self._below: dict[int, list[int]] = {node: [] for node in self._order}  # that may have fresh options
        for node in reversed(self._order[1:]):
            self._below[self._context[node][0]].append(node)

    def _find_contexts(self) -> list[int]:
        """Find the shortest sentence round each node. Returns the nodes that have one, each after its mother."""
        graph, order = self._graph, dict[int, None]()
        heap, around = [(0, graph.root)], {graph.root: 0}
        while heap:
            length, node = heapq.heappop(heap)
            if node in order:
                continue
            order[node] = None
            for option in graph.live[node]:
                whole = length + graph.least_length(option)
                for place, part in enumerate(option.parts):
                    if isinstance(part, int) and (outside := whole - graph.shortest[part][0]) < around.get(part, 1e99):
                        around[part], self._context[part] = outside, (node, option, place)
                        heapq.heappush(heap, (outside, part))
        return list(order)

    def derive_all(self) -> list[tuple[list[Word], set[Use]]]:
        derived = []
        while self._order and (path := self._path_to_fresh(self._graph.root)):
            pause_if_needed()
            derived.append(self._derive(path))
        return derived

    def _fresh_option(self, node: int) -> Option | None:
        fresh = self._fresh[node]
        while fresh and self._used.issuperset(fresh[-1].uses):
            fresh.pop()
        return fresh[-1] if fresh else None

    def _path_to_fresh(self, top: int) -> list[tuple[Option, int]]:
        """The options that lead from a node down to a fresh one, each with the place at which the path goes on."""
        nodes = [top]
        while nodes:
            if option := self._fresh_option(nodes[-1]):
                return [*(self._context[node][1:] for node in nodes[1:]), (option, -1)]
            if below := self._below[nodes[-1]]:
                nodes.append(below[-1])
            else:
                nodes.pop()
                if nodes:
                    self._below[nodes[-1]].pop()
        return []

    def _derive(self, first: list[tuple[Option, int]]) -> tuple[list[Word], set[Use]]:
        graph, words, uses = self._graph, list[Word](), set[Use]()
        length = graph.shortest[graph.root][0]  # if all that is pending took its shortest option
        pending: list[tuple[Part, list[tuple[Option, int]]]] = [(graph.root, first)]
        while pending:
            part, path = pending.pop()
            if not isinstance(part, int):
                words.append(part)
                continue
            least, shortest = graph.shortest[part]
            if not path and (path := self._path_to_fresh(part)) and length >= _LENGTH:
                path = path if len(path) == 1 and graph.least_length(path[0][0]) == least else []
            self._used.update(path[-1][0].uses if path else ())  # now, so that no other path aims at it
            (option, place), *rest = path or [(shortest, -1)]
            length += graph.least_length(option) - least
            uses.update(option.uses)
            self._used.update(option.uses)
            pending += [(each, rest if at == place else []) for at, each in enumerate(option.parts)][::-1]
        return words, uses
