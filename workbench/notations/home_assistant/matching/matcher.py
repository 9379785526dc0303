"""How Home Assistant matches a sentence: which texts it tries, and with which templates."""

import copy
import itertools
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath

from workbench.grammar.matching import Key, Match, Matching, Rank, Reading, Referee, Scanner
from workbench.grammar.rules import ANY_WORD, Repeat, Rule, Word
from workbench.grammar.sentences import Sentence
from workbench.grammar.trees import Tree
from workbench.notations.home_assistant.compiling.blocks import Blocks
from workbench.notations.home_assistant.compiling.categories import SKIP_WORDS
from workbench.notations.home_assistant.compiling.origin import Origin
from workbench.notations.home_assistant.compiling.scopes import tree_of
from workbench.notations.home_assistant.loading.language import Block, Language
from workbench.notations.home_assistant.loading.layout import BUILT_IN, FIXTURES
from workbench.notations.home_assistant.loading.lists import Value
from workbench.notations.home_assistant.matching.ranking import TemplateReferee, reason
from workbench.notations.home_assistant.matching.slots import is_free, misfit, slots_of
from workbench.notations.home_assistant.matching.spoken import SkipWords, cased, closed_up, folded, normalised, plain
from workbench.notations.home_assistant.matching.terminals import (
    DIGITS,
    GLUE,
    GLUES,
    MAYBE_GLUE,
    MOST_SPELT_NUMBERS,
    NO_VALUE,
    SPACE,
    Number,
    PlacedNumber,
    spellings,
)
from workbench.notations.home_assistant.matching.typed import TypedText
from workbench.notations.home_assistant.matching.vocabulary import SpacedText, UnspacedText
from workbench.notations.home_assistant.syntax.templates import Choice, ListName, Part, Series, list_and_slot

_INNER_HYPHEN = re.compile(r"(?<=\S)[-_](?=\S)")
_MOST_HYPHENS = 4  # that are each tried as the first to stand for a space
_PLAIN, _WILD_START, _WILD_END, _ALL_WILD, _TRIGGER = range(5)


@dataclass(frozen=True)
class TemplateMatching(Matching):
    """`blocks` are by category."""

    is_unspaced: bool = False
    blocks: Blocks = field(default_factory=Blocks, compare=False, repr=False)
    test_files: Sequence[str] = field(default=(), compare=False, repr=False)
    has_own_names: bool = field(default=False, compare=False)
    language: Language = field(default_factory=lambda: Language(()), compare=False, repr=False)
    counts_derivations = True
    takes_raw_text = True
    has_slots = True
    picks_one = True

    def scanner(self, rules: Sequence[Rule], numbers: Mapping[Key, int]) -> Scanner:
        return TemplateScanner(self, rules, numbers)

    def leaves(self, tokens: Sequence[str]) -> tuple[str, ...]:
        if len(tokens) == 1 and tokens[0] not in (GLUE.text, SPACE.text):
            return (tokens[0],)
        return tuple(self.text(tokens).split())

    def cut_at_slots(self, tokens: tuple[str, ...], sentence: Sentence) -> tuple[str, ...]:
        if not (self.is_unspaced and sentence.slots):
            return tokens
        text, cuts = "".join(tokens), set(itertools.accumulate(map(len, tokens), initial=0))
        for value in (value.replace(" ", SPACE.text) for _, value in sentence.slots if isinstance(value, str)):
            if (start := text.find(value)) >= 0:
                cuts |= {start, start + len(value)}
        return tuple(text[start:end] for start, end in itertools.pairwise(sorted(cuts)))

    def files_of_tests(self) -> Sequence[str]:
        sources = (each.place.source for each in self.language.documents)
        return [*self.test_files, *(source for source in sources if source.endswith(FIXTURES))]

    @property
    def built_in(self) -> str | None:
        return BUILT_IN if self.language.has_built_in else None

    def without_skipped(self, said: str) -> str:
        return self.skipping.dropped(plain(said)) or said

    def size(self, word: Word) -> int:
        return word.size if isinstance(word, Number) else int(word != NO_VALUE)

    def is_spacing(self, word: Word) -> bool:
        return word in (*GLUES, SPACE)

    def is_implied(self, part: object) -> bool:
        # A written [ ] has another probability.
        return isinstance(part, Repeat) and part.probability == MAYBE_GLUE.probability and part.body in GLUES

    def outcome(self, rule: Rule) -> object:
        values = rule.origin.values if isinstance(rule.origin, Origin) else ()
        if block := self.blocks.get(rule.lhs):
            return block.slots, block.requires, block.excludes, block.keywords
        if isinstance(rule.origin, Origin) and rule.origin.slot_list and rule.origin.slot_list.number:
            return rule.origin.slot_list.multiplier
        return [(None if value.means_itself else value.out, value.context) for value in values if not value.is_name]

    def example(self, word: Word, chance: int) -> str:
        if isinstance(word, Number):
            value = word.value_at(chance % min(word.size, MOST_SPELT_NUMBERS))
            spelt = (text for text, each in spellings(word).items() if each == value)
            return str(value) if word.has_digits else next(spelt, str(value))
        return "something" if word == ANY_WORD else GLUE.text if word in GLUES else word.text

    def members(self, word: Word) -> Iterable[str]:
        return word.telling_texts() if isinstance(word, Number) else ()

    def slots(self, tree: Tree, tokens: Sequence[str], sentence: Sentence | None = None) -> dict[str, object]:
        return {name: values[0] for name, values in self._slots(tree, tokens, sentence or Sentence(())).items()}

    def said(self, tree: Tree, tokens: Sequence[str], sentence: Sentence) -> dict[str, str]:
        """Return the words that fill each slot, as they were typed."""
        lists, typed = (node for node in tree.subtrees() if node.label.startswith("{")), self._typed(tokens, sentence)
        return {list_and_slot(node.label[1:-1])[1]: typed.between(node.start, node.end) for node in lists}

    def referee(self, tokens: Sequence[str], sentence: Sentence) -> Referee:
        return TemplateReferee(self, tokens, self._typed(tokens, sentence).between, self._home_of(sentence))

    def has_cost(self, category: str) -> bool:
        return category.startswith("{")

    def reason(self, rank: Rank, other: Rank) -> str:
        return reason(rank, other)

    def misfit(self, tree: Tree, tokens: Sequence[str], sentence: Sentence) -> str | None:
        block = self.block_of(tree)
        if block and block.combination != self.combination_of(sentence, block.combination):
            return f"by a template in {block.combination}, not in {self.combination_of(sentence)}"
        return misfit(self._slots(tree, tokens, sentence), dict(sentence.slots or ()), sentence.has_all_slots)

    def combination_of(self, sentence: Sentence, otherwise: str = "") -> str:
        """Return the name of the file of templates that a test's own file stands for."""
        stem = PurePath(sentence.source).stem
        return stem if (sentence.label, stem) in self._combinations else otherwise

    @cached_property
    def _combinations(self) -> set[tuple[str, str]]:
        return {(block.intent, block.combination) for block in self.blocks.values() if block.combination}

    def block_of(self, tree: Tree) -> Block | None:
        intent = tree.children[0]
        return self.blocks.named(intent.rule.lhs) if isinstance(intent, Tree) and intent.rule else None

    def block_number(self, block: Block | None) -> int:
        """Return a block's place in the files. One that is not in them yet comes last."""
        return self._block_numbers.get(block, len(self.blocks))

    @cached_property
    def _block_numbers(self) -> dict[Block | None, int]:
        return {block: number for number, block in enumerate(self.blocks.values())}

    def _slots(self, tree: Tree, tokens: Sequence[str], sentence: Sentence) -> dict[str, list[object]]:
        if (block := self.block_of(tree)) is None:
            return {}
        typed = self._typed(tokens, sentence)

        def text_of(node: Tree) -> str:
            return typed.between(node.start, node.end) if is_free(node) else self.text(tokens[node.start : node.end])

        return slots_of(tree, block, text_of, self._home_of(sentence))

    def _typed(self, tokens: Sequence[str], sentence: Sentence) -> TypedText:
        return TypedText(tokens, self._typed_texts(sentence), self.text)

    def _typed_texts(self, sentence: Sentence) -> Iterator[str]:
        """Yield the texts that a sentence's readings are made from, with their capitals."""
        said, skip = cased(str(sentence).replace(f" {GLUE.text} ", "")), self.skipping
        for change in str, skip.dropped, skip.dropped_at_start, skip.dropped_at_end:
            yield closed_up(change(said)) if self.is_unspaced else change(said)

    @cached_property
    def skipping(self) -> SkipWords:
        return SkipWords(self.skip_words, self.is_unspaced)

    def _home_of(self, sentence: Sentence) -> Callable[[Value], bool]:
        """Make a test of whether a sentence's home has a value.

        A checkout runs each test with only its own names. Any other sentence is said in the user's home, if known.
        """
        own, has_home = self.test_file(sentence.source), self.has_own_names

        def is_at_home(value: Value) -> bool:
            source = value.scalar.place.source
            if not value.is_name or (own and (source == own or source.endswith(FIXTURES))):
                return True
            return not own and not (has_home and (source.endswith(FIXTURES) or self.test_file(source)))

        return is_at_home

    def test_file(self, source: str) -> str | None:
        """Return the grammar's name for a file of tests, which a corpus may reach by another path."""
        if source not in (known := self._test_files):
            known[source] = known.get(os.path.realpath(source))
        return known[source]

    @cached_property
    def _test_files(self) -> dict[str, str | None]:
        return {path: source for source in self.test_files for path in (source, os.path.realpath(source))}

    def text(self, tokens: Sequence[str]) -> str:
        if self.is_unspaced:
            return "".join(tokens).replace(SPACE.text, " ").strip()
        return f" {' '.join(tokens)} ".replace(f" {GLUE.text} ", "").replace(GLUE.text, "").strip()


class TemplateScanner(Scanner):
    def __init__(self, matching: TemplateMatching, rules: Sequence[Rule], numbers: Mapping[Key, int]) -> None:
        super().__init__({word: number for word, number in numbers.items() if not isinstance(word, str)})
        self._is_unspaced = matching.is_unspaced
        self._text = UnspacedText(numbers) if matching.is_unspaced else SpacedText(rules, numbers)
        self._matching = matching
        self._placed = {number: word for word, number in numbers.items() if isinstance(word, PlacedNumber)}
        self._skip_words = self._skipping(rules)
        self._kinds: dict[int, set[int]] = {}  # the numbers of the templates of each kind
        self._keyworded: dict[frozenset[str], set[int]] = {}
        self._trigger_words: list[set[str]] = []
        self._barred: dict[object, frozenset[int]] = {}
        for number, rule in enumerate(rules):
            if block := matching.blocks.get(rule.lhs):
                self._kinds.setdefault(_TRIGGER if block.is_trigger else _kind(rule), set()).add(number)
                if block.is_trigger:
                    self._trigger_words.append({word.text for word in rule.symbols() if isinstance(word, Word)})
                if block.keywords:
                    keywords = frozenset(keyword(normalised(word)) for word in block.keywords)
                    self._keyworded.setdefault(keywords, set()).add(number)

    def _skipping(self, rules: Sequence[Rule]) -> SkipWords:
        added = (rule.rhs for rule in rules if rule.lhs == SKIP_WORDS)
        texts = [self._matching.text([word.text for word in side if isinstance(word, Word)]) for side in added]
        return SkipWords([*self._matching.skip_words, *texts], self._is_unspaced) if texts else self._matching.skipping

    def with_rules(self, rules: Sequence[Rule]) -> Scanner:
        other = copy.copy(self)
        other._skip_words = self._skipping(rules)  # noqa: SLF001 (a copy of this object)
        return other

    def matches(self, tokens: Sequence[str]) -> list[Match]:
        found = self._text.matches(tokens)
        if not self._placed:
            return found
        return [each for each in found if each[2] not in self._placed or self._fits_its_place(tokens, *each)]

    def _fits_its_place(self, tokens: Sequence[str], start: int, end: int, word: int) -> bool:
        if any(map(DIGITS.search, tokens[start:end])):
            return True
        if self._placed[word].is_after_wildcard and any(map(DIGITS.search, tokens)):
            return False
        return not self._placed[word].is_glued or GLUE.text in tokens[start - 1 : start]

    def readings(self, tokens: Sequence[str]) -> list[Reading]:
        said = plain(" ".join(tokens).replace(f" {GLUE.text} ", ""))
        bare = self._skip_words.dropped(said)
        words = set(keyword(bare).split()) if self._keyworded else set()
        unmet = tuple(keywords for keywords in self._keyworded if keywords.isdisjoint(words))
        return [
            Reading(pieces, self._barred_rules(frozenset(kinds), unmet))
            for text, kinds in self._texts(said, bare).items()
            for spelling in self._spellings(closed_up(text) if self._is_unspaced else text)
            for pieces in self._text.tokens(spelling)
        ]

    def _texts(self, said: str, bare: str) -> dict[str, set[int]]:
        """Return the texts to try, each with the kinds of template to try it on.

        A wildcard at a template's edge takes skip words too, so they are dropped only at the other edge.
        A trigger knows no skip words.
        """
        if said == bare:
            return {said: set(self._kinds)}
        chosen = {_PLAIN: bare, _ALL_WILD: said, _TRIGGER: said}
        chosen[_WILD_START] = self._skip_words.dropped_at_end(said)
        chosen[_WILD_END] = self._skip_words.dropped_at_start(said)
        texts: dict[str, set[int]] = {said if self._is_like_a_trigger(bare) else bare: set()}  # the first is repaired
        for kind in self._kinds:
            for text in (bare, said) if chosen[kind] == bare else (chosen[kind],):
                texts.setdefault(text, set()).add(kind)
        return texts

    def _is_like_a_trigger(self, text: str) -> bool:
        """Whether most of a sentence's words are those of one trigger."""
        words = text.split()
        return any(2 * sum(map(own.__contains__, words)) > len(words) for own in self._trigger_words)

    def _spellings(self, text: str) -> Iterable[str]:
        """Once a hyphen has stood for a space, all later ones do."""
        yield text
        if "-" in text or "_" in text:
            for hyphen in list(_INNER_HYPHEN.finditer(text))[:_MOST_HYPHENS]:
                rest = re.sub("[-_]", " ", text[hyphen.end() :])
                yield text[: hyphen.start()] + (" " if self._is_unspaced else "- ") + rest

    def _barred_rules(self, kinds: frozenset[int], unmet: tuple[frozenset[str], ...]) -> frozenset[int]:
        if (kinds, unmet) not in self._barred:
            others = (rules for kind, rules in self._kinds.items() if kind not in kinds)
            self._barred[kinds, unmet] = frozenset().union(*others, *(self._keyworded[each] for each in unmet))
        return self._barred[kinds, unmet]


def keyword(text: str) -> str:
    return folded(text).casefold()


def _kind(rule: Rule) -> int:
    origin = rule.origin
    if not isinstance(origin, Origin) or origin.source is None:
        return _PLAIN
    language, part = origin.source.scope.language, tree_of(origin.source.scalar)

    def is_wildcard(part: Part) -> bool:
        slot_list = language.lists.get(part.name) if isinstance(part, ListName) else None
        return bool(slot_list and slot_list.node and slot_list.values is None and not slot_list.number)

    if isinstance(part, Series) and len(part.items) == 1 and isinstance(only := part.items[0], Choice):
        part = only.options[0] if len(only.options) == 1 and not only.is_optional else only
    if not isinstance(part, Series):
        return _PLAIN
    if is_wildcard(part.items[0]):
        return _WILD_START if part.items[1:] else _ALL_WILD
    return _WILD_END if is_wildcard(part.items[-1]) else _PLAIN
