"""A trained model: the structured one, and the trigrams that share its vocabulary."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench.language_model.events import trigram_rows
from workbench.language_model.inventory import Inventory
from workbench.language_model.kernels import Machine, search
from workbench.language_model.search import Pruning, Search, event_probabilities
from workbench.language_model.smoothing import Component, Smoothing
from workbench.language_model.words import Vocabulary
from workbench.parsing.jit import Floats, Ints, is_cold


class Components(NamedTuple):
    predictor: Component
    tagger: Component
    parser: Component
    trigram: Component
    kneser_ney: Component


class WordProbabilities(NamedTuple):
    """What each model gives to the same words. `partner` is the trigram that is smoothed like the model."""

    structured: Floats
    trigram: Floats
    kneser_ney: Floats
    partner: Floats
    interpolated: Floats


@dataclass(frozen=True, eq=False, repr=False)
class LanguageModel:
    """Comes from `train_steps` or `load_model`. It never changes, so threads can share it.

    `trigram_weight` is the trigram's share in the interpolation. `check_perplexities` holds the interpolated
    model's on the check set, at first and after each re-estimation that was kept.
    """

    smoothing: Smoothing
    trigram_weight: float
    check_perplexities: tuple[float, ...]
    _vocabulary: Vocabulary
    _inventory: Inventory
    _components: Components

    def __repr__(self) -> str:
        return f"<LanguageModel: {self.smoothing}, {len(self.words):,} words>"

    @property
    def words(self) -> tuple[str, ...]:
        """All that it can predict, `</s>` and `<unk>` included."""
        return self._vocabulary.words

    @cached_property
    def _machine(self) -> Machine:
        predictor, tagger, parser = (component.table for component in self._components[:3])
        inventory = self._inventory
        return Machine(predictor, tagger, parser, inventory.compiled(), self._vocabulary.start, inventory.start)

    def _search(self, words: Ints, pruning: Pruning) -> Search:
        return Search(self._machine, words, pruning)

    def _probabilities(self, words: Ints, found: Search) -> WordProbabilities:
        return self._beside_trigrams(found.word_probabilities(), trigram_rows(words, self._vocabulary.start))

    def _beside_trigrams(self, structured: Floats, rows: Ints) -> WordProbabilities:
        trigram, kneser_ney = (event_probabilities(part.table, rows) for part in self._components[3:])
        partner = kneser_ney if self.smoothing == "kneser-ney" else trigram
        interpolated = self.trigram_weight * partner + (1 - self.trigram_weight) * structured
        return WordProbabilities(structured, trigram, kneser_ney, partner, interpolated)


def outcome_counts(vocabulary: Vocabulary, inventory: Inventory) -> tuple[int, int, int]:
    """How many outcomes the predictor, the tagger and the parser have."""
    return len(vocabulary), inventory.tag_count, len(inventory.moves)


def perplexity(probabilities: Floats) -> float:
    return float(np.exp(-np.log(probabilities).mean()))


def search_task(task: str) -> str:
    """A task's name for the progress bar, which would otherwise seem stuck while the search compiles."""
    return f"{task} (slow only the first time)" if is_cold(search) else task
