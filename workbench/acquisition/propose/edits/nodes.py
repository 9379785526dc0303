"""The parts of patterns as shared nodes. Equal parts are one object, so they are quick to compare and to look up."""

import math
from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass
from enum import Enum
from typing import cast

from workbench.grammar.patterns import free_order
from workbench.grammar.rules import Element, Group, Part, Path, Repeat, Rule, Symbol, children_of


class Kind(Enum):
    SYMBOL, SEQUENCE, GROUP, REPEAT, FREE_ORDER = range(5)


class Node:
    """A part of a pattern. `is_optional` says whether it can stand over no words.

    `choices` is the entropy of its own choices, if each is made evenly. Those inside its categories do not count.
    The children of a free order are its two sequences.
    """

    __slots__ = ("children", "choices", "is_optional", "kind", "operator", "part", "symbols")

    def __init__(self, kind: Kind, part: Part, children: tuple["Node", ...], is_nullable: bool) -> None:
        self.kind, self.part, self.children = kind, part, children
        self.operator = part.operator if isinstance(part, Repeat) else ""
        self.symbols: frozenset[Symbol] = frozenset().union(*[child.symbols for child in children])
        self.choices: float = sum([child.choices for child in children])
        self.is_optional: bool = all(child.is_optional for child in children)
        if kind is Kind.SYMBOL:
            self.symbols, self.is_optional = frozenset([cast(Symbol, part)]), is_nullable
        elif kind is Kind.GROUP:
            self.is_optional = any(child.is_optional for child in children)
            self.choices = math.log(len(children) or 1) + self.choices / (len(children) or 1)
        elif kind is Kind.REPEAT:
            self.is_optional, self.choices = self.is_optional or self.operator != "+", math.log(2) + self.choices / 2

    @property
    def category(self) -> str | None:
        return self.part if isinstance(self.part, str) else None

    @property
    def categories(self) -> set[str]:
        return {symbol for symbol in self.symbols if isinstance(symbol, str)}

    @property
    def body(self) -> "Node":
        """The node without a `?` around it."""
        return self.children[0] if self.operator == "?" else self

    def at(self, path: Path) -> "Node":
        node = self
        for index in path:
            node = node.children[index]
        return node

    def sequences(self, path: Path = ()) -> Iterator[tuple[Path, "Node"]]:
        """Yield every sequence in it with its path, itself included."""
        if self.kind is Kind.SEQUENCE:
            yield path, self
        for index, child in enumerate(self.children):
            if child.children:
                yield from child.sequences((*path, index))


@dataclass(frozen=True, eq=False, slots=True)
class Line:
    """A rule that edits can widen: the grammar's own, or one that is proposed.

    A proposed one takes the place of `old`, or else is added, best `beside` another. The grammar's own is its `old`.
    """

    rule: Rule
    side: Node
    old: Rule | None
    beside: Rule | None = None


class Nodes:
    """Makes each node once. With `has_free_order`, a group of the two orders of two runs is one kind of its own.

    It shares the nodes of an `earlier` version of the grammar, whose categories must be nullable alike.
    """

    def __init__(self, nullable: Set[Symbol], has_free_order: bool = False, earlier: "Nodes | None" = None) -> None:
        self._nullable, self._has_free_order = nullable, has_free_order
        self.by_shape: dict[object, Node] = dict(earlier.by_shape) if earlier else {}
        self._by_identity: dict[int, tuple[Node, Part]] = {}  # with the part, so that its id is not used again

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_by_identity": {}}

    def split(self, part: Part) -> tuple[Kind, tuple[Part, ...]]:
        """Return a part's kind, and the parts of its node's children."""
        if isinstance(part, Group):
            runs = free_order(part) if self._has_free_order else None
            return (Kind.FREE_ORDER, runs) if runs else (Kind.GROUP, part.alternatives)
        kind = Kind.SEQUENCE if isinstance(part, tuple) else Kind.REPEAT if isinstance(part, Repeat) else Kind.SYMBOL
        return kind, children_of(part)

    def of(self, part: Part) -> Node:
        if known := self._by_identity.get(id(part)):
            return known[0]
        kind, inner = self.split(part)
        children = tuple(map(self.of, inner))
        shape = part if kind is Kind.SYMBOL else (part.operator if isinstance(part, Repeat) else kind.value, children)
        if (node := self.by_shape.get(shape)) is None:
            is_nullable = kind is Kind.SYMBOL and part in self._nullable
            node = self.by_shape[shape] = Node(kind, part, children, is_nullable)
        if kind is not Kind.SEQUENCE:  # most sequences are made for a moment
            self._by_identity[id(part)] = node, part
        return node


def elements_of(nodes: Iterable[Node]) -> tuple[Element, ...]:
    """Return the parts behind some nodes, none of which is a sequence. Brackets without a choice are left out."""
    inner = (
        node.children[0].children if node.kind is Kind.GROUP and len(node.children) == 1 else [node] for node in nodes
    )
    return tuple(cast(Element, node.part) for each in inner for node in each)
