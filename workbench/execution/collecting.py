"""Keeping Python's garbage collector out of work that makes very many objects and hardly any garbage."""

import contextlib
import gc
from collections.abc import Iterator

OBJECTS_PER_COLLECTION = 200_000


@contextlib.contextmanager
def rare_collections() -> Iterator[None]:
    """Collect seldom during a block. At Python's own pace, collecting takes half of the time of loading a grammar."""
    before = gc.get_threshold()
    if not 0 < before[0] < OBJECTS_PER_COLLECTION:  # whoever set that, perhaps on another thread, puts it back
        yield
        return
    gc.set_threshold(OBJECTS_PER_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*before)
