"""What parsing one sentence under a feature grammar gives."""

import math
import sys
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from workbench.execution.jit import Ints
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.grammar.sentences import Sentence
from workbench.grammar.trees import Tree
from workbench.parsing.compiled import ChartForest, ChartTooLarge
from workbench.parsing.forest import Step, build_tree
from workbench.parsing.gold import GoldNode
from workbench.parsing.parse import Parse
from workbench.parsing.unification.clash import Clash
from workbench.parsing.unification.forest import FeatureForest
from workbench.parsing.unification.gold import has_fitting_parse, labels_in
from workbench.parsing.unification.parser import FeatureParser

if TYPE_CHECKING:
    from workbench.parsing.parser import Parser


class FeatureParse(Parse):
    """A parse under a feature grammar."""

    def __init__(self, parser: "Parser", unifier: FeatureParser, sentence: Sentence) -> None:
        self._unifier = unifier
        self._steps: list[Step] = []
        super().__init__(parser, sentence)

    def _analyse(self, matches: Ints) -> None:
        forest = self._forest()
        if forest.parses:
            count, _, inside = forest.sums.of(forest.root)
            self.count = float(count) if 2**53 <= count <= sys.float_info.max else count
            # Without their parts, which would keep the whole chart alive.
            self._steps = [step._replace(parts=(None,) * len(step.parts)) for step in forest.best_steps(forest.root)]
            self.log_prob = inside if all(step.log_prob > -math.inf for step in self._steps) else -math.inf
            self.label_categories = labels_in(forest)
            if self.sentence.must_fit:
                self._misfit = self._find_misfit(forest)

    def _tree_misfit(self, nodes: Sequence[GoldNode], forest: ChartForest | FeatureForest | None) -> str | None:
        if has_fitting_parse(forest if isinstance(forest, FeatureForest) else self._forest(), nodes[-1]):
            return None
        return super()._tree_misfit(nodes, None) or "the features rule it out"

    @property
    def best(self) -> Tree | None:
        return build_tree(self._steps).tree if self._steps else None

    @cached_property
    def clashes(self) -> Sequence[Clash]:
        if self.parsed or self.skipped or self.unknown:
            return ()
        try:
            if not self.compiled.count(self.tokens, self.compiled.matches(self.tokens)):
                return ()
            skeleton = self._skeleton_forest()
        except ChartTooLarge:
            return ()
        return self._unifier.clashes(self.tokens, skeleton.best_tree(*skeleton.root))

    def without_features(self) -> Parse:
        return Parse(self.parser, self.sentence)

    @property
    def grammar(self) -> Grammar:
        return self.parser.grammar

    def _forest(self) -> FeatureForest:
        return self._unifier.forest(self.tokens)

    def best_rules(self) -> list[Rule]:
        return [step.rule for step in self._steps if step.rule]
