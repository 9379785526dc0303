"""Reviewing edits to patterns in the window."""

from PySide6.QtCore import Qt

from tests.acquisition.test_edits import THINGS
from tests.support import SIBLINGS, SIBLINGS_CORPUS
from workbench.gui.pages.hypotheses import impact_pane
from workbench.gui.widgets.basics import ElidedLabel
from workbench.gui.widgets.table import Cell
from workbench.gui.widgets.table.painters import fitted

RULE = "S -> 'please'? ('turn'|'switch') ('on' | 'off') 'the' N  # lamps"
FLIPS = "turn on the lamp\nflip on the lamp\nflip on the fan\nflip on the oven\nflip on the radio\n"


def start(user, corpus=FLIPS):
    user.write(RULE + THINGS + "\n", corpus)
    window = user.start()
    samples = window.hypotheses.evidence.samples
    user.qtbot.waitUntil(lambda: len(samples.rows) > 0, timeout=60_000)
    return window, window.hypotheses


def marked(pane):
    block, found = pane.document().begin(), []
    while block.isValid():
        found += [block.text()[r.start : r.start + r.length] for r in block.textFormats() if r.format.fontUnderline()]
        block = block.next()
    return found


def test_an_edit_shows_as_its_changed_line_and_is_accepted_in_place(user):
    window, page = start(user)
    changed = RULE.replace("'switch'", "'switch'|'flip'")
    assert page.evidence.change.toPlainText() == f"g.cfg, line 1\n{changed}"
    assert marked(page.evidence.change) == ["|'flip'"]
    user.press("A")
    assert (window.session.project.text, window.meter.text.text()) == (changed + THINGS + "\n", "5 of 5 parse")


def test_a_digit_marks_a_sample_as_bad_and_the_list_reranks(user):
    window, page = start(user)
    first, (_, sample) = page.selected, page.evidence.samples.rows[0]
    assert "flip" in sample
    assert " ".join(sample) not in FLIPS.split("\n")
    user.press("1")
    ranking = window.session.ranking
    assert ranking[ranking.position(first.rule)].bad_lines
    assert (ranking[0].rule != first.rule, ranking[0].bad_lines) == (True, ())


def test_edit_opens_the_changed_line_and_keeps_what_is_typed(user):
    window, page = start(user)
    user.press("E")
    assert page.edit_box.line.selectedText() == "|'flip'"
    user.type("|'flip'|'flick'")
    user.press("End")
    user.type(" and more")
    user.press("Return")
    line = RULE.replace("'switch'", "'switch'|'flip'|'flick'") + " and more"
    assert window.session.project.text == line + THINGS + "\n"
    assert [len(decision.edits) for decision in window.session.project.decisions] == [1]
    user.press("Ctrl+Z")
    assert window.session.project.text == RULE + THINGS + "\n"


def test_unlikely_entries_fold_away(user):
    _, page = start(user, FLIPS + "what a lovely day it is for a long walk by the sea\n")
    assert (len(page.table.rows), page.unlikely.text()) == (1, "Show 1 unlikely entry  (L)")
    user.press("L")
    assert [line.hypothesis.lines for line in page.table.rows] == [(2, 3, 4, 5), (6,)]


def test_accept_all_safe_waits_for_the_reparse(user):
    window, page = start(user, FLIPS + "".join(f"turn off {thing}\n" for thing in ("lamp", "fan", "oven", "radio")))
    user.will_answer(lambda dialog: user.qtbot.keyClick(dialog, Qt.Key.Key_Return))
    user.press("End", "A", wait=False)
    user.click(page.acquire_button, wait=False)
    user.qtbot.waitUntil(lambda: window.meter.text.text() == "9 of 9 parse", timeout=20_000)


def test_on_a_large_corpus_the_impact_waits_to_be_asked_for(user, monkeypatch):
    monkeypatch.setattr(impact_pane, "_MOST_UNASKED", 4)
    _, page = start(user)
    assert page.evidence.effect.text() == "Press M for its impact on the 5 sentences"
    user.press("M")
    assert page.evidence.effect.text().startswith("Impact: 4 sentences gained")


def test_rejecting_a_variant_leaves_the_entry_with_the_same_first_rule(user):
    user.write(SIBLINGS, SIBLINGS_CORPUS)
    window = user.start()
    page, entry = window.hypotheses, window.hypotheses.selected
    variant = next(each for each in window.session.ranking[1:] if each.rule == entry.rule)
    page.select(variant)
    assert page.selected.edits == variant.edits
    user.press("R")
    assert (page.table.rows[0].hypothesis.edits, window.session.ranking.position(variant)) == (entry.edits, None)


def test_a_shortened_row_keeps_its_change_and_its_warning(qtbot):
    qtbot.addWidget(label := ElidedLabel(lines=2))
    metrics, text = label.fontMetrics(), "<turn>: (turn|switch|change|bring|power|shut) the lights in the hall   ⚠"
    cell = Cell(text, mark=(text.index("|shut"), text.index(")")), head=8, tail=2)
    shown = fitted(cell, metrics, metrics.horizontalAdvance("<turn>: …|power|shut) the ⚠"))
    assert (shown.text[slice(*shown.mark)], shown.text[-1]) == ("|shut", "⚠")
    label.setText("one two three four")
    label.resize(metrics.horizontalAdvance("one two three"), 50)
    assert " ".join(label.shown_lines()) == "one two three four"
