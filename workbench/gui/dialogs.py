"""Questions and messages. What they quote from a user's file is never taken for markup."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLayout, QMessageBox, QWidget

from workbench.gui.widgets.basics import STRETCH, button, column, label, menu_text, row


def ask(parent: QWidget | None, question: str, detail: str, *answers: str, more: str = "") -> str | None:
    """The chosen answer. The first is the default; the last is also what Esc gives, and counts as None."""
    box = QMessageBox(parent)
    box.setWindowTitle("Grammar Workbench")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setText(f"{question}\n\n{detail}".strip())
    box.setDetailedText(more)
    buttons = [box.addButton(menu_text(answer), QMessageBox.ButtonRole.ActionRole) for answer in answers]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    chosen = next((a for a, each in zip(answers[:-1], buttons, strict=False) if each is box.clickedButton()), None)
    box.deleteLater()
    return chosen


def tell(parent: QWidget | None, message: str, detail: str = "", more: str = "") -> None:
    ask(parent, message, detail, "OK", more=more)


def fill_in(parent: QWidget, title: str, explanation: str, fields: QWidget | QLayout, confirm: str = "OK") -> bool:
    """Whether the user confirmed what is now in the fields. They can be read until the event loop goes on."""
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    confirming = button(confirm, dialog.accept, primary=True)
    buttons = row(STRETCH, button("Cancel", dialog.reject), confirming)
    dialog.setLayout(column(label(explanation, wrap=True), fields, buttons, margin=12))
    dialog.setMinimumWidth(max(460, dialog.minimumSizeHint().width()))  # it overrules what the fields need
    confirming.setDefault(True)
    is_confirmed = dialog.exec() == QDialog.DialogCode.Accepted
    dialog.deleteLater()
    return is_confirmed
