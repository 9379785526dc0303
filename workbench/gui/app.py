"""Starting the window, and keeping it responsive."""

import contextlib
import os
import signal
import sys
import traceback
from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from workbench import shipped
from workbench.gui.dialogs import tell
from workbench.gui.garbage import Collector
from workbench.gui.jobs import wait_for_jobs
from workbench.gui.window import Window
from workbench.problems import InputError
from workbench.project.project import Project
from workbench.project.settings import Settings, load_settings, open_project


def make_application() -> QApplication:
    app = QApplication(["workbench"])
    app.setApplicationName("Grammar Workbench")
    app.setStyle("Fusion")
    shorten_switch_interval()
    Collector(app)
    return app


def shorten_switch_interval() -> None:
    """Make jobs hand over the interpreter lock sooner. By default, each call from Qt would wait 5 ms for it."""
    # Windows waits in whole milliseconds, so anything less would spin.
    sys.setswitchinterval(0.001 if sys.platform == "win32" else 0.0002)


def last_project(settings: Settings) -> Project:
    """What was open last, or the demo."""
    for opening in settings.recent[:1]:
        with contextlib.suppress(InputError):
            return open_project(opening)
    return Project(shipped.DEMO_GRAMMAR, shipped.DEMO_CORPUS)


class ErrorHandler:
    """Shows an unexpected error, one at a time. The window and the work in it stay."""

    def __init__(self, window: Window) -> None:
        self._window, self._showing = window, False

    def __call__(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        report = "".join(traceback.format_exception(kind, error, trace))
        if self._showing:
            print(report, file=sys.stderr)
            return
        self._showing = True
        try:
            detail = f"{kind.__name__}: {error}\n\nYour work is kept. The details can be copied into a bug report."
            tell(self._window, "Something went wrong.", detail, report)
        finally:
            self._showing = False


def run_window(project: Project | None, model: str | None = None) -> int:
    app, settings = make_application(), load_settings()
    window = Window(project or last_project(settings), settings)
    if project and not project.path:
        window.corpora.preview_guesses(project.corpus_paths)
    window.start.setVisible(project is None)
    sys.excepthook = ErrorHandler(window)
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window.close))
    window.show()
    if model:
        window.model.load(model)
    QTimer.singleShot(0, window.recovery.offer)
    status = app.exec()
    if not wait_for_jobs(1):  # a kernel that is being compiled cannot be interrupted
        os._exit(status)
    return status
