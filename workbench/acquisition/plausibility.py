"""The iteration between global and local plausibility, as Kiyono and Tsujii publish it."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from workbench.acquisition.graphs import Links
from workbench.acquisition.guide import make_guide
from workbench.acquisition.iteration import Iteration, NodeValues, certainty, collect_gp
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.pool import Pool, pool_steps
from workbench.acquisition.search import OR
from workbench.parsing.coverage import Coverage
from workbench.parsing.jit import Flags, Floats, Ints, ints, kernel
from workbench.steps import Progress, Steps

DELETION_RATIO = 0.1
QUIET_CYCLES = 5
_HARMFUL_SHARE = 1e-3  # low enough that any rival which lets no bad sentence in deletes it


@kernel
def run_cycle(links: Links, gp: Floats, lp: Floats, cut: Ints, cycle: int) -> None:
    """Collect GP upward, delete weak links, and share LP out downward.

    On entry `gp` holds the instances' values, and `lp` is 1 at each top node and 0 elsewhere.
    """
    collect_gp(links, gp, cut)
    for node in range(len(links.kind)):
        if lp[node] > 0 and links.kind[node] == OR:
            _share_out(links, gp, lp, cut, cycle, node)
        elif lp[node] > 0:
            for link in range(links.first[node], links.first[node + 1]):
                lp[links.child[link]] += lp[node]


@kernel
def _share_out(links: Links, gp: Floats, lp: Floats, cut: Ints, cycle: int, node: int) -> None:
    first, last = links.first[node], links.first[node + 1]
    highest = total = 0.0
    for link in range(first, last):
        highest = max(highest, 0.0 if cut[link] else gp[links.child[link]])
    for link in range(first, last):
        if not cut[link] and (gp[links.child[link]] < DELETION_RATIO * highest or highest == 0):
            cut[link] = cycle
        total += 0.0 if cut[link] else gp[links.child[link]]
    for link in range(first, last):
        if not cut[link]:
            lp[links.child[link]] += lp[node] * gp[links.child[link]] / total


@dataclass(frozen=True)
class Plausibility(Iteration):
    cut: Ints  # by link: the cycle in which it was deleted, or 0

    def values(self, index: int, cycle: int) -> NodeValues:
        pool, graph = self.pool, self.pool.graphs[index]
        first = pool.links.first[pool.node_first[index]]
        cut = self.cut[first : first + len(graph.links.child)].copy()
        cut[cut >= cycle] = 0
        gp, lp = np.zeros((2, len(graph.label)))
        gp[graph.node] = self.gp(pool.instance_hypothesis[pool.instances_in(index)], max(cycle - 1, 0))
        lp[0] = cycle > 0
        run_cycle(graph.links, gp, lp, cut, cycle)
        if cycle == 0:
            lp[graph.node] = graph.initial_lp * (gp[graph.node] > 0)
        return NodeValues(gp, lp, cut)


@dataclass(frozen=True)
class Graphs:
    pool: Pool

    def rank_steps(self, rejected: Flags, harmful: Flags) -> Steps[Iteration]:
        return _iterate(self.pool, np.where(rejected, 0.0, np.where(harmful, _HARMFUL_SHARE, 1.0)))


def prepare(coverage: Coverage, options: GeneratorOptions, executor: Executor | None) -> Steps[Graphs]:
    compiled = coverage.parser._compiled
    guide = make_guide(compiled, options)._replace(initial_lp=True)
    return Graphs((yield from pool_steps(coverage, compiled, guide, options, executor)))


def _iterate(pool: Pool, allowance: Floats) -> Steps[Iteration]:
    """The score is -log(1 - GP). `allowance` is by hypothesis: the share of its initial LP that it gets."""
    hypothesis = pool.instance_hypothesis
    instance_lp = allowance[hypothesis] * pool.gathered("initial_lp")
    cut = np.zeros(len(pool.links.child), np.int32)
    history: list[tuple[Ints, Floats]] = []
    left, quiet = np.flatnonzero(instance_lp), 0
    while True:
        score = certainty(hypothesis[left], instance_lp[left], len(pool.rows))
        generic = -np.expm1(-score)
        history.append((ints(np.flatnonzero(generic)), generic[generic > 0]))
        if quiet == QUIET_CYCLES:
            return Plausibility(pool, score, instance_lp, history, ints(np.arange(len(score))), cut)
        yield Progress(f"Ranking, cycle {len(history)}")
        gp, lp = np.zeros((2, len(pool.links.kind)))
        gp[pool.instance_node[left]] = generic[hypothesis[left]]
        lp[pool.node_first[:-1]] = 1
        run_cycle(pool.links, gp, lp, cut, len(history))
        instance_lp = lp[pool.instance_node]
        before, left = len(left), left[instance_lp[left] > 0]
        quiet = quiet + 1 if len(left) == before else 0
