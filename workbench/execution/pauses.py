"""Pauses worker threads while the window's thread is behind.

Python code on other threads slows the window severalfold, since they share the interpreter lock. So the window ticks
while it has jobs, and their long loops pause when a tick is overdue. Without a window, nothing ever pauses.

Work that has a time limit is stopped at the same places.
"""

import math
import threading
import time
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

T = TypeVar("T")

TICK_MS = 8
_FEWEST_ITEMS, _MOST_ITEMS, _RUN_SECONDS = 16, 512, 0.0005  # between two looks at the clock
_OVERDUE, _STOPPED = 0.02, 0.2  # seconds since the last tick

_last_tick = -math.inf


class OutOfTime(BaseException):
    """Work has used up its time. Like an interrupt, it passes the handlers of errors on its way up."""


class _Deadline(threading.local):
    """The processor time of this thread at which its work must stop."""

    at = math.inf


deadline = _Deadline()


def tick() -> None:
    """Record that the window's thread is keeping up."""
    global _last_tick
    _last_tick = time.monotonic()


def pause_workers() -> None:
    """Pause worker threads until the window's next timer tick."""
    global _last_tick
    _last_tick = time.monotonic() - _OVERDUE


def pause_if_needed() -> None:
    """Sleep on a worker thread while the window's tick is overdue. Raises OutOfTime past the thread's deadline."""
    if deadline.at < math.inf and time.thread_time() > deadline.at:
        raise OutOfTime
    while _OVERDUE < time.monotonic() - _last_tick < _STOPPED and threading.current_thread() != threading.main_thread():
        time.sleep(0.005)


def with_pauses(items: Iterable[T]) -> Iterator[T]:
    """Yield the items of a long loop, and pause between them where needed.

    A loop inside a built-in function holds the interpreter lock to its end, unless its items come from here.
    """
    return chain.from_iterable(_runs(iter(items)))


def _runs(items: Iterator[T]) -> Iterator[Iterable[T]]:
    """Cut items into runs that each take about a millisecond, or less."""
    size, begun = _FEWEST_ITEMS, time.perf_counter()
    for first in items:
        pause_if_needed()
        yield (first,)
        yield islice(items, size)
        before, begun = begun, time.perf_counter()
        size = min(2 * size, _MOST_ITEMS) if begun - before < _RUN_SECONDS else _FEWEST_ITEMS


def take_apart(*owners: object) -> None:
    """Empty the lists and dicts of large objects that are done with, an item at a time.

    Freed all at once, they would hold the interpreter lock for a tenth of a second.
    """
    for part in (part for owner in owners for part in vars(owner).values() if isinstance(part, list | dict)):
        remove = part.pop if isinstance(part, list) else part.popitem
        for _ in with_pauses(range(len(part))):
            remove()
