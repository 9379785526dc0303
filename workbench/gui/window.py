"""The window around the pages."""

from functools import partial
from importlib import metadata

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import (
    QAction,
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QGuiApplication,
    QIcon,
    QKeySequence,
    QMouseEvent,
)
from PySide6.QtWidgets import QMainWindow, QMenu, QPushButton, QSplitter, QStackedWidget, QTabBar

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
from workbench.gui.navigation.history import Visits
from workbench.gui.navigation.palette import Found, actions_in, find_anything
from workbench.gui.navigation.panes import Panes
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
from workbench.gui.widgets.basics import STRETCH, Command, add_commands, column, menu_text, named, panel, row, split
from workbench.gui.widgets.figure_view import FigureView, zoom_commands
from workbench.gui.widgets.table import Table
from workbench.project.project import Project
from workbench.project.settings import Settings

_Key = QKeySequence.StandardKey
_BACK_KEYS, _FORWARD_KEYS = ("Alt+Left", "Ctrl+["), ("Alt+Right", "Ctrl+]")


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
        self.tabs, self._stack = named(QTabBar(), "Pages"), QStackedWidget()
        self.meter, self.banner, self.status = CoverageMeter(session), Banner(session), StatusBar()
        self.start = StartPanel(self.files)
        self.more, self._beside = named(QPushButton("More"), "More pages"), column(margin=10)
        self.body = split("page and grammar", (self._stack, 5), (self._beside, 2))
        self.visits, self.panes, self._shown = Visits(self.show_page), Panes(self.body), self.pages[0]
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
        self.status.watch(self.model.runner)
        self.training.runner.progressed.connect(lambda progress: None if progress else self.banner.update_notice())
        self.files.made.connect(self._begin_work)
        self.banner.correction_wanted.connect(self.corpora.correct)
        self.tabs.currentChanged.connect(self._turn_to)
        session.changed.connect(self._show_state)
        session.said.connect(self.status.message.setText)
        session.opened.connect(lambda: self.status.message.setText(""))
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system_theme)
        session.analysed.connect(self._offer_pages)
        session.opened.connect(self.visits.clear)
        self.show_page(self.hypotheses)
        self.files.take(project)

    def _lay_out(self) -> None:
        for page in self.pages:
            self.tabs.addTab(page.title)
            self._stack.addWidget(page)
            page.wanted.connect(partial(self._follow_link, page))
        self.tabs.setExpanding(False)
        self.tabs.setUsesScrollButtons(False)
        self.tabs.setElideMode(Qt.TextElideMode.ElideRight)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.more.setFlat(True)
        self.more.setMenu(QMenu(self.more))
        further = (page for page in self.pages if not page.is_for_templates)
        add_commands(self.more.menu(), [Command(page.title, partial(self.show_page, page)) for page in further])
        self.more.hide()
        self._beside.setContentsMargins(0, 10, 10, 10)
        views: list[Table | FigureView] = [*self.body.findChildren(Table), *self.body.findChildren(FigureView)]
        for view in views:
            view.enlarging_wanted.connect(partial(self.panes.toggle, view))
        header = panel(row(self.tabs, self.more, STRETCH, self.meter), "header")
        body = column(header, self.banner, (self.body, 1))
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
        self._back_and_forward = add_commands(bar.addMenu("G&o"), self._go_commands())[:2]
        self._page_actions: dict[Page, list[QAction]] = {}
        for page in self.pages:
            if page.menu:
                menu = bar.addMenu(page.menu)
                add_commands(menu, page.commands())
                self._page_actions[page] = [menu.menuAction(), *menu.actions()]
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
            Command("&Find", lambda: self.page.start_search(), (_Key.Find,)),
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
        pages = zip("T123456789", self.pages, strict=True)
        return [
            *(Command(page.title, partial(self.show_page, page), (f"Ctrl+{key}",)) for key, page in pages),
            None,
            Command(
                "The Grammar &Beside Each Page", self._toggle_beside, ("Ctrl+B",), checked=lambda: self._has_beside
            ),
            Command("&Enlarge the Pane", self.panes.toggle, ("Ctrl+Shift+F",), checked=lambda: self.panes.is_enlarged),
            None,
            *(
                Command(f"{n} Colours", partial(self.set_theme, n), checked=partial(self._has_theme, n))
                for n in theme.THEMES
            ),
        ]

    def _go_commands(self) -> list[Command | None]:
        visits = self.visits
        return [
            Command("&Back", lambda: visits.back(self.page), _BACK_KEYS, enabled=lambda: bool(visits.behind)),
            Command("&Forward", lambda: visits.forward(self.page), _FORWARD_KEYS, enabled=lambda: bool(visits.ahead)),
            None,
            Command("&Next Pane", partial(self.panes.move_focus, 1), ("F6",)),
            Command("&Previous Pane", partial(self.panes.move_focus, -1), ("Shift+F6",)),
        ]

    def _find_anything(self) -> None:
        pages, found = {actions[0]: page for page, actions in self._page_actions.items()}, list[Found]()

        def run(page: Page, action: QAction) -> None:
            self.show_page(page)
            action.trigger()

        for entry in sorted(self.menuBar().actions(), key=lambda each: pages.get(each) is not self.page):
            if isinstance(menu := entry.menu(), QMenu) and (page := pages.get(entry, self.page)).applies:
                found += actions_in(menu, partial(run, page), page.title if entry in pages else entry.iconText())
        find_anything(self, self.session, found)

    @property
    def _has_beside(self) -> bool:
        return self.settings.view.get("grammar beside") == "yes"

    def _toggle_beside(self) -> None:
        self.panes.put_back()
        self.settings.view["grammar beside"] = "no" if self._has_beside else "yes"
        self._place_grammar_text()

    def _place_grammar_text(self) -> None:
        """Put the Grammar page's text beside the page in sight, or back."""
        is_beside = self._has_beside and self.page not in (self.grammar, self.lessons)
        layout = self._beside if is_beside else self.grammar.text_home
        if layout.indexOf(self.grammar.text_pane) < 0:
            layout.addWidget(self.grammar.text_pane)
        self.body.widget(1).setVisible(is_beside)  # type: ignore[union-attr]
        self.grammar.catch_up()

    def _follow_link(self, page: Page) -> None:
        self.panes.put_back()
        self.visits.leave(self.page)
        self.show_page(page)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.BackButton:
            self.visits.back(self.page)
        elif event.button() == Qt.MouseButton.ForwardButton:
            self.visits.forward(self.page)

    @property
    def page(self) -> Page:
        return self.pages[self.tabs.currentIndex()]

    def show_page(self, page: Page) -> None:
        if page.applies:
            self.tabs.setCurrentIndex(self.pages.index(page))
        else:
            self.session.said.emit(f"{page.title} needs {page.needs}")

    def _begin_work(self) -> None:
        """Turn to where a new grammar gets its first rules: the list if there are sentences, and else the editor."""
        self.show_page(self.hypotheses if self.session.project.corpus_paths else self.grammar)
        self.grammar.editor.go_to_line(2)
        self.page.setFocus()

    def _offer_pages(self) -> None:
        """Fit the tabs and the titles of columns to the kind of grammar."""
        if not self.page.applies and self.session.coverage:
            self.show_page(self.hypotheses)
        for table in self.body.findChildren(Table):
            table.use_plain_titles(self.session.has_intents)
        self._show_tabs()

    def _show_tabs(self) -> None:
        self.more.setVisible(is_brief := self.session.has_intents)
        for index, page in enumerate(self.pages):
            is_offered = page.applies and (page.is_for_templates or not is_brief)
            self.tabs.setTabVisible(index, is_offered or page is self.page)
        self.tabs.setIconSize(self.tabs.iconSize())  # else Qt keeps the width that the bar had

    def _turn_to(self, index: int) -> None:
        self.panes.put_back()
        self.visits.leave(self._shown)
        self._shown = self.page
        self._stack.setCurrentIndex(index)
        self._place_grammar_text()
        self._show_tabs()
        taken = {key for action in self._page_actions.get(self.page, ()) for key in action.shortcuts()}
        for action, keys in zip(self._back_and_forward, (_BACK_KEYS, _FORWARD_KEYS), strict=True):
            action.setShortcuts([key for key in map(QKeySequence, keys) if key not in taken])
        for page, actions in self._page_actions.items():
            for action in actions:  # a hidden action's keys are off, so pages can use the same ones
                action.setVisible(page is self.page)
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
        self.panes.put_back()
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
