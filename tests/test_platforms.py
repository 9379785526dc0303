"""What must hold on Windows and on other processors, as far as any system can check it."""

import ast
import io
import os
import re
import sys
from types import SimpleNamespace

import pytest
import typer.core

from tests.support import ROOT
from workbench.cli import main


class Terminal(io.TextIOWrapper):
    def isatty(self):
        return True


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    (tmp_path / "g.cfg").write_text("S -> 'чай' Глагол", encoding="utf-8")
    (tmp_path / "c.txt").write_text("чай остыл", encoding="utf-8")


def output_under_cp1252(monkeypatch, kind):
    streams = [kind(io.BytesIO(), encoding="cp1252", write_through=True) for _ in range(2)]
    monkeypatch.setattr(sys, "stdout", streams[0])
    monkeypatch.setattr(sys, "stderr", streams[1])
    with pytest.raises(SystemExit, match="0"):
        main(["check", "g.cfg", "c.txt"])
    return [stream.buffer.getvalue().decode() for stream in streams]


@pytest.mark.parametrize("setting", ["", ":replace"])
def test_redirected_output_is_utf8(files, monkeypatch, setting):
    monkeypatch.setenv("PYTHONIOENCODING", setting)
    out, err = output_under_cp1252(monkeypatch, io.TextIOWrapper)
    assert ("остыл" in out, "Глагол" in err) == (True, True)


@pytest.mark.parametrize(("kind", "setting"), [(Terminal, ""), (io.TextIOWrapper, "cp1252")])
def test_a_terminal_s_encoding_and_the_user_s_are_kept(files, monkeypatch, kind, setting):
    monkeypatch.setenv("PYTHONIOENCODING", setting)
    assert "\\u043e\\u0441" in output_under_cp1252(monkeypatch, kind)[0]


def test_a_star_is_not_expanded_on_windows(files, monkeypatch, tmp_path):
    for module in typer.core, sys.modules["workbench.cli"]:
        monkeypatch.setattr(module, "os", SimpleNamespace(**vars(os) | {"name": "nt"}), raising=False)
    for variable in "HOME", "USERPROFILE":
        monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.setattr(sys, "argv", ["workbench", "check", "~/g.cfg", "c.txt", "--sheet", "*"])
    with pytest.raises(SystemExit, match="0"):
        main()


def unstable_sorts(source):
    """The lines that call one of numpy's sorts without asking for a stable one. Partitions have no stable kind."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name | ast.Attribute):
            last = node.func.id if isinstance(node.func, ast.Name) else node.func.attr
            name = ast.unparse(node.func) if last.endswith(("sort", "partition")) else ""  # unparsing is slow
            is_sort = name.endswith(("argsort", "argpartition")) or name in ("np.sort", "np.partition")
            if is_sort and "kind='stable'" not in map(ast.unparse, node.keywords):
                yield node.lineno


def test_sorts_break_ties_alike_on_every_processor():
    sample = 'np.argsort(a)\na.argpartition(2)\nnp.sort(a, kind="heapsort")\nnp.argsort(a, kind="stable")\nrows.sort()'
    assert list(unstable_sorts(sample)) == [1, 2, 3]
    paths = sorted((ROOT / "workbench").rglob("*.py"))
    assert [f"{path}:{line}" for path in paths for line in unstable_sorts(path.read_bytes())] == []


def unsafe_repeats(source):
    """The lines where a group that is not atomic is repeated possessively.

    Up to Python 3.11.4, such a group keeps what its last, failed turn had read. `(?>…)*+` means the same, and is right.
    """
    opened = []
    for sign in re.finditer(r"\\.|\[(?:\\.|[^\]\n])*\]|(\((?:\?>)?)|(\))((?:[*+?]|\{\S*?\})\+)?", source):
        if sign[1]:
            opened.append(sign[1])
        elif sign[2] and (opened.pop() if opened else "") != "(?>" and sign[3]:
            yield source.count("\n", 0, sign.start()) + 1


def test_expressions_avoid_the_fault_of_early_pythons():
    sample = ["(?:a|/(?!/))*+", "(?>a|(?:b[)]))*+", "(a){0,2}+", r"a*+\)++(?:b)*", "(?:(?>a)b)?+"]
    assert list(unsafe_repeats("\n".join(sample))) == [1, 3, 5]
    paths = sorted((ROOT / "workbench").rglob("*.py"))
    assert [f"{path}:{line}" for path in paths for line in unsafe_repeats(path.read_text("utf-8"))] == []


NEEDS = {
    "SIGKILL": "needs_signals",
    "send_signal": "needs_signals",
    "symlink_to": "needs_links",
    "symlink": "needs_links",
    "chmod": "needs_modes",
    "st_mode": "needs_modes",
    "mkfifo": "needs_fifos",
}


def test_tests_that_need_posix_are_marked():
    unmarked = []
    for path in sorted((ROOT / "tests").rglob("test_*.py")):
        for test in ast.parse(path.read_bytes()).body:
            if isinstance(test, ast.FunctionDef) and test.name.startswith("test_"):
                used = {NEEDS.get(node.attr) for node in ast.walk(test) if isinstance(node, ast.Attribute)} - {None}
                unmarked += [(test.name, mark) for mark in used - set(map(ast.unparse, test.decorator_list))]
    assert unmarked == []
