"""Writing a stretch of a sentence in the grammar's own terms: with its categories and groups where they fit."""

import heapq
import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence
from operator import itemgetter

from workbench.acquisition.propose.edits.alignment import Failure
from workbench.acquisition.propose.edits.meanings import Meaning
from workbench.acquisition.propose.edits.nodes import Node
from workbench.acquisition.propose.edits.style import Style
from workbench.grammar.rules import Symbol, Word

Phrase = tuple[Node, ...]
Exact = dict[tuple[int, int], list[Node]]  # by start and end, the grammar's parts that match there

_BEAM, _PARTS_PER_STRETCH = 3, 5
_PER_CHOICE = 0.3  # what a part pays in log probability for each unit of its entropy: for what it lets in


class Phraser:
    """Phrases one sentence under one meaning. The words of its slots are only ever written as those slots."""

    def __init__(self, style: Style, failure: Failure, exact: Exact, meaning: Meaning) -> None:
        self._style, self._failure, self._meaning, self._exact = style, failure, meaning, exact
        self._slots = meaning.slots if style.guide.slots else ()
        self._parts: dict[tuple[str, int, int], list[Node]] = {}
        self._known: dict[tuple[str, int, int, bool], list[Phrase]] = {}

    def phrases(self, category: str, first: int, last: int, *, whole: bool = False) -> list[Phrase]:
        """Return the likeliest phrases for a rule of a category, and the likeliest without a group.

        With `whole` they are that rule's entire right side.
        """
        if (key := (category, first, last, whole)) not in self._known:
            best = self._search(category, first, last, whole, groups=True)
            if all(any(part.children for part in phrase) for phrase in best):
                best += self._search(category, first, last, whole, groups=False)[:1]
            words = [] if whole else self.literally(first, last)
            self._known[key] = list(dict.fromkeys([*best, *words]))
        return self._known[key]

    def literally(self, first: int, last: int) -> list[Phrase]:
        """Return the tokens themselves as a phrase, unless a slot has some, or they are a number that needs one."""
        is_open = self._meaning.alignment and self._style.guide.slots and not self._failure.demands.knows_slots
        if is_open and any(token[0].isdigit() for token in self._failure.tokens[first:last]):
            return []
        if not self._style.takes_words or any(start < last and first < end for _, start, end in self._slots):
            return []
        return [tuple(map(self._style.nodes.of, self._failure.words[first:last]))]

    def _search(self, category: str, first: int, last: int, whole: bool, groups: bool) -> list[Phrase]:
        style, intent = self._style, self._meaning.intent
        edge = None if whole else style.nodes.of(())  # the empty sequence is a part that nothing follows
        ending = defaultdict[int, list[tuple[float, Phrase]]](list, {first: [(0.0, ())]})
        for start in range(first, last):
            beam = heapq.nlargest(_BEAM, ending[start], key=itemgetter(0))
            for end in range(start + 1, last + 1) if beam else ():
                for node in self._parts_over(category, start, end):
                    for score, parts in beam if groups or not node.children else ():
                        fit = style.log_prob(intent, parts[-1] if parts else edge, node) - _PER_CHOICE * node.choices
                        ending[end].append((score + fit, (*parts, node)))
        found = [(score + whole * style.log_prob(intent, parts[-1], None), parts) for score, parts in ending[last]]
        return [parts for _, parts in heapq.nlargest(_BEAM, found, key=itemgetter(0))]

    def _parts_over(self, category: str, start: int, end: int) -> list[Node]:
        if (key := (category, start, end)) not in self._parts:
            style, parts, plain = self._style, self._exact.get((start, end), ()), list[Node]()
            inside = [span for span in self._slots if span[1] < end and start < span[2]]
            if inside and inside[0][1:] == (start, end):
                plain = [style.nodes.of(inside[0][0])]
            elif end == start + 1:
                plain = [phrase[0] for phrase in self.literally(start, end)]
            if parts:
                terms = {style.slot_term(name) for name, a, b in inside if start <= a and b <= end}
                parts = sorted(parts, key=lambda node: -style.frequency(self._meaning.intent, node))
                fitting = (node for node in parts if len(terms) == len(inside) and self._fits(category, node, terms))
                plain = [*itertools.islice(fitting, _PARTS_PER_STRETCH), *plain]
            self._parts[key] = list(dict.fromkeys(plain))
        return self._parts[key]

    def _fits(self, category: str, node: Node, slots: set[str]) -> bool:
        """Whether a part fills just some slots, and means in a category's rule what it does where it is from."""
        style = self._style
        if style.guide.slots and not style.needed(node) - {""} <= slots <= style.slots_in(node):
            return False
        if style.guide.slots and style.slots_in(node) and not slots:
            return False
        if node.children and node not in style.own_parts and style.guide.stands_apart(category):
            return False
        own, terms = style.vocabulary[self._meaning.intent], style.terms(node) - style.slot_terms
        if style.guide.is_strict and own and node.categories and 2 * len(terms.difference(own)) > len(terms):
            return False  # another intent's rule only happens to have the words
        return category not in node.symbols and all(style.guide.can_use(category, name) for name in node.categories)

    def with_usual_options(self, phrase: Phrase) -> Phrase:
        """Put in the optional parts that the grammar mostly has beside the phrase's own."""
        parts, used = list[Node](), set().union(*(part.symbols for part in phrase))
        for before, after in itertools.pairwise([None, *phrase, None]):
            followers = self._style.followers.get(before) or Counter()
            options = [
                node
                for node, count in followers.most_common(_PARTS_PER_STRETCH)
                if node and node.is_optional and count > followers[after] and self._style.is_seen(node, after)
                if node.symbols.isdisjoint(used) and self._fits(self._meaning.label, node, set())
            ]
            parts += [*options[:1], *filter(None, [after])]
        first, last = (self._usual_at_edge(edge, used) for edge in (0, -1))
        return (*first * (not parts[0].is_optional), *parts, *last * (not parts[-1].is_optional))

    def _usual_at_edge(self, edge: int, used: set[Symbol]) -> list[Node]:
        """Return the optional part with which a good share of the label's templates begin, or end."""
        lines = self._style.lines[self._meaning.label]
        ends = Counter(line.side.children[edge] for line in lines if line.side.children)
        usual = (node for node, count in ends.most_common(1) if node.is_optional and count >= len(lines) / 3)
        is_spacing = self._style.grammar.matching.is_spacing  # an ending belongs to the part that it is glued to
        usual = (node for node in usual if not any(isinstance(s, Word) and is_spacing(s) for s in node.symbols))
        return [
            node for node in usual if node.symbols.isdisjoint(used) and self._fits(self._meaning.label, node, set())
        ]


def exact_parts(parts: Sequence[Node], rows: Sequence[Sequence[int]]) -> Exact:
    found: Exact = {}
    for place, start, end in rows:
        found.setdefault((start, end), []).append(parts[place])
    return found
