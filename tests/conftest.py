import gc
import os

import pytest
from hypothesis import HealthCheck, settings

import workbench as wb
from workbench import shipped

os.environ["QT_QPA_PLATFORM"] = os.environ.get("WORKBENCH_TEST_PLATFORM", "offscreen")
# As the command line does. Both save much processor time, here and in the processes that tests start.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000)
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # the modules stay for good


@pytest.fixture(autouse=True)
def private_settings(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_HOME", str(tmp_path / "settings"))


@pytest.fixture(scope="session")
def demo():
    grammar = wb.load_grammar(shipped.DEMO_GRAMMAR)
    return wb.check(grammar, wb.load_corpus(shipped.DEMO_CORPUS, grammar))


@pytest.fixture(scope="session")
def demo_ranking(demo):
    return wb.suggest(demo)
