"""A repair that would drop what a word asks for says so."""

import pytest

import workbench as wb
from tests.acquisition.test_wildcards import entries
from tests.notations.home_assistant.homes import grammar_of

HOME = grammar_of("""
language: en
lists: {color: {values: [red, blue]}, level: {range: {from: 0, to: 100}}}
intents:
  HassClimateSetTemperature: {data: [{sentences: ["set the heating [to] {level} degrees"]}]}
  HassIncreaseTimer: {data: [{sentences: ["give the timer {level} minutes"]}]}
  HassClimateGetTemperature:
    data: [{sentences: ["how warm is it"], requires_context: {area: {slot: true}}}]
  HassStartTimer: {data: [{sentences: ["count {level} minutes"]}]}
  HassGetWeather: {data: [{sentences: ["will it rain"]}]}
  HassLightSet: {data: [{sentences: ["make the lights {color}"]}]}
""")


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("set the heating 2 degrees lower", "⚠ “lower” may ask for a change by this amount, and not to it"),
        ("set the heating down 2 degrees", "⚠ “down” may ask for a change by this amount, and not to it"),
        ("set the heating down to 18 degrees", None),
        ("give the timer 5 minutes more", None),
        ("how warm is it upstairs", "⚠ “upstairs” may name another place, but this acts only in the speaker's area"),
        ("count down 5 minutes", None),
        ("will it rain outside", None),
        ("make the lights brighter", "⚠ only its place says that “brighter” is a value of color"),
    ],
)
def test_the_first_entry(line, warning):
    warnings = [each for each in entries(line, grammar=HOME)[0].reason.split("; ") if "⚠" in each]
    assert warnings == [warning] * bool(warning)


def test_a_tagged_range_is_a_number_too():
    text = "[SetVolume]\nset the volume to (1..10){n} percent\n[Time]\nwhat time is it\n"
    assert (
        "⚠ “down”"
        in entries("set the volume down 3 percent", grammar=wb.loads_grammar(text, notation="rhasspy"))[0].reason
    )
