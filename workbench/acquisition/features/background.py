"""What is learnt from the grammar and the corpus, before any failure is explained."""

from collections import Counter, defaultdict
from functools import cached_property

from workbench.acquisition.features.sites import SiteFinder
from workbench.acquisition.features.style import Style
from workbench.acquisition.features.templates import Templates
from workbench.acquisition.options import GeneratorOptions
from workbench.formats.cfg import read_template
from workbench.formats.cfg_syntax import Mistake
from workbench.grammar.rules import Rule
from workbench.grammar.trees import Tree
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse
from workbench.problems import refusal

_SMOOTHING = 0.5  # uses that each rule is credited with
_LEAST_ASKED = 2.0


class Background:
    """`fitted` has the probability of each rule. `priors` gathers the prior odds of hypotheses as they are proposed."""

    def __init__(self, coverage: Coverage, options: GeneratorOptions, used: Counter[Rule]) -> None:
        self.options, self._coverage, self.grammar = options, coverage, coverage.parser.grammar
        self.style = Style(self.grammar, Counter(token for parse in coverage for token in parse.tokens))
        self.templates = Templates(self.grammar, map(_template, options.templates))
        self.own = {id(rule) for rule in self.grammar.rules}
        self.priors: dict[Rule, float] = {}
        counts = _smoothed(coverage, used)
        self._asked: defaultdict[str, float] = defaultdict(float)
        for rule, count in counts.items():
            self._asked[self.family(rule)] += count
        self.fitted = {rule: count / self._asked[self.family(rule)] for rule, count in counts.items()}

    def family(self, rule: Rule) -> str:
        """The rules of one family share a unit of probability. Those with a slash never compete with those without."""
        kind = self.style.kind(rule.lhs, rule.all_features)
        return kind.sort + " /" * kind.has_slash

    def asked(self, rule: Rule) -> float:
        """How often the corpus has a rule's mother: a new rule's uses are a share of that."""
        return self._asked.get(self.family(rule), 0) + _LEAST_ASKED

    @cached_property
    def finder(self) -> SiteFinder:
        return SiteFinder(self._coverage.parser._compiled, self.style, self.options)


def rules_in(parse: Parse) -> list[Rule]:
    """A failed sentence's fragments count, or a flat new rule would win by going round rules that seem rare.

    Their entries do not, since it may be just those that are wrong.
    """
    if parse.parsed:
        return parse._best_rules()
    trees = (fragment for fragment in parse.fragments if isinstance(fragment, Tree))
    return [node.rule for tree in trees for node in tree.subtrees() if node.rule and not node.rule.word]


def _smoothed(coverage: Coverage, used: Counter[Rule]) -> dict[Rule, float]:
    """A rule that nothing uses may be waiting for the missing one, so such rules share the failures out as uses."""
    grammar = coverage.parser.grammar
    idle = {rule for rule in grammar.rules if rule.word is None and not used[rule]}
    failures = sum(not parse.parsed and not parse.unknown and parse.sentence.is_evidence for parse in coverage)
    counts = {}
    for rule, probability in zip(grammar.rules, grammar.probabilities, strict=True):
        prior = _SMOOTHING * (0.9 * probability * len(grammar.rules_for(rule.lhs)) + 0.1)
        counts[rule] = used[rule] + prior + (rule in idle) * failures / (len(idle) + 1)
    return counts


def _template(text: str) -> Rule:
    try:
        return read_template(text)
    except Mistake as mistake:
        raise refusal("templates", f"{text}: {mistake.cause}") from None
