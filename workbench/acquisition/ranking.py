"""Ranked hypotheses, and the evidence for each."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Literal, overload

import networkx as nx
import numpy as np

from workbench.acquisition.explanation import Repair, repair
from workbench.acquisition.graphs import relatives
from workbench.acquisition.iteration import Iteration
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.plausibility import rank_by_plausibility
from workbench.acquisition.pool import Pool, pool_steps
from workbench.acquisition.search import AND, OR
from workbench.formats.cfg_edit import weights_for_new_rules
from workbench.grammar.rules import Rule, Word
from workbench.parsing.coverage import Coverage
from workbench.parsing.jit import Flags, Ints, ints
from workbench.parsing.parser import Parse
from workbench.parsing.productions import NONE
from workbench.steps import Steps, finish

RANKERS: dict[str, Callable[[Pool, Flags], Steps[Iteration]]] = {"plausibility": rank_by_plausibility}
DEFAULT_RANKER = "plausibility"

Kind = Literal["rule", "lexical"]

_SENTENCES_FOR_RIVALS = 50


@dataclass(frozen=True)
class Hypothesis:
    """A rule or word that the grammar may be missing.

    `gp` is its global plausibility, 0 if the iteration deleted it. The ranking goes by `score`.
    `lines` are those of the failed sentences that it helps to repair.
    """

    rule: Rule
    gp: float
    score: float
    lines: tuple[int, ...]
    _number: int = field(repr=False, compare=False)

    @property
    def kind(self) -> Kind:
        return "rule" if self.rule.word is None else "lexical"

    @property
    def lhs(self) -> str:
        return self.rule.lhs

    @property
    def rhs(self) -> tuple[str, ...]:
        """Bare names and words."""
        return tuple(symbol.text if isinstance(symbol, Word) else symbol for symbol in self.rule.symbols())

    @property
    def text(self) -> str:
        """The line that accepting it would add."""
        return str(self.rule)


@dataclass(frozen=True)
class Instance:
    """A hypothesis over one sentence's tokens from `start` up to `end`.

    `lp` is its local plausibility. `defects` is 1 if it repairs the sentence alone, else how many it takes.
    """

    parse: Parse
    start: int
    end: int
    lp: float
    defects: int
    _number: int = field(repr=False, compare=False)


class Ranking(Sequence[Hypothesis]):
    """Hypotheses, best first. `cycles` is how many the iteration ran."""

    def __init__(self, iteration: Iteration, ranker: str, rejected: frozenset[Rule], is_rejected: Flags) -> None:
        self._iteration, self._pool = iteration, iteration.pool
        self.coverage, self.warnings = self._pool.coverage, self._pool.warnings
        self.ranker, self.rejected, self.cycles = ranker, rejected, iteration.cycles
        order = iteration.order()
        self._order = order[~is_rejected[order]]
        self._rank = np.full(len(order), NONE)
        self._rank[self._order] = np.arange(len(self._order))
        self._gp = iteration.gp(ints(np.arange(len(order))), iteration.cycles)
        self._weights = weights_for_new_rules(self.coverage.parser.grammar)

    def __repr__(self) -> str:
        return f"<Ranking of {len(self)} hypotheses by {self.ranker}>"

    def __len__(self) -> int:
        return len(self._order)

    @overload
    def __getitem__(self, index: int) -> Hypothesis: ...
    @overload
    def __getitem__(self, index: slice) -> list[Hypothesis]: ...
    def __getitem__(self, index: int | slice) -> Hypothesis | list[Hypothesis]:
        if isinstance(index, slice):
            return [self._hypothesis(number) for number in self._order[index].tolist()]
        return self._hypothesis(int(self._order[index]))

    def _hypothesis(self, number: int) -> Hypothesis:
        pool, rule = self._pool, self._pool.rule(number)
        graphs = dict.fromkeys(pool.instance_graph[pool.instances_of(number)].tolist())
        lines = tuple(pool.parses[graph].sentence.line for graph in graphs)
        gp, score = float(self._gp[number]), float(self._iteration.score[number])
        return Hypothesis(replace(rule, weight=self._weights[rule.lhs]), round(gp, 11) or gp, score, lines, number)

    def position(self, rule: Rule) -> int | None:
        """Where the hypothesis that proposes a rule stands, counting from 0."""
        number = self._pool.find(rule)
        return None if number is None or self._rank[number] == NONE else int(self._rank[number])

    def positions(self, text: str = "", kind: Kind | None = None) -> Ints:
        """Where those stand that are of a kind, and hold each of the text's terms in a name or word."""
        rows = self._pool.rows[self._order]
        chosen = np.ones(len(rows), bool) if kind is None else (rows[:, 1] < NONE) == (kind == "lexical")
        terms = [term for term in text.casefold().split() if term not in ("->", "→")]
        numbers = [number for number in np.unique(rows).tolist() if number != NONE] if terms else []
        names = {number: str(self._pool.symbol(number)).casefold() for number in numbers}
        for term in terms:
            chosen &= np.isin(rows, [number for number, name in names.items() if term in name]).any(axis=1)
        return ints(np.flatnonzero(chosen))

    def instances(self, hypothesis: Hypothesis) -> list[Instance]:
        """Its best instance in each sentence: first those that it repairs alone, then by LP."""
        pool, lp = self._pool, self._iteration.instance_lp
        numbers = pool.instances_of(hypothesis._number)
        numbers = numbers[np.lexsort((-lp[numbers], pool.instance_defects[numbers] > 1))]
        _, firsts = np.unique(pool.instance_graph[numbers], return_index=True)
        return [self._instance(number) for number in numbers[np.sort(firsts)].tolist()]

    def _instance(self, number: int) -> Instance:
        pool = self._pool
        index = pool.instance_graph[number]
        graph, node = pool.graphs[index], pool.instance_node[number] - pool.node_first[index]
        lp, defects = float(self._iteration.instance_lp[number]), int(pool.instance_defects[number])
        return Instance(pool.parses[index], int(graph.start[node]), int(graph.end[node]), lp, defects, number)

    def repair(self, instance: Instance) -> Repair:
        """The tree that an instance would give its sentence."""
        return repair(self._pool, self._iteration.instance_lp, instance._number)

    def repairs_for(self, parse: Parse, limit: int = 10) -> list[Hypothesis]:
        """The hypotheses for one failed sentence, by their LP in it."""
        index = self._pool.index_of(parse)
        if index is None:
            return []
        here = self._pool.instances_in(index)
        numbers, inverse = np.unique(self._pool.instance_hypothesis[here], return_inverse=True)
        numbers = numbers[np.lexsort((self._rank[numbers], -np.bincount(inverse, self._iteration.instance_lp[here])))]
        return [self._hypothesis(number) for number in numbers[self._rank[numbers] != NONE][:limit].tolist()]

    def rivals(self, hypothesis: Hypothesis, limit: int = 10) -> list[tuple[Hypothesis, int]]:
        """Those that would take its place, each with the number of its sentences that they compete for."""
        pool, lp = self._pool, self._iteration.instance_lp
        shared: Counter[int] = Counter()
        stake = np.zeros(len(pool.rows))
        for instance in self.instances(hypothesis)[:_SENTENCES_FOR_RIVALS]:
            index = pool.instance_graph[instance._number]
            graph, here = pool.graphs[index], pool.instances_in(index)
            numbers, chosen = pool.instance_hypothesis[here], np.zeros(len(graph.label), bool)
            chosen[graph.node] = numbers == hypothesis._number
            _, beside = relatives(graph.links, chosen)
            competes = ~chosen[graph.node] & (~beside[graph.node] | (graph.defects == 1))
            competes &= (graph.defects <= instance.defects) | (lp[here] > 0)
            shared.update(set(numbers[competes].tolist()))
            np.add.at(stake, numbers[competes], (lp[here][competes] + 1e-6) * (instance.lp + 1e-6))
        ranked = sorted((n for n in shared if self._rank[n] != NONE), key=lambda n: (-stake[n], self._rank[n]))
        return [(self._hypothesis(number), shared[number]) for number in ranked[:limit]]

    def graph(self, parse: Parse, cycle: int | None = None) -> "nx.DiGraph[int]":
        """A failed sentence's AND-OR graph, with its values in a cycle (by default the last). Node 0 is the top.

        Nodes have `kind` ('or', 'and' or 'hypothesis'), `category`, `start`, `end`, `gp` and `lp`, and a
        hypothesis has its `rule`. Edges have `deleted`: the cycle that cut them, or 0.
        """
        cycle = self.cycles if cycle is None else cycle
        if not 0 <= cycle <= self.cycles:
            raise ValueError(f"the cycles run from 0 to {self.cycles}")
        result: nx.DiGraph[int] = nx.DiGraph(tokens=parse.tokens, cycle=cycle)
        pool, index = self._pool, self._pool.index_of(parse)
        if index is None:
            return result
        graph, values = pool.graphs[index], self._iteration.values(index, cycle)
        columns = (graph.links.kind, graph.label, graph.start, graph.end, values.gp, values.lp)
        for node, (kind, label, start, end, gp, lp) in enumerate(zip(*(c.tolist() for c in columns), strict=True)):
            name = {OR: "or", AND: "and"}.get(kind, "hypothesis")
            category = "" if kind == AND else pool.symbol(label)
            result.add_node(node, kind=name, category=category, start=start, end=end, gp=gp, lp=lp)
        for node, number in zip(graph.node.tolist(), pool.instance_hypothesis[pool.instances_in(index)], strict=True):
            result.nodes[node]["rule"] = pool.rule(number)
        parents = np.repeat(np.arange(len(graph.label)), np.diff(graph.links.first))
        edges = zip(parents.tolist(), graph.links.child.tolist(), values.cut.tolist(), strict=True)
        result.add_weighted_edges_from(edges, weight="deleted")
        return result

    def rerank_steps(self, rejected: Iterable[Rule], ranker: str | None = None) -> "Steps[Ranking]":
        """Rank the same graphs again, without these hypotheses."""
        return _rank(self._pool, ranker or self.ranker, frozenset(rejected))


def suggest(
    coverage: Coverage,
    *,
    ranker: str = DEFAULT_RANKER,
    options: GeneratorOptions | None = None,
    rejected: Iterable[Rule] = (),
    executor: Executor | None = None,
) -> Ranking:
    """Rank the rules and words that would repair a corpus's failures. `rejected` ones stay out."""
    return finish(suggest_steps(coverage, ranker=ranker, options=options, rejected=rejected, executor=executor))


def suggest_steps(
    coverage: Coverage,
    *,
    ranker: str = DEFAULT_RANKER,
    options: GeneratorOptions | None = None,
    rejected: Iterable[Rule] = (),
    executor: Executor | None = None,
) -> Steps[Ranking]:
    """`suggest`, as steps."""
    if ranker not in RANKERS:
        raise ValueError(f"there is no ranker {ranker!r}; choose from {', '.join(RANKERS)}")
    pool = yield from pool_steps(coverage, options or GeneratorOptions(), executor)
    return (yield from _rank(pool, ranker, frozenset(rejected)))


def _rank(pool: Pool, ranker: str, rejected: frozenset[Rule]) -> Steps[Ranking]:
    is_rejected = np.zeros(len(pool.rows), bool)
    is_rejected[[number for number in map(pool.find, rejected) if number is not None]] = True
    iteration = yield from RANKERS[ranker](pool, is_rejected)
    return Ranking(iteration, ranker, rejected, is_rejected)
