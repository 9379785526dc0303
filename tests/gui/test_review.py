from tests.support import rule
from workbench.figures.and_or import GraphNode, More
from workbench.gui.app import last_project
from workbench.project.settings import load_settings


def listed(window):
    return [line.hypothesis.rule for line in window.hypotheses.table.rows]


def test_open_select_accept_undo_redo_save_and_reopen(user):
    user.copy_example()
    original = user.grammar.read_text()
    window = user.start(last_project(load_settings()))
    assert "english.cfg" in window.windowTitle()

    user.will_answer(user.grammar, user.corpus)
    user.press("Ctrl+O")
    assert window.meter.text.text() == "7 of 15 parse"

    user.press("Ctrl+F")
    user.type("adj failing")
    user.press("Return")
    assert window.hypotheses.evidence.heading.text() == "ADJ → 'failing'"
    user.press("A")
    assert (window.meter.text.text(), window.meter.gain.text()) == ("9 of 15 parse", "+2")
    assert window.isWindowModified()

    user.press("Ctrl+Z")
    assert (window.meter.text.text(), window.isWindowModified()) == ("7 of 15 parse", False)
    user.press("Ctrl+Y")
    assert window.meter.text.text() == "9 of 15 parse"

    user.press("Ctrl+S")
    assert user.grammar.read_text() == original.replace("ADJ -> 'young'\n", "ADJ -> 'young'\nADJ -> 'failing'\n")
    assert window.close()
    assert user.start(last_project(load_settings())).meter.text.text() == "9 of 15 parse"


def test_rejecting_moves_on_and_can_be_undone(user):
    user.copy_example()
    window = user.start()
    first, second = listed(window)[:2]
    user.press("R", wait=False)
    assert window.hypotheses.selected.rule == second  # at once, before the new ranking
    user.wait()
    assert first not in listed(window)
    user.press("A")
    assert first not in listed(window)
    user.press("Ctrl+Z", "Ctrl+Z")
    assert listed(window)[:2] == [first, second]


def test_quick_decisions_all_count_and_the_last_result_wins(user):
    user.copy_example()
    window = user.start()
    taken = listed(window)[:3]
    user.press("A", "A", "A")
    assert set(taken) <= set(window.session.coverage.parser.grammar.rules)
    assert window.session.is_current


def test_edit_then_accept(user):
    user.copy_example()
    window = user.start()
    page = window.hypotheses
    for text, note in (
        ("NP -> 'a", "never closed"),
        ("NP -> N", "already"),
        ("NP -> PV NP", "Did you mean VP?"),
    ):
        user.press("Escape", "E", "Ctrl+A")
        user.type(text)
        user.press("Return")
        assert note in page.edit_box.note.text()
        assert not window.isWindowModified()
    user.press("Ctrl+A")
    user.type("NP -> DET? V N")
    user.press("Return")
    assert rule("NP -> DET? V N") in window.session.coverage.parser.grammar.rules
    assert page.table.hasFocus()


def test_the_evidence_marks_the_span_and_the_new_node(user):
    user.copy_example()
    window = user.start()
    window.hypotheses.select(rule("NP -> VP NP"))
    user.wait()
    user.press("N")
    evidence = window.hypotheses.evidence
    instance = evidence.sentences.current
    assert evidence.sentences.current_row == 1
    node = evidence.tree.diagram.focus.target
    assert (node.rule, node.start, node.end) == (rule("NP -> VP NP"), instance.start, instance.end)

    user.press("C")
    rival = evidence.rivals.rows[0][0]
    user.click_row(evidence.rivals, 0, double=True)
    assert window.hypotheses.selected.rule == rival.rule
    user.click_row(evidence.sentences, 0, 1, double=True)
    assert window.page is window.sentences
    assert window.sentences.table.current is evidence.sentences.current.parse


def test_the_graph_has_a_slider_folds_and_links(user):
    user.copy_example()
    window = user.start()
    window.hypotheses.select(rule("VP -> VP VP"))
    user.press("G")
    evidence = window.hypotheses.evidence
    view, sentence = evidence.graph.figure, evidence.sentences.current.parse

    last = view.diagram.boxes
    user.press(*["["] * window.session.ranking.cycles)
    assert evidence.graph.slider.value() == 0
    assert [box.bounds for box in view.diagram.boxes] == [box.bounds for box in last]
    assert [box.details for box in view.diagram.boxes] != [box.details for box in last]

    user.click_box(view, lambda box: isinstance(box.target, More))
    assert sum(isinstance(b.target, GraphNode) for b in view.diagram.boxes) > sum(
        isinstance(b.target, GraphNode) for b in last
    )

    assert [box.text for box in view.diagram.boxes if box.text.startswith("OR")] == ["OR"]
    user.press("F")
    assert sum(box.text.startswith("OR · ") for box in view.diagram.boxes) > 1
    user.press("F")

    box = user.click_box(view, lambda box: box.role == "accent")
    assert window.hypotheses.selected.rule == box.target.rule
    marked = evidence.sentences.current
    assert (marked.parse, marked.start, marked.end) == (sentence, box.target.start, box.target.end)


def test_a_filter_is_switched_from_the_menu(user):
    user.copy_example()
    window = user.start()
    assert window.session.ranking.position(rule("NP -> V")) is None
    user.press("Alt+R")
    menu = user.focus
    action = next(action for action in menu.actions() if "One Daughter" in action.text())
    assert action.isChecked()
    user.click(menu, menu.actionGeometry(action).center())
    assert window.session.ranking.position(rule("NP -> V")) is not None


def test_work_can_be_cancelled_and_started_again(user):
    user.copy_example()
    window = user.start()
    user.press("A", "Ctrl+.")
    assert "stopped" in window.banner.text.text()
    assert window.meter.text.text() == "7 of 15 parse"
    user.click(window.banner.action)
    assert window.session.is_current
    assert not window.banner.isVisible()
