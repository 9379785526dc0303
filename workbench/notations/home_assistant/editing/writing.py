"""Writing a whole grammar as one file of custom sentences."""

import re
from collections.abc import Iterable

from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import ANY_WORD, Element, Group, Repeat, Word, WordClass
from workbench.notations.home_assistant.editing.spelling import Elements, Speller
from workbench.notations.home_assistant.loading.language import Block, Language
from workbench.notations.home_assistant.matching.spoken import plain
from workbench.notations.home_assistant.syntax.documents import Node
from workbench.notations.home_assistant.syntax.scalars import written
from workbench.notations.home_assistant.syntax.structure import Data, block_lines, data_text
from workbench.notations.portable import new_names, with_names, without_features, without_recursion
from workbench.problems import counted, refusal

_WILDCARD = "any_words"
_MOST_REPEATS = 4


def file_of_language(language: Language) -> str:
    """Join a language's files into one, in the shape of custom sentences."""
    intents: dict[str, list[Data]] = {}
    for block in language.blocks:
        intents.setdefault(block.intent, []).append(_block_data(block))
    lists: dict[str, Data] = {}
    for name, slot_list in language.lists.items():
        parts: list[Node | None] = list(dict.fromkeys(value.items for value in slot_list.values or ()))
        if slot_list.node and parts[1:]:
            lists[name] = {"values": [item for part in parts if part for item in data_text(part)]}
        elif slot_list.node:
            lists[name] = data_text(slot_list.node)
    document: dict[str, Data] = {
        "language": written(language.code or "en", '"'),
        "settings": {"ignore_whitespace": "true"} if language.is_unspaced else {},
        "intents": {intent: {"data": blocks} for intent, blocks in intents.items()},
        "expansion_rules": {name: data_text(scalar) for name, scalar in language.rules.items()},
        "lists": lists,
        "skip_words": [written(word, '"') for word in language.skip_words],
    }
    return _text(document)


def _block_data(block: Block) -> Data:
    """A checkout's short forms for a domain are spelt out."""
    if block.listing:
        wildcards: Data = {name: {"wildcard": "true"} for name in block.lists}
        sentences: Data = [written(" ".join(each.text.split()), '"') for each in block.templates]
        return {"sentences": sentences} | ({"lists": wildcards} if wildcards else {})
    data = {key: data_text(node) for key, node in block.node.values.items()}
    for short, key, values in (
        ("name_domains", "requires_context", block.requires),
        ("inferred_domain", "slots", block.slots),
    ):
        if data.pop(short, None) and "domain" in values:
            domain, own = values["domain"], data.get(key)
            text: Data = (
                [written(str(each), '"') for each in domain] if isinstance(domain, list) else written(domain, '"')
            )
            data[key] = (own if isinstance(own, dict) else {}) | {"domain": text}
    return data


def _text(document: dict[str, Data]) -> str:
    return "".join(f"{line}\n" for line in block_lines({key: value for key, value in document.items() if value}))


def file_of_rules(grammar: Grammar, losses: list[str]) -> str:
    """Make an intent of each category that the start symbol chooses among, and an expansion rule of the others."""
    grammar = without_features(grammar, losses)
    grammar = with_names(grammar, new_names(grammar.categories, lambda name: re.sub(r"\W", "_", name), losses))
    losses += ["the probabilities"] * grammar.is_weighted
    sides = without_recursion(grammar, losses)
    if grammar.start not in sides:
        raise refusal(grammar.source, "none of the grammar's sentences can be written as a template")
    writer, choices = _Writer(), sides[grammar.start]
    is_choice = all(len(side) == 1 and isinstance(side[0], str) for side in choices)
    intents = [str(side[0]) for side in choices] if is_choice else [grammar.start]
    used = {name for rule in grammar.rules if rule.lhs != grammar.start for name in rule.categories[1:]}
    document: dict[str, Data] = {
        "language": '"en"',
        "intents": {name: {"data": [{"sentences": [writer.text([s]) for s in sides[name] if s]}]} for name in intents},
        "expansion_rules": {
            name: writer.text(own)
            for name, own in reversed(sides.items())
            if name != grammar.start and (name in used or name not in intents)
        },
        "lists": {_WILDCARD: {"wildcard": "true"}} if writer.has_wildcard else {},
    }
    losses += [f"{counted(writer.repeats, 'repeat')}, now of at most {_MOST_REPEATS} times"] * bool(writer.repeats)
    if changed := sorted(word for word in grammar.words if plain(word) != word):
        losses.append(f"the capitals and punctuation of {counted(len(changed), 'word')}, such as {Word(changed[0])}")
    losses.append("the language, which a file of templates must name: replace en by yours")
    return _text(document)


class _Writer:
    def __init__(self) -> None:
        self.repeats, self.has_wildcard = 0, False

    def text(self, sides: Iterable[Elements]) -> str:
        return written(Speller(False).side((Group(tuple(map(self._side, sides))),)).strip() or "[ ]", '"')

    def _side(self, side: Elements) -> Elements:
        return tuple(each for element in side for each in self._elements(element))

    def _elements(self, element: Element) -> Elements:
        if isinstance(element, Group):
            return (Group(tuple(map(self._side, element.alternatives))),)
        if isinstance(element, Repeat):
            body = Group((self._elements(element.body),))
            is_bounded = element.operator == "?" or element.body == ANY_WORD
            self.repeats += not is_bounded
            more = (Repeat(body, "?"),) * (0 if is_bounded else _MOST_REPEATS - 1)
            return (body if element.operator == "+" else Repeat(body, "?"), *more)
        if isinstance(element, WordClass):
            self.has_wildcard = True
            return (f"{{{_WILDCARD}}}",)
        return tuple(map(Word, plain(element.text).split())) if isinstance(element, Word) else (element,)
