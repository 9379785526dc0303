"""The lessons on hypothesis generation and the GP/LP iteration."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import networkx as nx
import numpy as np

from workbench.acquisition.hypotheses import Hypothesis
from workbench.acquisition.ranking import Ranking
from workbench.acquisition.suggestion import suggest
from workbench.figures.and_or import and_or_diagram, choose_nodes
from workbench.figures.plots import bars
from workbench.figures.tree import tree_diagram
from workbench.grammar.rules import Rule
from workbench.grammar.sentences import Corpus
from workbench.lessons.engines.chart import OUTCOME, outcome
from workbench.lessons.engines.ways import FilledChart, splits
from workbench.lessons.exercises import Exercise, Figure, calculation, choice
from workbench.lessons.scenes import Engine, Example, Scene, listed, rule_text, rules_of
from workbench.parsing.coverage import check
from workbench.parsing.parser import Parse
from workbench.problems import counted, refusal

_BARS = 6
_MOST_INSTANCES = 8  # that a student is asked to multiply


def _failure(example: Example) -> tuple[Ranking, Parse]:
    ranking = suggest(check(example.grammar, example.corpus), ranker="plausibility")
    parse = ranking.coverage.parses[0]
    if not ranking.repairs_for(parse):
        cause = "it parses already" if parse.parsed else "no three repairs make it parse"
        raise refusal("sentence", f"this lesson needs a sentence that can be repaired, but {cause}")
    return ranking, parse


def _outline(example: Example, ranking: Ranking, parse: Parse) -> "nx.DiGraph[int]":
    """The ways to the hypotheses in focus, through an AND node if there is one; or else the most plausible part."""
    graph = ranking.graph(parse, 1)
    wanted = {node: data["rule"] for node, data in graph.nodes(data=True) if data.get("rule") in example.focus}
    tops = [*(node for node in graph[0] if graph.nodes[node]["kind"] == "and"), 0]
    top = max(tops, key=lambda node: len({wanted[n] for n in nx.descendants(graph, node) if n in wanted}))
    paths = nx.single_source_shortest_path(graph, top)
    found = ([paths[node] for node in wanted if wanted[node] == rule and node in paths] for rule in example.focus)
    ways = [min(each, key=len) for each in found if each]
    # An AND node that lacks a branch would mislead, so the ways through one may have to go.
    for chosen in ways, [way for way in ways if all(graph.nodes[node]["kind"] != "and" for node in way)]:
        shown: nx.DiGraph[int] = nx.DiGraph([(0, top)] if top else [])
        for way in chosen:
            nx.add_path(shown, way)
        if len(shown) > 2 and all(len(shown[n]) == len(graph[n]) for n in shown if graph.nodes[n]["kind"] == "and"):
            return shown
    return choose_nodes(graph, None)


def _generation(example: Example) -> Iterator[Scene]:
    ranking, parse = _failure(example)
    yield outcome(parse)
    graph, outline = ranking.graph(parse, 0), _outline(example, ranking, parse)
    chart = FilledChart(example.grammar, example.tokens)
    shown: nx.DiGraph[int] = nx.DiGraph()
    for parent, node in [(None, 0), *nx.dfs_edges(outline, 0)]:
        before = partial(and_or_diagram, graph, nx.DiGraph(shown), folds=False)
        shown.add_node(node)
        shown.add_edges_from([] if parent is None else [(parent, node)])
        data, exercise = graph.nodes[node], None
        values = {"category": data["category"], "words": example.words(data["start"], data["end"])}
        if data["kind"] == "hypothesis":
            event = "new_rule" if data["rule"].word is None else "new_word"
            values |= {"rule": listed([data["rule"]]), "lp": f"{data['lp']:.2f}"}
            exercise = _repair_exercise(chart, graph, node, outline, before)
        else:
            event = "top" if parent is None else "several" if data["kind"] == "and" else "need"
            values |= {"ways": len(graph[node])}
        figure = partial(and_or_diagram, graph, nx.DiGraph(shown), data.get("rule"), folds=False)
        yield Scene(event, values, (figure,), _incomplete_rules(chart, graph, shown, node), exercise)
    instances = [data["rule"] for _, data in graph.nodes(data=True) if "rule" in data]
    values = {"nodes": len(graph), "instances": len(instances), "hypotheses": len(set(instances))}
    hypotheses = counted(len(set(instances)), "hypothesis", "hypotheses")
    values["contents"] = f"{counted(len(instances), 'instance')} of {hypotheses}"
    yield Scene("end", values, (partial(and_or_diagram, graph, outline),))


def _incomplete_rules(chart: FilledChart, graph: "nx.DiGraph[int]", shown: "nx.DiGraph[int]", node: int) -> list[Rule]:
    """Find the existing rules that lead to a node: the chart holds all of their daughters, but for the needs there."""
    while (parent := next(shown.predecessors(node), None)) is not None and (
        graph.nodes[node]["kind"] == "hypothesis" or graph.nodes[parent]["kind"] == "and"
    ):
        node = parent
    if parent is None:
        return []
    mother, needs = graph.nodes[parent], graph[node] if graph.nodes[node]["kind"] == "and" else [node]
    gaps = {(data["category"], (data["start"], data["end"])) for data in map(graph.nodes.__getitem__, needs)}
    return [
        rule
        for rule in chart.grammar.rules_for(mother["category"])
        for split in splits(rule, (mother["start"], mother["end"]))
        if gaps <= set(split) and all(part in gaps or chart.holds(*part) for part in split)
    ]


def _repair_exercise(
    chart: FilledChart, graph: "nx.DiGraph[int]", node: int, outline: "nx.DiGraph[int]", figure: Figure
) -> Exercise | None:
    """The wrong choices have the right mother where they can, so that only the chart tells them apart."""

    def need(at: int) -> str:
        data = graph.nodes[at]
        return f"{data['category']} over “{chart.words((data['start'], data['end']))}”"

    right, cell = graph.nodes[node]["rule"], (graph.nodes[node]["start"], graph.nodes[node]["end"])
    others = [at for at in outline if "rule" in graph.nodes[at]]
    sides = dict.fromkeys([right.rhs[::-1], *(graph.nodes[at]["rule"].rhs for at in others)])
    wrong = {
        rule_text(rule): f"The chart cannot cover “{chart.words(cell)}” with {' '.join(map(str, rule.rhs))}."
        for rule in (Rule(right.lhs, side) for side in sides)
        if not any(all(chart.holds(*part) for part in split) for split in splits(rule, cell))
    }
    for at in (at for at in others if graph.nodes[at]["category"] != graph.nodes[node]["category"]):
        wrong[rule_text(graph.nodes[at]["rule"])] = f"That would give {need(at)}, which is another need."
    return choice(f"Which hypothesis would give {need(node)}?", rule_text(right), wrong, [figure])


def _iteration(example: Example) -> Iterator[Scene]:
    ranking, parse = _failure(example)
    own = _own_hypotheses(ranking, parse)
    focus = [each for rule in example.focus for each in own[1:] if each.rule == rule]
    watched = [own[0], *(focus or own[1:])][:_BARS]
    outline = _outline(replace(example, focus=tuple(each.rule for each in watched)), ranking, parse)
    positions, names = [ranking.position(each.rule) or 0 for each in watched], [listed([each.rule]) for each in watched]
    yield _alone(example, own[0])
    for cycle in range(ranking.cycles + 1):
        graph, all_gp = ranking.graph(parse, cycle), np.array(ranking.gp_in_cycle(cycle))
        gp = all_gp[positions]
        values = {
            "cycle": cycle,
            "failures": counted(ranking.coverage.total - ranking.coverage.parsed, "failed sentence"),
            "cut": counted(sum(data["deleted"] == cycle for *_, data in graph.edges(data=True)), "link"),
            "left": np.count_nonzero(all_gp),
            "remaining": counted(int(np.count_nonzero(all_gp)), "hypothesis", "hypotheses"),
            "leader": names[int(gp.argmax())],
            "gp": f"{gp.max():.2f}",
            "best": listed(hypothesis.rule for hypothesis in own[:3]),
        }
        if 0 < cycle < ranking.cycles and values["left"] == np.count_nonzero(ranking.gp_in_cycle(cycle - 1)):
            continue  # no hypothesis was deleted
        figure = partial(and_or_diagram, graph, outline, folds=False)
        plot = partial(bars, names, {"": gp.tolist()}, f"Cycle {cycle}", "GP")
        event = "initial" if cycle == 0 else "cycle" if cycle < ranking.cycles else "halt"
        leader = watched[int(gp.argmax())].rule
        exercise = _gp_exercise(ranking, leader, gp.max(), cycle, outcome(parse).figures) if event == "halt" else None
        yield Scene(event, values, (figure, plot), (), exercise)
    yield _winner(ranking, parse, own)


def _own_hypotheses(ranking: Ranking, parse: Parse) -> list[Hypothesis]:
    """List a sentence's hypotheses by their final LP in it.

    One with a higher GP than the first owes that to other sentences, and is left out.
    """
    own = ranking.repairs_for(parse, len(ranking.graph(parse)))
    return [each for each in own if each.gp <= own[0].gp]


def _alone(example: Example, winner: Hypothesis) -> Scene:
    """Make the scene that ranks the repairs of the sentence in view without the others."""
    alone = suggest(check(example.grammar, Corpus(example.corpus.sentences[:1])), ranker="plausibility")
    shown, position = alone[:_BARS], alone.position(winner.rule)
    values = {
        "words": example.words(),
        "hypotheses": len(alone),
        "choices": counted(len(alone), "possible repair"),
        "best": rule_text(shown[0].rule),
        "gp": f"{shown[0].gp:.2f}",
        "winner": rule_text(winner.rule),
        "winner_gp": f"{0 if position is None else alone[position].gp:.2f}",
    }
    plot = partial(bars, [rule_text(each.rule) for each in shown], {"": [each.gp for each in shown]}, "Alone", "GP")
    fragments = outcome(alone.coverage.parses[0])
    return Scene("alone", values, (plot, *fragments.figures), fragments.rules)


def _winner(ranking: Ranking, parse: Parse, own: Sequence[Hypothesis]) -> Scene:
    """Make the scene with the tree that the first of its own hypotheses gives to the sentence in view."""
    best, shown, words = own[0], own[:_BARS], " ".join(parse.tokens)
    instance = min(ranking.instances(best), key=lambda each: each.parse is not parse)
    tree, new = ranking.repair(instance)
    failures = counted(ranking.coverage.total - ranking.coverage.parsed, "failed sentence")
    values = {"rule": rule_text(best.rule), "gp": f"{best.gp:.2f}", "repairs": best.repairs, "failures": failures}
    figure = partial(tree_diagram, [tree], lambda node: "new" if node.rule in new else None)
    plot = partial(bars, [rule_text(each.rule) for each in shown], {"": [each.gp for each in shown]}, "The best", "GP")
    wrong = {
        rule_text(
            each.rule
        ): f"By itself it repairs {counted(each.repairs, 'sentence')}, and ends with a GP of {each.gp:.2f}."
        for each in shown
        if each.gp < best.gp - 0.1
    }
    prompt = f"The iteration has run over {failures}. Which hypothesis for “{words}” is borne out best?"
    exercise = choice(prompt, rule_text(best.rule), wrong, outcome(parse).figures)
    return Scene("winner", values | {"words": words}, (figure, plot), rules_of([tree]), exercise)


def _gp_exercise(ranking: Ranking, rule: Rule, gp: float, cycle: int, figures: Sequence[Figure]) -> Exercise | None:
    nodes = (data for parse in ranking.coverage.failures for _, data in ranking.graph(parse, cycle).nodes(data=True))
    lps = [data["lp"] for data in nodes if data.get("rule") == rule and data["lp"] > 0]
    if not 1 < len(lps) <= _MOST_INSTANCES:
        return None
    slips = [
        (sum(lps), "That is their sum, but GP is a probability: that at least one instance is right."),
        (max(lps), "That is the best instance alone. Each further one adds to the chance."),
        (float(np.prod(lps)), "That is the chance that all instances are right. One is enough."),
    ]
    prompt = f"In cycle {cycle}, the instances of one hypothesis have the LPs {listed(f'{lp:.3f}' for lp in lps)}. "
    hint = "Multiply the chances that each instance is wrong, and take the result from 1."
    worked = 1 - math.prod(1 - round(lp, 3) for lp in lps)
    return calculation(f"{prompt}What is its GP?", gp, hint, slips, figures, worked)


_CYCLE = "cycle failures cut left remaining leader gp best"
GENERATION = Engine(
    _generation,
    dict.fromkeys(("top", "need", "several"), "category words ways")
    | dict.fromkeys(("new_rule", "new_word"), "category words rule lp")
    | {"failed": OUTCOME, "end": "nodes instances hypotheses contents"},
    fills_one_figure=True,
)
ITERATION = Engine(
    _iteration,
    {"alone": "words hypotheses choices best gp winner winner_gp"}
    | dict.fromkeys(("initial", "cycle", "halt"), _CYCLE)
    | {"winner": "words rule gp repairs failures"},
    optional={"alone": None, "winner": None},
    fills_one_figure=True,
)
