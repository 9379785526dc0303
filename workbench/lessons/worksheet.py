"""A lesson's exercises on paper, with the answers on pages of their own."""

from collections.abc import Iterator, Sequence

from workbench.execution.steps import Steps
from workbench.figures.diagram import Bounds, Diagram
from workbench.figures.pages import LEADING, Ink, Sheet, fitting_scale, pdf_steps
from workbench.figures.plots import Plot
from workbench.figures.rules import rules_diagram
from workbench.figures.style import wrapped
from workbench.lessons.exercises import LETTERS, Exercise
from workbench.lessons.lesson import ENGINES, Frame, Lesson
from workbench.notations.loading import loads_grammar
from workbench.problems import refusal

# The width of A4 and the height of US Letter, so that it prints on either.
_WIDTH, _HEIGHT, _MARGIN = 595.0, 792.0, 54.0
_SIZE, _INDENT, _GAP = 10.0, 22.0, 9.0
_PLOT_HEIGHT, _HIGHEST_FIGURE = 130.0, 280.0


def worksheet_steps(lesson: Lesson) -> Steps[bytes]:
    """Make a PDF file with a lesson's exercises, and then their answers from a new page on. Raises InputError."""
    frames = yield from lesson.run_steps()
    if not (exercises := [frame.exercise for frame in frames if frame.exercise]):
        raise refusal("sentence", "this example gives no exercise, so there is no worksheet")
    sheets = [*_questions(lesson, exercises), *_answers(lesson, frames)]
    return (yield from pdf_steps(sheets, lesson.title, len(sheets)))


def _questions(lesson: Lesson, exercises: Sequence[Exercise]) -> Iterator[Sheet]:
    pages, engine = _Pages(lesson.title), ENGINES[lesson.engine]
    pages.write("Name: " + "_" * 40, ink="muted")
    pages.write(lesson.introduction)
    rules = loads_grammar(lesson.grammar).rules
    pages.draw([rules_diagram(rules, width=pages.room, most_rows=len(rules))], _HEIGHT - 2 * _MARGIN)
    pages.write(f"The sentence: “{' '.join(lesson.sentence.split())}”")
    if further := [line.strip() for line in lesson.corpus.split("\n") if line.strip()]:
        pages.write("Further sentences: " + "; ".join(f"“{line}”" for line in further))
    for number, exercise in enumerate(exercises, 1):
        # A chart is drawn once, to be filled in. Drawn again, it would give the earlier answers away.
        shown = exercise.figures if number == 1 or not engine.fills_one_figure else ()
        options = [f"({letter}) {text}" for letter, text in zip(LETTERS, exercise.choices, strict=False)]
        pages.item(number, exercise.prompt, options or ["", "_" * 50], [figure() for figure in shown])
    return pages.numbered()


def _answers(lesson: Lesson, frames: Sequence[Frame]) -> Iterator[Sheet]:
    pages = _Pages(f"Answers: {lesson.title}")
    asked = [(position, frame.exercise) for position, frame in enumerate(frames) if frame.exercise]
    for number, (position, exercise) in enumerate(asked, 1):
        letter = f"({LETTERS[exercise.choices.index(exercise.answer)]}) " if exercise.choices else ""
        working = [frame.text for frame in frames[position : position + exercise.steps]]
        pages.item(number, letter + exercise.answer, working, ink="muted")
    pages.draw([figure() for figure in frames[-1].figures])
    pages.write(frames[-1].text)
    pages.write(lesson.point, ink="accent")
    return pages.numbered()


class _Pages:
    """Text and figures that run down as many pages as they need."""

    room = _WIDTH - 2 * _MARGIN

    def __init__(self, title: str) -> None:
        self._sheets, self._top = [Sheet(_WIDTH, _HEIGHT)], _MARGIN
        self.write(title, size=17)

    def _make_room(self, height: float) -> None:
        if self._top + height > _HEIGHT - _MARGIN and self._top > _MARGIN:
            self._sheets.append(Sheet(_WIDTH, _HEIGHT))
            self._top = _MARGIN

    def _lines(self, lines: Sequence[str], indent: float, size: float = _SIZE, ink: Ink = "ink") -> None:
        for line in lines:
            self._make_room(size * LEADING)
            self._top = self._sheets[-1].write([line], _MARGIN + indent, self._top, size, ink)

    def write(self, text: str, size: float = _SIZE, ink: Ink = "ink") -> None:
        self._lines(wrapped(text, size, self.room), 0, size, ink)
        self._top += _GAP

    def _height(self, diagrams: Sequence[Diagram], highest: float = _HIGHEST_FIGURE) -> float:
        def own(diagram: Diagram) -> float:
            scale = min(fitting_scale(diagram, self.room / len(diagrams), highest), 1)
            return _PLOT_HEIGHT if isinstance(diagram, Plot) else diagram.bounds.height * scale

        return max(map(own, diagrams), default=0.0)

    def draw(self, diagrams: Sequence[Diagram], highest: float = _HIGHEST_FIGURE) -> None:
        """Add figures side by side."""
        self._make_room(height := self._height(diagrams, highest))
        for number, diagram in enumerate(diagrams):
            left, right = (_MARGIN + self.room * place / len(diagrams) for place in (number, number + 1))
            self._sheets[-1].place(diagram, Bounds(left, self._top, right, self._top + height))
        self._top += height

    def item(
        self, number: int, text: str, below: Sequence[str], diagrams: Sequence[Diagram] = (), ink: Ink = "ink"
    ) -> None:
        """Add a numbered paragraph with figures above and further lines below, all on one page if they fit."""
        lines = wrapped(text, _SIZE, self.room - _INDENT)
        further = [line for each in below for line in wrapped(each, _SIZE, self.room - _INDENT) or [""]]
        self._make_room(self._height(diagrams) + (len(lines) + len(further)) * _SIZE * LEADING)
        self.draw(diagrams)
        self._sheets[-1].write([f"{number}."], _MARGIN, self._top, _SIZE)
        self._lines(lines, _INDENT)
        self._lines(further, _INDENT, ink=ink)
        self._top += _GAP

    def numbered(self) -> Iterator[Sheet]:
        for number, sheet in enumerate(self._sheets, 1):
            sheet.write([f"{number} / {len(self._sheets)}"], _WIDTH / 2 - 10, _HEIGHT - _MARGIN + 14, 8, "muted")
            yield sheet
