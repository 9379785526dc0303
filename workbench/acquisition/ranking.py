"""Ranked hypotheses, and the evidence for each."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import overload

import networkx as nx
import numpy as np

from workbench.acquisition.bad_sentences import BadSentences
from workbench.acquisition.explanation import Repair, repair
from workbench.acquisition.graphs import relatives
from workbench.acquisition.hypotheses import Hypothesis, Instance, Kind
from workbench.acquisition.iteration import Iteration
from workbench.acquisition.reasons import Reasons
from workbench.acquisition.search import AND, OR
from workbench.courtesy import give_way
from workbench.formats.cfg_edit import weights_for_new_rules
from workbench.grammar.rules import Rule
from workbench.parsing.jit import Flags, Ints, ints
from workbench.parsing.parser import Parse
from workbench.parsing.productions import NONE
from workbench.steps import Steps

_SENTENCES_FOR_RIVALS = 50


class _Graph(nx.DiGraph):  # type: ignore[type-arg]
    def _repr_svg_(self) -> str | None:
        from workbench.figures.notebook import graph_svg  # only a notebook asks

        return graph_svg(self)


class Ranking(Sequence[Hypothesis]):
    """Hypotheses, best first, variants included. `cycles` is how many the iteration ran."""

    def __init__(
        self,
        iteration: Iteration,
        ranker: str,
        rejected: frozenset[Rule],
        is_rejected: Flags,
        bad: BadSentences,
        rerank: "Callable[[Iterable[Rule]], Steps[Ranking]]",
    ) -> None:
        self._iteration, self._pool, self._rerank = iteration, iteration.pool, rerank
        self.coverage, self.warnings = self._pool.coverage, self._pool.warnings
        self.ranker, self.rejected, self.cycles = ranker, rejected, iteration.cycles
        self._bad_lines = {number: tuple(sorted(lines)) for number, lines in bad.lines.items()}
        order, self._score = iteration.order(bad.harmful), iteration.final_score(bad.harmful)
        self._order = order[~is_rejected[order]]
        self._rank = np.full(len(order), NONE)
        self._rank[self._order] = np.arange(len(self._order))
        # By position: that of the first of its group, whichever hypothesis the group was formed around.
        _, firsts, group = np.unique(iteration.leader[self._order], return_index=True, return_inverse=True)
        self._entry, self._group_size = firsts[group], np.bincount(group)[group]
        self._is_entry = self._entry == np.arange(len(self._entry))
        self._gp = iteration.gp(ints(np.arange(len(order))), iteration.cycles)
        self._weights = weights_for_new_rules(self.coverage.parser.grammar)
        self._reasons = Reasons(iteration, self._gp)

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
        give_way()
        pool, rule, instances = self._pool, self._pool.rule(number), self._pool.instances_of(number)
        graphs = dict.fromkeys(pool.instance_graph[instances].tolist())
        gp, position = float(self._gp[number]), self._rank[number]
        return Hypothesis(
            replace(rule, weight=self._weights[rule.lhs]),
            round(gp, 11) or gp,
            float(self._score[number]),
            tuple(pool.parses[graph].sentence.line for graph in graphs),
            *self._reasons.repairs(number, instances),
            self._reasons.resembles(rule),
            self._reasons.typo_of(rule),
            self._bad_lines.get(number, ()),
            None if self._entry[position] == position else int(self._entry[position]),
            number,
        )

    def entries(self) -> list[int]:
        """The positions of the different repairs: of those hypotheses that are no variant of a better one."""
        return np.flatnonzero(self._is_entry).tolist()

    def variants(self, position: int) -> list[int]:
        """The positions of the variants under an entry."""
        return np.flatnonzero(self._entry == position)[1:].tolist() if self._has_variants(position) else []

    def _has_variants(self, position: int) -> bool:
        return bool(self._group_size[position] > 1 and self._is_entry[position])

    def position(self, rule: Rule) -> int | None:
        """Where the hypothesis that proposes a rule stands, counting from 0."""
        number = self._pool.find(rule)
        return None if number is None or self._rank[number] == NONE else int(self._rank[number])

    def positions(self, text: str = "", kind: Kind | None = None) -> Ints:
        """Where those stand that are of a kind, and hold each of the text's terms in a name or word."""
        terms = [term for term in text.casefold().split() if term not in ("->", "→")]
        if kind is None and not terms:
            return ints(np.arange(len(self)))
        rows = self._pool.rows[self._order]
        chosen = np.ones(len(rows), bool) if kind is None else (rows[:, 1] < NONE) == (kind == "lexical")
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
        result = _Graph(tokens=parse.tokens, cycle=cycle)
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

    def rerank_steps(self, rejected: Iterable[Rule]) -> "Steps[Ranking]":
        """Rank the same graphs again, without these hypotheses."""
        return self._rerank(rejected)
