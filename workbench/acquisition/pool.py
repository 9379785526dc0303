"""The graphs of all failed sentences, with their instances grouped into generic hypotheses."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import cached_property

import numpy as np

from workbench.acquisition.generator import generate
from workbench.acquisition.graphs import Graph, joined
from workbench.acquisition.guide import Guide
from workbench.acquisition.hashing import hash_map, number_rows
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.spelling import Spelling
from workbench.grammar.rules import Rule, Symbol, Word
from workbench.parsing.compiled import CompiledGrammar
from workbench.parsing.coverage import Coverage
from workbench.parsing.jit import Ints, ints, row_starts
from workbench.parsing.parser import Parse
from workbench.parsing.productions import NONE
from workbench.problems import Problem
from workbench.steps import Progress, Steps


class Pool:
    """Arrays named `instance_*` run over the instances of all graphs; `rows` runs over the hypotheses.

    A row is a mother and its daughters as items, padded with NONE. A new word is a number below NONE.
    """

    def __init__(
        self, coverage: Coverage, compiled: CompiledGrammar, failures: Sequence[Parse], graphs: Sequence[Graph | None]
    ) -> None:
        self.coverage = coverage
        self.compiled = compiled
        pairs = list(zip(failures, graphs, strict=True))
        self.parses = [parse for parse, graph in pairs if graph and len(graph.node)]
        self.graphs = [graph for graph in graphs if graph and len(graph.node)]
        self.warnings = tuple(_too_long(coverage, parse) for parse, graph in pairs if graph is None)
        self._indices = {parse.sentence: index for index, parse in enumerate(self.parses)}
        self.links, self.node_first = joined([graph.links for graph in self.graphs])
        sizes = [len(graph.node) for graph in self.graphs]
        self.instance_first = ints(np.cumsum([0, *sizes]))
        self.instance_graph = ints(np.repeat(np.arange(len(sizes)), sizes))
        self.instance_node = ints(self.gathered("node")) + self.node_first[self.instance_graph]
        self.instance_defects = ints(self.gathered("defects"))

        self.words = list(dict.fromkeys(token for parse in self.parses for token in parse.tokens))
        self._word_numbers = {word: NONE - 1 - index for index, word in enumerate(self.words)}
        width = max((graph.rule.shape[1] for graph in graphs if graph), default=2)
        rows = np.concatenate([np.zeros((0, width), np.int32), *map(self._rows_with_words, self.parses, self.graphs)])
        firsts = number_rows(hash_map(len(rows)), ints(rows))
        is_first = firsts == np.arange(len(rows))
        self.rows = ints(rows[is_first])
        self.is_lexical = self.rows[:, 1] < NONE
        self.instance_hypothesis = ints(np.cumsum(is_first) - 1)[firsts]
        self._by_hypothesis = ints(np.argsort(self.instance_hypothesis, kind="stable"))
        self._hypothesis_first = row_starts(self.instance_hypothesis[self._by_hypothesis], len(self.rows))

    @cached_property
    def spelling(self) -> Spelling:
        return Spelling(self.compiled.grammar)

    def numbers_of(self, other: "Pool") -> Ints:
        """For each hypothesis of another pool over the same grammar, its number here, or NONE."""
        rows, lexical = other.rows.copy(), other.is_lexical
        words = ints([self._word_numbers.get(word, NONE) for word in other.words])
        rows[lexical, 1] = words[NONE - 1 - rows[lexical, 1]]
        firsts = number_rows(hash_map(len(self.rows) + len(rows)), np.concatenate([self.rows, rows]))[len(self.rows) :]
        return np.where(firsts < len(self.rows), firsts, NONE)

    def gathered(self, field: str) -> np.ndarray:
        """One field of all graphs."""
        return np.concatenate([getattr(graph, field) for graph in self.graphs] or [np.zeros(0)])

    def _rows_with_words(self, parse: Parse, graph: Graph) -> Ints:
        rows = graph.rule.copy()
        lexical = rows[:, 1] == NONE
        rows[lexical, 1] = ints([self._word_numbers[token] for token in parse.tokens])[graph.bounds[lexical, 0]]
        return rows

    def index_of(self, parse: Parse) -> int | None:
        """The number of a sentence's graph."""
        return self._indices.get(parse.sentence)

    def graphs_with(self, word: str) -> list[int]:
        return self._graphs_by_token.get(word, [])

    @cached_property
    def _graphs_by_token(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for index, parse in enumerate(self.parses):
            for token in parse.unknown:
                found.setdefault(token, []).append(index)
        return found

    def instances_of(self, hypothesis: int) -> Ints:
        return self._by_hypothesis[self._hypothesis_first[hypothesis] : self._hypothesis_first[hypothesis + 1]]

    def instances_in(self, graph: int) -> slice:
        return slice(self.instance_first[graph], self.instance_first[graph + 1])

    def symbol(self, number: int) -> Symbol:
        symbol = Word(self.words[NONE - 1 - number]) if number < NONE else self.compiled.tables.symbols[number]
        assert symbol is not None
        return symbol

    def rule(self, hypothesis: int) -> Rule:
        mother, *daughters = (self.symbol(number) for number in self.rows[hypothesis].tolist() if number != NONE)
        return Rule(str(mother), tuple(daughters))

    def find(self, rule: Rule) -> int | None:
        """The hypothesis that proposes a rule."""
        items, width = self.compiled.tables.items, self.rows.shape[1]
        if rule.is_pattern or len(rule.rhs) >= width:
            return None
        daughters = [items.get(s) for s in rule.symbols()] if rule.word is None else [self._word_numbers.get(rule.word)]
        row = [items.get(rule.lhs), *daughters, *[NONE] * width][:width]
        found = np.arange(0 if None in row else len(self.rows))
        for column, number in enumerate(row):
            found = found[self.rows[found, column] == number]
        return int(found[0]) if len(found) else None


def pool_steps(
    coverage: Coverage, compiled: CompiledGrammar, guide: Guide, options: GeneratorOptions, executor: Executor | None
) -> Steps[Pool]:
    """Generate hypotheses for each sentence that fails, unless it is bad or ignored."""
    failures = [p for p in coverage if not p.parsed and not p.skipped and p.sentence.is_evidence]
    graphs = yield from generate(compiled, guide, failures, options, executor)
    yield Progress("Grouping hypotheses")
    return Pool(coverage, compiled, failures, graphs)


def _too_long(coverage: Coverage, parse: Parse) -> Problem:
    message = f"no hypotheses: {len(parse.tokens)} words are too many to search under this grammar"
    return Problem(parse.sentence.source or coverage.corpus.source, parse.sentence.line, message, "warning", "limit")
