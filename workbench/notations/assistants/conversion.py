"""Converting: an assistant's grammar as plain rules, and any grammar as intents with templates."""

import contextlib
import itertools
import re
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import replace

from workbench.files.text import TextFile
from workbench.grammar.grammar import Grammar
from workbench.grammar.patterns import Side
from workbench.grammar.rules import (
    ANY_WORD,
    Element,
    Group,
    Repeat,
    Rule,
    Symbol,
    Word,
    WordClass,
    shown_name,
    shown_side,
    variant,
)
from workbench.notations.assistants.lines import Line, LineWriter
from workbench.notations.assistants.matching import Number, Shape, number_words
from workbench.notations.assistants.templates import ANY_WORDS
from workbench.notations.portable import (
    Unwritable,
    as_element,
    new_names,
    normal_form,
    ways_through,
    with_names,
    with_symbols,
    without_features,
    without_recursion,
    without_symbols,
)
from workbench.notations.speech.spelling import Speller
from workbench.problems import counted, refusal

_MOST_NUMBERS, _MOST_REPEATS, _MOST_PARTS = 1001, 3, 200_000
_SLOT = variant("", "{")  # in the name of a category that was a slot, as Home Assistant's lists have it too


def plain_grammar(grammar: Grammar, losses: list[str], *, keeps_numbers: bool = False) -> Grammar:
    """Return an assistant's grammar without signs in its names, and without its own classes of words.

    Another assistant has a way to write ranges, and so `keeps_numbers`.
    """
    lost = dict[str, None]()

    def plain(symbol: Symbol) -> Side:
        if isinstance(symbol, Number):
            return (symbol,) if keeps_numbers else _written_out(symbol, lost)
        if isinstance(symbol, Shape):
            lost[f"the form of {symbol.text}, which now takes any words"] = None
            return ANY_WORDS
        return (_bare_name(symbol) if isinstance(symbol, str) else symbol,)

    # Beside a range, a shape stands for the larger numbers.
    ranges = {rule.lhs for rule in grammar.rules if rule.is_fixed and isinstance(rule.rhs[0], Number)}
    larger = [rule for name in sorted(ranges) for rule in grammar.rules_for(name) if isinstance(rule.rhs[0], Shape)]
    losses += [
        f"the numbers of {shown_name(rule.lhs)} from {_MOST_NUMBERS:,} up" for rule in larger if not keeps_numbers
    ]
    kept = (rule for rule in grammar.rules if rule not in larger)
    rules = [Rule(_bare_name(rule.lhs), with_symbols(rule.rhs, plain), rule.weight) for rule in kept]
    losses += lost
    return Grammar(rules, grammar.start, source=grammar.source)


def _written_out(numbers: Number, lost: dict[str, None]) -> Side:
    """Return a range as alternatives, in digits and in words."""
    first = replace(numbers, whole=numbers.whole[:_MOST_NUMBERS])
    lost[f"the range {numbers.text}, whose numbers are now written out"] = None
    lost.update({f"all but {_MOST_NUMBERS:,} numbers of {numbers.text}": None} if first != numbers else {})
    texts = [*map(str, first.whole), *number_words(first)]
    return (Group(tuple(tuple(map(Word, text.split())) for text in texts)),)


def _bare_name(category: str) -> str:
    """Drop the signs round a name. The old one stays as a tag, which keeps names apart and tells a slot."""
    name = shown_name(category)
    if not name or re.fullmatch(r"[^\W\d][^<>{}$*]*", name):
        return category
    name = name.rpartition(".")[2] if name.startswith("<") else name
    slot = re.search(r"\{(\w+)", name)
    bare = slot[1] if slot else re.sub(r"\W+", "_", name.replace("..", "_to_")).strip("_")
    return variant(bare if bare[:1].isalpha() else f"any_{bare}".strip("_"), "{" * bool(slot) + category)


def template_text(side: Side, reference: Callable[[str], str], bar: str = " | ", has_squares: bool = True) -> str:
    """Spell a right side by itself. Raises Unwritable."""
    named = with_symbols(normal_form(side), lambda each: (Word(reference(each)) if isinstance(each, str) else each,))
    return LineWriter(Line(TextFile("", "")), bar, has_squares).items(Speller(False).items(named))


def rough_text(side: Side) -> str:
    """Show a right side that no file has."""
    with contextlib.suppress(Unwritable):
        return template_text(side, shown_name)
    return shown_side(side)


class Outline:
    """A grammar as intents with templates, which have neither recursion nor repeats. It adds to `losses`.

    `slots` has the name of each category that was a slot.
    """

    def __init__(self, grammar: Grammar, losses: list[str]) -> None:
        grammar = without_features(grammar, losses)
        losses += ["the probabilities"] * grammar.is_weighted
        names = new_names(grammar.categories, lambda name: re.sub(r"\W", "_", name), losses)
        self.slots = {names[category]: shown_name(category) for category in names if _SLOT in category}
        self.losses, self._grammar = losses, with_names(grammar, names)
        self.intents: list[str] = []
        self.sides: dict[str, list[Side]] = {}  # each category after those that it uses

    def restrict(self, word: re.Pattern[str], *, has_wildcards: bool) -> None:
        """Fill `intents` and `sides`, without what needs a word of another form. Raises InputError if that is all."""
        grammar = self._grammar
        odd = {Word(text) for text in grammar.words if not all(map(word.fullmatch, text.split()))}
        if odd:
            self.losses.append(
                f"what needs {counted(len(odd), 'word')} with special signs, such as {min(map(str, odd))}"
            )
        if not has_wildcards and any(ANY_WORD in rule.symbols() for rule in grammar.phrasal_rules):
            self.losses.append("the wildcards: what needs one to take a word no longer matches")
            odd.add(ANY_WORD)
        kept = ((rule.lhs, without_symbols(rule.rhs, odd.__contains__)) for rule in grammar.rules)
        rules = [Rule(name, self._bounded(side)) for name, side in kept if side is not None]
        self.sides = without_recursion(grammar.with_rules(rules), self.losses)
        if not (choices := self.sides.get(grammar.start)):
            raise refusal(grammar.source, "none of the grammar's sentences can be written as a template")
        labels = [side[0] for side in choices if len(side) == 1 and isinstance(side[0], str)]
        self.intents = labels if len(labels) == len(choices) else [grammar.start]

    def _bounded(self, side: Side) -> Side:
        return normal_form(tuple(each for element in side for each in self._copies(element)))

    def _copies(self, element: Element) -> Side:
        if isinstance(element, Group):
            return (Group(tuple(map(self._bounded, element.alternatives))),)
        if isinstance(element, WordClass) or not isinstance(element, Repeat | Word):
            return (element,)
        if isinstance(element, Word):
            return tuple(map(Word, element.text.split()))
        body = self._bounded((element.body,))
        optional = Repeat(as_element(body), "?")
        is_bounded = element.operator == "?" or element.body == ANY_WORD  # a wildcard takes any number of words
        if not is_bounded and (loss := f"repeats of more than {_MOST_REPEATS} times") not in self.losses:
            self.losses.append(loss)
        return (
            *(body if element.operator == "+" else [optional]),
            *[optional] * (_MOST_REPEATS - 1) * (not is_bounded),
        )

    def open_numbers(self) -> set[str]:
        """Make wildcards of the slots that take only numbers, and return those. Other ranges are written out."""
        numeric, lost = set[str](), dict[str, None]()
        for name, sides in self.sides.items():
            if all(len(side) == 1 and (isinstance(side[0], Number) or side[0] in numeric) for side in sides):
                numeric.add(name)
        slots = numeric.intersection(self.slots)
        self.sides |= {name: [(ANY_WORD,)] for name in slots}

        def plain(symbol: Symbol) -> Side:
            return _written_out(symbol, lost) if isinstance(symbol, Number) else (symbol,)

        used = set(self.intents)
        for name in (name for name in reversed(list(self.sides)) if name in used):
            self.sides[name] = [with_symbols(side, plain) for side in self.sides[name]]
            used.update(*(Rule(name, side).categories for side in self.sides[name]))
        self.losses += lost
        return slots

    def slot_names(
        self, sides: Sequence[Side], kind: Callable[[str], object], spell: Callable[[str], str] = str
    ) -> dict[str, str]:
        """Name the slots of one intent. Two share a name unless a sentence has both, or their `kind` differs."""
        names, met = dict[str, str](), {pair for side in sides for pair in _pairs_in(side)}

        def clash(one: str, other: str) -> bool:
            return (self.slots[one], kind(one)) != (self.slots[other], kind(other)) or frozenset([one, other]) in met

        for slot in dict.fromkeys(name for side in sides for name in Rule("", side).categories[1:]):
            old, taken = self.slots[slot], {name for other, name in names.items() if clash(slot, other)}
            wishes = (spell(f"{old}_{number}" if number > 1 else old) for number in itertools.count(1))
            names[slot] = new = next(wish for wish in wishes if wish not in taken)
            if new != old and (loss := f"a slot's name: {old} is now {new}") not in self.losses:
                self.losses.append(loss)
        return names

    def inlined(self, kept: Container[str]) -> dict[str, list[Side]]:
        """Return `sides` with the rules of all other categories than some in their places. Raises InputError."""
        sides, sizes = dict[str, list[Side]](), dict[Symbol, int]()

        def inline(symbol: Symbol) -> Side:
            is_inlined = isinstance(symbol, str) and symbol not in kept
            return (Group(tuple(sides[str(symbol)])),) if is_inlined else (symbol,)

        for name, own in self.sides.items():
            size = sum(sizes.get(symbol, 1) for side in own for symbol in Rule(name, side).symbols())
            self.check_size(size)
            sides[name] = [normal_form(with_symbols(side, inline)) for side in own]
            sizes[name] = 1 if name in kept else size
        return sides

    def ways(self, sides: Sequence[Side]) -> list[Side]:
        """List the sequences without patterns that some right sides stand for. Raises InputError."""
        found = list(itertools.islice((way for side in sides for way in ways_through(side)), _MOST_PARTS // 10 + 1))
        self.check_size(10 * len(found))
        return list(dict.fromkeys(filter(None, found)))

    def check_size(self, parts: int) -> None:
        if parts > _MOST_PARTS:
            raise refusal(self._grammar.source, "that notation has no rules, and written out the grammar is too large")

    def wild_slots(self) -> set[str]:
        """Return the slots that take any words."""
        wild = set[str]()
        for name, sides in self.sides.items():
            if any(side == (ANY_WORD,) or (len(side) == 1 and side[0] in wild) for side in sides):
                wild.add(name)
        return wild.intersection(self.slots)


def _pairs_in(side: Side) -> Iterator[frozenset[str]]:
    """Yield the pairs of categories that one way through a right side can have."""
    for one, other in itertools.combinations([set(Rule("", (each,)).categories[1:]) for each in side], 2):
        yield from map(frozenset, itertools.product(one, other))
    for each in side:
        inner = each.alternatives if isinstance(each, Group) else [(each.body,)] if isinstance(each, Repeat) else []
        yield from (pair for option in inner for pair in _pairs_in(option))
