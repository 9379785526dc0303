"""Starting a grammar from sentences, and naming a category, in the window."""

from tests.acquisition.test_growing import ORDERS, ROOMS


def test_new_takes_only_sentences_and_proposes_first_rules(user):
    user.write(ROOMS, ORDERS)
    window = user.start()
    user.will_answer("From Sentences…", user.corpus, user.folder / "orders")
    user.press("Ctrl+3", "Ctrl+N")
    user.qtbot.waitUntil(lambda: window.session.project.corpus_paths == [user.corpus] and window.session.is_current)
    user.wait()
    assert (window.meter.text.text(), window.page) == ("0 of 6 parse", window.hypotheses)
    first = window.hypotheses.selected
    user.press("A", "Ctrl+S")
    assert first.rule.is_pattern
    assert (user.folder / "orders.cfg").read_text() == f"%start Sentence\n{first.text}\n"


def test_new_never_replaces_a_grammar_and_needs_no_sentences(user):
    user.write(ROOMS, ORDERS)
    window = user.start()
    said = user.will_answer("Empty", user.grammar, "OK")
    user.press("Ctrl+N")
    assert "exists already" in said[1]
    assert user.grammar.read_text() == ROOMS
    user.will_answer("Empty", user.folder / "new.fcfg")
    user.press("Ctrl+N")
    user.type("Sentence -> 'hi'")
    user.press("Ctrl+S")
    assert (window.page, window.session.project.corpus_paths) == (window.grammar, [])
    assert (user.folder / "new.fcfg").read_text() == "%start Sentence\nSentence -> 'hi'"


def test_a_repeated_group_gets_a_name(user):
    user.write(ROOMS, "light the hall\n")
    window = user.start()
    user.press("Ctrl+3", "Ctrl+G")
    user.press("Return")
    user.type("S")
    user.press("Return")
    assert "has a category S already" in window.grammar.groups.message.text()
    user.press("Ctrl+A")
    user.type("room")
    user.press("Return")
    assert window.grammar.editor.toPlainText().startswith("S -> 'light' 'the' room  # lamps\n")
    user.press("Ctrl+Z")
    assert window.session.project.text == ROOMS
