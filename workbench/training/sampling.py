"""Drawing sentences from a grammar."""

import zlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from workbench.execution.jit import Floats, Ints, inlined, ints, kernel, row_starts
from workbench.grammar.grammar import Grammar
from workbench.grammar.parameters import Parameters, Vector
from workbench.grammar.rules import Element, Group, Repeat, Word, WordClass
from workbench.problems import InputError, refusal
from workbench.training.feature_sampling import Derivation, Deriver

MAX_WORDS = 200
_ATTEMPTS = 2000  # for one sentence
_STEPS_PER_WORD = 50  # a derivation can also go on for ever without a word
# For a feature grammar, whose derivations are slow: the failures in a row that raise its length penalty, and by what.
_FEATURE_ATTEMPTS, _PATIENCE, _PENALTY_STEP = 300, 10, 0.05


class _Program(NamedTuple):
    """A grammar as arrays for the sampling kernel.

    Each group of parameters is a choice among expansions. In these a word is the complement of its number.
    """

    option_first: Ints  # by group
    option: Ints
    expansion_first: Ints  # by parameter
    expansion: Ints
    start: int


class Sample(NamedTuple):
    """Some sampled sentences."""

    strings: list[bytes]  # of word numbers; fewer than were asked for if the attempts ran out
    last_used: Ints  # the parameters of the last string's derivation
    attempts: int
    uses: Floats  # on request, by string and parameter: how often its derivation used it


class Sampler:
    """Samples sentences from a grammar, under any vector of parameters."""

    def __init__(self, parameters: Parameters) -> None:
        self.grammar = grammar = parameters.grammar
        self._categories = {category: number for number, category in enumerate(grammar.categories)}
        self._words: dict[str | Word, int] = {}
        self._choices: list[list[list[int]]] = []
        expansions = [self._compile(rule.rhs) for rule in grammar.rules]
        expansions += [expansion for options in self._choices for expansion in options]
        self.spellings = list(self._words)
        options = ints(np.argsort(parameters.group, kind="stable"))
        self._program = _Program(
            row_starts(parameters.group[options], len(self._categories) + len(self._choices)),
            options,
            ints(np.cumsum([0, *map(len, expansions)])),
            ints([symbol for expansion in expansions for symbol in expansion]),
            self._categories[grammar.start],
        )

    def _compile(self, elements: Sequence[Element]) -> list[int]:
        symbols = []
        for element in elements:
            if isinstance(element, str):
                symbols.append(self._categories[element])
            elif isinstance(element, WordClass):
                symbols.append(~self._words.setdefault(element, len(self._words)))
            elif isinstance(element, Word):
                symbols += [~self._words.setdefault(token, len(self._words)) for token in element.text.split(" ")]
            else:
                symbols += self._compile_choice(element)
        return symbols

    def _compile_choice(self, choice: Repeat | Group) -> list[int]:
        group, options = len(self._categories) + len(self._choices), list[list[int]]()
        self._choices.append(options)
        if isinstance(choice, Group):
            options += [self._compile(alternative) for alternative in choice.alternatives]
            return [group]
        body = self._compile([choice.body])
        options += [body if choice.operator == "?" else [*body, group], []]
        return [*body, group] if choice.operator == "+" else [group]

    def sample(
        self, values: Vector, random: np.random.Generator, size: int, max_words: int, count: bool = False
    ) -> Sample:
        """Sample some sentences. Derivations that pass `max_words`, or meet a category without rules, are dropped."""
        uses = np.zeros((size * count, len(values)))
        words, ends, used, attempts = _draw(self._program, values, random, size, max_words, uses)
        data, bounds = words.tobytes(), (ends * words.itemsize).tolist()
        if not bounds:
            raise self._endless(max_words)
        return Sample(
            [data[a:b] for a, b in zip([0, *bounds], bounds, strict=False)], used, attempts, uses[: len(bounds)]
        )

    def tokens(self, string: bytes) -> tuple[str, ...]:
        words = map(self.spellings.__getitem__, np.frombuffer(string, np.int32).tolist())
        matching, chance = self.grammar.matching, zlib.crc32(string)
        return matching.leaves(
            [w if isinstance(w, str) else matching.example(w, chance >> n) for n, w in enumerate(words)]
        )

    def _endless(self, max_words: int, attempts: int = _ATTEMPTS) -> InputError:
        rules = self.grammar.rules_for(self.grammar.start)
        message = (
            f"no sentence came of {attempts:,} derivations from {self.grammar.start}: they tend not to end within "
            f"{max_words} words. Make recursive rules less likely, or train the grammar with EM; "
            "`workbench lint` finds categories that can never end"
        )
        source, line = (rules[0].source, rules[0].line) if rules else ("", 0)
        return refusal(source or self.grammar.source, message, line or 1)


class _FeatureSampler(Sampler):
    """A sampler for a feature grammar. Where derivations keep failing to end, it comes to prefer short rules."""

    def __init__(self, parameters: Parameters) -> None:
        super().__init__(parameters)
        self._deriver, self._length_penalty = Deriver(parameters.grammar), 0.0

    def sample(
        self, values: Vector, random: np.random.Generator, size: int, max_words: int, count: bool = False
    ) -> Sample:
        strings: list[bytes] = []
        uses = np.zeros((size * count, len(values)))
        used, attempts, failures = ints([]), 0, 0
        while len(strings) < size and failures < _FEATURE_ATTEMPTS:
            derivation = Derivation(values, random, max_words, self._length_penalty)
            attempts, failures = attempts + 1, failures + 1
            if self._deriver.derive(derivation):
                if count:
                    np.add.at(uses[len(strings)], derivation.used, 1)
                strings.append(ints([self._words[token] for token in derivation.tokens]).tobytes())
                used, failures = ints(derivation.used), 0
            elif failures % _PATIENCE == 0:
                self._length_penalty += _PENALTY_STEP
        if not strings:
            self._length_penalty = 0.0
            raise self._endless(max_words, _FEATURE_ATTEMPTS)
        return Sample(strings, used, attempts, uses[: len(strings)])


def sampler_for(parameters: Parameters) -> Sampler:
    return _FeatureSampler(parameters) if parameters.grammar.has_features else Sampler(parameters)


@inlined
def _choose(program: _Program, cumulative: Floats, group: int, chance: float) -> int:
    low, high = int(program.option_first[group]), int(program.option_first[group + 1]) - 1
    if high < low or cumulative[high] == 0:
        return -1
    chance *= cumulative[high]
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if cumulative[middle] <= chance else (low, middle)
    return int(program.option[low])


@kernel
def _draw(
    program: _Program, values: Floats, random: np.random.Generator, size: int, max_words: int, uses: Floats
) -> tuple[Ints, Ints, Ints, int]:
    cumulative = np.empty(len(values))
    for group in range(len(program.option_first) - 1):
        total = 0.0
        for place in range(program.option_first[group], program.option_first[group + 1]):
            total += values[program.option[place]]
            cumulative[place] = total
    words, ends = np.empty(size * max_words + 1, np.int32), np.empty(size, np.int32)
    used, stack = np.empty(_STEPS_PER_WORD * (max_words + 20), np.int32), np.empty(4 * max_words + 1000, np.int32)
    found = filled = attempts = failures = steps = 0
    while found < size and failures < _ATTEMPTS:
        stack[0], top, length, steps = program.start, 1, 0, 0
        while top and steps < len(used) and length <= max_words:
            symbol = stack[top - 1]
            if symbol < 0:
                words[filled + length], top, length = ~symbol, top - 1, length + 1
                continue
            option = _choose(program, cumulative, symbol, random.random())
            first, last = program.expansion_first[option], program.expansion_first[option + 1]
            if option < 0 or top + last - first > len(stack):
                break
            for offset in range(last - first):
                stack[top - 1 + offset] = program.expansion[last - 1 - offset]
            used[steps], top, steps = option, top - 1 + last - first, steps + 1
        attempts, failures = attempts + 1, failures + 1
        if not top and length <= max_words:
            for step in range(steps if len(uses) else 0):
                uses[found, used[step]] += 1
            ends[found], found, filled, failures = filled + length, found + 1, filled + length, 0
    return words[:filled], ends[:found], used[: 0 if failures else steps], attempts


class SentenceSource(Iterator[tuple[str, ...]]):
    """An endless, repeatable stream of sentences. `dropped` counts the derivations that did not end in time.

    Raises InputError where derivations so rarely end that none is found.
    """

    def __init__(self, grammar: Grammar, *, seed: int | None = None, max_length: int = MAX_WORDS) -> None:
        parameters = Parameters(grammar.own)
        self._sampler, self._values = sampler_for(parameters), parameters.values
        self._random, self._max_length = random_source(seed), max_length
        self.dropped = 0

    def __next__(self) -> tuple[str, ...]:
        sample = self._sampler.sample(self._values, self._random, 1, self._max_length)
        self.dropped += sample.attempts - 1
        return self._sampler.tokens(sample.strings[0])


def random_source(seed: int | None, purpose: int = 0) -> np.random.Generator:
    """Make a random generator for one purpose, so that one option never changes what another draws."""
    return np.random.default_rng(None if seed is None else [seed % 2**64, purpose])


def generate(
    grammar: Grammar, count: int = 10, *, seed: int | None = None, max_length: int = MAX_WORDS
) -> list[tuple[str, ...]]:
    """Sample sentences by the grammar's probabilities."""
    sentences = SentenceSource(grammar, seed=seed, max_length=max_length)
    return [next(sentences) for _ in range(count)]
