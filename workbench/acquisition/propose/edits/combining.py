"""Candidates that serve several sentences, by widening one rule for them all."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from workbench.acquisition import constants
from workbench.acquisition.propose.edits.alignment import Failure
from workbench.acquisition.propose.edits.changes import Change, fit_together
from workbench.acquisition.propose.edits.likeness import likeness
from workbench.acquisition.propose.edits.search import Route, keeps_a_word
from workbench.acquisition.propose.edits.style import Style
from workbench.acquisition.propose.edits.weights import EDIT_WEIGHTS, Signals, added, weighed

_MOST_CHANGES = 10  # to one rule. More are hard to review
MOST_RULES = 13  # that one candidate changes
_MARGIN = 1.0  # by which a family's route may score below its sentence's best
_LIKELY = 0.6  # the chance from which a sentence may shape a family
_SURE = 0.8  # the same, for a change that no other sentence asks for
_LIKELY_INTENT, _MANY_INTENTS = 0.4, 10
_LEAST_BUNDLED = -3.0  # the score from which an entry for one sentence joins others in the same rule
_SHORT = 1  # parts. A longer change joins a family only if two sentences need it


class Candidate(NamedTuple):
    """Changes that are offered together, with the best route by which they repair each sentence."""

    changes: tuple[Change, ...]
    signals: Signals
    score: float
    repairs: Mapping[Failure, Route]


class Routes:
    """The routes of all sentences. Those through a proposed template that must be widened are no candidates alone."""

    def __init__(self, style: Style) -> None:
        self._style = style
        self._by_changes = defaultdict[frozenset[Change], dict[Failure, Route]](dict)
        self._by_change = defaultdict[Change, list[frozenset[Change]]](list)
        self._intents = defaultdict[Change, set[str]](set)  # that some skip words come with
        self._own: dict[frozenset[Change], Route] = {}

    def add(self, route: Route, *, is_candidate: bool = True) -> None:
        key = frozenset(route.changes)
        if key not in self._by_changes:
            self._by_change[route.changes[-1]].append(key)
        old = self._by_changes[key].get(route.failure)
        if old is None or (route.chance, route.score) > (old.chance, old.score):
            self._by_changes[key][route.failure] = route
        if not route.changes[1:] and self._is_skip(route.changes[0]) and route.chance >= _LIKELY_INTENT:
            self._intents[route.changes[0]].add(route.intent)
        if is_candidate and (key not in self._own or route.score > self._own[key].score):
            self._own[key] = route

    def candidate(self, changes: Iterable[Change], signals: Signals) -> Candidate:
        changes = tuple(dict.fromkeys(changes))
        held, repairs = frozenset(changes), dict[Failure, Route]()
        for key in (key for change in changes for key in self._by_change.get(change, ()) if key <= held):
            for failure, route in self._by_changes[key].items():
                if failure not in repairs or route.chance > repairs[failure].chance:
                    repairs[failure] = route
        if counts := [len(self._intents[change]) for change in changes if self._is_skip(change)]:
            signals = signals | {"skipped_for_intents": math.log(max(min(counts), 1))}
        asking = {route.intent for route in repairs.values() if route.chance >= _LIKELY_INTENT}
        signals = signals | {"unasked_intents": sum(self._unasked(change, len(asking)) for change in changes)}
        return Candidate(changes, signals, weighed(signals, EDIT_WEIGHTS), repairs)

    def _unasked(self, change: Change, asking: int) -> float:
        """Measure how many times more intents a change reaches than ask for it, unless its words are like the old."""
        style, name = self._style, change.line.rule.lhs
        if name in style.slots or style.is_label(name) or len(style.reach[name]) <= max(asking, 1):
            return 0.0
        new = sorted(style.words_of(change.parts or change.line.side.children if change.kind != "optional" else ()))
        unlike = 1 - likeness(style, new, [style.nodes.of(name)])
        return unlike * math.log(len(style.reach[name]) / max(asking, 1))

    def is_asked_for(self, changes: Iterable[Change]) -> bool:
        return bool(self.candidate(changes, {}).repairs)

    def _is_skip(self, change: Change) -> bool:
        return change.line.rule.lhs == self._style.guide.skip_category

    def _is_allowed(self, change: Change) -> bool:
        """Words that come with one intent, or with two of many, belong in their templates."""
        least = 2 if len(self._style.vocabulary) < _MANY_INTENTS else 3
        return not self._is_skip(change) or len(self._intents[change]) >= least

    def singles(self) -> Iterator[Candidate]:
        """Yield each route as a candidate, unless its sentence can do without one of its changes."""
        for key, route in self._own.items():
            is_least = not any(route.failure in self._by_changes.get(key - {change}, ()) for change in key)
            if is_least and all(map(self._is_allowed, key)):
                yield self.candidate(route.changes, route.signals)

    def families(self, doubt: Callable[[Route], str]) -> Iterator[Candidate]:
        """Yield each rule, or list of words, as widened for one further sentence after another.

        A sentence joins only by one of its best routes, where a change is the better the more sentences it serves.
        One with a `doubt` stays apart, so that a person can take the others without it.
        """
        routes = [route for each in self._by_changes.values() for route in each.values() if route.chance >= _LIKELY]
        routes = [route for route in routes if all(map(self._is_allowed, route.changes)) and not doubt(route)]
        support = Counter(change for change, _ in {(each, route.failure) for route in routes for each in route.changes})
        factor, best = EDIT_WEIGHTS["sentences"], dict[Failure, float]()
        # A new template is no better for the sentences that need it widened.
        served = support - Counter(r.changes[0] for r in routes if r.changes[0].is_whole and r.changes[1:])
        merits = [route.score + factor * math.log(min(served[each] or 1 for each in route.changes)) for route in routes]
        homes = defaultdict[Hashable, list[Route]](list)
        for merit, route in sorted(zip(merits, routes, strict=True), key=lambda pair: -pair[0]):
            own = set(map(self._home, route.changes))
            least = best.setdefault(route.failure, merit) - _MARGIN * (1 + route.changes[0].is_whole)
            if merit >= least and len(own) == 1:
                homes[own.pop()].append(route)
        for own_routes in homes.values():
            if len({route.failure for route in own_routes}) > 1:
                yield from self._grown(own_routes, support)

    def _home(self, change: Change) -> Hashable:
        line = change.line
        return line.rule.lhs if line.old is None and not self._style.is_label(line.rule.lhs) else line

    def _grown(self, ranked: Sequence[Route], support: Counter[Change]) -> Iterator[Candidate]:
        changes, members, repaired = dict[Change, None](), list[Route](), set[Failure]()
        for route in ranked:
            new = [change for change in route.changes if change not in changes]
            is_doubtful = route.chance < _SURE and any(support[change] == 1 for change in new)
            if (
                route.failure in repaired
                or not new
                or is_doubtful
                or (members and not self._can_join(list(changes), new, support))
            ):
                continue
            changes |= dict.fromkeys(new)
            members.append(route)
            candidate = self.candidate(changes, _family_signals(members))
            repaired = set(candidate.repairs)
            if members[1:]:
                yield candidate

    def _can_join(self, old: Sequence[Change], new: Sequence[Change], support: Counter[Change]) -> bool:
        lone = [change for change in new if support[change] == 1]
        if len(old) + len(new) > _MOST_CHANGES or lone[1:] or any(_size(change) > _SHORT for change in lone):
            return False
        if any(map(self._steals_from_wildcard, new)):
            return False
        return fit_together(old, new) and keeps_a_word(self._style, new[0].line, [*old, *new])

    def _steals_from_wildcard(self, change: Change) -> bool:
        """Whether a change only puts an optional part beside a wildcard, which takes those words as it is."""
        if change.path or change.kind not in ("insertion", "optional"):
            return False
        parts = change.line.side.children
        beside = (*parts[max(change.start - 1, 0) : change.start], *parts[change.stop : change.stop + 1])
        return any(part.category in self._style.wildcards for part in beside)

    def bundles(self, entries: Sequence[tuple[Candidate, float]]) -> Iterator[Candidate]:
        """Yield one candidate for the likely entries that change the same rule. Each comes with its score."""
        homes = defaultdict[Hashable, list[tuple[Candidate, float]]](list)
        for entry, score in entries:
            chances, first = [route.chance for route in entry.repairs.values()], entry.changes[0]
            if sum(chances) >= (_LIKELY * len(chances) if chances[1:] else _SURE) and (
                chances[1:] or score >= _LEAST_BUNDLED
            ):
                homes[first.line.old or self._home(first)].append((entry, score))
        for (entry, score), *others in homes.values():
            changes, members = list(entry.changes), [entry]
            for other, _ in others:
                new = [each for each in other.changes if each not in changes]
                if self._can_bundle(changes, new):
                    changes, members = [*changes, *new], [*members, other]
            if members[1:]:
                bundle = self.candidate(changes, entry.signals)
                repairs = {failure: route for each in (bundle, *members) for failure, route in each.repairs.items()}
                # It has to come before its best member, and is as good as its members are on average.
                least = score - constants.SENTENCES * math.log(sum(each.chance for each in repairs.values()))
                mean = sum(each.score for each in members) / len(members)
                yield bundle._replace(score=max(least + 0.01, mean), repairs=repairs)

    def _can_bundle(self, old: Sequence[Change], new: Sequence[Change]) -> bool:
        lines = Counter(change.line for change in (*old, *new))
        is_small = max(lines.values()) <= _MOST_CHANGES and len(lines) <= MOST_RULES
        return (
            is_small and fit_together(old, new) and all(keeps_a_word(self._style, line, [*old, *new]) for line in lines)
        )


def _size(change: Change) -> int:
    return max(len(change.line.side.children if change.is_whole else change.parts), change.stop - change.start)


def _family_signals(members: Sequence[Route]) -> Signals:
    """A family is as good as its routes are on average. It pays for their number, unless it saves new lines."""
    size = (
        1
        if members[0].changes[0].is_whole and members[0].changes[0].line.rule.lhs == members[0].label
        else len(members)
    )
    total = added(*(route.signals for route in members))
    return {name: value / len(members) for name, value in total.items()} | {"family": math.log(size)}
