"""Rules as JSON values. They are stored in one notation, whatever the grammar's own is."""

import contextlib
from dataclasses import fields
from functools import lru_cache
from typing import Any

from workbench.grammar.rules import Element, Group, Repeat, Rule, Word, WordClass
from workbench.notations.registry import DEFAULT_NOTATION, NOTATIONS
from workbench.problems import InputError
from workbench.project.stored import Fields

_OPERATORS = ("?", "*", "+")


@lru_cache(maxsize=100_000)
def rule_value(rule: Rule) -> object:
    """Return a rule's text or, where that would be misread without the grammar (`''` can be a tag), its parts."""
    text = rule.notation()
    # S/NP is a name in one grammar, and has a gap in another.
    for features, value in (False, text), (True, {"features": text}):
        with contextlib.suppress(InputError):
            if DEFAULT_NOTATION.read_rules(text, features=features) == [rule]:
                return value
    return [rule.lhs, *map(_element_value, rule.rhs)]


def _element_value(element: Element) -> object:
    if isinstance(element, Repeat):
        return {element.operator: _element_value(element.body)}
    if isinstance(element, Group):
        return {"|": [list(map(_element_value, alternative)) for alternative in element.alternatives]}
    if isinstance(element, Word) and type(element) is not Word:  # a notation's own kind, such as a range of numbers
        return {type(element).__name__: [_field_value(getattr(element, field.name)) for field in fields(element)]}
    return [element.text] if isinstance(element, Word) else element


def _field_value(value: object) -> object:
    if isinstance(value, range):
        return {"range": [value.start, value.stop, value.step]}
    return list(map(_field_value, value)) if isinstance(value, tuple) else value


def read_rule(value: object, part: Fields) -> Rule:
    """Read what `rule_value` gave. Mistakes are reported on the line of `part`."""
    try:
        match value:
            case str() if len(rules := DEFAULT_NOTATION.read_rules(value)) == 1:
                return rules[0]
            case Fields() if len(rules := DEFAULT_NOTATION.read_rules(value.need("features", str), features=True)) == 1:
                return rules[0]
            case [str() as lhs, *rhs]:
                return Rule(lhs, tuple(_read_element(each, part) for each in rhs))
    except InputError as error:
        if error.problems[0].source == part.source:
            raise
        raise part.mistake(f"the decision's rule cannot be read: {error.problems[0].message}") from None
    except RecursionError:
        raise part.mistake("the decision's rule is nested too deeply") from None
    raise part.mistake("a decision needs one rule, under 'accepted' or 'rejected'")


def _read_element(value: object, part: Fields) -> Element:
    match list(value.values.items()) if isinstance(value, Fields) else value:
        case str() as category:
            return category
        case [str() as word]:
            return Word(word)
        case [tuple([operator, body])] if operator in _OPERATORS:
            return Repeat(_read_element(body, part), operator)
        case [tuple(["|", list() as sides])] if sides and all(isinstance(side, list) for side in sides):
            return Group(tuple(tuple(_read_element(each, part) for each in side) for side in sides))
        case [tuple([name, [str(), *_] as values])] if name in (kinds := kinds_of_word()):
            with contextlib.suppress(TypeError, ValueError):
                return kinds[name](*map(_read_field, values))
    raise part.mistake("a rule's part must be a category, a word in a list of its own, or a pattern")


def _read_field(value: Any) -> Any:
    if isinstance(value, Fields):
        return range(*value.need("range", list))
    return tuple(map(_read_field, value)) if isinstance(value, list) else value


def kinds_of_word() -> dict[str, type[Word]]:
    """Return the classes of words by name. Projects store these names, so they must not change."""
    kinds: list[type[Word]] = [Word, WordClass]
    kinds += [kind for notation in NOTATIONS.values() for kind in notation.kinds_of_word()]
    return {kind.__name__: kind for kind in kinds}
