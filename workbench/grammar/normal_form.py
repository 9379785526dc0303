"""Conversion to Chomsky normal form, in which every sentence keeps its probability.

Each stage takes and gives a grammar whose rules all have weights. A rule that two others turn into gets the sum.
"""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count, product
from typing import NamedTuple

import numpy as np

from workbench.grammar.grammar import Grammar, compares_tokens, sums_to_one
from workbench.grammar.lint import deriving
from workbench.grammar.parameters import choices, option_probabilities
from workbench.grammar.patterns import Side
from workbench.grammar.rules import Element, Group, Repeat, Rule, Word, WordClass, shown_name
from workbench.grammar.totals import bottom_up, total_weights
from workbench.problems import counted, refusal

MOST_RULES = 2_000_000
_LONGEST_NAME = 24
_ROUNDING = 1e-9
_DIGITS = 12  # of a probability that is written


class Stage(NamedTuple):
    """A grammar after one stage. Each sentence's probability is `factor` times what it was before the first."""

    name: str
    grammar: Grammar
    factor: float


def chomsky_normal_form(grammar: Grammar, losses: list[str] | None = None) -> Grammar:
    """Return a grammar for the same sentences, whose rules have two categories or one word on the right.

    The start symbol is on no right side, and has an empty rule if the empty sentence parses. A grammar with
    probabilities gives each sentence the probability that it had; one without gets none. What cannot be kept is
    added to `losses`. Raises InputError for a grammar with features, or without any sentence.
    """
    stages = list(normal_form_stages(grammar))
    result, factor = stages[-1].grammar, stages[-1].factor
    is_weighted = has_probabilities(grammar)
    if losses is not None:
        losses += _losses(stages, factor if is_weighted else 1.0)
    rules = sorted(result.rules, key=lambda rule: rule.lhs != result.start)
    weights = (float(f"{rule.weight:.{_DIGITS}g}") if is_weighted else None for rule in rules)
    return result.with_rules(Rule(rule.lhs, rule.rhs, weight) for rule, weight in zip(rules, weights, strict=True))


def has_probabilities(grammar: Grammar) -> bool:
    """Whether a probability is written on any rule, or inside one."""
    inner = (choice for rule in grammar.phrasal_rules for choice in choices(rule.rhs))
    written = (choice.probability if isinstance(choice, Repeat) else choice.weights for choice in inner)
    return grammar.is_weighted or any(each is not None for each in written)


def normal_form_stages(grammar: Grammar) -> Iterator[Stage]:
    """Yield the grammar as given, but with every rule's probability, and then after each of `STAGES`."""
    if grammar.has_features or not compares_tokens(grammar):
        raise refusal(grammar.source, "the normal form needs a grammar of plain words, without features")
    if grammar.start not in deriving(grammar, words=True):
        raise refusal(grammar.source, f"{grammar.start} derives no sentence, so there is no normal form")
    pairs = zip(grammar.rules, grammar.probabilities, strict=True)
    grammar, factor = grammar.with_rules(replace(rule, weight=weight) for rule, weight in pairs), 1.0
    yield Stage("given", grammar, factor)
    for name, convert in STAGES.items():
        grammar, gain = _summing_to_one(convert(grammar))
        factor *= gain
        yield Stage(name, grammar, factor)


def _losses(stages: Sequence[Stage], factor: float) -> Iterator[str]:
    grammars = {stage.name: stage.grammar for stage in stages}
    if unused := len(grammars["patterns"].rules) - len(grammars["useless"].rules):
        yield f"{counted(unused, 'rule')} that no sentence can use"
    if grammars["unary"].rules != grammars["useless"].rules or grammars["patterns"].rules != grammars["given"].rules:
        yield "the shapes of trees. Those that differed only in unary or empty nodes are now one"
    if not math.isclose(factor, 1, rel_tol=1e-7):
        yield f"the probability that led to no sentence. Each sentence's is now {factor:.6g} times what it was"


class _Names:
    """Makes names for a grammar's new categories."""

    def __init__(self, grammar: Grammar) -> None:
        self._taken = set(grammar.categories)
        self._numbers = defaultdict[str, Iterator[int]](lambda: count(1))

    def new(self, wish: str, stem: str = "X") -> str:
        """Take the name that is wished for if it is free, short and plain, or else the stem with a number."""
        while wish in self._taken or len(wish) > _LONGEST_NAME or not re.fullmatch(r"\w+", wish):
            stem = stem if len(stem) < _LONGEST_NAME // 2 and re.fullmatch(r"\w+", stem) else "X"
            wish = f"{stem}{next(self._numbers[stem])}"
        self._taken.add(wish)
        return wish


def without_patterns(grammar: Grammar) -> Grammar:
    """Give each choice in a pattern a category of its own, and split quoted phrases into words.

    A new rule has the rule that it comes from as its `origin`.
    """
    names, rules = _Names(grammar), list[Rule]()

    def plain(elements: Iterable[Element], origin: Rule) -> Iterator[Element]:
        for element in elements:
            if isinstance(element, Repeat | Group):
                name = names.new("", f"{shown_name(origin.lhs) or 'X'}_")
                for side, weight in zip(_options(element, name), option_probabilities(element), strict=True):
                    pending.append((Rule(name, side, weight), origin))
                yield name
            elif isinstance(element, str | WordClass):
                yield element
            else:
                yield from map(Word, element.text.split() or [element.text])

    for written in grammar.rules:
        pending = [(written, written)]
        for rule, origin in pending:
            side = tuple(plain(rule.rhs, origin))
            rules.append(rule if rule is origin and side == rule.rhs else replace(rule, rhs=side, origin=origin))
    return grammar.with_rules(rules)


def _options(choice: Repeat | Group, name: str) -> Sequence[Side]:
    """List the right sides of a choice's category, in the order of `option_probabilities`."""
    if isinstance(choice, Group):
        return choice.alternatives
    once, again = (choice.body,), (choice.body, name)
    return {"?": (once, ()), "*": (again, ()), "+": (again, once)}[choice.operator]


def _without_useless(grammar: Grammar) -> Grammar:
    """Remove the rules that derive no sentence, and then those that the start symbol does not reach."""
    productive, reached = deriving(grammar, words=True), {grammar.start}
    pending = [grammar.start]
    while pending:
        for rule in grammar.rules_for(pending.pop()):
            if productive.issuperset(rule.categories):
                pending += set(rule.categories) - reached
                reached.update(rule.categories)
    return grammar.with_rules(rule for rule in grammar.rules if reached.issuperset(rule.categories))


def _with_new_start(grammar: Grammar) -> Grammar:
    if not any(grammar.start in rule.rhs for rule in grammar.phrasal_rules):
        return grammar
    start = _Names(grammar).new(f"{grammar.start}0", "S")
    return Grammar([Rule(start, (grammar.start,), 1.0), *grammar.rules], start, source=grammar.source)


def _with_words_alone(grammar: Grammar) -> Grammar:
    names, categories = _Names(grammar), dict[Word, str]()

    def category(element: Element) -> Element:
        if isinstance(element, Word) and element not in categories:
            categories[element] = names.new(f"T_{element.text}", "T")
        return categories[element] if isinstance(element, Word) else element

    rules = [replace(rule, rhs=tuple(map(category, rule.rhs))) if rule.rhs[1:] else rule for rule in grammar.rules]
    return grammar.with_rules([*rules, *(Rule(name, (word,), 1.0) for word, name in categories.items())])


def _with_two_daughters(grammar: Grammar) -> Grammar:
    """Join the last two daughters of a long rule until two are left. Rules that end alike share the new categories."""
    names, pairs, rules = _Names(grammar), dict[Side, str](), list[Rule]()
    for rule in grammar.rules:
        side = list(rule.rhs)
        while len(side) > 2:
            if (pair := tuple(side[-2:])) not in pairs:
                pairs[pair] = names.new("_".join(map(str, pair)))
            side[-2:] = [pairs[pair]]
        rules.append(replace(rule, rhs=tuple(side)) if rule.rhs[2:] else rule)
    return grammar.with_rules([*rules, *(Rule(name, pair, 1.0) for pair, name in pairs.items())])


def _without_empties(grammar: Grammar) -> Grammar:
    """Write each rule with and without its daughters that can be empty.

    A category then stands for its trees with words, so its weights are divided by their share.
    """
    if not (nullable := deriving(grammar, words=False)):
        return grammar
    empty = total_weights(rule for rule in grammar.rules if nullable.issuperset(rule.rhs))

    def options(daughter: Element) -> list[tuple[Side, float]]:
        if not isinstance(daughter, str) or daughter not in nullable:
            return [((daughter,), 1.0)]
        return [((daughter,), max(1 - empty[daughter], 0.0)), ((), empty[daughter])]

    rules = []
    for rule in grammar.rules:
        share = 1.0 if rule.lhs == grammar.start else 1 - empty[rule.lhs]
        for way in product(*map(options, rule.rhs)):
            side = tuple(daughter for kept, _ in way for daughter in kept)
            weight = (rule.weight or 0) * math.prod(chance for _, chance in way)
            if side or rule.lhs == grammar.start:
                rules.append(replace(rule, rhs=side, weight=weight / share if share > 0 else 0.0))
    return _without_useless(grammar.with_rules(rules))


def is_unary(rule: Rule) -> bool:
    """Whether a rule's only daughter is a category."""
    return len(rule.rhs) == 1 and isinstance(rule.rhs[0], str)


def _without_unary(grammar: Grammar) -> Grammar:
    """Give each category the other rules of all that it reaches by unary rules, weighted by all ways to get there."""
    sides, size = dict[str, dict[Side, float]](), 0
    for group in bottom_up(grammar.categories, filter(is_unary, grammar.phrasal_rules)):
        exits = [_exits(grammar.rules_for(category), sides) for category in group]
        for category, visits in zip(group, _visits(grammar, group, exits), strict=True):
            sides[category] = own = defaultdict[Side, float](float)
            for times, found in zip(visits, exits, strict=True):
                for side, weight in found.items():
                    own[side] += times * weight
            if (size := size + len(own)) > MOST_RULES:
                raise refusal(grammar.source, f"without unary rules it would have more than {MOST_RULES:,} rules")
    rules = (Rule(name, side, weight) for name in grammar.categories for side, weight in sides[name].items())
    return _without_useless(grammar.with_rules(rules))


def _exits(rules: Iterable[Rule], below: dict[str, dict[Side, float]]) -> dict[Side, float]:
    """Return the right sides that a category gets without going round its own cycle, if it is on one."""
    found = defaultdict[Side, float](float)
    for rule in rules:
        for side, weight in (below.get(str(rule.rhs[0]), {}) if is_unary(rule) else {rule.rhs: 1.0}).items():
            found[side] += (rule.weight or 0) * weight
    return found


def _visits(grammar: Grammar, cycle: Sequence[str], exits: Sequence[dict[Side, float]]) -> list[list[float]]:
    """Return how often a unary chain from each category of a cycle is expected to pass each."""
    numbers = {(category,): number for number, category in enumerate(cycle)}
    moves = np.zeros((len(cycle),) * 2)
    for number, category in enumerate(cycle):
        for rule in filter(is_unary, grammar.rules_for(category)):
            if (target := numbers.get((str(rule.rhs[0]),))) is not None:
                moves[number, target] = rule.weight
    # A chain that can leave only by rules of probability 0 never ends, and counts for nothing.
    ends = np.array([any(found.values()) for found in exits])
    for _ in cycle[1:]:
        ends |= moves @ ends > 0
    try:
        visits = np.linalg.inv(np.eye(len(cycle)) - moves * ends)
    except np.linalg.LinAlgError:
        raise refusal(grammar.source, f"the unary cycle through {cycle[0]} has the probability 1") from None
    return list(np.maximum(visits, 0).tolist())


def _summing_to_one(grammar: Grammar) -> tuple[Grammar, float]:
    """Make each category's weights sum to 1 again if a reader would, and say by what that multiplies each sentence's.

    A reader would scale each category by itself, and so change some sentences more than others.
    """
    sums = (math.fsum(rule.weight or 0 for rule in grammar.rules_for(category)) for category in grammar.categories)
    if all(total == 0 or (sums_to_one(total) and total < 1 + _ROUNDING) for total in sums):
        return grammar, 1.0
    totals = total_weights(grammar.rules)

    def share(rule: Rule) -> float:
        weight = (rule.weight or 0) * math.prod(totals[daughter] for daughter in rule.categories[1:])
        return weight / totals[rule.lhs] if totals[rule.lhs] else 0.0

    rules = [replace(rule, weight=share(rule)) for rule in grammar.rules]
    return grammar.with_rules(rules), 1 / (totals[grammar.start] or 1)


# Long rules are split before empty daughters are left out, or a rule would turn into exponentially many.
STAGES: dict[str, Callable[[Grammar], Grammar]] = {
    "patterns": without_patterns,
    "useless": _without_useless,
    "start": _with_new_start,
    "words": _with_words_alone,
    "long": _with_two_daughters,
    "empty": _without_empties,
    "unary": _without_unary,
}
