from PySide6.QtCore import Qt

import workbench as wb
from tests.support import rule

GRAMMAR = "S -> D N V\nD -> 'the' | 'a'\nN -> 'pot' | 'cup' | 'kettle'\nV -> 'boils' | 'cools'\nADJ -> 'hot'\n"
CORPUS = "the pot boils\nthe urn boils\nthe cup whistles\na urn cools\nthe jug cools\na mug boils\n"


def review(user, work):
    user.write(GRAMMAR, CORPUS)
    window = user.start()

    def answer(dialog):
        user.qtbot.waitUntil(lambda: len(dialog.table.rows) > 0)
        user.qtbot.waitUntil(dialog.isActiveWindow)
        try:
            work(dialog)
        except Exception:
            dialog.reject()  # or the failure would hang the tests
            raise

    user.will_answer(answer)
    user.press("W")
    user.wait()
    return window, set(window.session.coverage.parser.grammar.rules) - set(wb.loads_grammar(GRAMMAR).rules)


def test_words_are_chosen_skipped_and_accepted_as_one_step(user):
    seen = {}

    def work(dialog):
        words = seen["words"] = [each.word for each in dialog.table.rows]
        seen["second"] = dialog.table.text_at(1)[5].split()[1]
        assert [parse.sentence.line for parse in dialog.sentences.rows] == [2, 4]
        user.press("Ctrl+A", "S", "2", "Space", "Space", "Return", wait=False)
        seen["rest"] = [rule(f"{'V' if word == 'whistles' else 'N'} -> '{word}'") for word in words[2:]]

    window, added = review(user, work)
    assert (seen["words"][0], sorted(seen["words"])) == ("urn", ["jug", "mug", "urn", "whistles"])
    assert added == {rule(f"{seen['second']} -> '{seen['words'][1]}'"), *seen["rest"]}
    user.press("Ctrl+Z")
    assert window.session.project.text == GRAMMAR


def test_a_word_gets_a_further_category_of_the_users_choice(user):
    def choose(picker):
        user.qtbot.keyClicks(picker.search, "adj")
        user.qtbot.keyClick(picker.search, Qt.Key.Key_Return)

    def work(dialog):
        user.press("1", "S", "S", "S", "K", "K", "K", wait=False)
        user.will_answer(choose)
        user.press("+", wait=False)
        user.click(dialog.confirm, wait=False)

    assert review(user, work)[1] == {rule("N -> 'urn'"), rule("ADJ -> 'urn'")}


def test_escape_changes_nothing(user):
    window, added = review(user, lambda _: user.press("Ctrl+A", "Escape", wait=False))
    assert (added, window.isWindowModified()) == (set(), False)


def test_closing_a_class_unticks_its_words_but_not_the_users_own(user):
    def work(dialog):
        user.will_answer(lambda picker: user.click(picker.confirm, wait=False))
        user.press("1", "Up", "C", wait=False)
        user.wait()
        assert "N   closed" in " ".join(dialog.table.text_at(0))
        dialog.activateWindow()
        user.qtbot.waitUntil(dialog.isActiveWindow)
        user.press("Ctrl+A", "Return", wait=False)

    window, added = review(user, work)
    assert (added, window.session.project.closed) == ({rule("N -> 'urn'"), rule("V -> 'whistles'")}, {"N": True})
