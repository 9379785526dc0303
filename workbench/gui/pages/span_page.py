"""What the Trellis and Chart pages share: choosing one sentence, and a span in its triangle."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QSpinBox

from workbench.figures.trellis import Span
from workbench.gui.jobs import JobRunner
from workbench.gui.pages.page import Page
from workbench.gui.session import Session
from workbench.gui.widgets.basics import Command, line_edit, named
from workbench.parsing.parser import Parse, Parser

_LONGEST = 80  # words; the triangle has a box for each span


class SpanPage(Page):
    """A page about a sentence of the corpus, or a typed one. It works only while it is in sight."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.runner, self.span = JobRunner(self), Span(0, 0)
        self._stale = True
        self.number, self.sentence = named(QSpinBox(prefix="Sentence "), "Sentence number"), line_edit("A sentence")
        self.number.setSpecialValueText("Your own")
        self.number.valueChanged.connect(self._take_numbered)
        self.sentence.returnPressed.connect(self._show_number)
        self.sentence.returnPressed.connect(self._compute)
        session.opened.connect(self.sentence.clear)
        session.analysed.connect(self._follow_grammar)

    def analyse(self, parser: Parser, tokens: tuple[str, ...]) -> None:
        """Start the `runner` on a sentence."""
        raise NotImplementedError

    def show_notice(self, text: str) -> None:
        """Say why there is nothing to show."""
        raise NotImplementedError

    def open_cell(self, span: Span) -> None:
        raise NotImplementedError

    def commands(self) -> list[Command | None]:
        def move(starts: int, ends: int) -> None:
            self.runner.when_idle.run(lambda: self.open_cell(Span(self.span.start + starts, self.span.end + ends)))

        def take_all() -> None:
            words = self.session.split_words(self.sentence.text())
            self.runner.when_idle.run(lambda: self.open_cell(Span(0, len(words))))

        return [
            Command("Next Sentence", self.number.stepUp, ("N",)),
            Command("Previous Sentence", lambda: self.number.setValue(max(self.number.value() - 1, 1)), ("P",)),
            None,
            Command("Start the Span Earlier", lambda: move(-1, 0), ("Alt+Up",)),
            Command("Start the Span Later", lambda: move(1, 0), ("Alt+Down",)),
            Command("End the Span Earlier", lambda: move(0, -1), ("Alt+Left",)),
            Command("End the Span Later", lambda: move(0, 1), ("Alt+Right",)),
            Command("Span the Whole Sentence", take_all, ("W",)),
        ]

    def showEvent(self, event: object) -> None:
        if self._stale:
            self._compute()

    def go_to(self, parse: Parse) -> None:
        self.sentence.setText(str(parse.sentence))
        self._show_number(parse)
        self._stale = True
        self.wanted.emit()

    def _show_number(self, parse: Parse | None = None) -> None:
        """Set the box to the place of the sentence in the corpus, or to 0 for one of the user's own."""
        parses, text = self.session.coverage.parses if self.session.coverage else (), self.sentence.text()
        known = parses[self.number.value() - 1] if 0 < self.number.value() <= len(parses) else None
        if parse or known is None or str(known.sentence) != text:
            places = (n for n, each in enumerate(parses, 1) if parse and each.sentence == parse.sentence)
            with QSignalBlocker(self.number):
                self.number.setValue(next(places, 0))

    def _follow_grammar(self) -> None:
        total = self.session.coverage.total if self.session.coverage else 0
        with QSignalBlocker(self.number):
            self.number.setRange(0, total)
            self.number.setValue(self.number.value() if self.sentence.text() else 1)
        self.number.setVisible(total > 0)
        if self.sentence.text():
            self._show_number()
            self._compute()
        else:
            self._take_numbered()

    def _take_numbered(self) -> None:
        if self.session.coverage and self.number.value():
            self.sentence.setText(str(self.session.coverage.parses[self.number.value() - 1].sentence))
        self._compute()

    def _compute(self) -> None:
        self._stale = not self.isVisible()
        coverage, tokens = self.session.coverage, self.session.split_words(self.sentence.text())
        self.sentence.setCursorPosition(0)
        if self._stale:
            return
        if coverage and 0 < len(tokens) <= _LONGEST:
            self.analyse(coverage.parser, tokens)
            return
        self.runner.cancel()
        advice = (
            f"The {self.title.lower()} is drawn for at most {_LONGEST} words." if tokens else "Type a sentence above."
        )
        self.show_notice(advice if coverage else self.session.why_empty())
