"""The chance of each of a sentence's meanings, beside the explanation "not for this grammar".

A meaning is likely where its template has the sentence's telling words, and lacks none of its own. A wildcard matches
nothing in that sense, so a template that is only one loses by itself.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from workbench.acquisition.propose.edits.alignment import Failure
from workbench.acquisition.propose.edits.meanings import Meaning
from workbench.acquisition.propose.edits.weights import Signals, Weights, weighed
from workbench.parsing.parser import Parse

_ROUNDS = 3  # of estimating the share that belongs, and each word's company
_PRESUMED = 9  # sentences that belong, which a corpus is credited with beside one that does not
_IS_A_VALUE = 0.5  # the chance that strange words in a value's place mean any of its list's
_Belief = Mapping[str | None, float]  # the chance of each intent. None stands for no intent


class Belonging(NamedTuple):
    """`foreign` has each sentence's chance of not being for this grammar, and `log_odds` the corpus's part in that."""

    foreign: dict[Failure, float]
    log_odds: float


def weigh_meanings(found: Mapping[Failure, Sequence[Meaning]], parsed: Iterable[Parse], weights: Weights) -> Belonging:
    """Give each meaning its chance.

    The odds of belonging are estimated among the sentences that parse or nearly do. Talk of other things, however
    much, says nothing about those.
    """
    known = {parse.tokens: {parse.labels[0]: 1.0} if parse.labels else {} for parse in parsed}
    beliefs: dict[Failure, _Belief] = {}
    log_odds = 0.0
    for number in range(_ROUNDS):
        if number:
            log_odds = _log_odds([belief.get(None, 0.0) for belief in beliefs.values()], log_odds, len(known))
        company = _Company([*known.items(), *((failure.tokens, belief) for failure, belief in beliefs.items())])
        for failure, meanings in found.items():
            for meaning in meanings:
                meaning.signals |= company.signals(failure.tokens, meaning, beliefs.get(failure, {}))
            beliefs[failure] = _share_out(failure, meanings, weights, log_odds)
    return Belonging({failure: belief.get(None, 0.0) for failure, belief in beliefs.items()}, log_odds)


def _log_odds(foreign: Sequence[float], before: float, parsed: int) -> float:
    """A sentence counts by its nearness: its chance of belonging at even odds."""
    nearness = [(1 - chance) / (1 - chance + chance * math.exp(before)) for chance in foreign]
    others = sum(near * chance for near, chance in zip(nearness, foreign, strict=True))
    return math.log((sum(nearness) - others + parsed + _PRESUMED) / (others + 1))


def _share_out(failure: Failure, meanings: Sequence[Meaning], weights: Weights, log_odds: float) -> _Belief:
    """Set the chances of a sentence's meanings, and return those of its intents."""
    by_intent = defaultdict[str, dict[Hashable, float]](dict)
    for meaning in meanings:
        odds, own = math.exp(weighed(meaning.signals, weights) + log_odds), by_intent[meaning.intent]
        own[meaning.key] = max(odds, own.get(meaning.key, 0.0))
    best: dict[str | None, float] = {intent: max(own.values()) for intent, own in by_intent.items()}
    is_sure = failure.parse.sentence.must_fit or any(meaning.alignment is None for meaning in meanings)
    best |= {} if is_sure and meanings else {None: math.exp(-weights["base"])}
    total = sum(best.values())
    for meaning in meanings:
        own = by_intent[meaning.intent]
        within = 1.0 if failure.demands.knows_slots else own[meaning.key] / sum(own.values())
        meaning.chance = best[meaning.intent] / total * within * (_IS_A_VALUE if meaning.is_guess else 1)
    return {intent: odds / total for intent, odds in best.items()}


class _Company:
    """How the sentences with each word are shared out among the intents."""

    def __init__(self, sentences: Sequence[tuple[Sequence[str], Mapping[str, float] | _Belief]]) -> None:
        self._size, self._counts = len(sentences), Counter[str]()
        self._all, self._by_word = defaultdict[str | None, float](float), defaultdict[object, float](float)
        for tokens, belief in sentences:
            self._counts.update(words := set(tokens))
            for intent, share in belief.items():
                self._all[intent] += share
                for word in words if share > 1e-2 else ():
                    self._by_word[word, intent] += share

    def signals(self, tokens: Sequence[str], meaning: Meaning, own: _Belief) -> Signals:
        """Measure how the other sentences with a meaning's unmatched words lean to its intent.

        Each word is credited with one more sentence, which is shared out as all are.
        """
        words, intent = {tokens[at] for at in meaning.unmatched} if own else set(), meaning.intent
        usual, total = (self._all[intent] + 0.5) / (self._size + 1), 0.0
        for word in words:
            others = max(self._by_word.get((word, intent), 0.0) - own.get(intent, 0.0), 0.0)
            total += math.log((others / usual + 1) / self._counts[word])
        return {"company": total / math.sqrt(len(words) or 1)}
