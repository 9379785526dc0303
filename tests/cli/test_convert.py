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
