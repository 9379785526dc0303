"""What a notation asks of the repairs to one of its grammars."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from workbench.grammar.edits import Edit
from workbench.grammar.rules import Rule, Word
from workbench.grammar.sentences import Sentence
from workbench.grammar.trees import Tree

Span = tuple[str, int, int]  # a category over some tokens


class Narrowed(NamedTuple):
    """Narrowing `edits` as they would be written, and their `effects` on all the rules that were read."""

    edits: tuple[Edit, ...]
    effects: tuple[Edit, ...]


class Facts(NamedTuple):
    """What is known of a failed sentence.

    `unknown` are the places of the tokens that the grammar lacks, and `spans` those of the slots in its chart.
    """

    sentence: Sentence
    tokens: Sequence[str]
    unknown: Sequence[int]
    goals: Sequence[str]
    spans: Sequence[Span]
    tree_over: Callable[[Span], Tree]


class Demands:
    """What a repair of one sentence must respect. This base asks nothing.

    It must build one of the `goals`, and only slots may cover the `taken` tokens. `costs` are taken off the log
    probabilities of some slots, and may be infinite. `obstacle` says why there may be no repair.
    """

    costs: Mapping[Span, float] = {}
    taken: Collection[int] = frozenset()
    obstacle = ""

    def __init__(self, goals: Sequence[str]) -> None:
        self.goals = goals

    def can_use(self, lhs: str, category: str) -> bool:
        """Whether a category can be written into a rule of another."""
        return True

    def cost(self, edit: Edit, goal: str) -> float:
        """Return what is taken off an edit's score, in a parse under a goal. Infinity rules it out."""
        return 0.0

    def can_extend(self, span: Span, goal: str) -> bool:
        """Whether a category may be given some tokens, in a parse under a goal."""
        return True


class RepairGuide:
    """This base suits a notation that can write any rule, and whose parses have no slots."""

    is_strict = False  # whether only edits that were `drafted` can be written
    has_limits = False  # whether there are edits that it does not `permit`
    slots: Collection[str] = frozenset()  # the categories that fill slots

    def holds_slots(self, category: str) -> bool:
        """Whether a category is none of the `slots`, but has some in it."""
        return False

    def are_forms(self, word: str, other: str) -> bool:
        """Whether the grammar's own endings make two words forms of one, so that neither is a typing mistake."""
        return False

    def word_for(self, token: str) -> Word:
        """Return the word that matches just one token."""
        return Word(token)

    def demands(self, facts: Facts) -> Demands:
        return Demands(facts.goals)

    def drafted(
        self, edits: Sequence[Edit], sentence: Sentence, demands: Demands, goal: str
    ) -> tuple[Edit, ...] | None:
        """Return some edits for a sentence as the notation would write them, or None if it cannot."""
        return tuple(edits)

    def permits(self, edits: Sequence[Edit]) -> bool:
        """Whether the programs that read this notation can run a grammar with some widening edits."""
        return True

    def can_narrow(self, rule: Rule) -> bool:
        """Whether a rule is the grammar's own, and not data that came with it."""
        return True

    def narrowed(self, edits: Sequence[Edit]) -> Narrowed | None:
        """Return narrowing edits as the notation would write them, or None if it cannot."""
        return Narrowed(tuple(edits), tuple(edits))

    def outcome(self, edits: Sequence[Edit]) -> str:
        """Return a text that is equal for drafted edits which change the files alike."""
        return "\n".join(sorted(map(str, edits)))
