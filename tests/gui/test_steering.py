"""Brackets, corrected trees and new categories, by keys and clicks."""

from PySide6.QtWidgets import QLineEdit

import workbench as wb

GRAMMAR = """S -> NP VP
NP -> Det N | 'she' | 'he'
VP -> V NP | V
Det -> 'the' | 'a'
N -> 'dog' | 'cat' | 'park' | 'saw'
V -> 'sees' | 'sleeps' | 'likes'
"""
GOOD = "she sees the dog\nthe cat sleeps\nhe likes a park\na dog sees her cat\nhe sleeps\nthe dog likes a cat\n"
WITH_IN = "she sleeps in the park\nthe dog sleeps in a park\nhe sleeps in the park\nthe cat sleeps in a park\n"


def keys_in_dialog(user, *steps):
    """A step is a key, a text to type in a list, or a function of the dialog."""

    def answer(dialog):
        dialog.activateWindow()
        user.qtbot.waitUntil(dialog.isActiveWindow)
        for step in steps:
            if callable(step):
                step(dialog)
            elif isinstance(step, list):
                for letter in step[0]:
                    user.qtbot.keyClicks(dialog.focusWidget(), letter)
            else:
                user.qtbot.keySequence(dialog.focusWidget(), step)
        if dialog.isVisible():  # fail, rather than wait for ever
            dialog.reject()

    return answer


def start_on_sentences(user, corpus):
    user.write(GRAMMAR, corpus)
    window = user.start()
    window.session.go_sentence.emit(window.session.coverage.parses[0])
    user.wait()
    return window


def test_a_bracket_of_a_new_category_gives_the_rules_that_build_and_use_it(user):
    window = start_on_sentences(user, WITH_IN + GOOD)
    user.will_answer(keys_in_dialog(user, "Right", "Right", ["P"], "Return"))
    user.press("Shift+B")
    user.will_answer(keys_in_dialog(user, "Right", "Right", "Shift+End", ["PP"], "Return"))
    user.press("Shift+B")
    pane, project = window.sentences.pane, window.session.project
    assert project.brackets == {"she sleeps in the park": (("PP", 2, 5), ("P", 2, 3))}
    assert "“in the park” is PP" in pane.verdict.text()
    best = pane.repairs.table.rows[0]
    assert {"PP -> P NP", "P -> 'in'"} < set(best.text.splitlines())
    assert best.repairs == 4
    user.click(pane.repairs.accept_button)
    assert [each.is_accepted for each in window.session.coverage.parses[:4]] == [True] * 4
    assert "agrees with your brackets" in pane.caption.text()
    user.press("Ctrl+Z", "Ctrl+Z")
    assert project.brackets == {"she sleeps in the park": (("P", 2, 3),)}


def test_a_crossing_bracket_is_refused_with_the_reason_and_one_can_be_taken_off(user):
    window, notes = start_on_sentences(user, GOOD), []
    window.session.change(lambda project: project.bracket(["she", "sees", "the", "dog"], 2, 4, "NP"))
    user.wait()

    def note(dialog):
        notes.append(dialog.note.text())

    def take_off(dialog):
        user.click_row(dialog.table, 0)
        user.click(dialog.take_off, wait=False)

    user.will_answer(keys_in_dialog(user, "Right", "Shift+Right", ["VP"], "Return", note, take_off))
    user.press("Shift+B")
    assert notes[0].startswith("“sees the” crosses your NP over “the dog”")
    assert not window.session.project.brackets


def test_a_typed_sentence_joins_the_project_with_its_bracket(user):
    window = start_on_sentences(user, GOOD)
    user.press("T")
    user.type("the dog sleeps")
    user.press("Return")
    user.will_answer(keys_in_dialog(user, "Shift+Right", lambda dialog: user.click(dialog.deny, wait=False)))
    user.click(window.sentences.bracket_button)
    parse = window.sentences.table.current
    assert (str(parse.sentence), parse.remark) == ("the dog sleeps", "parses, but only with “the dog” as a phrase")


def test_the_entry_follows_a_correction_of_its_tree(user):
    user.write(GRAMMAR, "she sees old cat\n" + GOOD.replace("her", "a"))
    page = user.start().hypotheses
    assert page.selected.text == "Det -> 'old'"
    shown = []
    user.will_answer(keys_in_dialog(user, lambda d: shown.append(d.category.currentText()), ["Adj"], "Return"))
    user.click_box(page.evidence.tree, lambda box: box.target == wb.Word("old"))
    assert shown == ["Det"]
    assert set(page.selected.text.splitlines()) == {"Adj -> 'old'", "NP -> Adj N"}
    assert "Adj" in [box.text for box in page.evidence.tree.diagram.boxes]


def test_a_proposed_category_is_named_when_it_is_accepted(user):
    joined = ["she sees the dog and the cat", "he likes a cat and a dog", "the dog and the cat sees a park"]
    joined += ["she likes the park and a dog", "a cat and a dog likes the park", "he sees a dog and a park"]
    user.write(GRAMMAR, "\n".join(joined) + "\n" + GOOD.replace("her", "a") * 2)
    window = user.start()
    assert window.hypotheses.selected.text == "NP -> NP AND NP\nAND -> 'and'"
    names = []

    def note(dialog):
        names.append(dialog.findChild(QLineEdit).text())

    user.will_answer(keys_in_dialog(user, note, ["a b"], "Return"), keys_in_dialog(user, note, ["Conj"], "Return"))
    user.press("A")
    assert names == ["AND", "a b"]
    assert not window.session.coverage.failures
    assert {"NP -> NP Conj NP", "Conj -> 'and'"} <= set(map(str, window.session.coverage.parser.grammar.rules))


def test_the_questions_are_asked_in_turn(user):
    user.copy_example("english.cfg", "manual.txt")
    window = user.start()
    _, second, *_ = wb.bracket_questions(window.session.ranking)
    assert window.hypotheses.questions.isVisible()
    skip = keys_in_dialog(user, "Alt+S", lambda dialog: user.qtbot.waitUntil(dialog.isHidden))
    user.will_answer(skip, keys_in_dialog(user, "Return"), keys_in_dialog(user, "Esc"))
    user.press("Shift+Q")
    expected = ((second.hypothesis.lhs, second.start, second.end),)
    assert list(window.session.project.brackets.values()) == [expected]
