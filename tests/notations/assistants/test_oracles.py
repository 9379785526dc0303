"""Matching, repairs and conversions, judged by rhasspy-nlu and padacioso."""

import json
import random
import re

import pytest

import workbench as wb
from tests.notations.assistants import programs
from tests.notations.assistants.programs import MODEL, labels, sentences_near, write

KINDS = {"rhasspy": (programs.rhasspy_files, programs.rhasspy), "ovos": (programs.ovos_files, programs.padacioso)}
each_kind = pytest.mark.parametrize("kind", KINDS)


def outcomes(intents):
    return {(intent, str(slots)) for intent, own in intents.items() for slots in own}


def slots_shown(tree):
    """Return the names of the slots in a tree."""
    return frozenset(name for node in tree.subtrees() for name in re.findall(r"\{(\w+)", node.label))


def has_redundant_lines(folder):
    return any(each.kind == "redundant" for each in wb.conflicts(wb.load_grammar(folder)).warnings())


def random_case(kind, seed, folder):
    chance = random.Random(seed)
    return chance, wb.load_grammar(write(folder, KINDS[kind][0](chance)))


@each_kind
@pytest.mark.parametrize("seed", range(12))
def test_a_sentence_has_the_intents_that_the_program_gives_it(kind, seed, tmp_path):
    chance, grammar = random_case(kind, seed, tmp_path)
    sentences, oracle = sentences_near(grammar, chance, 30), KINDS[kind][1](tmp_path)
    assert dict(zip(sentences, labels(tmp_path, *sentences), strict=True)) == {
        each: list(oracle(each)) for each in sentences
    }


@each_kind
@pytest.mark.parametrize("seed", range(3))
def test_the_program_takes_what_the_repairs_promise(kind, seed, tmp_path):
    chance, grammar = random_case(kind, seed, tmp_path / "g")
    sentences, before = sentences_near(grammar, chance, 10), KINDS[kind][1](tmp_path / "g")
    ranking = wb.suggest(wb.check(grammar, wb.loads_corpus("\n".join(sentences), grammar, tokenized=True)))
    project, entries = wb.Project(tmp_path / "g"), [each for each in ranking if each.variant_of is None][:3]
    accepted = [entry for entry in entries if project.accept(entry)]
    promised = [str(sentence) for entry in accepted for sentence in entry.sentences]
    project.save()
    after = KINDS[kind][1](tmp_path / "g")
    assert [each for each in promised if before(each) or not after(each)] == []
    assert [each for each in sentences if not outcomes(before(each)) <= outcomes(after(each))] == []
    parser = wb.Parser(wb.load_grammar(tmp_path / "g"))
    for sentence in promised:
        filled = {frozenset(slots) for own in after(sentence).values() for slots in own}
        assert not filled.isdisjoint(slots_shown(each.tree) for each in parser.parse(sentence.split()).trees())
    sentences += sentences_near(wb.load_grammar(tmp_path / "g"), chance, 20)
    assert labels(tmp_path / "g", *sentences) == [list(after(each)) for each in sentences]


@pytest.mark.parametrize("seed", range(4))
def test_rhasspy_takes_a_converted_profile_as_it_did_the_first(seed, tmp_path):
    chance, grammar = random_case("rhasspy", seed, tmp_path / "old")
    write(tmp_path / "new", {"sentences.ini": wb.convert(tmp_path / "old", "rhasspy").text})
    old, new = programs.rhasspy(tmp_path / "old"), programs.rhasspy(tmp_path / "new")
    assert [each for each in sentences_near(grammar, chance, 30) if list(old(each)) != list(new(each))] == []


def test_a_number_stays_a_slot_in_each_assistant(tmp_path):
    source = write(tmp_path / "a", {"sentences.ini": "[A]\nset (0..1000){n} [now]\n"})
    skill = write(tmp_path / "b", {"A.intent": wb.convert(source, "ovos").text})
    assert programs.padacioso(skill)("set 750") == {"A": [{"n": "750"}]}
    model = write(tmp_path / "c", {"en-US.json": wb.convert(source, "alexa").text})
    content = json.loads((model / "en-US.json").read_text())["interactionModel"]["languageModel"]
    assert (content["intents"][0]["slots"], content["types"]) == ([{"name": "n", "type": "AMAZON.NUMBER"}], [])
    assert wb.convert(model, "ovos").text == "set {n}\nset {n} now\n"
    text, losses, _ = wb.convert(model, "rhasspy")
    assert len(text) < 100 and "the numbers of AMAZON.NUMBER above 1,000" in losses
    assert programs.rhasspy(write(tmp_path / "d", {"sentences.ini": text}))("set 750") == {"A": [{"n": 750}]}


@pytest.mark.parametrize(
    ("name", "wide", "narrow", "is_redundant"),
    [
        ("w.intent", "rain in {town}", "rain in {town} today", False),
        ("w.intent", "(rain|snow) in {town}", "rain in {town}", True),
        ("sentences.ini", "[A]\n(rain | snow){kind} now", "rain now", False),
        ("sentences.ini", "[A]\n(rain | snow) now", "rain now (:){wet:yes}", False),
        ("sentences.ini", "[A]\n(rain | snow){kind} [now]", "(rain | snow){kind} now", True),
    ],
)
def test_a_line_is_redundant_only_if_the_slots_stay_without_it(tmp_path, name, wide, narrow, is_redundant):
    program = programs.padacioso if name.endswith(".intent") else programs.rhasspy
    without, both = (write(tmp_path / at, {name: text}) for at, text in (("a", wide), ("b", f"{wide}\n{narrow}")))
    oracles, sentences = (program(without), program(both)), ["rain in paris", "rain in paris today", "rain now"]
    old, new = ({(each, str(s)) for each in sentences for own in o(each).values() for s in own} for o in oracles)
    assert (old == new) == is_redundant
    assert has_redundant_lines(both) == is_redundant


def test_a_sample_that_bounds_a_wildcard_is_not_redundant(tmp_path):
    write(tmp_path, {"en-US.json": MODEL.replace('"look for {q}"', '"look for {q}", "look for {q} now"')})
    assert not has_redundant_lines(tmp_path)
