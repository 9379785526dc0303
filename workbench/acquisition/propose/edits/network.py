"""A grammar's nodes as the arrays that the kernels read."""

from collections.abc import Iterable, Sequence

import numpy as np

from workbench.acquisition.propose.edits.kernels import CHOICE, LEAF, LOOP, SEQUENCE, Network
from workbench.acquisition.propose.edits.nodes import Kind, Line, Node
from workbench.acquisition.propose.edits.style import Style
from workbench.execution.jit import Ints, ints
from workbench.grammar.rules import Symbol, Word

# What a gap costs for a part or a token, in hundredths. It only decides which alignments are looked at.
WORD_COST, RARE_WORD_COST, SLOT_COST, SPACING_COST = 40, 100, 150, 5
_DEEPEST = 12  # categories within each other. Those further down are matched as they are


class Numbering:
    """Numbers nodes for the kernels, as they are asked for.

    Each symbol has a *leaf*, which matches what the sentence's chart has. A category is a choice among its leaf and
    its lines. Where it stands within itself, and for a list or a slot, the leaf is all.
    """

    def __init__(self, style: Style) -> None:
        self._style = style
        self._numbers: dict[Node, int] = {}
        self._open: set[str] = set()
        self._rows: list[tuple[int, Sequence[int], int, bool]] = []  # kind, children, loss, has_slot
        self._network = Network(ints([]), ints([0]), ints([]), ints([]), np.zeros(0, bool))
        self.leaves: dict[Symbol, int] = {}
        self.nodes: list[Node | None] = []  # by number; None for one order of a free order
        self.lines: dict[int, Sequence[Line]] = {}  # by category's number: its first children

    def numbers(self, nodes: Iterable[Node]) -> Ints:
        return ints([self._number(node) for node in nodes])

    @property
    def network(self) -> Network:
        if rows := self._rows[len(self._network.kind) :]:
            kinds, children, losses, slots = zip(*rows, strict=True)
            old, ends = self._network, self._network.first[-1] + np.cumsum(list(map(len, children)))
            new = kinds, ends, [child for each in children for child in each], losses, slots
            self._network = Network(*(np.append(a, np.array(b, a.dtype)) for a, b in zip(old, new, strict=True)))
        return self._network

    def _add(self, node: Node | None, kind: int, children: Sequence[int], loss: int, has_slot: bool = False) -> int:
        has_slot = has_slot or any(self._rows[child][3] for child in children)
        self._rows.append((kind, children, 0 if node and node.is_optional else max(loss, 1), has_slot))
        self.nodes.append(node)
        return len(self._rows) - 1

    def _number(self, node: Node) -> int:
        if node not in self._numbers:
            if (name := node.category) and (name in self._open or len(self._open) >= _DEEPEST):
                return self._leaf(node)
            self._numbers[node] = self._symbol(node) if node.kind is Kind.SYMBOL else self._pattern(node)
        return self._numbers[node]

    def _pattern(self, node: Node) -> int:
        children = [self._number(child) for child in node.children]
        losses = [self._rows[child][2] for child in children]
        if node.kind is Kind.SEQUENCE:
            return self._add(node, SEQUENCE, children, sum(losses))
        if node.kind is Kind.FREE_ORDER:
            orders = [self._add(None, SEQUENCE, order, sum(losses)) for order in (children, children[::-1])]
            return self._add(node, CHOICE, orders, sum(losses))
        return self._add(node, LOOP if node.operator in ("*", "+") else CHOICE, children, min(losses, default=0))

    def _symbol(self, node: Node) -> int:
        style, name = self._style, node.category
        if name is None or name in style.slots or name in style.lists:
            return self._leaf(node)
        self._open.add(name)
        lines = [line for line in style.lines[name] if line.rule.word is None]
        children = [self._number(line.side) for line in lines]
        self._open.remove(name)
        if len(lines) < len(style.lines[name]) or not any(self._rows[child][3] for child in children):
            children.append(self._leaf(node))  # it would hide which slots are filled, and at what cost
        number = self._add(node, CHOICE, children, min(self._rows[child][2] for child in children))
        self.lines[number] = lines
        return number

    def _leaf(self, node: Node) -> int:
        style, (symbol,) = self._style, node.symbols
        if symbol not in self.leaves:
            rarity = min((style.rarity.get(term, 1.0) for term in style.terms(node)), default=1.0)
            loss = SLOT_COST if symbol in style.slots else WORD_COST + round(RARE_WORD_COST * rarity)
            is_spacing = isinstance(symbol, Word) and style.grammar.matching.is_spacing(symbol)
            self.leaves[symbol] = self._add(node, LEAF, (), SPACING_COST if is_spacing else loss, symbol in style.slots)
        return self.leaves[symbol]
