"""A table of all unknown words, in which a person ticks their categories and accepts them together."""

import math
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QModelIndex
from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QDialog, QWidget

from workbench.acquisition.graphs.proposals import Proposal
from workbench.acquisition.hypotheses import Hypothesis
from workbench.acquisition.new_words import NewWord, new_words
from workbench.acquisition.ranking import Ranking
from workbench.figures.labels import mother_label
from workbench.grammar.rules import Rule, Word, shown_name
from workbench.gui.jobs import JobRunner
from workbench.gui.picker import pick
from workbench.gui.session import Session
from workbench.gui.waiting import ActionQueue
from workbench.gui.widgets.basics import STRETCH, ElidedLabel, button, column, label, row, split
from workbench.gui.widgets.table import Cell, Column, Table, marked_tokens
from workbench.parsing.parser import Parse
from workbench.problems import counted

_CANDIDATES = 3
_EXPLANATION = (
    "The grammar lacks these words. Each has its likeliest categories, with the chance that they are right. "
    "The safe ones are ticked already."
)
_KEYS = (
    "1, 2, 3: choose a category and go on.  Space: tick or untick.  +: add a further category.  "
    "T: tick all that are as sure.  Ctrl+A: tick all."
)
_Choice = int | Rule  # a hypothesis's position in the ranking, or a rule that none proposes


class WordsDialog(QDialog):
    """It opens at once. Keys that come before its words wait for them."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self._session, self._runner = session, JobRunner(self)
        self._is_filled, self._is_open = False, True
        self._least_gp = math.inf  # from which the user has had words ticked
        self._keys = ActionQueue(lambda: self._is_filled and self._is_open)
        self._ticked: dict[str, list[_Choice]] = {}
        self._own: dict[str, list[Rule]] = {}  # what the user chose, which outlasts a new ranking
        self._hypotheses: dict[int, Hypothesis] = {}
        self.table = Table("Unknown words", self._columns(), "Looking for their categories…")
        self.sentences = Table("The word's sentences", [Column("Its sentences", self._sentence_cell)])
        self.reason = ElidedLabel("muted")
        self.confirm = button("Accept", partial(self._keys.run, self.accept), "One Undo takes it all back", True)
        skipping = button("Skip  (S)", partial(self._keys.run, self._skip), "Leave this word out, and go on")
        other = button("Other Category…  (O)", partial(self._keys.run, self._choose_other))
        closing = button("Close or Open a Class…  (C)", partial(self._keys.run, self._toggle_class))
        buttons = row(skipping, other, closing, STRETCH, button("Cancel", self.reject), self.confirm)
        tables = split("words", (self.table, 7), (self.sentences, 2), vertical=True)
        hints = self.reason, label(_KEYS, "muted", wrap=True)
        self.setLayout(column(label(_EXPLANATION, wrap=True), (tables, 1), *hints, buttons, margin=12))
        self.setWindowTitle("New Words")
        self.resize(parent.window().size() * 0.88)
        self.confirm.setDefault(True)
        self.table.setFocus()
        for key, action in self._actions().items():
            QShortcut(key, self, partial(self._keys.run, action))
        self.table.clicked.connect(self._click)
        self.table.chosen.connect(self._show_word)
        self.finished.connect(self._close)
        session.when_ranked(self._load)

    def _actions(self) -> dict[str, Callable[[], object]]:
        down, up = partial(self.table.move_selection, 1), partial(self.table.move_selection, -1)
        return {
            **{str(number + 1): partial(self._choose, number) for number in range(_CANDIDATES)},
            **dict.fromkeys(("Return", "Enter", "A"), self.accept),
            **{"Down": down, "J": down, "Up": up, "K": up},
            "Space": self._toggle,
            "S": self._skip,
            "O": self._choose_other,
            "C": self._toggle_class,
            "+": partial(self._choose_other, is_further=True),
            "T": self._tick_as_sure,
            "Ctrl+A": partial(self._tick_from, 0.0),
        }

    def _columns(self) -> list[Column]:
        titles = "1  Likeliest", "2", "3"
        return [
            Column("", lambda each: Cell("✓" * (each.word in self._ticked), "good"), 2),
            Column("Word", self._word_cell),
            Column("Sentences", lambda each: f"{len(each.parses):,}", 4, True, "The failed sentences that have it"),
            Column(
                "Ticked category",
                lambda each: Cell(", ".join(map(self._name, self._ticked.get(each.word, ()))), "good"),
            ),
            *(Column(title, partial(self._candidate_cell, number)) for number, title in enumerate(titles)),
        ]

    @property
    def chosen(self) -> list[Proposal | Rule]:
        choices = (choice for each in self.table.rows for choice in self._ticked.get(each.word, ()))
        return [Proposal(self._ranking.edits_at(each)) if isinstance(each, int) else each for each in choices]

    def _load(self) -> None:
        if self._is_open and (ranking := self._session.ranking) is not None:
            self._runner.call(
                partial(_words_and_choices, ranking, self._own, self._least_gp), partial(self._fill, ranking)
            )

    def _fill(self, ranking: Ranking, found: tuple[list[NewWord], dict[str, list[_Choice]]]) -> None:
        (words, self._ticked), current = found, self.table.current
        self._ranking, self._hypotheses = ranking, {}
        row = next((n for n, each in enumerate(words) if current and each.word == current.word), 0)
        nothing = "No unknown word has a category of its own to go in. The list of hypotheses has the other repairs."
        self.table.set_rows(words, row, self._session.why_empty() or nothing)
        self._is_filled = True
        self._refresh()
        self._keys.resume()

    def _close(self) -> None:
        self._is_open = False
        self._runner.cancel()

    def _hypothesis(self, position: int) -> Hypothesis:
        if position not in self._hypotheses:
            self._hypotheses[position] = self._ranking[position]
        return self._hypotheses[position]

    def _rule(self, choice: _Choice) -> Rule:
        return self._ranking.edits_at(choice)[0].rule if isinstance(choice, int) else choice

    def _name(self, choice: _Choice) -> str:
        return mother_label(self._rule(choice))

    def _word_cell(self, each: NewWord) -> Cell:
        typo_of = self._hypothesis(each.positions[0]).typo_of
        return Cell(f"{each.word}   ⚠ {typo_of}?", "new") if typo_of else Cell(each.word)

    def _candidate_cell(self, number: int, each: NewWord) -> Cell:
        if number >= len(each.positions):
            return Cell("")
        position = each.positions[number]
        hypothesis, is_ticked = self._hypothesis(position), position in self._ticked.get(each.word, ())
        text = f"{hypothesis.gp:.2f}  {self._name(position)}" + "   closed" * self._ranking.is_closed(position)
        return (
            Cell(f"{text}   ⚠ lets in bad", "new")
            if hypothesis.bad_lines
            else Cell(text, "ink" if is_ticked else "muted")
        )

    def _sentence_cell(self, parse: Parse) -> Cell:
        start = parse.tokens.index(word) if (word := self.table.current.word) in parse.tokens else None
        return Cell(str(parse.sentence)) if start is None else marked_tokens(parse, start, start + 1)

    def _show_word(self, each: NewWord | None) -> None:
        self.sentences.set_rows(each.parses if each else (), None)
        self.reason.setText(f"{self._hypothesis(each.positions[0]).reason}." if each else "")

    def _set(self, choices: list[_Choice], step: int = 0) -> None:
        """Give the current word its categories, or none, and move on by some rows."""
        word = self.table.current.word
        self._own[word] = list(map(self._rule, choices))
        self._ticked = {key: each for key, each in {**self._ticked, word: choices}.items() if each}
        self._refresh()
        self.table.move_selection(step)

    def _refresh(self) -> None:
        self.confirm.setText(f"Accept {counted(len(self._ticked), 'Word')}  (Enter)")
        self.confirm.setEnabled(bool(self._ticked))
        self.table.refresh()

    def _choose(self, number: int, step: int = 1) -> None:
        if (each := self.table.current) and number < len(each.positions):
            self._set([each.positions[number]], step)

    def _skip(self) -> None:
        if self.table.current:
            self._set([], 1)

    def _toggle(self) -> None:
        if each := self.table.current:
            self._set([] if each.word in self._ticked else [each.positions[0]])

    def _tick_as_sure(self) -> None:
        if each := self.table.current:
            self._tick_from(each.gp)

    def _tick_from(self, least_gp: float) -> None:
        for each in self.table.rows:
            if each.word not in self._ticked and _is_from(least_gp, self._ranking, each):
                self._ticked[each.word] = [each.positions[0]]
                self._own.pop(each.word, None)
        self._least_gp = min(self._least_gp, least_gp)
        self._refresh()

    def _toggle_class(self) -> None:
        """Close a class or open it, which is a step of its own, and rank again. The word's likeliest comes first."""
        if not (each := self.table.current):
            return
        classes, likeliest = list(self._ranking.word_categories.values()), self._rule(each.positions[0]).lhs
        names = [f"{'Open' if one.is_closed else 'Close'} {shown_name(one.name)}" for one in classes]
        first = next((n for n, one in enumerate(classes) if one.name == likeliest), 0)
        if (index := pick(self, "Word Classes", "A closed class gets no ticked word.", names, first)) is not None:
            self._is_filled = False
            self.reason.setText("Ranking again…")
            self._session.set_closed(classes[index].name, not classes[index].is_closed)
            self._session.when_ranked(self._load)

    def _click(self, index: QModelIndex) -> None:
        if index.column() == 0:
            self._toggle()
        elif (number := index.column() - len(self.table.columns) + _CANDIDATES) >= 0:
            self._choose(number, 0)

    def _choose_other(self, is_further: bool = False) -> None:
        """Ask for any category that has words. With features, only a hypothesis knows what the entry would be."""
        if not (each := self.table.current):
            return
        grammar = self._ranking.coverage.parser.grammar
        choices: dict[str, _Choice] = {self._name(position): position for position in each.positions}
        for category in () if grammar.has_features else sorted({rule.lhs for rule in grammar.rules if rule.word}):
            choices.setdefault(shown_name(category) or category, Rule(category, (Word(each.word),)))
        if (index := pick(self, "Category", f"What is “{each.word}”?", list(choices))) is not None:
            kept = self._ticked.get(each.word, []) if is_further else []
            self._set(list(dict.fromkeys([*kept, list(choices.values())[index]])), 0 if is_further else 1)


def _is_from(least_gp: float, ranking: Ranking, word: NewWord) -> bool:
    return word.gp >= least_gp and not ranking.is_closed(word.positions[0])


def _words_and_choices(
    ranking: Ranking, own: dict[str, list[Rule]], least_gp: float
) -> tuple[list[NewWord], dict[str, list[_Choice]]]:
    """List the words, and tick the safe ones and those from a GP on. The user's `own` choices stand."""
    words, ticked = new_words(ranking), dict[str, list[_Choice]]()
    for each in words:
        if each.word in own:
            listed = {ranking.edits_at(position)[0].rule: position for position in each.positions}
            ticked[each.word] = [listed.get(rule, rule) for rule in own[each.word]]
        elif each.is_safe or _is_from(least_gp, ranking, each):
            ticked[each.word] = [each.positions[0]]
    return words, {word: choices for word, choices in ticked.items() if choices}


def review_words(parent: QWidget, session: Session) -> None:
    """Let the user choose the categories of the unknown words, and accept them as one step."""
    dialog = WordsDialog(parent, session)
    if dialog.exec() == QDialog.DialogCode.Accepted:
        session.accept_all(dialog.chosen)
    dialog.deleteLater()
