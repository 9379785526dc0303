"""The repository's verdict, and the tests and files that keep it green."""

import random
import shutil

import pytest

import workbench as wb
from tests.cli.conftest import run  # noqa: F401
from tests.notations.home_assistant.upstream import objections, small_checkout
from tests.support import public_data

ON, TESTS, SAID = (f"{each}/en/HassTurnOn" for each in ("sentences", "tests", "responses"))
ON, TESTS, SAID = f"{ON}/name_only.yaml", f"{TESTS}/name_only.yaml", f"{SAID}.yaml"


@pytest.fixture
def root(tmp_path):
    return small_checkout(tmp_path / "c")


def change(root, name, old, new):
    text = (root / name).read_text() if old else ""
    assert old in text
    (root / name).write_text(text.replace(old, new, 1))


def problems(root, code="en"):
    return wb.audit(wb.load_grammar(root / "sentences" / code)).problems


def coverage_of(root, sentences, code="en"):
    return wb.check(wb.load_grammar(root / "sentences" / code), wb.Corpus(tuple(sentences)))


def said(text, label=None, line=1):
    return wb.Sentence(tuple(text.split()), line, gold=label, must_fit=bool(label))


@pytest.mark.parametrize(
    ("name", "old", "new", "place", "cause"),
    [
        (ON, '{name}"', '{name}"\n      - "start {name}"', f"{ON}:5", "no test has this template"),
        (ON, "default", "done", f"{ON}:6", "has no response done"),
        (ON, "    response: default\n", "", f"{ON}:3", "names no response"),
        (ON, "[light, fan]", "[light, lock]", f"{ON}:5", "not for the domain lock"),
        (ON, "[light, fan]", "[fan]", f"{ON}:1", "light is required"),
        (ON, "[the] {name}", "[the] {name} [{area}]", f"{ON}:4", "has the slot area"),
        (ON, "[the] {name}", "(the {name}|my {name})", f"{ON}:4", "inside an alternative"),
        (ON, "[the]", "[the|<nothing>]", f"{ON}:4", "<nothing> is not defined"),
        (ON, "    response", "    slots: {x: 1}\n    response", f"{ON}:6", "does not allow slots"),
        (ON, "language: en", "language: de", f"{ON}:1", "must be en"),
        (TESTS, "the light", "it", f"{TESTS}:7", "reads “Turned on the light”"),
        (TESTS, '    response: "Turned on the light"\n', "", f"{TESTS}:6", "has no response"),
        (TESTS, "      name: Lamp", "      name: lamp", f"{TESTS}:7", "the test expects 'lamp'"),
        (TESTS, "      name: Lamp", "      name: Lamp\n      area: Study", f"{TESTS}:6", "just the slots name"),
        (
            TESTS,
            'lamp"\n    slots:\n      name: Lamp',
            'cooler"\n    slots:\n      name: Cooler',
            f"{TESTS}:7",
            "not among this file's entities",
        ),
        (TESTS, "domain: light", "domain: light\n    state: on", f"{TESTS}:5", "does not read on as text"),
        (SAID, "state.domain", "state.domian", f"{TESTS}:7", "cannot be rendered"),
        (SAID, "state.domain }}", "state.domain", f"{TESTS}:7", "no Jinja template"),
        (SAID, "HassTurnOn:", "HassOther:", f"{SAID}:1", "nothing under responses"),
        ("rules/en/common.yaml", "(turn|switch)", "[turn|switch]", "rules/en/common.yaml:3", "all of it is optional"),
        (
            ON.replace("name_only", "mine"),
            "",
            "data: [sentences: [go]]",
            ON.replace("name_only", "mine") + ":1",
            "never",
        ),
    ],
)
def test_each_failure_has_its_file_line_and_cause(root, run, name, old, new, place, cause):  # noqa: F811
    assert run("check", "c/sentences/en", "--strict").status == 0
    change(root, name, old, new)
    result = run("check", "c/sentences/en", "--strict")
    assert result.status == 1
    assert any(line.startswith(f"c/{place}: ") and cause in line for line in result.err.split("\n")), result.err


def test_a_broken_file_of_responses_is_one_error(root):
    change(root, SAID, "  intents", "\tintents")
    assert [each.source for each in problems(root)] == [str(root / SAID)]


def test_a_check_applies_only_where_its_files_exist(root):
    change(root, TESTS, "the light", "it")
    shutil.rmtree(root / "responses")
    assert problems(root) == ()
    (root / "intents.yaml").unlink()
    assert wb.audit(wb.load_grammar(root / "sentences/en")) is None


@pytest.mark.parametrize(
    "text",
    [
        "metadata.x",
        "''.__class__.__mro__",
        "'a' * 10 ** 9",
        "'%0500000000d' % 1",
        "'a' | center(900000000)",
        "1 }}{% for a in range(9999) %}{% for b in 'x' * 9999 %}{% endfor %}{% endfor %}{{ 1",
        "1 }}{% set n = namespace(s='x') %}{% for a in range(40) %}{% set n.s = n.s ~ n.s %}{% endfor %}{{ 1",
    ],
)
def test_a_response_that_needs_more_than_the_sandbox_has_is_not_checked(root, text):
    change(root, SAID, "state.domain", text)
    assert [(each.severity, "not checked" in each.message) for each in problems(root)] == [("warning", True)]


def test_the_checkouts_own_validator_says_which_languages_it_is_strict_with(root):
    change(root, ON, "[the] {name}", "(the {name}|my {name})")
    (root / "script/intentfest").mkdir(parents=True)
    change(root, "script/intentfest/validate.py", "", 'SLOT_COMBO_VALIDATION_LANGUAGES = {\n    "de",\n}\n')
    assert problems(root) == ()


def test_an_undeclared_file_is_not_loaded(root):
    change(root, ON.replace("name_only", "mine"), "", "data: [sentences: [go]]")
    assert not wb.Parser(wb.load_grammar(root / "sentences/en")).parse("go").parsed


def test_an_accept_writes_its_tests_in_the_same_step(root):
    project = wb.Project(root / "sentences/en")
    sentences = [said("fire up the cooler", "HassTurnOn"), said("put Earl Grey on the list", "HassAdd", 2)]
    ranking = wb.suggest(coverage_of(root, sentences))
    for position in ranking.entries()[:2]:
        project.accept(ranking[position])
    project.save()
    assert (problems(root), objections(root, "en")) == ((), [])
    assert '"fire up the cooler"' in (text := (root / TESTS).read_text())
    assert "Turned on the fan" in text
    project.undo()
    project.undo()
    assert (project.next_undo, "cooler" in project.texts[root / TESTS]) == (None, False)


def test_a_template_that_no_sentence_asked_for_gets_a_test_too(root):
    project, grammar = wb.Project(root / "sentences/en"), wb.load_grammar(root / "sentences/en")
    (old,) = (rule for rule in grammar.rules if rule.lhs.startswith("HassTurnOn"))
    project.accept(wb.Rule(old.lhs, (wb.Word("start"), old.rhs[-1])))
    project.save()
    assert "start Lamp" in (root / TESTS).read_text()
    assert (problems(root), objections(root, "en")) == ((), [])


def test_a_patch_brings_its_tests(root, run):  # noqa: F811
    patch = run(
        "suggest", "c/sentences/en", "c.csv", "--gold", "--patch", c_csv="text,intent\nflip on the lamp,HassTurnOn"
    )
    assert '+      - "flip on the lamp"' in patch.out


def test_a_new_intent_is_declared_and_tested(root):
    project = wb.Project(root / "sentences/en")
    project.accept(wb.suggest(coverage_of(root, [said("sing a song", "Sing")]))[0])
    project.save()
    assert (problems(root), objections(root, "en")) == ((), [])
    assert (root / "tests/en/Sing/default.yaml").exists()


def test_many_tests_are_one_step_and_those_that_cannot_pass_are_named(root):
    project, lines = wb.Project(root / "sentences/en"), ["switch on lamp", "add Jam to the list", "turn on the lamp"]
    changes, refused = project.add_tests(coverage_of(root, map(said, lines)).parses)
    assert (len(changes), ["already" in each.message for each in refused]) == (2, [True])
    project.save()
    assert (problems(root), objections(root, "en")) == ((), [])
    project.undo()
    assert project.next_undo is None


def test_a_missing_combination_is_made_from_a_sentence(root, run):  # noqa: F811
    assert "wait 5 minutes" in run("combinations", "c/sentences/en").out
    project = wb.Project(root / "sentences/en")
    with pytest.raises(wb.InputError, match="no default response"):
        project.add_combination("HassWait", "minutes_only", "Hold on for ten minutes")
    with pytest.raises(wb.InputError, match="for the slot area"):
        project.add_combination("HassTurnOn", "area_domain", "lights on in the shed")
    project.add_combination("HassWait", "minutes_only", "Hold on for ten minutes", response="{{ slots.minutes }} it is")
    project.add_combination("HassTurnOn", "area_domain", "lights on in the study", response="Done")
    project.save()
    assert (
        "hold on for {wait_minutes:minutes} minutes" in (root / "sentences/en/HassWait/minutes_only.yaml").read_text()
    )
    assert "ten it is" in (root / "tests/en/HassWait/minutes_only.yaml").read_text()
    assert (problems(root), objections(root, "en")) == ((), [])
    assert "has 3 of 3 intents and 4 of 4" in run("combinations", "c/sentences/en").out


def test_a_combination_goes_into_a_stub_and_never_into_a_broken_file(root):
    (root / "sentences/en/HassWait").mkdir()
    change(root, "sentences/en/HassWait/minutes_only.yaml", "", "# mine\nlanguage: en\ndata: []\n")
    change(root, "responses/en/HassWait.yaml", "", 'responses: {intents: {HassWait: {wait: "Sure}}}\n')
    with pytest.raises(wb.InputError, match=r"HassWait\.yaml:\d"):
        wb.Project(root / "sentences/en").add_combination("HassWait", "minutes_only", "hold 5", response="OK")
    change(root, "responses/en/HassWait.yaml", "", 'language: en\nresponses: {intents: {HassWait: {wait: "Sure"}}}\n')
    project = wb.Project(root / "sentences/en")
    with pytest.raises(wb.InputError, match="which of the numbers"):
        project.add_combination("HassWait", "minutes_only", "hold 1 thing for 10", response="wait")
    project.add_combination("HassWait", "minutes_only", "hold 5", response="wait")
    project.save()
    assert (root / "sentences/en/HassWait/minutes_only.yaml").read_text().startswith("# mine\nlanguage: en\ndata: [{")
    assert (problems(root), "Sure" in (root / "tests/en/HassWait/minutes_only.yaml").read_text()) == ((), True)


def test_the_tests_show_which_number_is_which_slot():
    project = wb.Project(public_data("data/home-assistant/2026") / "sentences/zh-CN")
    project.add_combination("HassIncreaseTimer", "hours_seconds", "给计时器加1小时30秒")
    project.add_combination("HassSetVolumeRelative", "floor_only", "调高一楼的音量", {"volume_step": "up"})
    for text in "hours}小时{timer_seconds:seconds}秒", "+      hours: 1\n", "volume_step: ":
        assert text in project.diff()


def test_a_new_group_of_tests_does_not_cut_a_block_of_text(root):
    change(root, TESTS, '"Turned on the light"', "|\n      Turned on\n\n      # the light\n  # a comment")
    project = wb.Project(root / "sentences/en")
    project.add_tests(list(coverage_of(root, [said("turn on the cooler")])))
    assert "      Turned on\n\n      # the light\n  - sentences" in project.texts[root / TESTS]


def test_undoing_one_accept_leaves_the_tests_of_another(root):
    project = wb.Project(root / "sentences/en")
    sentences = [said("fire up the cooler", "HassTurnOn"), said("put Earl Grey on the list", "HassAdd", 2)]
    ranking = wb.suggest(coverage_of(root, sentences))
    first, second = (ranking[position] for position in ranking.entries()[:2])
    project.workspace.defers_tests = True
    project.accept(first)
    project.accept(second)
    project.workspace.write_tests()
    project.undo()
    project.save()
    assert [str(each.sentences[0]) in "".join(project.texts.values()) for each in (first, second)] == [True, False]


@pytest.mark.parametrize("code", ["en", "de"])
def test_random_accepts_and_tests_leave_a_real_language_green(tmp_path, code, seed=0):
    source, chance = public_data("data/home-assistant/2026"), random.Random(seed)
    others = {"en", "de", "fr", "zh-CN"} - {code}
    root = shutil.copytree(source, tmp_path / "c", ignore=lambda _, names: others.intersection(names))
    project, parser = wb.Project(root / "sentences" / code), wb.Parser(wb.load_grammar(root / "sentences" / code))
    tests = chance.sample(wb.load_corpus(root / "tests" / code, parser.grammar).sentences, 16)
    changed = []
    for line, test in enumerate(tests[:8], 1):
        words, at = list(test.tokens), chance.randrange(len(test.tokens))
        words[at : at + chance.randrange(2)] = [chance.choice(["zork", "blip"])]
        changed.append(said(" ".join(words), test.label, line))
    ranking = wb.suggest(wb.check(parser, wb.Corpus(tuple(changed))))
    parses = map(parser.parse, (each for each in wb.generate(parser.grammar, 8, seed=seed)))
    assert project.add_tests([each for each in parses if each.parsed])[0]
    assert project.accept_all(each for each in map(ranking.__getitem__, ranking.entries()) if "⚠" not in each.reason)
    edited = {
        path.parts[-2:] for path, text in project.texts.items() if text != (path.read_text() if path.exists() else "")
    }
    project.save()
    assert problems(root, code) == ()
    assert objections(root, code, lambda path: path.parts[-2:] in edited) == []


def test_a_block_for_speech_to_phrase_must_lie_within_the_full_ones(root, run):  # noqa: F811
    lean = '  - sentences: ["(turn|{}) on {{name}}"]\n    name_domains: [light]\n    response: default\n'
    text = (root / ON).read_text() + lean + "    speech_to_phrase: true\n"
    (root / ON).write_text(text.replace("{}", "switch").replace("{{name}}", "{name}"))
    assert problems(root) == ()
    assert run("count", "c/sentences/en", "--speech-to-phrase", "--json").json["phrasings"]["total"] == 2
    change(root, ON, "|switch) on {name}", "|flip) on {name}")
    assert [("flip on {name}" in each.message, each.line) for each in problems(root)] == [(True, 7)]
    assert run("check", "c/sentences/en", "c.txt", "--speech-to-phrase", "--strict", c_txt="turn on lamp").status == 1


def test_a_slots_value_is_cut_from_text_without_spaces():
    grammar = wb.load_grammar(public_data("data/home-assistant/2026") / "sentences/zh-CN")
    slots = {"slots": (("item", "牛奶"),), "has_all_slots": False}
    sentence = wb.Sentence(("把牛奶记到购物清单",), 1, gold="HassShoppingListAddItem", must_fit=True, **slots)
    assert "记" in wb.suggest(wb.check(grammar, wb.Corpus((sentence,))))[0].text
