"""Splitting what is written without spaces, and knowing the empty string, where the language's words are known."""

from collections.abc import Set

from workbench.grammar.grammar import Grammar

EMPTY = {*"εϵ𝜀𝜖ɛЄєλΛ∅", "epsilon", "Epsilon", "EPSILON", "eps", "EPS", "%empty", "EMPTY", "NULL", "\\epsilon", "<>"}
EMPTY_UNLESS_WORDS = {"empty", "lambda", "null", "nil", "''", '""'}
_NEVER_WORDS = {*"εϵ𝜀𝜖ɛλΛ", "", "epsilon", "eps", "lambda", "\\epsilon", "\\varepsilon", "\\lambda"}
_LONGEST_PIECE = 20  # characters


def tokens_of(grammar: Grammar) -> frozenset[str]:
    """Return a grammar's words, with each word of an entry such as 'New York' apart."""
    return frozenset(token for word in grammar.words for token in word.split(" "))


def are_letters(words: Set[str]) -> bool:
    """Whether the words are single characters, as in a formal language, so that a run of them splits in one way."""
    return bool(words) and all(len(word) == 1 for word in words)


def means_empty(text: str, words: Set[str], *, is_quoted: bool = False) -> bool:
    """Whether a symbol stands for no words. In quotes, `empty` and the like are more likely meant as words."""
    is_sign = text in EMPTY or text in EMPTY_UNLESS_WORDS or (text == "e" and are_letters(words))
    return text not in words and (text in _NEVER_WORDS or (is_sign and not is_quoted))


def pieces_of(run: str, symbols: Set[str]) -> list[str] | None:
    """Split a run such as aSb into known symbols, the longest first, or return None if it does not split."""
    ends = {len(run): len(run)}  # for each place from which the rest splits, where its first piece ends
    for start in reversed(range(len(run))):
        possible = range(min(start + _LONGEST_PIECE, len(run)), start, -1)
        if end := next((end for end in possible if end in ends and run[start:end] in symbols), None):
            ends[start] = end
    pieces, at = [], 0
    while at in ends and at < len(run):
        pieces.append(run[at : (at := ends[at])])
    return pieces or None
