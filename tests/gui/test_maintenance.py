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
    assert [page.headings.text_at(row)[:3] for row in (0, 2)] == [
        ["All sentences", "3 of 3", "0 of 1"],
        ["Nouns", "1 of 1", ""],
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
