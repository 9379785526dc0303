"""Regular expressions that are compiled on first use.

Every command loads all notations and corpus readers. Compiling all their expressions is a tenth of a small `check`.
"""

import re
from typing import Any, cast


def regex(pattern: str, flags: int = 0) -> re.Pattern[str]:
    """Stand in for `re.compile`. The result has a pattern's methods, but the functions of `re` do not take it."""
    return cast(re.Pattern[str], _Deferred(pattern, flags))


class _Deferred:
    def __init__(self, pattern: str, flags: int) -> None:
        self.pattern, self._flags = pattern, flags

    def __getattr__(self, name: str) -> Any:
        value = getattr(re.compile(self.pattern, self._flags), name)
        setattr(self, name, value)  # so later uses cost nothing more
        return value

    def __reduce__(self) -> tuple[object, ...]:
        return regex, (self.pattern, self._flags)
