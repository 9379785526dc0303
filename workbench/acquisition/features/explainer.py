"""One sentence's explanations by entries, and the sites where a new rule would explain it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from workbench.acquisition.features.analyses import Analyses, Analysis, Use, together
from workbench.acquisition.features.needs import Inverter, Need
from workbench.acquisition.features.sites import Site, SiteFinder
from workbench.acquisition.features.style import Style
from workbench.acquisition.features.templates import Templates
from workbench.acquisition.options import GeneratorOptions
from workbench.formats.cfg import read_template
from workbench.formats.cfg_syntax import Mistake
from workbench.grammar.parameters import Parameters
from workbench.grammar.rules import Rule
from workbench.grammar.trees import Tree
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse
from workbench.parsing.unification.chart import Abandoned, Given
from workbench.parsing.unification.parser import FeatureParser
from workbench.problems import refusal

_SMOOTHING = 0.5  # uses that each rule is credited with
_LEAST_ASKED = 2.0
# Templates that are tried for a sentence's only unknown word, for each of several, and beside another defect.
_TEMPLATES_ALONE, _TEMPLATES_TOGETHER, _TEMPLATES_BESIDE = 2000, 200, 40
_ENTRIES_PER_NEED = 12
_MOST_ATTEMPTS = 500_000


@dataclass
class Findings:
    analyses: list[Analysis] = field(default_factory=list)
    sites: list[Site] = field(default_factory=list)


class Background:
    """What is learnt from the grammar, and from the sentences that parse, before any failure is looked at.

    `priors` gathers the prior odds of each hypothesis as it is proposed.
    """

    def __init__(self, coverage: Coverage, options: GeneratorOptions) -> None:
        self.options, self._coverage = options, coverage
        grammar = coverage.parser.grammar
        parameters = Parameters(grammar)
        used = Counter(rule for parse in coverage if parse.sentence.is_evidence for rule in _rules_in(parse))
        sizes = np.bincount(parameters.group)[parameters.group]
        counts = _SMOOTHING * (0.9 * parameters.values * sizes + 0.1)  # the grammar's own weights are the prior
        counts[: len(grammar.rules)] += [used[rule] for rule in grammar.rules]
        counts[: len(grammar.rules)] += _for_idle_rules(coverage, used)
        self.grammar = parameters.grammar_with(parameters.normalised(counts, parameters.values))
        self._asked = dict(zip(grammar.categories, np.bincount(parameters.group, counts).tolist(), strict=False))
        self.own = {id(rule) for rule in self.grammar.rules}
        self.templates = Templates(grammar, map(_template, options.templates))
        self.priors: dict[Rule, float] = {}

    def asked(self, category: str) -> float:
        """How often the corpus has a category: a new rule's uses are a share of that."""
        return self._asked.get(category, 0) + _LEAST_ASKED

    @cached_property
    def style(self) -> Style:
        return Style(self.grammar, Counter(token for parse in self._coverage for token in parse.tokens))

    @cached_property
    def finder(self) -> SiteFinder:
        return SiteFinder(self._coverage.parser._compiled, self.style, self.options)


def _rules_in(parse: Parse) -> list[Rule]:
    """A failed sentence's fragments count, or a flat new rule would win by going round rules that seem rare.

    Their entries do not, since it may be just those that are wrong.
    """
    if parse.parsed:
        return parse._best_rules()
    trees = (fragment for fragment in parse.fragments if isinstance(fragment, Tree))
    return [node.rule for tree in trees for node in tree.subtrees() if node.rule and not node.rule.word]


def _for_idle_rules(coverage: Coverage, used: Counter[Rule]) -> list[float]:
    """A rule that no parse uses may be waiting for the missing one. Such rules share the failures out as uses."""
    rules = coverage.parser.grammar.rules
    idle = [rule.word is None and not used[rule] for rule in rules]
    failures = sum(not parse.parsed and not parse.unknown and parse.sentence.is_evidence for parse in coverage)
    return [is_idle * failures / (sum(idle) + 1) for is_idle in idle]


def _template(text: str) -> Rule:
    try:
        return read_template(text)
    except Mistake as mistake:
        raise refusal("templates", f"{text}: {mistake.cause}") from None


class Explainer:
    """`uses` has hypotheses that other sentences have borne out, with their uses. They count as rules here."""

    def __init__(self, background: Background, uses: Mapping[Rule, float]) -> None:
        self._background, self._uses = background, uses
        known = background.grammar.words
        extra = {
            rule: count / (background.asked(rule.lhs) + count)
            for rule, count in uses.items()
            if rule.word is None or rule.word in known
        }
        self.parser = FeatureParser(background.grammar, extra)

    @cached_property
    def _inverter(self) -> Inverter:
        return Inverter(self.parser.table)

    def parses(self, parse: Parse, given: Sequence[Given] = ()) -> list[Analysis]:
        """The explanations that need nothing further. Raises Abandoned."""
        return self._analyses(parse, given).through_each_use()

    def explain(self, parse: Parse) -> Findings:
        """Raises Abandoned."""
        unknown, most = len(parse._unknown_positions), self._background.options.max_defects
        if len(parse.unknown) > most or not parse.tokens:
            return Findings()
        if unknown:
            try:
                guesses = self._guesses(parse, _TEMPLATES_ALONE if unknown == 1 else _TEMPLATES_TOGETHER)
                if found := self.parses(parse, guesses):
                    return Findings(found)
            except Abandoned:
                pass  # fewer templates may still do
        analyses = self._analyses(parse, self._guesses(parse, _TEMPLATES_BESIDE))
        if analyses.forest.parses or len(parse.unknown) == most:
            return Findings(analyses.through_each_use())
        needs = self._inverter.needs(analyses)
        entries = [found for need in needs if need.end == need.start + 1 for found in self._entries(parse, need)]
        return Findings(entries, self._background.finder.sites(needs, analyses))

    def _analyses(self, parse: Parse, given: Sequence[Given]) -> Analyses:
        return Analyses(self.parser.forest(parse.tokens, given, _MOST_ATTEMPTS), self._background.own)

    def _guesses(self, parse: Parse, most: int) -> list[Given]:
        background, given = self._background, []
        for position in parse._unknown_positions:
            word = parse.tokens[position]
            entries = background.templates.for_unknown(word, most)
            background.priors |= entries
            for entry in entries | {rule: 0 for rule in self._uses if rule.word == word}:
                probability = (background.priors[entry] + self._uses.get(entry, 0)) / background.asked(entry.lhs)
                given.append(Given(entry.lhs, position, position + 1, entry.features, entry, probability))
        return given

    def _entries(self, parse: Parse, need: Need) -> list[Analysis]:
        templates, word = self._background.templates, parse.tokens[need.start]
        if need.start in parse._unknown_positions:
            return []
        entries = templates.for_known(word, str(need.category.name), need.category.features, _ENTRIES_PER_NEED)
        self._background.priors |= entries
        return [together([need.around, Analysis(0.0, (Use(entry, need.start, need.end),))]) for entry in entries]
