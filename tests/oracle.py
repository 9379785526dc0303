"""Slow and plain ways to get the right answers, which share no code with the parser."""

import itertools
import math
import re
from collections import defaultdict
from functools import cache

import workbench as wb

CATEGORIES, WORDS = "SAB", "xy"


def random_grammar(random, empty=False, cycles=False, patterns=False):
    """Weighted, over S, A and B. Without `cycles`, a daughter that may span its mother comes later in 'SAB'."""

    def element(depth=0):
        if patterns and depth < 2 and random.random() < 0.35:
            if random.random() < 0.5:
                return wb.Group(tuple((element(depth + 1),) * random.randint(1, 2) for _ in "ab"), (1.0, 3.0))
            return wb.Repeat(element(2), random.choice("?*+"), random.choice([None, 0.3]))
        return random.choice([*CATEGORIES, *map(wb.Word, WORDS)])

    rules = []
    for rank, lhs in enumerate(CATEGORIES):
        sides = [(wb.Word(random.choice(WORDS)),)]
        for _ in range(random.randint(1, 3)):
            rhs = tuple(element() for _ in range(random.randint(0 if empty else 1, 3)))
            used = {symbol for symbol in wb.Rule(lhs, rhs).symbols() if isinstance(symbol, str)}
            solid = [part for part in rhs if isinstance(part, wb.Word) or (isinstance(part, str) and not empty)]
            safe = len(solid) > 1 or any(isinstance(part, wb.Word) for part in solid)
            if cycles or ((safe or used <= set(CATEGORIES[rank + 1 :])) and (solid or empty)):
                sides.append(rhs)
        rules += [wb.Rule(lhs, rhs, random.randint(1, 9)) for rhs in sides]
    return wb.Grammar(rules, "S")


def sentences(longest):
    return [words for length in range(longest + 1) for words in itertools.product(WORDS, repeat=length)]


def _matches(elements, symbols):
    """The probability that a right side spells these symbols, summed over the ways it can."""
    if not elements:
        return float(not symbols)
    first, rest = elements[0], elements[1:]
    if isinstance(first, wb.Group):
        weights = first.weights or [1] * len(first.alternatives)
        options = zip(first.alternatives, weights, strict=True)
        return sum(weight / sum(weights) * _matches(option + rest, symbols) for option, weight in options)
    if not isinstance(first, wb.Repeat):
        return _matches(rest, symbols[1:]) if symbols[:1] == (first,) else 0.0
    more, star = first.probability or 0.5, wb.Repeat(first.body, "*", first.probability)
    if first.operator == "+":
        return _matches((first.body, star, *rest), symbols)
    again = (first.body, *rest) if first.operator == "?" else (first.body, star, *rest)
    return (1 - more) * _matches(rest, symbols) + more * _matches(again, symbols)


@cache
def _sides(grammar, category, longest):
    found = defaultdict(float)
    for rule, probability in grammar.weighted_rules(category):
        used = list(dict.fromkeys(rule.symbols()))
        spelt = (side for length in range(longest + 1) for side in itertools.product(used, repeat=length))
        for side in spelt if rule.is_pattern else [rule.rhs]:
            found[side] += probability * _matches(rule.rhs, side)
    return {side: probability for side, probability in found.items() if probability}


def all_trees(grammar, tokens):
    """Each tree's brackets and probability, for a grammar without cycles."""

    busy = set()

    def trees(symbol, start, end):
        if isinstance(symbol, wb.Word):
            return {symbol.text: 1.0} if tuple(tokens[start:end]) == (symbol.text,) else {}
        if (symbol, start, end) in busy:
            return {}
        busy.add((symbol, start, end))
        found = {
            "(" + " ".join([symbol, *texts]) + ")": probability * below
            for side, probability in _sides(grammar, symbol, len(tokens)).items()
            for texts, below in rows(side, start, end)
        }
        busy.remove((symbol, start, end))
        return found

    def rows(side, start, end):
        if not side:
            return [((), 1.0)] if start == end else []
        fewest = sum(isinstance(symbol, wb.Word) or not has_empty for symbol in side[1:])
        return [
            ((text, *texts), probability * others)
            for split in range(start + (not has_empty), end - fewest + 1)
            for texts, others in rows(side[1:], split, end)
            for text, probability in trees(side[0], start, split).items()
        ]

    has_empty = any(not rule.rhs for rule in grammar.rules)
    return trees(grammar.start, 0, len(tokens))


def iterated_total(grammar, tokens, weights, rounds):
    """The sum over the trees of at most `rounds` levels, for plain rules. It converges on a cyclic grammar."""
    value = defaultdict(float, {(wb.Word(token), at, at + 1): 1.0 for at, token in enumerate(tokens)})
    for _ in range(rounds):
        new = defaultdict(float, {key: one for key, one in value.items() if isinstance(key[0], wb.Word)})
        for rule, weight in zip(grammar.rules, weights, strict=True):
            for start in range(len(tokens) + 1):
                reach = {start: weight}
                for symbol in rule.rhs:
                    ends = range(start, len(tokens) + 1)
                    sums = {e: sum(v * value.get((symbol, s, e), 0) for s, v in reach.items()) for e in ends}
                    if not (reach := {end: total for end, total in sums.items() if total}):
                        break
                for end, total in reach.items():
                    new[rule.lhs, start, end] = min(new[rule.lhs, start, end] + total, 1e50)
        if new == value:
            break
        value = new
    return value[grammar.start, 0, len(tokens)]


def iterated_count(grammar, tokens):
    ones = [1.0] * len(grammar.rules)
    early, late = (iterated_total(grammar, tokens, ones, rounds) for rounds in (14, 28))
    return early if early == late < 1e50 else math.inf


def rule_counts(brackets):
    """How often a tree uses each local configuration, as (mother, daughters)."""
    counts, stack = defaultdict(int), [[]]
    for token in re.findall(r"\(\S+?(?=[ )])|\)|[^\s()]+", brackets):
        if token == ")":
            label, *daughters = stack.pop()
            counts[label, tuple(daughters)] += 1
            stack[-1].append(label)
        elif token.startswith("("):
            stack.append([token[1:]])
        else:
            stack[-1].append(wb.Word(token))
    return counts
