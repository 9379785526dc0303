import pytest

from tests.support import DATA
from workbench.formats.treebank import load_treebank
from workbench.language_model import train_steps
from workbench.steps import finish


@pytest.fixture(scope="session")
def tiny_path():
    return DATA / "tiny.mrg"


@pytest.fixture(scope="session")
def tiny(tiny_path):
    return load_treebank(tiny_path)


@pytest.fixture(scope="session", params=["deleted-interpolation", "kneser-ney"])
def smoothing(request):
    return request.param


@pytest.fixture(scope="session")
def model(tiny, smoothing):
    return finish(train_steps(tiny, smoothing=smoothing))
