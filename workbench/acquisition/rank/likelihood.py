"""The likelihood ranker: explanations weighed by the grammar's own probabilities and by its style."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.graphs.hashing import first_equals
from workbench.acquisition.graphs.pool import Pool
from workbench.acquisition.graphs.proposals import Family
from workbench.acquisition.priors.counting import keys
from workbench.acquisition.rank.calibration import choice_gp
from workbench.acquisition.rank.confidence import Support, confidence, has_category, sparseness
from workbench.acquisition.rank.confidence_weights import CONFIDENCE
from workbench.acquisition.rank.covering import Choice, Claim, cover
from workbench.acquisition.rank.iteration import Iteration, NodeValues, collect_gp
from workbench.acquisition.rank.posterior import Posterior, Weights
from workbench.acquisition.rank.rule_fit import RuleFit
from workbench.execution.jit import Flags, Floats, Hashes, Ints, ints
from workbench.execution.steps import Progress, Steps
from workbench.parsing.productions import NONE

_UNFITTED = 0.5  # the highest claim of a hypothesis without a fitted weight
_MOST_VARIANT_USES = 4
_MOST_CYCLES = 6
_BARRED = 1e-30  # the share of its prior that is left to a rejected hypothesis


@dataclass(frozen=True)
class Likelihood(Iteration):
    is_calibrated = True

    support: Support
    posterior: Posterior
    weights: list[Weights]  # by cycle

    def values(self, index: int, cycle: int) -> NodeValues:
        graph = self.pool.graphs[index]
        gp, cut = np.zeros(len(graph.label)), np.zeros(len(graph.links.child), np.int32)
        gp[graph.node] = self.gp(self.pool.instance_hypothesis[self.pool.instances_in(index)], cycle)
        collect_gp(graph.links, gp, cut)
        for earlier in range(cycle, 0, -1):  # a link to what the cycles have left without any LP shows as deleted
            spent = self.posterior.replay(index, self.weights[earlier])[graph.links.child] < constants.LEAST_GP
            cut[spent & ((cut == earlier + 1) | (earlier == cycle))] = earlier
        return NodeValues(gp, self.posterior.replay(index, self.weights[cycle]), cut)


def rank_steps(
    pool: Pool, rejected: Flags, harmful: Flags, start: Mapping[int, float] | None = None
) -> Steps[Likelihood]:
    """Choose among edits, and fit the weights of rules and words until they settle. `start` has earlier uses."""
    handicap = np.where(rejected, _BARRED, np.where(harmful, constants.HARMFUL, 1.0))
    handicap *= np.exp(constants.DENIED * pool.denials)
    posterior = Posterior(pool, pool.instance_weight + np.log(handicap)[pool.instance_hypothesis])
    votes, is_contested = _votes(pool), np.isin(pool.family, [Family.RULE, Family.NEW_WORD, Family.KNOWN_WORD])
    fit = RuleFit(posterior, pool.prior * handicap, votes, pool.is_lexical, rejected | harmful | ~is_contested)
    choices = _choose_edits(pool, np.log(handicap), rejected)
    gp_of, at_first = _calibration(pool, choices, rejected, harmful), posterior.totals(votes).support
    history, weights, changed = list[tuple[Ints, Floats]](), [], True
    while True:
        gp = gp_of(support := _support(fit, pool.side_key, at_first))
        gp = _steered(pool, gp, posterior) if pool.builds_bracket.any() or pool.denials.any() else gp
        history.append((ints(np.flatnonzero(gp)), gp[gp > 0]))
        weights.append(posterior.weights())
        if not changed or len(history) > _MOST_CYCLES:
            break
        yield Progress(f"Ranking, cycle {len(history)}")
        if len(history) == 1:
            _boost_edits(posterior, choices, pool.log_weight + np.log(handicap))
            fit.resume(start or {})
        else:
            posterior.fit_catch_all(votes)
        changed = fit.cycle()
    lp, uses = posterior.instance_lp(), {number: each.uses for number, each in fit.fitted.items()}
    uses |= {choice.candidate: sum(choice.sentences.values()) for choice in choices}
    uses |= {number: float(support.uses[number]) for number in np.flatnonzero(pool.family == Family.ATTESTED).tolist()}
    bracketed = pool.bracketed(lp)
    for number in np.flatnonzero(bracketed > constants.PROBABLE).tolist():
        uses[number] = float(support.uses[number]) + constants.BRACKET_USES * bracketed[number]
    score, leader = (
        np.where(gp > 0, gp, np.minimum(support.claim, constants.LEAST_GP * _UNFITTED)),
        support.leader.copy(),
    )
    for choice in choices:
        leader[[each.candidate for each in (choice, *choice.variants)]] = choice.candidate
    leader = _with_other_groups(pool, score, lp, leader)
    return Likelihood(pool, score, lp, history, leader, uses, sparseness(pool, support), support, posterior, weights)


def _calibration(
    pool: Pool, choices: list[Choice[int, int]], rejected: Flags, harmful: Flags
) -> Callable[[Support], Floats]:
    """Make the function that gives each hypothesis its GP in a cycle."""
    found = (choice_gp(each, CONFIDENCE[Family.EDIT], pool.signals, by_chances=True) for each in choices)
    edits = {number: gp for each in found for number, gp in each.items()}
    factor = has_category(pool) * ~rejected

    def gp_of(support: Support) -> Floats:
        gp: Floats = confidence(pool, support) * factor
        gp[list(edits)] = list(edits.values())
        odds = gp * pool.style_odds * np.exp(constants.TYPING_MISTAKE * pool.has_typo)
        gp[:] = odds / (odds + (1 - gp))
        gp[harmful] = constants.HARMFUL_SCORE * gp[harmful] / (1 + gp[harmful])
        return gp

    return gp_of


def _steered(pool: Pool, gp: Floats, posterior: Posterior) -> Floats:
    """Let the user's brackets count. A rule is right if one needs it, and less likely for each that it contradicts."""
    odds = gp * np.exp(constants.DENIED * pool.denials)
    most = np.where(pool.family == Family.NEW_CATEGORY, constants.USE_RIGHT, constants.BRACKET_RIGHT)
    needed = most * np.minimum(pool.bracketed(posterior.instance_lp()), 1)
    return np.asarray(needed + (1 - needed) * odds / (odds + (1 - gp)))


def _boost_edits(posterior: Posterior, choices: list[Choice[int, int]], log_weight: Floats) -> None:
    """Let each edit weigh its score in the selection, so that LP agrees with the list."""
    for member in (member for choice in choices for member in (choice, *choice.variants)):
        posterior.boost[member.candidate] = math.exp(member.score - log_weight[member.candidate])


def _choose_edits(pool: Pool, log_handicap: Floats, rejected: Flags) -> list[Choice[int, int]]:
    """Cover the sentences with edits. The first of a sentence's copies stands for all of them."""
    edits = np.flatnonzero((pool.family == Family.EDIT) & pool.is_listed & ~rejected).tolist()
    if not edits:
        return []
    firsts: dict[object, int] = {}
    first = [firsts.setdefault((parse.tokens, parse.sentence.label), n) for n, parse in enumerate(pool.parses)]
    chances: dict[int, dict[int, float]] = {number: {} for number in edits}
    alone = (pool.instance_defects == 1) & np.isin(pool.instance_hypothesis, edits)
    columns = (column[alone].tolist() for column in (pool.instance_hypothesis, pool.instance_graph, pool.chances()))
    for number, graph, chance in zip(*columns, strict=True):
        chances[number][first[graph]] = max(chance, chances[number].get(first[graph], 0.0))
    log_weight = (pool.log_weight + log_handicap).tolist()
    choices = cover({number: Claim(log_weight[number], chances[number]) for number in edits}, constants.SENTENCES)
    return choices + [Choice(number, log_weight[number], {}) for number in edits if not any(chances[number].values())]


def _votes(pool: Pool) -> Floats:
    """By graph. A sentence that stands in the corpus ten times is hardly better evidence than one."""
    copies = Counter(parse.tokens for parse in pool.parses)
    return np.array([1 / copies[parse.tokens] for parse in pool.parses])


def _support(fit: RuleFit, side_key: Hashes, at_first: Floats) -> Support:
    """A fitted hypothesis shares its repair with its variants. Any other has the paper's GP, from its LP."""
    totals = fit.posterior.totals(fit.votes)
    gp = totals.gp.copy()
    # Of two that are equally sure, one that repairs its sentence comes before one that only helps to.
    score, leader = _UNFITTED * (gp + totals.gp_alone) / 2, np.full(len(gp), NONE, np.int32)
    for hypothesis, own in fit.fitted.items():
        variants = ints([variant for variant in own.variants if variant not in fit.fitted])
        log_odds = np.array([own.log_odds, *(own.variants[variant] for variant in variants.tolist())])
        # Evidence for one variant over another grows more slowly than the sentences, which share their quirks.
        shares = np.exp((log_odds - log_odds.max()) / math.sqrt(max(own.uses, 1)))
        shares /= shares.sum() + math.exp(-max(log_odds.max(), 0))
        gp[hypothesis], score[hypothesis], leader[hypothesis] = shares[0], 1 + shares[0] * own.uses, hypothesis
        # The corpus says least about the mother, so the same daughters under another one keep more of a claim.
        same = side_key[variants] == side_key[hypothesis]
        claim = np.minimum(shares[1:] ** np.where(same, 0.5, 1) * min(own.uses, _MOST_VARIANT_USES), 0.99)
        better = variants[(claim > score[variants]) | (leader[variants] == NONE)]
        gp[variants], score[variants] = np.maximum(gp[variants], shares[1:]), np.maximum(score[variants], claim)
        leader[better] = hypothesis
    foreign = float(fit.posterior.foreign() @ fit.votes)
    return Support(gp, score, totals.support, totals.support_alone, at_first, leader, foreign)


def _best_of_groups(group: Ints, score: Floats) -> Ints:
    """For each member, return the first of its group with the highest score."""
    highest, best = np.full(len(score), -np.inf), np.full(len(score), len(score), np.int32)
    np.maximum.at(highest, group, score)
    members = ints(np.flatnonzero(score == highest[group]))
    np.minimum.at(best, group[members], members)
    return best[group]


def _with_other_groups(pool: Pool, score: Floats, instance_lp: Floats, leader: Ints) -> Ints:
    """Group the categories of one word, and rivals whose best instances share a span. Gold trees leave no rivals."""
    highest, best = np.zeros(len(score)), np.zeros(len(score), np.int32)
    np.maximum.at(highest, pool.instance_hypothesis, instance_lp)
    instances = np.flatnonzero(instance_lp >= highest[pool.instance_hypothesis])
    best[pool.instance_hypothesis[instances]] = pool.instance_node[instances]
    graph = np.searchsorted(pool.node_first, best, "right")
    span = keys(graph, ints(pool.gathered("start"))[best], ints(pool.gathered("end"))[best])
    place = np.where(pool.is_lexical, pool.side_key, span)
    leader = np.where(pool.family == Family.ATTESTED, np.arange(len(pool), dtype=np.int32), leader)
    nearest = _best_of_groups(first_equals(place), score)
    return np.where(leader != NONE, leader, np.where(leader[nearest] != NONE, leader[nearest], nearest))
