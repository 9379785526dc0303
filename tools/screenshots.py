"""Remakes the manual's screenshots from the shipped files."""

import os
import tempfile
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

from workbench import shipped
from workbench.figures.trellis import Span
from workbench.grammar.rules import Rule
from workbench.gui.app import make_application
from workbench.gui.jobs import JobRunner
from workbench.gui.marking import MarkingDialog
from workbench.gui.pages.hypotheses.words_dialog import WordsDialog
from workbench.gui.window import Window
from workbench.project.project import Project
from workbench.project.settings import Settings

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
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


def shoot_dialog(window, name, dialog):
    dialog.resize(1000, 520)
    dialog.show()
    settle(window)
    dialog.grab().save(str(IMAGES / f"{name}.png"))
    dialog.reject()


def take(window, grammar, corpus=None):
    window.files.take(Project(grammar, corpus))
    settle(window)


def shoot_marks(window):
    solution = shipped.GRAMMARS / "participles.cfg"
    take(window, solution)
    with tempfile.TemporaryDirectory() as homework:
        for name, right, wrong in ("same", "", ""), ("short", " | V ADV", ""), ("swapped", "DET N", "N DET"):
            Path(homework, f"{name}.cfg").write_text(solution.read_text("utf-8").replace(right, wrong), "utf-8")
        dialog = MarkingDialog(window, window.session, window.session.coverage)
        dialog.mark([homework])
        settle(window)
        dialog.table.select(2)
        shoot_dialog(window, "marks", dialog)


def main():
    app = make_application()
    window = Window(Project(shipped.DEMO_GRAMMAR, shipped.DEMO_CORPUS), Settings(view={"theme": "Light"}))
    window.resize(1280, 800)
    window.show()
    hypotheses, training, model = window.hypotheses, window.training, window.language_model
    window.start.hide()
    shoot(window, "hypotheses", hypotheses, lambda: hypotheses.select(TREE_RULE))
    shoot(
        window,
        "graph",
        hypotheses,
        lambda: hypotheses.select(GRAPH_RULE),
        lambda: hypotheses.evidence.tabs.setCurrentIndex(1),
    )
    shoot_dialog(window, "words", WordsDialog(window, window.session))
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
    shoot(window, "lesson", window.lessons, lambda: window.lessons.go(12))
    take(window, shipped.GRAMMARS / "agreement.fcfg", shipped.CORPORA / "agreement.txt")
    box = window.sentences.trial
    shoot(window, "clash", window.sentences, lambda: box.setText("the file are empty"), box.returnPressed.emit)
    shoot_marks(window)
    window.resize(1280, 680)
    take(window, shipped.VOICE_GRAMMAR, shipped.VOICE_LOG)
    hypotheses.evidence.tabs.setCurrentIndex(0)
    shoot(window, "triage", window.triage)
    shoot(window, "templates", window.triage, window.triage.show_repair)
    take(window, shipped.GRAMMARS / "home")
    window.session.add_sentence(("locate", "my", "phone"), "FindPhone")
    shoot(window, "home", window.sentences)
    app.quit()


if __name__ == "__main__":
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        os.environ["WORKBENCH_HOME"] = home
        main()
