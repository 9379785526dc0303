from PySide6.QtCore import QPoint, Qt

import workbench as wb
from tests.acquisition.test_likelihood import CORPUS, GRAMMAR
from tests.support import rule
from workbench.gui.widgets.table import Table

WORDS = "the urn boils\nthe jug boils\nthe kettel boils\n"


def start(user):
    user.write(GRAMMAR, CORPUS + WORDS)
    window = user.start()
    return window, window.hypotheses


def await_impact(user):
    user.qtbot.waitUntil(lambda: user.window.hypotheses.evidence.effect.text().startswith("Impact"), timeout=60_000)


def test_the_impact_follows_the_edit_and_its_counts_open_their_sentences(user):
    window, page = start(user)
    await_impact(user)
    user.wait()
    impact = page.evidence.impact
    assert not impact.size_change.text().startswith("Size")  # counting takes long, so it waits to be seen
    user.press("M")
    assert impact.size_change.text().startswith("Size")
    assert impact.kinds.text_at(0) == ["Sentences gained", "3"]
    user.press("E", "Ctrl+A")
    user.type("NP -> 'my' N")
    await_impact(user)
    assert impact.kinds.text_at(0) == ["Sentences gained", "2"]
    user.click_row(impact.kinds, 0, double=True)
    assert [parse.sentence.line for parse in window.page.table.rows] == [4, 6]


def test_the_impact_waits_while_another_page_is_in_sight(user):
    window, page = start(user)
    before = window.session.coverage
    user.press("Ctrl+3", "Ctrl+End")
    user.type("# a remark")
    user.qtbot.waitUntil(lambda: window.session.coverage is not before and window.session.is_current)
    user.qtbot.waitUntil(lambda: not page.evidence.impact.timer.isActive())
    user.wait()
    assert page.evidence.effect.text() == "Working out its impact…"
    user.press("Ctrl+1")
    await_impact(user)
    assert page.evidence.effect.text().startswith("Impact: 3 sentences gained")


def test_the_next_entrys_impact_is_ready_when_it_is_selected(user):
    window, page = start(user)
    await_impact(user)
    user.wait()
    page.table.move_selection(1)
    fresh = wb.impact(window.session.coverage, page.selected.edits)
    assert page.evidence.effect.text().startswith("Impact")
    assert [row.new.sentence for row in page.evidence.impact.kinds.rows[0].rows] == [
        row.new.sentence for row in fresh.gained
    ]


def test_variants_unfold_and_the_other_ranker_is_a_click_away(user):
    window, page = start(user)
    assert all(line.hypothesis.variant_of is None for line in page.table.rows)
    assert "⚠ kettle?" in [page.table.text_at(row)[1][-9:] for row in range(4)]
    user.press("V", "Down")
    assert page.selected.variant_of == 0
    user.press("V")
    assert page.selected.rule == rule("NP -> P N")
    page.ranker.setFocus()
    user.press("Down")
    assert window.session.ranking.ranker == "plausibility"


def test_a_marked_sentence_yields_nothing_and_flags_what_lets_it_in(user):
    window, page = start(user)
    user.press("Ctrl+2", "End", "I", "Up", "Up", "Up", "B")
    assert [window.sentences.table.text_at(row)[1] for row in (5, 8)] == ["✓ bad, fails", "– ignored"]
    ranking = window.session.ranking
    assert not any({6, 9} & set(hypothesis.lines) for hypothesis in ranking)
    assert ranking[ranking.position(rule("NP -> P N"))].bad_lines == (6,)
    user.press("Ctrl+Z", "Ctrl+Z", "Ctrl+1")
    user.press("Home")
    assert (page.selected.rule, page.selected.bad_lines) == (rule("NP -> P N"), ())


def test_several_words_at_once_then_the_loop_each_as_one_step(user):
    window, page = start(user)
    user.will_answer(lambda dialog: user.qtbot.keyClick(dialog, Qt.Key.Key_Return))
    user.press("W")
    user.wait()
    assert window.meter.text.text() == "5 of 9 parse"
    shown = []

    def look_and_answer(key):
        def answer(dialog):
            shown.append([dialog.findChild(Table).text_at(0)[0], window.meter.text.text()])
            user.qtbot.keyClick(dialog.focusWidget(), key)
            if dialog.isVisible():
                dialog.reject()

        return answer

    for key in Qt.Key.Key_Escape, Qt.Key.Key_Return:
        user.will_answer(look_and_answer(key))
        user.click(page.acquire_button, QPoint(8, 8))
        user.wait()
    assert shown == [["NP → P N", "5 of 9 parse"]] * 2
    assert window.meter.text.text() == "8 of 9 parse"
    user.press("D")
    (line,) = page.evidence.progress.plot.diagram.figure().axes[0].lines
    assert line.get_xydata().tolist() == [[0, 3], [2, 5], [3, 8]]

    user.press("Ctrl+3", "Ctrl+L")
    assert window.grammar.compare.differences.kinds.text_at(0) == ["Sentences gained", "5"]
    user.press("Ctrl+Z", "Ctrl+Z")
    assert window.session.project.text == GRAMMAR
