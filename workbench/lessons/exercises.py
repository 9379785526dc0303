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
_TOLERANCE = 0.02  # since a student works from rounded values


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
    prompt: str, value: float, hint: str, slips: Iterable[tuple[float, str]], figures: Iterable[Figure]
) -> Exercise:
    """Ask for a number. `slips` are the results of likely mistakes with their causes, and any other gets the `hint`."""
    known = [(value, ""), *slips]

    def fault(answer: str) -> str:
        if (number := _number(answer)) is None:
            return "Type a number, such as 0.25, 1/4 or 2.5e-1."
        near = [each for each in known if math.isclose(number, each[0], rel_tol=_TOLERANCE)]
        if (value, "") in near and f"{number:.3g}" == f"{value:.3g}":
            return ""
        if near:
            return min(near, key=lambda each: abs(number - each[0]))[1]
        return f"That is too {'high' if number > value else 'low'}, to three digits. {hint}"

    return Exercise(prompt, f"{value:.3g}", tuple(figures), fault)


def _number(text: str) -> float | None:
    above, slash, below = text.replace(",", ".").removesuffix("%").partition("/")
    try:
        number = float(above) / (float(below) if slash else 1) / (100 if text.endswith("%") else 1)
    except (ValueError, ZeroDivisionError):
        return None
    return number if math.isfinite(number) else None
