"""From a rule's syntax tree to the rules of a grammar: one for each of its outermost alternatives.

Tags, NULL and brackets that only group leave no trace, and an alternative that can never match is left out.
"""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import NamedTuple

from workbench.grammar.patterns import Side
from workbench.grammar.rules import ANY_WORD, Group, Repeat, Rule, Word, helper
from workbench.notations.speech.nodes import (
    Choice,
    Definition,
    Document,
    Item,
    Option,
    Reference,
    Repetition,
    Span,
    Special,
    Token,
)
from workbench.notations.speech.repeats import LargeRepeat, is_small, written_out

VOID = helper("VOID")  # it has no rules
GARBAGE = Repeat(ANY_WORD, "*", is_fixed=True)


class Lowered(NamedTuple):
    """Some elements, and the span of each of their parts, in the order of `Rule.parts`."""

    side: Side
    spans: Sequence[Span]


_NOTHING = Lowered((), ())


class Lowering:
    """One definition as rules. `choices` has the node behind each `tie` in them."""

    def __init__(
        self,
        document: Document,
        definition: Definition,
        lhs: str,
        category_of: Callable[[Reference], str],
        is_srgs: bool,
    ) -> None:
        self.document, self.definition, self.lhs = document, definition, lhs
        self.choices: dict[Hashable, Choice | Repetition] = {}
        self.helper_rules: list[Rule] = []
        self.helper_bodies: dict[str, Item] = {}
        self._category_of, self._is_srgs = category_of, is_srgs
        self._lowered: dict[Item | Option, Lowered | None] = {}
        self._large_texts: Counter[str] = Counter()
        self._lower(definition.body)

    def side(self, node: Item | Option) -> Side | None:
        """Return a node's elements, or None if it can never match."""
        lowered = self._lower(node)
        return None if lowered is None else lowered.side

    def live_options(self, choice: Choice) -> list[Option]:
        """List the alternatives that can match. In JSGF, one of weight 0 cannot."""
        return [each for each in choice.options if self._lower(each) and (self._is_srgs or each.weight != 0)]

    @cached_property
    def top(self) -> Choice:
        """The outermost alternatives, inside any brackets that stand round all of the rule."""
        top = choice = self.definition.body
        while len(options := self.live_options(choice)) == 1:
            items = [item for item in options[0].items if self.side(item)]
            if len(items) != 1 or not isinstance(inner := items[0], Choice):
                break
            choice, top = inner, inner if inner.takes_options else top
        return top

    @cached_property
    def rules(self) -> dict[Option, Rule]:
        options = self.live_options(self.top)
        weights = _weights(options)
        total = math.fsum(weights or ())
        shares = [weight / total for weight in weights] if weights else [None] * len(options)
        return {
            option: self._rule(self.lhs, self._lower(option) or _NOTHING, option, share)
            for option, share in zip(options, shares, strict=True)
        }

    def whole(self) -> Rule:
        """Return the definition as one rule, in which its outermost alternatives are a group."""
        body = self.definition.body
        return self._rule(self.lhs, self._lower(body) or Lowered((VOID,), [(body.start, body.end)]), body)

    def all_rules(self) -> list[Rule]:
        """List its rules and those of its helpers. One that can never match gets a rule that says so."""
        return [*(self.rules.values() or [self.whole()]), *self.helper_rules]

    def _rule(self, lhs: str, lowered: Lowered, node: Item | Option, weight: float | None = None) -> Rule:
        position = self.document.position
        spans = [(node.start, node.end), *lowered.spans]
        positions = tuple(number for span in spans for offset in span for number in position(offset))
        return Rule(lhs, lowered.side, weight, positions[0], source=self.document.file.source, positions=positions)

    def _lower(self, node: Item | Option) -> Lowered | None:
        if node not in self._lowered:
            self._lowered[node] = self._compute(node)
        return self._lowered[node]

    def _compute(self, node: Item | Option) -> Lowered | None:
        span = node.start, node.end
        if isinstance(node, Token):
            return Lowered((Word(node.text),), [span])
        if isinstance(node, Reference):
            return Lowered((self._category_of(node),), [span])
        if isinstance(node, Option):
            parts = list(filter(None, map(self._lower, node.items)))
            if len(parts) < len(node.items):
                return None
            return Lowered(
                tuple(each for part in parts for each in part.side), [s for part in parts for s in part.spans]
            )
        if isinstance(node, Choice):
            return self._choice(node)
        if isinstance(node, Repetition):
            return self._repetition(node)
        if isinstance(node, Special) and node.name != "NULL":
            return {"GARBAGE": Lowered((GARBAGE,), [span, span]), "JUNK": Lowered((ANY_WORD,), [span])}.get(node.name)
        return _NOTHING

    def _choice(self, choice: Choice) -> Lowered | None:
        options = self.live_options(choice)
        if len(options) < 2:
            return self._lower(options[0]) if options else None
        parts, spans = [self._lower(option) or _NOTHING for option in options], [(choice.start, choice.end)]
        for option, part in zip(options, parts, strict=True):
            spans += [(option.start, option.end), *part.spans]
        return Lowered((Group(tuple(part.side for part in parts), _weights(options), tie=self._tie(choice)),), spans)

    def _repetition(self, node: Repetition) -> Lowered | None:
        body, span = self._lower(node.body) if node.most != 0 else _NOTHING, (node.start, node.end)
        if body is None or not body.side:
            return None if body is None and node.least else _NOTHING
        if not is_small(node.least, node.most, len(body.spans)):
            return Lowered((self._large(node, body),), [span])
        side = written_out(body.side, node.least, node.most, node.probability, self._tie(node), not self._is_srgs)
        is_single = len(side) == 1 and node.least != node.most and (node.most or 1) == 1
        if is_single:
            brackets = [(node.body.start, node.body.end)] * (2 * (len(body.side) > 1))
            return Lowered(side, [span, *brackets, *body.spans])
        return Lowered(side, [span for path, _ in Rule("", side).parts() if path])

    def _large(self, node: Repetition, body: Lowered) -> str:
        text, line = self.document.file.text[node.start : node.end], self.document.position(node.start)[0]
        self._large_texts[text] += 1
        large = LargeRepeat(f"{self.lhs} {self._large_texts[text]}", text, node.least, node.most, node.probability)
        source = self.document.file.source
        self.helper_rules += [Rule(r.lhs, r.rhs, r.weight, line, source=source, is_fixed=True) for r in large.rules]
        self.helper_rules.append(self._rule(large.body, body, node.body))
        self.helper_bodies[large.body] = node.body
        return large.category

    def _tie(self, node: Choice | Repetition) -> Hashable:
        """Copies of one choice share the one place where its probabilities are written."""
        tie = self.lhs, len(self.choices)
        self.choices[tie] = node
        return tie


def _weights(options: Sequence[Option]) -> tuple[float, ...] | None:
    """An alternative without a weight has the weight 1."""
    weights = tuple(1.0 if option.weight is None else option.weight for option in options)
    return weights if any(option.weight is not None for option in options) and any(weights) else None
