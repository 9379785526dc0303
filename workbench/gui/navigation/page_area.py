"""The pages with their tabs and menus, and the grammar's text beside them."""

from collections.abc import Iterator, Sequence
from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar, QPushButton, QStackedWidget, QTabBar, QWidget

from workbench.gui.navigation.history import Visits
from workbench.gui.navigation.palette import Found, actions_in
from workbench.gui.navigation.panes import Panes
from workbench.gui.pages.grammar.page import GrammarPage
from workbench.gui.pages.page import Page
from workbench.gui.widgets.basics import Command, add_commands, column, named, panel, split
from workbench.gui.widgets.figure_view import FigureView
from workbench.gui.widgets.table import Table
from workbench.project.settings import Settings

_BACK_KEYS, _FORWARD_KEYS = ("Alt+Left", "Ctrl+["), ("Alt+Right", "Ctrl+]")
_BESIDE = "grammar beside"  # in the settings


class PageArea(QObject):
    """`tabs` and `more` choose the page that `body` shows. `home` is the page that applies to every grammar."""

    def __init__(
        self, parent: QWidget, pages: Sequence[Page], home: Page, grammar: GrammarPage, settings: Settings
    ) -> None:
        super().__init__(parent)
        self._pages, self._home, self._grammar, self._settings = pages, home, grammar, settings
        self._session, self._shown = home.session, pages[0]
        self._actions: dict[Page, list[QAction]] = {}  # each page's menu, and then its entries
        self._back_and_forward: list[QAction] = []
        self.tabs, self.more = named(QTabBar(), "Pages"), named(QPushButton("More"), "More pages")
        self._stack, self._beside = QStackedWidget(), column()
        self._side = panel(self._beside)
        self.body = split("page and grammar", (self._stack, 5), (self._side, 2))
        self.visits, self.panes = Visits(self.show_page), Panes(self.body)
        self._lay_out()
        self.tabs.currentChanged.connect(self._turn_to)
        self._session.analysed.connect(self._fit_to_grammar)
        self._session.opened.connect(self.visits.clear)

    def _lay_out(self) -> None:
        for page in self._pages:
            self.tabs.addTab(page.title)
            self._stack.addWidget(page)
            page.wanted.connect(partial(self._follow_link, page))
        self.tabs.setExpanding(False)
        self.tabs.setUsesScrollButtons(False)
        self.tabs.setElideMode(Qt.TextElideMode.ElideRight)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.more.setFlat(True)
        self.more.setMenu(QMenu(self.more))
        further = (page for page in self._pages if not page.is_for_templates)
        add_commands(self.more.menu(), [Command(page.title, partial(self.show_page, page)) for page in further])
        self.more.hide()
        self._beside.setContentsMargins(0, 10, 10, 10)
        views: list[Table | FigureView] = [*self.body.findChildren(Table), *self.body.findChildren(FigureView)]
        for view in views:
            view.enlarging_wanted.connect(partial(self.panes.toggle, view))

    def view_commands(self) -> list[Command | None]:
        pages = zip("T123456789", self._pages, strict=True)
        return [
            *(Command(page.title, partial(self.show_page, page), (f"Ctrl+{key}",)) for key, page in pages),
            None,
            Command("The Grammar &Beside Each Page", self.toggle_beside, ("Ctrl+B",), checked=self._has_beside),
            Command("&Enlarge the Pane", self.panes.toggle, ("Ctrl+Shift+F",), checked=lambda: self.panes.is_enlarged),
        ]

    def add_menus(self, bar: QMenuBar) -> None:
        """Add the Go menu, and those of the pages."""
        commands = [
            Command("&Back", self.back, _BACK_KEYS, enabled=lambda: bool(self.visits.behind)),
            Command("&Forward", self.forward, _FORWARD_KEYS, enabled=lambda: bool(self.visits.ahead)),
            None,
            Command("&Next Pane", partial(self.panes.move_focus, 1), ("F6",)),
            Command("&Previous Pane", partial(self.panes.move_focus, -1), ("Shift+F6",)),
        ]
        self._back_and_forward = add_commands(bar.addMenu("G&o"), commands)[:2]
        for page in (page for page in self._pages if page.menu):
            menu = bar.addMenu(page.menu)
            add_commands(menu, page.commands())
            self._actions[page] = [menu.menuAction(), *menu.actions()]

    def all_actions(self, bar: QMenuBar) -> Iterator[Found]:
        """Yield the entries of all menus, those of the page in sight first. Each turns to its page if it must."""
        pages = {actions[0]: page for page, actions in self._actions.items()}

        def run(page: Page, action: QAction) -> None:
            if not action.isVisible():
                self.show_page(page)
            action.trigger()

        for entry in sorted(bar.actions(), key=lambda each: pages.get(each) is not self.page):
            if isinstance(menu := entry.menu(), QMenu) and (page := pages.get(entry, self.page)).applies:
                yield from actions_in(menu, partial(run, page), page.title if entry in pages else entry.iconText())

    @property
    def page(self) -> Page:
        return self._pages[self.tabs.currentIndex()]

    def show_page(self, page: Page) -> None:
        if page.applies:
            self.tabs.setCurrentIndex(self._pages.index(page))
        else:
            self._session.said.emit(f"{page.title} needs {page.needs}")

    def back(self) -> None:
        self.visits.back(self.page)

    def forward(self) -> None:
        self.visits.forward(self.page)

    def start_search(self) -> None:
        focus = self.body.focusWidget()
        (self._grammar if focus and self._grammar.text_pane.isAncestorOf(focus) else self.page).start_search()

    def _has_beside(self) -> bool:
        return self._settings.view.get(_BESIDE) == "yes"

    def toggle_beside(self) -> None:
        self.panes.put_back()
        self._settings.view[_BESIDE] = "no" if self._has_beside() else "yes"
        self._place_grammar_text()
        self._hand_over_keys()

    @property
    def _is_grammar_beside(self) -> bool:
        return self._has_beside() and not self.page.has_grammar_text

    def _place_grammar_text(self) -> None:
        """Put the Grammar page's text beside the page in sight, or back."""
        is_beside = self._is_grammar_beside
        layout = self._beside if is_beside else self._grammar.text_home
        if layout.indexOf(self._grammar.text_pane) < 0:
            layout.addWidget(self._grammar.text_pane)
        self._side.setVisible(is_beside)
        self._grammar.catch_up()

    def _follow_link(self, page: Page) -> None:
        self.panes.put_back()
        self.visits.leave(self.page)
        self.show_page(page)

    def _fit_to_grammar(self) -> None:
        """Fit the tabs and the titles of columns to the kind of grammar."""
        if not self.page.applies and self._session.coverage:
            self.show_page(self._home)
        for table in self.body.findChildren(Table):
            table.use_plain_titles(self._session.has_intents)
        self._show_tabs()

    def _show_tabs(self) -> None:
        self.more.setVisible(is_brief := self._session.has_intents)
        for index, page in enumerate(self._pages):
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
        self._hand_over_keys()
        self.page.setFocus()

    def _hand_over_keys(self) -> None:
        """Turn on the keys of the page in sight, which come before those of Back, Forward and a grammar beside it."""
        taken = {key for action in self._actions.get(self.page, ()) for key in action.shortcuts()}
        for action, keys in zip(self._back_and_forward, (_BACK_KEYS, _FORWARD_KEYS), strict=True):
            action.setShortcuts([key for key in map(QKeySequence, keys) if key not in taken])
        for page, actions in self._actions.items():
            is_beside = page is self._grammar and self._is_grammar_beside
            for action in actions:  # a hidden action's keys are off, so pages can use the same ones
                action.setVisible(page is self.page or (is_beside and taken.isdisjoint(action.shortcuts())))
