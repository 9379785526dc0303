"""Edits to templates with a wildcard take in neither its text nor another intent's verbs."""

import pytest

import workbench as wb
from tests.notations.home_assistant.homes import EXAMPLE, grammar_of


def entries(*lines, grammar=None):
    corpus = wb.Corpus([wb.Sentence(tuple(line.split()), number) for number, line in enumerate(lines, 1)])
    return list(wb.suggest(wb.check(grammar or wb.load_grammar(EXAMPLE), corpus)))


@pytest.mark.parametrize(
    ("form", "written", "doubted"),
    [
        ("put {} onto my shopping list", "(add|put) {item} (to|on|onto) <the>", "milk"),
        ("write {} on my shopping list", "(add|put|write) {item} (to|on) <the>", "oat"),
    ],
)
def test_another_sentence_shows_where_the_wildcard_ends(form, written, doubted):
    assert f"⚠ “{doubted}” may be part of the item" in entries(form.format("oat milk"))[0].reason
    both = entries(form.format("oat milk"), form.format("tea"))
    assert written in both[0].text
    assert (both[0].repairs, "⚠" in both[0].reason) == (2, False)
    assert all(each.variant_of == 0 for each in both[1:])


def test_words_that_several_sentences_have_stay_in_the_template():
    first = entries(
        "jot down tea on my shopping list", "jot down rice on my shopping list", "jot soap on my shopping list"
    )
    assert any("jot down" in each.text and "⚠" not in each.reason for each in first)


def test_one_verb_does_not_bring_along_the_others_of_a_rival_intent():
    grammar = grammar_of("""
language: en
lists: {item: {wildcard: true}}
intents:
  Add: {data: [{sentences: ["(put|write|take) {item} onto my list"]}]}
  Remove: {data: [{sentences: ["(delete|remove) {item} (from|off) my list"]}]}
""")
    found = entries("take tea off my list", "take rice from my list", grammar=grammar)
    assert found[0].text == "Remove: (delete|remove|take) {item} (from|off) my list"
    assert not any(each.text.startswith("Remove: (delete") and "write" in each.text for each in found)
