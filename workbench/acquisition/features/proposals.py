"""From a corpus's failures to hypotheses with features, and the explanations that they take part in."""

import contextlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np

from workbench.acquisition.features.analyses import Analysis
from workbench.acquisition.features.background import Background
from workbench.acquisition.features.explainer import Explainer
from workbench.acquisition.features.induction import Reading, induce
from workbench.acquisition.features.relaxation import Relaxed, relaxed_copies
from workbench.acquisition.features.sites import Site, Skeleton, kinds_of, rule_of
from workbench.acquisition.features.weighing import Weighing
from workbench.grammar.rules import Rule
from workbench.parsing.coverage import Coverage
from workbench.parsing.jit import Floats
from workbench.parsing.parser import Parse
from workbench.parsing.unification.chart import Abandoned, Given
from workbench.parsing.unification.parser import FeatureParser
from workbench.problems import Problem
from workbench.steps import Progress, Steps

HELD = 1.5  # the uses from which a hypothesis counts as borne out
_HARMFUL_SHARE = 1e-3
_RELAXED_PRIOR, _LEAST_TIGHTNESS = 0.05, 0.01
_SKELETONS, _SKELETONS_PER_SENTENCE = 60, 5  # that are given features
_MOST_SENTENCES = 60  # that a rule's features are drawn from
_CLAIMED = 0.3  # the LP from which a sentence counts as a hypothesis's own
_RULES_COMPILED = 5000  # in one round of trials on the bad sentences, so that a large grammar gets fewer
_TRIALS = range(3, 41)
_MOST_PARSED_WITH = 12


class Proposals:
    """`bad_lines` has the bad sentences that each hypothesis is known to let in."""

    def __init__(self, coverage: Coverage, background: Background) -> None:
        self.coverage, self.background = coverage, background
        failed = [parse for parse in coverage if not (parse.parsed or parse.skipped or parse.sentence.ignored)]
        self._good = [parse for parse in failed if parse.sentence.is_evidence]
        self._bad = [parse for parse in failed if not parse.sentence.is_evidence] if self._good else []
        self.bad_lines: defaultdict[Rule, set[int]] = defaultdict(set)
        self.relaxed: dict[Rule, Relaxed] = {}
        self.warnings: dict[Parse, Problem] = {}
        self._analyses: dict[Parse, list[Analysis]] = {parse: [] for parse in self._good}
        self._sites: defaultdict[Skeleton, dict[Parse, list[Site]]] = defaultdict(dict)
        self._induced: dict[Skeleton, tuple[Rule, dict[Parse, list[Analysis]]]] = {}
        self._tightness: dict[Rule, float] = {}
        self._tried: set[Rule] = set()
        self._existing = set(coverage.parser.grammar.rules)
        self._plain = Explainer(self.background, {})
        self._compilations = max(_RULES_COMPILED // (len(self._plain.parser.table.first_place) + 1), _TRIALS[0])

    def gather_steps(self) -> Steps[None]:
        yield from self._search("Generating hypotheses", self._plain, self._good)
        yield from self._search("Trying the bad sentences", self._plain, self._bad)
        yield from self._relax()
        yield from self._induce_likely()
        yield from self._settle()
        yield from self._parse_with_best()
        held = {r: found for r, found in _held(self.by_likelihood(self.weighing())).items() if r not in self.bad_lines}
        # A sentence with several defects comes within reach once other sentences have shown what one of them is.
        claimed = {parse for _, parses in held.values() for parse in parses if len(parse.unknown) < 2}
        open_ = [parse for parse in self._good if parse not in claimed]
        if held and open_ and self.background.options.max_defects > 1:
            explainer = Explainer(self.background, {rule: uses for rule, (uses, _) in held.items()})
            yield from self._search("Looking for further defects", explainer, open_)
            yield from self._induce_likely(keep=held)

    def weighing(self) -> Weighing:
        """All explanations, yet to be weighed."""
        found = {parse: list(analyses) for parse, analyses in self._analyses.items()}
        for _, by_sentence in self._induced.values():
            for parse, analyses in by_sentence.items():
                found[parse] += analyses
        return Weighing({parse: list(filter(self._is_allowed, analyses)) for parse, analyses in found.items()})

    def allowance(self, weighing: Weighing, rejected: Collection[Rule] = ()) -> Floats:
        shares = [0 if r in rejected else _HARMFUL_SHARE if r in self.bad_lines else 1 for r in weighing.rules]
        return np.array(shares, float)

    def by_likelihood(self, weighing: Weighing, rejected: Collection[Rule] = ()) -> Weighing:
        shares = self.allowance(weighing, rejected) * [self._tightness.get(rule, 1.0) for rule in weighing.rules]
        weighing.by_likelihood(self.background, shares)
        return weighing

    def try_steps(self, best_first: Iterable[Rule]) -> Steps[bool]:
        """Parse the bad sentences with each of the best hypotheses. Returns whether that found a new offender."""
        grammar, before = self.background.grammar, len(self.bad_lines)
        compilations = self._compilations
        for done, rule in zip(range(_TRIALS[-1] if self._bad else 0), best_first, strict=False):
            compilations -= rule.word is None
            if rule not in self._tried and (rule.word or compilations >= 0):
                yield Progress("Trying the bad sentences", done, _TRIALS[-1])
                parser = self._plain.parser if rule.word else FeatureParser(grammar, {rule: 1.0})
                for parse in self._bad:
                    if _lets_in(parser, rule, parse):
                        self.bad_lines[rule].add(parse.sentence.line)
                self._tried.add(rule)
        return len(self.bad_lines) > before

    def _is_allowed(self, analysis: Analysis) -> bool:
        rules = {use.rule for use in analysis.uses}
        return 0 < len(rules) <= self.background.options.max_defects and self._existing.isdisjoint(rules)

    def _search(self, task: str, explainer: Explainer, parses: Sequence[Parse]) -> Steps[None]:
        for done, parse in enumerate(parses):
            yield Progress(task, done, len(parses))
            try:
                findings = explainer.explain(parse)
            except Abandoned as reason:
                if explainer is self._plain and parse.sentence.is_evidence:
                    source, line = self.coverage.corpus.source, parse.sentence.line
                    self.warnings[parse] = Problem(source, line, f"no hypotheses: {reason}", "warning", "limit")
                continue
            self._take(parse, findings.analyses)
            for site in findings.sites:
                self._sites[site.skeleton].setdefault(parse, []).append(site)

    def _take(self, parse: Parse, analyses: list[Analysis]) -> None:
        if parse.sentence.is_evidence:
            self._analyses[parse] += analyses
            return
        for rules in ({use.rule for use in analysis.uses} for analysis in analyses):
            if len(rules) == 1:
                self.bad_lines[rules.pop()].add(parse.sentence.line)

    def _relax(self) -> Steps[None]:
        for done, parse in enumerate(self._good):
            yield Progress("Looking for clashes", done, len(self._good))
            _ = parse.clash
        self.relaxed = relaxed_copies(parse._clashes for parse in self._good)
        if self.relaxed:
            for rule in self.relaxed:
                self._admit(rule, _RELAXED_PRIOR)
            explainer = Explainer(self.background, dict.fromkeys(self.relaxed, _RELAXED_PRIOR**6))
            for parse in (parse for parse in self._good + self._bad if not parse.unknown):
                yield Progress("Relaxing constraints")
                with contextlib.suppress(Abandoned):
                    self._take(parse, explainer.parses(parse))

    def _induce_likely(self, keep: Collection[Rule] = ()) -> Steps[None]:
        """Rank the bare skeletons, and give features to the best of all and the best of each sentence."""
        yield Progress("Grouping hypotheses")
        skeletons = {rule_of(skeleton): skeleton for skeleton in self._sites}
        found = {parse: list(analyses) for parse, analyses in self._analyses.items()}
        for rule, skeleton in skeletons.items():
            self.background.priors.setdefault(rule, self.background.finder.priors[skeleton])
            for parse, sites in self._sites[skeleton].items():
                found.get(parse, []).extend(site.analysis(rule) for site in sites)
        chosen = [skeletons[rule] for rule in _likeliest(self.by_likelihood(Weighing(found)), skeletons)]
        for done, skeleton in enumerate(chosen):
            yield Progress("Finding features", done, len(chosen))
            if skeleton in self._induced and self._induced[skeleton][0] in keep:
                self._propose(skeleton, self._induced[skeleton][0])
            else:
                self._induce(skeleton, [parse for parse in self._sites[skeleton] if parse.sentence.is_evidence])

    def _settle(self) -> Steps[None]:
        """A rule that is borne out takes its features again, without the sentences that another such repairs."""
        yield Progress("Weighing hypotheses")
        held = _held(self.by_likelihood(self.weighing()))
        for skeleton, (rule, _) in list(self._induced.items()):
            if rule in held:
                yield Progress("Finding features")
                theirs = {parse for _, parses in held.values() for parse in parses}.difference(held[rule][1])
                self._induce(skeleton, [p for p in self._sites[skeleton] if p.sentence.is_evidence and p not in theirs])

    def _parse_with_best(self) -> Steps[None]:
        """A site is a single use. Parsing finds the sentences that need a recursive rule twice."""
        weighing = self.by_likelihood(self.weighing())
        reach = np.bincount(weighing.claim_hypothesis, None, len(weighing.rules))
        uses = dict(zip(weighing.rules, (weighing.uses(0) + weighing.uses()) * (reach > 1), strict=True))
        best = sorted(self._induced.values(), key=lambda induced: -uses.get(induced[0], 0))
        for rule, by_sentence in best[: min(self._compilations, _MOST_PARSED_WITH)]:
            left = [parse for parse in self._good if not by_sentence.get(parse) and not parse.unknown]
            if left and uses.get(rule):
                explainer = Explainer(self.background, {rule: 1.0})
                for parse in left:
                    yield Progress("Parsing with the best hypotheses")
                    with contextlib.suppress(Abandoned):
                        by_sentence[parse] = explainer.parses(parse)

    def _induce(self, skeleton: Skeleton, good: Sequence[Parse]) -> None:
        style, sites = self.background.style, self._sites[skeleton]

        def readings(parses: Sequence[Parse]) -> list[list[Reading]]:
            return [[r for site in sites[parse] for r in site.readings(style)] for parse in parses[:_MOST_SENTENCES]]

        bad = [parse for parse in sites if not parse.sentence.is_evidence and not parse.unknown]
        self._propose(skeleton, rule_of(skeleton, induce(style, kinds_of(skeleton), readings(good), readings(bad))))

    def _admit(self, rule: Rule, prior: float) -> None:
        """A parse's probability gives no credit for a constraint, so a rule that goes without one pays at each use."""
        self.background.priors[rule] = _RELAXED_PRIOR if rule in self.relaxed else prior
        self._tightness[rule] = max(self.background.style.looseness(rule) ** -2.0, _LEAST_TIGHTNESS)

    def _propose(self, skeleton: Skeleton, rule: Rule) -> None:
        self._admit(rule, self.background.finder.priors[skeleton])
        if skeleton not in self._induced or self._induced[skeleton][0] != rule:
            self._induced[skeleton] = rule, {}
        for parse, sites in self._sites[skeleton].items():
            analyses = [analysis for site in sites if (analysis := site.under(rule))]
            if not parse.sentence.is_evidence:
                self._take(parse, analyses)
            elif analyses:
                self._induced[skeleton][1][parse] = analyses


def _likeliest(weighing: Weighing, among: Mapping[Rule, object]) -> list[Rule]:
    """The first cycles count too, since a skeleton that wins now may turn out to let bad sentences in."""
    cycles = sorted({0, min(2, len(weighing.history) - 1), len(weighing.history) - 1})
    wanted = np.array([rule in among for rule in weighing.rules], bool)
    uses, claims = sum(map(weighing.uses, cycles)) * wanted, sum(map(weighing.claims, cycles)) * np.ones(1)
    chosen = np.argsort(-uses, kind="stable")[:_SKELETONS].tolist()
    for sentence in range(len(weighing.parses)):
        here = np.flatnonzero((weighing.claim_sentence == sentence) & wanted[weighing.claim_hypothesis])
        best = here[np.argsort(-claims[here], kind="stable")[:_SKELETONS_PER_SENTENCE]]
        chosen += weighing.claim_hypothesis[best].tolist()
    return [weighing.rules[number] for number in dict.fromkeys(chosen) if wanted[number]]


def _held(weighing: Weighing) -> dict[Rule, tuple[float, list[Parse]]]:
    """The hypotheses that are borne out, each with its uses and its own sentences."""
    uses = weighing.uses()
    held = {weighing.rules[n]: (float(uses[n]), list[Parse]()) for n in np.flatnonzero(uses >= HELD).tolist()}
    for claim in np.flatnonzero(weighing.claims() >= _CLAIMED).tolist():
        if (rule := weighing.rules[weighing.claim_hypothesis[claim]]) in held:
            held[rule][1].append(weighing.parses[weighing.claim_sentence[claim]])
    return held


def entry_edges(entry: Rule, tokens: Sequence[str], probability: float = 1.0) -> list[Given]:
    """An entry over each of its words, which spares compiling the grammar with it."""
    size = len((entry.word or "").split(" "))
    places = (place for place in range(len(tokens)) if " ".join(tokens[place : place + size]) == entry.word)
    return [Given(entry.lhs, place, place + size, entry.features, entry, probability) for place in places]


def _lets_in(parser: FeatureParser, rule: Rule, parse: Parse) -> bool:
    if set(parse.unknown) - {rule.word} or (rule.word and not entry_edges(rule, parse.tokens)):
        return False
    try:
        return bool(parser.forest(parse.tokens, entry_edges(rule, parse.tokens)).parses)
    except Abandoned:
        return False
