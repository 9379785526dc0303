"""The box in which a hypothesis's line is changed before it is accepted."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from workbench.acquisition.hypotheses import Hypothesis
from workbench.grammar.lint import nearest_name
from workbench.grammar.rules import Rule
from workbench.gui.session import Session
from workbench.gui.widgets.basics import (
    column,
    label,
    line_edit,
)
from workbench.notations.changes import differing_ranges
from workbench.problems import InputError
from workbench.project.retyping import changed_line

_NOT_A_RULE = "Not a rule yet: "
_HINT = "Enter accepts, Esc cancels."


class EditBox(QWidget):
    """It is in sight while it has a `hypothesis`."""

    accepted = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.hypothesis: Hypothesis | None = None
        self._warned_of = ""
        self.line, self.note = line_edit("The line to accept"), label(_HINT, "muted", wrap=True)
        self.setLayout(column(self.line, self.note))
        self.hide()
        self.line.returnPressed.connect(self._accept)

    def edit(self, hypothesis: Hypothesis) -> None:
        """Open the line that a hypothesis would write, with the cursor at the change."""
        if not (changes := self._session.project.changes(hypothesis)):
            return
        if not (line := changed_line(changes)):
            self._session.said.emit("It only removes lines, so there is nothing to edit")
            return
        self.hypothesis, self._warned_of = hypothesis, ""
        self.line.setText(line)
        for start, end in differing_ranges(next(iter(changes[0].old), ""), line)[:1]:
            self.line.setSelection(start, end - start)
        self.note.setText(_HINT)
        self.show()
        self.line.setFocus(Qt.FocusReason.OtherFocusReason)

    def put_away(self) -> None:
        self.hypothesis = None
        self.hide()

    def show_mistake(self, mistake: str) -> None:
        if mistake or self.note.text().startswith(_NOT_A_RULE):
            self.note.setText(f"{_NOT_A_RULE}{mistake}." if mistake else _HINT)

    def _accept(self) -> None:
        if self.hypothesis is None or self._session.coverage is None:
            return
        text, categories = self.line.text(), self._session.coverage.parser.grammar.categories
        try:
            result = self._session.retyped(self.hypothesis, text)
        except InputError as error:
            self.show_mistake(error.problems[0].message)
            return
        if (doubt := _new_category([e.new for e in result.edits if e.new], categories)) and text != self._warned_of:
            self._warned_of = text
            self.note.setText(f"{doubt} Press Enter again to accept it all the same.")
        elif result.edits:
            self._session.accept_retyped(self.hypothesis, result)
            self.accepted.emit()
        else:
            self.note.setText("The grammar has that rule already.")


def _new_category(rules: list[Rule], categories: Sequence[str]) -> str:
    """A name that the grammar lacks is more often a typing mistake than a plan."""
    for name in (symbol for rule in rules for symbol in (rule.lhs, *rule.symbols())):
        if isinstance(name, str) and name not in categories:
            near = nearest_name(name, categories)
            return f"{name} is a new category." + (f" Did you mean {near}?" if near else "")
    return ""
