"""What the benchmarks share. docs/benchmarks.md says where their data comes from."""

import argparse
import json
import os
import platform
import resource
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

from workbench.execution.steps import core_count


def arguments(description: str, **flags: dict) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the data folder")
    for name, options in flags.items():
        parser.add_argument(f"--{name}", **options)
    print(f"{platform.machine()}, {core_count()} cores, Python {platform.python_version()}", flush=True)
    return parser.parse_args()


# A process starts with its parent's peak memory as its own, so a small one starts each command.
_LAUNCHER = """import json, resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(json.dumps(resource.getrusage(resource.RUSAGE_CHILDREN)))"""


def timed(function, repeats: int = 1):
    """The last result, and the median of the times."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - start)
    return result, median(times)


def peak_megabytes(usage=None) -> float:
    peak = (usage or resource.getrusage(resource.RUSAGE_SELF)).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def command(*words: object, **environment: str) -> tuple[float, float]:
    """The seconds and peak megabytes of one `workbench` command, start-up included."""
    start = time.perf_counter()
    peak = command_usage(*words, **environment)[1]
    return time.perf_counter() - start, peak


def command_usage(*words: object, **environment: str) -> tuple[float, float]:
    """The same, in processor time."""
    line = [sys.executable, "-m", "workbench", *map(str, words)]
    given = os.environ | {"WORKBENCH_MODEL": ""} | environment
    done = subprocess.run([sys.executable, "-c", _LAUNCHER, *line], capture_output=True, env=given, check=False)
    if done.returncode:
        raise SystemExit(f"failed: {' '.join(line)}")
    usage = resource.struct_rusage(json.loads(done.stdout))
    return usage.ru_utime + usage.ru_stime, peak_megabytes(usage)


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))
