import gc
import os
import uuid

import pytest
from hypothesis import HealthCheck, settings

import workbench as wb
from workbench import shipped

os.environ["QT_QPA_PLATFORM"] = os.environ.get("WORKBENCH_TEST_PLATFORM", "offscreen")
# As the command line does. It saves much processor time, here and in the processes that tests start.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(2_000_000)  # few tests make so many objects, so garbage is mostly collected between them
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # the modules stay for good


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item, nextitem):
    """Collect a test's garbage once it is over. What outlives its file is in caches, and is not looked at again."""
    result = yield
    if nextitem and nextitem.path == item.path:
        gc.collect(0)
    else:
        gc.collect()
        gc.freeze()
    return result


@pytest.fixture(autouse=True)
def private_settings(tmp_path_factory, monkeypatch):
    """Not in `tmp_path`, which most tests do without: making one lists the folders of all earlier tests."""
    monkeypatch.setenv("WORKBENCH_HOME", str(tmp_path_factory.getbasetemp() / f"settings-{uuid.uuid4().hex}"))


@pytest.fixture(scope="session")
def demo():
    grammar = wb.load_grammar(shipped.DEMO_GRAMMAR)
    return wb.check(grammar, wb.load_corpus(shipped.DEMO_CORPUS, grammar))


@pytest.fixture(scope="session")
def demo_ranking(demo):
    return wb.suggest(demo)
