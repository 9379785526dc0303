import os
import shutil
import signal
from pathlib import Path

import pytest

import workbench as wb
from tests.support import DATA, needs_signals, rule
from workbench.project.external_changes import grammar_revision
from workbench.project.record import dumps_record, loads_record
from workbench.project.recovery import Snapshot
from workbench.project.settings import home, load_settings

FILES = {
    "a.cfg": b"S -> N V\n",
    "nouns.cfg": "# señor\r\nN -> 'tea'\r\n".encode("cp1252"),
    "verbs.cfg": b"V -> 'cools'\n",
}
POT, BREWS = rule("N -> 'pot'"), rule("V -> 'brews'")
AFTER = FILES | {"nouns.cfg": FILES["nouns.cfg"] + b"N -> 'pot'\r\n", "verbs.cfg": b"V -> 'cools'\nV -> 'brews'\n"}


def contents(folder, pattern="*"):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob(pattern) if path.is_file()}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "g").mkdir()
    for name, data in FILES.items():
        (tmp_path / "g" / name).write_bytes(data)
    return tmp_path / "g"


@pytest.fixture
def project(folder):
    project = wb.Project(folder)
    project.accept_all([POT, BREWS])
    return project


def test_one_step_changes_two_files_and_only_those_are_written(project, folder):
    untouched = (folder / "a.cfg").stat().st_ino
    assert project.grammar_paths == [folder / name for name in FILES]
    marked = [line for line in project.diff().split("\n") if line[:1] == "+"]
    assert marked == ["+++ nouns.cfg\tnow", "+N -> 'pot'", "+++ verbs.cfg\tnow", "+V -> 'brews'"]
    project.save()
    assert (contents(folder), (folder / "a.cfg").stat().st_ino, project.is_modified) == (AFTER, untouched, False)
    project.undo()
    project.save()
    assert contents(folder) == FILES


def test_a_list_of_files_is_stored_and_copied_with_its_folders(folder, tmp_path):
    (folder / "words").mkdir()
    paths = [folder / "a.cfg", *((folder / name).rename(folder / "words" / name) for name in list(FILES)[1:])]
    project = wb.Project(paths)
    project.save_project(tmp_path / "p.workbench")
    project.edit({paths[2]: "V -> 'boils'\n"})
    project.save(tmp_path / "copy")
    assert contents(tmp_path / "copy") == contents(folder) | {"words/verbs.cfg": b"V -> 'boils'\n"}
    assert wb.Project.open(project.path).texts == project.texts
    project.undo()
    assert project.texts[tmp_path / "copy" / "words" / "verbs.cfg"] == "V -> 'cools'\n"


@pytest.mark.parametrize(
    ("output", "says"), [("out.cfg", "needs a folder"), ("g/inner", "among the grammar's own"), ("used", "become part")]
)
def test_a_copy_never_mixes_with_other_files(project, tmp_path, output, says):
    (tmp_path / "used").mkdir()
    (tmp_path / "used" / "old.cfg").write_text("S -> 'old'\n")
    before = contents(tmp_path)
    with pytest.raises(wb.InputError, match=says):
        project.save(tmp_path / output)
    assert contents(tmp_path) == before


def test_if_one_file_cannot_be_written_none_is(project, folder, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(wb.InputError, match=r"verbs\.cfg.*read-only"):
        patch.setattr(os, "access", lambda path, _: path.name != "verbs.cfg")
        project.save()
    assert contents(folder) == FILES
    (folder / "verbs.cfg").write_text("V -> 'theirs'\n")
    with pytest.raises(wb.InputError, match="another program"):
        project.save()
    assert (folder / "nouns.cfg").read_bytes() == FILES["nouns.cfg"]


def save_and_die(project, step):
    """Save in a child process that is killed before its nth call to the disk. Returns whether it was."""
    if child := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, -signal.SIGKILL)
        return status != 0
    calls = iter(range(1000))

    def fatal(function):
        return lambda *a, **k: os.kill(os.getpid(), signal.SIGKILL) if next(calls) == step else function(*a, **k)

    try:
        os.fsync, os.replace, os.unlink = map(fatal, (os.fsync, os.replace, os.unlink))
        project.save()
        os._exit(0)
    finally:
        os._exit(1)


@needs_signals
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_save_that_is_killed_at_any_step_leaves_the_old_grammar_or_the_new(project, folder):
    seen = []
    for step in range(100):
        shutil.rmtree(folder)
        folder.mkdir()
        for name, data in FILES.items():
            (folder / name).write_bytes(data)
        if not save_and_die(project, step):
            break
        is_torn = contents(folder, "*.cfg") not in (FILES, AFTER)
        grammar = wb.load_grammar(folder)
        assert contents(folder, "*.cfg") == (AFTER if POT in grammar.rules else FILES)
        assert not is_torn or "cut off" in grammar.warnings[0].message
        seen.append("torn" if is_torn else POT in grammar.rules)
    assert (set(seen), contents(folder)) == ({False, "torn", True}, AFTER)


def test_finishing_a_save_spares_a_file_that_was_changed_since(project, folder, monkeypatch):
    def replace(source, target, real=os.replace):
        if Path(target).name == "verbs.cfg":
            raise PermissionError(13, "in use")
        real(source, target)

    with monkeypatch.context() as patch, pytest.raises(wb.InputError, match="in use"):
        patch.setattr(os, "replace", replace)
        project.save()
    (folder / "verbs.cfg").write_bytes(b"V -> 'theirs'\n")
    assert "verbs.cfg.mine-1" in wb.load_grammar(folder).warnings[1].message
    assert contents(folder) == AFTER | {"verbs.cfg": b"V -> 'theirs'\n", "verbs.cfg.mine-1": AFTER["verbs.cfg"]}


def test_only_files_changed_on_both_sides_conflict_and_no_copy_joins_the_grammar(project, folder):
    (folder / "a.cfg").write_text("S -> N V | V\n")
    (folder / "verbs.cfg").write_text("V -> 'boils'\n")
    revision = grammar_revision(project)
    assert revision.conflicts == [folder / "verbs.cfg"]
    assert [copy.read_bytes() for copy in revision.resolve("theirs")] == [AFTER["verbs.cfg"]]
    project.save()
    assert (wb.load_grammar(folder).words, project.text) == ({"tea", "pot", "boils"}, "S -> N V | V\n")
    assert [decision.hypothesis for decision in project.decisions] == [POT]


def test_files_come_and_go_unless_they_hold_unsaved_work(project, folder):
    project.edit("S -> V\n")
    project.undo()
    (folder / "more.cfg").write_text("N -> 'cup'\n")
    for name in "a.cfg", "verbs.cfg":
        (folder / name).unlink()
    grammar_revision(project).resolve()
    assert grammar_revision(project) is None
    project.redo()  # its file has left
    project.save()
    assert contents(folder) == {"more.cfg": b"N -> 'cup'\n", **{name: AFTER[name] for name in list(AFTER)[1:]}}


@pytest.mark.parametrize("is_gone", [False, True])
def test_unsaved_work_on_several_files_is_recovered(project, folder, tmp_path, is_gone):
    Snapshot.of(project).write(tmp_path / "r.json")
    if is_gone:
        shutil.rmtree(folder)
    recovered = Snapshot.read(tmp_path / "r.json").restore()
    assert (recovered.texts, recovered.decisions) == (project.texts, project.decisions)
    recovered.save()
    assert wb.Project(folder).texts == project.texts if is_gone else contents(folder) == AFTER


def test_the_samples_of_version_2_are_read_whole(tmp_path):
    sample = DATA / "project-2.workbench"
    record = loads_record(sample.read_bytes(), sample)
    assert (len(record.grammar_roots), record.corpora[0].options.gold, record.removed) == (2, True, {2})
    assert record.review.decisions[0].edits[0] == wb.Edit(rule("On -> 'turn' N"), rule("On -> ('turn' | 'flip') N"))
    assert dumps_record(record, sample) == sample.read_bytes().replace(b'"version": 2', b'"version": 3')
    project = Snapshot.read(shutil.copy(DATA / "recovery-2.json", tmp_path / "r.json")).restore()
    assert (list(project.texts.values()), project.labels) == (["S -> N\n", "N -> 'a' | 'b'\n"], {"a": "N"})
    home().mkdir()
    shutil.copy(DATA / "settings-2.json", home() / "settings.json")
    assert load_settings().recent[0].grammar_roots == ("rules.cfg", "words.cfg")
