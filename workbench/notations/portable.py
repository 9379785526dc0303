"""Preparing a grammar's rules for another notation."""

from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import replace
from itertools import islice

from workbench.grammar.grammar import Grammar
from workbench.grammar.patterns import Side
from workbench.grammar.rules import Element, Group, Repeat, Rule, Symbol, WordClass, renamed, shown_name
from workbench.problems import counted, refusal

_HELPER_NAME = "part"
_MOST_PLAIN_RULES = 64


class Unwritable(Exception):
    """The notation has no way to say something. The text names it."""


def unused_name(name: str, taken: Container[str]) -> str:
    """Return a name, with a number after it if it is taken."""
    candidate, number = name, 1
    while candidate in taken:
        number += 1
        candidate = f"{name}_{number}"
    return candidate


def new_names(categories: Iterable[str], plain_name: Callable[[str], str], losses: list[str]) -> dict[str, str]:
    """Give each category a name of its own that a notation can hold. `plain_name` respells one that it cannot."""
    wishes = {category: plain_name(shown_name(category) or _HELPER_NAME) for category in categories}
    names = {category: wish for category, wish in wishes.items() if category == wish}
    taken, numbers = set(names), dict[str, int]()
    for category, wish in wishes.items():
        while category not in names:
            numbers[wish] = numbers.get(wish, 0) + 1
            if (name := wish if numbers[wish] == 1 else f"{wish}_{numbers[wish]}") not in taken:
                names[category] = name
                taken.add(name)
    changed = [f"{old} is now {names[old]}" for old in wishes if shown_name(old) == old != names[old]]
    if changed:
        losses.append(f"{counted(len(changed), 'name')}: {', '.join(changed[:3])}{', …' * (len(changed) > 3)}")
    return names


def with_names(grammar: Grammar, names: dict[str, str]) -> Grammar:
    """Rename a grammar's categories."""

    def rules() -> Iterator[Rule]:
        for rule in grammar.rules:
            lhs, *others = (names.get(category, category) for category in rule.categories)
            yield Rule(lhs, renamed(rule.rhs, iter(others)), rule.weight, features=rule.features)

    return Grammar(rules(), names[grammar.start], source=grammar.source)


def without_features(grammar: Grammar, losses: list[str]) -> Grammar:
    if grammar.has_features:
        losses.append("the features, so the new grammar also accepts what only they rule out")
    return grammar.skeleton


def without_symbols(side: Side, is_unwanted: Callable[[Symbol], bool]) -> Side | None:
    """Remove every way through a right side that uses an unwanted symbol. Returns None if no way is left."""
    result: list[Element] = []
    for element in side:
        if isinstance(element, Repeat):
            body = without_symbols((element.body,), is_unwanted)
            if body is None and element.operator == "+":
                return None
            result += [replace(element, body=body[0])] if body else []
        elif isinstance(element, Group):
            sides = [without_symbols(option, is_unwanted) for option in element.alternatives]
            if not (kept := [index for index, option in enumerate(sides) if option is not None]):
                return None
            weights = element.weights and tuple(element.weights[index] for index in kept)
            result.append(Group(tuple(sides[index] or () for index in kept), weights if any(weights or ()) else None))
        elif is_unwanted(element):
            return None
        else:
            result.append(element)
    return tuple(result)


def with_symbols(side: Side, new: Callable[[Symbol], Side]) -> Side:
    """Put other elements in place of each symbol of a right side."""
    result: list[Element] = []
    for element in side:
        if isinstance(element, Repeat):
            result.append(replace(element, body=as_element(with_symbols((element.body,), new))))
        elif isinstance(element, Group):
            result.append(replace(element, alternatives=tuple(with_symbols(s, new) for s in element.alternatives)))
        else:
            result += new(element)
    return tuple(result)


def without_wildcards(grammar: Grammar, losses: list[str]) -> Grammar:
    """Leave out what needs a wildcard, and what needs a helper category that can never match."""

    def is_unwanted(symbol: Symbol) -> bool:
        is_empty_helper = isinstance(symbol, str) and not shown_name(symbol) and not grammar.rules_for(symbol)
        return is_empty_helper or isinstance(symbol, WordClass)

    if count := sum(isinstance(symbol, WordClass) for rule in grammar.rules for symbol in rule.symbols()):
        losses.append(f"{counted(count, 'wildcard')}: what needs one to take a word no longer matches")
    sides = ((rule, without_symbols(rule.rhs, is_unwanted)) for rule in grammar.rules)
    if not (
        rules := [Rule(rule.lhs, side, rule.weight, features=rule.features) for rule, side in sides if side is not None]
    ):
        raise refusal(grammar.source, "none of the grammar's rules can be written in that notation")
    return grammar.with_rules(rules)


def as_element(side: Side) -> Element:
    return side[0] if len(side) == 1 else Group((side,))


def as_side(element: Element) -> Side:
    """The inverse of `as_element`."""
    return element.alternatives[0] if isinstance(element, Group) and len(element.alternatives) == 1 else (element,)


def normal_form(side: Side) -> Side:
    """Return a right side as it is read once it has been written: without brackets that only group."""
    result: list[Element] = []
    for element in side:
        if isinstance(element, Group):
            result += as_side(Group(tuple(map(normal_form, element.alternatives)), element.weights))
        elif not isinstance(element, Repeat):
            result.append(element)
        elif body := normal_form((element.body,)):
            result.append(Repeat(as_element(body), element.operator, element.probability))
    return tuple(result)


def plain_rules(rule: Rule) -> list[Rule] | None:
    """Return the rules without patterns that a rule stands for. None if they are endless, or too many to write."""
    if not rule.is_pattern:
        return [rule]
    if rule.features is not None or any(isinstance(p, Repeat) and p.operator != "?" for _, p in rule.parts()):
        return None
    sides = list(islice(ways_through(rule.rhs), _MOST_PLAIN_RULES + 1))
    return None if len(sides) > _MOST_PLAIN_RULES else [Rule(rule.lhs, side) for side in dict.fromkeys(sides)]


def ways_through(side: Side) -> Iterator[Side]:
    """Yield the sequences of symbols that a right side without loops stands for."""
    first = next((index for index, element in enumerate(side) if isinstance(element, Repeat | Group)), None)
    if first is None or not isinstance(choice := side[first], Repeat | Group):
        yield side
        return
    for option in choice.alternatives if isinstance(choice, Group) else ((), (choice.body,)):
        yield from ways_through((*side[:first], *option, *side[first + 1 :]))


def without_recursion(grammar: Grammar, losses: list[str]) -> dict[str, list[tuple[Element, ...]]]:
    """Return the sides of each category that can match, without the ways in which it would use itself."""
    sides: dict[str, list[tuple[Element, ...]]] = {}
    opened: dict[str, bool] = {}  # whether it is still being looked into
    pending, recursive = [*reversed(grammar.categories), grammar.start], set[str]()
    while pending:
        rules = grammar.rules_for(name := pending[-1])
        below = [daughter for rule in rules for daughter in rule.categories[1:]]
        if name not in opened:
            opened[name] = True
            recursive.update(filter(opened.get, below))
            pending += [daughter for daughter in dict.fromkeys(below) if daughter not in opened]
        elif opened[pending.pop()]:
            unusable = set(below).difference(sides)
            kept = (without_symbols(rule.rhs, unusable.__contains__) for rule in rules)
            opened[name], own = False, [side for side in kept if side is not None]
            sides |= {name: own} if own else {}
    if recursive:
        losses.append(f"recursion: sentences that have {min(recursive)} inside itself, for one, no longer match")
    return sides
