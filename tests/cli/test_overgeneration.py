from pathlib import Path

HOME = """S -> On | Off
On -> ('turn' | 'switch') 'it' 'on'?
On -> 'turn' 'it' 'on'
Off -> 'turn' 'it' 'off'?
Lost -> 'x'
"""


def test_count_and_compare(run):
    found = run("count", "h.cfg", "--json", "-o", "h.svg", h_cfg=HOME).json
    assert (found["total"], found["max_length"], found["labels"]) == (6, None, {"On": 4, "Off": 2})
    assert [(each["line"], each["derivations"]) for each in found["rules"][:2]] == [(2, 4), (4, 2)]
    assert "66.7%" in Path("h.svg").read_text("utf-8")
    assert "3 derivations of up to 2 words" in run("count", "h.cfg", "--max-length", "2").out
    assert "6 → 7 derivations (+16.7%)" in run("compare", "h.cfg", "i.cfg", "c.txt", i_cfg=HOME + "Off -> 'stop'").out
    endless = run("count", "e.cfg", "--json", e_cfg="S -> S | 'a'")
    assert (endless.json["total"], "cycle" in endless.err) == ("infinite", True)
    assert run("count", "h.cfg", "-o", "h.cfg").status == 2


def test_lint_finds_conflicts(run):
    found = run("lint", "h.cfg", "--json", h_cfg=HOME).json
    assert [(each["line"], each["kind"]) for each in found["problems"]] == [
        (5, "unreachable"),
        (4, "conflict"),
        (3, "redundant"),
    ]
    assert found["conflicts"]["overlaps"] == [
        {"labels": ["Off", "On"], "tokens": ["turn", "it"], "shortest": True, "folded": False}
    ]
    assert "conflict" not in run("lint", "h.cfg", "--no-conflicts").out.lower()


def test_the_cover_leaves_only_the_unreachable_unused(run):
    cover = run("generate", "h.cfg", "--cover", h_cfg=HOME)
    assert "h.cfg:5: warning: no sentence was found" in cover.err
    run("report", "h.cfg", "c.txt", "-o", "r.html", c_txt=cover.out)
    page = Path("r.html").read_text("utf-8")
    assert all(text in page for text in ("6 derivations", "both accept “turn it”", "uses 5 of 6 rules and 4 of 4"))


def test_tighten_lists_changes_and_suggest_does_not(run):
    files = {"h_cfg": "S -> ('go' | 'run' | 'fly') 'home'?  # mine\n", "suite_txt": "go\nrun home\n*fly\n"}
    first = run("tighten", "h.cfg", "suite.txt", "--json", "--top", "1", **files).json["hypotheses"][0]
    assert (first["lines"], first["shuts_out"], first["has_evidence"]) == ([3], ["fly home"], True)
    assert [change["new"] for change in first["changes"]] == [["S -> ('go' | 'run') 'home'?  # mine"]]
    assert "+S -> ('go' | 'run') 'home'?  # mine" in run("tighten", "h.cfg", "suite.txt", "--patch").out
    assert run("suggest", "h.cfg", "suite.txt", "--json").json["hypotheses"] == []
    assert "No evidence. Drop “fly”: it removes 33%" in run("tighten", "h.cfg", "c.txt", c_txt="go\nrun home\n").out
    assert run("tighten", "h.cfg", "c.txt", "--patch").out == ""
    assert "No edit was found" in run("tighten", "h.cfg", "suite.txt", suite_txt="go\n*go\n").out
