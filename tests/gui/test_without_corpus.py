import shutil

import pytest
from PySide6.QtWidgets import QMenu

import workbench as wb
from tests.notations.home_assistant.homes import EXAMPLE
from workbench import shipped

GRAMMAR = "S -> 'the' N V\nN -> 'pot' | 'cup'\nV -> 'boils'\n"


def start(user):
    user.write(GRAMMAR, "")
    return user.start(wb.Project(user.grammar))


@pytest.mark.parametrize(
    "name", ["participles.cfg", "commands.cfg", "agreement.fcfg", "kitchen.gram", "lift.grxml", "tickets.abnf", "en"]
)
def test_a_typed_failure_gets_hypotheses_that_make_it_parse(user, name):
    if name == "en":
        path, text = shutil.copytree(EXAMPLE, user.folder / "home") / "sentences/en", "shut the skylight blind"
    else:
        path = shutil.copy(shipped.GRAMMARS / name, user.folder)
        grammar, corpus = wb.load_grammar(path), (shipped.CORPORA / name).with_suffix(".txt")
        text = str(wb.check(grammar, wb.load_corpus(corpus, grammar)).failures[0].sentence)
    page = user.start(wb.Project(path)).sentences
    user.press("Ctrl+2", "T")
    user.type(text)
    user.qtbot.waitUntil(lambda: page.pane.verdict.text().startswith("No parse"), timeout=60_000)
    user.wait()
    for _ in range(3):  # a sentence may need several
        if page.pane.repairs.isVisible():
            user.press("Ctrl+Shift+Return")
    assert page.pane.verdict.text().startswith(("Log probability", "Parses as"))


def test_a_typed_sentence_joins_the_project_and_survives_saving(user):
    window = start(user)
    user.press("Ctrl+2", "T")
    user.type("the urn boils")
    user.press("Ctrl+Return", "I", "I")
    assert window.sentences.table.text_at(0)[:3] == ["added", "✗ unknown", "the urn boils"]
    window.session.project.save_project(path := user.folder / "p.workbench")
    window = user.start(wb.Project.open(path))
    user.press("A")
    assert window.meter.text.text() == "1 of 1 parse"


def test_the_hypotheses_page_takes_sentences_and_they_become_a_corpus(user):
    window = start(user)
    user.click(window.hypotheses.typed)
    user.type("the urn boils")
    user.press("Return")
    assert window.hypotheses.evidence.heading.text() == "N → 'urn'"
    window.session.mark_bad(["pot", "the"])
    user.will_answer(path := user.folder / "mine.txt")
    window.corpora.save_added()
    user.wait()
    assert path.read_text() == "the urn boils\n*pot the\n"
    found = [(each.sentence.line, each.sentence.is_evidence) for each in window.session.coverage]
    assert (found, window.hypotheses.typed.isVisible()) == ([(1, True), (2, False)], False)


def test_the_start_panel_opens_demos_and_recent_files(user):
    user.copy_example()
    user.start()
    window = user.start(wb.Project(shipped.GRAMMARS / "ambiguous.pcfg"))
    user.press("Alt+F", "T")
    panel = window.start
    user.click_row(panel.demos, next(n for n, each in enumerate(panel.demos.rows) if "JSGF" in each.title))
    assert ("kitchen.gram" in window.windowTitle(), panel.isVisible()) == (True, True)
    user.click_row(panel.recent, 0)
    assert (window.session.project.grammar_path, panel.isVisible()) == (user.grammar, False)
    examples = next(menu for menu in window.findChildren(QMenu) if menu.title() == "Open an &Example")
    assert [action.text() for action in examples.actions()] == [each.title for each in panel.demos.rows]
    user.press("Alt+F", "E", "Down", "Return")
    assert "commands.cfg" in window.windowTitle()
