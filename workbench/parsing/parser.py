"""Parsing one sentence."""

import itertools
from collections.abc import Sequence

from workbench.execution.steps import LargeValue
from workbench.grammar.grammar import Grammar
from workbench.grammar.matching import Reading
from workbench.grammar.rules import shown_name
from workbench.grammar.sentences import Sentence
from workbench.parsing.compiled import ChartForest, ChartTooLarge, CompiledGrammar
from workbench.parsing.contest import Contest
from workbench.parsing.feature_parse import FeatureParse
from workbench.parsing.gold import GoldMatcher
from workbench.parsing.parse import Parse as Parse
from workbench.parsing.parse import count_text as count_text
from workbench.parsing.unification.parser import FeatureParser

MAX_LENGTH = 500


class Parser(LargeValue):
    """A bottom-up chart parser. Making one compiles the grammar; after that, threads can share it.

    `compiled`, `unifier` and `gold_matcher` are the grammar's compiled forms, and are opaque.
    """

    def __init__(self, grammar: Grammar, *, max_length: int = MAX_LENGTH) -> None:
        self.grammar = grammar
        self.max_length = max_length
        self.compiled = CompiledGrammar(grammar.skeleton)
        self.unifier = FeatureParser(grammar) if grammar.has_features else None
        self.gold_matcher = GoldMatcher(self.compiled)

    def parse(self, sentence: Sentence | Sequence[str]) -> Parse:
        """Parse a sentence, a list of tokens, or a string of tokens separated by white space."""
        if not isinstance(sentence, Sentence):
            sentence = Sentence(tuple(sentence.split() if isinstance(sentence, str) else sentence))
        if self.unifier is not None:
            return FeatureParse(self, self.unifier, sentence)
        first, *others = self.compiled.scanner.readings(sentence.tokens)
        if self.grammar.matching.picks_one:
            return self._contested(sentence, first, others)
        best = Parse(self, sentence, first)
        labels = dict.fromkeys(best.label_categories)
        for reading in others if not best.skipped else ():
            found = self._labels_of(reading, {})
            if found and not best.is_accepted:
                best = max(best, Parse(self, sentence, reading), key=_merit)
            labels |= dict.fromkeys(found)
        best.label_categories = tuple(labels)
        return best

    def _contested(self, sentence: Sentence, first: Reading, others: Sequence[Reading]) -> Parse:
        """Parse a sentence whose readings compete. One that must fit gets the reading that does, or comes nearest."""
        forests: dict[Reading, ChartForest] = {}
        parse = Parse(self, sentence, first, forests)
        labels = {first: parse.label_categories}
        labels |= {each: self._labels_of(each, forests) for each in others if not parse.skipped}
        if not (labels := {reading: found for reading, found in labels.items() if found}):
            return parse
        nearest = (each for each, found in labels.items() if any(shown_name(c) == sentence.label for c in found))
        if (reading := next(nearest, next(iter(labels)))) != first:
            parse = Parse(self, sentence, reading)
        parse.readings = tuple(each for each in labels if each == reading or not _adds_nothing(forests[each], parse))
        parse.label_categories = tuple(dict.fromkeys(itertools.chain(*labels.values())))
        if not sentence.must_fit:
            return parse
        if parse.count > 1 or parse.readings[1:]:  # now, while the charts are at hand
            parse.winning = Contest(self.compiled, sentence, parse.readings, forests).winner()
        return parse.as_won() if parse.fits_gold else parse

    def _labels_of(self, reading: Reading, forests: dict[Reading, ChartForest]) -> tuple[str, ...]:
        try:
            forest = forests[reading] = self.compiled.forest(reading)
        except ChartTooLarge:
            return ()
        return self.gold_matcher.labels(forest.items_over(0, len(reading.tokens)))


def _adds_nothing(forest: ChartForest, parse: Parse) -> bool:
    """Whether a forest is of a parse's own text, only cut into other tokens, and has no further match."""
    compiled, text = forest.compiled, parse.grammar.matching.text
    is_recut = compiled is parse.compiled and text(forest.tokens) == text(parse.tokens)
    return is_recut and compiled.sums_from_the_top and compiled.totals(forest)[0] == parse.count


def _merit(parse: Parse) -> tuple[bool, ...]:
    return parse.is_accepted, parse.sentence.label in parse.labels, parse.parsed
