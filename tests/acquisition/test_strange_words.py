"""Words that no template has: which intent they are given to, and whether they are names."""

import pytest

import workbench as wb
from tests.acquisition.test_wildcards import entries
from tests.notations.home_assistant.homes import EXAMPLE, grammar_of
from tests.support import public_data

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


VERBS = grammar_of("""
language: en
lists: {color: {values: [red, blue]}, thing: {values: [bedside lamp, heater]}, level: {range: {from: 0, to: 100}}}
expansion_rules: {set: (set|change), the: (the|my)}
intents:
  Heat: {data: [{sentences: ["<set> [<the>] room to {level} degrees"]}]}
  Paint: {data: [{sentences: ["<set> [<the>] bedside [to] {color}"]}]}
  Off: {data: [{sentences: ["turn off [<the>] {thing}"]}]}
""")


@pytest.mark.parametrize(
    ("line", "written", "is_flagged"),
    [("warm the room to 20 degrees", "<set>: (set|change|warm)", True), ("turn off our heater", "<the>: (", False)],
)
def test_a_shared_verb_says_which_other_intents_would_take_it(line, written, is_flagged):
    (shared,) = (each for each in entries(line, grammar=VERBS) if each.text.startswith(written))
    assert ("⚠ Paint would take the new words too" in shared.reason) == is_flagged


def test_a_part_of_a_known_name_becomes_no_value():
    assert not any("{color}: lamp" in each.text for each in entries("set the bedside lamp", grammar=VERBS))
    assert any("{color}: mauve" in each.text for each in entries("set the bedside mauve", grammar=VERBS))


def test_an_exception_is_not_made_an_optional_word():
    assert not entries("turn off except the heater", grammar=VERBS)


def test_a_copy_does_not_leave_a_bare_verb_in_a_sibling():
    grammar = wb.load_grammar(public_data("data/home-assistant/2026") / "sentences/fr")
    lines = "éteins tout", "éteins tout dans la maison", "éteins toute la maison", "coupe tout"
    corpus = wb.Corpus([wb.Sentence(tuple(line.split()), gold="HassTurnOff", must_fit=True) for line in lines])
    written = {line for each in wb.suggest(wb.check(grammar, corpus)) for line in each.text.splitlines()}
    assert "HassTurnOff: <eteins> <tous> <partout>" in written
    assert "HassTurnOff: <eteins> [<tous>]" not in written


def test_a_maintainers_own_test_may_widen_a_shared_verb():
    words = "warm", "the", "room", "to", "20", "degrees"
    test = wb.Sentence(words, gold="Heat", must_fit=True, slots=(("level", 20),))
    (shared,) = (each for each in wb.suggest(wb.check(VERBS, wb.Corpus([test]))) if each.text.startswith("<set>"))
    assert "⚠" not in shared.reason
