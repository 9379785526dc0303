"""The tokens that tell a grammar's words apart, each as one bit."""

from collections.abc import Sequence

from workbench.evaluation.automaton import Letters
from workbench.execution.pauses import with_pauses
from workbench.grammar.grammar import Grammar
from workbench.grammar.matching import Matching, key_of
from workbench.grammar.rules import ANY_WORD, Word, WordClass
from workbench.parsing.parser import Parser


class Alphabet:
    """Its letters are the tokens of the grammar's words, some numbers of each range, and one for wildcards alone."""

    def __init__(self, *parsers: Parser) -> None:
        """With several parsers, it tells apart the words of all their grammars."""
        grammars = [parser.grammar for parser in parsers]
        self._matching = matching = max((each.matching for each in grammars), key=lambda each: each.takes_raw_text)
        self._ignores_case = all(each.matching.ignore_case for each in grammars)
        self._bits: dict[str, int] = {}
        self._stand_ins: dict[str, str] = {}
        self.tokens: list[str] = []
        rules = with_pauses(rule for grammar in grammars for rule in grammar.rules)
        words = dict.fromkeys(symbol for rule in rules for symbol in rule.symbols() if isinstance(symbol, Word))
        classes = [word for word in words if isinstance(word, WordClass) and word != ANY_WORD]
        self.letter(matching.example(ANY_WORD, 0))
        self.classes = {word: self.letter(matching.example(word, 0)) for word in filter(matching.is_spacing, classes)}
        spacing = sum(set(self.classes.values()))
        self._stand_ins = {} if classes else _stand_ins(grammars)
        for word in with_pauses(words):
            if not isinstance(word, WordClass):
                self.spell(word)
        ranges = [word for word in classes if word not in self.classes]
        for word in ranges:
            self.classes[word] = 0
            for chance in {0, matching.size(word) - 1} if matching.size(word) else ():
                self.letter(matching.example(word, chance))
        self._add_to_ranges(parsers if ranges else (), ranges)
        self.classes[ANY_WORD] = (1 << len(self.tokens)) - 1 - spacing

    def _add_to_ranges(self, parsers: Sequence[Parser], words: list[WordClass]) -> None:
        """Give each range its letters. Of the further numbers that just the same ranges take, one becomes a letter."""
        lexicons = [parser.compiled.tables.lexicon for parser in parsers]
        ranges = [{each.number[key_of(w)]: w for w in words if key_of(w) in each.number} for each in lexicons]

        def takers(token: str) -> frozenset[WordClass]:
            pairs = zip(lexicons, ranges, strict=True)
            return frozenset(own[n] for each, own in pairs for _, _, n in each.scanner.matches([token]) if n in own)

        spelt, kinds = set(self.tokens), {frozenset[WordClass]()}
        for token in dict.fromkeys(text for word in words for text in self._matching.members(word)):
            if token not in spelt and (kind := takers(token)) not in kinds:
                kinds.add(kind)
                self.letter(token)
        for place, token in enumerate(self.tokens):
            for word in takers(token):
                self.classes[word] |= 1 << place

    def letter(self, token: str) -> int:
        token = self._stand_ins.get(token, token)
        key = token.casefold() if self._ignores_case else token
        if key not in self._bits:
            self._bits[key] = 1 << len(self.tokens)
            self.tokens.append(token)
        return self._bits[key]

    def has_stand_in(self, word: Word) -> bool:
        """Whether a word has the letter of another, which no rule tells from it."""
        return self._stand_ins.get(word.text, word.text) != word.text

    def spell(self, word: Word) -> Letters:
        return (self.classes[word],) if isinstance(word, WordClass) else tuple(map(self.letter, word.text.split(" ")))

    def sentence(self, letters: list[int]) -> tuple[str, ...]:
        return self._matching.leaves([self.tokens[letter.bit_length() - 1] for letter in letters])


def _stand_ins(grammars: list[Grammar]) -> dict[str, str]:
    """For each word that stands only in entries, find the first such word with the same categories.

    No rule tells the two apart, so they share a letter. A bit for each word of a large lexicon would take gigabytes.
    """
    if any(grammar.has_features or grammar.matching != Matching() for grammar in grammars):
        return {}
    categories: dict[str, frozenset[object]] = {}
    inner = [s.text for each in grammars for rule in each.phrasal_rules for s in rule.symbols() if isinstance(s, Word)]
    for number, grammar in enumerate(grammars):
        for word, mother in with_pauses(zip(grammar.entry_words, grammar.mothers, strict=True)):
            if word and " " in word:
                inner.append(word)
            elif word:
                categories[word] = categories.get(word, frozenset()) | {(number, mother)}
    special, firsts = {token for word in inner for token in word.split(" ")}, dict[frozenset[object], str]()
    return {word: firsts.setdefault(own, word) for word, own in with_pauses(categories.items()) if word not in special}
