"""A sentence's explanations as an AND-OR graph: any one of them will do, and each needs all of its hypotheses."""

import math

import networkx as nx

from workbench.acquisition.features.weighing import Weighing

_LEAST_LP = 1e-4  # below it a link shows as deleted


def explanation_graph(
    weighing: Weighing, explanations: range, cycle: int, tokens: tuple[str, ...], start: str
) -> "nx.DiGraph[int]":
    """In the form that `Ranking.graph` describes."""
    graph: nx.DiGraph[int] = nx.DiGraph(tokens=tokens, cycle=cycle)
    if not explanations:
        return graph
    gp, nodes, doubt = weighing.gp(cycle).tolist(), dict[object, int](), 1.0
    graph.add_node(0, kind="or", category=start, start=0, end=len(tokens), lp=float(cycle > 0))
    for found in explanations:
        lp, uses, members = (
            float(weighing.history[cycle][found]),
            weighing.analyses[found].uses,
            weighing.members[found],
        )
        together, mother, deleted = (
            math.prod(gp[number] for number in set(members)),
            0,
            _deleted(weighing, found, cycle),
        )
        doubt *= 1 - together
        if len(uses) > 1:
            mother, left, right = len(graph), min(use.start for use in uses), max(use.end for use in uses)
            graph.add_node(mother, kind="and", category="", start=left, end=right, gp=together, lp=lp)
            graph.add_edge(0, mother, deleted=deleted)
        for (rule, left, right, _), number in zip(uses, members, strict=True):
            node = nodes.setdefault((number, left, right), len(graph))
            total = lp + (graph.nodes[node]["lp"] if node in graph else 0)
            place = {"category": rule.lhs, "start": left, "end": right}
            graph.add_node(node, kind="hypothesis", rule=rule, gp=gp[number], lp=total, **place)
            graph.add_edge(mother, node, deleted=0 if mother else deleted)
    graph.nodes[0]["gp"] = 1 - doubt
    return graph


def _deleted(weighing: Weighing, explanation: int, cycle: int) -> int:
    """The cycle since which it has had no LP, or 0."""
    since = cycle + 1
    while since > 1 and weighing.history[since - 1][explanation] < _LEAST_LP:
        since -= 1
    return since if since <= cycle else 0
