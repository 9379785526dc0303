"""Reloading files that were changed elsewhere."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from workbench.formats.corpus_files import stamp
from workbench.gui.dialogs import ask, tell
from workbench.gui.session import Session
from workbench.problems import InputError
from workbench.project.elsewhere import Revision, Side, grammar_revision, record_revision, reload_corpora
from workbench.project.project import Project

_INTERVAL = 1000  # milliseconds
_SIDES: dict[str | None, Side] = {"Merge Both": "both", "Take Theirs": "theirs", None: "mine"}


class Watcher(QObject):
    """It polls, since notices from the system miss network drives, and files that an editor replaces.

    A folder may hold thousands of files, so it is looked at only when the user comes back to the window.
    """

    def __init__(self, window: QWidget, session: Session) -> None:
        super().__init__(window)
        self.window, self.session = window, session
        self._seen: dict[Path, object] = {}
        self._is_looking = False
        self._timer = QTimer(self, interval=_INTERVAL)
        self._timer.timeout.connect(self._poll)
        self._timer.start()
        self._was_active = True
        session.opened.connect(self._seen.clear)

    def stop(self) -> None:
        self._timer.stop()

    def _poll(self) -> None:
        if not QApplication.activeModalWidget() and not QApplication.activePopupWidget():
            is_back = self.window.isActiveWindow() and not self._was_active
            self._was_active = self.window.isActiveWindow()
            self.look(folders=is_back)

    def look(self, folders: bool = True) -> None:
        if self._is_looking:
            return
        self._is_looking = True
        try:
            self._follow(self.session.project.grammar_path, grammar_revision)
            self._follow(self.session.project.path, record_revision)
            if changed := reload_corpora(self.session.project, folders):
                self.session.change(lambda _: None, f"Reloaded {', '.join(path.name for path in changed)}")
        finally:
            self._is_looking = False

    def _follow(self, path: Path | None, revision_of: Callable[[Project], Revision[Any] | None]) -> None:
        if path is None or self._seen.get(path, False) == (now := stamp(path)):
            return
        is_first, self._seen[path] = path not in self._seen, now
        try:
            revision = revision_of(self.session.project)
        except InputError as error:
            self.session.said.emit(f"{path.name} has changed, but cannot be reloaded. {error.problems[0]}")
            return
        if revision:
            self.session.settling.emit()
            self._reload(revision)
        elif now is None or not is_first:  # it has gone, or may be back
            self.session.settling.emit()
            self.session.changed.emit()
        if now is None:
            self.session.said.emit(f"{path.name} is no longer on disk. Saving writes it again")

    def _reload(self, revision: Revision[Any]) -> None:
        side, name = self._ask(revision) if revision.is_conflict else "both", revision.path.name
        try:
            copy = revision.resolve(side)
        except InputError as error:
            tell(self.window, f"{name} was not reloaded. Your work here is as it was.", str(error))
            return
        self.session.refresh()
        kept = f"{'Your' if side == 'theirs' else 'The other'} version is kept as {copy}"
        self.session.said.emit(kept if copy else f"Reloaded {name}")

    def _ask(self, revision: Revision[Any]) -> Side:
        can_merge = revision.merged() is not None
        detail = "The changes can be merged." if can_merge else "The changes overlap, so they cannot be merged."
        detail += " If you choose one version, the other is kept in a copy beside the file."
        question = f"{revision.path.name} was changed elsewhere, and you have unsaved changes here."
        return _SIDES[ask(self.window, question, detail, *["Merge Both"] * can_merge, "Take Theirs", "Keep Mine")]
