"""The chance of each of a sentence's meanings, beside the explanation "not for this grammar".

A meaning is likely where its template has the sentence's telling words, and lacks none of its own. A wildcard matches
nothing in that sense, so a template that is only one loses by itself. Where the grammar has labels, triage has a say.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence

from workbench.acquisition.propose.edits.alignment import Failure
from workbench.acquisition.propose.edits.meanings import Meaning
from workbench.acquisition.propose.edits.weights import GUESS_WEIGHTS, MEANING_WEIGHTS, Signals, weighed

Guess = Mapping[str | None, float]  # the chance of each intent. None stands for no intent

LEAST_GUESS = 0.01  # among many sentences, the chance of an intent from which one is aligned with its templates
_ROUNDS = 3  # of estimating the share that belongs
_PRESUMED = 9  # sentences that belong, which a corpus is credited with beside one that does not
_IS_A_VALUE = 0.5  # the chance that strange words in a value's place mean any of its list's
_LEAST_CHANCE = 1e-3


def weigh_meanings(
    found: Mapping[Failure, Sequence[Meaning]], guesses: Mapping[Failure, Guess], parsed: int
) -> tuple[dict[Failure, float], float]:
    """Give each meaning its chance. Returns each sentence's chance of having none, and the corpus's log odds.

    Those are estimated among the sentences that parse or nearly do. Talk of other things says nothing about them.
    """
    foreign, log_odds = dict[Failure, float](), 0.0
    is_told = guesses or all(failure.parse.sentence.must_fit for failure in found)  # the odds then change no chance
    for number in range(1 if is_told else _ROUNDS):
        if number:
            log_odds = _log_odds(list(foreign.values()), log_odds, parsed)
        foreign = {each: _share_out(each, own, guesses.get(each), log_odds) for each, own in found.items()}
    return foreign, log_odds


def _log_odds(foreign: Sequence[float], before: float, parsed: int) -> float:
    """A sentence counts by its nearness: its chance of belonging at even odds."""
    nearness = [(1 - chance) / (1 - chance + chance * math.exp(before)) for chance in foreign]
    others = sum(near * chance for near, chance in zip(nearness, foreign, strict=True))
    return math.log((sum(nearness) - others + parsed + _PRESUMED) / (others + 1))


def guess_signals(meanings: Sequence[Meaning], guess: Guess) -> dict[str, Signals]:
    """Return the signals of each intent that has a meaning, for `GUESS_WEIGHTS`."""
    best = {each.intent: each.signals for each in sorted(meanings, key=fit)}
    rest = max(1 - sum(guess.get(intent, 0.0) for intent in best), _LEAST_CHANCE)
    odds = {intent: max(guess.get(intent, 0.0), _LEAST_CHANCE) / rest for intent in best}
    return {intent: own | {"base": 1, "guess": math.log(odds[intent])} for intent, own in best.items()}


def fit(meaning: Meaning) -> float:
    return weighed(meaning.signals, MEANING_WEIGHTS) + MEANING_WEIGHTS["base"]


def _share_out(failure: Failure, meanings: Sequence[Meaning], guess: Guess | None, log_odds: float) -> float:
    """Set the chances of a sentence's meanings, and return that of its being for no intent."""
    by_intent = defaultdict[str, dict[Hashable, float]](dict)
    for meaning in meanings:
        own = by_intent[meaning.intent]
        own[meaning.key] = max(math.exp(fit(meaning) + log_odds), own.get(meaning.key, 0.0))
    best = {intent: max(own.values()) for intent, own in by_intent.items()}
    if guess:
        best = {name: math.exp(weighed(each, GUESS_WEIGHTS)) for name, each in guess_signals(meanings, guess).items()}
    is_sure = failure.parse.sentence.must_fit or any(meaning.alignment is None for meaning in meanings)
    total = sum(best.values()) + (none := not (is_sure and meanings))
    for meaning in meanings:
        own = by_intent[meaning.intent]
        within = 1.0 if failure.parse.sentence.slots is not None else own[meaning.key] / sum(own.values())
        meaning.chance = best[meaning.intent] / total * within * (_IS_A_VALUE if meaning.is_guess else 1)
    return none / total
