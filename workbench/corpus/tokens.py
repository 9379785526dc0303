"""Splitting a sentence into the words of a grammar."""

import copy
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence, Set
from dataclasses import replace
from itertools import filterfalse

from workbench.corpus.gold import with_leaves
from workbench.corpus.lexicon import Lexicon, fold, straight
from workbench.corpus.options import CorpusOptions
from workbench.execution.pauses import with_pauses
from workbench.files.regexes import regex
from workbench.files.text import clean
from workbench.grammar.grammar import Grammar
from workbench.grammar.trees import Tree

OPENING = "\"'([{<¿¡«»‹‘“„‚（「『《"
CLOSING = "\"')]}>»«›’”“）」』》"
FINAL = ".!?…。！？؟।։"
UNSPACED = "\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff"  # scripts that put no spaces between words

_TRAILING = CLOSING + FINAL + ",;:،؛"
_INNER_BREAK = regex(
    r"([—…，、。！？；：（）「」『』《》]|(?<=\w)(?:--|\.\.\.)(?=\w)|(?<=[^\W\d]{2})[,;–](?=[^\W\d]{2}))"
)
_UNSPACED = regex(f"[{UNSPACED}]")
_PIECES = regex(r"(\d+(?:[.,]\d+)+|\w+|\W)")
_CLITIC = regex("['’](?:s|d|m|re|ve|ll)")
_LONGEST_WORD = 100  # longer runs are left whole, which keeps splitting linear
_LONGEST_UNSPACED_WORD = 12
_SURELY_KNOWN = 0.9
_AUTOMATIC = CorpusOptions()


class Tokenizer:
    """Splits sentences into words. What the grammar's lexicon knows stays whole, in the grammar's own spelling."""

    def __init__(self, grammar: Grammar | None) -> None:
        self.lexicon = Lexicon(grammar.words, grammar.categories) if grammar else Lexicon(())
        self._words = grammar.words if grammar else frozenset()
        self._is_raw = bool(grammar and grammar.matching.takes_raw_text)
        self.slotted = grammar if grammar and grammar.matching.has_slots else None  # the grammar, if it has slots
        # A grammar without any final punctuation describes sentences without it.
        self._drops_final = bool(self.lexicon.tokens) and not any(sign in self.lexicon.tokens for sign in FINAL)
        self._has_unspaced = any(_UNSPACED.match(token) for token in self.lexicon.tokens if not token.isascii())
        self._chunks: dict[str, tuple[str, ...]] = {}
        self._spellings: dict[str, str] = {}
        self._first: Tokenizer | None = None  # the one that did the reading, if this one came `after` it
        self._knows_nearly_all = False

    def after(self, grammar: Grammar, tokens: Counter[str]) -> "Tokenizer | None":
        """Return the tokenizer of an edited grammar, if it would read a corpus with these tokens as this one did."""
        new = grammar.words - self._words
        if len(grammar.words) != len(self._words) + len(new):  # a word is gone, as after an undo
            return self._first and self._first.after(grammar, tokens)
        if self.lexicon.categories != set(grammar.categories):
            return None
        if new and (not self.knows_nearly_all(tokens) or _may_change(new, tokens)):
            return None
        if (lexicon := self.lexicon.with_words(new)) is None:
            return None
        other = copy.copy(self)
        vars(other).update(lexicon=lexicon, _words=grammar.words, _chunks={}, _spellings={}, _first=self._first or self)
        return other

    def knows_nearly_all(self, tokens: Counter[str]) -> bool:
        """Whether so many of its corpus's words are known that a few more cannot sway how readers tell the layout."""
        if not self._knows_nearly_all:
            unknown = filterfalse(self.lexicon.tokens.__contains__, with_pauses(tokens))
            self._knows_nearly_all = sum(map(tokens.__getitem__, unknown)) <= (1 - _SURELY_KNOWN) * tokens.total()
        return self._knows_nearly_all

    def forget(self) -> None:
        """Clear the cache of unknown words, which would grow without end on a stream."""
        self._chunks.clear()
        self._spellings.clear()

    def knows(self, token: str) -> bool:
        return token in self.lexicon.tokens

    def split(self, sentence: str, options: CorpusOptions = _AUTOMATIC) -> tuple[str, ...]:
        chunks = clean(sentence).split()
        if options.tokenized or self._is_raw:
            return self.adapt(chunks, options)
        tokens: list[str] = []
        known = self.lexicon.tokens
        for chunk in chunks:
            if chunk in known:
                tokens.append(chunk)
            else:
                tokens += self._chunks.get(chunk) or self._chunks.setdefault(chunk, self._split_chunk(chunk))
        if tokens and tokens[-1].endswith(".") and tokens[-1].strip("."):
            tokens[-1:] = self._split_last(tokens[-1], chunks[0][0].isupper())
        if '"' in tokens and not self.lexicon.has('"') and self.knows("``"):
            tokens = _paired_quotes(tokens)
        return self.adapt(tokens, options)

    def adapt(self, words: Iterable[str], options: CorpusOptions = _AUTOMATIC) -> tuple[str, ...]:
        """Give words that are split already the lexicon's case and final punctuation."""
        tokens = list(words)
        if self._is_raw:
            return tuple(tokens)
        for position in reversed(self._dropped(tokens, options)):
            del tokens[position]
        return self._respell(tokens, options)

    def adapt_tree(self, tree: Tree, leaves: list[str], options: CorpusOptions) -> tuple[tuple[str, ...], Tree]:
        """Adapt a tree's leaves as `adapt` does. Returns the tokens, and the tree over them."""
        if options.gold and not options.case and self.lexicon.tells_cases_apart:
            options = replace(options, case="keep")  # or the tree of `Bill` would teach a tag for `bill`
        tokens = self.adapt(leaves, options)
        if not tokens or list(tokens) == leaves:
            return tokens, tree
        aligned: list[str | None] = list(tokens)
        for position in self._dropped(leaves, options):
            aligned.insert(position, None)
        return tokens, with_leaves(tree, leaves, aligned)

    def _respell(self, tokens: list[str], options: CorpusOptions) -> tuple[str, ...]:
        case = options.case or ("keep" if options.tokenized else "lexicon")
        if case != "lexicon":
            if case == "keep" and self.lexicon.tokens.issuperset(tokens):
                return tuple(tokens)
            respell = self.lexicon.with_usual_quotes if options.tokenized else self.lexicon.with_signs
            cased = map(str.lower, tokens) if case == "lower" else tokens
            return tuple([token if token in self.lexicon.tokens else respell(token) for token in cased])
        known = self.lexicon.words
        spelled = [token if token in known else self._spellings.get(token) or self._spell(token) for token in tokens]
        self.lexicon.respell_phrases(tokens, spelled)
        return tuple(spelled)

    def _spell(self, token: str) -> str:
        return self._spellings.setdefault(token, self.lexicon.spelling(token))

    def _dropped(self, tokens: list[str], options: CorpusOptions) -> Sequence[int]:
        """The positions of the final punctuation that is left out, and of the ¿ or ¡ that opens it, ascending."""
        final = options.final_punctuation or ("keep" if options.tokenized else "lexicon")
        if final == "keep" or (final == "lexicon" and not self._drops_final):
            return ()
        end = len(tokens)
        while end > 1 and tokens[end - 1] in CLOSING:
            end -= 1
        start = end
        while start > 1 and not tokens[start - 1].strip(FINAL):
            start -= 1
        if start == end or ("¿" not in tokens and "¡" not in tokens):
            return range(start, end)
        opening = [place for place in range(start) if tokens[place] in ("¿", "¡") and not self.knows(tokens[place])]
        return [*opening, *range(start, end)]

    def _split_last(self, token: str, is_written_out: bool) -> list[str]:
        """Split a sentence's last word. One full stop can end both an abbreviation and its sentence."""
        if self.lexicon.has(token[:-1]) and (self.knows(".") or not self.lexicon.has(token)):
            return [token[:-1], "."]
        return [token, "."] if is_written_out and self.knows(".") else [token]

    def _split_chunk(self, chunk: str) -> tuple[str, ...]:
        if self.lexicon.has(chunk) or _CLITIC.fullmatch(chunk):
            return (chunk,)
        if chunk[-1] in ",." and chunk[:-1] in self.lexicon.tokens and not self.lexicon.is_title(chunk[:-1]):
            return chunk[:-1], chunk[-1]
        parts = _INNER_BREAK.split(chunk)
        if "(" in chunk and self.lexicon.with_signs("(") in self.lexicon.tokens:
            parts = [piece for part in parts for piece in re.split(r"(?<=\w)(\()", part)]
        return tuple(token for part in parts if part for token in self._peel(part))

    def _peel(self, chunk: str) -> list[str]:
        """Take punctuation off both ends, until what is left is a word."""
        has = self.lexicon.has
        before: list[str] = []
        after: list[str] = []
        while 1 < len(chunk) <= _LONGEST_WORD and not has(chunk) and chunk != "...":
            if chunk[0] in OPENING and (chunk[-1] not in _TRAILING or not self._starts_with_word(chunk)):
                chunk, before = chunk[1:], [*before, chunk[0]]
            elif self._keeps_its_end(chunk):
                break
            elif chunk[-1] == "." and self.lexicon.is_title(chunk[:-1]) and self._drops_final:
                chunk = chunk[:-1]  # the lexicon writes Dr for Dr.
            elif chunk[-1] in _TRAILING:
                size = 3 if chunk.endswith("...") else 1
                chunk, after = chunk[:-size], [chunk[-size:], *after]
            else:
                break
        return [*before, *self._split_word(chunk), *after]

    def _keeps_its_end(self, chunk: str) -> bool:
        """Whether final punctuation belongs to a word, as in `approx.` and `file(s)`, unless the lexicon differs."""
        if chunk[-1] == ")":
            return chunk.count("(") == chunk.count(")")
        return chunk[-1] == "." and self.lexicon.is_abbreviation(chunk[:-1]) and not self.lexicon.has(chunk[:-1])

    def _starts_with_word(self, chunk: str) -> bool:
        """Whether leading punctuation belongs to a word, as in `'em,` if the lexicon has `'em`."""
        stem = len(chunk.rstrip(_TRAILING))
        return any(self.lexicon.has(chunk[:end]) for end in range(max(stem, 2), len(chunk)))

    def _split_word(self, word: str) -> list[str]:
        has = self.lexicon.has
        if has(word):
            return [word]
        if self._has_unspaced and _UNSPACED.search(word):
            return self._longest_matches(word)
        if len(word) > _LONGEST_WORD:
            return [word]
        if word.lower() == "cannot" and has("can") and has("not"):
            return [word[:3], word[3:]]
        if parts := self._split_contraction(word):
            return parts
        if "," in word and all(map(has, parts := re.split("(,)", word))):
            return parts
        pieces: list[str] = _PIECES.findall(word)  # 2+3, $5 and well-known, where the signs are words
        signs_are_words = all(has(piece) or piece[0].isdigit() for piece in pieces)
        return pieces if signs_are_words and "'" not in straight(word) and "." not in pieces else [word]

    def _split_contraction(self, word: str) -> list[str]:
        """Split where that gives a clitic of the lexicon: do|n't, it|'s, l'|eau, dit|-il."""
        has, plain = self.lexicon.has, straight(word)
        last, first, hyphen = plain.rfind("'"), plain.find("'"), plain.rfind("-")
        for cut in last - 1, last, hyphen:
            if 0 < cut < len(word) - 1 and not word.endswith(("'", "’")) and has(word[cut:]):
                return [*self._split_word(word[:cut]), word[cut:]]
        if 0 < first < len(word) - 1 and has(word[: first + 1]):
            return [word[: first + 1], *self._split_word(word[first + 1 :])]
        return []

    def _longest_matches(self, text: str) -> list[str]:
        """Split Chinese, Japanese or Thai. What lies between known words is one new word."""
        tokens: list[str] = []
        start = unknown = 0
        while start < len(text):
            ends = range(min(start + _LONGEST_UNSPACED_WORD, len(text)), start, -1)
            if end := next((end for end in ends if self.knows(text[start:end])), 0):
                tokens += filter(None, (text[unknown:start], text[start:end]))
                unknown = end
            start = end or start + 1
        return [*tokens, text[unknown:]] if unknown < len(text) else tokens


def _may_change(words: Set[str], tokens: Collection[str]) -> bool:
    """Whether some token could be respelt as one of some new words, or have it split off."""
    text = fold("\n".join(tokens)) if words else ""
    for word in words:
        if (folded := fold(word)) in ("can", "not"):
            return True
        others = tokens if text.count(folded) > (word in tokens) else ()  # seldom any, which is soon told
        alike = (token for token in others if folded in fold(token) and token != word)
        if any(fold(token) == folded or not token.isalpha() or _UNSPACED.search(token) for token in alike):
            return True
    return False


def _paired_quotes(tokens: Sequence[str]) -> list[str]:
    paired, is_open = [], False
    for token in tokens:
        is_open ^= token == '"'
        paired.append(token if token != '"' else "``" if is_open else "''")
    return paired
