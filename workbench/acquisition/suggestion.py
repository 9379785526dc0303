"""From a parsed corpus to a ranking: propose, rank, then check the top of the list by parsing."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

from workbench.acquisition.evidence import Effects
from workbench.acquisition.graphs.pool import Pool
from workbench.acquisition.graphs.proposals import Proposals, no_hypotheses
from workbench.acquisition.identity import Named, Rejections
from workbench.acquisition.options import DEFAULT_RANKER, GeneratorOptions
from workbench.acquisition.priors.spelling import Spelling
from workbench.acquisition.propose.brackets import propose_from_brackets
from workbench.acquisition.propose.categories import propose_categories
from workbench.acquisition.propose.edits.proposals import EditProposals, propose_edits
from workbench.acquisition.propose.edits.style import plain_share, takes_patterns, worded_sentence_rules
from workbench.acquisition.propose.features.proposals import propose_with_features
from workbench.acquisition.propose.gold_trees import propose_from_trees
from workbench.acquisition.propose.last_resort import propose_whole_sentences
from workbench.acquisition.propose.rules.proposals import RuleProposals, propose_rules
from workbench.acquisition.rank import likelihood, plausibility
from workbench.acquisition.rank.iteration import Iteration
from workbench.acquisition.rank.listing import Listing
from workbench.acquisition.ranking import Ranking, RankingCache
from workbench.execution.jit import Flags
from workbench.execution.steps import Steps, finish
from workbench.grammar.grammar import Grammar
from workbench.meaning.encoder import Encoder
from workbench.notations.registry import notation_of
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse

_LEAST_ODDS = 0.01  # of a rule of categories, in a grammar that has none
_MOST_LISTINGS = 30
_MOST_ROUNDS = 3  # of ranking again because a hypothesis at the top turned out to let a bad sentence in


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
    sources = yield from _propose(coverage, options, executor, RANKERS[ranker].as_published, cache, encoder)
    rules = next((source for source in sources if isinstance(source, RuleProposals)), None)
    if not (rules and rules.kept):
        cache = RankingCache()
    edits = next((source for source in sources if isinstance(source, EditProposals)), None)
    cache = cache._replace(searched=rules.searched if rules else None, edits=edits)
    return (yield from _rank(Effects(Pool(coverage, sources, closed), cache.rule_use), ranker, cache, rejected))


def _brackets(coverage: Coverage) -> list[tuple[object, ...]]:
    return [(each.tokens, each.brackets) for each in coverage.corpus if each.brackets]


def _propose(
    coverage: Coverage,
    options: GeneratorOptions,
    executor: Executor | None,
    as_published: bool,
    earlier: RankingCache,
    encoder: Encoder | None,
) -> Steps[list[Proposals]]:
    """Hand each failure to the proposers that suit it. What none of them explains is spelt out."""
    grammar, failures, sources = coverage.parser.grammar, coverage.failures, list[Proposals]()
    is_open = not (as_published or _is_strict(grammar))
    bracketed = [p for p in failures if is_open and p.sentence.brackets and not p.sentence.has_gold_tree]
    steered = (yield from propose_from_brackets(coverage, bracketed, options, executor)) if bracketed else None
    if steered is not None:  # where only features clash across a bracket, the search for features is needed
        taken = [p for p in bracketed if p.count or p in steered.parses or not grammar.has_features]
        failures = tuple(parse for parse in failures if parse not in taken)
    if (
        not as_published
        and not grammar.has_features
        and (with_trees := [parse for parse in failures if parse.sentence.has_gold_tree])
    ):
        sources.append((yield from propose_from_trees(with_trees)))
        failures = _unexplained(failures, sources)
    if grammar.has_features:
        sources.append((yield from propose_with_features(coverage, failures, options, executor)))
    elif as_published:
        sources.append((yield from propose_rules(coverage, failures, options, executor, as_published=True)))
    else:
        sources += yield from _rules_and_edits(coverage, failures, bracketed, options, executor, earlier, encoder)
    of_rules = (each for each in sources if grammar.has_features or isinstance(each, RuleProposals))
    if is_open and (rules := next(of_rules, None)) is not None and rules.style_odds == 1:
        sources += filter(None, [(yield from propose_categories(coverage, rules, options, executor))])
    if steered is not None:
        sources.append(steered)
        steered.style_odds = _odds_of_rules(grammar) or _LEAST_ODDS
        cause = "no few rules would make it parse as your brackets have it"
        steered.warnings = [no_hypotheses(coverage, parse, cause) for parse in _unexplained(bracketed, sources)]
    if is_open:
        left = [parse for parse in _unexplained(failures, sources) if parse.tokens and not parse.sentence.brackets]
        sources.append((yield from propose_whole_sentences(left)))
    return sources


def _rules_and_edits(
    coverage: Coverage,
    failures: Sequence[Parse],
    bracketed: Sequence[Parse],
    options: GeneratorOptions,
    executor: Executor | None,
    earlier: RankingCache,
    encoder: Encoder | None,
) -> Steps[list[Proposals]]:
    """Run each proposer that can apply. How far the grammar is in its style then weighs on the GP of its findings."""
    grammar, rules, edits = coverage.parser.grammar, None, None
    can_edit, plain = _can_edit(grammar), _plain_share(grammar)
    if plain:
        rules = yield from propose_rules(
            coverage, failures, options, executor, as_published=False, earlier=earlier.searched, encoder=encoder
        )
        rules.style_odds = _odds_of_rules(grammar)
    failures = (*failures, *bracketed)  # an edit is tried on its sentences, so it agrees with their brackets
    if can_edit:
        edits = yield from propose_edits(coverage, failures, options, rules, plain, encoder, earlier.edits)
    return [source for source in (rules, edits) if source is not None]


def _can_edit(grammar: Grammar) -> bool:
    return _is_strict(grammar) or takes_patterns(grammar) or any(worded_sentence_rules(grammar))


def _plain_share(grammar: Grammar) -> float:
    if _is_strict(grammar):
        return 0.0
    return plain_share(grammar) if not grammar.has_features and _can_edit(grammar) else 1.0


def _odds_of_rules(grammar: Grammar) -> float:
    return min(2 * _plain_share(grammar), 1)


def _is_strict(grammar: Grammar) -> bool:
    """Whether its notation takes only the edits that it has drafted."""
    return notation_of(grammar).guide(grammar).is_strict


def _unexplained(failures: Sequence[Parse], sources: Sequence[Proposals]) -> tuple[Parse, ...]:
    explained = {parse for source in sources for parse in source.parses}
    return tuple(parse for parse in failures if parse not in explained)


def _rank(effects: Effects, ranker: str, cache: RankingCache, rejected: Iterable[Named]) -> Steps[Ranking]:
    pool, rejected = effects.pool, Rejections.of(rejected)
    is_rejected = pool.is_forbidden.copy()
    is_rejected[[number for key in rejected.keys for number in pool.find(key)]] = True
    start = {number: uses for rule, uses in cache.fitted for number in pool.find(rule)}
    for _ in range(_MOST_ROUNDS):
        iteration = yield from RANKERS[ranker].rank_steps(pool, is_rejected, effects.harmful, start)
        listing = Listing(iteration, is_rejected, effects.harmful)
        if not (yield from effects.try_bad_sentences(listing.first())):
            break
    else:  # one variant after another takes a harmful entry's place, so go on without fitting again
        for _ in range(_MOST_LISTINGS):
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
