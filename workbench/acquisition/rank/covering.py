"""The selection: a greedy cover of sentences by candidates, for repairs and narrowings alike."""

import heapq
import math
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from workbench.execution.steps import Progress, Steps, finish

C = TypeVar("C", bound=Hashable)  # a candidate
S = TypeVar("S", bound=Hashable)  # a sentence


class Claim(NamedTuple, Generic[S]):
    """A candidate's log weight, and by sentence the chance that the sentence means what the candidate gives it."""

    log_weight: float
    chances: Mapping[S, float]


@dataclass
class Choice(Generic[C, S]):
    """A candidate with the sentences that it takes, and its score on those.

    Its `variants`, best first, are the candidates that it left without a sentence, each with what it would have taken.
    """

    candidate: C
    score: float
    sentences: dict[S, float]
    variants: "list[Choice[C, S]]" = field(default_factory=list)


def cover(
    claims: Mapping[C, Claim[S]], factor: float, check: Callable[[C], Collection[S]] | None = None
) -> list[Choice[C, S]]:
    """Choose the best candidate, give it its sentences, and go on with the sentences that are left.

    A score is log weight + `factor` * log(sum of the chances of the sentences left). Of equals, the first wins.
    `check` is asked once about each candidate that is about to be chosen, and returns the sentences that it really
    has: none drops it. Variants are not checked. A candidate whose chances are all 0 is left out.

    >>> claims = {"a": Claim(0.0, {1: 1.0}), "b": Claim(-1.0, {1: 1.0, 2: 1.0}), "c": Claim(-9.0, {3: 1.0})}
    >>> [(each.candidate, [variant.candidate for variant in each.variants]) for each in cover(claims, 2.0)]
    [('b', ['a']), ('c', [])]
    """
    return finish(cover_steps(claims, factor, check))


def cover_steps(
    claims: Mapping[C, Claim[S]], factor: float, check: Callable[[C], Collection[S]] | None = None
) -> Steps[list[Choice[C, S]]]:
    """`cover`, as steps."""
    left = {each: Claim(weight, {s: p for s, p in chances.items() if p}) for each, (weight, chances) in claims.items()}
    chosen = []
    for choice in _choices(left, factor, check):
        chosen.append(choice)
        yield Progress("Choosing entries")
    taker = {sentence: number for number, choice in enumerate(chosen) for sentence in choice.sentences}
    for candidate, (log_weight, chances) in left.items():
        if chances:
            last = max(map(taker.__getitem__, chances))
            own = {sentence: chance for sentence, chance in chances.items() if taker[sentence] == last}
            chosen[last].variants.append(Choice(candidate, score(log_weight, own, factor), own))
    for choice in chosen:
        choice.variants.sort(key=lambda variant: -variant.score)
    return chosen


def _choices(
    left: dict[C, Claim[S]], factor: float, check: Callable[[C], Collection[S]] | None
) -> Iterator[Choice[C, S]]:
    """Yield the chosen candidates, and take each out of `left`."""
    agenda = [(-score(*claim, factor), place, each) for place, (each, claim) in enumerate(left.items()) if claim[1]]
    heapq.heapify(agenda)
    taken, checked = set[S](), set[C]()
    while agenda:  # scores only fall, so one is brought up to date when it comes to the top
        cost, place, best = heapq.heappop(agenda)
        log_weight, chances = left[best]
        if not (own := {sentence: chance for sentence, chance in chances.items() if sentence not in taken}):
            continue
        if (now := score(log_weight, own, factor)) < -cost:
            heapq.heappush(agenda, (-now, place, best))
        elif check and best not in checked:
            checked.add(best)
            real = set(check(best))
            left[best] = Claim(log_weight, {sentence: chances[sentence] for sentence in chances if sentence in real})
            heapq.heappush(agenda, (cost, place, best))
        else:
            taken.update(own)
            del left[best]
            yield Choice(best, now, own)


def score(log_weight: float, chances: Mapping[S, float], factor: float) -> float:
    """Return what the selection goes by."""
    return log_weight + factor * math.log(sum(chances.values()))
