"""What a proposer hands to the rankers: numbered hypotheses, and a graph for each sentence that they explain."""

import zlib
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from enum import IntEnum
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from workbench.acquisition.graphs.arrays import Graph
from workbench.execution.jit import Flags, Floats, Hashes, Ints
from workbench.grammar.edits import Edit
from workbench.grammar.rules import Rule
from workbench.grammar.sentences import Sentence
from workbench.grammar.trees import Tree
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse
from workbench.problems import Problem


class Family(IntEnum):
    """The sort of evidence behind a hypothesis. Each sort has its own way from LP to GP."""

    RULE = 0
    NEW_WORD = 1
    KNOWN_WORD = 2  # a further category for it
    EDIT = 3  # in a grammar of templates
    ATTESTED = 4  # by a gold tree
    LAST_RESORT = 5
    NEW_CATEGORY = 6  # with the rule that uses it


class Trait(IntEnum):
    """The ways in which a rule can look like a stand-in for others."""

    ADJOINS = 0  # it only joins something to its mother, or repeats the daughters of an existing rule
    NEW_EDGES = 1  # from 0 to 2: its mother could not begin, or end, with such words before


class Proposal(NamedTuple):
    """One hypothesis, before it is ranked.

    `edit` names its kind, and `remark` describes it. `resembles` has the rules that it was modelled on, if the
    proposer knows them. One that `needs_review` is never accepted automatically.
    """

    edits: tuple[Edit, ...]
    edit: str = "add"
    remark: str = ""
    resembles: tuple[Rule, ...] | None = None
    needs_review: bool = False

    @property
    def rule(self) -> Rule:
        return self.edits[0].rule


class Proposals(ABC):
    """One proposer's findings. Its graphs' instances are numbered through all of them."""

    parses: Sequence[Parse]
    graphs: Sequence[Graph]  # one for each of `parses`, none of them empty
    instance_hypothesis: Ints
    # By hypothesis:
    prior: Floats  # its odds of belonging to the language
    log_weight: Floats  # its log probability as a rule that is used once
    is_lexical: Flags
    has_words: Flags  # whether it may write words in any other way than as a single entry
    family: Ints
    traits: Floats  # with a column for each `Trait`
    guess: Floats  # for an unknown word, how likely its spelling and neighbours make the category; otherwise NaN
    side_key: Hashes  # equal for equal right sides; for a word, `word_key`
    let_in: Mapping[int, set[Sentence]]  # the bad sentences that it is known to let in
    warnings: Sequence[Problem]
    style_odds = 1.0  # the factor on the odds of its hypotheses, for how far the grammar is in their style
    defers = False  # whether a rule that an earlier proposer has too is that one's hypothesis
    denials: Mapping[int, int] = MappingProxyType({})  # how many of the user's brackets speak against a hypothesis
    is_tried = False  # whether parsing has shown that its graphs have just the sentences that each repairs
    foreign: Mapping[Parse, float] = MappingProxyType({})  # the chance that a sentence is not for this grammar
    # Where that is left to the ranker: the log probability of that explanation, which competes with those in the graph.
    background: Mapping[Parse, float] = MappingProxyType({})

    def __len__(self) -> int:
        return len(self.is_lexical)

    def chances(self) -> Floats:
        """By instance: the chance that its sentence means what the hypothesis gives it."""
        return np.ones(len(self.instance_hypothesis))

    def vouched(self) -> Floats:
        """By instance: the chance that it is right if its sentence needs it, by the user's brackets."""
        return np.zeros(len(self.instance_hypothesis))

    def signals(self, hypothesis: int) -> Mapping[str, float]:
        """Return the proposer's own measures of a hypothesis, for the calibration."""
        return {}

    def by_mother(self, values: Mapping[str, float]) -> Floats:
        """By hypothesis: the value of its first rule's mother, or 0."""
        return np.array([values.get(self.proposal(number).rule.lhs, 0.0) for number in range(len(self))], float)

    @abstractmethod
    def proposal(self, hypothesis: int) -> Proposal: ...

    @abstractmethod
    def find(self, rule: Rule) -> list[int]:
        """Return the hypotheses that are known by a rule."""

    @abstractmethod
    def mentioning(self, term: str) -> Flags:
        """Tell which hypotheses have a case-folded term in one of their names or words."""

    @abstractmethod
    def tree(self, graph: int, instances: Sequence[int], chosen: int) -> Tree:
        """Build the tree that an explanation gives its sentence. Instances are numbered within their graph here."""


def word_key(word: str) -> int:
    return zlib.crc32(word.encode(errors="surrogatepass")) | len(word) << 32


def goals_of(parse: Parse) -> Sequence[str]:
    """List the categories of which a repair must build one over the whole sentence: its label's, or the start."""
    label = parse.sentence.label if parse.sentence.must_fit else None
    return parse.grammar.shown_categories.get(label, (label,)) if label else (parse.grammar.start,)


def label_rules(parse: Parse) -> tuple[Edit, ...]:
    """Return the edit that lets the start symbol have a sentence's label, if it cannot yet."""
    label, start = parse.sentence.label if parse.sentence.must_fit else None, parse.grammar.start
    if label in (None, start) or label in parse.parser.gold_matcher.possible_labels:
        return ()
    return (Edit.add(Rule(start, (goals_of(parse)[0],))),)


def bad_sentences_in(coverage: Coverage) -> list[Parse]:
    """List the sentences that should fail, and do."""
    bad = [parse for parse in coverage if parse.sentence.expected is False and not parse.sentence.ignored]
    return [parse for parse in bad if not (parse.is_accepted or parse.skipped)]


def no_hypotheses(coverage: Coverage, parse: Parse, reason: str) -> Problem:
    """Make the warning for a sentence that could not be searched."""
    source = parse.sentence.source or coverage.corpus.source
    return Problem(source, parse.sentence.line, f"no hypotheses: {reason}", "warning", "limit")
