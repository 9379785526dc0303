"""The categories that a word can be given: those of the lexicon's own entries, and any that the user adds."""

import itertools
import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property

import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.priors.spelling import Spelling
from workbench.acquisition.propose.features.meanings import general_meaning
from workbench.execution.jit import Floats
from workbench.grammar.features.index import QuickCheck, bits
from workbench.grammar.features.structures import Features
from workbench.grammar.features.text import string_atom
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule, Word

WORD = "_WORD_"  # in a template, it stands for the word itself

_SHORTEST_STEM = 3
_LONGEST_ENDING, _FEWEST_ALIKE, _SPARE = 2, 15, 0.1
_FEWEST_LEMMAS = 5  # values of one feature, for it to be taken as naming its words
_NEARLY_ALL = 0.9  # of some words, since a value that one lacks makes a wrong entry of it
_NAME = re.compile(r"[^\W\d_]\w*")

_Template = tuple[str, Features]


class Templates:
    def __init__(self, grammar: Grammar, further: Iterable[Rule] = ()) -> None:
        entries, abstraction = [rule for rule in grammar.rules if rule.word], _Abstraction(grammar)
        self._words: defaultdict[_Template, set[str]] = defaultdict(set)
        self._endings: defaultdict[_Template, Counter[tuple[bool, str]]] = defaultdict(Counter)
        self._meanings: dict[tuple[str, str | None, str], str] = {}  # by category, word and feature
        for entry in entries:
            template = entry.lhs, abstraction.of(entry)
            self._words[template].add(entry.word or "")
            for feature, atom in (pair for pair in _atoms(entry.all_features) if pair[1].startswith("<")):
                self._meanings.setdefault((entry.lhs, entry.word, feature), atom)
                self._endings[template].update(_inflections(atom, entry.word or ""))
        self._learnt = len(self._words)
        self._given = {(rule.lhs, rule.all_features): None for rule in (*grammar.templates, *further)}
        self._all = list(dict.fromkeys([*self._words, *self._given]))
        self._own: defaultdict[str, list[int]] = defaultdict(list)
        self._check = QuickCheck()
        for number, (name, features) in enumerate(self._all):
            self._check.add(name, features.nodes)
            for word in sorted(self._words[name, features]):
                self._own[word].append(number)
        self._atoms = [set(_atoms(features)) for _, features in self._all]
        tagged = [
            Rule(str(number), (Word(word),))
            for number, each in enumerate(self._all)
            for word in sorted(self._words[each])
        ]
        self._spelling = Spelling(Grammar(tagged)) if tagged else None
        self._guesses: dict[str, Floats] = {}
        self._fits: dict[str, Floats] = {}

    def for_unknown(self, word: str, most: int) -> dict[Rule, float]:
        """The likeliest entries for a word, by its spelling, with their prior odds."""
        guess = self._guess(word)
        best = np.argsort(-guess, kind="stable")[:most].tolist()
        return {self.entry(self._all[number], word): constants.UNKNOWN_ENTRY * float(guess[number]) for number in best}

    def for_known(self, word: str, name: str, wanted: Features, most: int) -> dict[Rule, float]:
        """The likeliest further entries that would make a word fit a category."""
        numbers = (n for n in bits(self._check.candidates(name, wanted.nodes)) if n not in self._own[word])
        priors = sorted(((self._further_prior(word, number), number) for number in numbers), reverse=True)[:most]
        entries = {self.entry(self._all[number], word): prior for prior, number in priors}
        return {entry: prior for entry, prior in entries.items() if entry.all_features.unify(wanted)}

    def words(self) -> dict[_Template, set[str]]:
        """Return each template's words."""
        return {template: self._words[template] for template in self._all}

    def shared_by(self, name: str, words: Collection[str]) -> Features:
        """Return the commonest template of some words in a category, without the values that many of them lack."""
        own = [
            numbers for word in words if (numbers := [n for n in self._own.get(word, ()) if self._all[n][0] == name])
        ]
        if not own:
            return Features.blank()
        ((best, _),) = Counter(number for numbers in own for number in numbers).most_common(1)
        counts = Counter(pair for numbers in own for pair in set().union(*(self._atoms[n] for n in numbers)))
        disputed = (pair for pair in self._atoms[best] if counts[pair] < _NEARLY_ALL * len(own))
        return _with_atoms(self._all[best][1], dict.fromkeys(disputed))

    def _guess(self, word: str) -> Floats:
        """By template. One that the user has asked for counts as much as an even share."""
        if word not in self._guesses:
            guess = np.full(len(self._all), 1 / max(len(self._all), 1))
            if self._spelling:
                guess[: self._learnt] = self._spelling.guess(word) * self._fit_of_ending(word)
            self._guesses[word] = guess
        return self._guesses[word]

    def _fit_of_ending(self, word: str) -> Floats:
        """By learnt template: how much rarer its least likely value is among words that end like this one.

        Rich entries are too many for spelling to tell them apart whole, though an ending may settle a tense.
        """
        endings = (word[-size:] for size in range(_LONGEST_ENDING, 0, -1))
        ending = next((ending for ending in endings if self._by_ending[ending, None] >= _FEWEST_ALIKE), "")
        if ending not in self._fits:
            counts, expected = self._by_ending, self._by_ending[ending, None] / self._by_ending["", None]
            ratios = {
                pair: min((counts[ending, pair] + _SPARE) / (expected * counts["", pair] + _SPARE), 1.0)
                for pair in set().union(*self._atoms)
            }
            learnt = self._atoms[: self._learnt]
            self._fits[ending] = np.array([min((ratios[pair] for pair in atoms), default=1.0) for atoms in learnt])
        return self._fits[ending]

    @cached_property
    def _by_ending(self) -> Counter[tuple[str, tuple[str, str] | None]]:
        """The words with an ending and a value in some entry. None stands for any value."""
        counts: Counter[tuple[str, tuple[str, str] | None]] = Counter()
        for word, numbers in list(self._own.items()):
            pairs = [None, *set().union(*(self._atoms[number] for number in numbers))]
            endings = {"", *(word[-size:] for size in range(1, _LONGEST_ENDING + 1))}
            counts.update(itertools.product(endings, pairs))
        return counts

    def _further_prior(self, word: str, number: int) -> float:
        prior, template = constants.KNOWN_WORD, self._all[number]
        for own in self._own[word]:
            peers = self._words[self._all[own]]
            prior = max(prior, constants.ALTERNATION * len(peers & self._words[template]) / len(peers))
            if self._all[own][0] == template[0]:
                differences = len({feature for feature, _ in self._atoms[own] ^ self._atoms[number]})
                prior = max(prior, constants.NEAR_ENTRY * constants.FURTHER_DIFFERENCE ** max(differences - 1, 0))
        return prior * math.sqrt(min(self._guess(word)[number] * len(self._all), 1))

    def entry(self, template: _Template, word: str) -> Rule:
        """Give a word a template, with its own lemma or meaning wherever that has the placeholder."""
        name, features = template
        if any(WORD in atom for _, atom in _atoms(features)):
            identifier = re.sub(r"\W", "_", word)
            atoms = {pair: pair[1].replace(WORD, identifier) for pair in _atoms(features)}
            for feature, atom in (pair for pair in atoms if pair[1].startswith("<") and WORD in pair[1]):
                own = self._meanings.get((name, word, feature))
                atoms[feature, atom] = own or atom.replace(WORD, self._stem(identifier, template))
            features = _with_atoms(features, {k: string_atom(word) if k[1] == WORD else v for k, v in atoms.items()})
        return Rule(name, (Word(word),), features=features)

    def _stem(self, word: str, template: _Template) -> str:
        """Name a word in its meaning as the template's words are: in small letters, or without their ending."""
        for (is_lowered, ending), _ in self._endings[template].most_common():
            if word.endswith(ending) and len(word) > len(ending) + 1:
                return (word.lower() if is_lowered else word).removesuffix(ending)
        return word


def _inflections(atom: str, word: str) -> Iterator[tuple[bool, str]]:
    """For each name in a meaning that the word begins with: whether it is in small letters, and what the word adds."""
    for name in _NAME.findall(atom):
        if len(name) > 1 and word.lower().startswith(name.lower()):
            yield name.islower(), word[len(name) :]


class _Abstraction:
    """Takes out of an entry what belongs to its word alone: its lemma, or its meaning. No rule tests those."""

    def __init__(self, grammar: Grammar) -> None:
        self._tested = {pair for rule in grammar.rules if not rule.word for pair in _atoms(rule.all_features)}
        uses = {(pair, rule.word) for rule in grammar.rules if rule.word for pair in _atoms(rule.all_features)}
        words = Counter(feature for feature, _ in {(pair[0], word) for pair, word in uses})
        values = Counter(feature for feature, _ in {pair for pair, _ in uses})
        self._lemmas = {name for name, size in values.items() if size >= max(_FEWEST_LEMMAS, 0.4 * words[name])}
        # One word that happens to be spelt like its value makes no feature a lemma.
        alike = {(pair[0], word) for pair, word in uses if _with_placeholder(pair[1], word or "") != pair[1]}
        self._spelt = {name for name, size in Counter(name for name, _ in alike).items() if 2 * size > words[name]}

    def of(self, entry: Rule) -> Features:
        atoms: dict[tuple[str, str], str | None] = {}
        for feature, atom in set(_atoms(entry.all_features)) - self._tested:
            if atom.startswith("<") or feature in self._lemmas or feature in self._spelt:
                general = _with_placeholder(atom, entry.word or "")
                unlike = general_meaning(atom, WORD) if atom.startswith("<") else None
                atoms[feature, atom] = unlike if general == atom else general
        return _with_atoms(entry.all_features, atoms) if atoms else entry.all_features


def _with_placeholder(atom: str, word: str) -> str:
    def general(name: re.Match[str]) -> str:
        ours, theirs = name[0].lower(), word.lower()
        stem = max(min(len(ours), len(theirs)) - 1, _SHORTEST_STEM)
        return WORD if ours[:stem] == theirs[:stem] else name[0]

    return WORD if atom == string_atom(word) else _NAME.sub(general, atom)


def _atoms(features: Features) -> Iterator[tuple[str, str]]:
    structures = (node for node in features.nodes if isinstance(node, tuple))
    return ((name, value) for node in structures for name, value in node if isinstance(value, str))


def _with_atoms(features: Features, atoms: dict[tuple[str, str], str | None]) -> Features:
    """With other atoms under some features. None drops the feature."""

    def changed(name: str, value: str | int) -> str | int | None:
        return atoms.get((name, value), value) if isinstance(value, str) else value

    cells = [
        tuple((name, new) for name, value in node if (new := changed(name, value)) is not None)
        if isinstance(node, tuple)
        else node
        for node in features.nodes
    ]
    return Features.of(cells, features.roots, features.names)
