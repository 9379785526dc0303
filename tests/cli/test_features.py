import pytest

GRAMMAR = "S -> N[NUM=?n] V[NUM=?n]\nN[NUM=sg] -> 'file'\nV[NUM=sg] -> 'is'\nV[NUM=pl] -> 'are'\n"
CLASH = "NUM: sg from 'file', pl from 'are'"


def test_check_says_which_values_clash(run):
    good, bad = run("check", "g.cfg", "c.txt", "--json", g_cfg=GRAMMAR, c_txt="file is\nfile are").json["sentences"]
    assert (good["parses"], good["best"], "clash" in good) == (1, "(S (N file) (V is))", False)
    assert bad["clash"] == {
        "rule": "S -> N[NUM=?n] V[NUM=?n]",
        "rule_line": 1,
        "span": [0, 2],
        "feature": "NUM",
        "values": ["sg", "pl"],
        "sources": ["'file'", "'are'"],
        "origins": [{"rule": "N[NUM=sg] -> 'file'", "line": 2}, {"rule": "V[NUM=pl] -> 'are'", "line": 4}],
        "text": CLASH,
    }
    assert f"{CLASH}, in S -> N V (line 1) over 'file are'" in run("check", "g.cfg", "c.txt").out


def test_check_counts_by_the_suites_headings(run):
    suite = "# Number\nfile is\n*file are\n\n# Order\nis file"
    found = run("check", "g.cfg", "c.txt", "--json", g_cfg=GRAMMAR, c_txt=suite).json
    assert [(each["heading"], each["covered"], each["bad"], each["unexpected"]) for each in found["headings"]] == [
        ("Number", 1, 1, 0),
        ("Order", 0, 0, 1),
    ]
    assert "Number 1 of 1 0 of 1 0 1.00 0" in " ".join(run("check", "g.cfg", "c.txt").out.split())


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        (["file is"], "(S (N[NUM=sg] file) (V[NUM=sg] is))"),
        (["file is", "--no-features"], "(S (N file) (V is))"),
        (["file is", "--json"], '"categories": ["S", "N[NUM=sg]", "V[NUM=sg]"]'),
        (["file are"], f"no parse; {CLASH}"),
    ],
)
def test_parse_shows_features(run, words, shown):
    assert shown in run("parse", "g.cfg", *words, g_cfg=GRAMMAR).out


def test_endless_growth_is_a_warning_that_names_the_rule(run):
    result = run("check", "g.cfg", "c.txt", g_cfg=GRAMMAR + "N[NUM=[OF=?n]] -> N[NUM=?n]", c_txt="file is")
    assert result.status == 0
    assert "N[NUM=[OF=?n]] -> N[NUM=?n] (g.cfg:5)" in result.err


def test_parse_shows_the_meaning(run):
    grammar = "S[SEM=<?v(?n)>] -> N[SEM=?n] V[SEM=?v]\nN[SEM=<kim>] -> 'kim'\nV[SEM=<\\x.nap(x)>] -> 'naps'\n"
    grammar += "N[SEM=<\\P.P(P)>] -> 'it'\nV[SEM=<\\P.P(P)>] -> 'loops'\n"
    assert "meaning: nap(kim)\n" in run("parse", "m.fcfg", "kim naps", m_fcfg=grammar).out
    found = run("parse", "m.fcfg", "kim naps", "--json").json
    assert found["meaning"] == found["trees"][0]["meaning"] == "nap(kim)"
    assert "never stops reducing" in run("parse", "m.fcfg", "it loops").err
