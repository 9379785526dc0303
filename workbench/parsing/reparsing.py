"""Telling which parses an edit of the grammar leaves as they were."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import compress, count

import numpy as np

from workbench.execution.pauses import with_pauses
from workbench.grammar.brackets import Bracket
from workbench.grammar.grammar import Grammar, compares_tokens
from workbench.grammar.revision import Revision, revision
from workbench.grammar.rules import Rule, Word, WordClass
from workbench.grammar.sentences import Sentence
from workbench.grammar.trees import Tree
from workbench.parsing.forest import ScoredTree
from workbench.parsing.parse import NONE_BARRED, Parse
from workbench.parsing.parser import Parser
from workbench.parsing.reach import Edges, Reach
from workbench.parsing.unification.clash import Clash

_MOST_RULES = 200  # that are no entries. Testing each sentence for more takes as long as parsing it


class KeptParse(Parse):
    """A parse whose trees an edit left as they were. The edit may have changed their probabilities, and so which is
    best: the sentence is parsed again only when that is asked for.
    """

    skipped, _barred = None, NONE_BARRED

    def __init__(self, earlier: Parse, parser: Parser, sentence: Sentence) -> None:
        self.parser, self.sentence, self.tokens = parser, sentence, earlier.tokens
        self.count, self.unknown_positions = earlier.count, earlier.unknown_positions
        self.label_categories, self.readings = earlier.label_categories, earlier.readings

    @cached_property
    def _again(self) -> Parse:
        return self.parser.parse(self.sentence)

    @property
    def log_prob(self) -> float | None:  # type: ignore[override]
        return self._again.log_prob if self.count else None

    @property
    def fits_gold(self) -> bool:
        """One that parsed without fitting its binding gold is never kept."""
        return self.parsed and (self.sentence.must_fit or self.sentence.gold is None or self._again.fits_gold)

    @property
    def best(self) -> Tree | None:
        return self._again.best if self.count else None

    @property
    def fitting(self) -> Tree | None:
        return self._again.fitting

    @cached_property
    def clashes(self) -> Sequence[Clash]:
        return self._again.clashes if self.parser.unifier else ()

    @cached_property
    def fragments(self) -> tuple[Tree | str, ...]:
        return self._again.fragments

    @property
    def grammar(self) -> Grammar:
        return self.parser.grammar

    def trees(self, having: Collection[Bracket] = (), lacking: Collection[Bracket] = ()) -> Iterator[ScoredTree]:
        return self._again.trees(having, lacking)

    def without_features(self) -> Parse:
        return self._again.without_features() if self.parser.unifier else self

    def best_rules(self) -> list[Rule]:
        return self._again.best_rules() if self.count else []


class Effect:
    """What lies between two parsers: the `revision`, and the sentences whose trees it can change."""

    def __init__(self, old: Parser, new: Parser, change: Revision) -> None:
        self.revision, self._parser = change, new
        # A word that comes or goes changes which tokens are unknown, even where its rule cannot apply.
        words = {s for rule in (*change.added, *change.removed) for s in rule.symbols() if isinstance(s, Word)}
        entries = [Rule("", (w,)) for w in words if (w.text in old.grammar.words) != (w.text in new.grammar.words)]
        self._gained = Reach(Edges(new.grammar, new.compiled.tables), [*change.added, *entries])
        self._lost = Reach(Edges(old.grammar, old.compiled.tables), change.removed) if change.removed else None

    def touches(self, tokens: Sequence[str]) -> bool:
        return self._gained.holds(tokens) or (self._lost is not None and self._lost.holds(tokens))

    def may_reorder(self, tokens: Sequence[str]) -> bool:
        """Whether the trees of a sentence that it does not touch may now have another order of probability."""
        return self._choices is None or not self._choices.isdisjoint(tokens)

    @cached_property
    def _choices(self) -> set[str] | None:
        """The words with several entries, of which some may have another probability. None if more has changed."""
        grammar, lexicon = self._parser.grammar, self._parser.compiled.tables.lexicon
        changed = {rule.lhs for rule in (*self.revision.added, *self.revision.removed)}
        if self.revision.is_reweighted or grammar.has_features or grammar.matching.ignore_case:
            return None
        if any(rule.lhs in changed for rule in grammar.phrasal_rules):
            return None
        if not all(isinstance(word, str) and " " not in word for word in lexicon.number):
            return None
        words = {rule.word for category in changed for rule in grammar.rules_for(category)}
        several = compress(lexicon.number, (np.diff(lexicon.first) > 1).tolist())
        return {str(word) for word in several if word in words}


def effect_between(old: Parser, new: Parser) -> Effect | None:
    """Returns None if any sentence may have changed."""
    if old.max_length != new.max_length or not compares_tokens(new.grammar):
        return None
    change = revision(old.grammar, new.grammar)
    if change is None or old.grammar.has_features != new.grammar.has_features:
        return None
    rules = [rule for rule in (*change.added, *change.removed) if rule.word is None]
    has_wildcard = any(isinstance(symbol, WordClass) for rule in rules for symbol in rule.symbols())
    return None if has_wildcard or len(rules) > _MOST_RULES else Effect(old, new, change)


def kept_parses(earlier: Sequence[Parse], parser: Parser, sentences: Sequence[Sentence]) -> list[Parse | None]:
    """For each sentence, carry its earlier parse over to a new parser. None stands for one to be parsed again."""
    kept: list[Parse | None] = [None] * len(sentences)
    if not earlier or (effect := effect_between(earlier[0].parser, parser)) is None:
        return kept
    touches = effect.touches
    for number, old, sentence in with_pauses(zip(count(), earlier, sentences)):
        is_same = old.sentence is sentence or asks_the_same(old.sentence, sentence)
        # Why a parse misses its gold is told from the whole chart, and limits depend on the grammar's size.
        is_settled = not old.skipped and not (sentence.must_fit and old.parsed and not old.fits_gold)
        if is_same and is_settled and not touches(sentence.tokens):
            kept[number] = KeptParse(old, parser, sentence)
    return kept


def asks_the_same(one: Sentence, other: Sentence) -> bool:
    """Whether two sentences are alike in all that parsing looks at."""
    ours, theirs = (
        (each.tokens, each.gold, each.must_fit, each.slots, each.has_all_slots, each.brackets) for each in (one, other)
    )
    return ours == theirs
