"""From candidates to groups of checked repairs: each group's first is its entry, and the others are its variants."""

import heapq
import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, field, replace
from functools import cached_property

from workbench.acquisition.identity import Key, keys_for
from workbench.acquisition.narrowing import weights
from workbench.acquisition.narrowing.analyses import Analysis
from workbench.acquisition.narrowing.candidates import Candidate, Proposer
from workbench.acquisition.narrowing.trials import Judge, Trial, WrongMatch
from workbench.acquisition.rank.calibration import choice_gp
from workbench.acquisition.rank.covering import Choice, Claim, cover_steps, score
from workbench.execution.pauses import with_pauses
from workbench.execution.steps import Progress, Steps
from workbench.grammar.edits import Edit
from workbench.grammar.rules import Word

_TREES_TO_PROPOSE_FROM = 8  # of one sentence
_MOST_PROPOSED = 150  # candidates against one sentence
_MOST_JOINED = 8  # candidates, against a sentence that parses in several ways
_STARTS = 3  # of such a joining
_MOST_VARIANTS = 4
_MOST_TRIED = 40  # candidates for one entry and its variants
_WORTH_A_VARIANT = 5.0  # the most that its score may fall short of its entry's


@dataclass(eq=False)
class Checked:
    """A candidate that loses no good sentence, with its `edits` as they would be written, and their `trial`.

    `effects` are what the edits do to the rules that were read: more, where one text stands behind several.
    """

    candidate: Candidate
    edits: tuple[Edit, ...]
    effects: tuple[Edit, ...]
    trial: Trial
    matches: list[WrongMatch] = field(default_factory=list)
    gp: float = 0.0
    gain: int = 0  # the wrong matches that it was chosen for: those that no repair before it has
    share: float | None = None  # of the derivations, if it rests on no evidence
    is_exact: bool = False
    max_length: int | None = None  # of those derivations
    drawn: list[list[Word]] = field(default_factory=list)  # a few of them

    def is_among(self, keys: Set[Key]) -> bool:
        return not keys_for(self.edits).isdisjoint(keys)

    def signals(self) -> dict[str, float]:
        return {"only_by_wildcard": all(each.needs_wildcard for each in self.matches)}


class Checker:
    """Makes repairs of the candidates that are safe, and can be written."""

    def __init__(self, judge: Judge, can_write: Callable[[Sequence[Edit]], bool]) -> None:
        self.judge, self._can_write = judge, can_write
        self._trials: dict[object, Trial] = {}
        self._repairs: dict[object, Checked | None] = {}

    def trial(self, candidate: Candidate) -> Trial:
        if candidate.cuts not in self._trials:
            is_inlining = any(cut.swap or any(choice.via for choice in cut.forbidden) for cut in candidate.cuts)
            replaced = self.judge.witnesses.cutter.rules_after(candidate.cuts)
            self._trials[candidate.cuts] = Trial(self.judge, replaced, is_inlining)
        return self._trials[candidate.cuts]

    def repair(self, candidate: Candidate) -> Checked | None:
        if candidate.cuts not in self._repairs:
            self._repairs[candidate.cuts] = self._checked(candidate)
        return self._repairs[candidate.cuts]

    def are_safe_together(self, repairs: Sequence[Checked]) -> bool:
        """Two repairs can each take one of a good sentence's two trees."""
        return self.repair(together([each.candidate for each in repairs], 0.0)) is not None

    def _checked(self, candidate: Candidate) -> Checked | None:
        trial, witnesses = self.trial(candidate), self.judge.witnesses
        if not (edits := tuple(self._edits(trial))) or self._empties_a_category(trial) or not trial.is_safe():
            return None
        if not (written := witnesses.guide.narrowed(edits)) or not self._can_write(written.edits):
            return None
        if written.effects != edits:
            trial = trial.with_effects(written.effects)
            if not trial.is_safe():
                return None
        return Checked(candidate, written.edits, written.effects, trial)

    def _edits(self, trial: Trial) -> Iterator[Edit]:
        grammar = self.judge.grammar
        for number, pieces in trial.replaced.items():
            old = grammar.rules[number]
            if old not in pieces:
                new = [each for each in pieces if each not in grammar.rules_for(old.lhs)]
                yield Edit(old, new[0] if new else None)
                yield from (Edit.add(each, beside=new[0]) for each in new[1:])

    def _empties_a_category(self, trial: Trial) -> bool:
        """The rules that name such a category would be left with an undefined one."""
        rules, numbers_for = self.judge.grammar.rules, self.judge.witnesses.cutter.numbers_for
        gone = {number for number, pieces in trial.replaced.items() if not pieces}
        return any(gone.issuperset(numbers_for[rules[number].lhs]) for number in gone)


class Planner:
    """Chooses repairs until each wrong match that can be shut out is, the best supported first."""

    def __init__(self, checker: Checker, proposer: Proposer, matches: Sequence[WrongMatch]) -> None:
        self._checker, self._proposer, self._matches = checker, proposer, matches
        self._shut: dict[Candidate, list[WrongMatch]] = {}

    @cached_property
    def _users(self) -> dict[int, dict[WrongMatch, None]]:
        users: dict[int, dict[WrongMatch, None]] = {}
        for match in self._matches:
            for node in (node for analysis in match.trees.analyses for node in analysis.nodes):
                users.setdefault(self._checker.judge.witnesses.number(node), {})[match] = None
        return users

    def steps(self, rejected: Set[Key]) -> Steps[list[list[Checked]]]:
        for done, match in enumerate(self._matches):
            yield Progress("Looking for narrowings", done, len(self._matches))
            self._propose(match)
        self._checker.judge.renew_budget()
        self._propose_alike()
        barred: set[Key] = set()
        while True:  # only an entry is barred, so that a rejected variant can still be a part of one
            groups = yield from self._groups(barred)
            if not (unwanted := {frozenset(group[0].edits) for group in groups if group[0].is_among(rejected)}):
                return [[each for each in group if not each.is_among(rejected)] for group in groups]
            barred |= unwanted

    def _groups(self, barred: set[Key]) -> Steps[list[list[Checked]]]:
        def check(candidate: Candidate) -> list[WrongMatch]:
            repair = self._repair(candidate)
            return repair.matches if repair and not repair.is_among(barred) else []

        claims = {each: Claim(each.log_odds, _votes(shut)) for each, shut in self._shut.items()}
        choices, groups = (yield from cover_steps(claims, weights.SENTENCES, check)), []
        for done, choice in enumerate(choices):
            yield Progress("Checking narrowings", done, len(choices))
            groups.append(self._calibrated(choice, barred))
        return sorted(self._bundled(groups, barred), key=lambda group: -(group[0].gp ** 2) * group[0].gain)

    def _propose_alike(self) -> None:
        """Join the candidates that take one thing out of different places, since it was likely put in at one time."""
        alike: dict[object, list[Candidate]] = {}
        for candidate in (each for each, shut in self._shut.items() if shut and len(each.cuts) == 1):
            if (key := self._by_text(candidate)) and self._proposer.is_in_tested_part(candidate):
                alike.setdefault(key, []).append(candidate)
        for same in (each for each in alike.values() if each[1:]):
            if (needed := self._needed([each for each in same if self._checker.repair(each)]))[1:]:
                self._note(together(needed, weights.FURTHER_ALIKE))

    def _needed(self, candidates: list[Candidate]) -> list[Candidate]:
        """Leave out each candidate whose wrong matches the ones before it have all."""
        needed, seen = [], set[WrongMatch]()
        for candidate in sorted(candidates, key=lambda each: -len(self._shut[each])):
            needed += [] if seen.issuperset(self._shut[candidate]) else [candidate]
            seen.update(self._shut[candidate])
        return needed

    def _propose(self, match: WrongMatch) -> None:
        analyses = match.trees.analyses[:_TREES_TO_PROPOSE_FROM]
        found = {each.cuts: each for analysis in analyses for each in self._proposer.against(analysis)}
        found = {each.cuts: each for each in heapq.nlargest(_MOST_PROPOSED, found.values(), key=_promise)}
        for candidate in with_pauses(found.values()):
            self._note(candidate)
        if match.trees.analyses[1:]:
            partial = [c for c in found.values() if match not in self._shut[c] or not match.trees.are_all]
            safe = filter(self._checker.repair, self._by_merit(partial, match.trees.analyses))
            for first in itertools.islice(safe, _STARTS):
                if joined := self._joined(match, first, partial):
                    self._note(joined)

    def _note(self, candidate: Candidate) -> None:
        """Find the wrong matches of which no listed tree is certain to survive a candidate."""
        if candidate not in self._shut:
            trial = self._checker.trial(candidate)
            users = dict.fromkeys(each for number in sorted(trial.affected) for each in self._users.get(number, ()))
            self._shut[candidate] = [each for each in users if not any(map(trial.keeps, each.trees.analyses))]

    def _joined(self, match: WrongMatch, first: Candidate, others: list[Candidate]) -> Candidate | None:
        """Add to a candidate that takes only some of a sentence's trees, until none is left."""
        trial, chosen = self._checker.trial, [first]
        while alive := self._alive(match, chosen):
            others = list(dict.fromkeys([*others, *self._proposer.against(alive[0])]))
            changed = {cut.rule for each in chosen for cut in each.cuts if cut.features}
            free = (each for each in others if changed.isdisjoint(cut.rule for cut in each.cuts))
            ranked = self._by_merit(free, alive, self._by_text(first))
            best = next((each for each in ranked if self._checker.repair(together([*chosen, each], 0.0))), None)
            if best is None or len(chosen) == _MOST_JOINED:
                return None
            chosen.append(best)
        for candidate in chosen[:]:  # a later one may have made it needless
            rest = [trial(each) for each in chosen if each is not candidate]
            if not any(all(each.keeps(tree) for each in rest) for tree in match.trees.analyses):
                chosen.remove(candidate)
        are_alike = _only(map(self._by_text, chosen))
        return together(chosen, weights.FURTHER_ALIKE if are_alike else weights.FURTHER_CUT) if chosen[1:] else None

    def _alive(self, match: WrongMatch, chosen: list[Candidate]) -> list[Analysis]:
        """List a wrong match's trees that some candidates leave. One beyond those that were listed joins them."""
        analyses, are_all = match.trees
        alive = [tree for tree in analyses if all(self._checker.trial(each).keeps(tree) for each in chosen)]
        if not alive and not are_all and (tree := self._checker.trial(together(chosen, 0.0)).survivor(match)):
            analyses.append(tree)
            return [tree]
        return alive

    def _by_merit(
        self, candidates: Iterable[Candidate], trees: list[Analysis], model: object = None
    ) -> list[Candidate]:
        """Sort the candidates that take any of some trees. Those with the text of a `model` come first."""
        taken = {each: sum(not self._checker.trial(each).keeps(tree) for tree in trees) for each in candidates}

        def merit(each: Candidate) -> tuple[bool, float]:
            return bool(model) and self._by_text(each) == model, each.log_odds + math.log(taken[each])

        return sorted(filter(taken.get, taken), key=merit, reverse=True)[:_MOST_TRIED]

    def _repair(self, candidate: Candidate) -> Checked | None:
        """Check a candidate, and keep only the wrong matches that it really shuts out."""
        repair = self._checker.repair(candidate)
        self._shut[candidate] = list(filter(repair.trial.shuts_out, self._shut[candidate])) if repair else []
        return repair and replace(repair, candidate=candidate, matches=self._shut[candidate])

    def _calibrated(self, choice: Choice[Candidate, WrongMatch], barred: set[Key]) -> list[Checked]:
        """Return a chosen candidate and the best of its variants that pass the check, each with its GP."""
        repairs: dict[Candidate, Checked] = {}
        members: list[Choice[Candidate, WrongMatch]] = []
        for member in [choice, *choice.variants[:_MOST_TRIED]]:
            if len(members) > _MOST_VARIANTS or member.score < choice.score - _WORTH_A_VARIANT:
                break
            repair = self._repair(candidate := member.candidate)
            if not repair or repair.is_among(barred) or any(repair.edits == each.edits for each in repairs.values()):
                continue
            if own := _votes([each for each in repair.matches if each in choice.sentences]):
                repairs[candidate] = replace(repair, gain=len(own))
                members.append(Choice(candidate, score(candidate.log_odds, own, weights.SENTENCES), own))
        choice = replace(choice, variants=sorted(members[1:], key=lambda each: -each.score))
        gp = choice_gp(choice, weights.CONFIDENCE, lambda each: repairs[each].signals())
        return [replace(repairs[candidate], gp=gp[candidate]) for candidate in gp]

    def _bundled(self, groups: list[list[Checked]], barred: set[Key]) -> list[list[Checked]]:
        """Make one entry of those that take the same thing out of several places, or several out of one."""
        for key_of in self._by_text, self._by_place:
            alike: dict[object, list[list[Checked]]] = {}
            for group in groups:
                alike.setdefault(key_of(group[0].candidate) or id(group), []).append(group)
            groups = [group for each in alike.values() for group in self._bundle(each, barred)]
        return groups

    def _bundle(self, groups: list[list[Checked]], barred: set[Key]) -> list[list[Checked]]:
        entries = [group[0] for group in groups]
        if not entries[1:]:
            return groups
        self._note(candidate := together([each.candidate for each in entries], 0.0))
        repair = self._repair(candidate)
        if (
            not repair
            or repair.is_among(barred)
            or not all(set(each.matches).issubset(repair.matches) for each in entries)
        ):
            return groups
        repair.gp, repair.gain = sum(each.gp for each in entries) / len(entries), sum(each.gain for each in entries)
        return [[repair, *entries, *(each for group in groups for each in group[1:])]]

    def _by_text(self, candidate: Candidate) -> object:
        part = self._checker.judge.witnesses.cutter.part
        is_inner = candidate.kind in ("drop-alternative", "drop-optional", "obligatory")
        return (
            _only((candidate.kind, part(choice)) for cut in candidate.cuts for choice in cut.forbidden)
            if is_inner
            else None
        )

    def _by_place(self, candidate: Candidate) -> object:
        rules, choices = self._checker.judge.grammar.rules, [c for cut in candidate.cuts for c in cut.forbidden]
        if candidate.kind == "split":  # they can share their first piece
            return _only(cut.forbidden[0] for cut in candidate.cuts if len(cut.forbidden) == 2)
        if candidate.kind == "drop-alternative":
            return _only((choice.rule, choice.path[:-1]) for choice in choices)
        return _only(rules[choice.rule].lhs for choice in choices) if candidate.kind == "drop-rule" else None


def _votes(matches: Sequence[WrongMatch]) -> dict[WrongMatch, float]:
    """Share one vote among the copies of a sentence, and among its wrong labels."""
    copies = Counter(each.parse.tokens for each in matches)
    return {each: 1 / copies[each.parse.tokens] for each in matches}


def _promise(candidate: Candidate) -> tuple[bool, float]:
    """Forbidding one choice is quick to try, so all such candidates are."""
    return len(candidate.cuts) == len(
        candidate.cuts[0].forbidden
    ) == 1 and candidate.kind != "narrower", candidate.log_odds


def _only(values: Iterable[object]) -> object:
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else None


def together(candidates: Sequence[Candidate], for_each_further: float) -> Candidate:
    """Make one candidate of several."""
    distinct = dict.fromkeys(cut for each in candidates for cut in each.cuts)
    cuts = tuple(sorted(distinct, key=lambda cut: cut.rule))
    odds = [each.log_odds for each in candidates]
    mean = (sum(odds) / len(odds) + min(odds)) / 2  # a strong one does not carry a weak one
    kind = _only(each.kind for each in candidates) or "several"
    return Candidate(cuts, str(kind), mean + for_each_further * (len(candidates) - 1))
