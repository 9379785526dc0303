"""Which of a sentence's matches Home Assistant takes, as hassil's `recognize_best` sorts them."""

import itertools
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NamedTuple

from workbench.grammar.matching import Rank, Referee, Use
from workbench.grammar.rules import Rule, shown_name
from workbench.notations.home_assistant.compiling.origin import Origin
from workbench.notations.home_assistant.compiling.scopes import tree_of
from workbench.notations.home_assistant.loading.lists import SlotList, Value
from workbench.notations.home_assistant.matching.slots import block_slots
from workbench.notations.home_assistant.matching.spoken import letters
from workbench.notations.home_assistant.matching.terminals import DIGITS, GLUE, SPACE
from workbench.notations.home_assistant.syntax.templates import (
    Choice,
    ListName,
    Part,
    Permutation,
    Space,
    Text,
    children,
    list_and_slot,
    walk,
)

if TYPE_CHECKING:
    from workbench.notations.home_assistant.matching.matcher import TemplateMatching

_NAME = "name"  # the slot that Home Assistant prefers
_DIGIT = 1 << 24  # more than any sentence has characters, so that several counts add up in one number


class TemplateRank(NamedTuple):
    """What decides between two matches, the weightiest first. A count of which more is better is negative."""

    strangers: int  # devices, areas and floors that only another home has, such as another test's
    is_no_trigger: bool
    is_built_in: bool
    lacks_name: bool
    name_length: int
    wildcards: int
    literal_length: int
    wildcard_length: int
    intent: str
    # hassil's sort is stable, so the order in which it tries the templates settles the rest.
    block: int
    chunks: int
    line: int


_REASONS = {
    "strangers": "the other needs a name that this sentence's home does not have",
    "is_no_trigger": "an automation's trigger is tried before all intents",
    "is_built_in": "your own sentence comes before a built-in one",
    "lacks_name": "it has a name from a list",
    "name_length": "its name is longer ({} characters against {})",
    "wildcards": "it has fewer wildcards ({} against {})",
    "literal_length": "it matches more literal text ({} characters against {})",
    "wildcard_length": "its wildcards take less text ({} characters against {})",
    "intent": "they tie, and {} comes before {} in the alphabet",
    "block": "they tie, and its block comes first",
}


def reason(rank: Rank, other: Rank) -> str:
    if not any(TemplateRank._make(each).is_no_trigger for each in (rank, other)):
        return "but both are triggers, so both automations run"
    for field, *pair in zip(TemplateRank._fields, rank, other, strict=True):
        if pair[0] != pair[1] and field in _REASONS:
            return _REASONS[field].format(*(abs(each) if isinstance(each, int) else each for each in pair))
    return "they tie, and it is tried first"


class _Tally(NamedTuple):
    """What one list's match adds to a rank."""

    strangers: int
    name_length: int | None  # None unless it gives the name
    wildcards: int
    unwritten: int  # the characters that it takes from the literal text
    wildcard_length: int


class TemplateReferee(Referee):
    """`said` gives the text between two tokens as it was typed, and `is_at_home` whether its home has a value."""

    def __init__(
        self,
        matching: "TemplateMatching",
        tokens: Sequence[str],
        said: Callable[[int, int], str],
        is_at_home: Callable[[Value], bool],
    ) -> None:
        self._matching, self._tokens, self._said, self._is_at_home = matching, tokens, said, is_at_home
        self._tallies: dict[tuple[int, int, int], _Tally] = {}

    def cost(self, rule: Rule, start: int, end: int) -> int:
        tally = self._tally(rule, start, end)
        cost = tally.strangers * _DIGIT - (tally.name_length or 0)
        for count in tally.wildcards, tally.unwritten, tally.wildcard_length:
            cost = cost * _DIGIT + count
        return cost

    def rank(self, top: Rule, uses: Sequence[Use]) -> TemplateRank:
        block, tallies = self._matching.blocks.named(top.lhs), [self._tally(*use) for use in uses]
        names = [tally.name_length for tally in tallies if tally.name_length is not None]
        has_fixed_name = block is not None and _NAME in block_slots(block)
        return TemplateRank(
            sum(tally.strangers for tally in tallies),
            not (block and block.is_trigger),
            block is not None and not block.is_own,
            not (names or has_fixed_name),
            -names[-1] if names else 0,
            sum(tally.wildcards for tally in tallies),
            sum(tally.unwritten for tally in tallies) - self._literal[-1],
            sum(tally.wildcard_length for tally in tallies),
            shown_name(top.lhs),
            self._matching.block_number(block),
            -_chunks_with_wildcard(top),
            top.line or _DIGIT,
        )

    def _tally(self, rule: Rule, start: int, end: int) -> _Tally:
        if (key := (id(rule), start, end)) not in self._tallies:  # a rule's hash takes a pass over it
            self._tallies[key] = self._counted(rule, start, end)
        return self._tallies[key]

    def _counted(self, rule: Rule, start: int, end: int) -> _Tally:
        origin = rule.origin if isinstance(rule.origin, Origin) else None
        slot_list, values = (origin.slot_list, origin.values) if origin else (None, ())
        unwritten = self._literal[end] - self._literal[start]
        if _is_wildcard(slot_list):
            return _Tally(0, None, 1, unwritten, len(self._said(start, end)))
        text = self._matching.text(self._tokens[start:end])
        if slot_list and slot_list.number and not DIGITS.fullmatch(text):
            unwritten -= len(text)  # a number in words counts as literal text
        is_name = list_and_slot(shown_name(rule.lhs)[1:-1])[1] == _NAME
        is_stranger = bool(values) and not any(map(self._is_at_home, values))
        return _Tally(is_stranger, len(text) if is_name else None, 0, unwritten, 0)

    @cached_property
    def _literal(self) -> list[int]:
        """For each position, the characters before it that count as literal text, unless a list takes them.

        hassil does not count a word that it matched by taking a hyphen for a space.
        """
        is_counted = (token not in (GLUE.text, SPACE.text) and not _is_broken_off(token) for token in self._tokens)
        return list(itertools.accumulate(map(int.__mul__, map(len, self._tokens), is_counted), initial=0))


def _is_broken_off(token: str) -> bool:
    return token.endswith("-") and bool(letters(token))


def _is_wildcard(slot_list: SlotList | None) -> bool:
    return slot_list is not None and slot_list.values is None and not slot_list.number


@lru_cache(maxsize=4096)
def _chunks_and_lists(template: Part) -> tuple[int, list[str]]:
    parts = list(walk(template))
    return sum(map(_own_chunks, parts)), [part.name for part in parts if isinstance(part, ListName)]


def _chunks_with_wildcard(template: Rule) -> int:
    """Count a template's pieces of text if it names a wildcard. In a block, hassil tries those with the most first."""
    if not isinstance(origin := template.origin, Origin) or origin.source is None:
        return 0
    chunks, names = _chunks_and_lists(tree_of(origin.source.scalar))
    return chunks if any(map(_is_wildcard, map(origin.source.scope.slot_list, names))) else 0


def _own_chunks(part: Part) -> int:
    """A space belongs to a word beside it, or else is a piece by itself. So is the nothing of an optional part."""
    if isinstance(part, Choice):
        return part.is_optional
    if isinstance(part, Permutation):
        return 2 * len(part.items)
    items = (None, *children(part), None)
    around = zip(items, items[1:], items[2:], strict=False)
    lone = (isinstance(item, Space) and Text not in (type(left), type(right)) for left, item, right in around)
    return isinstance(part, Text) + sum(lone)
