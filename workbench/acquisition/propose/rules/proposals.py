"""The paper's proposer: new rules and new words, for a grammar without features."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench.acquisition.graphs.arrays import outside_without_and
from workbench.acquisition.graphs.hashing import first_equals, row_keys
from workbench.acquisition.graphs.proposals import (
    Family,
    Proposal,
    Proposals,
    Trait,
    bad_sentences_in,
    no_hypotheses,
    word_key,
)
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.priors.counting import distinct
from workbench.acquisition.priors.neighbours import guess_categories
from workbench.acquisition.priors.spelling import Spelling
from workbench.acquisition.propose.rules.generator import RuleGraph, generate
from workbench.acquisition.propose.rules.guide import make_guide, padded
from workbench.acquisition.propose.rules.keeping import Search, Searched, kept_graphs, searched
from workbench.acquisition.propose.rules.trees import TreeBuilder
from workbench.acquisition.propose.rules.weights import fit_steps
from workbench.execution.jit import Flags, Floats, Ints, ints
from workbench.execution.steps import Progress, Steps
from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule, Symbol, Word
from workbench.grammar.sentences import Sentence
from workbench.grammar.trees import Tree
from workbench.meaning.encoder import Encoder
from workbench.parsing.compiled import CompiledGrammar
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse
from workbench.parsing.productions import NONE

_LEAST_KEPT_GUESS = 1e-3


class LoneRule(NamedTuple):
    """A new rule that repairs a sentence alone: its prior odds, and the log probability of that parse without them."""

    prior: float
    log_prob: float


class RuleProposals(Proposals):
    """There can be a million hypotheses, so each is one of `rows`: a mother and its daughters as items.

    Rows are padded with NONE, and a new word is a number below NONE that counts down through `words`.
    `guesses` has the probability of some categories of unknown words, by category and word.
    """

    def __init__(
        self,
        compiled: CompiledGrammar,
        parses: Sequence[Parse],
        found: Sequence[RuleGraph | None],
        guesses: Mapping[tuple[str, str], float] | None = None,
    ) -> None:
        self._compiled = compiled
        self.parses = [parse for parse, each in zip(parses, found, strict=True) if each and len(each.rule)]
        self._found = [each for each in found if each and len(each.rule)]
        self.graphs = [each.graph for each in self._found]
        guesses = guesses or {}
        tokens = (token for parse in self.parses for token in parse.tokens)
        self.words = list(dict.fromkeys([*tokens, *(word for _, word in guesses)]))
        self._word_numbers = {word: NONE - 1 - index for index, word in enumerate(self.words)}
        width = max((each.rule.shape[1] for each in found if each), default=2)
        guessed = padded([[compiled.tables.items[tag], self._word_numbers[word]] for tag, word in guesses], width)
        rows = np.concatenate([guessed, *map(self._rows_with_words, self.parses, self._found)])
        firsts, numbers = distinct(row_keys(rows))
        self.rows, self.instance_hypothesis = ints(rows[firsts]), ints(numbers[len(guessed) :])
        self._instance_first = np.cumsum([0, *(len(each.rule) for each in self._found)])
        self.is_lexical = self.rows[:, 1] < NONE
        self.family = np.full(len(self.rows), Family.RULE, np.int32)
        unknown = {word for parse in parses for word in parse.unknown}
        families = ints([Family.NEW_WORD if word in unknown else Family.KNOWN_WORD for word in self.words])
        self.family[self.is_lexical] = families[NONE - 1 - self.rows[self.is_lexical, 1]]
        self.guess = np.where((self.family == Family.NEW_WORD) & bool(guesses), 0.0, np.nan)
        self.guess[: len(guessed)] = list(guesses.values())
        self.traits, self.has_words = np.zeros((len(self.rows), len(Trait))), np.zeros(len(self.rows), bool)
        self.side_key = row_keys(self.rows[:, 1:])
        word_keys = np.array([word_key(word) for word in self.words], np.uint64)
        self.side_key[self.is_lexical] = word_keys[NONE - 1 - self.rows[self.is_lexical, 1]]
        self.prior, self.log_weight = np.ones(len(self.rows)), np.zeros(len(self.rows))
        self.let_in, self.warnings = {}, ()
        self.searched: Searched | None = None  # for the search after an edit
        self.kept = 0  # of the graphs are from an earlier search

    def _rows_with_words(self, parse: Parse, found: RuleGraph) -> Ints:
        rows = found.rule.copy()
        lexical = rows[:, 1] == NONE
        rows[lexical, 1] = ints([self._word_numbers[token] for token in parse.tokens])[found.bounds[lexical, 0]]
        return rows

    def _symbol(self, number: int) -> Symbol:
        symbol = Word(self.words[NONE - 1 - number]) if number < NONE else self._compiled.tables.symbols[number]
        assert symbol is not None
        return symbol

    def proposal(self, hypothesis: int) -> Proposal:
        mother, *daughters = (self._symbol(number) for number in self.rows[hypothesis].tolist() if number != NONE)
        return Proposal((Edit.add(Rule(str(mother), tuple(daughters))),))

    def by_mother(self, values: Mapping[str, float]) -> Floats:
        symbols = self._compiled.tables.symbols
        return np.array([values.get(each, 0.0) if isinstance(each, str) else 0.0 for each in symbols])[self.rows[:, 0]]

    def find(self, rule: Rule) -> list[int]:
        items, width = self._compiled.tables.items, self.rows.shape[1]
        if rule.is_pattern or len(rule.rhs) >= width:
            return []
        daughters = [items.get(s) for s in rule.symbols()] if rule.word is None else [self._word_numbers.get(rule.word)]
        row = [items.get(rule.lhs), *daughters, *[NONE] * width][:width]
        found = np.arange(0 if None in row else len(self.rows))
        for column, number in enumerate(row):
            found = found[self.rows[found, column] == number]
        return found.tolist()

    def mentioning(self, term: str) -> Flags:
        numbers = (number for number in np.unique(self.rows).tolist() if number != NONE)
        return np.asarray(
            np.isin(self.rows, [n for n in numbers if term in str(self._symbol(n)).casefold()]).any(axis=1)
        )

    def tree(self, graph: int, instances: Sequence[int], chosen: int) -> Tree:
        hypotheses, tokens = self.instance_hypothesis[self._instance_first[graph] :], self.parses[graph].tokens
        rules = {instance: self.proposal(hypotheses[instance]).rule for instance in instances}
        builder = TreeBuilder(self._compiled, self._found[graph], tokens, rules, chosen)
        return builder.best_tree(int(self.graphs[graph].label[0]), 0, len(tokens), len(tokens) + 1)

    @cached_property
    def _indices(self) -> dict[Parse, int]:
        return {parse: index for index, parse in enumerate(self.parses)}

    def lone_rules(self, parse: Parse) -> dict[tuple[str, int, int], LoneRule]:
        """For each category and span, return the likeliest rule that repairs a sentence alone by building it."""
        if (index := self._indices.get(parse)) is None:
            return {}
        graph, hypotheses = self.graphs[index], self.instance_hypothesis[self._instance_first[index] :]
        outside = outside_without_and(graph.links, graph.weight)[graph.node]
        total, found = outside + self.log_weight[hypotheses[: len(outside)]], {}
        for instance in np.argsort(total, kind="stable")[np.isinf(total).sum() :].tolist():
            node, prior = graph.node[instance], float(self.prior[hypotheses[instance]])
            place = str(self._symbol(self.rows[hypotheses[instance], 0])), int(graph.start[node]), int(graph.end[node])
            found[place] = LoneRule(prior, float(total[instance]) - math.log(prior))
        return found

    def _numbers_for(self, other: "RuleProposals") -> Ints:
        """For each of the other's instances, return the same hypothesis here, or a number beyond them all."""
        rows, lexical = other.rows.copy(), other.is_lexical
        words = ints([self._word_numbers.get(word, NONE) for word in other.words])
        rows[lexical, 1] = words[NONE - 1 - rows[lexical, 1]]
        return ints(first_equals(row_keys(np.concatenate([self.rows, rows])))[len(self) :][other.instance_hypothesis])

    def denied_by(self, bracketed: "RuleProposals") -> Counter[int]:
        """Count for each hypothesis the brackets over whose words it would put another category."""
        ours, found = np.split(self._numbers_for(bracketed), bracketed._instance_first[1:]), Counter[int]()  # noqa: SLF001
        grammar, items = self._compiled.grammar, self._compiled.tables.items
        for parse, graph, numbers in zip(bracketed.parses, bracketed.graphs, ours, strict=False):
            for label, start, end in parse.sentence.brackets:
                fitting = [items[name] for name in _over_the_same_words(grammar, label) if name in items]
                here = numbers[
                    (graph.start[graph.node] == start) & (graph.end[graph.node] == end) & (numbers < len(self))
                ]
                found.update(set(here[~np.isin(self.rows[here, 0], fitting)].tolist()))
        return found

    def sentences_shared_with(self, other: "RuleProposals") -> dict[int, set[Sentence]]:
        """For each hypothesis that also stands in the other's graphs, return those graphs' sentences."""
        graphs = np.repeat(np.arange(len(other.graphs)), [len(graph.node) for graph in other.graphs])
        ours, shared = self._numbers_for(other), dict[int, set[Sentence]]()
        for hypothesis, graph in zip(ours[ours < len(self)].tolist(), graphs[ours < len(self)].tolist(), strict=True):
            shared.setdefault(hypothesis, set()).add(other.parses[graph].sentence)
        return shared


def _over_the_same_words(grammar: Grammar, category: str) -> set[str]:
    """Return a category, and those that stand right above or below it by a rule of one daughter."""
    pairs = ((rule.lhs, rule.rhs[0]) for rule in grammar.phrasal_rules if len(rule.rhs) == 1)
    return {category, *(name for pair in pairs if category in pair for name in pair if isinstance(name, str))}


def propose_rules(
    coverage: Coverage,
    failures: Sequence[Parse],
    options: GeneratorOptions,
    executor: Executor | None,
    *,
    as_published: bool,
    earlier: Searched | None = None,
    encoder: Encoder | None = None,
) -> Steps[RuleProposals]:
    """Search each failed sentence. Unless `as_published`, fitted probabilities steer the search and give priors.

    Graphs of an `earlier` search are kept where they are still valid.
    """
    weights = None if as_published else (yield from fit_steps(coverage, executor, earlier and earlier.search.weights))
    compiled = weights.compiled if weights else coverage.parser.compiled
    guide = weights.guide(options) if weights else make_guide(compiled, options)._replace(initial_lp=True)
    search = weights and Search(coverage.parser, options, guide, weights)
    kept = kept_graphs(earlier, search, failures) if search else {}
    new = iter((yield from generate(compiled, guide, [p for p in failures if p not in kept], options, executor)))
    found = [kept.get(parse) or next(new) for parse in failures]
    guesses = (yield from _guesses(coverage, failures, encoder)) if weights else None
    yield Progress("Grouping hypotheses")
    proposals = RuleProposals(compiled, failures, found, guesses)
    proposals.warnings = [
        no_hypotheses(coverage, parse, f"{len(parse.tokens)} words are too many to search under this grammar")
        for parse, graph in zip(failures, found, strict=True)
        if graph is None
    ]
    if search:
        proposals.searched = searched(search, failures, found, earlier if kept else None)
        proposals.kept = len(kept)
        yield Progress("Weighing hypotheses")
        proposals.background = dict(zip(proposals.parses, search.weights.background(proposals.parses), strict=True))
        proposals.prior, proposals.log_weight, proposals.traits = search.weights.of(
            proposals.rows, proposals.words, Spelling.of(compiled.grammar)
        )
    if search and len(proposals) and (bracketed := [parse for parse in coverage if parse.sentence.brackets]):
        found = yield from generate(compiled, guide, bracketed, options, executor)
        proposals.denials = proposals.denied_by(RuleProposals(compiled, bracketed, found))
    if len(proposals) and (bad := bad_sentences_in(coverage)):
        alone = replace(options, max_defects=1)
        found = yield from generate(compiled, make_guide(compiled, alone), bad, alone, executor)
        proposals.let_in = proposals.sentences_shared_with(RuleProposals(compiled, bad, found))
    return proposals


def _guesses(
    coverage: Coverage, failures: Sequence[Parse], encoder: Encoder | None
) -> Steps[dict[tuple[str, str], float]]:
    spelling = Spelling.of(coverage.parser.compiled.grammar)
    found = yield from guess_categories(coverage, failures, spelling, encoder)
    return {
        (spelling.tags[tag], word): float(shares[tag])
        for word, shares in found.items()
        for tag in np.flatnonzero(shares >= min(_LEAST_KEPT_GUESS, shares.max())).tolist()
    }
