"""Back and Forward, over the pages and the places in them."""

from collections.abc import Callable
from typing import NamedTuple

from workbench.gui.pages.page import Page

_MOST_PLACES = 100


class _Visit(NamedTuple):
    page: Page
    place: object


class Visits:
    """The places that were left. `show` turns to a page."""

    def __init__(self, show: Callable[[Page], object]) -> None:
        self._show, self._is_moving = show, False
        self.behind: list[_Visit] = []
        self.ahead: list[_Visit] = []

    def leave(self, page: Page) -> None:
        """Note the place in a page that a link, or another page, is about to replace."""
        if not self._is_moving and [visit := _Visit(page, page.place)] != self.behind[-1:]:
            self.behind, self.ahead = [*self.behind[-_MOST_PLACES:], visit], []

    def clear(self) -> None:
        self.behind, self.ahead = [], []

    def back(self, page: Page) -> None:
        self._move(_Visit(page, page.place), self.behind, self.ahead)

    def forward(self, page: Page) -> None:
        self._move(_Visit(page, page.place), self.ahead, self.behind)

    def _move(self, here: _Visit, source: list[_Visit], other: list[_Visit]) -> None:
        while source and source[-1] == here:
            source.pop()
        if source:
            page, place = source.pop()
            other.append(here)
            self._is_moving = True
            try:
                self._show(page)
                if place is not None and place != page.place:
                    page.return_to(place)
            finally:
                self._is_moving = False
