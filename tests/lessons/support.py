from dataclasses import replace
from functools import cache

import workbench as wb


@cache
def frames(name, **changes):
    return replace(wb.load_lesson(name), **changes).run()


def values(name, event, **changes):
    return [frame.values for frame in frames(name, **changes) if frame.event == event]
