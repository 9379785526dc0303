"""How much the readers take on. Each limit can be changed through the environment."""

import os
import re
from dataclasses import dataclass

from workbench.problems import InputError, Problem, refusal

MEGABYTE = 1_000_000


@dataclass(frozen=True)
class Limit:
    variable: str
    default: int
    unit: str

    @property
    def value(self) -> int:
        text = os.environ.get(self.variable, "").strip() or str(self.default)
        if not re.fullmatch("[1-9][0-9]{0,8}", text):
            raise refusal(self.variable, f"{text!r} is not a whole number of {self.unit} above 0")
        return int(text)

    def exceeded(self, source: str, what: str, line: int = 1) -> InputError:
        message = f"{what} the limit of {self.value:,} {self.unit}. To raise it, set {self.variable}"
        return InputError([Problem(source, line, message, kind="limit")])


SIZE = Limit("WORKBENCH_MAX_MEGABYTES", 200, "MB")
NESTING = Limit("WORKBENCH_MAX_NESTING", 500, "levels")


def check_nesting(text: str, source: str, opening: str, closing: str) -> None:
    depth, limit = 0, NESTING.value
    for bracket in re.finditer(f"[{re.escape(opening + closing)}]", text):
        depth = depth + 1 if bracket[0] in opening else max(depth - 1, 0)
        if depth > limit:
            line = text.count("\n", 0, bracket.start()) + 1
            raise NESTING.exceeded(source, "brackets are left open, or nested beyond", line)
