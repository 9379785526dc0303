"""A lesson for a lecture: as PDF slides, or as a file for each figure."""

from collections.abc import Iterator, Sequence
from functools import partial

from workbench.execution.steps import Progress, Steps
from workbench.figures.diagram import Bounds, Diagram
from workbench.figures.export import PICTURES, formats
from workbench.figures.pages import LEADING, Ink, Sheet, fitting_scale, pdf_steps
from workbench.figures.style import shortened, text_width, wrapped
from workbench.lessons.lesson import Frame, Lesson, keeps_second_room

_WIDTH, _HEIGHT, _MARGIN = 640.0, 360.0, 20.0
_TOP, _BOTTOM = 36.0, 288.0  # of the figures
_GRAMMAR_RIGHT = 165.0
_FIRST_SHARE, _LARGEST = 0.62, 1.4
_SMALLEST_TYPE = 5.0


def slides_steps(lesson: Lesson) -> Steps[bytes]:
    """Make a PDF file with a title page, and a page for each step of a lesson. Raises InputError as `run` does."""
    frames = yield from lesson.run_steps()
    return (yield from pdf_steps(_slides(lesson, frames), lesson.title, len(frames) + 1))


def lesson_figures_steps(lesson: Lesson, kind: str, step: int | None = None) -> Steps[dict[str, bytes]]:
    """Draw the figures of every step, or of the one with a number, as 'svg', 'pdf', 'png' or 'tex'.

    Returns them by file name: `07-2.svg` is the second figure of step 7, and `07-grammar.svg` has its rules marked.
    """
    if kind not in PICTURES:
        raise ValueError(f"the kind must be one of {', '.join(PICTURES)}")
    frames, files = (yield from lesson.run_steps()), {}
    if step is not None and not 1 <= step <= len(frames):
        raise ValueError(f"the steps run from 1 to {len(frames)}")
    for number in range(1, len(frames) + 1) if step is None else [step]:
        frame = frames[number - 1]
        figures = {str(place): figure for place, figure in enumerate(frame.figures, 1)}
        for name, figure in (figures | {"grammar": partial(frame.grammar_figure, frame.rules)}).items():
            yield Progress("Drawing the figures", number - 1, len(frames))
            files[f"{number:0{max(len(str(len(frames))), 2)}}-{name}.{kind}"] = formats(figure())[kind][1]()
    return files


def _slides(lesson: Lesson, frames: list[Frame]) -> Iterator[Sheet]:
    sheet = Sheet(_WIDTH, _HEIGHT)
    top = _write_in(sheet, lesson.title, Bounds(50, 50, _WIDTH - 50, 120), 24)
    top = _write_in(sheet, lesson.point, Bounds(50, top + 14, _WIDTH - 50, top + 110), 14, "accent")
    _write_in(sheet, lesson.introduction, Bounds(50, top + 14, _WIDTH - 50, _HEIGHT - _MARGIN), 11, "muted")
    yield sheet
    for number, frame in enumerate(frames, 1):
        sheet, counter = Sheet(_WIDTH, _HEIGHT), f"{number} / {len(frames)}"
        sheet.write([shortened(lesson.title, 60)], _MARGIN, 12, 13)
        sheet.write([counter], _WIDTH - _MARGIN - text_width(counter, 9), 16, 9, "muted")
        sheet.place(frame.grammar_figure(frame.rules), Bounds(_MARGIN / 2, _TOP, _GRAMMAR_RIGHT, _BOTTOM))
        diagrams = [figure() for figure in frame.figures]
        for diagram, room in zip(diagrams, _rooms(diagrams, keeps_second_room(lesson, frames)), strict=False):
            sheet.place(diagram, room, _LARGEST)
        _write_in(sheet, frame.text, Bounds(_MARGIN, _BOTTOM + 6, _WIDTH - _MARGIN, _HEIGHT - 6), 11)
        yield sheet


def _rooms(diagrams: Sequence[Diagram], keeps_second: bool) -> list[Bounds]:
    """Share out the room for figures. The first goes above the second if it is then much larger than beside it."""
    whole, first = Bounds(_GRAMMAR_RIGHT + 5, _TOP, _WIDTH - _MARGIN / 2, _BOTTOM), diagrams[0]
    if len(diagrams) == 1 and not keeps_second:
        return [whole]
    kinds = [(type(each), bool(each.trees), bool(each.lines)) for each in diagrams]
    share = 0.5 if kinds[1:] == kinds[:1] else _FIRST_SHARE  # two of a kind are there to be compared
    across, down = whole.left + share * whole.width, whole.top + share * whole.height
    beside = [whole._replace(right=across), whole._replace(left=across)]
    above = [whole._replace(bottom=down), whole._replace(top=down)]
    scales = [min(fitting_scale(first, rooms[0].width, rooms[0].height), 1) for rooms in (beside, above)]
    return above if scales[1] > 1.2 * scales[0] else beside


def _write_in(sheet: Sheet, text: str, room: Bounds, size: float, ink: Ink = "ink") -> float:
    """Write a text in some room, in smaller type if it would not fit. Returns where it ends."""
    while len(lines := wrapped(text, size, room.width)) * size * LEADING > room.height and size > _SMALLEST_TYPE:
        size -= 0.5
    return sheet.write(lines, room.left, room.top, size, ink)
