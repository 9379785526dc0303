"""Fit the weights of workbench/meaning/guessing.py, on real logs and on those that fit_meanings.py makes.

The real ones count four times as much as the made ones. Each is also judged by a fit that has not seen its language.
"""

import random
from pathlib import Path

import numpy as np
from common import arguments
from edit_cases import real_cases
from fit_meanings import made_log, richest
from fitting import fitted_arrays
from log_cases import real_logs

import workbench as wb
from workbench.meaning import guessing, triage
from workbench.meaning.examples import examples_in, text_of

PENALTY, FOREIGN_INTENTS, MADE_SHARE = 1e-3, 1 / 6, 0.2


class Exercise:
    """`is_right` has a row for each different failed line, and a column for each label and for none."""

    def __init__(self, language, coverage, answers, importance, encoder):
        self.language, self.importance = language, importance
        lines = {text_of(p.sentence, coverage.parser.grammar): answers[p.sentence.line] for p in coverage.failures}
        self.guesser = guessing.Guesser(examples_in(coverage), list(lines))
        wb.finish(self.guesser.steps(encoder))
        self.is_right = np.array([[label in own for label in self.guesser.labels] + [False] for own in lines.values()])
        self.is_right[:, -1] = ~self.is_right.any(1)

    def arrays(self, weights):
        signals = self.guesser.chances_and_signals({}, weights)[1]
        rows = np.zeros((*self.is_right.shape, len(weights)))
        for at, name in enumerate(weights):
            rows[:, :-1, at] = signals[name]
        size, options = self.is_right.shape
        merit, importance = np.where(self.is_right, 0, -30).ravel(), [self.importance / size] * size
        return rows.reshape(size * options, -1), merit, [options] * size, importance

    def figures(self, weights):
        """The shares of the lines that belong, and of the others, with the right verdict."""
        chances, is_foreign = self.guesser.chances({}, weights), self.is_right[:, -1]
        verdicts = triage.verdicts(chances)
        is_right = self.is_right[np.arange(len(verdicts)), verdicts]
        return round(is_right[~is_foreign].mean(), 2).item(), round(is_right[is_foreign].mean(), 2).item()


def fit(exercises, weights):
    for _ in range(2):  # the signal of the other lines depends on the weights
        rows, merit, sizes, importance = map(np.concatenate, zip(*(e.arrays(weights) for e in exercises), strict=True))
        found = fitted_arrays(rows, merit, 0, sizes, importance, np.zeros(len(weights)), PENALTY)
        weights = dict(zip(weights, found.round(2).tolist(), strict=True))
    return weights


def main():
    given = arguments(__doc__, logs={"type": Path, "required": True}, model={})
    encoder, logs = given.model and wb.load_encoder(given.model), list(real_logs(given.logs))
    real = [Exercise(log.about["language"], log.coverage, log.answers, 1 / len(logs), encoder) for log in logs]
    cases, made = richest(real_cases(given.data, fitted=True), 1), []
    for case in cases:
        coverage, answers = made_log(case, FOREIGN_INTENTS, random.Random(case.name))
        share = MADE_SHARE / (1 - MADE_SHARE) / len(cases)
        made.append(Exercise(case.language, coverage, [{each} for each in answers], share, encoder))
    start = guessing.WITH_ENCODER if encoder else guessing.BY_LETTERS
    print(weights := fit([*real, *made], start))
    for each in real:
        others = fit([other for other in (*real, *made) if other.language != each.language], start)
        print(f"{each.language}: {each.figures(weights)}; fitted without it: {each.figures(others)}")


if __name__ == "__main__":
    main()
