"""Parsing one sentence."""

import itertools
import math
import sys
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property

from workbench.grammar.corpus import Sentence
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule, Word
from workbench.grammar.trees import Tree
from workbench.parsing.compiled import ChartForest, ChartTooLarge, CompiledGrammar
from workbench.parsing.derivations import SEED
from workbench.parsing.forest import ScoredTree, Step, build_tree, trees_best_first
from workbench.parsing.jit import Ints
from workbench.parsing.productions import NONE
from workbench.parsing.unification.chart import Abandoned
from workbench.parsing.unification.clash import Clash
from workbench.parsing.unification.forest import FeatureForest
from workbench.parsing.unification.parser import FeatureParser
from workbench.problems import counted

MAX_LENGTH = 500


class Parser:
    """A bottom-up chart parser. Making one compiles the grammar; after that, threads can share it."""

    def __init__(self, grammar: Grammar, *, max_length: int = MAX_LENGTH) -> None:
        self.grammar = grammar
        self.max_length = max_length
        self._compiled = CompiledGrammar(grammar.skeleton)
        self._unifier = FeatureParser(grammar) if grammar.has_features else None

    def parse(self, sentence: Sentence | Sequence[str]) -> "Parse":
        """Parse a sentence, a list of tokens, or a string of tokens separated by white space."""
        if not isinstance(sentence, Sentence):
            sentence = Sentence(tuple(sentence.split() if isinstance(sentence, str) else sentence))
        return Parse(self, sentence) if self._unifier is None else _FeatureParse(self, self._unifier, sentence)


class Parse:
    """What a grammar makes of one sentence. It keeps no chart, so a whole corpus of them is small.

    `count` is the number of trees: an exact integer below 2**53, a float above, or `math.inf`.
    `log_prob` is the natural logarithm of their total probability, and None without a tree.
    `skipped` is the reason why the sentence was not parsed, or None.
    """

    def __init__(self, parser: Parser, sentence: Sentence) -> None:
        self.sentence = sentence
        self.count: int | float = 0
        self.log_prob: float | None = None
        self.skipped: str | None = None
        self._compiled = parser._compiled
        self._derivation: Ints | None = None
        length = len(sentence.tokens)
        matches = self._compiled.matches(sentence.tokens)
        known = {position for start, end, _ in matches.tolist() for position in range(start, end)}
        self._unknown_positions = tuple(position for position in range(length) if position not in known)
        if length > parser.max_length:
            self.skipped = f"it has {length} words, and the limit is {parser.max_length}"
        elif not self._unknown_positions:
            try:
                self._analyse(matches)
            except ChartTooLarge:
                self.count, self.log_prob = 0, None
                self.skipped = f"its {length} words need too large a chart under this grammar"
            except Abandoned as reason:
                self.skipped = str(reason)

    def _analyse(self, matches: Ints) -> None:
        self.count = self._compiled.count(self.tokens, matches)
        if self.count:
            self.log_prob = self._compiled.log_prob(matches, len(self.tokens))
            forest = ChartForest(self._compiled, self.tokens, *self._compiled.seeds(matches))
            self._derivation = forest.best_derivation(*forest.root).copy()
            # Keep the lexicon's entry for each seed, since the seeds themselves go with the chart.
            is_seed = self._derivation[:, 3] == SEED
            self._entries = forest.entries[self._derivation[is_seed, 4]]
            self._derivation[is_seed, 4] = range(len(self._entries))

    def __repr__(self) -> str:
        return f"<Parse of {str(self.sentence)!r}: {self.count} trees>"

    @property
    def tokens(self) -> tuple[str, ...]:
        return self.sentence.tokens

    @property
    def parsed(self) -> bool:
        return self.count > 0

    @property
    def unknown(self) -> tuple[str, ...]:
        """The tokens that the grammar has no word for, each once."""
        return tuple(dict.fromkeys(self.tokens[position] for position in self._unknown_positions))

    @property
    def clash(self) -> Clash | None:
        """Where only the features stand in the way of a parse, the lowest place at which they do."""
        return next(iter(self._clashes), None)

    @property
    def _found_clash(self) -> Clash | None:
        """`clash`, if it has been asked for before. This never takes time."""
        return self.clash if "_clashes" in vars(self) else None

    @cached_property
    def _clashes(self) -> Sequence[Clash]:
        return ()

    @property
    def as_expected(self) -> bool:
        """Whether it did what its test suite says. A sentence that says nothing should parse."""
        expected = self.sentence.expected
        if self.skipped:
            return False
        if expected is None or isinstance(expected, bool):
            return self.parsed == (expected is not False)
        if isinstance(self.count, float) and expected < 1e308:
            return math.isclose(self.count, expected)
        return self.count == expected

    @property
    def count_text(self) -> str:
        """The count, short enough for a table."""
        if self.count == math.inf:
            return "infinite"
        return f"{self.count:,}" if self.count < 10**12 else f"{Decimal(self.count):.2e}"

    @property
    def remark(self) -> str:
        """For a person: why it fails, and how it differs from what its test suite expects."""
        remarks = []
        if self.skipped:
            remarks.append(f"skipped: {self.skipped}")
        elif self.unknown:
            remarks.append("unknown: " + ", ".join(self.unknown))
        elif self.clash:
            others = counted(len(self._clashes) - 1, "more clash", "more clashes")
            remarks.append(self.clash.account(self.tokens) + (f", and {others}" if self._clashes[1:] else ""))
        elif not self.parsed:
            labels = (f.label if isinstance(f, Tree) else str(Word(f)) for f in self.fragments)
            remarks.append("fragments: " + " ".join(labels))
        expected = self.sentence.expected
        if expected is not None and not self.as_expected:
            wish = {"True": "a parse", "False": "no parse"}.get(str(expected)) or counted(expected, "parse")
            remarks.append(f"expected {wish}, found {self.count_text}")
        return "; ".join(remarks)

    @property
    def best(self) -> Tree | None:
        """The likeliest tree."""
        if self._derivation is None:
            return None
        rows = self._derivation[::-1].tolist()
        return build_tree(self._compiled.step(row, self._entries, self.tokens) for row in rows).tree

    def trees(self) -> Iterator[ScoredTree]:
        """All trees, best first, each built only when it is asked for."""
        if not self.parsed:
            return iter(())
        forest = self._forest()
        # Two feature rules can build trees that look alike, and both count.
        trees = trees_best_first(forest, forest.root, distinct=isinstance(forest, ChartForest))
        return itertools.islice(trees, int(min(self.count, 2**53)))

    @cached_property
    def fragments(self) -> tuple[Tree | str, ...]:
        """The fewest trees that cover the sentence, and among those the likeliest. A token in none is bare."""
        try:
            return self.tokens if self.skipped else tuple(_fragments(self._forest()))
        except (ChartTooLarge, Abandoned):
            return self.tokens

    @property
    def _grammar(self) -> Grammar:
        return self._compiled.grammar

    def _forest(self) -> ChartForest | FeatureForest:
        return self._skeleton_forest()

    def _without_features(self) -> "Parse":
        return self

    def _skeleton_forest(self) -> ChartForest:
        return ChartForest(self._compiled, self.tokens, *self._compiled.seeds(self._compiled.matches(self.tokens)))

    def _best_rules(self) -> list[Rule]:
        """The rules of the best tree, without building it."""
        if self._derivation is None:
            return []
        tables, productions = self._compiled.tables, self._derivation[:, 3]
        used = [*tables.rule[productions[productions != SEED]], *tables.lexicon.rule[self._entries]]
        return [self._compiled.grammar.rules[index] for index in used if index != NONE]


class _FeatureParse(Parse):
    def __init__(self, parser: Parser, unifier: FeatureParser, sentence: Sentence) -> None:
        self._parser, self._unifier = parser, unifier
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

    @property
    def best(self) -> Tree | None:
        return build_tree(self._steps).tree if self._steps else None

    @cached_property
    def _clashes(self) -> Sequence[Clash]:
        if self.parsed or self.skipped or self.unknown:
            return ()
        try:
            if not self._compiled.count(self.tokens, self._compiled.matches(self.tokens)):
                return ()
            skeleton = self._skeleton_forest()
        except ChartTooLarge:
            return ()
        return self._unifier.clashes(self.tokens, skeleton.best_tree(*skeleton.root))

    def _without_features(self) -> Parse:
        return Parse(self._parser, self.sentence)

    @property
    def _grammar(self) -> Grammar:
        return self._parser.grammar

    def _forest(self) -> FeatureForest:
        return self._unifier.forest(self.tokens)

    def _best_rules(self) -> list[Rule]:
        return [step.rule for step in self._steps if step.rule]


def _fragments(forest: ChartForest | FeatureForest) -> list[Tree | str]:
    # For each position, the cheapest cover up to it: (pieces, bare tokens, -score), and its last piece.
    covers: list[tuple[tuple[int, int, float], int, int]] = [((0, 0, 0.0), 0, NONE)]
    for end in range(1, len(forest.tokens) + 1):
        pieces, bare, cost = covers[-1][0]
        options = [((pieces + 1, bare + 1, cost), end - 1, NONE)]
        for start in range(end):
            if best := forest.best_category(start, end):
                pieces, bare, cost = covers[start][0]
                options.append(((pieces + 1, bare, cost - best[1]), start, best[0]))
        covers.append(min(options))
    fragments: list[Tree | str] = []
    end = len(forest.tokens)
    while end:
        _, start, item = covers[end]
        fragments.append(forest.tokens[start] if item == NONE else forest.best_tree(item, start, end))
        end = start
    return fragments[::-1]
