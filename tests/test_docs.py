"""The manual's examples, run in a folder that has the shipped files."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import workbench as wb
from tests.support import ROOT
from workbench.cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name in "grammars", "sample_corpora":
        shutil.copytree(ROOT / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)


@pages_with("python")
def test_python_examples(page, demo):
    trees = [f"{parse.best}\n" for parse in demo if parse.parsed]
    for name, part in ("train", trees[:100]), ("dev", trees[100:120]), ("test", trees[120:130]):
        Path(f"{name}.ptb").write_text("".join(part), "utf-8")
    exec("\n".join(blocks(page, "python")), {})


@pages_with("console")
def test_commands_print_what_is_shown(page, capsys):
    for example in "".join(blocks(page, "console")).split("$ ")[1:]:
        command, *shown = example.splitlines()
        with pytest.raises(SystemExit) as stop:
            main(shlex.split(command)[1:])
        printed = "".join(capsys.readouterr())
        assert (stop.value.code, [line for line in shown if line not in printed]) == (0, []), printed


def test_the_grammar_and_lesson_examples():
    notation, weights = map(wb.loads_grammar, blocks(ROOT / "docs/grammars.md", "text"))
    assert (len(notation.rules), weights.probabilities) == (8, (0.7, 0.3, 1))
    Path("l.toml").write_text(blocks(ROOT / "docs/lessons.md", "toml")[0], "utf-8")
    assert wb.load_lesson("l.toml").run()[-1].text == "There are 2 trees."


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings]


@pytest.mark.parametrize(
    ("page", "block", "notation"), [("dialects", 0, "textbook"), ("jsgf", 0, "jsgf"), ("jsgf", 1, "srgs-abnf")]
)
def test_the_examples_of_other_notations(page, block, notation):
    grammar = wb.loads_grammar(blocks(ROOT / f"docs/{page}.md", "text")[block])
    assert (grammar.notation, wb.lint(grammar)) == (notation, [])
