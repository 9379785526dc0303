"""Runs the bare `workbench` as it is installed, and closes its window once the demo is ranked."""

from pathlib import Path

import workbench
from workbench import shipped
from workbench.cli import main
from workbench.gui.window import Window
from workbench.lessons.lesson import ENGINES
from workbench.lessons.storage import FOLDER, load_lessons

package = Path(workbench.__file__).parent
assert "site-packages" in package.parts and package in shipped.ROOT.parents, package
assert (package / "py.typed").exists() and (shipped.RESOURCES / "icon.svg").exists()
assert {lesson.engine for lesson in load_lessons([FOLDER])} == set(ENGINES)

show = Window.show


def show_until_ranked(window):
    show(window)
    window.session.ranked.connect(lambda: (print("The window shows:", window.meter.text.text()), window.close()))


Window.show = show_until_ranked
main([])
