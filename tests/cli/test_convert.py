import math
from pathlib import Path

import pytest


def test_the_suffix_names_the_notation(run):
    assert run("convert", "g.cfg", "-o", "g.grxml", "--json").json["notation"] == "srgs-xml"
    assert [each["parses"] for each in run("check", "g.grxml", "c.txt", "--json").json["sentences"]] == [1, 0]
    assert run("suggest", "g.grxml", "c.txt", "--json").json["hypotheses"][0]["text"] == '<rule id="V">brews</rule>'


def test_it_replaces_neither_its_input_nor_a_corpus(run):
    before = [Path(name).read_text() for name in ("g.cfg", "c.txt")]
    for name in "g.cfg", "c.txt":
        assert run("convert", "g.cfg", "-o", name, "--to", "jsgf").status == 2
    assert [Path(name).read_text() for name in ("g.cfg", "c.txt")] == before
    assert "Give --to" in run("convert", "g.cfg", "-o", "out").err


@pytest.mark.parametrize(
    ("rules", "warns"),
    [("S -> S 'and' S | 'a'", True), ("S -> 'a' B | 'c'\nB -> S 'b'", True), ("S -> 'a' S | 'a'", False)],
)
def test_recursion_that_pocketsphinx_cannot_run_is_pointed_out(run, rules, warns):
    assert ("pocketsphinx" in run("convert", "g.cfg", "-o", "g.jsgf", g_cfg=rules).err) == warns
    assert ("pocketsphinx" in run("lint", "g.jsgf").out) == warns
    assert "pocketsphinx" not in run("lint", "g.cfg").out


@pytest.mark.parametrize("name", ["n.pcfg", "n.gram", "n.grxml"])
def test_the_normal_form_keeps_probabilities_in_any_notation(run, name):
    rules = "S -> N V 'now'?{0.2} [0.9] | V [0.1]\nN -> 'tea' [1]\nV -> 'cools' [0.7] | 'steams' [0.3]"
    done = run("convert", "g.cfg", "-o", name, "--normal-form", g_cfg=rules, c_txt="tea cools now\nsteams\n")
    assert "g.cfg:1: warning: not carried over: the shapes of trees" in done.err
    found = [math.exp(each["log_prob"]) for each in run("check", name, "c.txt", "--json").json["sentences"]]
    assert found == pytest.approx([0.9 * 0.7 * 0.2, 0.1 * 0.3])


def test_the_normal_form_says_that_features_are_lost(run):
    done = run("convert", "f.fcfg", "-o", "n.cfg", "--cnf", "--json", f_fcfg="S -> A[N=?n] A[N=?n]\nA[N=sg] -> 'a'")
    assert done.json["losses"][0].startswith("the features")
