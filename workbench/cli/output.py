"""Results go to standard output; warnings and progress go to standard error."""

import json
import math
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from workbench.cli.interrupts import stop_if_interrupted
from workbench.execution.steps import Progress, Steps, finish
from workbench.problems import Problem, refusal

if TYPE_CHECKING:
    from workbench.figures.diagram import Diagram

T = TypeVar("T")

_MAX_WARNINGS = 12
_MAX_COLUMN = 60


def run(steps: Steps[T]) -> T:
    """Finish work, with a progress bar if a person is watching."""
    result = _finish(steps)
    stop_if_interrupted()  # before anything is written
    return result


def _finish(steps: Steps[T]) -> T:
    if not sys.stderr.isatty():
        return finish(steps, lambda _: stop_if_interrupted())
    from rich import console, progress

    columns = progress.TextColumn("{task.description}", markup=False), progress.BarColumn()
    screen = console.Console(stderr=True)
    with progress.Progress(*columns, progress.TimeElapsedColumn(), console=screen, transient=True) as bar:
        task = bar.add_task("", total=None)

        def show(step: Progress) -> None:
            stop_if_interrupted()
            bar.update(task, description=step.task, completed=step.done, total=step.total or 1)

        return finish(steps, show)


def check_writable(path: str, *inputs: str, folder: bool = False) -> None:
    """Refuse an output before long work, rather than after it. With `folder`, it may be one."""
    target = Path(os.path.realpath(path))
    if any(target == Path(os.path.realpath(other)) for other in inputs):
        raise refusal(path, "the output would replace this input file")
    if target.is_dir() and not folder:
        raise refusal(path, "cannot write the file: it is a folder")
    if not os.access(target if target.is_dir() else Path(path).absolute().parent, os.W_OK):
        raise refusal(path, "cannot write the file: its folder is missing or read-only")


def check_picture(path: str, *inputs: str) -> None:
    """Refuse a picture's file that cannot be written, or whose name tells no format."""
    from workbench.figures.export import PICTURES

    if Path(path).suffix.lower()[1:] not in PICTURES:
        raise refusal(path, f"a picture's name must end in one of {', '.join(f'.{kind}' for kind in PICTURES)}")
    check_writable(path, *inputs)


def write_picture(diagram: "Diagram", path: str) -> None:
    """Write a figure in the format that the file's name tells."""
    from workbench.figures.export import formats
    from workbench.files.text import write_atomically

    write_atomically(path, formats(diagram)[Path(path).suffix.lower()[1:]][1]())


def say(message: object) -> None:
    print(message, file=sys.stderr)


def warn(problems: Sequence[Problem], more: str = "") -> None:
    for problem in problems[:_MAX_WARNINGS]:
        say(problem)
    if rest := problems[_MAX_WARNINGS:]:
        say(f"{rest[0].source}:{rest[0].line}: warning: {len(rest)} more{more}")


def problems_as_json(problems: Sequence[Problem]) -> list[dict[str, object]]:
    return [
        {"file": each.source, "line": each.line, "kind": each.kind, "message": each.message, "severity": each.severity}
        for each in problems
    ]


def print_json(value: object) -> None:
    print(json.dumps(value, allow_nan=False))


def finite(number: float | None) -> float | None:
    """JSON has no infinity."""
    return number if number is not None and math.isfinite(number) else None


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], align: str) -> None:
    """`align` has a '<' or '>' for each column."""
    table = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [min(max(len(row[column]) for row in table), _MAX_COLUMN) for column in range(len(header))]
    for row in table:
        cells = (f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True))
        print("  ".join(cells).rstrip())
