"""Asking for a category of words, with its features."""

from collections.abc import Mapping, Sequence

from PySide6.QtWidgets import QWidget

from workbench.gui.picker import pick_or_type

_EXAMPLES = 3


def pick_kind(parent: QWidget, question: str, kinds: Mapping[str, Sequence[str]]) -> str | None:
    """Ask for one of some kinds, each shown with a few of its words, or for one that the user types."""
    remarks = [", ".join(list(dict.fromkeys(words[:20]))[:_EXAMPLES]) for words in kinds.values()]
    return pick_or_type(parent, "Category", f"{question} You can also type a new one.", list(kinds), remarks)
