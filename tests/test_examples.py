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
    assert result.parsed >= result.total * 0.4
