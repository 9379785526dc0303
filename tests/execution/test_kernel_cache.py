import importlib
import json
import os
import pkgutil
import subprocess
import sys

import numba
import pytest

import workbench
from tests.support import ROOT
from workbench.execution import kernel_cache
from workbench.execution.fingerprint import fingerprint
from workbench.execution.jit import Deferred, kernel

PARTS = '''
from typing import NamedTuple

from numba import types
from numba.extending import intrinsic

from workbench.execution.jit import inlined, kernel

STEP = 1
OFFSET = 1000
UNUSED = 5


class Pair(NamedTuple):
    low: int
    high: int


@intrinsic
def combined(_typing, a, b):
    def generate(_context, builder, _signature, values):
        return builder.add(*values)

    return types.int64(types.int64, types.int64), generate


@inlined
def stepped(number):
    """Add the step."""
    return combined(number, STEP)


@kernel
def scaled(number):
    return number * 10
'''
MAIN = """
import sample_parts
from sample_parts import scaled, stepped
from workbench.execution.jit import kernel


@kernel
def total(pair):
    return scaled(stepped(pair.low)) + sample_parts.OFFSET
"""
REPORT = """
import json, sample_main, sample_parts
value = sample_main.total(sample_parts.Pair(3, 7))
print(json.dumps([value, "compiled" if sample_main.total.compiled.stats.cache_misses else "loaded"]))
"""


class Sample:
    """Two modules of kernels, and a cache of their own."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "sample_parts.py").write_text(PARTS)
        (folder / "sample_main.py").write_text(MAIN)

    def edit(self, old, new):
        assert old in PARTS
        (self.folder / "sample_parts.py").write_text(PARTS.replace(old, new))

    def run(self):
        """Import the modules afresh, as a new process would."""
        for name in "sample_parts", "sample_main":
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        total = importlib.import_module("sample_main").total
        value = total(sys.modules["sample_parts"].Pair(3, 7))
        return [value, "compiled" if total.compiled.stats.cache_misses else "loaded"]

    def start(self, **variables):
        paths = os.pathsep.join([str(ROOT), str(self.folder)])
        environment = os.environ | {"NUMBA_CACHE_DIR": str(self.folder / "cache"), "PYTHONPATH": paths} | variables
        return subprocess.Popen([sys.executable, "-B", "-c", REPORT], env=environment, stdout=subprocess.PIPE)

    def entries(self):
        return sorted(path for path in (self.folder / "cache").rglob("*") if path.is_file())


def report(process):
    return json.loads(process.communicate()[0])


@pytest.fixture
def sample(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    numba.config.reload_config()
    yield Sample(tmp_path)
    monkeypatch.undo()
    numba.config.reload_config()


@pytest.mark.parametrize(
    ("old", "new", "value"),
    [
        ("STEP = 1", "STEP = 2", 1050),
        ("OFFSET = 1000", "OFFSET = 2000", 2040),
        ("builder.add", "builder.sub", 1020),
        ("combined(number, STEP)", "combined(number, number)", 1060),
        ("number * 10", "number * 20", 1080),
        ("low: int\n    high: int", "high: int\n    low: int", 1080),
        ("@inlined", "@kernel", 1040),
    ],
    ids=["constant", "attribute", "intrinsic", "helper", "kernel", "layout", "options"],
)
def test_a_change_in_another_module_compiles_the_kernel_again(sample, old, new, value):
    assert sample.run() == [1040, "compiled"]
    sample.edit(old, new)
    assert sample.run() == [value, "compiled"]


def test_changes_that_the_kernel_does_not_use_keep_its_entry(sample):
    sample.run()
    for old, new in [("UNUSED = 5", "UNUSED = 6"), ("Add the step.", "Other words."), ("STEP = 1", "# 1\n\nSTEP = 1")]:
        sample.edit(old, new)
        assert sample.run() == [1040, "loaded"]


def test_the_compiler_s_version_and_settings_are_part_of_the_key(monkeypatch):
    keys = {fingerprint()}
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    keys.add(fingerprint())
    monkeypatch.setattr(numba, "__version__", "0.1")
    assert len(keys | {fingerprint()}) == 3


def test_processes_fill_the_cache_at_once(sample):
    processes = [sample.start(PYTHONHASHSEED=str(seed)) for seed in range(3)]
    assert [report(process)[0] for process in processes] == [1040] * 3
    assert len(sample.entries()) == 2
    assert report(sample.start()) == [1040, "loaded"]


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-99], lambda data: data.replace(b"\1", b"\2")])
def test_a_damaged_entry_is_replaced(sample, damage):
    sample.run()
    for path in sample.entries():
        path.write_bytes(damage(path.read_bytes()))
    assert [sample.run(), sample.run()] == [[1040, "compiled"], [1040, "loaded"]]


def test_kernels_run_where_no_cache_can_be_written(sample):
    (sample.folder / "cache").write_text("a file in the folder's place")
    assert [sample.run(), sample.run()] == [[1040, "compiled"]] * 2


def test_the_next_folder_takes_what_the_first_cannot(sample, monkeypatch):
    folders = [sample.folder / "sample_main.py" / "cache", sample.folder / "cache"]
    monkeypatch.setattr(kernel_cache, "_folders", lambda: folders)
    assert [sample.run(), sample.run()] == [[1040, "compiled"], [1040, "loaded"]]


def test_the_least_recently_used_entries_are_deleted(sample, monkeypatch):
    sample.run()
    monkeypatch.setattr(kernel_cache, "MAX_BYTES", 1.2 * sum(path.stat().st_size for path in sample.entries()))
    for step in 2, 3, 4:
        for path in sample.entries():
            os.utime(path, (step, step))
        sample.edit("STEP = 1", f"STEP = {step}")
        sample.run()
    assert [path.name.partition("-")[0] for path in sample.entries()] == ["scaled", "total"]
    assert sample.run() == [1070, "loaded"]


def test_a_kernel_with_an_unknown_kind_of_dependency_is_never_cached(sample):
    sample.edit("builder.add(*values)", "builder.add(*values) if object_of_no_kind else None")
    with (sample.folder / "sample_parts.py").open("a") as file:
        file.write("object_of_no_kind = object()\n")
    assert [sample.run(), sample.run()] == [[1040, "compiled"]] * 2


def test_every_kernel_of_the_product_has_a_fingerprint_of_its_own():
    names = [module.name for module in pkgutil.walk_packages(workbench.__path__, "workbench.")]
    modules = [importlib.import_module(name) for name in names if ".gui" not in name and "__main__" not in name]
    deferred = {v for module in modules for v in vars(module).values() if isinstance(v, Deferred)}
    kernels = {each for each in deferred if isinstance(each.compiled, kernel_cache.CachedKernel)}
    assert len({fingerprint(kernel) for kernel in kernels}) == len(kernels) > 20


@pytest.mark.parametrize("gone", ["caching.CompileResultCacheImpl.reduce", "caching.CompileResultCacheImpl"])
def test_kernels_are_compiled_if_numbas_internals_change(monkeypatch, tmp_path, gone):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(f"numba.core.{gone}", None)
    assert kernel(lambda number: number + 1)(1) == 2
    assert not list(tmp_path.rglob("*lambda*"))
