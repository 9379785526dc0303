"""Finding a grammar's words inside text, and cutting text into tokens accordingly."""

import itertools
import re
from collections.abc import Container, Iterator, Mapping, Sequence
from operator import itemgetter

from workbench.grammar.matching import Key, Match
from workbench.grammar.rules import ANY_WORD, Rule, WordClass
from workbench.notations.home_assistant.matching.neighbours import Neighbours
from workbench.notations.home_assistant.matching.spoken import folded
from workbench.notations.home_assistant.matching.terminals import (
    DIGITS,
    GLUE,
    GLUES,
    SPACE,
    Number,
    OpenWord,
    spellings,
)

_DIGIT = re.compile("[0-9]")
_AFTER_DIGITS = re.compile(r"(?<=[0-9]) (?![0-9.,-])")
_LONGEST_CUT = 100  # characters; a longer word is left whole
_MOST_REMEMBERED = 100_000


class Vocabulary:
    """The words of a grammar, by their folded text. A number in words may have spaces."""

    def __init__(self, numbers: Mapping[Key, int]) -> None:
        self.open: set[int] = set()  # the words that may need no space after them
        self._words: dict[str, list[int]] = {}
        self._ranges = {word: number for word, number in numbers.items() if isinstance(word, Number)}
        self.ranges = set(self._ranges.values())
        for word, number in numbers.items():
            if isinstance(word, Number | OpenWord):
                self.open.add(number)
            if not isinstance(word, WordClass) or word == SPACE:
                text = word if isinstance(word, str) else " " if word == SPACE else word.text
                self._words.setdefault(folded(text), []).append(number)
        for word, number in self._ranges.items():
            for spelling in spellings(word):
                self._words.setdefault(spelling, []).append(number)
        self._prefixes = {text[:end] for text in self._words for end in range(1, len(text))}
        phrases = [(text.split(), words) for text, words in self._words.items() if " " in text.strip()]
        self.phrase_starts: dict[str, set[str]] = {}  # for a first word, the letters that the second can start with
        for parts, _ in phrases:
            self.phrase_starts.setdefault(parts[0], set()).add(parts[1][0])
        # Only for cutting: the first and last word of a number may each be glued to something.
        self._phrase_edges: dict[str, set[int]] = {}
        for parts, words in phrases:
            for part in parts[0], parts[-1]:
                self._phrase_edges.setdefault(part, set()).update(words)
        self._prefixes |= {text[:end] for text in self._phrase_edges for end in range(1, len(text))}

    def starting_at(self, text: str, start: int, with_edges: bool = False) -> Iterator[tuple[int, int]]:
        """Yield the end and number of each word that starts at an offset of folded text."""
        if digits := DIGITS.match(text, start):
            for word, number in self._ranges.items():
                end = digits.start(1) if digits[1] and word.parts == 1 else digits.end()
                if word.has(text[start:end]):
                    yield end, number
        for end in range(start + 1, len(text) + 1):
            piece = text[start:end]
            for number in self._words.get(piece, ()):
                yield end, number
            for number in self._phrase_edges.get(piece, ()) if with_edges else ():
                yield end, number
            if piece not in self._prefixes:
                break


class SpacedText:
    """Cuts a word only where two words of the grammar can be glued, and puts a `GLUE` token there."""

    def __init__(self, rules: Sequence[Rule], numbers: Mapping[Key, int]) -> None:
        self._vocabulary, self._neighbours = Vocabulary(numbers), Neighbours(rules, numbers)
        self._any = numbers.get(ANY_WORD)
        self._glue, self._wild_glue, self._mark_glue = map(numbers.get, GLUES)
        self._cut: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {}
        self._found: dict[tuple[str, ...], list[Match]] = {}
        self._after: dict[tuple[str, ...], set[str]] = {}  # the letters with which a phrase can go on

    def tokens(self, text: str) -> list[tuple[str, ...]]:
        """Return text with as few cuts as make sense of it and then, if they differ, with all that might."""
        found = self._tokens(text)
        has_digits = self._glue is not None and _DIGIT.search(text)
        if has_digits and (closed := _AFTER_DIGITS.sub(self._closed_up, text)) != text:
            is_sign = not any(text[space.end()].isalnum() for space in _AFTER_DIGITS.finditer(text))
            other = self._tokens(closed)[-1:]
            # Where a sign such as % is always glued on, this is the reading to repair.
            return other + found if is_sign and not self._is_ever_apart(text) else found + other
        return found

    def _is_ever_apart(self, text: str) -> bool:
        """Whether some template has a space between a number and a word that follows digits in the text."""
        vocabulary = self._vocabulary
        words = {w for space in _AFTER_DIGITS.finditer(text) for _, w in vocabulary.starting_at(text, space.end())}
        return any(self._neighbours.following(number) >> word & 1 for number in vocabulary.ranges for word in words)

    def _closed_up(self, space: re.Match[str]) -> str:
        """After digits, a space may stand where the template has none."""
        after = self._neighbours.following(self._glue or 0)
        words = self._vocabulary.starting_at(folded(space.string), space.end())
        return "" if any(after >> word & 1 for _, word in words) else " "

    def _tokens(self, text: str) -> list[tuple[str, ...]]:
        few: list[str] = []
        many: list[str] = []
        for word in text.split():
            if (cut := self._cut.get(word)) is None:
                cut = self._cut_word(word)
                if len(self._cut) < _MOST_REMEMBERED:
                    self._cut[word] = cut
            few += cut[0]
            many += cut[1]
        return [tuple(few)] if few == many else [tuple(few), tuple(many)]

    def _cut_word(self, word: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
        if len(word) > _LONGEST_CUT:
            return (word,), (word,)
        text = folded(word)
        found = [(at, *each) for at in range(len(text)) for each in self._vocabulary.starting_at(text, at, True)]
        sizes = {len(text), len(text) - 1} if text.endswith("-") else {len(text)}  # see `_matches_in`
        is_known = any(start == 0 and end in sizes for start, end, _ in found)
        needed = set() if is_known else self._cuts(text, found, sizes)
        possible = self._cuts(text, found + self._wild_pieces(found, len(text)), sizes)
        if not (needed or is_known):
            needed = {end for start, end, _ in found if start == 0 and text[end - 1] == "'" and end < len(text)}
        return _pieces(word, needed), _pieces(word, possible | needed)

    def _wild_pieces(self, found: list[Match], size: int) -> list[Match]:
        if self._any is None:
            return []
        starts, ends = {0, *(end for _, end, _ in found)}, {size, *(start for start, _, _ in found)}
        return [(start, end, self._any) for start in starts for end in ends if start < end]

    def _cuts(self, text: str, found: list[Match], sizes: set[int]) -> set[int]:
        """Find the cuts on all ways through a word in which each piece can be glued to the next."""
        before: dict[Match, list[Match]] = {}
        ending: dict[int, list[Match]] = {}
        for start, pieces in itertools.groupby(sorted(set(found)), itemgetter(0)):
            if start and start not in ending:
                continue
            glues = self._glues(text[:start], text[start:])
            followers = [(each, self._glued_to(each[2], glues)) for each in ending.get(start, ())]
            for piece in pieces:
                if (earlier := [each for each, words in followers if words >> piece[2] & 1]) or not start:
                    before[piece] = earlier
                    ending.setdefault(piece[1], []).append(piece)
        used = {piece for size in sizes for piece in ending.get(size, ())}
        for piece in reversed(before):
            used.update(before[piece] if piece in used else ())
        return {start for start, _, _ in used} - {0}

    def _glues(self, before: str, after: str) -> list[int]:
        """Return the kinds of glue that can stand between two pieces of a word."""
        is_boundary = self._mark_glue is not None and after[:1].isalnum() and not before[-1:].isalnum()
        glues = self._glue, self._wild_glue, self._mark_glue if is_boundary else None
        return [glue for glue in glues if glue is not None]

    def _glued_to(self, word: int, glues: Sequence[int]) -> int:
        following = self._neighbours.following
        found = following(word) if word in self._vocabulary.open else 0
        for glue in glues:
            if following(word) >> glue & 1:
                found |= following(glue)
        return found

    def matches(self, tokens: Sequence[str]) -> list[Match]:
        found: list[Match] = []
        end, has_phrases = len(tokens), False
        while end:
            start = end - 1
            while start > 1 and tokens[start - 1] == GLUE.text:
                start -= 2
            pieces = tuple(tokens[start:end])
            if (inside := self._found.get(pieces)) is None:
                inside = self._matches_in(pieces, whole=True)
                if len(self._found) < _MOST_REMEMBERED:
                    self._found[pieces] = inside
            for first, last, word in inside:
                found.append((start + first, start + last, word))
            if end < len(tokens) and self._may_start_phrase(pieces, tokens[end]):
                longer = self._matches_in(tokens[start:], whole=False)
                found += [(start + a, start + b, word) for a, b, word in longer if a < end - start < b]
                has_phrases = True
            end = start
        return sorted(found, key=_chart_order) if has_phrases else found

    def _may_start_phrase(self, pieces: tuple[str, ...], following: str) -> bool:
        if (letters := self._after.get(pieces)) is None:
            rests = (folded("".join(pieces[at::2])) for at in range(0, len(pieces), 2))
            letters = set[str]().union(*(self._vocabulary.phrase_starts.get(rest, ()) for rest in rests))
            if len(self._after) < _MOST_REMEMBERED:
                self._after[pieces] = letters
        return bool(letters) and folded(following)[0] in letters

    def _matches_in(self, tokens: Sequence[str], whole: bool) -> list[Match]:
        """Find the words in the tokens of one `whole` word, or in any. An open word takes the glue after it."""
        text, starts, ends = "", {}, {}
        for at, token in enumerate(tokens):
            if token != GLUE.text:
                text += " " if at and tokens[at - 1] != GLUE.text else ""
                starts[len(text)] = at
                text += folded(token)
                ends[len(text)] = at + 1
        found = []
        for offset, start in starts.items():
            for stop, word in self._vocabulary.starting_at(text, offset):
                is_number = word in self._vocabulary.ranges
                is_open = text[stop - 1].isdigit() if is_number else word in self._vocabulary.open
                if (end := ends.get(stop)) is not None:
                    takes_glue = is_open and end < len(tokens) and tokens[end] == GLUE.text
                    found.append((start, end + takes_glue, word))
                    found += [(start, end, word)] if takes_glue and is_number else []  # the template may have it
                elif text[stop:] == "-" and not is_open:  # the hyphen stands for the template's space
                    found.append((start, len(tokens), word))
        if whole:
            if self._any is not None:
                found += [(start, end, self._any) for start in starts.values() for end in ends.values() if start < end]
            for at in (at for at, token in enumerate(tokens) if token == GLUE.text):
                before, after = "".join(tokens[at - 1 : at]), "".join(tokens[at + 1 : at + 2])
                found += [(at, at + 1, glue) for glue in self._glues(before, after)]
        return sorted(found, key=_chart_order)


class UnspacedText:
    """Cuts text wherever a word of the grammar starts or ends. A space is a token."""

    def __init__(self, numbers: Mapping[Key, int]) -> None:
        self._vocabulary, self._any = Vocabulary(numbers), numbers.get(ANY_WORD)
        self._last: tuple[str, list[Match]] = "", []  # a text is searched to cut it, and at once again to match it

    def _words_in(self, text: str) -> list[Match]:
        searched, found = self._last
        if text != searched:
            found = [(at, end, word) for at in range(len(text)) for end, word in self._vocabulary.starting_at(text, at)]
            self._last = text, found
        return found

    def _found(self, text: str, starts: Container[int]) -> list[Match]:
        found = [each for each in self._words_in(text) if each[0] in starts]
        # A number in digits takes the space before it.
        spaced = [(start - 1, end, word) for start, end, word in found if word in self._vocabulary.open and start]
        return found + [each for each in spaced if text[each[0]] == " " and DIGITS.match(text, each[0] + 1)]

    def tokens(self, text: str) -> list[tuple[str, ...]]:
        inside_numbers = {at for digits in DIGITS.finditer(text) for at in range(digits.start() + 1, digits.end())}
        found = self._found(folded(text), range(len(text)))
        cuts = {
            at
            for start, end, word in found
            for at in (start, end)
            if start not in inside_numbers or word not in self._vocabulary.open
        }
        cuts |= {at + side for at, character in enumerate(text) if character == " " for side in (0, 1)}
        bounds = sorted(cuts | {0, len(text)})
        return [tuple(text[start:end].replace(" ", SPACE.text) for start, end in itertools.pairwise(bounds))]

    def matches(self, tokens: Sequence[str]) -> list[Match]:
        offsets = {offset: at for at, offset in enumerate(itertools.accumulate(map(len, tokens), initial=0))}
        text = folded("".join(tokens).replace(SPACE.text, " "))
        found = [
            (offsets[a], offsets[b], word) for a, b, word in self._found(text, offsets) if a in offsets and b in offsets
        ]
        if self._any is not None:
            found += [(at, at + 1, self._any) for at in range(len(tokens))]
        return sorted(found, key=_chart_order)


def _pieces(word: str, cuts: set[int]) -> tuple[str, ...]:
    bounds = itertools.pairwise([0, *sorted(cuts), len(word)])
    return tuple(token for start, end in bounds for token in (GLUE.text, word[start:end]))[1:]


def _chart_order(match: Match) -> tuple[int, int]:
    return -match[0], match[1]
