import shutil
from pathlib import Path

import pytest

import workbench as wb
from tests.support import DATA, rule
from workbench.project.history import splice_between
from workbench.project.record import CorpusEntry, Record, Tuning
from workbench.project.settings import Settings, home, load_settings, opening_with

ORIGINAL = "# el niño\r\nS -> N V\r\nN -> 'tea'\r\nV -> 'cools'\r\n".encode("cp1252")


@pytest.fixture
def path(tmp_path):
    (tmp_path / "g.cfg").write_bytes(ORIGINAL)
    return tmp_path / "g.cfg"


def test_saving_changes_the_new_line_alone(path):
    project = wb.Project(path)
    project.accept(rule("N -> 'café'"))
    assert path.read_bytes() == ORIGINAL
    assert [line for line in project.diff().split("\n")[2:] if line[0] in "+-"] == ["+N -> 'café'"]
    project.save()
    assert path.read_bytes() == ORIGINAL.replace(b"V ->", b"N -> 'caf\xe9'\r\nV ->")
    assert (project.is_modified, project.diff()) == (False, "")


def test_undo_and_redo_walk_through_every_kind_of_change(path):
    project = wb.Project(path)
    states = [(project.text, project.rejected)]
    for change in (
        lambda: project.accept(rule("N -> 'pot'")),
        lambda: project.reject(rule("V -> 'pot'")),
        lambda: project.edit("S -> broken '\n" + project.text[5:]),
        lambda: project.accept(rule("V -> N"), [rule("V -> N N"), rule("X -> 'x'")]),
    ):
        change()
        states.append((project.text, project.rejected))
    assert len(set(states)) == 5
    for state in reversed(states):
        assert (project.text, project.rejected) == state
        project.undo()
    assert not project.is_modified
    for state in states[1:]:
        project.redo()
        assert (project.text, project.rejected) == state


def test_a_file_changed_elsewhere_is_not_overwritten_unasked(path):
    project = wb.Project(path)
    project.accept(rule("N -> 'pot'"))
    path.write_bytes(b"S -> 'theirs'")
    with pytest.raises(wb.InputError, match="another program"):
        project.save()
    assert (path.read_bytes(), project.is_modified) == (b"S -> 'theirs'", True)
    project.save(overwrite=True)
    assert b"pot" in path.read_bytes()


def test_a_word_that_the_encoding_lacks_is_never_replaced(path):
    project = wb.Project(path)
    project.accept(rule("N -> 'чай'"))
    with pytest.raises(wb.InputError, match=r"g\.cfg:4: error: the file's encoding, cp1252, cannot hold 'ч'"):
        project.save()
    assert path.read_bytes() == ORIGINAL
    project.save(utf8=True)
    assert "чай" in wb.load_grammar(path).words


@pytest.mark.parametrize("old", ["", "a", "a\n", "a\na", "a\nb\na\n"])
@pytest.mark.parametrize("new", ["", "a\na\na", "b\na\n", "\n"])
def test_a_splice_goes_both_ways(old, new):
    splice = splice_between(old, new)
    assert (splice.apply(old), splice.inverse().apply(new)) == (new, old)
    assert not (splice.old and splice.new) or (splice.old[0] != splice.new[0] and splice.old[-1] != splice.new[-1])


def test_a_splice_in_a_long_text_holds_only_the_change():
    lines = [f"N -> 'word{number}'" for number in range(20_000)]
    splice = splice_between("\n".join(lines), "\n".join([*lines[:9000], "N -> 'word'", *lines[9000:]]))
    assert splice == (9000, (), ("N -> 'word'",))


def test_settings_of_version_1_are_read():
    home().mkdir()
    shutil.copy(DATA / "settings-1.json", home() / "settings.json")
    corpus = CorpusEntry("corpus.txt", wb.CorpusOptions(tokenized=True))
    recent = [Path("kitchen.workbench"), Record("grammar.cfg", "cp1252", (corpus,), Tuning(ranker="plausibility"))]
    assert load_settings() == Settings(recent, {"theme": "Dark"}, "tcp://127.0.0.1:8786")


@pytest.mark.parametrize(
    "text", ["", "[]", '{"format": "grammar-workbench settings", "version": 1, "recent": [3], "view": {}}']
)
def test_damaged_settings_are_passed_over(text):
    home().mkdir()
    (home() / "settings.json").write_text(text)
    assert load_settings() == Settings()


def test_newer_settings_are_left_alone():
    home().mkdir()
    newer = '{"format": "grammar-workbench settings", "version": 99}'
    (home() / "settings.json").write_text(newer)
    load_settings().remember(opening_with("g.cfg"))
    assert (home() / "settings.json").read_text() == newer
