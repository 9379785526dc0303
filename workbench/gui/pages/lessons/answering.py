"""Where a student answers a lesson's exercises, and learns what is wrong."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from workbench.gui.widgets.basics import button, column, label, line_edit, menu_text, plain_tooltip, row
from workbench.lessons.exercises import LETTERS, Exercise


class AnswerPane(QWidget):
    """It remembers each step's answers by its position. `solved` follows a right one."""

    solved = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._exercise: Exercise | None = None
        self._position = 0
        self._missed, self._closed = set[int](), set[int]()
        self.answer, self.check = line_edit("Your answer"), button("Check", self._check_typed)
        self.choices = [button(f"({letter})", partial(self._judge, letter)) for letter in LETTERS]
        self.feedback = label(style="warning", wrap=True)
        grid = QGridLayout()
        for number, choice in enumerate(self.choices):
            choice.setSizePolicy(
                QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed
            )  # a long one must not widen the page
            # A button's own shortcut would answer only after an animation, and so behind the next key.
            QShortcut(QKeySequence(LETTERS[number]), choice).activated.connect(choice.click)
            grid.addWidget(choice, *divmod(number, 2))
        self.setLayout(column(row(self.answer, self.check), grid, self.feedback))
        self.answer.returnPressed.connect(self._check_typed)

    def forget(self) -> None:
        self._missed, self._closed = set(), set()

    def is_open(self, position: int) -> bool:
        """Whether a step's answer has been neither found nor shown."""
        return position not in self._closed

    @property
    def score(self) -> str:
        """How many exercises were answered without a mistake."""
        return f"{len(self._closed - self._missed)} of {len(self._closed)} right at once" if self._closed else ""

    def ask(self, exercise: Exercise, position: int) -> None:
        self._exercise, self._position = exercise, position
        self.answer.clear()
        self.feedback.clear()
        self.feedback.setMinimumHeight(2 * self.feedback.fontMetrics().lineSpacing())
        for widget in self.answer, self.check:
            widget.setVisible(not exercise.choices)
        for number, (letter, choice) in enumerate(zip(LETTERS, self.choices, strict=True)):
            text = exercise.choices[number] if number < len(exercise.choices) else ""
            choice.setText(f"({letter})  {menu_text(text)}")
            choice.setToolTip(plain_tooltip(text))
            choice.setVisible(bool(text))

    def give_up(self) -> None:
        self._missed.add(self._position)
        self._closed.add(self._position)

    def _check_typed(self) -> None:
        self._judge(self.answer.text())

    def _judge(self, answer: str) -> None:
        if self._exercise is None or not self.is_open(self._position):
            return
        is_right, reason = self._exercise.check(answer)
        (self._closed if is_right else self._missed).add(self._position)
        self.feedback.setText(f"Not ({answer}). {reason}" if reason and self._exercise.choices else reason)
        if is_right:
            self.solved.emit()
