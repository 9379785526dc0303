"""Whether a window can open. Qt aborts the process where it cannot, so this module does not import it."""

import os
import re
import subprocess
import sys

_PROBE = """
import resource
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
from PySide6.QtWidgets import QApplication
QApplication([])
"""
_PROBE_SECONDS = 30


def why_no_window() -> str | None:
    """The reason, or None if a window can open. Qt is tried in a process of its own."""
    if sys.platform in ("win32", "darwin"):
        return None
    if not any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")):
        return "there is no display."
    environment = os.environ | {"QT_DEBUG_PLUGINS": "1", "QT_FORCE_STDERR_LOGGING": "1"}
    try:
        probe = subprocess.run(
            [sys.executable, "-P", "-c", _PROBE], capture_output=True, env=environment, timeout=_PROBE_SECONDS
        )
    except subprocess.TimeoutExpired:
        return "the display does not answer."
    return explain_failure(probe.stderr.decode(errors="replace")) if probe.returncode else None


def explain_failure(log: str) -> str:
    if missing := re.search(r"(lib[\w+.-]+\.so[\d.]*): cannot open shared object", log):
        return f"Qt needs the system library {missing[1]}. The README says how to install it."
    if "could not connect to display" in log or "Failed to create wl_display" in log:
        return f"there is no display at {os.environ.get('DISPLAY') or os.environ.get('WAYLAND_DISPLAY')}."
    causes = [line for line in log.splitlines() if re.search("Could not|Error|failed", line)]
    return f"Qt cannot start on this display. {causes[0] if causes else ''}".strip()
