"""Steering by hand: bracketing some words of a sentence, and naming a new category."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QDialog, QWidget

from workbench.acquisition.constants import CATEGORY_KIND
from workbench.acquisition.hypotheses import Hypothesis
from workbench.evaluation.picking import why_no_brackets
from workbench.grammar.brackets import NO_PHRASE, Bracket, with_bracket
from workbench.grammar.lint import nearest_name
from workbench.gui.dialogs import fill_in
from workbench.gui.session import Session
from workbench.gui.widgets.basics import STRETCH, button, column, label, line_edit, named, row
from workbench.gui.widgets.table import Column, Table
from workbench.gui.widgets.word_strip import WordStrip
from workbench.parsing.parser import Parse
from workbench.problems import InputError
from workbench.project.naming import why_no_name
from workbench.project.project import Project
from workbench.project.review import sentence_key

_HOW = "Select words with the mouse, or with the arrow keys and Shift. Then type their category, old or new."


class BracketDialog(QDialog):
    """Lets the user bracket a sentence, starting from some words and a category. It closes on one change.

    `other` is the text and the action of one more button.
    """

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        parse: Parse,
        proposed: Bracket,
        question: str = "",
        other: tuple[str, Callable[[], object]] | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Bracket")
        self._session, self._tokens, self._known = session, parse.tokens, parse.parser.grammar.shown_categories
        self._obstacle = why_no_brackets(parse)
        self._own = session.project.brackets.get(sentence_key(parse.tokens), ())
        self.words, self.note = WordStrip(), label(style="muted", wrap=True)
        self.category = named(QComboBox(editable=True), "Category")
        self.category.addItems(list(dict.fromkeys([*self._known, *_categories_in(session)])))
        self.category.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.category.setCompleter(None)  # type: ignore[arg-type]  # it would turn a new N into NP
        self.category.setCurrentText(proposed.label)
        self.note.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        columns = [Column("Your brackets", lambda b: b.words(self._tokens)), Column("Category", _label_text, 14)]
        self.table = Table("Brackets of the sentence", columns)
        self.table.set_rows(self._own, None)
        self.table.setVisible(bool(self._own))
        self.confirm = button("Bracket", self._bracket, primary=True)
        self.deny = button("&No Phrase", partial(self._give, NO_PHRASE), "These words do not belong together")
        self.take_off = button("&Take Off", self._take_off, "Remove your bracket over these words")
        further = [button(other[0], partial(self._leave_for, other[1]))] if other else []
        cancel = button("Cancel", self.reject)
        for each in self.deny, self.take_off, *further, cancel:
            each.setAutoDefault(False)
        heading = [label(question, "strong", wrap=True)] if question else []
        naming, buttons = (
            row((self.category, 1), self.deny, self.take_off),
            row(*further, STRETCH, cancel, self.confirm),
        )
        self.setLayout(
            column(*heading, label(_HOW, wrap=True), self.words, naming, self.note, self.table, buttons, margin=12)
        )
        self.confirm.setDefault(True)
        self.setMinimumWidth(640)
        self.words.span_changed.connect(self._explain)
        self.category.currentTextChanged.connect(self._explain)
        self.table.chosen.connect(self._select)
        self.words.show_words(self._tokens, proposed.start, proposed.end)
        self.words.setFocus()

    def ask(self) -> bool:
        """Show the dialog, or say why the sentence takes no brackets. Returns whether anything changed."""
        if self._obstacle:
            self._session.said.emit(self._obstacle)
        is_changed = not self._obstacle and self.exec() == QDialog.DialogCode.Accepted
        self.deleteLater()
        return is_changed

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Typing among the words starts the category's name."""
        if self.focusWidget() is self.words and event.text().isalpha() and (editor := self.category.lineEdit()):
            editor.setFocus()
            editor.setText(event.text())
        else:
            super().keyPressEvent(event)

    def _select(self, bracket: Bracket | None) -> None:
        if bracket:
            self.words.select(bracket.start, bracket.end)
            self.category.setCurrentText(bracket.label)

    def _refusal(self, name: str) -> str | None:
        try:
            with_bracket(self._own, Bracket(name, *self.words.span), self._tokens)
        except ValueError as error:
            return str(error)
        return None if name in (NO_PHRASE, *self._known) else why_no_name(name)

    def _explain(self) -> None:
        name = self.category.currentText().strip()
        refusal, note = name and self._refusal(name), ""
        if refusal:
            note = f"{refusal[:1].upper()}{refusal[1:]}."
        elif name and name not in self._known:
            near = nearest_name(name, self._known)
            note = f"{name} is a new category." + f" Did you mean {near}?" * bool(near)
        self.note.setText(note)
        self.confirm.setEnabled(bool(name) and not refusal)
        self.deny.setEnabled(not self._refusal(NO_PHRASE))
        self.take_off.setVisible(any(each[1:] == self.words.span for each in self._own))

    def _bracket(self) -> None:
        self._give(self.category.currentText().strip())

    def _give(self, name: str) -> None:
        bracket = Bracket(name, *self.words.span)
        message = f"{bracket.words(self._tokens)} is {_label_text(bracket)}"
        is_new = all(each.tokens != self._tokens for each in self._session.coverage or ())
        self._session.change(lambda project: project.bracket(self._tokens, *bracket[1:], name, add=is_new), message)
        self.accept()

    def _take_off(self) -> None:
        self._session.change(lambda project: project.unbracket(self._tokens, *self.words.span), "The bracket is off")
        self.accept()

    def _leave_for(self, action: Callable[[], object]) -> None:
        self.reject()
        action()


def _label_text(bracket: Bracket) -> str:
    return bracket.label or "no phrase"


def _categories_in(session: Session) -> list[str]:
    return [each.label for own in session.project.brackets.values() for each in own if each.label]


def brackets_text(parse: Parse) -> str:
    return "; ".join(f"{each.words(parse.tokens)} is {_label_text(each)}" for each in parse.sentence.brackets)


def accept_after_naming(parent: QWidget, session: Session, hypotheses: Sequence[Hypothesis]) -> None:
    """Accept some hypotheses. One that makes a new category for a word first asks for its name."""
    if hypotheses[1:] or hypotheses[0].edit != CATEGORY_KIND:
        session.accept_all(hypotheses)
        return
    entry, cause = hypotheses[0].edits[-1].rule, ""
    name = entry.lhs
    while True:
        field = line_edit("The category's name")
        field.setText(name)
        field.selectAll()
        if not fill_in(parent, "New Category", f"{cause}What is the category of “{entry.word}” called?", field):
            return
        name = field.text().strip()
        try:
            session.accept_by(partial(Project.accept_named, hypothesis=hypotheses[0], name=name))
        except InputError as error:
            cause = f"That cannot be: {error.problems[0].message}.\n\n"
        else:
            return
