"""Reloading files that were changed elsewhere."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from workbench.gui.dialogs import ask, tell
from workbench.gui.session import Session
from workbench.problems import InputError
from workbench.project.external_changes import Revision, Side, grammar_revision, listed, record_revision, reload_corpora
from workbench.project.project import Project

_INTERVAL = 1000  # milliseconds
_SIDES: dict[str | None, Side] = {"Merge Both": "both", "Take Theirs": "theirs", None: "mine"}


class Watcher(QObject):
    """Polls the project's files. The system's notices would miss network drives, and files that an editor replaces.

    A corpus folder may hold thousands of files, so it is looked at only when the user comes back to the window.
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
        """Reload what has changed, and ask where that conflicts with unsaved work."""
        if self._is_looking:
            return
        self._is_looking = True
        try:
            project = self.session.project
            self._follow(project.grammar_path, project.files.watched, grammar_revision)
            if project.path:
                self._follow(project.path, [project.path], record_revision)
            if changed := reload_corpora(project, folders):
                self.session.change(lambda _: None, f"Reloaded {listed([path.name for path in changed])}")
        finally:
            self._is_looking = False

    def _follow(self, key: Path, paths: Sequence[Path], revision_of: Callable[[Project], Revision[Any] | None]) -> None:
        now = {path: _stamp(path) for path in paths}
        if self._seen.get(key) == now:
            return
        self._seen[key] = now
        if None in now.values():
            self.session.settling.emit()  # typing decides whether a file that has gone must be kept
        try:
            revision = revision_of(self.session.project)
        except InputError as error:
            self.session.said.emit(f"{key.name} has changed, but cannot be reloaded. {error.problems[0]}")
            return
        if revision:
            self.session.settling.emit()
            self._reload(revision)
        else:  # a file may have gone, or be back
            self.session.changed.emit()
        project = self.session.project
        saved = project.files.saved.files
        kept = {
            project.path,
            *(Path(file.source) for file in saved if file.text),
        }  # a new file is empty until it is saved
        if gone := [path.name for path, state in now.items() if state is None and path in kept]:
            self.session.said.emit(f"No longer on disk: {listed(gone)}. Saving writes what is open here")

    def _reload(self, revision: Revision[Any]) -> None:
        side = self._ask(revision) if revision.conflicts else "both"
        try:
            copies = revision.resolve(side)
        except InputError as error:
            tell(self.window, f"{revision.name} was not reloaded. Your work here is as it was.", str(error))
            return
        self.session.refresh()
        kept = f"{'Your' if side == 'theirs' else 'The other'} version is kept as {listed(list(map(str, copies)))}"
        self.session.said.emit(kept if copies else f"Reloaded {revision.name}")

    def _ask(self, revision: Revision[Any]) -> Side:
        can_merge, names = revision.can_merge, [self.session.grammar_file_name(str(p)) for p in revision.conflicts]
        detail = "The changes can be merged." if can_merge else "The changes overlap, so they cannot be merged."
        detail += " If you choose one version, the other is kept in a copy beside the file."
        question = (
            f"{listed(names)} {'were' if names[1:] else 'was'} changed elsewhere, and you have unsaved changes here."
        )
        return _SIDES[ask(self.window, question, detail, *["Merge Both"] * can_merge, "Take Theirs", "Keep Mine")]


def _stamp(path: Path) -> object:
    """Return a value that changes with a file's content or a folder's list of names. None if there is neither."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
