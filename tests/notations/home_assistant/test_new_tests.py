import shutil
from functools import partial

import yaml

import workbench as wb
from tests.notations.home_assistant.homes import EXAMPLE, language
from workbench.project.analysis import Inputs, analyse


def add(root, sentence, label):
    project = wb.Project(root / "sentences/en", root / "tests/en")
    parser = wb.Parser(wb.load_grammar(root))
    change = project.add_test(parser.parse(wb.Sentence(tuple(sentence.split()), gold=label, must_fit=True)))
    project.save()
    grammar = wb.load_grammar(root)
    assert [
        p.is_accepted
        for p in wb.check(grammar, wb.load_corpus(root / "tests/en", grammar))
        if str(p.sentence) == sentence
    ] == [True]
    return change.file, yaml.safe_load(type(root)(change.file).read_text())


def test_a_new_group_brings_the_devices_that_its_file_lacks(tmp_path):
    root = shutil.copytree(EXAMPLE, tmp_path / "home")
    file, tests = add(root, "turn the desk fan on", "HassTurnOn")
    assert file == str(root / "tests/en/HassTurnOn/name_only.yaml")
    assert tests["tests"][-1] == {"sentences": ["turn the desk fan on"], "slots": {"name": "Desk Fan"}}
    assert tests["entities"][-1] == {"name": "Desk Fan", "domain": "fan"}


def test_in_the_earlier_layout_a_test_names_its_intent(tmp_path):
    for folder in "sentences", "tests":
        (tmp_path / folder / "en").mkdir(parents=True)
    (tmp_path / "sentences/en/fan_Say.yaml").write_text(language("to {1..9:speed}"))
    (tmp_path / "tests/en/fan_Say.yaml").write_text(
        "tests:\n- sentences: [to 1]\n  intent: {name: Say, slots: {speed: 1}}"
    )
    assert add(tmp_path, "to one", "Say")[1]["tests"][0]["sentences"] == ["to 1", "to one"]
    assert add(tmp_path, "to 2", "Say")[1]["tests"][1]["intent"] == {"name": "Say", "slots": {"speed": 2}}


def test_a_project_keeps_an_added_sentence_with_its_label(tmp_path):
    project = wb.Project(EXAMPLE)
    project.add_sentence(["Shut", "it"], "HassTurnOff")
    project.accept(wb.Rule("<turn>", (wb.Word("flip"),)))
    project.save_project(tmp_path / "p.workbench")
    assert wb.Project.open(tmp_path / "p.workbench").workspace.record == project.workspace.record
    project.label(["shut", "it"], None)
    assert not project.workspace.history.review.annotations.added


LOG = """turn the desk fan on
switch on the desk fan
turn on the desk fan right away
add oat milk to my shopping list
put oat milk onto my shopping list
kill the desk fan
what a day
"""


def listed(project, previous=None):
    tasks = set()
    analysis = wb.finish(analyse(Inputs.of(project), previous), lambda progress: tasks.add(progress.task))
    assert len(analysis.ranking)
    assert set(analysis.ranking.coverage.failures) == set(analysis.coverage.failures)
    return analysis, "Combining edits" in tasks


def test_a_new_test_keeps_the_edits_only_where_a_fresh_search_finds_the_same(tmp_path):
    (tmp_path / "log.txt").write_text(LOG)
    project = wb.Project(EXAMPLE, tmp_path / "log.txt", layout="lines")
    analysis = listed(project)[0]
    parses, typed = analysis.coverage.parses, analysis.coverage.parser.parse("add oat to my shopping list")
    for change, must_search in [
        (partial(project.add_test, parses[0]), False),
        (partial(project.add_test, parses[3]), False),
        (project.undo, False),
        (partial(project.add_test, typed), True),
        (partial(project.accept, analysis.ranking[0]), True),
    ]:
        change()
        analysis, has_searched = listed(project, analysis)
        assert has_searched == must_search
        assert list(analysis.ranking) == list(listed(project)[0].ranking)


def test_a_new_test_that_an_edit_would_change_makes_a_new_list():
    project = wb.Project(EXAMPLE)
    project.add_sentence(["switch", "on", "the", "piano", "lamp"], "HassTurnOff")
    analysis = listed(project)[0]
    project.add_test(analysis.coverage.parser.parse("switch on my piano lamp"))
    again = listed(project, analysis)[0].ranking
    assert list(again) == list(listed(project)[0].ranking) != list(analysis.ranking)
