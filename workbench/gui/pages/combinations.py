"""The slot combinations that a language has and lacks, and making a missing one from a sentence."""

from PySide6.QtWidgets import QFormLayout, QWidget

from workbench.corpus.slot_columns import slots_in_cell
from workbench.gui.dialogs import fill_in, tell
from workbench.gui.session import Session
from workbench.gui.widgets.basics import column, line_edit, panel
from workbench.gui.widgets.table import Cell, Column, Table
from workbench.notations.registry import notation_of
from workbench.notations.repository import Combination, missing_first, summary
from workbench.problems import InputError

_COLUMNS = [
    Column("Intent", lambda each: each.intent, 26),
    Column("Combination", lambda each: each.name, 22),
    Column("Importance", lambda each: Cell(each.importance, "muted"), 8),
    Column("Templates", lambda each: f"{each.templates:,}" if each.templates else Cell("missing", "new"), 8, True),
    Column("In English", lambda each: Cell(each.english_example, "ink" if each.is_in_english else "muted")),
]
_EXPLANATION = (
    "Say it once in this language. The words of each slot become a list, and the sentence becomes the first test. "
    "Slots that no list shows are given as item=milk; minutes=10."
)


def show_combinations(parent: QWidget, session: Session, typed: str = "") -> None:
    grammar = session.coverage.parser.grammar if session.coverage else None
    if not (grammar and (repository := notation_of(grammar).repository(grammar))):
        session.said.emit(
            "Only a checkout of Home Assistant's repository, with its intents.yaml, declares combinations"
        )
        return
    table, rows = Table("Slot combinations", _COLUMNS), missing_first(repository.combinations())
    table.set_rows(rows)
    table.setMinimumSize(1100, 380)
    if fill_in(parent, "Slot Combinations", summary(rows), panel(column(table)), "Make It…") and table.current:
        _make(parent, session, table.current, typed)


def _make(parent: QWidget, session: Session, chosen: Combination, typed: str) -> None:
    if chosen.templates:
        session.said.emit(f"{chosen.intent}/{chosen.name} has templates. Type a sentence to widen them")
        return
    texts = [typed, "", ""]
    while _ask(parent, chosen, texts):
        sentence, slots, response = texts[0], dict(slots_in_cell(texts[1])), texts[2] or None
        try:
            session.change(
                lambda project: project.add_combination(chosen.intent, chosen.name, sentence, slots, response),  # noqa: B023
                f"Made {chosen.intent}/{chosen.name}, with its test. Saving writes the files",
            )
            return
        except InputError as error:
            tell(parent, "The combination was not made.", error.problems[0].message)


def _ask(parent: QWidget, chosen: Combination, texts: list[str]) -> bool:
    """Let the user change the sentence, the slots and the response."""
    hints = (
        chosen.english_example,
        "; ".join(f"{slot}=…" for slot in chosen.slots),
        "A text or a key. Without one, the default",
    )
    form, fields = QFormLayout(), [line_edit(name) for name in ("Sentence", "Slots", "Response")]
    for field, name, hint, text in zip(fields, ("&Sentence", "S&lots", "&Response"), hints, texts, strict=True):
        field.setPlaceholderText(hint)
        field.setText(text)
        form.addRow(name, field)
    is_confirmed = fill_in(parent, f"{chosen.intent}/{chosen.name}", _EXPLANATION, form)
    texts[:] = [field.text().strip() for field in fields]
    return is_confirmed and bool(texts[0])
