"""Remakes the manual's screenshots from the demo."""

import os
import tempfile
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

from workbench import shipped
from workbench.gui.app import make_application
from workbench.gui.jobs import Lane
from workbench.gui.window import Window
from workbench.project.project import Project
from workbench.project.settings import Settings

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"


def settle(window):
    calm = 0
    while calm < 8:
        loop = QEventLoop()
        QTimer.singleShot(50, loop.quit)
        loop.exec()
        calm = 0 if any(lane.busy for lane in window.findChildren(Lane)) else calm + 1


def shoot(window, name, page, *actions):
    for action in (lambda: window.show_page(page), *actions):
        action()
        settle(window)
    window.grab().save(str(IMAGES / f"{name}.png"))


def main():
    app = make_application()
    window = Window(Project(shipped.DEMO_GRAMMAR, shipped.DEMO_CORPUS), Settings(view={"theme": "Light"}))
    window.resize(1280, 800)
    window.show()
    hypotheses, training, model = window.hypotheses, window.training, window.language_model
    shoot(window, "hypotheses", hypotheses)
    shoot(window, "graph", hypotheses, lambda: hypotheses.evidence.tabs.setCurrentIndex(1))
    training.form.methods["HOLA"].setChecked(True)
    training.form.methods["Online EM"].setChecked(True)
    shoot(window, "training", training, training.run_or_pause, lambda: training.methods.select(2))
    shoot(window, "trellis", window.trellis, lambda: window.trellis.number.setValue(4))
    window.set_theme("Dark")
    shoot(window, "language-model", model, model.train_on_corpus)
    app.quit()


if __name__ == "__main__":
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        os.environ["WORKBENCH_HOME"] = home
        main()
