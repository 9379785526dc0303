"""Counts, conflicts and coverage of Home Assistant's templates, against hassil."""

import yaml
from hassil import Intents, recognize_all
from hassil.sample import sample_intents

import workbench as wb
from tests.notations.home_assistant.homes import grammar_of, language

TEMPLATES = """language: en
intents:
  TurnOn:
    data:
      - sentences:
          - "<turn> on [the] (lamp|light[s]) [(now|at once)]"
          - "(lamp;on;please)"
          - "turn on the lamp"
  Dim:
    data:
      - sentences:
          - "(set|turn) [on] the lamp to {level}[ ]%"
          - "lamp {level}"
  Pick:
    data:
      - sentences:
          - "lamp {slot}"
lists:
  level: {range: {from: 10, to: 50, step: 10, words: false}}
  slot: {range: {from: 50, to: 60, words: false}}
expansion_rules:
  turn: "(turn|switch)"
"""


def load(tmp_path, text=TEMPLATES):
    (tmp_path / "own.yaml").write_text(text, encoding="utf-8")
    return wb.load_grammar(tmp_path / "own.yaml", notation="built-in=none"), Intents.from_dict(yaml.safe_load(text))


def intents_of(tokens, intents):
    return {result.intent.name for result in recognize_all(" ".join(tokens), intents)}


def test_counts_equal_hassils_samples(tmp_path):
    grammar, intents = load(tmp_path)
    names = [name for name, _ in sample_intents(intents, expand_ranges=True)]
    assert wb.count(grammar).labels == {name: names.count(name) for name in set(names)}


def test_hassil_bears_out_conflicts_and_the_cover(tmp_path):
    wildcard = TEMPLATES.replace('"lamp {slot}"', '"lamp {slot}"\n          - "{thing} at once"')
    grammar, intents = load(tmp_path, wildcard.replace("lists:", "lists:\n  thing: {wildcard: true}"))
    found = wb.conflicts(grammar)
    assert [(each.labels, len(each.tokens)) for each in found.overlaps] == [
        (("Dim", "Pick"), 2),
        (("Pick", "TurnOn"), 5),
    ]
    assert all(intents_of(each.tokens, intents) == set(each.labels) for each in found.overlaps)
    assert ([(rule.line, wider.line) for rule, wider in found.redundancies], found.undecided) == ([(8, 6)], ())
    sentences, left_out = wb.cover(grammar)
    assert (all(intents_of(tokens, intents) for tokens in sentences), left_out) == (True, [])
    assert wb.usage(wb.check(grammar, wb.Corpus(tuple(map(wb.Sentence, sentences))))).unused == ()


def test_unused_parts_are_found_in_the_text(tmp_path):
    grammar, _ = load(tmp_path)
    corpus = wb.loads_corpus("turn on lamp now\nlamp please on\nset the lamp to 10%\nlamp 50", grammar)
    lines = TEMPLATES.split("\n")
    places = (each.place for each in wb.usage(wb.check(grammar, corpus)).unused)
    texts = [lines[place.line - 1][place.column : place.end_column] for place in places]
    assert sorted(texts) == sorted(["[the]", "light[s]", "at once", '"turn on the lamp"', "turn", "[on]", "switch"])


def test_phrasings_count_a_list_as_one_word():
    counts = wb.count(grammar_of(language("wait [for] {1..50:n}", "stop")))
    assert (counts.total, counts.phrasings.total) == (101, 3)


def test_an_overlap_inside_a_wildcard_is_folded():
    def folded(one, other):
        intents = {name: {"data": [{"sentences": [text]}]} for name, text in (("A", one), ("B", other))}
        found = wb.conflicts(grammar_of(language(intents=intents, lists={"any": {"wildcard": True}})))
        return len(found.overlaps), len(found.problems)

    assert folded("play {any}", "play previous") == folded("stop {any}", "{any} status") == (1, 0)
    assert folded("play {any}", "(play|find) {any}") == folded("[all] fans off", "fans off") == (1, 1)
