"""The number of a grammar's derivations, exactly."""

import math
import weakref
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from workbench.evaluation.derivations import DerivationGraph, Part, context_free_graph
from workbench.evaluation.feature_derivations import feature_graph
from workbench.execution.pauses import take_apart, with_pauses
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule, shown_name
from workbench.problems import counted

DEFAULT_LENGTH = 10  # words, where there is no longest sentence
_MOST_BITS = 10_000  # of a total; a grammar with more is counted up to a length

Count = int | float  # the only float is infinity


@dataclass(frozen=True, eq=False, repr=False)
class Counts:
    """How many derivations a grammar has: in `total`, and for each label, category and rule.

    They are those of at most `max_length` words, unless that is None. `by_length` then has the total for each number
    of words, from 0. A count is `math.inf` where a cycle takes no words,
    or where an unreachable category has no longest phrase.
    """

    grammar: Grammar
    total: Count
    max_length: int | None
    by_length: tuple[Count, ...]
    labels: Mapping[str, Count]
    categories: Mapping[str, Count]
    rules: Mapping[Rule, Count]
    is_cut_short: bool = False  # whether features made too many categories to count as far as was wanted
    has_overflow: bool = False  # whether some count is `math.inf` only because it has thousands of digits
    are_phrasings: bool = False

    @cached_property
    def phrasings(self) -> "Counts | None":
        """The same with each list or range of a slot as one word, as Home Assistant counts. None without slots."""
        if self.are_phrasings or not self.grammar.matching.has_slots:
            return None
        return Counts(self.grammar, *_count(self.grammar, self.max_length, True), True)  # type: ignore[arg-type, call-arg]

    @property
    def unit(self) -> str:
        return ("phrasings" if self.are_phrasings else "derivations") + (
            "" if self.max_length is None else f" of up to {counted(self.max_length, 'word')}"
        )

    def largest_rules(self) -> list[tuple[Rule, Count]]:
        """The rules with their counts, the largest first, without those that only name a label."""
        start = self.grammar.start
        rules = (
            (rule, count)
            for rule, count in self.rules.items()
            if shown_name(rule.lhs)
            and not is_one_word(self, rule.lhs)
            and not (rule.lhs == start and len(rule.rhs) == 1 and isinstance(rule.rhs[0], str))
        )
        return sorted(rules, key=lambda pair: pair[1], reverse=True)

    def __str__(self) -> str:
        if self.has_overflow and self.total == math.inf:
            return f"too many {self.unit} to count: the number has thousands of digits"
        text = "1 " + self.unit.replace("s", "", 1) if self.total == 1 else f"{count_text(self.total)} {self.unit}"
        return text + " (beyond that, its features make too many categories to count)" * self.is_cut_short

    def __repr__(self) -> str:
        return f"<Counts: {self}>"


def count_text(count: Count, longest: int = 24) -> str:
    """Write a count, with an exponent if it has more than `longest` digits."""
    return "infinitely many" if count == math.inf else f"{count:,}" if count < 10**longest else f"{Decimal(count):.2e}"


def share_of(count: Count, total: Count) -> float | None:
    return count / total if 0 < total < math.inf and count <= total else None


_known: "weakref.WeakKeyDictionary[Grammar, dict[int | None, tuple[object, ...]]]" = weakref.WeakKeyDictionary()


def count(grammar: Grammar, max_length: int | None = None) -> Counts:
    """Count the derivations of at most `max_length` words. By default that is all or, if they are endless, 10.

    A sentence has as many as it has parses. A wildcard counts as one word, and a range as its numbers. For a feature
    grammar with too many categories to list, `max_length` of the result is as far as the count got.
    What is built into the user's program is not counted.
    """
    if max_length is not None and max_length < 0:
        raise ValueError("the length cannot be negative")
    grammar = grammar.own
    known = _known.setdefault(grammar, {})
    if max_length not in known:
        known[max_length] = _count(grammar, max_length)
    return Counts(grammar, *known[max_length])  # type: ignore[arg-type]


def is_one_word(counts: Counts, category: str) -> bool:
    """Whether a category is a list that these counts take as one word."""
    return counts.are_phrasings and counts.grammar.matching.has_cost(category)


def totals_text(counts: Counts) -> str:
    return f"{counts.phrasings}, and {counts}" if counts.phrasings else str(counts)


def count_change(old: Grammar, new: Grammar) -> tuple[Counts, Counts]:
    """Count two grammars up to the same length."""
    both = count(old), count(new)
    length = min((each.max_length for each in both if each.max_length is not None), default=None)
    before, after = (each if each.max_length == length else count(each.grammar, length) for each in both)
    return before, after


def change_text(before: Counts, after: Counts) -> str:
    old, new = before.total, after.total
    if (before.is_cut_short or after.is_cut_short) and not (old or new):
        return "the features make too many categories to count"
    if old == new:
        return f"{after}, as before"
    text = f"{count_text(old, 15)} → {count_text(new, 15)} {after.unit}"
    if not old or math.inf in (old, new):
        return text
    ratio = Decimal(new) / Decimal(old)
    if abs(ratio - 1) < Decimal("0.001"):
        return f"{text} ({'+' if new > old else '−'}{count_text(abs(new - old), 9)})"
    return f"{text} (×{ratio:.3g})" if ratio >= 10 else f"{text} ({ratio - 1:+.1%})".replace("(-", "(−")


def counts_by_node(graph: DerivationGraph, longest: int) -> tuple[int | None, list[dict[int, float]]]:
    """Roughly count each node's derivations by length, up to the length that is returned too.

    If they are finite in number, that length is None, and all are counted under the length 0.
    """
    equations = _Equations(graph)
    totals = equations.totals() if graph.complete_up_to is None else []
    if totals and totals[graph.root] is not _ENDLESS:
        return None, [{0: float(min(total, 10**150))} if total else {} for total in totals]
    longest = max(longest, graph.shortest[graph.root][0] if graph.root in graph.shortest else 0)
    return longest, [{n: float(min(each, 10**150)) for n, each in own.items()} for own in equations.series(longest)]


def _count(grammar: Grammar, max_length: int | None, as_phrasings: bool = False) -> tuple[object, ...]:
    graph = feature_graph(grammar) if grammar.has_features else context_free_graph(grammar, for_counting=True)
    if as_phrasings:
        graph.take_lists_as_words()
    equations = _Equations(graph)
    values = equations.totals() if max_length is None and graph.complete_up_to is None else []
    by_length, is_cut_short = tuple[Count, ...](), False
    if not values or values[graph.root] is _ENDLESS:
        least = graph.shortest[graph.root][0] if graph.root in graph.shortest else 0
        max_length = max(DEFAULT_LENGTH, least) if max_length is None else max_length
        if is_cut_short := graph.complete_up_to is not None and graph.complete_up_to < max_length:
            max_length = max(graph.complete_up_to or 0, 0)
        series = equations.series(max_length)
        values = [sum(each.values()) for each in series]
        by_length = tuple(_plain(series[graph.root].get(length, 0)) for length in range(max_length + 1))
    labels = {name: _plain(values[node]) for name, node in graph.labels.items()}
    fields = (
        _plain(values[graph.root]),
        max_length,
        by_length,
        dict(sorted(labels.items(), key=lambda pair: pair[1], reverse=True)),
        {name: _plain(values[node]) for name, node in graph.categories.items()},
        {grammar.rules[number]: _plain(values[node]) for number, node in graph.rules.items()},
        is_cut_short,
        equations.has_overflow,
    )
    take_apart(graph, equations)
    return fields


class _Endless(int):
    """Infinity, in sums and products with integers too large for a float."""

    def __add__(self, other: int) -> int:
        return self

    def __mul__(self, other: int) -> int:
        return self if other else 0

    __radd__, __rmul__ = __add__, __mul__


_ENDLESS = _Endless(1)
_Series = dict[int, int]  # counts by number of words, without zeros


def _plain(value: int) -> Count:
    return math.inf if value is _ENDLESS else value


class _Equations:
    """Each node's count as a constant plus products of one or two other nodes' counts."""

    def __init__(self, graph: DerivationGraph) -> None:
        self._graph = graph
        self._constants: list[_Series] = [{} for _ in graph.options]
        self._products: list[list[tuple[int, ...]]] = [[] for _ in graph.options]
        self._shared: dict[object, int] = {}
        self.has_overflow = False
        self._nullable = {node for node, (length, _) in graph.shortest.items() if not length}
        for node, options in enumerate(with_pauses(graph.live)):
            for parts, _ in options:
                self._add_option(node, parts)

    def _add_option(self, node: int, parts: tuple[Part, ...]) -> None:
        graph, factors, length, size = self._graph, [], 0, 1
        for part in parts:
            if part in graph.units:
                length += 1
            elif isinstance(part, int):
                factors.append(part)
            else:
                length, size = length + graph.length(part), size * graph.grammar.matching.size(part)
        if not factors:
            self._constants[node][length] = self._constants[node].get(length, 0) + size
            return
        if (length, size) != (0, 1):
            factors.append(self._shared_node(("words", length, size), {length: size}, [], not length))
        while len(factors) > 2:
            pair = factors[0], factors[1]
            factors[:2] = [self._shared_node(pair, {}, [pair], self._nullable.issuperset(pair))]
        self._products[node].append(tuple(factors))

    def _shared_node(self, key: object, constant: _Series, products: list[tuple[int, ...]], is_nullable: bool) -> int:
        if key not in self._shared:
            self._shared[key] = len(self._constants)
            self._nullable.update([len(self._constants)] * is_nullable)
            self._constants.append(constant)
            self._products.append(products)
        return self._shared[key]

    def totals(self) -> list[int]:
        """Each node's derivations of any length."""
        values: list[int] = [_ENDLESS] * len(self._products)
        for node in with_pauses(self._acyclic()):
            products = (math.prod(values[factor] for factor in factors) for factors in self._products[node])
            total = sum(products, sum(self._constants[node].values()))
            values[node] = total if total.bit_length() < _MOST_BITS else _ENDLESS
        return values

    def _acyclic(self) -> list[int]:
        """The nodes that reach no cycle, each after its factors."""
        return _sorted({node: {f for each in products for f in each} for node, products in enumerate(self._products)})

    def series(self, longest: int) -> list[_Series]:
        """Each node's derivations by their number of words. On or above a cycle, they are found length by length."""
        values = [{n: count for n, count in constant.items() if n <= longest} for constant in self._constants]
        for node in with_pauses(finished := self._acyclic()):
            own = values[node]
            for first, *second in self._products[node]:
                for n, one in values[first].items():
                    for m, other in values[second[0]].items() if second else [(0, 1)]:
                        if n + m <= longest:
                            own[n + m] = self._bounded(own.get(n + m, 0) + one * other)
        groups = self._in_order_of_one_length(set(range(len(values))).difference(finished))
        for length in range(longest + 1):
            for members, is_cycle in with_pauses(groups):
                found = [self._at(node, length, values) for node in members]
                for node, total in zip(members, found, strict=True):
                    if total := _ENDLESS if is_cycle and any(found) else total:
                        values[node][length] = self._bounded(total)
        return values

    def _bounded(self, count: int) -> int:
        """Nested optional parts square a count at each level, which no memory holds for long."""
        if count.bit_length() < _MOST_BITS:
            return count
        self.has_overflow = True
        return _ENDLESS

    def _at(self, node: int, length: int, values: list[_Series]) -> int:
        total = values[node].get(length, 0)
        for factors in self._products[node]:
            if len(factors) == 1:
                total += values[factors[0]].get(length, 0)
            else:
                second = values[factors[1]]
                total += sum(
                    [one * second[length - n] for n, one in values[factors[0]].items() if length - n in second]
                )
        return total

    def _in_order_of_one_length(self, nodes: set[int]) -> list[tuple[list[int], bool]]:
        """Sort nodes after those that can hold all their words. Nodes that can so hold each other form a cycle."""
        needs = {node: nodes.intersection(self._whole_factors(node)) for node in nodes}
        order = _sorted(needs)
        rest = nodes.difference(order)
        import networkx as nx  # it is slow to load, and every command comes past this module

        components = nx.condensation(nx.DiGraph([(node, needed) for node in rest for needed in needs[node] & rest]))
        groups = [list(components.nodes[each]["members"]) for each in nx.topological_sort(components)][::-1]
        return [([node], False) for node in order] + [(group, bool(needs[group[0]] & set(group))) for group in groups]

    def _whole_factors(self, node: int) -> Iterable[int]:
        for factors in self._products[node]:
            yield from (
                f for f, other in zip(factors, factors[::-1], strict=True) if not factors[1:] or other in self._nullable
            )


def _sorted(needs: Mapping[int, set[int]]) -> list[int]:
    """Sort nodes after all that they need. Those on or above a cycle are left out."""
    users: dict[int, list[int]] = {}
    for node, needed in needs.items():
        for each in needed:
            users.setdefault(each, []).append(node)
    waiting = {node: len(needed) for node, needed in needs.items()}
    order = [node for node, left in waiting.items() if not left]
    for node in order:
        for user in users.get(node, ()):
            waiting[user] -= 1
            if not waiting[user]:
                order.append(user)
    return order
