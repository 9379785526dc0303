"""Remakes the manual's screenshots from the demo."""

import os
import tempfile
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

from workbench import shipped
from workbench.figures.trellis import Span
from workbench.grammar.rules import Rule
from workbench.gui.app import make_application
from workbench.gui.jobs import JobRunner
from workbench.gui.pages.hypotheses.words_dialog import WordsDialog
from workbench.gui.window import Window
from workbench.project.project import Project
from workbench.project.settings import Settings

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
TEMPLATES = shipped.GRAMMARS / "home_assistant"
TREE_RULE, GRAPH_RULE = Rule("PP", ("Prep", "IngVP")), Rule("NounGroup", ("VerbIng", "NounGroup"))


def settle(window):
    calm = 0
    while calm < 8:
        loop = QEventLoop()
        QTimer.singleShot(50, loop.quit)
        loop.exec()
        calm = 0 if any(runner.busy for runner in window.findChildren(JobRunner)) else calm + 1


def shoot(window, name, page, *actions):
    for action in (lambda: window.show_page(page), *actions):
        action()
        settle(window)
    window.grab().save(str(IMAGES / f"{name}.png"))


def click_last_node(view):
    view.clicked.emit([box.target for box in view.diagram.boxes if box.role == "accent"][-1])


def shoot_words(window):
    dialog = WordsDialog(window, window.session)
    dialog.resize(1000, 520)
    dialog.show()
    settle(window)
    dialog.grab().save(str(IMAGES / "words.png"))
    dialog.reject()


def main():
    app = make_application()
    window = Window(Project(shipped.DEMO_GRAMMAR, shipped.DEMO_CORPUS), Settings(view={"theme": "Light"}))
    window.resize(1280, 800)
    window.show()
    hypotheses, training, model = window.hypotheses, window.training, window.language_model
    shoot(window, "start", hypotheses, window.start.show)
    window.start.hide()
    shoot(window, "hypotheses", hypotheses, lambda: hypotheses.select(TREE_RULE))
    shoot(
        window,
        "graph",
        hypotheses,
        lambda: hypotheses.select(GRAPH_RULE),
        lambda: hypotheses.evidence.tabs.setCurrentIndex(1),
    )
    shoot_words(window)
    training.form.methods["HOLA"].setChecked(True)
    training.form.methods["Online EM"].setChecked(True)
    shoot(window, "training", training, training.run_or_pause, lambda: training.methods.select(2))
    shoot(
        window,
        "trellis",
        window.trellis,
        lambda: window.trellis.number.setValue(4),
        lambda: window.trellis.open_cell(Span(4, 11), "NP"),
        lambda: click_last_node(window.trellis.network),
    )
    window.set_theme("Dark")
    shoot(window, "language-model", model, model.train_on_corpus)
    window.set_theme("Light")
    window.resize(1280, 680)
    window.files.take(Project(TEMPLATES / "sentences" / "en", TEMPLATES / "tests" / "en"))
    shoot(window, "templates", hypotheses)
    window.files.take(Project(shipped.VOICE_GRAMMAR, shipped.VOICE_LOG))
    settle(window)
    shoot(window, "triage", window.triage)
    app.quit()


if __name__ == "__main__":
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        os.environ["WORKBENCH_HOME"] = home
        main()
