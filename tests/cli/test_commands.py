import math
import os
import subprocess
import sys

import pytest

from workbench import shipped
from workbench.gui.display import explain_failure


def test_check_as_json(run):
    result = run("check", "g.cfg", "c.txt", "--json")
    parsed = {"line": 1, "tokens": ["tea", "cools"], "parses": 1, "log_prob": math.log(0.5), "unknown": []}
    failed = {"line": 2, "tokens": ["tea", "brews"], "parses": 0, "log_prob": None, "unknown": ["brews"]}
    sentences = [
        parsed | {"best": "(S (N tea) (V cools))", "labels": [], "winner": None},
        failed | {"best": None, "labels": [], "winner": None, "fragments": ["(N tea)", "brews"]},
    ]
    assert (result.status, result.err, result.json) == (
        0,
        "",
        {"total": 2, "parsed": 1, "accepted": 1, "sentences": sentences},
    )


def test_check_as_a_table(run):
    lines = run("check", "g.cfg", "c.txt", c_txt="tea cools\ntea [bold]\ncools tea").out.splitlines()
    assert lines[2].split() == ["2", "0", "tea", "[", "bold", "]", "unknown:", "[,", "bold,", "]"]
    assert lines[3].endswith("fragments: V N")
    assert lines[-1] == "1 of 3 parse"


def test_json_stays_valid_at_the_extremes(run):
    grammar = "S -> S [0.5] | 'a' [0.5] | 'b' [0]"
    result = run("check", "g.cfg", "c.txt", "--json", "--max-length", 2, g_cfg=grammar, c_txt="a\nb\na a a")
    first, second, third = result.json["sentences"]
    assert (first["parses"], second["log_prob"], third["skipped"]) == (
        "infinite",
        None,
        "it has 3 words, and the limit is 2",
    )
    assert result.err.startswith("c.txt:3: warning: skipped")


@pytest.mark.parametrize(("suite", "status"), [("1 : tea cools\n0 : tea", 0), ("2 : tea cools", 1), ("tea", 1)])
def test_strict(run, suite, status):
    result = run("check", "g.cfg", "c.txt", "--strict", c_txt=suite)
    assert (result.status, result.err.startswith("c.txt:1: ")) == (status, status == 1)


def test_parse(run):
    result = run("parse", "g.cfg", "W w w.", "-n", 5, g_cfg="N -> N N | 'w'")
    assert "(N (N w) (N (N w) (N w)))" in result.out
    assert len(run("parse", "g.cfg", "w w w w", "--json").json["trees"]) == 3
    assert run("parse", "g.cfg", "w w x").out == "no parse; unknown: x\n(N (N w) (N w))\nx\n"


def test_lint(run):
    result = run("lint", "g.cfg", g_cfg="S -> Nuon\nNoun -> 'a'")
    assert result.status == 0
    assert "g.cfg:1: warning: Nuon is undefined: it has no rules. Did you mean Noun?" in result.out
    assert "Did you mean Noun?" in run("check", "g.cfg", "c.txt").err
    assert "unreachable" in [problem["kind"] for problem in run("lint", "g.cfg", "--json").json["problems"]]


@pytest.mark.parametrize("ranker", ["likelihood", "plausibility"])
def test_suggest(run, ranker):
    (first,) = run("suggest", "g.cfg", "c.txt", "--json", "--top", 1, "--ranker", ranker).json["hypotheses"]
    assert (
        first.items() >= {"kind": "lexical", "lhs": "V", "rhs": ["brews"], "lines": [2], "text": "V -> 'brews'"}.items()
    )
    assert first["gp"] == pytest.approx(1, abs=0.05)
    assert "V -> 'brews'" in run("suggest", "g.cfg", "c.txt", "--ranker", ranker).out
    assert run("suggest", "g.cfg", "c.txt", "--json", "--ranker", ranker, c_txt="tea cools").json == {"hypotheses": []}


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ("check gone.cfg c.txt", "gone.cfg:1: error: cannot read"),
        ("gui g.cfg gone.txt", "gone.txt:1: error: cannot read"),
        ("check c.txt g.cfg", "c.txt:1: error: the file holds no rules"),
        ("suggest g.cfg g.cfg", "g.cfg:1: error: this looks like a grammar"),
        ("suggest g.cfg c.txt --ranker best", "Usage"),
        ("check g.cfg", "g.cfg:1: error: no corpus is named"),
    ],
)
def test_bad_input_exits_with_2(run, arguments, says):
    result = run(*arguments.split())
    assert (result.status, result.out) == (2, "")
    assert result.err.startswith(says)


def without_display(*arguments, **environment):
    kept = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    command = [sys.executable, "-X", "importtime", "-m", "workbench", *arguments]
    return subprocess.run(command, env=kept | environment, capture_output=True, text=True, timeout=200)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize("environment", [{}, {"QT_QPA_PLATFORM": "none-such"}])
def test_without_a_display_the_demo_is_printed(environment, demo, demo_ranking):
    result = without_display(**environment)
    assert result.returncode == 0
    assert "The window cannot open" in result.stderr
    assert "PySide6" not in result.stderr
    assert str(demo) in result.stdout
    assert demo_ranking[0].text in result.stdout


def test_a_missing_library_is_named():
    log = "Cannot load library libqxcb.so: (libxcb-icccm.so.4: cannot open shared object file: No such file)"
    assert "libxcb-icccm.so.4" in explain_failure(log)


def test_help_loads_nothing_heavy():
    result = without_display("--help")
    assert "suggest" in result.stdout
    assert not [name for name in ("numba", "numpy", "PySide6", "matplotlib") if name in result.stderr]


def test_a_command_that_draws_nothing_loads_no_figures():
    result = without_display("lint", str(shipped.DEMO_GRAMMAR))
    assert ("numpy" in result.stderr, "matplotlib" in result.stderr) == (True, False)


def test_a_plain_grammar_loads_none_of_home_assistants_readers():
    result = without_display("check", str(shipped.DEMO_GRAMMAR), str(shipped.DEMO_CORPUS))
    assert ("loading.layout" in result.stderr, "syntax.documents" in result.stderr) == (True, False)


def test_a_suite_that_is_as_it_should_be_passes(run):
    assert (
        "The suite passes: 2 of 3" in run("check", "g.cfg", "c.txt", c_txt="tea cools\ntea steams\n* cools tea\n").out
    )
    assert "passes" not in run("check", "g.cfg", "c.txt", c_txt="tea cools\ntea brews\n* cools tea\n").out
