"""Rules and their parts. A category is its name, a plain string."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal

from workbench.grammar.features import Features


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
class Repeat:
    """`body?`, `body*` or `body+`. `probability` is that of taking the body (once more); unset, one half."""

    body: "Element"
    operator: str
    probability: float | None = field(default=None, compare=False)

    def __str__(self) -> str:
        body = f"({self.body})" if isinstance(self.body, Repeat) else str(self.body)
        return body + self.operator + ("" if self.probability is None else f"{{{plain_decimal(self.probability)}}}")


@dataclass(frozen=True, slots=True)
class Group:
    """`(a b | c)`. Alternatives without `weights` are equally likely."""

    alternatives: tuple[tuple["Element", ...], ...]
    weights: tuple[float, ...] | None = field(default=None, compare=False)

    def __str__(self) -> str:
        weights = self.weights or (None,) * len(self.alternatives)
        texts = (
            " ".join(map(str, elements)) + _brackets(weight)
            for elements, weight in zip(self.alternatives, weights, strict=True)
        )
        return f"({' | '.join(texts)})"


Symbol = str | Word
Element = str | Word | Repeat | Group


_PATTERN_TYPES = frozenset({Repeat, Group})


@dataclass(frozen=True, slots=True)
class Rule:
    """`lhs -> rhs`, with its weight as written. Rules are equal when their two sides are.

    The sides hold bare names. `features`, if the rule has any, holds those of each of its `categories`.
    """

    lhs: str
    rhs: tuple[Element, ...]
    weight: float | None = field(default=None, compare=False)
    line: int = field(default=0, compare=False)
    features: Features | None = None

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
        return self if self.features is None else Rule(self.lhs, self.rhs, self.weight, self.line)

    @property
    def word(self) -> str | None:
        """The word that a lexical entry introduces; None for any other rule."""
        if len(self.rhs) == 1 and isinstance(self.rhs[0], Word):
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

    def notation(self, arrow: str = "->") -> str:
        """The rule without its weight."""
        if self.features is None:
            return " ".join([self.lhs, arrow, *map(str, self.rhs)])
        texts = iter(self.features.spelt(self.categories))
        return " ".join([next(texts), arrow, *map(str, renamed(self.rhs, texts))])

    def __str__(self) -> str:
        return self.notation() + _brackets(self.weight)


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


def plain_decimal(number: float) -> str:
    """The shortest exact spelling without an exponent, which NLTK would reject."""
    return format(Decimal(repr(float(number))), "f")


def _brackets(weight: float | None) -> str:
    return "" if weight is None else f" [{plain_decimal(weight)}]"
