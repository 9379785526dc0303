"""An edit that makes a file: it is saved, undone, recovered and patched like any other."""

import shutil
import subprocess

import pytest

import workbench as wb
from workbench import shipped
from workbench.cli import main
from workbench.project.external_changes import grammar_revision
from workbench.project.recovery import Snapshot

NEW = "sentences/en/Sing/default.yaml"


@pytest.fixture
def home(tmp_path):
    return shutil.copytree(shipped.GRAMMARS / "home_assistant", tmp_path / "my home")


@pytest.fixture
def project(home):
    project, said = wb.Project(home / "sentences/en"), wb.Sentence(("sing", "a", "song"), 1, gold="Sing", must_fit=True)
    first = wb.suggest(wb.check(wb.load_grammar(home / "sentences/en"), wb.Corpus((said,))))[0]
    assert [(each.file, each.old) for each in project.changes(first)] == [(str(home / NEW), ())]
    project.accept(first)
    return project


def test_only_saving_makes_it_and_undoing_takes_it_away(project, home):
    assert (project.is_modified, (home / NEW).exists(), "+language" in project.diff()) == (True, False, True)
    assert grammar_revision(project) is None
    project.save()
    assert wb.Parser(wb.load_grammar(home / "sentences/en")).parse("sing a song").winner == "Sing"
    assert (project.is_modified, grammar_revision(project)) == (False, None)
    project.undo()
    project.save()
    assert ((home / NEW).exists(), project.is_modified, grammar_revision(project)) == (False, False, None)
    project.redo()
    project.save()
    assert "sing a song" in (home / NEW).read_text("utf-8")


def test_undone_before_saving_it_leaves_nothing(project, home):
    project.undo()
    assert not project.is_modified
    project.save()
    assert not (home / NEW).parent.exists()


def test_it_never_replaces_a_file_that_has_appeared(project, home):
    (home / NEW).parent.mkdir()
    (home / NEW).write_text("theirs", "utf-8")
    with pytest.raises(wb.InputError):
        project.save()
    assert (home / NEW).read_text("utf-8") == "theirs"


def test_it_outlives_a_crash(project, home, tmp_path):
    Snapshot.of(project).write(tmp_path / "recovery.json")
    Snapshot.read(tmp_path / "recovery.json").restore().save()
    assert "sing a song" in (home / NEW).read_text("utf-8")


def test_a_file_that_was_deleted_outside_stays_away(project, home):
    (gone := home / "sentences/en/HassLightSet/name_color.yaml").unlink()
    project.save()
    assert ((home / NEW).exists(), gone.exists()) == (True, False)


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
@pytest.mark.parametrize("place", [".", "sentences", ".."])
def test_git_applies_the_patch_wherever_it_was_made(home, tmp_path, monkeypatch, capsysbinary, place):
    subprocess.run(["git", "init", "-q", tmp_path], check=True)
    (corpus := tmp_path / "c.csv").write_text("text,intent\nsing a song,Sing\nflip on the desk fan,HassTurnOn\n")
    monkeypatch.chdir(home / place)
    with pytest.raises(SystemExit):
        main(["suggest", str(home / "sentences/en"), str(corpus), "--gold", "--patch", "--top", "2"])
    subprocess.run(["git", "apply"], input=capsysbinary.readouterr().out, cwd=tmp_path, check=True)
    grammar = wb.load_grammar(home / "sentences/en")
    assert wb.check(grammar, wb.load_corpus(corpus, grammar, gold=True)).accepted == 2
