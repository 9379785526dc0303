"""For each family of hypotheses, the weights that turn its signals into the log odds of its GP.

`confidence.signals` defines those of rules and words. Edits have `calibration.choice_signals`, and their proposer's.
benchmarks/fit_confidence.py fits the weights of rules and new words. The others are set by judgement.
"""

from workbench.acquisition.graphs.proposals import Family

CONFIDENCE = {
    Family.RULE: {"base": -0.21, "claim": 0.99, "first": 0.25, "prior": 0.14}
    | {"sparse_base": 1.51, "sparse_claim": -0.84, "sparse_prior": 0.14}
    | {"sparse_adjoins": -0.78, "sparse_new_edges": -0.89},
    Family.NEW_WORD: {"base": 0.38, "share": 0.54, "guess": 0.45}
    | {"sparse_base": -0.22, "sparse_share": -0.52, "sparse_guess": 0.31}
    | {"sparse_few": -1.14, "sparse_few_guess": -0.3},
    Family.KNOWN_WORD: {"base": -2.8, "share": 0.6, "uses": 1.1, "sparse_base": -2.5},
    Family.EDIT: {"base": 0.4, "uses": 1.4, "weight": 0.2, "changes_tests": -3.0},
    Family.ATTESTED: {"base": 3.0, "gain": 1.0},
    Family.NEW_CATEGORY: {"base": -1.5, "uses": 1.0},
    Family.LAST_RESORT: {"base": -4.0},
}
