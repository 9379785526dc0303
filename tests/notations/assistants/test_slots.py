"""What a repair does to the slots, judged by rhasspy-nlu and padacioso."""

import pytest

import workbench as wb
from tests.notations.assistants import programs
from tests.notations.assistants.programs import MODEL, write

BLIND = "move it (up{to:on} | down{to:off})"
ROOMS = "rooms = ([(im|in der)] $room{room})\nschalte das licht [<rooms>] an"
TIMER = "set timer [(1..60){min} minutes] [(1..60){sec} seconds]"
FAN = "fan to (low | medium-low | medium | high){speed}"


def profile(folder, lines):
    return write(folder, {"sentences.ini": f"[A]\n{lines}\n", "slots/room": "küche\nflur\n"})


def ranked(folder, text, label="A"):
    sentence = wb.Sentence(tuple(text.split()), gold=label, must_fit=True)
    return wb.suggest(wb.check(wb.load_grammar(folder), wb.Corpus([sentence])))


def saved(folder, entry):
    project = wb.Project(folder)
    assert project.accept(entry)
    project.save()
    return folder


@pytest.mark.parametrize(
    ("lines", "sentence", "slots", "caution"),
    [
        (BLIND, "move it downwards", {"to": "off"}, "gets to: off"),
        (BLIND, "move it upwards", {"to": "on"}, "gets to: on"),
        ("move it up{to:on}\nmove it down{to:off}", "move it downwards", {"to": "off"}, "gets to: off"),
        ("lamp on (:){to:on}\nlamp dark (:){to:off}", "lamp darker", {"to": "off"}, "gets to: off"),
        (ROOMS, "schalte das licht im bad an", {"room": "bad"}, None),
        (ROOMS, "schalte bitte das licht im flur an", {"room": "flur"}, None),
        ("light on [in $room{room}]", "light on in bad", {"room": "bad"}, None),
        ("the [$room{room}] light on", "the bad light on", {"room": "bad"}, "only its place says"),
        (TIMER, "start timer five minutes", {"min": 5}, None),
        (FAN, "fan to medium low", {"speed": "medium-low"}, None),
        (FAN, "fan to medium high", {"speed": "medium high"}, None),
        (f"$room{{room}} {FAN}", "flur fan to medium low", {"room": "flur", "speed": "medium-low"}, None),
        (FAN, "high fan to low", {"speed": "low"}, "“high” is a value of speed"),
    ],
)
def test_the_first_repair_gives_the_right_slots_or_a_caution(tmp_path, lines, sentence, slots, caution):
    first = ranked(profile(tmp_path, lines), sentence)[0]
    assert ("⚠" in first.reason, (caution or "") in first.reason) == (bool(caution), True)
    assert programs.rhasspy(saved(tmp_path, first))(sentence) == {"A": [slots]}


def test_each_fixed_value_is_offered_and_shown(tmp_path):
    ranking = ranked(profile(tmp_path, BLIND), "move it away")
    assert {each.text for each in ranking} == {"{to:on}: (up | away)", "{to:off}: (down | away)"}
    assert all("⚠" in each.reason for each in ranking)


def test_each_rival_that_drops_a_slot_says_so(tmp_path):
    _, *rivals = ranked(profile(tmp_path, ROOMS), "schalte das licht im bad an")
    assert rivals and all("⚠ the application gets no value for room" in each.reason for each in rivals)


@pytest.mark.parametrize("number", ["ninety", "ninety five", "one hundred", "90"])
def test_a_number_beyond_its_range_is_not_written_as_a_word(tmp_path, number):
    ranking = ranked(profile(tmp_path, TIMER), f"set timer {number} minutes")
    assert (len(ranking), "beyond 1..60" in ranking.warnings[0].message) == (0, True)


@pytest.mark.parametrize(
    ("sentence", "examples", "item", "is_guess"),
    [
        ("throw apples away", "pears", "away", True),
        ("throw apples away", "apples", "apples", False),
        ("take milk off the list", "pears", "milk", False),
    ],
)
def test_a_guess_at_a_wildcards_words_is_shown(tmp_path, sentence, examples, item, is_guess):
    write(tmp_path, {"A.intent": "delete {item}\ndelete {item} off the list\n", "item.entity": examples})
    first = ranked(tmp_path, sentence)[0]
    assert ("⚠" in first.reason, f"“{item}”" in first.reason) == (is_guess, is_guess)
    assert programs.padacioso(saved(tmp_path, first))(sentence) == {"A": [{"item": item}]}


def test_so_is_a_guess_in_a_new_sample(tmp_path):
    first = ranked(write(tmp_path, {"en-US.json": MODEL}), "dig apples up", "Find")[0]
    assert "⚠ nothing shows which words are q" in first.reason


def test_a_new_value_joins_only_the_first_of_a_slots_lists(tmp_path):
    ranking = ranked(profile(tmp_path, "start ((lamp | bulb){it} | (fan | vent){it})"), "start torch")
    assert [each.text for each in ranking] == ["{it}: torch"]


def test_a_sentence_that_is_all_one_tag_needs_no_other_label(tmp_path):
    first = ranked(profile(tmp_path, "(good night){to:on}\n(good morning){to:off}"), "sleep well")[0]
    assert ("⚠ the application gets to: " in first.reason, "give a label" in first.reason) == (True, False)
