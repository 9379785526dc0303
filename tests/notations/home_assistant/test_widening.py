"""The text that is written for a widening, read again, loses nothing, gains what was meant, and runs in hassil."""

import random
from dataclasses import replace

import pytest
import yaml

import workbench as wb
from tests.notations.home_assistant.homes import grammar_of, language, oracle, text_of
from workbench import Edit, Group, Repeat, Rule, Word
from workbench.grammar.edits import apply_edits
from workbench.grammar.rules import WordClass, shown_name
from workbench.notations.registry import NOTATIONS

WORDS = ["red", "go", "up", "lamp", "the", "now", "it's", "Fan"]
RULES = ["a", "b", "c"]
VALUES = ["blue", "dark green", "Mr. Coffee", "R/C", "tea[s]", {"in": "(sky|navy) <c>", "out": "sky"}]


def random_text(chance, names, depth=1):
    def part():
        if depth and chance.random() < 0.45:
            options = [random_text(chance, names, depth - 1) for _ in range(2)]
            return chance.choice(["({}|{})", "({}|{})", "[{}|{}]", "({};{})", "[{}] {}", "{}[ {}]"]).format(*options)
        return chance.choice([*WORDS, "lamp[s]", *names, *names])

    return " ".join(part() for _ in range(chance.randint(1, 2)))


def random_home(chance, hides):
    """Each rule may name those after it, and a block may have one of its own that `hides` a shared one."""
    names = [f"<{name}>" for name in RULES]
    rules = {name: random_text(chance, names[at + 1 :]) for at, name in enumerate(RULES)}
    intents = {
        intent: {"data": [{"sentences": [f"{verb} {random_text(chance, [*names, '{hue}'])} {end}" for end in names]}]}
        for intent, verb in [("Ask", "ask"), ("Tell", "(<a>|<b>) tell {hue}")]
    }
    if hides:
        intents["Ask"]["data"][0]["expansion_rules"] = {"b": random_text(chance, names[2:])}
    lists = {"hue": {"values": chance.sample(VALUES, 3)}}
    return yaml.safe_dump({"language": "xx", "intents": intents, "expansion_rules": rules, "lists": lists})


def said_by(grammar, seed, size=40):
    return sorted({" ".join(tokens) for tokens in wb.generate(grammar, size, seed=seed)})


def names_itself(grammar):
    below = {
        name: {each for rule in grammar.rules_for(name) for each in rule.categories[1:]} for name in grammar.categories
    }
    while ends := {name for name, others in below.items() if not others & below.keys()}:
        below = {name: others for name, others in below.items() if name not in ends}
    return bool(below)


def labels_of_sample(parser, seed):
    return {sentence: set(parser.parse(sentence).labels) for sentence in said_by(parser.grammar, seed)}


def assert_sound(project, kept, gained):
    """`kept` has sentences with their earlier intents. `gained` has others, each with its intent or None."""
    after = grammar_of(project.text)
    assert not names_itself(after), project.text
    new, hassil = wb.Parser(after), oracle(project.text)
    for sentence, earlier in kept.items():
        assert earlier <= set(new.parse(sentence).labels), (sentence, project.diff())
    for sentence, intent in gained:
        assert (labels := new.parse(sentence).labels) == hassil(sentence), (sentence, project.text)
        assert intent in labels if intent else labels, (sentence, project.diff())


def project_of(text, folder):
    (folder / "home.yaml").write_text(text, "utf-8")
    return wb.Project(folder / "home.yaml")


def random_widening(chance, grammar):
    rule = chance.choice([rule for rule in grammar.rules if rule.lhs != grammar.start and rule.rhs])
    new = chance.choice([Word("new"), Word("new"), Word("lamps"), "<a>", "<b>", "<c>", "{hue}"])
    at = chance.randrange(len(rule.rhs))
    old = rule.rhs[at]
    if isinstance(old, WordClass) or not shown_name(rule.lhs) or chance.random() < 0.25:
        return Edit.add(Rule(rule.lhs, (new, Word("more"))), beside=rule)
    wider = [(Group(((old,), (new,))),), (Repeat(new, "?"), old), (Repeat(old, "?"),)]
    return Edit.replace_part(rule, (at,), *chance.choice(wider[: 3 if rule.rhs[1:] else 2]))


@pytest.mark.parametrize("seed", range(8))
def test_the_text_of_a_direct_widening_is_sound(seed, tmp_path):
    chance, written = random.Random(seed), 0
    project = project_of(random_home(chance, hides=False), tmp_path)
    old = wb.Parser(before := grammar_of(project.text))
    kept = labels_of_sample(old, seed)
    for _ in range(12):
        edit = random_widening(chance, before)
        if project.accept_all([edit]):
            meant = apply_edits(before, [edit])[0]
            assert not names_itself(meant), project.diff()
            gained = [each for each in said_by(meant, seed, 60) if not old.parse(each).parsed]
            assert_sound(project, kept, [(each, None) for each in gained])
            project.undo()
            written += 1
    assert written > 3


def near_miss(chance, tokens, others):
    at, other = chance.randrange(len(tokens)), chance.choice(others)
    start = chance.randrange(len(other))
    piece = chance.choice([(), ("new",), other[start : start + 1], other[start : start + 2], other[:2]])
    return (*tokens[:at], *piece, *tokens[at + chance.randint(0, 2) :]) or tokens


@pytest.mark.parametrize("seed", range(8))
def test_the_text_of_a_suggested_widening_is_sound(seed, tmp_path):
    chance = random.Random(seed)
    project = project_of(random_home(chance, hides=seed % 4 > 1), tmp_path)
    before = grammar_of(project.text)
    good = [tuple(each.split()) for each in said_by(before, seed, 12)]
    sentences = [wb.Sentence(tokens, line) for line, tokens in enumerate([near_miss(chance, t, good) for t in good], 1)]
    coverage = wb.check(before, wb.Corpus(tuple(sentences)))
    if seed % 2:
        labels = [coverage.parser.parse(tokens).winner for tokens in good]
        sentences = [replace(each, gold=label, must_fit=True) for each, label in zip(sentences, labels, strict=True)]
        coverage = wb.check(before, wb.Corpus(tuple(sentences)))
    kept, entries = labels_of_sample(wb.Parser(before), seed), wb.suggest(coverage)[:15]
    assert entries
    for entry in entries:
        assert project.accept(entry), entry.text
        meant = wb.Parser(apply_edits(before, entry.edits)[0])
        parses = (meant.parse(each.sentence) for each in coverage.failures)
        gained = [each.sentence for each in parses if each.parsed and each.sentence.label in (None, *each.labels)]
        assert gained or not entry.repairs, entry.text
        assert_sound(project, kept, [(str(each), each.label) for each in gained])
        project.undo()


QUESTIONS = language(
    "<what> the weather",
    "<what> the time",
    "<how> the boiler",
    "(<what>|<how>) the battery",
    expansion_rules={"what": "(what is|whats|tell me)", "how": "(how is|hows)", "ask": "<what> it", "tint": "{hue}"},
    lists={"hue": {"values": ["red"]}},
)


def test_no_entry_puts_a_rule_in_place_of_its_own_words(tmp_path):
    project = project_of(QUESTIONS, tmp_path)
    before = grammar_of(project.text)
    corpus = wb.loads_corpus("what is the time\nhow is the weather\nhows the time\nhows the boiler\n", before)
    kept = labels_of_sample(wb.Parser(before), 0)
    for entry in wb.suggest(wb.check(before, corpus)):
        project.accept(entry)
        assert_sound(project, kept, [])
        project.undo()


@pytest.mark.parametrize(("name", "other"), [("<what>", "<what>"), ("<what>", "<ask>"), ("{hue}", "<tint>")])
def test_an_edit_that_closes_a_loop_is_not_written(name, other):
    text = text_of(QUESTIONS)
    assert text.edited([Edit.add(Rule(name, (other, Word("now"))))])[1] == ()
    with pytest.raises(wb.InputError, match="would refer to itself"):
        NOTATIONS["home-assistant"].read_rules(f"{name}: {other} now", text.read())


def test_a_loop_through_a_blocks_own_rule_is_not_written():
    own = {"expansion_rules": {"b": "<a> too"}}
    text = text_of(language("go <a> <b>", block=own, expansion_rules={"a": "up", "b": "down"}))
    assert text.edited([Edit.add(Rule("<a>", ("<b>",)))])[1] == ()
