"""Closed classes and safe words, on a language whose true classes are known because it is made here."""

import random

import numpy as np
import pytest

import workbench as wb
from tests.support import coverage, rule
from workbench.acquisition.priors.first_guess import first_guess
from workbench.acquisition.rank.safety import are_safe_together

DETERMINERS = ["el", "un", "su"]


@pytest.fixture(scope="module")
def young():
    """Nouns end in -ion and verbs in -ated. The lexicon has all determiners but "al", and half of the other words."""
    chance = random.Random(0)
    stems = ["".join(chance.choices("bdfgklmnprst", k=5)) for _ in range(60)]
    nouns, verbs = [f"{stem}ion" for stem in stems[:40]], [f"{stem}ated" for stem in stems[40:]]
    lines = [f"{chance.choice(DETERMINERS)} {noun} {chance.choice(verbs)}" for noun in nouns]
    lines += [f"al {noun} {verbs[0]}" for noun in nouns[:3]]
    listed = {"Det": DETERMINERS, "N": nouns[:20], "V": verbs[:10]}
    lexicon = "".join(f"{name} -> {' | '.join(map(repr, words))}\n" for name, words in listed.items())
    return coverage("S -> Det N V\n" + lexicon, "\n".join(lines))


def ticked(ranking):
    return {each.word: ranking[each.positions[0]].lhs for each in wb.new_words(ranking) if each.is_safe}


def test_a_class_that_does_not_grow_is_closed(young):
    found = wb.word_categories(young, {"V": True})
    states = {name: (each.words, each.is_closed, each.is_set) for name, each in found.items()}
    assert states == {"Det": (3, True, False), "N": (20, False, False), "V": (10, True, True)}


def test_a_few_tokens_close_nothing_and_neither_do_templates():
    few = coverage("S -> D N\nD -> 'the'\nN -> 'pot' | 'cup'", "the pot\nthe cup\nthe urn")
    lines = [f"light the {room} {name}" for room in ("hall", "den") for name in map(str, range(30))]
    names = " | ".join(f"'{number}{letter}'" for number in range(30) for letter in ("", "a"))
    rooms = coverage(f"S -> 'light' 'the' Room Name\nRoom -> 'hall' | 'den'\nName -> {names}", "\n".join(lines))
    assert not any(each.is_closed for case in (few, rooms) for each in wb.word_categories(case).values())


def test_a_closed_class_gets_no_ticked_word_and_its_entries_sink(young):
    found, opened, closed = (wb.suggest(young, closed=said) for said in ({}, {"Det": False}, {"N": True}))
    assert (ticked(opened)["al"], "al" in ticked(found)) == ("Det", False)
    assert set(ticked(found).values()) == {"N", "V"} and set(ticked(closed).values()) == {"V"}
    assert all(word.endswith({"N": "ion", "V": "ated"}[name]) for word, name in ticked(found).items())
    entry = rule("Det -> 'al'")
    assert opened.position(entry) < 3 < 20 < found.position(entry)
    assert found[found.position(entry)].reason.endswith("Det is a closed class")


def test_acquire_keeps_out_of_closed_classes_at_any_confidence(young):
    accepted = wb.acquire(young, closed={"N": True}, min_confidence=0.01).accepted
    assert "V" in (names := {each.lhs for each in accepted if each.kind == "lexical"}) and not names & {"N", "Det"}


def test_a_capital_at_the_start_of_a_sentence_makes_no_name():
    grammar = "S -> X X X\nX -> Name | Adv\nName -> 'Ann' | 'Bob' | 'Cyril'\nAdv -> 'badly' | 'gladly' | 'oddly'"
    rows, chances, _ = first_guess(coverage(grammar, "Sadly Ann wildly\nBob calmly Kelly\nAnn dimly warmly"))
    assert [("Name", "Adv")[chances[rows[word]].argmax()] for word in ("Sadly", "Kelly")] == ["Adv", "Name"]


@pytest.mark.parametrize(
    ("gp", "taken"), [([0.8, 0.99, 0.6, 0.99], [1, 1, 0, 1]), ([0.9, 0.9], [0, 0]), ([0.99, 0.88, 0.88], [1, 0, 0])]
)
def test_words_are_safe_while_their_mean_gp_is_high(gp, taken, monkeypatch):
    monkeypatch.setattr("workbench.acquisition.constants.SAFE_WORDS", 0.92)
    assert are_safe_together(np.array(gp)).tolist() == taken
