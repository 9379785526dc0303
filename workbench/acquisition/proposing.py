"""Handing each failure to the proposers that suit it."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import cached_property

from workbench.acquisition.graphs.proposals import Proposals, no_hypotheses
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.propose.brackets import propose_from_brackets
from workbench.acquisition.propose.categories import propose_categories
from workbench.acquisition.propose.edits.proposals import propose_edits
from workbench.acquisition.propose.edits.style import plain_share, takes_patterns, worded_sentence_rules
from workbench.acquisition.propose.features.proposals import propose_with_features
from workbench.acquisition.propose.gold_trees import propose_from_trees
from workbench.acquisition.propose.last_resort import propose_whole_sentences
from workbench.acquisition.propose.rules.proposals import RuleProposals, propose_rules
from workbench.acquisition.ranking import RankingCache
from workbench.execution.steps import Steps
from workbench.meaning.encoder import Encoder
from workbench.notations.registry import notation_of
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse

_LEAST_ODDS = 0.01  # of a rule of categories, in a grammar that has none


class Proposer:
    """Runs the proposers. How far the grammar is in the style of each weighs on the GP of its findings."""

    def __init__(
        self,
        coverage: Coverage,
        options: GeneratorOptions,
        executor: Executor | None,
        earlier: RankingCache,
        encoder: Encoder | None,
    ) -> None:
        self._coverage, self._options, self._executor = coverage, options, executor
        self._earlier, self._encoder = earlier, encoder
        self._grammar = grammar = coverage.parser.grammar
        self._is_strict = notation_of(grammar).guide(grammar).is_strict  # it takes only edits that it has drafted

    @cached_property
    def _can_edit(self) -> bool:
        return self._is_strict or takes_patterns(self._grammar) or any(worded_sentence_rules(self._grammar))

    @cached_property
    def _plain_share(self) -> float:
        if self._is_strict:
            return 0.0
        return plain_share(self._grammar) if not self._grammar.has_features and self._can_edit else 1.0

    @property
    def _odds_of_rules(self) -> float:
        return min(2 * self._plain_share, 1)

    def as_published(self) -> Steps[list[Proposals]]:
        """Find only the hypotheses of Kiyono and Tsujii's paper."""
        given = self._coverage, self._coverage.failures, self._options, self._executor
        if self._grammar.has_features:
            return [(yield from propose_with_features(*given))]
        return [(yield from propose_rules(*given, as_published=True))]

    def all(self) -> Steps[list[Proposals]]:
        """Use every proposer that can apply. What none of them explains is spelt out."""
        failures = self._coverage.failures
        if self._is_strict:
            return (yield from self._repairs(failures, ()))
        bracketed = [each for each in failures if each.sentence.brackets and not each.sentence.has_gold_tree]
        steered = yield from self._from_brackets(bracketed)
        # Where only features clash across a bracket, the search for features is needed.
        has_features = self._grammar.has_features
        taken = {each for each in bracketed if each.count or not has_features or (steered and each in steered.parses)}
        failures = tuple(parse for parse in failures if parse not in taken)
        sources = yield from self._repairs(failures, bracketed)
        sources += yield from self._new_categories(sources)
        if steered is not None:
            sources.append(steered)
            cause = "no few rules would make it parse as your brackets have it"
            steered.warnings = [no_hypotheses(self._coverage, each, cause) for each in _unexplained(bracketed, sources)]
        left = [parse for parse in _unexplained(failures, sources) if parse.tokens and not parse.sentence.brackets]
        return [*sources, (yield from propose_whole_sentences(left))]

    def _from_brackets(self, bracketed: Sequence[Parse]) -> Steps[Proposals | None]:
        if not bracketed:
            return None
        steered = yield from propose_from_brackets(self._coverage, bracketed, self._options, self._executor)
        steered.style_odds = self._odds_of_rules or _LEAST_ODDS
        return steered

    def _repairs(self, failures: Sequence[Parse], bracketed: Sequence[Parse]) -> Steps[list[Proposals]]:
        """Read rules off gold trees, and search for the rules and edits that repair the other failures."""
        coverage, options, earlier, encoder = self._coverage, self._options, self._earlier, self._encoder
        if self._grammar.has_features:
            return [(yield from propose_with_features(coverage, failures, options, self._executor))]
        sources, rules = list[Proposals](), None
        if with_trees := [parse for parse in failures if parse.sentence.has_gold_tree]:
            sources.append((yield from propose_from_trees(with_trees)))
            failures = _unexplained(failures, sources)
        if plain := self._plain_share:
            rules = yield from propose_rules(
                coverage,
                failures,
                options,
                self._executor,
                as_published=False,
                earlier=earlier.searched,
                encoder=encoder,
            )
            rules.style_odds = self._odds_of_rules
            sources.append(rules)
        if self._can_edit:  # an edit is tried on its sentences, so it agrees with their brackets
            failures = (*failures, *bracketed)
            sources.append(
                (yield from propose_edits(coverage, failures, options, rules, plain, encoder, earlier.edits))
            )
        return sources

    def _new_categories(self, sources: Sequence[Proposals]) -> Steps[list[Proposals]]:
        of_rules = (each for each in sources if self._grammar.has_features or isinstance(each, RuleProposals))
        if (rules := next(of_rules, None)) is None or rules.style_odds != 1:
            return []
        found = yield from propose_categories(self._coverage, rules, self._options, self._executor)
        return [found] if found else []


def _unexplained(failures: Sequence[Parse], sources: Sequence[Proposals]) -> tuple[Parse, ...]:
    explained = {parse for source in sources for parse in source.parses}
    return tuple(parse for parse in failures if parse not in explained)
