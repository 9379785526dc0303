"""How much the readers take on. Each limit can be changed through the environment."""

import os
import re
from dataclasses import dataclass

from workbench.problems import InputError, Problem, refusal

MEGABYTE = 1_000_000
# How far the settings of a command or a project can be raised.
MOST_WORDS, MOST_GRAPH_SIZE, MOST_DEFECTS = 100_000, 200_000, 50


@dataclass(frozen=True)
class Limit:
    """A limit on the size of an input, with the environment variable that changes it."""

    variable: str
    default: int
    unit: str
    most: int = 999_999_999

    @property
    def value(self) -> int:
        text = os.environ.get(self.variable, "").strip() or str(self.default)
        if not re.fullmatch("[1-9][0-9]{0,8}", text) or int(text) > self.most:
            raise refusal(self.variable, f"{text!r} is not a whole number of {self.unit} from 1 to {self.most:,}")
        return int(text)

    def exceeded(self, source: str, what: str, line: int = 1) -> InputError:
        message = f"{what} the limit of {self.value:,} {self.unit}. To raise it, set {self.variable}"
        return InputError([Problem(source, line, message, kind="limit")])


SIZE = Limit("WORKBENCH_MAX_MEGABYTES", 200, "MB")
SUBMISSION_SIZE = Limit("WORKBENCH_MAX_SUBMISSION_MEGABYTES", 1, "MB")
NESTING = Limit("WORKBENCH_MAX_NESTING", 500, "levels")
RULE_NESTING = Limit("WORKBENCH_MAX_RULE_NESTING", 50, "levels", most=100)


def check_nesting(text: str, source: str, opening: str, closing: str) -> None:
    depth, limit = 0, NESTING.value
    for bracket in re.finditer(f"[{re.escape(opening + closing)}]", text):
        depth = depth + 1 if bracket[0] in opening else max(depth - 1, 0)
        if depth > limit:
            line = text.count("\n", 0, bracket.start()) + 1
            raise NESTING.exceeded(source, "brackets are left open, or nested beyond", line)
