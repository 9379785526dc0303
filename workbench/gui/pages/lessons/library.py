"""The lessons on offer, the fields that change one, and saving it."""

import contextlib
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QFormLayout, QPlainTextEdit, QTabWidget, QWidget

from workbench.gui.dialogs import ask, fill_in, tell
from workbench.gui.pages.lessons.editors import GrammarBox, code_box
from workbench.gui.session import Session
from workbench.gui.widgets.basics import button, column, line_edit, named, row
from workbench.gui.widgets.table import Cell, Column, Table
from workbench.lessons.lesson import Lesson
from workbench.lessons.storage import is_shipped, lesson_name, load_lesson, load_lessons, own_folder, save_lesson
from workbench.problems import InputError

_FILTER = "Lessons (*.toml)"


@dataclass(eq=False)
class Draft:
    """A lesson as it is in its file, and as it is now."""

    saved: Lesson
    current: Lesson

    @property
    def is_changed(self) -> bool:
        return self.current != self.saved

    @property
    def path(self) -> Path:
        assert self.saved.file
        return self.saved.file.path


def _title(row: Draft | InputError) -> Cell:
    if isinstance(row, InputError):
        return Cell(str(row), "new")
    return Cell("• " * row.is_changed + row.current.title + ("" if is_shipped(row.path) else f" ({row.path.name})"))


class Library(QWidget):
    """Each lesson keeps its changes while another is shown. `run_wanted` asks for the current one to be run."""

    run_wanted = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._is_filling = session, False
        self.lessons, self.sentence = Table("Lessons", [Column("Lesson", _title)]), line_edit("The sentence")
        self.lessons.is_exported = False
        self.lessons.horizontalHeader().hide()
        self.grammar, self.corpus = GrammarBox("The lesson's grammar"), code_box(QPlainTextEdit(), "Its corpus")
        tabs = named(QTabWidget(), "What the lesson runs on")
        tabs.addTab(self.grammar, "Grammar")
        tabs.addTab(self.corpus, "More sentences")
        buttons = row(button("Run Again", self.run_wanted.emit), button("Save", self.save))
        self.setLayout(column((self.lessons, 11), self.sentence, (tabs, 10), buttons))

        self.lessons.chosen.connect(self._fill)
        self.sentence.returnPressed.connect(self.run_wanted)
        self.sentence.textChanged.connect(lambda text: self._change(sentence=text))
        self.grammar.textChanged.connect(lambda: self._change(grammar=self.grammar.toPlainText()))
        self.corpus.textChanged.connect(lambda: self._change(corpus=self.corpus.toPlainText()))

    @property
    def draft(self) -> Draft | None:
        return self.lessons.current if isinstance(self.lessons.current, Draft) else None

    @property
    def is_changed(self) -> bool:
        return bool(self.draft and self.draft.is_changed)

    def load(self) -> None:
        if not self.lessons.rows:
            self.lessons.set_rows([Draft(each, each) if isinstance(each, Lesson) else each for each in load_lessons()])

    def _fill(self) -> None:
        lesson, self._is_filling = self.draft and self.draft.current, True
        self.sentence.setText(lesson.sentence if lesson else "")
        self.sentence.setCursorPosition(0)
        self.grammar.setPlainText(lesson.grammar if lesson else "")
        self.corpus.setPlainText(lesson.corpus if lesson else "")
        for field in self.sentence, self.grammar, self.corpus:
            field.setReadOnly(lesson is None)
        self._is_filling = False
        self.lessons.refresh()
        self.run_wanted.emit()

    def _change(self, **texts: str) -> None:
        if self.draft and not self._is_filling:
            self.draft.current = replace(self.draft.current, **texts)  # type: ignore[arg-type]
            self.lessons.refresh()

    def edit_texts(self) -> None:
        """Let the user change what has no field on the page."""
        if not self.draft:
            return
        form, lesson, title = QFormLayout(), self.draft.current, line_edit("Title")
        title.setText(lesson.title)
        form.addRow("Title", title)
        boxes = {key: named(QPlainTextEdit(getattr(lesson, key)), key) for key in ("point", "introduction", "focus")}
        for key, box in boxes.items():
            box.setTabChangesFocus(True)
            box.setMaximumHeight(6 * box.fontMetrics().lineSpacing())
            form.addRow(key.capitalize(), box)
        if fill_in(self, "The Lesson's Texts", "The focus holds the rules that the figures should show.", form):
            self._change(title=title.text(), **{key: box.toPlainText() for key, box in boxes.items()})
            self.run_wanted.emit()

    def revert(self) -> None:
        question = "Drop the changes to this lesson?"
        if self.draft and self.draft.is_changed and ask(self, question, "They are lost.", "Drop", "Cancel"):
            self.draft.current = self.draft.saved
            self._fill()

    def open_file(self) -> None:
        if path := QFileDialog.getOpenFileName(self, "Open a lesson", "", _FILTER)[0]:
            try:
                lesson = load_lesson(Path(path))
            except InputError as error:
                tell(self, "The lesson cannot be opened.", str(error))
            else:
                self._offer(Draft(lesson, lesson))

    def _offer(self, draft: Draft) -> None:
        """Show a lesson that has just been read or written. It takes the row of its file, unless that has changes."""
        rows = list(self.lessons.rows)
        same = (at for at, each in enumerate(rows) if isinstance(each, Draft) and not each.is_changed)
        place = next((at for at in same if rows[at].path == draft.path), len(rows))
        rows[place : place + 1] = [draft]
        self.lessons.set_rows(rows, place)

    def save(self) -> bool:
        """Save the current lesson, and say whether that was done. A shipped one is saved as a copy."""
        return (
            self._save_to(self.draft, self.draft.path)
            if self.draft and not is_shipped(self.draft.path)
            else self.save_as()
        )

    def save_as(self) -> bool:
        if not (draft := self.draft):
            return False
        offered = own_folder() / f"my-{lesson_name(draft.path)}.toml" if is_shipped(draft.path) else draft.path
        with contextlib.suppress(OSError):  # the dialog then starts elsewhere
            offered.parent.mkdir(parents=True, exist_ok=True)
        if not (chosen := QFileDialog.getSaveFileName(self, "Save the lesson", str(offered), _FILTER)[0]):
            return False
        path = Path(chosen if chosen.lower().endswith(".toml") else f"{chosen}.toml")
        is_unasked = path != Path(chosen) and path.exists()
        return not (is_unasked and not ask(self, f"Replace {path.name}?", "", "Replace", "Cancel")) and self._save_to(
            draft, path
        )

    def _save_to(self, draft: Draft, path: Path) -> bool:
        try:
            self._session.project.check_free(path)
            saved = save_lesson(draft.current, path)
        except InputError as error:
            tell(self, "The lesson was not saved.", str(error))
            return False
        draft.current = draft.saved  # the changes now belong to the file
        self._offer(Draft(saved, saved))
        self._session.said.emit(f"Saved {path}")
        return True

    def may_close(self) -> bool:
        """Ask about each lesson with changes, and say whether all were saved or given up."""
        for draft in [each for each in self.lessons.rows if isinstance(each, Draft) and each.is_changed]:
            question = f"Save the changes to the lesson “{draft.current.title}”?"
            answer = ask(self.window(), question, "If you don't, they are lost.", "Save", "Don't Save", "Cancel")
            if answer == "Save":
                self.lessons.select(list(self.lessons.rows).index(draft))
            if answer is None or (answer == "Save" and not self.save()):
                return False
        return True
