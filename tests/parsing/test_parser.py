import itertools
import math
import random
from concurrent.futures import ThreadPoolExecutor

import nltk
import pytest

import workbench as wb
from tests import oracle
from tests.support import coverage, parse, public_data
from workbench.parsing.compiled import ChartForest


@pytest.mark.parametrize("kind", [{}, {"empty": True}, {"patterns": True}], ids=["plain", "empty", "patterns"])
def test_counts_probabilities_and_trees_equal_enumeration(kind):
    ambiguous = 0
    for seed in range(40):
        grammar = oracle.random_grammar(random.Random(seed), **kind)
        parser = wb.Parser(grammar)
        for tokens in oracle.sentences(3 if kind else 4):
            result, right = parser.parse(tokens), oracle.all_trees(grammar, tokens)
            assert result.count == len(right), (seed, tokens)
            if not right:
                assert (result.log_prob, result.best, list(result.trees())) == (None, None, [])
                continue
            ambiguous += len(right) > 1
            trees = list(result.trees())
            assert result.log_prob == pytest.approx(math.log(sum(right.values())))
            assert sorted(str(tree) for tree, _ in trees) == sorted(right)
            assert trees[0].tree == result.best
            assert all(a.log_prob >= b.log_prob - 1e-9 for a, b in itertools.pairwise(trees))
            if "patterns" not in kind:
                assert [log_prob for _, log_prob in trees] == pytest.approx([math.log(right[str(t)]) for t, _ in trees])
    assert ambiguous > 20


def test_cyclic_grammars_equal_the_limit_of_iteration():
    infinite = 0
    for seed in range(20):
        grammar = oracle.random_grammar(random.Random(seed), empty=True, cycles=True)
        parser = wb.Parser(grammar)
        for tokens in oracle.sentences(2):
            result = parser.parse(tokens)
            assert result.count == oracle.iterated_count(grammar, tokens), (seed, tokens)
            if result.parsed:
                total = oracle.iterated_total(grammar, tokens, grammar.probabilities, 120)
                assert result.log_prob == pytest.approx(math.log(total), abs=1e-6)
                trees = list(itertools.islice(result.trees(), 6))
                assert len(set(trees)) == min(result.count, 6)
                assert all(tuple(tree.leaves()) == tokens for tree, _ in trees)
            infinite += result.count == math.inf
    assert infinite > 20


def test_the_demo_agrees_with_nltk(demo):
    parser = nltk.LeftCornerChartParser(nltk.CFG.fromstring(wb.dumps_grammar(demo.parser.grammar)))
    for result in (result for result in demo.parses[:60] if not result.unknown):
        right = sorted(tree.pformat(margin=10_000) for tree in parser.parse(result.tokens))
        assert sorted(str(tree) for tree, _ in result.trees()) == right


@pytest.mark.parametrize(("name", "parsed", "total"), [("atis", 70, 98), ("commandtalk", 150, 162)])
def test_published_counts(name, parsed, total):
    grammar = wb.load_grammar(public_data(f"data/large/{name}.cfg"))
    result = wb.check(grammar, wb.load_corpus(public_data(f"data/large/{name}_sentences.txt"), grammar))
    assert [each.count for each in result] == [each.sentence.expected for each in result]
    assert (result.parsed, result.total) == (parsed, total)


def test_published_log_likelihood():
    parser = wb.Parser(wb.load_grammar(public_data("data/treebank/grammar.pcfg")))
    corpus = wb.load_corpus(public_data("data/treebank/sentences.txt"), tokenized=True)
    result = wb.check(parser, wb.Corpus(corpus.sentences[:100]))
    assert sum(each.log_prob for each in result) == pytest.approx(-13663.833, abs=1e-3)


def catalan(n):
    return math.comb(2 * n, n) // (n + 1)


def test_counts_are_exact_integers_as_far_as_a_float_is():
    exact, large = (parse("N -> N N | 'w'", ["w"] * length).count for length in (31, 40))
    assert (exact, type(exact)) == (catalan(30), int)
    assert (large, type(large)) == (pytest.approx(catalan(39), rel=1e-12), float)


def test_a_count_beyond_floats_is_not_called_infinite():
    synonyms = [f"W{number}" for number in range(1000)]
    grammar = f"S -> W S | W\nW -> {' | '.join(synonyms)}\n" + "".join(f"{name} -> 'w'\n" for name in synonyms)
    result = parse(grammar, ["w"] * 110)
    assert result.count / 10**330 == pytest.approx(1)
    assert result.count_text == "1.00e+330"


def test_a_cycle_that_no_parse_uses_leaves_the_count_finite():
    assert parse("S -> A 'b' | C 'c'\nA -> 'a'\nC -> C | 'a'", "a b").count == 1


def test_tiny_probabilities_survive_beside_large_ones():
    grammar = "S -> A 'a' [0.5] | B 'b' [0.5]\nA -> A 'w' [0.9] | 'w' [0.1]\nB -> B 'w' [1e-10] | 'w' [1]"
    assert parse(grammar, ["w"] * 100 + ["b"]).log_prob == pytest.approx(math.log(0.5) + 99 * math.log(1e-10))
    assert parse("S -> A [1e-200] | 'b' [1]\nA -> 'a' [1e-200] | 'c' [1]", "a").log_prob == pytest.approx(
        -400 * math.log(10)
    )


def test_a_rule_of_probability_zero_still_parses():
    result = parse("S -> 'a' [0] | 'b' [1]", "a")
    assert (result.count, result.log_prob, str(result.best)) == (1, -math.inf, "(S a)")


def test_a_cycle_of_probability_one_has_a_best_tree():
    assert str(parse("S -> A [1] | 'x' [0]\nA -> S [1]", "x").best) == "(S x)"


def test_barely_terminating_empty_derivations_are_summed():
    assert parse("S -> A 'x'\nA -> A A [0.5] | [0.5]", "x").log_prob == pytest.approx(0, abs=1e-6)


def test_repeating_something_optional():
    result = parse("S -> ('a'?)* 'b'", "a b")
    assert [str(tree) for tree, _ in result.trees()] == ["(S a b)"]
    assert result.log_prob == pytest.approx(math.log(2 / 3 * 1 / 3))
    assert parse("S -> A* 'b'\nA -> 'a' |", "a b").count == math.inf


def test_patterns_too_tangled_to_merge_are_refused():
    with pytest.raises(wb.InputError, match="grammar:1: error: the patterns of S overlap"):
        parse("S -> ('a' | 'b')* 'a'" + " ('a' | 'b')" * 20, "a")


def test_deep_trees_need_no_recursion():
    result = parse("S -> A\nA -> B\nB -> 'w' S | 'w'", ["w"] * 450)
    assert result.best == next(result.trees()).tree
    assert str(result.best).count("(") == result.best.pretty().count("(") == 1350


def test_trees_come_lazily_from_a_vast_forest():
    assert len(set(itertools.islice(parse("N -> N N | 'w'", ["w"] * 40).trees(), 200))) == 200


def test_a_word_of_several_tokens():
    grammar = "S -> 'to' City | 'to' 'San Jose' 'please'\nCity -> 'San Marino'"
    assert str(parse(grammar, "to San Marino").best) == "(S to (City San Marino))"
    assert parse(grammar, "to San Jose please").count == 1
    assert parse(grammar, "to San").unknown == ("San",)


def test_a_failure_has_unknown_words_and_the_fewest_fragments():
    result = parse("S -> NP V\nNP -> D N\nD -> 'the'\nN -> 'tea'\nV -> 'cools'", "the tea brews the tea cools brews")
    assert result.unknown == ("brews",)
    assert list(map(str, result.fragments)) == [
        "(NP (D the) (N tea))", "brews", "(S (NP (D the) (N tea)) (V cools))", "brews",
    ]  # fmt: skip


def test_an_overlong_sentence_is_skipped_and_the_rest_go_on():
    parser = wb.Parser(wb.loads_grammar("S -> 'a'+"), max_length=3)
    result = wb.check(parser, wb.loads_corpus("a a a a\na a a"))
    assert [each.count for each in result] == [0, 1]
    assert list(map(str, result.warnings)) == ["corpus:1: warning: skipped: it has 4 words, and the limit is 3"]


def test_expectations():
    result = coverage("S -> 'a' | A\nA -> 'a'", "2 : a\n1 : a\nTrue : a\nFalse : a\nFalse : b\n0 : b\nb")
    assert [each.as_expected for each in result] == [True, False, True, False, True, True, False]


def test_an_executor_gives_the_same_results_in_order(demo):
    with ThreadPoolExecutor(5) as executor:
        again = wb.check(demo.parser, demo.corpus, executor=executor)
    assert [(p.sentence, p.count, p.log_prob) for p in again] == [(p.sentence, p.count, p.log_prob) for p in demo]


def test_rule_use_lists_the_sentences_of_best_trees(demo):
    for result in demo.parses[:30]:
        used = {node.rule for node in result.best.subtrees()} if result.parsed else set()
        assert {rule for rule, parses in demo.rule_use.items() if result in parses} == used


def test_repeating_something_that_can_be_empty():
    # A* is empty with probability 0.5 / (1 - 0.5 × 0.5), and its loop is passed more than once on average.
    assert parse("S -> A* 'b'\nA -> 'a' |", "b").log_prob == pytest.approx(math.log(2 / 3))
    series = sum(0.7 * 0.3 ** (n - 1) * n * 0.25 * 0.75 ** (n - 1) for n in range(1, 60))
    assert parse("S -> B+{0.3}\nB -> 'y' [0.25] | [0.75]", "y").log_prob == pytest.approx(math.log(series))


def test_a_chart_for_the_whole_sentence_lacks_only_what_no_parse_has():
    chance, saved, used = random.Random(0), 0, 0
    grammar = wb.loads_grammar("S -> A B? A | S 'c'\nA -> 'a' | A B | \nB -> 'b' | 'a' A 'c'\n")
    others = [oracle.random_grammar(chance, empty=True, cycles=n % 2, patterns=n % 3) for n in range(30)]
    parsers = [wb.Parser(grammar)] * 50 + [wb.Parser(each) for each in others] * 3
    for compiled in (parser.compiled for parser in parsers):
        tokens = chance.choices(sorted(compiled.grammar.words), k=chance.randint(1, 7))
        full, whole = (
            ChartForest(compiled, tokens, *compiled.seeds(compiled.matches(tokens)), whole=each)
            for each in (False, True)
        )
        assert whole.has(*whole.root) == full.has(*full.root)
        nodes = [full.root] * full.has(*full.root)
        for node in nodes:
            assert whole.ways(node) == full.ways(node)
            nodes += {part for _, step in full.ways(node) for part in step.parts}.difference(nodes)
        saved, used = saved + len(full.chart.item) - len(whole.chart.item), used + len(nodes)
    assert min(saved, used) > 500


def test_a_sentence_whose_full_chart_is_too_large_is_skipped_though_its_parses_are_few():
    rules = ["S -> A", "A -> 'a' A | 'a'", *(f"A -> X{n} 'w{n}'\nX{n} -> A" for n in range(600))]
    parse = wb.Parser(wb.loads_grammar("\n".join(rules))).parse(["a"] * 400)
    assert (parse.skipped, list(parse.trees())) == ("its 400 words need too large a chart under this grammar", [])
