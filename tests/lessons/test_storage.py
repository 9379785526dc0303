import shutil
from dataclasses import replace

import pytest

import workbench as wb
from tests.support import DATA
from workbench.lessons.lesson import ENGINES
from workbench.lessons.storage import FOLDER, load_lessons


@pytest.fixture
def own(tmp_path):
    return shutil.copy(DATA / "lesson-2.toml", tmp_path / "l.toml")


def test_lessons_of_every_version_are_read():
    first, second = (wb.load_lesson(DATA / f"lesson-{version}.toml").run() for version in (1, 2))
    assert (len(first), first[0].text) == (17, "The 5 words give 15 cells, and all are empty.")
    assert second[-2].text == "S → N V joins N over “tea” and V over “cools”."


@pytest.mark.parametrize("engine", [name for name in ENGINES if ENGINES[name].optional])
def test_a_lesson_needs_no_sentence_for_a_newer_kind_of_step(engine):
    lesson, optional = wb.load_lesson(engine), ENGINES[engine].optional
    kinds = {
        frame.event for frame in replace(lesson, say={k: v for k, v in lesson.say.items() if k not in optional}).run()
    }
    assert kinds and all(optional[kind] for kind in kinds & set(optional))


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("version = 2", "version = 3", "l.toml:2: error: a lesson needs version = 2"),
        ('"chart"', '"chalk"', "l.toml:4: error: the engine must be one of"),
        ('"chart"', "chart", "l.toml:4: error: this is not TOML"),
        ("point =", "pont =", "l.toml:5: error: 'pont' is none of"),
        ("$cells", "$cell", "l.toml:15: error: 'start' can use only $length, $cells"),
        ("word =", "ward =", "l.toml:14: error: [say] needs"),
        ("empty =", "emty =", "l.toml:18: error: 'emty' is none of"),
        ("sentence =", 'corpus = "gone.txt"\nsentence =', "l.toml:12: error: there is no file gone.txt"),
    ],
)
def test_a_faulty_lesson_is_reported_and_hides_no_other(own, old, new, says):
    own.write_text(own.read_text("utf-8").replace(old, new), "utf-8")
    *others, faulty = load_lessons([FOLDER, own.parent])
    assert (len(others), says in str(faulty)) == (len(ENGINES), True), faulty


def test_a_mistake_in_the_example_has_its_line_in_the_file(own):
    own.write_text(own.read_text("utf-8").replace("'cools'", "'cools"), "utf-8")
    lesson = wb.load_lesson(own)
    with pytest.raises(wb.InputError, match=r"l\.toml:10: .*never closed"):
        lesson.run()
    with pytest.raises(wb.InputError, match=r"^grammar:4: "):
        replace(lesson, grammar="\n" + lesson.grammar).run()


def test_saving_changes_only_what_was_changed(own):
    own.write_bytes(before := own.read_bytes().replace(b"\n", b"\r\n"))
    saved = wb.save_lesson(replace(wb.load_lesson(own), sentence="tea"), own)
    assert own.read_bytes() == before.replace(b'"tea cools"', b'"tea"')
    wb.save_lesson(replace(saved, sentence="tea cools"), own)
    assert own.read_bytes() == before


@pytest.mark.parametrize("text", ['a"""b\\n"', "x\nsentence = 'y'\n[say]\n\"", '\\\n\t\x7f\0é""""\n', "a.txt\n"])
def test_any_text_is_saved_as_it_is(own, text):
    lesson = replace(wb.load_lesson(own), grammar=text, corpus=text, sentence=text)
    wb.save_lesson(lesson, own)
    assert (wb.load_lesson(own), "# For the second week." in own.read_text("utf-8")) == (lesson, True)
    wb.save_lesson(other := replace(lesson, say=lesson.say | {"empty": text}), own.with_stem("other"))
    assert wb.load_lesson(own.with_stem("other")) == other


def test_a_copy_elsewhere_takes_its_grammar_along_and_a_point_raises_the_version(tmp_path):
    (tmp_path / "participles.cfg").write_text("S -> 'own'\n")
    (tmp_path / "away").mkdir()
    lesson = replace(wb.load_lesson(shutil.copy(DATA / "lesson-1.toml", tmp_path)), point="New.")
    wb.save_lesson(lesson, copy := tmp_path / "away" / "copy.toml")
    assert (wb.load_lesson(copy).grammar, "version = 2" in copy.read_text("utf-8")) == ("S -> 'own'\n", True)


def test_saving_replaces_neither_a_shipped_lesson_nor_changes_from_outside(own, monkeypatch):
    lesson = wb.load_lesson(own)
    own.write_text(edited := own.read_text("utf-8") + "# later\n", "utf-8")
    with pytest.raises(wb.InputError, match="has changed since"):
        wb.save_lesson(lesson, own)
    monkeypatch.setattr("workbench.lessons.storage.FOLDER", own.parent)
    with pytest.raises(wb.InputError, match="shipped"):
        wb.save_lesson(wb.load_lesson(own), own)
    assert own.read_text("utf-8") == edited
