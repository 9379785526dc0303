"""Which sentences a rule could take part in, judged by their words alone. It may say yes wrongly, but never no."""

from collections import defaultdict
from collections.abc import Iterable, Sequence, Set
from functools import reduce
from itertools import compress
from operator import and_, or_
from typing import NamedTuple, cast

import numpy as np

from workbench.execution.jit import Flags
from workbench.execution.pauses import with_pauses
from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar, compares_tokens
from workbench.grammar.matching import Match, key_of
from workbench.grammar.rules import Element, Group, Part, Repeat, Rule, Word
from workbench.parsing.productions import NONE
from workbench.parsing.tables import Tables

_FIRST, _LAST = 0, -1
_ALL = -1  # every bit is set


class _Needs(NamedTuple):
    """A sentence needs a token of each of `tokens`, and for each of `pairs` two that stand side by side."""

    tokens: list[Set[str]]
    pairs: list[tuple[Set[str], Set[str]]]

    def are_met(self, tokens: Sequence[str]) -> bool:
        for wanted in self.tokens:
            if wanted.isdisjoint(tokens):
                return False
        following = tokens[1:]
        return not any(
            right.isdisjoint(compress(following, map(left.__contains__, tokens))) for left, right in self.pairs
        )


def rules_for_tokens(grammar: Grammar, tokens: Set[str]) -> Sequence[Rule]:
    """Leave out the entries that sentences of some tokens cannot use. A large lexicon is slow to compile."""
    if not compares_tokens(grammar) or grammar.matching.ignore_case:
        return grammar.rules
    return list(compress(grammar.rules, [w is None or w in tokens or " " in w for w in grammar.entry_words]))


class Edges:
    """The tokens that the categories of a grammar can begin and end with, if it `compares_tokens`."""

    def __init__(self, grammar: Grammar, tables: Tables) -> None:
        self._tables, self.folds = tables, grammar.matching.ignore_case
        self._known: dict[tuple[str, int], Set[str] | None] = {}
        self._tokens: dict[int, list[str | None]] = {}  # by side and word; None for a special kind of word

    def of(self, element: Element, side: int) -> Set[str] | None:
        """Return the tokens at one side of an element, or None if it can be empty or anything."""
        if type(element) is Word:
            return {self.token(element.text, side)}
        if not isinstance(element, str) or self._tables.nullable[self._tables.items[element]]:
            return None
        if (element, side) not in self._known:
            lexicon, corners = self._tables.lexicon, self._corners(self._tables.items[element], side)
            if side not in self._tokens:
                self._tokens[side] = [self.token(w, side) if isinstance(w, str) else None for w in lexicon.number]
            numbers = np.searchsorted(lexicon.first, np.flatnonzero(corners[lexicon.item]), "right") - 1
            tokens = set(map(self._tokens[side].__getitem__, numbers.tolist()))
            self._known[element, side] = None if None in tokens else cast(set[str], tokens)
        return self._known[element, side]

    def _corners(self, item: int, side: int) -> Flags:
        """By item: whether it can stand at one edge of an item."""
        tables, structure = self._tables, self._tables.structure
        outer, inner = (structure.left, structure.right)[:: 1 if side == _FIRST else -1]
        is_exposed = np.append(tables.nullable, True)[outer]
        parents = np.concatenate([tables.parent, tables.parent[is_exposed]])
        children = np.concatenate([outer, inner[is_exposed]])
        found = np.zeros(len(tables.symbols) + 1, bool)
        found[[item, NONE]] = True
        while len(new := children[found[parents] & ~found[children]]):
            found[new] = True
        return found

    def token(self, word: str, side: int) -> str:
        token = word.split(" ")[side] if " " in word else word
        return token.casefold() if self.folds else token


class Reach:
    """The reach of some rules of a grammar."""

    def __init__(self, edges: Edges, rules: Iterable[Rule]) -> None:
        self._folds = edges.folds
        self._words: set[str] = set()  # the first token of each lexical entry
        self._needs: list[_Needs] = []
        for rule in rules:
            if rule.word:
                self._words.add(edges.token(rule.word, _FIRST))
            else:
                self._needs.append(_needs_of(rule, edges))

    def holds(self, tokens: Sequence[str]) -> bool:
        tokens = [token.casefold() for token in tokens] if self._folds else tokens
        if not self._words.isdisjoint(tokens):
            return True
        return bool(self._needs) and any(needs.are_met(tokens) for needs in self._needs)


def _needs_of(rule: Rule, edges: Edges) -> _Needs:
    firsts, lasts = ([edges.of(element, side) for element in rule.rhs] for side in (_FIRST, _LAST))
    pairs = [(a, b) for a, b in zip(lasts, firsts[1:], strict=False) if a is not None and b is not None]
    return _Needs(sorted((each for each in firsts if each is not None), key=len), pairs)


class Sieve:
    """Finds which of many sentences some edits could give a further match, with any scanner.

    The grammar has the edits' new rules. Sets of readings, and of words, are integers with a bit for each member.
    """

    def __init__(self, grammar: Grammar, tables: Tables, sentences: Sequence[Sequence[str]]) -> None:
        self._grammar, self._numbers, scanner = grammar, tables.lexicon.number, tables.lexicon.scanner
        self._places: list[int] = []  # of each reading's sentence
        self._of_word, self._of_category = [0] * len(self._numbers), dict[str, int]()
        self._of_token = defaultdict[int, int](int)  # by the words that can stand over a token
        self._words_of: dict[str, int] = {}
        inner = (rule for rule in grammar.rules if rule.lhs != grammar.start or rule.is_pattern or rule.rhs[1:])
        self._inner = {name for rule in inner for name in rule.categories[1:]}
        for place, tokens in enumerate(with_pauses(sentences)):
            for each in dict.fromkeys(reading.tokens for reading in scanner.readings(tokens)):
                self._add(place, len(each), scanner.matches(each))

    def _add(self, place: int, length: int, matches: Sequence[Match]) -> None:
        bit, over = 1 << len(self._places), [0] * length
        self._places.append(place)
        for start, end, word in matches:
            self._of_word[word] |= bit
            for at in range(start, end):
                over[at] |= 1 << word
        for words in over:
            self._of_token[words] |= bit

    def reached_by(self, edits: Iterable[Edit]) -> set[int]:
        """Return the places of the sentences that have the words for a match which only a new rule allows."""
        found = _either(map(self._reached, edits)) & ((1 << len(self._places)) - 1)
        return set(compress(self._places, map("1".__eq__, reversed(f"{found:b}"))))

    def _reached(self, edit: Edit) -> int:
        rule = edit.rule
        found = self._beyond(rule.rhs, edit.old.rhs) if edit.old else self._of(rule.rhs)
        if not found or not self._inner.isdisjoint([rule.lhs, self._grammar.start]):
            return found
        own = self._words_in(rule)  # it stands over a whole sentence, and so needs a word for each token
        return found & ~_either(readings for words, readings in self._of_token.items() if not words & own)

    def _words_in(self, rule: Rule) -> int:
        words = (self._numbers.get(key_of(each)) for each in rule.symbols() if isinstance(each, Word))
        own = _either(1 << number for number in words if number is not None)
        return own | _either(map(self._words_under, rule.categories[1:]))

    def _words_under(self, category: str) -> int:
        if category not in self._words_of:
            self._words_of[category] = _ALL  # for a category that uses itself
            self._words_of[category] = _either(map(self._words_in, self._grammar.rules_for(category)))
        return self._words_of[category]

    def _of(self, part: Part) -> int:
        """Return the readings that have the words for some match of a part."""
        if isinstance(part, tuple):
            return reduce(and_, map(self._of, part), _ALL)
        if isinstance(part, Word):
            return _ALL if (number := self._numbers.get(key_of(part))) is None else self._of_word[number]
        if isinstance(part, Repeat):
            return self._of(part.body) if part.operator == "+" else _ALL
        if isinstance(part, Group):
            return _either(map(self._of, part.alternatives))
        if part not in self._of_category:
            self._of_category[part] = _ALL  # for a category that uses itself
            self._of_category[part] = _either(self._of(rule.rhs) for rule in self._grammar.rules_for(part))
        return self._of_category[part]

    def _beyond(self, new: Part, old: Part) -> int:
        """Return the readings that have the words for a match of one part that another lacks."""
        if new == old:
            return 0
        if isinstance(new, tuple) and isinstance(old, tuple):
            return self._of(new) & self._beyond_sequence(new, old)
        if isinstance(new, Repeat) and isinstance(old, Repeat) and new.operator == old.operator:
            return self._beyond(new.body, old.body)
        if isinstance(new, Group) and not isinstance(old, tuple):
            olds = old.alternatives if isinstance(old, Group) else ((old,),)
            return _either(reduce(and_, (self._beyond(each, o) for o in olds), _ALL) for each in new.alternatives)
        return self._of(new)

    def _beyond_sequence(self, new: tuple[Element, ...], old: tuple[Element, ...]) -> int:
        if len(new) == len(old):
            return _either(map(self._beyond, new, old))
        added, left = list[Element](), list(old)
        for element in new:
            if left and element == left[0]:
                del left[0]
            else:
                added.append(element)
        # Where parts were only put in, a match without any of them is an old one.
        return _ALL if left else _either(self._of(each.body if isinstance(each, Repeat) else each) for each in added)


def _either(sets: Iterable[int]) -> int:
    return reduce(or_, sets, 0)
