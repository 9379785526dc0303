import os
import shutil
import subprocess
import sys

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

import workbench as wb
from workbench import shipped
from workbench.project.settings import opening_with


@pytest.mark.parametrize(
    ("answer", "closed", "saved"),
    [("Cancel", False, False), ("Don't Save", True, False), ("Save", True, True)],
)
def test_closing_with_unsaved_work_asks(user, answer, closed, saved):
    user.copy_example()
    window, original = user.start(), user.grammar.read_text()
    user.press("Ctrl+3")
    user.type("# typed a moment ago ")
    said = user.will_answer(answer)
    user.press("Ctrl+Q")
    assert said[0].startswith("Save the changes to participles.cfg?")
    assert (not window.isVisible(), user.grammar.read_text() != original) == (closed, saved)


def test_a_shipped_grammar_is_saved_elsewhere(user):
    shipped_file = shipped.GRAMMARS / "participles.cfg"
    original = shipped_file.read_bytes()
    window = user.start(wb.Project(shipped_file, shipped.CORPORA / "participles.txt"))
    user.press("A")
    user.will_answer(user.folder / "mine.cfg")
    user.press("Ctrl+S")
    assert shipped_file.read_bytes() == original
    assert (user.folder / "mine.cfg").read_text() == window.session.project.text
    assert window.windowTitle().startswith("mine.cfg")


def test_a_failed_save_offers_another_place(user):
    user.copy_example()
    (user.folder / "away").mkdir()
    user.grammar = user.grammar.rename(user.folder / "away" / "g.cfg")
    window = user.start()
    user.press("A")
    shutil.rmtree(user.folder / "away")
    said = user.will_answer("Save As…", user.folder / "rescued.cfg")
    user.press("Ctrl+S")
    assert "cannot write the file" in said[0]
    assert (user.folder / "rescued.cfg").read_text() == window.session.project.text


def drop(user, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    rest = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    QApplication.sendEvent(user.window, QDragEnterEvent(QPoint(5, 5), *rest))
    QApplication.sendEvent(user.window, QDropEvent(QPointF(5, 5), *rest))
    user.wait()


@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent")  # older versions of Qt have only this constructor
def test_dropped_and_recent_files(user):
    user.copy_example()
    window = user.start()
    user.write("S -> 'a'", "a\nb\n")
    drop(user, user.corpus, user.grammar)
    assert window.meter.text.text() == "1 of 2 parse"
    said = user.will_answer("OK")
    drop(user, user.folder / "gone.txt")
    assert "gone.txt:1: error: cannot read" in said[0]
    user.press("Alt+F")
    for key in "R", "Down", "Return":
        user.press(key)
    assert window.meter.text.text() == "7 of 15 parse"


REAL_WINDOW = """
import sys
from PySide6.QtCore import QTimer
from workbench.gui import app, display, window
assert display.why_no_window() is None, display.why_no_window()
show = window.Window.show
def show_until_ranked(self):
    show(self)
    self.session.ranked.connect(lambda: (print(self.meter.text.text()), self.close()))
window.Window.show = show_until_ranked
sys.exit(app.run_window(None))
"""


@pytest.mark.skipif(not shutil.which("Xvfb"), reason="needs Xvfb")
def test_the_real_window_opens_on_x11(demo, demo_ranking):
    with subprocess.Popen(["Xvfb", "-displayfd", "1", "-nolisten", "tcp"], stdout=subprocess.PIPE, text=True) as server:
        try:
            environment = os.environ | {
                "DISPLAY": f":{server.stdout.readline().strip()}",
                "QT_QPA_PLATFORM": "xcb",
            }
            result = subprocess.run(
                [sys.executable, "-c", REAL_WINDOW],
                env=environment,
                capture_output=True,
                text=True,
                timeout=200,
            )
        finally:
            server.terminate()
    assert (result.returncode, result.stdout.strip()) == (0, str(demo)), result.stderr


def test_work_done_while_another_grammar_is_read_is_not_dropped(user):
    user.copy_example()
    window, other = user.start(), user.folder / "other.cfg"
    other.write_text("S -> 'a'\n")
    said = user.will_answer("Cancel")
    window.files.open(opening_with(str(other)))
    window.hypotheses.accept()
    user.wait()
    assert (len(said), window.session.project.grammar_path) == (1, user.grammar)
    assert window.session.project.is_modified
