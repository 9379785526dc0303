"""The graphs of all failed sentences, from all proposers, with one numbering of the hypotheses."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from workbench.acquisition.constants import FOUND_CLOSED, LEAST_GUESS, SET_CLOSED
from workbench.acquisition.graphs.arrays import best_explanation, either, joined
from workbench.acquisition.graphs.hashing import grouped
from workbench.acquisition.graphs.proposals import Family, Proposal, Proposals
from workbench.acquisition.identity import Key, keys_for, rules_of
from workbench.acquisition.priors.word_classes import WordCategory, word_categories
from workbench.execution.jit import Flags, Floats, Ints, ints
from workbench.execution.pauses import with_pauses
from workbench.grammar.sentences import Sentence
from workbench.grammar.trees import Tree
from workbench.notations.registry import notation_of
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse


class _Part(NamedTuple):
    """One proposer's graph for a sentence."""

    source: int
    graph: int


class Pool:
    """Arrays named `instance_*` run over the instances of all graphs. The others run over the hypotheses.

    A rule that two proposers found is the later one's hypothesis, and the earlier one's is not `is_listed`.
    An unknown word's category may be listed without any instance. `closed` has what a person said of word classes.
    """

    def __init__(
        self, coverage: Coverage, sources: Sequence[Proposals], closed: Mapping[str, bool] | None = None
    ) -> None:
        self.coverage, self._sources, self._closed = coverage, sources, closed
        self._first = np.cumsum([0, *map(len, sources)])
        self.prior: Floats = np.concatenate([source.prior for source in sources])
        self.is_lexical: Flags = np.concatenate([source.is_lexical for source in sources])
        self.log_weight: Floats = np.concatenate([source.log_weight for source in sources])
        self.family: Ints = np.concatenate([source.family for source in sources])
        self.traits: Floats = np.concatenate([source.traits for source in sources])
        self.has_words: Flags = np.concatenate([source.has_words for source in sources])
        self.guess: Floats = np.concatenate([source.guess for source in sources])
        self.side_key = np.concatenate([source.side_key for source in sources])
        self.style_odds: Floats = np.repeat([source.style_odds for source in sources], np.diff(self._first))
        self.has_typo: Flags = np.zeros(len(self), bool)  # `Effects` finds out
        self._same_as = self._find_repeats()

        parts: dict[Parse, list[_Part]] = {}
        for number, source in enumerate(sources):
            for index, parse in enumerate(source.parses):
                parts.setdefault(parse, []).append(_Part(number, index))
        self.parses = [parse for parse in coverage if parse in parts]
        self._parts = [parts[parse] for parse in self.parses]
        self._indices = {parse.sentence: index for index, parse in enumerate(self.parses)}
        self.graphs = [
            functools.reduce(either, (sources[source].graphs[index] for source, index in each)) for each in self._parts
        ]
        self.links, self.node_first = joined([graph.links for graph in self.graphs])
        self._index_instances()
        self.vouched: Floats = self._by_instance(source.vouched() for source in sources)
        self.denials: Floats = np.zeros(len(self))
        for source, first in zip(sources, self._first, strict=False):
            self.denials[self._same_as[first + ints(list(source.denials))]] += list(source.denials.values())
        foreign = {parse: chance for source in sources for parse, chance in source.foreign.items()}
        self.foreign: Floats = np.array([foreign.get(parse, 0.0) for parse in self.parses])  # by graph
        background = {parse: log_prob for source in sources for parse, log_prob in source.background.items()}
        self.background: Floats = np.array([background.get(parse, -np.inf) for parse in self.parses])
        explained = {(parse.sentence.source or coverage.corpus.source, parse.sentence.line) for parse in self.parses}
        self.warnings = tuple(w for source in sources for w in source.warnings if (w.source, w.line) not in explained)

    def _find_repeats(self) -> Ints:
        same_as = ints(np.arange(len(self)))
        for later, source in enumerate(self._sources[1:], 1):
            for number in range(len(source)):
                (edit, *others), own = source.proposal(number).edits, self._first[later] + number
                is_new_rule = edit.old is None and not others and source.family[number] != Family.LAST_RESORT
                for earlier in range(later) if is_new_rule else ():
                    found = self._first[earlier] + ints(self._sources[earlier].find(edit.rule))
                    if not source.defers:
                        same_as[found] = own
                    elif len(found):
                        same_as[own] = same_as[found[0]]
        return same_as

    def _index_instances(self) -> None:
        sizes = [len(graph.node) for graph in self.graphs]
        self.instance_first = ints(np.cumsum([0, *sizes]))
        self.instance_graph = ints(np.repeat(np.arange(len(sizes)), sizes))
        self.instance_node = ints(self.gathered("node")) + self.node_first[self.instance_graph]
        self.instance_defects = ints(self.gathered("defects"))
        numbers = (
            source.instance_hypothesis + first for source, first in zip(self._sources, self._first, strict=False)
        )
        own = ints(self._by_instance(numbers))
        self.instance_weight: Floats = self.log_weight[own]
        self.instance_hypothesis = self._same_as[own]
        self._by_hypothesis, self._hypothesis_first = grouped(self.instance_hypothesis, len(self))
        is_guessed = (self.guess >= LEAST_GUESS) & (self._same_as == np.arange(len(self)))
        self.is_listed: Flags = (np.diff(self._hypothesis_first) > 0) | is_guessed
        self.is_forbidden: Flags = np.zeros(len(self), bool)  # by the grammar's notation
        if (guide := notation_of(grammar := self.coverage.parser.grammar).guide(grammar)).has_limits:
            for number in with_pauses(np.flatnonzero(self.is_listed).tolist()):
                self.is_forbidden[number] = not guide.permits(self.proposal(number).edits)

    def _by_instance(self, columns: Iterable[np.ndarray]) -> np.ndarray:
        """Bring each proposer's column into the order of the pool's instances."""
        by_graph = [
            np.split(column, np.cumsum([len(graph.node) for graph in source.graphs]))
            for source, column in zip(self._sources, columns, strict=True)
        ]
        return np.concatenate([ints([]), *(by_graph[s][index] for each in self._parts for s, index in each)])

    def chances(self) -> Floats:
        """By instance: the chance that its sentence means what the hypothesis gives it."""
        return self._by_instance(source.chances() for source in self._sources)

    def bracketed(self, instance_lp: Floats) -> Floats:
        """By hypothesis: the expected number of the user's brackets that vouch for it."""
        own = np.flatnonzero(self.vouched)
        amounts = instance_lp[own] * self.vouched[own]
        return np.bincount(self.instance_hypothesis[own], amounts, len(self)).astype(np.float64)

    @functools.cached_property
    def word_categories(self) -> dict[str, WordCategory]:
        return word_categories(self.coverage, self._closed) if self.is_lexical.any() else {}

    @functools.cached_property
    def class_size(self) -> Floats:
        """For a word's entry, the words that its category has."""
        return self._by_class({name: each.words for name, each in self.word_categories.items()})

    @functools.cached_property
    def openness(self) -> Floats:
        """The factor on its GP: 1, unless it is an entry in a closed class. A gold tree yields only to a person."""
        closed = [each for each in self.word_categories.values() if each.is_closed]
        is_set = self._by_class({each.name: 1.0 for each in closed if each.is_set}) > 0
        is_found = (self._by_class({each.name: 1.0 for each in closed}) > 0) & (self.family != Family.ATTESTED)
        return np.select([is_set, is_found], [SET_CLOSED, FOUND_CLOSED], 1.0)

    def _by_class(self, values: Mapping[str, float]) -> Floats:
        if not values:
            return np.zeros(len(self))
        return np.asarray(np.concatenate([source.by_mother(values) for source in self._sources]) * self.is_lexical)

    def __len__(self) -> int:
        return len(self.is_lexical)

    def gathered(self, field: str) -> np.ndarray:
        """Concatenate one field of all graphs."""
        return np.concatenate([getattr(graph, field) for graph in self.graphs] or [np.zeros(0)])

    def index_of(self, parse: Parse) -> int | None:
        """Return the number of a sentence's graph."""
        return self._indices.get(parse.sentence)

    def instances_of(self, hypothesis: int) -> Ints:
        return self._by_hypothesis[self._hypothesis_first[hypothesis] : self._hypothesis_first[hypothesis + 1]]

    def instances_in(self, graph: int) -> slice:
        return slice(self.instance_first[graph], self.instance_first[graph + 1])

    def _source(self, hypothesis: int) -> tuple[Proposals, int]:
        source = int(np.searchsorted(self._first, hypothesis, "right")) - 1
        return self._sources[source], int(hypothesis - self._first[source])

    def proposal(self, hypothesis: int) -> Proposal:
        source, number = self._source(hypothesis)
        return source.proposal(number)

    def is_tried(self, hypothesis: int) -> bool:
        return self._source(hypothesis)[0].is_tried

    def signals(self, hypothesis: int) -> Mapping[str, float]:
        source, number = self._source(hypothesis)
        return source.signals(number)

    def find(self, key: Key) -> list[int]:
        """Return the hypotheses with just these edits, or with this first rule."""
        pairs = zip(self._sources, self._first.tolist(), strict=False)
        found = (first + number for source, first in pairs for rule in rules_of(key) for number in source.find(rule))
        return [number for number in found if self.is_listed[number] and key in keys_for(self.proposal(number).edits)]

    def mentioning(self, term: str) -> Flags:
        return np.concatenate([source.mentioning(term) for source in self._sources])

    def let_in(self) -> dict[int, set[Sentence]]:
        """Return the bad sentences that the proposers found each hypothesis to let in."""
        found: dict[int, set[Sentence]] = {}
        for source, first in zip(self._sources, self._first.tolist(), strict=False):
            for number, sentences in source.let_in.items():
                found.setdefault(int(self._same_as[first + number]), set()).update(sentences)
        return found

    def explanation(self, instance: int, instance_lp: Floats, fewest: bool = True) -> Ints:
        """Return the instances of the best explanation that uses an instance, by default among the shortest."""
        index = int(self.instance_graph[instance])
        graph, here = self.graphs[index], self.instances_in(index)
        plausibility = np.zeros(len(graph.label))
        plausibility[graph.node] = instance_lp[here]
        nodes = best_explanation(graph.links, plausibility, int(graph.node[instance - here.start]), fewest)
        return ints(np.searchsorted(graph.node, nodes) + here.start)

    def tree(self, explanation: Ints, chosen: int) -> Tree:
        """Build the tree that an explanation gives its sentence, if possible with the chosen instance in it."""
        index = int(self.instance_graph[chosen])
        first = int(self.instance_first[index])
        for source, own in self._parts[index]:
            if chosen < first + (size := len(self._sources[source].graphs[own].node)):
                break
            first += size
        return self._sources[source].tree(own, (explanation - first).tolist(), chosen - first)
