import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog

from tests.corpus.reading import KITCHEN
from tests.corpus.test_assist import raw
from workbench.corpus.options import CorpusOptions
from workbench.gui.files.import_dialog import ImportDialog
from workbench.gui.jobs import wait_for_jobs


@pytest.fixture
def preview(qtbot, tmp_path):
    def preview(name, data, grammar=KITCHEN, **choices):
        if data is not None:
            (tmp_path / name).write_bytes(data)
        dialog = ImportDialog(tmp_path / name, grammar, CorpusOptions(**choices))
        qtbot.addWidget(dialog)
        dialog.show()
        qtbot.waitUntil(lambda: not dialog.runner.busy)
        return dialog

    yield preview
    assert wait_for_jobs(10)


def pick(qtbot, dialog, name, text):
    """Open a box's list, move down to an entry, and take it."""
    box = dialog.boxes[name]
    qtbot.keyClick(box, Qt.Key.Key_Space)
    for key in [Qt.Key.Key_Home, *[Qt.Key.Key_Down] * box.findText(text), Qt.Key.Key_Return]:
        qtbot.keyClick(box.view(), key)
    qtbot.waitUntil(lambda: not dialog.runner.busy)


def test_a_doubtful_column_is_chosen(preview, qtbot):
    dialog = preview("c.csv", b"old,new\nthe pot boils,the pot sings\ntea cools,tea boils\n")
    assert ("'old'" in dialog.problems.text(), dialog.import_button.isEnabled()) == (True, False)
    assert "--column" not in dialog.problems.text()
    pick(qtbot, dialog, "column", "new")
    assert dialog.table.text_at(0) == ["c.csv", "2", "the · pot · sings", "sings", ""]
    assert dialog.summary.text() == "2 sentences, 5 words, 1 not in the lexicon"
    qtbot.mouseClick(dialog.import_button, Qt.MouseButton.LeftButton)
    assert (dialog.result(), dialog.options) == (QDialog.DialogCode.Accepted, CorpusOptions(column="new"))


def test_a_run_of_assist_is_named(preview):
    dialog = preview("run.yaml", raw("tea cools").encode())
    assert dialog.boxes["format"].currentText() == "Automatic: Home Assistant's log or debug page"
    assert dialog.table.text_at(0)[:3] == ["run.yaml", "17", "tea · cools"]


def test_labels_are_chosen_and_made_binding(preview, qtbot):
    dialog = preview("c.csv", b"text,wish\nthe pot boils,Heat\ntea cools,Cool\n")
    pick(qtbot, dialog, "gold", "A parse must fit the tree or label")
    assert ("has no gold" in dialog.problems.text(), dialog.import_button.isEnabled()) == (True, False)
    assert "--" not in dialog.problems.text()
    pick(qtbot, dialog, "label_column", "wish")
    assert (dialog.table.text_at(1)[-1], dialog.import_button.isEnabled()) == ("Cool", True)
    assert dialog.options == CorpusOptions(label_column="wish", gold=True)


def test_encoding_and_splitting_are_corrected(preview, qtbot):
    dialog = preview("c.txt", "Tea cools. Tea lač.".encode("cp1250"))
    assert (dialog.boxes["layout"].currentText(), len(dialog.table.rows)) == ("Automatic: Running prose", 2)
    assert not dialog.boxes["sheet"].isEnabled()
    pick(qtbot, dialog, "encoding", "cp1250")
    pick(qtbot, dialog, "tokenized", "Split at spaces only")
    assert (dialog.table.text_at(0)[2], dialog.problems.isVisible()) == ("Tea · cools. · Tea · lač.", False)
    pick(qtbot, dialog, "format", "Test suite")
    qtbot.keyClick(dialog, Qt.Key.Key_Return)
    assert dialog.result() == QDialog.DialogCode.Accepted
    assert dialog.options == CorpusOptions(tokenized=True, encoding="cp1250", format="suite")


def test_a_missing_file_cannot_be_imported(preview, qtbot):
    dialog = preview("gone.txt", None, encoding="cp869")
    assert ("cannot read the file" in dialog.problems.text(), dialog.import_button.isEnabled()) == (True, False)
    assert dialog.boxes["encoding"].currentText() == "cp869"
    qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    assert (dialog.isVisible(), dialog.result()) == (False, QDialog.DialogCode.Rejected)
