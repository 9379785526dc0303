import itertools

import pytest

import workbench as wb
from tests.support import parse
from workbench.figures.and_or import NODE_BUDGET, GraphNode, More, and_or_diagram, choose_nodes
from workbench.figures.diagram import rasterise
from workbench.figures.network import MoreRules, network_diagram
from workbench.figures.tree import tree_diagram


def assert_readable(diagram):
    """No boxes overlap, and the text that matplotlib really draws stays inside them."""
    assert not [(a, b) for a, b in itertools.combinations(diagram.boxes, 2) if a.bounds.overlaps(b.bounds)]
    figure = diagram.figure(dpi=72)
    rasterise(figure)
    (axes,) = figure.axes
    for text in axes.texts:
        assert text.get_window_extent().width <= diagram.box_at(*text.get_position()).width + 2, text


def test_trees_are_readable(demo):
    for result in demo.parses[:8]:
        diagram = tree_diagram(result.fragments)
        assert_readable(diagram)
        words = sorted((box.x, box.text) for box in diagram.boxes if isinstance(box.target, wb.Word))
        assert tuple(text for _, text in words) == result.tokens


def test_labels_are_text_not_mathematics():
    diagram = tree_diagram([parse("S -> PRP$ A$ E\nPRP$ -> '$\\x_{1$'\nA$ -> '<s>'\nE ->", "$\\x_{1$ <s>").best])
    assert_readable(diagram)
    assert "$\\x_{1$" in [text.get_text() for text in diagram.figure().axes[0].texts]


@pytest.mark.parametrize("position", [0, 5, 500])
def test_a_large_graph_is_folded_around_the_selected_hypothesis(demo_ranking, position):
    hypothesis = demo_ranking[position]
    graph = demo_ranking.graph(demo_ranking.instances(hypothesis)[0].parse)
    shown = choose_nodes(graph, hypothesis.rule)
    diagram = and_or_diagram(graph, shown, hypothesis.rule)
    assert_readable(diagram)
    assert len(shown) < 3 * NODE_BUDGET
    assert diagram.focus.target.rule == hypothesis.rule
    assert all(shown.succ[node] or "rule" in graph.nodes[node] for node in shown)
    assert all(isinstance(box.target, GraphNode | More) for box in diagram.boxes)
    for fold in [box.target for box in diagram.boxes if isinstance(box.target, More)][:1]:
        assert choose_nodes(graph, hypothesis.rule, [fold.node]).out_degree(fold.node) > shown.out_degree(fold.node)


def test_networks_are_readable(demo):
    assert_readable(network_diagram(demo.parser.grammar, "NP"))
    assert_readable(network_diagram(wb.loads_grammar("NP -> D? A* N+ (P NP)* |"), "NP"))
    nouns = network_diagram(demo.parser.grammar, "NounSg")
    assert [isinstance(box.target, MoreRules) for box in nouns.boxes].count(True) == 1
