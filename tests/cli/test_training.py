import math
import signal
import subprocess
import sys
from pathlib import Path

import nltk
import pytest

import workbench as wb
from tests.support import needs_signals
from workbench import shipped
from workbench.cli import interrupts
from workbench.execution.jit import Deferred


def test_train_writes_the_users_file_with_weights(run):
    Path("g.cfg").write_bytes(b"# mine\r\nS -> N V\r\nN -> 'tea'\r\nV -> 'cools' | 'steams'\r\n")
    result = run("train", "g.cfg", "c.txt", "-o", "out.pcfg", "--prior", 0, "--iterations", 1, "--json")
    assert result.json.items() >= {"method": "em", "log_likelihood": [math.log(0.5), 0], "skipped": 1}.items()
    assert (
        Path("out.pcfg").read_bytes()
        == b"# mine\r\nS -> N V [1.0]\r\nN -> 'tea' [1.0]\r\nV -> 'cools' [1.0] | 'steams' [0.0]\r\n"
    )


@pytest.mark.parametrize("method", ["em", "online-em", "hola", "span", "prespan"])
def test_the_last_likelihood_belongs_to_the_output(run, method):
    arguments = "train", "g.cfg", "c.txt", "-o", "out.pcfg", "--method", method, "--iterations", 5
    last = run(*arguments, "--json").json["log_likelihood"][-1]
    assert run("check", "out.pcfg", "c.txt", "--json").json["sentences"][0]["log_prob"] == pytest.approx(last, abs=1e-9)
    nltk.PCFG.fromstring(Path("out.pcfg").read_text())
    assert "Wrote out.pcfg" in run(*arguments).out


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ("none.txt -o out", "none.txt:1: error: none of 1 sentence has a parse"),
        ("none.txt -o out --method hola", "none.txt:1: error: none of 1 sentence has a parse"),
        ("c.txt -o gone/out", "gone/out:1: error: cannot write"),
        ("c.txt -o c.txt", "c.txt:1: error: the output would replace"),
        ("c.txt -o out --method span --tagger", "need EM"),
        ("c.txt -o out --held-out 1", "held-out share"),
    ],
)
def test_nothing_is_written_when_training_cannot_be_done(run, arguments, says):
    result = run("train", "g.cfg", *arguments.split(), none_txt="cools tea")
    assert (result.status, says in result.err, Path("out").exists()) == (2, True, False)


@needs_signals
def test_an_interrupt_leaves_the_old_file(tmp_path):
    (tmp_path / "out.pcfg").write_text("old")
    (tmp_path / "c.txt").write_text("# a comment, whose warning shows that training has begun\ny\n")
    line = [sys.executable, "-m", "workbench", "train", shipped.GRAMMARS / "ambiguous.pcfg", "c.txt", "-o", "out.pcfg"]
    with subprocess.Popen(
        [*line, "--method=span", "--iterations=99999999"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130
    assert ((tmp_path / "out.pcfg").read_text(), len(list(tmp_path.iterdir()))) == ("old", 2)


def test_generate(run):
    lines = run("generate", "g.cfg", "-n", 30, "--seed", 1).out
    assert (len(lines.splitlines()), set(lines.splitlines())) == (30, {"tea cools", "tea steams"})
    assert (
        lines
        == run("generate", "g.cfg", "-n", 30, "--seed", 1).out
        != run("generate", "g.cfg", "-n", 30, "--seed", 2).out
    )
    assert (
        "did not end within 200 words" in run("generate", "g.cfg", "--seed", 1, g_cfg="S -> S S [0.9] | 'a' [0.1]").err
    )
    assert run("generate", "g.cfg", g_cfg="S -> S S").status == 2


def test_a_folder_of_trees_is_a_grammar(run):
    for name, tree in ("00/a.mrg", "(S (N tea) (V cools))"), ("01/b.mrg", "(S (N tea) (V brews))"):
        Path("trees", name).parent.mkdir(parents=True)
        Path("trees", name).write_text(f"( {tree} )\n")
    assert [each["log_prob"] for each in run("check", "trees", "c.txt", "--json").json["sentences"]] == [
        pytest.approx(math.log(0.5))
    ] * 2
    assert run("train", "trees", "c.txt", "-o", "out.pcfg").status == 0
    assert wb.load_grammar("out.pcfg").words == {"tea", "cools", "brews"}
    Path("texts").mkdir()
    assert "it is a folder" in run("check", "texts", "c.txt").err


@needs_signals
def test_an_interrupt_inside_an_import_has_the_usual_status(tmp_path):
    (tmp_path / "numba.py").write_text("exec('raise KeyboardInterrupt')")
    (tmp_path / "c.txt").write_text("y\n")
    line = [sys.executable, "-m", "workbench", "train", shipped.GRAMMARS / "ambiguous.pcfg", "c.txt", "-o", "out.pcfg"]
    result = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (result.returncode, "Traceback" in result.stderr) == (130, False)


@needs_signals
def test_an_interrupt_that_a_finaliser_swallows_still_ends_the_command(tmp_path):
    (tmp_path / "c.txt").write_text("y\n")
    program = """
import signal, workbench.cli

class Doomed:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)
        len("and on")

signal.signal(signal.SIGINT, signal.default_int_handler)
application = workbench.cli.application
workbench.cli.application = lambda word: Doomed() and application(word)
workbench.cli.main()
"""
    line = [sys.executable, "-c", program, "train", shipped.GRAMMARS / "ambiguous.pcfg", "c.txt", "-o", "out.pcfg"]
    result = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr.strip(), (tmp_path / "out.pcfg").exists()) == (130, "", False)


def test_an_interrupt_waits_until_a_kernel_has_returned(monkeypatch):
    monkeypatch.setattr(interrupts, "_is_interrupted", False)
    kernel = Deferred(abs, lambda: lambda: interrupts._interrupt(signal.SIGINT, sys._getframe()))
    kernel()
    for again in interrupts.stop_if_interrupted, kernel:
        with pytest.raises(KeyboardInterrupt):
            again()


def test_a_command_without_steps_still_reports_an_interrupt(run, monkeypatch):
    monkeypatch.setattr(interrupts, "_is_interrupted", True)
    assert run("convert", "g.cfg", "-o", "out.gram").status == 130
