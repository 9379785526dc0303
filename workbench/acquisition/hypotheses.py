"""What a ranking is made of."""

from dataclasses import dataclass, field
from typing import Literal

from workbench.acquisition.reasons import reason_text
from workbench.grammar.rules import Rule, Word
from workbench.parsing.parser import Parse

Kind = Literal["rule", "lexical"]


@dataclass(frozen=True)
class Hypothesis:
    """A rule or word that the grammar may be missing.

    gp: its global plausibility; 0 if the iteration deleted it.
    score: what the ranking goes by.
    lines: those of the failed sentences that it helps to repair.
    repairs: how many it repairs by itself; `only` of these no other likely entry repairs.
    resembles: existing rules that are like it.
    typo_of: the known word that its word is probably a slip for.
    bad_lines: those of the bad sentences that it lets in.
    variant_of: the position of the entry that it is grouped under, if it is another form of that repair.
    """

    rule: Rule
    gp: float
    score: float
    lines: tuple[int, ...]
    repairs: int
    only: int
    resembles: tuple[Rule, ...]
    typo_of: str | None
    bad_lines: tuple[int, ...]
    variant_of: int | None
    _number: int = field(repr=False, compare=False)
    _relaxes: str = field(default="", repr=False, compare=False)  # what it is a copy of, in words

    @property
    def kind(self) -> Kind:
        return "rule" if self.rule.word is None else "lexical"

    @property
    def lhs(self) -> str:
        return self.rule.lhs

    @property
    def rhs(self) -> tuple[str, ...]:
        """Bare names and words."""
        return tuple(symbol.text if isinstance(symbol, Word) else symbol for symbol in self.rule.symbols())

    @property
    def text(self) -> str:
        """The line that accepting it would add."""
        return str(self.rule)

    @property
    def reason(self) -> str:
        """The evidence, in a line."""
        resembles = () if self._relaxes else self.resembles
        text = reason_text(self.repairs, self.only, len(self.lines), resembles, self.typo_of, len(self.bad_lines))
        return f"{text}; {self._relaxes}" if self._relaxes else text


@dataclass(frozen=True)
class Instance:
    """A hypothesis over one sentence's tokens from `start` up to `end`.

    `lp` is its local plausibility. `defects` is 1 if it repairs the sentence alone, else how many it takes.
    """

    parse: Parse
    start: int
    end: int
    lp: float
    defects: int
    _number: int = field(repr=False, compare=False)
