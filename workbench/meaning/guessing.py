"""The chance of each label for sentences that do not parse, and of their having none.

It is a logistic function of named signals, which compare a sentence with each label's examples, and with the others.
"""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from workbench.execution.jit import Floats, Ints, ints
from workbench.execution.steps import Progress, Steps
from workbench.meaning.encoder import Encoder
from workbench.meaning.examples import Example
from workbench.meaning.letters import Letters, Vectors, unit_rows, words_in

Signals = dict[str, Floats]  # each by sentence and label

# The log odds of a label against none. benchmarks/fit_triage.py fits them.
BY_LETTERS = {
    "base": 0.95,
    "labels": -0.52,  # the log of how many there are
    "length": 0.05,  # the log of the number of its words
    "words": 0.79,  # by how much its words are likelier under the label than in all
    "new_words": -0.31,  # the log of one more than the number of its words that the label's examples lack
    "lacking": -0.18,  # how usual the label's words are that it lacks
    "letters_nearest": 0.69,  # the cosine with the label's nearest example
    "letters_any": -0.92,  # that with the nearest of all labels' examples
    "letters_fitted": 1.73,  # the label's score in a ridge regression on the examples
    "letters_company": 4.4,  # its score in one on the chances of the corpus's other sentences
}
WITH_ENCODER = {
    **{"base": -0.15, "labels": -0.67, "length": 0.12, "words": 0.52, "new_words": -0.11, "lacking": -0.05},
    **{"letters_nearest": -0.22, "letters_any": -1.43, "letters_fitted": 1.44, "letters_company": 2.04},
    **{"encoder_nearest": 3.12, "encoder_any": -0.33, "encoder_fitted": 0.91, "encoder_company": 3.28},
}

_ROUNDS = 2  # in which the sentences learn from each other
_STEM = 5  # letters, by which words are compared
_UNEXPLAINED = 0.2  # the share of a sentence's words that its label has no say in
_USUAL_COUNT = 40  # examples of a label. More or fewer are weighed so that they count nearly alike
_ENCODED = 40  # examples of a label that the grammar gives, and the encoder gets
_ANSWER = 4.0  # the weight of an answer beside that of a guess
_PENALTY = {"letters": 1.0, "encoder": 0.3}


class Guesser:
    """Guesses among the `labels` of some examples. Chances have a row for each text, and a last column for no label."""

    def __init__(self, examples: Sequence[Example], texts: Sequence[str]) -> None:
        self._examples, self.texts = examples, texts
        self.labels = sorted({example.label for example in examples})
        self._numbers = {label: number for number, label in enumerate(self.labels)}
        self._fixed: Signals = {}
        self._fitted: dict[str, Floats] = {}  # the regressions on the examples
        self.vectors: dict[str, Vectors] = {}  # of the texts, by letters and by any encoder

    def steps(self, encoder: Encoder | None) -> Steps[None]:
        """Compare the texts with the examples."""
        yield Progress("Comparing sentences with the labels' examples")
        examples, texts, few = self._examples, self.texts, _few(self._examples)
        self._fixed = _by_words([each.text for each in examples], self._classes(examples), texts, len(self.labels))
        letters = self._letters = Letters([*(each.text for each in few), *texts])
        self._compare("letters", examples, letters.vectors([*(each.text for each in examples), *texts]))
        if encoder:
            vectors = yield from encoder.vectors_steps([*(each.text for each in few), *texts])
            self._compare("encoder", few, unit_rows(vectors - vectors.mean(0)))

    def _classes(self, examples: Sequence[Example]) -> Ints:
        return ints([self._numbers[example.label] for example in examples])

    def _compare(self, name: str, examples: Sequence[Example], vectors: Vectors) -> None:
        known, own, classes = vectors[: len(examples)], vectors[len(examples) :], self._classes(examples)
        nearest = np.column_stack([(own @ known[classes == k].T).max(1, initial=0) for k in range(len(self.labels))])
        weights = np.sqrt(_USUAL_COUNT / np.bincount(classes)[classes]) * [each.weight for each in examples]
        weighed = known.T * weights.astype(np.float32)
        sums = np.column_stack([weighed[:, classes == k].sum(1) for k in range(len(self.labels))])
        self.vectors[name] = own
        self._fixed[f"{name}_nearest"], self._fixed[f"{name}_any"] = nearest, nearest.max(1, keepdims=True)
        self._fitted[name] = np.linalg.solve(_penalised(weighed @ known, _PENALTY[name]), sums)
        self._fixed[f"{name}_fitted"] = own @ self._fitted[name]

    def scores(self, texts: Sequence[str]) -> Floats:
        """Return a quick score for each label of some further texts, by their letters alone."""
        return np.asarray(self._letters.vectors(texts) @ self._fitted["letters"])

    def chances(self, answers: Mapping[int, str | None], weights: Mapping[str, float] | None = None) -> Floats:
        """`answers` has the known labels of some texts, by their places."""
        return self.chances_and_signals(answers, weights)[0]

    def chances_and_signals(
        self, answers: Mapping[int, str | None], weights: Mapping[str, float] | None = None
    ) -> tuple[Floats, Signals]:
        weights = weights or (WITH_ENCODER if "encoder" in self.vectors else BY_LETTERS)
        places, signals = list(answers), dict(self._fixed)
        importance = np.ones(len(self.texts), np.float32)
        importance[places] = _ANSWER
        companies = {f"{name}_company": _company(each, importance) for name, each in self.vectors.items()}

        def shared_out() -> Floats:
            scores = np.zeros((len(self.texts), len(self.labels) + 1))
            for name, values in signals.items():
                scores[:, :-1] += weights[name] * values
            odds = np.exp(scores - scores.max(1, keepdims=True))
            odds[places] = 0
            odds[places, [-1 if label is None else self._numbers[label] for label in answers.values()]] = 1
            return np.asarray(odds / odds.sum(1, keepdims=True))

        for _ in range(_ROUNDS):
            chances = shared_out()
            signals |= {name: company(chances) for name, company in companies.items()}
        return shared_out(), signals


def _few(examples: Sequence[Example]) -> list[Example]:
    """Keep the corpus's lines, and evenly spaced ones of each label's other examples."""
    by_label: dict[str, list[Example]] = {}
    for example in (example for example in examples if example.weight == 1):
        by_label.setdefault(example.label, []).append(example)
    kept = (example for own in by_label.values() for example in own[:: math.ceil(len(own) / _ENCODED)])
    return [*kept, *(example for example in examples if example.weight != 1)]


def _penalised(products: Vectors, penalty: float) -> Vectors:
    products[np.diag_indices(len(products))] += penalty
    return products


def _company(vectors: Vectors, importance: Vectors) -> Callable[[Floats], Floats]:
    """Make the function that predicts each sentence's chances from all the others', for a label against none."""
    weighed = vectors.T * importance
    if len(vectors) < len(weighed):  # the same, by a smaller system
        spread = np.linalg.inv(_penalised(vectors @ weighed, 1.0)) @ vectors
    else:
        spread = vectors @ np.linalg.inv(_penalised(weighed @ vectors, 1.0))
    own_part = (np.einsum("ij,ij->i", spread, vectors) * importance)[:, None]

    def predicted(chances: Floats) -> Floats:
        centred = (chances - chances.mean(0)).astype(np.float32)
        found = (spread @ (vectors.T @ (centred * importance[:, None])) - own_part * centred) / (1 - own_part)
        return np.asarray(found[:, :-1] - found[:, -1:])

    return predicted


def _by_words(examples: Sequence[str], classes: Ints, texts: Sequence[str], size: int) -> Signals:
    """Measure the signals of whole words. Each text also has the empty word, which says nothing."""
    numbers: dict[str, int] = {"": 0}

    def stems(text: str) -> list[int]:
        return sorted({0, *(numbers.setdefault(word[:_STEM], len(numbers)) for word in words_in(text))})

    known, own = list(map(stems, examples)), list(map(stems, texts))
    shares, flat = np.zeros((len(numbers), size), np.float32), np.concatenate(own)  # of a label's examples with a word
    np.add.at(shares, (np.concatenate(known), np.repeat(classes, list(map(len, known)))), 1)
    shares /= shares[0].copy()
    anywhere = ((np.bincount(flat, minlength=len(numbers)) + 0.5) / len(texts) + shares.mean(1)) / 2
    lengths = np.array(list(map(len, own)))

    def summed(by_word: Floats) -> Floats:
        by_word[0] = 0
        return np.add.reduceat(by_word[flat], np.cumsum(lengths) - lengths, dtype=np.float64)

    likelier, usual = (
        np.log((1 - _UNEXPLAINED) * shares / anywhere[:, None] + _UNEXPLAINED),
        -np.log1p(-0.9 * shares**2),
    )
    count = np.maximum(lengths - 1, 1)[:, None]
    return {
        "base": np.ones((1, 1)),
        "labels": np.full((1, 1), math.log(size)),
        "length": np.log(count),
        "words": summed(likelier.astype(np.float32)) / np.sqrt(count),
        "new_words": np.log1p(summed(shares == 0)),
        "lacking": usual[1:].sum(0) - summed(usual),
    }
