import shutil

import pytest

import workbench as wb
from tests.support import DATA, rule
from workbench.project.external_changes import grammar_revision, record_revision, reload_corpora
from workbench.project.merging import merge_texts
from workbench.project.recovery import Snapshot


@pytest.mark.parametrize(
    ("mine", "theirs", "merged"),
    [
        ("a x b c", "a b c y", "a x b c y"),
        ("a x b c", "a y b c", "a x y b c"),
        ("a x b c", "a x b", "a x b"),
        ("a x c", "a y c", None),
        ("a c", "a y c", None),
    ],
)
def test_merging_lines(mine, theirs, merged):
    result = merge_texts(*(text.replace(" ", "\n") for text in ("a b c", mine, theirs)))
    assert result == (merged and merged.replace(" ", "\n"))


def test_without_changes_here_the_file_is_reloaded_and_undo_brings_the_old_one_back(project):
    before = project.text
    assert grammar_revision(project) is None
    project.grammar_path.write_text("S -> 'theirs'\n")
    assert grammar_revision(project).resolve() == []
    assert (project.text, project.is_modified) == ("S -> 'theirs'\n", False)
    project.undo()
    assert project.text == before


@pytest.mark.parametrize(("side", "kept", "copied"), [("mine", "mine", "theirs"), ("theirs", "theirs", "mine")])
def test_the_side_that_is_not_chosen_is_kept_in_a_copy(project, side, kept, copied):
    project.edit("S -> 'mine'\n")
    project.grammar_path.write_text("S -> 'theirs'\n")
    revision = grammar_revision(project)
    assert (revision.conflicts, revision.can_merge) == ([project.grammar_path], False)
    (copy,) = revision.resolve(side)
    project.save()
    assert (project.grammar_path.read_text(), copy.read_text()) == (f"S -> '{kept}'\n", f"S -> '{copied}'\n")


def test_the_work_of_two_windows_is_merged(project):
    other = wb.Project.open(project.path)
    for each, word in (project, "pot"), (other, "cup"):
        each.accept(rule(f"N -> '{word}'"))
        each.reject(rule(f"V -> '{word}'"))
        each.mark([word], "bad")
    other.save()
    with pytest.raises(wb.InputError, match="another program"):
        project.save()
    grammar_revision(project).resolve("both")
    record_revision(project).resolve("both")
    project.save()
    both = wb.Project.open(project.path)
    assert {"pot", "cup"} < wb.loads_grammar(both.text).words
    assert (len(both.decisions), set(both.marks)) == (4, {"pot", "cup"})


def test_contradicting_decisions_are_not_merged(project):
    other = wb.Project.open(project.path)
    other.mark(["tea"], "bad")
    other.save()
    project.mark(["tea"], "ignored")
    revision = record_revision(project)
    assert not revision.can_merge
    (copy,) = revision.resolve("theirs")
    assert (project.marks, wb.Project.open(copy).marks) == ({"tea": "bad"}, {"tea": "ignored"})


def test_a_deleted_grammar_counts_as_unsaved(project):
    project.grammar_path.unlink()
    assert (grammar_revision(project), project.is_modified) == (None, True)
    project.save()
    assert project.grammar_path.read_text() == project.text


def test_a_file_added_to_a_folder_is_noticed(project, tmp_path):
    (tmp_path / "texts").mkdir()
    project.add_corpus(tmp_path / "texts")
    assert reload_corpora(project) == []
    (tmp_path / "texts" / "new.txt").write_text("tea\n")
    assert reload_corpora(project) == [tmp_path / "texts"]


def test_recovered_work_of_version_1_needs_none_of_its_files(tmp_path):
    project = Snapshot.read(shutil.copy(DATA / "recovery-1.json", tmp_path / "r.json")).restore()
    project.save()
    saved = wb.Project.open(tmp_path / "g.workbench")
    assert (saved.text, saved.rejected) == ("S -> 'a'\nS -> 'b'\n", {rule("S -> 'c'")})


def test_recovered_work_does_not_overwrite_what_was_changed_since(project, tmp_path):
    project.accept(rule("N -> 'pot'"))
    Snapshot.of(project).write(tmp_path / "r.json")
    project.grammar_path.write_text(project.grammar_path.read_text() + "V -> 'boils'\n")
    recovered = Snapshot.read(tmp_path / "r.json").restore()
    with pytest.raises(wb.InputError, match="another program"):
        recovered.save()
    grammar_revision(recovered).resolve()
    record_revision(recovered).resolve()
    recovered.save()
    assert {"pot", "boils"} < wb.load_grammar(project.grammar_path).words


def test_a_file_that_both_sides_made_is_not_merged():
    assert merge_texts("", "data: a\n", "data: b\n") is None
