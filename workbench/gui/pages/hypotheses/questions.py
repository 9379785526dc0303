"""Offering the few spans whose bracketing would help most."""

from functools import partial

from PySide6.QtWidgets import QPushButton

from workbench.acquisition.steering import BracketQuestion, bracket_questions
from workbench.grammar.brackets import Bracket
from workbench.gui.jobs import JobRunner
from workbench.gui.pages.bracketing import BracketDialog
from workbench.gui.session import Session
from workbench.problems import counted


class QuestionsButton(QPushButton):
    """It shows while the list has questions, and asks them one after another."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._runner = session, JobRunner(self)
        self._questions: list[BracketQuestion] = []
        self.setToolTip("Bracket the few spans that would settle the most rivals")
        self.hide()
        self.clicked.connect(self.ask)
        session.ranked.connect(self._find)

    def _find(self) -> None:
        if (ranking := self._session.ranking) is None:
            self._runner.cancel()
            self._offer([])
        else:
            self._runner.call(lambda: bracket_questions(ranking), self._offer)

    def _offer(self, questions: list[BracketQuestion]) -> None:
        self._questions = questions
        self.setText(f"{counted(len(questions), 'Question')}…  (Shift+Q)")
        self.setVisible(bool(questions))

    def ask(self) -> None:
        self._session.when_ranked(lambda: self._runner.when_idle.run(self._ask_in_turn))

    def _ask_in_turn(self) -> None:
        if not (questions := self._questions):
            self._session.said.emit("The list has no question that a bracket would answer")
        for number, (parse, start, end, entry, sentences) in enumerate(questions, 1):
            guess, skipped = Bracket(entry.lhs, start, end), list[bool]()
            rule, bearing = self._session.show(entry.rule), counted(max(round(sentences), 1), "sentence")
            question = f"{number} of {len(questions)}. What is {guess.words(parse.tokens)} here?"
            question += f" The list guesses {rule}, which bears on about {bearing}."
            question += " If they are no phrase, bracket the smallest one that holds them." * (end > start + 1)
            skip = "&Skip", partial(skipped.append, True)
            if not (BracketDialog(self.window(), self._session, parse, guess, question, skip).ask() or skipped):
                return
