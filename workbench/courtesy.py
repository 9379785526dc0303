"""Letting a window's thread catch up.

Python code on other threads slows it severalfold, since they share the interpreter lock. So a window beats while
it has jobs, and their long loops pause when a beat is overdue. Without a window, nothing ever pauses.
"""

import math
import threading
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")

BEAT_MS = 8
_OVERDUE, _STOPPED = 0.02, 0.2  # seconds since the last beat

_last_beat = -math.inf


def beat() -> None:
    global _last_beat
    _last_beat = time.monotonic()


def ask_for_way() -> None:
    """From now until the next beat."""
    global _last_beat
    _last_beat = time.monotonic() - _OVERDUE


def give_way() -> None:
    while _OVERDUE < time.monotonic() - _last_beat < _STOPPED and threading.current_thread() != threading.main_thread():
        time.sleep(0.005)


def giving_way(items: Iterable[T]) -> Iterator[T]:
    """For a long loop over small items."""
    for number, item in enumerate(items):
        if not number % 32:
            give_way()
        yield item
