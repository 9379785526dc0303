"""Training from start to end, by any method."""

import math
import zlib
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property

from workbench.execution.steps import Progress, Steps, finish
from workbench.grammar.grammar import Grammar
from workbench.grammar.sentences import Sentence
from workbench.parsing.gold_factors import GoldSentence
from workbench.problems import counted, refusal
from workbench.training.em import BatchEM, OnlineEM
from workbench.training.estimate import Estimate
from workbench.training.hola import Hola
from workbench.training.learner import CHUNK, Learner, Model, Sentences, Tokens, chunks, finite_sum, tokens_of
from workbench.training.options import TrainingOptions
from workbench.training.span import Prespan, Span

LEARNERS: dict[str, type[Learner]] = {
    "em": BatchEM,
    "online-em": OnlineEM,
    "hola": Hola,
    "span": Span,
    "prespan": Prespan,
}
TITLES = {"em": "Trellis EM", "online-em": "Online EM", "hola": "HOLA", "span": "SPAN", "prespan": "PRESPAN"}

_PROBE = 100  # sentences from which the curve of an online method is estimated
_ONLINE_EM_SENTENCES, _ONLINE_EM_PASSES = 5000, range(2, 51)


@dataclass(frozen=True, eq=False)
class Training:
    """A run's outcome or, as a partial result, its state so far.

    `log_likelihood` has the value at the start, then for EM one after each iteration, and for the other
    methods one at the end. `held_out` has the same for the sentences kept aside. `curve` has pairs of
    iteration and log-likelihood; between its ends, those of online methods are estimated from a sample.
    `sentences` were used, and `skipped` ones had no parse, or none that fits their binding gold.
    `stopped` says why it ended, once it has.
    `estimate` holds the probabilities as a vector, and is opaque.
    """

    options: TrainingOptions
    sentences: int
    skipped: int
    estimate: Estimate = field(repr=False)
    iterations: int = 0
    log_likelihood: tuple[float, ...] = ()
    held_out: tuple[float, ...] = ()
    curve: tuple[tuple[int, float], ...] = ()
    stopped: str = ""

    @property
    def is_estimated(self) -> bool:
        """Whether the last point of the `curve` is estimated from a sample, as it is while an online method runs."""
        return not self.stopped and len(self.curve) > len(self.log_likelihood)

    @cached_property
    def grammar(self) -> Grammar:
        """The rules as written, with their new probabilities."""
        return self.estimate.grammar()


def make_learner(
    grammar: Grammar, options: TrainingOptions | None = None, *, executor: Executor | None = None
) -> Learner:
    """Make a learner that the caller feeds and runs, for sentences that keep coming."""
    options = options or TrainingOptions()
    return LEARNERS[options.method](Model(grammar.own, executor), options)


def train(
    grammar: Grammar, corpus: Sentences, options: TrainingOptions | None = None, *, executor: Executor | None = None
) -> Training:
    """Fit a grammar's probabilities. The corpus is read several times. Raises InputError if none of it parses."""
    return finish(train_steps(grammar, corpus, options, executor=executor))


def train_steps(
    grammar: Grammar, corpus: Sentences, options: TrainingOptions | None = None, *, executor: Executor | None = None
) -> Steps[Training]:
    """`train`, as steps. Each point of the curve comes with a Training as its partial result."""
    if isinstance(corpus, Iterator):
        raise TypeError("the corpus is read several times; give a learner from make_learner a one-time stream")
    yield Progress("Compiling the grammar")
    run = _Run(Model(grammar.own, executor), options or TrainingOptions(), corpus)
    return (yield from run.batch(run.learner) if isinstance(run.learner, BatchEM) else run.online())


class _Run:
    """One method's training on one corpus."""

    def __init__(self, model: Model, options: TrainingOptions, corpus: Sentences) -> None:
        self.model, self.options, self.corpus = model, options, corpus
        self.learner = LEARNERS[options.method](model, options)
        self.state = Training(options, 0, 0, self.learner.estimate)

    def sentences(self, held_out: bool = False) -> Iterator[Tokens]:
        """Yield the training sentences or the held-out ones.

        A hash of its place says which share a sentence is in, so a stream needs no memory for that.
        """
        good = (sentence for sentence in self.corpus if not isinstance(sentence, Sentence) or sentence.is_evidence)
        for place, sentence in enumerate(good):
            chance = zlib.crc32(f"{self.options.seed} {place}".encode()) * 0.6180339887498949 % 1
            if (chance < self.options.held_out) == held_out:
                yield tokens_of(sentence)

    def score(self, sentences: Sentences) -> Steps[tuple[float, int, int]]:
        """The log-likelihood under the learner's values, the sentences with a parse, and all sentences."""
        total, parsed, read = 0.0, 0, 0
        expectation = self.model.weighed(self.learner.estimate.values)
        for chunk in chunks(map(tokens_of, sentences), CHUNK):
            short = [tokens for tokens in chunk if len(tokens) <= self.options.max_length]
            found = yield from self.model.expect("Measuring the likelihood", expectation, short, count=False)
            log_likelihood, count = finite_sum(found.log_totals)
            total, parsed, read = total + log_likelihood, parsed + count, read + len(chunk)
        return total, parsed, read

    def begin(self, parsed: int, read: int) -> None:
        if not parsed:
            cause = f"none of {counted(read, 'sentence')} has a parse" if read else "no sentence is left to train on"
            if read and any(isinstance(tokens, GoldSentence) for tokens in self.sentences()):
                cause += " that fits its gold"
            source = getattr(self.corpus, "source", "corpus")
            raise refusal(source, f"{cause}, so there is nothing to learn. `workbench check` shows why")
        self.state = replace(self.state, sentences=parsed, skipped=read - parsed)

    def record(self, iteration: int, value: float, exact: bool) -> Steps[None]:
        state = self.state
        if exact:
            state = replace(state, log_likelihood=(*state.log_likelihood, value))
        if exact and self.options.held_out:
            state = replace(state, held_out=(*state.held_out, (yield from self.score(self.sentences(True)))[0]))
        curve = (*state.curve, (iteration, value))
        self.state = replace(state, iterations=iteration, curve=curve, estimate=self.learner.estimate)

    def progress(self, iteration: int, most: int, partial: bool = True) -> Progress:
        return Progress(TITLES[self.options.method], iteration, most, self.state if partial else None)

    def batch(self, learner: BatchEM) -> Steps[Training]:
        yield from learner.observe_steps(self.sentences())
        self.begin(learner.observed, learner.observed + learner.skipped)
        most = learner.default_iterations if self.options.iterations is None else self.options.iterations
        while True:
            before = self.state
            value = yield from learner.log_likelihood_steps(last=learner.iteration == most)
            yield from self.record(learner.iteration, value, exact=True)
            if before.held_out and self.state.held_out[-1] < before.held_out[-1]:
                return replace(before, stopped="the held-out likelihood fell")
            if before.curve and abs(value - before.log_likelihood[-1]) <= self.options.tolerance * abs(value):
                return replace(self.state, stopped="converged")
            if learner.iteration == most:
                return replace(self.state, stopped="ran all iterations")
            yield self.progress(learner.iteration, most)
            yield from learner.iterate_steps()

    def online(self) -> Steps[Training]:
        learner, probe = self.learner, next(chunks(self.sentences(), _PROBE), [])
        first, parsed, read = yield from self.score(self.sentences())
        self.begin(parsed, read)
        yield from self.record(0, first, exact=True)
        probe_first = (yield from self.score(probe))[0]
        most = self.iterations(read)
        yield self.progress(0, most)
        for iteration in range(1, most + 1):
            if iteration == 1 or isinstance(learner, OnlineEM):
                yield from learner.observe_steps(self.sentences())
            yield from learner.iterate_steps()
            is_point = iteration < most and probe_first < 0 and iteration >= 1.15 * self.state.iterations
            if is_point:
                yield from self.record(iteration, first * (yield from self.score(probe))[0] / probe_first, exact=False)
            yield self.progress(iteration, most, is_point)
        if most:
            yield from self.record(most, (yield from self.score(self.sentences()))[0], exact=True)
        return replace(self.state, stopped="ran all iterations")

    def iterations(self, sentences: int) -> int:
        if self.options.iterations is not None:
            return self.options.iterations
        if isinstance(self.learner, OnlineEM):
            return min(max(math.ceil(_ONLINE_EM_SENTENCES / sentences), _ONLINE_EM_PASSES[0]), _ONLINE_EM_PASSES[-1])
        return self.learner.default_iterations
