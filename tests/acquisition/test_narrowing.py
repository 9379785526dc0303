"""Narrowings, checked by writing each into the files and asking another program what these then accept."""

import itertools
import os
import random
from functools import cache

import pytest
import yaml
from hassil import Intents, recognize_all
from hassil.sample import sample_intents

import workbench as wb
from tests import feature_oracle, oracle

NOTATIONS = {"jsgf": "jsgf", "abnf": "srgs-abnf", "grxml": "srgs-xml"}
SEEDS = int(os.environ.get("NARROWING_SEEDS", "6"))


def opened(tmp_path, grammar, corpus, name="g.cfg", corpus_name="suite.txt", **reading):
    (tmp_path / name).write_text(grammar, encoding="utf-8")
    (tmp_path / corpus_name).write_text(corpus, encoding="utf-8")
    alone = {"notation": "built-in=none"} if name.endswith(".yaml") else {}
    project, grammar = wb.Project(tmp_path / name, **alone), wb.load_grammar(tmp_path / name, **alone)
    coverage = wb.check(grammar, wb.load_corpus(tmp_path / corpus_name, grammar, **reading))
    return project, wb.tighten(coverage, text=project.workspace.history.text)


def text_after(project, narrowing):
    assert project.changes(narrowing)
    project.accept(narrowing)
    text = project.text
    project.undo()
    return text


def suite(good, bad):
    return "".join(f"{is_good}: {' '.join(tokens)}\n" for is_good in (True, False) for tokens in (bad, good)[is_good])


def check_all(project, found, language_of, good, bad):
    """Each narrowing only removes sentences: no good one, and just the bad ones and the samples that it names."""
    whole = language_of(project.text)
    for narrowing in found:
        left = language_of(text := text_after(project, narrowing))
        assert set(good) <= left <= whole, text
        assert {each.parse.sentence.tokens for each in found.instances(narrowing)} == set(bad) - left, text
        assert left.isdisjoint(found.samples(narrowing)), text
        assert narrowing.has_evidence == bool(bad)
    return [each.edit for each in found]


LIGHTS = "Light -> 'lamp' | 'bulb'\n"


@pytest.mark.parametrize(
    ("grammar", "good", "bad", "kind", "revised"),
    [
        ("S -> 'go' | 'stop'\nS -> 'halt' 'now'?", "go,stop", "halt", "drop-rule", "S -> 'go' | 'stop'"),
        ("S -> ('a'|'b'|'c') 'x'  # own", "a x,b x", "c x", "drop-alternative", "S -> ('a'|'b') 'x'  # own"),
        ("S -> 'a' 'very'? 'x'", "a x", "a very x", "drop-optional", "S -> 'a' 'x'"),
        ("S -> 'a' 'to'? 'x'", "a to x", "a x", "obligatory", "S -> 'a' 'to' 'x'"),
        ("S -> 'a'* 'x'", "a x,x", "a a x", "once", "S -> 'a'? 'x'"),
        (
            f"S -> 'dim' Thing | 'start' Thing\nThing -> 'lamp' | 'bulb' | 'fan'\n{LIGHTS}",
            "dim lamp,dim bulb,start fan",
            "dim fan",
            "narrower",
            f"S -> 'dim' Light | 'start' Thing\nThing -> 'lamp' | 'bulb' | 'fan'\n{LIGHTS}",
        ),
        (
            "S -> ('a' | 'the') ('dog' | 'dogs')",
            "a dog,the dog,the dogs",
            "a dogs",
            "split",
            "S -> 'a' 'dog'\nS -> 'the' ('dog' | 'dogs')",
        ),
    ],
)
def test_the_first_entry_is_the_plain_repair(tmp_path, grammar, good, bad, kind, revised):
    project, found = opened(tmp_path, grammar, suite([each.split() for each in good.split(",")], [bad.split()]))
    assert (found[0].edit, text_after(project, found[0]).strip()) == (kind, revised.strip())


@pytest.mark.parametrize("suffix", ["cfg", "jsgf", "abnf", "grxml"])
def test_random_grammars_keep_their_good_sentences(tmp_path, suffix):
    @cache
    def language_of(text):
        (path := tmp_path / f"read.{suffix}").write_text(text, encoding="utf-8")
        grammar = wb.load_grammar(path)
        if suffix == "cfg":
            return {tokens for tokens in oracle.sentences(3) if oracle.all_trees(grammar, tokens)}
        parser = wb.Parser(grammar)
        return {tokens for tokens in oracle.sentences(3) if parser.parse(tokens).parsed}

    kinds = []
    for seed in range(SEEDS):
        chance = random.Random(seed)
        wb.dump_grammar(oracle.random_grammar(chance, patterns=True), path := tmp_path / "random.cfg")
        text = path.read_text(encoding="utf-8") if suffix == "cfg" else wb.convert(path, NOTATIONS[suffix]).text
        sentences = sorted(filter(None, language_of(text)))
        chance.shuffle(sentences)
        for good, bad in [(sentences[1:3], sentences[:1]), (sentences[:2], [])] if sentences[1:] else ():
            project, found = opened(tmp_path, text, suite(good, bad), f"g.{suffix}", tokenized=True)
            kinds += check_all(project, found, language_of, good, bad)
    assert len(set(kinds)) > 2


def test_random_feature_grammars_keep_their_good_sentences(tmp_path):
    kinds = []
    for seed in range(2 * SEEDS):
        text = feature_oracle.random_grammar(chance := random.Random(seed))
        every = list(feature_oracle.sentences(sorted(wb.loads_grammar(text).words), 3))

        @cache
        def language_of(text, every=every):
            parser, words = feature_oracle.nltk_parser(text), wb.loads_grammar(text).words
            return {each for each in every if words.issuperset(each) and feature_oracle.nltk_trees(parser, each)}

        sentences = sorted(filter(None, language_of(text)))
        chance.shuffle(sentences)
        if sentences[1:]:
            project, found = opened(tmp_path, text, suite(sentences[1:3], sentences[:1]), "g.fcfg", tokenized=True)
            kinds += check_all(project, found, language_of, sentences[1:3], sentences[:1])
    assert {"value", "agreement"} & set(kinds)


WORDS = """N[NUM=sg] -> 'dog'
N[NUM=pl] -> 'dogs'
V[NUM=sg] -> 'barks'
V[NUM=pl] -> 'bark'
Det -> 'the'
Det[NUM=pl] -> 'these'
"""


@pytest.mark.parametrize(
    ("rules", "bad", "expected"),
    [
        ("S -> NP V\nNP[NUM=?n] -> Det[NUM=?n] N[NUM=?n]\n", "the dog bark", "S -> NP[NUM=?num] V[NUM=?num]"),
        (
            "S -> NP V\nNP -> Det N\n",
            "the dogs barks",
            "S -> NP[NUM=?num] V[NUM=?num]\nNP[NUM=?num] -> Det N[NUM=?num]",
        ),
        ("S -> NP[NUM=?n] V[NUM=?n]\nNP -> Det N\n", "the dog bark", "NP[NUM=?num] -> Det N[NUM=?num]"),
    ],
)
def test_an_agreement_is_added_and_its_feature_handed_up(tmp_path, rules, bad, expected):
    good = "the dog barks\nthe dogs bark\nthese dogs bark\n"
    _, found = opened(tmp_path, rules + WORDS, f"{good}*{bad}\n", "g.fcfg")
    assert found[0].text == expected


def test_features_of_different_names_can_agree(tmp_path):
    grammar = "S -> V N\nV[OBJ=dat] -> 'help'\nV[OBJ=acc] -> 'see'\nN[CASE=dat] -> 'ihm'\nN[CASE=acc] -> 'ihn'\n"
    _, found = opened(tmp_path, grammar, "help ihm\nsee ihn\n*help ihn\n", "g.fcfg")
    assert (found[0].text, found.samples(found[0])) == ("S -> V[OBJ=?case] N[CASE=?case]", (("see", "ihm"),))


def test_a_gold_tree_is_kept_where_the_sentence_alone_would_be(tmp_path):
    grammar = "S -> A 'x'\nS -> B 'x'\nA -> 'a' | 'c'\nB -> 'a' | 'b'\n"
    dropped = {}
    for gold in False, True:
        _, found = opened(tmp_path, grammar, "(S (A a) x)\n(S (B b) x)\n", corpus_name="c.ptb", gold=gold)
        dropped[gold] = {each.rule.notation() for each in found}
    assert "A -> 'a'" not in dropped[True] and "B -> 'a'" in dropped[True]
    assert "A -> 'c'" in dropped[False]


def test_a_wrong_label_is_taken_away(tmp_path):
    grammar = "S -> On | Off\nOn -> 'turn' 'it' 'on'?\nOff -> 'turn' 'it' 'off'?\n"
    corpus = "(S (On turn it))\n(S (Off turn it off))\n"
    project, found = opened(tmp_path, grammar, corpus, corpus_name="c.ptb", gold=True)
    assert (found[0].text, found[0].lines) == ("Off -> 'turn' 'it' 'off'", (1,))
    assert wb.Parser(wb.loads_grammar(text_after(project, found[0]))).parse("turn it").labels == ("On",)


def test_shares_without_evidence_are_exact_on_a_small_grammar_and_close_on_a_large(tmp_path):
    rules = "S -> A A | 'x' ('y' | 'z')\nA -> 'a' 'b'? | 'c'\n"
    for filler, margin in ("", 0), ("".join(f"Unused -> 'w{n}'\n" for n in range(700)), 0.04):
        project, found = opened(tmp_path, rules + filler, "a a\nx y\n")
        assert not any(each.has_evidence or each.gp for each in found) and "No evidence" in found[0].reason
        shares = [1 - wb.count(wb.loads_grammar(text_after(project, each))).total / 11 for each in found]
        assert [each.share for each in found] == pytest.approx(shares, abs=margin + 1e-9)
        assert sorted(shares) == pytest.approx([1 / 11, 5 / 11, 5 / 11])


def test_two_narrowings_that_each_take_one_tree_are_not_combined(tmp_path):
    _, found = opened(tmp_path, "S -> 'a' 'x'? 'w'?\nS -> 'v'? 'y'? 'a'\nS -> 'z'\n", "a\nz\n*a x\n*a w\n*y a\n*v a\n")
    drops = [each for each in found if each.edit == "drop-rule"]
    assert len(drops) == 2 and found.compatible(drops) == drops[:1]


def test_rules_that_give_the_same_tree_are_all_narrowed(tmp_path):
    project, found = opened(tmp_path, "S -> ('a' | 'b') 'x'?\nS -> ('a' | 'b') 'y'?\n", "a x\na y\n*b\n")
    assert text_after(project, found[0]) == "S -> 'a' 'x'?\nS -> 'a' 'y'?\n"


def test_a_narrowing_of_several_rules_and_its_parts_are_rejected_apart(tmp_path):
    grammar = "S -> 'on' ('a' | 'b')\nS -> 'off' ('a' | 'b')\nS -> 'up' ('a' | 'b')\n"
    project, found = opened(tmp_path, grammar, "on a\noff a\nup a\n*on b\n*off b\n*up b\n")
    assert (len(found[0].edits), found[0].repairs) == (3, 3)
    part = next(each for each in found[1:] if each.rule == found[0].rule and len(each.edits) == 1)
    after = wb.tighten(found.coverage, rejected=[part])
    assert (after[0].edits, after.position(part)) == (found[0].edits, None)
    project.reject(found[0])
    after = wb.tighten(found.coverage, rejected=project.rejected)
    assert after.position(found[0]) is None
    assert sum(after[position].repairs for position in after.entries()) == 3


TEMPLATES = """language: en
intents:
  TurnOn:
    data:
      - sentences:
          - "<turn> on [the ]{name}[ (now|at once)]"
          - "((light[s]|lamp);on[ please])"
          - "(all;(up|high);[the ]blinds)"
  Dim:
    data:
      - sentences:
          - "<turn>[ed] (a|the) (lamp|lamps) [and ]{level}"
lists:
  name: {values: [fan, tv]}
  level: {values: [low]}
expansion_rules:
  turn: "(turn|switch|flip)"
"""


def hassil_language(text):
    return {tuple(said.split()) for _, said in sample_intents(Intents.from_dict(yaml.safe_load(text)))}


def test_templates_lose_under_hassil_just_what_is_said(tmp_path):
    kinds = []
    for seed in range(SEEDS):
        sentences = sorted(hassil_language(TEMPLATES))
        random.Random(seed).shuffle(sentences)
        good, bad = sentences[2 : 6 + 5 * (seed % 6)], sentences[: seed % 3]
        project, found = opened(tmp_path, TEMPLATES, suite(good, bad), "own.yaml")
        kinds += check_all(project, found, hassil_language, good, bad)
    assert {"drop-alternative", "drop-optional", "obligatory", "split"} <= set(kinds)


def test_a_narrowed_template_is_written_as_a_person_would(tmp_path):
    good = "turn on the fan now,turn on the tv at once,switch a lamp low,flip the lamps low,turned the lamp low"
    for bad, line in [
        ("turn on the fan", '"<turn> on [the ]{name} (now|at once)"'),
        ("turn a lamp and low", ") {level}"),
    ]:
        project, found = opened(
            tmp_path, TEMPLATES, suite([s.split() for s in good.split(",")], [bad.split()]), "own.yaml"
        )
        assert line in (text := text_after(project, found[0]))
        assert not list(recognize_all(bad, Intents.from_dict(yaml.safe_load(text))))


def test_questions_are_new_sentences_and_follow_the_answers():
    grammar = wb.loads_grammar("S -> ('turn' | 'switch' | 'kick') ('it' | 'them') ('on' | 'off')")
    corpus = wb.loads_corpus("turn it on\nturn it off\nswitch it on\n", grammar)
    pool = wb.questions(wb.check(grammar, corpus))
    first = pool.next()
    assert first.tokens[:2] == ("kick", "them") and first.untested == 2
    assert "kick" not in pool.next(bad=[first.tokens]).tokens
    asked = [each.tokens for each in pool.first(20)]
    pairs = {pair for tokens in [*asked, *(each.tokens for each in corpus)] for pair in itertools.pairwise(tokens)}
    assert len(pairs) == 10 and len(asked) <= 5  # all that the grammar has, from 9 new sentences
