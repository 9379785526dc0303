import random

import nltk
import pytest

import workbench as wb
from tests.oracle import all_trees, random_grammar, sentences
from workbench.evaluation.ambiguity import ambiguity_steps


def ambiguity_of(grammar):
    return wb.finish(ambiguity_steps(wb.Parser(grammar)))


@pytest.mark.parametrize("seed", range(24))
def test_the_shortest_ambiguous_sentence_is_that_of_enumeration(seed):
    grammar = random_grammar(random.Random(seed), patterns=seed % 3 == 0)
    found = ambiguity_of(grammar)
    first = next((tokens for tokens in sentences(4) if len(all_trees(grammar, tokens)) > 1), None)
    if first is None:
        assert found.searched_to >= 4
    else:
        assert found.is_shortest and len(found.tokens) == len(first)
        assert len(set(map(str, found.trees)) & set(all_trees(grammar, found.tokens))) == 2


def test_both_trees_of_the_dangling_else_are_nltks():
    text = "S -> 'if' C S | 'if' C S 'else' S | 'go'\nC -> 'p' | 'q'"
    found = ambiguity_of(wb.loads_grammar(text))
    theirs = nltk.ChartParser(nltk.CFG.fromstring(text)).parse(found.tokens)
    assert len(found.tokens) == 7 and set(map(str, found.trees)) == {tree.pformat(margin=999) for tree in theirs}


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("S -> N N\nN -> 'tea' | 'pot'", None),
        ("S -> 'a'* 'a'*", None),
        ("S -> S | 'a'", ("a",)),
        ("S -> A | B\nA ->\nB ->", ()),
        ("S -> A[F=x] | B[F=x]\nA[F=x] -> 'a' | 'b'\nB[F=y] -> 'a'\nB[F=x] -> 'b'", ("b",)),
    ],
)
def test_like_words_patterns_cycles_empty_rules_and_features(text, tokens):
    found = ambiguity_of(wb.loads_grammar(text))
    assert (found.tokens, found.searched_to) == (tokens, 16 if tokens is None else len(tokens) - 1)
