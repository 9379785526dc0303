"""A column for each sentence's file, which a table has only while the corpus has several."""

from collections.abc import Callable
from typing import Any

from workbench.grammar.corpus import Sentence
from workbench.gui.session import Session
from workbench.gui.widgets.table import Cell, Column, Table

_WIDTH = 13


def name_files(table: Table, session: Session, sentence_of: Callable[[Any], Sentence | None]) -> None:
    def name(row: object) -> str:
        sentence = sentence_of(row)
        return session.file_names.get(sentence.source, "") if sentence else ""

    def follow() -> None:
        table.set_columns([files, *own] if session.file_names else own)

    own = table.columns
    files = Column("File", lambda row: Cell(name(row), "muted"), _WIDTH, key=name if own[0].key else None)
    session.files_named.connect(follow)
