import json
import random
import time

import pytest
import yaml
from typer.testing import CliRunner

import workbench as wb
from tests.notations.home_assistant.homes import grammar_of
from tests.support import public_data
from workbench.cli import application
from workbench.notations.home_assistant.matching.slots import FROM_CONTEXT

LISTS = {
    "any": {"wildcard": True},
    "more": {"wildcard": True},
    "n": {"range": {"from": 0, "to": 30}},
    "hue": {"values": ["Red", "dark red", {"in": "(sky|navy) blue"}, {"in": "lamp", "out": "warm"}]},
    "name": {"values": ["Lamp", "Red Lamp", "the Fan", "Fan"]},
}


def home(intents, **more):
    """The text of a file with these intents, each with a list of blocks, each a list of templates."""
    data = {name: {"data": [{"sentences": block} for block in blocks]} for name, blocks in intents.items()}
    return yaml.safe_dump({"language": "en", "intents": data, "lists": LISTS, "skip_words": ["please"], **more})


def parse(intents, sentence):
    return wb.Parser(grammar_of(home(intents))).parse(sentence)


def verdict(parsed):
    return parsed.winner, {name: value for name, value in parsed.slots().items() if value != FROM_CONTEXT}


def best_of(data):
    """A function that gives hassil's best intent for a sentence, with its slots."""
    hassil = pytest.importorskip("hassil")
    intents = hassil.Intents.from_dict(data)

    def best(text):
        found = hassil.recognize_best(text, intents, intent_context={"area": "here"}, best_slot_name="name")
        slots = {name: each.value for name, each in found.entities.items() if each.value != "here"} if found else {}
        return found and found.intent.name, slots

    return best


@pytest.mark.parametrize(
    ("winner", "loser", "sentence", "reason"),
    [
        ("{any} {name}", "go to lamp", "go to lamp", "it has a name from a list"),
        ("go {name}", "go red {name}", "go red lamp", "its name is longer (8 characters against 4)"),
        ("go {hue}", "go dark {any}", "go dark red", "it has fewer wildcards (0 against 1)"),
        ("go dark {hue}", "go {hue}", "go dark red", "it matches more literal text (6 characters against 2)"),
        ("go {hue} {any}", "go {any}", "go red now", "its wildcards take less text (3 characters against 7)"),
    ],
)
def test_each_rule_of_precedence_is_given_as_the_reason(winner, loser, sentence, reason):
    intents = {"A": [[loser]], "B": [[winner]]}
    parsed = parse(intents, sentence)
    assert (parsed.labels, parsed.winner) == (("A", "B"), "B")
    assert parsed.winning_reason == f"B (home.yaml:9) wins over A (home.yaml:5): {reason}"
    assert verdict(parsed) == best_of(yaml.safe_load(home(intents)))(sentence)


def test_slots_are_spelt_as_hassil_spells_them():
    intents = {"A": [["note {any} as {hue}", "say {any}", "{n}x"]]}
    assert parse(intents, "Note Barn, please Owl as RED").slots() == {"any": "Barn Owl", "hue": "Red"}
    assert parse(intents, "note 2 X as Sky Blue").slots() == {"any": "2 X", "hue": "Sky Blue"}
    assert parse(intents, "please say Hi-Fi please").slots() == {"any": "Hi-Fi please"}


def test_a_label_and_its_slots_are_met_only_if_they_win():
    parser = wb.Parser(grammar_of(home({"A": [["go {any}"]], "B": [["go [{hue}] {any}"]]})))

    def remark(label, **slots):
        sentence = wb.Sentence(("go", "red", "now"), gold=label, must_fit=True, slots=tuple(slots.items()) or None)
        parsed = parser.parse(sentence)
        assert parsed.is_accepted == (not parsed.remark)
        return parsed.remark

    why = "wins over it: its wildcards take less text (3 characters against 7)"
    assert remark("B") == remark("B", hue="red", any="now") == ""
    assert remark("A") == f"parses as A, but B (home.yaml:9) {why}"
    assert remark("B", any="red now") == f"parses as B, but B with hue: Red, any: now (home.yaml:9) {why}"


def test_the_rank_of_a_new_match_compares_with_the_winner():
    old, new = parse({"A": [["go {any}"]]}, "go red"), parse({"B": [["go {hue}"]]}, "go red")
    assert new.grammar.matching.rank(new.best, new.tokens, new.sentence) < old.winning.rank


def test_other_notations_pick_no_winner():
    parsed = wb.Parser(wb.loads_grammar("S -> A | B\nA -> 'x'\nB -> 'x'")).parse("x")
    assert (parsed.winner, parsed.winning_reason, list(parsed.winner_first())) == (None, "", list(parsed.trees()))


def test_the_winner_among_very_many_trees_is_found_without_listing_them():
    intents = {"A": [["go " + "[a|{any}] " * 24 + "now"]]}
    parse(intents, "go a now").slots()
    parsed, started = parse(intents, "go " + "a " * 23 + "B C now"), time.process_time()
    assert parsed.count > 10**12
    assert parsed.slots() == {"any": "B C"}
    assert time.process_time() - started < 5


def test_a_rule_that_names_itself_still_has_a_winner():
    text = home({"A": [["go <a> <b>"]]}, expansion_rules={"a": "(<b>|{hue})", "b": "[<a>]"})
    assert verdict(wb.Parser(grammar_of(text)).parse("go red")) == ("A", {"hue": "Red"})


def test_the_winning_tree_comes_first_and_once():
    parsed = parse({"A": [["go red lamp"]], "B": [["go {any} {name}"]], "C": [["go {any}"]]}, "go red lamp")
    trees = list(parsed.winner_first())
    assert [each.tree.children[0].label for each in trees] == ["B", "A", "C"]
    assert trees[0].log_prob == pytest.approx(next(p for tree, p in parsed.trees() if tree == trees[0].tree))


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")


def run(*arguments):
    return CliRunner().invoke(application(), list(map(str, arguments)), catch_exceptions=False).stdout


def test_a_users_own_sentence_comes_before_a_built_in_one(tmp_path):
    own = "language: en\nintents: {Own: {data: [{sentences: ['go {any}']}]}}\n"
    write(tmp_path, {"sentences/en/a.yaml": home({"A": [["go {name}"]]}), "own.yaml": own, "said.txt": "go Lamp\nno\n"})
    grammar = tmp_path / "sentences/en", "--with", tmp_path / "own.yaml"
    first, second = json.loads(run("check", *grammar, tmp_path / "said.txt", "--json"))["sentences"]
    assert (first["winner"], first["slots"], second["winner"]) == ("Own", {"any": "Lamp"}, None)
    shown = run("parse", *grammar, "go Lamp")
    assert "Own (own.yaml:2) wins over A (a.yaml:5): your own sentence comes before a built-in one" in shown
    assert shown.index("(Own") < shown.index("(A ")


def test_a_test_is_won_with_the_devices_of_its_own_file(tmp_path):
    tests = "language: en\nentities: [{{name: {}, domain: light}}]\ntests: [{{sentences: [go red lamp], slots: {}}}]\n"
    files = {
        "sentences/en/A/a.yaml": "language: en\ndata: [{sentences: ['go red {name}']}]\n",
        "sentences/en/B/b.yaml": "language: en\ndata: [{sentences: ['go {name}']}]\n",
        "tests/en/A/a.yaml": tests.format("Lamp", "{name: Lamp}"),
        "tests/en/B/b.yaml": tests.format("Red Lamp", "{name: Red Lamp}"),
    }
    write(tmp_path, files)
    grammar = wb.load_grammar(tmp_path / "sentences/en")
    coverage = wb.check(grammar, wb.load_corpus(tmp_path / "tests/en", grammar))
    assert [(each.winner, each.is_accepted) for each in coverage] == [("A", True), ("B", True)]
    assert coverage.parser.parse("go red lamp").winner == "B"
    write(tmp_path, {"names.yaml": "entities: [Lamp]"})
    assert (
        wb.Parser(wb.load_grammar([tmp_path / "sentences/en", tmp_path / "names.yaml"])).parse("go red lamp").winner
        == "A"
    )


def random_template(chance):
    """A wildcard stands once, between words or at the end, as hassil loses matches of those that stand otherwise."""
    words = ["go", "red", "the", "lamp", "[the]", "[red]", "(dark|red)", "<it>", "lamp[s]", "please"]
    parts = chance.sample([*words, "{name}", "{name}", "{hue}", "[{hue:tint}]", "{n}"], chance.randint(1, 3))
    parts = list(dict.fromkeys(parts))
    for wildcard in chance.sample(["{any}", "{more}"], chance.choice([0, 0, 1, 1, 2])):
        parts.insert(chance.randint(0, len(parts)), wildcard + chance.choice([" by", " red", " (by|the)"]))
    return " ".join(["go", *parts, *chance.choice([[], [], [], ["{any:last}"]])])


def is_mismeasured(slots):
    """hassil takes a name to be shorter than it is, if it starts with the text of the wildcard before it."""
    return "name" in slots and any(
        f"{slots.get('name')} ".lower().startswith(f"{slots.get(each)} ".lower()) for each in ("any", "more")
    )


@pytest.mark.parametrize("seed", range(25))
def test_random_grammars_have_the_winners_of_hassil(seed):
    chance = random.Random(seed)
    intents = {name: [[random_template(chance) for _ in range(3)] for _ in range(2)] for name in "CAB"}
    text = home(intents, expansion_rules={"it": "([the] {name:thing}|red)"})
    grammar, best = grammar_of(text), best_of(yaml.safe_load(text))
    parser, contested = wb.Parser(grammar), 0
    for tokens in wb.generate(grammar, 60, seed=seed):
        fillers = ["red", "Lamp", "by", "the fan", "please", "Two", "dark red"]
        words = [chance.choice(fillers) if word == "something" else word for word in tokens]
        sentence = " ".join(word.title() if chance.random() < 0.2 else word for word in words)
        parsed = parser.parse(sentence)
        assert verdict(parsed) == best(sentence) or is_mismeasured(parsed.slots()), f"{sentence}\n{text}"
        contested += parsed.count > 1
    assert contested


def pooled(checkout, code):
    """A language in the flat layout as one dictionary for hassil, with the devices of its tests."""
    data = {}
    for path in sorted((checkout / "sentences" / code).glob("*.yaml")):
        pytest.importorskip("hassil").merge_dict(data, yaml.load(path.read_bytes(), yaml.CSafeLoader))
    fixtures = yaml.load((checkout / "tests" / code / "_fixtures.yaml").read_bytes(), yaml.CSafeLoader)
    for slot, key in ("name", "entities"), ("area", "areas"), ("floor", "floors"):
        values = [{"in": each["name"], "out": each["name"].strip()} for each in fixtures.get(key, ())]
        for value, each in zip(values, fixtures[key], strict=True) if slot == "name" else ():
            value["context"] = {"domain": each["id"].partition(".")[0], **each.get("attributes", {})}
        data["lists"][slot] = {"values": values}
    return data


@pytest.mark.parametrize(("year", "code"), [("2025", "en"), ("2025-de", "de")])
def test_real_languages_have_the_winners_of_hassil(year, code):
    checkout = public_data(f"data/home-assistant/{year}")
    grammar, best = wb.load_grammar(checkout / "sentences" / code), best_of(pooled(checkout, code))
    coverage = wb.check(grammar, wb.load_corpus(checkout / "tests" / code, grammar))
    contested = [each for each in coverage if each.count > 1]
    sample = random.Random(0).sample(contested, 150)
    assert [verdict(each) for each in sample] == [best(str(each.sentence)) for each in sample]


@pytest.mark.parametrize("code", ["en", "de"])
def test_the_tests_of_real_languages_win(code):
    checkout = public_data("data/home-assistant/2026")
    grammar = wb.load_grammar(checkout / "sentences" / code)
    coverage = wb.check(grammar, wb.load_corpus(checkout / "tests" / code, grammar))
    assert [each.remark for each in coverage.failures] == []


def test_each_tree_has_its_own_slots():
    parsed = wb.Parser(grammar_of(home({"A": [["go {hue}"]], "B": [["go {hue:shade}"]]}))).parse("go red")
    assert sorted(name for tree, _ in parsed.trees() for name in parsed.slots(tree)) == ["hue", "shade"]
