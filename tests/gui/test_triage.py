"""The Triage page, pasting, slots and the choice of an encoder, with real keys."""

import shutil

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit, QRadioButton

import workbench as wb
from tests.corpus.test_assist import NOISE, processed, raw
from workbench import shipped
from workbench.gui.widgets.table import Table


@pytest.fixture
def page(user):
    home = shutil.copytree(shipped.GRAMMARS / "home_assistant", user.folder / "home")
    user.start(wb.Project(home / "sentences/en", shipped.VOICE_LOG))
    user.press("Ctrl+T")
    return user.window.triage


def typing(user, text, seen=None):
    """Make an answer to a dialog that types into it and presses Enter. `seen` gets the names that it lists."""

    def answer(dialog):
        if seen is not None:
            seen.extend(table.text_at(row)[0] for table in dialog.findChildren(Table) for row in range(len(table.rows)))
        user.qtbot.keyClicks(field := dialog.findChild(QLineEdit), text)
        user.qtbot.keyClick(field, Qt.Key.Key_Return)

    return answer


def test_one_key_settles_a_group_as_one_step(user, page):
    project, first = user.window.session.project, page.groups.current
    assert (page.tally.text(), first.label) == ("0 of 41 failing lines settled", "HassTurnOff")
    assert "(<turn>|shut)" in page.repair.text()
    user.press("C")
    second = page.groups.current
    user.press("I")
    assert page.tally.text() == f"{11 + len(second.lines)} of 41 failing lines settled"
    assert set(project.labels.values()) == {"HassTurnOff"}
    assert project.marks == {str(guess.sentence): "ignored" for guess in second.guesses}
    assert page.groups.rows[-1].lines == first.lines
    user.press("Ctrl+Z", "Ctrl+Z")
    assert (page.tally.text(), project.labels, project.marks) == ("0 of 41 failing lines settled", {}, {})


def test_the_best_repair_stays_in_sight_while_nothing_changes(user, page):
    user.window.session.changed.emit()  # as after a look at the files on disk
    assert "(<turn>|shut)" in page.repair.text()


def test_keys_need_not_wait_for_the_next_guesses(user, page):
    first = page.groups.rows[:3]
    user.press("C", "C", "C", wait=False)
    user.wait()
    project = user.window.session.project
    assert {*project.labels, *project.marks} == {str(guess.sentence) for group in first for guess in group.guesses}


def test_a_sentence_leaves_its_group_and_gets_its_own_label(user, page):
    user.press("J")
    left, seen = page.sentences.current.sentence, []
    user.press("O", "C")
    assert str(left) not in user.window.session.project.labels
    page.groups.select(next(row for row, group in enumerate(page.groups.rows) if left.line in group.lines))
    user.will_answer(typing(user, "", seen))
    user.press("L")
    assert seen[:2] == ["HassTurnOff", "HassTurnOn"]
    assert user.window.session.project.labels[str(left)] == "HassTurnOff"
    user.press("Ctrl+Z")
    page.groups.select(next(row for row, group in enumerate(page.groups.rows) if left.line in group.lines))
    user.will_answer(typing(user, "turnon"))
    user.press("L")
    assert user.window.session.project.labels[str(left)] == "HassTurnOn"


def test_a_group_without_a_label_becomes_a_new_intent(user, page):
    user.click_row(page.groups, next(row for row, group in enumerate(page.groups.rows) if "alarm" in group.words))
    user.will_answer(typing(user, "SetAlarm"))
    user.press("N")
    user.press("End", "H")
    user.press("A")
    assert user.window.page is user.window.hypotheses
    assert [parse.slots() for parse in user.window.session.coverage if parse.winner == "SetAlarm"][:1] == [{}]


def test_the_page_is_only_for_grammars_with_labels(user):
    user.copy_example()
    window = user.start()
    user.press("Ctrl+T")
    assert (window.page, window.tabs.isTabVisible(0)) == (window.hypotheses, False)
    assert "needs a grammar with labels" in window.status.message.text()


@pytest.mark.parametrize("keys", [["Ctrl+V"], ["Ctrl+2", "T", "Ctrl+V"]])
def test_pasted_lines_are_as_many_sentences_in_one_step(user, page, keys):
    QApplication.clipboard().setText("lights out\r\n\nfan off now\nopen sesame\n")
    user.press(*keys)
    project = user.window.session.project
    assert list(map(" ".join, project.added_sentences)) == ["lights out", "fan off now", "open sesame"]
    project.undo()
    assert not project.added_sentences


def test_only_the_speech_in_a_pasted_log_is_added(user, page):
    user.press("Ctrl+2", "T")
    for text in raw("lights out") + NOISE, processed("open sesame"), NOISE:
        QApplication.clipboard().setText(text)
        user.press("Ctrl+V")
    assert list(map(" ".join, user.window.session.project.added_sentences)) == ["lights out", "open sesame"]
    assert "Nothing was added: this log holds no speech" in user.window.status.message.text()


def test_selected_words_get_a_slot(user, page):
    def give(dialog):
        (slot := dialog.findChild(QComboBox).lineEdit()).selectAll()
        user.qtbot.keyClicks(slot, "item")
        user.qtbot.keyClick(slot, Qt.Key.Key_Return)

    user.press("Ctrl+2", "T")
    user.type("we are out of olive oil")
    user.press("Ctrl+Shift+Left", "Ctrl+Shift+Left")
    user.will_answer(typing(user, "shopping"), give)
    user.click(user.window.sentences.slot_button)
    assert user.window.session.project.slots == {"we are out of olive oil": {"item": "olive oil"}}
    assert any(each.text.endswith("we are out of {item}") for each in user.window.session.ranking)


def test_a_model_that_is_missing_is_named_and_the_work_goes_on(user, page):
    def choose(dialog):
        assert any("MB" in each.text() or "downloaded" in each.text() for each in dialog.findChildren(QRadioButton))
        typing(user, str(user.folder))(dialog)

    said = user.will_answer(choose, "OK")
    user.click(page.model_button)
    assert "the folder lacks config.json" in said[0]
    assert (user.window.session.encoder, len(page.groups.rows) > 3) == (None, True)
