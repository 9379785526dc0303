"""Words that no template has: which intent they are given to, and whether they are names."""

import pytest

import workbench as wb
from tests.acquisition.test_wildcards import entries
from tests.notations.home_assistant.homes import EXAMPLE, grammar_of

LISTS = grammar_of("""
language: en
lists: {item: {wildcard: true}, which: {values: [garden, office]}}
intents:
  Add: {data: [{sentences: ["(put|write) {item} (on|onto) the {which} list", "add {item} to my {which} list"]}]}
  Tick: {data: [{sentences: ["(delete|tick) {item} (from|on) my {which}[s] list"]}]}
""")
OPEN = ("flurb tea on my garden list", "flurb rice on my gardens list", "flurb soap on my office list")
SHOWN = ("scratch tea from my garden list", "scratch rice on my office list", "scratch soap from my office list")
WARNING = "⚠ only words that no template has (flurb) tell this from Add"


def test_the_verb_is_flagged_and_kept_out_of_the_entry_for_the_others():
    found = entries(*OPEN, *SHOWN, grammar=LISTS)
    ticking = [each for each in found if each.text.startswith("Tick:") and "flurb" in each.text]
    assert {each.edit for each in ticking} >= {"alternative", "add"}
    assert all(WARNING in each.reason for each in ticking)
    assert not any("flurb" in each.text and "scratch" in each.text for each in found)
    assert any("|scratch)" in each.text and each.repairs == 3 and "⚠" not in each.reason for each in found)


@pytest.mark.parametrize("lines", [(*OPEN, "flurb tea from my garden list"), ("deletes tea on my garden list",)])
def test_another_sentence_or_a_like_word_settles_it(lines):
    first = entries(*lines, grammar=LISTS)[0]
    assert (first.text.split()[0], first.repairs, "⚠" in first.reason) == ("Tick:", len(lines), False)


def test_a_label_settles_it():
    corpus = wb.Corpus([wb.Sentence(tuple(OPEN[0].split()), 1, gold="Tick", must_fit=True)])
    first = wb.suggest(wb.check(LISTS, corpus))[0]
    assert ("|flurb)" in first.text, "⚠" in first.reason) == (True, False)


def test_a_templates_own_word_is_no_alternative_to_another_of_its_parts():
    grammar = grammar_of("""
language: en
lists: {color: {values: [red, blue]}}
intents:
  Paint: {data: [{sentences: ["set [the color of] the light to {color}"]}]}
  Off: {data: [{sentences: ["turn off the light"]}]}
""")
    found = entries("set the light color red", "set the light color blue", grammar=grammar)
    assert found[0].repairs == 2
    assert not any("(to|color)" in each.text for each in found)


@pytest.mark.parametrize(
    ("line", "names"), [("turn on the roomba", ["roomba"]), ("turn on lighting", []), ("set the colour to red", [])]
)
def test_a_form_of_a_templates_word_is_not_called_a_missing_name(line, names):
    grammar = wb.load_grammar(EXAMPLE)
    warnings = wb.suggest(wb.check(grammar, wb.loads_corpus(line, grammar))).warnings
    assert [each.message.split("”")[0][1:] for each in warnings if each.kind == "names"] == names


def test_an_intent_that_cannot_take_the_value_is_no_rival():
    text = "[Light]\nset the light to (red|blue){value}\n[Fan]\nset the fan to (low|high){value}\n"
    first = entries("set the lamp to red", grammar=wb.loads_grammar(text, notation="rhasspy"))[0]
    assert ("lamp" in first.text, "⚠ only" in first.reason) == (True, False)
