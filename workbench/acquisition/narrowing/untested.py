"""The narrowings that rest on no evidence: they remove the most derivations, and no good sentence needs them."""

import heapq
from collections.abc import Set
from dataclasses import replace
from functools import reduce
from operator import or_

from workbench.acquisition.identity import Key
from workbench.acquisition.narrowing.candidates import Candidate, Proposer
from workbench.acquisition.narrowing.cuts import Choice
from workbench.acquisition.narrowing.plans import Checked, Checker, together
from workbench.evaluation.counting import count_change
from workbench.evaluation.drawing import Drawer, Drawn
from workbench.execution.pauses import with_pauses
from workbench.execution.steps import Progress, Steps
from workbench.grammar.edits import apply_edits
from workbench.grammar.rules import shown_name

_DRAWS = 3000
_MOST_ENTRIES, _MOST_VARIANTS, _MOST_TRIED = 20, 3, 150
_MOST_ALIKE, _MOST_KEPT = 12, 30
_SMALL_GRAPH = 600  # nodes; up to there, each entry's effect is counted exactly


def untested_steps(checker: Checker, proposer: Proposer, rejected: Set[Key]) -> Steps[list[list[Checked]]]:
    """Find groups of repairs, by the share of a sample of derivations that each removes.

    The same change to several rules of one category is one entry, with the single changes as its variants.
    """
    yield Progress("Drawing derivations")
    drawer = Drawer(checker.judge.grammar, by_phrasings=True)
    masks, drawn = _draw(drawer)
    groups: list[list[Checked]] = []

    def mask_of(candidate: Candidate) -> int:
        return reduce(or_, (masks[cut.forbidden[0]] for cut in candidate.cuts))

    def measured(candidate: Candidate) -> Checked | None:
        if repair := checker.repair(candidate):
            mask = mask_of(candidate)
            own = heapq.nsmallest(_MOST_KEPT, (each.words for at, each in enumerate(drawn) if mask >> at & 1), key=len)
            repair = replace(repair, share=mask.bit_count() / len(drawn), max_length=drawer.max_length, drawn=own)
            if len(drawer.graph.options) <= _SMALL_GRAPH:
                _count_exactly(checker, repair)
        return repair if repair and repair.share else None

    alike = sorted(_candidates(checker, proposer, masks), key=lambda each: -mask_of(together(each, 0.0)).bit_count())
    for tried, same in enumerate(alike[:_MOST_TRIED]):
        yield Progress("Checking narrowings", tried, _MOST_TRIED)
        if not (group := list(filter(None, map(measured, same[:_MOST_ALIKE])))):
            continue
        if group[1:] and (entry := measured(together([each.candidate for each in group], 0.0))):
            group.insert(0, entry)
        if not (group := [each for each in group if not each.is_among(rejected)]):
            continue
        own = mask_of(group[0].candidate)
        # With mostly the same derivations as an entry, it is another way to the same end.
        masked = ((each, mask_of(each[0].candidate)) for each in groups)
        if home := next(
            (each for each, mask in masked if 4 * (mask & own).bit_count() > 3 * (mask | own).bit_count()), None
        ):
            home.append(group[0])
        else:
            groups.append(group[: 1 + _MOST_VARIANTS])
        if len(groups) == _MOST_ENTRIES:
            break
    return sorted(groups, key=lambda group: -(group[0].share or 0))


def _draw(drawer: Drawer) -> tuple[dict[Choice, int], list[Drawn]]:
    """Return, for each choice, a bit for each drawn derivation that makes it, and those derivations."""
    masks: dict[Choice, int] = {}
    drawn = list(filter(None, (drawer.draw() for _ in with_pauses(range(_DRAWS)))))
    for at, each in enumerate(with_pauses(drawn)):
        for choice in [*(Choice(*use) for use in each.used), *(Choice(*use, "skipped") for use in each.skipped)]:
            masks[choice] = masks.get(choice, 0) | 1 << at
    return masks, drawn


def _candidates(checker: Checker, proposer: Proposer, masks: dict[Choice, int]) -> list[list[Candidate]]:
    """List what can go, with like changes together, and without what lies inside something else that can.

    The values of slots and the forms of a glued word stay, since no test suite lists them all.
    """
    witnesses, alike = checker.judge.witnesses, dict[object, list[Candidate]]()
    for choice in with_pauses(sorted(masks, key=lambda each: (-masks[each].bit_count(), each))):
        rule = witnesses.grammar.rules[choice.rule]
        if rule.lhs in witnesses.guide.slots or proposer.times(choice) or not proposer.is_written(choice):
            continue
        if (candidate := proposer.simple(choice)) and proposer.is_in_tested_part(candidate):
            is_alternative = candidate.kind == "drop-alternative"
            around = witnesses.cutter.part(choice._replace(path=choice.path[:-1])) if is_alternative else None
            key = shown_name(rule.lhs) or rule.lhs, choice.how, witnesses.cutter.part(choice), around
            alike.setdefault(key, []).append(candidate)
    return list(alike.values())


def _count_exactly(checker: Checker, repair: Checked) -> None:
    grammar = checker.judge.grammar
    before, after = count_change(grammar, apply_edits(grammar, repair.effects)[0])
    before, after = before.phrasings or before, after.phrasings or after
    if isinstance(before.total, int) and isinstance(after.total, int) and before.total:
        repair.share = max(before.total - after.total, 0) / before.total
        repair.is_exact, repair.max_length = True, before.max_length
