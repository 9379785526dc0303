"""The window around the pages."""

from functools import partial
from importlib import metadata

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import (
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QGuiApplication,
    QIcon,
    QKeySequence,
    QMouseEvent,
)
from PySide6.QtWidgets import QMainWindow, QSplitter

from workbench import shipped
from workbench.gui import theme
from workbench.gui.dialogs import tell
from workbench.gui.files.corpora import Corpora
from workbench.gui.files.exporting import Exporter
from workbench.gui.files.opening import Files
from workbench.gui.files.recovery import Recovery
from workbench.gui.files.watcher import Watcher
from workbench.gui.jobs import JobRunner
from workbench.gui.marking import mark_class
from workbench.gui.model_choice import ModelChoice
from workbench.gui.navigation.page_area import PageArea
from workbench.gui.navigation.palette import find_anything
from workbench.gui.pages.chart.page import ChartPage
from workbench.gui.pages.grammar.page import GrammarPage
from workbench.gui.pages.hypotheses.page import HypothesesPage
from workbench.gui.pages.language_model import LanguageModelPage
from workbench.gui.pages.lessons.page import LessonsPage
from workbench.gui.pages.page import Page
from workbench.gui.pages.sentences.page import SentencesPage
from workbench.gui.pages.suite.page import SuitePage
from workbench.gui.pages.training.page import TrainingPage
from workbench.gui.pages.training.trellis_page import TrellisPage
from workbench.gui.pages.triage.page import TriagePage
from workbench.gui.preferences import choose_cluster, choose_limits
from workbench.gui.session import Session
from workbench.gui.start import StartPanel
from workbench.gui.status import Banner, CoverageMeter, StatusBar
from workbench.gui.widgets.basics import STRETCH, Command, add_commands, column, menu_text, panel, row
from workbench.gui.widgets.figure_view import zoom_commands
from workbench.project.project import Project
from workbench.project.settings import Settings

_Key = QKeySequence.StandardKey


class Window(QMainWindow):
    def __init__(self, project: Project, settings: Settings) -> None:
        super().__init__()
        self.settings = settings
        theme.apply_theme(self, settings.view.get("theme", "System"))
        self.session = session = Session(project, self)
        session.use_scheduler(settings.scheduler)
        self.corpora, self.watcher = Corpora(self, session), Watcher(self, session)
        self.files = Files(self, session, settings, self.corpora, self.watcher)
        self.recovery = Recovery(self, session, self.files)
        self.triage, self.model = TriagePage(session), ModelChoice(self, session, settings)
        self.hypotheses, self.sentences = HypothesesPage(session), SentencesPage(session)
        self.grammar, self.training, self.trellis = GrammarPage(session), TrainingPage(session), TrellisPage(session)
        self.language_model, self.lessons = LanguageModelPage(session), LessonsPage(session)
        self.suite, self.chart = SuitePage(session), ChartPage(session)
        self.pages: list[Page] = [
            self.triage,
            self.hypotheses,
            self.sentences,
            self.grammar,
            self.training,
            self.trellis,
            self.language_model,
            self.lessons,
            self.suite,
            self.chart,
        ]
        self.area = PageArea(self, self.pages, self.hypotheses, self.grammar, settings)
        self.tabs = self.area.tabs
        self.meter, self.banner, self.status = CoverageMeter(session), Banner(session), StatusBar()
        self.start = StartPanel(self.files)
        self._lay_out()
        self.exporter = Exporter(self, session)
        self._build_menus()
        self._restore_layout()

        self.status.watch(session.runner)
        self.status.watch(session.acquire_runner)
        self.status.watch(self.hypotheses.narrower.runner)
        self.status.watch(self.training.runner)
        for runner in self.files.runner, self.language_model.runner, self.lessons.runner, self.exporter.runner:
            self.status.watch(runner)
        self.status.watch(self.grammar.compare.runner)
        self.status.watch(self.grammar.rewriter.runner)
        self.status.watch(self.grammar.lexicon.editor.runner)
        self.status.watch(self.model.runner)
        self.training.runner.progressed.connect(lambda progress: None if progress else self.banner.update_notice())
        self.files.made.connect(self._begin_work)
        self.banner.correction_wanted.connect(self.corpora.correct)
        session.changed.connect(self._show_state)
        session.said.connect(self.status.message.setText)
        session.opened.connect(lambda: self.status.message.setText(""))
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system_theme)
        self.show_page(self.hypotheses)
        self.files.take(project)
        self.page.setFocus()

    def _lay_out(self) -> None:
        header = panel(row(self.tabs, self.area.more, STRETCH, self.meter), "header")
        body = column(header, self.banner, (self.area.body, 1))
        body.setSpacing(0)
        whole = row(self.start, (body, 1))
        whole.setSpacing(0)
        self.setCentralWidget(panel(whole))
        self.setStatusBar(self.status)
        self.setWindowIcon(QIcon(str(shipped.RESOURCES / "icon.svg")))
        self.setAcceptDrops(True)

    def _build_menus(self) -> None:
        bar, files, session = self.menuBar(), self.files, self.session
        menu = bar.addMenu("&File")
        add_commands(menu, [Command("S&tart", self.start.show), None])
        add_commands(menu, [Command("&New…", files.new, (_Key.New,)), Command("&Open…", files.choose, (_Key.Open,))])
        add_commands(menu, [Command("Open a Folder as &Grammar…", files.choose_folder)])
        add_commands(menu, [Command("Add Files to t&he Grammar…", files.choose_further)])
        self.recent_menu = menu.addMenu("Open &Recent")
        self.recent_menu.aboutToShow.connect(lambda: files.fill_recent(self.recent_menu))
        files.fill_examples(menu.addMenu("Open an &Example"))
        add_commands(menu, [None, *self.corpora.commands()])
        saving = [
            Command("&Save", self._save, (_Key.Save,)),
            Command("Save the Grammar &As…", files.save_as, ("Ctrl+Shift+S",)),
            Command("Save the Pro&ject As…", files.save_project_as),
        ]
        add_commands(menu, [None, *saving, None])
        self.export_menu = menu.addMenu("E&xport")
        self.export_menu.aboutToShow.connect(lambda: self.exporter.fill_menu(self.export_menu))
        reporting = Command("Export a Re&port…", lambda: self.exporter.export_report(self.training.results()))
        phrases = Command("Export “&What Can I Say?”…", self.exporter.export_phrases)
        marking = Command("Mar&k a Class…", partial(mark_class, self, session))
        add_commands(menu, [reporting, phrases, None, marking, None, Command("&Quit", self.close, ("Ctrl+Q",))])
        self._undo, self._redo, *_ = add_commands(bar.addMenu("&Edit"), self._edit_commands())
        add_commands(bar.addMenu("&View"), [*self._view_commands(), None, *zoom_commands(self)])
        self.area.add_menus(bar)
        add_commands(bar.addMenu("&Help"), [Command("&About", self._about)])
        session.changed.connect(self._name_undo)

    def _edit_commands(self) -> list[Command | None]:
        session = self.session
        return [
            Command("&Undo", session.undo, (_Key.Undo,), enabled=lambda: session.project.next_undo is not None),
            Command(
                "&Redo",
                session.redo,
                (_Key.Redo, "Ctrl+Y"),
                enabled=lambda: session.project.next_redo is not None,
            ),
            None,
            Command("&Find", self.area.start_search, (_Key.Find,)),
            Command("Find An&ything…", self._find_anything, ("Ctrl+K",)),
            None,
            Command("&Cancel the Running Job", self.status.cancel, ("Ctrl+.",)),
            Command("Compute &Again", self._compute_again, ("F5",)),
            None,
            Command("Compare Sentences &By…", self.model.choose),
            Command("&Limits…", partial(choose_limits, self, session)),
            Command("Clu&ster…", partial(choose_cluster, self, session, self.settings)),
        ]

    def _save(self) -> bool:
        """Save the changed lesson that is in sight, or else the project."""
        library = self.lessons.library
        return library.save() if self.page is self.lessons and library.is_changed else self.files.save()

    def _compute_again(self) -> None:
        if self.session.cluster and self.session.cluster.failure:
            self.session.use_scheduler(self.settings.scheduler)
        self.watcher.look()
        self.session.refresh()

    def _view_commands(self) -> list[Command | None]:
        return [
            *self.area.view_commands(),
            None,
            *(
                Command(f"{n} Colours", partial(self.set_theme, n), checked=partial(self._has_theme, n))
                for n in theme.THEMES
            ),
        ]

    def _find_anything(self) -> None:
        find_anything(self, self.session, list(self.area.all_actions(self.menuBar())))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.BackButton:
            self.area.back()
        elif event.button() == Qt.MouseButton.ForwardButton:
            self.area.forward()

    @property
    def page(self) -> Page:
        return self.area.page

    def show_page(self, page: Page) -> None:
        self.area.show_page(page)

    def _begin_work(self) -> None:
        """Turn to where a new grammar gets its first rules: the list if there are sentences, and else the editor."""
        self.show_page(self.hypotheses if self.session.project.corpus_paths else self.grammar)
        self.grammar.editor.go_to_line(2)
        self.page.setFocus()

    def _has_theme(self, name: str) -> bool:
        return self.settings.view.get("theme", "System") == name

    def set_theme(self, name: str) -> None:
        self.settings.view["theme"] = name
        theme.apply_theme(self, name)

    def _follow_system_theme(self) -> None:
        self.set_theme(self.settings.view.get("theme", "System"))

    def _show_state(self) -> None:
        project = self.session.project
        paths = [project.path, project.grammar_path] if project.path else [project.grammar_path, *project.corpus_paths]
        names = " · ".join(path.name for path in paths[:3]) + " · …" * (len(paths) > 3)
        self.setWindowTitle(f"{names.replace('[*]', '[*][*]')}[*] – Grammar Workbench")
        self.setWindowModified(project.is_modified)

    def _name_undo(self) -> None:
        project = self.session.project
        for action, verb, change in (
            (self._undo, "&Undo", project.next_undo),
            (self._redo, "&Redo", project.next_redo),
        ):
            action.setText(f"{verb} {menu_text(change.label[:60])}" if change else verb)

    def _about(self) -> None:
        version = metadata.version("grammar-workbench")
        tell(self, f"Grammar Workbench {version}", "Shows a grammar's maintainer what the grammar is missing.")

    def _restore_layout(self) -> None:
        def stored(key: str) -> QByteArray:
            return QByteArray.fromBase64(self.settings.view.get(key, "").encode())

        if not self.restoreGeometry(stored("window")):
            self.resize(self.screen().availableSize().boundedTo(self.size().expandedTo(theme.WINDOW_SIZE)))
        for splitter in self.findChildren(QSplitter):
            splitter.restoreState(stored(f"splitter {splitter.objectName()}"))

    def _store_layout(self) -> None:
        self.area.panes.put_back()
        states = {
            f"splitter {splitter.objectName()}": splitter.saveState() for splitter in self.findChildren(QSplitter)
        }
        for key, state in (states | {"window": self.saveGeometry()}).items():
            self.settings.view[key] = state.toBase64().toStdString()
        self.settings.save()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.files.open_paths([url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()])

    def closeEvent(self, event: QCloseEvent) -> None:
        if not (self.lessons.library.may_close() and self.files.may_close()):
            event.ignore()
            return
        for runner in self.findChildren(JobRunner):
            runner.cancel()
        self.watcher.stop()
        self.recovery.close()
        self.session.use_scheduler("")
        self._store_layout()
