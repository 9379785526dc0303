"""From a parsed corpus to a ranking: propose, rank, then check the top of the list by parsing."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

from workbench.acquisition.evidence import Effects
from workbench.acquisition.graphs.pool import Pool
from workbench.acquisition.identity import Named, Rejections
from workbench.acquisition.options import DEFAULT_RANKER, GeneratorOptions
from workbench.acquisition.priors.spelling import Spelling
from workbench.acquisition.propose.edits.proposals import EditProposals
from workbench.acquisition.propose.rules.proposals import RuleProposals
from workbench.acquisition.proposing import Proposer
from workbench.acquisition.rank import likelihood, plausibility
from workbench.acquisition.rank.iteration import Iteration
from workbench.acquisition.rank.listing import Listing
from workbench.acquisition.ranking import Ranking, RankingCache
from workbench.execution.jit import Flags
from workbench.execution.steps import Steps, finish
from workbench.meaning.encoder import Encoder
from workbench.parsing.coverage import Coverage

# Where a hypothesis at the top turns out to let a bad sentence in, the list is fitted again, and later only sorted.
_MOST_FITS, _MOST_LISTINGS = 3, 30


@dataclass(frozen=True)
class Ranker:
    """`rank_steps` takes a pool, by hypothesis whether it is rejected and whether it lets a bad sentence in, and the
    `uses` of an earlier iteration, which it may start from.
    """

    rank_steps: Callable[[Pool, Flags, Flags, Mapping[int, float]], Steps[Iteration]]
    as_published: bool  # whether it gets only the paper's hypotheses, and by default all of the paper's filters


RANKERS = {"likelihood": Ranker(likelihood.rank_steps, False), "plausibility": Ranker(plausibility.rank_steps, True)}


def suggest(
    coverage: Coverage,
    *,
    ranker: str = DEFAULT_RANKER,
    options: GeneratorOptions | None = None,
    rejected: Iterable[Named] = (),
    executor: Executor | None = None,
    earlier: Ranking | None = None,
    encoder: Encoder | None = None,
    closed: Mapping[str, bool] | None = None,
) -> Ranking:
    """Rank the rules, words and edits that would repair a corpus's failures.

    `rejected` hypotheses stay out. A bare rule there stands for every hypothesis whose first rule it is.

    Given the ranking from before an edit, it keeps the graphs that are still valid and starts from its weights.
    The likely entries are then those of a fresh start, though their GP can differ a little.

    With an `encoder`, what sentences and words mean counts too. `closed` is as for `word_categories`.
    """
    return finish(
        suggest_steps(
            coverage,
            ranker=ranker,
            options=options,
            rejected=rejected,
            executor=executor,
            earlier=earlier,
            encoder=encoder,
            closed=closed,
        )
    )


def suggest_steps(
    coverage: Coverage,
    *,
    ranker: str = DEFAULT_RANKER,
    options: GeneratorOptions | None = None,
    rejected: Iterable[Named] = (),
    executor: Executor | None = None,
    earlier: Ranking | None = None,
    encoder: Encoder | None = None,
    closed: Mapping[str, bool] | None = None,
) -> Steps[Ranking]:
    """`suggest`, as steps."""
    if ranker not in RANKERS:
        raise ValueError(f"there is no ranker {ranker!r}; choose from {', '.join(RANKERS)}")
    options = for_ranker(options or GeneratorOptions(), ranker)
    # A bracket overrules what the earlier ranking had settled on, so the fit must not start from that.
    is_alike = earlier is not None and earlier.ranker == ranker and _brackets(earlier.coverage) == _brackets(coverage)
    cache = earlier.cache if earlier is not None and is_alike else RankingCache()
    if earlier is not None:
        Spelling.of(coverage.parser.grammar, earlier.coverage.parser.grammar)
    proposer = Proposer(coverage, options, executor, cache, encoder)
    sources = yield from (proposer.as_published() if RANKERS[ranker].as_published else proposer.all())
    rules = next((source for source in sources if isinstance(source, RuleProposals)), None)
    if not (rules and rules.kept):
        cache = RankingCache()
    edits = next((source for source in sources if isinstance(source, EditProposals)), None)
    cache = cache._replace(searched=rules.searched if rules else None, edits=edits)
    return (yield from _rank(Effects(Pool(coverage, sources, closed), cache.rule_use), ranker, cache, rejected))


def _brackets(coverage: Coverage) -> list[tuple[object, ...]]:
    return [(each.tokens, each.brackets) for each in coverage.corpus if each.brackets]


def _rank(effects: Effects, ranker: str, cache: RankingCache, rejected: Iterable[Named]) -> Steps[Ranking]:
    pool, rejected = effects.pool, Rejections.of(rejected)
    is_rejected = pool.is_forbidden.copy()
    is_rejected[[number for key in rejected.keys for number in pool.find(key)]] = True
    start = {number: uses for rule, uses in cache.fitted for number in pool.find(rule)}
    for number in range(_MOST_FITS + _MOST_LISTINGS):
        if number < _MOST_FITS:  # later on, one variant after another takes a harmful entry's place
            iteration = yield from RANKERS[ranker].rank_steps(pool, is_rejected, effects.harmful, start)
        listing = Listing(iteration, is_rejected, effects.harmful)
        if not (yield from effects.try_bad_sentences(listing.first())):
            break
    if bracketed := listing.bracketed():  # the search may not have had such a rule for the other sentences
        yield from effects.try_failures(bracketed)
        listing = Listing(iteration, is_rejected, effects.harmful, {n: effects.repaired(n) for n in bracketed})
        yield from effects.try_bad_sentences(listing.first())
    yield from effects.try_failures(listing.first())
    return Ranking(listing, effects, ranker, rejected, partial(_rank, effects, ranker, cache), cache)


def for_ranker(options: GeneratorOptions, ranker: str) -> GeneratorOptions:
    """Fill in the options that are left to the ranker."""
    if options.reducible_filter is None:
        return replace(options, reducible_filter=RANKERS[ranker].as_published)
    return options
