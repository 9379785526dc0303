"""What parsing one sentence gives."""

import itertools
import math
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING

from workbench.execution.jit import Ints
from workbench.grammar.brackets import Bracket
from workbench.grammar.features.meaning import unreduced_in
from workbench.grammar.grammar import Grammar
from workbench.grammar.matching import Reading
from workbench.grammar.rules import Rule, Word, shown_name
from workbench.grammar.sentences import Sentence
from workbench.grammar.trees import Tree
from workbench.parsing.compiled import ChartForest, ChartTooLarge, CompiledGrammar
from workbench.parsing.constrained import ConstrainedForest, binding_brackets, bracket_misfit, constraints_of
from workbench.parsing.contest import Contender, Contest
from workbench.parsing.derivations import SEED, detached
from workbench.parsing.forest import ScoredTree, trees_best_first
from workbench.parsing.gold import GoldNode, gold_nodes
from workbench.parsing.pieces import best_fragments, trees_under
from workbench.parsing.productions import NONE
from workbench.parsing.unification.chart import Abandoned
from workbench.parsing.unification.clash import Clash
from workbench.parsing.unification.forest import FeatureForest
from workbench.problems import counted

if TYPE_CHECKING:
    from workbench.parsing.parser import Parser

NONE_BARRED: frozenset[int] = frozenset()


def count_text(count: int | float) -> str:
    """Write a number of trees, short enough for a table."""
    if count == math.inf:
        return "infinite"
    return f"{count:,}" if count < 10**12 else f"{Decimal(count):.2e}"


def _unmatched(matches: Ints, length: int, any_word: int | None) -> tuple[int, ...]:
    """List the positions that no word but the wildcard covers."""
    is_unknown = [True] * length
    for start, end, word in matches.tolist():
        if word != any_word:
            is_unknown[start:end] = (False,) * (end - start)
    return tuple(itertools.compress(range(length), is_unknown))


def _moved_to_front(first: ScoredTree, trees: Iterator[ScoredTree]) -> Iterator[ScoredTree]:
    def rules(tree: Tree) -> list[Rule | None]:
        return [node.rule for node in tree.subtrees()]

    yield first
    yield from itertools.takewhile(lambda each: each.tree != first.tree or rules(each.tree) != rules(first.tree), trees)
    yield from trees


class Parse:
    """The result of parsing one sentence. It keeps no chart, so a whole corpus of them is small.

    `count` is the number of trees: an exact integer below 2**53, a float above, or `math.inf`.
    `log_prob` is the natural logarithm of their total probability, and None without a tree.
    `skipped` is the reason why the sentence was not parsed, or None.
    `tokens` are what the parser saw, and what spans count. They are the sentence's own, unless the grammar's notation
    drops or splits words. `label_categories` are the categories behind `labels`.

    Where the notation's own program acts on just one match, as Home Assistant does, that one is `winning`. It is
    the best in all the `readings` that parse, such as with and without the sentence's skip words.
    """

    def __init__(
        self,
        parser: "Parser",
        sentence: Sentence,
        reading: Reading | None = None,
        forests: dict[Reading, ChartForest] | None = None,
    ) -> None:
        """Its chart is left in `forests`, if it parses."""
        self.parser = parser
        self.tokens = reading.tokens if reading else sentence.tokens
        self.sentence = sentence
        self.count: int | float = 0
        self.log_prob: float | None = None
        self.skipped: str | None = None
        self._barred = reading.barred if reading else NONE_BARRED
        self._derivation: Ints | None = None
        self._fitting: Tree | None = None
        self.readings: tuple[Reading, ...] = (Reading(self.tokens, self._barred),)
        self.label_categories: tuple[str, ...] = ()
        length, any_word = len(self.tokens), parser.compiled.scanner.any_word
        matches = parser.compiled.matches(self.tokens)
        self.unknown_positions = _unmatched(matches, length, None) if any_word is None else ()
        if length > parser.max_length:
            self.skipped = f"it has {length} words, and the limit is {parser.max_length}"
        elif not self.unknown_positions:
            try:
                if (forest := self._analyse(matches)) and forests is not None:
                    forests[self.readings[0]] = forest
            except ChartTooLarge:
                self.count, self.log_prob = 0, None
                self.skipped = f"its {length} words need too large a chart under this grammar"
            except Abandoned as reason:
                self.skipped = str(reason)
        if any_word is not None and self._derivation is None:  # else a wildcard has taken any unknown words
            self.unknown_positions = _unmatched(matches, length, any_word)

    def _analyse(self, matches: Ints) -> ChartForest | None:
        compiled = self.compiled
        needs_pieces = self.sentence.must_fit and not compiled.grammar.matching.picks_one  # to say why it does not fit
        if compiled.sums_from_the_top and self.tokens:
            forest = ChartForest(compiled, self.tokens, *compiled.seeds(matches), whole=not needs_pieces)
            self.count, self.log_prob = compiled.totals(forest)
            if not self.count:
                return None
        else:
            self.count = compiled.count(self.tokens, matches)
            if not self.count:
                return None
            self.log_prob = compiled.log_prob(matches, len(self.tokens))
            forest = ChartForest(compiled, self.tokens, *compiled.seeds(matches), whole=not needs_pieces)
        self._derivation, self._entries = detached(forest.best_derivation(*forest.root), forest.entries)
        self.label_categories = self.parser.gold_matcher.labels(forest.items_over(0, len(self.tokens)))
        if needs_pieces:  # now, while the chart is at hand
            self._misfit = self._find_misfit(forest)
        return forest

    def __repr__(self) -> str:
        return f"<Parse of {str(self.sentence)!r}: {self.count} trees>"

    @property
    def compiled(self) -> CompiledGrammar:
        """The parser's compiled grammar, without any rules that this sentence may not use. It is opaque."""
        return self.parser.compiled.without(self._barred)

    @property
    def parsed(self) -> bool:
        return self.count > 0

    @property
    def is_accepted(self) -> bool:
        """Whether it parses, and fits its gold if it must. A good sentence that is not accepted is a failure."""
        return self.fits_gold if self.sentence.must_fit else self.parsed

    @property
    def fits_gold(self) -> bool:
        """Whether some parse fits the sentence's gold tree or label. Without gold, any parse does.

        Where the notation picks one match, the label and the slots must be the winner's.
        """
        return self.parsed and self._misfit is None

    @property
    def labels(self) -> tuple[str, ...]:
        """The categories that are the start symbol's only daughter in some parse, sorted: its intents, for instance."""
        return tuple(sorted(set(map(shown_name, self.label_categories))))

    @cached_property
    def winning(self) -> Contender | None:
        """The match that the notation's own program picks. None without a parse, or if the notation picks none."""
        if not (self.parsed and self.grammar.matching.picks_one):
            return None
        if self.count == 1 and len(self.readings) == 1 and (only := self.best):
            return self._contest.ranked(only, self.readings[0])
        return self._contest.winner()

    @property
    def _contest(self) -> Contest:
        return Contest(self.parser.compiled, self.sentence, self.readings)

    @property
    def winner(self) -> str | None:
        """The label of the `winning` match."""
        return self.winning.label if self.winning else None

    @cached_property
    def winning_reason(self) -> str:
        """Why the `winning` match beats the best one with another label or other slots. It is empty without such."""
        return self._contest.lead(self.winning, self.label_categories) if self.winning else ""

    def as_won(self) -> "Parse":
        """The parse of the same sentence whose `tokens` are those of the `winning` match."""
        if (won := self.winning) is None or won.reading == (self.tokens, self._barred):
            return self
        other = Parse(self.parser, self.sentence, won.reading)
        other.readings, other.label_categories, other.winning = self.readings, self.label_categories, won
        return other

    def winner_first(self) -> Iterator[ScoredTree]:
        """The trees of `as_won`: that of the `winning` match, and then the others as `trees` has them.

        Without a winner, the best that agrees with the sentence's brackets comes first.
        """
        if self.winning is None:
            return _moved_to_front(first, self.trees()) if (first := self.as_bracketed) else self.trees()
        return _moved_to_front(self._contest.best_in(self.winning.reading), self.as_won().trees())

    @cached_property
    def as_bracketed(self) -> ScoredTree | None:
        """The best tree that agrees with the sentence's brackets, if it has any."""
        brackets = binding_brackets(self.sentence)
        return next(self.trees(*constraints_of(brackets, self.grammar)), None) if brackets else None

    @cached_property
    def _misfit(self) -> str | None:
        return self._find_misfit()

    def _find_misfit(self, forest: ChartForest | FeatureForest | None = None) -> str | None:
        """Say why none of its parses fits its gold, or return None if one does."""
        gold, label = self.sentence.gold, self.sentence.label
        if self.sentence.brackets and (cause := bracket_misfit(forest or self._forest(), self.sentence, self.grammar)):
            return f"parses, but {cause}"
        if isinstance(gold, Tree):
            nodes = gold_nodes(gold, self.compiled)
            if nodes[-1].end != len(self.tokens):
                return f"its gold tree has {counted(nodes[-1].end, 'word')}"
            cause = self._tree_misfit(nodes, forest)
            if cause is None and label and label in self.labels and self.winning:
                return self._lost(label, self.winning)
            if cause is None or label is None or label in self.labels or gold.label != self.grammar.start:
                return cause and f"parses, but not as its gold tree: {cause}"
        elif label is None or label in self.labels:
            return self._lost(label, self.winning) if label and self.winning else None
        found = f"parses as {' or '.join(self.labels)}," if self.labels else "parses, but"
        is_known = label in self.grammar.shown_categories or label in self.grammar.matching.empty_labels
        return f"{found} not as {label}" + ("" if is_known else ", which is no category of the grammar")

    def _lost(self, label: str, won: Contender) -> str | None:
        """Say why the winner lacks the sentence's slots, or a label that some match has. None if it has both."""
        contest = self._contest
        if won.label == label and contest.misfit(won) is None:
            return None
        rivals = contest.rivals(self._categories_of(label))
        if (right := next((each for each in rivals if contest.misfit(each) is None), None)) is None:
            return f"parses as {label}, but {contest.misfit(rivals[0])}"
        self._fitting = right.tree if right.reading.tokens == self.tokens else None
        return f"parses as {label}, but {contest.defeat(won, right, 'it')}"

    def _categories_of(self, label: str) -> list[str]:
        return [name for name in self.label_categories if shown_name(name) == label]

    def slots(self, best: Tree | None = None) -> dict[str, object]:
        """The named values that it gives its intent: those of the `winning` match.

        For a sentence without a label, one of its trees can be given instead.
        """
        if best is not None and not self.sentence.label and self.grammar.matching.has_slots:
            return self.grammar.matching.slots(best, self.tokens, self.sentence)
        return self._contest.slots(self.winning) if self.winning else {}

    @property
    def fitting(self) -> Tree | None:
        """The best tree that has the sentence's label and slots, or else just the label, or else the best of all."""
        if (won := self.winning) and won.reading.tokens == self.tokens and self.fits_gold:
            return won.tree
        if self.as_bracketed:
            return self.as_bracketed.tree
        if self._fitting is None and (label := self.sentence.label) and label in self.labels:
            forest = self._forest()
            trees = trees_under(forest, self._categories_of(label)) if isinstance(forest, ChartForest) else iter(())
            self._fitting = next(trees, None)
        return self._fitting or self.best

    def _tree_misfit(self, nodes: Sequence[GoldNode], forest: ChartForest | FeatureForest | None) -> str | None:
        skeleton = forest if isinstance(forest, ChartForest) else self._skeleton_forest()
        return self.parser.gold_matcher.misfit(nodes, skeleton)

    @property
    def unknown(self) -> tuple[str, ...]:
        """The tokens that the grammar has no word for, each once."""
        return tuple(dict.fromkeys(self.tokens[position] for position in self.unknown_positions))

    @property
    def clash(self) -> Clash | None:
        """Where only the features stand in the way of a parse, the lowest place at which they do."""
        return next(iter(self.clashes), None)

    @property
    def cached_clash(self) -> Clash | None:
        """`clash` if it has been computed, and otherwise None. This never takes time."""
        return self.clash if "clashes" in vars(self) else None

    @cached_property
    def clashes(self) -> Sequence[Clash]:
        """Every place at which the features stand in the way of a parse, the lowest first."""
        return ()

    @property
    def as_expected(self) -> bool:
        """Whether it did what its test suite and its binding gold say. A sentence that says nothing should parse."""
        expected = self.sentence.expected
        if self.skipped:
            return False
        if expected is None or isinstance(expected, bool):
            return self.is_accepted == (expected is not False)
        if self.parsed and not self.is_accepted:
            return False
        if isinstance(self.count, float) and expected < 1e308:
            return math.isclose(self.count, expected)
        return self.count == expected

    @property
    def count_text(self) -> str:
        """The count, short enough for a table."""
        return count_text(self.count)

    @property
    def remark(self) -> str:
        """A line of text that says why it fails, and how it differs from what its test suite expects."""
        remarks = []
        if self.skipped:
            remarks.append(f"skipped: {self.skipped}")
        elif self.unknown:
            remarks.append("unknown: " + ", ".join(self.unknown))
        elif self.clash:
            others = counted(len(self.clashes) - 1, "more clash", "more clashes")
            remarks.append(self.clash.account(self.tokens) + (f", and {others}" if self.clashes[1:] else ""))
        elif not self.parsed:
            labels = (f.label if isinstance(f, Tree) else str(Word(f)) for f in self.fragments)
            remarks.append("fragments: " + " ".join(labels))
        elif not self.is_accepted:
            remarks.append(str(self._misfit))
        elif self.grammar.has_features and (best := self.best) and best.features:
            remarks += filter(None, [unreduced_in(best.features)])
        expected = self.sentence.expected
        only_misfits = self.parsed and not self.is_accepted and (expected is True or expected == self.count)
        if expected is not None and not (self.as_expected or only_misfits):
            wish = {"True": "a parse", "False": "no parse"}.get(str(expected)) or counted(expected, "parse")
            remarks.append(f"expected {wish}, found {self.count_text}")
        if self.sentence.is_known_failure:
            remarks.append("listed as a known failure" + ", but it parses" * self.parsed)
        return "; ".join(remarks)

    @property
    def best(self) -> Tree | None:
        """The likeliest tree."""
        return None if self._derivation is None else self.compiled.tree(self._derivation, self._entries, self.tokens)

    def trees(self, having: Collection[Bracket] = (), lacking: Collection[Bracket] = ()) -> Iterator[ScoredTree]:
        """All trees that hold each bracket of `having` and none of `lacking`, best first, each built on demand."""
        if not self.parsed:
            return iter(())
        forest = self._forest()
        # Two feature rules can build trees that look alike, and both count.
        distinct = isinstance(forest, ChartForest) and not self.grammar.matching.counts_derivations
        part = ConstrainedForest(forest, forest.root, having, lacking) if having or lacking else forest
        trees = trees_best_first(part, part.root, distinct=distinct) if part.ways(part.root)[:1] else ()
        return itertools.islice(trees, int(min(self.count, 2**53)))

    @cached_property
    def fragments(self) -> tuple[Tree | str, ...]:
        """The fewest trees that cover the sentence, and among those the likeliest. A token in none is bare."""
        try:
            return self.tokens if self.skipped else tuple(best_fragments(self._forest()))
        except (ChartTooLarge, Abandoned):
            return self.tokens

    @property
    def grammar(self) -> Grammar:
        """The grammar that its trees come from."""
        return self.compiled.grammar

    def _forest(self) -> ChartForest | FeatureForest:
        return self._skeleton_forest()

    def without_features(self) -> "Parse":
        """The parse of the same sentence under the grammar's skeleton."""
        return self

    def _skeleton_forest(self) -> ChartForest:
        return ChartForest(self.compiled, self.tokens, *self.compiled.seeds(self.compiled.matches(self.tokens)))

    def best_rules(self) -> list[Rule]:
        """The rules of the best tree, without building it."""
        if self._derivation is None:
            return []
        tables, productions = self.compiled.tables, self._derivation[:, 3]
        used = [*tables.rule[productions[productions != SEED]], *tables.lexicon.rule[self._entries]]
        return [self.compiled.grammar.rules[index] for index in used if index != NONE]
