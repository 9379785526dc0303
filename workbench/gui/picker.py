"""A dialog for choosing one of many names by typing a part of it."""

from collections.abc import Sequence

from PySide6.QtWidgets import QDialog, QWidget

from workbench.gui.widgets.basics import STRETCH, button, column, label, line_edit, row
from workbench.gui.widgets.table import Cell, Column, Table


class _Picker(QDialog):
    """With `remarks` on the names, the user may also type another. That is the row after the last name."""

    def __init__(
        self,
        parent: QWidget,
        explanation: str,
        names: Sequence[str],
        current: int,
        remarks: Sequence[str] | None = None,
    ) -> None:
        super().__init__(parent)
        self._names, self._remarks = names, remarks
        self.search = line_edit("Type to search")
        columns = [Column("", self.name)]
        if remarks is not None:
            columns.append(
                Column("", lambda n: Cell(remarks[n], "muted") if n < len(names) else Cell("new", "new"), 24)
            )
        self.table = Table("Choices", columns, "Nothing matches.")
        self.table.horizontalHeader().hide()
        self.confirm = button("OK", self.accept, primary=True)
        heading = [label(explanation, wrap=True)] if explanation else []
        buttons = row(STRETCH, button("Cancel", self.reject), self.confirm)
        self.setLayout(column(*heading, self.search, (self.table, 1), buttons, margin=12))
        self.confirm.setDefault(True)
        self.resize(460 if remarks is None else 720, 420)
        self.search.textChanged.connect(self._filter)
        self.table.steer_from(self.search)
        self.table.opened.connect(self.accept)
        self.table.set_rows(range(len(names)), current)
        self.search.setFocus()

    def name(self, index: int) -> str:
        return self._names[index] if index < len(self._names) else self.search.text().strip()

    def chosen(self, title: str) -> int | None:
        self.setWindowTitle(title)
        index: int | None = self.table.current if self.exec() == QDialog.DialogCode.Accepted else None
        self.deleteLater()
        return index

    def _filter(self, text: str) -> None:
        words, names = text.casefold().split(), [name.casefold() for name in self._names]
        lines = [f"{a} {b.casefold()}" for a, b in zip(names, self._remarks, strict=True)] if self._remarks else names
        found = [index for index, line in enumerate(lines) if all(word in line for word in words)]
        found.sort(key=lambda n: ([names[n]] != words, not all(word in names[n] for word in words)))
        if self._remarks is not None and words and text.strip() not in self._names:
            found.append(len(names))
        self.table.set_rows(found)
        self.confirm.setEnabled(bool(found))


def pick(parent: QWidget, title: str, explanation: str, names: Sequence[str], current: int = 0) -> int | None:
    """Ask for one of some names. Returns its index, or None if the user cancels."""
    return _Picker(parent, explanation, names, current).chosen(title)


def pick_or_type(
    parent: QWidget, title: str, explanation: str, names: Sequence[str], remarks: Sequence[str]
) -> str | None:
    """Ask for one of some names, each with a remark, or for any other. Returns None if the user cancels."""
    dialog = _Picker(parent, explanation, names, 0, remarks)
    return None if (index := dialog.chosen(title)) is None else dialog.name(index)
