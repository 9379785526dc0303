"""One sentence's explanations by entries, and the sites where a new rule would explain it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from workbench.acquisition.features.analyses import Analyses, Analysis, Use, together
from workbench.acquisition.features.background import Background
from workbench.acquisition.features.needs import Inverter, Need
from workbench.acquisition.features.sites import Site
from workbench.grammar.rules import Rule
from workbench.parsing.parser import Parse
from workbench.parsing.unification.chart import Abandoned, Given
from workbench.parsing.unification.parser import FeatureParser

# Templates that are tried for a sentence's only unknown word, for each of several, and beside another defect.
_TEMPLATES_ALONE, _TEMPLATES_TOGETHER, _TEMPLATES_BESIDE = 2000, 200, 40
_ENTRIES_PER_NEED = 12
_MOST_ATTEMPTS = 500_000


@dataclass
class Findings:
    analyses: list[Analysis] = field(default_factory=list)
    sites: list[Site] = field(default_factory=list)


class Explainer:
    """`uses` has hypotheses that other sentences have borne out, with their uses. They count as rules here."""

    def __init__(self, background: Background, uses: Mapping[Rule, float]) -> None:
        self._background, self._uses = background, uses
        known = background.grammar.words
        extra = {
            rule: count / (background.asked(rule) + count)
            for rule, count in uses.items()
            if rule.word is None or rule.word in known
        }
        self.parser = FeatureParser(background.grammar, background.fitted | extra)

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
                probability = (background.priors[entry] + self._uses.get(entry, 0)) / background.asked(entry)
                given.append(Given(entry.lhs, position, position + 1, entry.features, entry, probability))
        return given

    def _entries(self, parse: Parse, need: Need) -> list[Analysis]:
        templates, word = self._background.templates, parse.tokens[need.start]
        if need.start in parse._unknown_positions:
            return []
        entries = templates.for_known(word, str(need.category.name), need.category.features, _ENTRIES_PER_NEED)
        self._background.priors |= entries
        return [together([need.around, Analysis(0.0, (Use(entry, need.start, need.end),))]) for entry in entries]
