"""Marking a class's grammars, with the open grammar as the solution."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from PySide6.QtWidgets import QCheckBox, QDialog, QFileDialog, QPlainTextEdit, QWidget

from workbench.execution.steps import Steps
from workbench.gui.dialogs import ask, tell
from workbench.gui.files.corpora import usual_folder
from workbench.gui.jobs import JobRunner
from workbench.gui.session import Session
from workbench.gui.status import StatusBar
from workbench.gui.widgets.basics import ElidedLabel, button, column, line_edit, named, row, split
from workbench.gui.widgets.table import Cell, Column, Table
from workbench.gui.widgets.tree_view import TreeView
from workbench.marking import table
from workbench.marking.export import targets, write_marks_steps
from workbench.marking.marking import Marking, mark_steps
from workbench.marking.marks import Mark
from workbench.marking.reading import MarkingOptions
from workbench.parsing.coverage import Coverage
from workbench.problems import InputError, counted

T = TypeVar("T")

_INVITATION = "Choose a folder with a file or a folder for each student, or their files, or a zip archive."


def mark_class(window: QWidget, session: Session) -> None:
    """Open the dialog, once the grammar has been read as it now stands."""

    def show() -> None:
        if session.coverage is not None:
            dialog = MarkingDialog(window, session, session.coverage)
            dialog.finished.connect(dialog.deleteLater)
            dialog.open()

    session.when_parsed(show)


class MarkingDialog(QDialog):
    """A row for each student, and below it all that was found for the selected one."""

    def __init__(self, parent: QWidget, session: Session, coverage: Coverage) -> None:
        super().__init__(parent)
        self._session, self._coverage = session, coverage
        self._paths: Sequence[str] = ()
        self._pattern = ""  # of the last run
        self.marking: Marking | None = None
        self.runner, self.status = JobRunner(self), StatusBar()
        self.table = Table("Marks", _columns(), _INVITATION)
        self.details, self.trees = named(QPlainTextEdit(readOnly=True), "Findings"), TreeView("Ambiguous trees")
        self.use_suite = QCheckBox(f"Test on the open corpus ({counted(coverage.total, 'sentence')})")
        self.only = line_edit("Only files such as ex2*")
        self.folder_button = button("Choose a &Folder…", self._choose_folder, primary=True)
        self.files_button = button("Choose Files or a &Zip…", self._choose_files)
        self.export_button = button("&Write the Table and Feedback…", self._export)
        self._lay_out()
        self.resize(parent.window().size() * 0.94)
        self.use_suite.setChecked(bool(coverage.total))
        self.use_suite.setVisible(bool(coverage.total))
        self.export_button.setEnabled(False)
        self.status.watch(self.runner)
        self.use_suite.toggled.connect(self._start)
        self.only.editingFinished.connect(lambda: self._start() if self.only.text().strip() != self._pattern else None)
        self.table.chosen.connect(self._show_mark)
        self.table.export_wanted.connect(self._export)
        self.runner.cancelled.connect(lambda: self.status.message.setText("Stopped before the end."))
        self.finished.connect(self.runner.cancel)

    def _lay_out(self) -> None:
        solution, closing = ElidedLabel("strong"), button("Close", self.reject)
        solution.setText(f"The solution is {self._session.project.grammar_path.name}")
        choices = row(self.folder_button, self.files_button, self.only, (solution, 1), self.use_suite)
        selected = split("findings", (self.details, 1), (self.trees, 1))
        body = split("marks", (self.table, 3), (selected, 2), vertical=True)
        self.setLayout(column(choices, (body, 1), row((self.status, 1), self.export_button, closing), margin=12))
        for each in self.folder_button, self.files_button, self.export_button, closing, self.status.cancel_button:
            each.setAutoDefault(False)  # Return in the pattern's field must press none
        self.setWindowTitle("Mark a Class")
        self.only.setMinimumWidth(self.fontMetrics().horizontalAdvance(self.only.placeholderText()) + 50)
        self.details.setTabChangesFocus(True)
        self.folder_button.setFocus()

    def _choose_folder(self) -> None:
        if path := QFileDialog.getExistingDirectory(self, "The class's folder", usual_folder(self._session.project)):
            self.mark([path])

    def _choose_files(self) -> None:
        if paths := QFileDialog.getOpenFileNames(self, "The submissions", usual_folder(self._session.project))[0]:
            self.mark(paths)

    def mark(self, paths: Sequence[str]) -> None:
        self._paths = paths
        self.table.setFocus()
        self._start()

    def _start(self) -> None:
        if not self._paths:
            return
        self.marking, self._pattern = None, self.only.text().strip()
        suite = self._coverage.corpus if self.use_suite.isChecked() else None
        self.export_button.setEnabled(False)
        self.status.message.setText("")
        self.table.hide_columns([each for each in self.table.columns if each.title == "Suite" and suite is None])
        self.table.set_rows([], empty="Marking…")
        options = MarkingOptions(only=self._pattern or None)
        steps = mark_steps(self._coverage.parser.grammar, self._paths, suite, options=options)
        self.runner.start(_or_error(steps), self._take, self._show_rows)

    def _take(self, result: Marking | InputError) -> None:
        if isinstance(result, InputError):
            self.table.set_rows([], empty=str(result))
            return
        self.marking = result
        self._show_rows(result.marks)
        self.export_button.setEnabled(True)
        notes = [str(result), *(each.message for each in result.warnings[:1]), table.passed_over(result.passed_over)]
        self.status.message.setText("; ".join(filter(None, notes)))

    def _show_rows(self, marks: Sequence[Mark]) -> None:
        name = self.table.current and self.table.current.name
        self.table.set_rows(marks, next((at for at, m in enumerate(self.table.in_order(marks)) if m.name == name), 0))

    def _show_mark(self, mark: Mark | None) -> None:
        self.details.setPlainText("\n".join(self._findings(mark)) if mark else "")
        if mark and mark.ambiguity and mark.ambiguity.trees:
            self.trees.show_trees(mark.ambiguity.trees)
        else:
            searched = mark and table.unambiguous(mark)
            self.trees.show_notice(f"Ambiguous sentences: {searched}." if searched else "")

    def _findings(self, mark: Mark) -> list[str]:
        lines = [f"{mark.name}: {table.result(mark)}"]
        lines += [f"{title.capitalize()}: {text}" for title, text in table.findings(mark)]
        others = [each.name for each in self.table.rows if mark.group and each.group == mark.group and each is not mark]
        return lines + [f"The same mistake: {', '.join(others)}"] * bool(others)

    def _export(self) -> None:
        title, marking = "Write the marks into a folder", self.marking
        folder = marking and QFileDialog.getExistingDirectory(self, title, usual_folder(self._session.project))
        if not (marking and folder):
            return
        if taken := list(filter(Path.exists, targets(marking, folder))):
            question = f"Replace {counted(len(taken), 'file')} in {Path(folder).name}, such as {taken[0].name}?"
            if not ask(self, question, "", "Replace", "Cancel"):
                return

        def done(error: InputError | None) -> None:
            if error:
                tell(self, "The marks were not all written.", str(error))
            else:
                self.status.message.setText(f"Wrote the table and the feedback to {folder}")

        project = self._session.project  # whose corpus is an input even where it is not the suite
        guarded = replace(marking, inputs=(*marking.inputs, *map(str, project.corpus_paths)))
        self.runner.start(_or_error(write_marks_steps(guarded, folder)), done)


def _or_error(steps: Steps[T]) -> Steps[T | InputError]:
    try:
        return (yield from steps)
    except InputError as error:
        return error


def _columns() -> list[Column]:
    def result(mark: Mark) -> Cell:
        return Cell(table.result(mark), "good" if mark.is_equal else "muted" if mark.errors else "new")

    def sortable(title: str, text: Callable[[Mark], str], width: int = 0, spare: int = 0) -> Column:
        return Column(title, text, width, key=text, spare=spare)

    return [
        sortable("Student", lambda mark: mark.name, 16),
        Column("Result", result, 17, key=table.result),
        Column(
            "Suite", table.suite, 8, False, "The sentences that behave as they should", lambda m: m.suite_score or ()
        ),
        Column("Group", table.group, 3, False, "Those who made the same mistake", lambda m: (not m.group, m.group)),
        sortable("Wrongly accepts", table.wrongly_accepted, 18),
        sortable("Wrongly rejects", table.wrongly_rejected, 18),
        sortable("Ambiguous", table.ambiguous, 16, spare=1),
        sortable("Hint, or cause", lambda mark: table.remarks(mark) if mark.errors else table.hint(mark)),
    ]
