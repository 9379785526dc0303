"""Words that a speech recogniser got wrong, such as "piano lamb". The grammar should not learn them."""

import difflib
from collections import defaultdict
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from workbench.grammar.rules import Word, WordClass
from workbench.notations.registry import notation_of
from workbench.parsing.parser import Parse, Parser

_LIKE_IN_A_PHRASE, _LIKE_ALONE = 0.6, 0.8  # the share of their letters that two words must have in common
_SHORTEST_ALONE = 5  # letters
_MOST_ALONE = 5000  # values of one word that are compared
_REMEMBERED = 4000  # comparisons. Triage and the search for edits both ask, and again after each edit
_Context = tuple[tuple[str, ...], tuple[str, ...]]


class Misheard(NamedTuple):
    """With `meant` in place of `heard`, a sentence would have the `parse`."""

    heard: str
    meant: str
    parse: Parse

    def __str__(self) -> str:
        label = self.parse.winner or next(iter(self.parse.labels), None)
        return f"“{self.heard}” was probably misheard for “{self.meant}”, with which it parses" + f" as {label}" * bool(
            label
        )


class Mishearings:
    """Compares unknown words with the names and values of a grammar's slots."""

    def __init__(self, parser: Parser) -> None:
        self._parser, grammar = parser, parser.grammar
        found = defaultdict[_Context, dict[str, None]](dict)  # by the rest of their phrase
        for rule in (
            rule for name in sorted(notation_of(grammar).guide(grammar).slots) for rule in grammar.rules_for(name)
        ):
            parts = [part for part in rule.rhs if not grammar.matching.is_implied(part)]
            words = [part.text for part in parts if isinstance(part, Word) and not isinstance(part, WordClass)]
            for at, word in enumerate(words if len(words) == len(parts) else ()):
                found[tuple(words[:at]), tuple(words[at + 1 :])][word] = None
        self._words = {context: tuple(words) for context, words in found.items()}
        self._shapes = sorted({(len(before), len(after)) for before, after in self._words}, key=sum, reverse=True)

    def find(self, parse: Parse) -> Misheard | None:
        """Find the one unknown word that keeps a sentence from parsing, if it is nearly a name or value."""
        if len(parse.unknown_positions) != 1 or parse.sentence.slots is not None:
            return None
        tokens, (at,) = parse.tokens, parse.unknown_positions
        for before, after in (shape for shape in self._shapes if shape[0] <= at < len(tokens) - shape[1]):
            words = self._words.get((tokens[at - before : at], tokens[at + 1 : at + 1 + after]), ())
            for word in _near(tokens[at], words, is_alone=not (before or after)) if words else ():
                heard, meant = ([*tokens[:at], each, *tokens[at + 1 :]] for each in (tokens[at], word))
                leaves, phrase = self._parser.grammar.matching.leaves, slice(at - before, at + 1 + after)
                if (again := self._parser.parse(replace(parse.sentence, tokens=leaves(meant)))).is_accepted:
                    return Misheard(" ".join(heard[phrase]), " ".join(meant[phrase]), again)
        return None


@lru_cache(maxsize=_REMEMBERED)
def _near(heard: str, words: tuple[str, ...], is_alone: bool) -> list[str]:
    """List the words that one may be a mishearing of. A word with a further ending is another form, and none."""
    if not heard.isalpha():
        return []
    long = [word for word in words if len(word) >= _SHORTEST_ALONE or not is_alone]
    near = difflib.get_close_matches(heard, long[:_MOST_ALONE], 3, _LIKE_ALONE if is_alone else _LIKE_IN_A_PHRASE)
    return [word for word in near if not (word.startswith(heard) or heard.startswith(word[: -is_alone or None]))]
