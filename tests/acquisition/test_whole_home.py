"""A word for the whole home does not slip into a command that acts only in the speaker's area."""

import pytest

from tests.acquisition.test_wildcards import entries
from tests.notations.home_assistant.homes import grammar_of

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


def test_it_is_flagged_and_kept_out_of_the_entry_for_the_others():
    lines = "make the house lights red", "make the house lights blue", "make my lights red", "make my lights blue"
    found = entries(*lines, grammar=grammar_of(HOME))
    assert {(each.lines, "⚠ “house” is for the whole home" in each.reason) for each in found} == {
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
