"""What speech recognisers ask of repairs: they need only support recursion at a rule's right end."""

import graphlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Element, Group, Part, Repeat, Rule, Word
from workbench.notations.repairs import RepairGuide


class _Use(NamedTuple):
    """A category in a rule: whether it can stand first there, and whether anything can follow it."""

    mother: str
    daughter: str
    is_first: bool
    is_followed: bool


class SpeechGuide(RepairGuide):
    has_limits = True

    def __init__(self, grammar: Grammar, can_spell: Callable[[Rule], bool]) -> None:
        self._grammar, self._can_spell, self._nullable = grammar, can_spell, set[str]()
        self._uses: dict[str, set[_Use]] = defaultdict(set)
        self._verdicts: dict[tuple[_Use, frozenset[_Use]], bool] = {}

    def permits(self, edits: Sequence[Edit]) -> bool:
        """Whether some edits can be spelt, and add no left or centre recursion to what the grammar has."""
        words = {word for edit in edits if edit.new for word in edit.new.symbols() if type(word) is Word}
        if not all(word.text.isalnum() or self._can_spell(Rule("word", (word,))) for word in words):
            return False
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

    def badly_recursive(self) -> list[Rule]:
        """List the rules with a daughter that leads back to their category, and has something after it."""
        uses = [(rule, use) for rule in self._grammar.phrasal_rules for use in self._uses_in(rule)]
        daughters: dict[str, set[str]] = defaultdict(set)
        for _, use in uses:
            daughters[use.mother].add(use.daughter)
        try:
            graphlib.TopologicalSorter(daughters).prepare()
        except graphlib.CycleError:
            import networkx as nx  # it is slow to load, and most speech grammars have no recursion

            cycles = nx.strongly_connected_components(nx.DiGraph([use[:2] for _, use in uses]))
            cycle = {name: number for number, names in enumerate(cycles) for name in names}
            bad = (rule for rule, use in uses if use.is_followed and cycle[use.mother] == cycle[use.daughter])
            return list(dict.fromkeys(bad))
        return []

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
