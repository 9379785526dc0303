import math
from collections import defaultdict
from random import Random

import nltk
import pytest

import workbench as wb
from tests.oracle import all_trees, iterated_total, random_grammar, sentences


def normal(text):
    losses = []
    return wb.loads_grammar(wb.dumps_grammar(wb.chomsky_normal_form(wb.loads_grammar(text), losses))), losses


def enumerated(grammar, longest):
    """Each sentence's probability under a grammar in normal form, which is checked. It uses no parser."""
    by_length = defaultdict(lambda: defaultdict(float))
    for length in range(longest + 1):
        for rule, weight in zip(grammar.rules, grammar.probabilities, strict=True):
            kinds = [type(each) for each in rule.rhs]
            assert kinds in ([str, str], [wb.Word]) or (not kinds and rule.lhs == grammar.start)
            assert grammar.start not in rule.rhs
            if len(kinds) == length < 2:
                by_length[rule.lhs, length][tuple(word.text for word in rule.rhs)] += weight
            for split in range(1, length) if len(kinds) == 2 else ():
                for left, one in by_length[rule.rhs[0], split].items():
                    for right, other in by_length[rule.rhs[1], length - split].items():
                        by_length[rule.lhs, length][left + right] += weight * one * other
    return {words: p for length in range(longest + 1) for words, p in by_length[grammar.start, length].items()}


@pytest.mark.parametrize("kinds", ["", "patterns", "empty cycles", "empty cycles patterns"])
def test_random_grammars_keep_their_sentences_and_probabilities(kinds):
    for seed in range(12):
        grammar = random_grammar(Random(seed), **dict.fromkeys(kinds.split(), True))
        if "cycles" in kinds:  # the trees are endless, so only the parser can sum them
            parses = map(wb.Parser(grammar).parse, sentences(3))
            expected = {each.tokens: math.exp(each.log_prob) for each in parses if each.parsed}
        else:
            trees = {words: all_trees(grammar, words) for words in sentences(3)}
            expected = {words: sum(found.values()) for words, found in trees.items() if found}
        assert enumerated(normal(wb.dumps_grammar(grammar))[0], 3) == pytest.approx(expected, rel=1e-8), seed


@pytest.mark.parametrize(
    "text",
    [
        "S -> A [0.3] | 'x' S 'y' [0.2] | [0.5]\n"
        "A -> B [0.4] | S A [0.1] | 'x' [0.5]\nB -> A [0.2] | S [0.3] | 'y' [0.5]",
        "S -> S S [0.6] | 'x' [0.4]",  # a third of its derivations never end
        "S -> E 'x' E [1]\nE -> E E [0.2] | [0.8]",
        "S -> 'x' [0.333] | 'y' [0.333] | S 'y' [0.333]",
    ],
)
def test_cycles_and_empty_rules_against_plain_iteration(text):
    grammar, (result, losses) = wb.loads_grammar(text), normal(text)
    totals = {words: iterated_total(grammar, words, grammar.probabilities, 70) for words in sentences(2)}
    assert enumerated(result, 2) == pytest.approx({words: p for words, p in totals.items() if p})
    assert not [loss for loss in losses if "probability" in loss]


def test_what_leads_nowhere_is_shared_out_evenly_and_reported():
    result, losses = normal("S -> 'x' [0.5] | A [0.5]\nA -> 'y' [0.6] | 'y' Gone [0.4]\nIdle -> 'z' [1]")
    assert enumerated(result, 2) == pytest.approx({("x",): 0.5 * 1.25, ("y",): 0.3 * 1.25})
    assert (losses[0], "1.25 times" in losses[-1]) == ("2 rules that no sentence can use", True)


def test_sentences_of_probability_0_stay():
    result, _ = normal("S -> A [0.5] | 'y' E [0.5]\nA -> A [1] | 'x' [0]\nE -> [1] | 'y' [0]")
    assert enumerated(result, 2) == {("x",): 0, ("y",): 1, ("y", "y"): 0}


def test_nltk_agrees_on_the_form_and_new_names_are_free():
    result, _ = normal("S -> 'new york' T_new ',' S0 | S S\nT_new -> 'a'\nS0 -> 'b' | T_new")
    theirs = nltk.CFG.fromstring(wb.dumps_grammar(result))
    assert (theirs.is_chomsky_normal_form(), result.is_weighted) == (True, False)
    assert {" ".join(words) for words in enumerated(result, 5)} == {"new york a , a", "new york a , b"}


def test_a_grammar_in_normal_form_stays_as_it_is():
    text = "%start S\nS -> A A [0.25]\nS -> 'y' [0.75]\nA -> 'x' [1.0]\n"
    assert (wb.dumps_grammar(normal(text)[0]), normal(text)[1]) == (text, [])


def test_many_optional_parts_do_not_multiply():
    assert len(normal("S -> " + " ".join(f"'w{n}'?" for n in range(30)))[0].rules) < 1000


@pytest.mark.parametrize(("text", "says"), [("S -> S 'x'", "derives no sentence"), ("S[N=1] -> 'x'", "features")])
def test_what_has_no_normal_form_is_refused(text, says):
    with pytest.raises(wb.InputError, match=says):
        normal(text)
