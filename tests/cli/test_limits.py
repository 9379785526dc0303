"""Each limit is passed by far, in a process whose memory and processor time are capped."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

CAPPED = """
import resource, sys
from workbench.cli import main
resource.setrlimit(resource.RLIMIT_DATA, (2**30 * 2,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (120, 120))
for line in sys.argv[1:]:
    try:
        main(line.split())
    except SystemExit as stop:
        print("status", stop.code, file=sys.stderr)
"""


def nested_rule(depth):
    return "S -> " + "(" * depth + "'tea'" + " 'cools'?)+" * depth


def nested_tree(depth):
    return "(S " * depth + "(N tea)" + ")" * depth


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")
def test_past_each_limit_comes_a_refusal(run, demo_ranking):
    files = {
        "rule.cfg": nested_rule(100_000),
        "features.fcfg": "S" + "[A=" * 100_000 + "b" + "]" * 100_000 + " -> 'a'",
        "deep.mrg": nested_tree(300_000),
        "deep.jsonl": '{"a":' * 300_000,
        "deep.workbench": "[" * 300_000,
        "long.txt": "tea " * 300_000 + "\ntea cools\n",
        "dense.cfg": "S -> S S | 'tea'\nT -> S",
        "dense.txt": "tea " * 12 + "new " + "tea " * 12,
    }
    for name, text in files.items():
        Path(name).write_text(text)
    with Path("huge.txt").open("wb") as file:
        file.truncate(10**10)
    cases = {
        "lint rule.cfg": "WORKBENCH_MAX_RULE_NESTING\nstatus 2",
        "lint features.fcfg": "nested more than 100 deep\nstatus 2",
        "lint deep.mrg": "WORKBENCH_MAX_NESTING\nstatus 2",
        "check g.cfg deep.mrg": "WORKBENCH_MAX_NESTING\nstatus 2",
        "check g.cfg deep.jsonl": "WORKBENCH_MAX_NESTING\nstatus 2",
        "check deep.workbench": "WORKBENCH_MAX_NESTING\nstatus 2",
        "lint huge.txt": "WORKBENCH_MAX_MEGABYTES\nstatus 2",
        "check g.cfg huge.txt": "WORKBENCH_MAX_MEGABYTES\nstatus 2",
        "suggest dense.cfg dense.txt --graph-size 200001": "status 2",
        "suggest dense.cfg dense.txt --graph-size 20000": "status 0",
        "suggest dense.cfg dense.txt --graph-size 200000 --max-defects 50": "split the corpus\nstatus 2",
        "check g.cfg long.txt --json": "300000 words, and the limit is 500\nstatus 0",
    }
    result = subprocess.run([sys.executable, "-c", CAPPED, *cases], capture_output=True, text=True)
    rest = result.stderr
    for line, ending in cases.items():
        said, status, rest = rest.partition(ending)
        assert status and "status" not in said, (line, result.stderr[-2000:])
    assert json.loads(result.stdout.splitlines()[-1])["parsed"] == 1


@pytest.mark.parametrize(
    ("variable", "value", "grammar"),
    [
        ("WORKBENCH_MAX_RULE_NESTING", "100", nested_rule(100)),
        ("WORKBENCH_MAX_NESTING", "5000", nested_tree(4000)),
    ],
    ids=["rule", "tree"],
)
def test_nesting_can_be_raised(run, monkeypatch, variable, value, grammar):
    line = "train", "deep.txt", "c.txt", "-o", "out.cfg", "--iterations", 1
    assert variable in run(*line, deep_txt=grammar, c_txt="tea\n").err
    monkeypatch.setenv(variable, value)
    assert (run(*line).status, run("check", "out.cfg", "c.txt", "--json").json["parsed"]) == (0, 1)


def test_sentence_length_can_be_raised_for_training_too(run):
    line = "train", "g.cfg", "c.txt", "-o", "out.cfg", "--iterations", 1, "--json"
    assert run(*line, g_cfg="S -> 'a' | 'b' S", c_txt="a\n" + "b " * 510 + "a\n").json["skipped"] == 1
    assert run(*line, "--max-length", 600).json["skipped"] == 0


def test_a_count_of_thousands_of_digits_is_refused(run):
    rules = "".join(f"R{n + 1} -> R{n}? R{n}?\n" for n in range(30)) + "R0 -> 'a' | 'b'\n"
    result = run("count", "g.cfg", g_cfg="S -> R30\n" + rules)
    assert (result.status, "thousands of digits" in result.err) == (2, True)


def test_a_permutation_of_many_items_is_repaired(run):
    words = [f"w{n}" for n in range(8)]
    grammar = f"language: en\nintents: {{A: {{data: [sentences: ['({';'.join(words)})']]}}}}"
    assert "w0 [zz];w1" in run("suggest", "g.yaml", "c.txt", g_yaml=grammar, c_txt="w0 zz " + " ".join(words[1:])).out
