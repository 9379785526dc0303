"""A language's rules in the terms that other notations have: whole words, and one category for each intent."""

from collections import Counter
from dataclasses import replace

from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import ANY_WORD, Element, Group, Repeat, Rule, Word, WordClass, shown_name, variant
from workbench.notations.home_assistant.editing.spelling import Elements, is_implied
from workbench.notations.home_assistant.matching.matcher import TemplateMatching
from workbench.notations.home_assistant.matching.terminals import GLUE, SPACE, Number, spellings
from workbench.notations.home_assistant.syntax.templates import list_and_slot
from workbench.problems import counted

_MOST_NUMBERS = 1000  # of one range, each of which becomes a word


def plain_grammar(grammar: Grammar, losses: list[str]) -> Grammar:
    matching, exporter = grammar.matching, _Exporter()
    assert isinstance(matching, TemplateMatching)
    # The blocks of an intent become one category, and each template keeps its probability.
    shares = {str(rule.rhs[0]): share for rule, share in grammar.weighted_rules(grammar.start)}
    totals = Counter[str]()
    for category, share in shares.items():
        totals[shown_name(category)] += share  # type: ignore[assignment]
    rules = [Rule(grammar.start, (intent,), total) for intent, total in totals.items()]
    for rule, weight in zip(grammar.rules, grammar.probabilities, strict=True):
        if rule.lhs in shares:
            intent = shown_name(rule.lhs)
            rules.append(Rule(intent, exporter.side(rule.rhs), weight * shares[rule.lhs] / (totals[intent] or 1)))
        elif rule.lhs != grammar.start:
            rules.append(Rule(_name(rule.lhs), exporter.side(rule.rhs), weight))
    losses.append("the slots, and that case and punctuation do not count")
    losses += [counted(len(matching.skip_words), "skip word")] * bool(matching.skip_words)
    losses += ["the required keywords"] * any(block.keywords for block in matching.blocks.values())
    if exporter.glued or matching.is_unspaced:
        losses.append("parts of one word that are not all plain text, such as {n}%: they are now separate words")
    if exporter.long_ranges:
        losses.append(f"all but the first {_MOST_NUMBERS:,} numbers of {counted(len(exporter.long_ranges), 'range')}")
    kept = rules if grammar.is_weighted else [replace(rule, weight=None) for rule in rules]
    return Grammar(kept, grammar.start, source=grammar.source)


def _name(category: str) -> str:
    """Drop the brackets. The tag keeps a rule and a list of one name apart."""
    name = shown_name(category)
    return variant(list_and_slot(name[1:-1])[0], category) if name.startswith(("<", "{")) else category


class _Exporter:
    def __init__(self) -> None:
        self.glued, self.long_ranges = False, set[Number]()

    def side(self, side: Elements) -> Elements:
        self.glued |= GLUE in side
        return tuple(self._element(each) for each in side if each not in (GLUE, SPACE) and not is_implied(each))

    def _element(self, element: Element) -> Element:
        if isinstance(element, Group):
            return Group(tuple(map(self.side, element.alternatives)), element.weights)
        if isinstance(element, Repeat):
            body = self.side((element.body,))
            return replace(element, body=body[0]) if body else Group(((),))
        if isinstance(element, Number):
            return self._numbers(element)
        if isinstance(element, WordClass):
            return element if element == ANY_WORD else variant("nothing", "")
        return Word(element.text) if isinstance(element, Word) else _name(element)

    def _numbers(self, number: Number) -> Group:
        self.long_ranges |= {number} if number.size > _MOST_NUMBERS else set()
        values = dict.fromkeys(map(number.value_at, range(min(number.size, _MOST_NUMBERS))))
        texts = [str(value) for value in values if number.has_digits]
        texts += [text for text, value in spellings(number).items() if value in values]
        return Group(tuple(tuple(map(Word, text.split())) for text in texts) or ((variant("nothing", ""),),))
