"""Fit the GP of edits: the weights of Family.EDIT in workbench/acquisition/rank/confidence_weights.py.

In a made log, an entry is right for the share of its sentences that get their own intent. In a maintainer's commit, it
is right for the share of the sentences that it gains which the maintainer's edit gains too. Both count equally.
"""

import random

import numpy as np
from common import arguments
from edit_cases import real_cases
from fit_confidence import logistic_regression
from fit_edits import precision
from fit_meanings import FOREIGN_INTENTS, made_log, richest

import workbench as wb
from workbench.acquisition.propose.edits.changes import edits_of
from workbench.acquisition.propose.edits.finding import Finder, select
from workbench.acquisition.rank.calibration import choice_signals
from workbench.evaluation.examples import EditSampler
from workbench.execution.steps import finish

NAMES = ("base", "uses", "weight", "meaning")
LOG_ENTRIES, COMMIT_ENTRIES = 40, 5


def entries(coverage: wb.Coverage, count: int):
    """Yield the first entries, each as its signals, its edits, and the route for each sentence that it takes."""
    finder = Finder(coverage)
    finish(finder.interpret(coverage.failures))
    found = finish(finder.candidates())
    for choice in select(found)[:count]:
        signals, candidate = choice_signals(choice), found[choice.candidate]
        routes = [candidate.repairs[failure] for failure in choice.sentences]
        yield [signals[name][0] for name in NAMES], edits_of(candidate.changes, finder.style.nodes), routes


def main():
    cases, logs, commits = list(real_cases(arguments(__doc__).data, fitted=True)), [], []
    for case in richest(cases, 1):
        for share in FOREIGN_INTENTS:
            coverage, answers = made_log(case, share, random.Random(case.name))
            for signals, _, routes in entries(coverage, LOG_ENTRIES):
                logs.append((signals, np.mean([r.intent == answers[r.failure.parse.sentence.line] for r in routes])))
    for case in cases:
        sampler = EditSampler(case.old)
        for signals, edits, routes in entries(wb.check(case.parser, case.corpus(True)), COMMIT_ENTRIES):
            commits.append((signals, precision(case, sampler, edits, {route.label for route in routes})))
    signals, right = map(np.array, zip(*logs, *commits, strict=True))
    importance = np.repeat([len(right) / len(logs), len(right) / len(commits)], [len(logs), len(commits)]) / 2
    print(dict(zip(NAMES, logistic_regression(signals, right, importance).round(2).tolist(), strict=True)))


if __name__ == "__main__":
    main()
