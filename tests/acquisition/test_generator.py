import itertools
import math
import random

import networkx as nx
import pytest

import workbench as wb
from tests import oracle
from tests.support import ROOT, coverage, public_data, rule

PARTICIPLES = (ROOT / "grammars/participles.cfg").read_text(encoding="utf-8")
FIGURE_2 = "failing students looked embarrassed"
NO_FILTERS = {"unary_filter": False, "reducible_filter": False, "lexical_mother_filter": False}


def suggest(grammar, corpus, **options):
    return wb.suggest(coverage(grammar, corpus), ranker="plausibility", options=wb.GeneratorOptions(**options))


def texts(ranking):
    return {hypothesis.text for hypothesis in ranking}


def test_figure_2():
    ranking = suggest(PARTICIPLES, FIGURE_2)
    subject = ["NP -> VP NP", "ADJ -> 'failing'"]
    predicate = ["VP -> VP VP", "ADV -> 'embarrassed'", "N -> 'embarrassed'", "ADJ -> 'embarrassed'"]
    graph = ranking.graph(ranking.coverage.parses[0])

    def beneath(node):
        return {str(graph.nodes[n]["rule"]) for n in nx.descendants(graph, node) if "rule" in graph.nodes[n]}

    needs = {(d["category"], d["start"], d["end"]): n for n, d in graph.nodes(data=True) if d["kind"] == "or"}
    left, right = needs["NP", 0, 2], needs["VP", 2, 4]
    assert beneath(left) >= set(subject)
    assert beneath(right) >= set(predicate)
    assert any(graph.nodes[n]["kind"] == "and" and set(graph[n]) == {left, right} for n in graph[0])
    assert len(needs) == sum(kind == "or" for _, kind in graph.nodes(data="kind"))
    assert any(instance.defects == 1 for h in ranking for instance in ranking.instances(h))


def uses_once(grammar, new, tokens):
    """Whether some parse uses a new rule exactly once: by a grammar whose primed categories hold that use."""
    rules = [*grammar.rules, wb.Rule(new.lhs + "'", new.rhs)]
    for old in grammar.rules:
        for place, symbol in enumerate(old.rhs):
            if isinstance(symbol, str):
                rules.append(wb.Rule(old.lhs + "'", (*old.rhs[:place], symbol + "'", *old.rhs[place + 1 :])))
    return wb.Parser(wb.Grammar(rules, grammar.start + "'")).parse(tokens).parsed


def test_single_defects_are_exactly_the_rules_that_repair():
    checked = 0
    for seed in range(12):
        grammar = oracle.random_grammar(random.Random(seed), cycles=True)
        parses = (wb.Parser(grammar).parse(tokens) for tokens in oracle.sentences(3)[3:])
        failure = next((parse for parse in parses if not parse.parsed and not parse.unknown), None)
        if failure:
            ranking = suggest(
                wb.dumps_grammar(grammar), str(failure.sentence), max_defects=1, max_daughters=2, **NO_FILTERS
            )
            sides = [side for length in (1, 2) for side in itertools.product("SAB", repeat=length)]
            sides += [(wb.Word(word),) for word in oracle.WORDS]
            candidates = [wb.Rule(lhs, side) for lhs in "SAB" for side in sides]
            right = {new for new in candidates if uses_once(grammar, new, failure.tokens)}
            assert {h.rule for h in ranking} & set(candidates) == right, seed
            checked += len(right)
    assert checked > 30


@pytest.mark.parametrize("kind", [{"cycles": True, "empty": True}, {"patterns": True}], ids=["cycles", "patterns"])
def test_every_explanation_repairs_its_sentence(kind):
    several = 0
    for seed in range(10):
        grammar = oracle.random_grammar(random.Random(seed), **kind)
        ranking = suggest(wb.dumps_grammar(grammar), "x y y x y\ny z x\nz y y z", unary_filter=bool(seed % 2))
        assert all(nx.is_directed_acyclic_graph(ranking.graph(parse)) for parse in ranking.coverage)
        for hypothesis in ranking[:: max(len(ranking) // 12, 1)]:
            for instance in ranking.instances(hypothesis):
                tree, rules = ranking.repair(instance)
                assert hypothesis.rule in rules
                assert not set(rules) & set(grammar.rules)
                assert len(rules) <= instance.defects <= 3
                assert tuple(tree.leaves()) == instance.parse.tokens
                assert wb.Parser(wb.Grammar([*grammar.rules, *rules])).parse(instance.parse.tokens).parsed
                several += len(rules) > 1
    assert several > 20


@pytest.mark.parametrize(
    ("switch", "filtered"),
    [
        ({"max_daughters": None}, "S -> V N V V"),
        ({"unary_filter": False}, "NP -> V"),
        ({"reducible_filter": False}, "S -> VP NP VP"),
        ({"lexical_mother_filter": False}, "N -> V N"),
    ],
)
def test_each_filter_has_a_switch(switch, filtered):
    corpus = FIGURE_2 + "\nfailing students looked"
    assert filtered not in texts(suggest(PARTICIPLES, corpus))
    assert filtered in texts(suggest(PARTICIPLES, corpus, **switch))


def test_the_reducible_filter_reads_patterns():
    grammar = "S -> NP V\nNP -> D A* N\nD -> 'the'\nA -> 'old'\nN -> 'tea'\nV -> 'cools'"
    assert "S -> V D N" in texts(suggest(grammar, "cools the tea", reducible_filter=False))
    assert "S -> V D N" not in texts(suggest(grammar, "cools the tea"))


@pytest.mark.parametrize(("most", "lines"), [(1, {1}), (2, {1, 2}), (3, {1, 2, 3}), (4, {1, 2, 3, 4})])
def test_the_number_of_defects_is_bounded(most, lines):
    ranking = suggest("S -> W+\nW -> 'a'", "b\nb c\nb c d\nb c d e", max_defects=most)
    assert {line for hypothesis in ranking for line in hypothesis.lines} == lines


def test_a_new_rule_can_hold_an_unknown_word():
    ranking = suggest("S -> N V\nN -> 'tea'\nV -> 'cools'\nP -> 'my'", "my cup cools", **NO_FILTERS)
    (instance,) = ranking.instances(ranking[ranking.position(rule("S -> P N V"))])
    assert str(ranking.repair(instance).tree) == "(S (P my) (N cup) (V cools))"


def test_a_new_rule_can_hold_words():
    assert "S -> 'please' S" in texts(suggest("S -> 'go' 'home' | 'stop' 'please'", "please go home"))


def test_an_undefined_category_can_get_words_and_rules():
    found = texts(suggest("S -> 'call' Name\nN -> 'tea'", "call Ada\ncall tea tea"))
    assert found >= {"Name -> 'Ada'", "Name -> N N"}


def test_sentences_that_should_fail_yield_nothing():
    assert len(suggest(PARTICIPLES, f"False : {FIGURE_2}\nTrue : students looked")) == 0


def test_a_small_graph_is_still_complete(demo):
    ranking = wb.suggest(demo, options=wb.GeneratorOptions(graph_size=30))
    for parse in (parse for parse in demo if not parse.parsed):
        graph = ranking.graph(parse)
        assert 0 < sum(len(graph[n]) for n, kind in graph.nodes(data="kind") if kind == "or") <= 30
        assert all(len(graph[n]) > 0 for n, kind in graph.nodes(data="kind") if kind != "hypothesis")


def test_initial_lp_is_the_share_of_the_structure_left_alone():
    ranking = suggest(PARTICIPLES, FIGURE_2)
    graph = ranking.graph(ranking.coverage.parses[0], cycle=0)
    lp = {(str(d["rule"]), d["start"], d["end"]): d["lp"] for _, d in graph.nodes(data=True) if "rule" in d}
    assert lp["ADJ -> 'failing'", 0, 1] == pytest.approx(1 - (1 * 1) / (4 * 3))  # word, ADJ, NP, S
    assert lp["NP -> VP NP", 0, 2] == pytest.approx(1 - (2 * 3) / (4 * 4))  # word, V, VP, NP, S
    assert all(0 < value < 1 and math.isfinite(value) for value in lp.values())


def test_every_atis_failure_has_a_repair_that_works():
    grammar = wb.load_grammar(public_data("data/large/atis.cfg"))
    ranking = wb.suggest(wb.check(grammar, wb.load_corpus(public_data("data/large/atis_sentences.txt"), grammar)))
    failures = [parse for parse in ranking.coverage if not parse.parsed]
    rules = []
    for parse in failures:
        instance = next(i for i in ranking.instances(ranking.repairs_for(parse)[0]) if i.parse is parse)
        rules += ranking.repair(instance).rules
    assert wb.check(wb.Grammar([*grammar.rules, *rules], grammar.start), ranking.coverage.corpus).parsed == 98
