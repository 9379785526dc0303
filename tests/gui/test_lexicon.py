import workbench as wb

GRAMMAR = "S -> D N V\nD -> 'the' | 'a'\nN -> 'pot' | 'cup' | 'boils' | 'cools'\nV -> 'sings'\n"
CORPUS = "the pot sings\nthe pot boils\na cup cools\n"


def start(user, grammar=GRAMMAR):
    user.write(grammar, CORPUS)
    window = user.start()
    user.press("Ctrl+3", "Ctrl+E")
    return window.session.project, window.grammar.lexicon


def typing(user, text):
    """Answer a dialog with some text and Enter."""

    def answer(dialog):
        user.qtbot.waitUntil(dialog.isActiveWindow)
        user.qtbot.keyClicks(user.focus, text)
        user.press("Return", wait=False)

    return answer


def words(pane):
    return [each.word for each in pane.table.rows]


def test_entries_are_filtered_sorted_and_moved_as_one_step(user):
    project, pane = start(user)
    user.press("Down", "Down")
    assert pane.table.text_at(2) == ["pot", "N", "", "2", "1"]
    assert [pane.uses.text_at(row) for row in (0, 1)] == [["the pot sings", "N"], ["the pot boils", "✗ fails"]]
    user.press("/")
    user.type("ls$")
    user.will_answer(typing(user, "word"), typing(user, "word"), typing(user, "V"))
    user.press("Return", "S", "S")
    assert words(pane) == ["cools", "boils"]
    user.press("Ctrl+A", "M")
    assert project.text.endswith("N -> 'pot' | 'cup'\nV -> 'sings'\nV -> 'cools'\nV -> 'boils'\n")
    assert [each.category for each in pane.table.rows] == ["V", "V"]
    user.press("Ctrl+Z")
    assert project.text == GRAMMAR


def test_commands_in_a_row_wait_for_each_other_and_a_class_is_set(user):
    project, pane = start(user)
    user.click_row(pane.categories, 2)
    user.press("O", "Return")
    assert (project.closed, pane.categories.text_at(2)) == ({"N": True}, ["N", "4", "closed ✓"])
    user.press("Del", "Down", "Del")
    assert words(pane) == ["boils", "cools"]
    user.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert (project.text, project.closed, pane.categories.text_at(2)[2]) == (GRAMMAR, {}, "open")


def test_features_are_set_and_a_mistake_in_them_is_told(user):
    project, pane = start(user, "S -> N[NUM=?n]\nN[NUM=sg, +count] -> 'pot'\n")
    said = []
    user.window.session.said.connect(said.append)
    user.will_answer(typing(user, "NUM=["), typing(user, "NUM=pl"), typing(user, "ice cream, tea"), typing(user, "pot"))
    user.press("F")
    assert said[-1].startswith("Nothing was changed: ")
    user.click(pane.buttons["F"])
    user.click(pane.buttons["A"])
    assert project.text.split("\n")[1:-1] == [f"N[NUM=pl, +count] -> '{w}'" for w in ("pot", "ice cream", "tea")]


def test_an_import_is_corrected_first(user):
    project, _ = start(user)
    (path := user.folder / "w.txt").write_text("the/DT urn/NN hums/VBZ\nthis/DT pot/NN hums/VBZ\nthe/DT mug/NN\n")

    def correct(dialog):
        user.qtbot.waitUntil(lambda: len(dialog.table.rows) > 0 and dialog.isActiveWindow())
        shown.extend(dialog.table.text_at(row)[:2] for row in range(3))
        user.press("Down", "Del")
        user.will_answer(typing(user, "V"))
        user.press("Down", "Return")
        user.click(dialog.confirm, wait=False)

    shown = []
    user.will_answer(path, correct)
    user.press("I")
    assert shown == [["NN", "N"], ["DT", "D"], ["VBZ", "left out"]]
    new = set(wb.loads_grammar(project.text).rules) - set(wb.loads_grammar(GRAMMAR).rules)
    assert (sorted(map(str, new)), project.next_undo.label) == (
        ["N -> 'mug'", "N -> 'urn'", "V -> 'hums'"],
        "Import 3 entries",
    )


def test_a_words_entries_are_marked_where_they_differ_and_what_cannot_be_counted_says_so(user, monkeypatch):
    monkeypatch.setattr("workbench.evaluation.feature_derivations._MOST_MOVES", 0)
    entries = "N[NUM=sg, Z=a] -> 'pot'\nN[NUM=sg, Z=b] -> 'pot'\nN[NUM=sg] -> 'cup'\n"
    _, pane = start(user, f"S -> N N N\n{entries}")
    cells = [pane.table.model().cells(row)[2] for row in range(3)]
    assert [cell.mark and cell.text[slice(*cell.mark)] for cell in cells] == ["Z=a", "Z=b", None]
    user.press("Alt+G", "Z")
    assert "too many categories" in user.window.grammar.sizes.figure.notice
