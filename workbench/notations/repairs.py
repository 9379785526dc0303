"""What a notation asks of the repairs to one of its grammars."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from typing import NamedTuple

from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule, Word
from workbench.grammar.sentences import Sentence
from workbench.grammar.trees import Tree

Span = tuple[str, int, int]  # a category over some tokens


class Drafted(NamedTuple):
    """Some `edits` as they would be written, their `effects` on all the rules that were read, and a `remark`."""

    edits: tuple[Edit, ...]
    effects: tuple[Edit, ...]
    remark: str = ""


class Facts(NamedTuple):
    """What is known of a failed sentence. `spans` are those of the slots in its chart."""

    sentence: Sentence
    tokens: Sequence[str]
    goals: Sequence[str]
    spans: Sequence[Span]
    tree_over: Callable[[Span], Tree]


class Demands:
    """What a repair of one sentence must respect. This base asks only that it builds one of the `goals`.

    If it has slots, their spans are `given`, those of other values `ruled_out`, and the `taken` tokens are theirs.
    It `knows_slots` if it can have no others, as a test cannot.
    `obstacle` says why there may be no repair.
    """

    knows_slots = False
    given: Collection[Span] = frozenset()
    ruled_out: Collection[Span] = frozenset()
    taken: Collection[int] = frozenset()
    obstacle = ""

    def __init__(self, goals: Sequence[str]) -> None:
        self.goals = goals

    def slots_under(self, goal: str) -> Collection[str]:
        """Return those of its slots that its words must fill under a goal."""
        return ()


class RepairGuide:
    """This base suits a notation that can write any rule, and whose parses have no slots."""

    is_strict = False  # whether only edits that were `drafted` can be written
    has_patterns = True  # whether a strict notation can write alternatives and optional parts
    has_limits = False  # whether there are edits that it does not `permit`
    slots: Collection[str] = frozenset()  # the categories that fill slots
    infers_slots = False  # whether no sentence can say which slots it has, so that repairs must tell by the words
    has_free_order = False  # whether it can write two runs in either order without writing them twice
    skip_category: str | None = None  # a rule of it stands for words that are dropped from every sentence

    def language(self) -> str:
        """Return the code of the grammar's language, if its files give it."""
        return ""

    def own_names(self) -> list[str]:
        """Return the names of the user's own devices."""
        return []

    def slot_name(self, category: str) -> str:
        """Return the name of the slot that one of the `slots` fills."""
        return category

    def slot_names(self, label: str | None = None) -> list[str]:
        """List the names of all slots, those of a label first."""
        return []

    def meaning_of(self, label: str) -> Hashable:
        """Return what is equal for the labels that make the user's program do the same."""
        return label

    def local_labels(self) -> Mapping[str, Sequence[str]]:
        """List the labels that act only where the speaker is, each with those that do the same in any place."""
        return {}

    def has_own_slots(self, label: str) -> bool:
        """Whether a label's templates must keep to the slots that they have, and cannot take others of their intent."""
        return False

    def is_preferred(self, label: str) -> bool:
        """Whether a label stands in files that the user has laid over others, and so should get the repairs."""
        return False

    def can_use(self, lhs: str, category: str) -> bool:
        """Whether a category can be written into a rule of another."""
        return True

    def stands_apart(self, lhs: str) -> bool:
        """Whether a category is the user's alone, beside built-in ones.

        It borrows no parts from those, which were made for other meanings and may go with any upgrade.
        """
        return False

    def values_for(self, category: str, words: Sequence[Word], sentence: Sentence) -> Sequence[Rule | None]:
        """List the rules of a slot that some words may join, or be. None stands for one of the user's names."""
        return ()

    def tests(self) -> Sequence[Sentence]:
        """Return the tests that came with the grammar. No edit should change what they match."""
        return ()

    def changed_files(self, earlier: Grammar) -> set[str] | None:
        """Return the files that differ from an earlier grammar's.

        Returns None unless a sentence's matches can differ only through changed rules, or a test's through its file.
        """
        return None

    def file_of_test(self, sentence: Sentence) -> str | None:
        """Return the grammar's file of tests that a sentence stands in, if any."""
        return None

    def joins_words(self, word: Word) -> bool:
        """Whether a word says that its neighbours are pieces of one written word."""
        return False

    def holds_slots(self, category: str) -> bool:
        """Whether a category is none of the `slots`, but has some in it."""
        return False

    def cut_wildcard(self) -> str | None:
        """Return a wildcard from whose text skip words are dropped, if there is one."""
        return None

    def are_forms(self, word: str, other: str) -> bool:
        """Whether the grammar's own endings make two words forms of one, so that neither is a typing mistake."""
        return False

    def word_for(self, token: str) -> Word:
        """Return the word that matches just one token."""
        return Word(token)

    def demands(self, facts: Facts) -> Demands:
        return Demands(facts.goals)

    def drafted(self, edits: Sequence[Edit], sentence: Sentence, label: str) -> Drafted | None:
        """Return the edits that repair a sentence under a label, as the notation would write them, if it can."""
        return Drafted(tuple(edits), tuple(edits))

    def is_written(self, rule: Rule) -> bool:
        """Whether a rule has a text of its own in the files."""
        return True

    def can_narrow(self, rule: Rule) -> bool:
        """Whether a rule is the grammar's own, and not data that came with it."""
        return True

    def narrowed(self, edits: Sequence[Edit]) -> Drafted | None:
        """Return narrowing edits as the notation would write them, or None if it cannot."""
        return Drafted(tuple(edits), tuple(edits))

    def permits(self, edits: Sequence[Edit]) -> bool:
        """Whether the programs that read this notation can run a grammar with some widening edits."""
        return True
