"""Proposed repairs, accepted into the files. hassil judges what they then match."""

import random
import re
import shutil

import pytest
import yaml

import workbench as wb
from tests.notations.home_assistant.homes import EXAMPLE, oracle
from workbench.parsing.reach import Sieve

HOME = """\
language: en
entities:
  - {name: Piano Lamp, domain: light}
  - {name: Skylight, domain: cover}
areas: [Kitchen, Study]
intents:
  On:
    data:
      - sentences:  # lights
          - "turn on [the] light[s] in [the] {area}"
          - "light up [the] {area}"
        slots: {domain: light}
      - sentences:
          - "start [the] fan in [the] {area}"
        slots: {domain: fan}
      - sentences:
          - "turn on [the] {name}"
        requires_context: {domain: light}
      - sentences:
          - "open [the] {name}"
        requires_context: {domain: cover}
  Colour:
    data:
      - sentences:
          - "make [the] {name} {colour}"
  Buy:
    data:
      - sentences:
          - "add {item} to [the] list"
  Wait:
    data:
      - sentences:
          - "wait {minutes}( |-)minute[s]"
          - "wait {minutes}( |-)minute[s] for {item}"
lists:
  item: {wildcard: true}
  minutes: {range: {from: 1, to: 60}}
  colour:
    values:
      - {in: red, out: red}
      - {in: (blue|azure), out: blue}
""".replace("On:", "Start:")

GERMAN = """\
language: de
intents:
  Timer:
    data:
      - sentences:
          - "starte[ den] Timer[ jetzt]"
          - "stelle[ den] Wecker[ bitte]"
"""


@pytest.fixture(scope="module")
def repair(tmp_path_factory):
    """A function that accepts the first hypothesis. It returns the new text, its changed lines, and the ranking."""
    folder = tmp_path_factory.mktemp("repairs")
    path, tests = folder / "home.yaml", folder / "tests.yaml"
    parsers = {}  # by text, since each takes a second to compile with the built-in language

    def repair(sentence, intent, slots=None, home=HOME):
        path.write_text(home, "utf-8")
        if home not in parsers:
            parsers[home] = wb.Parser(wb.load_grammar(path))
        project, parser = wb.Project(path), parsers[home]
        if slots is None:
            corpus = wb.Corpus((wb.Sentence(tuple(sentence.split()), 1, gold=intent, must_fit=True),))
        else:
            group = {"sentences": [sentence], "intent": {"name": intent, "slots": slots}}
            tests.write_text(yaml.safe_dump({"tests": [group]}), "utf-8")
            corpus = wb.load_corpus(tests, parser.grammar)
        if ranking := wb.suggest(wb.check(parser, corpus)):
            project.accept(ranking[0])
            project.save()
            assert wb.check(wb.load_grammar(path), corpus).accepted == 1
        text = path.read_text("utf-8")
        return text, [line.strip() for line in text.split("\n") if line not in home.split("\n")], ranking

    return repair


def blocks_of(text, intent):
    return [block["sentences"] for block in yaml.safe_load(text)["intents"][intent]["data"]]


@pytest.mark.parametrize(
    ("sentence", "slots", "block"),
    [
        ("turn on the fan in the study", {"domain": "fan", "area": "Study"}, 1),
        ("start the lights in the study", {"domain": "light", "area": "Study"}, 0),
        ("turn on the skylight", {"name": "Skylight"}, 3),
        ("open the piano lamp", {"name": "Piano Lamp"}, 2),
    ],
)
def test_a_repair_goes_into_the_block_that_fits_and_not_the_nearest(repair, sentence, slots, block):
    first = repair(sentence, "Start", slots)[2][0].edits[0]
    assert first.rule.lhs.endswith(f"home.{block + 1}")


def test_every_hypothesis_gives_the_test_its_slots(repair):
    ranking = repair("turn on the study fan", "Start", {"domain": "fan", "area": "Study"})[2]
    assert len(ranking) > 1
    for hypothesis in ranking:
        assert (len(wb.impact(ranking.coverage, hypothesis.edits).gained), hypothesis.repairs) == (1, 1)


@pytest.mark.parametrize(
    ("sentence", "intent", "slots", "line"),
    [
        ("start the fans in the study", "Start", None, '- "start [the] fan[s] in [the] {area}"'),
        ("wait 5 mins", "Wait", None, '- "wait {minutes}(( |-)minute[s]| mins)"'),  # and its sibling
        ("we need milk", "Buy", None, '- "we need {item}"'),
        ("we need olive oil", "Buy", {"item": "olive oil"}, '- "we need {item}"'),
        ("make the piano lamp teal", "Colour", None, "- {in: teal, out: teal}"),
        (
            "make the piano lamp navy",
            "Colour",
            {"name": "Piano Lamp", "colour": "blue"},
            "- {in: (blue|azure|navy), out: blue}",
        ),
    ],
)
def test_what_accepting_writes(repair, sentence, intent, slots, line):
    _, lines, ranking = repair(sentence, intent, slots)
    assert (lines[0], len(lines), ranking[0].typo_of) == (line, 1 + ("mins" in line), None)


def test_a_new_name_is_a_remark_and_no_entry(repair):
    text, _, ranking = repair("light up the pantry", "Start")
    assert (text, [each.message for each in ranking.warnings]) == (
        HOME,
        ["“pantry” may be a name that your list of areas lacks"],
    )


def test_a_value_that_nothing_shows_is_called_a_guess(repair):
    home = HOME.replace("{in: red, out: red}", "{in: (red|ruby), out: red}")
    ranking = repair("make the piano lamp navy", "Colour", None, home)[2]
    assert {each.text for each in ranking[:2]} == {"{colour}: (red|ruby|navy)", "{colour}: (blue|azure|navy)"}
    assert all(each.gp <= 0.25 and "nothing shows which value" in each.reason for each in ranking[:2])


def test_a_test_that_no_block_fits_gets_a_new_one(repair):
    slots = {"domain": "climate", "area": "Study"}
    text, _, ranking = repair("turn on the heating in the study", "Start", slots)
    *old, new = yaml.safe_load(text)["intents"]["Start"]["data"]
    assert old == yaml.safe_load(HOME)["intents"]["Start"]["data"]
    assert (new["slots"], len(new["sentences"]), "a new block" in ranking[0].reason) == ({"domain": "climate"}, 1, True)
    assert wb.Parser(wb.loads_grammar(text)).parse("turn on the heating in the kitchen").slots()["domain"] == "climate"


def test_a_new_intent_gets_its_first_block(repair):
    text, _, ranking = repair("sing a song", "Sing")
    assert (blocks_of(text, "Sing"), ranking[0].text) == ([["sing a song"]], "Sing: sing a song")


def test_a_second_template_for_a_new_block_joins_the_first(tmp_path):
    (path := tmp_path / "home.yaml").write_text(HOME, "utf-8")
    said = ["turn on the heating in the study", "study is too cold for me"]
    group = {"sentences": said, "intent": {"name": "Start", "slots": {"domain": "climate", "area": "Study"}}}
    (tests := tmp_path / "tests.yaml").write_text(yaml.safe_dump({"tests": [group]}), "utf-8")
    project, grammar = wb.Project(path), wb.load_grammar(path)
    ranking = wb.suggest(wb.check(grammar, wb.load_corpus(tests, grammar)))
    for position in ranking.entries():
        project.accept(ranking[position])
    assert list(map(len, blocks_of(project.text, "Start"))) == [2, 1, 1, 1, 2]


def test_a_choice_that_several_templates_get_becomes_a_shared_rule(repair):
    templates = ["turn up the (volume|sound)", "turn the (volume|sound) up", "(volume|sound) up now"]
    home = yaml.safe_dump({"language": "en", "intents": {"Louder": {"data": [{"sentences": templates}]}}})
    text, _, ranking = repair("turn up the speakers", "Louder", None, home)
    assert yaml.safe_load(text)["expansion_rules"] == {"volume": "(volume|sound|speakers)"}
    assert blocks_of(text, "Louder") == [["turn up the <volume>", "turn the <volume> up", "<volume> up now"]]
    assert (ranking[0].edit, oracle(text)("speakers up now")) == ("shared", ("Louder",))


def test_a_users_own_file_is_repaired_rather_than_the_checkout_under_it(tmp_path):
    own = tmp_path / "own.yaml"
    own.write_text('language: en\nintents: {HassTurnOn: {data: [{sentences: ["wake [<the>] {name} up"]}]}}', "utf-8")
    corpus = wb.Corpus((wb.Sentence(("flip", "on", "the", "kettle"), 1, gold="HassTurnOn", must_fit=True),))
    (names := tmp_path / "names.yaml").write_text("entities: [Kettle]", "utf-8")
    (edit,) = wb.suggest(wb.check(wb.load_grammar([EXAMPLE / "sentences/en", own, names]), corpus))[0].edits
    assert (edit.old or edit.beside).source == str(own)


def test_capitals_and_spaces_follow_the_other_templates(repair):
    text, lines, _ = repair("starte den neuen Timer", "Timer", {}, GERMAN)
    assert lines in (['- "starte[ den][ neuen] Timer[ jetzt]"'], ['- "starte[ den] neuen Timer[ jetzt]"'])
    assert oracle(text)("starte den neuen timer") == ("Timer",)
    assert "Eieruhr" in repair("starte den Eieruhr", "Timer", {}, GERMAN)[1][0]


@pytest.mark.parametrize(
    ("sentence", "intent", "slots", "cause"),
    [
        ("start the heating", "Wait", {"domain": "climate", "area": "Study"}, "area: Study and domain: climate"),
        ("wait 90 minutes", "Wait", None, "needs a value for minutes"),
    ],
)
def test_a_sentence_that_no_block_fits_gets_the_reason(repair, sentence, intent, slots, cause):
    text, _, ranking = repair(sentence, intent, slots)
    assert (text, len(ranking)) == (HOME, 0)
    assert cause in ranking.warnings[0].message


def test_examples_of_an_edit_spell_out_numbers_and_glue(repair):
    ranking = repair("pause 5 minutes", "Wait", {"minutes": 5})[2]
    examples = [" ".join(tokens) for tokens in wb.impact(ranking.coverage, ranking[0].edits).examples]
    assert examples
    assert all(re.fullmatch(r"pause \d+[ -]minutes?( for( something)+)?", each) for each in examples)


@pytest.mark.parametrize("seed", range(2))
def test_the_example_is_repaired_after_templates_are_lost(tmp_path, seed):
    home = shutil.copytree(EXAMPLE, tmp_path / "home")
    template = re.compile(r'^ +- ".*\n(?= +- ")', re.MULTILINE)
    files = [path for path in sorted(home.glob("sentences/en/*/*.yaml")) if template.search(path.read_text("utf-8"))]
    for path in random.Random(seed).sample(files, 2):
        path.write_text(template.sub("", path.read_text("utf-8"), 1), "utf-8")
    project = wb.Project(home / "sentences/en")
    for _ in range(10):
        grammar = wb.load_grammar(home / "sentences/en")
        if not (coverage := wb.check(grammar, wb.load_corpus(home / "tests/en", grammar))).failures:
            break
        project.accept(wb.suggest(coverage)[0])
        project.save()
    assert not coverage.failures
    assert not coverage.parser.parse("piano lamp").parsed


def test_the_sieve_never_hides_a_sentence_that_an_edit_would_match(monkeypatch):
    grammar, chance = wb.load_grammar(EXAMPLE), random.Random(0)
    said = [list(each.tokens) for each in wb.load_corpus(EXAMPLE / "tests/en", grammar)]
    for words in said:
        at = chance.randrange(len(words))
        pair = words[at : at + 2]
        words[at : at + 2] = chance.choice([pair[1:], pair[::-1], ["now", *pair], [pair[0] + "s", *pair[1:]]])
    coverage = wb.check(grammar, wb.Corpus(tuple(wb.Sentence(tuple(each), line) for line, each in enumerate(said, 1))))
    sifted = list(wb.suggest(coverage))
    monkeypatch.setattr(Sieve, "_reached", lambda *_: -1)
    assert len(sifted) > 10
    assert sifted == list(wb.suggest(coverage))
