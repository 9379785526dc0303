"""Proposals whose explanations are listed one by one. Their graphs are an OR node over AND nodes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from workbench.acquisition.graphs.arrays import AND, INSTANCE, OR, Graph, Links
from workbench.acquisition.graphs.proposals import Family, Proposal, Proposals, Trait, goals_of, word_key
from workbench.execution.jit import Flags, Floats, ints
from workbench.grammar.rules import Rule
from workbench.grammar.sentences import Sentence
from workbench.grammar.trees import Tree
from workbench.parsing.parser import Parse
from workbench.parsing.productions import NONE
from workbench.problems import Problem


class Weighed(NamedTuple):
    """A proposal with its prior odds, and its log probability as a rule that is used once.

    For an edit, `log_weight` leaves out the number of its sentences, which the selection adds. Its `signals` are named
    measures for the calibration: see `rank.calibration.choice_gp`.
    """

    proposal: Proposal
    prior: float
    log_weight: float
    family: Family
    signals: Mapping[str, float] = MappingProxyType({})


class Explanation(NamedTuple):
    """Instances that repair a sentence together, each as a hypothesis's number, a start and an end.

    `log_prob` is that of the existing rules in the parse. `chance` is that of the sentence meaning what they give it.
    `unexplained` counts further defects, for which no hypothesis was found.
    """

    log_prob: float
    instances: tuple[tuple[int, int, int], ...]
    chance: float = 1.0
    unexplained: int = 0


class ListedProposals(Proposals):
    """`build_tree` parses a sentence with some new rules. Of explanations with equal hypotheses, the best stays.

    `foreign` has the chance of a sentence's explanation "not for this grammar", which takes that share of its LP.
    """

    def __init__(
        self,
        hypotheses: Sequence[Weighed],
        explanations: Mapping[Parse, Iterable[Explanation]],
        build_tree: Callable[[Parse, Sequence[Rule]], Tree],
        let_in: Mapping[int, set[Sentence]] | None = None,
        warnings: Sequence[Problem] = (),
        foreign: Mapping[Parse, float] | None = None,
    ) -> None:
        self._proposals, self._build_tree = [each.proposal for each in hypotheses], build_tree
        self._signals, self.foreign = [each.signals for each in hypotheses], foreign or {}
        self._explanations = {parse: found for parse, each in explanations.items() if (found := _distinct(each))}
        built = {parse: _graph(parse, found) for parse, found in self._explanations.items()}
        self.parses, self.graphs = list(built), [graph for graph, _ in built.values()]
        self._hypotheses_by_graph = [numbers for _, numbers in built.values()]
        self.instance_hypothesis = ints([number for numbers in self._hypotheses_by_graph for number in numbers])
        self.prior = np.array([each.prior for each in hypotheses])
        self.log_weight = np.array([each.log_weight for each in hypotheses])
        self.family = ints([each.family for each in hypotheses])
        rules = [proposal.rule for proposal in self._proposals]
        self.is_lexical = np.array([rule.word is not None for rule in rules], bool)
        self.traits = np.zeros((len(rules), len(Trait)))
        self.traits[:, Trait.ADJOINS] = [rule.lhs in rule.rhs for rule in rules]
        self.has_words = ~self.is_lexical | np.array([len(each.edits) > 1 for each in self._proposals], bool)
        self.guess = np.full(len(rules), np.nan)
        self.side_key = np.array([word_key(rule.word or " ".join(map(str, rule.rhs))) for rule in rules], np.uint64)
        self.let_in, self.warnings = let_in or {}, warnings
        self._numbers = defaultdict[Rule, list[int]](list)
        for number, rule in enumerate(rules):
            self._numbers[rule].append(number)

    def proposal(self, hypothesis: int) -> Proposal:
        return self._proposals[hypothesis]

    def chances(self) -> Floats:
        return np.array([chance for found in self._explanations.values() for chance in _chances(found)], float)

    def signals(self, hypothesis: int) -> Mapping[str, float]:
        return self._signals[hypothesis]

    def find(self, rule: Rule) -> list[int]:
        return self._numbers.get(rule, [])

    @cached_property
    def _texts(self) -> list[str]:
        return [" ".join(edit.rule.notation() for edit in each.edits).casefold() for each in self._proposals]

    def mentioning(self, term: str) -> Flags:
        return np.array([term in text for text in self._texts], bool)

    def tree(self, graph: int, instances: Sequence[int], chosen: int) -> Tree:
        proposals = (self._proposals[self._hypotheses_by_graph[graph][instance]] for instance in instances)
        return self._build_tree(self.parses[graph], [edit.rule for each in proposals for edit in each.edits])


def _distinct(explanations: Iterable[Explanation]) -> list[Explanation]:
    best: dict[frozenset[int], Explanation] = {}
    for explanation in sorted(explanations, key=lambda explanation: -explanation.log_prob):
        best.setdefault(frozenset(number for number, _, _ in explanation.instances), explanation)
    return list(best.values())


def _chances(explanations: Sequence[Explanation]) -> Iterable[float]:
    """Return each instance's best chance, in the order of the sentence's graph."""
    best: dict[tuple[int, int, int], float] = {}
    for each in explanations:
        best |= {instance: max(each.chance, best.get(instance, 0.0)) for instance in each.instances}
    return best.values()


def _graph(parse: Parse, explanations: Sequence[Explanation]) -> tuple[Graph, list[int]]:
    """Build a sentence's graph. Also returns the hypothesis of each instance."""
    joint = [each.instances for each in explanations if len(each.instances) > 1]
    defects: dict[tuple[int, int, int], int] = {}
    for _, instances, _, unexplained in explanations:
        count = len({number for number, _, _ in instances}) + unexplained
        defects |= {instance: min(count, defects.get(instance, count)) for instance in instances}
    node = {instance: number for number, instance in enumerate(defects, 1 + len(joint))}
    and_nodes = iter(range(1, 1 + len(joint)))
    top = [next(and_nodes) if len(instances) > 1 else node[instances[0]] for _, instances, *_ in explanations]
    children = [top, *([node[instance] for instance in instances] for instances in joint), *([] for _ in node)]
    child = ints([number for numbers in children for number in numbers])
    kind = ints([OR, *[AND] * len(joint), *[INSTANCE] * len(node)])
    links = Links(kind, ints(np.cumsum([0, *map(len, children)])), child)
    weight = np.zeros(len(child))
    weight[: len(top)] = [each.log_prob for each in explanations]
    length = len(parse.tokens)
    covered = [(min(each[1] for each in instances), max(each[2] for each in instances)) for instances in joint]
    start, end = map(ints, zip((0, length), *covered, *(instance[1:] for instance in node), strict=True))
    label, leaves = np.full(len(kind), NONE, np.int32), ints(list(node.values()))
    compiled = parse.parser.compiled
    label[0] = compiled.tables.items.get(goals_of(parse)[0], compiled.root)
    initial_lp = 1 - (end - start)[leaves] / (length + 1)  # the less of its sentence it spans, the better
    graph = Graph(links, weight, label, start, end, leaves, ints(list(defects.values())), initial_lp)
    return graph, [number for number, _, _ in node]
