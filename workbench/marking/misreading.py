"""Noticing by the solution's words that a submission may not have been read as it was meant."""

import re
from collections.abc import Sequence, Set

from workbench.files.text import TextFile
from workbench.grammar.grammar import Grammar, compares_tokens
from workbench.grammar.lint import listed
from workbench.notations.known_words import are_letters, means_empty, pieces_of, tokens_of
from workbench.problems import Problem

DOUBT = "doubt"  # the kind of a warning that keeps a mark from being stated with confidence
_LIKE_SIGNS = re.compile(r"[^\w'’-]|[a-z][A-Z]")


def count_strangers(grammar: Grammar, words: Set[str]) -> int:
    """Count the words that the solution lacks, and the categories without rules. The right reading has fewest."""
    return len(tokens_of(grammar) - words) + sum(not grammar.rules_for(name) for name in grammar.categories)


def misreadings(grammar: Grammar, files: Sequence[TextFile], words: Set[str]) -> list[Problem]:
    """Warn of words that the solution lacks, if they look more like notation or prose than like a student's mistake."""
    if not compares_tokens(grammar):
        return []
    text, foreign = "\n".join(file.text for file in files), sorted(tokens_of(grammar) - words)
    bare = {word for word in foreign if f"'{word}'" not in text and f'"{word}"' not in text}
    # A single letter is a slip. Several are what is left of a word that was read letter by letter.
    is_spelt_out = are_letters(words) and sum(map(len, bare)) > 1
    odd = [
        word
        for word in foreign
        if means_empty(word, words, is_quoted=word not in bare)
        or (are_letters(words) and pieces_of(word, words))
        or (word in bare and (is_spelt_out or _LIKE_SIGNS.search(word)))
    ]
    if not odd:
        return []
    rules = (rule for rule in grammar.rules if not tokens_of(Grammar([rule])).isdisjoint(odd))
    first, quoted = next(rules, grammar.rules[0]), listed([f"“{word[:30]}”" for word in odd], "and")
    message = f"this may be misread: it was taken to have the {'words' if odd[1:] else 'word'} {quoted}"
    return [Problem(first.source or grammar.source, first.line or 1, message, "warning", DOUBT)]
