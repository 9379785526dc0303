"""What the repository's tests see of a match: its template, its slots, its names and its response."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from workbench.notations.home_assistant.compiling.origin import Origin
from workbench.notations.home_assistant.loading.lists import NAME_LISTS, Value
from workbench.notations.home_assistant.matching.matcher import TemplateMatching
from workbench.notations.home_assistant.matching.slots import FROM_CONTEXT
from workbench.notations.home_assistant.syntax.documents import Entries, Scalar
from workbench.notations.home_assistant.syntax.templates import list_and_slot
from workbench.notations.repository import Win

FIXTURE_KEYS = (*NAME_LISTS.values(), "timers", "media")


class Match:
    def __init__(self, matching: TemplateMatching, win: Win) -> None:
        block = matching.block_of(win.tree)
        assert block
        self.win, self.block, self._matching = win, block, matching
        self.key = block.intent, block.combination

    @cached_property
    def slots(self) -> dict[str, Any]:
        """All but the speaker's area."""
        found = self._matching.slots(self.win.tree, self.win.tokens, self.win.sentence)
        return {name: value for name, value in found.items() if value != FROM_CONTEXT}

    @property
    def said(self) -> dict[str, str]:
        return self._matching.said(self.win.tree, self.win.tokens, self.win.sentence)

    @property
    def response_key(self) -> str:
        return self.block.node.text("response") or "default"

    @property
    def template(self) -> Scalar | None:
        rule = next(each.rule for each in self.win.tree.subtrees() if each is not self.win.tree)
        return rule.origin.source.scalar if rule and isinstance(rule.origin, Origin) and rule.origin.source else None

    def names(self) -> Iterator[tuple[str, str, tuple[Value, ...]]]:
        """Yield each list of names that it uses, with the slot that this fills and the values that fit the words."""
        for node in self.win.tree.subtrees():
            origin = node.rule.origin if node.rule and node.label.startswith("{") else None
            if isinstance(origin, Origin) and (values := tuple(each for each in origin.values if each.is_name)):
                yield *list_and_slot(node.label[1:-1]), values


def fixtures_of(*nodes: Entries) -> dict[str, Any]:
    """Return the devices, timers and so on of a file of tests. Those of a group in it, given after it, replace them."""
    return {key: node.data(key) for node in nodes for key in FIXTURE_KEYS if key in node.values}
