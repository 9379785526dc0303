"""From a parsed corpus to a ranking, by any ranker."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import numpy as np

from workbench.acquisition import likelihood, plausibility
from workbench.acquisition.bad_sentences import BadSentences
from workbench.acquisition.iteration import Iteration
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.pool import Pool
from workbench.acquisition.ranking import Ranking
from workbench.grammar.rules import Rule
from workbench.parsing.coverage import Coverage
from workbench.parsing.jit import Flags
from workbench.steps import Steps, finish

_MOST_ROUNDS = 3  # of ranking again because a hypothesis at the top turned out to let a bad sentence in


class Prepared(Protocol):
    """What a ranker computes once for a corpus, whatever is rejected."""

    @property
    def pool(self) -> Pool: ...

    def rank_steps(self, rejected: Flags, harmful: Flags) -> Steps[Iteration]:
        """Both are by hypothesis. A harmful one lets a bad sentence in."""


@dataclass(frozen=True)
class Ranker:
    prepare: Callable[[Coverage, GeneratorOptions, Executor | None], Steps[Prepared]]
    reducible_filter: bool  # unless the options say


RANKERS = {"likelihood": Ranker(likelihood.prepare, False), "plausibility": Ranker(plausibility.prepare, True)}
DEFAULT_RANKER = "likelihood"


def suggest(
    coverage: Coverage,
    *,
    ranker: str = DEFAULT_RANKER,
    options: GeneratorOptions | None = None,
    rejected: Iterable[Rule] = (),
    executor: Executor | None = None,
) -> Ranking:
    """Rank the rules and words that would repair a corpus's failures. `rejected` ones stay out."""
    return finish(suggest_steps(coverage, ranker=ranker, options=options, rejected=rejected, executor=executor))


def suggest_steps(
    coverage: Coverage,
    *,
    ranker: str = DEFAULT_RANKER,
    options: GeneratorOptions | None = None,
    rejected: Iterable[Rule] = (),
    executor: Executor | None = None,
) -> Steps[Ranking]:
    """`suggest`, as steps."""
    if ranker not in RANKERS:
        raise ValueError(f"there is no ranker {ranker!r}; choose from {', '.join(RANKERS)}")
    options = for_ranker(options or GeneratorOptions(), ranker)
    prepared = yield from RANKERS[ranker].prepare(coverage, options, executor)
    bad = BadSentences(prepared.pool)
    yield from bad.search_steps(options, executor)
    return (yield from _rank(prepared, bad, ranker, rejected))


def _rank(prepared: Prepared, bad: BadSentences, ranker: str, rejected: Iterable[Rule]) -> Steps[Ranking]:
    rejected, is_rejected = frozenset(rejected), np.zeros(len(prepared.pool.rows), bool)
    is_rejected[[number for number in map(prepared.pool.find, rejected) if number is not None]] = True
    for _ in range(_MOST_ROUNDS):
        iteration = yield from prepared.rank_steps(is_rejected, bad.harmful)
        if not bad or not (yield from bad.check_steps(iteration.order(bad.harmful).tolist())):
            break
    return Ranking(iteration, ranker, rejected, is_rejected, bad, partial(_rank, prepared, bad, ranker))


def for_ranker(options: GeneratorOptions, ranker: str) -> GeneratorOptions:
    """The options with nothing left open."""
    if options.reducible_filter is None:
        return replace(options, reducible_filter=RANKERS[ranker].reducible_filter)
    return options
