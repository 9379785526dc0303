import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.cli.test_commands import without_display
from tests.figures.test_export import svg_texts
from tests.support import DATA
from workbench.figures.pages import Sheet

LESSON = DATA / "lesson-2.toml"
ODD = "S -> W W\nW -> '$x_1$' | '\\end{x}%'"


@pytest.fixture
def sheets(monkeypatch):
    """The text of each page that is drawn."""
    texts, draw = [], Sheet.figure
    monkeypatch.setattr(Sheet, "figure", lambda self: texts.append(" ".join(x.text for x in self.lines)) or draw(self))
    return texts


def pages(name):
    return len(re.findall(rb"/Type /Page\b", Path(name).read_bytes()))


def test_lessons_are_listed_and_printed(run):
    assert "earley" in [each["name"] for each in run("lesson", "--json").json["lessons"]]
    (step,) = run("lesson", "chart", "--grammar", "g.cfg", "--sentence", "tea steams", "--step", 4, "--json").json[
        "steps"
    ]
    assert (step["rules"], step["exercise"]["answer"]) == (["S -> N V"], "S")


def test_slides_have_a_page_for_each_step_and_a_worksheet_its_answers_apart(run, sheets):
    assert run("lesson", LESSON, "--slides", "s.pdf", "--worksheet", "w.pdf").out == "Wrote s.pdf\nWrote w.pdf\n"
    assert (pages("s.pdf"), pages("w.pdf")) == (1 + 5, 2)
    title, *slides, questions, answers = sheets
    assert "Cells combine." in title
    assert ["4 / 5" in slide and "S → N V joins" in slide for slide in slides] == [False, False, False, True, False]
    assert ("3. Which categories" in questions, "joins" in questions, "3. S S → N V joins" in answers) == (
        True,
        False,
        True,
    )


def test_figures_need_neither_a_display_nor_qt(tmp_path):
    result = without_display("lesson", str(LESSON), "--step", "4", "--figures", str(tmp_path / "f"))
    assert (result.returncode, "PySide6" in result.stderr) == (0, False)
    assert sorted(path.name for path in (tmp_path / "f").iterdir()) == ["04-1.svg", "04-2.svg", "04-grammar.svg"]


def test_parse_draws_trees_and_the_chart(run):
    arguments = "-o", "t.svg", "-o", "t.pdf", "-n", 2, "--chart", "c.svg", "--json"
    done = run("parse", "g.cfg", "$x$ $x$ $x$", "--tokenized", *arguments, g_cfg="S -> S S | '$x$'")
    assert done.json["written"] == ["t.svg", "t.pdf", "t-2.svg", "t-2.pdf", "c.svg"]
    assert Path("t.svg").read_bytes() != Path("t-2.svg").read_bytes()
    assert [svg_texts(Path(name).read_bytes()).count("S") for name in ("t.svg", "c.svg")] == [5, 6]
    assert svg_texts(Path("c.svg").read_bytes()).count("$x$") == 3


def test_parse_draws_fragments_and_can_leave_out_features(run):
    for flag, shown in ("--features", "{A[N=sg]}"), ("--no-features", "{A}"):
        run("parse", "f.fcfg", "a", "-o", "t.tex", flag, f_fcfg="S -> A A\nA[N=sg] -> 'a'")
        assert shown in Path("t.tex").read_text()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_latex_compiles(run):
    if not subprocess.run(["kpsewhich", "forest.sty"], capture_output=True).stdout:
        pytest.skip("needs LaTeX's forest package")
    run("parse", "g.cfg", "$x_1$ \\end{x}%", "--tokenized", "-o", "tree.tex", "--chart", "chart.tex", g_cfg=ODD)
    run("lesson", "earley", "--step", 2, "--figures", ".", "--format", "tex")
    body = "".join(f"\\input{{{name}}}" for name in ("tree", "chart", "02-1"))
    Path("all.tex").write_text(
        f"\\documentclass{{article}}\\usepackage{{forest}}\\begin{{document}}{body}\\end{{document}}"
    )
    done = subprocess.run(
        ["pdflatex", "-draftmode", "-interaction=nonstopmode", "all.tex"], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ("lesson early", "early:1: error: there is no such file or lesson. The lessons are chart, earley"),
        ("lesson chart --step 99", "the steps run from 1 to 18"),
        ("lesson chart --slides c.txt", "must end in .pdf"),
        ("lesson chart --slides gone/s.pdf", "gone/s.pdf:1: error: cannot write"),
        ("lesson chart --grammar bad.cfg", "bad.cfg:2: error:"),
        ("lesson viterbi --sentence dogs --worksheet w.pdf", "gives no exercise"),
        ("parse g.cfg tea -o c.txt", "c.txt:1: error: a picture's name must end in"),
    ],
)
def test_bad_input_is_refused(run, arguments, says):
    done = run(*arguments.split(), bad_cfg="S -> A\nA -> 'a")
    assert (done.status, says in done.err, Path("c.txt").read_text()[:3]) == (2, True, "tea"), done.err
