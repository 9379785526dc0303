"""After a change, a long log is searched again only where the change concerns it. A fresh search is the oracle."""

import gc
import shutil
from types import ModuleType

import pytest

import workbench as wb
from tests.notations.home_assistant.homes import EXAMPLE
from workbench.acquisition.propose.edits.checking import tried
from workbench.notations.home_assistant.loading.language import Language
from workbench.project.analysis import Inputs, analyse

AREAS, COLOURS = ("attic", "music room"), ("red", "green", "blue", "navy")
ITEMS = "milk", "rye bread", "eggs", "tea", "soap", "rice", "plums"
LOG = [
    *(f"{verb} the lights in the {area}" for verb in ("flip on", "kill", "power on", "shut off") for area in AREAS),
    *(f"turn {state} {the} fans in the {area}" for state in ("on", "off") for the in ("the", "my") for area in AREAS),
    *(f"{verb} the piano lamp {colour}" for verb in ("make", "paint", "set", "change") for colour in COLOURS),
    *(f"{verb} the piano lamp to {number}%" for verb in ("brighten", "lower") for number in (10, 30, 50, 70)),
    *(f"{verb} {item} {to} my shopping list" for verb, to in [("write", "on"), ("put", "onto")] for item in ITEMS),
    *(f"add {item} to my {kind} list" for item in ITEMS for kind in ("grocery", "market")),
    *(f"{verb} the skylight blind" for verb in ("raise", "lift", "shut", "drop")),
    *(f"{question} {day}" for question in ("who won", "will it rain") for day in ("today", "on monday")),
    *("flip the desk fan", "shut the desk fan", "stop the desk fan", "move the skylight blind", "piano lamp"),
    *("fan in the attic", "make the piano lamp bright", "set the skylight blind to red", "put the piano lamp on"),
    "start the piano lamp",
]
LABELS = {"write plums on my shopping list": "HassShoppingListAddItem", "start the piano lamp": "HassTurnOn"}
RIVALS = 'language: en\ndata: [{sentences: ["start {item}", "write (plums|pears) on my shopping list"]}]'
LAMP = "  - {name: Piano Lamp, domain: light}\n"
NAMES = f"language: en\nentities:\n{LAMP}  - {{name: Skylight Blind, domain: cover}}\n"


def listed(project, previous=None):
    return wb.finish(analyse(Inputs.of(project), previous))


def basis(analysis):
    return analysis.ranking.cache.edits.basis


def carried(analysis):
    return {str(each.failure.parse.sentence) for each in basis(analysis).searched.results if each.is_carried}


def assert_same_top(analysis, fresh):
    entries = ([each for each in one.ranking if each.variant_of is None][:5] for one in (analysis, fresh))
    ours, theirs = ({(e.text, e.lines, e.reason.split("; ", 1)[1]): e.gp for e in each} for each in entries)
    assert ours == pytest.approx(theirs, abs=0.02)


def assert_trials_hold(analysis):
    kept = basis(analysis)
    failures = [parse for parse in kept.failures if parse.sentence in kept.trials.repairing]
    assert kept.trials == wb.finish(tried(analysis.coverage, failures, kept.searched.style.guide, kept.trials.effects))


def retype(project, file, old, new):
    (path,) = (path for path in project.texts if path.as_posix().endswith(file) and "/tests/" not in path.as_posix())
    assert old in project.texts[path]
    project.edit({path: project.texts[path].replace(old, new)})


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    shutil.copytree(EXAMPLE, folder / "checkout")
    (folder / "checkout/sentences/en/Rival").mkdir()
    (folder / "checkout/sentences/en/Rival/default.yaml").write_text(RIVALS)
    (folder / "names.yaml").write_text(NAMES)
    (folder / "log.txt").write_text("\n".join(LOG))
    return folder


def opened(home):
    project = wb.Project([home / "checkout", home / "names.yaml"], home / "log.txt", layout="lines")
    project.defer_tests()
    for sentence, label in LABELS.items():
        project.label(sentence.split(), label)
    return project


@pytest.fixture(scope="module")
def first(home):
    return listed(opened(home))


@pytest.fixture
def project(home):
    return opened(home)


def test_an_accept_searches_only_its_own_intent_and_gives_the_fresh_list(project, first):
    project.accept(next(each for each in first.ranking if "grocery" in each.text and "market" not in each.text))
    analysis = listed(project, first)
    assert "make the piano lamp red" in carried(analysis)
    assert not any("list" in each for each in carried(analysis))
    assert_same_top(analysis, listed(project))
    assert_trials_hold(analysis)


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("rules/en/common.yaml", "(set|change)", "(set|change|brighten)"),
        ("rules/en/common.yaml", "(turn|switch)", "(turn|switch|paint)"),
        ("HassTurnOff/name_only.yaml", '"close [', '"(close|open) ['),
        ("HassLightSet/name_color.yaml", '["light"]', '["fan"]'),
        ("HassLightSet/name_color.yaml", "data:\n", "data:\n\n\n"),
        ("HassTurnOff/name_only.yaml", "close [<the>] {name}", "close [<the>] {nam}"),
        ("Rival/default.yaml", "plums|", "figs|"),
        ("Rival/default.yaml", "write (plums|pears) on", "write (plums|pears) to"),
        ("names.yaml", LAMP, ""),
        ("_common.yaml", '"please"', '"grocery"'),
    ],
)
def test_typing_and_undoing_give_the_fresh_list(project, first, file, old, new):
    retype(project, file, old, new)
    analysis = listed(project, first)
    assert_same_top(analysis, listed(project))
    assert_trials_hold(analysis)
    project.undo()
    analysis = listed(project, analysis)
    assert_same_top(analysis, first)
    assert_trials_hold(analysis)


def test_a_word_that_a_shared_rule_gains_has_its_sentences_searched_again(project, first):
    retype(project, "rules/en/common.yaml", "(set|change)", "(set|change|write)")
    kept = carried(listed(project, first))
    assert ("write tea on my shopping list" in kept, "add tea to my grocery list" in kept) == (False, True)


def test_entries_show_the_weights_as_they_now_are(tmp_path):
    grammar = "#JSGF V1.0;\ngrammar g;\npublic <top> = <timer> | <oven>;\n<oven> = heat the oven;\n"
    (tmp_path / "g.gram").write_text(grammar + "<timer> = (/9/ set | /1/ start) a timer;\n")
    (tmp_path / "log.txt").write_text(
        "\n".join(["a timer set", *(f"heat {a}{b}" for a in "bcdfghjk" for b in "aeiouywz")])
    )
    project = wb.Project(tmp_path / "g.gram", tmp_path / "log.txt", layout="lines")
    analysis = listed(project)
    project.edit(project.text.replace("/9/", "/2/"))
    assert [each.text for each in listed(project, analysis).ranking] == [each.text for each in listed(project).ranking]


def test_a_label_has_the_sentences_of_its_intent_searched_again(project, first):
    project.label(["kill", "the", "lights", "in", "the", "attic"], "HassTurnOff")
    project.label(["start", "the", "piano", "lamp"], "HassTurnOff")
    analysis = listed(project, first)
    assert "add tea to my grocery list" in carried(analysis)
    assert "shut off the lights in the attic" not in carried(analysis)
    assert_same_top(analysis, listed(project))
    assert_trials_hold(analysis)


def languages_held_by(root):
    seen, pending = {id(root): root}, [root]
    while pending:
        for each in gc.get_referents(pending.pop()):
            is_global = isinstance(each, type | ModuleType) or (isinstance(each, dict) and "__builtins__" in each)
            if id(each) not in seen and not is_global:
                seen[id(each)] = each
                pending.append(each)
    return sum(type(each) is Language for each in seen.values())


def test_carried_results_hold_no_earlier_version_of_the_files(project, first):
    project.accept(next(each for each in first.ranking if "grocery" in each.text and "market" not in each.text))
    analysis = listed(project, first)
    assert carried(analysis)
    assert languages_held_by(basis(analysis)) == 1


def test_a_test_that_brings_one_of_the_homes_names_along_keeps_the_edits(home, tmp_path):
    (tmp_path / "names.yaml").write_text(NAMES + "  - {name: Porch Lantern, domain: light}\n")
    (tmp_path / "log.txt").write_text("turn on the porch lantern\nflip on the porch lantern")
    project = wb.Project([home / "checkout", tmp_path / "names.yaml"], tmp_path / "log.txt", layout="lines")
    before, tasks = listed(project), set()
    project.add_test(before.coverage.parses[0])
    after = wb.finish(analyse(Inputs.of(project), before), lambda progress: tasks.add(progress.task))
    assert "name: Porch Lantern" in project.diff().replace('"', "")
    assert ("Combining edits" in tasks, list(after.ranking)) == (False, list(listed(project).ranking))
