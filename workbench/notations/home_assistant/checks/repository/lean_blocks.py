"""Blocks for Speech-to-Phrase. Home Assistant leaves one out beside full blocks, so those must say all that it does."""

import itertools
from collections.abc import Iterator, Mapping, Sequence

from workbench.notations.home_assistant.compiling.scopes import tree_of
from workbench.notations.home_assistant.loading.language import Language
from workbench.notations.home_assistant.syntax.documents import Entries, Scalar
from workbench.notations.home_assistant.syntax.templates import (
    Choice,
    ListName,
    Part,
    Permutation,
    RuleName,
    Space,
    Text,
    children,
)
from workbench.problems import Problem

_MOST_PHRASINGS, _DEEPEST = 20_000, 30


def lean_faults(language: Language, documents: Sequence[Entries]) -> Iterator[Problem]:
    for blocks in (document.each("data", Entries) for document in documents):
        lean, full = (
            [
                text
                for block in blocks
                if bool(block.data("speech_to_phrase")) == is_lean
                for text in block.each("sentences", Scalar)
            ]
            for is_lean in (True, False)
        )
        phraser = _Phraser(language.rules)
        for template in lean if full else ():
            texts = (
                " ".join(each.split()) for each in itertools.islice(phraser.texts(tree_of(template)), _MOST_PHRASINGS)
            )
            if stray := next((text for text in texts if not any(phraser.says(each, text) for each in full)), None):
                message = f"Speech-to-Phrase would hear “{stray}”, and none of this file's full blocks has that"
                yield Problem(template.place.source, template.place.line, message, kind="repository")


class _Phraser:
    """Takes templates as text, in which a list stands as its name."""

    def __init__(self, rules: Mapping[str, Scalar]) -> None:
        self._rules = rules

    def _inner(self, part: RuleName, depth: int) -> Part:
        is_known = part.name in self._rules and depth < _DEEPEST
        return tree_of(self._rules[part.name]) if is_known else Text(0, 0, f"<{part.name}>")

    def texts(self, part: Part, depth: int = 0) -> Iterator[str]:
        if isinstance(part, Text | Space | ListName):
            yield _text_of(part)
        elif isinstance(part, RuleName):
            yield from self.texts(self._inner(part, depth), depth + 1)
        elif isinstance(part, Choice):
            yield from itertools.chain(*(self.texts(option, depth) for option in part.options), [""] * part.is_optional)
        else:
            columns = [list(itertools.islice(self.texts(each, depth), _MOST_PHRASINGS)) for each in children(part)]
            for pieces in itertools.product(*columns):
                if isinstance(part, Permutation):
                    yield from (f" {' '.join(order)} " for order in itertools.permutations(pieces))
                else:
                    yield "".join(pieces)

    def says(self, template: Scalar, text: str) -> bool:
        return len(text) in self._ends(tree_of(template), text, {0}, 0)

    def _ends(self, part: Part, text: str, starts: set[int], depth: int) -> set[int]:
        if not starts or isinstance(part, Space):
            return _after_space(text, starts)
        if isinstance(part, Text | ListName):
            return {at + len(own) for own in [_text_of(part)] for at in starts if text.startswith(own, at)}
        if isinstance(part, RuleName):
            return self._ends(self._inner(part, depth), text, starts, depth + 1)
        if isinstance(part, Choice):
            found = (self._ends(option, text, starts, depth) for option in part.options)
            return (starts if part.is_optional else set()).union(*found)
        if isinstance(part, Permutation):
            return self._in_any_order(part.items, text, starts, depth)
        for item in children(part):
            starts = self._ends(item, text, starts, depth)
        return starts

    def _in_any_order(self, items: Sequence[Part], text: str, starts: set[int], depth: int) -> set[int]:
        reached = {frozenset(items): _after_space(text, starts)}
        for _ in items:
            steps = [
                (left - {item}, self._ends(item, text, ends, depth)) for left, ends in reached.items() for item in left
            ]
            reached = {}
            for left, ends in (step for step in steps if step[1]):
                reached.setdefault(left, set()).update(_after_space(text, ends))
        return reached.get(frozenset(), set())


def _after_space(text: str, starts: set[int]) -> set[int]:
    """A template's space is a text's, or else stands at its edge or beside another."""
    loose = {at for at in starts if at in (0, len(text)) or text[at - 1] == " "}
    return loose | {at + 1 for at in starts if text[at : at + 1] == " "}


def _text_of(part: Text | Space | ListName) -> str:
    return part.text if isinstance(part, Text) else f"{{{part.name}}}" if isinstance(part, ListName) else " "
