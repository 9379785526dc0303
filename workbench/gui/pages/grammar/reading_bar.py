"""The line that says how the grammar was read, and the dialog that overrules it."""

from collections.abc import Sequence

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from workbench.gui.dialogs import fill_in
from workbench.gui.session import Session
from workbench.gui.widgets.basics import ElidedLabel, button, line_edit, named, row
from workbench.notations.base import Option
from workbench.notations.choices import OPTIONS, choices_text, read_choices
from workbench.notations.registry import NOTATIONS

_CAPTIONS = {
    "string": "S&tring",
    "notation": "&Notation",
    "words": "&Words",
    "brackets": "&Brackets",
    "numbers": "N&umbers",
    "built-in": "Built-&in language",
}
_EXPLANATION = "What you choose here overrules what the files suggest, and changes no text. A project file keeps it."


class ReadingBar(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self._may_ask = session, True
        self.text = ElidedLabel()
        self.setLayout(row((self.text, 1), button("Read As…", self.choose, "Overrule how the grammar is read")))
        session.opened.connect(self._start_afresh)
        session.changed.connect(self._show)
        session.analysed.connect(self._ask_once)

    def _start_afresh(self) -> None:
        self._may_ask = True

    def _show(self) -> None:
        notation = self.session.text.notation
        self.text.setText(f"Read as {notation.describe() or notation.title}")
        self.setVisible(
            (notation.is_guessed and not self.session.project.files.is_treebank)
            or bool(self.session.text.choice or notation.describe())
        )

    def _question(self) -> str:
        """Return what keeps the grammar from being read until a person answers."""
        problems = self.session.analysis.problems if self.session.analysis else ()
        problem = next((each for each in problems if (each.kind, each.severity) == ("notation", "error")), None)
        return f"Line {problem.line}: {problem.message.partition(' Give --')[0]}" if problem else ""

    def _ask_once(self) -> None:
        """After opening, a question is put at once. Later, while a person types, it waits among the problems."""
        if self._may_ask and self.session.analysis:
            self._may_ask = False
            if self._question():
                QTimer.singleShot(0, self, self.choose)
            elif description := self.session.text.notation.describe():
                self.session.said.emit(f"Read as {description}")

    def choose(self) -> None:
        text, form = self.session.text, QFormLayout()
        chosen = read_choices(text.choice, NOTATIONS)
        notations = [
            Option("notation", name, each.title[0].upper() + each.title[1:]) for name, each in NOTATIONS.items()
        ]
        options = [*text.notation.options(), *notations, *OPTIONS]
        boxes = {key: _box(key, options, chosen.get(key, "")) for key in dict.fromkeys(each.key for each in options)}
        for key, box in boxes.items():
            form.addRow(_CAPTIONS[key], box)
        start = line_edit("As the files suggest")
        start.setText(chosen.get("start", ""))
        form.addRow("&Start symbol", start)
        code = line_edit("As the files suggest, or a code such as de")
        code.setText(chosen.get("language", ""))
        if "built-in" in boxes:
            form.addRow("&Language", code)
        if fill_in(self, "Read As", self._question() or _EXPLANATION, form):
            values = {key: box.currentData() for key, box in boxes.items()}
            values |= {
                key: each.text().strip().replace(",", "") for key, each in (("start", start), ("language", code))
            }
            choice = choices_text({key: value for key, value in values.items() if value})
            self.session.change(lambda project: project.read_as(choice))


def _box(key: str, options: Sequence[Option], value: str) -> QComboBox:
    box = named(QComboBox(), _CAPTIONS[key].replace("&", ""))
    box.addItem("As the files suggest", "")
    for option in (option for option in options if option.key == key):
        box.addItem(option.title, option.value)
    box.setCurrentIndex(max(box.findData(value), 0))
    return box
