"""Edges, results and clashes, against NLTK's feature chart and its unification."""

import random
from collections import Counter

import nltk
import pytest
from nltk.featstruct import FeatStruct
from nltk.grammar import FeatStructNonterminal

import workbench as wb
from tests.feature_oracle import nltk_parser, random_grammar, sentences, shape
from tests.figures.test_diagrams import assert_readable
from tests.support import parse, rule
from workbench.figures.clash import clash_diagram
from workbench.figures.feature_labels import distinct_labels
from workbench.grammar.features.text import SIGNS

AGREEMENT = """S -> NP[AGR=?a] Adv* VP[HEAD=[AGR=?a]]
NP[AGR=?a] -> Det[AGR=?a] N[AGR=?a]
VP[HEAD=[AGR=?a]] -> V[AGR=?a, -TR] | V[AGR=?a, +TR] NP
Det -> 'the'
N[AGR=[NUM=sg, PER=3]] -> 'owl'
V[AGR=[NUM=pl], -TR] -> 'hoot'
V[AGR=[NUM=sg], -TR] -> 'hoots'
V/NP -> 'sees'
Adv -> 'often'"""


def charts(seeds):
    for seed in seeds:
        text = random_grammar(random.Random(seed), empty=seed % 2)
        parser = wb.Parser(wb.loads_grammar(text))
        for tokens in random.Random(seed).sample(sentences("uv", 3)[2:], 2):
            yield text, wb.FeatureChart(parser.parse(tokens))


def canonical(structure):
    return repr(shape(structure))


def runs_of(chart, names, start=None):
    """Each sequence of neighbouring edges with these labels."""
    if not names:
        yield ()
        return
    for edge in (each for each in chart.edges if each.label == names[0] and start in (None, each.start)):
        yield from ((edge, *rest) for rest in runs_of(chart, names[1:], edge.end))


def nltk_result(own, edges):
    """The mother once NLTK has unified a rule's first daughters with some edges, or None."""
    (production,) = nltk.grammar.FeatureGrammar.fromstring(own.notation()).productions()
    whole = FeatStruct({f"c{n}": each for n, each in enumerate([production.lhs(), *production.rhs()])})
    for number, edge in enumerate(edges, 1):
        if whole and edge.rules:
            whole = whole.unify(FeatStruct({f"c{number}": FeatStructNonterminal(edge.category)}))
    return whole and whole["c0"]


def test_the_edges_are_nltks():
    for text, chart in charts(range(12)):
        found = nltk_parser(text).chart_parse(chart.tokens).select(is_complete=True)
        theirs = {(*e.span(), canonical(e.lhs())) for e in found if not isinstance(e.lhs(), str)}
        ours = [(e.start, e.end, canonical(FeatStructNonterminal(e.category))) for e in chart.edges if e.rules]
        assert sorted(ours) == sorted(theirs), text
        tops = {chart.edge_of(tree) for tree, _ in chart.parse.trees()}
        assert sum(edge.count for edge in tops) == chart.parse.count
        used = {chart.edge_of(node) for tree, _ in chart.parse.trees() for node in tree.subtrees()}
        assert used == {edge for edge in chart.edges if edge.in_parse and edge.rules}


def value_at(side):
    value = side.features.roots[0]
    for feature in side.path:
        value = dict(side.features.nodes[value]).get(feature) if isinstance(value, int) else None
    return SIGNS.get(value, value)


def test_a_rule_applies_exactly_where_nltk_unifies_it():
    outcomes = Counter()
    for _, chart in charts(range(8)):
        for own in chart.parse.grammar.phrasal_rules:
            names = list(map(str, own.rhs))
            for edges in [each for size in {1, len(names)} for each in list(runs_of(chart, names[:size]))[:3] if each]:
                found, expected = chart.apply(own, edges), nltk_result(own, edges)
                outcomes[bool(found.clash), bool(found.wanted)] += 1
                assert (found.clash is None) == (expected is not None), (own, edges)
                if found.clash:
                    assert_sides_hold_the_values(found.clash)
                    continue
                assert canonical(FeatStructNonterminal(found.tree.category)) == canonical(expected)
                assert found.wanted == next(iter(names[len(edges) :]), None)
                assert found.wanted or own in found.edge.rules
    assert min(outcomes.values()) > 30 and len(outcomes) == 3


def assert_sides_hold_the_values(clash):
    for side, value in zip(clash.sides, clash.values, strict=True):
        if value in ("a", "b", "+"):
            assert value_at(side) == value, clash
            assert (value if value != "+" else "True") in repr(side.origin.features.nodes)


def test_a_pattern_takes_any_edges_that_match_it():
    chart = wb.FeatureChart(parse(AGREEMENT, "the owl often often hoot"))
    (subject,), (first,), (second,) = chart.over(0, 2), chart.over(2, 3), chart.over(3, 4)
    top, predicate = chart.parse.grammar.rules[0], next(e for e in chart.over(4, 5) if e.label == "VP")
    assert chart.apply(top, [subject, first]).wanted in ("Adv", "VP")
    assert chart.apply(top, [first, second]) is None
    assert chart.apply(top, [subject, first, second, predicate]).clash == chart.parse.clash
    assert list(map(chart.edge_of, chart.parse.clash.daughters)) == [subject, first, second, predicate]
    with pytest.raises(ValueError, match="starts where"):
        chart.apply(top, [subject, predicate])
    empty = wb.FeatureChart(parse("S[F=?x] -> (A[F=?x]?)* 'z'\nA[F=a] -> 'a'", "a a z"))
    assert empty.apply(empty.parse.grammar.rules[0], [e for e in empty.edges if e.label != "S"]).edge.in_parse


def test_the_start_symbol_is_tried_like_a_rule():
    chart = wb.FeatureChart(parse("%start S[+FIN]\nS[-FIN] -> 'go'", "go"))
    assert str(chart.apply(None, chart.edges).clash) == "FIN: + from the start symbol, - from 'go'"


def test_values_that_are_only_spelt_differently_are_no_clash():
    text = "S -> A[F=?f, G=?g] B[F=?f, G=?g]\nA[+F, G=a] -> 'a'\nB[F=1, G=b] -> 'b'"
    assert [clash.feature for clash in parse(text, "a b").clashes] == ["G"]


def test_a_chart_that_cannot_be_made_says_why():
    with pytest.raises(wb.InputError, match="grow without end"):
        wb.FeatureChart(parse("S -> A\nA[F=a] -> 'w'\nA[F=[G=?x]] -> A[F=?x]", "w"))
    with pytest.raises(ValueError, match="no features"):
        wb.FeatureChart(parse("S -> 'w'", "w"))


@pytest.mark.parametrize(
    ("sentence", "marked", "lines"),
    [
        ("the owl often hoot", ["sg", "pl"], [1, 5, 6]),
        ("the owl hoots the owl", ["+", "-"], [3, 3, 7]),
        ("the owl sees", ["none", "NP"], [3, 8]),
    ],
)
def test_the_figure_marks_both_values_with_their_origins(sentence, marked, lines):
    result = parse(AGREEMENT, sentence)
    diagram = clash_diagram(result.clash, result.tokens)
    assert [box.text for box in diagram.boxes if box.role == "new"] == marked
    assert [box.target.line for box in diagram.boxes if isinstance(box.target, wb.Rule)] == lines
    assert_readable(diagram)


def test_a_large_matrix_keeps_its_marked_row():
    many = ", ".join(f"F{n:02}=a" for n in range(30))
    result = parse(f"S -> A[G=?g] B[G=?g]\nA[{many}, G=[{many}, H=x]] -> 'a'\nB[G=[H=y]] -> 'b'", "a b")
    short, whole = (clash_diagram(result.clash, result.tokens, is_whole=each) for each in (False, True))
    assert [[box.text for box in each.boxes if box.role == "new"] for each in (short, whole)] == [["x", "y"]] * 2
    assert len(short.boxes) < 30 < 120 < len(whole.boxes)


def test_different_rules_never_share_a_label():
    for seed in range(10):
        rules = wb.loads_grammar("\n".join(random_grammar(random.Random(seed * 9 + n), True) for n in range(5))).rules
        assert len(set(distinct_labels(rules))) == len(rules)


def test_rows_show_the_features_in_which_they_differ():
    many = ", ".join(f"F{n}=value{n}" for n in range(9))
    rules = [rule(f"V[{many}{more}] -> 'go'") for more in (", G=[H=a]", ", G=[H=b]", "")]
    assert distinct_labels(rules) == ["V[G.H=a …] → 'go'", "V[G.H=b …] → 'go'", "V[G.H=? …] → 'go'"]
    assert distinct_labels([rule("V[A=x] -> 'go'"), rule("V[B=x] -> 'go'")]) == [
        "V[A=x B=?] → 'go'",
        "V[A=? B=x] → 'go'",
    ]
