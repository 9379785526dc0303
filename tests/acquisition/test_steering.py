"""A user's brackets, new categories, and the questions for the user."""

import random
import re

import nltk
import pytest

import workbench as wb
from tests import oracle
from tests.support import coverage, rule
from workbench import shipped

GRAMMAR = """S -> NP VP
NP -> Det N | 'she' | 'he'
VP -> V NP | V
Det -> 'the' | 'a'
N -> 'dog' | 'cat' | 'park'
V -> 'sees' | 'sleeps' | 'likes'
"""
GOOD = "she sees the dog\nthe cat sleeps\nhe likes a park\nhe sleeps\nthe dog likes a cat\n"


def spans(tree, start=0):
    yield tree.label(), start, start + len(tree.leaves())
    for child in tree:
        yield from () if isinstance(child, str) else spans(child, start)
        start += 1 if isinstance(child, str) else len(child.leaves())


def some_tree_agrees(grammar, sentence):
    for text in oracle.all_trees(grammar, sentence.tokens):
        own = set(spans(nltk.Tree.fromstring(text)))
        if all(b in own if b.label else all(o[1:] != b[1:] for o in own) for b in sentence.brackets):
            return True
    return False


def bracketed(text, *brackets):
    return wb.Sentence(tuple(text.split()), 99).bracketed(wb.Bracket(*each) for each in brackets)


def ranked(grammar, corpus, *sentences):
    before = coverage(grammar, corpus)
    return wb.suggest(wb.check(before.parser, wb.Corpus((*before.corpus, *sentences))))


def test_a_bracketed_sentence_is_accepted_just_if_an_enumerated_tree_agrees():
    chance, verdicts = random.Random(5), []
    for _ in range(60):
        parser = wb.Parser(grammar := oracle.random_grammar(chance))
        for tokens in (each for each in oracle.sentences(4) if each[2:] and parser.parse(each).parsed):
            start = chance.randrange(len(tokens) - 1)
            bracket = chance.choice([*oracle.CATEGORIES, ""]), start, start + 2
            sentence = bracketed(" ".join(tokens), bracket)
            verdicts.append(parser.parse(sentence).is_accepted)
            assert verdicts[-1] == some_tree_agrees(grammar, sentence)
    assert 10 < sum(verdicts) < len(verdicts) - 10


@pytest.mark.parametrize(
    ("sentence", "wanted"),
    [
        (bracketed("she sees the cat dog", ("N", 3, 5)), {"N -> N N"}),
        (bracketed("she sees the cat dog", ("NP", 2, 5)), {"NP -> Det N N", "NP -> NP N"}),
        (bracketed("she sees the cat dog", ("", 2, 4), ("", 3, 5), ("NP", 2, 5)), {"NP -> Det N N"}),
        (bracketed("she sees the dog", ("VP", 2, 4)), set()),
    ],
)
def test_what_is_said_to_repair_a_bracketed_sentence_gives_it_a_tree_with_the_brackets(sentence, wanted):
    ranking = ranked(GRAMMAR, GOOD, sentence)
    found = ranking.repairs_for(ranking.coverage.parses[-1])
    assert found[0].text in wanted or not wanted
    for each in found[:3]:
        repair = ranking.repair(next(i for i in ranking.instances(each) if i.parse.sentence == sentence))
        rules = [*ranking.coverage.parser.grammar.rules, *repair.rules]
        assert wb.Parser(wb.Grammar(rules, "S")).parse(sentence).is_accepted
        alone = wb.Grammar([*ranking.coverage.parser.grammar.rules, *(edit.rule for edit in each.edits)], "S")
        assert (sentence in each.sentences) == wb.Parser(alone).parse(sentence).is_accepted


def test_one_bracket_decides_between_rivals_for_the_other_sentences():
    corpus = GOOD + "he likes a cat park\nthe park dog sleeps\nshe sees a dog park\n"
    for label, start, wanted in ("N", 3, "N -> N N"), ("Det", 2, "Det -> NP"):
        first = ranked(GRAMMAR, corpus, bracketed("she sees the cat dog", (label, start, start + 2)))[0]
        assert (first.text, first.repairs) == (wanted, 4)


def test_a_new_category_shares_the_features_that_its_sentences_show():
    whole = wb.load_grammar(shipped.GRAMMARS / "agreement.fcfg")
    sentences = [" ".join(each) for each in wb.generate(whole, 60, seed=1) if len(each) < 6 and "and" not in each]
    sentences += ["she and you fail", "errors and it fail", "it and she stop", "the job and errors stop"]
    sentences += ["save it and them", "open files and folders"]
    grammar = whole.with_rules([each for each in whole.rules if "Conj" not in each.categories])
    first = wb.suggest(wb.check(grammar, wb.loads_corpus("\n".join(sentences), tokenized=True)))[0]
    assert first.edit == "category"
    assert re.fullmatch(r"NP\[.*NUM=pl.*\] -> NP\S* AND NP\S*\nAND -> 'and'", first.text)


def test_a_word_that_fits_a_category_gets_no_new_one():
    ranking = ranked(GRAMMAR, GOOD + "she sees the fox\nthe fox sleeps\na fox likes the dog\n")
    assert ranking[0].text == "N -> 'fox'"
    assert all(each.edit != "category" for each in ranking)


def test_a_full_stop_in_a_rule_does_not_bring_templates_but_its_like_is_proposed():
    corpus = GOOD.replace("\n", " .\n") + "he sleeps !\nthe cat sleeps !\nby and large she sees the rest of it .\n"
    ranking = ranked(f"ROOT -> S '.'\n{GRAMMAR}", corpus)
    assert ranking[0].rule == rule("ROOT -> S '!'")
    spelt = [each for each in ranking if each.kind == "rule" and {"rest", "large"} & set(each.rhs)]
    assert all(each.gp < 0.05 for each in spelt)


def test_the_questions_are_of_different_sentences_and_are_not_asked_twice(demo_ranking):
    questions, before = wb.bracket_questions(demo_ranking), demo_ranking.coverage
    answers = {q.parse.sentence: wb.Bracket(q.hypothesis.lhs, q.start, q.end) for q in questions}
    assert len(answers) == 5
    sentences = tuple(each.bracketed([answers[each]]) if each in answers else each for each in before.corpus)
    after = wb.suggest(wb.check(before.parser, wb.Corpus(sentences)))
    assert answers.keys().isdisjoint(each.parse.sentence for each in wb.bracket_questions(after))
    assert sum(after[after.position(q.hypothesis)].gp > q.hypothesis.gp for q in questions) >= 4


def test_training_follows_a_bracket():
    grammar = wb.loads_grammar("S -> A 'c' | 'a' B\nA -> 'a' 'b'\nB -> 'b' 'c'")
    trained = wb.train(grammar, wb.Corpus((bracketed("a b c", ("B", 1, 3)),)), wb.TrainingOptions(iterations=3)).grammar
    assert str(wb.Parser(trained).parse("a b c").best) == "(S a (B b c))"
