"""Fit the weights that turn the signals of new rules and words into a GP, on cases such as cases.py makes.

It prints them for workbench/acquisition/rank/confidence_weights.py, and what leaving each signal out costs.
The weights of words are also fitted on the small lexicons that small_lexicons.py makes from the data folder.
"""

import json
from collections import defaultdict
from pathlib import Path

import numpy as np
from common import arguments
from small_lexicons import tuning_cases

import workbench as wb
from workbench.acquisition.automatic import safe_hypotheses
from workbench.acquisition.graphs.proposals import Family
from workbench.acquisition.rank.confidence import is_live, signals
from workbench.acquisition.rank.confidence_weights import CONFIDENCE
from workbench.grammar.edits import apply_edits

MOST = {Family.RULE: 300, Family.NEW_WORD: 6000}  # of one case, by their claim
PENALTY = 0.5
VARIANT_DISCOUNT = 0.7  # a young grammar's rules have so many variants that they would drown the entries


def examples(case):
    """Yield a case's examples. A young grammar gives further ones once its safe words are accepted."""
    answers = json.loads(next(case.glob("*.json")).read_text("utf-8"))
    right = {(lhs, *rhs) for lhs, rhs, *_ in answers["rules"]}
    right |= {
        (tag, word) for word, tags in answers["words"].items() for tag in ([tags] if isinstance(tags, str) else tags)
    }
    grammar, corpus = wb.load_grammar(case / "grammar.cfg"), wb.load_corpus(case / "corpus.txt", tokenized=True)
    ranking = wb.suggest(wb.check(grammar, corpus))
    yield measured(ranking._iteration, right)
    if case.parent.name == "young":
        words = [each.rule for each in safe_hypotheses(ranking) if each.kind == "lexical"]
        later = measured(wb.suggest(wb.check(apply_edits(grammar, words)[0], corpus))._iteration, right)
        yield {Family.RULE: later[Family.RULE]}


def word_examples(case):
    right = {(tag, word) for word, tags in case.tags.items() for tag in tags}
    ranking = wb.suggest(wb.check(case.grammar, case.corpus))
    return {Family.NEW_WORD: measured(ranking._iteration, right)[Family.NEW_WORD]}


def measured(result, right):
    """For each family, return its hypotheses' rules, their signals, whether each is right, and how much it counts."""
    pool = result.pool
    live, found = is_live(pool, result.support), {}
    live = live[np.argsort(-result.support.claim[live], kind="stable")]
    for family, most in MOST.items():
        members = live[pool.family[live] == family][:most]
        rules = [pool.proposal(number).rule for number in members.tolist()]
        is_right = np.array([(rule.lhs, *([rule.word] if rule.word else rule.rhs)) in right for rule in rules], float)
        importance = np.full(len(members), 1 - VARIANT_DISCOUNT * result.sparseness * (family == Family.RULE))
        importance[np.unique(result.leader[members], return_index=True)[1]] = 1
        found[family] = rules, signals(pool, result.support, members), is_right, importance
    return found


def logistic_regression(measures, is_right, importance):
    """Return the weights, by Newton's method."""
    weights = np.zeros(measures.shape[1])
    for _ in range(15):
        p = 1 / (1 + np.exp(-measures @ weights))
        curvature = (measures.T * (importance * p * (1 - p))) @ measures + PENALTY * np.eye(len(weights))
        weights -= np.linalg.solve(curvature, measures.T @ (importance * (p - is_right)) + PENALTY * weights)
    return weights


def fitted(cases, family, names):
    """Each case counts about equally, however many hypotheses it has."""
    own = [case[family] for case in cases if family in case and len(case[family][2])]
    measures = np.concatenate([np.column_stack([each[1][name] for name in names]) for each in own])
    importance = np.concatenate([each[3] * min(1, 500 / len(each[2])) for each in own])
    weights = logistic_regression(measures, np.concatenate([each[2] for each in own]), importance)
    return dict(zip(names, weights.round(2).tolist(), strict=True))


def held_out_loss(cases, family, names):
    """Return the log loss of each kind of grammar under weights that were fitted on the others."""
    total = 0.0
    for kind, own in cases.items():
        weights = fitted([case for other in cases if other != kind for case in cases[other]], family, names)
        for _, measures, is_right, importance in (case[family] for case in own if family in case):
            log_odds = sum(weight * measures[name] for name, weight in weights.items())
            total += importance @ (np.logaddexp(0, log_odds) - is_right * log_odds) * 500 / max(len(is_right), 500)
    return total


def main():
    given, cases = arguments(__doc__, cases={"type": Path, "required": True}), defaultdict(list)
    for case in (case for part in ("tuning", "young") for case in sorted((given.cases / part).iterdir())):
        cases[case.name.split("-")[-2]] += examples(case)
    for kind, case in tuning_cases(given.data):
        cases[kind].append(word_examples(case))
    for family in Family.RULE, Family.NEW_WORD:
        names = list(CONFIDENCE[family])
        print(family.name, fitted([case for own in cases.values() for case in own], family, names))
        print(f"  held-out loss {held_out_loss(cases, family, names):.0f}; without")
        for name in names:
            print(f"  {name}: {held_out_loss(cases, family, [other for other in names if other != name]):.0f}")


if __name__ == "__main__":
    main()
