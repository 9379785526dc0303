import csv

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QComboBox,
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QSlider,
    QSpinBox,
)

from workbench.gui.widgets.figure_view import FigureView
from workbench.gui.widgets.table import Table


def test_a_lesson_steps_plays_and_leaves_the_project_alone(user):
    user.copy_example()
    window = user.start()
    page, text = window.lessons, window.session.project.text
    user.press("Ctrl+7")
    first = page.narration.text()
    user.click(page.step)
    user.press("]", "[")
    assert (page.counter.text(), page.narration.text()) == ("Step 2 of 18", "The word “cats” goes in by NP → 'cats'.")
    page.player.setInterval(1)
    user.click(page.play)
    user.qtbot.waitUntil(lambda: page.play.text() == "Play")
    assert "so it parses" in page.narration.text()
    user.click(page.reset)
    assert page.narration.text() == first

    user.click(page.library.grammar.viewport())
    user.press("Ctrl+A")
    user.type("S -> 'the")
    user.press("Ctrl+Return")
    assert "never closed" in page.figures[0].notice
    user.type("' S | 'young'")
    user.press("Ctrl+Return")
    page.go(99)
    assert "so it fails" in page.narration.text()
    assert (window.session.project.text, window.isWindowModified()) == (text, False)

    height = page.narration.fontMetrics().height()
    user.press("F11")
    assert page.narration.fontMetrics().height() > 1.2 * height


def export(user, name, path):
    user.press("Alt+F", "X")
    menu = user.window.export_menu
    user.will_answer(path)
    user.click(menu, menu.actionGeometry(next(a for a in menu.actions() if a.text() == f"{name}…")).center())


def test_exporting_a_figure_a_table_and_the_report(user):
    user.copy_example()
    window = user.start()
    export(user, "Repaired tree", user.folder / "tree.tex")
    assert (user.folder / "tree.tex").read_text().startswith("\\begin{forest}")
    export(user, "Ranked hypotheses", user.folder / "list")
    with (user.folder / "list.csv").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file))[:2] == [["Hypothesis", "Repairs", "GP"], window.hypotheses.table.text_at(0)[1:]]
    rejected = window.hypotheses.selected.rule
    user.press("R")
    user.will_answer(user.folder / "report.html")
    user.press("Alt+F", "P")
    assert f'rejected</td><td dir="auto">{rejected.lhs} →' in (user.folder / "report.html").read_text("utf-8")


def test_every_page_fits_a_small_screen_and_names_its_controls(user):
    user.copy_example("commands.cfg", "commands.txt")
    window = user.start()
    window.resize(1280, 720)
    for key, page in zip("T1234567", window.pages, strict=True):
        user.press(f"Ctrl+{key}")
        assert window.tabs.tabRect(len(window.pages) - 1).right() < window.tabs.width()
        assert (window.page, window.width(), window.height()) == (page, 1280, 720)
        kinds = QComboBox, QLineEdit, QPlainTextEdit, QSlider, QSpinBox, FigureView, Table
        inner = (QSpinBox, QComboBox, QLineEdit, QAbstractItemView)
        controls = [
            each for kind in kinds for each in page.findChildren(kind) if not each.objectName().startswith("qt_")
        ]
        assert [each for each in controls if not each.accessibleName()] == []
        for each in page.findChildren(QAbstractButton):
            if each.isVisible() and each.text() and not isinstance(each.parent(), inner):
                assert each.width() >= each.sizeHint().width(), each.text()
        assert all(view.diagram or view.notice for view in page.findChildren(FigureView) if view.isVisible())


def test_no_two_menu_entries_share_a_key(user):
    user.copy_example()
    window = user.start()
    for page in window.pages:
        window.show_page(page)
        titles = [action for action in window.menuBar().actions() if action.isVisible()]
        menus = [menu.actions() for menu in window.findChildren(QMenu) if menu.menuAction() in titles]
        assert len(menus) == 6
        for actions in titles, *menus:
            letters = [QKeySequence.mnemonic(action.text()).toString() for action in actions]
            assert [letter for letter in letters if letter and letters.count(letter) > 1] == []
        keys = [key.toString() for actions in menus for action in actions for key in action.shortcuts()]
        assert [key for key in keys if keys.count(key) > 1] == []
