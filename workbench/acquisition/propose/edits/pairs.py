"""Which words can stand side by side. An edit that lets in pairs which nothing attests mostly lets in nonsense."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from workbench.acquisition.propose.edits.nodes import Kind, Node
from workbench.acquisition.propose.edits.style import Style
from workbench.evaluation.automaton import each_bit
from workbench.grammar.rules import Word

_EDGE = 1  # the bit of a sentence's start and end
_FIRST, _LAST = 1, -1


class WordPairs:
    """The pairs of terms that the grammar allows, or that one of some `sentences` has. Sets of terms are bit masks."""

    def __init__(self, style: Style, sentences: Iterable[Sequence[str]]) -> None:
        self._style = style
        self._bits: dict[str, int] = {}
        self._ends: dict[tuple[Node, int], int] = {}
        self._shares: dict[tuple[Node | None, Node | None], float] = {}
        joins = defaultdict[int, int](int)  # any term of a key can come before any of its value
        for name, lines in list(style.lines.items()):
            for path, sequence in (each for line in lines if name not in style.slots for each in line.side.sequences()):
                edge = [None] if name in style.labels and not path else []
                for left, right in _neighbours([*edge, *sequence.children, *edge]):
                    joins[self._end(left, _LAST)] |= self._end(right, _FIRST)
        said = Counter(pair for terms in sentences for pair in set(itertools.pairwise([None, *terms, None])))
        for pair, count in said.items():
            if count > 1 or not all(map(self._is_common, pair)):
                before, after = (self._bit(term) if term else _EDGE for term in pair)
                joins[before] |= after
        self._followers = defaultdict[int, int](int)
        for lasts, firsts in joins.items():
            for last in each_bit(lasts):
                self._followers[last] |= firsts

    def _is_common(self, term: str | None) -> bool:
        """Whether most intents have a term. If two such never meet there, one sentence with both may be a slip."""
        return term is None or self._style.rarity.get(term, 1.0) < 1 / 2

    def unattested(self, parts: Sequence[Node | None], start: int, stop: int) -> float:
        """Return the expected number of unattested pairs that a run of a sequence has a part in. None is an edge.

        An empty run has the pairs across it.
        """
        total = 0.0
        for left in range(min(stop, len(parts) - 1)):
            chance = 0.5 if (part := parts[left]) and part.is_optional else 1.0
            for right in range(left + 1, len(parts)):
                is_optional = (other := parts[right]) is not None and other.is_optional
                chance /= 1 + is_optional
                if right >= start and (start == stop or left >= start or right < stop):
                    total += chance * self._share(part, other)
                if not is_optional:
                    break
        return total

    def _share(self, left: Node | None, right: Node | None) -> float:
        """Return the share of unattested pairs between two parts. A new word has none, since nothing is known of it."""
        if (left, right) not in self._shares:
            lasts, firsts = self._end(left, _LAST), self._end(right, _FIRST)
            missing = sum((firsts & ~self._followers[last]).bit_count() for last in each_bit(lasts))
            self._shares[left, right] = missing / (lasts.bit_count() * firsts.bit_count() or 1)
        return self._shares[left, right]

    def _end(self, node: Node | None, way: int) -> int:
        """Return the terms with which a node can start or end."""
        if node is None:
            return _EDGE
        if (node, way) not in self._ends:
            self._ends[node, way] = found = 0  # for recursion
            if isinstance(node.part, Word) or node.category in self._style.slots:
                found = sum(self._bit(term) for term in self._style.terms(node) if term in self._style.rarity)
            for child in self._style.inside(node)[::way] if node.category not in self._style.slots else ():
                found |= self._end(child, way)
                if node.kind is Kind.SEQUENCE and not child.is_optional:
                    break
            self._ends[node, way] = found
        return self._ends[node, way]

    def _bit(self, term: str) -> int:
        return self._bits.setdefault(term, 2 << len(self._bits))


def _neighbours(parts: Sequence[Node | None]) -> Iterator[tuple[Node | None, Node | None]]:
    for at, left in enumerate(parts):
        for right in parts[at + 1 :]:
            yield left, right
            if not (right and right.is_optional):
                break
