from PySide6.QtCore import QPoint

from tests.marking.classes import AMBIGUOUS, SOLUTION, SWAPPED, hand_in
from workbench.gui.marking import MarkingDialog


def test_marking_a_class_from_the_menu(user):
    user.write(SOLUTION, "Ada sees Ada\nAda hoots\n")
    files = {"ann.cfg": SWAPPED, "bo.cfg": AMBIGUOUS, "cy.pdf": b"%PDF-1.4", "di.cfg": SWAPPED}
    hand_in(user.folder / "class", files)
    (user.folder / "out").mkdir()
    window = user.start()
    user.press("Alt+F", "K")
    dialog = window.findChild(MarkingDialog)
    user.will_answer(user.folder / "class")
    user.click(dialog.folder_button)
    table = dialog.table
    assert table.text_at(0)[:5] == ["ann", "wrong both ways", "1 of 2", "1", "“Ada Ada sees”"]
    assert "PDF" in table.text_at(2)[-1] and "The same mistake: di" in dialog.details.toPlainText()
    user.qtbot.keySequence(table, "Down")
    user.wait()
    assert [box.text for box in dialog.trees.diagram.boxes].count("grey") == 2
    user.click(dialog.use_suite, QPoint(6, dialog.use_suite.height() // 2))
    assert table.text_at(0)[2] == ""
    user.will_answer(user.folder / "out")
    user.click(dialog.export_button)
    assert len(list((user.folder / "out/feedback").iterdir())) == 4
    user.qtbot.keyClicks(dialog.only, "ex2*\r")
    user.wait()
    assert not table.rows and not dialog.export_button.isEnabled()
