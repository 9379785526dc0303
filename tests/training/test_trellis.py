import math
import random

import numpy as np
import pytest

import workbench as wb
from tests import oracle
from tests.figures.test_diagrams import assert_readable
from tests.support import parse, public_data
from workbench.figures.trellis import Span, trellis_diagram, triangle_diagram
from workbench.training.network_trellis import NetworkTrellis, Node
from workbench.training.trellis import probability_text


def test_posteriors_equal_enumeration():
    for seed in range(15):
        parser = wb.Parser(oracle.random_grammar(random.Random(seed)))
        for result in (result for result in map(parser.parse, oracle.sentences(4)[7:]) if result.parsed):
            trellis, right = wb.Trellis(result), {}
            for tree, log_prob in result.trees():
                for node in tree.subtrees():
                    key = node.label, node.start, node.end
                    right[key] = right.get(key, 0) + math.exp(log_prob - result.log_prob)
            cells = (
                each
                for end in range(len(result.tokens) + 1)
                for start in range(end)
                for each in trellis.cell(start, end)
            )
            assert {each[:3]: each.posterior for each in cells if each.posterior} == pytest.approx(right)


def test_each_nodes_terms_sum_to_its_value_and_the_network_to_the_charts():
    nodes = 0
    for seed in range(12):
        parser = wb.Parser(oracle.random_grammar(random.Random(seed), empty=seed % 2, cycles=True, patterns=True))
        trellis = wb.Trellis(parser.parse("x y x"))
        for each in (each for start, end in ((0, 3), (0, 2), (1, 2)) for each in trellis.cell(start, end)):
            network = NetworkTrellis(trellis, *each[:3])
            finals = [(Node(state, network.kinds(state)[-1], each.end), p) for state, p in network.network.stop.items()]
            assert sum(math.exp(network.alpha(node)) * p for node, p in finals) == pytest.approx(math.exp(each.alpha))
            tree, steps = network.best_path()
            assert [str(network.symbol(state)).strip("'") for state, *_ in steps] == [
                getattr(c, "label", c) for c in tree.children
            ]
            for state in network.states():
                for node in (Node(state, kind, y) for kind in network.kinds(state) for y in range(each.start, 4)):
                    nodes += 1
                    for quantity in "alpha", "beta":
                        total = np.logaddexp.reduce([term.value for term in network.terms(node, quantity)])
                        assert total == pytest.approx(getattr(network, quantity)(node), abs=1e-8)
    assert nodes > 500


def test_kupiecs_path():
    grammar = "NP -> Noun [0.2] | Det Noun [0.2] | Det ADJP Noun [0.2] | ADJP Noun [0.4]\nADJP -> Adj+\n"
    grammar += "Noun -> 'cat' [0.5] | 'dog' [0.5]\nDet -> 'the'\nAdj -> 'big' | 'black'"
    network = NetworkTrellis(wb.Trellis(parse(grammar, "big black cat")), "NP", 0, 3)
    (phrase, *_), (noun, *_) = network.best_path()[1]
    path = [Node(phrase, "start", 0), Node(phrase, "end", 2), Node(noun, "terminal", 3)]
    assert [math.exp(network.alpha(node)) for node in path] == pytest.approx([0.4, 0.4 / 16, 0.2 / 16])
    assert [network.posterior(node) for node in path] == pytest.approx([1, 1, 1])


def test_a_failed_sentence_has_posteriors_under_its_fragments():
    trellis = wb.Trellis(parse("S -> N V\nN -> N N | 'tea'\nV -> 'cools'", "tea tea tea brews"))
    assert [(c.category, round(c.posterior, 9)) for c in trellis.cell(0, 3) + trellis.cell(0, 2)] == [
        ("N", 1),
        ("N", 0.5),
    ]
    assert trellis.cell(3, 4) == []


def test_probabilities_are_spelt_at_any_size():
    logs = [-math.inf, 0, math.log(0.25), math.log(1e-5), math.log(9.9999e-7), -2000]
    assert list(map(probability_text, logs)) == ["0", "1", "0.25", "1.00e-5", "1.00e-6", "2.58e-869"]


def test_thirty_words_under_the_treebank_grammar_stay_readable():
    parser = wb.Parser(wb.load_grammar(public_data("data/treebank/grammar.pcfg")))
    corpus = wb.load_corpus(public_data("data/treebank/sentences.txt"), tokenized=True)
    trellis = wb.Trellis(parser.parse(next(sentence for sentence in corpus if len(sentence.tokens) == 30)))
    assert_readable(triangle_diagram(trellis, Span(0, 30)))
    diagram = trellis_diagram(NetworkTrellis(trellis, "S", 0, 30), "beta")
    assert_readable(diagram)
    assert sum(bool(box.text) for box in diagram.boxes) < 150
