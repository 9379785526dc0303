"""A tree for each good sentence, which shows what a narrowing must leave alone."""

import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

from workbench.acquisition.narrowing.analyses import (
    Analysis,
    Looseness,
    NodeMatcher,
    Reference,
    category_of,
    daughters_of,
)
from workbench.acquisition.narrowing.cuts import Choice, Cutter
from workbench.execution.pauses import with_pauses
from workbench.grammar.brackets import Bracket, agrees_with
from workbench.grammar.patterns import Side
from workbench.grammar.rules import Rule, shown_name
from workbench.grammar.trees import Tree
from workbench.notations.registry import notation_of
from workbench.parsing.coverage import Coverage
from workbench.parsing.gold import GoldNode, gold_nodes
from workbench.parsing.parser import Parse

MOST_TREES = 48  # that are listed for one sentence; beyond them, it is parsed again with the edit


class Use(NamedTuple):
    analysis: Analysis
    node: Tree


class Trees(NamedTuple):
    """Some trees of a sentence, and whether they are all that matter."""

    analyses: list[Analysis]
    are_all: bool


class Witnesses:
    """`uses` has, by rule number and then by shape, the nodes of one fitting tree for each good sentence.

    The sentences for which no such tree was found are `unwitnessed`.
    """

    def __init__(self, coverage: Coverage) -> None:
        self.parser, self.grammar = coverage.parser, coverage.parser.grammar
        self.cutter, self.guide = Cutter(self.grammar), notation_of(self.grammar).guide(self.grammar)
        self._numbers = {id(rule): number for number, rule in enumerate(self.grammar.rules)}
        self._steps: dict[object, list[Choice | Reference]] = {}
        self._fitting: dict[Parse, Trees] = {}
        self._tested: dict[int, Counter[Choice]] = {}
        self._overlaps: dict[object, list[Rule]] = {}
        self._is_only_way: dict[Analysis, bool] = {}
        is_merged = not (self.grammar.matching.counts_derivations or self.grammar.has_features)
        with_choices = (r for r in self.grammar.rules if r.is_pattern or not all(map(shown_name, r.categories)))
        self._may_overlap = {rule.lhs for rule in with_choices} if is_merged else set()
        self._nodes: WeakKeyDictionary[Analysis, dict[int, list[Tree]]] = WeakKeyDictionary()
        self._top_rules: dict[str, Rule | None] = {}
        self.uses: dict[int, dict[object, list[Use]]] = {}
        self.unwitnessed: list[Parse] = []
        self.analyses: list[Analysis] = []
        good = (p for p in (*coverage, *self._other_tests(coverage)) if p.is_accepted and p.sentence.is_evidence)
        for parse in with_pauses({(p.tokens, p.sentence.gold, str(p.sentence.slots)): p for p in good}.values()):
            self._add(parse)

    def _other_tests(self, coverage: Coverage) -> Iterator[Parse]:
        """Parse the grammar's own tests, but for those on which the corpus has a verdict."""
        judged = {each.tokens for each in coverage.corpus if each.must_fit or each.expected is False}
        return (self.parser.parse(test) for test in with_pauses(self.guide.tests()) if test.tokens not in judged)

    def _add(self, parse: Parse) -> None:
        tree = self.rooted(parse, parse.fitting if parse.sentence.must_fit else parse.best)
        found = [Analysis(parse, tree)] if tree and _holds_gold(parse, tree) else self.fitting(parse).analyses[:1]
        self.unwitnessed += [] if found else [parse]
        for analysis in found:
            self.analyses.append(analysis)
            for node in analysis.nodes:
                shapes = self.uses.setdefault(self.number(node), {})
                shapes.setdefault(analysis.shape(node), []).append(Use(analysis, node))

    def rooted(self, parse: Parse, tree: Tree | None) -> Tree | None:
        """Find the rule of a root that was only put over a label's tree."""
        if tree is None or tree.rule:
            return tree
        if (label := category_of(daughters_of(tree)[0])) not in self._top_rules:
            matcher = NodeMatcher(Analysis(parse, tree), tree, self.sides_of)
            fitting = (n for n, side in self.sides_of(self.grammar.start) if matcher.match(n, side) is not None)
            self._top_rules[label] = next((self.grammar.rules[number] for number in fitting), None)
        return replace(tree, rule=rule) if (rule := self._top_rules[label]) else None

    def number(self, node: Tree) -> int:
        """Return the number of a node's rule."""
        assert node.rule
        return self.number_of(node.rule)

    def nodes_by_rule(self, analysis: Analysis) -> dict[int, list[Tree]]:
        if analysis not in self._nodes:
            nodes = self._nodes[analysis] = {}
            for node in analysis.nodes:
                nodes.setdefault(self.number(node), []).append(node)
        return self._nodes[analysis]

    def number_of(self, rule: Rule) -> int:
        if id(rule) not in self._numbers:  # a parser from another process has copies
            return next(number for number in self.cutter.numbers_for[rule.lhs] if self.grammar.rules[number] == rule)
        return self._numbers[id(rule)]

    def is_closed(self, category: str) -> bool:
        """Whether a category's node matters beyond its words: it fills a slot, or has one inside."""
        return bool(shown_name(category)) and (category in self.guide.slots or self.guide.holds_slots(category))

    @cached_property
    def looseness(self) -> Looseness:
        """Only categories with few phrases are spelt out, since those are all that a narrowing compares by words."""
        return Looseness(self.guide.slots, lambda name: not self.is_closed(name) and bool(self.cutter.phrases(name)))

    def sides_of(self, category: str) -> Iterator[tuple[int, Side]]:
        return ((number, self.grammar.rules[number].rhs) for number in self.cutter.numbers_for.get(category, ()))

    def steps(self, use: Use) -> list[Choice | Reference]:
        """List the choices and references of a node, starting with its rule."""
        number = self.number(use.node)
        if (key := (number, use.analysis.shape(use.node))) not in self._steps:
            found = NodeMatcher(*use, self.sides_of).match(number, self.grammar.rules[number].rhs)
            self._steps[key] = [Choice(number, ()), *(found or ())]
        return self._steps[key]

    def choices(self, use: Use) -> list[Choice]:
        """List the choices of a node that a person wrote."""
        is_implied, part = self.grammar.matching.is_implied, self.cutter.part
        return [each for each in self.steps(use) if isinstance(each, Choice) and not is_implied(part(each))]

    def tested(self, number: int) -> Counter[Choice]:
        """Count how often the good sentences make each choice in the nodes of a rule."""
        if number not in self._tested:
            counts = self._tested[number] = Counter()
            for uses in self.uses.get(number, {}).values():
                counts.update(dict.fromkeys(self.choices(uses[0]), len(uses)))
        return self._tested[number]

    def times_used(self, number: int) -> int:
        return sum(map(len, self.uses.get(number, {}).values()))

    def fitting(self, parse: Parse) -> Trees:
        """List a good sentence's trees that fit its gold."""
        if parse not in self._fitting:
            sentence, matching = parse.sentence, self.grammar.matching
            analyses, are_all = self.trees_of(parse, sentence.label if sentence.must_fit and parse.labels[1:] else None)
            if sentence.must_fit and sentence.label and sentence.slots is not None:
                analyses = [each for each in analyses if not matching.misfit(each.tree, parse.tokens, sentence)]
            self._fitting[parse] = Trees([each for each in analyses if _holds_gold(parse, each.tree)], are_all)
        return self._fitting[parse]

    def trees_of(self, parse: Parse, label: str | None = None) -> Trees:
        """List a parse's first trees, or those with a label. One that several rules can build is listed for each."""
        having = [Bracket(label, 0, len(parse.tokens))] if label and parse.tokens else []
        trees = [each.tree for each in itertools.islice(parse.trees(having), MOST_TREES + 1)]
        distinct = (Analysis(parse, tree) for tree in trees if label in (None, label_of(tree)))
        analyses = list(
            itertools.islice((each for one in distinct for each in self._by_all_rules(one)), MOST_TREES + 1)
        )
        return Trees(analyses[:MOST_TREES], max(len(trees), len(analyses)) <= MOST_TREES)

    def _by_all_rules(self, analysis: Analysis) -> Iterator[Analysis]:
        ways = [[n, *(replace(n, rule=rule) for rule in self._stand_ins(Use(analysis, n)))] for n in analysis.nodes]
        return (Analysis(analysis.parse, analysis.tree, nodes) for nodes in itertools.product(*ways))

    def _stand_ins(self, use: Use) -> list[Rule]:
        """List the other rules that fit a node. The parser counts overlapping patterns as one tree."""
        if (category := category_of(use.node)) not in self._may_overlap:
            return []
        if (key := (number := self.number(use.node), use.analysis.shape(use.node))) not in self._overlaps:
            matcher, others = (
                NodeMatcher(*use, self.sides_of),
                (each for each in self.sides_of(category) if each[0] != number),
            )
            self._overlaps[key] = [self.grammar.rules[n] for n, side in others if matcher.match(n, side) is not None]
        return self._overlaps[key]

    def is_only_way(self, analysis: Analysis) -> bool:
        """Whether a tree is its sentence's only one, and no other rule can build any of its nodes."""
        if analysis not in self._is_only_way:
            uses = (Use(analysis, node) for node in analysis.nodes)
            self._is_only_way[analysis] = analysis.parse.count == 1 and not any(map(self._stand_ins, uses))
        return self._is_only_way[analysis]


def label_of(tree: Tree) -> str | None:
    return tree.children[0].label if len(tree.children) == 1 and isinstance(tree.children[0], Tree) else None


def _holds_gold(parse: Parse, tree: Tree) -> bool:
    sentence = parse.sentence
    if not agrees_with(tree, sentence.brackets):
        return False
    if not sentence.must_fit or not isinstance(sentence.gold, Tree):
        return not sentence.must_fit or sentence.label in (None, label_of(tree))

    def extent(node: Tree | GoldNode) -> tuple[str, int, int]:
        return node.label, node.start, node.end

    shapes = {(extent(n), tuple(extent(d) for d in daughters_of(n) if d.start < d.end)) for n in tree.subtrees()}
    extents = {own for own, _ in shapes}
    return all(
        (extent(node), tuple(map(extent, node.daughters))) in shapes if node.daughters else extent(node) in extents
        for node in gold_nodes(sentence.gold, parse.compiled)[:-1]
    )
