"""Stopping work that takes too long."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from typing import ParamSpec, TypeVar

from workbench.execution.pauses import deadline, pause_if_needed
from workbench.execution.steps import Steps

T = TypeVar("T")
P = ParamSpec("P")


class TimeLimit:
    """An allowance of processor time, so that a busy machine cuts off no more than an idle one.

    Work raises OutOfTime where it would pause for the window, or at its next step. Whatever it was building is then
    half done, so it should share nothing with other work. Only this thread counts: see `InlineExecutor`.
    """

    def __init__(self, seconds: float) -> None:
        self.seconds = self._left = seconds

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """Charge a block to the allowance. It must not yield."""
        outer, deadline.at = deadline.at, time.thread_time() + self._left
        try:
            pause_if_needed()
            yield
        finally:
            self._left, deadline.at = deadline.at - time.thread_time(), outer

    def run(self, steps: Steps[T]) -> Steps[T]:
        """Charge some steps to the allowance, but not what the caller does between them."""
        with contextlib.closing(steps):
            while True:
                with self.running():
                    try:
                        progress = next(steps)
                    except StopIteration as stop:
                        result: T = stop.value
                        return result
                yield progress


@contextlib.contextmanager
def untimed() -> Iterator[None]:
    """Leave a block out of any time limit."""
    left, deadline.at = deadline.at - time.thread_time(), math.inf
    try:
        yield
    finally:
        deadline.at = time.thread_time() + left


class InlineExecutor(Executor):
    """Does each batch at once on the caller's thread, where a time limit covers it."""

    def submit(self, function: Callable[P, T], /, *arguments: P.args, **keywords: P.kwargs) -> Future[T]:
        future: Future[T] = Future()
        future.set_result(function(*arguments, **keywords))
        return future
