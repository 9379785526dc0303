"""The proposer for feature grammars: entries, rules with features, and rules with one constraint less.

A rule's features are drawn from the sentences that it repairs. So the proposer ranks what it has found so far, with
the shared ranker, to learn which rules are worth giving features, and which sentences are each one's own.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.graphs.explanations import Explanation, ListedProposals, Weighed
from workbench.acquisition.graphs.pool import Pool
from workbench.acquisition.graphs.proposals import Family, Proposal, bad_sentences_in, no_hypotheses
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.propose.features.analyses import Analysis, log_of
from workbench.acquisition.propose.features.background import Background, background_steps
from workbench.acquisition.propose.features.explainer import Explainer, Findings, explain_batch
from workbench.acquisition.propose.features.induction import Reading, induce
from workbench.acquisition.propose.features.meanings import Meanings
from workbench.acquisition.propose.features.parsing import feature_tree_with
from workbench.acquisition.propose.features.relaxation import Relaxed, relaxed_copies
from workbench.acquisition.propose.features.sites import Site, Skeleton, kinds_of, rule_of
from workbench.acquisition.rank import likelihood
from workbench.execution.steps import Progress, Steps, map_batches
from workbench.grammar.edits import Edit
from workbench.grammar.rules import Rule
from workbench.grammar.sentences import Sentence
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse
from workbench.problems import Problem

_SKELETONS, _SKELETONS_PER_SENTENCE = 60, 5  # that are given features
_MOST_SENTENCES = 60  # that a rule's features are drawn from
_RULES_COMPILED = 5000  # for parsing with the best rules, so that a large grammar tries fewer
_PARSED_WITH = range(3, 13)
_LAST_RESORT = 1e-8  # uses of a relaxed copy while parsing, so that the original is taken wherever it would do

_Analyses = dict[Parse, list[Analysis]]


def propose_with_features(
    coverage: Coverage, failures: Sequence[Parse], options: GeneratorOptions, executor: Executor | None
) -> Steps[ListedProposals]:
    search = _Search(coverage, failures, (yield from background_steps(coverage, options)), executor)
    yield from search.run()
    return search.proposals(search.all_analyses())


class _Interim(NamedTuple):
    """How the hypotheses found so far rank."""

    promising: list[Rule]  # by turns the best, and those with the most LP before any was selected
    uses: dict[Rule, float]  # of those that several sentences bear out
    lp: dict[Parse, dict[Rule, float]]

    def own_sentences(self, rules: Collection[Rule]) -> set[Parse]:
        least = constants.OWN_SENTENCE
        return {parse for parse, lp in self.lp.items() if any(lp.get(rule, 0) >= least for rule in rules)}


class _Search:
    def __init__(
        self, coverage: Coverage, failures: Sequence[Parse], background: Background, executor: Executor | None
    ) -> None:
        self._coverage, self._background, self._executor = coverage, background, executor
        self._good = list(failures)
        self._bad = bad_sentences_in(coverage) if self._good else []
        self._let_in: defaultdict[Rule, set[Sentence]] = defaultdict(set)
        self._relaxed: dict[Rule, Relaxed] = {}
        self._warnings: list[Problem] = []
        self._analyses: _Analyses = {parse: [] for parse in self._good}
        self._sites: defaultdict[Skeleton, dict[Parse, list[Site]]] = defaultdict(dict)
        self._skeleton_priors: dict[Skeleton, float] = {}
        self._induced: dict[Skeleton, tuple[Rule, _Analyses]] = {}
        self._priors: dict[Rule, float] = {}
        self._tightness: dict[Rule, float] = {}
        self._meanings = Meanings(coverage.parser.grammar)
        self._existing = set(coverage.parser.grammar.rules)

    def run(self) -> Steps[None]:
        plain = Explainer(self._background, {})
        found = yield from self._search("Generating hypotheses", plain, self._good)
        self._warnings = [
            no_hypotheses(self._coverage, p, each.abandoned) for p, each in found.items() if each.abandoned
        ]
        yield from self._search("Trying the bad sentences", plain, self._bad)
        yield from self._relax()
        yield from self._induce_likely()
        yield from self._induce_again()
        most = _RULES_COMPILED // (len(plain.parser.table.first_place) + 1)
        yield from self._parse_with_best(min(max(most, _PARSED_WITH[0]), _PARSED_WITH[-1]))
        # A sentence with several defects comes within reach once other sentences have shown what one of them is.
        interim = yield from self._rank(self.all_analyses())
        settled = {parse for parse in interim.own_sentences(interim.uses) if len(parse.unknown) < 2}
        left = [parse for parse in self._good if parse not in settled]
        if interim.uses and left and self._background.options.max_defects > 1:
            yield from self._search("Looking for further defects", Explainer(self._background, interim.uses), left)
            yield from self._induce_likely(keep=interim.uses)

    def all_analyses(self) -> _Analyses:
        found = {parse: list(analyses) for parse, analyses in self._analyses.items()}
        for _, by_sentence in self._induced.values():
            for parse, analyses in by_sentence.items():
                found[parse] += analyses
        return {parse: list(filter(self._is_allowed, analyses)) for parse, analyses in found.items()}

    def _is_allowed(self, analysis: Analysis) -> bool:
        rules = {use.rule for use in analysis.uses}
        return 0 < len(rules) <= self._background.options.max_defects and self._existing.isdisjoint(rules)

    def proposals(self, analyses: _Analyses) -> ListedProposals:
        numbers: dict[Rule, int] = {}

        def explanation(analysis: Analysis) -> Explanation:
            uses = ((numbers.setdefault(use.rule, len(numbers)), use.start, use.end) for use in analysis.uses)
            return Explanation(analysis.own_score, tuple(uses))

        explanations = {parse: list(map(explanation, found)) for parse, found in analyses.items()}
        reach = Counter(rule for found in analyses.values() for rule in {u.rule for each in found for u in each.uses})
        hypotheses = [self._weighed(rule, reach[rule]) for rule in numbers]
        let_in = {numbers[rule]: sentences for rule, sentences in self._let_in.items() if rule in numbers}
        return ListedProposals(hypotheses, explanations, feature_tree_with, let_in, self._warnings)

    def _weighed(self, rule: Rule, reach: int) -> Weighed:
        """Weigh a rule that could help `reach` sentences. Its own uses would add to those of its mother."""
        proposal, prior = Proposal((Edit.add(rule),)), self._priors[rule]
        if relaxed := self._relaxed.get(rule):
            proposal = proposal._replace(remark=str(relaxed), resembles=(relaxed.original,), needs_review=True)
        demand = self._background.demand(rule) + reach
        family = (
            Family.RULE
            if rule.word is None
            else Family.KNOWN_WORD
            if rule.word in self._coverage.parser.grammar.words
            else Family.NEW_WORD
        )
        return Weighed(proposal, prior, log_of(prior * self._tightness.get(rule, 1.0) / demand), family)

    def _rank(self, analyses: _Analyses) -> Steps[_Interim]:
        pool = Pool(self._coverage, [self.proposals(analyses)])
        rules = [pool.proposal(number).rule for number in range(len(pool))]
        harmful = np.array([rule in self._let_in for rule in rules], bool)
        iteration = yield from likelihood.rank_steps(pool, np.zeros(len(pool), bool), harmful)
        lp = {parse: defaultdict[Rule, float](float) for parse in pool.parses}
        for graph, number, value in zip(
            pool.instance_graph, pool.instance_hypothesis, iteration.instance_lp, strict=True
        ):
            lp[pool.parses[graph]][rules[number]] += value
        uses = {rules[number]: count for number, count in iteration.uses.items()}
        by_claim = replace(iteration, score=iteration.support.claim).order(harmful)
        at_first = np.argsort(-iteration.support.at_first, kind="stable")
        by_turns = dict.fromkeys(np.column_stack([by_claim, at_first]).ravel().tolist())
        return _Interim([rules[number] for number in by_turns], uses, dict(lp))

    def _explain(self, task: str, explainer: Explainer, parses: Sequence[Parse]) -> Steps[dict[Parse, Findings]]:
        batches = yield from map_batches(task, explain_batch, explainer, parses, self._executor, batch_size=1)
        return dict(zip(parses, (findings for batch in batches for findings in batch), strict=True))

    def _search(self, task: str, explainer: Explainer, parses: Sequence[Parse]) -> Steps[dict[Parse, Findings]]:
        found = yield from self._explain(task, explainer, parses)
        for parse, findings in found.items():
            self._priors |= findings.priors
            self._take(parse, findings.analyses)
            for site in findings.sites:
                self._sites[site.skeleton].setdefault(parse, []).append(site)
                self._skeleton_priors[site.skeleton] = site.prior
        return found

    def _take(self, parse: Parse, analyses: list[Analysis]) -> None:
        if parse.sentence.is_evidence:
            self._analyses[parse] += analyses
            return
        for rules in ({use.rule for use in analysis.uses} for analysis in analyses):
            if len(rules) == 1:
                self._let_in[rules.pop()].add(parse.sentence)

    def _relax(self) -> Steps[None]:
        for done, parse in enumerate(self._good):
            yield Progress("Looking for clashes", done, len(self._good))
            _ = parse.clash
        self._relaxed = relaxed_copies(parse.clashes for parse in self._good)
        if self._relaxed:
            for rule in self._relaxed:
                self._set_prior(rule, constants.RELAXED_COPY)
            explainer = Explainer(self._background, dict.fromkeys(self._relaxed, _LAST_RESORT), only_parse=True)
            yield from self._search(
                "Relaxing constraints", explainer, [p for p in self._good + self._bad if not p.unknown]
            )

    def _induce_likely(self, keep: Collection[Rule] = ()) -> Steps[None]:
        """Rank the bare skeletons, and give features to the best of all and the best of each sentence."""
        yield Progress("Grouping hypotheses")
        skeletons = {rule_of(skeleton): skeleton for skeleton in self._sites}
        found = {parse: list(analyses) for parse, analyses in self._analyses.items()}
        for rule, skeleton in skeletons.items():
            self._priors.setdefault(rule, self._skeleton_priors[skeleton])
            for parse, sites in self._sites[skeleton].items():
                found.get(parse, []).extend(site.analysis(rule) for site in sites)
        chosen = [skeletons[rule] for rule in _likeliest((yield from self._rank(found)), skeletons)]
        for done, skeleton in enumerate(chosen):
            yield Progress("Finding features", done, len(chosen))
            if skeleton in self._induced and self._induced[skeleton][0] in keep:
                self._propose(skeleton, self._induced[skeleton][0])
            else:
                self._induce(skeleton, [parse for parse in self._sites[skeleton] if parse.sentence.is_evidence])

    def _induce_again(self) -> Steps[None]:
        """Find the features of each rule that is borne out again, without the sentences of the other such rules."""
        interim = yield from self._rank(self.all_analyses())
        claimed = interim.own_sentences(interim.uses)
        for skeleton, (rule, _) in list(self._induced.items()):
            if rule in interim.uses:
                yield Progress("Finding features")
                theirs = claimed - interim.own_sentences([rule])
                self._induce(skeleton, [p for p in self._sites[skeleton] if p.sentence.is_evidence and p not in theirs])

    def _parse_with_best(self, count: int) -> Steps[None]:
        """Parse with the best rules, to find the sentences that need one twice. A site is a single use."""
        interim = yield from self._rank(self.all_analyses())
        shared = {rule: found for rule, found in self._induced.values() if len(found) > 1}
        for rule in [rule for rule in interim.promising if rule in shared][:count]:
            if left := [parse for parse in self._good if not shared[rule].get(parse) and not parse.unknown]:
                explainer = Explainer(self._background, {rule: 1.0}, only_parse=True)
                found = yield from self._explain("Parsing with the best hypotheses", explainer, left)
                shared[rule] |= {parse: findings.analyses for parse, findings in found.items()}

    def _induce(self, skeleton: Skeleton, good: Sequence[Parse]) -> None:
        style, sites = self._background.style, self._sites[skeleton]

        def readings(parses: Sequence[Parse]) -> list[list[Reading]]:
            return [[r for site in sites[parse] for r in site.readings(style)] for parse in parses[:_MOST_SENTENCES]]

        bad = [parse for parse in sites if not parse.sentence.is_evidence and not parse.unknown]
        rule = rule_of(skeleton, induce(style, kinds_of(skeleton), readings(good), readings(bad)))
        self._propose(skeleton, self._meanings.given_to(rule))

    def _set_prior(self, rule: Rule, prior: float) -> None:
        self._priors[rule] = constants.RELAXED_COPY if rule in self._relaxed else prior
        # A parse's probability gives no credit for a constraint, so a rule that goes without one pays at each use.
        self._tightness[rule] = max(self._background.style.looseness(rule) ** -2.0, constants.LEAST_TIGHTNESS)

    def _propose(self, skeleton: Skeleton, rule: Rule) -> None:
        self._set_prior(rule, self._skeleton_priors[skeleton])
        if skeleton not in self._induced or self._induced[skeleton][0] != rule:
            self._induced[skeleton] = rule, {}
        for parse, sites in self._sites[skeleton].items():
            analyses = [analysis for site in sites if (analysis := site.under(rule))]
            if not parse.sentence.is_evidence:
                self._take(parse, analyses)
            elif analyses:
                self._induced[skeleton][1][parse] = analyses


def _likeliest(interim: _Interim, among: Mapping[Rule, object]) -> list[Rule]:
    chosen = [rule for rule in interim.promising if rule in among][:_SKELETONS]
    for lp in interim.lp.values():
        chosen += sorted((rule for rule in lp if rule in among), key=lp.__getitem__, reverse=True)[
            :_SKELETONS_PER_SENTENCE
        ]
    return list(dict.fromkeys(chosen))
