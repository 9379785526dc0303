"""Repairs in a config folder: only in the user's own files, and as hassil then matches them."""

import itertools
import random

import hassil
import pytest
import yaml

import workbench as wb
from tests.notations.home_assistant.config import FILES, agent, verdict, write_home
from tests.notations.home_assistant.homes import language
from workbench.notations.home_assistant.editing.own_copies import new_part
from workbench.project.external_changes import grammar_revision
from workbench.project.recovery import Snapshot

OWN = "custom_sentences/en/own.yaml"


def ranked(folder, *labelled):
    sentences = (wb.Sentence(tuple(text.split()), 1, gold=label, must_fit=True) for text, label in labelled)
    return wb.suggest(wb.check(wb.load_grammar(folder), wb.Corpus(tuple(sentences))))


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_text() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("own", [FILES[OWN], None])
def test_a_built_in_command_is_repaired_in_a_file_of_the_users(tmp_path, own):
    before = contents(write_home(tmp_path, {OWN: own}))
    wanted = {
        "shut off the piano lamp": ("HassTurnOff", {"name": "Piano Lamp"}),
        "kill the lights in the study": ("HassTurnOff", {"area": "Study", "domain": "light"}),
        "set the piano lamp to magenta": ("HassLightSet", {"name": "Piano Lamp", "color": "magenta"}),
    }
    project, ranking = wb.Project(tmp_path), ranked(tmp_path, *((text, meant[0]) for text, meant in wanted.items()))
    project.accept_all([ranking[position] for position in ranking.entries()[:3]])
    assert len(project.decisions) == 3
    project.save()
    ((name, text),) = contents(tmp_path).items() - before.items()
    assert name == "custom_sentences/en/additions.yaml"
    assert "expansion_rules" not in text
    answer, parser = agent(text), wb.Parser(wb.load_grammar(tmp_path))
    assert {each: answer(each) for each in wanted} == {each: verdict(parser, each) for each in wanted} == wanted
    assert answer("shut off the front door") is None  # the built-in block's conditions came along
    assert yaml.safe_load(text)["intents"]["HassTurnOff"]["data"][0]["response"]


def test_triggers_are_repaired_in_place_with_plain_words(tmp_path):
    before = contents(write_home(tmp_path))
    wanted = [("refill the feeder", "FeedTheBirds"), ("please start the movie night", "MovieNight")]
    wanted += [("give my cat her dinner now", "FeedCat"), ("switch on the projector for us", "MovieNight")]
    project, ranking = wb.Project(tmp_path), ranked(tmp_path, *wanted)
    for entry in ranking:
        assert {change.file for change in project.changes(entry)} <= {
            str(tmp_path / each) for each in before if "yaml" in each
        }
        assert "<" not in entry.text
    project.accept_all([ranking[position] for position in ranking.entries()])
    project.save()
    after, parser = contents(tmp_path), wb.Parser(wb.load_grammar(tmp_path))
    assert {name for name in after if after[name] != before.get(name)} == {"automations.yaml", "configuration.yaml"}
    assert [(text, parser.parse(text).winner) for text, _ in wanted] == wanted
    assert "    - (fill|top up|refill) the [bird] feeder  # daily\n" in after["automations.yaml"]
    commands = yaml.safe_load(after["automations.yaml"])[1]["trigger"]["command"]
    intents = hassil.Intents.from_dict(yaml.safe_load(language(*commands)))
    assert all(hassil.recognize(text, intents) for text, label in wanted if label == "MovieNight")


def test_nothing_is_written_into_the_registries_or_the_built_in_language(tmp_path):
    project, grammar = wb.Project(write_home(tmp_path)), wb.load_grammar(tmp_path)
    fixed = [rule for rule in grammar.rules if not rule.source.endswith(".yaml")]
    for rule in random.Random(0).sample(fixed, 8) + fixed[-2:]:
        assert project.changes(wb.Edit.remove(rule)) == []
    with pytest.raises(ValueError, match="read-only"):
        project.edit({tmp_path / ".storage/core.entity_registry": "{}"})
    suite = "True: find my phone\nFalse: ring my phone\nFalse: tell me the time\nFalse: turn on the reading light"
    narrowings = wb.tighten(wb.check(grammar, wb.loads_corpus(suite, grammar)))
    assert {each.edits[0].old.source[-5:] for each in narrowings} == {".yaml"}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("a (b|c) d", "a (b|c|x y) d"),
        ("a [b] d", "a [b|x|y] d"),
        ("a b d", "a [b|x] d"),
        ("a d", "a [x] d"),
        ("a b c d", "a [b c] d"),
        ("a (b (c|d)|x)", "a (b (c|d|y)|x)"),
        ("a b", "a b[x]"),
        ("a[ b] c", "a[ b| x] c"),
        ("a|b", "a|b|x y"),
    ],
)
def test_a_copy_has_just_the_sentences_that_are_new(old, new):
    def sentences(template):
        intents = hassil.Intents.from_dict(yaml.safe_load(language(template)))
        every = (" ".join(each) for size in range(1, 5) for each in itertools.permutations("abcdxy", size))
        return {each for each in (*every, "a bx") if each[0] in "abx" and hassil.recognize(each, intents)}

    assert sentences(new_part(old, new)) == sentences(new) - sentences(old) != set()


def test_an_opposite_is_flagged_and_dead_punctuation_is_deleted(tmp_path):
    grammar = wb.load_grammar(write_home(tmp_path, {OWN: language("turn off the stove", "is it bin day?")}))
    ranking = wb.suggest(wb.check(grammar, wb.loads_corpus("turn on the stove\nis it bin day", grammar)))
    assert "Say: is it bin day" in [ranking[position].text for position in ranking.entries()]
    assert all("⚠" in each.reason for each in ranking if each.lhs == "Say" and "stove" in each.text)


def test_a_sentence_that_is_also_a_setting_is_left_alone(tmp_path):
    text = "- alias: &n start movie night\n  triggers: [{trigger: conversation, command: *n}]\n"
    project = wb.Project(write_home(tmp_path, {"automations.yaml": text}))
    rule = next(each for each in wb.load_grammar(tmp_path).rules if each.lhs.startswith("StartMovieNight"))
    assert project.changes(wb.Edit(rule, wb.Rule(rule.lhs, rule.rhs[1:]))) == []
    assert len(ranked(tmp_path, ("start the movie night", "StartMovieNight"))) == 0


def test_no_save_touches_what_home_assistant_wrote(tmp_path):
    folder, other = (
        write_home(tmp_path / "a", {"sensors.yaml": None}),
        write_home(tmp_path / "b", {"automations.yaml": "[]"}),
    )
    project, stored = wb.Project(folder), folder / ".storage/core.entity_registry"
    project.edit({folder / OWN: FILES[OWN] + "# mine\n", folder / "automations.yaml": ""})
    stored.write_text(renamed := stored.read_text().replace("Piano", "Organ"))
    grammar_revision(project).resolve()
    assert (project.next_undo.label, "password" in str(Snapshot.of(project).saved_texts)) == ("Typing", False)
    assert len(Snapshot.of(project).restore().grammar_paths) == len(project.grammar_paths)
    before = contents(other)
    with pytest.raises(wb.InputError, match="settings"):
        project.save(other, overwrite=True)
    project.save()
    assert (stored.read_text(), (folder / "automations.yaml").read_text(), contents(other)) == (renamed, "", before)


def test_a_homes_only_file_of_sentences_can_be_saved_as_a_file(tmp_path):
    project = wb.Project(write_home(tmp_path / "config") / "custom_sentences/en")
    project.save(tmp_path / "out.yaml")
    assert (tmp_path / "out.yaml").read_text() == FILES[OWN]
