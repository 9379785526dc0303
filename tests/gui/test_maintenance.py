"""Replacing, renaming and the history of runs, in the window."""

import workbench as wb
from tests.notations.assistants.programs import write

FILES = {"g/a.cfg": "S -> N V  # N first\n", "g/b.cfg": "N -> '😀' | 'tea'\nV -> 'cools' | 'N' N\n"}


def texts(window):
    return list(window.session.project.texts.values())


def test_a_category_is_found_and_renamed_across_files(user):
    write(user.folder, FILES)
    window = user.start(wb.Project(user.folder / "g"))
    page = window.grammar
    user.press("Ctrl+3", *["Right"] * 5, "Shift+F12")
    user.press("End")
    assert page.uses.summary.text() == "N: 1 definition and 2 uses, in 2 files"
    assert (page.files.currentText(), page.editor.selection) == ("b.cfg", (2, 19, 2, 20))
    user.press("F2")
    user.type("V")
    user.press("Return")
    assert page.uses.message.text() == "Nothing was changed: the grammar has a category V already."
    user.type("x")
    user.press("Return")
    assert texts(window) == ["S -> Vx V  # N first\n", "Vx -> '😀' | 'tea'\nV -> 'cools' | 'N' Vx\n"]
    assert page.uses.summary.text().startswith("Vx: 1 definition")
    page.editor.setFocus()
    user.press("Ctrl+Z")
    assert texts(window) == list(FILES.values())

    user.press("Ctrl+H")
    user.type("tea")
    user.press("Ctrl+H", "M", "Return")
    assert texts(window)[1].startswith("N -> '😀' | 'm'\n")
    user.press("Ctrl+F")
    user.type("N")
    user.press("Shift+F3")
    assert page.finder.tally.text() == "3 of 5"
    user.press("Ctrl+H", "Ctrl+Return")
    assert window.status.message.text() == "Replaced 5 matches in 2 files"
    user.press("Esc", "Ctrl+Z", "Ctrl+Z")
    assert texts(window) == list(FILES.values())


def test_runs_are_recorded_compared_and_named(user):
    user.write("S -> N V\nN -> 'tea'\nV -> 'cools'\n", "# Verbs\ntea cools\ntea brews\n*cools\n# Nouns\npot cools\n")
    project = wb.Project(user.grammar, user.corpus)
    project.save_project(user.folder / "p.workbench")
    window = user.start(project)
    page = window.suite
    assert (len(project.runs), window.isWindowModified(), project.is_modified) == (1, False, False)
    user.press("A")
    user.press("A")
    user.press("Ctrl+8")
    assert [page.headings.text_at(row)[:4] for row in (0, 2)] == [
        ["All sentences", "3 of 4", "3 of 3", "0 of 1"],
        ["Nouns", "1 of 1", "1 of 1", ""],
    ]
    assert (page.compared.text(), len(page.differences.sentences.rows)) == ("From run 2 to run 3", 1)
    user.press("R", "End", "B", "Home")
    assert (page.compared.text(), page.differences.kinds.text_at(0)) == (
        "From run 1 to run 3",
        ["Sentences gained", "2"],
    )
    user.will_answer(lambda dialog: (user.qtbot.keyClicks(dialog.focusWidget(), "<b>all"), dialog.accept()))
    user.press("O")
    user.press("Ctrl+S")
    assert [(run.name, run.change[:6]) for run in wb.Project.open(project.path).runs] == [
        ("", "Opened"),
        ("", "Accept"),
        ("<b>all", "Accept"),
    ]
    user.click_row(page.headings, 2, double=True)
    assert [str(each.sentence) for each in window.sentences.table.rows] == ["pot cools"]


def test_the_suite_page_agrees_with_the_header(user):
    def totals():
        table = window.suite.headings
        return {c.title: text for n, (c, text) in enumerate(zip(table.columns, table.text_at(0), strict=True)) if n}

    user.write("S -> N V\nN -> 'tea'\nV -> 'cools'\n", "tea cools\ntea brews\n*cools\n?? tea tea\n")
    window = user.start()
    user.press("Ctrl+8")
    assert (window.meter.text.text(), window.meter.bad.text()) == ("1 of 4 parse", "(1 marked bad)")
    assert list(totals().items())[:4] == [
        ("All that parse", "1 of 4"),
        ("Ignored", "1"),
        ("Good covered", "1 of 2"),
        ("Bad let in", "0 of 1"),
    ]
    assert list(totals().items())[-1] == ("Failing", "1")
    user.corpus.write_text("2 : tea cools\n1 : tea brews\n0 : cools\n", "utf-8")
    user.press("F5")
    assert window.meter.text.text() == "1 of 3 parse, but 1 not as the suite expects"
    assert [totals()[title] for title in ("Good covered", "Parse, not as expected", "Fail, not as expected")] == [
        "1 of 3",
        "1",
        "1",
    ]
