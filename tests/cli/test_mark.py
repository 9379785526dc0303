from pathlib import Path

import pytest

from tests.marking.classes import hand_in

RIGHT = "S -> N V\nN -> 'tea'\nV -> 'cools' | 'steams'\n"
CLASS = {"ann.cfg": RIGHT, "bo.cfg": RIGHT.replace("N V", "V N"), "cy.cfg": "S -> 'tea\n"}


def test_a_row_for_each_student(run):
    hand_in("hw", CLASS)
    outcome = run("mark", "g.cfg", "hw", "gone.cfg", "--suite", "c.txt", "--json")
    ann, bo, cy, gone = outcome.json["submissions"]
    wanted = {"file": str(Path("hw/ann.cfg")), "error": None, "wrongly_accepted": [], "searched_to": None}
    assert outcome.status == 0 and wanted.items() <= ann.items()
    assert (bo["wrongly_rejected"][0], bo["suite"]["passed"]) == (["tea", "cools"], 0)
    assert [change["new"] for change in bo["hint"]["changes"]] == [["S -> N V"]]
    assert cy["error"].startswith(f"{Path('hw/cy.cfg')}:1:") and gone["error"].startswith("gone.cfg:1:")
    assert "c.txt:2: warning: the solution itself fails the suite on “tea brews”" in outcome.err
    assert "hint: line 1: change S → V N to S → N V" in run("mark", "g.cfg", "hw", "-o", "out").out
    assert sorted(path.name for path in Path("out").rglob("*.*")) == ["ann.html", "bo.html", "cy.html", "marks.csv"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("g.cfg", "gone"), "gone:1: error: there is no such file or folder"),
        (("g.cfg", "none"), "none:1: error: this holds no submissions"),
        (("hw", "g.cfg"), "hw:1: error: this holds several grammars. The solution comes first"),
        (("g.cfg", "hw", "-o", "c.txt"), "c.txt:1: error: this is a file"),
    ],
)
def test_bad_input(run, arguments, message):
    hand_in("hw", {"ann.cfg": RIGHT, "bo.cfg": RIGHT})
    Path("none").mkdir()
    outcome = run("mark", *arguments)
    assert outcome.status == 2 and message in outcome.err


@pytest.mark.parametrize(
    ("texts", "status", "warns"),
    [
        ([RIGHT, CLASS["bo.cfg"]], 1, True),
        ([RIGHT, RIGHT], 1, True),
        ([RIGHT, "S -> N V\nN -> 'pot'\n"], 1, True),
        ([RIGHT, "Top -> N V\nN -> 'pot'\nV -> 'cools'\n"], 1, True),
        (["S -> 'tea' 'cools'\n", "S -> 'pot'\n"], 1, True),
        (["S -> A\nA -> 'tea' 'cools'\n", "S -> B\nB -> 'pot'\n"], 0, True),
        ([RIGHT, CLASS["bo.cfg"], "%start S\n"], 0, False),
        (["S -> N V\n", "S -> V\n", "N -> 'tea'\nV -> 'cools'\n"], 0, False),
    ],
)
def test_a_folder_of_rival_grammars_does_not_merge_in_silence(run, texts, status, warns):
    hand_in("hw", {f"{name}.cfg": text for name, text in zip("abc", texts, strict=False)})
    outcome = run("check", "hw", "s.txt", "--strict", s_txt="tea cools\n")
    assert (outcome.status, "a.cfg and b.cfg each define" in outcome.err) == (status, warns)


def test_nor_does_a_folder_in_jsgf(run):
    hand_in("hw", {f"{name}.gram": f"#JSGF V1.0;\ngrammar {name};\npublic <s> = tea {name};\n" for name in "ab"})
    outcome = run("check", "hw", "s.txt", "--strict", s_txt="tea a\n")
    assert outcome.status == 1 and "a.gram and b.gram each define a start symbol" in outcome.err
