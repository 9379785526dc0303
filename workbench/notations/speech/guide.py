"""What speech recognisers ask of repairs: they need only support recursion at a rule's right end."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Element, Group, Part, Repeat, Rule
from workbench.notations.repairs import RepairGuide


class _Use(NamedTuple):
    """A category in a rule: whether it can stand first there, and whether anything can follow it."""

    mother: str
    daughter: str
    is_first: bool
    is_followed: bool


class SpeechGuide(RepairGuide):
    has_limits = True

    def __init__(self, grammar: Grammar) -> None:
        self._grammar, self._nullable = grammar, set[str]()
        self._uses: dict[str, set[_Use]] = defaultdict(set)
        self._verdicts: dict[tuple[_Use, frozenset[_Use]], bool] = {}

    def permits(self, edits: Sequence[Edit]) -> bool:
        """Whether some edits add no left or centre recursion. What the grammar has already is not held against them."""
        if not self._uses:
            self._read_grammar()
        new = {
            use for edit in edits if edit.new for use in self._uses_in(edit.new) if use not in self._uses[use.mother]
        }
        for use in new:
            key = use, frozenset(other for other in new if other.mother != use.mother)
            if key not in self._verdicts:
                self._verdicts[key] = self._recurs_badly(*key)
            if self._verdicts[key]:
                return False
        return True

    def _read_grammar(self) -> None:
        rules = self._grammar.phrasal_rules
        while found := {rule.lhs for rule in rules if self._can_be_empty(rule.rhs)} - self._nullable:
            self._nullable |= found
        for rule in rules:
            self._uses[rule.lhs].update(self._uses_in(rule))

    def _recurs_badly(self, start: _Use, others: Iterable[_Use]) -> bool:
        """Whether a use leads back to its mother, either before any word or with something still to come."""
        seen, pending = {start}, [start]
        while pending:
            way = pending.pop()
            if way.daughter == way.mother and (way.is_first or way.is_followed):
                return True
            steps = [*self._uses[way.daughter], *(use for use in others if use.mother == way.daughter)]
            longer = {
                _Use(way.mother, s.daughter, way.is_first and s.is_first, way.is_followed or s.is_followed)
                for s in steps
            }
            pending += longer - seen
            seen |= longer
        return False

    def _uses_in(self, rule: Rule) -> Iterator[_Use]:
        return (_Use(rule.lhs, *each) for each in self._places(rule.rhs, True, False))

    def _places(self, side: Sequence[Element], is_first: bool, is_followed: bool) -> Iterator[tuple[str, bool, bool]]:
        for count, element in enumerate(side, 1):
            has_more = is_followed or count < len(side)
            if isinstance(element, str):
                yield element, is_first, has_more
            elif isinstance(element, Repeat):
                yield from self._places([element.body], is_first, has_more or element.operator != "?")
            elif isinstance(element, Group):
                for alternative in element.alternatives:
                    yield from self._places(alternative, is_first, has_more)
            is_first = is_first and self._can_be_empty(element)

    def _can_be_empty(self, part: Part) -> bool:
        if isinstance(part, tuple):
            return all(map(self._can_be_empty, part))
        if isinstance(part, Group):
            return any(map(self._can_be_empty, part.alternatives))
        if isinstance(part, Repeat):
            return part.operator != "+" or self._can_be_empty(part.body)
        return part in self._nullable
