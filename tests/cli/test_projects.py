import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import workbench as wb
from tests.support import DATA, rule
from workbench.cli import gui
from workbench.corpus import stream as corpus_stream


@pytest.fixture
def project(run):
    Path("d.csv").write_text("a,b\nx y,tea boils\nx y,cools tea\n")
    project = wb.Project("g.cfg", "c.txt")
    project.add_corpus("d.csv", wb.CorpusOptions(column="b"))
    project.reject(rule("V -> 'brews'"))
    project.mark(["cools", "tea"], "bad")
    project.save_project("p.workbench")
    return project


def test_commands_honour_a_projects_corpora_marks_and_rejections(run, project):
    sentences = run("check", "p.workbench", "--json").json["sentences"]
    assert [(Path(s["file"]).name, s["line"]) for s in sentences[1:3]] == [("c.txt", 2), ("d.csv", 2)]
    assert (sentences[3]["expected"], sentences[3]["as_expected"]) == (False, True)
    texts = [each["text"] for each in run("suggest", "p.workbench", "--json").json["hypotheses"]]
    assert ("V -> 'boils'" in texts, "V -> 'brews'" in texts) == (True, False)
    before = Path("p.workbench").read_bytes()
    assert run("acquire", "p.workbench", "-o", "new.cfg").status == 0
    assert "V -> 'brews'" not in Path("new.cfg").read_text()
    assert len(run("compare", "new.cfg", "p.workbench", "--json").json["lost"]) == 1
    assert run("train", "p.workbench", "-o", "new.cfg", "--json").json["skipped"] == 2
    assert [run(*line.split()).status for line in ("lint p.workbench", "parse p.workbench tea")] == [0, 0]
    assert Path("p.workbench").read_bytes() == before


def test_settings_hold_unless_a_flag_overrides_them(run, project):
    project.workspace.tuning = replace(project.workspace.tuning, max_length=1)
    project.save()
    assert run("check", "p.workbench", "--json").json["parsed"] == 0
    assert run("check", "p.workbench", "--json", "--max-length", 9).json["parsed"] == 1


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("check g.cfg p.workbench", "this is a project, not a corpus"),
        ("train p.workbench -o p.workbench", "would replace this input"),
        ("acquire p.workbench -o d.csv", "would replace this input"),
        ("train tiny.mrg c.txt -o tiny.mrg", "would replace this input"),
    ],
)
def test_files_in_the_wrong_place_stay_intact(run, project, line, says):
    shutil.copy(DATA / "tiny.mrg", ".")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = run(*line.split())
    assert (result.status, says in result.err) == (2, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_folders_sentences_are_named_by_file(run):
    Path("texts/sub").mkdir(parents=True)
    Path("texts/a.txt").write_text("tea cools\n")
    Path("texts/sub/a.txt").write_text("\ntea brews\n")
    result = run("check", "g.cfg", "texts", "--strict")
    assert ("\nsub/a.txt:2 " in result.out, result.err) == (True, "texts/sub/a.txt:2: unknown: brews\n")
    assert "lines sub/a.txt:2" in run("suggest", "g.cfg", "texts").out
    best = run("suggest", "g.cfg", "texts", "--json").json["hypotheses"][0]
    assert best["places"] == [{"file": "texts/sub/a.txt", "line": 2}]


def test_online_training_streams_with_the_same_result(run, monkeypatch):
    line = "train", "g.cfg", "c.txt", "--method", "online-em", "--iterations", 2, "--json", "-o"
    loaded = run(*line, "loaded.pcfg", c_txt="Tea cools.\ntea steams\ntea cools\n*tea steams\n" * 20)
    monkeypatch.setattr(corpus_stream, "_LEAST_SIZE", 10)
    monkeypatch.setattr(wb, "load_corpus", None, raising=False)
    assert run(*line, "streamed.pcfg") == loaded
    assert Path("streamed.pcfg").read_text() == Path("loaded.pcfg").read_text()


def test_gui_opens_a_project(run, project, monkeypatch):
    opened = []
    monkeypatch.setattr(gui, "why_no_window", lambda: None)
    monkeypatch.setattr(gui, "_open_window", lambda project, _: opened.append(project))
    assert run("gui", "p.workbench").status == 0
    assert (opened[0].path, opened[0].rejected, opened[0].is_modified) == (project.path, project.rejected, False)


def test_the_report_has_a_projects_decisions_notes_and_files(run, project):
    project.annotate(rule("V -> 'brews'"), "only <coffee> brews")
    project.save()
    assert run("report", "p.workbench", "-o", "r.html", "--json").json == {"output": "r.html", "total": 4, "parsed": 1}
    page = Path("r.html").read_text("utf-8")
    for text in "only &lt;coffee&gt; brews", "d.csv:2", "Trellis EM", "boils":
        assert text in page


def test_the_report_needs_no_parse_and_replaces_no_input(run):
    assert run("report", "g.cfg", "n.txt", "-o", "r.html", n_txt="cools tea\n").status == 0
    assert "No training has been run." in Path("r.html").read_text("utf-8")
    for name in "g.cfg", "c.txt":
        before = Path(name).read_bytes()
        assert (run("report", "g.cfg", "c.txt", "-o", name).status, Path(name).read_bytes()) == (2, before)


def test_a_grammar_of_several_files_is_written_to_a_folder(run):
    Path("g").mkdir()
    files = {"g/a_cfg": "S -> N V  # top\n", "g/b_cfg": "N -> 'tea'\nV -> 'cools' | 'steams'\n"}
    assert "needs a folder" in run("train", "g", "c.txt", "-o", "out.pcfg", **files).err
    trained = run("train", "g", "c.txt", "-o", "out", "--prior", 0)
    assert ("Wrote out" in trained.out, "out/a.cfg:1: warning: NLTK refuses" in trained.err) == (True, True)
    assert (Path("out/a.cfg").read_text(), Path("g/a.cfg").read_text()) == ("S -> N V [1.0]  # top\n", files["g/a_cfg"])
    assert run("acquire", "g", "c.txt", "-o", "more", c_txt="tea brews\n" * 3).status == 0
    assert run("check", "more", "c.txt", "--strict").status == 0
    assert "would replace this input" in run("report", "g", "c.txt", "-o", "g/b.cfg", "--iterations", 0).err


def test_no_command_takes_a_corpus_for_the_grammar_or_the_output(run):
    run("--version", other_txt="tea cools\n")
    for line in (
        "gui c.txt",
        "gui c.txt g.cfg",
        "train c.txt g.cfg -o c.txt",
        "train g.cfg c.txt -o other.txt",
        "acquire g.cfg . -o other.txt",
    ):
        outcome = run(*line.split())
        assert (outcome.status, outcome.err.split(":")[0]) == (2, "other.txt" if "other" in line else "c.txt")
    assert (Path("c.txt").read_text(), Path("other.txt").read_text()) == ("tea cools\ntea brews\n", "tea cools\n")


def test_a_project_keeps_gold_options_labels_and_added_sentences(run, monkeypatch):
    opened = []
    monkeypatch.setattr("workbench.cli.gui.why_no_window", lambda: None)
    monkeypatch.setattr("workbench.cli.gui._open_window", lambda project, _: opened.append(project))
    files = {"g_cfg": "S -> A | B\nA -> 'a'\nB -> 'b'\n", "c_csv": "text,aim\na,B\nb,B\n"}
    run("gui", "g.cfg", "c.csv", "--gold", "--column", "text", "--label-column", "aim", **files)
    (project,) = opened
    project.save_project("p.workbench")
    assert [each["as_expected"] for each in run("check", "p.workbench", "--json").json["sentences"]] == [False, True]
    project.label(["a"], "A")
    project.mark_bad(["a", "b"])
    project.save()
    checked = run("check", "p.workbench", "--strict", "--json")
    assert (checked.status, checked.json["sentences"][2]["tokens"]) == (0, ["a", "b"])
