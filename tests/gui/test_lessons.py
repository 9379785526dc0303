import shutil

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

import workbench as wb
from tests.gui.test_lessons_and_exports import export
from tests.support import DATA
from workbench.lessons.storage import own_folder


@pytest.fixture
def page(user, monkeypatch):
    """The page, on a lesson of two words and then Earley's."""
    own_folder().mkdir(parents=True)
    shutil.copy(DATA / "lesson-2.toml", own_folder() / "two.toml")
    lessons = [wb.load_lesson(name) for name in ("two", "earley")]
    monkeypatch.setattr("workbench.gui.pages.lessons.library.load_lessons", lambda: lessons)
    user.write("S -> 'a'", "a")
    window = user.start()
    window.resize(1280, 720)
    user.press("Ctrl+7")
    return window.lessons


def marked(page):
    return [each.cursor.selectedText() for each in page.library.grammar.extraSelections()]


def test_a_student_fills_cells_and_picks_edges(user, page):
    user.press("E", "]", wait=False)
    user.wait()
    assert (page.narration.text().startswith("Which categories"), marked(page)) == (True, [])
    user.type("V")
    user.press("Return", "Ctrl+A")
    assert "V does not belong here" in page.answers.feedback.text()
    user.type("n")
    user.press("Return")
    assert (page.narration.text(), marked(page)) == ("Right. “tea” enters by N → 'tea'.", ["'tea'"])
    user.press("Return", "V", "Return", "Return", wait=False)
    user.click(page.step)
    assert page.narration.text().startswith("The answer: S. ")
    assert page.counter.text() == "Step 4 of 5 · 1 of 3 right at once"

    user.press("J", "F11", "]")
    asked = page.frames[1].exercise
    right = asked.choices.index(asked.answer)
    user.click(page.answers.choices[right - 1], wait=False)
    assert asked.check(asked.choices[right - 1]).reason in page.answers.feedback.text()
    assert not [box for box in page.rules.diagram.boxes if box.role == "new"]
    user.press("ABCD"[right])
    assert (page.rules.isVisible(), user.window.height()) == (True, 720)
    assert [box.text for box in page.rules.diagram.boxes if box.role == "new"] == ["Det N"]


def test_a_changed_lesson_is_kept_saved_and_exported(user, page):
    library, window = page.library, user.window
    user.click(library.sentence)
    user.press("Ctrl+A", wait=False)
    user.type("tea")
    user.click_row(library.lessons, 1)
    user.click(library.sentence)
    user.type(" closely")
    user.click_row(library.lessons, 0)
    assert (library.sentence.text(), library.lessons.text_at(0)) == ("tea", ["• Two words (two.toml)"])

    export(user, "Worksheet", user.folder / "sheet")
    assert (user.folder / "sheet.pdf").read_bytes().startswith(b"%PDF")
    assert [action.text() for action in window.export_menu.actions()] == ["Slides…", "Worksheet…", "Figure…"]
    user.press("Ctrl+S")
    assert (wb.load_lesson("two").sentence, library.is_changed) == ("tea", False)

    said = user.will_answer("Cancel")
    assert (window.close(), "the lesson “Earley's algorithm”" in said[0]) == (False, True)
    user.will_answer("Save", user.folder / "mine")
    assert window.close()
    assert wb.load_lesson(user.folder / "mine.toml").sentence == "watch the ducks closely"


def test_texts_are_edited_and_dropped_and_a_faulty_file_is_explained(user, page):
    def retitle(dialog):
        user.qtbot.keyClicks(dialog.findChild(QLineEdit), " <b>")
        user.qtbot.keyClick(dialog, Qt.Key.Key_Return)

    user.will_answer(retitle)
    user.press("Alt+L", "T")
    assert page.heading.text() == "Two words <b>"
    user.will_answer("Drop")
    user.press("Alt+L", "D")
    assert (page.heading.text(), page.library.is_changed) == ("Two words", False)
    (user.folder / "bad.toml").write_text("\nversion = 9")
    said = user.will_answer(user.folder / "bad.toml", "OK")
    user.press("Alt+L", "O")
    assert "bad.toml:2: error: a lesson needs version" in said[0]
