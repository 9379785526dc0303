from pathlib import Path

import nltk

from tests.acquisition.test_likelihood import CORPUS, GRAMMAR


def test_acquire_writes_the_input_plus_the_new_lines(run):
    run("train", "g.cfg", "c.txt", "-o", "g.pcfg", g_cfg=GRAMMAR, c_txt=CORPUS + "the urn boils\nthe jug boils")
    accepted = run("acquire", "g.pcfg", "c.txt", "-o", "out.pcfg", "--json").json["accepted"]
    new, written = [hypothesis["text"] for hypothesis in accepted], Path("out.pcfg").read_text()
    assert ("NP", ["P", "N"]) in [(hypothesis["lhs"], hypothesis["rhs"]) for hypothesis in accepted]
    assert [line for line in written.split("\n") if line not in new] == Path("g.pcfg").read_text().split("\n")
    assert len(nltk.PCFG.fromstring(written).productions()) == 17 + len(new) == 20
    assert "Added 0 lines: 8 → 8 of 8 parse" in run("acquire", "out.pcfg", "c.txt", "-o", "out.pcfg").out


def test_compare(run):
    result = run("compare", "g.cfg", "new.cfg", "c.txt", "--json", new_cfg="S -> 'tea' 'brews'").json
    assert result["gained"] == [{"line": 2, "tokens": ["tea", "brews"], "old_parses": 0, "new_parses": 1}]
    assert ([each["line"] for each in result["lost"]], result["more_ambiguous"]) == ([1], [])
    assert "Sentences lost: 1" in run("compare", "g.cfg", "new.cfg", "c.txt").out


def test_strict_guards_against_a_bad_sentence(run):
    assert run("check", "g.cfg", "c.txt", "--strict", c_txt="tea cools\n*cools tea").status == 0
    result = run("check", "g.cfg", "c.txt", "--strict", c_txt="tea cools\n*tea steams")
    assert (result.status, result.err) == (1, "c.txt:2: expected no parse, found 1\n")
