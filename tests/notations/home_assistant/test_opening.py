import shutil

import pytest

import workbench as wb
from tests.cli.conftest import run  # noqa: F401
from tests.notations.home_assistant.homes import EXAMPLE, grammar_of, language
from tests.support import needs_links

HEAD = "language: en\nintents:\n  Say:\n    data:\n      - sentences:\n"


@pytest.fixture
def command(run, tmp_path):  # noqa: F811
    shutil.copytree(EXAMPLE, tmp_path / "home")
    return run


def test_a_checkout_finds_its_tests_and_asks_for_the_language(command):
    result = command("check", "home", "--json").json
    assert (result["total"], result["accepted"]) == (21, 14)
    assert result["sentences"][0]["slots"] == {"name": "Piano Lamp", "brightness": 35}
    assert command("check", "home/sentences/en", "home/tests/en", "--strict").status == 1
    shutil.copytree("home/sentences/en", "home/sentences/de")
    result = command("check", "home")
    assert (result.status, "which language?" in result.err, "de, en" in result.err) == (2, True, True)


def test_the_earlier_layout_has_fixtures(command, tmp_path):
    files = {
        "sentences/en/_common.yaml": "language: en\nexpansion_rules:\n  it: '[the] {name}'\n",
        "sentences/en/fan_Say.yaml": language("start <it>", block={"requires_context": {"domain": "fan"}}),
        "tests/en/_fixtures.yaml": "entities:\n- {name: 'Fan[s]', id: fan.a}\n- {name: Lamp, id: light.b}\n",
        "tests/en/fan_Say.yaml": "tests:\n- sentences: [start the fans, start lamp]\n"
        "  intent: {name: Say, slots: {name: fans}}\n",
    }
    for name, text in files.items():
        (tmp_path / "old" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "old" / name).write_text(text)
    assert [each["as_expected"] for each in command("check", "old", "--json").json["sentences"]] == [True, False]


def test_own_sentences_take_any_name_until_names_are_given(command):
    files = {
        "own_yaml": language("<turn> {name} up"),
        "names_yaml": "entities: [Kettle]",
        "c_txt": "turn kettle up\nturn it up",
    }
    alone = command("check", "home", "c.txt", "--with", "own.yaml", "--json", **files)
    assert (alone.json["parsed"], "no names are given for {name}" in alone.err) == (2, True)
    named = command("check", "home", "c.txt", "--with", "own.yaml", "--with", "names.yaml", "--json")
    assert [each["labels"] for each in named.json["sentences"]] == [["Say"], []]


def test_names_add_to_the_devices_of_the_tests(command):
    files = {"names_yaml": "entities: [Kettle]\nareas: [Shed]", "c_txt": "turn on the kettle"}
    assert command("check", "home", "--with", "names.yaml", "--json", **files).json["accepted"] == 14
    assert command("check", "home", "c.txt", "--with", "names.yaml", "--json").json["parsed"] == 1


def test_training_writes_probabilities_where_they_have_a_place(command):
    result = command("train", "home", "-o", "out.pcfg", "--json")
    assert result.json["log_likelihood"][-1] > result.json["log_likelihood"][0]
    shares = {rule.rhs[0]: rule.weight for rule in wb.load_grammar("out.pcfg").rules_for("Command")}
    assert shares["HassTurnOn"] == pytest.approx(6 / 14, abs=0.01)


_ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (HEAD + "        - a\n        - b (c|d\n", 7, "this ( is never closed"),
        (HEAD + "        - >\n          a\n          b] c\n", 8, "this ] closes nothing"),
        (HEAD + "        - [the] lamp\n", 6, "needs quotes"),
        (HEAD + "        - {name}\n", 6, "Put it in quotes"),
        (HEAD + "        - a\nlists:\n  n:\n    range: {from: 5, to: 1}\n", 9, "must go upward"),
        (HEAD + f"        - ({';'.join('abcdefghijklmnop')})\n", 6, "too many orders"),
        (HEAD + "        - a\n" + _ALIASES, 22, "aliases stand for more than"),
    ],
    ids=range(7),
)
def test_a_mistake_has_its_line_and_cause(text, line, cause):
    with pytest.raises(wb.InputError) as error:
        grammar_of(text)
    assert (error.value.problems[0].line, cause in error.value.problems[0].message) == (line, True), error.value


def test_lint_speaks_of_rules_and_lists():
    text = HEAD + "        - <tunr> {hue}\n        - <tunr>  {hue}\nexpansion_rules:\n  turn: x\n"
    messages = [f"{problem.line}: {problem.message}" for problem in wb.lint(grammar_of(text))]
    assert any(
        each.startswith("6: <tunr> is undefined: it has no rules. Did you mean <turn>? Home") for each in messages
    )
    assert any("6: {hue} is undefined: it has no rules. Did you mean to define it under lists?" in m for m in messages)
    assert "7: this template says the same as line 6" in messages


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("```yaml\n" + language("hello") + "```\n", 1, "backticks"),
        ("# mine\nlanguage:\xa0en\nintents:\n  Say: {}\n", 2, "no-break space"),
    ],
)
def test_what_copying_from_a_web_page_leaves_is_named(text, line, cause):
    with pytest.raises(wb.InputError, match=cause) as caught:
        wb.loads_grammar(text, source="home.yaml")
    assert caught.value.problems[0].line == line


def write(folder, name, text):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(text)


@pytest.fixture
def small(tmp_path):
    write(tmp_path, "c/sentences/en/Say/name_only.yaml", "language: en\ndata:\n- sentences: ['start {name} [now]']\n")
    tests = "tests:\n- sentences: [start lamp]\n  intent: {name: Say}\n  slots: {name: Lamp}\n"
    write(tmp_path, "c/tests/en/Say/name_only.yaml", "language: en\nentities: [{name: Lamp, domain: light}]\n" + tests)
    return tmp_path / "c"


def test_slots_may_stand_beside_the_intent_and_only_yaml_files_are_tests(command, small):
    for name in "name_only.yaml.orig", "name_only.yaml.mine-1", "copy", "notes.txt":
        shutil.copy(small / "tests/en/Say/name_only.yaml", small / "tests/en/Say" / name)
    write(small, "tests/en/more.txt", "start the kettle\n")
    result = command("check", "c", "--strict", "--json")
    assert (result.status, result.json["total"], result.json["accepted"]) == (0, 1, 1)


def test_a_folder_of_texts_is_a_corpus_whatever_it_is_called(command, tmp_path):
    write(tmp_path, "q/sentences/en/a.txt", "tea")
    write(tmp_path, "q/tests/en/a.txt", "tea cools")
    assert command("check", "g.cfg", "q/tests/en", "--strict").status == 0


def test_known_failures_should_work_but_do_not_fail_the_suite(command, small):
    write(small, "tests/en/_test_failures.yaml", "language: en\nsentences: [start lamp now, begin lamp]\n")
    result = command("check", "c", "--strict")
    assert (result.status, "known failure, but it parses" in result.out) == (0, True)
    assert result.out.endswith("The suite passes: 2 of 3 parse\n")
    assert "No sentence is wrongly accepted" in command("tighten", "c").out
    assert "begin" in command("suggest", "c").out


@needs_links
def test_a_linked_folder_of_sentences_is_read(small, tmp_path):
    write(tmp_path, "elsewhere/default.yaml", "language: en\ndata:\n- sentences: [stop]\n")
    (small / "sentences/en/Stop").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "elsewhere/loop").symlink_to(small / "sentences/en")
    assert wb.Parser(wb.load_grammar(small / "sentences/en")).parse("stop").winner == "Stop"


def test_labels_that_would_bind_are_pointed_out(command):
    table = "text,intent\nstop the music,{}\n"
    assert "--gold" in command("check", "home", "c.csv", c_csv=table.format("HassTurnOff")).err
    assert "--gold" not in command("check", "home", "c.csv", "--gold").err
    assert "--gold" not in command("check", "home", "c.csv", c_csv=table.format("music")).err


def test_a_value_with_another_out_is_not_redundant():
    def redundant(out):
        values = [{"in": "(dim|low)", "out": 1}, {"in": "low", "out": out}]
        return len(wb.conflicts(grammar_of(language("be {x}", lists={"x": {"values": values}}))).redundancies)

    assert (redundant(1), redundant(2)) == (1, 0)
