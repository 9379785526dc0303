"""A column for each sentence's file, which a table has only while the corpus has several."""

from collections.abc import Callable
from typing import Any

from workbench.grammar.sentences import Sentence
from workbench.gui.session import Session
from workbench.gui.widgets.table import Cell, Column, Table

_WIDTH = 13


def name_files(table: Table, session: Session, sentence_of: Callable[[Any], Sentence | None]) -> None:
    """Give a table the column whenever the corpus needs it."""

    def follow() -> None:
        table.set_columns([files, *own] if session.file_names else own)

    own = table.columns
    files = file_column(session, sentence_of, is_sortable=own[0].key is not None)
    session.files_named.connect(follow)


def file_column(session: Session, sentence_of: Callable[[Any], Sentence | None], is_sortable: bool) -> Column:
    def name(row: object) -> str:
        sentence = sentence_of(row)
        return session.file_names.get(sentence.source, "") if sentence else ""

    return Column(
        "File",
        lambda row: Cell(name(row), "muted"),
        _WIDTH,
        key=name if is_sortable else None,
        spare=1,
        fits=True,
    )
