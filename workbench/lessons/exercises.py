"""What a student is asked before a step, and how the answer is judged."""

import math
import zlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from string import ascii_uppercase
from typing import NamedTuple

from workbench.figures.diagram import Diagram

Figure = Callable[[], Diagram]  # laid out only when it is shown

MOST_CHOICES = 4
LETTERS = ascii_uppercase[:MOST_CHOICES]
_TIE = 1e-9  # a number so near to halfway may be rounded either way


class Feedback(NamedTuple):
    """Whether an answer is right and, if it is not, why."""

    is_right: bool
    reason: str = ""


@dataclass(frozen=True)
class Exercise:
    """A question whose `answer` is what a step of a lesson does.

    With `choices`, an answer is one of them or its letter. The lesson takes so many `steps` to work the answer out.
    `figures` show the state before them, and are opaque.
    """

    prompt: str
    answer: str
    figures: tuple[Figure, ...] = field(repr=False)
    _fault: Callable[[str], str] = field(repr=False)  # says what is wrong with an answer, or nothing
    choices: tuple[str, ...] = ()
    steps: int = 1

    def check(self, answer: str) -> Feedback:
        """Judge an answer as it was typed."""
        answer = answer.strip()
        if answer not in self.choices:
            answer = dict(zip(LETTERS, self.choices, strict=False)).get(answer.upper(), answer)
        reason = self._fault(answer)
        return Feedback(not reason, reason)


def choice(prompt: str, right: str, wrong: Mapping[str, str], figures: Iterable[Figure]) -> Exercise | None:
    """Ask which of some answers is right. `wrong` gives the reason against each other one; without any, return None."""
    reasons = dict([pair for pair in wrong.items() if pair[0] != right][: MOST_CHOICES - 1])
    # Shuffled, but alike in the window and on every worksheet.
    choices = tuple(sorted([right, *reasons], key=lambda text: zlib.crc32(f"{text}{prompt}".encode(errors="replace"))))

    def fault(answer: str) -> str:
        return "" if answer == right else reasons.get(answer, "That is none of the choices.")

    return Exercise(prompt, right, tuple(figures), fault, choices) if reasons else None


def calculation(
    prompt: str,
    value: float,
    hint: str,
    slips: Iterable[tuple[float, str]],
    figures: Iterable[Figure],
    worked: float | None = None,
) -> Exercise:
    """Ask for a number, to three significant digits unless it is an `int`.

    `worked` is what the rounded numbers on show give, which is right too. `slips` are the results of likely mistakes
    with their causes, and any other gets the `hint`.
    """
    known = [(value, ""), (value if worked is None else worked, ""), *slips]
    known.append((float(f"{value:.2g}"), "That is rounded too far. Give three significant digits."))

    def fault(answer: str) -> str:
        if (number := _number(answer)) is None:
            return "Type a number, such as 0.25, 1/4 or 2.5e-1."
        reasons = (reason for result, reason in known if _agrees(number, result))
        return next(reasons, f"That is too {'high' if number > value else 'low'}. {hint}")

    rounding = "" if isinstance(value, int) else " Round to three significant digits."
    return Exercise(prompt + rounding, f"{value:.3g}", tuple(figures), fault)


def rounded(value: float) -> float:
    """Round a number to three significant digits, as the lessons show it."""
    return float(f"{value:.3g}")


def _agrees(number: float, result: float) -> bool:
    return rounded(number) in (rounded(result * (1 - _TIE)), rounded(result * (1 + _TIE)))


def _number(text: str) -> float | None:
    above, slash, below = text.replace(",", ".").removesuffix("%").partition("/")
    try:
        number = float(above) / (float(below) if slash else 1) / (100 if text.endswith("%") else 1)
    except (ValueError, ZeroDivisionError):
        return None
    return number if math.isfinite(number) else None
