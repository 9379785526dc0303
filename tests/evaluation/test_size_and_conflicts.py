"""Counts, conflicts and coverage against enumeration, on small random grammars."""

import itertools
import math
import random
import re
from collections import Counter

import pytest

import workbench as wb
from tests import feature_oracle, oracle
from tests.support import public_data
from workbench.evaluation.alphabet import Alphabet
from workbench.evaluation.counting import change_text, count_change
from workbench.grammar.patterns import Splice, part_at, spliced

KINDS = [{}, {"empty": True}, {"patterns": True}]


def grammars(kind, number=25):
    return (oracle.random_grammar(random.Random(seed), **kind) for seed in range(number))


def trees_of(grammar, longest, start=None):
    grammar = wb.Grammar(grammar.rules, start or grammar.start)
    return {tokens: found for tokens in oracle.sentences(longest) if (found := oracle.all_trees(grammar, tokens))}


def by_length(sizes, longest):
    lengths = Counter()
    for tokens, size in sizes:
        lengths[len(tokens)] += size
    return tuple(lengths[length] for length in range(longest + 1))


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_counts_equal_enumeration(kind):
    for grammar in grammars(kind, 10):
        counts, trees = wb.count(grammar, 3), trees_of(grammar, 3)
        assert counts.by_length == by_length(((tokens, len(each)) for tokens, each in trees.items()), 3)
        for label, count in counts.labels.items():
            assert count == sum(map(len, trees_of(grammar, 3, label).values()))
        if not kind.get("empty"):
            for rule in grammar.rules:
                alone = wb.Grammar([wb.Rule("T", rule.rhs), *grammar.rules])
                assert counts.rules[rule] == sum(map(len, trees_of(alone, 3).values())), rule


def test_with_cycles_counts_are_the_sums_of_the_parsers():
    totals = []
    for grammar in grammars({"cycles": True, "empty": True, "patterns": True}, 40):
        parser = wb.Parser(grammar)
        counts = wb.count(grammar, 3)
        assert counts.by_length == by_length(((each, parser.parse(each).count) for each in oracle.sentences(3)), 3)
        totals.append(counts.total)
    assert 5 < totals.count(math.inf) < 35


def test_counts_with_features_equal_nltks():
    for seed in range(20):
        text = feature_oracle.random_grammar(random.Random(seed))
        parser, counts = feature_oracle.nltk_parser(text), wb.count(wb.loads_grammar(text), 3)
        words = wb.loads_grammar(text).words
        sizes = [
            (tokens, len(feature_oracle.nltk_trees(parser, tokens))) for tokens in feature_oracle.sentences(words, 3)
        ]
        assert counts.by_length == by_length(sizes, 3), text


def test_meanings_do_not_stand_in_the_way_of_counting():
    grammar = wb.loads_grammar(
        "S[SEM=<?v(?n)>] -> N[NUM=?k, SEM=?n] V[NUM=?k, SEM=?v]\nN[NUM=pl, SEM=<f(?a,?b)>] -> N[SEM=?a] N[SEM=?b]\n"
        "N[NUM=sg, SEM=<a>] -> 'a'\nN[NUM=sg, SEM=<b>] -> 'a'\nV[NUM=pl, SEM=<go>] -> 'go'"
    )
    parser = wb.Parser(grammar)
    assert wb.count(grammar, 5).by_length[1:] == tuple(parser.parse("a " * size + "go").count for size in range(5))
    assert wb.count(grammar, 30).by_length[30] == math.comb(56, 28) // 29 * 2**29


def test_a_finite_grammar_is_counted_whole_and_exactly():
    old = wb.loads_grammar(
        "S -> A | B 'z'?\nA -> " + "D " * 30 + "\nB -> D | U\nU -> U 'u'\nD -> " + "|".join(f"'{n}'" for n in range(7))
    )
    counts = wb.count(old)
    assert (counts.total, counts.max_length, counts.labels) == (7**30 + 14, None, {"A": 7**30, "B": 7})
    new = old.with_rules([*old.rules, wb.Rule("U", (wb.Word("u"),))])
    assert change_text(*count_change(old, new)) == "14 → 33 derivations of up to 10 words (+135.7%)"


def accepted(grammar, category, longest):
    parser = wb.Parser(wb.Grammar(grammar.rules, category))
    return {tokens for tokens in oracle.sentences(longest) if parser.parse(tokens).parsed}


@pytest.mark.parametrize("kind", [{"patterns": True}, {"patterns": True, "empty": True}], ids=str)
def test_conflicts_agree_with_enumeration(kind):
    seen = Counter()
    for grammar in grammars(kind, 30):
        grammar = wb.Grammar([*(wb.Rule("T", (name,)) for name in "SAB"), *grammar.rules])
        found, languages = wb.conflicts(grammar), {name: accepted(grammar, name, 4) for name in "SAB"}
        overlaps = {each.labels: each for each in found.overlaps}
        for pair in itertools.combinations("ABS", 2):
            shortest = min(map(len, languages[pair[0]] & languages[pair[1]]), default=None)
            if (overlap := overlaps.get(pair)) and overlap.is_shortest:
                assert len(overlap.tokens) == shortest or (shortest is None and len(overlap.tokens) > 4)
            assert overlap or pair in found.undecided or shortest is None
            seen["overlap" if overlap else "undecided" if pair in found.undecided else "apart"] += 1
        gone = {each.rule for each in found.redundancies}
        rest = grammar.with_rules(rule for rule in grammar.rules if rule not in gone)
        assert not gone or {name: accepted(rest, name, 4) for name in "SAB"} == languages
        seen["redundant"] += len(gone)
    assert min(seen[name] for name in ("overlap", "apart", "redundant")) > 3


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("S -> 'a' 'b'\nS -> 'a' ('b' | 'c')\nS -> 'a' 'c' 'd'?", [(1, 2)]),
        ("S -> 'x' N\nS -> 'x' ('a' | 'b')\nN -> 'a' | 'b'", [(2, 1)]),
        ("S -> 'x' N\nS -> 'x' M\nM -> N | 'big' M\nN -> 'a'", [(1, 2)]),
        ("S -> 'a'\nS -> S 'z'?", []),  # the second needs the first
        ("S -> N[NUM=sg] V[NUM=sg]\nS -> N[NUM=?n] V[NUM=?n]\nS -> N[NUM=sg] V[NUM=pl]\nN -> 'a'\nV -> 'b'", [(1, 2)]),
    ],
)
def test_redundant_rules(text, pairs):
    assert [(rule.line, wider.line) for rule, wider in wb.conflicts(wb.loads_grammar(text)).redundancies] == pairs


def test_features_keep_labels_apart():
    text = "S -> A | B | C\nA -> N[+PL]\nB -> N[-PL]\nC -> N N?\nN[+PL] -> 'owls'\nN[-PL] -> 'owl'"
    found = wb.conflicts(wb.loads_grammar(text))
    assert ([each.labels for each in found.overlaps], found.undecided) == ([("A", "C"), ("B", "C")], (("A", "B"),))
    assert "only sampled" in found.method


def without(grammar, rule, path):
    """The grammar without a rule, an alternative or an optional part."""
    rules = [each for each in grammar.rules if each != rule]
    if path:
        new = (wb.Group(((),)) if isinstance(part_at(rule.rhs, path), wb.Repeat) else ("Nothing",),)
        rules.append(wb.Rule(rule.lhs, spliced(rule.rhs, [Splice(path[:-1], path[-1], path[-1] + 1, new)])))
    return grammar.with_rules(rules)


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_a_cover_uses_everything_and_what_is_unused_can_go(kind):
    removed = 0
    for grammar in grammars(kind, 20):
        sentences, left_out = wb.cover(grammar)
        coverage = wb.check(grammar, wb.Corpus(tuple(map(wb.Sentence, sentences))))
        assert coverage.parsed == coverage.total
        assert {each.rule for each in wb.usage(coverage).unused} == set(left_out)
        assert {rule.lhs for rule in left_out} == {
            re.match(r"\w", p.message)[0] for p in wb.lint(grammar) if p.kind == "unreachable"
        }
        few = wb.check(grammar, wb.Corpus(tuple(map(wb.Sentence, oracle.sentences(2)))))
        for rule, path, _ in wb.usage(few).unused:
            parser = wb.Parser(without(grammar, rule, path))
            assert [parser.parse(parse.tokens).count for parse in few] == [parse.count for parse in few]
            removed += 1
    assert removed > 20


def test_a_cover_is_small_and_obeys_features():
    grammar = wb.loads_grammar("S -> ('a' | 'b' | 'c') N 'too'?\nN -> 'x' | 'y' | 'z'")
    assert len(wb.cover(grammar).sentences) == 3
    grammar = wb.load_grammar(public_data("data/small/feat1.fcfg"))
    sentences, left_out = wb.cover(grammar)
    coverage = wb.check(grammar, wb.Corpus(tuple(map(wb.Sentence, sentences))))
    assert (coverage.parsed, left_out, wb.usage(coverage).unused) == (len(sentences), [], ())


def test_only_parses_that_fit_the_gold_use_a_rule():
    grammar = wb.loads_grammar("S -> A | B\nA -> 'x' ('y' | 'z' 'z'?)\nB -> 'x' 'y'")
    found = wb.usage(wb.check(grammar, wb.loads_corpus("(S (A x y))", gold=True)))
    assert [tuple(each.place[1:]) for each in found.unused] == [(1, 9, 1, 10), (2, 16, 2, 24), (3, 5, 3, 12)]
    assert str(found) == "The corpus uses 2 of 4 rules and 1 of 3 alternatives"


def test_words_that_no_rule_tells_apart_share_a_letter():
    entries = [f"{tag} -> '{tag.lower()}{number}'" for tag in "NV" for number in range(500)]
    rules = ["S -> A | B | C", "A -> N V", "B -> V 'v7'", "C -> N N", "V -> 'n9'", "A -> 'n3' 'v4'"]
    parser = wb.Parser(wb.loads_grammar("\n".join([*rules, *entries])))
    assert len(Alphabet(parser).tokens) == 7  # any word, N, V, both, and the three that rules name
    found = wb.conflicts(parser)
    assert sorted(each.labels for each in found.overlaps) == [("A", "B"), ("A", "C")]
    assert all(set(each.labels) <= set(parser.parse(each.tokens).labels) for each in found.overlaps)
    assert [(str(each.rule), str(each.wider)) for each in found.redundancies] == [("A -> 'n3' 'v4'", "A -> N V")]


def test_counting_stops_where_features_grow_without_words():
    grammar = wb.loads_grammar("S -> 'x' A\nA[F=[G=?x]] -> A[F=?x]\nA[F=a] ->\n")
    assert "too many categories to count" in str(wb.count(grammar))
