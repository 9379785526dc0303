"""Trying hypotheses by parsing with them.

Graphs are bounded, and know little of a rule that one sentence uses twice. So what the list says of its first
entries is checked here.
"""

import functools
from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np

from workbench.acquisition.graphs.proposals import goals_of
from workbench.acquisition.propose.features.parsing import accepts_with, feature_tree_with
from workbench.execution.jit import Ints
from workbench.execution.steps import Progress, Steps
from workbench.grammar.grammar import Grammar, compares_tokens
from workbench.grammar.matching import Reading
from workbench.grammar.rules import Rule
from workbench.grammar.trees import Tree
from workbench.parsing.compiled import ChartForest, ChartTooLarge, CompiledGrammar
from workbench.parsing.parser import Parse, Parser
from workbench.parsing.pieces import best_fragments, trees_under
from workbench.parsing.reach import Edges, Reach, rules_for_tokens

_Test = Callable[[Parse], bool]


def accepted_with_each(
    task: str, hypotheses: Mapping[int, Sequence[Rule]], parses: Sequence[Parse], known: Mapping[int, Collection[Parse]]
) -> Steps[dict[int, set[Parse]]]:
    """For each hypothesis, find the sentences that the grammar accepts once its rules are added.

    The sentences that are `known` to be accepted with it are not parsed again.
    """
    found = {number: set(known.get(number, ())) for number in hypotheses}
    if not parses or all(len(each) == len(parses) for each in found.values()):
        return found
    yield Progress(task)
    switches = _Switches(parses, [rule for rules in hypotheses.values() for rule in rules])
    with_all = switches.test(switches.new_rules)
    within_reach = [parse for parse in parses if with_all(parse)]
    for done, (number, rules) in enumerate(hypotheses.items()):
        yield Progress(task, done, len(hypotheses))
        if left := [parse for parse in within_reach if parse not in found[number]]:
            found[number].update(_confirmed(list(filter(switches.test(rules), left)), rules))
    return found


def tree_with(parse: Parse, rules: Sequence[Rule]) -> Tree:
    """Return a failed sentence's best tree once some rules are added, under its label if it must have one."""
    grammar = parse.grammar
    if parse.sentence.brackets:
        after = Parser(parse.parser.grammar.with_rules([*parse.parser.grammar.rules, *rules])).parse(parse.sentence)
        best = after.as_bracketed
        return best.tree if best else Tree(grammar.start, after.fragments, 0, len(parse.tokens))
    if grammar.has_features:
        return feature_tree_with(parse, rules)
    compiled = CompiledGrammar(grammar.with_rules([*grammar.rules, *rules]), counts=False)
    forest = ChartForest(compiled, parse.tokens, *compiled.seeds(compiled.matches(parse.tokens)))
    goals = (
        (compiled.tables.items[goal], 0, len(parse.tokens)) for goal in goals_of(parse) if goal in compiled.tables.items
    )
    found = (forest.best_tree(*goal) for goal in goals if forest.has(*goal))
    return next(found, None) or Tree(grammar.start, tuple(best_fragments(forest)), 0, len(parse.tokens))


class _Switches:
    """The grammar's skeleton with all new rules, compiled once. Weights then switch each new rule on or off."""

    def __init__(self, parses: Sequence[Parse], new_rules: Sequence[Rule]) -> None:
        skeleton, self.new_rules = parses[0].parser.grammar.skeleton, new_rules
        old = rules_for_tokens(skeleton, {token for parse in parses for token in parse.tokens})
        grammar = skeleton.with_rules([*old, *(rule.skeleton for rule in new_rules)])
        self._compiled, self._old = CompiledGrammar(grammar, counts=False), len(old)
        self._numbers = {rule: number for number, rule in enumerate(grammar.rules[self._old :], self._old)}
        # A sentence that no new rule reaches fails as before. With features, its skeleton may parse already.
        is_told = not parses[0].parser.grammar.has_features and compares_tokens(grammar)
        self._edges = Edges(grammar, self._compiled.tables) if is_told else None
        self._readings: dict[Parse, list[tuple[Reading, Ints]]] = {}

    def test(self, rules: Sequence[Rule]) -> _Test:
        """Make a test of whether a sentence parses, under its label if it must, with just these new rules."""
        own = [self._numbers[rule.skeleton] for rule in rules if rule.skeleton in self._numbers]
        reach = self._edges and Reach(self._edges, rules)

        @functools.cache
        def without(barred: frozenset[int]) -> CompiledGrammar:
            is_on = np.arange(len(self._compiled.grammar.rules)) < self._old
            is_on[own], is_on[list(barred)] = True, False
            return self._compiled.with_only(is_on)

        def parses(parse: Parse) -> bool:
            if reach and not parse.parsed and not reach.holds(parse.tokens):
                return False
            if parse not in self._readings:
                readings = self._compiled.scanner.readings(parse.sentence.tokens)
                self._readings[parse] = [(reading, self._compiled.matches(reading.tokens)) for reading in readings]
            return any(_builds(without(r.barred), r.tokens, matches, parse) for r, matches in self._readings[parse])

        return parses


def _builds(compiled: CompiledGrammar, tokens: Sequence[str], matches: Ints, parse: Parse) -> bool:
    try:
        forest = ChartForest(compiled, tokens, *compiled.seeds(matches))
    except ChartTooLarge:
        return False
    items, sentence = compiled.tables.items, parse.sentence
    goals = [goal for goal in goals_of(parse) if goal in items and forest.has(items[goal], 0, len(tokens))]
    if not (goals and forest.has(*forest.root)):
        return False
    misfits = (compiled.grammar.matching.misfit(tree, tokens, sentence) for tree in trees_under(forest, goals))
    return sentence.slots is None or not sentence.must_fit or None in misfits


def _confirmed(parses: list[Parse], rules: Sequence[Rule]) -> list[Parse]:
    """Keep the sentences that features and gold trees allow too."""
    if not parses:
        return parses
    grammar = parses[0].parser.grammar
    if grammar.has_features:
        parses = accepts_with(parses, rules)
    if doubtful := {parse for parse in parses if _has_gold_inside(parse, grammar)}:
        parser = Parser(grammar.with_rules([*grammar.rules, *rules]))
        parses = [parse for parse in parses if parse not in doubtful or parser.parse(parse.sentence).is_accepted]
    return parses


def _has_gold_inside(parse: Parse, grammar: Grammar) -> bool:
    """Whether its binding gold says more than the chart of the skeleton can confirm."""
    sentence = parse.sentence
    if not sentence.must_fit or sentence.brackets:
        return bool(sentence.brackets)
    nodes = sum(1 for _ in sentence.gold.subtrees()) if isinstance(sentence.gold, Tree) else 2
    return grammar.has_features or sentence.label is None or nodes > 2
