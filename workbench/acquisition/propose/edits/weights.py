"""The signals by which meanings and edits are judged, each with its weight. benchmarks/fit_edits.py fits them.

A term's *rarity* runs from 0, if the templates of all intents have it, to 1.
"""

from collections.abc import Mapping

from workbench.acquisition import constants

Signals = dict[str, float]
Weights = Mapping[str, float]

# The log odds of a sentence's meaning, against its not being for this grammar.
MEANING_WEIGHTS = {
    "base": -0.9,
    "matched": 1.02,  # the rarity of the terms that the template matches
    "gaps": -0.57,  # for each gap or wildcard
    "reordered": -0.76,  # the template's parts stand in another order
    "unknown_words": -0.85,  # for each word in a wildcard, and each in a gap that no template has
    "others_words": -1.1,  # the rarity of those that only other intents have
    "lost_parts": -0.71,  # for each obligatory part that the sentence lacks, or has other words for
    "lost_telling": -0.69,  # how few other intents have those, and how many of this one's templates
    "lost_contrast": -0.76,  # for each that is all the difference to a template of another meaning
    "like_lost": 1.96,  # how like them the words in their place are
    "opposite": -0.94,  # for each gap whose words are what another meaning has in that place
    "loose_wildcard": -2.0,  # a part is lacking, and a wildcard may have taken the words for it
    "unlike_lost": -1.5,  # for each word in a part's place that an encoder finds unrelated to it
    "unused_values": -1.5,  # for each slot that words in a gap could fill, and do not
    "new_value": -1.5,  # a slot has a value that its list lacks; twice for another word for one that it has
}

# The same where triage has a guess, whose log odds are one more signal.
GUESS_WEIGHTS = {
    "guess": 0.63,
    **{"base": 1.05, "matched": 0.34, "gaps": -0.12, "reordered": -0.47, "unknown_words": -0.37, "others_words": -0.17},
    **{"lost_parts": -0.57, "lost_telling": -0.32, "lost_contrast": -0.08, "like_lost": 0.7, "opposite": -0.32},
    **{"unlike_lost": -1.0, "loose_wildcard": 0.0, "unused_values": -0.19, "new_value": -0.08},
}

# An edit's log weight among the edits that repair the same sentences.
EDIT_WEIGHTS = {
    # Its kind. A new alternative is the measure of the others.
    "generalisation": 0.31,  # a category or group in place of parts, all of which it matches
    "insertion": -1.07,  # a new optional part
    "optional": -0.29,  # a part made optional
    # Its length, and what it lets in.
    "words": -0.74,  # for each word that it writes
    "new_pairs": -2.34,  # for each pair of words that it lets stand side by side, and that nothing attests
    # How it fits in.
    "seen_neighbours": 0.63,  # for each pair of parts side by side that the grammar has elsewhere
    "beside_unused_option": -0.88,  # an insertion where the sentence skips an optional part
    "in_group": 1.32,  # an alternative joins a group or a list that is there
    "shared_stem": 1.84,  # the share of its letters that it has in common with one of their words
    "synonym": 1.36,  # some other group has it beside one of them
    "unmatched_share": -2.73,  # the share of the sentence's tokens that the template did not match
    "misfit": -0.67,  # by how much the log odds of this alignment are below those of the sentence's best
    "lost_parts": -0.25,  # for each obligatory part that the sentence lacks, or has other words for
    # Several sentences, and several rules.
    "family": -1.46,  # the log of the number of sentences that one rule was widened for in turn
    "unlike_siblings": -0.84,  # by how much the sibling rules that no sentence asks for differ from the first
    "foreign_siblings": -1.12,  # the share of them that belong to an intent for which no sentence asks
    "unasked_copies": -1.51,  # the share of the copies of sibling rules that no sentence asks for
}

# Maintainers' commits cannot show these: they have no slots or skip words, and no sentence that should stay out.
BY_JUDGEMENT = {
    "sentences": constants.SENTENCES,  # the log of the summed chances of the different sentences that it repairs
    "new_line": -1.0,  # a new template, or a changed copy of one
    "needless_line": -4.0,  # one small change to the nearest template would do
    "further_steps": -1.5,  # for each change after the first that one sentence needs
    "unasked_intents": -1.5,  # the log of how many times more intents use a shared rule than ask for its new words
    "other_parts": -0.5,  # for each category or group that it writes. A fit would charge more, and leave out [the]
    "parts_by_wildcard": -1.0,  # the same again in a new template with a wildcard, which only its words keep in bounds
    "siblings": 0.5,  # the same edit is made in other templates, so that like sentences work alike
    "unrelated": -1.5,  # an encoder finds an alternative unrelated to the words that it joins
    "slot_words": -1.0,  # for each word that it writes and a slot could have matched
    "guessed_value": 0.0,  # nothing shows which value new words mean. The meaning's chance pays for that
    "undefined": 4.0,  # a rule for a category that has none yet
    "first_loop": -3.0,  # a part is made repeatable in a grammar that repeats nothing so far
    "loose_wildcard": -4.0,  # as for a meaning
    "free_order": 1.0,  # the template itself in either order, in place of a copy
    "skip_words": -2.0,  # words that are dropped from every sentence
    "skipped_inside": -1.0,  # that stand in the middle of it
    "skipped_for_intents": 2.0,  # the log of the number of intents that they come with
}
EDIT_WEIGHTS |= BY_JUDGEMENT


def weighed(signals: Signals, weights: Weights) -> float:
    """Return the weighted sum of some signals. Raises KeyError for one that has no weight."""
    return sum([weights[name] * value for name, value in signals.items()])


def added(*signals: Signals) -> Signals:
    total: Signals = {}
    for each in signals:
        for name, value in each.items():
            total[name] = total.get(name, 0.0) + value
    return total
