"""The numbers that order narrowings. They are natural logarithms of odds, set on English and German edits only."""

# For each kind of edit, before any evidence.
KIND = {
    "drop-rule": 0.0,
    "drop-alternative": 0.0,
    "drop-optional": 0.0,
    "obligatory": 0.0,
    "once": 0.0,
    "narrower": -1.5,
    "split": -3.0,
    "agreement": 2.0,
    "pass-up": 1.0,
    "value": -1.0,
}
WORD_ENTRY = -2.5  # a word or a value that only bad sentences have is more often just untested
FURTHER_PIECE = -2.0  # for each rule beyond two that a split makes
FURTHER_CUT = -0.7  # for each further place that must change with the first
FURTHER_ALIKE = -0.4  # for each further place from which the same thing goes
MORE_THAN_NEEDED = -0.5  # for narrowing a category to several tested choices, where one less would do
IN_USE = -1.0  # times the logarithm of the good sentences that use a part, and would have to parse in another way
RULE_IN_USE = -0.3  # the same for a whole rule, since a new rule often takes sentences from an old one
SENTENCES = 3.0  # times the logarithm of how many it shuts out
SURPRISE = 1.0  # times the evidence in the good sentences' never using what it removes

# The calibration. See `calibration.choice_signals` for the others.
CONFIDENCE = {
    "base": 0.0,
    "share": 0.6,
    "weight": 0.2,
    "only_by_wildcard": -3.0,  # a wildcard takes nearly anything, so a program prefers a label that needs none
}
