"""Making sure that Ctrl+C ends a command. Code that it lands in, such as an import or a finaliser, may swallow it."""

import signal
import sys
import traceback
from types import FrameType

_KERNELS = "workbench.execution.jit"  # by name, since importing it loads numpy
_is_interrupted = False


def remember_interrupts() -> None:
    """Note each interrupt as it is raised, unless the process was told to ignore them."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)
        report = sys.unraisablehook
        sys.unraisablehook = lambda lost: None if lost.exc_type is KeyboardInterrupt else report(lost)


def _interrupt(_: int, frame: FrameType | None) -> None:
    """Raise at once, or inside a kernel's call at the next step: numba can crash on an exception in its callbacks."""
    global _is_interrupted
    is_repeated, _is_interrupted = _is_interrupted, True
    callers = (each.f_globals.get("__name__") for each, _ in traceback.walk_stack(frame))
    if is_repeated or _KERNELS not in callers:
        raise KeyboardInterrupt


def stop_if_interrupted() -> None:
    if _is_interrupted:
        raise KeyboardInterrupt


def exit_if_interrupted() -> None:
    """Give the status of an interrupt to a command that had no further step to stop at."""
    if _is_interrupted:
        sys.exit(128 + signal.SIGINT)
