"""Fitting the weights of named signals by which one of several options is chosen, and testing each signal's worth."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

FOLDS, LONGEST_STEP = 4, 0.5


class Question(NamedTuple):
    """Options with their signals. `merit` is the log of how right each is, and `offset` is added to its score."""

    signals: Sequence[Mapping[str, float]]
    merit: Sequence[float]
    offset: Sequence[float]
    importance: float
    language: str


def fitted(questions: Sequence[Question], prior: Mapping[str, float], penalty: float) -> dict[str, float]:
    """Return the weights under which the chosen option is most often right. `penalty` holds them to the `prior`."""
    names, sizes = list(prior), [len(each.merit) for each in questions]
    rows = np.array([[row.get(name, 0.0) for name in names] for each in questions for row in each.signals])
    merit, offset = (np.concatenate([getattr(each, field) for each in questions]) for field in ("merit", "offset"))
    importance, start = [each.importance for each in questions], np.array(list(prior.values()))
    weights = fitted_arrays(rows, merit, offset, sizes, importance, start, penalty)
    return dict(zip(names, weights.round(2).tolist(), strict=True))


def fitted_arrays(rows, merit, offset, sizes, importance, start, penalty):
    """`fitted`, with a row for each option of all questions. `sizes` and `importance` are by question."""
    firsts, importance = np.cumsum([0, *sizes[:-1]]), np.repeat(np.divide(importance, sum(importance)), sizes)

    def softmax(scores):
        odds = np.exp(scores - np.repeat(np.maximum.reduceat(scores, firsts), sizes))
        return odds / np.repeat(np.add.reduceat(odds, firsts), sizes)

    weights = start
    for _ in range(25):  # Newton's method, with the curvature of the choice alone
        scores = rows @ weights + offset
        chosen = softmax(scores)
        gradient = rows.T @ (importance * (chosen - softmax(scores + merit))) + penalty * (weights - start)
        centred = rows - np.repeat(np.add.reduceat(rows * chosen[:, None], firsts), sizes, axis=0)
        curvature = (centred.T * (importance * chosen)) @ centred + penalty * np.eye(len(start))
        step = np.linalg.solve(curvature, gradient)
        weights = weights - step / max(1, np.abs(step).max() / LONGEST_STEP)
    return weights


def folds(questions: Sequence[Question]) -> list[set[str]]:
    """Share the languages out into folds of about equal importance."""
    totals, found = {}, [set() for _ in range(FOLDS)]
    for each in questions:
        totals[each.language] = totals.get(each.language, 0) + each.importance
    for language in sorted(totals, key=totals.get, reverse=True):
        min(found, key=lambda fold: sum(map(totals.get, fold))).add(language)
    return found


def cross_validated(
    questions: Sequence[Question], prior: Mapping[str, float], penalty: float, measure: Callable
) -> float:
    """Return the mean of `measure(weights, languages)`, a list of figures, for languages that were not fitted on."""
    figures = []
    for fold in folds(questions):
        figures += measure(fitted([each for each in questions if each.language not in fold], prior, penalty), fold)
    return float(np.mean(figures))


def print_ablation(questions: Sequence[Question], prior: Mapping[str, float], penalty: float, measure: Callable):
    """Print by how much the figure on other languages changes without each signal."""
    whole = cross_validated(questions, prior, penalty, measure)
    print(f"On other languages: {whole:.4f}. Without a signal:")
    for name in prior:
        rest = {other: weight for other, weight in prior.items() if other != name}
        print(f"  {name}: {cross_validated(questions, rest, penalty, measure) - whole:+.4f}", flush=True)
