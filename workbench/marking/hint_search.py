"""Searching for the fewest edits that make a student's grammar equal the solution.

It takes the rules in which the two differ, and keeps as few as will do. The student may have built the grammar
otherwise, so it then chains single steps, each time the one that mends most.
"""

import contextlib
import itertools
from collections.abc import Iterator, Sequence

from workbench.evaluation.distinction import Distinction
from workbench.execution.pauses import OutOfTime
from workbench.execution.steps import Progress, Steps
from workbench.execution.time_limit import TimeLimit
from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.marking.alignment import edits_towards
from workbench.marking.candidates import candidate_steps
from workbench.marking.hints import Hint
from workbench.marking.trials import Outcome, Step, Trials
from workbench.notations.text import GrammarText
from workbench.parsing.parser import Parser

_TASK = Progress("Looking for a hint")
_MOST_TRIALS, _MOST_FOR_STEP = 1300, 600  # so that a hint does not depend on the machine's speed
_MOST_STEPS = 4  # of a repair, besides its words. A longer one would be another grammar, and no hint
_MOST_DIFFERENCES, _MOST_SUBSETS, _MOST_ROUNDS = 60, 60, 6
_BRANCHES = 2  # steps that are followed up at each link of a chain
_MOST_SPOILT = 2  # known sentences that such a step may make wrong
_MOST_COMPARED = 5  # steps that may mend a part


def hint_steps(
    solution: Parser, target: Grammar, text: GrammarText, distinction: Distinction, limit: TimeLimit
) -> Steps[Hint | None]:
    """Find a repair, or else an edit that mends a part. `target` is the solution in the student's names.

    When time runs out, the result is the best so far. Raises OutOfTime if there is none.
    """
    with limit.running():
        search = _Search(target, Trials(solution, text, distinction))
    with contextlib.suppress(OutOfTime):
        yield from limit.run(search.run())
        return search.hint
    if search.hint is None:
        raise OutOfTime
    return search.hint


class _Search:
    """`hint` is the best that has been verified."""

    def __init__(self, target: Grammar, trials: Trials) -> None:
        self._trials, self._parser = trials, Parser(trials.grammar)
        self._differences: list[Step] = [target.start] * (target.start != trials.grammar.start)
        self._differences += edits_towards(target, trials.grammar)
        self._singles = list(dict.fromkeys(_with_halves(self._differences[:_MOST_DIFFERENCES])))
        # However the student's phrases are built, the solution is a good guide to the words.
        self._entries = {step for step in self._singles if isinstance(step, Edit) and step.new and step.new.word}
        self._words = target.words & trials.grammar.words
        self._repair_size: int | None = None
        self.hint: Hint | None = None

    def run(self) -> Steps[None]:
        for step in self._singles:
            if (yield from self._repairs([step])):
                return
        if len(self._differences) <= _MOST_DIFFERENCES:
            yield from self._among_differences()
        yield from self._extend(())

    def _repairs(self, steps: Sequence[Step]) -> Steps[bool]:
        yield _TASK
        outcome = (yield from self._trials.compare(steps)) if self._trials.passes(steps) else None
        if is_repair := outcome is not None and outcome.is_equal:
            self._keep(outcome)
        return is_repair

    def _keep(self, outcome: Outcome | None) -> None:
        """Take a smaller repair, or the first step that mends a part."""
        if outcome is None or sum(not _is_about_word(step) for step in outcome.steps) > _MOST_STEPS:
            return
        size, trials = len(outcome.steps), self._trials
        is_better = size < (self._repair_size or size + 1) if outcome.is_equal else self.hint is None
        if is_better and (mends := [s for s in trials.wrong(self._parser) if trials.is_right(outcome.parser, s)]):
            edits = tuple(step for step in outcome.steps if isinstance(step, Edit))
            start = next((step for step in outcome.steps if isinstance(step, str)), None)
            self.hint = Hint(edits, start, tuple(mends), outcome.changes, trials.grammar, outcome.distinction)
            self._repair_size = size if outcome.is_equal else None

    def _among_differences(self) -> Steps[None]:
        """Leave out each difference that no known sentence needs. If that was too much, more sentences are known."""
        for _ in range(_MOST_ROUNDS):
            needed = yield from self._needed(self._differences)
            if not self._trials.passes(needed) or (yield from self._repairs(needed)):
                break
        else:
            yield from self._repairs(self._differences)
        # Edits that rebuild a part in the solution's way need each other, so none of them can be left out alone.
        subsets = (each for size in (2, 3) if size < len(needed) for each in itertools.combinations(needed, size))
        for subset in itertools.islice(subsets, _MOST_SUBSETS):
            if (yield from self._repairs(subset)):
                return

    def _needed(self, steps: Sequence[Step]) -> Steps[Sequence[Step]]:
        for step in reversed(steps):
            yield _TASK
            if self._trials.passes(fewer := [each for each in steps if each is not step]):
                steps = fewer
        return steps

    def _room(self) -> int:
        """The most steps that a better repair can have."""
        return _MOST_STEPS if self._repair_size is None else min(self._repair_size - 1, _MOST_STEPS)

    def _extend(self, chain: tuple[Step, ...]) -> Steps[None]:
        """Follow up the most helpful steps after a chain."""
        trials = self._trials
        if len(chain) >= self._room() or trials.count >= _MOST_TRIALS or not (parser := trials.parser_with(chain)):
            return
        helpful = yield from self._helpful_steps(chain, parser)
        if self.hint is None and not chain:
            yield from self._mend_part(helpful)
        for step in helpful[:_BRANCHES]:
            if len(chain) + 1 < self._room() and trials.count < _MOST_TRIALS:
                outcome = yield from trials.compare([*chain, step])  # which finds what is wrong next
                if outcome and outcome.is_equal:
                    self._keep(outcome)
                elif outcome:
                    yield from self._extend((*chain, step))

    def _helpful_steps(self, chain: tuple[Step, ...], parser: Parser) -> Steps[list[Step]]:
        """Keep a repair that has one more step. Without one, list the steps that help, the most helpful first."""
        trials, is_last = self._trials, len(chain) + 1 == self._room()
        wrong = trials.wrong(parser)
        right = [tokens for tokens in trials.examples if tokens not in wrong]
        accepted, rejected = ([tokens for tokens in wrong if trials.examples[tokens] == kind] for kind in (False, True))
        aims, quantifier = (wrong, all) if is_last else (accepted[:1] + rejected[:1], any)
        candidates = yield from candidate_steps(parser, self._singles, accepted, rejected, mends_all=is_last)
        merits: dict[Step, tuple[bool, int]] = {}
        allowed = min(_MOST_FOR_STEP, _MOST_TRIALS - trials.count)
        for step in itertools.islice(filter(lambda step: _can_follow(step, chain), candidates), max(allowed, 0)):
            yield _TASK
            is_sure = step in self._entries and not is_last
            edited = trials.parser_with([*chain, step])
            if not (edited and quantifier(trials.is_right(edited, tokens) for tokens in (wrong if is_sure else aims))):
                continue
            # Mending one mistake can bring another to light, so a step may spoil a few sentences.
            spoilt = list(itertools.islice((s for s in right if not trials.is_right(edited, s)), _MOST_SPOILT + 1))
            gain = 0 if spoilt[_MOST_SPOILT:] else sum(trials.is_right(edited, s) for s in wrong) - 2 * len(spoilt)
            if gain == len(wrong) and (yield from self._repairs([*chain, step])):
                if len(fewer := (yield from self._needed([*chain, step]))) <= len(chain):
                    yield from self._repairs(fewer)
                return []
            if gain > 0:
                merits[step] = is_sure, gain
        return sorted(merits, key=merits.__getitem__, reverse=True)

    def _mend_part(self, helpful: Sequence[Step]) -> Steps[None]:
        """Keep the first step that is not seen to do any harm, since a false lead is worse than none."""
        trials, compared = self._trials, 0
        for step in filter(self._is_plausible, helpful):
            yield _TASK
            edited = trials.parser_with([step])
            if edited and self._words <= edited.grammar.words and not trials.spoils(self._parser, edited):
                outcome, compared = (yield from trials.compare([step])), compared + 1
                if outcome and not trials.spoils(self._parser, outcome.parser) and trials.is_of_use(outcome.parser):
                    self._keep(outcome)
                if self.hint or compared == _MOST_COMPARED:
                    return

    def _is_plausible(self, step: Step) -> bool:
        """Rule out what mends a sentence by chance: a dead rule, one under another category, or the bare words."""
        if isinstance(step, str) or step.new is None or step.new.word is not None:
            return True
        daughters = step.new.categories[1:]
        is_moved = step.old is not None and step.old.lhs != step.new.lhs
        is_alive = all(map(self._trials.grammar.rules_for, daughters))
        return is_alive and not is_moved and (bool(daughters) or step in self._singles)


def _with_halves(differences: Sequence[Step]) -> Iterator[Step]:
    """Yield each difference and then its halves, since the old rule may be harmless, or the new one needless."""
    for step in differences:
        yield step
        if isinstance(step, Edit) and step.old and step.new:
            yield from (Edit.remove(step.old), Edit.add(step.new))


def _is_about_word(step: Step) -> bool:
    return isinstance(step, Edit) and step.rule.word is not None


def _can_follow(step: Step, chain: Sequence[Step]) -> bool:
    """A hint has one start symbol at most, and changes only rules that the student wrote."""
    if isinstance(step, str):
        return not any(isinstance(each, str) for each in chain)
    return step.old is None or all(isinstance(each, str) or each.new != step.old for each in chain)
