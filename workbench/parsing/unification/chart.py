"""Filling a packed chart, bottom-up.

Start positions are taken from right to left, so that everything to the right of an edge is known when it
is made. A rule is then begun only if categories that fit all of its other daughters follow. That spares
most unifications, and loses no complete edge.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from workbench.grammar.features.structures import Features
from workbench.grammar.rules import Rule, Word
from workbench.parsing.unification.automaton import Automaton, Category, Completion, State
from workbench.parsing.unification.productions import Name, Production

MAX_ATTEMPTS = 3_000_000
MAX_EDGES = 200_000  # complete and active
_MAX_EDGES_AT_A_WORD = 25_000  # complete ones that start there. Where features record the tree, they multiply by word
# Over the same words, a constituent may outgrow all of those under it only so often, or to such a size.
_MAX_GROWTH, _MAX_SIZE = 40, 20_000
_MAX_LENGTH = 1_000_000


class Abandoned(Exception):
    """The chart cannot be finished. The text says why, for a person."""


class Given(NamedTuple):
    """An edge that is put into the chart whatever the grammar says. Its words become its daughters."""

    label: str
    start: int
    end: int
    features: Features | None = None
    rule: Rule | None = None
    probability: float = 1.0


class Way(NamedTuple):
    """One way to build an edge: the daughters before the last, and the last. An active edge's have no productions."""

    productions: tuple[Production, ...]
    before: "Active | None"
    last: "Edge | None"


class Edge:
    """A complete constituent, with every way to build it."""

    __slots__ = ("category", "end", "growth", "places", "start", "ways")

    def __init__(self, category: Category, start: int, end: int, growth: tuple[int, int]) -> None:
        self.category, self.start, self.end = category, start, end
        self.places = category.places  # narrowed to those from which the rest of the rule can follow
        self.growth = growth  # how often features have grown over these same words, and to what size
        self.ways: list[Way] = []

    @property
    def label(self) -> str | None:
        """Its category's name; None for a word, or for a part of a pattern."""
        return self.category.name if isinstance(self.category.name, str) else None

    @property
    def features(self) -> Features:
        return self.category.features


class Active:
    """An active edge: the first daughters of a rule."""

    __slots__ = ("end", "growth", "start", "state", "ways")

    def __init__(self, state: State, start: int, end: int, growth: tuple[int, int]) -> None:
        self.state, self.start, self.end, self.growth = state, start, end, growth
        self.ways: list[Way] = []


class Chart:
    """The chart of one sentence, which is filled when it is made. `admit` can veto a new edge. Raises Abandoned."""

    def __init__(
        self,
        automaton: Automaton,
        tokens: Sequence[str],
        given: Iterable[Given] = (),
        admit: Callable[[Category, int, int], bool] | None = None,
        max_attempts: int = MAX_ATTEMPTS,
    ) -> None:
        self.automaton, self.tokens = automaton, tokens
        self.edges: list[Edge] = []
        self._table, self._admit, self._attempts_left = automaton.table, admit, max_attempts
        self._starting: list[dict[Name, list[Edge]]] = [{} for _ in range(len(tokens) + 1)]
        # For each position, the places that a daughter which ends there can take.
        self._open = [-1] * (len(tokens) + 1)
        self._agenda: list[Edge | Active] = []
        self._known_edges: dict[tuple[Category, int], Edge] = {}
        self._known_actives: dict[tuple[State, int], Active] = {}
        self._start, self._edges_left = 0, MAX_EDGES
        extra = list(given)
        for self._start in range(len(tokens), -1, -1):
            first = len(self.edges)
            self._seed(edge for edge in extra if edge.start == self._start)
            self._exhaust_agenda()
            self._look_ahead(self.edges[first:])
            self._known_edges, self._known_actives = {}, {}

    def _seed(self, given: Iterable[Given]) -> None:
        start, table, automaton = self._start, self._table, self.automaton
        for production in table.empty:
            self._complete(automaton.completion(production), start, None, None)
        longest = table.longest.get(self.tokens[start], 0) if start < len(self.tokens) else 0
        for end in range(start + 1, min(start + longest, len(self.tokens)) + 1):
            word = " ".join(self.tokens[start:end])
            for entry in table.entries.get(word, ()):
                self._complete(automaton.completion(entry), end, None, None)
            if word in table.entries and (category := automaton.category(Word(word))).places:
                self._complete(Completion(category, ()), end, None, None)
        for edge in given:
            production = Production(edge.label, (), edge.features or Features.blank(), edge.rule, edge.probability)
            self._complete(automaton.completion(production), edge.end, None, None)

    def _exhaust_agenda(self) -> None:
        waiting: dict[Name, list[Active]] = {}  # those whose daughters so far are all empty
        while self._agenda:
            edge = self._agenda.pop()
            if isinstance(edge, Edge):
                self._begin_rules(edge)
                for active in waiting.get(edge.category.name, ()):
                    if edge.places & active.state.place:
                        self._combine(active.state, active, edge)
                self._starting[edge.start].setdefault(edge.category.name, []).append(edge)
            else:
                state = edge.state
                for following in self._starting[edge.end].get(state.wanted, ()):
                    if following.places & state.place:
                        self._combine(state, edge, following)
                if edge.start == edge.end:
                    waiting.setdefault(state.wanted, []).append(edge)

    def _begin_rules(self, edge: Edge) -> None:
        edge.places &= self._open[edge.end]
        places = edge.places & self._table.first_places
        while places:
            state = self.automaton.initial(places.bit_length())
            places &= ~state.place
            self._combine(state, None, edge)

    def _look_ahead(self, edges: list[Edge]) -> None:
        """With all edges from this position known, find the places that can be taken just before it."""
        viable = empty = 0
        for edge in edges:
            if edge.end > edge.start:
                viable |= edge.places
            else:
                empty |= edge.places
        while (more := empty & (self._table.last_places | viable >> 1)) & ~viable:
            viable |= more
        self._open[self._start] = self._table.last_places | viable >> 1
        for edge in edges:
            edge.places &= self._open[edge.end]

    def _combine(self, state: State, before: Active | None, last: Edge) -> None:
        self._attempts_left -= 1
        if self._attempts_left < 0:
            raise self._too_large()
        result = state.moves.get(last.category)
        if result is None:
            result = self.automaton.move(state, last.category)
        if isinstance(result, tuple):
            for completion in result:
                self._complete(completion, last.end, before, last)
            return
        active = self._known_actives.get((result, last.end))
        if active is None:
            active = Active(result, self._start, last.end, self._growth_under(before, last))
            self._known_actives[result, last.end] = active
            self._schedule(active)
        active.ways.append(Way((), before, last))

    def _complete(self, completion: Completion, end: int, before: Active | None, last: Edge | None) -> None:
        category, productions = completion
        edge = self._known_edges.get((category, end))
        if edge is None:
            if self._admit and not self._admit(category, self._start, end):
                return
            edge = self._known_edges[category, end] = Edge(
                category, self._start, end, self._growth(completion, before, last)
            )
            self.edges.append(edge)
            self._schedule(edge)
        edge.ways.append(Way(productions, before, last))

    def _schedule(self, edge: Edge | Active) -> None:
        self._edges_left -= 1
        if self._edges_left < 0 or len(self._known_edges) > _MAX_EDGES_AT_A_WORD:
            raise self._too_large()
        self._agenda.append(edge)

    def _growth_under(self, before: Active | None, last: Edge | None) -> tuple[int, int]:
        growth = last.growth if last and last.start == self._start else (0, 0)
        return max(growth, before.growth) if before and last and last.start == last.end else growth

    def _growth(self, completion: Completion, before: Active | None, last: Edge | None) -> tuple[int, int]:
        times, peak = self._growth_under(before, last)
        size = completion.category.size
        if size <= peak:
            return times, peak
        if times >= _MAX_GROWTH or (size > _MAX_SIZE and times > 3) or (size > _MAX_LENGTH and last):
            rule = completion.productions[0].rule
            assert rule is not None
            place = f"{rule.source or self._table.grammar.source}:{rule.line}"
            raise Abandoned(f"features grow without end under the rule {rule.notation()} ({place})")
        return times + 1, size

    def _too_large(self) -> Abandoned:
        return Abandoned(f"its {len(self.tokens)} words need too large a chart under this grammar")
