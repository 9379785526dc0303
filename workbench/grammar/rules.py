"""Rules and their parts. A category is its name, a plain string.

`str` of each gives the form in which the workbench shows it. Files are read and written by `notations`.
"""

import operator
import re
from collections import deque
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from itertools import cycle
from typing import NamedTuple

from workbench.execution.pauses import pause_if_needed
from workbench.grammar.features.structures import Features


@dataclass(frozen=True, slots=True)
class Word:
    """A terminal. Text with spaces stands for several tokens."""

    text: str

    def __str__(self) -> str:
        if "'" not in self.text:
            return f"'{self.text}'"
        if '"' not in self.text:
            return f'"{self.text}"'
        # With the other kind of quote first inside, the reader knows that the word has escapes.
        quote = "'" if self.text.index('"') < self.text.index("'") else '"'
        return quote + self.text.replace("\\", "\\\\").replace(quote, "\\" + quote) + quote


@dataclass(frozen=True, slots=True)
class WordClass(Word):
    """A terminal that stands for many words, which the grammar's scanner finds. `text` only names it."""

    def __str__(self) -> str:
        return self.text


ANY_WORD = WordClass("…")  # any one token; repeat it for a wildcard

_TAG = "\x1f"  # white space to every reader, so no file can have it in a name


def is_plain_name(name: str) -> bool:
    """Whether a new category can have a name in any notation: letters, digits and _, with no digit first."""
    return re.fullmatch(r"[^\W\d]\w*", name) is not None


def variant(category: str, tag: str) -> str:
    """Name a category that is shown as `category`, and has rules of its own."""
    return f"{category}{_TAG}{tag}"


def helper(tag: str) -> str:
    """Name a category that is never shown: in a tree, its daughters stand in its place."""
    return variant("", tag)


def shown_name(category: str) -> str:
    """Return the name by which a person knows a category. A helper's is empty."""
    return category.partition(_TAG)[0]


@dataclass(frozen=True, slots=True)
class Repeat:
    """`body?`, `body*` or `body+`. `probability` is that of taking the body (once more); unset, one half.

    Training gives choices with the same `tie` the same probabilities, and leaves one alone that `is_fixed`.
    """

    body: "Element"
    operator: str
    probability: float | None = field(default=None, compare=False)
    tie: Hashable = field(default=None, compare=False, kw_only=True, repr=False)
    is_fixed: bool = field(default=False, compare=False, kw_only=True, repr=False)

    def __str__(self) -> str:
        body = f"({self.body})" if isinstance(self.body, Repeat) else str(self.body)
        return body + self.operator + ("" if self.probability is None else f"{{{plain_decimal(self.probability)}}}")


@dataclass(frozen=True, slots=True)
class Group:
    """`(a b | c)`. Alternatives without `weights` are equally likely. `tie` is as for `Repeat`."""

    alternatives: tuple[tuple["Element", ...], ...]
    weights: tuple[float, ...] | None = field(default=None, compare=False)
    tie: Hashable = field(default=None, compare=False, kw_only=True, repr=False)

    def __str__(self) -> str:
        weights = self.weights or (None,) * len(self.alternatives)
        texts = (
            " ".join(map(str, elements)) + _brackets(weight)
            for elements, weight in zip(self.alternatives, weights, strict=True)
        )
        return f"({' | '.join(texts)})"


Symbol = str | Word
Element = str | Word | Repeat | Group
Part = Element | tuple[Element, ...]  # a tuple is a right side, or an alternative of a group
Path = tuple[int, ...]  # from a right side down to a part, by the index of each child on the way


def children_of(part: Part) -> tuple[Part, ...]:
    if isinstance(part, Repeat):
        return (part.body,)
    return part.alternatives if isinstance(part, Group) else part if isinstance(part, tuple) else ()


class Place(NamedTuple):
    """A stretch of a file. Lines count from 1 and columns from 0, and the end is excluded."""

    source: str
    line: int
    column: int
    end_line: int
    end_column: int

    @property
    def start(self) -> "Place":
        """The empty place at its start."""
        return Place(self.source, self.line, self.column, self.line, self.column)

    @property
    def end(self) -> "Place":
        """The empty place at its end."""
        return Place(self.source, self.end_line, self.end_column, self.end_line, self.end_column)


_PATTERN_TYPES = frozenset({Repeat, Group})
_RULES_AT_ONCE = 1000


@dataclass(frozen=True, slots=True)
class Rule:
    """`lhs -> rhs`, with its weight as written. Rules are equal when their two sides are.

    The sides hold bare names. `features`, if the rule has any, holds those of each of its `categories`.
    A rule that was read has its file as `source`, its `line`, and opaque `positions` from which `places` come.
    `origin` is whatever else its notation wants to remember of it.
    If it `is_fixed`, its file has no place for a weight, so training leaves its category's probabilities alone.
    """

    lhs: str
    rhs: tuple[Element, ...]
    weight: float | None = field(default=None, compare=False)
    line: int = field(default=0, compare=False)
    features: Features | None = None
    source: str = field(default="", compare=False, kw_only=True)
    # Four numbers for each of `parts`, in one flat tuple, since a lexicon has very many rules.
    positions: tuple[int, ...] = field(default=(), compare=False, kw_only=True, repr=False)
    origin: object = field(default=None, compare=False, kw_only=True, repr=False)
    is_fixed: bool = field(default=False, compare=False, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        if self.features is not None and self.features.is_blank:
            object.__setattr__(self, "features", None)

    @property
    def categories(self) -> list[str]:
        """The mother, then every category on the right."""
        return [self.lhs, *(symbol for symbol in self.symbols() if isinstance(symbol, str))]

    @property
    def all_features(self) -> Features:
        """`features`, or a blank structure for each category."""
        return self.features or Features.blank(len(self.categories))

    @property
    def skeleton(self) -> "Rule":
        """The rule without its features."""
        return self if self.features is None else replace(self, features=None)

    @property
    def word(self) -> str | None:
        """The word that a lexical entry introduces; None for any other rule."""
        if len(self.rhs) == 1 and isinstance(self.rhs[0], Word) and not isinstance(self.rhs[0], WordClass):
            return self.rhs[0].text
        return None

    @property
    def is_pattern(self) -> bool:
        """Whether the rule uses `? * + ( )`."""
        return not _PATTERN_TYPES.isdisjoint(map(type, self.rhs))

    def symbols(self) -> Iterator[Symbol]:
        """Every category and word on the right, in the order written."""
        pending = list(reversed(self.rhs))
        while pending:
            element = pending.pop()
            if isinstance(element, Repeat):
                pending.append(element.body)
            elif isinstance(element, Group):
                pending.extend(part for parts in reversed(element.alternatives) for part in reversed(parts))
            else:
                yield element

    def parts(self) -> Iterator[tuple[Path, Part]]:
        """Yield the right side and every part of it with its path, outer before inner, left to right."""
        pending: list[tuple[Path, Part]] = [((), self.rhs)]
        while pending:
            path, part = pending.pop()
            yield path, part
            pending += reversed([((*path, index), child) for index, child in enumerate(children_of(part))])

    def places(self) -> dict[Path, Place]:
        """Return where each of `parts` stands in its file. It is empty for a rule that was not read from one."""
        extents = (self.positions[first : first + 4] for first in range(0, len(self.positions), 4))
        return {path: Place(self.source, *extent) for (path, _), extent in zip(self.parts(), extents, strict=False)}

    def notation(self, arrow: str = "->") -> str:
        """The rule without its weight."""
        if self.features is None:
            text = " ".join([self.lhs, arrow, *map(str, self.rhs)])
            if _TAG not in text:
                return text
            names = (shown_name(category) or ANY_WORD.text for category in self.categories)
            return " ".join([next(names), arrow, *map(str, renamed(self.rhs, names))])
        texts = iter(self.features.spelt(self.categories))
        return " ".join([next(texts), arrow, *map(str, renamed(self.rhs, texts))])

    def __str__(self) -> str:
        return self.notation() + _brackets(self.weight)


def moved(rules: Sequence[Rule], lines: int) -> Sequence[Rule]:
    """Return some rules as they stand so many lines further down their file."""
    if not lines:
        return rules
    copies = list[Rule]()
    # Field by field, which takes half the time of making each rule: a lexicon has very many.
    for first in range(0, len(rules), _RULES_AT_ONCE):
        pause_if_needed()
        old = rules[first : first + _RULES_AT_ONCE]
        new = [object.__new__(Rule) for _ in old]
        columns: dict[str, Iterable[object]] = {f.name: map(operator.attrgetter(f.name), old) for f in fields(Rule)}
        columns["line"] = [rule.line + lines for rule in old]
        columns["positions"] = [_moved_positions(rule.positions, lines) for rule in old]
        for name, values in columns.items():
            deque(map(getattr(Rule, name).__set__, new, values), maxlen=0)
        copies += new
    return copies


def _moved_positions(positions: tuple[int, ...], lines: int) -> tuple[int, ...]:
    if len(positions) == 8 and positions[0] == positions[2]:  # an entry on one line, as nearly all are
        line = positions[0] + lines
        return line, positions[1], line, positions[3], line, positions[5], line, positions[7]
    return tuple(map(operator.add, positions, cycle((lines, 0))))


def renamed(elements: Iterable[Element], names: Iterator[str]) -> tuple[Element, ...]:
    """The elements with the next of `names` in place of each category."""
    result: list[Element] = []
    for element in elements:
        if isinstance(element, Repeat):
            element = replace(element, body=renamed([element.body], names)[0])
        elif isinstance(element, Group):
            element = replace(element, alternatives=tuple(renamed(option, names) for option in element.alternatives))
        result.append(next(names) if isinstance(element, str) else element)
    return tuple(result)


def shown_side(elements: Iterable[Element]) -> str:
    """Write some elements as a rule shows them."""
    return Rule("S", tuple(elements)).notation().removeprefix("S ->").lstrip()


def plain_decimal(number: float) -> str:
    """The shortest exact spelling without an exponent, which NLTK would reject."""
    return format(Decimal(repr(float(number))), "f")


def _brackets(weight: float | None) -> str:
    return "" if weight is None else f" [{plain_decimal(weight)}]"
