"""Slots that a user gives a sentence, in the project or in a table's columns."""

import pytest
import yaml

import workbench as wb
from workbench.project.analysis import Inputs, analyse

HOME = """\
language: en
intents:
  Timer:
    data:
      - sentences:
          - "set a timer for {minutes} minutes"
          - "cancel the {timer_name:name} timer"
  Dim:
    data:
      - sentences:
          - "dim the light to {level:brightness}"
  Volume:
    data:
      - sentences:
          - "set the volume to {volume} percent"
lists:
  minutes: {range: {from: 1, to: 60}}
  volume: {range: {from: 0, to: 100}}
  timer_name: {wildcard: true}
  level:
    values:
      - {in: full, out: 100}
      - {in: low, out: 10}
"""


@pytest.fixture
def project(tmp_path):
    (tmp_path / "home.yaml").write_text(HOME, "utf-8")
    return wb.Project(tmp_path / "home.yaml")


@pytest.fixture(scope="module")
def grammar():
    return wb.loads_grammar(HOME, source="home.yaml")


def repaired(project, said, label, slots):
    project.add_sentence(said.split(), label, slots)
    project.accept(first := wb.finish(analyse(Inputs.of(project))).ranking[0])
    return first.text, wb.Parser(wb.loads_grammar(project.text, source="home.yaml")).parse(said).slots()


def test_words_with_a_slot_become_that_slot_and_the_others_keep_theirs(project):
    text, slots = repaired(project, "set a pasta timer for 10 minutes", "Timer", {"name": "pasta"})
    assert ("{timer_name:name}" in text, "pasta" in text, slots) == (True, False, {"name": "pasta", "minutes": 10})


def test_a_word_can_stand_for_a_value_in_a_list(project):
    assert repaired(project, "dim the light to half", "Dim", {"brightness": 50}) == (
        "{level:brightness}: half → 50",
        {"brightness": 50},
    )


def test_a_word_can_stand_for_a_number_of_a_range(project):
    assert repaired(project, "set the volume to half", "Volume", {"volume": 50})[1] == {"volume": 50}
    assert yaml.safe_load(project.text)["intents"]["Volume"]["data"][1]["slots"] == {"volume": 50}


def test_a_sentence_fails_until_it_has_the_slot(project):
    said = ["set", "a", "timer", "for", "10", "minutes"]
    for slots, is_accepted in ({"minutes": 10}, True), ({"minutes": 11}, False), ({"name": "tea"}, False), ({}, True):
        project.add_sentence(said, "Timer", slots)
        assert wb.finish(analyse(Inputs.of(project))).coverage.accepted == is_accepted


def test_slots_are_kept_in_the_project_and_go_with_their_label(project, tmp_path):
    project.add_sentence(said := ["dim", "to", "half"], "Dim", {"brightness": 50})
    project.save_project(tmp_path / "p.workbench")
    again = wb.Project.open(tmp_path / "p.workbench")
    assert again.slots == {"dim to half": {"brightness": 50}}
    again.answer([said], "Dim")
    assert again.slots
    again.answer([said], "Volume")
    assert not again.slots


@pytest.mark.parametrize(
    ("header", "cells", "slots"),
    [
        ("name,speaker,minutes", "pasta,Ann,10", {"name": "pasta", "minutes": 10}),
        ("slots", "name=olive oil; minutes: 10", {"name": "olive oil", "minutes": 10}),
        ("slots", '"{""name"": ""007""}"', {"name": "007"}),
        ("name,speaker", ",Ann", {}),
    ],
)
def test_a_tables_further_columns_hold_slots(grammar, header, cells, slots):
    corpus = wb.loads_corpus(f"text,intent,{header}\nset a timer,Timer,{cells}\n", grammar, source="t.csv", gold=True)
    assert dict(corpus.sentences[0].slots or ()) == slots
    assert any("took slots from" in each.message for each in corpus.warnings) == bool(slots)
