"""The iteration between global and local plausibility, over each sentence's explanations."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from workbench.acquisition.features.analyses import Analysis
from workbench.acquisition.features.background import Background
from workbench.acquisition.iteration import certainty
from workbench.acquisition.plausibility import DELETION_RATIO, QUIET_CYCLES
from workbench.grammar.rules import Rule
from workbench.parsing.jit import Floats, ints
from workbench.parsing.parser import Parse

_MOST_CYCLES, _PACE = 30, 0.3
_DOUBT = 0.05  # the share of the first estimate that stays, since the winner of a close race takes all
# Sentences share their quirks, so the weight of a rule's prior grows with the uses too, by this power.
_GROWTH = 0.3
_SETTLED = 1e-3
_LEAST_GP = 1e-4
_TINY = 1e-300


class Weighing:
    """An explanation is a set of hypotheses that gives one sentence a parse. A claim is a hypothesis in a sentence.

    `history` has, for each cycle, the LP of every explanation. Arrays named `use_*` run over their members.
    """

    def __init__(self, explanations: Mapping[Parse, Sequence[Analysis]]) -> None:
        self.parses = [parse for parse, found in explanations.items() if found]
        self.numbers: dict[Rule, int] = {}
        self.analyses: list[Analysis] = []
        self.members: list[list[int]] = []  # by explanation: the hypothesis of each use
        self.first = [0]  # by sentence
        for parse in self.parses:
            self._add(explanations[parse])
        self.rules = list(self.numbers)
        self.sentence = ints(np.repeat(np.arange(len(self.parses)), np.diff(self.first)))
        pairs = ints([(e, h) for e, members in enumerate(self.members) for h in dict.fromkeys(members)]).reshape(-1, 2)
        self._times = np.array([self.members[e].count(h) for e, h in pairs.tolist()])
        self.use_explanation, self.use_hypothesis = pairs.T
        size = max(len(self.rules), 1)
        keys = self.sentence[self.use_explanation].astype(np.int64) * size + self.use_hypothesis
        claims, self.use_claim = np.unique(keys, return_inverse=True)
        self.claim_sentence, self.claim_hypothesis = ints(claims // size), ints(claims % size)
        copies = Counter(parse.tokens for parse in self.parses)
        self._votes = np.array([1 / copies[parse.tokens] for parse in self.parses])[self.claim_sentence]
        self.history: list[Floats] = []

    def _add(self, analyses: Sequence[Analysis]) -> None:
        seen = set()
        for analysis in sorted(analyses, key=lambda analysis: -analysis.own_score):
            members = [self.numbers.setdefault(use.rule, len(self.numbers)) for use in analysis.uses]
            if frozenset(members) not in seen:
                seen.add(frozenset(members))
                self.analyses.append(analysis)
                self.members.append(members)
        self.first.append(len(self.analyses))

    def claims(self, cycle: int = -1) -> Floats:
        """The LP of each claim."""
        return self._claims(self.history[cycle])

    def uses(self, cycle: int = -1) -> Floats:
        """By hypothesis: the different sentences that it is expected to repair."""
        return self._uses(self.claims(cycle))

    def certainty(self, cycle: int = -1) -> Floats:
        return certainty(self.claim_hypothesis, self.claims(cycle) * self._votes, len(self.rules))

    def gp(self, cycle: int = -1) -> Floats:
        gp = -np.expm1(-self.certainty(cycle))
        return np.where(gp < _LEAST_GP, 0.0, gp)

    def by_likelihood(self, background: Background, allowed: Floats) -> None:
        """A hypothesis with n uses has the probability n over all uses of its category, old and new.

        Its uses share the cost of its prior, and of what the category's own rules lose.

        At the outset each is credited with every sentence that it could repair, so that general ones get their chance.
        """
        hypothesis = self.use_hypothesis
        priors = np.array([background.priors[rule] for rule in self.rules])[hypothesis]
        others = np.array([background.asked(rule) for rule in self.rules])[hypothesis]
        mothers = np.unique([background.family(rule) for rule in self.rules], return_inverse=True)[1]
        growth = np.array([_GROWTH * (rule.word is None) for rule in self.rules])[hypothesis]
        own, claims = np.array([analysis.own_score for analysis in self.analyses]), np.ones(len(self._votes))
        self.history = []
        for _ in range(_MOST_CYCLES):
            uses = 1 + np.maximum(self._uses(claims)[hypothesis] - claims[self.use_claim], 0)
            rivals = np.bincount(mothers, self.uses())[mothers][hypothesis] if self.history else uses
            new = np.maximum(rivals, uses)
            share = uses / (others + new)
            cost = priors ** (uses ** (growth - 1)) * (others / (others + new)) ** (others / new)
            lp = self._shared_out(own, share**self._times * cost * allowed[hypothesis])
            self.history.append(lp + _DOUBT * (self.history[0] - lp) if self.history else lp)
            # A part of the step, or rivals that split their sentences at first would all fall behind a third.
            step = _PACE * (self._claims(lp) - claims)
            claims = claims + step
            if np.abs(step).max(initial=0) < _SETTLED:
                break

    def by_plausibility(self, allowed: Floats) -> None:
        """The paper's iteration. At the outset, the less of its sentence a hypothesis spans, the better."""
        lengths = np.array([len(parse.tokens) for parse in self.parses])[self.sentence]
        widths = np.array([max(use.end - use.start for use in analysis.uses) for analysis in self.analyses])
        self.history, quiet = [(1 - widths / (lengths + 1)) * self._product(allowed[self.use_hypothesis])], 0
        while quiet < QUIET_CYCLES and len(widths):
            left = self.history[-1] > 0
            gp = self._product(-np.expm1(-self.certainty())[self.use_hypothesis]) * left
            gp[gp < DELETION_RATIO * np.maximum.reduceat(gp, self.first[:-1])[self.sentence]] = 0
            self.history.append(self._normalised(gp))
            quiet = quiet + 1 if np.array_equal(gp > 0, left) else 0

    def _claims(self, lp: Floats) -> Floats:
        return np.minimum(np.bincount(self.use_claim, lp[self.use_explanation], len(self._votes)), 1.0)

    def _uses(self, claims: Floats) -> Floats:
        return np.bincount(self.claim_hypothesis, claims * self._votes, len(self.rules)).astype(float)

    def _product(self, by_use: Floats) -> Floats:
        product = np.ones(len(self.analyses))
        np.multiply.at(product, self.use_explanation, by_use)
        return product

    def _shared_out(self, own: Floats, by_use: Floats) -> Floats:
        if not len(own):
            return own
        scores = own + np.bincount(self.use_explanation, np.log(by_use + _TINY), len(own))
        highest = np.maximum.reduceat(scores, self.first[:-1])[self.sentence]
        return self._normalised(np.exp(scores - highest) * self._product((by_use > 0).astype(float)))

    def _normalised(self, weights: Floats) -> Floats:
        return weights / np.maximum(np.bincount(self.sentence, weights)[self.sentence], _TINY)
