from PySide6.QtCore import QPoint

import workbench as wb
from tests.gui.test_projects import typing

GRAMMAR = "S -> N V\nN -> N N | 'tea' | '<b>'\nV -> 'cools'\n"
CORPUS = "tea cools\ntea tea tea cools\ntea brews\n<b> cools\ncools tea\n"


def lines(page):
    return [parse.sentence.line for parse in page.table.rows]


def test_filter_search_and_sort(user):
    user.write(GRAMMAR, CORPUS)
    page = user.start().sentences
    user.press("Ctrl+2")
    assert page.table.text_at(2) == ["3", "✗ unknown", "tea brews", ""]
    page.listing.filter.setFocus()
    user.press("Down")
    assert lines(page) == [3, 5]
    user.press("Ctrl+F")
    user.type("BREW")
    assert lines(page) == [3]
    user.press("Return", "Escape")
    header = page.table.horizontalHeader()
    user.click(header.viewport(), header.rect().topRight() + QPoint(-12, 8))
    assert lines(page)[0] == 2


def test_trees_fragments_and_repairs(user):
    user.write(GRAMMAR, CORPUS)
    window = user.start()
    page = window.sentences
    user.press("Ctrl+2", "Down")
    first = page.pane.figure.diagram.boxes[0].target
    user.press("]", "]")
    assert page.pane.caption.text().startswith("Tree 2 of 2")
    assert page.pane.figure.diagram.boxes[0].target != first
    user.press("Down")
    assert "unknown: brews" in page.pane.verdict.text()
    assert [box.text for box in page.pane.figure.diagram.boxes if box.role == "new"] == ["brews"]
    repair = page.pane.repairs.table.rows[0]
    user.click_row(page.pane.repairs.table, 0, double=True)
    assert (window.page, window.hypotheses.selected.rule) == (window.hypotheses, repair.rule)


def test_trying_a_sentence_and_following_links(user):
    user.write(GRAMMAR, CORPUS)
    window = user.start()
    page = window.sentences
    user.press("Ctrl+2", "T")
    user.type("Tea <b> cools.")
    user.press("Return")
    assert (page.pane.heading.text(), page.pane.caption.text()[:11]) == ("tea <b> cools", "Tree 1 of 1")
    user.click_box(page.pane.figure, lambda box: box.target == wb.Word("<b>"))
    assert lines(page) == [4]
    user.click_box(page.pane.figure, lambda box: box.text == "N")
    assert (window.page, window.grammar.editor.line) == (window.grammar, 2)
    assert window.grammar.categories.rules.current.rule.word == "<b>"


def test_a_later_tree_shows_why_it_loses(user):
    user.write(
        """S -> 'we' VP [1.0]
        VP -> 'see' NP [0.7] | VP PP [0.3]
        NP -> 'ships' [0.5] | 'lenses' [0.4] | NP PP [0.1]
        PP -> 'with' NP [1.0]""",
        "we see ships with lenses",
    )
    page = user.start().sentences
    user.press("Ctrl+2")
    assert not page.pane.factors.isVisible()
    user.press("]")
    assert page.pane.caption.text().endswith("the first is 3.00 times as likely")
    assert [page.pane.factors.text_at(row) for row in range(4)] == [
        ["tree 1", "VP → VP PP", "see ships with lenses", "0.3"],
        ["this tree", "NP → NP PP", "ships with lenses", "0.1"],
        ["tree 1", "VP → 'see' NP", "see ships", "cancels"],
        ["this tree", "VP → 'see' NP", "see ships with lenses", "cancels"],
    ]
    assert sorted(box.text for box in page.pane.figure.diagram.boxes if box.role == "new") == ["NP", "VP"]
    user.press("[")
    assert not page.pane.factors.isVisible()


COMMANDS = "S -> 'please'? (On | Off)\nOn -> 'lights' 'on' | 'lights'\nOff -> 'lights' 'off'\n"


def test_a_sentence_gets_its_label_with_one_key(user):
    user.write(COMMANDS, "lights on\nlights\n")
    window = user.start()
    page = window.sentences
    user.will_answer(typing(user, "off"))
    user.press("Ctrl+2", "Down", "L")
    assert page.table.text_at(1) == ["2", "✗ wrong label", "lights", "Off", "On", "1"]
    assert (window.session.coverage.accepted, page.table.current_row) == (1, 1)
    user.will_answer(user.folder / "p.workbench")
    user.press("Ctrl+S", "Ctrl+Z")
    assert page.table.text_at(1)[1:5] == ["✓ parses", "lights", "On", "1"]
    page = user.start(wb.Project.open(user.folder / "p.workbench")).sentences
    assert page.table.text_at(1)[1] == "✗ wrong label"
    user.will_answer(typing(user, "take"))
    user.press("Ctrl+2", "Down", "L")
    assert page.table.text_at(1)[1] == "✓ parses"


def test_a_typed_sentence_is_added_as_bad_and_removed(user):
    user.write(GRAMMAR, CORPUS)
    page = user.start().sentences
    user.press("Ctrl+2", "T")
    user.type("tea tea cools")
    user.click(page.marks[1])
    assert page.table.text_at(page.table.current_row) == ["added", "✗ bad, parses", "tea tea cools", "1"]
    user.click(page.remove_button)
    assert (lines(page), page.remove_button.isVisible()) == ([1, 2, 3, 4, 5], False)
