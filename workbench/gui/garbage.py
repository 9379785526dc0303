"""Collecting garbage without stalling the window.

A full collection takes 100 ms with a large grammar open, and on a job's thread it could delete a widget. So Python's
own schedule is off. Young objects are collected on a timer, and all of them once the user has paused. With a very
large corpus that takes seconds, so it waits until the user is in another program.
"""

import contextlib
import ctypes
import gc
import sys
import time
import weakref
from collections.abc import Sequence

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QGuiApplication

from workbench.execution.steps import core_count
from workbench.gui.jobs import job_threads

_M_ARENA_MAX = -8  # from malloc.h
_PAUSE_SECONDS = 4
_MOST_BLOCKS = 2_000_000  # of memory; more take over a tenth of a second to look through
_TICK_MS = 40  # a job makes so many objects that those of a longer time would stall the window
_MOST_BUSY_TICKS = 7500  # five minutes of work without a pause
_FREED_PER_TICK = 5000  # objects

_to_free: list[list[object]] = []


def free_gradually(owner: object, parts: Sequence[object]) -> None:
    """Once their owner is gone, free very many objects a few at a time. All at once, that would stall the window."""
    if len(parts) > _FREED_PER_TICK:
        weakref.finalize(owner, _to_free.append, list(parts)).atexit = False


def _free_some() -> None:
    if _to_free:
        del _to_free[0][-_FREED_PER_TICK:]
        if not _to_free[0]:
            del _to_free[0]


class Collector(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._last_work, self._busy_ticks = time.monotonic(), 0
        _share_heaps()
        gc.disable()
        gc.freeze()  # the imported modules stay for good, and need not be looked at again
        timer = QTimer(self, interval=_TICK_MS)
        timer.timeout.connect(self._collect)
        timer.start()

    def _collect(self) -> None:
        _free_some()
        if job_threads() or gc.get_count()[0] > 1000:
            self._last_work, self._busy_ticks = time.monotonic(), self._busy_ticks + 1
        has_paused = self._busy_ticks > 0 and time.monotonic() - self._last_work > _PAUSE_SECONDS
        if (has_paused or self._busy_ticks > _MOST_BUSY_TICKS) and _goes_unnoticed():
            self._busy_ticks = 0
            gc.collect()
        else:
            gc.collect(1)


def _goes_unnoticed() -> bool:
    """Whether a full collection would be short, or nobody is looking."""
    is_in_use = QGuiApplication.applicationState() == Qt.ApplicationState.ApplicationActive
    return not is_in_use or sys.getallocatedblocks() < _MOST_BLOCKS


def _share_heaps() -> None:
    """glibc gives each of our many short threads a heap of its own, and each keeps its largest size."""
    with contextlib.suppress(OSError, AttributeError):
        if sys.platform == "linux":
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, core_count())
