"""Matching, repairs and conversions, judged by rhasspy-nlu and padacioso."""

import random

import pytest

import workbench as wb
from tests.notations.assistants import programs
from tests.notations.assistants.programs import labels, sentences_near, write

KINDS = {"rhasspy": (programs.rhasspy_files, programs.rhasspy), "ovos": (programs.ovos_files, programs.padacioso)}
each_kind = pytest.mark.parametrize("kind", KINDS)


def random_case(kind, seed, folder):
    chance = random.Random(seed)
    return chance, wb.load_grammar(write(folder, KINDS[kind][0](chance)))


@each_kind
@pytest.mark.parametrize("seed", range(12))
def test_a_sentence_has_the_intents_that_the_program_gives_it(kind, seed, tmp_path):
    chance, grammar = random_case(kind, seed, tmp_path)
    sentences, oracle = sentences_near(grammar, chance, 30), KINDS[kind][1](tmp_path)
    assert dict(zip(sentences, labels(tmp_path, *sentences), strict=True)) == {each: oracle(each) for each in sentences}


@each_kind
@pytest.mark.parametrize("seed", range(3))
def test_the_program_takes_what_the_repairs_promise(kind, seed, tmp_path):
    chance, grammar = random_case(kind, seed, tmp_path / "g")
    sentences, before = sentences_near(grammar, chance, 10), KINDS[kind][1](tmp_path / "g")
    ranking = wb.suggest(wb.check(grammar, wb.loads_corpus("\n".join(sentences), grammar, tokenized=True)))
    project, entries = wb.Project(tmp_path / "g"), [each for each in ranking if each.variant_of is None][:3]
    promised = [str(sentence) for entry in entries if project.accept(entry) for sentence in entry.sentences]
    project.save()
    after = KINDS[kind][1](tmp_path / "g")
    assert [each for each in promised if before(each) or not after(each)] == []
    assert [each for each in sentences if not set(before(each)) <= set(after(each))] == []
    sentences += sentences_near(wb.load_grammar(tmp_path / "g"), chance, 20)
    assert labels(tmp_path / "g", *sentences) == list(map(after, sentences))


@pytest.mark.parametrize("seed", range(4))
def test_rhasspy_takes_a_converted_profile_as_it_did_the_first(seed, tmp_path):
    chance, grammar = random_case("rhasspy", seed, tmp_path / "old")
    write(tmp_path / "new", {"sentences.ini": wb.convert(tmp_path / "old", "rhasspy").text})
    old, new = programs.rhasspy(tmp_path / "old"), programs.rhasspy(tmp_path / "new")
    assert [each for each in sentences_near(grammar, chance, 30) if old(each) != new(each)] == []
