"""Fit EDIT_WEIGHTS of workbench/acquisition/propose/edits/weights.py, on the edits that real maintainers made.

A candidate's precision is the share of the sentences that it gains which the maintainer's edit gains too, and its
recall the reverse. The candidates are found with the present weights. `--cache` keeps those figures for the next run.
"""

import pickle
from pathlib import Path
from typing import NamedTuple

import numpy as np
from common import arguments
from edit_cases import Case, gained, real_cases
from fitting import Question, fitted, print_ablation

import workbench as wb
from workbench.acquisition.propose.edits.changes import edits_of
from workbench.acquisition.propose.edits.finding import Finder, select
from workbench.acquisition.propose.edits.weights import BY_JUDGEMENT, EDIT_WEIGHTS
from workbench.acquisition.rank.covering import Claim, cover
from workbench.acquisition.trials import accepted_with_each
from workbench.evaluation.examples import EditSampler
from workbench.execution.steps import finish

CANDIDATES, SENTENCES = 40, 10  # that are judged for one entry; entries of a case
SAMPLES, UNSEEN, ACCEPTS = 8, 30, 10
PENALTY = 3e-3
TEMPERATURE = 0.05  # a candidate whose F1 is this much lower counts as 1/e as right


class Judged(NamedTuple):
    """`repairs` has the numbers of the corpus's sentences, and `unseen` those of the maintainer's further ones."""

    signals: dict[str, float]
    repairs: frozenset[int]
    precision: float
    unseen: frozenset[int]


class Exercise(NamedTuple):
    language: str
    candidates: list[Judged]
    unseen: int


def exercise(case: Case, known: dict) -> Exercise:
    """Find a case's candidates, and judge those that are not `known` by their edits' text."""
    coverage = wb.check(case.parser, case.corpus(True))
    finder = Finder(coverage)
    finish(finder.interpret(coverage.failures))
    found, numbers = (
        finish(finder.candidates(bundles=False)),
        {failure: at for at, failure in enumerate(finder.meanings)},
    )
    choices = select(found)[:SENTENCES]
    kept = [found[each.candidate] for choice in choices for each in [choice, *choice.variants][:CANDIDATES]]
    edits = [edits_of(each.changes, finder.style.nodes) for each in kept]
    texts, unseen = ["\n".join(map(str, each)) for each in edits], _unseen(case)
    new = {text: [edit.rule for edit in each] for text, each in zip(texts, edits, strict=True) if text not in known}
    recalled, sampler = finish(accepted_with_each("", new, unseen, {})), EditSampler(case.old)
    for text, own, candidate in zip(texts, edits, kept, strict=True):
        if text not in known:
            labels = {route.label for route in candidate.repairs.values()}
            known[text] = precision(case, sampler, own, labels), frozenset(p.sentence.line for p in recalled[text])
    repairs = (frozenset(map(numbers.get, each.repairs)) for each in kept)
    judged = [Judged(each.signals, own, *known[text]) for each, own, text in zip(kept, repairs, texts, strict=True)]
    return Exercise(case.language, judged, len(unseen))


def _unseen(case: Case) -> list[wb.Parse]:
    labelled = ((tokens, min(case.wanted_labels(tokens), default=None)) for tokens in case.unseen[:UNSEEN])
    return [case.parser.parse(wb.Sentence(t, n, gold=label, must_fit=True)) for n, (t, label) in enumerate(labelled)]


def precision(case: Case, sampler: EditSampler, edits, labels) -> float:
    intents, verdicts = case.intents | labels, []
    for edit in edits[:SAMPLES]:
        wanted = map(case.wanted_labels, gained(case.parser, sampler, [edit], max(SAMPLES // len(edits), 3)))
        verdicts += [edit.rule.lhs in each if edit.rule.lhs in intents else bool(each) for each in wanted]
    return float(np.mean(verdicts)) if verdicts else 0.0


def f1(one: float, other: float) -> float:
    return 2 * one * other / (one + other or 1)


def questions(exercise: Exercise) -> list[Question]:
    """Ask of each sentence which candidate is best: by the F1 that the case would reach if all were like it."""
    sentences, found = frozenset().union(*(each.repairs for each in exercise.candidates)), []
    for sentence in sentences:
        own = [each for each in exercise.candidates if sentence in each.repairs]
        shares = [len(each.repairs) / len(sentences) for each in own]
        recalls = [min(len(each.unseen) / exercise.unseen / share, 1) for each, share in zip(own, shares, strict=True)]
        merit = [
            (f1(each.precision, recall) + 0.1 * each.precision) / TEMPERATURE
            for each, recall in zip(own, recalls, strict=True)
        ]
        signals = [each.signals | {"sentences": np.log(len(each.repairs))} for each in own]
        offset = [sum(EDIT_WEIGHTS[name] * row.get(name, 0) for name in BY_JUDGEMENT) for row in signals]
        found.append(Question(signals, merit, offset, 1 / len(sentences), exercise.language))
    return found


def outcome(exercise: Exercise, weights) -> float:
    """Return the F1 of the first entries, as far as the candidates' own figures tell."""
    weights, candidates = {name: EDIT_WEIGHTS[name] for name in BY_JUDGEMENT} | weights, exercise.candidates
    scores = (sum(weights.get(name, 0) * value for name, value in each.signals.items()) for each in candidates)
    claims = {at: Claim(score, dict.fromkeys(candidates[at].repairs, 1.0)) for at, score in enumerate(scores)}
    chosen = [candidates[each.candidate] for each in cover(claims, weights.get("sentences", 0))[:ACCEPTS]]
    recall = len(frozenset().union(*(each.unseen for each in chosen))) / exercise.unseen
    return f1(float(np.mean([each.precision for each in chosen] or [0])), recall)


def main():
    given = arguments(__doc__, ablation={"action": "store_true"}, cache={"type": Path})
    known = pickle.loads(given.cache.read_bytes()) if given.cache and given.cache.exists() else {}
    exercises = [exercise(case, known.setdefault(case.name, {})) for case in real_cases(given.data, fitted=True)]
    if given.cache:
        given.cache.write_bytes(pickle.dumps(known))
    found = [question for each in exercises for question in questions(each)]
    prior = {name: 0.0 for name in EDIT_WEIGHTS if name not in BY_JUDGEMENT}
    print(f"{len(exercises)} cases:", fitted(found, prior, PENALTY))

    def measure(weights, languages):
        return [outcome(each, weights) for each in exercises if each.language in languages]

    if given.ablation:
        print_ablation(found, prior, PENALTY, measure)


if __name__ == "__main__":
    main()
