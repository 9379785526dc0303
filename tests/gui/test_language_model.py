from workbench import language_model as lm


def test_train_on_the_corpus_step_through_a_sentence_save_and_open(user):
    user.copy_example("contract.cfg", "contract.txt")
    window = user.start()
    page = window.language_model
    user.press("Ctrl+6", "Ctrl+Return")
    user.press("T", "Ctrl+A")
    user.type("the <b>contract ended")
    user.press("Return")
    user.press("Home")
    steps = lm.trace(page.model, "the <b>contract ended")
    assert [step.token for step in page.words.rows] == [step.token for step in steps]
    assert page.plot.diagram.figure().axes[0].patches[1].get_height() == steps[1].surprisal
    user.press("]", "]")
    assert page.parses.rows == steps[2].parses
    assert page.next_words.text_at(0)[0] == steps[2].likeliest[0].word
    assert sum(box.role == "new" for box in page.pieces.diagram.boxes) == min(len(steps[2].parses[0].heads), 2)

    user.will_answer(user.folder / "m.slm")
    user.click(page.save_button)
    assert lm.trace(lm.load_model(user.folder / "m.slm"), "the <b>contract ended") == steps


def test_a_bad_treebank_and_a_cancelled_training_leave_a_message(user):
    user.copy_example("contract.cfg", "contract.txt")
    (user.folder / "bad.ptb").write_text("(S (N tea))\n(S (N tea)\n")
    page = user.start().language_model
    user.press("Ctrl+6")
    user.will_answer(user.folder / "bad.ptb")
    user.press("Alt+M", "B")
    assert "bad.ptb:2: error" in page.note.text()
    user.press("Ctrl+Return", "Ctrl+.")
    assert (page.note.text(), page.model) == ("Training was cancelled.", None)
