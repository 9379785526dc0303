"""The hypothesis generator: an AND-OR graph for each failed sentence."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from workbench.acquisition.graphs.arrays import INSTANCE, Graph, Links
from workbench.acquisition.graphs.proposals import goals_of, label_rules
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.propose.rules import gaps
from workbench.acquisition.propose.rules.agenda import ACTION, BEFORE, END, PART, empty_agenda
from workbench.acquisition.propose.rules.guide import Guide
from workbench.acquisition.propose.rules.pruning import Pruned, prune
from workbench.acquisition.propose.rules.search import (
    COLLECT,
    LABEL,
    ORIGIN,
    START,
    STOP,
    Charts,
    new_draft,
    search,
)
from workbench.execution.jit import Floats, Ints, ints, is_cold, kernel, wide
from workbench.execution.steps import Progress, Steps, map_batches
from workbench.parsing.chart import Chart, Seeds, place_of
from workbench.parsing.compiled import ChartTooLarge, CompiledGrammar
from workbench.parsing.derivations import SEED, best_derivation
from workbench.parsing.parser import Parse
from workbench.parsing.productions import NONE
from workbench.parsing.tables import CATEGORY, Structure
from workbench.parsing.weights import Weights

# With gaps allowed, nearly every item stands over every span. This bounds that chart, and so the memory.
_MAX_REPAIRED_CHART = 16_000_000
_TASKS_PER_ALTERNATIVE = 200
# The paper's formula gives 0 to a hypothesis for the whole sentence, and nothing could be shared out by it.
_LEAST_INITIAL_LP = 1e-3


class RuleGraph(NamedTuple):
    """A sentence's graph, with the rule of each instance."""

    graph: Graph
    rule: Ints  # rows of mother and daughters, padded with NONE; a word has the mother alone
    bounds: Ints  # where each daughter starts


def generate(
    compiled: CompiledGrammar,
    guide: Guide,
    failures: Sequence[Parse],
    options: GeneratorOptions,
    executor: Executor | None,
) -> Steps[list[RuleGraph | None]]:
    """Build a graph for each failure: None if it is too long to search, and empty if nothing explains it."""
    task = "Generating hypotheses"
    yield Progress("Preparing the generator (slow only the first time)" if is_cold(search) else task)
    generator = _Generator(compiled, guide, options)
    batches = yield from map_batches(task, _generate_batch, generator, failures, executor, batch_size=2)
    return [graph for batch in batches for graph in batch]


def _generate_batch(generator: "_Generator", failures: Sequence[Parse]) -> list[RuleGraph | None]:
    return [generator.graph(parse) for parse in failures]


class _Generator:
    def __init__(self, compiled: CompiledGrammar, guide: Guide, options: GeneratorOptions) -> None:
        self.compiled, self.guide, self.options = compiled, guide, options

    def graph(self, parse: Parse) -> RuleGraph | None:
        length = len(parse.tokens)
        root = None if label_rules(parse) else self.compiled.tables.items.get(goals_of(parse)[0])
        if len(parse.unknown_positions) > self.options.max_defects or not length or root is None:
            return _no_graph(self.guide)
        if len(self.compiled.tables.symbols) * length * length / 2 > _MAX_REPAIRED_CHART:
            return None
        try:
            found = self._search(parse, root, self.guide)
            # The likeliest explanations may all have too many defects, and fill the graph for nothing.
            return found if len(found.rule) else self._search(parse, root, self.guide.fewest_defects_first())
        except ChartTooLarge:
            return None

    def _search(self, parse: Parse, root: int, guide: Guide) -> RuleGraph:
        compiled, length = self.compiled, len(parse.tokens)
        unknown, has_unknown = np.zeros(length, bool), bool(parse.unknown_positions)
        unknown[list(parse.unknown_positions)] = True
        words, _ = compiled.seeds(compiled.matches(parse.tokens))
        real = compiled.best_chart(words, length)
        seeds = gaps.merged(words, gaps.guesses(guide, unknown)) if has_unknown else words
        guessed = compiled.best_chart(seeds, length) if has_unknown else real
        daughters = gaps.find_daughters(guide, guessed, length)
        word_score = gaps.word_scores(guide, words, unknown)
        repaired = compiled.best_chart(gaps.gap_seeds(guide, real, words, daughters, word_score), length)
        charts = Charts(real, repaired, daughters, word_score, ints([0, *np.cumsum(unknown)]))

        draft = new_draft(self.options.graph_size, guide.max_defects)
        agenda = empty_agenda(_TASKS_PER_ALTERNATIVE * max(self.options.graph_size, 500))
        search(compiled.tables.structure, compiled.best, guide, charts, root, draft, agenda)
        pruned = prune(draft, guide.max_defects)
        nodes = draft.nodes.take(pruned.drafted, axis=0)
        instance = ints(np.flatnonzero(pruned.links.kind == INSTANCE))
        rule, bounds = _read_instances(nodes.take(instance, axis=0), agenda.tasks, guide.most_daughters)
        label, start, end = (ints(nodes[:, column]) for column in (LABEL, START, STOP))
        initial_lp = np.zeros(0)
        if guide.initial_lp:
            height = _heights(compiled.tables.structure, compiled.best, guessed, seeds, rule, bounds)
            initial_lp = _initial_lp(pruned, instance, (end - start)[instance] / length, height)
        graph = Graph(pruned.links, pruned.weight, label, start, end, instance, pruned.defects[instance], initial_lp)
        return RuleGraph(graph, rule, bounds)


def _no_graph(guide: Guide) -> RuleGraph:
    none, rows = ints([]), ints([]).reshape(0, guide.most_daughters + 1)
    graph = Graph(Links(none, ints([0]), none), np.zeros(0), none, none, none, none, none, np.zeros(0))
    return RuleGraph(graph, rows, rows)


def _initial_lp(pruned: Pruned, instance: Ints, width_share: Floats, height: Ints) -> Floats:
    """1 - W(h) H(h) / W(S) H(S). The sentence's height is taken along a path through the hypothesis."""
    sentence_height = height + pruned.depth[instance] - 1
    return np.maximum(1 - width_share * height / sentence_height, _LEAST_INITIAL_LP)


@kernel
def _read_instances(nodes: Ints, tasks: Ints, most_daughters: int) -> tuple[Ints, Ints]:
    """Each instance's mother and daughters, and the positions around the daughters."""
    rule = np.full((len(nodes), most_daughters + 1), NONE, np.int32)
    bounds = rule.copy()
    for index in range(len(nodes)):
        task, count = nodes[index, ORIGIN], 0
        rule[index, 0], bounds[index, 0] = nodes[index, LABEL], nodes[index, START]
        while tasks[task, ACTION] == COLLECT:
            count += 1
            rule[index, count], bounds[index, count] = tasks[task, PART], tasks[tasks[task, BEFORE], END]
            task = tasks[task, BEFORE]
    return rule, bounds


@kernel
def _heights(grammar: Structure, weights: Weights, chart: Chart, seeds: Seeds, rule: Ints, bounds: Ints) -> Ints:
    """For each instance, the shortest path from a word up to it, through its daughters' best trees."""
    heights, known = np.ones(len(rule), np.int32), np.full(len(chart.item), NONE, np.int32)
    for index in range(len(rule)):
        for column in range(1, rule.shape[1]):
            item = wide(rule[index, column])
            if item == NONE:
                break
            start, end = wide(bounds[index, column - 1]), wide(bounds[index, column])
            place = place_of(chart, item, start, end)
            if known[place] == NONE:
                known[place] = _shortest_path(
                    grammar, best_derivation(grammar, weights, chart, seeds, item, start, end)
                )
            heights[index] = known[place] + 1 if column == 1 else min(heights[index], known[place] + 1)
    return heights


@kernel
def _shortest_path(grammar: Structure, derivation: Ints) -> int:
    below, size = np.empty(len(derivation), np.int64), 0
    for row in range(len(derivation) - 1, -1, -1):
        production = derivation[row, 3]
        least = 0 if production == SEED else len(derivation)
        if production != SEED:
            for _ in range(int(grammar.left[production] != NONE) + int(grammar.right[production] != NONE)):
                size -= 1
                least = min(least, below[size])
        below[size] = least + (grammar.kind[derivation[row, 0]] == CATEGORY)
        size += 1
    return int(below[0])
