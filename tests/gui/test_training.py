import pytest
from PySide6.QtCore import QPoint

import workbench as wb
from tests.support import rule
from workbench.figures.plots import Plot
from workbench.figures.trellis import Span
from workbench.training.network_trellis import Node

GRAMMAR = "S -> N V  # mine\nN -> N N | 'tea' | '$x_{1$'\nV -> 'cools'\n"
CORPUS = "tea cools\ntea tea tea cools\ntea brews\n"


def start(user, key):
    user.write(GRAMMAR, CORPUS)
    window = user.start()
    window.session.accept(rule("V -> 'brews'"))
    user.press(key)
    return window, window.page


def test_methods_side_by_side_then_apply_and_undo(user):
    window, page = start(user, "Ctrl+4")
    for name in "HOLA", "SPAN":
        user.click(page.form.methods[name], QPoint(6, 8))
    page.form.iterations.setValue(20)
    user.click(page.run_button)
    assert [row[0] for row in page.methods.rows] == ["Trellis EM", "HOLA", "SPAN"]
    assert "Trained on 3 sentences" in page.note.text()  # the accepted rule is in
    assert len(page.curves.diagram.figure().axes[0].lines) == 3

    header = page.rules.horizontalHeader()
    user.click(header.viewport(), QPoint(header.sectionViewportPosition(2) + 20, 8))
    assert [row.after[0] for row in page.rules.rows] == sorted((row.after[0] for row in page.rules.rows), reverse=True)
    user.click_row(page.rules, len(page.rules.rows) - 1)
    for row, legend in (1, ["observed", "sampled"]), (2, ["corpus", "its own samples"]):
        user.click_row(page.methods, row)
        assert isinstance(page.detail.diagram, Plot)
        assert page.detail.diagram.figure().axes[0].get_legend_handles_labels()[1] == legend

    before = window.session.project.text
    user.click_row(page.methods, 0)
    user.click(page.apply_button)
    assert "S -> N V [1.0]  # mine" in window.session.project.text
    assert sum(p.log_prob for p in window.session.coverage) == pytest.approx(page.methods.current[1].log_likelihood[-1])
    assert (page.warning.isVisible(), "name it .pcfg" in page.warning.text()) == (True, True)
    user.press("Ctrl+Z")
    assert window.session.project.text == before

    window.session.accept(rule("N -> 'pot'"))
    user.wait()
    user.click(page.apply_button)
    assert "Train again" in page.note.text()
    assert "[" not in window.session.project.text


def test_step_pause_and_cancel(user):
    _, page = start(user, "Ctrl+4")
    user.click(page.form.methods["PRESPAN"], QPoint(6, 8))
    page.form.iterations.setValue(1_000_000)
    for iterations in 0, 1:
        user.click(page.step_button)
        assert [row[1].iterations for row in page.methods.rows] == [iterations] * 2
    user.click(page.run_button, wait=False)
    user.qtbot.waitUntil(lambda: page.methods.rows[1][1].iterations > 5, timeout=60_000)
    user.click(page.run_button)
    assert (page.run_button.text(), page.methods.rows[1][2]) == ("Go On", "paused")
    user.click(page.cancel_button)
    assert (page.run_button.text(), len(page.methods.rows), page.apply_button.isEnabled()) == ("Train", 0, False)


def test_from_a_sentence_to_a_cell_a_node_and_its_terms(user):
    window, _ = start(user, "Ctrl+2")
    user.press("Down", wait=True)
    user.press("R")
    page = window.trellis
    assert (window.page, page.sentence.text()) == (page, "tea tea tea cools")
    user.click_box(page.triangle, lambda box: box.target == Span(0, 3))
    assert page.heading.text() == "N over “tea tea tea”"
    user.click_box(page.network, lambda box: isinstance(box.target, Node) and box.target[1:] == ("end", 3))
    assert page.sum.text() == "α(N end, 3) = 0.00823, the sum of 2 terms"
    marked = page.tree.diagram.focus.target
    assert marked.end == 3

    user.click_box(page.tree, lambda box: box.role == "accent" and isinstance(box.target, wb.Tree))
    assert page.node[1:] == ("end", marked.start)
    user.press("V", "V")
    assert page.sum.text() == f"posterior(N end, {marked.start}) = {1 if marked.start == 1 else 0.5}"


def test_the_trellis_of_a_failed_sentence(user):
    _, page = start(user, "Ctrl+5")
    page.sentence.setFocus()
    user.press("Ctrl+A")
    user.type("cools tea tea pot")
    user.press("Return")
    assert page.verdict.text().startswith("No parse")
    assert page.heading.text() == "N over “tea tea”"


def in_sight(view):
    return [box for box in view.diagram.boxes if view.rect().contains(view.to_screen(box.x, box.y).toPoint())]


def test_a_long_sentence_keeps_its_words_cell_and_node_in_sight(user):
    user.write("S -> A A\nA -> B B B\nB -> " + "'tea' " * 8, "tea " * 48)
    window = user.start()
    window.resize(1280, 720)
    page, triangle = window.trellis, window.trellis.triangle
    user.press("Ctrl+B", "Ctrl+5")
    assert sum(box.role == "word" for box in in_sight(triangle)) >= 4
    assert triangle.diagram.focus in in_sight(triangle)
    user.press("W")
    user.press("]")
    user.press("]")
    assert page.sum.text().startswith("α(A end, 24)")
    assert page.node in [box.target for box in in_sight(page.network)]
    triangle.setFocus()
    user.press("Ctrl+Shift+F")
    user.press("0", "Ctrl+Shift+F")
    assert triangle.diagram.focus in in_sight(triangle)
    assert "48" in [box.text for box in in_sight(triangle)]
