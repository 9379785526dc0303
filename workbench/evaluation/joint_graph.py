"""The derivations of two grammars as one graph, in which whatever they have in common is one node."""

from collections.abc import Sequence
from functools import cache

from workbench.evaluation.derivations import DerivationGraph, Part

_ITSELF = -1
_DEEPEST = 60  # nodes inside each other that `covers` looks into


class JointGraph:
    """`numbers` has, for each of the graphs, the joint node of each of its own that derives anything.

    Nodes on a cycle through others are never shared. A grammar has such if it `is_recursive`.
    """

    def __init__(self, graphs: Sequence[DerivationGraph]) -> None:
        self.options: list[list[tuple[Part, ...]]] = []
        self.least: list[int] = []  # the words of each node's shortest phrase
        self.nullable: set[int] = set()
        self.is_recursive = False
        self._known: dict[frozenset[tuple[Part, ...]], int] = {}
        self._covered: dict[tuple[Part, Part], bool] = {}
        self.numbers = [self._add_graph(graph) for graph in graphs]

    def _add_graph(self, graph: DerivationGraph) -> dict[int, int]:
        numbers, is_open = dict[int, int](), set[int]()
        pending = [(graph.root, False)] if graph.root in graph.shortest else []
        while pending:
            node, is_ready = pending.pop()
            if is_ready:
                is_open.remove(node)
                self._add_node(graph, node, numbers)
            elif node not in numbers and node not in is_open:
                is_open.add(node)
                pending.append((node, True))
                for part in {part for parts, _ in graph.live[node] for part in parts if isinstance(part, int)} - {node}:
                    if part in is_open and part not in numbers:  # it gets its options when it is ready
                        numbers[part], self.is_recursive = self._new([]), True
                    pending.append((part, False))
        return numbers

    def _add_node(self, graph: DerivationGraph, node: int, numbers: dict[int, int]) -> None:
        def joint(parts: Sequence[Part], itself: int) -> tuple[Part, ...]:
            return tuple(
                part if not isinstance(part, int) else itself if part == node else numbers[part] for part in parts
            )

        sides = [parts for parts, _ in graph.live[node]]
        self.is_recursive |= any(node in parts[:-1] for parts in sides)
        if node not in numbers:
            key = frozenset(joint(parts, _ITSELF) for parts in sides)
            numbers[node] = self._known[key] = self._known[key] if key in self._known else self._new([])
        self.options[numbers[node]] = options = list(dict.fromkeys(joint(parts, numbers[node]) for parts in sides))
        self.least[numbers[node]] = graph.shortest[node][0]
        if any(self.nullable.issuperset(parts) for parts in options):
            self.nullable.add(numbers[node])

    def _new(self, options: list[tuple[Part, ...]]) -> int:
        self.options.append(options)
        self.least.append(0)
        return len(self.options) - 1

    def covers(self, wider: Part, narrower: Part, depth: int = 0) -> bool:
        """Whether one part has all of another's phrases by its very form. False proves nothing."""
        if wider == narrower or not isinstance(wider, int) or depth > _DEEPEST:
            return wider == narrower
        if (key := (wider, narrower)) not in self._covered:
            self._covered[key] = False  # on a cycle
            ours, own = set(self.options[wider]), self.options[narrower] if isinstance(narrower, int) else []
            self._covered[key] = (
                bool(own) and all(side in ours or self._has_side(wider, side, depth + 1) for side in own)
            ) or self._has_side(wider, (narrower,), depth + 1)
        return self._covered[key]

    def _has_side(self, node: int, side: tuple[Part, ...], depth: int) -> bool:
        if not side:
            return node in self.nullable
        return depth <= _DEEPEST and any(self._aligns(option, side, depth) for option in self.options[node])

    def _aligns(self, wider: tuple[Part, ...], side: tuple[Part, ...], depth: int) -> bool:
        """Each wider part takes one of the side's, or none, or those that are one of its own options."""

        @cache
        def rest(at: int, taken: int) -> bool:
            if at == len(wider):
                return taken == len(side)
            part, options = wider[at], self.options[each] if isinstance(each := wider[at], int) else []
            if taken < len(side) and rest(at + 1, taken + 1) and self.covers(part, side[taken], depth):
                return True
            ends = (taken + len(each) for each in options if each[1:] and side[taken : taken + len(each)] == each)
            return (part in self.nullable and rest(at + 1, taken)) or any(rest(at + 1, end) for end in ends)

        return len(wider) < _DEEPEST and rest(0, 0)
