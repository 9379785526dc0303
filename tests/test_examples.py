import pytest

import workbench as wb
from tests.support import DATA
from workbench import shipped


def test_about_a_quarter_of_the_demo_fails_for_the_withheld_rules_and_words(demo):
    grammar = demo.parser.grammar
    assert demo.total >= 300
    assert 0.2 < 1 - demo.parsed / demo.total < 0.3
    whole = wb.Grammar([*grammar.rules, *wb.load_grammar(DATA / "english_missing.cfg").rules], grammar.start)
    assert wb.check(whole, demo.corpus).parsed == demo.total


@pytest.mark.parametrize(("grammar", "corpus"), shipped.examples(), ids=lambda path: path.name)
def test_every_example_is_sound_and_fits_its_corpus(grammar, corpus):
    loaded = wb.load_grammar(grammar)
    result = wb.check(loaded, wb.load_corpus(corpus, loaded))
    assert wb.lint(loaded) == []
    good = [parse for parse in result if parse.sentence.expected is not False]
    assert result.parsed >= len(good) * (0.1 if corpus == shipped.VOICE_LOG else 0.4)


@pytest.fixture(scope="module")
def agreement():
    grammar = wb.load_grammar(shipped.GRAMMARS / "agreement.fcfg")
    missing = wb.load_grammar(DATA / "agreement_missing.fcfg").rules
    return grammar, missing, wb.load_corpus(shipped.CORPORA / "agreement.txt", grammar)


def test_the_feature_demo_behaves_once_its_rule_and_ten_entries_are_back(agreement):
    grammar, missing, corpus = agreement
    assert sorted(rule.word is not None for rule in missing) == [False] + [True] * 10
    whole = wb.Grammar([*grammar.rules, *missing], grammar.start)
    assert wb.lint(whole) == []
    result = wb.check(whole, corpus)
    assert [str(parse.sentence) for parse in result if not parse.as_expected] == []
    bad = [parse for parse in result if parse.sentence.expected is False]
    assert len(bad) >= 40
    assert all(parse.clash for parse in bad)


def test_several_sentences_of_the_feature_demo_need_each_missing_line(agreement):
    grammar, missing, corpus = agreement
    for withheld in missing:
        parser = wb.Parser(wb.Grammar([*grammar.rules, *(rule for rule in missing if rule != withheld)], grammar.start))
        assert sum(not parser.parse(sentence).as_expected for sentence in corpus) >= 3, withheld
