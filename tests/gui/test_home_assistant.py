import shutil

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

import workbench as wb
from tests.notations.home_assistant.config import write_home
from tests.notations.home_assistant.homes import EXAMPLE, language
from tests.notations.home_assistant.upstream import small_checkout
from workbench import shipped
from workbench.gui.status import CoverageMeter


@pytest.fixture
def home(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "home")


def start(user, home):
    return user.start(wb.Project(home / "sentences/en", home / "tests/en"))


def choosing(user, text):
    def choose(dialog):
        user.qtbot.keyClicks(dialog.search, text)
        user.qtbot.keyClick(dialog.search, Qt.Key.Key_Return)

    return choose


def test_a_checkout_asks_for_its_language_and_shows_intents_and_slots(user, home):
    shutil.copytree(home / "sentences/en", home / "sentences/de")
    user.copy_example()
    window = user.start()
    user.will_answer(choosing(user, "en"))
    window.files.open_paths([str(home)])
    user.wait()
    user.press("Ctrl+2")
    assert window.session.project.corpus_paths == [home / "tests/en"]
    assert window.sentences.table.text_at(0)[-3:] == [
        "set the piano lamp to 35%",
        "HassLightSet",
        "name: Piano Lamp, brightness: 35",
    ]


def test_a_typed_sentence_gets_its_intent_a_repair_and_a_test(user, home):
    window = start(user, home)
    user.press("Ctrl+2", "T")
    user.type("shut the skylight blind")
    user.qtbot.waitUntil(window.sentences.repair_button.isVisible)
    user.will_answer(choosing(user, "off"))
    user.press("Return")
    assert window.sentences.table.text_at(21)[-4:-1] == ["✗ unknown", "shut the skylight blind", "HassTurnOff"]
    user.click_row(window.sentences.pane.repairs.table, 0, double=True)
    user.press("A", "Ctrl+2")
    user.click(window.sentences.test_button)
    assert not window.session.project.labels
    user.press("Ctrl+S")
    assert '"(close|shut) [<the>] {name}"' in (home / "sentences/en/HassTurnOff/name_only.yaml").read_text()
    tests = (home / "tests/en/HassTurnOff/name_only.yaml").read_text()
    assert '      - "close the skylight blind"\n      - "shut the skylight blind"\n    slots:' in tests
    assert (window.session.coverage.accepted, window.session.project.is_modified) == (15, False)


def test_a_sentence_typed_above_the_hypotheses_is_asked_for_its_intent(user, home):
    page = user.start(wb.Project(home / "sentences/en")).hypotheses
    user.click(page.typed)
    user.type("shut the skylight blind")
    user.will_answer(choosing(user, "off"))
    user.press("Return")
    assert page.session.project.labels == {"shut the skylight blind": "HassTurnOff"}
    assert "HassTurnOff: (close|shut) [<the>] {name}" in [each.text for each in page.session.ranking[:8]]


def test_the_match_that_wins_is_shown_first_with_its_reason(user):
    user.write("", "go red lamp")
    user.grammar = user.folder / "own.yaml"
    user.grammar.write_text(
        language("go red lamp", "go {any} {name}", lists={"any": {"wildcard": True}}, entities=["Lamp"])
    )
    page = user.start().sentences
    user.press("Ctrl+2")
    user.click_row(page.table, 0)
    user.qtbot.waitUntil(lambda: "wins over" in page.pane.verdict.text() and "wins" in page.pane.caption.text())
    assert page.pane.verdict.text().startswith("Parses as Say with any: red, name: Lamp; ")
    user.click(page.pane.next)
    user.qtbot.waitUntil(lambda: page.pane.caption.text() == "Tree 2 of 2. Tree 1 wins: it has a name from a list")


def test_the_editor_completes_names_and_jumps_to_definitions(user, home):
    window = start(user, home)
    page = window.grammar
    user.press("Ctrl+3")
    for key in "Shift+F12", "F12":
        page.show_file(source := str(home / "sentences/en/HassTurnOn/area_domain.yaml"))
        page.editor.setFocus()
        user.press("Ctrl+Home", "F12")
        assert window.status.message.text() == "The cursor is on no category"
        page.editor.select(4, 10, 0)
        user.press(key)
        assert window.status.message.text() == ""
    assert (page.files.currentText(), page.editor.line) == ("rules/en/common.yaml", 3)
    page.files.setFixedWidth(130)
    assert (page.files.shown_text[0], page.files.shown_text[-8:]) == ("…", "mon.yaml")
    categories = page.categories.categories
    assert categories.text_at(categories.current_row) == ["<turn>", "1"]
    user.press("Alt+Left", "End", "Left")
    user.type(" {bri")
    user.press("Return")
    page.editor.settle()
    assert '<in_area> {brightness}"' in window.session.project.texts[type(home)(source)]
    before, line = page.editor.toPlainText(), page.editor.textCursor().block().text()
    user.press("End", "Return")
    assert page.editor.textCursor().block().text() == line[: line.index("-")] != ""
    user.press("Ctrl+Z")
    assert page.editor.toPlainText() == before


def test_definitions_in_another_notation(user):
    user.write("", "a b")
    user.grammar = user.folder / "g.jsgf"
    user.grammar.write_text("#JSGF V1.0;\ngrammar g;\npublic <s> = a <rest>;\n\n<rest> = b;\n")
    page = user.start().grammar
    user.press("Ctrl+3")
    page.editor.select(3, 18, 0)
    user.press("F12", "End", "Left")
    assert page.editor.line == 5
    user.type(" [<re")
    user.press("Return")
    assert page.editor.textCursor().block().text() == "<rest> = b [<rest>;"


def test_the_names_of_devices_join_a_users_own_sentences(user):
    user.write("", "start kettle\nstart it")
    user.grammar, names = user.folder / "own.yaml", user.folder / "names.yaml"
    user.grammar.write_text(language("start {name}"))
    names.write_text("entities: [Kettle]")
    window = user.start()
    assert window.session.coverage.parsed == 2
    user.will_answer(names)
    window.files.choose_further()
    user.wait()
    assert window.session.coverage.parsed == 1


def test_a_tables_intents_bind_if_they_are_the_grammars(user):
    home = shutil.copytree(shipped.GRAMMARS / "home_assistant", user.folder / "home")
    window = user.start(wb.Project(home / "sentences/en"))
    for label, binds in ("HassTurnOff", True), ("music", False):
        (table := user.folder / f"{label}.csv").write_text(f"text,intent\nstop the music,{label}\n")
        window.corpora.open([str(table)])
        user.wait()
        assert [each.must_fit for each in window.session.coverage.corpus] == [binds]


def test_the_window_has_the_repositorys_verdict_and_writes_tests(user):
    root = small_checkout(user.folder / "c")
    (log := user.folder / "log.txt").write_text("flip on the lamp\nswitch on the cooler\nadd jam to the list\n")
    window = user.start(wb.Project(root / "sentences/en", log))
    meter, project = window.findChild(CoverageMeter), window.session.project
    assert meter.verdict.text() == "✓ Repository"
    user.press("Ctrl+1", "A")
    assert '+      - "flip on the lamp"' in project.diff()
    user.press("Ctrl+Z")
    assert project.diff() == ""
    user.press("Ctrl+2", "Down", "Shift+Down", "A")
    assert ("Turned on the fan" in project.diff(), "Added jam" in project.diff()) == (True, True)
    assert (str(window.sentences.table.current.sentence), meter.verdict.text()) == (
        "add jam to the list",
        "✓ Repository",
    )
    tests, step = root / "tests/en/HassAdd/item_only.yaml", project.next_undo
    line = next(n for n, text in enumerate(project.texts[tests].split("\n"), 1) if "add jam" in text)
    said = user.will_answer("OK")
    user.press("A")
    assert (said, project.next_undo) == ([], step)
    assert window.status.message.text().endswith(f"a test already, on line {line} of tests/en/HassAdd/item_only.yaml")
    window.session.change(lambda _: project.edit({tests: project.texts[tests].replace("Added tea", "Fine")}))
    user.wait()
    user.click(meter.verdict)
    assert (meter.verdict.text(), window.page) == ("✗ 1 error", window.grammar)


def test_saving_at_once_after_an_accept_writes_its_tests_too(user):
    root = small_checkout(user.folder / "c")
    (log := user.folder / "log.txt").write_text("flip on the lamp\n")
    window = user.start(wb.Project(root / "sentences/en", log))
    user.press("Ctrl+1")
    user.press("A", "Ctrl+S")
    assert any("flip on the lamp" in path.read_text("utf-8") for path in (root / "tests").rglob("*.yaml"))
    assert not window.session.project.is_modified


def test_skip_words_are_all_named_and_let_in_every_sentence(user, home):
    commands = "turn on the piano lamp", "close the skylight blind", "set the piano lamp to red"
    (log := user.folder / "log.txt").write_text("".join(f"hey {each}\n{each} thanks\n" for each in commands))
    page = user.start(wb.Project(home / "sentences/en", log)).hypotheses
    user.press("Ctrl+1")
    user.qtbot.waitUntil(lambda: page.evidence.effect.text().startswith("Impact"), timeout=60_000)
    assert page.table.text_at(0)[1] == page.evidence.heading.text() == "skip_words: hey, thanks"
    assert page.evidence.samples.notice == "Every sentence that parses, with these words anywhere in it."


def test_a_missing_combination_is_made_in_the_window(user):
    window = user.start(wb.Project(small_checkout(user.folder / "c") / "sentences/en"))

    def fill(dialog):
        for field, text in zip(dialog.findChildren(QLineEdit), ["lights on in the study", "", "Done"], strict=True):
            user.qtbot.keyClicks(field, text)
        dialog.accept()

    user.will_answer(lambda dialog: dialog.accept(), fill)
    user.press("Ctrl+2", "C")
    assert "lights on in the {area}" in window.session.project.diff()


def test_the_size_goes_by_phrasings(user):
    (path := user.folder / "en.yaml").write_text("intents: {A: {data: [sentences: ['wait {1..99:n}', '[oh] go']]}}")
    sizes = user.start(wb.Project(path)).grammar.sizes
    user.press("Ctrl+3")
    user.press("Alt+G", "Z")
    assert sizes.heading.text() == "3 phrasings, and 101 derivations"
    assert [count for _, count in sizes.rules.rows] == [2, 1]
    assert not any("×99" in box.text for box in sizes.figure.diagram.boxes)


def test_a_config_folder_shows_its_built_in_language_read_only(user):
    window = user.start(wb.Project(write_home(user.folder / "config")))
    page = window.grammar
    window.show_page(page)
    user.wait()
    assert "over the built-in language en" in page.reading.text.text()
    page.editor.setFocus()
    user.press("Ctrl+PgUp")
    assert (page.files.currentText(), "HassTurnOn" in page.editor.toPlainText()) == ("built-in (read-only)", True)
    user.type("x")
    user.press("Ctrl+PgUp")
    user.type("x")
    assert not window.session.project.is_modified
    assert any("MovieNight wins: an automation's trigger" in each.message for each in page.problems.rows)
    user.will_answer(user.folder / "say.html")
    window.exporter.export_phrases()
    user.wait()
    assert "ring my phone" in (user.folder / "say.html").read_text("utf-8")


def test_an_entry_leads_with_its_warning_and_with_the_rule_in_its_heading(user, tmp_path):
    text = """
language: en
intents:
  On: {data: [{sentences: ["turn the lamp on"]}]}
  Off:
    data:
      - sentences:
          - turn the small lamp off
          - turn the lamp off
"""
    (tmp_path / "home.yaml").write_text(text)
    (tmp_path / "log.txt").write_text("turn the lamp zonk\n")
    window = user.start(wb.Project(tmp_path / "home.yaml", tmp_path / "log.txt"))
    user.press("Ctrl+1")
    assert window.hypotheses.evidence.summary.text().startswith("⚠ the words may as well mean")
    (tmp_path / "log.txt").write_text("flip the lamp off\n")
    window.files.take(wb.Project(tmp_path / "home.yaml", tmp_path / "log.txt"))
    user.wait()
    user.press("Ctrl+1")
    places = [line for line in window.hypotheses.evidence.change.toPlainText().splitlines() if "home.yaml" in line]
    assert places == ["home.yaml, line 9", "home.yaml, line 8"]
