"""What a ranking is made of."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from workbench.grammar.edits import Edit
from workbench.grammar.rules import Rule, Word, shown_name
from workbench.grammar.sentences import Sentence
from workbench.grammar.trees import Tree
from workbench.grammar.wording import PLAIN_WORDING, Wording
from workbench.parsing.parser import Parse

Kind = Literal["rule", "lexical"]


@dataclass(frozen=True)
class Hypothesis:
    """A change that the grammar may need: a new rule or word, or edits to its rules.

    rule: the new rule, or the first edited rule as it would be.
    gp: its global plausibility; 0 if the iteration deleted it.
    score: its expected gain: GP squared times the sentences that it repairs and no entry above it does. For the paper's
        ranker, -log(1 - GP).
    lines: those of the failed sentences that it helps to repair.
    repairs: how many it repairs by itself; `only` of these no other likely hypothesis repairs.
    resembles: existing rules that are like it.
    typo_of: the known word that its word is probably a typing mistake for.
    bad_lines: those of the bad sentences that it lets in, and is to blame for.
    variant_of: the position of the entry that it is grouped under, if it is another form of that repair.
    edits: what accepting it does.
    edit: the kind of change, such as "add", "alternative" or "optional".
    text: its rules in full, one a line, in the grammar's notation. Adding them gains what the edits gain.
    reason: the evidence, in a line.
    needs: if it repairs nothing by itself, the other rules that its likeliest sentence needs.
    number: identifies it within its ranking, and is otherwise opaque.
    wording: shows rules in the grammar's notation.
    sentences: those that it repairs by itself.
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
    edits: tuple[Edit, ...]
    edit: str
    text: str
    reason: str
    needs: tuple[Rule, ...]
    number: int = field(repr=False, compare=False)
    wording: Wording = field(default=PLAIN_WORDING, repr=False, compare=False)
    sentences: tuple[Sentence, ...] = field(default=(), repr=False, compare=False)

    @property
    def kind(self) -> Kind:
        return "rule" if self.rule.word is None else "lexical"

    @property
    def lhs(self) -> str:
        """The category that `rule` belongs to, by the name that its files give it."""
        return shown_name(self.rule.lhs) or self.rule.lhs

    @property
    def rhs(self) -> tuple[str, ...]:
        """The bare names and words on the right of `rule`."""
        names = (symbol.text if isinstance(symbol, Word) else shown_name(symbol) for symbol in self.rule.symbols())
        return tuple(filter(None, names))


@dataclass(frozen=True)
class Instance:
    """A hypothesis over one sentence's tokens from `start` up to `end`.

    `lp` is its local plausibility. `defects` is 1 if it repairs the sentence alone, else how many it takes.
    `key` identifies it within its ranking, and is otherwise opaque.
    """

    parse: Parse
    start: int
    end: int
    lp: float
    defects: int
    key: tuple[int, int | None] = field(repr=False, compare=False)


class Repair(NamedTuple):
    """A failed sentence's tree, and the new rules and words in it."""

    tree: Tree
    rules: tuple[Rule, ...]
