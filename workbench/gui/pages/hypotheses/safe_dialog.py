"""The preview of Accept All Safe."""

from PySide6.QtWidgets import QWidget

from workbench.acquisition.automatic import Acquisition
from workbench.gui.dialogs import fill_in
from workbench.gui.pages.hypotheses.rows import GP_COLUMN, REPAIRS_COLUMN, Line, cell_among
from workbench.gui.widgets.table import Column, Table
from workbench.problems import counted


def confirm_acquisition(parent: QWidget, result: Acquisition) -> bool:
    """List what the automatic loop would accept, and ask whether it should."""
    columns = [
        Column("Hypothesis", lambda line: cell_among(line.hypothesis, result.accepted)),
        REPAIRS_COLUMN,
        GP_COLUMN,
    ]
    table = Table("The hypotheses that would be accepted", columns)
    table.set_rows([Line(position, each, "") for position, each in enumerate(result.accepted)], None)
    table.setMinimumSize(640, 280)
    count, before = counted(len(result.accepted), "hypothesis", "hypotheses"), result.curve[0][1]
    explanation = (
        f"This accepts {count}, in this order. "
        f"Then {result.coverage}, where {before:,} do now. One Undo takes it all back."
    )
    return fill_in(parent, "Accept All Safe", explanation, table, confirm="Accept All")
