import errno
import os
import shutil

import pytest

import workbench as wb
from tests.support import DATA, needs_links, needs_modes, rule
from workbench.project.analysis import Inputs, analyse
from workbench.project.record import dumps_record, loads_record

SAMPLE = DATA / "project-1.workbench"


def test_version_1_is_read_whole():
    record = loads_record(SAMPLE.read_bytes(), SAMPLE)
    assert record.corpora[1].path == str(DATA / "surveys" / "2024.csv")
    assert record.tuning.options == wb.GeneratorOptions(max_daughters=None, graph_size=500)
    assert {rule("V -> 'pot'"), wb.Rule("#", (wb.Word("€"),))} < record.review.rejected
    assert record.review.notes[rule("V -> 'pot'")] == "a noun here"
    assert record.review.decisions[1].edits == (wb.Edit.add(rule("NP -> ADJ+ N")),)
    assert loads_record(dumps_record(record, SAMPLE), SAMPLE) == record


def test_all_work_moves_with_the_folder(project, tmp_path, tmp_path_factory):
    (tmp_path / "more.csv").write_text("a,b\nx y,tea cools\n")
    project.add_corpus(tmp_path / "more.csv", wb.CorpusOptions(column="b"))
    project.accept(rule("V -> 'brews'"))
    odd = [wb.Rule("S", ("''", "PRP$", ",")), wb.Rule("``", (wb.Word("'\"\\"),)), rule("N[NUM=?n] -> V[NUM=?n]")]
    project.reject(*odd)
    project.annotate(odd[0], 'two\n"lines"')
    project.mark(["Tea", "brews"], "bad")
    project.save()
    folder = shutil.copytree(tmp_path, tmp_path_factory.mktemp("elsewhere") / "copy")
    moved = wb.Project.open(folder / "p.workbench")
    assert (moved.text, moved.workspace.record.review, moved.is_modified) == (
        project.text,
        project.workspace.record.review,
        False,
    )
    assert moved.corpus_paths == [folder / "c.txt", folder / "more.csv"]
    assert str(wb.finish(analyse(Inputs.of(moved))).coverage) == "3 of 3 parse"


@needs_links
def test_paths_stay_right_through_linked_folders(project, tmp_path):
    (tmp_path / "deep" / "down").mkdir(parents=True)
    (tmp_path / "link").symlink_to(tmp_path / "deep" / "down")
    project.save_project(tmp_path / "link" / "p.workbench")
    assert wb.Project.open(tmp_path / "link" / "p.workbench").grammar_path == tmp_path / "g.cfg"


@pytest.mark.parametrize("work", [lambda p: p.reject(rule("V -> 'x'")), lambda p: p.mark(["tea"], "ignored")])
def test_rejections_and_marks_are_unsaved_until_a_project_file_has_them(project, tmp_path, work):
    loose = wb.Project(project.grammar_path)
    work(loose)
    loose.save()
    assert loose.is_modified
    with pytest.raises(wb.InputError, match="exists already"):
        loose.save_project(project.path)
    loose.save_project(tmp_path / "new.workbench")
    assert not loose.is_modified
    loose.undo()
    assert loose.is_modified


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ('"version": 1', '"version": 4, "novelty": 1', ":1: error: this project file is from a newer"),
        ('"grammar": "kitchen.cfg",', "", ":1: error: 'grammar' is missing"),
        ("kitchen.cfg", "a\\u0000", ":1: error: 'grammar' must name a file"),
        ('"column"', '"colour"', ":8: error: there is no corpus option 'colour'"),
        ("500", "5000000000", ":10: error: 'graph_size' must be from 1 to"),
        ("80", "true", ":10: error: 'max_length' must be a whole number"),
        ("V -> 'pot'", "__import__('os')", ":14: error: the decision's rule cannot be read"),
        ('    {"bad"', '<<<<<<< HEAD\n    {"bad"', ":19: error: .* unresolved merge conflict"),
        ('"see page 4"', "[" * 100_000, ":20: error: brackets are left open, or nested"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_has_its_line(old, new, says):
    with pytest.raises(wb.InputError, match=says):
        loads_record(SAMPLE.read_text("utf-8").replace(old, new).encode(), "p.workbench")


def test_a_corpus_that_has_gone_costs_no_decisions(project, tmp_path):
    (tmp_path / "c.txt").unlink()
    opened = wb.Project.open(project.path)
    assert "cannot read" in wb.finish(analyse(Inputs.of(opened))).corpus_problems[0].message
    opened.reject(rule("V -> 'x'"))
    opened.save()
    assert '"c.txt"' in project.path.read_text()


@needs_links
@needs_modes
def test_saving_follows_links_and_keeps_permissions(project, tmp_path):
    for path in project.path, project.grammar_path:
        path.rename(real := path.with_name(f"real-{path.name}")).chmod(0o640)
        path.symlink_to(real)
    project.accept(rule("V -> 'brews'"))
    project.save()
    for path in project.path, project.grammar_path:
        assert (path.is_symlink(), path.stat().st_mode & 0o777, "brews" in path.read_text()) == (True, 0o640, True)


def _full_disk(_):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(
    ("name", "stand_in", "says"), [("fsync", _full_disk, "No space"), ("access", lambda *_: False, "read-only")]
)
def test_a_failed_save_loses_nothing(project, tmp_path, monkeypatch, name, stand_in, says):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    project.accept(rule("V -> 'brews'"))
    with monkeypatch.context() as patch, pytest.raises(wb.InputError, match=says):
        patch.setattr(os, name, stand_in)
        project.save()
    assert ({path: path.read_bytes() for path in tmp_path.iterdir()}, project.is_modified) == (before, True)
    project.save(tmp_path / "other.cfg")
    assert "brews" in wb.Project.open(project.path).text


def test_no_file_of_the_project_is_saved_over_another(project):
    for save, path in (project.save, project.corpus_paths[0]), (project.save_project, project.grammar_path):
        before = path.read_bytes()
        with pytest.raises(wb.InputError, match="would replace another"):
            save(path, overwrite=True)
        assert path.read_bytes() == before


@needs_links
def test_a_treebank_is_a_grammar_that_is_never_saved_over(tmp_path):
    trees = shutil.copy(DATA / "tiny.mrg", tmp_path / "trees.txt")
    (tmp_path / "link").symlink_to(trees)
    project = wb.Project(trees)
    assert wb.loads_grammar(project.text).rules == wb.load_grammar(trees).rules
    project.accept(rule("NN -> 'samovar'"))
    for path in None, trees, tmp_path / "link":
        with pytest.raises(wb.InputError, match="this is a treebank"):
            project.save(path, overwrite=True)
    project.save(tmp_path / "rules.pcfg")
    assert trees.read_bytes() == (DATA / "tiny.mrg").read_bytes()
    assert "samovar" in wb.load_grammar(project.grammar_path).words


def test_a_mark_parses_nothing_again(project):
    first = wb.finish(analyse(Inputs.of(project)))
    project.mark(["tea", "brews"], "ignored")
    second = wb.finish(analyse(Inputs.of(project), first))
    assert second.coverage.parses[0] is first.coverage.parses[0]
    assert (len(first.ranking) > 0, len(second.ranking)) == (True, 0)
    project.undo()
    assert list(wb.finish(analyse(Inputs.of(project), second)).ranking) == list(first.ranking)
