"""The waits in the window, with Home Assistant's templates and a log of what people said. Needs a display.

Times are processor time, and the time on the clock follows in brackets. Nothing is saved.
"""

import os
import tempfile
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the product does

import numpy as np
from common import arguments, print_header, print_row
from log_cases import Log, real_logs
from PySide6.QtCore import QEventLoop, QTimer
from window import empty_window, keys, longest_stall

import workbench as wb
from workbench.gui.jobs import JobRunner, job_threads

ROUNDS = 3
READING_SECONDS = 2  # of processor time, for which the window can work while a person reads an entry


def waited(action, is_done):
    """Take an action, and return the times until a condition holds."""
    loop, timer = QEventLoop(), QTimer(interval=10)
    timer.timeout.connect(lambda: is_done() and loop.quit())
    start = np.array([time.process_time(), time.perf_counter()])
    action()
    if not is_done():
        timer.start()
        loop.exec()
    return np.array([time.process_time(), time.perf_counter()]) - start


def measure(window, log: Log) -> None:
    session, page, runners = window.session, window.hypotheses, window.findChildren(JobRunner)
    project, times, tasks = wb.Project(log.files, log.path / "log.txt", layout="lines"), {}, []

    def is_idle():
        return not (job_threads() or page.evidence.impact.timer.isActive() or any(each.busy for each in runners))

    def note(name, action, is_done):
        times.setdefault(name, []).append(waited(action, is_done))

    def add_test():
        parses = (each for each in session.coverage if each.is_accepted)
        session.change(lambda project: next(each for each in parses if project.add_tests([each])[0]))

    session.runner.progressed.connect(lambda progress: progress and tasks.append(progress.task))
    note("the first list", lambda: session.open(project), lambda: session.is_current)
    longest_stall(window, keys("Ctrl+1"))
    page.table.setFocus()
    for _ in range(2 * ROUNDS):
        note("the next entry's impact", *keys("J"), lambda: page.evidence.effect.text().startswith("Impact"))
        read = time.process_time() + READING_SECONDS
        waited(list, lambda read=read: is_idle() or time.process_time() > read)
    for row in range(15, 15 + 4 * ROUNDS, 4):
        waited(list, is_idle)
        note(
            "a far entry's impact",
            lambda row=row: page.table.select(row),
            lambda: "Impact" in page.evidence.effect.text(),
        )
    for _ in range(ROUNDS):
        waited(lambda: page.table.select(0), is_idle)
        note("the next list after an accept", *keys("A"), lambda: session.is_current)
        note("… and from there until idle, with its tests", list, is_idle)
    tasks.clear()
    for _ in range(ROUNDS):
        note("Add to Tests", add_test, lambda: session.is_current)
        note("… and from there until idle", list, is_idle)
    for name, each in times.items():
        mean = np.mean(each, axis=0)
        print_row(
            log.path.name, name, "{:.2f} s ({:.2f})".format(*mean), f"{mean[0] / times['the first list'][0][0]:.2f}"
        )
    print_row(log.path.name, "Add to Tests searched for edits again", "Combining edits" in tasks, "")


def main():
    logs = real_logs(arguments(__doc__).data)
    print_header("log", "work", "time", "of the first list")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["WORKBENCH_HOME"] = scratch
        window = empty_window(Path(scratch))
        for log in logs:
            measure(window, log)


if __name__ == "__main__":
    main()
