"""Saving what a page shows: its figures, its tables, and the report."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from workbench.evaluation.phrasebook import phrasebook_steps
from workbench.execution.steps import Progress, Steps
from workbench.figures.export import formats
from workbench.files.csv_export import dumps_csv
from workbench.files.text import write_atomically
from workbench.gui.dialogs import ask, tell
from workbench.gui.jobs import JobRunner
from workbench.gui.pages.page import Export, Page
from workbench.gui.session import Session
from workbench.gui.widgets.basics import Command, add_commands
from workbench.gui.widgets.figure_view import FigureView
from workbench.gui.widgets.table import Table
from workbench.parsing.parser import Parser
from workbench.problems import InputError
from workbench.report import html_phrasebook, html_report
from workbench.training.run import Training

_ROWS_AT_ONCE = 500


class Exporter(QObject):
    def __init__(self, window: QWidget, session: Session) -> None:
        super().__init__(window)
        self.window, self.session, self.runner = window, session, JobRunner(self)
        tables = (table for table in window.findChildren(Table) if table.is_exported)
        self._widgets: list[FigureView | Table] = [*window.findChildren(FigureView), *tables]
        self._pages = list(window.findChildren(Page))
        for page in self._pages:
            page.export_wanted.connect(self._export_document)
        for widget in self._widgets:
            widget.export_wanted.connect(partial(self.export, widget))

    def fill_menu(self, menu: QMenu) -> None:
        """Add an entry for each document, figure and table in sight that holds something."""
        menu.clear()
        full = (each for each in self._widgets if (len(each.rows) if isinstance(each, Table) else each.diagram))
        documents = (each for page in self._pages if page.isVisible() for each in page.exports())
        commands = [Command(f"{each.title}…", partial(self._export_document, each)) for each in documents]
        commands += [
            Command(f"{each.accessibleName()}…", partial(self.export, each)) for each in full if each.isVisible()
        ]
        add_commands(menu, [*commands] or [Command("Nothing on this page yet", lambda: None)])

    def export(self, widget: FigureView | Table) -> None:
        name = widget.accessibleName().lower().replace(" ", "-").replace("'", "")
        if isinstance(widget, Table):
            if path := self._ask(name, {"csv": "CSV"}):
                self._write(path, _csv(widget))
        elif widget.diagram:
            offered = formats(widget.diagram)
            if path := self._ask(name, {suffix: title for suffix, (title, _) in offered.items()}):
                self._write(path, _one_step(offered[path.suffix[1:].lower()][1]))

    def _export_document(self, document: Export) -> None:
        if path := self._ask(document.name, {document.suffix: document.suffix.upper()}):
            self._write(path, document.steps())

    def export_report(self, trainings: dict[str, Training]) -> None:
        self.session.when_ranked(lambda: self._export_report(trainings))

    def _export_report(self, trainings: dict[str, Training]) -> None:
        ranking, decisions, notes = self.session.ranking, self.session.project.decisions, self.session.project.notes
        if ranking is not None and (path := self._ask("report", {"html": "Web page"})):
            self._write(path, _one_step(lambda: html_report(ranking, decisions, trainings, notes).encode()))

    def export_phrases(self) -> None:
        self.session.when_parsed(self._export_phrases)

    def _export_phrases(self) -> None:
        def page(parser: Parser) -> Steps[bytes]:
            return html_phrasebook((yield from phrasebook_steps(parser))).encode()

        if (coverage := self.session.coverage) is not None and (
            path := self._ask("what-can-i-say", {"html": "Web page"})
        ):
            self._write(path, page(coverage.parser))

    def _ask(self, name: str, titles: dict[str, str]) -> Path | None:
        """Ask for a file. A typed suffix decides the format, or else the chosen filter."""
        filters = {f"{title} (*.{suffix})": suffix for suffix, title in titles.items()}
        chosen, kind = QFileDialog.getSaveFileName(self.window, "Export", name, ";;".join(filters))
        if not chosen or Path(chosen).suffix[1:].lower() in titles:
            return Path(chosen) if chosen else None
        path = Path(f"{chosen}.{filters.get(kind, next(iter(titles)))}")
        replaces = not path.exists() or ask(self.window, f"Replace {path.name}?", "", "Replace", "Cancel")
        return path if replaces else None

    def _write(self, path: Path, content: Steps[bytes]) -> None:
        def steps() -> Steps[InputError | None]:
            try:
                self.session.project.check_free(path)
                write_atomically(path, (yield from content))
            except InputError as error:
                return error
            return None

        def done(error: InputError | None) -> None:
            if error:
                tell(self.window, "Nothing was exported.", str(error))
            else:
                self.session.said.emit(f"Exported {path}")

        self.runner.start(steps(), done)


def _one_step(make: Callable[[], bytes]) -> Steps[bytes]:
    yield Progress("Exporting")
    return make()


def _csv(table: Table) -> Steps[bytes]:
    """Return the work of writing a table as CSV. Its rows are taken now, so any thread may do it."""
    rows, columns = table.rows, [column for column in table.columns if column.title]

    def steps() -> Steps[bytes]:
        lines = [[column.title for column in columns]]
        for number, value in enumerate(rows):
            lines.append([column.text(value).strip() for column in columns])
            if number % _ROWS_AT_ONCE == 0:
                yield Progress("Exporting", number, len(rows))
        return dumps_csv(lines, [column.numeric for column in columns])

    return steps()
