"""What the list says of an entry is what accepting it does."""

import pytest

import workbench as wb
from tests.acquisition.test_likelihood import CORPUS, GRAMMAR
from tests.support import coverage, public_data, rule


def assert_counts_are_exact(found, ranking, positions):
    for hypothesis in map(ranking.__getitem__, positions):
        gained = {pair.old for pair in wb.impact(found, hypothesis.edits).gained}
        assert hypothesis.repairs == len(gained), hypothesis.text
        assert {each.parse for each in ranking.instances(hypothesis) if each.defects == 1} == gained
        assert {parse.sentence.line for parse in gained} <= set(hypothesis.lines)


@pytest.mark.parametrize("ranker", ["likelihood", "plausibility"])
def test_a_sentence_that_needs_a_rule_twice_counts_as_repaired(ranker):
    found = coverage(GRAMMAR, CORPUS + "my pot fills your cup")
    ranking = wb.suggest(found, ranker=ranker)
    assert_counts_are_exact(found, ranking, ranking.entries()[:20])
    hypothesis = ranking[ranking.position(rule("NP -> P N"))]
    assert hypothesis.repairs == 4
    for instance in ranking.instances(hypothesis):
        tree, rules = ranking.repair(instance)
        assert (tuple(tree.leaves()), rules) == (instance.parse.tokens, (hypothesis.rule,))


def test_counts_are_exact_where_the_graphs_are_too_small_to_hold_them():
    case = public_data("open-text/120-rules")
    corpus = wb.load_corpus(case / "corpus.txt", tokenized=True)
    found = wb.check(wb.load_grammar(case / "grammar.cfg"), wb.Corpus(corpus.sentences[:80]))
    ranking = wb.suggest(found, options=wb.GeneratorOptions(graph_size=100))
    assert_counts_are_exact(found, ranking, ranking.entries()[:8])


def test_a_likely_variant_counts_as_another_repair():
    ranking = wb.suggest(coverage("S -> A 'z' | B 'z'\nA -> 'a'\nB -> 'b'", "new z"), ranker="plausibility")
    assert [each.only for each in ranking[:2]] == [0, 0]
    first, second = wb.suggest(coverage("S -> A Z | B Z\nA -> 'a'\nB -> 'b'\nZ -> 'z'", "new z"))[:2]
    assert (second.variant_of, first.only) == (0, 0)
    assert first.reason == "Repairs 1 sentence, but so do its likely variants"


def test_bad_sentences_on_the_same_line_of_two_files_both_count():
    bad = [
        wb.Sentence(tuple(text.split()), 1, False, name)
        for text, name in [("my cup boils", "a"), ("your pot boils", "b")]
    ]
    ranking = wb.suggest(wb.check(wb.loads_grammar(GRAMMAR), wb.Corpus((*wb.loads_corpus(CORPUS), *bad))))
    hypothesis = ranking[ranking.position(rule("NP -> P N"))]
    assert hypothesis.bad_lines == (1, 1)
    assert hypothesis.reason.startswith("Lets in 2 bad sentences")


@pytest.mark.parametrize("features", ["", "[NUM=sg]"])
def test_a_short_word_seen_twice_is_no_typing_mistake_with_or_without_features(features):
    grammar = f"S -> N{features} V{features}\nN{features} -> 'tea' | 'soup'\nV{features} -> 'cools'"
    found = coverage(grammar, "tea cools\n" * 10 + "tea cooks\nsoup cooks")
    assert [each.rule.word for each in wb.acquire(found).accepted] == ["cooks"]
    assert wb.suggest(coverage(grammar, "tea cools\ntea cooks"))[0].typo_of == "cools"


def test_a_rival_is_named_unless_it_is_negligible(demo_ranking):
    shown = [each for each in demo_ranking[:200] if each.repairs and each.gp >= 0.05]
    for entry in (each for each in shown if each.only == each.repairs == len(each.lines)):
        rivals = [
            other.gp
            for other in shown
            if other != entry and other.repairs == len(other.lines) and set(other.lines) & set(entry.lines)
        ]
        if rivals:
            assert "best rival" in entry.reason and "no other" not in entry.reason
    assert any("best rival" in each.reason for each in shown)
