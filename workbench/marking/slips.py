"""The edits that undo a slip of the pen: one symbol of a rule is wrong, missing, too many or out of place."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.patterns import Splice, spliced
from workbench.grammar.rules import Element, Group, Path, Repeat, Rule, Symbol, Word, shown_name


def slips_in(rules: Sequence[Rule], grammar: Grammar, words: Sequence[str]) -> Iterator[Edit]:
    """Yield each rule's removal, and each change of one symbol. A new symbol is a category, or one of the `words`."""
    categories = [name for name in grammar.categories if shown_name(name)]
    defined: list[Symbol] = [name for name in categories if grammar.rules_for(name)]
    # A word in a longer rule, or a pattern, would be out of style in a grammar that has none.
    mixes_words = any(isinstance(symbol, Word) for rule in grammar.phrasal_rules for symbol in rule.symbols())
    has_patterns = any(rule.is_pattern for rule in grammar.phrasal_rules)
    for rule in rules:
        yield Edit.remove(rule)
        if rule.features is None:  # otherwise a symbol cannot be told from its features
            symbols = [*defined, *map(Word, words if mixes_words or len(rule.rhs) == 1 else ())]
            for splice in _splices(rule, symbols, has_patterns):
                yield Edit(rule, Rule(rule.lhs, spliced(rule.rhs, [splice])))
            yield from (Edit(rule, Rule(name, rule.rhs)) for name in categories if name != rule.lhs)


def _splices(rule: Rule, symbols: Sequence[Symbol], patterns: bool) -> Iterator[Splice]:
    for path, part in rule.parts():
        if isinstance(part, tuple):
            yield from _in_sequence(path, part, symbols, patterns)
        elif isinstance(part, Group) and part.alternatives[1:]:
            yield from (Splice(path, at, at + 1, ()) for at in range(len(part.alternatives)))


def _in_sequence(path: Path, side: Sequence[Element], symbols: Sequence[Symbol], patterns: bool) -> Iterator[Splice]:
    for at, element in enumerate(side):
        yield Splice(path, at, at + 1, ())
        if side[at + 1 :] and side[at + 1] != element:
            yield Splice(path, at, at + 2, (side[at + 1], element))
        others = [*_with_other_operators(element)] if patterns else []
        if isinstance(element, Repeat):
            others += [replace(element, body=symbol) for symbol in symbols]
        yield from (Splice(path, at, at + 1, (other,)) for other in (*others, *symbols) if other != element)
    for at in range(len(side) + 1):
        yield from (Splice(path, at, at, (symbol,)) for symbol in symbols)


def _with_other_operators(element: Element) -> Iterator[Element]:
    body = element.body if isinstance(element, Repeat) else element
    yield body
    yield from (Repeat(body, operator) for operator in "?*+")
