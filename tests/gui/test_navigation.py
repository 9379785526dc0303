"""The window as one workspace: the grammar beside a page, Back and Forward, the palette, panes and stale views."""

import shutil

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QAbstractSlider,
    QAbstractSpinBox,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QScrollBar,
    QWidget,
)

import workbench as wb
from workbench import shipped
from workbench.gui.widgets.figure_view import FigureView

GRAMMAR = "S -> NP VP\n\nNP -> Det N\nVP -> V NP | V\nDet -> 'the'\nN -> 'dog' | 'cat'\nV -> 'sees' | 'sleeps'\n"
CORPUS = "the dog sleeps\nthe cat sees the dog\nthe fox sleeps\nthe dog barks\nthe fox sees the cat\n"


def start(user):
    user.write(GRAMMAR, CORPUS)
    return user.start()


def find(user, text, *keys):
    def answer(palette):
        user.qtbot.keyClicks(palette.search, text)
        for key in (*keys, "Return"):
            user.qtbot.keySequence(palette.search, key)

    user.will_answer(answer)
    user.press("Ctrl+K")


def test_the_grammar_stands_beside_a_page_at_the_rule_in_hand_and_is_remembered(user):
    window = start(user)
    editor = window.grammar.editor
    user.press("Ctrl+B")
    assert editor.isVisible()
    assert (window.hypotheses.selected.text, editor.line) == ("N -> 'fox'", 6)
    user.press("J")
    assert (window.hypotheses.selected.text, editor.line) == ("V -> 'barks'", 7)
    user.press("Ctrl+2")
    assert editor.line == 1
    user.press("End", "B", "Home")  # the hidden list changes, and has no say
    assert editor.line == 1
    user.press("Ctrl+Z")
    user.click_box(window.sentences.pane.figure, lambda box: box.text == "VP")
    assert (window.page, editor.line) == (window.sentences, 4)
    user.press("Ctrl+3")
    assert window.grammar.isAncestorOf(editor)
    assert editor.hasFocus()
    window.close()
    assert user.start().grammar.editor.isVisible()


def test_keys_move_through_a_list_whose_first_column_has_given_way(user):
    table = start(user).sentences.table
    user.press("Ctrl+2")
    table.hide_columns(table.columns[:1])
    user.press("Down", "Down")
    assert table.selected(5) == [table.current] == [table.rows[2]]
    user.press("Home", "Down")
    assert table.selected(5) == [table.current] == [table.rows[1]]


def test_typing_beside_a_page_changes_the_grammar_and_runs_no_command(user):
    window = start(user)
    user.press("Ctrl+B")
    user.click(window.grammar.editor.viewport())
    user.press("Ctrl+End")
    user.type("V -> 'barks'")
    user.press("Ctrl+S")
    assert user.grammar.read_text("utf-8") == GRAMMAR + "V -> 'barks'"
    assert not window.session.project.decisions


def test_back_and_forward_retrace_links(user):
    window = start(user)
    user.press("J")
    wanted = window.hypotheses.selected
    user.click_row(window.hypotheses.evidence.sentences, 0, 1, double=True)
    assert str(window.sentences.table.current.sentence) == "the dog barks"
    user.click_box(window.sentences.pane.figure, lambda box: box.text == "NP")
    assert (window.page, window.grammar.editor.line) == (window.grammar, 3)
    window.hypotheses.table.select(0)
    user.press("Alt+Left")
    assert window.page is window.sentences
    user.qtbot.mouseClick(window.sentences.table.viewport(), Qt.MouseButton.BackButton)
    assert (window.page, window.hypotheses.selected) == (window.hypotheses, wanted)
    user.press("Alt+Right", "Ctrl+]")
    assert (window.page, window.grammar.editor.line) == (window.grammar, 3)


def test_the_palette_finds_an_action_of_another_page_a_rule_and_a_sentence(user):
    window = start(user)
    find(user, "show changes")
    assert window.grammar.changes.isVisible()
    find(user, "fox cat")
    assert str(window.sentences.table.current.sentence) == "the fox sees the cat"
    find(user, "det ->")
    assert (window.page, window.grammar.editor.line) == (window.grammar, 5)


def test_a_pane_is_enlarged_and_put_back(user):
    window = start(user)
    tree, table = window.hypotheses.evidence.tree, window.hypotheses.table
    before = tree.size(), table.size()
    while not tree.hasFocus():
        user.press("F6")
    user.press("Ctrl+Shift+F")
    assert not table.isVisible()
    assert tree.width() > 0.95 * window.width()
    user.press("Ctrl+Shift+F")
    assert (tree.size(), table.size()) == before


def test_a_command_for_a_hidden_pane_puts_the_enlarged_one_back(user):
    page = start(user).grammar
    user.press("Ctrl+3", "Ctrl+Shift+F")
    assert not page.tabs.isVisible()
    user.press("Ctrl+E")
    assert page.lexicon.table.isVisible()


def test_the_replace_bar_keeps_its_keys_beside_a_page(user):
    window = start(user)
    user.press("Ctrl+3", "Ctrl+H")
    user.type("cat")
    user.press("Ctrl+B", "Ctrl+4")
    user.click(window.grammar.finder.replacement)
    user.type("cow")
    user.press("Ctrl+Return")
    assert "cow" in window.session.coverage.parser.grammar.words
    assert not window.training.results()


def test_an_old_tree_is_dimmed_until_the_new_one_is_there(user):
    evidence = start(user).hypotheses.evidence
    views = evidence.tree, evidence.sentences, evidence.change
    user.press("J", wait=False)
    assert evidence.heading.text() == "V → 'barks'"
    assert all(view.stale.is_marked for view in views)
    user.wait()
    assert not any(view.stale.is_marked for view in views)


def test_samples_are_whole_with_their_new_words_marked(user):
    long = " ".join(["'exceedingly'"] * 12)
    user.write(f"S -> {long} N V\nN -> 'dog'\nV -> 'runs' | 'sits'", f"{long} fox runs\n".replace("'", ""))
    window = user.start()
    window.hypotheses.select(wb.loads_grammar("N -> 'fox'").rules[0])
    user.wait()
    samples = window.hypotheses.evidence.samples
    cell = samples.columns[1].cell(samples.rows[0])
    assert (cell.text[slice(*cell.mark)], cell.text[-8:]) == ("fox", "fox sits")
    lines = samples.fontMetrics().horizontalAdvance(cell.text) / samples.columnWidth(1)
    assert samples.rowHeight(0) > lines * samples.fontMetrics().height() > 2 * samples.fontMetrics().height()


def test_templates_get_plain_titles_and_fewer_tabs_and_keep_their_keys(user):
    shutil.copytree(shipped.GRAMMARS / "home_assistant", user.folder / "ha")
    window = user.start(wb.Project(user.folder / "ha", shipped.CORPORA / "voice_log.txt"))
    window.resize(1920, 1080)
    table = window.hypotheses.table
    assert table.model().headerData(3, Qt.Orientation.Horizontal) == "Confidence"
    shown = [page.title for index, page in enumerate(window.pages) if window.tabs.isTabVisible(index)]
    assert shown[:4] == ["Triage", "Hypotheses", "Sentences", "Grammar"]
    assert {"Training", "Trellis"} <= {action.text() for action in window.area.more.menu().actions()} - set(shown)
    user.press("Ctrl+4")
    assert window.training.isVisible()
    user.press("Ctrl+2")
    table = window.sentences.table
    section = [column.title for column in table.columns].index("Intent")
    widest = max(table.fontMetrics().horizontalAdvance(table.text_at(row)[section]) for row in range(len(table.rows)))
    assert table.columnWidth(section) > widest


def test_every_menu_opens_by_a_letter_of_its_own(user):
    bar = start(user).menuBar()
    keys = {entry: QKeySequence.mnemonic(entry.text()).toString() for entry in bar.actions()}
    for entry, key in keys.items():
        page = next((page for page in user.window.pages if page.menu == entry.text()), user.window.page)
        user.window.tabs.setCurrentIndex(user.window.pages.index(page))
        user.press(key, wait=False)
        assert user.focus is entry.menu(), entry.text()
        user.press("Esc", "Esc", wait=False)
    assert len(set(keys.values())) == len(keys)


def test_every_control_has_a_name_and_takes_the_keyboard(user):
    window = start(user)
    kinds = QAbstractButton, QAbstractScrollArea, QAbstractSlider, QAbstractSpinBox, QComboBox, QLineEdit, FigureView

    def is_control(widget):
        is_part = isinstance(widget, QScrollBar | QHeaderView) or isinstance(widget.parent(), kinds)
        return (
            isinstance(widget, kinds)
            and not is_part
            and widget.window() is window
            and any(page.isAncestorOf(widget) for page in window.pages)
            and not widget.parent().inherits("QTabBar")
        )

    controls = list(filter(is_control, window.findChildren(QWidget)))
    assert len(controls) > 100
    named = (each.accessibleName() or (isinstance(each, QAbstractButton) and each.text()) for each in controls)
    assert [(each, each.parent()) for each, name in zip(controls, named, strict=True) if not name] == []
    assert [each for each in controls if not each.focusPolicy() & Qt.FocusPolicy.TabFocus] == []


def test_the_editors_keys_work_beside_a_page(user):
    window = start(user)
    page = window.grammar
    user.press("Ctrl+B", "Ctrl+H")
    assert (window.page, page.finder.replacement.isVisible()) == (window.hypotheses, True)
    user.type("Det")
    user.press("F3")
    assert (window.page, page.editor.line, page.editor.textCursor().selectedText()) == (window.hypotheses, 5, "Det")
    user.press("F2")
    assert (window.page, page.uses.category.text(), user.focus) == (page, "Det", page.uses.name)
    user.press("Ctrl+2", "Ctrl+E")
    assert page.lexicon.table.isVisible()
    user.press("Ctrl+2", "Ctrl+B", "Ctrl+E")
    assert window.page is window.sentences
