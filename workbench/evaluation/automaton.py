"""A derivation graph as a deterministic automaton over words, whose states are made when they are reached.

A state is a set of stacks, each of which holds what one derivation has still to match.
"""

import heapq
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence

from workbench.evaluation.derivations import Part
from workbench.execution.pauses import pause_if_needed
from workbench.grammar.rules import Word

State = frozenset[int]
_Pair = tuple[State, State]
Letters = tuple[int, ...]  # a word as a sequence: each has a bit for every letter that can stand there

_DONE = 0  # the empty stack
_DEEPEST = 150  # nodes that begin at one word
_BETWEEN_PAUSES = 1024  # steps


class TooHard(Exception):
    """A search has used up its work, or has met a node that begins with itself."""


class Automaton:
    """`options` gives a node's sequences, and `spell` a word's letters. Each step takes from `work`."""

    def __init__(self, options: Callable[[int], Sequence[Sequence[Part]]], spell: Callable[[Word], Letters]) -> None:
        self._options, self._spell = options, spell
        self.work = 0
        # A stack's top is a node, or the complement of some letters' bits.
        self._cells: list[tuple[int, int]] = [(0, _DONE)]
        self._stacks: dict[tuple[int, int], int] = {}
        self._sequences: dict[int, list[tuple[int, ...]]] = {}
        self._node_firsts: dict[int, tuple[int, bool]] = {}
        self._left_recursive: set[int] = set()
        self._indexes: dict[int, dict[int, list[tuple[int, ...]]]] = {}
        self._firsts: dict[int, tuple[int, bool]] = {_DONE: (0, True)}
        self._state_firsts: dict[State, tuple[int, bool]] = {}
        self._least: dict[int, int] = {}
        self._moves: dict[tuple[State, int], State] = {}

    def start(self, node: int) -> State:
        return frozenset([self._pushed((node,), _DONE)])

    def first(self, state: State) -> tuple[int, bool]:
        """The bits of the letters that can come next, and whether the end can."""
        if (known := self._state_firsts.get(state)) is None:
            letters, can_end = 0, False
            for stack in state:
                own, ends = self._first_of(stack)
                letters, can_end = letters | own, can_end or ends
            known = self._state_firsts[state] = letters, can_end
        return known

    def after(self, state: State, letter: int) -> State:
        """The state after the letter with this bit."""
        if (known := self._moves.get((state, letter))) is None:
            found, seen, pending = set(), set(), list(state)
            while pending:
                if (stack := pending.pop()) in seen or not self._first_of(stack)[0] & letter:
                    continue
                seen.add(stack)
                top, rest = self._cells[stack]
                if top < 0:
                    found.add(rest)
                    continue
                pending += [self._pushed(sequence, rest) for sequence in self._beginning(top, letter)]
                pending += [rest] * self._node_firsts[top][1]
            self.spend(len(state) + len(seen))
            known = self._moves[state, letter] = frozenset(found)
        return known

    def spend(self, work: int) -> None:
        if self.work % _BETWEEN_PAUSES < work:
            pause_if_needed()
        self.work -= work
        if self.work < 0:
            raise TooHard

    def _pushed(self, sequence: Sequence[int], stack: int) -> int:
        for top in reversed(sequence):
            if (known := self._stacks.get(cell := (top, stack))) is None:
                known = self._stacks[cell] = len(self._cells)
                self._cells.append(cell)
            stack = known
        return stack

    def _first_of(self, stack: int) -> tuple[int, bool]:
        if (known := self._firsts.get(stack)) is None:
            letters, below, is_open = 0, stack, True
            while is_open and below != _DONE:
                top, below = self._cells[below]
                own, is_open = self._first_of_top(top, 0)
                letters |= own
            known = self._firsts[stack] = letters, is_open
        return known

    def _first_of_top(self, top: int, depth: int) -> tuple[int, bool]:
        if top < 0:
            return ~top, False
        if (known := self._node_firsts.get(top)) is None:
            if depth > _DEEPEST or top in self._left_recursive:
                raise TooHard
            self._left_recursive.add(top)  # until it turns out not to be
            letters, can_be_empty = 0, False
            for sequence in self._sequences_of(top):
                own, is_empty = self._first_of_sequence(sequence, depth + 1)
                letters, can_be_empty = letters | own, can_be_empty or is_empty
            self._left_recursive.remove(top)
            known = self._node_firsts[top] = letters, can_be_empty
        return known

    def _first_of_sequence(self, sequence: Sequence[int], depth: int) -> tuple[int, bool]:
        letters = 0
        for top in sequence:
            own, can_be_empty = self._first_of_top(top, depth)
            letters |= own
            if not can_be_empty:
                return letters, False
        return letters, True

    def _sequences_of(self, node: int) -> list[tuple[int, ...]]:
        if node not in self._sequences:
            self._sequences[node] = [
                tuple(
                    [top for p in parts for top in ((p,) if isinstance(p, int) else [~each for each in self._spell(p)])]
                )
                for parts in self._options(node)
            ]
        return self._sequences[node]

    def _beginning(self, node: int, letter: int) -> list[tuple[int, ...]]:
        """Those of a node's sequences that can begin with a letter."""
        index = self._indexes.setdefault(node, {})
        if letter not in index:
            self.spend(len(self._sequences[node]) // 4)
            index[letter] = [each for each in self._sequences[node] if self._first_of_sequence(each, 0)[0] & letter]
        return index[letter]

    def shared(self, one: State, other: State) -> Iterator[list[int]]:
        """Yield sequences that both states accept, the shortest first: one for each pair of states that they end in."""
        before: dict[_Pair, tuple[_Pair, int] | None] = {(one, other): None}
        queue = [(one, other)]
        for pair in queue:
            (ours, we_end), (theirs, they_end) = self.first(pair[0]), self.first(pair[1])
            if we_end and they_end:
                yield _path(before, pair)
            for letter, following in self._following(pair, ours & theirs):
                if following not in before:
                    before[following] = pair, letter
                    queue.append(following)

    def only_in(self, one: State, other: State, least: Sequence[int]) -> Iterator[list[int]]:
        """Yield sequences that one state accepts and another does not, the shortest first: one for each way to end.

        A stack that both have can show no difference, so whatever two grammars share is not walked through. The search
        is A*: no phrase of a node has fewer letters than its `least`.
        """
        before: dict[_Pair, tuple[_Pair, int] | None] = {}
        heap: list[tuple[int, int, int, _Pair, tuple[_Pair, int] | None]] = [(0, 0, 0, (one - other, other), None)]
        numbers = itertools.count(1)
        while heap:
            _, depth, _, pair, step = heapq.heappop(heap)
            if step:  # the other state is found only now, since it is far the larger
                theirs = self.after(step[0][1], step[1])
                pair = pair[0] - theirs, theirs
            if pair in before or not pair[0]:
                continue
            before[pair], (letters, we_end) = step, self.first(pair[0])
            if we_end and not self.first(pair[1])[1]:
                yield _path(before, pair)
            for letter in each_bit(letters):
                self.spend(1)
                ours = self.after(pair[0], letter)
                total = 1 - depth + min(self._least_of(stack, least) for stack in ours)
                heapq.heappush(heap, (total, depth - 1, next(numbers), (ours, other), (pair, letter)))

    def _least_of(self, stack: int, least: Sequence[int]) -> int:
        if (known := self._least.get(stack)) is None:
            known, below = 0, stack
            while below != _DONE:
                top, below = self._cells[below]
                known += 1 if top < 0 else least[top]
            self._least[stack] = known
        return known

    def includes(self, wider: State, narrower: State) -> bool:
        """Whether one state accepts all that another does. Each node must derive something."""
        seen, pending = set[_Pair](), [iter([(0, (narrower, wider))])]
        while pending:
            if (step := next(pending[-1], None)) is None:
                pending.pop()
            elif (pair := step[1]) not in seen and not pair[0] <= pair[1]:
                seen.add(pair)
                (ours, we_end), (theirs, they_end) = self.first(pair[0]), self.first(pair[1])
                if ours & ~theirs or we_end > they_end:
                    return False
                pending.append(self._following(pair, ours))
        return True

    def _following(self, pair: _Pair, letters: int) -> Iterator[tuple[int, _Pair]]:
        for letter in each_bit(letters):
            self.spend(1)
            yield letter, (self.after(pair[0], letter), self.after(pair[1], letter))


def each_bit(letters: int) -> Iterator[int]:
    while letters:
        letters ^= (letter := letters & -letters)
        yield letter


def _path(before: Mapping[_Pair, tuple[_Pair, int] | None], pair: _Pair) -> list[int]:
    letters = []
    while step := before[pair]:
        pair, letter = step
        letters.append(letter)
    return letters[::-1]
