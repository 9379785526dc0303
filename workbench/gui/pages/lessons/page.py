"""The Lessons page. It works on its own copies, and never on the open project."""

from functools import partial

from PySide6.QtCore import Qt, QTimer

from workbench.execution.steps import Steps
from workbench.figures.diagram import Bounds
from workbench.gui.jobs import JobRunner
from workbench.gui.pages.lessons.answering import AnswerPane
from workbench.gui.pages.lessons.library import Library
from workbench.gui.pages.page import Export, Page
from workbench.gui.session import Session
from workbench.gui.widgets.basics import Command, ElidedLabel, button, column, label, row, split
from workbench.gui.widgets.figure_view import FigureView
from workbench.lessons.exercises import Exercise
from workbench.lessons.lesson import Frame, Lesson, keeps_second_room
from workbench.lessons.slides import slides_steps
from workbench.lessons.storage import lesson_name
from workbench.lessons.worksheet import worksheet_steps
from workbench.problems import InputError

_PLAY_MS = 3500
_FIRST_SHARE = 0.62
_PRESENTATION_SCALE = 1.6
_EXPORTS = {"Slides": slides_steps, "Worksheet": worksheet_steps}


class LessonsPage(Page):
    title, menu = "Lessons", "&Lesson"
    is_for_templates, has_grammar_text = False, True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.frames: list[Frame] = []
        self.position = 0
        self._lesson: Lesson | None = None  # as it was run
        self.runner, self.player = JobRunner(self), QTimer(self, interval=_PLAY_MS)
        self.library, self.answers = Library(session), AnswerPane()
        self.heading, self.counter = ElidedLabel("title"), ElidedLabel("muted")
        self.point, self.introduction = label(style="strong", wrap=True), label(style="muted", wrap=True)
        self.narration = label(style="narration", wrap=True)
        self.narration.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.rules = FigureView("Grammar", whole=True)
        self.figures = FigureView("Figure", whole=True), FigureView("Second figure", whole=True)
        self.back, self.step = button("‹ Back", lambda: self.go(-1)), button("Step ›", lambda: self.go(1), primary=True)
        self.play, self.reset = button("Play", self.toggle_play), button("Reset", self.start_over)
        self.practise = button("Exercise", self._refresh, "Answer a question before each step")
        self.present = button("Present", self._show_mode, "Larger text and figures, for a projector")
        self._lay_out()

        self.library.run_wanted.connect(self.run)
        self.answers.solved.connect(lambda: self._show("Right. "))
        self.figures[0].laid_out.connect(self._arrange)
        self.player.timeout.connect(lambda: self.go(1))
        self.runner.cancelled.connect(lambda: self._take("Stopped. Press Run Again."))

    def _lay_out(self) -> None:
        self.practise.setCheckable(True)
        self.present.setCheckable(True)
        self.step.setAutoDefault(True)  # so that Enter goes on after an answer
        self._halves = split("lesson figures", (self.figures[0], 5), (self.figures[1], 3))
        moves = self.reset, self.back, self.step, self.play
        controls = row(*moves, (self.counter, 1), self.practise, self.present)
        figures = split("lesson stage", (self.rules, 1), (self._halves, 3))
        stage = column(
            self.heading, self.point, self.introduction, (figures, 1), self.narration, self.answers, controls
        )
        self.setLayout(column(split("lessons", (self.library, 1), (stage, 3)), margin=10))
        self.setFocusProxy(self.step)
        self.rules.hide()
        self.answers.hide()

    def _arrange(self, bounds: Bounds) -> None:
        """Put a wide figure above the second, where beside it its type would be too small."""
        is_wide = bounds.width > 2 * bounds.height and bounds.width > _FIRST_SHARE * self._halves.width()
        orientation = Qt.Orientation.Vertical if is_wide else Qt.Orientation.Horizontal
        if orientation != self._halves.orientation():
            self._halves.setOrientation(orientation)
            self._halves.setSizes([round(1000 * _FIRST_SHARE), round(1000 * (1 - _FIRST_SHARE))])

    def commands(self) -> list[Command | None]:
        library = self.library
        return [
            Command("&Step", lambda: self.go(1), ("]", ".", "PgDown")),
            Command("&Back", lambda: self.go(-1), ("[", ",", "PgUp")),
            Command("&Play or Pause", self.toggle_play, ("P",)),
            Command("&Reset", self.start_over, ("R",)),
            Command("Run &Again", self.run, ("Ctrl+Return",)),
            None,
            Command("&Next Lesson", lambda: library.lessons.move_selection(1), ("J",)),
            Command("Pre&vious Lesson", lambda: library.lessons.move_selection(-1), ("K",)),
            Command("&Open a Lesson File…", library.open_file),
            None,
            Command("Edit Its &Texts…", library.edit_texts),
            Command("Save the &Lesson", library.save),
            Command("Save It Under Anot&her Name…", library.save_as),
            Command("&Drop Its Changes", library.revert, enabled=lambda: library.is_changed),
            *(Command(f"Export Its {title}…", partial(self._export, title)) for title in _EXPORTS),
            None,
            Command("&Exercise Mode", self.practise.click, ("E",), checked=self.practise.isChecked),
            Command("Presentation &Mode", self.present.click, ("F11",), checked=self.present.isChecked),
        ]

    def exports(self) -> list[Export]:
        if not (draft := self.library.draft):
            return []
        name = lesson_name(draft.path)
        return [
            Export(title, f"{name}-{title.lower()}", "pdf", partial(make, draft.current))
            for title, make in _EXPORTS.items()
        ]

    def _export(self, title: str) -> None:
        for each in self.exports():
            if each.title == title:
                self.export_wanted.emit(each)

    def showEvent(self, event: object) -> None:
        self.library.load()

    def hideEvent(self, event: object) -> None:
        self._pause()

    def run(self) -> None:
        self._lesson = lesson = self.library.draft.current if self.library.draft else None
        self.heading.setText(lesson.title if lesson else "This lesson cannot be read")
        self.point.setText(lesson.point if lesson else "")
        self.introduction.setText(lesson.introduction if lesson else "")
        self.point.setVisible(bool(self.point.text()) and not self.present.isChecked())
        if lesson:
            self._take("Running the example…")
            self.runner.start(_frames(lesson), self._take)
        else:
            self.runner.cancel()
            self._take(str(self.library.lessons.current))

    def _take(self, frames: list[Frame] | str) -> None:
        """Show a lesson's frames, or the reason why there are none."""
        self.frames, self.position = [] if isinstance(frames, str) else frames, 0
        self.answers.forget()
        self._show()
        if isinstance(frames, str):
            self.rules.show_notice("")
            self.figures[0].show_notice(frames)

    @property
    def _asking(self) -> Exercise | None:
        """The exercise that hides the current step, if one does."""
        is_open = self.frames and self.practise.isChecked() and self.answers.is_open(self.position)
        return self.frames[self.position].exercise if is_open else None

    def go(self, steps: int) -> None:
        self.runner.when_idle.run(lambda: self._go(steps))

    def _go(self, steps: int) -> None:
        if steps > 0 and (exercise := self._asking):
            self.answers.give_up()
            self._show(f"The answer: {exercise.answer}. ")
        else:
            self.position = max(min(self.position + steps, len(self.frames) - 1), 0)
            self._show()

    def start_over(self) -> None:
        self.answers.forget()
        self.go(-self.position)

    def _refresh(self) -> None:
        self.go(0)

    def _show(self, opening: str = "") -> None:
        frame, exercise = self.frames[self.position] if self.frames else None, self._asking
        self.narration.setText(exercise.prompt if exercise else opening + frame.text if frame else "")
        self.narration.setMinimumHeight(self.narration.fontMetrics().lineSpacing() * (1 if exercise else 3) + 8)
        progress = [f"Step {self.position + 1} of {len(self.frames)}" * bool(frame)]
        self.counter.setText(" · ".join(filter(None, [*progress, self.answers.score * self.practise.isChecked()])))
        self._show_figures(frame, exercise)
        self._show_exercise(exercise)
        if exercise or self.position >= len(self.frames) - 1:
            self._pause()

    def _show_figures(self, frame: Frame | None, exercise: Exercise | None) -> None:
        figures = exercise.figures if exercise else frame.figures if frame else ()
        lesson, draft = self._lesson, self.library.draft
        self.figures[1].setVisible(len(figures) > 1 or bool(lesson and keeps_second_room(lesson, self.frames)))
        for number, view in enumerate(self.figures):
            if number < len(figures):
                view.show_diagram(figures[number])
            else:
                view.show_notice("No figure at this step" * bool(frame))
        # A marked rule would give the answer away, and its place holds only in the text that was run.
        is_as_run = lesson and draft and draft.current.grammar == lesson.grammar
        self.library.grammar.mark(frame.places if frame and not exercise and is_as_run else ())
        if frame and self.present.isChecked():
            self.rules.show_diagram(partial(frame.grammar_figure, () if exercise else frame.rules))

    def _show_exercise(self, exercise: Exercise | None) -> None:
        # The keys must stay with whoever is typing in a field, or moving through the list.
        focus = self.window().focusWidget()
        is_elsewhere = self.position == 0 if focus is self.library.lessons else self.library.isAncestorOf(focus)
        was_asking = not self.answers.isHidden()
        if exercise:
            self.answers.ask(exercise, self.position)
        self.answers.setVisible(exercise is not None)
        self.step.setText("Show the Answer" if exercise else "Step ›")
        self.step.setAutoDefault(exercise is None)
        if self.isVisible() and not is_elsewhere and (exercise or was_asking):
            (self.answers.answer if exercise and not exercise.choices else self.step).setFocus()

    def toggle_play(self) -> None:
        if self.player.isActive():
            self._pause()
        elif self.runner.busy:
            self.runner.when_idle.run(self.toggle_play)
        elif self.frames and not self._asking:
            self.player.start()
            self.play.setText("Pause")
            self.go(1 if self.position < len(self.frames) - 1 else -self.position)

    def _pause(self) -> None:
        self.player.stop()
        self.play.setText("Play")

    def _show_mode(self) -> None:
        presenting, size = self.present.isChecked(), round(self.window().font().pointSizeF() * _PRESENTATION_SCALE)
        self.library.setHidden(presenting)
        self.introduction.setHidden(presenting)
        self.point.setHidden(presenting or not self.point.text())
        self.rules.setVisible(presenting)
        self.setStyleSheet(f"* {{ font-size: {size}pt; }}" if presenting else "")
        self._refresh()


def _frames(lesson: Lesson) -> Steps[list[Frame] | str]:
    try:
        return (yield from lesson.run_steps())
    except InputError as error:
        return str(error)
