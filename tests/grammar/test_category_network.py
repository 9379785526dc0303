import pytest

import workbench as wb
from workbench.grammar.category_network import category_network


def named(text):
    network = category_network(wb.loads_grammar(text).weighted_rules("NP"))
    arcs = sorted((network.symbols[a] or "", network.symbols[b], round(p, 9)) for (a, b), p in network.arcs.items())
    return arcs, {network.symbols[state]: pytest.approx(p) for state, p in network.stop.items()}


def test_kupiecs_rules_give_his_network():
    arcs, stop = named("NP -> N [0.2] | D N [0.2] | D A N [0.2] | A N [0.4]")
    assert arcs == [
        ("", "A", 0.4), ("", "D", 0.4), ("", "N", 0.2), ("A", "N", 1), ("A", "N", 1), ("D", "A", 0.5), ("D", "N", 0.5),
    ]  # fmt: skip
    assert stop == {"N": 1}


def test_a_pattern_gives_loops_and_shortcuts():
    arcs, stop = named("NP -> D?{0.8} N+{0.1}")
    assert (arcs, stop) == ([("", "D", 0.8), ("", "N", 0.2), ("D", "N", 1), ("N", "N", 0.1)], {"N": 0.9})
