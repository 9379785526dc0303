"""The command palette: one box that finds any action, rule or sentence."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDialog, QMenu, QWidget

from workbench.execution.pauses import with_pauses
from workbench.gui.jobs import JobRunner
from workbench.gui.session import Session
from workbench.gui.widgets.basics import column, line_edit
from workbench.gui.widgets.table import Cell, Column, Table
from workbench.parsing.parser import Parse
from workbench.project.grammar_files import texts_of

_MOST_OF_A_KIND = 40


class Found(NamedTuple):
    kind: str
    text: str
    note: str  # its key, or its place
    go: Callable[[], object]


def actions_in(menu: QMenu, run: Callable[[QAction], object], title: str) -> Iterator[Found]:
    """Yield the entries of a menu and of those under it."""
    menu.aboutToShow.emit()  # which fills some menus, and greys what cannot be done
    for action in menu.actions():
        text = action.text().replace("&&", "\0").replace("&", "").replace("\0", "&")
        if isinstance(inner := action.menu(), QMenu):
            yield from actions_in(inner, run, f"{title} ▸ {text}")
        elif not action.isSeparator() and (action.isEnabled() or not action.isVisible()):
            key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            yield Found("action", f"{title} ▸ {text}", key, partial(run, action))
    menu.aboutToHide.emit()


class Palette(QDialog):
    """What is found has all the words that are typed."""

    def __init__(self, parent: QWidget, session: Session, actions: Sequence[Found]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Find Anything")
        self._session, self._actions, self._runner = session, actions, JobRunner(self)
        self.chosen: Found | None = None
        self.search = line_edit("Type some words of an action, a rule or a sentence")
        columns = [
            Column("Kind", lambda found: Cell(found.kind, "muted"), 8),
            Column("Text", self._marked),
            Column("Key or place", lambda found: Cell(found.note, "muted"), 10, fits=True),
        ]
        self.table = Table("What was found", columns, "Nothing has these words.")
        self.table.is_exported = False
        self.table.horizontalHeader().hide()
        self.setLayout(column(self.search, (self.table, 1), margin=12))
        self.resize(760, 460)
        self.search.textChanged.connect(self._find)
        self.search.returnPressed.connect(lambda: self._runner.when_idle.run(self._choose))
        self.table.steer_from(self.search)
        self.table.opened.connect(self._choose)
        self.finished.connect(self._runner.cancel)
        self.table.set_rows(actions)

    def _marked(self, found: Found) -> Cell:
        word = next(iter(self.search.text().lower().split()), "")
        start = found.text.lower().find(word) if word else -1
        return Cell(found.text, mark=(start, start + len(word)) if start >= 0 else None)

    def _find(self, typed: str) -> None:
        words, session = typed.casefold().split(), self._session
        texts, parses = texts_of(session.text), session.coverage.parses if session.coverage else ()

        def has_words(text: str) -> bool:
            return all(map(text.casefold().__contains__, words))

        def search() -> list[Found]:
            actions = [each for each in self._actions if has_words(each.text)]
            others = (self._lines(texts, has_words), self._sentences(parses, has_words)) if words else ()
            return [*actions, *(each for found in others for each in _closest(found, words))]

        self._runner.call(search, self.table.set_rows)

    def _lines(self, texts: Mapping[str, str], has_words: Callable[[str], bool]) -> Iterator[Found]:
        for source, text in texts.items():
            name = f"{self._session.grammar_file_name(source)}:" if len(texts) > 1 else "line "
            for number, line in with_pauses(enumerate(text.split("\n"), 1)):
                if has_words(line):
                    go = partial(self._session.go_grammar.emit, (source, number))
                    yield Found("rule", " ".join(line.split())[:300], f"{name}{number}", go)

    def _sentences(self, parses: Iterable[Parse], has_words: Callable[[str], bool]) -> Iterator[Found]:
        for parse in with_pauses(parses):
            if has_words(text := str(parse.sentence)):
                note = "parses" if parse.count else "fails"
                yield Found("sentence", text[:300], note, partial(self._session.go_sentence.emit, parse))

    def _choose(self) -> None:
        if (found := self.table.current) is not None:
            self.chosen = found
            self.accept()


def _closest(found: Iterable[Found], words: Sequence[str]) -> list[Found]:
    """Choose among the first finds: those that start with the first word, such as its own rules, come first."""
    first = list(itertools.islice(found, 25 * _MOST_OF_A_KIND))
    return sorted(first, key=lambda each: each.text.casefold().split()[:1] != words[:1])[:_MOST_OF_A_KIND]


def find_anything(parent: QWidget, session: Session, actions: Sequence[Found]) -> None:
    session.settling.emit()
    palette = Palette(parent, session, actions)
    palette.exec()
    palette.deleteLater()
    if palette.chosen:
        palette.chosen.go()
