"""The likelihood ranker: the same graphs, weighed by the grammar's own probabilities and by its style."""

import math
from collections import Counter
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from workbench.acquisition.counting import keys
from workbench.acquisition.guide import make_guide
from workbench.acquisition.iteration import Iteration, NodeValues, certainty, collect_gp
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.pool import Pool, pool_steps
from workbench.acquisition.posterior import Posterior
from workbench.acquisition.selection import Held, Selection
from workbench.acquisition.shapes import Shapes
from workbench.parsing.coverage import Coverage
from workbench.parsing.jit import Flags, Floats, Ints, ints
from workbench.parsing.productions import NONE
from workbench.steps import Progress, Steps
from workbench.training.learner import Model

_EM_STEPS, _EM_PRIOR = 3, 0.3
_UNASKED, _UNANSWERED = 0.5, 5.0  # added to each category's counts
_UNKNOWN_WORD, _KNOWN_WORD = 1e-2, 1e-5  # the prior odds of a new entry, shared among the categories
_SEARCH_BONUS = (
    30  # the search sees only daughters' frequencies; a rule in the grammar's style has about this much more
)
_UNHELD = 0.5  # the score of a hypothesis that is certain for one sentence; held ones score above 1
_MOST_VARIANT_USES = 4  # that count toward a variant's score
_MOST_FITTED = 2000  # sentences; more would change the probabilities little
_MOST_CYCLES = 6
_LEAST_GP = 1e-4  # below it a hypothesis counts as deleted
_BARRED = 1e-30  # the share of its prior that is left to one that is rejected, or lets a bad sentence in


@dataclass(frozen=True)
class Weighed:
    """A pool, and by hypothesis: its prior odds, and its probability as a rule used once."""

    pool: Pool
    prior: Floats
    log_weight: Floats

    def rank_steps(self, rejected: Flags, harmful: Flags) -> Steps[Iteration]:
        handicap = np.where(rejected, _BARRED, np.where(harmful, 1e-3, 1.0))
        posterior = Posterior(self.pool, self.log_weight + np.log(handicap))
        selection = Selection(
            posterior, self.prior * handicap, _votes(self.pool), self.pool.is_lexical, rejected | harmful
        )
        history, boosts, changed = [], [], True
        while True:
            gp, score, leader = _outcome(selection, self.pool.rows)
            history.append((ints(np.flatnonzero(gp)), gp[gp > 0]))
            boosts.append({hypothesis: posterior.boost[hypothesis] for hypothesis in selection.held})
            if not changed or len(history) > _MOST_CYCLES:
                break
            yield Progress(f"Ranking, cycle {len(history)}")
            changed = selection.cycle()
        lp = posterior.node_lp[self.pool.instance_node]
        return Likelihood(
            self.pool,
            score,
            lp,
            history,
            _with_other_groups(self.pool, score, lp, leader),
            selection.held,
            posterior,
            boosts,
        )


@dataclass(frozen=True)
class Likelihood(Iteration):
    held: dict[int, Held]
    posterior: Posterior
    boosts: list[dict[int, float]]  # by cycle

    def values(self, index: int, cycle: int) -> NodeValues:
        graph = self.pool.graphs[index]
        gp, cut = np.zeros(len(graph.label)), np.zeros(len(graph.links.child), np.int32)
        gp[graph.node] = self.gp(self.pool.instance_hypothesis[self.pool.instances_in(index)], cycle)
        collect_gp(graph.links, gp, cut)
        for earlier in range(cycle, 0, -1):  # a link to what the cycles have left without any LP shows as deleted
            spent = self.posterior.replay(index, self.boosts[earlier])[graph.links.child] < _LEAST_GP
            cut[spent & ((cut == earlier + 1) | (earlier == cycle))] = earlier
        return NodeValues(gp, self.posterior.replay(index, self.boosts[cycle]), cut)


def prepare(coverage: Coverage, options: GeneratorOptions, executor: Executor | None) -> Steps[Weighed]:
    values, counts = yield from _fit(coverage, executor)
    compiled = coverage.parser._compiled.with_best_scores_from(values)
    grammar, items, shapes = compiled.grammar, compiled.tables.items, Shapes(compiled)
    # How often each category is asked for, and how often it has answered; a missing rule makes these differ.
    asked, answered = np.full((2, len(compiled.tables.symbols)), [[_UNASKED], [_UNANSWERED]], float)
    asked[compiled.root] += min(coverage.parsed, _MOST_FITTED)
    for rule, count in zip(grammar.rules, counts.tolist(), strict=False):
        answered[items[rule.lhs]] += count
        for symbol in rule.symbols() if rule.word is None else ():
            asked[items[symbol]] += count
    guide = make_guide(compiled, options)
    mother = np.log(_SEARCH_BONUS * shapes.mother[:-1] * shapes.daughter[NONE] / asked)
    guide = guide._replace(
        mother=np.where(guide.mother > -np.inf, mother, -np.inf),
        new_word=guide.new_word + np.log(_UNKNOWN_WORD / answered),
        new_use=math.log(0.1),
    )
    pool = yield from pool_steps(coverage, compiled, guide, options, executor)
    yield Progress("Weighing hypotheses")
    prior, lexical, mothers = np.zeros(len(pool.rows)), pool.is_lexical, pool.rows[:, 0]
    prior[~lexical], prior[lexical] = shapes.prior(pool.rows[~lexical]), _word_priors(pool, pool.rows[lexical])
    return Weighed(pool, prior, np.log(prior / np.where(lexical, answered[mothers], asked[mothers])))


def _fit(coverage: Coverage, executor: Executor | None) -> Steps[tuple[Floats, Floats]]:
    """A few steps of EM on the sentences that parse. Returns the parameters, and their smoothed counts."""
    compiled = coverage.parser._compiled
    model = Model(compiled.grammar, executor, compiled.tables)
    sentences = [parse.tokens for parse in coverage if parse.parsed and parse.sentence.is_evidence]
    sentences = sentences[:: len(sentences) // _MOST_FITTED + 1]
    values, group = model.parameters.values, model.parameters.group
    # The prior follows the grammar's own weights, where it has any.
    prior = _EM_PRIOR * (values * np.bincount(group)[group] + 0.1) / 1.1
    for _ in range(_EM_STEPS):
        counts = prior + (yield from model.expect("Fitting probabilities", model.weighed(values), sentences)).counts
        values = model.parameters.normalised(counts, values)
    return values, counts


def _word_priors(pool: Pool, rows: Ints) -> Floats:
    """An unknown word needs a category, and its spelling says which. A known one seldom lacks another."""
    spelling, known, items = pool.spelling, pool.compiled.grammar.words, pool.compiled.tables.items
    places = np.full(len(pool.compiled.tables.symbols), len(spelling.tags))
    places[[items[tag] for tag in spelling.tags]] = np.arange(len(spelling.tags))
    unused = 1 / (len(spelling.categories) + 1)  # for a category that has no words yet
    prior = _KNOWN_WORD * np.append(spelling.shares, unused)[places[rows[:, 0]]]
    for number in np.unique(rows[:, 1]).tolist():
        if (word := pool.words[NONE - 1 - number]) not in known:
            here = rows[:, 1] == number
            prior[here] = _UNKNOWN_WORD * np.append(spelling.guess(word), unused)[places[rows[here, 0]]]
    return np.asarray(prior)


def _votes(pool: Pool) -> Floats:
    """By graph. A sentence that stands in the corpus ten times is hardly better evidence than one."""
    copies = Counter(parse.tokens for parse in pool.parses)
    return np.array([1 / copies[parse.tokens] for parse in pool.parses])


def _outcome(selection: Selection, rows: Ints) -> tuple[Floats, Floats, Ints]:
    """By hypothesis: GP, score, and the held one whose variant it is, or NONE.

    A held hypothesis shares the GP of its repair with its variants. Any other has the paper's GP, from its LP.
    """
    posterior, size = selection.posterior, len(selection.prior)
    lp = posterior.lp * selection.votes[posterior.graph]
    defects = np.maximum(np.bincount(posterior.graph, posterior.lp)[posterior.graph], 1)
    gp, alone = (-np.expm1(-certainty(posterior.forest.hypothesis, each, size)) for each in (lp, lp / defects))
    # Of two that are equally sure, one that repairs its sentence comes before one that only helps to.
    score, leader = _UNHELD * (gp + alone) / 2, np.full(size, NONE, np.int32)
    for hypothesis, held in selection.held.items():
        variants = ints([variant for variant in held.variants if variant not in selection.held])
        log_odds = np.array([held.log_odds, *(held.variants[variant] for variant in variants.tolist())])
        # Evidence for one variant over another grows more slowly than the sentences, which share their quirks.
        shares = np.exp((log_odds - log_odds.max()) / math.sqrt(max(held.uses, 1)))
        shares /= shares.sum() + math.exp(-max(log_odds.max(), 0))
        gp[hypothesis], score[hypothesis], leader[hypothesis] = shares[0], 1 + shares[0] * held.uses, hypothesis
        # The corpus says least about the mother, so the same daughters under another one keep more of a claim.
        same = (rows[variants, 1:] == rows[hypothesis, 1:]).all(axis=1)
        claim = np.minimum(shares[1:] ** np.where(same, 0.5, 1) * min(held.uses, _MOST_VARIANT_USES), 0.99)
        better = variants[(claim > score[variants]) | (leader[variants] == NONE)]
        gp[variants], score[variants] = np.maximum(gp[variants], shares[1:]), np.maximum(score[variants], claim)
        leader[better] = hypothesis
    gp[gp < _LEAST_GP] = 0
    return gp, np.where(gp > 0, score, np.minimum(score, _LEAST_GP * _UNHELD)), leader


def _with_other_groups(pool: Pool, score: Floats, instance_lp: Floats, leader: Ints) -> Ints:
    """The categories for one word are variants of one repair, and so are rules whose best instances share a span."""
    instances = np.argsort(instance_lp, kind="stable")
    best = np.zeros(len(score), np.int32)
    best[pool.instance_hypothesis[instances]] = pool.instance_node[instances]
    graph = np.searchsorted(pool.node_first, best, "right")
    span = keys(graph, ints(pool.gathered("start"))[best], ints(pool.gathered("end"))[best])
    place = np.where(pool.is_lexical, keys(pool.rows[:, 1]), span)
    order = np.argsort(-score, kind="stable")
    _, firsts, group = np.unique(place[order], return_index=True, return_inverse=True)
    nearest = np.empty_like(leader)
    nearest[order] = order[firsts][group]
    return np.where(leader != NONE, leader, np.where(leader[nearest] != NONE, leader[nearest], nearest))
