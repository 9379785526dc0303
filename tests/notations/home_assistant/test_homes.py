"""A user's own files over the built-in language, and whole config folders. hassil judges them."""

import builtins
import io
import json
import zipfile
from importlib import metadata
from pathlib import Path

import home_assistant_intents
import pytest

import workbench as wb
from tests.notations.home_assistant.config import FILES, NAMES, agent, registry, verdict, write_home
from tests.notations.home_assistant.homes import EXAMPLE, grammar_of, language
from workbench.cli import main
from workbench.files.text import TextFile
from workbench.notations.home_assistant.loading.merging import Merging
from workbench.notations.loading import load_source

OWN = "custom_sentences/en/own.yaml"
BLOCK = "language: en\nintents:\n  Go:\n    data:\n      - sentences: [%s]\n"
WITH_LIST = BLOCK % '"go {x}"' + "lists:\n  x:\n    "


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return write_home(tmp_path_factory.mktemp("home"))


@pytest.fixture(scope="module")
def parser(home):
    return wb.Parser(wb.load_grammar(home))


def run(capsys, *words):
    with pytest.raises(SystemExit) as stop:
        main(list(map(str, words)))
    return stop.value.code, *capsys.readouterr()


def messages(grammar, *kinds):
    found = wb.lint(grammar)
    return [f"{Path(p.source).name}:{p.line}: {p.message}" for p in found if p.kind in kinds]


def test_the_built_in_commands_match_as_in_hassil(parser):
    answer = agent(FILES[OWN])
    said = [
        each.replace("…", "olive oil") for row in wb.phrasebook(parser, 2) if not row.is_own for each in row.sentences
    ]
    said += ["please find my phone", "could you start movie day for me", "turn on the toaster", "find phone"]
    assert len(said) > 70
    assert [verdict(parser, each) for each in said] == list(map(answer, said))


@pytest.mark.parametrize(
    ("sentence", "meant"),
    [
        ("Top up the feeder!", ("FeedTheBirds", {})),
        ("please top up the feeder", None),  # a trigger knows no skip words
        ("put out some Dried Worms", ("FeedTheBirds", {"name": "Dried Worms"})),
        ("call the owl", None),
        ("start movie night", ("MovieNight", {})),
        ("please start movie night", ("FindPhone", {"time": "night"})),
        ("water the garden for 5 minutes", ("Water", {"minutes": 5})),
        ("water the garden for 50 minutes", None),
        ("please feed the cat", ("FeedCat", {})),
    ],
)
def test_triggers_come_first_and_know_nothing_of_the_language(parser, sentence, meant):
    assert verdict(parser, sentence) == meant


@pytest.mark.parametrize("part", ["", "configuration.yaml", "automations.yaml", "custom_sentences/en"])
def test_only_sentences_and_names_are_opened(home, part, monkeypatch):
    opened, real = set(), io.open
    for module in io, builtins:
        monkeypatch.setattr(module, "open", lambda path, *a, **k: (opened.add(str(path)), real(path, *a, **k))[1])
    wb.Project(home / part)
    names = {Path(each).name for each in opened if each.startswith(str(home)) and Path(each).exists()}
    assert names == {"own.yaml", "configuration.yaml", "automations.yaml", "water.yaml"} | {
        f"core.{each}_registry" for each in ("entity", "area")
    }


def test_no_include_leads_to_secrets_or_out_of_the_folder(tmp_path):
    (tmp_path / "far.yaml").write_text(FILES["automations.yaml"])
    text = "automation: !include secrets.yaml\nautomation 2: !include ../far.yaml\n"
    text += "automation 3: !include configuration.yaml\n"
    folder = write_home(tmp_path / "config", {"configuration.yaml": text + "automation 4: !include_dir_list ."})
    assert not {"secrets.yaml", "far.yaml"} & {Path(each.source).name for each in load_source(folder).files}
    assert "configuration.yaml:2: ../far.yaml lies outside" in messages(wb.load_grammar(folder), "loading")[0]


def test_counting_sampling_and_converting_keep_to_the_users_own(home, parser):
    own = {"FindPhone", "FeedCat", "FeedTheBirds", "MovieNight", "Water"}
    grammar = parser.grammar
    assert (set(wb.count(grammar).labels), wb.count(grammar).labels["FindPhone"]) == (own, 4)
    assert {parser.parse(tokens).winner for tokens in wb.generate(grammar, 60, seed=1)} == own
    for target in "jsgf", "home-assistant":
        text = wb.convert(home, target).text
        assert "Hass" not in text
        assert wb.Parser(wb.loads_grammar(text)).parse("top up the feeder").labels == ("FeedTheBirds",)
    trained = wb.train(grammar, wb.loads_corpus("ring my phone\nwhat time is it", grammar))
    assert (trained.skipped, len(trained.grammar.rules)) == (1, len(grammar.own.rules))
    unused = wb.usage(wb.check(parser, wb.loads_corpus("ring my phone", grammar))).unused
    assert {Path(each.rule.source).suffix for each in unused} == {".yaml"}


def test_a_checkout_lies_over_nothing_and_the_flag_leaves_it_out(home, capsys):
    assert wb.load_grammar(EXAMPLE / "sentences/en").matching.built_in is None
    assert metadata.version("home-assistant-intents") in run(capsys, "parse", home, "please ring my phone")[2]
    assert json.loads(run(capsys, "parse", home, "what time is it", "--no-built-in", "--json")[1])["parses"] == 0


def test_without_names_only_the_users_templates_take_any_words():
    parser = wb.Parser(wb.loads_grammar(language("dust {name}"), source="own.yaml"))
    assert (parser.parse("dust the piano").parsed, parser.parse("turn on the piano").parsed) == (True, False)


@pytest.mark.parametrize(
    ("lists", "sentence"),
    [
        ({"color": {"values": ["teal"]}}, "set the piano lamp to teal"),
        ({"color": {"wildcard": True}}, "set the piano lamp to teal"),
        ({"brightness": {"range": {"to": 150}}}, "set the piano lamp brightness to 120 percent"),
        ({"brightness": {"values": ["half"]}}, "set the piano lamp brightness to 20 percent"),
        ({"name": {"values": ["toaster"]}}, "go toaster"),
    ],
)
def test_a_list_with_a_built_in_name_is_merged_key_by_key(tmp_path, lists, sentence):
    text = language("go {name}", lists=lists)
    grammar = wb.load_grammar(write_home(tmp_path, {OWN: text}))
    assert verdict(wb.Parser(grammar), sentence) == agent(text)(sentence)
    assert [each.kind for each in wb.lint(grammar)] == ["override"]


@pytest.mark.parametrize(
    "text",
    [
        *(BLOCK % each for each in ("on", "12", "10:30", '"go (a"', "!secret go", "go")),
        *(BLOCK % "go" + f"        {key}:\n" for key in ("lists", "slots", "metadata", "response", "requires_context")),
        *(BLOCK % "go" + f"{key}:\n" for key in ("lists", "expansion_rules", "skip_words", "settings", "responses")),
        *(BLOCK % "go" + each for each in ("skip_words: [no]", "expansion_rules: {a: off}", "expansion_rules: {a: }")),
        *(BLOCK % "go" + f"responses: {{intents: {{{name}: fine}}}}" for name in ("HassTurnOn", "Go")),
        *(WITH_LIST + f"values: [{each}]" for each in ("1", "'1'", "~", "2024-01-01", "{in: 1}", "{in: a, out: on}")),
        *(WITH_LIST + f"range: {{from: 1, to: 5, type: {each}}}" for each in ("number", "level")),
        *(BLOCK % each for each in ('"go <x>"', '"go {x}"', '"go {1..5}"')),
    ],
)
def test_just_what_breaks_every_command_in_hassil_is_refused(text):
    try:
        works = bool(agent(text)("what time is it"))
    except Exception:
        works = False
    mistakes = Merging().language([TextFile(text, "own.yaml")]).mistakes
    assert works == (not mistakes), mistakes


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (BLOCK % '"go to <area>", "see <area>"', "own.yaml:5: <area> is undefined"),
        (BLOCK % '"go {1..5}"', "{1..5} needs a slot"),
        (BLOCK % "go" + "        slots:\n", "own.yaml:6: slots: is blank"),
        (BLOCK % "go" + "        slots: {state: off}\n", 'Put it in quotes: "off"'),
        (BLOCK % '"go <on>"' + "expansion_rules:\n  on: x\n", "own.yaml:7: YAML takes on for true or false"),
        (BLOCK % "go" + "  Go:\n    data: [{sentences: [run]}]\n", "own.yaml:3: Go: stands again on line 6"),
        (BLOCK % "go" + "    lists: {}\n", "own.yaml:6: Home Assistant ignores lists: here"),
        (BLOCK % "go" + "skipwords: [x]\n", "Did you mean skip_words:?"),
        (BLOCK % "go" + "expansion_rules: {the: der}", "<the> replaces the built-in rule"),
    ],
)
def test_what_breaks_some_sentences_or_is_ignored_gets_a_warning(text, said):
    found = wb.lint(wb.loads_grammar(text, source="own.yaml"))
    assert any(said in f"{each.source}:{each.line}: {each.message}" for each in found), found


@pytest.mark.parametrize(
    "template",
    [
        "is it back?",
        "yes, go",
        "(yes,|no,) go",
        "go a.m. now",
        "mr. owl",
        "go 1.5 on",
        "what's up",
        "go[,] now",
        "¿que",
    ],
)
def test_punctuation_is_named_just_where_hassil_never_matches(template):
    said = template.replace("(yes,|no,)", "yes,").replace("[,]", ",")
    grammar = wb.loads_grammar(text := language(template), source="own.yaml", notation="built-in=none")
    assert any(each.kind == "punctuation" for each in wb.lint(grammar)) == (agent(text)(said) is None)


def test_files_that_home_assistant_never_loads_are_named(tmp_path):
    more = {"custom_sentences/en/b.yml": language("hoot"), "custom_sentences/c.yaml": language("purr")}
    parser = wb.Parser(wb.load_grammar(write_home(tmp_path / "a", more)))
    assert (parser.parse("hoot").parsed, parser.parse("purr").parsed) == (False, False)
    assert sorted(each[:6] for each in messages(parser.grammar, "loading")) == ["b.yml:", "c.yaml"]
    write_home(tmp_path / "b", {OWN: None, "custom_sentences/en-GB/a.yaml": language("hoot")})
    grammar = wb.load_grammar(tmp_path / "b")
    assert "looks only in custom_sentences/en, and never loads" in messages(grammar, "loading")[0]
    assert not wb.Parser(grammar).parse("hoot").parsed


def test_hidden_files_are_loaded_and_one_that_is_no_text_is_named(tmp_path):
    write_home(tmp_path, {"custom_sentences/en/.old/a.yaml": language("hoot")})
    (tmp_path / "custom_sentences/en/._own.yaml").write_bytes(b"\0\5\x16\7\0\2\0\0Mac OS X" + bytes(range(256)))
    grammar = wb.load_grammar(tmp_path)
    assert wb.Parser(grammar).parse("hoot").parsed
    assert [each[:13] for each in messages(grammar, "broken")] == ["._own.yaml:1:"]


def test_each_trigger_has_a_label_of_its_own(tmp_path):
    triggers = "".join(
        f"  - {{trigger: conversation, id: '{each}', command: guests {each}}}\n" for each in ("on", "off")
    )
    shared = "- alias: Find phone\n  triggers: [{trigger: conversation, command: !include said.yaml}]\n"
    changes = {"automations.yaml": f"- alias: Guests\n  triggers:\n{triggers}{shared * 2}", "said.yaml": "- buzz it"}
    parser = wb.Parser(wb.load_grammar(write_home(tmp_path, changes)))
    found = [parser.parse(each).labels for each in ("guests on", "guests off", "buzz it")]
    assert found == [("GuestsOn",), ("GuestsOff",), ("FindPhone2", "FindPhoneAutomation")]


def test_a_template_that_leaves_a_wildcard_less_is_not_redundant():
    def redundant(second):
        text = language("look up {q}", second, lists={"q": {"wildcard": True}})
        return len(wb.conflicts(grammar_of(text)).redundancies)

    assert redundant("look up the word {q}") == 0
    assert wb.conflicts(grammar_of(language("look [it] up", "look up"))).redundancies


@pytest.mark.parametrize(
    ("name", "text", "line", "lost"),
    [
        (OWN, FILES[OWN].replace("[night, day]", "[night, off]"), 9, "find my phone"),
        (OWN, FILES[OWN].replace("ring)", "ring"), 6, "find my phone"),
        ("automations.yaml", FILES["automations.yaml"].replace("night\n", "night!\n"), 13, None),
        ("packages/garden/water.yaml", "automation:\n  - alias: 'Water\n", 2, "water the garden for 5 minutes"),
        ("configuration.yaml", "a: 'b\n", 1, "feed the cat"),
        (".storage/core.entity_registry", "{\n,", 2, "turn on the piano lamp"),
    ],
)
def test_a_broken_file_is_named_and_the_others_still_load(tmp_path, name, text, line, lost):
    grammar = wb.load_grammar(write_home(tmp_path, {name: text}))
    assert [(each.source, each.line) for each in grammar.warnings if each.kind == "broken"] == [
        (str(tmp_path / name), line)
    ]
    parser = wb.Parser(grammar)
    assert parser.parse("fill the feeder").parsed
    assert not parser.parse(lost).parsed if lost else parser.parse("start movie night").winner == "FindPhone"


def test_a_trigger_cannot_use_the_languages_rules(tmp_path):
    (path := tmp_path / "mine.yaml").write_text('triggers: [{trigger: conversation, command: "<turn> the vane"}]')
    grammar = wb.load_grammar(path)
    assert "a trigger cannot use rules such as <turn>" in messages(grammar, "loading")[0]
    assert not wb.Parser(grammar).parse("turn the vane").parsed


LAMP = {"entity_id": "light.desk", "device_id": "d", "has_entity_name": True, "original_name": "Bulb"}


@pytest.mark.parametrize(
    ("entity", "version", "names"),
    [
        ({}, 15, ["Desk (old) Bulb"]),
        ({"original_name": None, "aliases": ["Glow"]}, 15, ["Desk (old)", "Glow"]),
        ({"name": "Torch"}, 15, ["Torch"]),
        ({"has_entity_name": False}, 15, ["Bulb"]),
        ({"name": "Torch", "aliases_v2": [None]}, 24, ["Desk (old) Torch"]),
        ({"area_id": "study", "aliases_v2": ["Glow", None]}, 24, ["Glow", "Bulb"]),
        ({"aliases": ["Old"], "aliases_v2": ["Glow"]}, 24, ["Glow"]),
        ({"options": {"conversation": {"should_expose": False}}}, 15, []),
        ({"disabled_by": "user", "options": {"conversation": {"should_expose": True}}}, 15, []),
        ({"hidden_by": "user"}, 15, []),
        ({"entity_id": "sensor.desk"}, 15, []),
        ({"entity_id": "sensor.desk", "original_device_class": "humidity"}, 15, ["Desk (old) Bulb"]),
    ],
)
def test_exposed_entities_have_home_assistants_names(tmp_path, entity, version, names):
    stored = {
        ".storage/core.entity_registry": registry("entities", [LAMP | entity], version),
        ".storage/core.device_registry": registry("devices", [{"id": "d", "name": "X1", "name_by_user": "Desk (old)"}]),
    }
    found = Merging("none").language(load_source(write_home(tmp_path, stored)).files).lists["name"].values
    assert [each.out for each in found] == names


def test_the_language_comes_from_the_folder_the_configuration_or_a_flag(tmp_path, capsys):
    def winner(*words):
        return json.loads(run(capsys, "parse", *words, "wie spät ist es", "--json")[1])["winner"]

    write_home(tmp_path / "a", {"custom_sentences/de/a.yaml": language("los")})
    assert "which language?" in run(capsys, "lint", tmp_path / "a")[2]
    write_home(tmp_path / "b", {OWN: None})
    assert (
        winner(tmp_path / "a/custom_sentences/de")
        == winner(tmp_path / "b", "--language", "de-AT")
        == "HassGetCurrentTime"
    )


def test_the_built_in_commands_that_a_template_takes_are_named():
    text = language("what {q}", "play the birdsong", "find my phone", lists={"q": {"wildcard": True}})
    (found,) = wb.conflicts(wb.loads_grammar(text, source="own.yaml")).takeovers
    before, after = agent(), agent(text)
    assert (found.rule.line, "HassGetCurrentTime" in found.taken) == (
        text.split("\n").index("      - what {q}") + 1,
        True,
    )
    for label, tokens in found.taken.items():
        assert (before(" ".join(tokens))[0], after(" ".join(tokens))[0]) == (label, "Say")


def test_the_page_has_the_homes_own_names_and_sentences_first(home, tmp_path, capsys):
    assert run(capsys, "phrases", home, "-o", tmp_path / "page.html")[0] == 0
    page = (tmp_path / "page.html").read_text("utf-8")
    assert page.index("put out some …") < page.index("Built in") < page.index("Turn On")
    assert any(name.lower() in page for name in NAMES)


def test_an_upgrade_that_drops_a_rule_names_the_line(tmp_path, capsys):
    whole = home_assistant_intents.get_intents("en")
    whole["expansion_rules"]["name"] = "[the] {name}"
    with zipfile.ZipFile(old := tmp_path / "old.whl", "w") as wheel:
        wheel.writestr("home_assistant_intents/data/en.json", json.dumps(whole))
        wheel.writestr("home_assistant_intents-2026.1.1.dist-info/METADATA", "")
    folder, installed = (
        write_home(tmp_path / "home", {OWN: BLOCK % '"dust <name>"'}),
        metadata.version("home-assistant-intents"),
    )
    _, out, said = run(capsys, "compare", folder, "--built-in", old, "--upgrade", installed, "--json")
    found = json.loads(out)
    assert ("2026.1.1" in said, found["own"]["only_old"][0][0], found["only_new"]) == (True, "dust", [])
    assert [
        (each["line"], "[the] {name}" in each["message"])
        for each in found["new_problems"]
        if each["kind"] == "undefined"
    ] == [(5, True)]
    assert "no version of home-assistant-intents" in run(capsys, "lint", folder, "--built-in", folder)[2]
