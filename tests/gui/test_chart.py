"""Debugging a unification in the window."""

import workbench as wb
from tests.support import coverage
from workbench.gui.pages.hypotheses.rows import COLUMNS, Rows

GRAMMAR = """S -> NP[NUM=?n] V[NUM=?n]
NP[NUM=?n] -> 'the' N[NUM=?n]
N[NUM=sg] -> '<b>owl'
V[NUM=pl] -> 'hoot'
V[NUM=sg] -> 'hoots'
"""


def marked(view):
    return [box.text for box in view.diagram.boxes if box.role == "new"]


def test_a_clash_leads_to_its_entries_and_to_the_chart(user):
    user.write(GRAMMAR, "* the <b>owl hoot\nthe <b>owl hoots\n")
    window = user.start(wb.Project(user.grammar, user.corpus, tokenized=True))
    pane, page = window.sentences.pane, window.chart
    user.press("Ctrl+2")
    assert marked(pane.figure) == ["sg", "pl"]
    user.press("]")
    assert "fragments" in pane.caption.text() and pane.figure.diagram.trees
    user.press("[")
    pane.figure.setFocus()
    user.press("2")
    assert (window.page, window.grammar.editor.line) == (window.grammar, 4)

    user.press("Ctrl+2", "Shift+R")
    assert page.picked_label.text() == "Picked: NP “the <b>owl”  +  V “hoot”"
    assert (page.rules.text_at(page.rules.current_row)[2], marked(page.figure)) == ("✗ NUM: sg ≠ pl", ["sg", "pl"])

    user.press("N", "Alt+Left", "Alt+Left", "Return")
    assert (page.verdict.text(), page.rules.text_at(0)[2]) == ("Parses: 1; 5 edges", "… needs N")
    user.press("Return", "R")
    assert page.picked_label.text() == "Picked: NP “the <b>owl”"
    user.click_row(page.edges, 0, double=True)
    assert page.caption.text() == "It unifies, and gives S"
    user.press("Backspace")
    assert (len(page.picked), page.rules.isColumnHidden(2)) == (1, False)
    user.press("Esc")
    assert page.rules.isColumnHidden(2)


def test_hypotheses_that_differ_deep_in_their_features_show_that():
    many = ", ".join(f"F{n}=value{n}" for n in range(9))
    entries = "".join(
        f"V[{many}, Z=[H={value}]] -> '{word}'\n" for value, word in zip("abc", ("run", "sit", "nod"), strict=True)
    )
    ranking = wb.suggest(coverage(f"S -> 'we' V\n{entries}", "we go"))
    shown = {COLUMNS[1].text(line) for line in Rows(ranking, "go", "lexical", (), (), True)}
    assert shown == {f"V[Z.H={value} …] → 'go'" for value in "abc"}
