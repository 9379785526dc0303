"""What all methods have in common."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from typing import TypeVar

import numpy as np

from workbench.execution.steps import Progress, Steps, finish, map_batches
from workbench.grammar.brackets import outermost, partial_tree
from workbench.grammar.grammar import Grammar
from workbench.grammar.parameters import Parameters, Vector
from workbench.grammar.sentences import Sentence
from workbench.parsing.expectation import Expectation, Expected
from workbench.parsing.gold_factors import GoldSentence
from workbench.parsing.productions import Productions
from workbench.parsing.tables import Tables
from workbench.parsing.unification.expectation import FeatureExpectation, Forests
from workbench.training.estimate import Estimate
from workbench.training.options import TrainingOptions
from workbench.training.sampling import random_source

T = TypeVar("T")
Tokens = tuple[str, ...] | GoldSentence
Weighed = Expectation | FeatureExpectation
Sentences = Iterable[Sentence | Sequence[str]]

CHUNK = 256  # sentences of a stream that are in memory at once
# With a prior, a rule that starts at 0 starts here instead, so that its sentences count.
_LEAST_START = 1e-12
_WORK_PER_BATCH = 2e7  # items times cells; less is not worth handing to another thread
_PARAMETERS_PER_SENTENCE = 200  # a batch returns all counts, and so many take as long as a short sentence
_FEATURE_BATCH = 16  # sentences; unification is slow enough to want progress and cancelling


class Model:
    """A grammar's structure, ready to be weighed by any vector of parameters."""

    def __init__(self, grammar: Grammar, executor: Executor | None = None, tables: Tables | None = None) -> None:
        self.parameters = Parameters(grammar)
        self.tables = tables or Tables(Productions(grammar.skeleton))
        self._forests = Forests(grammar) if grammar.has_features else None
        self.executor = executor

    def weighed(self, values: Vector) -> Weighed:
        if self._forests:
            return FeatureExpectation(self._forests, values)
        return Expectation(self.tables, self.tables.items[self.parameters.grammar.start], values)

    def expect(
        self, task: str, expectation: Weighed, sentences: Sequence[Tokens], count: bool = True
    ) -> Steps[Expected]:
        """Run one E step, on all cores. The batches depend on the sentences alone, so the sums are repeatable."""
        work = len(self.tables.symbols) * sum(_open_length(tokens) ** 2 + 100 for tokens in sentences) + 1
        most = max(CHUNK, len(self.parameters) // _PARAMETERS_PER_SENTENCE)
        size = min(max(round(len(sentences) * _WORK_PER_BATCH / work), 1, len(sentences) // 400), most)
        if self._forests:
            size = _FEATURE_BATCH
        elif self.parameters.grammar.matching.takes_raw_text:  # a sentence touches few of the templates' items
            size = most
        if size >= len(sentences) and not self.executor:
            return expectation.expect(sentences, count)
        function = _expect_batch if count else _score_batch
        batches = yield from map_batches(task, function, expectation, sentences, self.executor, size)
        counts = sum((batch.counts for batch in batches), np.zeros(len(self.parameters) * count))
        return Expected([total for batch in batches for total in batch.log_totals], counts)


def _open_length(tokens: Tokens) -> int:
    return tokens.open_length if isinstance(tokens, GoldSentence) else len(tokens)


def _expect_batch(expectation: Weighed, sentences: Sequence[Tokens]) -> Expected:
    return expectation.expect(sentences)


def _score_batch(expectation: Weighed, sentences: Sequence[Tokens]) -> Expected:
    return expectation.expect(sentences, count=False)


class Learner(ABC):
    """Takes sentences, at any time, and improves its probabilities one iteration at a time.

    `observed` counts the sentences that it could use, and `skipped` those without a parse.
    """

    def __init__(self, model: Model, options: TrainingOptions) -> None:
        self.options = options
        self.observed = self.skipped = self.iteration = 0
        self._model, self._parameters = model, model.parameters
        self._values = _starting_values(model.parameters, options)

    @property
    def grammar(self) -> Grammar:
        """The rules as written, with the probabilities as they now stand."""
        return self.estimate.grammar()

    @property
    def estimate(self) -> Estimate:
        """The current probabilities as a vector. It is opaque."""
        return Estimate(self._parameters, self._values)

    def observe(self, sentences: Sentences) -> None:
        """Take in more sentences. Only batch EM keeps them."""
        finish(self.observe_steps(sentences))

    def observe_steps(self, sentences: Sentences) -> Steps[None]:
        for chunk in chunks(map(tokens_of, sentences), CHUNK):
            usable = yield from self._take([tokens for tokens in chunk if len(tokens) <= self.options.max_length])
            self.observed += usable
            self.skipped += len(chunk) - usable
            yield Progress("Reading the sentences", self.observed + self.skipped)

    def learn(self, iterations: int | None = None) -> None:
        """Run more iterations; by default as many as suit the method."""
        for _ in range(self.default_iterations if iterations is None else iterations):
            finish(self.iterate_steps())

    def iterate_steps(self) -> Steps[None]:
        """Run one iteration."""
        if not self.observed:
            raise ValueError("the learner has observed no sentence that parses")
        yield from self._iterate()
        self.iteration += 1

    @property
    @abstractmethod
    def default_iterations(self) -> int: ...

    @abstractmethod
    def _take(self, sentences: list[Tokens]) -> Steps[int]:
        """Learn from or store some sentences, and return how many have a parse."""

    @abstractmethod
    def _iterate(self) -> Steps[None]: ...


def _starting_values(parameters: Parameters, options: TrainingOptions) -> Vector:
    values = parameters.values
    if options.start == "uniform":
        return parameters.uniform()
    if options.start == "random":
        return parameters.normalised(1 - random_source(options.seed, 1).random(len(values)), values)
    return np.where(values == 0, _LEAST_START, values) if options.prior else values


def tokens_of(sentence: Sentence | Sequence[str]) -> Tokens:
    """Return what is learnt from: the tokens, together with any gold that is binding."""
    if isinstance(sentence, Sentence) and sentence.gold is None and outermost(sentence.brackets):
        return GoldSentence(sentence.tokens, partial_tree(sentence.brackets, sentence.tokens))
    if isinstance(sentence, Sentence):
        return GoldSentence(sentence.tokens, sentence.gold) if sentence.must_fit and sentence.gold else sentence.tokens
    if isinstance(sentence, GoldSentence):
        return sentence
    return tuple(sentence.split() if isinstance(sentence, str) else sentence)


def chunks(items: Iterable[T], size: int) -> Iterator[list[T]]:
    iterator = iter(items)
    while chunk := list(itertools.islice(iterator, size)):
        yield chunk


def finite_sum(log_totals: Iterable[float]) -> tuple[float, int]:
    """Return the log-likelihood of the sentences that have a parse, and how many they are."""
    finite = [total for total in log_totals if total > -math.inf]
    return math.fsum(finite), len(finite)
