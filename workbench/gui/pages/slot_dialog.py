"""Giving some words of a sentence a slot, and a value."""

import re

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from workbench.grammar.sentences import Sentence, slot_value
from workbench.gui.dialogs import fill_in
from workbench.gui.pages.label_picker import pick_label
from workbench.gui.session import Session
from workbench.gui.widgets.basics import label, line_edit, named
from workbench.notations.registry import notation_of

_EXPLANATION = (
    "Select the words that fill a slot, and choose which. If they stand for another value, as “half” may for 50, "
    "type that. An empty value takes the slot off."
)


def give_slot(parent: QWidget, session: Session, sentence: Sentence, selected: str = "") -> None:
    """Ask for a slot and its value, after the sentence's label if it has none. Both are one step."""
    if not (coverage := session.coverage):
        return
    grammar = coverage.parser.grammar
    if not grammar.matching.has_slots:
        session.said.emit("This notation has no slots")
        return
    intent = sentence.label if sentence.must_fit else pick_label(parent, session, coverage.parser.parse(sentence))
    if not intent:
        return
    own = sentence.slots if intent == sentence.label else None
    given: dict[str, object] = {name: value for name, value in own or () if isinstance(value, str | int | float)}
    form = _SlotForm(str(sentence), notation_of(grammar).guide(grammar).slot_names(intent), given, selected)
    if fill_in(parent, f"A Slot of {intent}", _EXPLANATION, form) and (name := form.slot.currentText().strip()):
        text = form.value.text().strip()
        slots = {each: value for each, value in given.items() if each != name} | (
            {name: slot_value(text)} if text else {}
        )
        message = f"“{sentence}” " + (f"has {name}: {text}" if text else f"need not have {name}")
        session.change(lambda project: project.add_sentence(sentence.tokens, intent, slots), message)


class _SlotForm(QFormLayout):
    def __init__(self, sentence: str, names: list[str], given: dict[str, object], selected: str) -> None:
        super().__init__()
        self.words, self.value = named(QLineEdit(sentence), "Words"), line_edit("The slot's value")
        self.slot = named(QComboBox(editable=True), "Slot")
        self.slot.addItems(names)
        self.words.setReadOnly(True)
        self.words.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.words.selectionChanged.connect(self._take_selection)
        for caption, field in ("&Words", self.words), ("&Slot", self.slot), ("&Value", self.value):
            self.addRow(caption, field)
        if given:
            self.addRow("It has", label(", ".join(f"{name}: {value}" for name, value in given.items()), wrap=True))
        if found := re.search(re.escape(selected), sentence, re.IGNORECASE):
            self.words.setSelection(found.start(), len(found[0]))

    def _take_selection(self) -> None:
        if (selected := self.words.selectedText().strip()) and selected != self.words.text():
            self.value.setText(selected)
