"""What must stay legible and true, in a small window and in either theme."""

import math

import pytest
from PySide6.QtCore import QPoint

import workbench as wb
from tests.support import rule
from workbench import shipped
from workbench.gui import theme
from workbench.gui.widgets.table import Cell, Table
from workbench.gui.widgets.table.painters import fitted

GRAMMAR = "S -> N V\nN -> N N | 'tea' | 'pot'\nV -> 'cools'\n"


def test_a_deep_tree_keeps_its_words_in_a_small_window(user):
    user.write("S -> C0\n" + "".join(f"C{n} -> C{n + 1}\n" for n in range(20)) + "C20 -> A A\nA -> 'a'\n", "a a\na b\n")
    window = user.start()
    window.resize(1024, 700)
    for key, view in ("Ctrl+1", window.hypotheses.evidence.tree), ("Ctrl+2", window.sentences.pane.figure):
        user.press(key)
        words = [box for box in view.diagram.boxes if isinstance(box.target, wb.Word)]
        assert [view.rect().contains(view.to_screen(box.x, box.bounds.bottom).toPoint()) for box in words] == [True] * 2
    assert window.size().toTuple() == (1024, 700)


def test_a_diff_follows_the_theme_and_an_undefined_name_is_underlined(user):
    user.write(GRAMMAR, "tea cools")
    window = user.start()
    window.session.accept(rule("N -> 'urn'"))
    user.press("Ctrl+3", "Ctrl+D")
    window.set_theme("Dark")
    (added,) = window.grammar.diff.document().find("urn").block().layout().formats()
    assert added.format.foreground().color().lightness() - added.format.background().color().lightness() > 120
    window.set_theme("Light")
    window.grammar.editor.setFocus()
    user.press("Ctrl+End")
    user.type("S -> Tea N ")
    user.press("Ctrl+S")
    line = window.grammar.editor.textCursor().block()
    assert [each.start for each in line.layout().formats() if each.format.underlineStyle().value] == [len("S -> ")]
    assert theme.colour("paper").lightness() == 255


def test_a_test_suites_count_is_not_called_a_failure(user):
    user.write(GRAMMAR, "0 : tea cools\n5 : tea tea tea cools\n1 : pot cools\n1 : cools\n")
    table = user.start().sentences.table
    assert [table.text_at(row)[1] for row in range(4)] == ["✓ now parses", "≠ 5 expected", "✓ parses", "✗ fails"]


def test_the_trellis_has_the_sentences_number_and_terms_that_multiply(user):
    user.write(GRAMMAR, "tea cools\npot cools\ntea pot tea cools\n")
    page = user.start().trellis
    user.press("Ctrl+2", "End", "R", "]", "]")
    assert page.number.text() == "Sentence 3"
    _, numbers, product = page.terms.text_at(0)
    assert math.prod(map(float, numbers.split(" × "))) == pytest.approx(float(product), rel=0.02)
    page.sentence.setFocus()
    user.press("Home")
    user.type("pot ")
    user.press("Return")
    assert page.number.text() == "Your own"


def test_the_change_is_that_of_the_selected_method(user):
    user.write(GRAMMAR, "tea cools\ntea tea tea cools\n")
    page = user.start().training
    user.press("Ctrl+4")
    user.click(page.form.methods["HOLA"], QPoint(6, 8))
    page.form.iterations.setValue(2)
    user.click(page.run_button)
    changes = []
    for method in 0, 1:
        user.click_row(page.methods, method)
        _, before, *after, change = page.rules.text_at(2)
        assert float(change) == pytest.approx(float(after[method]) - float(before), abs=0.001)
        changes.append(change)
    assert changes[0] != changes[1]


def test_decisions_have_a_column_for_notes_only_if_there_is_one(user):
    user.write(GRAMMAR, "urn cools")
    window = user.start()
    user.press("A", "D")
    table = window.hypotheses.evidence.progress.decisions
    assert table.text_at(0) == ["1", "accepted", "N → 'urn'"]
    window.session.change(lambda project: project.annotate(rule("N -> 'urn'"), "a vessel"))
    assert table.text_at(0)[-1] == "a vessel"


def test_a_search_lists_variants_under_no_other_entry(user):
    user.copy_example()
    page = user.start().hypotheses
    user.press("V", "Ctrl+F")
    user.type("embarrassed")
    assert any(line.hypothesis.variant_of is not None for line in page.table.rows)
    assert not any(line.is_beneath for line in page.table.rows)


def test_spare_columns_give_way_to_the_sentence(user):
    home = shipped.GRAMMARS / "home_assistant"
    window = user.start(wb.Project(home / "sentences/en", home / "tests/en"))
    window.resize(1024, 700)
    for key, table in ("Ctrl+1", window.hypotheses.evidence.sentences), ("Ctrl+2", window.sentences.table):
        user.press(key)
        width = table.columnWidth([column.title for column in table.columns].index("Sentence"))
        assert width > table.fontMetrics().horizontalAdvance("flip on the lights")


def test_every_table_keeps_its_main_column_readable_beside_the_grammar(user):
    window = user.start(wb.Project(shipped.GRAMMARS / "agreement.fcfg", shipped.CORPORA / "agreement.txt"))
    window.resize(1280, 720)
    user.press("Ctrl+B")
    widths = {}
    for key in "12589":
        user.press(f"Ctrl+{key}")
        for table in (each for each in window.findChildren(Table) if each.isVisible() and len(each.rows)):
            main = [column.width for column in table.columns].index(0)
            widths[table.accessibleName()] = table.columnWidth(main) // table.fontMetrics().horizontalAdvance("0")
    assert {"Sentences", "Runs", "Ranked hypotheses"} < set(widths)
    assert {name: digits for name, digits in widths.items() if digits < 20} == {}
    assert widths["Sentences"] >= 28
    user.press("Ctrl+2")
    table, model = window.sentences.table, window.sentences.table.model()
    bad = next(row for row, parse in enumerate(table.rows) if parse.sentence.expected is False)
    assert [model.shown(model.index(row, 1)).text for row in (0, bad)] == ["✓", "✓ *"]
    user.press("Ctrl+B")
    assert (table.isColumnHidden(0), model.shown(model.index(bad, 1)).text) == (False, "✓ bad, fails")


def test_a_long_sentences_triangle_is_legible_and_follows_the_chosen_cell(user):
    user.write(GRAMMAR, "tea " * 24 + "cools")
    window = user.start()
    window.resize(1280, 720)
    user.press("Ctrl+5")
    view = window.trellis.triangle
    for keys in [], ["Alt+Left"] * 22:
        user.press(*keys)
        cell = view.diagram.focus
        assert view.rect().contains(view.to_screen(cell.x, cell.y).toPoint())
        assert (view.to_screen(0, cell.size) - view.to_screen(0, 0)).y() >= 9
    assert cell.target.end == 3


def test_long_names_keep_both_ends(qtbot):
    name, table = "UTTERANCE_DISCOURSE_" * 4, Table("Names", [])
    cell = Cell(f"{name}ARMY → 'delete' 'that'", mark=(len(name) + 16, len(name) + 22), head=len(name) + 7)
    shown = fitted(cell, table.fontMetrics(), 300)
    assert (shown.text[:5], shown.text[slice(*shown.mark)]) == ("UTTER", "'that'")
    assert "ARMY →" in shown.text
    assert fitted(Cell(f"→ {name}NAVY"), table.fontMetrics(), 200).text.endswith("NAVY")


def test_a_wide_tree_shows_its_root_and_as_many_first_words_as_fit(user):
    user.write("S -> " + "Abcdefghijkl " * 13 + "\nAbcdefghijkl -> 'a'\n", "a " * 13)
    view = user.start().sentences.pane.figure
    user.press("Ctrl+2")
    root, first = view.diagram.boxes[:2]
    assert [view.rect().contains(view.to_screen(box.x, box.y).toPoint()) for box in (root, first)] == [True] * 2


def test_long_samples_do_not_enlarge_a_small_window(user):
    words = " ".join(f"'word{number}'" for number in range(30))
    nouns = " | ".join(f"'noun{number}'" for number in range(9))
    user.write(
        f"S -> N V {words}\nN -> {nouns}\nV -> 'runs'",
        "\n".join(f"noun{n} {'runs' if n else 'walks'} " + words.replace("'", "") for n in range(9)),
    )
    window = user.start()
    window.resize(1280, 720)
    user.press("Ctrl+1", "Ctrl+B")
    samples = window.hypotheses.evidence.samples
    user.qtbot.waitUntil(lambda: samples.verticalHeader().length() > 360)
    assert samples.minimumHeight() <= 720 // 4
