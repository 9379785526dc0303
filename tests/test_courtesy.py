import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from workbench import courtesy


@pytest.mark.parametrize(("age", "pauses"), [(0.001, 0), (0.05, 1), (5, 0)])
def test_a_job_pauses_only_while_a_beat_is_overdue(monkeypatch, age, pauses):
    now, slept = time.monotonic(), []

    class Clock:
        monotonic = staticmethod(lambda: now)
        sleep = staticmethod(lambda seconds: (slept.append(seconds), courtesy.beat()))

    monkeypatch.setattr(courtesy, "time", Clock)
    monkeypatch.setattr(courtesy, "_last_beat", now - age)
    courtesy.give_way()
    assert not slept  # the window's own thread never waits
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(list, courtesy.giving_way("ab")).result() == ["a", "b"]
    assert len(slept) == pauses
