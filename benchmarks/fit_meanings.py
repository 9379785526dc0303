"""Fit MEANING_WEIGHTS and GUESS_WEIGHTS of workbench/acquisition/propose/edits/weights.py.

The former are fitted on logs that are made from real grammars, and the latter on those and the real `--logs` alike.

A log is a grammar's test sentences without their labels. The grammar loses up to a third of its intents, whose
sentences are then foreign, and some of its templates and their parts, so that sentences which belong fail too.
"""

import itertools
import random
from collections import defaultdict
from pathlib import Path

import numpy as np
from common import arguments
from edit_cases import Case, real_cases
from fitting import Question, fitted, print_ablation
from log_cases import real_logs

import workbench as wb
from workbench.acquisition.propose.edits.belonging import fit, guess_signals, weigh_meanings
from workbench.acquisition.propose.edits.finding import Finder
from workbench.acquisition.propose.edits.weights import GUESS_WEIGHTS, MEANING_WEIGHTS
from workbench.execution.steps import finish
from workbench.grammar.rules import Group, Repeat

FOREIGN_INTENTS, LOST_TEMPLATES, LOST_PARTS = (0, 1 / 6, 1 / 3), 0.3, 0.12
GRAMMARS, LINES = 2, 250  # of a language, those with most intents; of a log
LEAST_INTENTS = 6
PENALTY = 1e-3
BY_JUDGEMENT = ("unused_values", "new_value", "loose_wildcard", "unlike_lost")  # they need slots, or an encoder


def thinned(side, chance):
    """Take some alternatives and optional parts out of a right side, and make some obligatory."""
    parts = []
    for part in side:
        if isinstance(part, Repeat) and side[1:] and chance.random() < LOST_PARTS:
            parts += [part.body] * (chance.random() < 0.4 or not parts)
        elif isinstance(part, Repeat):
            parts.append(Repeat(thinned((part.body,), chance)[0], part.operator))
        elif isinstance(part, Group):
            kept = [each for each in part.alternatives if chance.random() > LOST_PARTS] or part.alternatives[:1]
            parts.append(Group(tuple(thinned(each, chance) for each in kept)))
        else:
            parts.append(part)
    return tuple(parts)


def made_log(case: Case, share: float, chance: random.Random):
    """Return a log's coverage, and each line's intent or None."""
    grammar, intents = case.revised, sorted(case.intents)
    foreign, rules = set(chance.sample(intents, round(share * len(intents)))), []
    for name in (name for name in grammar.categories if name not in foreign):
        own = [rule for rule in grammar.rules_for(name) if foreign.isdisjoint(rule.categories)]
        loss = LOST_TEMPLATES if name in intents else LOST_PARTS * (name != grammar.start and len(own) < 12)
        kept = [rule for rule in own if chance.random() >= loss] or own[:1]
        rules += [wb.Rule(name, thinned(rule.rhs, chance)) for rule in kept]
    by_intent = defaultdict(list)
    for sentence in case.sentences:
        by_intent[sentence.label].append(sentence)
    lines = [each for own in by_intent.values() for each in chance.sample(own, min(len(own), LINES // len(intents)))]
    corpus = wb.Corpus(tuple(wb.Sentence(each.tokens, line) for line, each in enumerate(lines)))
    return wb.check(grammar.with_rules(rules), corpus), [None if s.label in foreign else s.label for s in lines]


def questions(coverage, answers, language: str) -> tuple[list[Question], list[Question]]:
    """Ask of each failed line its intent, by the alignments alone and with the guess. The last option is none."""
    finder, alone, guessed = Finder(coverage), [], []
    finish(finder.interpret(coverage.failures))
    parsed = len({parse.tokens for parse in coverage if parse.is_accepted})
    log_odds, importance = weigh_meanings(finder.meanings, {}, parsed)[1], 1 / max(len(finder.meanings), 30)
    for failure, meanings in finder.meanings.items():
        best = {each.intent: each.signals | {"base": 1} for each in sorted(meanings, key=fit)}
        truth = answers[failure.parse.sentence.line]
        merit = [0 if intent in truth else -30 for intent in best] + [0 if truth.isdisjoint(best) else -30]
        alone.append(Question([*best.values(), {}], merit, [log_odds] * len(best) + [0], importance, language))
        if guess := finder.guesses.get(failure):
            signals = guess_signals(meanings, guess)
            guessed.append(Question([*map(signals.get, best), {}], merit, [0] * len(merit), importance, language))
    return alone, guessed


def log_likelihoods(found: list[Question], weights, languages) -> list[float]:
    figures = []
    for each in (each for each in found if each.language in languages):
        scores = [sum(weights.get(name, 0) * value for name, value in row.items()) for row in each.signals]
        scores = np.add(scores, each.offset)
        figures.append(np.logaddexp.reduce(scores + each.merit) - np.logaddexp.reduce(scores))
    return figures


def richest(cases, count: int) -> list[Case]:
    """Choose some grammars of each language: those with most intents."""
    by_language = defaultdict(dict)
    for case in cases:
        if len(case.intents) >= LEAST_INTENTS:
            by_language[case.language][len(case.intents)] = case
    return [own[size] for own in by_language.values() for size in sorted(own)[-count:]]


def main():
    given = arguments(__doc__, ablation={"action": "store_true"}, logs={"type": Path, "required": True})
    cases, found, guessed = richest(real_cases(given.data, fitted=True), GRAMMARS), [], []
    for case, share in itertools.product(cases, FOREIGN_INTENTS):
        coverage, answers = made_log(case, share, random.Random(f"{case.name} {share}"))
        own = questions(coverage, [{each} for each in answers], case.language)
        found, guessed = found + own[0], guessed + own[1]
    logs = list(real_logs(given.logs))
    real = [each for log in logs for each in questions(log.coverage, log.answers, log.about["language"])[1]]
    factor = len(cases) * len(FOREIGN_INTENTS) / len(logs)
    guessed += [each._replace(importance=each.importance * factor) for each in real]
    print("With a guess:", fitted(guessed, {name: 0.0 for name in GUESS_WEIGHTS if name != "unlike_lost"}, 3 * PENALTY))
    prior = {name: 0.0 for name in MEANING_WEIGHTS if name not in BY_JUDGEMENT}
    print(f"{len(found)} lines in {len({case.language for case in cases})} languages:", fitted(found, prior, PENALTY))
    if given.ablation:
        print_ablation(found, prior, PENALTY, lambda weights, languages: log_likelihoods(found, weights, languages))


if __name__ == "__main__":
    main()
