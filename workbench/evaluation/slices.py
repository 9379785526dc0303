"""All of a graph's phrases of one length after another, each set as a minimal automaton without cycles.

Equal sets are the very same state, so recursive grammars are compared without listing their sentences.
"""

from collections.abc import Callable, Iterator, Sequence

from workbench.evaluation.automaton import Letters, TooHard
from workbench.evaluation.derivations import Part
from workbench.execution.pauses import with_pauses
from workbench.grammar.rules import Word

NONE, EMPTY = 0, 1  # the set without any phrase, and that of the empty phrase
_Arcs = tuple[tuple[int, int], ...]  # each state that can follow, with the bits of the letters that lead there


class Slices:
    """`of` has each node's set for each length so far. Each step takes from `work`, and raises TooHard without any."""

    def __init__(
        self, options: Sequence[Sequence[Sequence[Part]]], spell: Callable[[Word], Letters], work: int
    ) -> None:
        self.work, self.length = work, -1
        self.of: list[list[int]] = [[] for _ in options]
        self._arcs: list[_Arcs] = [(), ()]
        self._states: dict[_Arcs, int] = {(): NONE}
        self._joined: dict[tuple[int, int], int] = {}
        self._united: dict[tuple[int, int], int] = {}
        self._words: dict[Word, int] = {}
        self._letters: dict[int, tuple[int, int]] = {}  # for a word's node, its length and its set
        self._pairs: dict[tuple[int, int], int] = {}
        self._spell = spell
        self._sides: list[list[tuple[int, ...]]] = [[] for _ in options]
        self._order: list[int] = []  # mostly, a node comes after its parts
        for node, sides in enumerate(options):
            self._sides[node] = [self._two_at_most(side) for side in sides]
            self._order.append(node)

    def _add(self, *sides: tuple[int, ...]) -> int:
        self.of.append([])
        self._sides.append(list(sides))
        self._order.append(len(self.of) - 1)
        return len(self.of) - 1

    def _two_at_most(self, side: Sequence[Part]) -> tuple[int, ...]:
        nodes = [part if isinstance(part, int) else self._word(part) for part in side]
        while nodes[2:]:
            if (pair := (nodes[-2], nodes[-1])) not in self._pairs:
                self._pairs[pair] = self._add(pair)
            nodes[-2:] = [self._pairs[pair]]
        return tuple(nodes)

    def _word(self, word: Word) -> int:
        if word not in self._words:
            state, letters = EMPTY, self._spell(word)
            for bits in reversed(letters):
                state = self._state({state: bits})
            self._words[word] = node = self._add()
            self._letters[node] = len(letters), state
        return self._words[word]

    def grow(self) -> None:
        """Find the phrases of the next length. A node can need another of the same length, so it goes round."""
        length = self.length + 1
        for node, own in enumerate(self.of):
            size, state = self._letters.get(node, (0, NONE))
            own.append(state if size == length else NONE)
        has_changed, is_first = True, True
        while has_changed:
            has_changed = False
            for node in with_pauses(self._order):
                state = self.of[node][length]
                for side in self._sides[node]:
                    state = self._union(state, self._of_side(side, length, is_first))
                has_changed |= state != self.of[node][length]
                self.of[node][length] = state
            is_first = False
        self.length = length

    def _of_side(self, side: tuple[int, ...], length: int, with_shorter: bool) -> int:
        self._spend(1)
        if len(side) < 2:
            return self.of[side[0]][length] if side else NONE if length else EMPTY
        first, second, state = self.of[side[0]], self.of[side[1]], NONE
        for size in range(length + 1) if with_shorter else {0, length}:
            if first[size] and second[length - size]:
                state = self._union(state, self._join(first[size], second[length - size]))
        return state

    def _spend(self, work: int) -> None:
        self.work -= work
        if self.work < 0:
            raise TooHard

    def _state(self, arcs: dict[int, int]) -> int:
        key = tuple(sorted((state, bits) for state, bits in arcs.items() if state and bits))
        if key not in self._states:
            self._states[key] = len(self._arcs)
            self._arcs.append(key)
        return self._states[key]

    def _join(self, first: int, second: int) -> int:
        if EMPTY in (first, second):
            return first + second - EMPTY
        if (key := (first, second)) not in self._joined:
            self._spend(len(self._arcs[first]))
            self._joined[key] = self._state({self._join(state, second): bits for state, bits in self._arcs[first]})
        return self._joined[key]

    def _union(self, one: int, other: int) -> int:
        if one == other or not (one and other):
            return one or other
        if (key := (min(one, other), max(one, other))) not in self._united:
            self._united[key] = self._combined(one, other, self._union)
        return self._united[key]

    def _combined(self, one: int, other: int, combine: Callable[[int, int], int]) -> int:
        """Make the state that leads, after each letter, to a combination of where two states lead."""
        arcs: dict[int, int] = {}
        for ours, theirs, bits in self._together(one, other):
            state = combine(ours, theirs)
            arcs[state] = arcs.get(state, 0) | bits
        return self._state(arcs)

    def _together(self, one: int, other: int) -> Iterator[tuple[int, int, int]]:
        """Yield the pairs of states that two can go on to, each with the letters that lead there."""
        self._spend(1 + len(self._arcs[one]) * len(self._arcs[other]) // 4)
        ours = 0
        for state, bits in self._arcs[one]:
            ours |= bits
            for their_state, their_bits in self._arcs[other]:
                if shared := bits & their_bits:
                    bits ^= shared
                    yield state, their_state, shared
            yield state, NONE, bits
        yield from ((NONE, state, bits & ~ours) for state, bits in self._arcs[other])

    def only_in(self, one: int, other: int) -> Iterator[list[int]]:
        """Yield phrases that one set has and another lacks: one for each way through them."""
        barren: set[tuple[int, int]] = set()

        def phrases(ours: int, theirs: int) -> Iterator[list[int]]:
            if ours and ours != theirs and (ours, theirs) not in barren:
                steps = [each for each in self._together(ours, theirs) if each[2]]
                found = ([bits & -bits, *rest] for *pair, bits in steps for rest in phrases(*pair))
                is_barren = True
                for phrase in [[]] if ours == EMPTY else found:
                    is_barren = False
                    yield phrase
                barren.update([(ours, theirs)] * is_barren)

        return phrases(one, other)


class AmbiguousSlices(Slices):
    """`ambiguous` has, as `of` does, the phrases that a node derives in more than one way."""

    def __init__(
        self, options: Sequence[Sequence[Sequence[Part]]], spell: Callable[[Word], Letters], work: int
    ) -> None:
        super().__init__(options, spell, work)
        self.ambiguous: list[list[int]] = [[] for _ in self.of]
        self._shared: dict[tuple[int, int], int] = {}

    def grow(self) -> None:
        super().grow()
        for own in self.ambiguous:
            own.append(NONE)
        has_changed = True
        while has_changed:
            has_changed = False
            for node in with_pauses(self._order):
                state = self._ambiguous_of(node)
                has_changed |= state != self.ambiguous[node][-1]
                self.ambiguous[node][-1] = state

    def _ambiguous_of(self, node: int) -> int:
        """A phrase is ambiguous if two sides or two splits give it, or if one of its parts is."""
        seen = found = NONE
        for side in self._sides[node]:
            for phrases, inherited in self._splits(side):
                found = self._union(found, self._union(inherited, self._intersection(seen, phrases)))
                seen = self._union(seen, phrases)
        return found

    def _splits(self, side: tuple[int, ...]) -> Iterator[tuple[int, int]]:
        """For each way to share the words among a side's parts, yield its phrases, and those with an ambiguous part."""
        self._spend(1)
        length, ambiguous = self.length, self.ambiguous
        if len(side) < 2:
            yield self._of_side(side, length, True), ambiguous[side[0]][length] if side else NONE
            return
        for size in range(length + 1):
            if (first := self.of[side[0]][size]) and (second := self.of[side[1]][length - size]):
                left, right = ambiguous[side[0]][size], ambiguous[side[1]][length - size]
                inherited = self._union(left and self._join(left, second), right and self._join(first, right))
                yield self._join(first, second), inherited

    def _intersection(self, one: int, other: int) -> int:
        if one == other or not (one and other):
            return one and other
        if (key := (min(one, other), max(one, other))) not in self._shared:
            self._shared[key] = self._combined(one, other, self._intersection)
        return self._shared[key]
