import pytest
from PySide6.QtWidgets import QApplication

from workbench.gui.theme import colour

GRAMMAR = "S -> Noun Verb  # no\u00a0break\nNoun -> 'tea'\nVerb -> 'cools'\n"


def start(user, grammar=GRAMMAR):
    user.write(grammar, "tea cools\ncools tea\n")
    window = user.start()
    user.press("Ctrl+3")
    return window, window.grammar


def pause(user):
    with user.qtbot.waitSignal(user.window.grammar.editor.typed):
        pass
    user.wait()


def test_typing_with_completion_is_parsed_and_undone(user):
    window, page = start(user)
    user.press("Ctrl+End")
    user.type("S -> Ve")
    user.press("Return")
    user.type(" Noun")
    pause(user)
    assert window.session.project.text == GRAMMAR + "S -> Verb Noun"
    assert window.meter.text.text() == "2 of 2 parse"
    user.press("Ctrl+D")
    assert "+S -> Verb Noun" in page.diff.toPlainText()
    while window.session.project.next_undo:
        user.press("Ctrl+Z")
    assert page.editor.document().toRawText().replace("\u2029", "\n") == GRAMMAR
    assert window.meter.text.text() == "1 of 2 parse"


def test_mistakes_show_in_the_margin_and_can_be_mended(user):
    window, page = start(user, GRAMMAR.replace("'tea'", "'tea"))
    assert list(page.editor.margin.problems) == [2]
    assert "1 mistake" in window.banner.text.text()
    user.press("F8", "End")
    assert "never closed" in page.explanation.text()
    user.type("'")
    pause(user)
    assert (page.editor.margin.problems, window.banner.isVisible()) == ({}, False)
    assert window.meter.text.text() == "1 of 2 parse"


def test_a_long_grammar_loads_whole_and_is_coloured_where_it_is_seen(user):
    text = GRAMMAR + "".join(f"Noun -> 'word{number}'\n" for number in range(1500))
    window, page = start(user, text)
    assert page.editor.blockCount() == text.count("\n") + 1
    user.press("Ctrl+F")
    user.type("word1400")
    assert page.editor.line == 1404
    block = page.editor.textCursor().block()
    user.qtbot.waitUntil(lambda: colour("good") in [r.format.foreground().color() for r in block.layout().formats()])
    assert not window.isWindowModified()


@pytest.mark.parametrize("new", ["", "x", "x\n" + GRAMMAR, GRAMMAR + "x\ny", GRAMMAR[:-1], "a\n\U0001f600\nb\n"])
def test_the_editor_follows_any_change(user, new):
    window, page = start(user)
    for change in (lambda project: project.edit(new), lambda project: project.undo()):
        window.session.change(change)
        assert page.editor.document().toRawText().replace("\u2029", "\n") == window.session.project.text


def test_rule_use_opens_its_sentences(user):
    window, page = start(user)
    user.press("Down")
    assert page.categories.rules.text_at(0) == ["→ 'tea'", "1", "1"]
    assert [box.text for box in page.categories.network.diagram.boxes] == ["Noun", "'tea'"]
    user.click_row(page.categories.rules, 0, double=True)
    assert [parse.sentence.line for parse in window.page.table.rows] == [1]


def test_size_conflicts_and_unused_rules_follow_the_text(user):
    user.write("S -> A | B\nA -> 'x' ('y' | '😀' | 'z')\nB -> 'x' 'z'\n", "x y\nx w\n")
    window = user.start()
    page = window.grammar

    def shaded():
        return [each.cursor.selectedText() for each in page.editor.extraSelections()[1:]]

    user.press("M")
    user.qtbot.waitUntil(lambda: window.hypotheses.evidence.impact.size_change.text().startswith("Size: 4 → "))
    user.press("Ctrl+3")
    assert shaded() == ["B", "'😀'", "'z'", "'x' 'z'"]
    assert ([problem.kind for problem in page.problems.rows], list(page.editor.margin.problems)) == (["conflict"], [2])
    user.press("Alt+G", "Z")
    assert page.sizes.heading.text() == "4 derivations"
    user.click_box(page.sizes.figure, lambda box: box.text == "→ 'x' 'z'")
    assert page.editor.line == 3
    page.editor.setFocus()
    user.press("End")
    user.type(" 'z' | 'x' 'w'")
    page.editor.settle()
    user.wait()
    assert (page.sizes.heading.text(), list(page.problems.rows)) == ("5 derivations", [])
    assert shaded() == ["'😀'", "'z'", "'x' 'z' 'z'"]
    user.press("Alt+G", "U")
    assert shaded() == []


def test_the_changes_have_their_review_beside_them(user):
    user.write("S -> 'tea' V\nV -> 'cools'\n", "tea brews\n")
    page = user.start().grammar
    user.press("A", "Ctrl+3", "Ctrl+D")
    assert "tea brews" in page.review.view.toPlainText().partition("No longer accepted")[0]
    user.click(page.review.copy_button)
    assert "  - `tea brews`" in QApplication.clipboard().text()
