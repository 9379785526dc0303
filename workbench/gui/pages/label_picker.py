"""Asking what a sentence should parse as."""

from PySide6.QtWidgets import QWidget

from workbench.figures.style import shortened
from workbench.gui.picker import pick
from workbench.parsing.parser import Parse

_LONGEST_SENTENCE = 300


def pick_label(parent: QWidget, parse: Parse, can_take_off: bool = False) -> str | None:
    """Return the chosen label, an empty text for taking the label off, or None if the user cancels."""
    sentence, labels = parse.sentence, parse.parser.gold_matcher.possible_labels
    current = next((labels.index(each) for each in (sentence.label, parse.winner, *parse.labels) if each in labels), 0)
    question = f"What should “{shortened(str(sentence), _LONGEST_SENTENCE)}” parse as?"
    title = "Intent" if parse.grammar.matching.has_slots else "Label"
    index = pick(parent, title, question, [*labels, *["(Take my label off)"] * can_take_off], current)
    return None if index is None else [*labels, ""][index]
