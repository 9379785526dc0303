"""Where a grammar's files name each category, and how another name is written there."""

import re
from abc import ABC, abstractmethod
from typing import Literal, NamedTuple

from workbench.grammar.rules import Place

Role = Literal["definition", "use", "start", "feature", "import", "tag"]


class Mention(NamedTuple):
    """A place where a file names a category.

    Its `role` is "definition", "use", "start" (as the start symbol), "feature" (within features, as after a slash),
    "import", or "tag" (in a semantic tag).
    """

    place: Place
    role: Role


class Names(ABC):
    """The names in some files. A category is given as lists show it.

    Its *stem* is the part that a person chooses, such as `turn` of `<turn>`. A mention's place is that of the stem.
    """

    pattern = re.compile(r"[^\W\d]\w*")  # of the stems that the notation's own programs take
    advice = "letters, digits and _, and starts with a letter"

    @abstractmethod
    def mentions(self, category: str) -> list[Mention]:
        """List a category's mentions in any order. A statement with a mistake may be passed over."""

    def stem(self, category: str) -> str:
        return category

    def with_stem(self, category: str, stem: str) -> str:
        """Return the category that another becomes by a new stem."""
        return stem

    def allows(self, stem: str) -> bool:
        return bool(self.pattern.fullmatch(stem))

    def is_taken(self, category: str) -> bool:
        return bool(self.mentions(category))

    def obstacle(self, category: str) -> str:
        """Say why a category cannot be renamed by a change of these files. It is empty if it can."""
        return ""

    def replacements(self, category: str, stem: str) -> list[tuple[Place, str]]:
        """Return each place with its text under a new stem. A mention without text has none. Raises ValueError."""
        return [(place, stem) for place, _ in self.mentions(category) if place != place.start]
