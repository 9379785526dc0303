"""Making up sentences for one template, with the names that its file of tests has."""

import random
from collections.abc import Iterator

from workbench.notations.home_assistant.checks.repository.checkout import Checkout
from workbench.notations.home_assistant.compiling.scopes import Scope, tree_of
from workbench.notations.home_assistant.syntax.documents import Entries, Scalar
from workbench.notations.home_assistant.syntax.templates import (
    Choice,
    ListName,
    Part,
    Permutation,
    RuleName,
    Space,
    Text,
    children,
    is_template,
    list_and_slot,
)

_DEEPEST = 30  # rules inside each other
_USUAL_NUMBERS = (10, 20, 50, 5, 2, 1)


class Sampler:
    def __init__(self, checkout: Checkout, template: Scalar, tests: Entries) -> None:
        block = next(each for each in checkout.language.blocks if template in each.templates)
        self._scope, self._template, self._tests = Scope(checkout.language, block), template, tests
        self._chance, self._wildness = random.Random(0), 0.0

    def texts(self, count: int) -> Iterator[str]:
        """Yield different sentences. The first takes every first alternative, and later ones stray ever further."""
        seen = {""}
        for number in range(count):
            self._wildness = min(number / 10, 1)
            if (text := " ".join(self._text(tree_of(self._template), 0).split())) not in seen:
                seen.add(text)
                yield text

    def _pick(self, count: int) -> int:
        return self._chance.randrange(count) if self._chance.random() < self._wildness else 0

    def _text(self, part: Part, depth: int) -> str:
        if isinstance(part, Text):
            return part.text
        if isinstance(part, RuleName):
            return self._text(self._scope.body(part), depth + 1) if depth < _DEEPEST else ""
        if isinstance(part, ListName):
            return self._value(part, depth)
        if isinstance(part, Choice):
            number = self._pick(len(part.options) + part.is_optional or 1)
            return "".join(self._text(option, depth) for option in part.options[number : number + 1])
        pieces = [self._text(child, depth) for child in children(part)]
        if isinstance(part, Permutation):
            first = self._pick(len(pieces))
            return f" {' '.join(pieces[first:] + pieces[:first])} "
        return " " if isinstance(part, Space) else "".join(pieces)

    def _value(self, part: ListName, depth: int) -> str:
        slot_list, values = self._scope.slot_list(part.name), self._scope.values(part)
        if slot_list and (number := slot_list.number):
            return str(next((each for each in _USUAL_NUMBERS if each in number.whole), number.whole[0]))
        if values:
            values = tuple(each for each in values if each.scalar.place.source == self._tests.place.source) or values
            scalar = values[self._pick(len(values))].scalar
            return self._text(tree_of(scalar), depth + 1) if is_template(scalar.text) else scalar.text
        slot = list_and_slot(part.written)[1]
        known = (group.mapping("slots").get(slot) for group in self._tests.each("tests", Entries))
        return next((each for each in known if isinstance(each, str)), slot)
