"""The text that an edit gives a template. It is read back before it is trusted."""

import contextlib
import difflib
import itertools
import re
from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from workbench.grammar.rules import Element, Group, Rule, Word, shown_name
from workbench.notations.home_assistant.checks.inclusion import Pattern
from workbench.notations.home_assistant.compiling.building import Builder
from workbench.notations.home_assistant.compiling.conversion import elements_of
from workbench.notations.home_assistant.compiling.loops import closes_a_loop
from workbench.notations.home_assistant.compiling.origin import Origin, Source, TextChange, origin_of
from workbench.notations.home_assistant.editing.rewriting import Rewriter, known_spellings
from workbench.notations.home_assistant.editing.spelling import (
    Elements,
    Speller,
    Unwritable,
    alternatives_of,
    is_implied,
)
from workbench.notations.home_assistant.matching.terminals import OpenWord
from workbench.notations.home_assistant.syntax.scalars import changed_text
from workbench.notations.home_assistant.syntax.templates import TOKEN, Mistake, is_template, parse_template
from workbench.problems import InputError

_MOST_ATTEMPTS = 60
_WORD_AND_ENDINGS = re.compile(r"<[^<>]*>|\{[^{}]*\}|(?P<word>\w+(?:\[[\w'|]+\]|\([\w'|]+\))?)(?![\w\[(])")


def read_back(source: Source) -> tuple[Rule, dict[str, Elements]] | None:
    """Return the rule that a source gives, and the sides of its helpers. None if it is wrong, loops or is void."""
    builder = Builder(source.scope.language)
    with contextlib.suppress(Mistake, InputError):
        if not source.is_value or is_template(source.scalar.text):
            parse_template(source.scalar.text)
        if not closes_a_loop(source) and (rule := builder.convert(source)):
            return rule, {each.lhs: each.rhs for each in builder.rules}
    return None


def spellings_in(rules: Iterable[Rule]) -> dict[Element, str]:
    origins = filter(None, map(origin_of, rules))
    return {element: text for each in origins for element, text in known_spellings(each.text, each.side)}


class Drafter:
    """Writes right sides in the place of one source.

    `known` has the text of parts of other templates, and `said` the words of the sentence that the text is for.
    """

    def __init__(self, source: Source, known: Mapping[Element, str] | None = None, said: Sequence[str] = ()) -> None:
        self._source, self._known, self._said = source, known or {}, said
        self._language = source.scope.language

    def edited(self, old: Rule, rhs: Elements, *, may_lose_more: bool = False) -> list[TextChange] | None:
        """Return the least changes that give the source's rule, or one of its helpers, a new right side.

        If it `may_lose_more`, what an item of a permutation loses in one order it may lose in all.
        """
        origin, text, present = origin_of(old), self._source.scalar.text, read_back(self._source)
        if origin is None or present is None:
            return None
        (rule, helpers), rhs = present, closed(rhs) if self._source.is_value and old.lhs == self._source.lhs else rhs
        if shown_name(old.lhs):
            wanted = self._pattern(rhs, helpers)
        else:
            wanted = self._pattern(rule.rhs, helpers | {old.lhs: rhs})
        widens = wanted.includes(self._pattern(rule.rhs, helpers))
        for changes in self._endings(old.rhs, rhs) if widens else ():
            if (found := self._read(self._source.with_text(changed_text(text, changes)))) and found.includes(wanted):
                return changes
        for changes in itertools.islice(self._attempts(origin, rhs), _MOST_ATTEMPTS):
            changes = list(dict.fromkeys(changes))  # the two orders of a permutation have one text
            if _are_apart(changes) and self._says(new := changed_text(text, changes), wanted, widens):
                styled = self._styled(new, text, wanted, widens)
                return changes if styled == new else changes_between(text, styled)
            if may_lose_more and ";" in text and _are_apart(changes):
                found = self._read(self._source.with_text(changed_text(text, changes)))
                if found and wanted.includes(found):
                    return changes
        return None

    def _endings(self, old: Elements, new: Elements) -> Iterator[list[TextChange]]:
        """Glue an ending to a word of the text, if a new form of that word is all that is new."""
        words = [{each.text for each in Rule("", side).symbols() if isinstance(each, Word)} for side in (old, new)]
        if len(fresh := words[1] - words[0]) == 1 and set(Rule("", new).categories) <= set(Rule("", old).categories):
            speller, word = Speller(False, endings=self._language.endings), fresh.pop()
            for found in _WORD_AND_ENDINGS.finditer(self._source.scalar.text):
                if found["word"] and (glued := speller.with_ending(found["word"], word)):
                    yield [(*found.span(), glued)]

    def _styled(self, text: str, old: str, wanted: Pattern, widens: bool) -> str:
        return self._language.house_style.applied(text, old, self._said, lambda new: self._says(new, wanted, widens))

    def widened(self, old: Rule, rhs: Elements) -> list[TextChange] | None:
        """Return the least changes that give an expansion rule a further alternative."""
        return self.edited(old, with_alternative(old.rhs, rhs))

    def written(self, rhs: Elements, model: Rule | None = None) -> str | None:
        """Return the text of a new template or value. As far as it is like `model`, it is written like that."""
        origin, rhs = origin_of(model), closed(rhs) if self._source.is_value else rhs
        present = read_back(origin.source) if origin and origin.source else None
        wanted = self._pattern(rhs, present[1] if present else {})
        text = next((text for text in self._texts(rhs, origin) if self._says(text, wanted, False)), None)
        return text and self._styled(text, origin.text if origin else "", wanted, False)

    def _texts(self, rhs: Elements, model: Origin | None) -> Iterator[str]:
        if self._source.is_value and all(type(each) is Word for each in rhs):
            yield ("" if self._language.is_unspaced else " ").join(each.text for each in rhs if isinstance(each, Word))
        if model and model.side and not set(rhs).isdisjoint(elements_of(model.side)):
            attempts = itertools.islice(self._attempts(model, rhs), _MOST_ATTEMPTS)
            yield from (" ".join(changed_text(model.text, each).split()) for each in attempts if _are_apart(each))
        for speller in self._spellers({}):
            with contextlib.suppress(Unwritable):
                yield speller.side(rhs)

    def _spellers(self, own: dict[Element, str]) -> Iterator[Speller]:
        language = self._language
        yield Speller(language.is_unspaced, ChainMap(own, self._known), language.endings)  # type: ignore[arg-type]
        yield Speller(language.is_unspaced)

    def _attempts(self, origin: Origin, rhs: Elements) -> Iterator[list[TextChange]]:
        for speller in self._spellers(dict(known_spellings(origin.text, origin.side))):
            yield from Rewriter(origin.text, speller).attempts(origin.side, rhs)

    def _pattern(self, rhs: Elements, helpers: Mapping[str, Elements]) -> Pattern:
        return Pattern(rhs, helpers, self._language.is_unspaced)

    def _read(self, source: Source) -> Pattern | None:
        found = read_back(source)
        return found and self._pattern(found[0].rhs, found[1])

    def _says(self, text: str, wanted: Pattern, widens: bool) -> bool:
        """Whether a text means what is wanted. What one item of a permutation gains, it gains in every order."""
        source = self._source
        if not (found := self._read(source.with_text(text))) or not found.includes(wanted):
            return False
        if not (widens and ";" in text) and not wanted.includes(found):
            return False
        if not widens or not source.filters:
            return True
        # Other categories have the rest of this rule's matches, and must lose none.
        whole = replace(source, filters=())
        before, after = self._read(whole), self._read(whole.with_text(text))
        return bool(before and after and after.includes(before))


def with_alternative(side: Elements, other: Elements) -> Elements:
    is_group = len(side) == 1 and isinstance(side[0], Group)
    return (Group((*(alternatives_of(side[0]) if is_group else (side,)), other)),)


def closed(side: Elements) -> Elements:
    """Undo what makes a value's last word an open one."""
    result: list[Element] = []
    for element in side:
        if isinstance(element, Group):
            element = Group(tuple(map(closed, element.alternatives)))
        is_opened = isinstance(element, OpenWord) and not element.text.endswith("'")
        result.append(Word(element.text) if is_opened and isinstance(element, Word) else element)
    return tuple(result[:-1] if result and is_implied(result[-1]) else result)


def _are_apart(changes: Iterable[TextChange]) -> bool:
    spans = sorted(change[:2] for change in changes)
    return all(start <= end for start, end in spans) and all(a[1] <= b[0] for a, b in itertools.pairwise(spans))


def changes_between(old: str, new: str) -> list[TextChange]:
    """Return the changes that turn one template into another. Line breaks stay where only a space is wanted."""
    before, after = (list(TOKEN.finditer(text, 0, len(text.rstrip()))) for text in (old, new.strip()))
    old_keys, new_keys = ([" " if token["space"] else token[0] for token in tokens] for tokens in (before, after))
    offsets = [token.start() for token in before] + [len(old.rstrip())]
    return [
        (offsets[start], offsets[stop], "".join(token[0] for token in after[first:last]))
        for kind, start, stop, first, last in difflib.SequenceMatcher(None, old_keys, new_keys, False).get_opcodes()
        if kind != "equal"
    ]
