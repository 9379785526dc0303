"""Repairs in the assistants' own files, and conversions."""

import difflib
import json
from pathlib import Path

import pytest

import workbench as wb
from tests.notations.assistants.programs import MODEL, labels, write
from workbench.notations.conversion import TARGETS
from workbench.notations.registry import notation_of

SENTENCES = """[Feed]
kinds = ((owls | herons){kind})
feed [the] <kinds> at (1..12){hour}
\\[please] send $birds{bird} home:nest{place}

[LampOn]
switch the lamp on (:){state:on}
"""
FILES = {
    "rhasspy": {"sentences.ini": SENTENCES, "slots/birds": "kite\n(barn owl):owl"},
    "ovos": {"feed.intent": "# birds\n(feed|water) the owl(s|)\nput out some {food}\n", "count.intent": "count them"},
    "alexa": {"en-US.json": MODEL},
}


def new_lines(kind, folder):
    """List the lines that the files have gained, without commas that only part JSON's items."""
    found = []
    for path in sorted(path for path in folder.rglob("*") if path.is_file()):
        texts = FILES[kind].get(path.relative_to(folder).as_posix(), ""), path.read_text("utf-8")
        old, new = ([line.rstrip(",") for line in text.splitlines()] for text in texts)
        found += [line[2:] for line in difflib.ndiff(old, new) if line.startswith("+ ")]
    return found


def ranked(folder, *sentences):
    grammar = wb.load_grammar(folder)
    return wb.suggest(wb.check(grammar, wb.Corpus(sentences)))


def said(text, label=None):
    return wb.Sentence(tuple(text.split()), gold=label, must_fit=bool(label))


@pytest.mark.parametrize(
    ("kind", "sentence", "label", "written"),
    [
        ("rhasspy", "feed the crows at 5", "Feed", ["kinds = ((owls | herons | crows){kind})"]),
        ("rhasspy", "water the owls at five", "Feed", ["(feed | water) [the] <kinds> at (1..12){hour}"]),
        ("rhasspy", "send crow home", "Feed", ["crow"]),
        ("rhasspy", "send kite back", "Feed", ["\\[please] send $birds{bird} ((home | back):nest){place}"]),
        ("rhasspy", "switch on the lamp", "LampOn", ["switch on the lamp (:){state:on}"]),
        ("rhasspy", "good night", "Sleep", ["", "[Sleep]", "good night"]),
        ("ovos", "feed all the owls", "feed", ["(feed|water) (all |)the owl(s|)"]),
        ("ovos", "tend the owl", "feed", ["(feed|water|tend) the owl(s|)"]),
        ("ovos", "good night", "sleep", ["good night"]),
        ("alexa", "feed all the owls", "Feed", ['        "feed all the {bird}"']),
        ("alexa", "feed the heron", "Feed", ['        "synonyms": ["heron"]']),
        (
            "alexa",
            "feed the kites",
            "Feed",
            ["    {", '      "name": {', '        "value": "kites"', "      }", "    }"],
        ),
        ("alexa", "enough", "AMAZON.StopIntent", ['    {"name": "AMAZON.StopIntent", "samples": ["enough"]}']),
        ("alexa", "again", "AMAZON.RepeatIntent", ['    {"name": "AMAZON.RepeatIntent", "samples": ["again"]}']),
        ("alexa", "good night", "Sleep", ['    {"name": "Sleep", "samples": ["good night"]}']),
    ],
)
def test_the_first_repair_is_saved_as_a_small_change(tmp_path, kind, sentence, label, written):
    project = wb.Project(write(tmp_path, FILES[kind]))
    project.accept(ranked(tmp_path, said(sentence, label))[0])
    project.save()
    assert sorted(new_lines(kind, tmp_path)) == sorted(written)
    assert labels(tmp_path, sentence) == [[label]]


def test_a_value_among_substitutions_needs_a_look(tmp_path):
    first = ranked(write(tmp_path, FILES["rhasspy"]), said("send crow home"))[0]
    assert "⚠ others here give the application another text" in first.reason


@pytest.mark.parametrize(
    ("kind", "label"), [("alexa", "Option2"), ("alexa", "Bird"), ("rhasspy", "a]"), ("ovos", "a/b")]
)
def test_a_label_that_cannot_name_an_intent_is_blamed(tmp_path, kind, label):
    ranking = ranked(write(tmp_path, FILES[kind]), said("good night", label))
    assert (len(ranking), f"{label} cannot name an intent" in ranking.warnings[0].message) == (0, True)


def test_a_word_from_the_middle_of_a_line_is_not_left_dangling_in_another(tmp_path):
    first = ranked(write(tmp_path, {"u.intent": "unmute\nunmute audio\n"}), said("unmute the audio"))[0]
    assert first.text == "u: unmute (the |)audio"


def test_no_repair_writes_punctuation(tmp_path):
    ranking = ranked(write(tmp_path, FILES["ovos"]), said("count them?", "count"))
    assert (len(ranking), "punctuation of “them?”" in ranking.warnings[0].message) == (0, True)


@pytest.mark.parametrize(
    ("kind", "typed", "written"),
    [
        ("rhasspy", "Feed: [now] call (a | b){who}", ["\\[now] call (a | b){who}"]),
        ("rhasspy", "Feed: a = b", []),
        ("ovos", "count: count [all] of {them}", ["count [all ]of {them}"]),
        ("ovos", "count: count {x} and {x}", []),
        ("alexa", "Feed: feed 2 {bird}", []),
        ("alexa", "Feed: (feed|water) them", []),
        ("alexa", "Feed: feed {q}", []),
        ("alexa", "Find: {q}", []),
    ],
)
def test_only_what_the_program_takes_is_written(tmp_path, kind, typed, written):
    project, grammar = wb.Project(write(tmp_path, FILES[kind])), wb.load_grammar(tmp_path)
    (rule,) = notation_of(grammar).read_rules(typed, grammar)
    assert [line for change in project.changes(rule) for line in change.new] == written


@pytest.mark.parametrize(("kind", "category"), [("rhasspy", "$birds"), ("ovos", "feed"), ("alexa", "Feed")])
@pytest.mark.parametrize("index", [0, -1])
def test_a_template_is_removed_with_its_line(tmp_path, kind, category, index):
    project, rules = wb.Project(write(tmp_path, FILES[kind])), list(wb.load_grammar(tmp_path).rules_for(category))
    project.accept(wb.Edit.remove(rules.pop(index)))
    project.save()
    assert (list(wb.load_grammar(tmp_path).rules_for(category)), new_lines(kind, tmp_path)) == (rules, [])


def test_a_project_reopens_with_its_decisions(tmp_path):
    project = wb.Project(write(tmp_path / "g", FILES["rhasspy"]))
    ranking = ranked(tmp_path / "g", said("feed the crows at 5"), said("water the owls at 5"))
    accepted, rejected = [each for each in ranking if each.variant_of is None][:2]
    project.accept(accepted)
    project.reject(rejected)
    project.save()
    project.save_project(tmp_path / "p.workbench")
    again = wb.Project.open(tmp_path / "p.workbench")
    assert (again.texts, again.decisions) == (project.texts, project.decisions)


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize(
    ("kind", "good", "bad"),
    [
        (
            "rhasspy",
            "feed herons at twelve, feed the owls at one, send barn owl home, please send kite home",
            "feed at one, feed the kite at one, send owl home, send kite nest, switch the lamp",
        ),
        ("ovos", "water the owls, feed the owl, count them", "water, feed owls, feed the owl s, put out"),
        ("alexa", "feed the owls, feed the night birds, i'd give the herons some seed, stop", "feed the, feed owls"),
    ],
)
def test_a_converted_grammar_has_the_same_sentences(tmp_path, target, kind, good, bad):
    conversion = wb.convert(write(tmp_path, FILES[kind]), target)
    parser = wb.Parser(wb.loads_grammar(conversion.text, notation=target))
    taken = [each for each in f"{good}, {bad}".split(", ") if parser.parse(each.split()).parsed]
    assert (taken, bool(conversion.losses)) == (good.split(", "), True)


def test_slots_are_carried_from_one_assistant_to_another(tmp_path):
    assert "bird = <Bird>{bird}\n" in wb.convert(write(tmp_path / "a", FILES["alexa"]), "rhasspy").text
    model = json.loads(wb.convert(write(tmp_path / "r", FILES["rhasspy"]), "alexa").text)
    assert "feed {kind} at {hour}" in model["interactionModel"]["languageModel"]["intents"][0]["samples"]


def test_a_slot_keeps_its_name_or_else_a_loss_says_so(tmp_path):
    write(tmp_path, {"sentences.ini": "[A]\non (x|y) {name}\noff (x|z){name}\n[B]\n(a){name} to (b){name} (c){n2}\n"})
    text, losses, _ = wb.convert(tmp_path, "alexa")
    model = json.loads(text)["interactionModel"]["languageModel"]
    assert [each["samples"] for each in model["intents"]] == [["on {name}", "off {name}"], ["{name} to {name_c} {nc}"]]
    assert [each["name"]["value"] for each in model["types"][0]["values"]] == ["x", "y", "z"]
    assert all(part in " ".join(losses) for part in ("{name} of A", "name is now name_c", "n2 is now nc"))


def test_a_long_range_without_a_slot_is_written_out(tmp_path):
    text, losses, _ = wb.convert(write(tmp_path, {"sentences.ini": "[A]\nset [0..800] now\n"}), "ovos")
    assert "the range 0..800, whose numbers are now written out" in losses
    assert labels(write(tmp_path, {"A.intent": text}) / "A.intent", "set 750 now", "set 801 now") == [["A"], []]


def test_recursion_and_repeats_are_named_as_losses(tmp_path):
    Path(tmp_path, "g.cfg").write_text("S -> 'very'* 'good' | 'not' S | 'a=b'")
    text, losses, _ = wb.convert(tmp_path / "g.cfg", "rhasspy")
    assert text == "[S]\n\\[very] [very] [very] good\n"
    assert [loss.split()[0] for loss in losses] == ["what", "repeats", "recursion:"]


def test_a_copy_of_a_profile_can_be_saved_over_but_a_corpus_cannot(tmp_path):
    write(tmp_path, {"said.json": '["feed the owls"]'})
    for _ in range(2):
        wb.Project(write(tmp_path / "old", FILES["rhasspy"])).save(tmp_path / "new")
    with pytest.raises(wb.InputError, match="something other than a grammar"):
        wb.Project(write(tmp_path / "skill", FILES["alexa"]) / "en-US.json").save(tmp_path / "said.json")
