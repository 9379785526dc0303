"""For each family of hypotheses, the weights that turn its measures into the log odds of its GP.

base: 1, for every hypothesis
share: the log odds of its share of the repair that it is a form of
claim: the log of that share times the sentences that need the repair, plus 1 if it is selected
uses: the log of one more than the number of sentences that need that repair
first: the log of the sum of its LP before any hypothesis was selected
prior: the log of its prior odds
glue: 1 if it only joins something to its mother, or repeats the daughters of an existing rule
new_edges: the share of the word classes at its two ends with which its mother could not begin or end before
headless: 1 if it has none of its mother's heads
guess: the log odds of a word's category by spelling and neighbours alone
gain: the log of the number of sentences that it repairs; one that needs n hypotheses counts as 1/n

Edits have those of `calibration.choice_signals` instead, and their proposer's own.

A measure named young_… is the same times the grammar's youth. benchmarks/fit_confidence.py fits the weights of rules
and new words, and benchmarks/fit_edits.py those of edits. The others are set by judgement.
"""

from workbench.acquisition.graphs.proposals import Family

CONFIDENCE = {
    Family.RULE: {"base": -1.26, "claim": 0.74, "uses": 0.49, "first": 0.47, "prior": 0.13, "glue": 0.48}
    | {"young_base": 3.1, "young_claim": -0.68, "young_uses": -0.39, "young_first": -0.2, "young_prior": 0.23}
    | {"young_glue": -1.42, "young_new_edges": -0.98, "young_headless": -0.35},
    Family.NEW_WORD: {"base": 0.38, "share": 0.7, "guess": 0.31}
    | {"young_base": -0.35, "young_share": -0.68, "young_guess": 0.46},
    Family.KNOWN_WORD: {"base": -2.8, "share": 0.6, "uses": 1.1, "young_base": -2.5},
    Family.EDIT: {"base": 1.5, "uses": 0.5, "weight": 0.31},
    Family.ATTESTED: {"base": 3.0, "gain": 1.0},
    Family.LAST_RESORT: {"base": -4.0},
}
