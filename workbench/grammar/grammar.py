"""A grammar: rules as written, a start symbol, and what follows from them."""

import math
import operator
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, compress, groupby, repeat

from workbench.execution.pauses import with_pauses
from workbench.execution.steps import LargeValue
from workbench.grammar.features.structures import Features
from workbench.grammar.matching import Matching
from workbench.grammar.rules import Rule, Word, WordClass, shown_name
from workbench.problems import Problem

# NLTK accepts a category whose probabilities sum to 1 within this margin.
SUM_TOLERANCE = 0.01
_LHS = operator.attrgetter("lhs")


class _Distinct(list[Rule]):
    """Rules of which no two are equal, with the `entry_words` that a grammar would find."""

    entry_words: list[str | None]


class Grammar(LargeValue):
    """An immutable grammar, context-free or with features.

    A rule given twice counts once, with its weights added. `source` names the grammar in messages, and
    `warnings` holds what its reader had to assume. A sentence must unify with `start_features`; without a
    `start` they are those of the first rule's mother, as in NLTK. `templates` are categories that a new word
    may take besides those of the lexicon, each as a rule with nothing on its right. `start_source` and
    `start_line` say where the start symbol is declared, and `notation` names the notation of its files.
    `matching` says how a sentence's tokens are matched with its words.
    `dialect` is what the notation has noted of the files' style.
    """

    def __init__(
        self,
        rules: Iterable[Rule],
        start: str | None = None,
        *,
        source: str = "grammar",
        start_line: int = 0,
        start_features: Features | None = None,
        warnings: Iterable[Problem] = (),
        templates: Iterable[Rule] = (),
        start_source: str = "",
        notation: str = "nltk",
        matching: Matching | None = None,
        dialect: object = None,
    ) -> None:
        if isinstance(rules, _Distinct):
            self.rules, self.entry_words, repeated = tuple(rules), rules.entry_words, list[tuple[Rule, Rule]]()
        else:
            self.rules, repeated = _without_repeats(rules)
        if not self.rules and not start:
            raise ValueError("a grammar needs at least one rule, or a start symbol")
        self.start = start or self.rules[0].lhs
        if not start and (features := self.rules[0].features):
            start_features = start_features or features.select(0).without_terms()
        self.start_features = None if start_features is None or start_features.is_blank else start_features
        self.source = source
        self.warnings = tuple(warnings)
        self.templates = tuple(templates)
        self.start_line = start_line  # 0 where nothing declares it
        self.start_source = start_source or source
        self.notation, self.dialect = notation, dialect
        self.matching = matching or Matching()
        self.repeated_rules = tuple(repeated)  # each with its first copy

    def __repr__(self) -> str:
        return f"<Grammar {self.source}: {len(self.rules)} rules, start {self.start}>"

    def with_rules(self, rules: Iterable[Rule]) -> "Grammar":
        """Return the same grammar with other rules."""
        return Grammar(
            rules,
            self.start,
            source=self.source,
            start_features=self.start_features,
            templates=self.templates,
            notation=self.notation,
            matching=self.matching,
            dialect=self.dialect,
        )

    @property
    def own(self) -> "Grammar":
        """The user's own part: without built-in labels, and without what only those use."""
        return self if self.matching.built_in is None else self._own or self

    @cached_property
    def _own(self) -> "Grammar | None":
        """None if that is all of it."""
        built_in, tops = self.matching.built_in, self.rules_for(self.start)
        if not (foreign := {rule for rule in tops if rule.source == built_in}):
            return None
        used = self._below(tops)
        unused = (rule for rule in self.rules if rule.source != built_in and rule.lhs not in used)
        kept = self._below([*(rule for rule in tops if rule not in foreign), *unused])
        return self.with_rules(rule for rule in self.rules if rule.lhs in kept and rule not in foreign)

    def _below(self, rules: Iterable[Rule]) -> set[str]:
        """Return the categories of some rules, and all that can stand below them."""
        pending = list(rules)
        found = {self.start, *(rule.lhs for rule in pending)}
        while pending:
            for category in set(pending.pop().categories) - found:
                found.add(category)
                pending += self.rules_for(category)
        return found

    @cached_property
    def mothers(self) -> list[str]:
        """The `lhs` of each of `rules`."""
        return list(map(_LHS, with_pauses(self.rules)))

    @cached_property
    def _rules_by_category(self) -> dict[str, tuple[Rule, ...]]:
        grouped: dict[str, list[Rule]] = {}
        for category, run in groupby(with_pauses(self.rules), _LHS):
            grouped.setdefault(category, []).extend(run)
        return {category: tuple(rules) for category, rules in grouped.items()}

    def rules_for(self, category: str) -> tuple[Rule, ...]:
        return self._rules_by_category.get(category, ())

    @cached_property
    def entry_words(self) -> list[str | None]:
        """The `word` of each of `rules`. A large grammar is nearly all entries, so passes over it should use this."""
        return [rule.word for rule in with_pauses(self.rules)]

    @cached_property
    def phrasal_numbers(self) -> list[int]:
        return [number for number, word in enumerate(self.entry_words) if word is None]

    @cached_property
    def phrasal_rules(self) -> list[Rule]:
        """Those that are no lexical entries."""
        return [self.rules[number] for number in self.phrasal_numbers]

    @cached_property
    def categories(self) -> tuple[str, ...]:
        """Those that have rules, in the order written, then those that are only used."""
        used = (symbol for rule in self.phrasal_rules for symbol in rule.symbols() if isinstance(symbol, str))
        return tuple(dict.fromkeys([*self._rules_by_category, self.start, *used]))

    @cached_property
    def shown_categories(self) -> dict[str, tuple[str, ...]]:
        """The names that a person knows, each with the categories that are shown by it. Helpers are left out."""
        shown: dict[str, list[str]] = {}
        for category in self.categories:
            shown.setdefault(shown_name(category), []).append(category)
        return {name: tuple(categories) for name, categories in shown.items() if name}

    @cached_property
    def words(self) -> frozenset[str]:
        words = (symbol for rule in self.phrasal_rules for symbol in rule.symbols() if isinstance(symbol, Word))
        inner = [word.text for word in words if not isinstance(word, WordClass)]
        return frozenset(with_pauses([word for word in self.entry_words if word is not None] + inner))

    @cached_property
    def has_features(self) -> bool:
        return self.start_features is not None or _is_ever_set(self.rules, "features")

    @property
    def skeleton(self) -> "Grammar":
        """The context-free grammar that is left without the features. Rules that become one add their weights."""
        return self._skeleton if self.has_features else self

    @cached_property
    def _skeleton(self) -> "Grammar":
        mass: dict[Rule, float] = {}
        for rule, probability in zip(self.rules, self.probabilities, strict=True):
            mass[rule.skeleton] = mass.get(rule.skeleton, 0) + probability
        rules = [replace(rule, weight=weight) for rule, weight in mass.items()] if self.is_weighted else mass
        return Grammar(
            rules, self.start, source=self.source, start_line=self.start_line, start_source=self.start_source
        )

    @cached_property
    def is_weighted(self) -> bool:
        return _is_ever_set(self.rules, "weight")

    @cached_property
    def probabilities(self) -> tuple[float, ...]:
        """One for each of `rules`. A category without weights shares its mass equally."""
        groups = self._rules_by_category.items()
        shares = {category: iter(normalised([rule.weight for rule in rules])) for category, rules in groups}
        return tuple(map(next, map(shares.__getitem__, with_pauses(self.mothers))))

    def weighted_rules(self, category: str) -> list[tuple[Rule, float]]:
        """A category's rules, each with its probability."""
        rules = self.rules_for(category)
        return list(with_pauses(zip(rules, normalised([rule.weight for rule in rules]), strict=True)))


def compares_tokens(grammar: Grammar) -> bool:
    """Whether a grammar's words are matched with whole tokens, and not by a notation's own scanner."""
    return type(grammar.matching) is Matching


def spliced_rules(
    grammar: Grammar, start: int, stop: int, new: Sequence[Rule], later: Sequence[Rule] = ()
) -> list[Rule]:
    """Return a grammar's rules with new ones in place of a range. `later` may hold copies of those after the range.

    A Grammar is made from the result without a look at the rules that stay, which saves much time in a large one.
    """
    before, after, words = grammar.rules[:start], later or grammar.rules[stop:], [rule.word for rule in new]
    rules, kept_words = _Distinct([*before, *new, *after]), grammar.entry_words[:start] + grammar.entry_words[stop:]
    alike = set(compress(chain(before, after), map(set(words).__contains__, with_pauses(kept_words))))
    kept_words[start:start] = words
    rules.entry_words = kept_words
    return rules if len(alike.union(new)) == len(alike) + len(new) else list(rules)


def _without_repeats(rules: Iterable[Rule]) -> tuple[tuple[Rule, ...], list[tuple[Rule, Rule]]]:
    """Return the different rules, with their copies' weights added, and each copy with its first one."""
    distinct: dict[Rule, Rule] = {}
    repeated = []
    for rule in with_pauses(rules):
        size = len(distinct)
        first = distinct.setdefault(rule, rule)
        if len(distinct) == size:
            repeated.append((rule, first))
            if rule.weight is not None:
                distinct[rule] = replace(first, weight=(first.weight or 0) + rule.weight)
    return tuple(distinct.values()), repeated


def _is_ever_set(rules: Iterable[Rule], field: str) -> bool:
    return any(map(operator.is_not, map(operator.attrgetter(field), with_pauses(rules)), repeat(None)))


def sums_to_one(total: float) -> bool:
    """Whether NLTK accepts a category whose probabilities have this sum."""
    return 1 - SUM_TOLERANCE < total < 1 + SUM_TOLERANCE


def normalised(weights: Sequence[float | None]) -> list[float]:
    """The probabilities that one category's written weights stand for.

    Where the weights sum to 1, a rule without one has probability 0, as in NLTK. Otherwise such rules share what the
    others leave, or weigh as much as the lightest. A sum just under 1 is rounding and stays; any other is scaled to 1.
    """
    given = [weight for weight in weights if weight is not None]
    if len(given) < len(weights):
        left = 1 - math.fsum(given)
        if sums_to_one(1 - left):
            share = 0.0
        else:
            share = left / (len(weights) - len(given)) if left > 0 else min(w for w in given if w > 0)
        given = [share if weight is None else weight for weight in weights]
    total = math.fsum(given)
    if total == 0 or 1 - SUM_TOLERANCE < total <= 1:
        return given
    return [weight / total for weight in given]
