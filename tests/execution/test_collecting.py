import gc

import pytest

from workbench.execution.collecting import OBJECTS_PER_COLLECTION, rare_collections


@pytest.fixture
def usual_pace():
    ours = gc.get_threshold()
    gc.set_threshold(700)
    yield gc.get_threshold()
    gc.set_threshold(*ours)


def test_the_collector_s_pace_comes_back_however_blocks_overlap_and_end(usual_pace):
    before, first, second = usual_pace, rare_collections(), rare_collections()
    first.__enter__()
    second.__enter__()
    assert gc.get_threshold()[0] == OBJECTS_PER_COLLECTION
    first.__exit__(None, None, None)
    second.__exit__(None, None, None)
    with pytest.raises(KeyError), rare_collections():
        raise KeyError
    assert gc.get_threshold() == before
