import gc
import shutil

import pytest
import shiboken6
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

import workbench as wb
from workbench import shipped
from workbench.gui.jobs import JobRunner, wait_for_jobs
from workbench.gui.widgets.figure_view import FigureView
from workbench.gui.window import Window
from workbench.project.settings import load_settings


class User:
    """Works a window with keys and clicks."""

    def __init__(self, qtbot, folder):
        self.qtbot, self.folder, self.windows = qtbot, folder, []

    def copy_example(self, grammar="participles.cfg", corpus="participles.txt"):
        self.grammar = self.folder / grammar
        self.corpus = self.folder / corpus
        shutil.copy(shipped.GRAMMARS / grammar, self.grammar)
        shutil.copy(shipped.CORPORA / corpus, self.corpus)

    def write(self, grammar, corpus):
        self.grammar, self.corpus = self.folder / "g.cfg", self.folder / "c.txt"
        self.grammar.write_text(grammar, encoding="utf-8")
        self.corpus.write_text(corpus, encoding="utf-8")

    def start(self, project=None):
        self.window = Window(project or wb.Project(self.grammar, self.corpus), load_settings())
        self.windows.append(self.window)
        self.window.resize(1280, 800)
        with self.qtbot.waitActive(self.window):
            self.window.show()
            self.window.activateWindow()
        self.wait()
        return self.window

    def wait(self):
        runners = []  # as last found: searching the window at every poll would take the time from the jobs

        def idle():
            QApplication.processEvents()
            if any(runner.busy for runner in runners if shiboken6.isValid(runner)):
                return False
            runners[:] = self.window.findChildren(JobRunner)
            parts = runners + self.window.findChildren(FigureView)
            is_pending = (
                self.window.grammar.editor.is_loading or self.window.hypotheses.evidence.impact.timer.isActive()
            )
            return not (is_pending or any(part.busy for part in parts))

        self.qtbot.waitUntil(idle, timeout=120_000)

    @property
    def focus(self):
        def is_placed():
            return bool((widget := QApplication.focusWidget()) and widget.window().isVisible())

        if not is_placed():  # no window manager hands the focus back after a dialog
            self.window.activateWindow()
            self.qtbot.waitUntil(is_placed)
        return QApplication.activePopupWidget() or QApplication.focusWidget()

    def press(self, *keys, wait=True):
        for key in keys:
            self.qtbot.keySequence(self.focus, key)
        if wait:
            self.wait()

    def type(self, text):
        self.qtbot.keyClicks(self.focus, text)
        self.wait()

    def click(self, widget, position=None, wait=True):
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, pos=position or widget.rect().center())
        if wait:
            self.wait()

    def click_row(self, table, row, column=0, double=False):
        position = table.visualRect(table.model().index(row, column)).center()
        self.click(table.viewport(), position)
        if double:
            self.qtbot.mouseDClick(table.viewport(), Qt.MouseButton.LeftButton, pos=position)
            self.wait()

    def click_box(self, view, matches):
        view.fit()
        box = next(box for box in view.diagram.boxes if matches(box))
        self.click(view, view.to_screen(box.x, box.y).toPoint())
        return box

    def will_answer(self, *answers):
        """Answers the next dialogs with a button's text, a path or a function. The list gets what they said."""
        said, answers, timer = [], list(answers), QTimer(self.window, interval=10)

        def answer():
            dialog = QApplication.activeModalWidget()
            if dialog and callable(answers[0]):
                timer.stop()  # the function may wait for the dialog's own work
                dialog.activateWindow()  # which selects a field's text, and so must come before any typing
                self.qtbot.waitUntil(dialog.isActiveWindow)
                answers.pop(0)(dialog)
                timer.start()
            elif isinstance(dialog, QMessageBox):
                said.append(dialog.text())
                text = answers.pop(0)
                self.click(next(b for b in dialog.buttons() if b.text() == text), wait=False)
            elif isinstance(dialog, QFileDialog):
                name = dialog.findChild(QLineEdit, "fileNameEdit")
                name.setText(str(answers.pop(0)))
                self.qtbot.keyClick(name, Qt.Key.Key_Return)
            if not answers:
                timer.stop()

        timer.timeout.connect(answer)
        timer.start()
        return said


@pytest.fixture
def user(qtbot, tmp_path):
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    gc.disable()  # as in the product: a job's thread must not collect widgets
    user = User(qtbot, tmp_path)
    yield user
    for window in user.windows:
        window.files.may_close = window.lessons.library.may_close = lambda: True
        window.close()
    assert wait_for_jobs(60), "a job outlived its window"
    for window in user.windows:
        with qtbot.waitSignal(window.destroyed):
            window.deleteLater()
    gc.collect(1)
    gc.enable()
