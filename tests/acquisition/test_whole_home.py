"""A word for the whole home does not slip into a command that acts only in the speaker's area."""

import pytest

import workbench as wb
from tests.acquisition.test_wildcards import entries
from tests.notations.home_assistant.homes import grammar_of
from tests.support import public_data

HOME = """
language: en
lists: {color: {values: [red, blue]}}
expansion_rules: {everywhere: "(everywhere|all over|in the <home>)", home: "(house|flat)"}
intents:
  HassTurnOff:
    data:
      - {sentences: ["turn off the lights [here]"], slots: {domain: light}, requires_context: {area: {slot: true}}}
      - {sentences: ["turn off the lights <everywhere>"], slots: {domain: light}}
  HassLightSet:
    data:
      - {sentences: ["make the lights [here] {color}"], requires_context: {area: {slot: true}}}
"""
WARNING = "⚠ the words may mean the whole home"


def test_it_is_flagged_and_kept_out_of_the_entry_for_the_others():
    lines = "make the house lights red", "make the house lights blue", "make my lights red", "make my lights blue"
    found = entries(*lines, grammar=grammar_of(HOME))
    assert {(each.lines, WARNING in each.reason) for each in found} == {
        ((1, 2), True),
        ((3, 4), False),
    }


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (HOME, "make the lights over here red"),
        (HOME.replace('{color}"], requires_context: {area: {slot: true}}', '{color}"]'), "make the house lights red"),
    ],
)
def test_other_words_and_commands_are_not(text, line):
    assert "⚠" not in entries(line, grammar=grammar_of(text))[0].reason


def test_the_rule_for_everywhere_is_flagged_whatever_words_ask_for_it():
    found = entries("make the lights red all over", "make the lights blue all over", grammar=grammar_of(HOME))
    assert {WARNING in each.reason for each in found} == {True}


def test_an_edit_to_a_command_for_the_whole_home_does_not_spread_to_a_local_one():
    text = HOME.replace(
        '["turn off the lights <everywhere>"', '["turn off the lights <everywhere>", "turn off all the lights"'
    )
    found = entries("turn off all the house lights", grammar=grammar_of(text))
    assert (found[0].repairs, "[house] lights <everywhere>" in found[0].text) == (1, True)
    assert not any("[here]" in each.text for each in found if each.edits[1:])


def test_no_entry_quietly_sends_a_test_for_one_room_to_the_whole_home():
    checkout = public_data("data/home-assistant/2026")
    found = entries("lights off all over the house", grammar=wb.load_grammar(checkout / "sentences/en"))
    assert found[0].text == "HassTurnOff: <light> (off|out) [<everywhere>] <everywhere>"
    loose = [each for each in found if each.text.endswith("(off|out) [<everywhere>] [<everywhere>]")]
    assert {"⚠" in each.reason for each in loose} == {True}


def test_a_new_template_with_the_opposite_word_is_flagged():
    checkout = public_data("data/home-assistant/2026")
    found = entries("turn off party mode", grammar=wb.load_grammar(checkout / "sentences/en"))
    assert {"mean the opposite" in each.reason for each in found if each.text.startswith("HassTurnOn")} == {True}
